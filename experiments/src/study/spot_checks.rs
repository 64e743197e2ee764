//! Spot checks: a few stored rows, computed again before a run builds on the others.
//!
//! Fingerprints cannot see all that a program rests on: a file that compiled code reads, one that
//! has newly appeared, a variable of the environment. Whatever the cause, a program that has changed
//! is unlikely to give a stored row again.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::Result;
use barycentre_analysis::refuse;

use super::{Attempt, Backlog, Harness, Measured, Outcome, Row, Sample, Trial, TrialId};
use crate::config::{Cell, MeasureTable, Method};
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
                "{model} draws {} from the same seed, so no trial could be resumed, \
                 replayed or shared among shards; take all its random numbers from `seed`, and make \
                 its generator inside `draw`",
                other_sample(harness)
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

/// What a sample with another digest has, in words.
fn other_sample(harness: &Harness) -> &'static str {
    if harness.plan.config.power.is_some() { "other graphs or covariates" } else { "other graphs" }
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
            "the model now draws {} for {}, trial {} than those of its stored rows. Either \
             it does not take all its random numbers from `seed`, or something that it uses has \
             changed, such as a package, a variable of the environment, or a file that `depends` \
             should name. Restore that, choose another --out, or start again with --fresh",
            other_sample(harness),
            harness.plan.cells[trial.cell],
            trial.number
        );
    }
    Ok(())
}

/// The methods whose `kept` rows no longer stand, each with the evidence in words.
///
/// Of each method that a program takes part in, one row of each setting is computed again in its
/// cheapest cell, and one row in each cell that is about to get more.
pub fn changed_methods(
    harness: &Harness,
    backlog: &Backlog,
    kept: &[Row],
) -> BTreeMap<Method, String> {
    let mut changed = BTreeMap::new();
    let mut random_measures = BTreeSet::new();
    for method in &harness.plan.config.estimators {
        for (trial, row) in rows_to_check(harness, backlog, kept, method) {
            match spot_check(harness, trial, row, &mut random_measures) {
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
    for name in random_measures {
        warn(format_args!(
            "{} gives another score each time, so its stored scores cannot be checked or replayed; take \
             its random numbers from the global generators, which are seeded for each call, and those of any \
             extras from `seed`",
            MeasureTable::key(&name)
        ));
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
    let mut checked = first_in_each_cell(harness, rows.clone());
    let cheapest = checked.iter().map(|(trial, _)| trial.cell).min_by_key(|&cell| plan.cost(cell));
    let due = backlog.jobs.iter().filter(|job| job.variants(plan).any(|own| own.method == *method));
    let cells: BTreeSet<usize> = due.map(|job| job.trial.cell).collect();
    checked.retain(|(trial, _)| cells.contains(&trial.cell) && Some(trial.cell) != cheapest);

    let mut settings = HashSet::new();
    let each_setting = rows
        .filter(|row| cheapest.is_some_and(|cell| row.key.at == plan.coordinates[cell]))
        .filter(|row| settings.insert(&row.key.options))
        .filter_map(|row| Some((plan.trial_of(row.key)?, *row)));
    each_setting.chain(checked).collect()
}

/// What a spot check finds.
enum Verdict {
    /// The row came out as stored.
    Stands,
    /// The row could not be computed, which says nothing against it.
    Inconclusive,
    /// The row differs in this way, and in the same way each time.
    Changed(String),
    /// The method's estimate differs each time that it is computed.
    Unrepeatable,
}

/// Computes a `stored` row again, and twice more if it differs.
///
/// The estimate and each of the user's measures are judged apart, so that a measure which never
/// repeats itself hides no change in a method. It joins the `random_measures`, which are passed over.
fn spot_check(
    harness: &Harness,
    id: TrialId,
    stored: Row,
    random_measures: &mut BTreeSet<String>,
) -> Verdict {
    let Ok(sample) = Sample::draw(harness, id) else { return Verdict::Inconclusive };
    let trial = Trial::new(harness, id, &sample);
    // A failure, such as a timeout, says nothing against a stored result.
    let again = || {
        Some(Attempt::new(&trial, &stored.key.variant()).outcome)
            .filter(|row: &Outcome| row.failure.is_none())
    };
    let Some(first) = again() else { return Verdict::Inconclusive };
    let of_estimate = stored.outcome.difference_in_estimate(&first);
    let of_measures: Vec<(&String, String)> = (stored.outcome.origin.own_measures.iter())
        .filter(|Measured { name, .. }| !random_measures.contains(name))
        .filter_map(|Measured { name, .. }| {
            Some((name, stored.outcome.difference_in_measure(&first, name)?))
        })
        .collect();
    if of_estimate.is_none() && of_measures.is_empty() {
        return Verdict::Stands;
    }

    // Once more in these processes and once in new ones, as a script may draw random numbers as it loads.
    let mut repeats = Vec::from_iter(again());
    let measures = of_measures.iter().map(|(name, _)| MeasureTable::key(name));
    measures.chain(stored.key.estimator.key()).for_each(|key| harness.restart(&key));
    repeats.extend(again());
    if repeats.iter().any(|repeat| first.difference_in_estimate(repeat).is_some()) {
        return Verdict::Unrepeatable;
    }
    let mut difference = of_estimate;
    for (name, of_measure) in of_measures {
        if repeats.iter().any(|repeat| first.difference_in_measure(repeat, name).is_some()) {
            random_measures.insert(name.clone());
        } else {
            difference.get_or_insert(of_measure);
        }
    }
    difference.map_or(Verdict::Stands, Verdict::Changed)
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
