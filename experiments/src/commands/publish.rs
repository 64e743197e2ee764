//! From a sweep's finished trials to its tables, figures and report.

use anyhow::{Result, anyhow, bail};

use super::replay;
use crate::config::Named;
use crate::console::{counted, say, warn};
use crate::figures::{self, Figure};
use crate::report::Report;
use crate::store::{Folder, Manifest, Outputs, TRIALS, sha256, trials_table};
use crate::study::{ALGORITHM, Plan, Results, Row, Shard, Trial};
use crate::summary::Summary;

/// What becomes of results that the new ones do not contain.
#[derive(Clone, Copy, PartialEq)]
pub enum Earlier {
    Keep,
    Discard,
}

/// Writes everything that follows from the table of trials, and prints the summary.
pub fn sweep(
    folder: &Folder,
    mut manifest: Manifest,
    plan: &Plan,
    results: &Results,
    earlier: Earlier,
) -> Result<()> {
    let rows = (plan.rows(&plan.units(manifest.shard), results))
        .map_err(|missing| anyhow!("{} unfinished", counted(missing.len(), "row")))?;
    let summary = Summary::new(plan, &rows);
    manifest.slopes = summary.slopes();

    let mut figures = figures::sweep::figures(&summary);
    if plan.config.figure.portrait && manifest.shard.is_none() {
        match portrait(plan, &manifest, &rows[0]) {
            Ok(portrait) => figures.extend(portrait),
            Err(error) => warn(format_args!("no portrait of trial 0: {error}")),
        }
    }
    let mut outputs = Outputs::default();
    let table = trials_table(&plan.cells[0], &rows).parquet()?;
    manifest.trials_sha256 = Some(sha256(&table));
    outputs.add(TRIALS, table);
    outputs.add_summary(&summary.data_table(), &summary.text_table())?;
    figures::add_all(&figures, &mut outputs)?;
    report(&manifest, &summary, &figures).finish(&manifest.provenance_text()?, &mut outputs);
    if earlier == Earlier::Keep {
        folder.keep_earlier_results(&manifest, &rows)?;
    }
    let (name, shard) = (manifest.name.clone(), manifest.shard);
    folder.publish(manifest, outputs)?;

    say(format_args!("{name}\n{}", summary.text_table()))?;
    summary.slope_sentences().iter().try_for_each(say)?;
    summary.warning_sentences().iter().chain(&summary.failure_sentences()).for_each(warn);
    shard.map(partial).iter().for_each(warn);
    if !rows.is_empty() && rows.iter().all(|row| row.outcome.failure.is_some()) {
        bail!("every trial failed; the reasons are in the `failure` column of {TRIALS}");
    }
    Ok(())
}

/// Tables hold no graphs, so these pictures come from drawing the trial again.
fn portrait(plan: &Plan, manifest: &Manifest, row: &Row) -> Result<Vec<Figure>> {
    anyhow::ensure!(
        manifest.provenance.algorithm == ALGORITHM,
        "it was drawn by another algorithm"
    );
    Ok(replay::examine(&Trial::draw(&plan.config, row.cell, row.key.trial)?, row)?.0)
}

fn partial(shard: Shard) -> String {
    format!("these numbers are of shard {shard} alone; merge the shards before you quote one")
}

fn report(manifest: &Manifest, summary: &Summary, figures: &[Figure]) -> Report {
    let plan = summary.plan;
    let mut report = Report::new(plan.config.figure.title.as_ref().unwrap_or(&manifest.name));
    let size = format!(
        "{} of {}",
        counted(plan.cells.len(), "cell"),
        counted(plan.config.trials, "trial")
    );
    report.paragraph(&format!("A Monte Carlo sweep: {size}, from seed {}.", plan.config.seed));
    manifest.shard.map(partial).iter().for_each(|text| report.warning(text));
    report.figures(figures);

    report.heading("Summary");
    let metric = Named(plan.main_metric()).name();
    report.paragraph(&format!(
        "The mean of {metric} with its standard error, and the median and quartiles."
    ));
    report.table(&summary.text_table());
    summary.slope_sentences().iter().for_each(|sentence| report.paragraph(sentence));

    report.heading("Failures and warnings");
    let failures = summary.failure_sentences();
    if failures.is_empty() {
        report.paragraph("No trial failed.");
    }
    failures
        .iter()
        .chain(&summary.warning_sentences())
        .for_each(|sentence| report.warning(sentence));
    report
}
