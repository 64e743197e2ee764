//! Text tables: edge lists, contact lists, adjacency matrices, and lists of nodes.

mod header;
mod list;
mod matrix;
mod names;
mod nodes;
mod numbers;
mod roles;
mod rows;
mod separator;

use std::cmp::Reverse;

use crate::error::{Error, Result, bad, quoted};
use crate::reader::Reader;
use crate::{Layout, ReadOptions, text};
pub(crate) use nodes::{read_groups, read_nodes};
use rows::{Row, Rows};

/// Rows from which the shape of a table is judged.
const SAMPLE_ROWS: usize = 200;
/// Rows that may stand above a header.
const TITLE_ROWS: usize = 20;

pub(crate) fn read(text: &str, reader: &mut Reader) -> Result<()> {
    let options = reader.options;
    let start = (0..options.skip_rows.min(text.len())).fold(0, |at, _| text::line_end(text, at));
    let table = Table::new(text, start, options.separator.map(|mark| mark as u8), options)?;
    let is_list = options.layout == Some(Layout::Edges)
        || options.layout.is_none() && (!options.columns.is_empty() || options.expects_contacts());
    match if is_list { None } else { matrix::Shape::detect(&table)? } {
        Some(shape) => shape.read(&table, reader),
        None => list::read(&table, reader),
    }
}

struct Table<'a> {
    text: &'a str,
    /// The offset of the first line that counts.
    start: usize,
    separator: u8,
    /// The first rows; there is at least one.
    sample: Vec<Row<'a>>,
    /// The commonest width of those.
    width: usize,
    options: &'a ReadOptions,
}

impl<'a> Table<'a> {
    fn new(
        text: &'a str,
        start: usize,
        separator: Option<u8>,
        options: &'a ReadOptions,
    ) -> Result<Self> {
        let second_line = text::line_end(text, start);
        let declared = separator::declared(&text[start..second_line]);
        let start = if declared.is_some() { second_line } else { start };
        let separator = separator.or(declared).unwrap_or_else(|| separator::detect(text, start));
        let rows = Rows::new(text, start..text.len(), separator);
        let sample: Vec<_> = rows.take(SAMPLE_ROWS).collect::<Result<_>>()?;
        let width = commonest_width(&sample).ok_or_else(|| bad!("the file has no rows of data"))?;
        Ok(Self { text, start, separator, sample, width, options })
    }

    fn rows(&self, from: usize) -> Rows<'a> {
        Rows::new(self.text, from..self.text.len(), self.separator)
    }

    /// The offset of a row of the sample, or of the end of the text.
    fn offset(&self, row: usize) -> usize {
        self.sample.get(row).map_or(self.text.len(), |row| row.offset)
    }

    fn locate(&self, error: Error, row: &Row) -> Error {
        error.at_offset(self.text, row.offset)
    }

    fn warn_of_titles(&self, titles: usize, reader: &mut Reader) {
        let first = quoted(self.sample[0].first_text());
        reader.warn("rows skipped above a table", titles, &first);
    }
}

/// Among equals the latest, as titles come first.
fn commonest_width(rows: &[Row]) -> Option<usize> {
    let widths: Vec<_> = rows.iter().map(Row::width).collect();
    let count = |width| widths.iter().filter(|&&other| other == width).count();
    widths.iter().rev().copied().min_by_key(|&width| Reverse(count(width)))
}
