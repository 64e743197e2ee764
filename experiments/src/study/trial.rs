//! One trial: draw a sample, hand it to each method, and score the answers.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use barycentre_analysis::words::warned;
use barycentre_core::{AlignedSample, BlockGraph, Fit, Options, spectral_distance};
use barycentre_sbm::{Baseline, Errors, MatrixEstimate, Truth};
use barycentre_workers::{Estimated, Handed};

use super::Outcome;
use super::harness::{Harness, Sample};
use crate::config::{Cell, Method, Metric};

pub struct Trial<'a> {
    harness: &'a Harness<'a>,
    cell: &'a Cell,
    number: usize,
    pub sample: Sample,
    handed: OnceCell<Result<Handed>>,
}

/// What a method makes of a sample.
pub enum Answer {
    Fit(Box<Fit>),
    Baseline(MatrixEstimate),
    Script(Estimated),
}

/// Our clustering of a sample, and the seconds that it took.
type Clustering<'a> = (AlignedSample<'a>, f64);

impl<'a> Trial<'a> {
    pub fn draw(harness: &'a Harness, cell: &'a Cell, number: usize) -> Result<Self> {
        let sample = harness.draw(cell, number)?;
        Ok(Self { harness, cell, number, sample, handed: OnceCell::new() })
    }

    /// One outcome for each method. Whatever goes wrong becomes an outcome too, so that one
    /// trial cannot end a study of days.
    pub fn run(harness: &Harness, cell: &Cell, number: usize, methods: &[Method]) -> Vec<Outcome> {
        let attempt = || Trial::draw(harness, cell, number).map(|trial| trial.outcomes(methods));
        catch_unwind(AssertUnwindSafe(attempt))
            .unwrap_or_else(|_| Err(anyhow!("an internal error; please report it with the config")))
            .unwrap_or_else(|error| {
                methods.iter().map(|method| harness.plan.failure(cell, method, &error)).collect()
            })
    }

    fn outcomes(&self, methods: &[Method]) -> Vec<Outcome> {
        // Methods that cluster alike share the eigenvectors and the clustering.
        let mut clusterings: Vec<(Options, _)> = Vec::new();
        let outcome = |method: &Method| {
            let options = self.cell.options(method);
            let alike = |other: &Options| {
                other.alignment == options.alignment && other.refines() == options.refines()
            };
            let index =
                clusterings.iter().position(|(other, _)| alike(other)).unwrap_or_else(|| {
                    clusterings.push((options, self.cluster(method)));
                    clusterings.len() - 1
                });
            self.attempt(method, &clusterings[index].1).0
        };
        methods.iter().map(outcome).collect()
    }

