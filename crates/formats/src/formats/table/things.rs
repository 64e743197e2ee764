//! Tables with a row for each thing, such as a node or a subject, as against a row for each edge.

use foldhash::HashSet;

use super::column_names::Names;
use super::first_rows::{Dialect, Table};
use super::header;
use super::matrix::Shape;
use super::numbers::{any_value, is_entry};
use super::rows::{BLANKS, Row};
use super::triangles::Staircase;
use crate::options::ReadOptions;
use crate::remarks::Remarks;

/// The first two columns of a table whose first holds no value twice.
pub(crate) struct Things {
    pub(crate) ids: Vec<String>,
    pub(crate) values: Vec<String>,
    /// Whether a header calls the first a name, an id or a subject.
    pub(crate) has_header: bool,
    /// Whether its first row names the columns in any way.
    pub(crate) has_names: bool,
    /// Whether two of its columns share values, as the ends of edges do.
    has_ends: bool,
}

impl Things {
    /// `None` for what says that it is edges, or looks like a matrix.
    pub(crate) fn of(text: &str, dialect: Dialect) -> Option<Self> {
        let options = ReadOptions::default();
        let table = Table::new(text, 0, None, dialect, &options).ok()?;
        let rows = &table.sample[table.titles(table.width.min(2))..];
        let (names, last) = (Names::of(&rows[0]), rows.last()?);
        let first = usize::from(table.width > 2 && rows[0].cell(0).is_empty());
        let has_header = names.is_thing(first);
        let is_numeric =
            |row: &Row| row.texts().skip(1).all(|cell| cell.is_empty() || is_entry(cell));
        let is_fraction =
            |row: &Row| any_value(row.cell(first)).is_some_and(|it| it.fract() != 0.0);
        if names.ends().or(names.rare_ends()).is_some()
            || Dialect::declared(text).is_some()
            || table.width > rows.len().max(10) / 2 && is_numeric(last) && !names.is_subject(first)
            || rows.iter().any(is_fraction)
        {
            return None;
        }
        let column = |at: usize| -> Vec<String> {
            let cells = rows[has_header.into()..].iter().map(|row| row.id(at).into_owned());
            cells.filter(|cell| !cell.is_empty()).collect()
        };
        let overlap = |at: usize| {
            let values: HashSet<_> = column(at).into_iter().collect();
            column(at + 1).iter().any(|value| values.contains(value))
        };
        let ids = column(first);
        let are_distinct = ids.iter().collect::<HashSet<_>>().len() == ids.len();
        // Names with blanks in them were cut into cells, of which the first may well repeat.
        let are_phrases = table.separator == BLANKS
            && !rows.iter().any(|row| row.texts().any(is_entry))
            && rows.iter().any(|row| row.width() != table.width);
        let has_things =
            are_distinct || are_phrases || names.is_subject(first) && !overlap(first + 1);
        let is_matrix =
            || Staircase::detect(&table).is_some() || !matches!(Shape::detect(&table), Ok(None));
        (has_things && !is_matrix()).then(|| Self {
            has_ends: overlap(first) || overlap(first + 1),
            values: column(first + 1),
            ids,
            has_header,
            has_names: header::find(&table, &mut Remarks::default()).0.is_some(),
        })
    }

    /// Whether the table alone makes it likely that it is no graph.
    pub(crate) fn is_likely(&self) -> bool {
        self.has_header || self.ids.len() > 2 && !self.has_ends
    }
}
