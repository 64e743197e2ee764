//! Which column of a table holds the ids, and whether its match can be trusted.

use std::collections::BTreeSet;

use super::ids::{Claim, claims, counted_from};
use super::missing::is_missing;
use super::table::Table;
use crate::error::Result;
use crate::refuse;
use crate::settings::GRAPH_COLUMN;
use crate::words::{counted, first_few};

const ID_NAMES: [&str; 12] = [
    "graph",
    "network",
    "file",
    "filename",
    "name",
    "scan",
    "sub",
    "subj",
    "subject",
    "participant",
    "patient",
    "animal",
];

/// What one column's ids claim.
pub(super) struct Matching {
    pub(super) column: usize,
    /// For each graph. The header counts as the row after the last.
    pub(super) claims: Vec<Claim>,
    pub(super) header_is_row: bool,
    /// The number of the first graph, if the ids are places in a stack.
    pub(super) first: Option<usize>,
    /// The distinct ids that claim a graph.
    matched: usize,
}

impl Matching {
    pub(super) fn of(table: &Table, column: usize, names: &[&str]) -> Self {
        let with = |header_is_row| {
            let ids = ids(table, column, header_is_row);
            let claims = claims(&ids, names);
            let first = counted_from(&ids, names).and_then(Result::ok);
            let matched = claims.iter().filter_map(Claim::row).map(|row| ids[row]);
            let matched = matched.collect::<BTreeSet<_>>().len();
            Self { column, claims, header_is_row, first, matched }
        };
        // A table with no header starts with the row of a graph that would otherwise have none.
        let [below, all] = [false, true].map(with);
        let is_row = !is_named_as_id(table, column) && all.sure() > below.sure();
        if is_row && all.matched > below.matched { all } else { below }
    }

    /// The column that matches best, of those that do not hold `values`.
    pub(super) fn best(table: &Table, values: &[usize], names: &[&str]) -> Result<Self> {
        let columns = || (0..table.header.len()).filter(|column| !values.contains(column));
        let mut all: Vec<_> = columns().map(|column| Self::of(table, column, names)).collect();
        let Some(most) = all.iter().map(|it| it.matched).max() else {
            refuse!("it has no column of ids; add one, under the header `graph`");
        };
        // A column that nearly matches is a rival, as the true ids may have a slip in them.
        all.retain(|it| it.matched == most || 2 * it.matched >= most && !it.repeats());
        all.sort_by_cached_key(|it| std::cmp::Reverse(it.rank(table)));
        // A column that gives the same rows, and more, only fills the gaps of the first.
        let extends = |it: &Self| {
            let mut pairs = all[0].claims.iter().zip(&it.claims);
            it.sure() > all[0].sure()
                && !table.is_index(it.column)
                && pairs.all(|(first, own)| *first == Claim::None || first == own)
        };
        let best = all.remove(all.iter().position(extends).unwrap_or(0));
        let flag = |column: usize| GRAPH_COLUMN.to(&table.header[column]);
        let is_rival = |it: &&Self| it.rank(table) == best.rank(table) && it.claims != best.claims;
        if let Some(rival) = all.iter().find(is_rival) {
            refuse!(
                "two columns match the graphs equally well, and pair them with other rows; give {} \
                 or {}",
                flag(best.column),
                flag(rival.column)
            );
        }
        let may_be_ids = |&column: &usize| {
            let words = table.cells(column).filter(|cell| cell.parse::<f64>().is_err());
            is_named_as_id(table, column)
                || words.collect::<BTreeSet<_>>().len() == table.rows.len()
        };
        if let Some(other) = columns().find(may_be_ids)
            && table.is_index(best.column)
            && best.first.is_none()
        {
            refuse!(
                "the ids in `{}`, such as {}, are no part of the graphs' names, such as {}, and \
                 only the numbers of the rows are. Write the ids as in the names, or give {} if \
                 those numbers are meant",
                table.header[other],
                table.rows[0][other],
                names[0],
                flag(best.column)
            );
        }
        Ok(best)
    }

