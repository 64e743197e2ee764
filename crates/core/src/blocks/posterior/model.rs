//! The block model's parameters, and how they are fitted to expected counts.

use faer::Mat;

use super::Observed;
use super::prior::{Binomial, shrink};
use crate::blocks::partition::distinct_pairs;
use crate::blocks::totals::BlockSummary;
use crate::support::vectors::dot;

/// In a likelihood, no probability is nearer than this to 0 or 1, so that one stray edge cannot rule
/// out every block. It is below the density of any graph that fits in memory.
const LEAST_PROBABILITY: f64 = 1e-12;

/// All that the M step needs to know of the data. Where nodes are in doubt, these are expected numbers.
pub(crate) struct Counts {
    /// The nodes in each block.
    pub(super) nodes: Vec<f64>,
    /// The ordered pairs of distinct nodes from each block to each, in all the graphs together.
    pub(super) pairs: Mat<f64>,
    /// Those of the pairs that are joined.
    pub(super) edges: Mat<f64>,
}

impl Counts {
    /// The counts if every node is in the block that it starts from.
    pub(super) fn new(observed: &Observed) -> Self {
        let summary = BlockSummary::new(observed.mean, observed.start);
        let graphs = observed.graphs as f64;
        Self {
            nodes: summary.sizes.iter().map(|&size| size as f64).collect(),
            pairs: summary.table(|a, b| graphs * summary.pairs(a, b)),
            edges: summary.table(|a, b| (graphs * summary.totals[(a, b)]).round()),
        }
    }

    /// The sum of one or more counts.
    pub(super) fn sum(all: &[Self]) -> Self {
        let blocks = all[0].nodes.len();
        Self {
            nodes: (0..blocks).map(|a| all.iter().map(|own| own.nodes[a]).sum()).collect(),
            pairs: Mat::from_fn(blocks, blocks, |a, b| {
                all.iter().map(|own| own.pairs[(a, b)]).sum()
            }),
            edges: Mat::from_fn(blocks, blocks, |a, b| {
                all.iter().map(|own| own.edges[(a, b)]).sum()
            }),
        }
    }

    /// The sum of the counts, each scaled to the same number of pairs. That is the harmonic mean of their
    /// numbers, which gives a density the variance that a mean of their own densities has.
    pub(super) fn balanced_sum(all: &[Self]) -> Self {
        let harmonic_mean =
            all.len() as f64 / all.iter().map(|own| own.pairs.sum().recip()).sum::<f64>();
        let scaled: Vec<Self> =
            all.iter().map(|own| own.with_pairs_scaled(harmonic_mean / own.pairs.sum())).collect();
        Self::sum(&scaled)
    }

    /// The counts of a graph with the same densities, and `factor` times the pairs. Pairs grow as the square of the nodes.
    fn with_pairs_scaled(&self, factor: f64) -> Self {
        Self {
            nodes: self.nodes.iter().map(|nodes| nodes * factor.sqrt()).collect(),
            pairs: &self.pairs * factor,
            edges: &self.edges * factor,
        }
    }

    /// The counts of so many `blocks`, of which the one numbered `groups[a]` takes in this one's block a.
    pub(super) fn merged(&self, groups: &[usize], blocks: usize) -> Self {
        let mut merged = Self {
            nodes: vec![0.0; blocks],
            pairs: Mat::zeros(blocks, blocks),
            edges: Mat::zeros(blocks, blocks),
        };
        for (a, &first) in groups.iter().enumerate() {
            merged.nodes[first] += self.nodes[a];
            for (b, &second) in groups.iter().enumerate() {
                merged.pairs[(first, second)] += self.pairs[(a, b)];
                merged.edges[(first, second)] += self.edges[(a, b)];
            }
        }
        merged
    }

    /// The squared Pearson residual of the edges between each two blocks, where `model` leaves those to chance.
    pub(super) fn squared_residuals(&self, model: &BlockModel) -> impl Iterator<Item = f64> {
        let cells = (0..self.nodes.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
        cells.filter_map(|(a, b)| {
            let Binomial { successes, trials } = self.between(a, b);
            let probability = model.probabilities[(a, b)];
            let variance = trials * probability * (1.0 - probability);
            (variance > 0.0).then(|| (successes - trials * probability).powi(2) / variance)
        })
    }

    /// The independent trials between two blocks. Inside a block, each pair was counted in both orders.
    fn between(&self, a: usize, b: usize) -> Binomial {
        let orders = if a == b { 2.0 } else { 1.0 };
        Binomial { successes: self.edges[(a, b)] / orders, trials: self.pairs[(a, b)] / orders }
    }
}

/// A stochastic block model.
#[derive(Clone)]
pub(crate) struct BlockModel {
    /// The probability of an edge between each two blocks.
    pub(crate) probabilities: Mat<f64>,
    /// The posterior variance of each of those.
    pub(crate) variances: Mat<f64>,
    /// A node's chance of each block, before its edges are seen.
    pub(super) shares: Vec<f64>,
    /// What the log-likelihood must lose because the parameters were fitted.
    pub(super) occam_penalty: f64,
}

impl BlockModel {
    /// A model whose parameters are known.
    pub(crate) fn known(probabilities: Mat<f64>, shares: Vec<f64>) -> Self {
        let variances = Mat::zeros(shares.len(), shares.len());
        Self { probabilities, variances, shares, occam_penalty: 0.0 }
    }

