//! The parts that are block models of a mean graph, with or without a factor for each node.

use faer::{ColRef, Mat};

use crate::barycentre::pairs_above;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::estimators::node_factors::Margins;
use crate::graph::Neighbours;
use crate::support::ties::argmax;
use crate::support::vectors::add_scaled;

/// The most rounds in which nodes move between blocks. A part need not have converged to be useful.
const REFINEMENT_ROUNDS: usize = 8;

/// The rounds that fit the factors. One would do if nodes had loops; each further one mends most of what
/// their absence leaves.
const FACTOR_ROUNDS: usize = 4;

/// This stands for a rate of 0, whose logarithm is needed.
const LEAST_RATE: f64 = 1e-100;

/// Two blocks with less than this sum of products of factors have no pairs, but for rounding.
const FEWEST_PAIRS: f64 = 1e-9;

/// A node with less than this share of its block's weight beside its own is alone in it, but for rounding.
const LEAST_SHARE_OF_OTHERS: f64 = 1e-12;

/// Blocks, and each node's weight to each of them.
///
/// A fold needs some twenty clusterings, so these weights are kept up to date as nodes move, where
/// [`refine`](crate::blocks::refine::refine) passes over all edges in each round.
#[derive(Clone)]
pub(super) struct Clustering {
    pub(super) partition: Partition,
    /// A row for each node, and a column for each block.
    links: Mat<f64>,
}

/// The matrix f_i f_j W_ab, for node i in block a and node j in block b.
pub(super) struct BlockPart {
    pub(super) partition: Partition,
    /// f, which is 1 throughout in a plain block model.
    pub(super) factors: Vec<f64>,
    /// W.
    pub(super) weights: Mat<f64>,
}

impl Clustering {
    /// The weights of each node of `graph` to the blocks of `partition`.
    pub(super) fn new(graph: &Neighbours, partition: Partition) -> Self {
        let mut links = Mat::<f64>::zeros(partition.labels.len(), partition.blocks);
        for (node, &block) in partition.labels.iter().enumerate() {
            let to_block = links.col_as_slice_mut(block);
            graph.for_each(node, |neighbour, weight| to_block[neighbour] += weight);
        }
        Self { partition, links }
    }

    /// The total weight from each block to each.
    fn totals(&self) -> Mat<f64> {
        let Partition { labels, blocks } = &self.partition;
        let mut totals = Mat::<f64>::zeros(*blocks, *blocks);
        for b in 0..*blocks {
            let to_block = totals.col_as_slice_mut(b);
            // Weights that were added and taken out again can leave rounding below 0.
            labels
                .iter()
                .zip(self.links.col_as_slice(b))
                .for_each(|(&a, link)| to_block[a] += link.max(0.0));
        }
        Mat::from_fn(*blocks, *blocks, |a, b| totals[(a.max(b), a.min(b))])
    }

    /// Moves nodes to the block that gives their edges the highest Poisson likelihood, when a node's
    /// rates are in proportion to its `propensity`.
    pub(super) fn refined(mut self, graph: &Neighbours, propensities: &[f64]) -> Self {
        let blocks = self.partition.blocks;
        for _ in 0..REFINEMENT_ROUNDS {
            let totals = self.totals();
            let volumes = sums_by_block(&self.partition, propensities.iter().copied());
            let rates = Mat::from_fn(blocks, blocks, |a, b| {
                totals[(a, b)] / (volumes[a] * volumes[b] + LEAST_RATE) + LEAST_RATE
            });
            // A block that has emptied stays empty.
            let expected_degree = |a: usize| match volumes[a] {
                0.0 => f64::MAX,
                _ => (0..blocks).map(|b| rates[(a, b)] * volumes[b]).sum(),
            };
            let expected_degrees: Vec<f64> = (0..blocks).map(expected_degree).collect();
            let scores =
                Mat::from_fn(blocks, blocks, |a, b| rates[(a, b)].ln()) * self.links.transpose();

            let mut has_moved = false;
            for (node, &propensity) in propensities.iter().enumerate() {
                let mut scores = scores.col_as_slice(node).to_vec();
                add_scaled(&mut scores, -propensity, &expected_degrees);
                has_moved |= self.move_node(graph, node, argmax(scores));
            }
            if !has_moved {
                break;
            }
        }
        self
    }

