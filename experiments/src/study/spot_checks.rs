//! Spot checks: a few stored rows, computed again before a run builds on the others.
//!
//! Fingerprints cannot see all that a program rests on: a file that compiled code reads, one that
//! has newly appeared, a variable of the environment. Whatever the cause, a program that has changed
//! is unlikely to give a stored row again.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use barycentre_analysis::refuse;

use super::{Attempt, Backlog, Harness, Outcome, Row, Sample, Trial, TrialId};
use crate::config::{Cell, Method, Problem, Sweep, suggestion};
use crate::console::warn;

/// Refuses a model's script that does not draw the same graphs from the same seed: twice in a row,
/// in another process, or as it did for the first of the `kept` rows in each cell.
pub fn check_models(harness: &Harness, backlog: &Backlog, kept: &[Row]) -> Result<()> {
    let plan = harness.plan;
    let drawn_by_programs = plan.cells.iter().filter(|cell| plan.is_drawn_by_program(cell));
    let keys: BTreeSet<String> = drawn_by_programs.map(Cell::model_key).collect();
    keys.iter().try_for_each(|key| check_model(harness, key, backlog, kept))
}

/// The same for the one model whose table has this `key`.
fn check_model(harness: &Harness, key: &str, backlog: &Backlog, kept: &[Row]) -> Result<()> {
    let plan = harness.plan;
    // A draw that fails will fail its rows, with its own message.
    let draw = |trial: TrialId| Sample::draw(harness, trial).ok().map(|sample| sample.digest());
    let is_its_own = |trial: &TrialId| plan.cells[trial.cell].model_key() == key;
    let mut checked =
        first_in_each_cell(harness, kept.iter().filter(|row| row.outcome.graphs.is_some()));
    checked.retain(|(trial, _)| is_its_own(trial));
    let due = backlog.jobs.iter().map(|job| job.trial).filter(is_its_own);
    if let Some(trial) = due.min_by_key(|trial| plan.cost(trial.cell)) {
        let mut digests = vec![draw(trial), draw(trial)];
        // Stored rows are of another process already.
        if checked.is_empty() {
            harness.restart(key);
            digests.push(draw(trial));
        }
        if BTreeSet::from_iter(digests.into_iter().flatten()).len() > 1 {
            let model = if plan.config.model.is_some() { "the model" } else { key };
            refuse!(
                "{model} draws other graphs from the same seed, so no trial could be resumed, \
                 replayed or shared among shards; take all its random numbers from `seed`, and make \
                 its generator inside `draw`"
            );
        }
    }
    for (trial, row) in checked {
        if let (Some(stored), Some(drawn)) = (&row.outcome.graphs, draw(trial)) {
            require_same_graphs(harness, trial, stored, &drawn)?;
        }
    }
    Ok(())
}

/// Refuses to go on if a trial's graphs as `drawn` now have another digest than the `stored` one.
pub(super) fn require_same_graphs(
    harness: &Harness,
    trial: TrialId,
    stored: &str,
    drawn: &str,
) -> Result<()> {
    if stored != drawn {
        refuse!(
            "the model now draws other graphs for {}, trial {} than those of its stored rows. Either \
             it does not take all its random numbers from `seed`, or something that it uses has \
             changed, such as a package, a variable of the environment, or a file that `depends` \
             should name. Restore that, choose another --out, or start again with --fresh",
            harness.plan.cells[trial.cell],
            trial.number
        );
    }
    Ok(())
}

/// The methods whose `kept` rows no longer stand, each with the evidence in words.
///
/// Of each method that a program takes part in, one row is computed again in its cheapest cell, and
/// one in each cell that is about to get more.
pub fn changed_methods(
    harness: &Harness,
    backlog: &Backlog,
    kept: &[Row],
) -> BTreeMap<Method, String> {
    let mut changed = BTreeMap::new();
    for method in &harness.plan.config.estimators {
        for (trial, row) in rows_to_check(harness, backlog, kept, method) {
            match spot_check(harness, trial, row) {
                Verdict::Stands | Verdict::Inconclusive => continue,
                Verdict::Changed(difference) => {
                    drop(changed.insert(method.clone(), format!("at {row}, {difference}")))
                }
                Verdict::Unrepeatable => warn(format_args!(
                    "{method} gives another result each time for {row}, so its stored rows cannot be \
                     checked or replayed; take all its random numbers from `seed`"
                )),
            }
            break;
        }
    }
    changed
}

/// The stored rows of `method` that [`changed_methods`] computes again.
fn rows_to_check<'a>(
    harness: &Harness,
    backlog: &Backlog,
    kept: &'a [Row<'a>],
    method: &Method,
) -> Vec<(TrialId, Row<'a>)> {
    let plan = harness.plan;
    // A built-in method is checked only if a measure of the user's scores it, or where no digest
    // vouches for a script's graphs.
    let has_program = method.is_own() || !plan.config.metrics.is_empty();
    let rows = (kept.iter())
        .filter(|row| row.key.estimator == *method && !row.has_failed())
        .filter(|row| {
            has_program || (row.outcome.graphs.is_none() && plan.is_drawn_by_program(row.cell))
        });
    let mut checked = first_in_each_cell(harness, rows);
    let cheapest = checked.iter().map(|(trial, _)| trial.cell).min_by_key(|&cell| plan.cost(cell));
    let due = backlog.jobs.iter().filter(|job| job.variants(plan).any(|own| own.method == *method));
    let cells: BTreeSet<usize> = due.map(|job| job.trial.cell).chain(cheapest).collect();
    checked.retain(|(trial, _)| cells.contains(&trial.cell));
    checked
}

