//! `barycentre replay DIR`

use anyhow::{Result, bail};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::refuse;

use crate::cli::ReplayArgs;
use crate::config::{Method, Metric};
use crate::console::{say, warn};
use crate::present;
use crate::store::{Folder, Kind, StoredSweep};
use crate::study::{Harness, Outcome, Plan, Row, Trial};

pub fn replay(args: &ReplayArgs, budget: Budget) -> Result<()> {
    let stored = StoredSweep::open(&args.folder, &[], budget)?;
    stored.manifest.warn_of_other_algorithm();
    let (plan, rows) = (&stored.plan, stored.rows()?);
    let row = select(args, &rows, plan.main_metric(&rows))?;
    let cell = plan.cells.iter().position(|cell| std::ptr::eq(cell, row.cell)).unwrap_or(0);
    budget.require("this trial", plan.bytes(cell), "use a larger machine")?;
    let name = format!("replay-{}", row.key).replace(" = ", "").replace(", ", "-").replace(' ', "");
    let out = args.out.clone().unwrap_or_else(|| args.folder.join(name));
    if args.out.is_some() && out.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        refuse!("{} is not empty; choose another --out", out.display());
    }

    let method = &row.key.estimator;
    let today = with_todays_files(&stored, method, budget)?;
    let harness = Harness::start(&today, std::slice::from_ref(method));
    let harness = harness.map_err(|problem| stored.source.explain(&problem))?;
    let trial = Trial::draw(&harness, row.cell, row.key.trial)?;
    let clustering = trial.cluster(method);
    let (outcome, answer) = trial.attempt(method, &clustering);
    outcome
        .failure
        .iter()
        .for_each(|cause| warn(format_args!("there is no fit to picture: {cause}")));
    let fitted = clustering.as_ref().ok().map(|(aligned, _)| aligned).zip(answer.as_ref());
    present::replay::write(&Folder::open(&out, Kind::Fit)?, &trial, fitted, row, &outcome)?;
    let change = match [row.outcome.algorithm, outcome.algorithm] {
        _ if row.outcome.script != outcome.script => {
            Some("an earlier version of its script".into())
        }
        [then, now] => {
            (then != now).then(|| format!("its algorithm {then}, and this is algorithm {now}"))
        }
    };
    if let Some(change) = change {
        let agrees = row.outcome.agrees_with(&outcome);
        return say(format_args!(
            "{method} has changed: the stored row is from {change}. The graphs are the same, and the \
             replay {}. Run the config again to update those rows",
            if agrees { "matches it all the same" } else { "differs from it" }
        ));
    }
    if !row.outcome.agrees_with(&outcome) {
        bail!(
            "the replay differs from the stored row, which came from {}",
            stored.manifest.provenance
        );
    }
    let outcome = Outcome { seconds: row.outcome.seconds, ..outcome };
    let closeness = if outcome == *row.outcome { "exactly" } else { "up to rounding" };
    say(format_args!("the replay matches the stored row {closeness}"))
}

/// The stored study's plan for one method, if its files still give the same graphs.
fn with_todays_files(stored: &StoredSweep, method: &Method, budget: Budget) -> Result<Plan> {
    let only = [format!("estimators=[\"{method}\"]")];
    let today = Plan::of(&stored.source.clone().with_overrides(&only)?, budget)?;
    let population = |plan: &Plan| {
        let data = plan.inputs.data.as_ref().map(|data| data.sha256.clone());
        (data, plan.inputs.scripts.get("model").cloned())
    };
    if population(&today) != population(&stored.plan) {
        refuse!(
            "the model's script or the data have changed since {} was run, so its graphs cannot be \
             drawn again; restore them, or run the config again",
            stored.folder.display()
        );
    }
    Ok(today)
}

/// Among the rows that the flags allow, a failed one, or else the one with the largest error.
fn select<'a>(args: &ReplayArgs, rows: &'a [Row<'a>], metric: Metric) -> Result<&'a Row<'a>> {
    let counts = [("n", args.n), ("blocks", args.blocks), ("samples", args.samples)];
    let mut wanted: Vec<(&str, String)> =
        counts.into_iter().filter_map(|(key, value)| Some((key, value?.to_string()))).collect();
    for text in &args.others {
        let Some((key, value)) = text.split_once('=') else {
            refuse!("--where {text}: write KEY=VALUE")
        };
        let value = value.trim();
        wanted.push((
            key.trim(),
            value.parse::<f64>().map_or(value.into(), |number| number.to_string()),
        ));
    }
    let estimator = args.estimator.clone().map(Method::from);
    let is_wanted = |row: &&Row| {
        args.trial.is_none_or(|trial| trial == row.key.trial)
            && estimator.as_ref().is_none_or(|estimator| *estimator == row.key.estimator)
            && wanted
                .iter()
                .all(|(key, value)| row.cell.axis(key).is_some_and(|own| own.to_string() == *value))
    };
    let badness = |row: &Row| row.value(metric).unwrap_or(f64::INFINITY);
    match rows.iter().filter(is_wanted).max_by(|a, b| badness(a).total_cmp(&badness(b))) {
        Some(row) => Ok(row),
        None => refuse!(
            "{} has no such row; its summary.csv lists the cells, and trials count from 0",
            args.folder.display()
        ),
    }
}
