//! What is said about the columns of a list: which were used, which were not, and what to type.

use barycentre_core::Setting;

use super::column_names::Names;
use super::column_values::Spread;
use super::first_rows::Table;
use super::numbers::{any_value, is_entry, is_number};
use super::rows::Row;
use crate::error::{Error, bad, listed, quoted, shown};
use crate::options::Column::{self, Graph, Skip, Time, Weight};
use crate::remarks::Remarks;
use crate::settings::{COLUMNS, HEADER, LAYOUT, SEPARATOR, SKIP_ROWS, WEIGHT, WINDOW};
use crate::vectors;

/// A list has few columns. Beyond this, a table is a matrix that is not square.
const WIDEST_LIST: usize = 30;

/// The setting that gives these roles.
pub(super) fn roles_flag(columns: &[Column]) -> Setting {
    let words: Vec<_> = columns.iter().map(|role| role.word()).collect();
    COLUMNS.to(words.join(","))
}

/// The columns of a list, with a role for each.
pub(super) struct Columns<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) header: Option<&'a Row<'a>>,
    pub(super) spread: &'a Spread<'a>,
    pub(super) roles: &'a [Column],
}

impl Columns<'_> {
    pub(super) fn account(&self) -> String {
        let kind = if self.roles.contains(&Time) { "a contact list" } else { "an edge list" };
        let Some(header) = self.header else {
            return format!("{kind} with no header, as {}", roles_flag(self.roles));
        };
        let column = |(at, role): (usize, &Column)| match role {
            Skip => format!("{} not used", quoted(header.cell(at))),
            role => format!("{} as {}", quoted(header.cell(at)), role.word()),
        };
        let is_shown =
            |&(at, role): &(usize, &Column)| *role != Skip || !header.cell(at).is_empty();
        let columns = self.roles.iter().enumerate().filter(is_shown).take(WIDEST_LIST).map(column);
        format!("{kind}, with {}", columns.collect::<Vec<_>>().join(", "))
    }

    /// Warns of the columns that have no role, unless the user said so. Returns the way to split
    /// the list by one of them.
    pub(super) fn warn_of_ignored(&self, remarks: &mut Remarks) -> Option<String> {
        let options = self.table.options;
        let names = self.header.map(Names::of).unwrap_or_default();
        // Gephi adds to every edge its direction, and a label that is mostly left empty.
        let says_nothing = |cell: &str| ["", "undirected"].contains(&&*cell.to_lowercase());
        let is_ignored = |&at: &usize| {
            let is_index = names.is_index(at) || at == 0 && self.header.is_none();
            self.roles[at] == Skip && !is_index && !self.spread.all(at, says_nothing)
        };
        let ignored: Vec<_> =
            (options.columns.len()..self.roles.len()).filter(is_ignored).collect();

        let is_weighted = self.roles.contains(&Weight) || options.unweighted;
        let (graphs, times) = (names.graphs(), names.loose_times());
        let is_weight = |at: &&usize| {
            !graphs.contains(at)
                && !names.is_period(**at)
                && !self.spread.is_year(**at)
                && !times.contains(at)
                && !names.times().contains(at)
                && self.spread.all(**at, is_number)
        };
        let weight =
            ignored.iter().find(is_weight).filter(|_| !is_weighted && self.header.is_some());
        let splits = |at: &&usize| Some(*at) != weight && self.spread.may_name_graphs(**at);
        let split = (ignored
            .iter()
            .find(|at| graphs.contains(at) || names.is_period(**at) || self.spread.is_year(**at)))
        .or_else(|| ignored.iter().find(splits))
        .or(ignored.first())
        .map(|&at| {
            format!("{} gives a graph for each {}", self.with_graph(at), quoted(&self.name(at)))
        });

        let mut parts = vec![listed(ignored.iter().map(|&at| self.name(at)))];
        parts.extend(
            weight.map(|&at| format!("{} makes it the weight", WEIGHT.to(shown(&self.name(at))))),
        );
        if !self.roles.contains(&Time) && ignored.iter().any(|at| times.contains(at)) {
            parts.push(format!("{WINDOW} cuts the list by its times"));
        }
        parts.extend(split.clone());
        remarks.warn("columns ignored", ignored.len(), &parts.join("; "));
        split.map(|split| format!("if the rows are of several graphs, {split}"))
    }

    fn name(&self, column: usize) -> String {
        self.header.map_or_else(|| format!("column {}", column + 1), |row| row.cell(column).into())
    }

    /// The setting that reads the list as now, but split by a column.
    fn with_graph(&self, column: usize) -> Setting {
        let mut roles = self.roles.to_vec();
        roles[column] = Graph;
        // Naming the weight of a contact list would start to use it.
        let options = self.table.options;
        if roles.contains(&Time)
            && options.columns.is_empty()
            && !options.count_contacts
            && !options.sum_duplicates
        {
            roles.iter_mut().filter(|role| **role == Weight).for_each(|role| *role = Skip);
        }
        roles_flag(&roles)
    }
}

