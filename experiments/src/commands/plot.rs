//! `barycentre plot DIR`

use std::path::Path;

use anyhow::Result;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;

use super::sweeps::{self, Finished};
use crate::cli::PlotArgs;
use crate::config::Sweep;
use crate::console::note;
use crate::present;
use crate::store::{
    Earlier, Folder, Journal, Kind, MANIFEST, Manifest, PARTIAL, StoredSweep, load_config,
    unfinished_manifest,
};
use crate::study::{Harness, Plan, Row, RowChecker, retire_stale_scores};
use crate::summary::Summary;

/// Draws a sweep's figures and report again, with other settings for the figure. If a run has not
/// finished there, it draws what that run has so far.
pub fn plot(args: &PlotArgs, budget: Budget) -> Result<()> {
    if let Some(other) = args.set.iter().find(|text| !is_of_presentation(text)) {
        refuse!(
            "--set {other}: `plot` changes only figure.* and table.* keys; run the config to change others"
        );
    }
    let mut overrides = Vec::new();
    if let Some(config) = &args.config {
        let (source, _) = load_config(config)?;
        let settings = Sweep::parse(&source)?.resolved()?;
        let stored = unfinished_manifest(&args.folder)
            .map_or_else(|| Manifest::load(&StoredSweep::require_manifest(&args.folder)?), Ok)?;
        if stored.config.contains_key("power") != settings.contains_key("power") {
            refuse!(
                "only one of {} and {} is a power study, so their figures have other keys; give the \
                 folder's own config",
                config.display(),
                args.folder.display()
            );
        }
        let figure = settings.get("figure").cloned().unwrap_or(toml::Table::new().into());
        overrides.push(format!("figure={figure}"));
        overrides.extend(settings.get("table").map(|table| format!("table={table}")));
    }
    overrides.extend_from_slice(&args.set);

    if let Some(manifest) = unfinished_manifest(&args.folder) {
        let has_earlier = args.folder.join(MANIFEST).exists();
        let drawn = draw_unfinished(&args.folder, &manifest, &overrides, budget);
        if !has_earlier || Folder::is_in_use(&args.folder) {
            return drawn;
        }
        drawn.err().iter().for_each(note);
        note("the finished results in this folder are those of an earlier run");
    }
    redraw_finished(&args.folder, &overrides, budget)
}

/// Whether an argument of `--set` is for a key that changes no trial.
fn is_of_presentation(argument: &str) -> bool {
    ["figure.", "table."].iter().any(|table| argument.trim_start().starts_with(table))
}

/// Writes a finished sweep's folder again from its stored table, which stays as it is.
fn redraw_finished(path: &Path, overrides: &[String], budget: Budget) -> Result<()> {
    StoredSweep::require_manifest(path)?;
    let mut folder = Folder::open(path, Kind::Study)?;
    let stored = StoredSweep::open(path, overrides, budget)?;
    stored.require_own_config()?;
    let rows = stored.rows()?;
    let mut manifest = stored.manifest.clone();
    manifest.config = stored.plan.config.resolved()?;
    let harness = Harness::without_programs(&stored.plan);
    let finished = Finished { harness: &harness, rows: &rows, table: Some(stored.table()?) };
    sweeps::write(&mut folder, manifest, finished, Earlier::Keep, budget)?;
    sweeps::require_a_result(&rows)
}

/// Draws the trials that are in the checkpoint. It only reads that, so the run may still be at work.
fn draw_unfinished(
    path: &Path,
    manifest: &Manifest,
    overrides: &[String],
    budget: Budget,
) -> Result<()> {
    let source = manifest.source(path).with_overrides(overrides)?;
    let mut plan = Plan::stored(&source, manifest.inputs.clone())?;
    plan.require_rows(manifest.shard, 1.0, budget)?;
    let checker = RowChecker::new(&plan, &manifest.dependencies.0);
    let mut results =
        Journal::read(path, manifest, &|key, row| checker.is_current(key, row))?.results;
    let mut trials = plan.trials(manifest.shard);
    let planned = trials.len();
    let stands = |row: &Row| checker.why_stale(*row).is_none() || row.has_failed();
    trials.retain(|&trial| plan.rows(&[trial], &results).is_ok_and(|rows| rows.iter().all(stands)));
    if trials.is_empty() {
        refuse!("the run in {} has not finished a trial yet", path.display());
    }
    retire_stale_scores(&plan, &mut results);

    let state = format!("Unfinished: {} of {planned} trials", trials.len());
    let figure = &mut plan.config.figure;
    figure.title =
        Some(figure.title.as_ref().map_or(state.clone(), |title| format!("{title}. {state}")));
    // Times may be missing from rows that the run has yet to time again.
    plan.config.timings = false;
    let rows = plan.rows(&trials, &results).unwrap_or_default();
    let mut page =
        present::sweep::page(manifest, &Summary::new(&plan, &rows), Vec::new(), Vec::new())?;
    page.warnings(&[format!(
        "{state}. Run the config again to finish them before you quote a number"
    )]);
    page.save_as_partial(&mut Folder::open(&path.join(PARTIAL), Kind::Partial)?, manifest)
}
