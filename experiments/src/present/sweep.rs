//! A sweep: its plan, and its tables, figures and report.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
use barycentre_analysis::memory;
use barycentre_analysis::result_table::{Column, ResultTable, Style, latex};
use barycentre_analysis::words::{counted, first_few, percent, significant};

use super::page::Page;
use super::power;
use crate::config::Metric;
use crate::config::metric::MSE;
use crate::console::say;
use crate::figures::{self, Figure};
use crate::store::Manifest;
use crate::study::{HeldOutNoise, Plan, Shard, TrialId};
use crate::summary::{Centre, Summary};

/// Prints what a run would do: its trials cell by cell, and the programs that it would start.
pub fn plan(name: &str, out: &Path, plan: &Plan, shard: Option<Shard>) -> Result<()> {
    let all_trials = plan.trials(shard);
    let table = plan_table(plan, &all_trials);
    let trials = counted(all_trials.len(), "trial");
    let estimators = counted(plan.config.estimators.len(), "estimator");
    let settings = match plan.variants.len() {
        count if count > plan.config.estimators.len() => format!(" in {count} settings"),
        _ => String::new(),
    };
    say(format_args!("{name}: {trials}, {estimators}{settings}, into {}\n{table}", out.display()))?;
    for (key, program) in plan.config.programs() {
        say(format_args!("{key}: a run would start {}", program.words().join(" ")))?;
    }
    Ok(())
}

/// A row for each cell that has some of the `trials`, with their number and their size.
fn plan_table(plan: &Plan, trials: &[TrialId]) -> ResultTable {
    let by_cell = || trials.chunk_by(|a, b| a.cell == b.cell);
    let cells = || by_cell().map(|trials| trials[0].cell);
    let edges = cells().map(|cell| match plan.is_drawn_by_program(&plan.cells[cell]) {
        true => "unknown".into(),
        false => format!("up to {:.0}", plan.edges[cell]),
    });
    let bytes = cells().map(|cell| memory::show(plan.bytes(cell)));
    ResultTable::new([
        Column::texts("cell", cells().map(|cell| &plan.cells[cell])),
        Column::counts("trials", by_cell().map(<[_]>::len)),
        Column::texts("edges a graph", edges).styled(Style::Quantity),
        Column::texts("memory a trial", bytes).styled(Style::Quantity),
    ])
}

