//! A sweep: its plan, and its tables, figures and report.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use barycentre_analysis::memory;
use barycentre_analysis::words::{counted, first_few, percent, significant};
use barycentre_workers::Program;

use super::page::Page;
use super::text_table::{Entry, TextTable};
use crate::config::metric::MSE;
use crate::config::{AxisValue, Cell, Metric};
use crate::console::say;
use crate::figures::{self, Figure};
use crate::store::Manifest;
use crate::study::{MODEL, Plan, Shard};
use crate::summary::{Ratio, STATISTICS, Summary, typical_name};

/// Prints what a run would do.
pub fn plan(name: &str, out: &Path, plan: &Plan, shard: Option<Shard>) -> Result<()> {
    let all_trials = plan.trials(shard);
    let mut table = TextTable::new(["cell", "trials", "edges a graph", "memory a trial"]);
    for trials in all_trials.chunk_by(|a, b| a.cell == b.cell) {
        let cell = trials[0].cell;
        table.rows.push(vec![
            Entry::text(&plan.cells[cell]),
            Entry::plain(trials.len()),
            match plan.inputs.scripts.get(MODEL) {
                Some(_) => Entry::plain("unknown"),
                None => Entry::plain(format_args!("up to {:.0}", plan.edges[cell])),
            },
            Entry::plain(memory::show(plan.bytes(cell))),
        ]);
    }
    let (trials, estimators) =
        (counted(all_trials.len(), "trial"), counted(plan.config.estimators.len(), "estimator"));
    say(format_args!("{name}: {trials}, {estimators}, into {}\n{table}", out.display()))?;
    let would_start = |(key, program): (String, Program)| {
        say(format_args!("{key}: a run would start {}", program.words().join(" ")))
    };
    plan.config.programs().into_iter().try_for_each(would_start)
}

/// The `tables` of trials, by their names, and all that follows from them.
pub fn page(
    manifest: &Manifest,
    summary: &Summary,
    tables: Vec<(&str, Vec<u8>)>,
    pictures: Vec<Figure>,
) -> Result<Page> {
    let (plan, config) = (summary.plan, &summary.plan.config);
    let mut page = Page::new(config.figure.title.as_ref().unwrap_or(&manifest.name));
    page.print(&manifest.name);
    tables.into_iter().for_each(|(name, table)| page.outputs.add(name, table));
    // A run has printed these before its first trial.
    config.doubts(&plan.cells).iter().for_each(|doubt| page.report.warning(doubt));

    let size =
        format!("{} of {}", counted(plan.cells.len(), "cell"), counted(config.trials, "trial"));
    page.report.paragraph(&format!("A Monte Carlo sweep: {size}, from seed {}.", config.seed));
    if let Some(shard) = manifest.shard {
        page.warnings(&[format!(
            "these numbers are of shard {shard} alone; merge the shards before you quote one"
        )]);
    }
    page.figures(
        &figures::sweep::figures(summary).into_iter().chain(pictures).collect::<Vec<_>>(),
    )?;

    summary.conclusion().iter().for_each(|sentence| page.report.answer(sentence));
    let metric = &summary.main.name;
    page.report.heading("Summary");
    page.report.paragraph(&format!(
        "The mean of {metric} with its standard error, and the median and quartiles."
    ));
    page.study_table("summary", &summary.data_table(), &summary_table(summary))?;
    held_out(summary, &mut page);
    summary.slope_sentences().iter().for_each(|sentence| page.sentence(sentence));

    if let [first, _, ..] = &config.estimators[..] {
        let ratios = summary.ratios();
        page.report.heading("Estimators in pairs");
        page.print("");
        page.sentence(&format!(
            "The median ratio of {metric} to that of {}, on the same graphs:",
            first.name()
        ));
        page.study_table("ratios", &summary.ratio_table(&ratios), &ratio_table(plan, &ratios))?;
    }

    page.warnings(&summary.warnings());
    let mixed = manifest.dependencies.mixed_versions();
    if !mixed.is_empty() {
        page.warnings(&[format!(
            "the rows are of different versions: {}. --fresh computes them all with today's",
            first_few(&mixed)
        )]);
    }
    Ok(page)
}