    /// Puts `node` in `block`, and says whether it was in another.
    fn move_node(&mut self, graph: &Neighbours, node: usize, block: usize) -> bool {
        let former = std::mem::replace(&mut self.partition.labels[node], block);
        if former != block {
            graph.for_each(node, |neighbour, weight| {
                self.links[(neighbour, former)] -= weight;
                self.links[(neighbour, block)] += weight;
            });
        }
        former != block
    }

    /// The block means on these blocks.
    pub(super) fn plain(self) -> BlockPart {
        BlockPart::plain(&self.totals(), self.partition)
    }

    /// As [`degree_corrected`](Self::degree_corrected). If some pairs must be clipped at 1, the factors are
    /// fitted again, so that the hubs keep their degrees. That takes too long to be done for every part.
    pub(super) fn capped(self, degrees: &[f64]) -> BlockPart {
        let totals = self.totals();
        let part = BlockPart::degree_corrected(&totals, self.partition, degrees);
        if part.pairs_above(1.0).is_empty() {
            return part;
        }
        let summary = BlockSummary::from_totals(&part.partition, |a, b| totals[(a, b)]);
        let model =
            Margins { partition: &part.partition, degrees, ceiling: 1.0 }.fit_capped(&summary);
        let weights = summary.table(|a, b| model.blocks.weights()[a][b]);
        BlockPart { factors: model.factors, weights, ..part }
    }

    /// The block model on these blocks whose factors give the nodes these `degrees`.
    pub(super) fn degree_corrected(self, degrees: &[f64]) -> BlockPart {
        BlockPart::degree_corrected(&self.totals(), self.partition, degrees)
    }
}

/// The sum of one of the `values` for each node, in each block.
fn sums_by_block(partition: &Partition, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0; partition.blocks];
    partition.labels.iter().zip(values).for_each(|(&a, value)| sums[a] += value);
    sums
}

/// The weights W with which these `factors` give each two blocks their `totals`.
fn spread(totals: &Mat<f64>, partition: &Partition, factors: &[f64]) -> Mat<f64> {
    let sums = sums_by_block(partition, factors.iter().copied());
    let squares = sums_by_block(partition, factors.iter().map(|factor| factor * factor));
    Mat::from_fn(partition.blocks, partition.blocks, |a, b| {
        let pairs = sums[a] * sums[b] - if a == b { squares[a] } else { 0.0 };
        if pairs > FEWEST_PAIRS { totals[(a, b)] / pairs } else { 0.0 }
    })
}

impl BlockPart {
    /// The block means that give the blocks of `partition` these `totals`.
    pub(super) fn plain(totals: &Mat<f64>, partition: Partition) -> Self {
        let factors = vec![1.0; partition.labels.len()];
        Self { weights: spread(totals, &partition, &factors), partition, factors }
    }

    /// The block model with these `totals` whose factors give the nodes these `degrees` (Karrer and Newman, 2011).
    pub(super) fn degree_corrected(
        totals: &Mat<f64>,
        partition: Partition,
        degrees: &[f64],
    ) -> Self {
        let Self { partition, mut factors, mut weights } = Self::plain(totals, partition);
        for _ in 0..FACTOR_ROUNDS {
            let sums = sums_by_block(&partition, factors.iter().copied());
            let to_all = &weights * ColRef::from_slice(&sums);
            for ((factor, &a), degree) in factors.iter_mut().zip(&partition.labels).zip(degrees) {
                let to_others = to_all[a] - weights[(a, a)] * *factor;
                if to_others > LEAST_SHARE_OF_OTHERS * to_all[a] {
                    *factor = degree / to_others;
                }
            }
            weights = spread(totals, &partition, &factors);
        }
        Self { partition, factors, weights }
    }

    /// Sets `out` to the weights between `node` and each of some `others`.
    pub(super) fn fill(&self, node: usize, others: &[u32], out: &mut [f64]) {
        let labels = &self.partition.labels;
        let weights = self.weights.col_as_slice(labels[node]);
        let own = self.factors[node];
        for (entry, &other) in out.iter_mut().zip(others) {
            *entry = weights[labels[other as usize]] * self.factors[other as usize] * own;
        }
    }

    /// Each pair `(i, j)`, with `i < j`, that weighs more than `limit`.
    pub(super) fn pairs_above(&self, limit: f64) -> Vec<(usize, usize)> {
        pairs_above(limit, &self.partition, &self.factors, |a, b| self.weights[(b, a)])
    }
}
