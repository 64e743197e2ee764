//! One trial of a sweep, run again.

use anyhow::Result;
use barycentre_analysis::BarycentreFile;
use barycentre_analysis::result_table::{Column, ResultTable, Style};
use barycentre_core::Effect;
use barycentre_formats::{write_graph, write_symmetric};
use barycentre_workers::Covariates;

use crate::config::{MeasureTable, Method};
use crate::console::{note, say};
use crate::figures;
use crate::store::{Folder, Outputs, barycentre_json};
use crate::study::{Answer, Attempt, Outcome, Plan, Row, Sample, Trial, TrialId};

/// The most pairs of nodes for which the truth and the estimate are saved. A pair takes 30 bytes.
const MAX_PAIRS: usize = 20_000_000;

/// Prints the seeds, the stored row beside the new one, and why that failed if it did.
pub fn print(plan: &Plan, trial: TrialId, stored: Row, replayed: &Attempt) -> Result<()> {
    say(stored)?;
    if plan.is_drawn_by_program(stored.cell) {
        say(format_args!("{} gets the seed {}", stored.cell.model_key(), plan.model_seed(trial)))?;
    }
    let measures = plan.config.metrics.keys().map(|name| MeasureTable::key(name));
    for key in stored.key.estimator.key().into_iter().chain(measures) {
        say(format_args!("{key} gets the seed {}", plan.seed(trial, &key)))?;
    }
    say(scores_table(plan, stored, &replayed.outcome))?;
    replayed
        .outcome
        .warnings
        .iter()
        .try_for_each(|warnings| say(format_args!("warnings: {warnings}")))?;
    replayed.traceback.iter().try_for_each(|traceback| say(traceback.trim_end()))?;
    replayed.outcome.failure.iter().try_for_each(|reason| say(format_args!("failure: {reason}")))
}

/// A row for each measure, with its stored and its replayed score.
fn scores_table(plan: &Plan, stored: Row, replayed: &Outcome) -> ResultTable {
    let columns = plan.score_columns(&[stored, Row { outcome: replayed, ..stored }]);
    let names = || columns.iter();
    let mut table = ResultTable::new([Column::texts("", names())]);
    for (heading, outcome) in [("stored", stored.outcome), ("replayed", replayed)] {
        let scores = names().map(|name| outcome.scores.get(name));
        table.push(Column::reals(heading, scores).styled(Style::Scientific));
    }
    table
}

/// Saves the graphs, their truth and their blocks; and the estimate and its pictures, if there is one.
pub fn write(
    folder: &mut Folder,
    trial: &Trial,
    method: &Method,
    answer: Option<&Answer>,
) -> Result<()> {
    for (t, graph) in trial.sample.graphs.iter().enumerate() {
        let ids: Vec<String> = (0..graph.node_count()).map(|node| node.to_string()).collect();
        folder
            .stage(&format!("graphs/graph_{t}.mtx"), |path| Ok(write_graph(path, &ids, graph)?))?;
    }
    stage_matrices(folder, trial.sample, answer)?;
    let mut outputs = Outputs::default();
    outputs.add("blocks.csv", blocks_table(trial, answer).csv()?);
    if let Some(table) = covariates_table(trial.sample) {
        outputs.add("table.csv", table.csv()?);
    }
    if let Some(answer) = answer {
        figures::add_all(&figures::portrait::figures(trial, method, answer), &mut outputs)?;
        if let (Some(fit), &Method::Estimator(estimator)) = (&answer.fit, method) {
            let options = trial.cell.options(estimator);
            let file =
                BarycentreFile::new(&trial.clustering(options)?.aligned, fit, &options, None);
            outputs.add(BarycentreFile::NAME, barycentre_json(&file));
        }
    }
    folder.replace(&outputs, None)
}