/// What a spot check finds.
enum Verdict {
    /// The row came out as stored.
    Stands,
    /// The row could not be computed, which says nothing against it.
    Inconclusive,
    /// The row differs in this way, and in the same way twice.
    Changed(String),
    /// The row differs each time that it is computed.
    Unrepeatable,
}

/// Computes a `stored` row again, and a second time if it differs.
fn spot_check(harness: &Harness, id: TrialId, stored: Row) -> Verdict {
    let Ok(sample) = Sample::draw(harness, id) else { return Verdict::Inconclusive };
    let trial = Trial::new(harness, id, &sample);
    // A failure, such as a timeout, says nothing against a stored result.
    let again = || {
        Some(Attempt::new(&trial, &stored.key.variant()).outcome)
            .filter(|row: &Outcome| row.any_failure().is_none())
    };
    let Some(first) = again() else { return Verdict::Inconclusive };
    let Some(difference) = stored.outcome.difference_to(&first) else {
        return Verdict::Stands;
    };
    // In another process, since a script may draw random numbers as it loads.
    if let Some(key) = stored.key.estimator.key() {
        harness.restart(&key);
    }
    match again().and_then(|second| first.difference_to(&second)) {
        Some(_) => Verdict::Unrepeatable,
        None => Verdict::Changed(difference),
    }
}

/// Refuses a `[figure]` or a `[table]` that names a column which its measure does not return.
///
/// Only a call can tell the columns, so unless the `kept` rows have them all, the rows of the cheapest
/// trial that is due are computed, until they do.
pub fn check_named_columns(
    harness: &Harness,
    backlog: &Backlog,
    kept: &[Row],
) -> Result<(), Problem> {
    let plan = harness.plan;
    let mut outcomes: Vec<Outcome> = Vec::new();
    let cheapest = backlog.jobs.iter().min_by_key(|job| plan.cost(job.trial.cell));
    if let Some(job) = cheapest.filter(|_| !has_named_columns(&plan.config, outcomes_of(kept))) {
        // A draw that fails will fail its rows, with its own message.
        let Ok(sample) = Sample::draw(harness, job.trial) else { return Ok(()) };
        let trial = Trial::new(harness, job.trial, &sample);
        for variant in job.variants(plan) {
            outcomes.push(Attempt::new(&trial, variant).outcome);
            if has_named_columns(&plan.config, outcomes_of(kept).chain(&outcomes)) {
                break;
            }
        }
    }
    // The method that failed may be the very one that has the column.
    if outcomes.iter().any(|outcome| outcome.any_failure().is_some()) {
        return Ok(());
    }
    require_named_columns(&plan.config, outcomes_of(kept).chain(&outcomes))
}

/// The outcomes of some rows.
fn outcomes_of<'a>(rows: &'a [Row]) -> impl Iterator<Item = &'a Outcome> + Clone {
    rows.iter().map(|row| row.outcome)
}

/// Whether these `outcomes` have every column of the user's measures that the config names.
fn has_named_columns<'a>(config: &Sweep, outcomes: impl Iterator<Item = &'a Outcome>) -> bool {
    let mut missing: Vec<String> = (config.named_metrics())
        .filter_map(|(_, name)| config.metric_called(name))
        .filter_map(|metric| metric.measure.map(|_| metric.name))
        .collect();
    let mut columns =
        outcomes.flat_map(|row| &row.origin.own_measures).flat_map(|own| &own.columns);
    while !missing.is_empty()
        && let Some(column) = columns.next()
    {
        missing.retain(|name| name != column);
    }
    missing.is_empty()
}

/// Refuses a column that the config names, if its measure has returned only others in these `outcomes`.
pub fn require_named_columns<'a>(
    config: &Sweep,
    outcomes: impl Iterator<Item = &'a Outcome> + Clone,
) -> Result<(), Problem> {
    for (key, name) in config.named_metrics() {
        let Some(metric) = config.metric_called(name) else { continue };
        let Some(measure) = &metric.measure else { continue };
        let measured = outcomes.clone().filter_map(|outcome| outcome.measured_by(measure));
        let columns: BTreeSet<&str> =
            measured.flat_map(|own| &own.columns).map(String::as_str).collect();
        if !columns.is_empty() && !columns.contains(&*metric.name) {
            let choices = suggestion(name, &Vec::from_iter(columns));
            return Err(Problem::new(
                key,
                format!("the measure `{measure}` returns no `{name}`. {choices}"),
            ));
        }
    }
    Ok(())
}

/// The first row in each cell with its trial, of `rows` in the order of the table.
fn first_in_each_cell<'a>(
    harness: &Harness,
    rows: impl Iterator<Item = &'a Row<'a>>,
) -> Vec<(TrialId, Row<'a>)> {
    let mut firsts: Vec<Row> = rows.copied().collect();
    firsts.dedup_by(|row, earlier| row.key.at == earlier.key.at);
    firsts.into_iter().filter_map(|row| Some((harness.plan.trial_of(row.key)?, row))).collect()
}
