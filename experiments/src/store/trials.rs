//! The table of trials, and that of their times: from rows to columns, and back.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, ensure};
use barycentre_analysis::result_table::Column;
use serde::de::DeserializeOwned;

use super::format_1::{FIRST_ALGORITHM, move_algorithm_to_scores};
use super::tables::{PackedTable, StoredTable};
use super::{Manifest, coordinate_columns, option_columns};
use crate::config::{Coordinates, SweptOptions};
use crate::study::{Origin, Outcome, Plan, Results, Row, RowKey, Timing};

pub const TRIALS: &str = "trials.parquet";
pub const TIMINGS: &str = "timings.parquet";

/// The column that a table of format 1 lacks.
const GRAPHS: &str = "_graphs";

/// The column with the JSON of a row's swept options. It tells 1 from 1.0, as their own columns cannot.
const OPTIONS: &str = "_options";

/// The column with the JSON of what each of the user's measures was, and which columns it returned.
const OWN_MEASURES: &str = "_own_measures";

/// A table that starts with the columns that name each row: its cell, its trial, its method and
/// the method's swept options.
fn keyed_table(plan: &Plan, rows: &[Row]) -> PackedTable {
    let places: Vec<&Coordinates> = rows.iter().map(|row| &row.key.at).collect();
    let mut table = PackedTable::default();
    table.extend(coordinate_columns(&plan.cells[0], &places).map(|(_, column)| column));
    table.push(Column::counts("trial", rows.iter().map(|row| row.key.trial)));
    table.push(Column::texts("estimator", rows.iter().map(|row| row.key.estimator.name())));
    table.extend(option_columns(plan, &Vec::from_iter(rows.iter().map(|row| &row.key.options))));
    table
}

/// The bytes of `timings.parquet`: each row's time, and the threads that it was taken with.
pub fn timings_parquet(plan: &Plan, rows: &[Row]) -> Result<Vec<u8>> {
    let timings = || rows.iter().map(|row| row.outcome.timing);
    let mut table = keyed_table(plan, rows);
    table.extend([
        Column::reals("seconds", timings().map(|timing| Some(timing?.seconds))),
        Column::counts("_threads", timings().map(|timing| timing?.threads)),
    ]);
    table.into_parquet()
}

/// The bytes of `trials.parquet`: the key's columns, then the scores, and then all else. `manifest`
/// is that of these rows.
pub fn trials_parquet(plan: &Plan, rows: &[Row], manifest: &Manifest) -> Result<Vec<u8>> {
    let outcomes = || rows.iter().map(|row| row.outcome);
    let mut table = keyed_table(plan, rows);
    for name in plan.score_columns(rows) {
        table.push(Column::reals(&name, rows.iter().map(|row| row.value(&name))));
    }
    table.push(Column::counts("blocks_found", outcomes().map(|outcome| outcome.blocks_found)));
    table.push(Column::optional_texts("warnings", outcomes().map(|own| own.warnings.as_ref())));
    table.push(Column::optional_texts("failure", outcomes().map(|own| own.failure.as_ref())));
    table.push(Column::counts("_algorithm", outcomes().map(|own| own.origin.algorithm as usize)));
    let fingerprints = manifest.fingerprints_with_files();
    let scripts = rows.iter().map(|row| fingerprints.get(&row.key.estimator.key()?));
    let measures = outcomes().map(|outcome| {
        let measures = &outcome.origin.measures;
        (!measures.is_empty()).then(|| serde_json::json!(measures).to_string())
    });
    table.extend(column_unless_empty("_script", scripts));
    table.extend(column_unless_empty(
        "_model",
        outcomes().map(|outcome| outcome.origin.model.as_ref()),
    ));
    table.extend(column_unless_empty("_measures", measures));
    let options = rows.iter().map(|row| &row.key.options);
    let options = options.map(|own| (!own.is_empty()).then(|| serde_json::json!(own)));
    table.extend(column_unless_empty(OPTIONS, options));
    let measured = outcomes().map(|outcome| &outcome.origin.own_measures);
    let measured = measured.map(|own| (!own.is_empty()).then(|| serde_json::json!(own)));
    table.extend(column_unless_empty(OWN_MEASURES, measured));
    table.push(Column::optional_texts(GRAPHS, outcomes().map(|outcome| outcome.graphs.as_ref())));
    table.into_parquet()
}

