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
use member::Member;
use model::{Family, Model};

const MAX_ROUNDS: usize = 60;

/// The rounds before which each graph in doubt also tries other starts.
const RESTARTS: [usize; 2] = [4, 12];

/// Blocks that mean the same in every graph.
pub(crate) struct Matched {
    pub(crate) partitions: Vec<Partition>,
    /// With each node shared among the blocks that it may be in. Counting it in the likeliest
    /// alone would sharpen faint blocks.
    pub(crate) summaries: Option<Vec<BlockSummary>>,
    pub(crate) warning: Option<Warning>,
}

pub(crate) fn match_and_refine(
    sample: &[&Graph],
    mut partitions: Vec<Partition>,
    refines: bool,
) -> Matched {
    let warning = match_blocks(sample, &mut partitions);
    if !refines || partitions[0].blocks == 1 {
        return Matched { partitions, summaries: None, warning };
    }
    let evidence: Vec<_> = sample.par_iter().map(|graph| compressed(graph)).collect();
    let evidence: Vec<&Graph> = evidence.iter().map(|graph| &**graph).collect();
    let fits = fit_each(&evidence, &partitions);
    let units: Vec<f64> = fits.iter().map(|fit| fit.unit).collect();
    let pooled = Pooled::new(&evidence, &partitions, &units, FittedBlocks::are_even(&fits));
    let summary = |(member, graph): (&Member, &&Graph)| member.summary(graph);
    let partitions = pooled.partitions();
    // The pooled model may have mended the clusters that fitted poorly.
    let warning = warning.and_then(|_| match_blocks(sample, &mut partitions.clone()));
    Matched {
        partitions,
        summaries: Some(pooled.members.par_iter().zip(sample).map(summary).collect()),
        warning,
    }
}

pub(crate) fn fit_each(sample: &[&Graph], partitions: &[Partition]) -> Vec<FittedBlocks> {
    sample.par_iter().zip(partitions).map(|(graph, of)| FittedBlocks::new(graph, of)).collect()
}

/// A plain block model of all the graphs, from their own unmatched clusters.
pub(crate) fn plain_model(
    sample: &[&Graph],
    mut clusters: Vec<Partition>,
    units: &[f64],
) -> Pooled {
    match_blocks(sample, &mut clusters);
    Pooled::new(sample, &clusters, units, true)
}

/// A model, and each graph's blocks under it.
pub(crate) struct Pooled {
    model: Model,
    members: Vec<Member>,
}

impl Pooled {
    /// `units` has each graph's weight of one event. Unless degrees are `even`, they are taken as
    /// given and only the shares of a node's edges count.
    fn new(sample: &[&Graph], matched: &[Partition], units: &[f64], even: bool) -> Self {
        let is_binary = even && !sample.iter().any(|graph| graph.is_weighted());
        let family = if is_binary { Family::Bernoulli } else { Family::Poisson };
        let mut members: Vec<Member> = (sample.par_iter().zip(matched).zip(units))
            .map(|((graph, partition), &unit)| Member::new(graph, partition, unit, even))
            .collect();
        let tallies =
            |members: &[Member]| members.iter().map(|m| m.tally().clone()).collect::<Vec<_>>();
        let mut model = Model::fit(family, &tallies(&members));
        for round in 0..MAX_ROUNDS {
            let step = |member: &mut Member| {
                let restarted = RESTARTS.contains(&round) && member.try_other_starts(&model);
                member.sweep(&model) + f64::from(restarted)
            };
            let changes: Vec<f64> = members.par_iter_mut().map(step).collect();
            model = Model::fit(family, &tallies(&members));
            let awaits_restart = round < RESTARTS[0] && members.iter().any(Member::is_in_doubt);
            if changes.iter().sum::<f64>() < 2e-4 * changes.len() as f64 && !awaits_restart {
                break;
            }
        }
        Self { model, members }
    }

    pub(crate) fn partitions(&self) -> Vec<Partition> {
        self.members.iter().map(Member::partition).collect()
    }

    /// A lower bound on the log-likelihood, with the blocks summed over.
    pub(crate) fn log_likelihood(&self) -> f64 {
        self.members.iter().map(|member| self.model.bound(member.tally())).sum()
    }

    /// Whether every block is denser inside than towards the others, and has two nodes in an
    /// average graph.
    pub(crate) fn has_communities(&self) -> bool {
        let nodes = self.members.iter().map(|member| member.tally().sizes.iter().sum::<f64>());
        self.model.has_communities(nodes.sum::<f64>() / self.members.len() as f64)
    }
}