/// Why no source and target could be told, and the roles that are likeliest.
pub(super) fn refusal(table: &Table, header: Option<&Row>, spread: &Spread, body: usize) -> Error {
    let (options, width) = (table.options, table.width);
    if !options.columns.is_empty() {
        return bad!("{COLUMNS} needs one source and one target, and no other role twice");
    }
    let height = table.rows(body).count();
    let left = usize::from(width > 1 && !spread.all(0, is_entry));
    // A few columns that start with whole numbers are rather a list with ids.
    let is_list = (2..10).contains(&width) && spread.all(left, |cell| cell.parse::<u64>().is_ok());
    let entry = |cell: &str| any_value(cell).unwrap_or(f64::NAN);
    let vector: Vec<f64> = match &table.sample[..] {
        [.., last] if width > 1 => (left..width).map(|at| last.cell(at)).map(entry).collect(),
        _ => table.rows(body).flatten().map(|row| entry(row.cell(0))).collect(),
    };
    let vectors = vectors::advice(&vector)
        .filter(|_| !is_list && (left..width).all(|at| spread.all(at, is_entry)));
    let roles = spread.likely_roles(
        width.clamp(2, WIDEST_LIST),
        &header.map(Names::of).unwrap_or_default(),
        options.expects_contacts(),
    );
    let source = roles.iter().position(|&role| role == Column::Source).unwrap_or(0);
    let has_fractions =
        |at| !spread.all(at, |cell| any_value(cell).is_none_or(|it| it.fract() == 0.0));
    // Roles are offered only where they could be right, as they would turn a matrix into edges.
    let is_like_matrix = width > WIDEST_LIST
        || width > 4 && height.abs_diff(width) <= 2
        || width > 4 && spread.zeros(source).min(spread.zeros(source + 1)) > 0.2
        || left == 1
            && spread.distinct(0) == spread.len()
            && (1..width).all(|at| spread.all(at, |it| it.is_empty() || is_entry(it)))
        || has_fractions(source)
        || has_fractions(source + 1);
    let two_modes =
        format!("if its rows and columns are two kinds of node, give {}", LAYOUT.to("two-mode"));
    let error = match (width, vectors) {
        (1, Some(advice)) => bad!("these {height} x 1 numbers are not a square matrix; {advice}"),
        (_, Some(advice)) => {
            bad!(
                "these {height} x {} numbers are not a square matrix; {advice}; {two_modes}",
                width - left
            )
        }
        (1, _) => {
            bad!("a row has one cell, but an edge needs two; check {SEPARATOR} and {SKIP_ROWS}")
        }
        _ if is_like_matrix => bad!(
            "the table is {height} x {width}, and the matrix of a graph is square; {two_modes}. \
             Otherwise remove any other rows and columns, check {HEADER} and {SKIP_ROWS}, or give \
             the roles of a list with {COLUMNS}"
        ),
        _ => bad!(
            "these {width} columns of {height} rows are not a square matrix, and their roles in a \
             list are not certain; they look like {}, so give that or the right roles",
            roles_flag(&roles)
        ),
    };
    table.locate(error, &table.sample[0])
}