/// Stages `truth.mtx` and `estimate.mtx`, or one of each for each graph if they differ between graphs.
fn stage_matrices(folder: &mut Folder, sample: &Sample, answer: Option<&Answer>) -> Result<()> {
    let is_shared =
        sample.is_on_one_set_of_nodes() && answer.is_none_or(|answer| answer.estimate.is_shared());
    let graphs = &sample.graphs[..if is_shared { 1 } else { sample.graphs.len() }];
    if graphs.iter().map(|graph| graph.node_count().pow(2) / 2).sum::<usize>() > MAX_PAIRS {
        note(format_args!(
            "the truth and the estimate are not saved, as they have over {MAX_PAIRS} pairs"
        ));
        return Ok(());
    }
    for (t, graph) in graphs.iter().enumerate() {
        let mut stage = |name: &str, entry: &dyn Fn(usize, usize) -> f64| {
            let name = if is_shared { format!("{name}.mtx") } else { format!("{name}_{t}.mtx") };
            folder.stage(&name, |path| Ok(write_symmetric(path, graph.node_count(), entry)?))
        };
        if sample.has_expected_weights {
            stage("truth", &|i, j| sample.truths[t].probability(i, j))?;
        }
        if let Some(answer) = answer {
            stage("estimate", &answer.estimate.entries(t))?;
        }
    }
    Ok(())
}

/// A row for each graph, with what a script or a power study's built-in model says of it, if either does.
fn covariates_table(sample: &Sample) -> Option<ResultTable> {
    let mut columns = Vec::new();
    if let Some(Covariates { header, rows, .. }) = &sample.table {
        for (place, name) in header.iter().enumerate() {
            let cells = rows.iter().map(|row| Some(&row[place]).filter(|cell| !cell.is_empty()));
            // Written as text, a negative number would be guarded against spreadsheets.
            let numbers =
                cells.clone().map(|cell| cell.map(|cell| cell.parse::<f64>()).transpose());
            columns.push(match numbers.collect::<Result<Vec<_>, _>>() {
                Ok(numbers) => Column::reals(name, numbers),
                Err(_) => Column::optional_texts(name, cells),
            });
        }
    } else {
        let design = &sample.test_input.as_ref()?.design;
        if let Effect::Classes(classes) = &design.effect {
            columns.push(Column::texts(
                "class",
                classes.iter().map(|&class| ["first", "second"][class]),
            ));
        }
        columns.extend(
            design.covariates.iter().map(|ages| Column::reals("age", ages.iter().copied())),
        );
        columns.push(Column::counts("together", design.units.iter().copied()));
    }
    let has_ids =
        sample.table.as_ref().is_some_and(|table| table.header.iter().any(|name| name == "graph"));
    let names = (0..sample.graphs.len()).map(|t| format!("graph_{t}"));
    let ids = Column::texts(if has_ids { "_graph" } else { "graph" }, names);
    Some(ResultTable::new([ids].into_iter().chain(columns)))
}

/// A row for each node of each graph, with its true block and its block in the estimate. An estimate
/// that has no blocks gets those that the trial's clustering found.
fn blocks_table(trial: &Trial, answer: Option<&Answer>) -> ResultTable {
    let sample = trial.sample;
    let sizes = || sample.graphs.iter().map(|graph| graph.node_count()).enumerate();
    let nodes = || sizes().flat_map(|(t, size)| (0..size).map(move |node| (t, node)));
    let true_blocks =
        nodes().map(|(t, node)| sample.has_blocks.then(|| sample.truths[t].labels()[node]));
    let mut table = ResultTable::new([
        Column::counts("graph", nodes().map(|(t, _)| t)),
        Column::counts("node", nodes().map(|(_, node)| node)),
        Column::counts("true_block", true_blocks),
    ]);
    if let Some(answer) = answer {
        let fallback = trial.fallback_clustering(&answer.estimate);
        let labels = |t: usize| {
            let found = fallback.as_ref().map(|clustering| clustering.aligned.labels_of(t));
            answer.estimate.labels_of(t).or(found)
        };
        table.push(Column::counts("block", nodes().map(|(t, node)| Some(labels(t)?[node]))));
    }
    table
}
