//! What a file cannot say for itself.

use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result, bad, quoted};
use crate::{Moment, Span};

/// How to read graphs. The default works out all that it can from the files.
///
/// Messages name each field by its command-line flag: `skip_rows` is `--skip-rows`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The role of each column of an edge or contact list, by position.
    pub columns: Vec<Column>,
    /// Whether a text table is a list or a matrix.
    pub layout: Option<Layout>,
    /// Whether the first row of a text table holds names.
    pub header: Option<bool>,
    /// Lines to ignore at the top of a text table.
    pub skip_rows: usize,
    /// The ASCII character between cells. A space stands for any run of blanks.
    pub separator: Option<char>,
    /// The encoding of text that does not mark its own, such as `windows-1252`.
    pub encoding: Option<String>,
    /// The decimal mark in a text table.
    pub decimal: Option<Decimal>,
    /// The MATLAB variable or `.npz` array that holds the graphs.
    pub variable: Option<String>,
    /// The column or edge attribute that holds the weights.
    pub weight: Option<String>,
    /// Gives every edge the weight 1.
    pub unweighted: bool,
    /// Adds up the weights of an edge that is listed more than once.
    pub sum_duplicates: bool,
    /// Replaces a matrix by the mean of itself and its transpose.
    pub symmetrise: bool,
    /// The length of the windows into which a contact list is cut.
    pub window: Option<Span>,
    /// The time between the starts of windows; by default their length.
    pub step: Option<Span>,
    /// The start of the first window. A clock time applies to every day.
    pub from: Option<Moment>,
    /// The time by which the last window ends. A clock time applies to every day.
    pub to: Option<Moment>,
    /// Lays the days of a contact list over each other.
    pub overlay_days: bool,
    /// Weighs an edge by its contacts in the window, or by the sum of their weights.
    pub count_contacts: bool,
    /// The unit of times that are plain numbers; by default a second.
    pub time_unit: Option<Span>,
    /// How to read a date such as 01/02/2024.
    pub date_order: Option<DateOrder>,
    /// Where the known groups of nodes come from.
    pub groups: Option<Groups>,
    /// Groups whose nodes are left out, in any letter case.
    pub exclude_group: Vec<String>,
    /// A file of node ids, one a line, that every graph gets.
    pub nodes: Option<PathBuf>,
}

/// The role of a column in an edge or contact list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// When a contact took place. Given twice, a date and then a clock time.
    Time,
    /// One end of the edge.
    Source,
    /// The other end.
    Target,
    /// The weight of the edge.
    Weight,
    /// The group of the source.
    SourceGroup,
    /// The group of the target.
    TargetGroup,
    /// A column to ignore, written `_`.
    Skip,
}

/// What a text table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// An edge or a contact a row.
    Edges,
    /// An adjacency matrix.
    Matrix,
}

/// The decimal mark. The other mark may then separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// The order of day and month in a date that ends with the year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 31/01/2024
    DayFirst,
    /// 01/31/2024
    MonthFirst,
}

/// Where the known groups of nodes come from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Groups {
    /// A table of `node,group` rows.
    File(PathBuf),
    /// A variable or node attribute of the graph files.
    Named(String),
}

impl ReadOptions {
    /// Whether some option makes sense for a contact list alone.
    pub(crate) fn expects_contacts(&self) -> bool {
        self.window.is_some()
            || self.from.is_some()
            || self.to.is_some()
            || self.overlay_days
            || self.count_contacts
    }

    pub(crate) fn group_name(&self) -> Option<&str> {
        match &self.groups {
            Some(Groups::Named(name)) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let weighs = self.weight.is_some() || self.sum_duplicates || self.count_contacts;
        if self.unweighted && weighs {
            return Err(bad!(
                "`--unweighted` contradicts `--weight`, `--sum-duplicates` and \
                 `--count-contacts`; give one or the other"
            ));
        }
        if self.step.is_some() && self.window.is_none() {
            return Err(bad!("`--step` needs `--window`, the length of a window"));
        }
        if self.separator.is_some_and(|mark| !mark.is_ascii() || "\"\n\r".contains(mark)) {
            return Err(bad!("`--separator` must be an ASCII character such as `,` or `;`"));
        }
        Ok(())
    }
}

fn choose<T: Copy>(word: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        bad!("{} is not one of {}", quoted(word), names.join(", "))
    })
}

impl FromStr for Column {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        let choices = [
            ("time", Self::Time),
            ("source", Self::Source),
            ("target", Self::Target),
            ("weight", Self::Weight),
            ("source-group", Self::SourceGroup),
            ("target-group", Self::TargetGroup),
            ("_", Self::Skip),
        ];
        choose(word, &choices)
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        choose(word, &[("edges", Self::Edges), ("matrix", Self::Matrix)])
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "." => Ok(Self::Point),
            "," => Ok(Self::Comma),
            _ => choose(word, &[("point", Self::Point), ("comma", Self::Comma)]),
        }
    }
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        choose(word, &[("day-first", Self::DayFirst), ("month-first", Self::MonthFirst)])
    }
}
