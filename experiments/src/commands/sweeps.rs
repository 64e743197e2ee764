//! The last step of running, merging and redrawing a sweep.

use anyhow::{Result, anyhow, bail, ensure};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::words::counted;

use crate::console::warn;
use crate::figures::Figure;
use crate::figures::portrait::Pictured;
use crate::present;
use crate::store::{Earlier, Folder, Manifest, TRIALS, trials_table};
use crate::study::{Harness, Results, Row, Trial};

/// Presents the finished trials. `table` is their stored file, if that is to stay as it is.
pub fn finish(
    folder: &Folder,
    manifest: Manifest,
    (harness, results): (&Harness, &Results),
    table: Option<Vec<u8>>,
    earlier: Earlier,
    budget: Budget,
) -> Result<()> {
    let plan = harness.plan;
    let rows = (plan.rows(&plan.units(manifest.shard), results))
        .map_err(|missing| anyhow!("{} unfinished", counted(missing.len(), "row")))?;
    let table = table.map_or_else(|| trials_table(&plan.cells[0], &rows).parquet(), Ok)?;
    let mut pictures = Vec::new();
    if plan.config.figure.portrait && manifest.shard.is_none() {
        match portrait(harness, &rows[0], budget) {
            Ok(portrait) => pictures = portrait,
            Err(error) => warn(format_args!("trial 0 is not pictured again: {error}")),
        }
    }
    present::sweep::write(folder, manifest, (plan, &rows), table, pictures, earlier)?;
    if !rows.is_empty() && rows.iter().all(|row| row.outcome.failure.is_some()) {
        bail!("every trial failed; the reasons are in the `failure` column of {TRIALS}");
    }
    Ok(())
}

/// Tables hold no graphs, so these pictures come from drawing the trial again.
fn portrait(harness: &Harness, row: &Row, budget: Budget) -> Result<Vec<Figure>> {
    let method = &row.key.estimator;
    ensure!(
        row.outcome.algorithm == row.cell.algorithm(method),
        "it was fitted by another algorithm"
    );
    budget.require("it", harness.plan.bytes(0), "use a larger machine")?;
    let trial = Trial::draw(harness, row.cell, row.key.trial)?;
    let clustering = trial.cluster(method);
    match (trial.attempt(method, &clustering), &clustering) {
        ((_, Some(answer)), Ok((aligned, _))) => {
            Pictured::of(aligned, &answer)?.figures(&trial, method)
        }
        ((outcome, _), _) => bail!(outcome.failure.unwrap_or_default()),
    }
}