/// The page of a sweep: the Parquet `tables` of trials under their file names, the summary, the
/// figures with the `pictures` of one trial, and the warnings.
pub fn page(
    manifest: &Manifest,
    summary: &Summary,
    tables: Vec<(&str, Vec<u8>)>,
    pictures: Vec<Figure>,
) -> Result<Page> {
    let plan = summary.plan;
    let config = &plan.config;
    let mut page = Page::new(config.figure.title.as_ref().unwrap_or(&manifest.name));
    page.print(&manifest.name);
    tables.into_iter().for_each(|(name, table)| page.outputs.add(name, table));
    // A run has printed these before its first trial.
    config.doubts(&plan.cells).iter().for_each(|doubt| page.report.warning(doubt));

    if let Some(shard) = manifest.shard {
        page.warnings(&[format!(
            "these numbers are of shard {shard} alone; merge the shards before you quote one"
        )]);
    }
    match &config.power {
        Some(power) => power::fill(&mut page, summary, power)?,
        None => {
            let cells = counted(plan.cells.len(), "cell");
            let trials = counted(config.trials, "trial");
            page.report.paragraph(&format!(
                "A Monte Carlo sweep: {cells} of {trials}, from seed {}.",
                config.seed
            ));
            page.figures(&Vec::from_iter(
                figures::sweep::figures(summary).into_iter().chain(pictures),
            ))?;
            summary.conclusion().iter().for_each(|sentence| page.report.answer(sentence));
            add_summaries(summary, &mut page)?;
            add_pairs(summary, &mut page)?;
            add_paper_table(summary, &mut page);
        }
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

/// Adds the statistics of each method in each cell. The terminal has one table of the built-in metrics
/// and one for each of the user's own. The report has one for each, with every standard error.
fn add_summaries(summary: &Summary, page: &mut Page) -> Result<()> {
    let table = summary.table();
    page.table_files("summary", &table)?;
    page.print(table);
    page.report.heading("Summary");
    page.report.paragraph(
        "Each statistic is of the trials that have a score, and has its Monte Carlo standard error in \
         brackets. The quartiles are q1 and q3.",
    );
    for metric in summary.reported_metrics() {
        let table = summary.table_with_errors(&metric);
        let name = &metric.name;
        page.report.paragraph(&format!("`{name}`"));
        page.report.table(&table);
        if metric.measure.is_some() {
            page.print(format_args!("\n{name}, with standard errors in brackets:\n{table}"));
            page.outputs.add(format!("summary_{name}.tex"), table.latex());
        }
    }
    if summary.plan.config.timings {
        page.report.paragraph("Seconds for one estimate");
        page.report.table(&summary.table_of_times());
    }
    add_held_out_remarks(summary, page);
    summary.slope_sentences().iter().for_each(|sentence| page.sentence(sentence));
    Ok(())
}

/// Adds each method's ratio to the first, and which two cannot be told apart, if there are several.
fn add_pairs(summary: &Summary, page: &mut Page) -> Result<()> {
    let [first, _, ..] = &summary.plan.variants[..] else { return Ok(()) };
    let lead = |metric: &Metric| {
        format!("The median ratio of {} to that of {first}, on the same graphs:", metric.name)
    };
    page.report.heading("Estimators in pairs");
    page.print("");
    page.sentence(&lead(&summary.main));
    page.study_table("ratios", &summary.ratio_table())?;
    for metric in summary.own_metrics() {
        let table = summary.ratio_table_of(metric);
        page.report.paragraph(&lead(metric));
        page.report.table(&table);
        page.outputs.add(format!("ratios_{}.tex", metric.name), table.latex());
    }
    if summary.own_metrics().next().is_some() {
        page.report.paragraph(
            "A measure of yours has no ratio where one of its scores is negative, or one of the first method's is 0.",
        );
    }
    add_ties(summary, page);
    Ok(())
}

/// Adds the pairs of methods that cannot be told apart, by each statistic that is drawn or tabled.
fn add_ties(summary: &Summary, page: &mut Page) {
    let drawn = summary.drawn_metrics().into_iter();
    let mut shown: Vec<(Centre, Metric)> =
        drawn.map(|metric| (summary.drawn_centre(&metric), metric)).collect();
    let tabled = summary.tabled_metric().map(|metric| (Centre::Mean, metric));
    shown.extend(tabled.filter(|tabled| !shown.contains(tabled)));
    page.report.heading("Methods that cannot be told apart");
    page.report.paragraph(
        "Two methods are told apart if their scores on the same graphs differ at the 5% level: by the paired \
         t-test for means, and by the sign test for medians, which needs six trials. There is no correction \
         for the number of pairs. More trials may separate those that are listed.",
    );
    for (centre, metric) in &shown {
        let Some(of_the_best) = summary.ties_with_the_best(metric, *centre) else { continue };
        page.print(of_the_best);
        let table = summary.ties_table(metric, *centre);
        let statistic = format!("By the {} of `{}`", centre.name(), metric.name);
        if table.row_count() == 0 {
            page.report
                .paragraph(&format!("{statistic}, every two that have scores can be told apart."));
        } else {
            page.report.paragraph(&format!("{statistic}:"));
            page.report.table(&table);
        }
    }
}

/// Adds `table.tex`, if the config asks for it.
fn add_paper_table(summary: &Summary, page: &mut Page) {
    let Some(metric) = summary.tabled_metric() else { return };
    let planned = summary.plan.trial_count();
    let caveat = (summary.trial_count() < planned)
        .then(|| format!("Unfinished: {} of {planned} trials.", summary.trial_count()));
    let text = summary.paper_table(&metric, caveat.as_deref());
    let foreign: BTreeSet<char> =
        text.chars().filter(|&letter| !latex::suits_pdflatex(letter)).collect();
    if !foreign.is_empty() {
        page.warnings(&[format!(
            "table.tex has letters that pdfLaTeX may not know ({}); compile it with LuaLaTeX or XeLaTeX and a \
             font that has them, or give other figure.labels",
            String::from_iter(foreign)
        )]);
    }
    page.outputs.add("table.tex", text);
}

/// In a study of real graphs, adds what errors against the mean of held-out graphs can and cannot
/// say, and how the graphs were read.
fn add_held_out_remarks(summary: &Summary, page: &mut Page) {
    let Some(data) = &summary.plan.inputs.data else { return };
    let mut noise_by_size = Vec::new();
    for (drawn, error) in least_mean_errors(summary) {
        let HeldOutNoise { mse, relative_mse } = data.held_out_noise(drawn);
        let share = if error > 0.0 { (mse / error).min(1.0) } else { 0.0 };
        let relative = significant(relative_mse, 2);
        noise_by_size.push(format!("at T = {drawn}, {relative} ({})", percent(share)));
    }
    page.sentence(&format!(
        "Each trial draws T of {} graphs, and is scored against the mean of the rest. That mean's own \
         noise is in every error. As relative_mse, and as a share of the least mean error, it is: {}.",
        data.graphs,
        noise_by_size.join("; ")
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

/// For each sample size T, the least mean `mse` of any method in any cell.
fn least_mean_errors(summary: &Summary) -> BTreeMap<usize, f64> {
    let mut least = BTreeMap::new();
    for group in &summary.groups {
        if let Some(errors) = group.distribution(MSE) {
            let error = least.entry(group.cell.samples).or_insert(f64::INFINITY);
            *error = errors.mean().min(*error);
        }
    }
    least
}
