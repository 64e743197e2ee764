//! Methods: from a trial's graphs to an estimate. All kinds give the same kind of answer.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use barycentre_analysis::words::warned;
use barycentre_core::{Estimator, Fit, Graph, Trust};
use barycentre_sbm::{Baseline, MatrixEstimate};
use barycentre_workers::{Dependencies, Estimated, Extras};

use super::{Input, Sample, Trial};
use crate::config::{Method, Variant};

/// What a method makes of a sample.
pub struct Answer {
    pub estimate: MatrixEstimate,
    /// The M that it used, if it has blocks.
    pub blocks: Option<usize>,
    /// How many of its eigenvalues are set against the sample's.
    pub eigenvalues: usize,
    /// The time that the method would take alone.
    pub seconds: f64,
    /// The fit behind a built-in estimator, for `replay` to save.
    pub fit: Option<Fit>,
    /// What a script, or an estimator that is assessed, hands to the user's measures.
    pub extras: Extras,
}

/// What a method has to say, whether or not it answers.
#[derive(Default)]
pub struct Remarks {
    pub warnings: Vec<String>,
    pub dependencies: Option<Arc<Dependencies>>,
}

/// Runs a method of any kind on the trial's graphs.
pub(super) fn answer(trial: &Trial, variant: &Variant, remarks: &mut Remarks) -> Result<Answer> {
    match &variant.method {
        Method::Estimator(estimator) => by_estimator(trial, *estimator, remarks),
        Method::Baseline(baseline) if baseline.is_told_the_blocks() => {
            by_told_baseline(trial, *baseline)
        }
        Method::Baseline(baseline) => by_baseline(trial, *baseline),
        Method::Own(name) => {
            let key = format!("methods.{name}");
            let answer = if trial.harness.plan.inputs.linked.contains(&name.to_string()) {
                by_linked_function(trial, variant, &key, remarks)?
            } else {
                by_program(trial, variant, &key, remarks)?
            };
            check_fits(&answer.estimate, trial.sample)?;
            Ok(Answer { blocks: blocks_in_use(&answer.estimate, trial.sample), ..answer })
        }
        Method::Test(_) => bail!("a test gives no estimate"),
    }
}

impl Answer {
    /// An estimate that took so many `seconds`, with no M of its own, no fit and no extras.
    fn plain(trial: &Trial, estimate: MatrixEstimate, seconds: f64) -> Self {
        let eigenvalues = trial.cell.blocks;
        Self { estimate, blocks: None, eigenvalues, seconds, fit: None, extras: Extras::default() }
    }

    /// The same answer, from a method that used so many `blocks`.
    fn with_blocks(self, blocks: usize) -> Self {
        Self { blocks: Some(blocks), eigenvalues: blocks, ..self }
    }
}

/// Runs a built-in estimator. Its time includes that of the clustering and of any other work that it shares.
fn by_estimator(trial: &Trial, estimator: Estimator, remarks: &mut Remarks) -> Result<Answer> {
    let clustering = trial.clustering(trial.cell.options(estimator))?;
    let start = Instant::now();
    let mut shared = clustering.shared.borrow_mut();
    let fit = clustering.aligned.estimate_sharing(estimator, &mut shared);
    let seconds = clustering.seconds + (start.elapsed() + shared.take_time_saved()).as_secs_f64();
    let fit = fit?;
    remarks.warnings = warned(fit.warnings());
    let blocks = clustering.aligned.mean_eigenvalues().len();
    let estimate = MatrixEstimate::from_fit(&fit, &trial.sample.graphs)?;
    let extras = match trial.harness.plan.config.assess {
        true => trust_as_extras(&clustering.aligned.assess(&fit)?),
        false => Extras::default(),
    };
    Ok(Answer {
        fit: Some(fit),
        extras,
        ..Answer::plain(trial, estimate, seconds).with_blocks(blocks)
    })
}

/// What a fit says of its own error, as the extras that a measure gets.
fn trust_as_extras(trust: &Trust) -> Extras {
    Extras::from_numbers([
        ("estimated_error", trust.relative_error),
        ("error_is_known", f64::from(trust.unknowable.is_none())),
        ("held_out_gain", trust.held_out.map_or(f64::NAN, |held_out| held_out.gain)),
    ])
}

/// Runs a baseline that is told the true blocks.
fn by_told_baseline(trial: &Trial, baseline: Baseline) -> Result<Answer> {
    ensure!(trial.sample.has_blocks, "`{}` needs a model that gives `labels`", baseline.name());
    Ok(unaligned(trial, baseline)?.with_blocks(trial.cell.blocks))
}

