//! Graphs seen block by block.

use faer::Mat;

use crate::Graph;
use crate::blocks::partition::Partition;
use crate::support::ties::{ROUNDING, argmax_at_scale};

/// Block sizes, and the total weight from each block to each block.
#[derive(Clone, Debug)]
pub(crate) struct BlockSummary {
    pub(crate) sizes: Vec<usize>,
    /// Over ordered pairs of nodes, so an edge inside a block counts twice.
    pub(crate) totals: Mat<f64>,
    /// Where nodes are shared among blocks, the expected sizes and numbers of pairs.
    expected: Option<Expected>,
}

/// The blocks' sizes and pairs, averaged over each node's chances of each block.
#[derive(Clone, Debug)]
struct Expected {
    sizes: Vec<f64>,
    pairs: Mat<f64>,
}

impl BlockSummary {
    /// Adds up the weights of `graph` between the blocks of `partition`.
    pub(crate) fn new(graph: &Graph, partition: &Partition) -> Self {
        let totals = graph.block_totals(&partition.labels, partition.blocks, |weight| weight);
        Self { sizes: partition.sizes(), totals, expected: None }
    }

    /// The summary that has this `total` between each two blocks of `partition`.
    pub(crate) fn from_totals(partition: &Partition, total: impl Fn(usize, usize) -> f64) -> Self {
        let totals = Mat::from_fn(partition.blocks, partition.blocks, total);
        Self { sizes: partition.sizes(), totals, expected: None }
    }

    /// A summary from expected counts, for nodes that are shared among the blocks.
    pub(crate) fn expected(sizes: Vec<f64>, pairs: Mat<f64>, totals: Mat<f64>) -> Self {
        let whole = apportion(&sizes, sizes.iter().sum::<f64>().round() as usize);
        Self { sizes: whole, totals, expected: Some(Expected { sizes, pairs }) }
    }

    /// The same blocks with these mean weights.
    pub(crate) fn with_densities(&self, densities: &Mat<f64>) -> Self {
        Self { totals: self.table(|a, b| densities[(a, b)] * self.pairs(a, b)), ..self.clone() }
    }

    /// The totals of the squared weights of `graph`, whose summary this is.
    pub(crate) fn squares(&self, graph: &Graph, partition: &Partition) -> Mat<f64> {
        if graph.is_weighted() {
            graph.block_totals(&partition.labels, partition.blocks, |weight| weight * weight)
        } else {
            self.totals.clone()
        }
    }

    /// The M × M matrix of `entry(a, b)`.
    pub(crate) fn table(&self, entry: impl Fn(usize, usize) -> f64) -> Mat<f64> {
        Mat::from_fn(self.blocks(), self.blocks(), entry)
    }

    /// The sum of `entry(a, b)` over all ordered pairs of blocks.
    pub(crate) fn sum(&self, entry: impl Fn(usize, usize) -> f64) -> f64 {
        self.table(entry).sum()
    }

    /// The block means: the mean weight of a pair of nodes, for each two blocks.
    pub(crate) fn densities(&self) -> Mat<f64> {
        self.table(|a, b| self.density(a, b))
    }

    /// The squared Frobenius norm of the graph that has its block mean on every pair.
    pub(crate) fn squared_norm(&self) -> f64 {
        self.sum(|a, b| self.totals[(a, b)] * self.density(a, b))
    }

    /// The number of nodes in block `a`, or its expectation.
    fn size(&self, a: usize) -> f64 {
        self.expected.as_ref().map_or(self.sizes[a] as f64, |expected| expected.sizes[a])
    }

    pub(crate) fn blocks(&self) -> usize {
        self.sizes.len()
    }

    /// The number of nodes in all blocks.
    pub(crate) fn nodes(&self) -> f64 {
        self.sizes.iter().sum::<usize>() as f64
    }