    /// The better of two columns that both match has the higher rank.
    fn rank(&self, table: &Table) -> (bool, bool, bool, usize) {
        let has_words =
            table.cells(self.column).any(|id| id.contains(char::is_alphabetic) && !is_missing(id));
        let is_named = is_named_as_id(table, self.column);
        (!table.is_index(self.column), has_words && self.matched > 0, is_named, self.matched)
    }

    fn sure(&self) -> usize {
        self.claims.iter().filter(|claim| matches!(claim, Claim::One(_))).count()
    }

    fn repeats(&self) -> bool {
        self.claims.iter().any(|claim| matches!(claim, Claim::Several(..)))
    }

    /// The ids that match no graph.
    ///
    /// # Errors
    /// If the match may be chance, or may give graphs the rows of their neighbours.
    pub(super) fn check(&self, table: &Table, names: &[&str]) -> Result<Vec<String>> {
        let (ids, column) =
            (ids(table, self.column, self.header_is_row), &table.header[self.column]);
        let taken: BTreeSet<_> =
            self.claims.iter().filter_map(Claim::row).map(|it| ids[it]).collect();
        let unmatched = ids.iter().filter(|id| !id.is_empty() && !taken.contains(*id));
        let unmatched: Vec<String> = unmatched.map(|&id| id.into()).collect();
        let without = self.claims.iter().filter(|claim| **claim == Claim::None).count();
        if self.matched == 0 {
            refuse!(
                "no id in the column `{column}` ({}) is part of a graph's name, such as {}; write \
                 the ids as in the names",
                first_few(&unmatched),
                names[0]
            );
        } else if let Some(Err([least, most])) = counted_from(&ids, names) {
            refuse!(
                "the ids in `{column}` run from {least} to {most}, which leaves it open how they \
                 count the {}; give a row for each graph and no other, or write names such as {}",
                counted(names.len(), "graph"),
                names[0]
            );
        } else if unmatched.len() > self.matched && 2 * without > names.len() {
            refuse!(
                "only {} in the column `{column}` match a graph, which may be chance ({} do not); \
                 write the ids as in the names, such as {}, or delete the rows that have no graph",
                counted(self.matched, "id"),
                first_few(&unmatched),
                names[0]
            );
        }
        for step in [-1, 1].into_iter().filter(|_| without > 0 && !unmatched.is_empty()) {
            let moved: Vec<String> = ids.iter().map(|id| shifted(id, step)).collect();
            let claims = claims(&moved.iter().map(|id| &**id).collect::<Vec<_>>(), names);
            if claims.iter().filter(|claim| matches!(claim, Claim::One(_))).count() > self.sure() {
                refuse!(
                    "no graph matches {}, and more would match if every id in `{column}` were one \
                     {}. Number the rows as the graphs are, such as {}; or if they are, delete \
                     those that have no graph",
                    first_few(&unmatched),
                    if step < 0 { "lower" } else { "higher" },
                    names[0]
                );
            }
        }
        Ok(unmatched)
    }
}

/// Each row's id, which is empty if it has none or only repeats an earlier row.
fn ids(table: &Table, column: usize, header_is_row: bool) -> Vec<&str> {
    let mut seen = BTreeSet::new();
    let rows = table.rows.iter().chain(header_is_row.then_some(&table.header));
    rows.map(|row| if is_missing(&row[column]) || !seen.insert(row) { "" } else { &*row[column] })
        .collect()
}

/// A bare `id` is left out, as it often only counts the rows.
fn is_named_as_id(table: &Table, column: usize) -> bool {
    let key = table.key(column);
    ID_NAMES.contains(&key.strip_suffix("id").unwrap_or(&key))
}

/// The id with `step` added to its last number.
fn shifted(id: &str, step: i64) -> String {
    let end = id.rfind(|letter: char| letter.is_ascii_digit()).map_or(0, |last| last + 1);
    let start = id[..end].trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
    match id[start..end].parse::<i64>() {
        Ok(number) => format!("{}{}{}", &id[..start], number.saturating_add(step), &id[end..]),
        Err(_) => id.into(),
    }
}
