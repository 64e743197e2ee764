//! `barycentre verify DIR`

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::words::counted;

use super::studies::{Study, contacts_page};
use super::sweeps::{all_rows, changes_since};
use crate::cli::VerifyArgs;
use crate::config::{MODEL, Method};
use crate::console::say;
use crate::store::{Kind, Manifest, SUMMARY, StoredSweep, edited_results, processor};
use crate::study::{
    Harness, Job, Linked, OnFailure, Plan, Results, Row, Runner, StudyDependencies, TrialId,
};
use crate::summary::{Summary, first_difference};

/// What came of computing a study again.
#[derive(Default)]
struct Findings {
    /// What was computed again, in words.
    extent: String,
    /// Where the numbers differ.
    differences: Vec<String>,
    /// What is not as it was, and may be the cause.
    changes: Vec<String>,
}

/// Computes a stored study again, and prints where it differs and what has changed. It fails if any
/// number differs.
pub fn verify(args: &VerifyArgs, linked: &Linked, budget: Budget) -> Result<()> {
    let path = StoredSweep::require_manifest(&args.folder)?;
    let manifest = Manifest::load(&path)?;
    manifest.warn_of_other_algorithm();
    let Findings { extent, differences, mut changes } = if manifest.has_trials() {
        verify_sweep(args, &manifest, linked, budget)?
    } else {
        let study = Study::from_source(&manifest.source(&path), linked, budget)?;
        verify_summary(&args.folder, &manifest, &study, budget)?
    };
    changes.extend(
        edited_results(&args.folder, Kind::Study)?
            .iter()
            .map(|name| format!("{name} has been edited")),
    );
    let here = processor();
    if !manifest.processors.is_empty() && !manifest.processors.contains(&here) {
        changes.push(format!(
            "the processor was {}, and is {here}",
            manifest.processors.join(" and ")
        ));
    }
    differences.iter().try_for_each(|difference| say(format_args!("differs: {difference}")))?;
    changes.iter().try_for_each(|change| say(format_args!("changed: {change}")))?;
    let folder = args.folder.display();
    if differences.is_empty() {
        return say(format_args!("{folder} agrees in {extent}"));
    }
    if changes.is_empty() {
        say(format_args!(
            "No script, file, package or estimator is known to have changed. A method may not take \
             all its random numbers from `seed`, or may read something that `depends` should name; \
             or the folder was edited. It came from {}",
            manifest.provenance
        ))?;
    }
    bail!("{folder} does not agree with what its config gives now");
}

/// Verifies a study that has a summary and no table of trials, by computing all of it. That is a study
/// of contacts, or a power study from one of the first releases.
fn verify_summary(
    folder: &Path,
    manifest: &Manifest,
    study: &Study,
    budget: Budget,
) -> Result<Findings> {
    let has_other_data = study.manifest(&manifest.name)?.data_hash() != manifest.data_hash();
    let expected = match study {
        Study::Contacts(study) => contacts_page(&manifest.name, study, budget)?
            .outputs
            .get(SUMMARY)
            .unwrap_or_default()
            .to_vec(),
        Study::Sweep(plan) => {
            plan.require_memory(folder, budget)?;
            let results =
                compute_rows(&Harness::without_programs(plan), &plan.trials(None), budget)?;
            let (_, table) = &Summary::new(plan, &all_rows(plan, None, &results)?).csv_tables()[0];
            table.csv()?
        }
    };
    Ok(Findings {
        extent: format!("all of {SUMMARY}"),
        differences: Vec::from_iter(table_difference(folder, SUMMARY, &expected)?),
        changes: Vec::from_iter(has_other_data.then(|| "the data have changed".into())),
    })
}

/// Where the CSV file `name` in the folder first differs from the `expected` one, if it does.
fn table_difference(folder: &Path, name: &str, expected: &[u8]) -> Result<Option<String>> {
    let path = folder.join(name);
    let stored = std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(first_difference(&stored, expected).map(|difference| format!("{name}, {difference}")))
}

