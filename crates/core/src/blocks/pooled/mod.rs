//! One block model for graphs whose nodes do not correspond.
//!
//! Each graph's own clusters are matched to the others', and then refined by mean-field EM under
//! one model for all, as in colSBM (Chabert-Liddell, Barbillon and Donnet, 2024). A small graph
//! thus borrows the weights between blocks, which it could not estimate alone.

mod matching;
mod member;
mod model;

use rayon::prelude::*;

use crate::blocks::compression::compressed;
use crate::blocks::partition::Partition;
use crate::blocks::refine::FittedBlocks;
use crate::blocks::totals::BlockSummary;
use crate::{Graph, Warning};
use matching::match_blocks;
pub(super) use matching::match_blocks_again;
use member::{Degrees, Member};
use model::{Model, WeightDistribution};

/// The most rounds of EM. It bounds the time that is spent on faint blocks, where EM is slow.
const MAX_ROUNDS: usize = 60;

/// EM stops once less than this share of a graph's nodes moves in a round, on average.
const CONVERGED: f64 = 2e-4;

/// Each graph in doubt also tries other starts in these two rounds: once the model has taken shape,
/// and again once the first restarts have improved it.
const FIRST_RESTART: usize = 4;
const SECOND_RESTART: usize = 12;

/// A second matching replaces the first if it raises the log-likelihood by this much. Less is within the noise.
const LEAST_GAIN_OF_REMATCHING: f64 = 2.0;

/// Blocks that mean the same in every graph.
pub(crate) struct Matched {
    pub(crate) partitions: Vec<Partition>,
    /// With each node shared among the blocks that it may be in. Counting it in the likeliest
    /// alone would sharpen faint blocks.
    pub(crate) summaries: Option<Vec<BlockSummary>>,
    pub(crate) warnings: Vec<Warning>,
}

/// Matches the graphs' own clusters to each other, and leaves every node in its cluster.
pub(crate) fn match_only(sample: &[&Graph], mut partitions: Vec<Partition>) -> Matched {
    let warnings = match_blocks(sample, &mut partitions).into_iter().collect();
    Matched { partitions, summaries: None, warnings }
}

/// Matches the graphs' own clusters to each other, and then refines them under one pooled model.
pub(crate) fn match_and_refine(sample: &[&Graph], partitions: Vec<Partition>) -> Matched {
    let matched = match_only(sample, partitions);
    if matched.partitions[0].blocks == 1 {
        return matched;
    }
    let evidence: Vec<_> = sample.par_iter().map(|graph| compressed(graph)).collect();
    let evidence: Vec<&Graph> = evidence.iter().map(|graph| &**graph).collect();
    let fits = fit_each(&evidence, &matched.partitions);
    let dispersions: Vec<f64> = fits.iter().map(|fit| fit.dispersion).collect();
    let degrees = if FittedBlocks::most_have_even_degrees(&fits) {
        Degrees::Even
    } else {
        Degrees::Corrected
    };
    let mut pooled = Pooled::fit(&evidence, &matched.partitions, &dispersions, degrees);
    // Rough clusters can be matched wrongly, and EM then sharpens the blocks but leaves them swapped.
    let mut rematched = pooled.partitions();
    match_blocks_again(sample, &mut rematched);
    if rematched != pooled.partitions() {
        let again = Pooled::fit(&evidence, &rematched, &dispersions, degrees);
        if again.log_likelihood() > pooled.log_likelihood() + LEAST_GAIN_OF_REMATCHING {
            pooled = again;
        }
    }
    let summary = |(member, graph): (&Member, &&Graph)| member.summary(graph);
    let partitions = pooled.partitions();
    // The pooled model may have mended the clusters that fitted poorly.
    let mut warnings = Vec::new();
    if !matched.warnings.is_empty() {
        warnings.extend(match_blocks(sample, &mut partitions.clone()));
    }
    warnings.extend((!pooled.has_communities()).then_some(Warning::MatchedNoCommunities));
    Matched {
        partitions,
        summaries: Some(pooled.members.par_iter().zip(sample).map(summary).collect()),
        warnings,
    }
}

/// Fits a block model to each graph under its own partition.
pub(crate) fn fit_each(sample: &[&Graph], partitions: &[Partition]) -> Vec<FittedBlocks> {
    let graphs = sample.par_iter().zip(partitions);
    graphs.map(|(graph, partition)| FittedBlocks::new(graph, partition)).collect()
}

/// A plain block model of all the graphs, from their own unmatched clusters.
pub(crate) fn plain_model(
    sample: &[&Graph],
    mut clusters: Vec<Partition>,
    dispersions: &[f64],
) -> Pooled {
    match_blocks(sample, &mut clusters);
    Pooled::fit(sample, &clusters, dispersions, Degrees::Even)
}

/// A model, and each graph's blocks under it.
pub(crate) struct Pooled {
    model: Model,
    members: Vec<Member>,
}

impl Pooled {
    /// Runs variational EM from the `matched` partitions. `dispersions` has one value for each graph.
    fn fit(
        sample: &[&Graph],
        matched: &[Partition],
        dispersions: &[f64],
        degrees: Degrees,
    ) -> Self {
        let is_binary = degrees == Degrees::Even && !sample.iter().any(|graph| graph.is_weighted());
        let distribution =
            if is_binary { WeightDistribution::Bernoulli } else { WeightDistribution::Poisson };
        let mut members: Vec<Member> = (0..sample.len())
            .into_par_iter()
            .map(|t| Member::new(sample[t], &matched[t], dispersions[t], degrees))
            .collect();
        let mut model = maximisation_step(distribution, &members);
        for round in 0..MAX_ROUNDS {
            let restarts = round == FIRST_RESTART || round == SECOND_RESTART;
            // A graph that found a better start counts as if all its nodes had moved.
            let changes: Vec<f64> = (members.par_iter_mut())
                .map(|member| {
                    let restarted = restarts && member.try_other_starts(&model);
                    member.expectation_step(&model) + f64::from(restarted)
                })
                .collect();
            model = maximisation_step(distribution, &members);
            let awaits_restart = round < FIRST_RESTART && members.iter().any(Member::is_in_doubt);
            if changes.iter().sum::<f64>() < CONVERGED * changes.len() as f64 && !awaits_restart {
                break;
            }
        }
        Self { model, members }
    }

    /// Each graph's nodes in their likeliest blocks.
    pub(crate) fn partitions(&self) -> Vec<Partition> {
        self.members.iter().map(Member::partition).collect()
    }

    /// A lower bound on the log-likelihood, with the blocks summed over.
    pub(crate) fn log_likelihood(&self) -> f64 {
        self.members.iter().map(|member| self.model.lower_bound(member.counts())).sum()
    }

    /// Whether every block is denser inside than towards the others, and has two nodes in an
    /// average graph.
    pub(crate) fn has_communities(&self) -> bool {
        let nodes = self.members.iter().map(|member| member.counts().sizes.iter().sum::<f64>());
        self.model.has_communities(nodes.sum::<f64>() / self.members.len() as f64)
    }
}

/// The M step: the model that best fits the members' expected counts.
fn maximisation_step(distribution: WeightDistribution, members: &[Member]) -> Model {
    Model::fit(distribution, &members.iter().map(Member::counts).collect::<Vec<_>>())
}
