//! The table of trials, and that of their times: from rows to columns, and back.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::format_1::{FIRST_ALGORITHM, part_from_clustering};
use super::tables::StoredTable;
use super::{Cells, DataTable, Manifest};
use crate::config::Coordinates;
use crate::study::{Origin, Outcome, Plan, Results, Row, RowKey, Timing};

pub const TRIALS: &str = "trials.parquet";
pub const TIMINGS: &str = "timings.parquet";

/// The column that a table of format 1 lacks.
const GRAPHS: &str = "_graphs";

/// The columns that name each row.
fn keyed(plan: &Plan, rows: &[Row]) -> DataTable {
    let places: Vec<&Coordinates> = rows.iter().map(|row| &row.key.at).collect();
    let mut table = DataTable::of_coordinates(&plan.cells[0], &places);
    table.push("trial", Cells::counts(rows.iter().map(|row| row.key.trial)));
    table.push("estimator", Cells::texts(rows.iter().map(|row| row.key.estimator.name())));
    table
}

pub fn timings_table(plan: &Plan, rows: &[Row]) -> DataTable {
    let (mut table, timings) = (keyed(plan, rows), || rows.iter().map(|row| row.outcome.timing));
    table.push("seconds", Cells::Reals(timings().map(|timing| Some(timing?.seconds)).collect()));
    table.push("_threads", Cells::Counts(timings().map(|timing| timing?.threads).collect()));
    table
}

/// The key's columns, then the scores, and then all else. `manifest` is that of these rows.
pub fn trials_table(plan: &Plan, rows: &[Row], manifest: &Manifest) -> DataTable {
    let mut table = keyed(plan, rows);
    for metric in plan.metrics.iter().filter(|metric| metric.is_column) {
        table.push(
            &metric.name,
            Cells::Reals(rows.iter().map(|row| row.value(&metric.name)).collect()),
        );
    }
    let texts = |text: &dyn Fn(&Row) -> Option<String>| rows.iter().map(text).collect::<Vec<_>>();
    table.push(
        "blocks_found",
        Cells::Counts(rows.iter().map(|row| row.outcome.blocks_found).collect()),
    );
    table.push("warnings", Cells::Texts(texts(&|row| row.outcome.warnings.clone())));
    table.push("failure", Cells::Texts(texts(&|row| row.outcome.failure.clone())));
    table.push(
        "_algorithm",
        Cells::counts(rows.iter().map(|row| row.outcome.origin.algorithm as usize)),
    );
    let scripts = manifest.fingerprints_with_files();
    let if_any = [
        ("_script", texts(&|row| scripts.get(&row.key.estimator.key()?).cloned())),
        ("_model", texts(&|row| row.outcome.origin.model.clone())),
        (
            "_measures",
            texts(&|row| {
                let measures = &row.outcome.origin.measures;
                (!measures.is_empty()).then(|| serde_json::json!(measures).to_string())
            }),
        ),
    ];
    for (name, column) in
        if_any.into_iter().filter(|(_, column)| column.iter().any(Option::is_some))
    {
        table.push(name, Cells::Texts(column));
    }
    table.push(GRAPHS, Cells::Texts(texts(&|row| row.outcome.graphs.clone())));
    table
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
    let scores = names
        .get(place_of("estimator")? + 1..place_of("blocks_found")?)
        .context("its columns are out of order")?;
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
        };
        let mut outcome = outcome_at(&table, scores, row)?;
        outcome.timing = timings.as_ref().and_then(|timings| {
            let seconds = timings.real("seconds", row).filter(|seconds| seconds.is_finite())?;
            Some(Timing { seconds, threads: timings.count("_threads", row) })
        });
        if is_format_1 {
            part_from_clustering(&key, &mut outcome);
        }
        ensure!(outcome.scores.values().all(|score| score.is_finite()), "{key} is not finite");
        ensure!(results.insert(key.clone(), outcome).is_none(), "{key} is there twice");
    }
    Ok(results)
}

fn outcome_at(table: &StoredTable, scores: &[String], row: usize) -> Result<Outcome> {
    let measures =
        table.text("_measures", row).map(|json| serde_json::from_str::<BTreeMap<_, _>>(&json));
    Ok(Outcome {
        scores: scores
            .iter()
            .filter_map(|name| Some((name.clone(), table.real(name, row)?)))
            .collect(),
        blocks_found: table.count("blocks_found", row),
        warnings: table.text("warnings", row),
        failure: table.text("failure", row),
        graphs: table.text(GRAPHS, row),
        timing: None,
        origin: Origin {
            model: table.text("_model", row),
            algorithm: table.count("_algorithm", row).map_or(Ok(FIRST_ALGORITHM), u32::try_from)?,
            script: table.text("_script", row),
            measures: measures.transpose()?.unwrap_or_default(),
            ..Origin::default()
        },
    })
}