/// A column of text, unless all its values are missing.
fn column_unless_empty<T: ToString>(
    name: &str,
    values: impl Iterator<Item = Option<T>> + Clone,
) -> Option<Column> {
    values.clone().any(|value| value.is_some()).then(|| Column::optional_texts(name, values))
}

/// The rows of a table of trials, with their times from the table of `timings`. A row's script is as
/// the table has it, and its dependencies are empty: the manifest has those.
pub(super) fn read(trials: &[u8], timings: Option<&[u8]>) -> Result<Results> {
    let table = StoredTable::from_parquet(trials)?;
    let timings = timings.map(StoredTable::from_parquet).transpose().context(TIMINGS)?;
    ensure!(
        timings.as_ref().is_none_or(|own| own.height() == table.height()),
        "{TIMINGS} has other rows"
    );
    let names = table.names();
    let place_of = |name: &str| {
        names
            .iter()
            .position(|own| own == name)
            .with_context(|| format!("it has no column `{name}`"))
    };
    let axes = &names[..place_of("trial")?];
    let mut settings: HashMap<String, SweptOptions> = HashMap::new();
    for json in (0..table.height()).filter_map(|row| table.text(OPTIONS, row)) {
        if let Entry::Vacant(entry) = settings.entry(json) {
            let options = serde_json::from_str(entry.key())?;
            entry.insert(options);
        }
    }
    let option_names: BTreeSet<&str> = settings.values().flat_map(SweptOptions::names).collect();
    let mut scores = (names.get(place_of("estimator")? + 1..place_of("blocks_found")?))
        .context("its columns are out of order")?
        .to_vec();
    scores.retain(|name| !option_names.contains(name.as_str()));
    let is_format_1 = place_of(GRAPHS).is_err();

    let mut results = Results::new();
    let mut last_place: Option<Coordinates> = None;
    for row in 0..table.height() {
        let at: Coordinates =
            axes.iter().filter_map(|key| Some((key, table.value(key, row)?))).collect();
        // The rows of a cell follow each other, and share one copy.
        let at = last_place.take().filter(|last| *last == at).unwrap_or(at);
        let key = RowKey {
            at: last_place.insert(at).clone(),
            trial: table.count("trial", row).context("a row has no trial number")?,
            estimator: table.text("estimator", row).unwrap_or_default().into(),
            options: table
                .text(OPTIONS, row)
                .map(|json| settings[&json].clone())
                .unwrap_or_default(),
        };
        let mut outcome = outcome_at(&table, &scores, row)?;
        outcome.timing = timings.as_ref().and_then(|timings| {
            let seconds = timings.real("seconds", row).filter(|seconds| seconds.is_finite())?;
            Some(Timing { seconds, threads: timings.count("_threads", row) })
        });
        if is_format_1 {
            move_algorithm_to_scores(&key, &mut outcome);
        }
        ensure!(outcome.scores.iter().all(|(_, score)| score.is_finite()), "{key} is not finite");
        ensure!(results.insert(key.clone(), outcome).is_none(), "{key} is there twice");
    }
    Ok(results)
}

/// What one row of the table holds beside its key and its time. `scores` are the measures' columns.
fn outcome_at(table: &StoredTable, scores: &[String], row: usize) -> Result<Outcome> {
    Ok(Outcome {
        scores: scores.iter().filter_map(|name| Some((name, table.real(name, row)?))).collect(),
        blocks_found: table.count("blocks_found", row),
        warnings: table.text("warnings", row),
        failure: table.text("failure", row),
        graphs: table.text(GRAPHS, row),
        timing: None,
        origin: Origin {
            model: table.text("_model", row),
            algorithm: table.count("_algorithm", row).map_or(Ok(FIRST_ALGORITHM), u32::try_from)?,
            script: table.text("_script", row),
            measures: from_json(table, "_measures", row)?,
            own_measures: from_json(table, OWN_MEASURES, row)?,
            ..Origin::default()
        },
    })
}

/// The value whose JSON is in a row of the column `name`, or the default if there is none.
fn from_json<T: DeserializeOwned + Default>(
    table: &StoredTable,
    name: &str,
    row: usize,
) -> Result<T> {
    let value = table.text(name, row).map(|json| serde_json::from_str(&json)).transpose()?;
    Ok(value.unwrap_or_default())
}