    /// Every method is scored against the mean spectrum that this holds.
    pub fn cluster(&self, method: &Method) -> Result<Clustering<'_>> {
        let start = Instant::now();
        let aligned = AlignedSample::new(&self.sample.graphs, &self.cell.options(method))?;
        Ok((aligned, start.elapsed().as_secs_f64()))
    }

    /// One method's row, and its answer if it has one.
    pub fn attempt(
        &self,
        method: &Method,
        clustering: &Result<Clustering>,
    ) -> (Outcome, Option<Answer>) {
        let plan = self.harness.plan;
        let scored = || {
            let clustering = clustering.as_ref().map_err(|error| anyhow!("{error:#}"))?;
            let (answer, seconds) = self.answer(method, clustering)?;
            let mut outcome = plan.blank(self.cell, method);
            outcome.seconds = plan.config.timings.then_some(seconds);
            self.score(&answer, &clustering.0, &mut outcome)?;
            Ok((outcome, Some(answer)))
        };
        scored().unwrap_or_else(|error| (plan.failure(self.cell, method, &error), None))
    }

    /// With the seconds that it would take alone.
    fn answer(&self, method: &Method, (aligned, clustering): &Clustering) -> Result<(Answer, f64)> {
        let (Sample { graphs, truths, has_blocks, .. }, start) = (&self.sample, Instant::now());
        let (answer, clusters) = match method {
            &Method::Estimator(estimator) => {
                (Answer::Fit(aligned.estimate(estimator)?.into()), true)
            }
            &Method::Baseline(baseline) => {
                let is_told = baseline == Baseline::Oracle;
                ensure!(*has_blocks || !is_told, "the oracle needs a model that gives `labels`");
                let estimate = baseline.estimate(graphs, aligned, truths)?;
                (Answer::Baseline(estimate), !is_told && !aligned.keeps_nodes())
            }
            Method::Script(_) => {
                let handed = self.handed.get_or_init(|| self.harness.hand_over(graphs));
                let handed = handed.as_ref().map_err(|error| anyhow!("{error}"))?;
                let (estimated, seconds) =
                    self.harness.ask(method, (self.cell, self.number), handed)?;
                return Ok((Answer::Script(estimated), seconds));
            }
        };
        Ok((answer, start.elapsed().as_secs_f64() + if clusters { *clustering } else { 0.0 }))
    }

    fn score(&self, answer: &Answer, aligned: &AlignedSample, outcome: &mut Outcome) -> Result<()> {
        let Sample { graphs, truths, corresponds, has_blocks } = &self.sample;
        // A script's or the data's one truth, seen through one clustering, gives one error.
        let is_one = self.cell.shares_nodes && *corresponds && aligned.keeps_nodes();
        let distinct = &truths[..if is_one { truths.len().min(1) } else { truths.len() }];
        let mean = |each: Vec<Errors>| (!each.is_empty()).then(|| Errors::mean(&each));
        let of_matrix = |matrix: &MatrixEstimate| {
            matrix.score(aligned, distinct).map(|score| (score.errors, score.spectral_error))
        };
        let wanted = aligned.mean_eigenvalues();
        let apart = "so it needs nodes that correspond, as with model.shuffle = \"shared\"; or \
                     return `weights`, and `labels` for each graph";
        outcome.blocks_found = Some(wanted.len());
        let (errors, spectral_error) = match answer {
            Answer::Fit(fit) => {
                let warnings = warned(fit.warnings());
                outcome.warnings = (!warnings.is_empty()).then(|| warnings.join(" | "));
                let against = |(t, truth): (usize, &Truth)| {
                    Ok(truth.errors_of(&*fit.laid_over(t, &graphs[t])?))
                };
                let each = distinct.iter().enumerate().map(against).collect::<Result<_>>()?;
                (mean(each), fit.spectral_error())
            }
            Answer::Baseline(matrix) => of_matrix(matrix)?,
            Answer::Script(Estimated::Matrix(pairs)) => {
                ensure!(*corresponds || graphs.len() == 1, "it gave one matrix, {apart}");
                outcome.blocks_found = None;
                of_matrix(&MatrixEstimate::from_entries(graphs[0].node_count(), pairs.clone())?)?
            }
            Answer::Script(Estimated::Blocks { labels, weights }) => {
                ensure!(
                    *corresponds || labels.len() == graphs.len(),
                    "it gave one list of labels, {apart}"
                );
                outcome.blocks_found = Some(labels.iter().flatten().collect::<BTreeSet<_>>().len());
                let truths = if labels.len() == 1 { distinct } else { truths };
                let each = truths.iter().zip(labels.iter().cycle());
                let found = at_mean_sizes(labels, weights)?.lowest_eigenvalues(wanted.len())?;
                (
                    mean(each.map(|(truth, labels)| truth.errors(labels, weights)).collect()),
                    spectral_distance(&found, &wanted[..found.len()]),
                )
            }
        };
        let has_blocks = *has_blocks && outcome.blocks_found.is_some();
        let score = |metric: &Metric| match metric {
            Metric::Mse => Some(errors?.mse),
            Metric::MseWithinBlocks => Some(errors?.mse_within_blocks),
            Metric::RelativeMse => Some(errors?.relative_mse),
            Metric::SpectralError => Some(spectral_error),
            Metric::Misclassified => Some(errors.filter(|_| has_blocks)?.misclassified),
            Metric::RightBlocks => None,
        };
        outcome.scores = Metric::STORED.iter().map(score).collect();
        ensure!(outcome.scores.iter().flatten().all(|x| x.is_finite()), "an error is not finite");
        Ok(())
    }
}

/// Every k-th of the sorted labels of k graphs gives each block its mean size.
fn at_mean_sizes(labels: &[Vec<usize>], weights: &[Vec<f64>]) -> Result<BlockGraph> {
    let mut all = labels.concat();
    all.sort_unstable();
    let evenly = all.into_iter().skip(labels.len() / 2).step_by(labels.len());
    Ok(BlockGraph::new(evenly.collect(), weights.to_vec())?)
}
