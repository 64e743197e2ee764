//! Where the header of a list is, if it has one.

use super::names::{Names, is_known_header};
use super::numbers::is_number;
use super::rows::{Row, Rows};
use super::{TITLE_ROWS, Table};
use crate::contacts::Stamp;
use crate::error::quoted;
use crate::reader::Reader;

/// The header, and the number of sample rows before the data.
pub(super) fn find<'a>(table: &Table<'a>, reader: &mut Reader) -> (Option<Row<'a>>, usize) {
    let index = match table.options.header {
        Some(false) => return (None, 0),
        Some(true) => Some(known(table).unwrap_or(0)),
        None => known(table).or_else(|| guessed(table, reader)),
    };
    let Some(index) = index else {
        let titles = titles(table);
        table.warn_of_titles(titles, reader);
        return (commented(table), titles);
    };
    table.warn_of_titles(index, reader);
    (Some(with_row_names(table, index)), index + 1)
}

fn known(table: &Table) -> Option<usize> {
    table.sample.iter().take(TITLE_ROWS).position(is_known_header)
}

/// The rows of a single cell at the top.
fn titles(table: &Table) -> usize {
    let first_edge = table.sample.iter().take(TITLE_ROWS).position(|row| row.filled() > 1);
    first_edge.unwrap_or(0)
}

/// The first full row, if it stands out from the data below it.
fn guessed(table: &Table, reader: &mut Reader) -> Option<usize> {
    let index = table
        .sample
        .iter()
        .take(TITLE_ROWS)
        .position(|row| row.width() == table.width && row.filled() > 1)?;
    let (row, below) = (&table.sample[index], &table.sample[index + 1..]);
    if row.cell(0).is_empty()
        && row.texts().skip(1).zip(0..).all(|(cell, at)| cell.parse() == Ok(at))
    {
        // The header that pandas gives to columns without names.
        return Some(index);
    }
    let recurs = |cell: &str| below.iter().any(|row| row.texts().any(|other| other == cell));
    if below.is_empty()
        || row.width() > TITLE_ROWS
        || row.texts().any(|cell| is_value(cell) || recurs(cell))
    {
        return None;
    }
    if Names::of(row).ends().is_some() {
        return Some(index);
    }
    let shown = quoted(&row.texts().collect::<Vec<_>>().join(" "));
    let values = |column| below.iter().filter(|row| is_value(row.cell(column))).count();
    if (0..row.width()).any(|column| 2 * values(column) > below.len()) {
        let detail = format!("{shown}; `--header` says whether it is one");
        reader.warn("rows taken for a header", 1, &detail);
        return Some(index);
    }
    if has_recurring_ids(below) {
        let detail = format!("{shown}; `--header` says whether it is a header");
        reader.warn("doubtful first rows taken for an edge", 1, &detail);
    }
    None
}

fn is_value(cell: &str) -> bool {
    is_number(cell) || cell.starts_with('{') || Stamp::parse_any(cell).is_some()
}

/// Whether ids come up often enough that a row of ids seen nowhere else is odd.
fn has_recurring_ids(rows: &[Row]) -> bool {
    let ids: Vec<_> = rows.iter().flat_map(Row::texts).collect();
    ids.iter().collect::<std::collections::HashSet<_>>().len() < ids.len()
}

/// A header in the last comment before the data, as NumPy and SNAP write it.
fn commented<'a>(table: &Table<'a>) -> Option<Row<'a>> {
    let above = table.text[..table.offset(0)].trim_end();
    let line = above.rfind('\n').map_or(0, |end| end + 1);
    let names = above[line..].strip_prefix(['#', '%']).filter(|_| line >= table.start)?;
    let range = above.len() - names.len()..above.len();
    let row = Rows::new(table.text, range, table.separator).next()?.ok()?;
    (row.width() == table.width && Names::of(&row).ends().is_some()).then_some(row)
}

/// R numbers its rows from 1 in a first column that the header leaves out.
fn with_row_names<'a>(table: &Table<'a>, index: usize) -> Row<'a> {
    let (mut header, below) = (table.sample[index].clone(), &table.sample[index + 1..]);
    let is_numbered = |(row, number): (&Row, usize)| {
        row.width() == header.width() + 1 && row.cell(0).parse() == Ok(number)
    };
    if below.len() > 1 && below.iter().zip(1..).all(is_numbered) {
        header.cells.insert(0, "".into());
    }
    header
}
