//! A table of results, described once and written in every form.
//!
//! A [`Column`] has a name for programs (CSV, JSON and Parquet), and a heading and a [`Style`] for
//! people (the terminal, LaTeX and HTML). Programs get every digit. A column may be for only one of
//! the two audiences.
//!
//! ```
//! use barycentre_analysis::result_table::{Column, ResultTable, Style};
//!
//! let table = ResultTable::new([
//!     Column::texts("estimator", ["projected", "soules"]),
//!     Column::counts("seed", [7, 8]).for_programs_only(),
//!     Column::reals("relative_mse", [0.125, 0.5]).headed("error").styled(Style::Decimals(1)),
//! ]);
//! assert_eq!(table.to_string(), "estimator  error\nprojected    0.1\nsoules       0.5");
//! assert_eq!(table.csv()?, b"estimator,seed,relative_mse\nprojected,7,0.125\nsoules,8,0.5\n");
//! # Ok::<(), csv::Error>(())
//! ```
//!
//! The command writes Parquet from [`ResultTable::named_columns`], and HTML from
//! [`ResultTable::shown_columns`].

mod for_people;
mod for_programs;
pub mod latex;

pub use for_people::ShownColumn;

/// Columns of equal length.
#[derive(Clone, Debug, Default)]
pub struct ResultTable {
    columns: Vec<Column>,
}

/// One column's values, and how programs and people get them.
#[derive(Clone, Debug)]
pub struct Column {
    /// `None` if programs do not get the column.
    name: Option<String>,
    placement: Placement,
    style: Style,
    values: Values,
}

/// A column's values, one for each row. `None` is a missing value.
#[derive(Clone, Debug)]
pub enum Values {
    /// Whole numbers from 0.
    Counts(Vec<Option<usize>>),
    /// Real numbers.
    Reals(Vec<Option<f64>>),
    /// True or false.
    Booleans(Vec<Option<bool>>),
    /// Any text, which may be the user's.
    Texts(Vec<Option<String>>),
}

/// Where people see a column.
#[derive(Clone, Debug)]
enum Placement {
    Hidden,
    /// In cells of its own, under this heading.
    Headed(String),
    /// In the cells of the last shown column before it, after this separator.
    Appended(&'static str),
}

/// How a column's values are written for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// In full. Numbers are aligned to the right, and all else to the left.
    Plain,
    /// In full and aligned to the right, for text that states a quantity, such as "3 MB".
    Quantity,
    /// Real numbers with so many digits after the point.
    Decimals(usize),
    /// Real numbers with so many significant digits.
    Significant(usize),
    /// As `Significant`, with a plus sign before a positive number.
    SignedSignificant(usize),
    /// Real numbers as three digits and a power of ten, such as `1.25e-3`. Text in this style is a
    /// number that has been written out already, as by [`with_error`](crate::words::with_error).
    Scientific,
}

impl ResultTable {
    /// A table of these columns, from left to right.
    pub fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        let mut table = Self::default();
        table.extend(columns);
        table
    }

    /// Adds a column on the right.
    ///
    /// # Panics
    /// If it is not as long as the others.
    pub fn push(&mut self, column: Column) {
        assert!(
            self.columns.is_empty() || column.values.len() == self.row_count(),
            "the columns of a table must be equally long"
        );
        self.columns.push(column);
    }

    /// The number of rows below the header.
    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// A copy of the table that has only its first `count` rows.
    #[must_use]
    pub fn first_rows(&self, count: usize) -> Self {
        let mut table = self.clone();
        table.columns.iter_mut().for_each(|column| column.values.truncate(count));
        table
    }
}

impl Extend<Column> for ResultTable {
    fn extend<I: IntoIterator<Item = Column>>(&mut self, columns: I) {
        columns.into_iter().for_each(|column| self.push(column));
    }
}

impl Column {
    /// A plain column for both audiences. Its heading is its name, with spaces for underscores.
    pub fn new(name: &str, values: Values) -> Self {
        let placement = Placement::Headed(name.replace('_', " "));
        Self { name: Some(name.into()), placement, style: Style::Plain, values }
    }

    /// A column of whole numbers, or of `Option`s of them.
    pub fn counts(name: &str, values: impl IntoIterator<Item: Into<Option<usize>>>) -> Self {
        Self::new(name, Values::Counts(values.into_iter().map(Into::into).collect()))
    }

