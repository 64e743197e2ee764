//! A table as programs read it: columns by name, with every digit.

use barycentre_formats::spreadsheet_text;
use serde_json::{Value, json};

use super::{ResultTable, Values};

impl ResultTable {
    /// The name and the values of each column that programs get.
    pub fn named_columns(&self) -> impl Iterator<Item = (&str, &Values)> {
        self.columns.iter().filter_map(|column| Some((column.name.as_deref()?, &column.values)))
    }

    /// The table as CSV with a header.
    ///
    /// # Errors
    /// If the CSV writer fails.
    pub fn csv(&self) -> csv::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.named_columns().map(|(name, _)| name))?;
        for row in 0..self.row_count() {
            writer.write_record(self.named_columns().map(|(_, values)| values.csv_field(row)))?;
        }
        writer.into_inner().map_err(|error| error.into_error().into())
    }

    /// A JSON object for each row, whose keys are the columns' names. Python gets tables this way.
    pub fn json_rows(&self) -> Vec<Value> {
        (0..self.row_count())
            .map(|row| {
                self.named_columns().map(|(name, values)| (name, values.json(row))).collect()
            })
            .collect()
    }
}

impl Values {
    /// One value as a CSV field, which is empty if the value is missing. A real number keeps its
    /// decimal point, and text is guarded so that no spreadsheet runs it as a formula.
    fn csv_field(&self, row: usize) -> String {
        let field = match self {
            Self::Counts(counts) => counts[row].map(|count| count.to_string()),
            Self::Reals(reals) => reals[row].map(|real| format!("{real:?}")),
            Self::Booleans(booleans) => booleans[row].map(|is_true| is_true.to_string()),
            Self::Texts(texts) => texts[row].as_ref().map(|text| spreadsheet_text(text).into()),
        };
        field.unwrap_or_default()
    }

    /// One value as JSON, which is `null` if the value is missing or not finite.
    fn json(&self, row: usize) -> Value {
        match self {
            Self::Counts(counts) => json!(counts[row]),
            Self::Reals(reals) => json!(reals[row]),
            Self::Booleans(booleans) => json!(booleans[row]),
            Self::Texts(texts) => json!(texts[row]),
        }
    }
}