/// Verifies a sweep: its summaries against its stored rows, and those against new ones.
fn verify_sweep(
    args: &VerifyArgs,
    manifest: &Manifest,
    linked: &Linked,
    budget: Budget,
) -> Result<Findings> {
    if let Err(damage) = StoredSweep::table_of(&args.folder, manifest) {
        return Ok(Findings {
            differences: vec![damage],
            changes: vec!["the table".into()],
            ..Findings::default()
        });
    }
    let stored = StoredSweep::open(&args.folder, &[], budget)?;
    let all_rows = stored.rows()?;
    let mut findings = Findings::default();
    let tables = Summary::new(&stored.plan, &all_rows).csv_tables();
    for (name, table) in tables.iter().filter(|(name, _)| args.folder.join(name).exists()) {
        findings.differences.extend(table_difference(&args.folder, name, &table.csv()?)?);
    }

    let plan = Plan::for_run(&stored.source, linked, budget)?;
    plan.require_memory(&args.folder, budget)?;
    let harness = Harness::start(&plan).map_err(|problem| stored.source.explain(&problem))?;
    findings.changes = changes_since(manifest, &harness);
    if plan.coordinates != stored.plan.coordinates {
        findings.differences.push("the data have another number of nodes".into());
        return Ok(findings);
    }
    let all_trials = stored.plan.trials(manifest.shard);
    let most = args.trials.map_or(usize::MAX, usize::from);
    let cells = all_trials.chunk_by(|a, b| a.cell == b.cell);
    let trials: Vec<TrialId> = cells.flat_map(|trials| trials.iter().copied().take(most)).collect();
    let again = compute_rows(&harness, &trials, budget)?;

    let [then, now] =
        [&stored.results, &again].map(|results| plan.rows(&trials, results).unwrap_or_default());
    findings.extent = extent_in_words(&then, all_rows.len());
    findings.differences.extend(row_differences(&then, &now));
    findings.changes.extend(changed_algorithms(&then, &now));
    // A package that a script loads inside its function shows only now.
    let used = StudyDependencies::from_rows(&now, &BTreeSet::new()).unwrap_or_default();
    let mut later = manifest.dependencies.changed_versions(&used.0);
    later.retain(|change| !findings.changes.contains(change));
    findings.changes.extend(later);
    Ok(findings)
}

/// How many rows were `checked` of `all` that are stored, and how many of them are failures.
fn extent_in_words(checked: &[Row], all: usize) -> String {
    let mut words = format!("{} of {}", checked.len(), counted(checked.len(), "row"));
    let failures = checked.iter().filter(|row| row.has_failed()).count();
    if failures > 0 {
        words += &format!(", of which {failures} fail again");
    }
    if checked.len() < all {
        words += &format!("; --trials left {} unchecked", all - checked.len());
    }
    words
}

/// Computes every row of these trials, and stores none.
fn compute_rows(harness: &Harness, trials: &[TrialId], budget: Budget) -> Result<Results> {
    let jobs = trials.iter().copied().map(Job::whole);
    let mut results = Results::new();
    Runner::new(harness, OnFailure::Ignore).run(jobs.collect(), budget, |rows| {
        results.extend(rows);
        Ok(())
    })?;
    Ok(results)
}

/// A sentence for each method that has rows which differ.
fn row_differences(then: &[Row], now: &[Row]) -> Vec<String> {
    let mut by_method = BTreeMap::<&Method, Vec<String>>::new();
    for (then, now) in then.iter().zip(now) {
        if let Some(difference) = then.outcome.difference_to(now.outcome) {
            by_method.entry(&then.key.estimator).or_default().push(format!("{then}: {difference}"));
        }
    }
    (by_method.into_iter())
        .map(|(method, rows)| {
            let all = then.iter().filter(|row| row.key.estimator == *method).count();
            format!("{} of {all} rows of {method}, first at {}", rows.len(), rows[0])
        })
        .collect()
}

/// A sentence for each method, or measure of one, that this release computes otherwise.
fn changed_algorithms(then: &[Row], now: &[Row]) -> BTreeSet<String> {
    let mut changes = BTreeSet::new();
    for (then, now) in then.iter().zip(now) {
        let method = &then.key.estimator;
        let is_only_model = then.cell.model_key() == MODEL;
        let then = &then.outcome.origin;
        let now = &now.outcome.origin;
        if then.algorithm != now.algorithm {
            changes.insert(format!("this release has another algorithm for {method}"));
        }
        if then.model != now.model && is_only_model {
            changes.insert("this release gives the model floats where it got integers".into());
        }
        for (metric, _) in
            then.measures.iter().filter(|(metric, own)| now.measures.get(*metric) != Some(own))
        {
            changes.insert(format!("this release measures {metric} of {method} otherwise"));
        }
    }
    changes
}
