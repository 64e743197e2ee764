//! One trial: draw a sample, hand it to each estimator, and score the answers.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use barycentre_core::{AlignedSample, Graph, Options};
use barycentre_sbm::{Errors, Truth, preferential_attachment};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

use super::{Cell, Outcome};
use crate::config::{Method, Population, Shuffle, Sweep};

/// A fresh generator for one purpose. Streams share nothing, so no number depends on the order
/// in which work is done or on what else is computed.
pub fn stream(seed: u64, purpose: &str) -> ChaCha8Rng {
    ChaCha8Rng::from_seed(Sha256::digest(format!("{seed}; {purpose}")).into())
}

/// A sample, and the truth that is hidden from the estimators.
pub struct Trial {
    pub graphs: Vec<Graph>,
    /// One for each graph, or none if the model has no P.
    pub truths: Vec<Truth>,
}

impl Trial {
    pub fn draw(config: &Sweep, cell: &Cell, number: usize) -> Result<Self> {
        let values: String =
            cell.variables().iter().map(|(name, value)| format!("{name}={value}; ")).collect();
        let rng = |purpose: &str, graph: usize| {
            stream(config.seed, &format!("{values}trial {number}; {purpose} {graph}"))
        };
        let population = config
            .model
            .draw(cell, &mut rng("model", 0))
            .map_err(|problem| anyhow!("{problem}"))?;

        let mut trial = Self { graphs: Vec::new(), truths: Vec::new() };
        for t in 0..cell.samples {
            match &population {
                Population::Blocks(model) => {
                    let truth = match config.model.shuffle {
                        Shuffle::Each => model.shuffled(&mut rng("shuffle", t)),
                        Shuffle::Shared => model.shuffled(&mut rng("shuffle", 0)),
                        Shuffle::None => model.in_order(),
                    };
                    trial.graphs.push(truth.sample(&mut rng("edges", t)));
                    trial.truths.push(truth);
                }
                Population::Attachment { edges_per_node } => {
                    trial.graphs.push(preferential_attachment(
                        cell.n,
                        *edges_per_node,
                        &mut rng("edges", t),
                    )?);
                }
            }
        }
        Ok(trial)
    }

    /// One outcome for each method. Whatever goes wrong becomes an outcome too, so that one
    /// trial cannot end a study of days.
    pub fn run(config: &Sweep, cell: &Cell, number: usize, methods: &[Method]) -> Vec<Outcome> {
        let attempt =
            || Self::draw(config, cell, number).map(|trial| trial.outcomes(cell, methods));
        catch_unwind(AssertUnwindSafe(attempt))
            .unwrap_or_else(|_| Err(anyhow!("an internal error; please report it with the config")))
            .unwrap_or_else(|error| vec![Outcome::failed(error); methods.len()])
    }

    pub fn outcomes(&self, cell: &Cell, methods: &[Method]) -> Vec<Outcome> {
        // Methods that cluster alike share the eigenvectors and the clustering.
        let mut alignments: Vec<(Options, _)> = Vec::new();
        let outcome = |&method: &Method| {
            let options = cell.options(method);
            let alike = |other: &Options| {
                other.alignment == options.alignment && other.refines() == options.refines()
            };
            let index =
                alignments.iter().position(|(other, _)| alike(other)).unwrap_or_else(|| {
                    alignments.push((options, AlignedSample::new(&self.graphs, &options)));
                    alignments.len() - 1
                });
            match &alignments[index].1 {
                Ok(aligned) => self.score(aligned, method).unwrap_or_else(Outcome::failed),
                Err(error) => Outcome::failed(error),
            }
        };
        methods.iter().map(outcome).collect()
    }

    fn score(&self, aligned: &AlignedSample, method: Method) -> Result<Outcome> {
        let (errors, spectral_error, warnings) = match method {
            Method::Estimator(estimator) => {
                let fit = aligned.estimate(estimator)?;
                let against = |(t, truth): (usize, &Truth)| {
                    truth.errors(fit.labels_of(t), fit.barycentre().weights())
                };
                let each: Vec<Errors> = self.truths.iter().enumerate().map(against).collect();
                let warnings: Vec<String> =
                    fit.warnings().iter().map(ToString::to_string).collect();
                ((!each.is_empty()).then(|| Errors::mean(&each)), fit.spectral_error(), warnings)
            }
            Method::Baseline(baseline) => {
                let score = baseline.score(&self.graphs, aligned, &self.truths)?;
                (score.errors, score.spectral_error, Vec::new())
            }
        };
        let scores = [
            errors.map(|errors| errors.mse),
            errors.map(|errors| errors.mse_within_blocks),
            errors.map(|errors| errors.relative_mse),
            Some(spectral_error),
            errors.map(|errors| errors.misclassified),
        ];
        anyhow::ensure!(
            scores.iter().flatten().all(|score| score.is_finite()),
            "an error is not finite"
        );
        Ok(Outcome {
            scores,
            blocks_found: Some(aligned.mean_eigenvalues().len()),
            warnings: (!warnings.is_empty()).then(|| warnings.join(" | ")),
            failure: None,
        })
    }
}
