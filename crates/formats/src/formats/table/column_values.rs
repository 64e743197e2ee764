//! What the values in the columns of a list say of their roles.

use foldhash::HashSet;

use super::column_names::Names;
use super::first_rows::Table;
use super::numbers::{any_value, is_number};
use super::rows::{Row, Rows};
use crate::options::Column;
use crate::text;
use crate::time::{self, Stamp};

/// Rows from all over a list. The first rows of a sorted one show only one layer, and few nodes.
pub(super) struct Spread<'a>(Vec<Row<'a>>);

impl<'a> Spread<'a> {
    pub(super) fn new(table: &Table<'a>, body: usize) -> Self {
        const ROWS: usize = 2_000;
        let (text, mut rows, mut at) = (table.text, Vec::new(), body);
        while at < text.len() {
            let line = at..text::line_end(text, at);
            rows.extend(Rows::new(text, line, table.separator).next().and_then(Result::ok));
            at = text::line_end(text, at + (text.len() - body) / ROWS);
        }
        Self(rows)
    }

    fn values(&self, column: usize) -> HashSet<&str> {
        self.0.iter().map(|row| row.cell(column)).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn distinct(&self, column: usize) -> usize {
        self.values(column).len()
    }

    /// Whether a column has values enough to tell graphs apart, and rows enough for each.
    pub(super) fn may_name_graphs(&self, column: usize) -> bool {
        (2..=self.0.len() / 2).contains(&self.distinct(column))
    }

    pub(super) fn all(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.0.iter().all(|row| test(row.cell(column)))
    }

    /// The share of their values that a column and the next have in common, as two ends do.
    fn overlap(&self, column: usize) -> f64 {
        let (a, b) = (self.values(column), self.values(column + 1));
        a.intersection(&b).count() as f64 / a.union(&b).count().max(1) as f64
    }

    /// Whether three columns are a layer and two ends, rather than two ends and a weight.
    pub(super) fn is_layered(&self, first: usize) -> bool {
        self.may_name_graphs(first)
            && self.overlap(first + 1) > (2.0 * self.overlap(first)).max(0.6)
    }

    /// Whether a column has few values, all of them years.
    pub(super) fn is_year(&self, column: usize) -> bool {
        self.all(
            column,
            |cell| matches!(any_value(cell), Some(year @ 1800.0..=2100.0) if year.fract() == 0.0),
        ) && self.may_name_graphs(column)
    }

    /// Whether pairs come again, but never with the same of a column's few values.
    pub(super) fn splits_pairs(&self, column: usize, [source, target]: [usize; 2]) -> bool {
        let count = |last| {
            self.0
                .iter()
                .map(|row| [source, target, last].map(|at| row.cell(at)))
                .collect::<HashSet<_>>()
                .len()
        };
        let rows = self.0.len();
        8 * self.distinct(column) <= rows && count(column) == rows && 10 * count(target) <= 9 * rows
    }

    /// The share of a column's cells that are 0.
    pub(super) fn zeros(&self, column: usize) -> f64 {
        let zeros = self.0.iter().filter(|row| any_value(row.cell(column)) == Some(0.0));
        zeros.count() as f64 / self.0.len().max(1) as f64
    }

    /// The likeliest roles of `width` columns, which are too doubtful to use without asking.
    pub(super) fn likely_roles(
        &self,
        width: usize,
        names: &Names,
        needs_time: bool,
    ) -> Vec<Column> {
        let is_time =
            |at: usize| self.all(at, |cell| is_epoch(cell) || is_date(cell) || is_clock(cell));
        let is_period = |at: usize| {
            names.is_period(at)
                || names.graphs().contains(&at)
                || self.is_year(at) && !(0..width).any(|other| other != at && self.is_year(other))
        };
        let score = |at: usize| {
            if [at, at + 1].into_iter().any(|at| is_time(at) || is_period(at)) {
                -1.0
            } else {
                self.overlap(at)
            }
        };
        let source =
            (0..width - 1).rev().max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);
        let mut roles = vec![Column::Skip; width];
        (roles[source], roles[source + 1]) = (Column::Source, Column::Target);
        let mut give = |role, test: &dyn Fn(usize) -> bool| {
            let column = (0..width).find(|&at| roles[at] == Column::Skip && test(at));
            column.inspect(|&at| roles[at] = role)
        };
        let is_numeric = |at| self.all(at, is_number);
        match give(Column::Time, &is_time) {
            Some(date) if self.all(date, is_date) => {
                give(Column::Time, &|at| self.all(at, is_clock))
            }
            None if needs_time => give(Column::Time, &|at| at < source && is_numeric(at))
                .or_else(|| give(Column::Time, &|at| at == width - 1 && is_numeric(at))),
            _ => None,
        };
        let splitters = (0..width).filter(|&at| self.splits_pairs(at, [source, source + 1]));
        let splitter = splitters.min_by_key(|&at| self.distinct(at));
        give(Column::Graph, &is_period)
            .or_else(|| give(Column::Graph, &|at| Some(at) == splitter && !needs_time))
            .or_else(|| give(Column::Graph, &|at| at < source && self.may_name_graphs(at)));
        give(Column::Weight, &|at| at > source && is_numeric(at) && !is_time(at));
        roles
    }
}

/// Whether one column of times is the other in finer steps.
pub(super) fn refines(table: &Table, body: usize, fine: usize, coarse: usize) -> bool {
    const ROWS: usize = 20_000;
    let time = |cell: &str| match Stamp::parse_any(cell)? {
        Stamp::Number(number) => Some(number),
        Stamp::Dated { local, .. } => Some(local as f64),
        Stamp::Clock(_) => None,
    };
    let rows = table.rows(body).take(ROWS).map_while(Result::ok);
    let pair = |row: Row| Some((time(row.cell(fine))?, row.cell(coarse).to_owned()));
    let Some(mut pairs) = rows.map(pair).collect::<Option<Vec<_>>>() else { return false };
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    // Each coarse value must be one unbroken run of the fine ones.
    let runs = pairs.chunk_by(|a, b| a.1 == b.1).count();
    runs == pairs.iter().map(|pair| &pair.1).collect::<HashSet<_>>().len()
        && runs < pairs.chunk_by(|a, b| a.0 == b.0).count()
}

/// Whether a number is a Unix time, in seconds or milliseconds.
pub(super) fn is_epoch(cell: &str) -> bool {
    any_value(cell).is_some_and(|value| time::is_unix(value) || time::is_unix(value / 1e3))
}

pub(super) fn is_date(cell: &str) -> bool {
    matches!(Stamp::parse_any(cell), Some(Stamp::Dated { .. }))
}

pub(super) fn is_clock(cell: &str) -> bool {
    matches!(Stamp::parse_any(cell), Some(Stamp::Clock(_)))
}
