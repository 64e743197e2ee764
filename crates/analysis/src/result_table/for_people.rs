//! A table as people read it: columns under headings, with rounded numbers.

use std::fmt;

use super::{Column, Placement, ResultTable, Style, Values, latex};
use crate::words::significant;

/// A column that is written out for people, and not yet escaped for any markup.
#[derive(Clone, Debug)]
pub struct ShownColumn {
    /// The heading, and then a cell for each row.
    pub lines: Vec<String>,
    /// Whether it is aligned to the left, as text is. Otherwise it is aligned to the right.
    pub is_left_aligned: bool,
    style: Style,
}

impl ResultTable {
    /// The columns that people see, written out.
    pub fn shown_columns(&self) -> Vec<ShownColumn> {
        let mut shown: Vec<ShownColumn> = Vec::new();
        for column in &self.columns {
            match (&column.placement, shown.last_mut()) {
                (Placement::Headed(heading), _) => shown.push(ShownColumn::new(heading, column)),
                (Placement::Appended(separator), Some(last)) => last.append(separator, column),
                (Placement::Appended(_), None) | (Placement::Hidden, _) => {}
            }
        }
        shown
    }

    /// The table as a LaTeX `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let columns = self.shown_columns();
        let alignments: String =
            columns.iter().map(|column| if column.is_left_aligned { 'l' } else { 'r' }).collect();
        let header = latex::line(columns.iter().map(|column| latex::text(&column.lines[0])));
        let body: String = (1..=self.row_count())
            .map(|line| latex::line(columns.iter().map(|column| column.latex_cell(line))))
            .collect();
        format!(
            "\\begin{{tabular}}{{{alignments}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
        )
    }
}

/// The table for a terminal: padded columns, two spaces apart, with no line break at the end.
impl fmt::Display for ResultTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = self.shown_columns().iter().map(ShownColumn::padded_lines).collect();
        let mut lines = Vec::new();
        for line in 0..=self.row_count() {
            let cells: Vec<&str> = columns.iter().map(|column| &*column[line]).collect();
            lines.push(cells.join("  ").trim_end().to_owned());
        }
        f.write_str(&lines.join("\n"))
    }
}

impl ShownColumn {
    /// Writes a column out. A missing number is shown as a dash, and missing text as nothing.
    fn new(heading: &str, column: &Column) -> Self {
        let row_count = column.values.len();
        let is_text = matches!(column.values, Values::Texts(_) | Values::Booleans(_))
            && column.style != Style::Scientific;
        let if_missing = if is_text { "" } else { "-" };
        let mut lines = vec![heading.to_owned()];
        lines.extend((0..row_count).map(|row| column.shown(row).unwrap_or(if_missing.into())));
        // The heading of a column with no rows stands at the right, whatever its type.
        let is_left_aligned = is_text && column.style != Style::Quantity && row_count > 0;
        Self { lines, is_left_aligned, style: column.style }
    }

    /// Adds `separator` and the value of `column` to each cell for which `column` has one.
    fn append(&mut self, separator: &str, column: &Column) {
        for (row, cell) in self.lines[1..].iter_mut().enumerate() {
            if let Some(text) = column.shown(row) {
                *cell += separator;
                *cell += &text;
            }
        }
    }

    /// The lines, each padded with spaces to the width of the longest.
    fn padded_lines(&self) -> Vec<String> {
        let width = self.lines.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        if self.is_left_aligned {
            self.lines.iter().map(|text| format!("{text:<width$}")).collect()
        } else {
            self.lines.iter().map(|text| format!("{text:>width$}")).collect()
        }
    }

    /// The cell on a line below the heading, as LaTeX. A power of ten is set as mathematics.
    fn latex_cell(&self, line: usize) -> String {
        let text = &self.lines[line];
        if self.style == Style::Scientific { latex::number(text) } else { latex::text(text) }
    }
}

impl Column {
    /// A row's value in this column's style, unless the value is missing.
    fn shown(&self, row: usize) -> Option<String> {
        match &self.values {
            Values::Counts(counts) => counts[row].map(|count| count.to_string()),
            Values::Reals(reals) => reals[row].map(|real| self.style.format(real)),
            Values::Booleans(booleans) => booleans[row].map(|is_true| is_true.to_string()),
            Values::Texts(texts) => texts[row].clone(),
        }
    }
}

impl Style {
    /// A real number in this style.
    fn format(self, value: f64) -> String {
        match self {
            Self::Plain | Self::Quantity => value.to_string(),
            Self::Decimals(digits) => format!("{value:.digits$}"),
            Self::SignedSignificant(digits) if value > 0.0 => {
                format!("+{}", significant(value, digits))
            }
            Self::Significant(digits) | Self::SignedSignificant(digits) => {
                significant(value, digits)
            }
            Self::Scientific => format!("{value:.2e}"),
        }
    }
}
