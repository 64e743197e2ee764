//! The estimator `shrunk-mean`: the most accurate estimate of each pair's expected weight.
//!
//! Where a block model of zeros and ones explains the sample, that is the model's posterior mean.
//! Otherwise it is a mixture of the plain mean and of smoothed versions of it, which are its *parts*,
//! with the shares that make its estimated squared error least. Time and memory grow with the edges.
//! `docs/method.md` has the formulas.
//!
//! | module | job |
//! | --- | --- |
//! | `posterior_mean` | the posterior mean and its error |
//! | `goodness_of_fit` | whether the block model explains the sample |
//! | `hidden_error` | what it misses between two of its blocks |
//! | `plan` | which parts and how many folds a sample of this size gets |
//! | `parts`, `block_part`, `eigen_parts` | the smoothed versions of one mean graph |
//! | `folds`, `scored_pairs` | the data that are left out, and the pairs on which parts are compared |
//! | `shares`, `simplex` | each part's share, and the mixture's error |
//! | `assembly` | the mixture as a graph |
//! | `leafy`, `unmatched_nodes` | the block models that stand in where no mixture can be weighed |

mod assembly;
mod block_part;
mod eigen_parts;
mod folds;
mod goodness_of_fit;
mod hidden_error;
mod leafy;
mod parts;
mod plan;
mod posterior_mean;
mod scored_pairs;
mod shares;
mod simplex;
mod unmatched_nodes;

use std::sync::Arc;

use barycentre_eigen::watch;

use super::node_factors::FactorModel;
use crate::blocks::partition::Partition;
use crate::blocks::posterior::{Observed, Posterior, Rematching};
use crate::trust::{BestGuess, ErrorModel, KnownError, Shortfalls};
use crate::{AlignedSample, Barycentre, Error, Estimator, Fit, Graph, Warning};
use folds::Folds;
use parts::Part;
pub(super) use plan::{can_weigh_every_pair, eigenpairs_if_sparse, pair_count};
use posterior_mean::Merging;
pub(super) use posterior_mean::OnEachGraph;
pub use posterior_mean::posterior_mean_given;

/// A shrunk mean, with what the estimators that build on it need.
#[derive(Debug)]
pub(crate) struct ShrunkMean {
    pub(crate) graph: Arc<Barycentre>,
    /// Each part in words, with its share, from the largest down.
    pub(crate) parts: Vec<(String, f64)>,
    /// Its own error, which is known where nodes correspond or blocks were merged.
    pub(crate) error: Option<KnownError>,
    /// The posterior whose mean it is, if it is one.
    pub(crate) posterior: Option<OnEachGraph>,
    /// What block models predict less, if it is a mixture of one graph's parts.
    shortfalls: Option<Shortfalls>,
    /// Its blocks and factors, if it is one degree-corrected block model on the sample's own blocks.
    pub(super) factor_model: Option<FactorModel>,
    /// If that is the model of one graph with many leaves, the number by which their edges
    /// were multiplied.
    pub(crate) discount_of_leaves: Option<f64>,
}

/// The shrunk mean as a fit.
pub(super) fn estimate(aligned: &AlignedSample, shrunk: &Arc<ShrunkMean>) -> Result<Fit, Error> {
    let mut fit = Fit::new(aligned, Estimator::ShrunkMean, Barycentre::clone(&shrunk.graph))?
        .made_of(shrunk.factor_model.clone())
        .with_edge_unit_from(aligned);
    if let Some(posterior) = &shrunk.posterior {
        fit.partitions = posterior.partitions.clone();
    }
    Ok(fit
        .with_shrunk_mean(Estimator::ShrunkMean, shrunk)
        .with_leading_warnings(aligned, shrunk.limits(aligned)))
}

impl ShrunkMean {
    /// Makes the shrunk mean of a sample.
    pub(super) fn new(aligned: &AlignedSample) -> Result<Self, Error> {
        watch::stage("weighing each node's blocks");
        // A posterior mean that was found to hide an error must compete with the mixture.
        let mut rival = None;
        if let Some(posterior) = aligned.posterior() {
            let mut shrunk = posterior_mean::from_posterior(aligned, &posterior)?;
            if goodness_of_fit::explains_sample(aligned, &posterior, &shrunk.graph)? {
                if !shrunk.add_hidden_error(aligned, &posterior) {
                    return Ok(shrunk);
                }
                rival = Some(shrunk);
            }
        }
        watch::stage("weighing smoothed means");
        let Some(mean) = aligned.mean_graph() else {
            return unmatched_nodes::best_block_part(aligned);
        };
        let is_one_graph = aligned.sample.len() == 1;
        if is_one_graph && mean.is_mostly_stars() {
            return leafy::of_stars(aligned, mean);
        }
        let mixture = Self::mixture(aligned, mean)?;
        if is_one_graph && let Some(with_hubs) = leafy::if_hubs_are_lost(aligned, &mixture)? {
            return Ok(with_hubs);
        }
        let error_of = |shrunk: &Self| shrunk.error.map(|error| error.squared_error);
        Ok(rival.filter(|rival| error_of(rival) < error_of(&mixture)).unwrap_or(mixture))
    }

    /// The shrunk mean that is this one `part`, a block model whose weights are those of `graph`.
    fn from_part(part: Part, graph: Barycentre) -> Self {
        Self {
            graph: Arc::new(graph),
            parts: vec![(part.to_string(), 1.0)],
            error: None,
            posterior: None,
            shortfalls: None,
            factor_model: None,
            discount_of_leaves: None,
        }
    }

