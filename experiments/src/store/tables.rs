//! Tables as Parquet, which polars writes and reads.

use std::io::Cursor;
use std::panic::catch_unwind;

use anyhow::{Context, Result, anyhow};
use barycentre_analysis::result_table::{Column, ResultTable, Values};
use polars::prelude::{AnyValue, Column as FrameColumn, CompatLevel, DataFrame, SchemaExt};
use polars_io::prelude::{
    KeyValueMetadata, ParquetCompression, ParquetReader, ParquetWriter, SerReader,
};
use polars_parquet::write::schema_to_metadata_key;

use crate::config::{AxisValue, Cell, Coordinates, SweptOptions};
use crate::study::Plan;

/// Each axis of a sweep, with the column of its values at these `places`. `example` is any cell of
/// the sweep, which gives the columns their types even if there are no rows.
pub fn coordinate_columns<'a>(
    example: &'a Cell,
    places: &[&Coordinates],
) -> impl Iterator<Item = (&'a str, Column)> {
    example.axes().into_iter().map(|(axis, kind)| {
        let values = places.iter().map(|place| place.get(axis));
        let column = match kind {
            AxisValue::Count(_) => {
                Column::counts(axis, values.map(|value| Some(value?.number()? as usize)))
            }
            AxisValue::Real(_) => Column::reals(axis, values.map(|value| value?.number())),
            AxisValue::Switch(_) => {
                Column::booleans(axis, values.map(|value| value == Some(&AxisValue::Switch(true))))
            }
            AxisValue::Name(_) => Column::optional_texts(axis, values),
        };
        (axis, column)
    })
}

/// A column for each option that some method of `plan` sweeps, with its values in these `settings`.
/// It is null for the other methods. Its type is the narrowest that holds all the plan's values.
pub fn option_columns(plan: &Plan, settings: &[&SweptOptions]) -> Vec<Column> {
    let mut columns = Vec::new();
    for name in plan.config.swept_options() {
        let all = || plan.variants.iter().filter_map(|variant| variant.options.get(name));
        let values = settings.iter().map(|options| options.get(name));
        let column = if all().all(|value| matches!(value, AxisValue::Count(_))) {
            Column::counts(name, values.map(|value| Some(value?.number()? as usize)))
        } else if all().all(|value| value.number().is_some()) {
            Column::reals(name, values.map(|value| value?.number()))
        } else if all().all(|value| matches!(value, AxisValue::Switch(_))) {
            Column::booleans(name, values.map(|value| Some(value? == AxisValue::Switch(true))))
        } else {
            Column::optional_texts(name, values)
        };
        columns.push(column.headed(name));
    }
    columns
}

/// A table that only ever becomes a Parquet file. Each column is packed as it is added: at a million
/// rows, all of them unpacked would take as much memory as the study.
#[derive(Default)]
pub(super) struct PackedTable(Vec<FrameColumn>);

impl PackedTable {
    /// Adds a column at the right.
    pub(super) fn push(&mut self, column: Column) {
        let alone = ResultTable::new([column]);
        self.0.extend(alone.named_columns().map(|(name, values)| frame_column(name, values)));
    }

    /// Adds several columns at the right.
    pub(super) fn extend(&mut self, columns: impl IntoIterator<Item = Column>) {
        columns.into_iter().for_each(|column| self.push(column));
    }

    /// The bytes of the file.
    pub(super) fn into_parquet(self) -> Result<Vec<u8>> {
        let height = self.0.first().map_or(0, FrameColumn::len);
        frame_as_parquet(DataFrame::new(height, self.0)?)
    }
}

/// The columns that programs get, as the bytes of a Parquet file.
pub fn parquet(table: &ResultTable) -> Result<Vec<u8>> {
    let columns = table.named_columns().map(|(name, values)| frame_column(name, values)).collect();
    let frame = DataFrame::new(table.row_count(), columns).context(
        "two columns have one name; the trials are kept, so rename a measure's key and run again",
    )?;
    frame_as_parquet(frame)
}

/// A column for polars. Counts are signed, as every reader of Parquet has that type.
fn frame_column(name: &str, values: &Values) -> FrameColumn {
    match values {
        Values::Counts(counts) => {
            let signed: Vec<Option<i64>> =
                counts.iter().map(|count| count.map(|count| count as i64)).collect();
            FrameColumn::new(name.into(), signed)
        }
        Values::Reals(reals) => FrameColumn::new(name.into(), reals),
        Values::Booleans(booleans) => FrameColumn::new(name.into(), booleans),
        Values::Texts(texts) => FrameColumn::new(name.into(), texts),
    }
}

/// A frame as the bytes of a Parquet file, which are the same on any number of threads.
fn frame_as_parquet(mut frame: DataFrame) -> Result<Vec<u8>> {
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
    frame_as_parquet(StoredTable::from_parquet(bytes)?.0)
}

/// One value of a frame, unless it is null or of a type that no table of ours has.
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
    /// Reads a table. polars may panic on a damaged file, and that becomes an error.
    pub(super) fn from_parquet(bytes: &[u8]) -> Result<Self> {
        let frame = catch_unwind(|| ParquetReader::new(Cursor::new(bytes)).finish());
        Ok(Self(frame.map_err(|_| anyhow!("it is damaged"))??))
    }

    /// The number of rows.
    pub(super) fn height(&self) -> usize {
        self.0.height()
    }

    /// The columns' names, from left to right.
    pub(super) fn names(&self) -> Vec<String> {
        self.0.columns().iter().map(|column| column.name().to_string()).collect()
    }

    /// The value in a row of the column `name`, whatever its type.
    pub(super) fn value(&self, name: &str, row: usize) -> Option<AxisValue> {
        let column = self.0.columns().iter().find(|column| column.name() == name)?;
        axis_value(&column.get(row).ok()?)
    }

    /// The value in a row of a column of whole numbers.
    pub(super) fn count(&self, name: &str, row: usize) -> Option<usize> {
        if let AxisValue::Count(count) = self.value(name, row)? { Some(count) } else { None }
    }

    /// The value in a row of a column of numbers.
    pub(super) fn real(&self, name: &str, row: usize) -> Option<f64> {
        self.value(name, row)?.number()
    }

    /// The value in a row of a column of text.
    pub(super) fn text(&self, name: &str, row: usize) -> Option<String> {
        if let AxisValue::Name(text) = self.value(name, row)? { Some(text) } else { None }
    }
}