/// Runs a baseline, with the nodes sorted by the built-in clustering, which aligns graphs whose
/// nodes do not correspond. Where they do, a baseline needs no blocks, and so outlives a clustering
/// that fails, as on an empty graph.
fn by_baseline(trial: &Trial, baseline: Baseline) -> Result<Answer> {
    let Sample { graphs, truths, .. } = trial.sample;
    let needs_rank = baseline != Baseline::SampleMean && trial.cell.given_blocks().is_none();
    let clustering = match trial.clustering(trial.cell.baseline_options()) {
        Ok(clustering) => clustering,
        Err(_) if trial.sample.is_on_one_set_of_nodes() && !needs_rank => {
            return unaligned(trial, baseline);
        }
        Err(error) => return Err(error.into()),
    };
    let start = Instant::now();
    let estimate = baseline.estimate(graphs, &clustering.aligned, truths)?;
    let aligning = if clustering.aligned.keeps_nodes() { 0.0 } else { clustering.seconds };
    let seconds = aligning + start.elapsed().as_secs_f64();
    let blocks = clustering.aligned.mean_eigenvalues().len();
    Ok(Answer::plain(trial, estimate, seconds).with_blocks(blocks))
}

/// Runs a baseline on the graphs' nodes as they are numbered.
fn unaligned(trial: &Trial, baseline: Baseline) -> Result<Answer> {
    let Sample { graphs, truths, .. } = trial.sample;
    let start = Instant::now();
    let estimate = baseline.estimate_unaligned(graphs, trial.cell.blocks, truths)?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(Answer::plain(trial, estimate, seconds))
}

/// Calls a script or a command of the user's. `key` is that of its table in the config.
fn by_program(
    trial: &Trial,
    variant: &Variant,
    key: &str,
    remarks: &mut Remarks,
) -> Result<Answer> {
    let plan = trial.harness.plan;
    let call = trial.harness.workers()?.estimate(
        &plan.config.method_table(&variant.method).program(),
        &plan.inputs.scripts[key],
        trial.handed()?,
        trial.cell.given_blocks(),
        variant.options.passed(),
        plan.seed(trial.id, key),
    );
    *remarks = Remarks { warnings: call.warnings, dependencies: Some(call.dependencies) };
    let (estimated, extras) = call.result?;
    let estimate = match estimated {
        Estimated::Matrix(pairs) => {
            MatrixEstimate::from_entries(trial.sample.graphs[0].node_count(), pairs)
        }
        Estimated::Blocks { labels, weights } => MatrixEstimate::from_blocks(&labels, &weights),
    };
    Ok(Answer { extras, ..Answer::plain(trial, estimate?, call.seconds) })
}

/// Calls a function in Rust that the user's program linked in.
fn by_linked_function(
    trial: &Trial,
    variant: &Variant,
    key: &str,
    remarks: &mut Remarks,
) -> Result<Answer> {
    let plan = trial.harness.plan;
    let function = plan
        .linked
        .get(variant.method.name())
        .context("only a run, `replay` or `verify` calls a method of yours")?;
    let mut options = variant.options.passed();
    options.extend(plan.config.method_table(&variant.method).program().options.unwrap_or_default());
    let seed = plan.seed(trial.id, key).into();
    let input = Input::new(&trial.sample.graphs, trial.cell.given_blocks(), seed, options);
    let start = Instant::now();
    let estimate = function(&input).map_err(|error| anyhow!("{error}"))?;
    remarks.warnings = input.unused_options();
    Ok(Answer::plain(trial, estimate, start.elapsed().as_secs_f64()))
}

/// Refuses an estimate that does not lie on the nodes of each graph.
fn check_fits(estimate: &MatrixEstimate, sample: &Sample) -> Result<()> {
    if estimate.is_shared() {
        let what = if estimate.labels_of(0).is_some() { "list of labels" } else { "matrix" };
        ensure!(
            sample.is_on_one_set_of_nodes(),
            "it gave one {what}, so it needs nodes that correspond, as with model.shuffle = \
             \"shared\"; or return `weights`, and `labels` for each graph"
        );
    }
    let estimated = estimate.node_counts();
    let wanted: Vec<usize> = sample.graphs.iter().map(Graph::node_count).collect();
    let fits = estimated == wanted || wanted.iter().all(|&nodes| estimated == [nodes]);
    ensure!(
        fits,
        "its estimate is for graphs of {estimated:?} nodes, and the sample's have {wanted:?}"
    );
    Ok(())
}

/// The number of distinct labels in an estimate, if it has labels.
fn blocks_in_use(estimate: &MatrixEstimate, sample: &Sample) -> Option<usize> {
    let mut used = BTreeSet::new();
    for graph in 0..if estimate.is_shared() { 1 } else { sample.graphs.len() } {
        used.extend(estimate.labels_of(graph)?.iter().copied());
    }
    Some(used.len())
}
