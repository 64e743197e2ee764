//! Any small table, as text.

use super::first_rows::{Dialect, Table};
use super::rows::Row;
use crate::error::Result;
use crate::options::ReadOptions;
use crate::remarks::Remarks;

/// The cells of a table, trimmed. Every row is as long as the header.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextTable {
    /// The first row below any title, whether or not it holds names.
    pub header: Vec<String>,
    /// The rows below it, without comments and empty rows.
    pub rows: Vec<Vec<String>>,
    /// The line, counting from 1, on which each of `rows` starts.
    pub lines: Vec<usize>,
    /// What was skipped or assumed, such as a title or a code page.
    pub warnings: Vec<String>,
}

pub(crate) fn read_plain(
    text: &str,
    dialect: Dialect,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<TextTable> {
    let table = Table::new(text, 0, None, dialect, options)?;
    let titles = table.titles(table.width.min(2));
    table.warn_of_titles(titles, remarks);
    let rows: Vec<_> = table.rows(table.offset(titles)).collect::<Result<_>>()?;
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    options.budget().check_data(32 * rows.len() as u64 * width as u64)?;

    let cells = |row: &Row| (0..width).map(|at| row.id(at).trim().to_owned()).collect();
    let (mut line, mut counted) = (1, 0);
    let mut line_of = |row: &Row| {
        line += text[counted..row.offset].matches('\n').count();
        counted = row.offset;
        line
    };
    Ok(TextTable {
        header: cells(&rows[0]),
        rows: rows[1..].iter().map(cells).collect(),
        lines: rows[1..].iter().map(&mut line_of).collect(),
        warnings: Vec::new(),
    })
}
