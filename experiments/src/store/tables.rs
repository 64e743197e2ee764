//! Tables as Parquet and CSV. This is the only module that uses polars.

use std::fs::File;
use std::panic::catch_unwind;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use barycentre_formats::spreadsheet_text;
use polars::prelude::{AnyValue, Column, DataFrame};
use polars_io::prelude::{ParquetCompression, ParquetReader, ParquetWriter, SerReader};

use crate::config::{AxisValue, Cell, Metric, Named};
use crate::study::{Outcome, Results, Row, RowKey, first_algorithm};
use barycentre_analysis::Error;

pub const TRIALS: &str = "trials.parquet";
pub const TIMINGS: &str = "timings.parquet";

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
    /// A table that starts with the columns that name each row's cell. `example` is any cell of
    /// the sweep, which gives those columns even to a table with no rows.
    pub fn of_cells(example: &Cell, cells: &[&Cell]) -> Self {
        let axes: Vec<_> = cells.iter().map(|cell| cell.axes()).collect();
        let mut table = Self::default();
        for (k, (name, kind)) in example.axes().into_iter().enumerate() {
            let values = axes.iter().map(|axes| axes[k].1);
            table.push(
                name,
                match kind {
                    AxisValue::Count(_) => {
                        Cells::Counts(values.map(|v| v.number().map(|x| x as usize)).collect())
                    }
                    AxisValue::Real(_) => Cells::Reals(values.map(AxisValue::number).collect()),
                    AxisValue::Switch(_) => {
                        Cells::Switches(values.map(|v| v == AxisValue::Switch(true)).collect())
                    }
                    AxisValue::Name(_) => Cells::texts(values),
                },
            );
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
        let mut frame = DataFrame::new(self.height(), self.columns.clone())?;
        let mut bytes = Vec::new();
        let writer = ParquetWriter::new(&mut bytes).with_compression(ParquetCompression::Snappy);
        writer.set_parallel(false).finish(&mut frame)?;
        Ok(bytes)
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
                    other => plain(&other),
                })?;
            }
            writer.write_record(None::<&[u8]>)?;
        }
        Ok(writer.into_inner()?)
    }
}

/// A value as [`AxisValue`] shows it.
fn plain(value: &AnyValue) -> String {
    match value {
        AnyValue::Int64(count) => count.to_string(),
        AnyValue::Float64(real) => real.to_string(),
        AnyValue::Boolean(on) => on.to_string(),
        other => other.get_str().unwrap_or_default().into(),
    }
}

/// The columns that name each row.
fn keyed(example: &Cell, rows: &[Row]) -> DataTable {
    let mut table =
        DataTable::of_cells(example, &rows.iter().map(|row| row.cell).collect::<Vec<_>>());
    table.push("trial", Cells::counts(rows.iter().map(|row| row.key.trial)));
    table.push("estimator", Cells::texts(rows.iter().map(|row| row.key.estimator.name())));
    table
}

pub fn timings_table(example: &Cell, rows: &[Row]) -> DataTable {
    let mut table = keyed(example, rows);
    table.push("seconds", Cells::Reals(rows.iter().map(|row| row.outcome.seconds).collect()));
    table
}

pub fn trials_table(example: &Cell, rows: &[Row]) -> DataTable {
    let (mut table, outcomes) = (keyed(example, rows), || rows.iter().map(|row| row.outcome));
    for &metric in Metric::STORED {
        table.push(
            Named(metric).name(),
            Cells::Reals(rows.iter().map(|row| row.value(metric)).collect()),
        );
    }
    table.push(
        "blocks_found",
        Cells::Counts(outcomes().map(|outcome| outcome.blocks_found).collect()),
    );
    table.push(
        "warnings",
        Cells::Texts(outcomes().map(|outcome| outcome.warnings.clone()).collect()),
    );
    table
        .push("failure", Cells::Texts(outcomes().map(|outcome| outcome.failure.clone()).collect()));
    table.push("_algorithm", Cells::counts(outcomes().map(|outcome| outcome.algorithm as usize)));
    if outcomes().any(|outcome| outcome.script.is_some()) {
        table.push("_script", Cells::Texts(outcomes().map(|of| of.script.clone()).collect()));
    }
    table
}

/// With the seconds in the file of `timings`, which has the same rows.
pub fn read_trials(path: &Path, timings: Option<&Path>) -> Result<Results> {
    let frame = |path: &Path| anyhow::Ok(ParquetReader::new(File::open(path)?).finish()?);
    let read = || results_of(&frame(path)?, timings.map(frame).transpose().context(TIMINGS)?);
    catch_unwind(read).unwrap_or_else(|_| Err(anyhow!("it is damaged"))).map_err(|error| {
        Error::bad_input(format!(
            "cannot read {}: {error:#}. Run its config again to rewrite it",
            path.display()
        ))
        .into()
    })
}

fn results_of(frame: &DataFrame, timings: Option<DataFrame>) -> Result<Results> {
    let seconds =
        timings.as_ref().map(|of| of.column("seconds").and_then(Column::f64)).transpose()?;
    anyhow::ensure!(
        seconds.is_none_or(|all| all.len() == frame.height()),
        "{TIMINGS} has other rows"
    );
    let axes: Vec<&Column> =
        frame.columns().iter().take_while(|column| column.name() != "trial").collect();
    // A table from before a column was added lacks it.
    let scores = Metric::STORED.iter().map_while(|&metric| frame.column(Named(metric).name()).ok());
    let scores = scores.map(Column::f64).collect::<Result<Vec<_>, _>>()?;
    let algorithms = frame.column("_algorithm").and_then(Column::i64).ok();
    let texts = |name: &str| frame.column(name).and_then(Column::str);
    let (estimators, warnings, failures) =
        (texts("estimator")?, texts("warnings")?, texts("failure")?);
    let scripts = texts("_script").ok();
    let (trials, found) = (frame.column("trial")?.i64()?, frame.column("blocks_found")?.i64()?);

    let mut results = Results::new();
    for row in 0..frame.height() {
        let axis =
            |column: &&Column| Ok(format!("{} = {}", column.name(), plain(&column.get(row)?)));
        let key = RowKey {
            cell: axes.iter().map(axis).collect::<Result<Vec<_>>>()?.join(", "),
            trial: trials.get(row).context("a row has no trial number")?.try_into()?,
            estimator: estimators.get(row).unwrap_or_default().to_owned().into(),
        };
        let outcome = Outcome {
            scores: scores.iter().map(|column| column.get(row)).collect(),
            blocks_found: found.get(row).map(usize::try_from).transpose()?,
            warnings: warnings.get(row).map(Into::into),
            failure: failures.get(row).map(Into::into),
            algorithm: algorithms
                .and_then(|column| column.get(row))
                .map_or(Ok(first_algorithm()), u32::try_from)?,
            script: scripts.and_then(|column| column.get(row)).map(Into::into),
            seconds: seconds.and_then(|column| column.get(row)).filter(|time| time.is_finite()),
        };
        anyhow::ensure!(
            outcome.scores.iter().flatten().all(|x| x.is_finite()),
            "{key} is not finite"
        );
        anyhow::ensure!(results.insert(key.clone(), outcome).is_none(), "{key} is there twice");
    }
    Ok(results)
}
