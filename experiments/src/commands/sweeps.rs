//! What the commands on sweeps share.

use anyhow::{Result, anyhow, bail, ensure};
use barycentre_analysis::Error;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::words::counted;

use crate::console::warn;
use crate::figures::{self, Figure};
use crate::present;
use crate::store::{
    Earlier, Folder, Manifest, TIMINGS, TRIALS, sha256, timings_parquet, trials_parquet,
};
use crate::study::probes::require_named_columns;
use crate::study::{Attempt, Harness, Plan, Results, Row, Sample, Shard, Trial, TrialId};
use crate::summary::Summary;

/// Every row of a sweep or of its shard.
pub struct Finished<'a> {
    pub harness: &'a Harness<'a>,
    pub rows: &'a [Row<'a>],
    /// Their stored table, if its columns are to stay as they are.
    pub table: Option<Vec<u8>>,
}

/// Every row of the sweep or its shard in order, or an error that counts the missing ones.
pub fn all_rows<'a>(
    plan: &'a Plan,
    shard: Option<Shard>,
    results: &'a Results,
) -> Result<Vec<Row<'a>>> {
    plan.rows(&plan.trials(shard), results)
        .map_err(|missing| anyhow!("{} unfinished", counted(missing.len(), "row")))
}

/// Writes the tables, the figures and the report, and prints the summary.
pub fn write(
    folder: &mut Folder,
    mut manifest: Manifest,
    finished: Finished,
    earlier: Earlier,
    budget: Budget,
) -> Result<()> {
    let Finished { harness, rows, table } = finished;
    let plan = harness.plan;
    // A shard may lack a column that other trials have.
    if manifest.shard.is_none() {
        require_named_columns(&plan.config, rows.iter().map(|row| row.outcome)).map_err(
            |problem| {
                Error::bad_input(format!(
                    "{problem}. The trials are kept; correct the name, and run again"
                ))
            },
        )?;
    }
    let table = table.map_or_else(|| trials_parquet(plan, rows, &manifest), Ok)?;
    let mut pictures = Vec::new();
    if plan.config.figure.portrait && manifest.shard.is_none() {
        match portrait(harness, rows[0], budget) {
            Ok(portrait) => pictures = portrait,
            Err(error) => warn(format_args!("trial 0 is not pictured again: {error}")),
        }
    }
    let summary = Summary::new(plan, rows);
    manifest.slopes = summary.slopes();
    manifest.trials_sha256 = Some(sha256(&table));
    let mut tables = vec![(TRIALS, table)];
    if plan.config.timings {
        tables.push((TIMINGS, timings_parquet(plan, rows)?));
    }
    present::sweep::page(&manifest, &summary, tables, pictures)?.publish(folder, manifest, earlier)
}

/// Fails if every row has failed, so that such a run does not end with exit status 0.
pub fn require_a_result(rows: &[Row]) -> Result<()> {
    if !rows.is_empty() && rows.iter().all(Row::has_failed) {
        bail!("every trial failed; the reasons are in the `failure` column of {TRIALS}");
    }
    Ok(())
}

/// A sentence for each script, file or package, and for the data, that is not as it was for `stored`.
pub fn changes_since(stored: &Manifest, harness: &Harness) -> Vec<String> {
    let mut changes = harness.plan.inputs.changes_from(&stored.inputs);
    changes.extend(stored.dependencies.edited_files());
    changes.extend(stored.dependencies.changed_versions(&harness.loaded));
    changes
}

/// The pictures of the first `row`'s trial. Tables hold no graphs, so the trial is drawn again.
fn portrait(harness: &Harness, row: Row, budget: Budget) -> Result<Vec<Figure>> {
    let plan = harness.plan;
    let method = &row.key.estimator;
    ensure!(
        row.outcome.origin.algorithm == plan.origin(0, method).algorithm,
        "it was fitted by another algorithm"
    );
    budget.require("it", plan.bytes(0), "use a larger machine")?;
    let id = TrialId { cell: 0, number: row.key.trial };
    let sample = Sample::draw(harness, id)?;
    let trial = Trial::new(harness, id, &sample);
    match Attempt::without_own_measures(&trial, &row.key.variant()) {
        Attempt { answer: Some(answer), .. } => {
            Ok(figures::portrait::figures(&trial, method, &answer))
        }
        Attempt { outcome, .. } => bail!(outcome.failure.unwrap_or_default()),
    }
}