    /// A column of real numbers, or of `Option`s of them.
    pub fn reals(name: &str, values: impl IntoIterator<Item: Into<Option<f64>>>) -> Self {
        Self::new(name, Values::Reals(values.into_iter().map(Into::into).collect()))
    }

    /// A column of true and false, or of `Option`s of them.
    pub fn booleans(name: &str, values: impl IntoIterator<Item: Into<Option<bool>>>) -> Self {
        Self::new(name, Values::Booleans(values.into_iter().map(Into::into).collect()))
    }

    /// A column of text, none of which is missing.
    pub fn texts(name: &str, values: impl IntoIterator<Item: ToString>) -> Self {
        Self::optional_texts(name, values.into_iter().map(Some))
    }

    /// A column of text, some of which may be missing.
    pub fn optional_texts<T: ToString>(
        name: &str,
        values: impl IntoIterator<Item = Option<T>>,
    ) -> Self {
        let texts = values.into_iter().map(|value| value.map(|value| value.to_string()));
        Self::new(name, Values::Texts(texts.collect()))
    }

    /// The same column, which people see under this heading.
    #[must_use]
    pub fn headed(self, heading: impl Into<String>) -> Self {
        Self { placement: Placement::Headed(heading.into()), ..self }
    }

    /// The same column, which people see in this style.
    #[must_use]
    pub fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// The same column, which people see in the cells of the last shown column before it, after
    /// `separator`. So the two ends of an interval read "1 to 2". A missing value adds nothing to its cell.
    #[must_use]
    pub fn appended_after(self, separator: &'static str) -> Self {
        Self { placement: Placement::Appended(separator), ..self }
    }

    /// The same column, left out of the terminal, LaTeX and HTML.
    #[must_use]
    pub fn for_programs_only(self) -> Self {
        Self { placement: Placement::Hidden, ..self }
    }

    /// The same column, left out of CSV, JSON and Parquet.
    #[must_use]
    pub fn for_people_only(self) -> Self {
        Self { name: None, ..self }
    }
}

impl Values {
    fn len(&self) -> usize {
        match self {
            Self::Counts(counts) => counts.len(),
            Self::Reals(reals) => reals.len(),
            Self::Booleans(booleans) => booleans.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    fn truncate(&mut self, count: usize) {
        match self {
            Self::Counts(counts) => counts.truncate(count),
            Self::Reals(reals) => reals.truncate(count),
            Self::Booleans(booleans) => booleans.truncate(count),
            Self::Texts(texts) => texts.truncate(count),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn with_every_kind_of_column() -> ResultTable {
        ResultTable::new([
            Column::optional_texts("graph_name", [Some("=a_b"), None]),
            Column::reals("error", [Some(0.00125), None]).styled(Style::Scientific),
            Column::reals("low", [Some(1.0), None]).headed("range"),
            Column::reals("high", [Some(2.0), None]).appended_after(" to "),
            Column::booleans("odd", [true, false]).for_programs_only(),
            Column::texts("size", ["3 MB", "12 MB"]).styled(Style::Quantity).for_people_only(),
        ])
    }

    #[test]
    fn people_get_headings_and_styles() {
        let table = with_every_kind_of_column();
        let lines = [
            "graph name    error   range   size",
            "=a_b        1.25e-3  1 to 2   3 MB",
            "                  -       -  12 MB",
        ];
        assert_eq!(table.to_string(), lines.join("\n"));
        assert!(table.latex().starts_with("\\begin{tabular}{lrrr}"));
        assert!(table.latex().contains("=a\\_b & $1.25 \\times 10^{-3}$ & 1 to 2 & 3 MB"));
    }

    #[test]
    fn programs_get_names_and_every_digit() {
        let table = with_every_kind_of_column();
        let csv = "graph_name,error,low,high,odd\n'=a_b,0.00125,1.0,2.0,true\n,,,,false\n";
        assert_eq!(table.csv().unwrap(), csv.as_bytes());
        assert_eq!(
            table.json_rows()[0],
            json!({ "graph_name": "=a_b", "error": 0.00125, "low": 1.0, "high": 2.0, "odd": true })
        );
    }
}
