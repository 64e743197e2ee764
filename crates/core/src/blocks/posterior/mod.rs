//! The posterior distribution of the nodes' blocks, under a block model of zeros and ones.
//!
//! It is found by belief propagation, as in Decelle, Krzakala, Moore and Zdeborová, "Asymptotic
//! analysis of the stochastic block model for modular networks and its algorithmic applications"
//! (Physical Review E 84, 2011). The model is learnt at the same time, by the EM algorithm.
//! `docs/method.md` has the formulas.
//!
//! | module | step |
//! | --- | --- |
//! | `doubt` | picks the nodes whose block is in doubt; all others are *settled* in theirs |
//! | `links` | lists the pairs of those nodes that exchange messages |
//! | `beliefs`, `round`, `factors` | pass the messages, which is the E step |
//! | `model`, `prior` | fit the probabilities, which is the M step |
//! | `merging` | merges blocks that only noise has set apart |
//! | `likelihood` | sums the blocks out, so that numbers of blocks can be compared |

mod beliefs;
mod doubt;
mod factors;
mod likelihood;
mod links;
mod merging;
mod model;
mod prior;
mod round;
#[cfg(test)]
mod tests;

use barycentre_eigen::watch;
use faer::Mat;
use rayon::prelude::*;

use beliefs::Sweep;
pub(crate) use beliefs::{Beliefs, Ties};
pub(crate) use doubt::{NEGLIGIBLE_CHANCE, messages_allowed};
pub(crate) use links::can_link_all_pairs;
pub(crate) use merging::Rematching;
pub(crate) use model::BlockModel;
use model::Counts;

use crate::Graph;
use crate::blocks::partition::Partition;
use crate::blocks::totals::apportion;

/// The most blocks for which a posterior is computed. Each message takes M² operations, and above
/// this a round would cost more than the clustering that it starts from.
pub(crate) const MAX_BLOCKS: usize = 128;

/// The beliefs have converged when a round moves less than this chance, on average over the nodes in
/// doubt. What is then left to move changes the squared error in its third digit.
const TOLERANCE: f64 = 2e-4;

/// The most rounds. Only near the threshold of detectability are they all needed. The beliefs may then
/// wander for ever, and twice as many rounds give no lower error.
const MAX_ROUNDS: usize = 100;

/// A large graph gets as many rounds as pass about this many messages among four blocks, which takes a second or two. It
/// gets at least [`MIN_ROUNDS`], which bring most of the gain.
const WORK_OF_ALL_ROUNDS: f64 = 4e7;
const MIN_ROUNDS: usize = 4;

/// Updating a node's own belief takes as long as this many messages.
const MESSAGES_FOR_A_BELIEF: usize = 4;

/// Rounds that were cut short to save time are worth a warning if the last one still moved this chance.
const FAR_FROM_SETTLED: f64 = 0.02;

/// The work of one message among so many `blocks`, where one among four blocks is 1. Its products take M²
/// operations, and all else about as much as 16 more blocks would.
pub(crate) fn work_of_a_message(blocks: usize) -> f64 {
    ((blocks as f64 + 16.0) / 20.0).powi(2)
}

/// One or more graphs of zeros and ones on the same nodes, with blocks to start from.
#[derive(Clone, Copy)]
pub(crate) struct Observed<'a> {
    /// The graphs' mean.
    pub(crate) mean: &'a Graph,
    /// Their number, T.
    pub(crate) graphs: usize,
    pub(crate) start: &'a Partition,
}

/// A block model, and what it says of each node's block.
pub(crate) struct Posterior {
    pub(crate) model: BlockModel,
    /// One for each set of nodes that was observed.
    pub(crate) beliefs: Vec<Beliefs>,
    /// The counts that those beliefs expect.
    counts: Vec<Counts>,
    /// The rounds that its size allowed.
    rounds_allowed: usize,
    /// Whether it was cut short to save time or memory, so that some nodes seem surer than they are.
    pub(crate) is_cut_short: bool,
}

impl Posterior {
    /// Whether a posterior can be computed for this `sample` and so many `blocks`.
    pub(crate) fn suits(sample: &[&Graph], blocks: usize) -> bool {
        blocks <= MAX_BLOCKS && !sample.iter().any(|graph| graph.is_weighted())
    }

    /// Learns one model from all that was `observed`, and the posterior under that model. Blocks that
    /// the data cannot tell apart are made alike, and share their nodes.
    pub(crate) fn learn(observed: &[Observed], rematching: Rematching) -> Self {
        merging::without_spurious_blocks(observed, Self::learn_every_block(observed), rematching)
    }

    /// As [`learn`](Self::learn), but every block keeps probabilities of its own.
    pub(crate) fn learn_every_block(observed: &[Observed]) -> Self {
        let on_starting_blocks: Vec<Counts> = observed.par_iter().map(Counts::new).collect();
        let model = BlockModel::fit(&Counts::sum(&on_starting_blocks));
        Self::propagate(observed, model, |counts| Some(BlockModel::fit(counts)))
    }

    /// The posterior under a `model` that is known.
    pub(crate) fn given(observed: &[Observed], model: BlockModel) -> Self {
        Self::propagate(observed, model, |_| None)
    }

