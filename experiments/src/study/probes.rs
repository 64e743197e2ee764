//! Checks of the columns that a config names and a program returns. Only a call can tell those, so a
//! run makes a few calls before its first trial.

use std::collections::BTreeSet;

use super::{Attempt, Harness, Outcome, Row, Sample, Trial, TrialId};
use crate::config::{NamedColumn, Problem, Sweep, suggestion};

/// Refuses a config that names a column which its measure, or a power study's script, does not return.
/// The `kept` rows may show that there is one.
pub fn check_columns(harness: &Harness, kept: &[Row]) -> Result<(), Problem> {
    check_tables_of_cases(harness)?;
    check_columns_of_measures(harness, kept)
}

/// Draws one sample of each case that has a script, and looks for the case's columns in its table.
fn check_tables_of_cases(harness: &Harness) -> Result<(), Problem> {
    let plan = harness.plan;
    let Some(power) = &plan.config.power else { return Ok(()) };
    // Such a study has a cell for each case, in order.
    for (cell, case) in power.cases.iter().enumerate().filter(|(_, case)| case.program().is_some())
    {
        // A draw that fails will fail its rows, with its own message.
        let Ok(sample) = Sample::draw(harness, TrialId { cell, number: 0 }) else { continue };
        let refusal = |cause: String| Problem::new(format!("power.cases[{cell}]"), cause);
        let table = sample.table.ok_or_else(|| {
            refusal("its script returns no `table`; give one with a row for each graph".into())
        })?;
        let known = Vec::from_iter(table.header.iter().map(String::as_str));
        if let Some(name) = case.columns().find(|name| !known.contains(&name.as_str())) {
            let choices = suggestion(name, &known);
            return Err(refusal(format!("its script's table has no column `{name}`. {choices}")));
        }
    }
    Ok(())
}

/// Computes the rows of each cell's first trial, from the cheapest on, until every named column of a
/// measure has shown. Mostly the first row has them all.
fn check_columns_of_measures(harness: &Harness, kept: &[Row]) -> Result<(), Problem> {
    let plan = harness.plan;
    let kept = || kept.iter().map(|row| row.outcome);
    let mut missing = missing_columns(&plan.config, kept());
    let mut outcomes = Vec::new();
    let mut cells = Vec::from_iter(0..plan.cells.len());
    cells.sort_by_key(|&cell| plan.cost(cell));
    for id in cells.into_iter().map(|cell| TrialId { cell, number: 0 }) {
        if missing.is_empty() {
            return Ok(());
        }
        // Whatever fails may be the very thing that has the column, and will have its own message.
        let Ok(sample) = Sample::draw(harness, id) else { return Ok(()) };
        let trial = Trial::new(harness, id, &sample);
        for variant in &plan.variants {
            let outcome = Attempt::new(&trial, variant).outcome;
            missing.retain(|name| !has_column(&outcome, name));
            if missing.is_empty() || outcome.any_failure().is_some() {
                return Ok(());
            }
            outcomes.push(outcome);
        }
    }
    let remedy = "If only later trials give it, run without naming it, and then use `plot`";
    require_named_columns(&plan.config, kept().chain(&outcomes))
        .map_err(|problem| problem.followed_by(remedy))
}

/// Whether one of the user's measures returned the column `name` for a row.
fn has_column(outcome: &Outcome, name: &String) -> bool {
    outcome.origin.own_measures.iter().any(|measured| measured.columns.contains(name))
}

/// The columns of the user's measures that the config names, and none of these `outcomes` has.
fn missing_columns<'a>(
    config: &Sweep,
    outcomes: impl Iterator<Item = &'a Outcome>,
) -> BTreeSet<String> {
    let mut missing: BTreeSet<String> =
        config.shown_columns().into_iter().map(|named| named.column).collect();
    outcomes.for_each(|outcome| missing.retain(|name| !has_column(outcome, name)));
    missing
}

/// Refuses a column that the config names, if its measure has returned only others in these `outcomes`.
pub fn require_named_columns<'a>(
    config: &Sweep,
    outcomes: impl Iterator<Item = &'a Outcome> + Clone,
) -> Result<(), Problem> {
    for NamedColumn { key, measure, column } in config.shown_columns() {
        let measured = outcomes.clone().filter_map(|outcome| outcome.measured_by(&measure));
        let known: BTreeSet<&str> =
            measured.flat_map(|own| &own.columns).map(String::as_str).collect();
        if !known.is_empty() && !known.contains(&*column) {
            let choices = suggestion(&column, &Vec::from_iter(known));
            let cause = format!("the measure `{measure}` returns no `{column}`. {choices}");
            return Err(Problem::new(key, cause));
        }
    }
    Ok(())
}
