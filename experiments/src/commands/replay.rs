//! `barycentre replay DIR`

use anyhow::{Result, bail};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;
use barycentre_analysis::words::first_few;

use super::sweeps::changes_since;
use crate::cli::ReplayArgs;
use crate::config::{AxisValue, Cell, Method};
use crate::console::say;
use crate::present;
use crate::store::{Folder, Kind, StoredSweep};
use crate::study::{Attempt, Harness, Linked, Outcome, Plan, Row, RowChecker, Sample, Trial};

/// Computes one stored row again, saves its graphs and its estimate, and says whether it agrees.
pub fn replay(args: &ReplayArgs, linked: &Linked, budget: Budget) -> Result<()> {
    let stored = StoredSweep::open(&args.folder, &[], budget)?;
    stored.manifest.warn_of_other_algorithm();
    let rows = stored.rows()?;
    let row = *select(args, &rows, stored.plan.main_metric(&rows))?;
    let out = args.out.clone().unwrap_or_else(|| args.folder.join(folder_name(row)));
    if args.out.is_some() && out.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        refuse!("{} is not empty; choose another --out", out.display());
    }

    let method = &row.key.estimator;
    let plan = Plan::for_one_method(&stored.plan, method, linked, budget)
        .map_err(|problem| stored.source.explain(&problem))?;
    let Some(id) =
        plan.trial_of(row.key).filter(|_| has_the_population_of(&plan, &stored.plan, row.cell))
    else {
        refuse!(
            "the model's script or the data have changed since {} was run, so its graphs cannot be \
             drawn again; restore them, or run the config again",
            stored.folder.display()
        );
    };
    budget.require("this trial", plan.bytes(id.cell), "use a larger machine")?;
    let harness = Harness::start(&plan).map_err(|problem| stored.source.explain(&problem))?;
    let attempt = match Sample::draw(&harness, id) {
        Ok(sample) => {
            let trial = Trial::new(&harness, id, &sample);
            if row.outcome.graphs.as_ref().is_some_and(|stored| *stored != trial.digest) {
                let changes = changes_since(&stored.manifest, &harness);
                bail!(
                    "the replay differs from the stored row, as the model now draws other graphs{}",
                    possible_causes(&changes)
                );
            }
            let attempt = Attempt::new(&trial, &row.key.variant());
            present::replay::write(
                &mut Folder::open(&out, Kind::Replay)?,
                &trial,
                method,
                attempt.answer.as_ref(),
            )?;
            attempt
        }
        Err(error) => Attempt::failed(Outcome::default(), &error),
    };
    present::replay::print(&plan, id, row, &attempt)?;
    report_agreement(&stored, &harness, row, &attempt.outcome)
}

/// The name of the folder for a replay of `row`, such as `replay-n100-blocks4-samples1-trial0-soules`.
/// Nothing in a user's text can make a path of it.
fn folder_name(row: Row) -> String {
    let name = format!("replay-{row}").replace(" = ", "").replace(", ", "-").replace(" (", "-");
    name.replace(|c: char| !c.is_alphanumeric() && !"-_.".contains(c), "")
}

/// Whether two plans draw the graphs of `cell` from the same model's script and the same data.
fn has_the_population_of(plan: &Plan, other: &Plan, cell: &Cell) -> bool {
    let data = |plan: &Plan| plan.inputs.data.as_ref().map(|data| data.sha256.clone());
    let model = cell.model_key();
    data(plan) == data(other) && plan.inputs.scripts.get(&model) == other.inputs.scripts.get(&model)
}

/// Says whether the `replayed` row is the stored one. Only a difference with no known cause is an error.
fn report_agreement(
    stored: &StoredSweep,
    harness: &Harness,
    row: Row,
    replayed: &Outcome,
) -> Result<()> {
    let difference = row.outcome.difference_to(replayed);
    let staleness = RowChecker::new(harness.plan, &harness.loaded).why_stale(row);
    match (staleness, difference) {
        (Some(reason), difference) if !(row.has_failed() && difference.is_none()) => {
            say(format_args!(
                "for {}, {}, and the replay {}. Run the config again to update those rows",
                row.key.estimator,
                reason.clause(),
                if difference.is_none() {
                    "matches the stored row all the same"
                } else {
                    "differs from the stored row"
                }
            ))
        }
        (_, Some(difference)) => bail!(
            "the replay differs from the stored row, which came from {}: {difference}{}",
            stored.manifest.provenance,
            possible_causes(&changes_since(&stored.manifest, harness))
        ),
        (_, None) => {
            let closeness =
                if replayed.scores == row.outcome.scores { "exactly" } else { "up to rounding" };
            say(format_args!("the replay matches the stored row {closeness}"))
        }
    }
}

/// The end of a message, which lists the `changes` that may have caused a difference.
fn possible_causes(changes: &[String]) -> String {
    if changes.is_empty() {
        String::new()
    } else {
        format!(". Since it was stored, {}", first_few(changes))
    }
}

/// The keys and the options that the flags fix, each with its value as it was typed.
fn wanted_values(args: &ReplayArgs) -> Result<Vec<(&str, String)>> {
    let counts = [("n", args.n), ("blocks", args.blocks), ("samples", args.samples)];
    let mut wanted: Vec<(&str, String)> =
        counts.into_iter().filter_map(|(key, value)| Some((key, value?.to_string()))).collect();
    for text in &args.others {
        let Some((key, value)) = text.split_once('=') else {
            refuse!("--where {text}: write KEY=VALUE")
        };
        wanted.push((key.trim(), value.trim().into()));
    }
    Ok(wanted)
}

/// Whether `typed` stands for this `value`.
fn is_typed_as(value: &AxisValue, typed: &str) -> bool {
    value.to_string() == typed || value.number().is_some_and(|number| typed.parse() == Ok(number))
}

/// Among the rows that the flags allow, a failed one, or one in which a measure has failed, or else the
/// one with the largest error or p-value.
fn select<'a>(args: &ReplayArgs, rows: &'a [Row<'a>], metric: &str) -> Result<&'a Row<'a>> {
    let wanted = wanted_values(args)?;
    let estimator = args.estimator.clone().map(Method::from);
    let allowed = rows.iter().filter(|row| {
        args.trial.is_none_or(|trial| trial == row.key.trial)
            && estimator.as_ref().is_none_or(|estimator| *estimator == row.key.estimator)
            && wanted.iter().all(|(key, typed)| {
                let value = row.cell.axis(key).or_else(|| row.key.options.get(key));
                value.is_some_and(|value| is_typed_as(&value, typed))
            })
    });
    let has_failed = |row: &Row| (row.has_failed(), row.outcome.any_failure().is_some());
    let badness = |row: &Row| row.value(metric).unwrap_or(f64::INFINITY);
    match allowed
        .max_by(|a, b| has_failed(a).cmp(&has_failed(b)).then(badness(a).total_cmp(&badness(b))))
    {
        Some(row) => Ok(row),
        None => refuse!(
            "{} has no such row; its summary.csv lists the cells, and trials count from 0",
            args.folder.display()
        ),
    }
}