    /// Passes messages until they settle. After each round, `refit` may replace the model.
    fn propagate(
        observed: &[Observed],
        mut model: BlockModel,
        refit: impl Fn(&Counts) -> Option<BlockModel>,
    ) -> Self {
        let mut beliefs: Vec<Beliefs> = (observed.par_iter())
            .map(|own| Beliefs::new(own, doubt::nodes_in_doubt(own, &model, observed.len())))
            .collect();
        let in_doubt: usize = beliefs.iter().map(|own| own.in_doubt().len()).sum();
        let messages: usize = beliefs.iter().map(Beliefs::message_count).sum();
        let work = (messages + MESSAGES_FOR_A_BELIEF * in_doubt) as f64
            * work_of_a_message(model.blocks());
        let rounds = ((WORK_OF_ALL_ROUNDS / work) as usize).clamp(MIN_ROUNDS, MAX_ROUNDS);

        let mut counts = Vec::new();
        let mut chance_moved = 0.0;
        for _ in 0..rounds {
            watch::tick();
            let sweeps: Vec<Sweep> = beliefs.par_iter_mut().map(|own| own.sweep(&model)).collect();
            chance_moved =
                sweeps.iter().map(|sweep| sweep.chance_moved).sum::<f64>() / in_doubt.max(1) as f64;
            counts = sweeps.into_iter().map(|sweep| sweep.counts).collect();
            model = refit(&Counts::sum(&counts)).unwrap_or(model);
            if chance_moved <= TOLERANCE {
                break;
            }
        }
        let is_cut_short = (rounds < MAX_ROUNDS && chance_moved > FAR_FROM_SETTLED)
            || beliefs.iter().any(Beliefs::has_doubt_left_out);
        Self { model, beliefs, counts, rounds_allowed: rounds, is_cut_short }
    }

    /// The expected sum of `value(a, b)` over the ordered pairs of nodes of all the graphs, where a and b
    /// are a pair's blocks.
    pub(crate) fn sum_over_pairs(&self, value: impl Fn(usize, usize) -> f64) -> f64 {
        let pairs = Counts::sum(&self.counts).pairs;
        Mat::from_fn(pairs.nrows(), pairs.ncols(), |a, b| pairs[(a, b)] * value(a, b)).sum()
    }

    /// Whether two of its distinct blocks share so many nodes that they may be the halves of a split.
    pub(crate) fn has_overlapping_blocks(&self) -> bool {
        merging::merger_of_most_overlapping(self, &self.model.alike_blocks()).is_some()
    }

    /// The model in which each set of nodes counts alike, as it does in a mean of graphs. The posterior's own
    /// counts each pair of nodes alike, and so leans to the large graphs, which are often the sparser ones.
    pub(crate) fn model_of_mean_graph(&self) -> BlockModel {
        let nodes = |own: &Beliefs| own.start().labels.len();
        if self.beliefs.iter().all(|own| nodes(own) == nodes(&self.beliefs[0])) {
            return self.model.clone();
        }
        let alike = self.model.alike_blocks();
        let mut groups = vec![0; self.model.blocks()];
        for (group, blocks) in alike.iter().enumerate() {
            blocks.iter().for_each(|&a| groups[a] = group);
        }
        BlockModel::fit(&Counts::balanced_sum(&self.counts).merged(&groups, alike.len()))
            .split(&groups)
    }

    /// The blocks of a graph of so many `nodes`, each with its expected share. Each set of nodes counts alike.
    pub(crate) fn mean_blocks(&self, nodes: usize) -> Partition {
        let share = |a: usize| -> f64 {
            self.counts.iter().map(|own| own.nodes[a] / own.nodes.iter().sum::<f64>()).sum()
        };
        // Alike blocks are rounded as one, or their roundings would add up.
        let groups = self.model.alike_blocks();
        let shares: Vec<f64> =
            groups.iter().map(|group| group.iter().copied().map(share).sum()).collect();
        let mut sizes = vec![0; self.model.blocks()];
        for (group, total) in groups.iter().zip(apportion(&shares, nodes)) {
            (0..total).for_each(|node| sizes[group[node % group.len()]] += 1);
        }
        if sizes.contains(&0) {
            sizes = apportion(&(0..sizes.len()).map(share).collect::<Vec<_>>(), nodes);
        }
        Partition::contiguous(&sizes)
    }

    /// How far the edges between each two blocks of each set of nodes are from what the model expects:
    /// Pearson's χ², over its number of terms. It is about 1 if one model drew all the sets.
    pub(crate) fn dispersion_between_sets(&self) -> f64 {
        let terms: Vec<f64> =
            self.counts.iter().flat_map(|own| own.squared_residuals(&self.model)).collect();
        terms.iter().sum::<f64>() / terms.len().max(1) as f64
    }

    /// Each set of nodes in their likeliest blocks. A block that would be empty gets its likeliest node.
    pub(crate) fn likeliest_blocks(&self) -> Vec<Partition> {
        let of_set =
            |own: &Beliefs| own.with_no_empty_block(own.likeliest_blocks(Ties::ToTheStart));
        self.beliefs.iter().map(of_set).collect()
    }

    /// The logarithm of the data's probability under M blocks, with the nodes' blocks and the model's
    /// parameters summed out. It can be compared between numbers of blocks.
    pub(crate) fn log_evidence(&self) -> f64 {
        let likelihood: f64 = self.beliefs.iter().map(|own| own.log_likelihood(&self.model)).sum();
        likelihood - self.model.occam_penalty
    }
}