    /// Ordered pairs of distinct nodes from block `a` to block `b`.
    pub(crate) fn pairs(&self, a: usize, b: usize) -> f64 {
        match &self.expected {
            Some(expected) => expected.pairs[(a, b)],
            None => self.size(a) * (self.size(b) - f64::from(a == b)).max(0.0),
        }
    }

    /// The mean weight of a pair, and zero where there are no pairs.
    pub(crate) fn density(&self, a: usize, b: usize) -> f64 {
        self.per_pair(self.totals[(a, b)], a, b)
    }

    /// `total` spread over the pairs from `a` to `b`.
    pub(crate) fn per_pair(&self, total: f64, a: usize, b: usize) -> f64 {
        if self.pairs(a, b) > 0.0 { total / self.pairs(a, b) } else { 0.0 }
    }

    /// The sum of the degrees in each block.
    pub(crate) fn volumes(&self) -> Vec<f64> {
        self.totals.col_iter().map(|column| column.sum()).collect()
    }

    /// The mean degree of a node in each block.
    pub(crate) fn mean_degrees(&self) -> Vec<f64> {
        let mean = |(volume, &size): (f64, &usize)| volume / size.max(1) as f64;
        self.volumes().into_iter().zip(&self.sizes).map(mean).collect()
    }

    /// The share of the edge weight that must move between blocks to give these `weights`.
    pub(crate) fn share_moved_by(&self, weights: &Mat<f64>) -> f64 {
        let change = |a, b| (weights[(a, b)] * self.pairs(a, b) - self.totals[(a, b)]).abs();
        self.sum(change) / (2.0 * self.totals.sum())
    }

    /// The mean of aligned summaries, at `nodes` nodes. Blocks keep their mean share of the nodes
    /// and pairs their mean weight; each graph counts alike, whatever its size.
    pub(crate) fn mean(summaries: &[Self], nodes: usize) -> Self {
        let blocks = summaries[0].blocks();
        let share = |a: usize| summaries.iter().map(|s| s.size(a) / s.nodes()).sum();
        let shares: Vec<f64> = (0..blocks).map(share).collect();
        let sizes = apportion(&shares, nodes);
        let mut mean = Self { sizes, totals: Mat::zeros(0, 0), expected: None };
        mean.totals = Mat::from_fn(blocks, blocks, |a, b| {
            let mut total = 0.0;
            let mut pairs = 0.0;
            for summary in summaries {
                total += summary.totals[(a, b)] / summary.nodes().powi(2);
                pairs += summary.pairs(a, b) / summary.nodes().powi(2);
            }
            if pairs > 0.0 { total / pairs * mean.pairs(a, b) } else { 0.0 }
        });
        mean
    }
}

/// Whole sizes in proportion to `shares` that add up to `nodes`, none of them zero.
pub(crate) fn apportion(shares: &[f64], nodes: usize) -> Vec<usize> {
    let total: f64 = shares.iter().sum();
    let exact: Vec<f64> = shares.iter().map(|share| share / total * nodes as f64).collect();
    // A half goes up, even if rounding has left it a little short.
    let mut sizes: Vec<usize> =
        exact.iter().map(|&size| ((size + ROUNDING).round() as usize).max(1)).collect();
    loop {
        let excess = |a: usize| sizes[a] as f64 - exact[a];
        let blocks = 0..sizes.len();
        match sizes.iter().sum::<usize>().cmp(&nodes) {
            std::cmp::Ordering::Equal => return sizes,
            std::cmp::Ordering::Less => {
                let block = argmax_at_scale(blocks.map(|a| -excess(a)), 1.0);
                sizes[block] += 1;
            }
            std::cmp::Ordering::Greater => {
                let spare = |a: usize| if sizes[a] > 1 { excess(a) } else { f64::NEG_INFINITY };
                let block = argmax_at_scale(blocks.map(spare), 1.0);
                sizes[block] -= 1;
            }
        }
    }
}