    /// The shrunk mean that is this degree-corrected block `model`.
    fn from_factors(model: FactorModel) -> Result<Self, Error> {
        let shrunk =
            Self::from_part(Part::DegreeCorrected(model.blocks.weights().len()), model.graph()?);
        Ok(Self { factor_model: Some(model), ..shrunk })
    }

    /// Adds what the blocks of `posterior` hide to the error of its mean, and says whether there was any.
    fn add_hidden_error(&mut self, aligned: &AlignedSample, posterior: &Posterior) -> bool {
        let Some(error) = &mut self.error else { return false };
        let Some(hidden) = hidden_error::hidden_error(aligned, posterior, *error) else {
            return false;
        };
        error.squared_error += hidden;
        error.squared_norm += hidden;
        true
    }

    /// The mixture of the parts of `mean`, which is the sample's mean graph.
    fn mixture(aligned: &AlignedSample, mean: &Graph) -> Result<Self, Error> {
        let partition = aligned.result_partition();
        let folds = Folds::new(&aligned.sample, mean, &partition)?;
        let shares::Weighed { shares, error, shortfalls } = shares::weigh(&folds);
        let mut used: Vec<(Part, f64)> = folds.whole.with_shares(&shares).collect();
        used.sort_by(|(_, first), (_, second)| second.total_cmp(first));

        // Plain blocks that beat every other part are a block model that explains the sample after all.
        if let [(part @ Part::Blocks(_), _)] = used[..]
            && let Some(blocks) = folds.whole.partition_of(part)
            && let Some(shrunk) = Self::posterior_mean_from(aligned, mean, blocks)?
        {
            return Ok(shrunk);
        }
        let shortfall_of = |part: Part| Some(shortfalls.as_ref()?[folds.whole.place_of(part)?]);
        let shortfalls = shortfall_of(Part::Blocks(partition.blocks))
            .zip(shortfall_of(Part::DegreeCorrected(partition.blocks)))
            .map(|(of_blocks, of_factors)| Shortfalls { of_blocks, of_factors });
        Ok(Self {
            graph: Arc::new(assembly::mix(&folds, &shares, partition)?),
            parts: used.into_iter().map(|(part, share)| (part.to_string(), share)).collect(),
            error: Some(error),
            posterior: None,
            shortfalls,
            factor_model: None,
            discount_of_leaves: None,
        })
    }

    /// The posterior mean that starts from these `blocks`, which need not be M, if the sample has one.
    fn posterior_mean_from(
        aligned: &AlignedSample,
        mean: &Graph,
        blocks: &Partition,
    ) -> Result<Option<Self>, Error> {
        if !Posterior::suits(&aligned.sample, blocks.blocks) {
            return Ok(None);
        }
        let observed = Observed { mean, graphs: aligned.sample.len(), start: blocks };
        let posterior = Posterior::learn(&[observed], Rematching::Forbidden);
        let mut shrunk = posterior_mean::from_posterior(aligned, &posterior)?;
        shrunk.add_hidden_error(aligned, &posterior);
        Ok(Some(shrunk))
    }

    /// What this shrunk mean of the sample could not do.
    pub(super) fn limits(&self, aligned: &AlignedSample) -> Vec<Warning> {
        let is_cut_short = self.posterior.as_ref().is_some_and(|posterior| posterior.is_cut_short);
        let merging = self.posterior.as_ref().map_or(Merging::None, |posterior| posterior.merging);
        let limits = [
            (is_cut_short, Warning::TooManyNodesInDoubt),
            (
                self.posterior.is_none() && !aligned.keeps_nodes(),
                Warning::FewParts { corresponds: false },
            ),
            (aligned.sample.len() == 1, Warning::OneGraph),
            (merging == Merging::InDoubt, Warning::MergedBlocksInDoubt),
            (merging == Merging::IntoOne, Warning::MergedIntoOneBlock),
        ];
        let limits = limits.into_iter().filter_map(|(applies, warning)| applies.then_some(warning));
        limits.chain(self.discount_warning()).collect()
    }

    /// A warning if the edges of leaves were discounted by more than a little.
    pub(super) fn discount_warning(&self) -> Option<Warning> {
        /// A smaller change is within the errors of the fit.
        const NOTABLE_DISCOUNT: f64 = 0.95;
        let chance = self.discount_of_leaves.filter(|&chance| chance < NOTABLE_DISCOUNT)?;
        Some(Warning::LeavesDiscounted { chance })
    }

    /// Its relative error, by an `error_model` that measures from it if it can.
    pub(super) fn estimated_error(&self, error_model: &ErrorModel) -> f64 {
        error_model.error_of_best_guess().unwrap_or_else(|| match self.factor_model {
            Some(_) => error_model.relative_error_of_factors(&self.graph),
            None => error_model.relative_error(&self.graph),
        })
    }

    /// The shrunk mean as a guess of the population's mean, if its error is known.
    pub(super) fn as_best_guess(&self, aligned: &AlignedSample) -> Option<BestGuess> {
        Some(BestGuess {
            graph: self.graph.clone(),
            error: self.error?,
            shortfalls: self.shortfalls,
            is_unordered: !aligned.keeps_nodes(),
        })
    }
}