/// What errors against the mean of held-out graphs can and cannot say.
fn held_out(summary: &Summary, page: &mut Page) {
    let Some(data) = &summary.plan.inputs.data else { return };
    let mut least = BTreeMap::new();
    for group in &summary.groups {
        if let Some(errors) = group.distribution(summary.plan.metric(MSE)) {
            let error = least.entry(group.cell.samples).or_insert(f64::INFINITY);
            *error = errors.mean().min(*error);
        }
    }
    let part = |(drawn, error): (usize, f64)| {
        let [noise, relative] = data.held_out_noise(drawn);
        let share = if error > 0.0 { (noise / error).min(1.0) } else { 0.0 };
        format!("at T = {drawn}, {} ({})", significant(relative, 2), percent(share))
    };
    page.sentence(&format!(
        "Each trial draws T of {} graphs, and is scored against the mean of the rest. That mean's own \
         noise is in every error. As relative_mse, and as a share of the least mean error, it is: {}.",
        data.graphs,
        least.into_iter().map(part).collect::<Vec<_>>().join("; ")
    ));
    page.sentence(
        "Trials share graphs, so standard errors and intervals describe splits of this one data set, \
         and not what another data set would give.",
    );
    summary.copies().iter().for_each(|copies| page.sentence(&format!("{copies}.")));
    let credit = summary.plan.config.data.iter().flat_map(|data| &data.credit);
    data.read_as.iter().chain(credit).for_each(|line| page.sentence(line));
    page.warnings(&data.warnings);
}

/// Those of a cell's axes that are among `keys`, and its values on them.
fn shown<'a>(cell: &'a Cell, keys: &[&str]) -> (Vec<&'a str>, Vec<Entry>) {
    let entry = |value: AxisValue| {
        if value.number().is_some() { Entry::plain(value) } else { Entry::text(value) }
    };
    cell.axes()
        .into_iter()
        .filter(|axis| keys.contains(&axis.0))
        .map(|(key, value)| (key, entry(value)))
        .unzip()
}

/// The keys that a reader needs to tell the cells apart.
fn keys(plan: &Plan) -> Vec<&str> {
    [plan.varying_axes(), vec![plan.x_axis()]].concat()
}

/// The columns that a reader wants: the keys that vary, the main metric, and the drawn ones.
fn summary_table(summary: &Summary) -> TextTable {
    let (plan, main, keys) = (summary.plan, summary.main, keys(summary.plan));
    let extra: Vec<&Metric> =
        summary.metrics().into_iter().filter(|&metric| metric != main).collect();
    let mut table = TextTable::new(shown(&plan.cells[0], &keys).0);
    let mean = format!("mean {}", main.name);
    table.header.extend(
        ["estimator", "ok", "failed", &mean, "std err", "median", "q1", "q3"].map(String::from),
    );
    table.header.extend(extra.iter().map(|&metric| typical_name(metric).replacen('_', " ", 1)));
    table.header.extend(plan.config.timings.then(|| "seconds".into()));
    for group in &summary.groups {
        let mut row = shown(group.cell, &keys).1;
        row.extend([
            Entry::text(group.estimator.name()),
            Entry::plain(group.successes()),
            Entry::plain(group.failures()),
        ]);
        let values = group.distribution(main);
        row.extend(
            STATISTICS.map(|(_, statistic)| Entry::Scientific(values.as_ref().and_then(statistic))),
        );
        row.extend(extra.iter().map(|&metric| {
            let entry = if metric.is_share { Entry::decimal } else { Entry::Scientific };
            entry(group.typical(metric))
        }));
        let seconds = || Entry::Scientific(group.seconds().map(|seconds| seconds.median()));
        row.extend(plan.config.timings.then(seconds));
        table.rows.push(row);
    }
    table
}

fn ratio_table(plan: &Plan, ratios: &[Ratio]) -> TextTable {
    let keys = keys(plan);
    let mut table = TextTable::new(shown(&plan.cells[0], &keys).0);
    table.header.extend(["estimator", "pairs", "median ratio", "95% interval"].map(String::from));
    let number = |value: f64| significant(value, 3);
    for ratio in ratios {
        let interval = ratio.interval.map(|ends| ends.map(number).join(" to "));
        let mut row = shown(ratio.cell, &keys).1;
        row.extend([Entry::text(ratio.estimator.name()), Entry::plain(ratio.pairs)]);
        row.extend(
            [ratio.median.map(number), interval]
                .map(|text| Entry::plain(text.as_deref().unwrap_or("-"))),
        );
        table.rows.push(row);
    }
    table
}