    /// The posterior means of the parameters. The probabilities inside blocks share one prior, those
    /// between blocks another, and the blocks' shares a third.
    pub(super) fn fit(counts: &Counts) -> Self {
        let blocks = counts.nodes.len();
        let shares = Shares::fit(&counts.nodes);
        let mut model = Self::known(Mat::zeros(blocks, blocks), shares.values);
        model.occam_penalty = shares.occam_penalty;

        let inside: Vec<_> = (0..blocks).map(|a| (a, a)).collect();
        for cells in [inside, distinct_pairs(blocks).collect()] {
            let measured: Vec<_> = cells.iter().map(|&(a, b)| counts.between(a, b)).collect();
            let shrunk = shrink(&measured);
            model.occam_penalty += shrunk.occam_penalty;
            for (&(a, b), rate) in cells.iter().zip(shrunk.rates) {
                for cell in [(a, b), (b, a)] {
                    model.probabilities[cell] = rate.mean;
                    model.variances[cell] = rate.variance;
                }
            }
        }
        model
    }

    /// The same model with more blocks, of which block a is a part of this one's block `groups[a]`. The
    /// parts of a block are alike. They have equal shares of its nodes, so that all are equally likely for a
    /// node, which can then stay in the part that it started from.
    pub(super) fn split(&self, groups: &[usize]) -> Self {
        let parts = |group: usize| groups.iter().filter(|&&other| other == group).count() as f64;
        let repeated = |table: &Mat<f64>| {
            Mat::from_fn(groups.len(), groups.len(), |a, b| table[(groups[a], groups[b])])
        };
        Self {
            probabilities: repeated(&self.probabilities),
            variances: repeated(&self.variances),
            shares: groups.iter().map(|&group| self.shares[group] / parts(group)).collect(),
            occam_penalty: self.occam_penalty,
        }
    }

    /// The log-evidence as far as the `counts` that this model was fitted to show it, with no messages. It lacks
    /// the entropy of the nodes' blocks, and so is too low where nodes are in doubt.
    pub(super) fn log_evidence_bound(&self, counts: &Counts) -> f64 {
        let logs = self.logarithms();
        let in_both_orders = Mat::from_fn(self.blocks(), self.blocks(), |a, b| {
            counts.edges[(a, b)] * logs.odds[(a, b)] + counts.pairs[(a, b)] * logs.no_edge[(a, b)]
        });
        dot(&counts.nodes, &logs.shares) + in_both_orders.sum() / 2.0 - self.occam_penalty
    }

    /// The blocks in groups that have the same probabilities. There are fewer groups than M if some were merged.
    pub(crate) fn alike_blocks(&self) -> Vec<Vec<usize>> {
        let row = |a: usize| self.probabilities.col_as_slice(a);
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for a in 0..self.blocks() {
            match groups.iter_mut().find(|group| row(group[0]) == row(a)) {
                Some(group) => group.push(a),
                None => groups.push(vec![a]),
            }
        }
        groups
    }

    /// Whether some of its probabilities differ.
    pub(crate) fn has_contrast(&self) -> bool {
        self.probabilities.as_ref().min() != self.probabilities.as_ref().max()
    }

    /// The number of blocks, M.
    pub(crate) fn blocks(&self) -> usize {
        self.shares.len()
    }

    /// The logarithms that likelihoods are made of.
    pub(super) fn logarithms(&self) -> Logarithms {
        let blocks = self.blocks();
        let bounded = |a: usize, b: usize| {
            self.probabilities[(a, b)].clamp(LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY)
        };
        let no_edge = Mat::from_fn(blocks, blocks, |a, b| (-bounded(a, b)).ln_1p());
        Logarithms {
            odds: Mat::from_fn(blocks, blocks, |a, b| bounded(a, b).ln() - no_edge[(a, b)]),
            no_edge,
            shares: self.shares.iter().map(|share| share.max(LEAST_PROBABILITY).ln()).collect(),
        }
    }
}

/// A pair of nodes that is joined in k of T graphs has the log-likelihood k × `odds` + T × `no_edge`.
pub(super) struct Logarithms {
    /// log(p / (1 − p)), for each two blocks.
    pub(super) odds: Mat<f64>,
    /// log(1 − p), for each two blocks.
    pub(super) no_edge: Mat<f64>,
    /// The logarithm of each block's share.
    pub(super) shares: Vec<f64>,
}

/// The blocks' shares of the nodes.
struct Shares {
    values: Vec<f64>,
    occam_penalty: f64,
}

impl Shares {
    /// Draws the shares of blocks with so many `nodes` towards equal ones, as far as their scatter is
    /// only that of a multinomial draw. The penalty is that of `prior.rs`, for M − 1 free numbers.
    fn fit(nodes: &[f64]) -> Self {
        let total: f64 = nodes.iter().sum();
        let blocks = nodes.len() as f64;
        let even = total / blocks;
        let chi_square: f64 = nodes.iter().map(|size| (size - even).powi(2) / even).sum();
        let inflation = (chi_square / (blocks - 1.0).max(1.0)).max(1.0);
        let even_share = inflation.recip();
        let share = |size: &f64| even_share / blocks + (1.0 - even_share) * size / total;
        Self {
            values: nodes.iter().map(share).collect(),
            occam_penalty: (blocks - 1.0) * (inflation.ln() + 1.0 - even_share) / 2.0,
        }
    }
}
