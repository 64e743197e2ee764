//! Tables as Parquet and CSV, which polars writes and reads.

use std::io::Cursor;
use std::panic::catch_unwind;

use anyhow::{Result, anyhow};
use barycentre_formats::spreadsheet_text;
use polars::prelude::{AnyValue, Column, CompatLevel, DataFrame, SchemaExt};
use polars_io::prelude::{
    KeyValueMetadata, ParquetCompression, ParquetReader, ParquetWriter, SerReader,
};
use polars_parquet::write::schema_to_metadata_key;

use crate::config::{AxisValue, Cell, Coordinates};

/// A column's values.
pub enum Cells {
    Counts(Vec<Option<usize>>),
    Reals(Vec<Option<f64>>),
    Switches(Vec<bool>),
    Texts(Vec<Option<String>>),
}

impl Cells {
    pub fn counts(values: impl Iterator<Item = usize>) -> Self {
        Self::Counts(values.map(Some).collect())
    }

    pub fn reals(values: impl Iterator<Item = f64>) -> Self {
        Self::Reals(values.map(Some).collect())
    }

    pub fn texts(values: impl Iterator<Item = impl ToString>) -> Self {
        Self::Texts(values.map(|value| Some(value.to_string())).collect())
    }
}

/// Named columns of equal length.
#[derive(Default)]
pub struct DataTable {
    columns: Vec<Column>,
}

impl DataTable {
    /// A table that starts with the columns that place each row in the grid. `example` is any cell
    /// of the sweep, which gives those columns even to a table with no rows.
    pub fn of_coordinates(example: &Cell, places: &[&Coordinates]) -> Self {
        let mut table = Self::default();
        for (key, kind) in example.axes() {
            let values = places.iter().map(|at| at.get(key));
            let cells = match kind {
                AxisValue::Count(_) => {
                    Cells::Counts(values.map(|value| Some(value?.number()? as usize)).collect())
                }
                AxisValue::Real(_) => Cells::Reals(values.map(|value| value?.number()).collect()),
                AxisValue::Switch(_) => Cells::Switches(
                    values.map(|value| value == Some(&AxisValue::Switch(true))).collect(),
                ),
                AxisValue::Name(_) => {
                    Cells::Texts(values.map(|value| value.map(ToString::to_string)).collect())
                }
            };
            table.push(key, cells);
        }
        table
    }

    pub fn push(&mut self, name: &str, cells: Cells) {
        self.columns.push(match cells {
            Cells::Counts(counts) => {
                let signed: Vec<Option<i64>> =
                    counts.iter().map(|count| count.map(|c| c as i64)).collect();
                Column::new(name.into(), signed)
            }
            Cells::Reals(reals) => Column::new(name.into(), reals),
            Cells::Switches(switches) => Column::new(name.into(), switches),
            Cells::Texts(texts) => Column::new(name.into(), texts),
        });
    }

    fn height(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    pub fn parquet(&self) -> Result<Vec<u8>> {
        parquet(DataFrame::new(self.height(), self.columns.clone())?)
    }

    /// polars' own CSV writer would bring in its whole streaming engine.
    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|column| column.name().as_str()))?;
        for row in 0..self.height() {
            for column in &self.columns {
                writer.write_field(match column.get(row)? {
                    AnyValue::Float64(real) => format!("{real:?}"),
                    AnyValue::String(text) => spreadsheet_text(text).into_owned(),
                    other => axis_value(&other).map(|value| value.to_string()).unwrap_or_default(),
                })?;
            }
            writer.write_record(None::<&[u8]>)?;
        }
        Ok(writer.into_inner()?)
    }
}

fn parquet(mut frame: DataFrame) -> Result<Vec<u8>> {
    // Readers take a column's type from the Arrow schema in the footer. polars would declare text
    // as `string_view`, which R's arrow cannot read and pyarrow cannot filter or sort.
    let schema = schema_to_metadata_key(&frame.schema().to_arrow(CompatLevel::oldest()));
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes)
        .with_compression(ParquetCompression::Snappy)
        .with_key_value_metadata(Some(KeyValueMetadata::Static(vec![schema])))
        .set_parallel(false)
        .finish(&mut frame)?;
    Ok(bytes)
}

/// The same table, written again. The first releases declared text as `string_view`.
pub(super) fn in_todays_encoding(bytes: &[u8]) -> Result<Vec<u8>> {
    parquet(StoredTable::from_parquet(bytes)?.0)
}

fn axis_value(value: &AnyValue) -> Option<AxisValue> {
    Some(match *value {
        AnyValue::Int64(count) => AxisValue::Count(count.try_into().ok()?),
        AnyValue::Float64(real) => AxisValue::Real(real),
        AnyValue::Boolean(on) => AxisValue::Switch(on),
        _ => AxisValue::Name(value.get_str()?.into()),
    })
}

/// A table that we wrote. A value is `None` if it is null, of another type, or has no column.
pub(super) struct StoredTable(DataFrame);

impl StoredTable {
    pub(super) fn from_parquet(bytes: &[u8]) -> Result<Self> {
        let frame = catch_unwind(|| ParquetReader::new(Cursor::new(bytes)).finish());
        Ok(Self(frame.map_err(|_| anyhow!("it is damaged"))??))
    }

    pub(super) fn height(&self) -> usize {
        self.0.height()
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.0.columns().iter().map(|column| column.name().to_string()).collect()
    }

    pub(super) fn value(&self, name: &str, row: usize) -> Option<AxisValue> {
        let column = self.0.columns().iter().find(|column| column.name() == name)?;
        axis_value(&column.get(row).ok()?)
    }

    pub(super) fn count(&self, name: &str, row: usize) -> Option<usize> {
        if let AxisValue::Count(count) = self.value(name, row)? { Some(count) } else { None }
    }

    pub(super) fn real(&self, name: &str, row: usize) -> Option<f64> {
        self.value(name, row)?.number()
    }

    pub(super) fn text(&self, name: &str, row: usize) -> Option<String> {
        if let AxisValue::Name(text) = self.value(name, row)? { Some(text) } else { None }
    }
}
