//! Graphs seen block by block.

use faer::Mat;
use rayon::prelude::*;

use crate::Graph;
use crate::graph::Band;
use crate::partition::{Partition, argmax};

/// Block sizes, and the total weight from each block to each block.
#[derive(Clone, Debug)]
pub(crate) struct BlockSummary {
    pub(crate) sizes: Vec<usize>,
    /// Over ordered pairs of nodes, so an edge inside a block counts twice.
    pub(crate) totals: Mat<f64>,
}

impl BlockSummary {
    pub(crate) fn of(graph: &Graph, partition: &Partition) -> Self {
        Self { sizes: partition.sizes(), totals: block_totals(graph, partition, |weight| weight) }
    }

    pub(crate) fn blocks(&self) -> usize {
        self.sizes.len()
    }

    pub(crate) fn nodes(&self) -> f64 {
        self.sizes.iter().sum::<usize>() as f64
    }

    /// Ordered pairs of distinct nodes from block `a` to block `b`.
    pub(crate) fn pairs(&self, a: usize, b: usize) -> f64 {
        self.sizes[a] as f64 * (self.sizes[b] as f64 - f64::from(a == b))
    }

    /// The mean weight of a pair, and zero where there are no pairs.
    pub(crate) fn density(&self, a: usize, b: usize) -> f64 {
        self.per_pair(self.totals[(a, b)], a, b)
    }

    /// `total` spread over the pairs from `a` to `b`.
    pub(crate) fn per_pair(&self, total: f64, a: usize, b: usize) -> f64 {
        if self.pairs(a, b) > 0.0 { total / self.pairs(a, b) } else { 0.0 }
    }

    pub(crate) fn volumes(&self) -> Vec<f64> {
        self.totals.col_iter().map(|column| column.sum()).collect()
    }

    pub(crate) fn mean_degrees(&self) -> Vec<f64> {
        let mean = |(volume, &size): (f64, &usize)| volume / size.max(1) as f64;
        self.volumes().into_iter().zip(&self.sizes).map(mean).collect()
    }

    /// The share of the edge weight that must move between blocks to give these `weights`.
    pub(crate) fn share_moved_by(&self, weights: &Mat<f64>) -> f64 {
        let change = |a, b| (weights[(a, b)] * self.pairs(a, b) - self.totals[(a, b)]).abs();
        Mat::from_fn(self.blocks(), self.blocks(), change).sum() / (2.0 * self.totals.sum())
    }

    /// The mean of aligned summaries, at `nodes` nodes. Blocks keep their mean share of the nodes
    /// and pairs their mean weight; each graph counts alike, whatever its size.
    pub(crate) fn mean(summaries: &[Self], nodes: usize) -> Self {
        let blocks = summaries[0].blocks();
        let share = |a: usize| summaries.iter().map(|s| s.sizes[a] as f64 / s.nodes()).sum();
        let shares: Vec<f64> = (0..blocks).map(share).collect();
        let mut mean = Self { sizes: apportion(&shares, nodes), totals: Mat::zeros(0, 0) };
        mean.totals = Mat::from_fn(blocks, blocks, |a, b| {
            let (mut total, mut pairs) = (0.0, 0.0);
            for summary in summaries {
                total += summary.totals[(a, b)] / summary.nodes().powi(2);
                pairs += summary.pairs(a, b) / summary.nodes().powi(2);
            }
            if pairs > 0.0 { total / pairs * mean.pairs(a, b) } else { 0.0 }
        });
        mean
    }
}

/// The sum of `value(weight)` over the edges from each block to each block.
pub(crate) fn block_totals(
    graph: &Graph,
    partition: &Partition,
    value: impl Fn(f64) -> f64 + Sync,
) -> Mat<f64> {
    let (blocks, labels) = (partition.blocks, &partition.labels);
    let of_band = |band: Band| {
        let (own, mut totals) = (&labels[band.nodes()], vec![0.0; blocks * blocks]);
        band.for_each_neighbour(|i, j, weight| {
            totals[own[i] * blocks + labels[j]] += value(weight)
        });
        totals
    };
    let parts: Vec<Vec<f64>> = graph.bands().map(of_band).collect();
    // Read from one triangle, so that rounding cannot break the symmetry.
    Mat::from_fn(blocks, blocks, |a, b| {
        parts.iter().map(|part| part[a.min(b) * blocks + a.max(b)]).sum()
    })
}

/// Whole sizes in proportion to `shares` that add up to `nodes`, none of them zero.
fn apportion(shares: &[f64], nodes: usize) -> Vec<usize> {
    let total: f64 = shares.iter().sum();
    let exact: Vec<f64> = shares.iter().map(|share| share / total * nodes as f64).collect();
    let mut sizes: Vec<usize> = exact.iter().map(|&size| (size.round() as usize).max(1)).collect();
    loop {
        let excess = |a: usize| sizes[a] as f64 - exact[a];
        let blocks = 0..sizes.len();
        match sizes.iter().sum::<usize>().cmp(&nodes) {
            std::cmp::Ordering::Equal => return sizes,
            std::cmp::Ordering::Less => {
                let block = argmax(blocks.map(|a| -excess(a)));
                sizes[block] += 1;
            }
            std::cmp::Ordering::Greater => {
                let spare = |a: usize| if sizes[a] > 1 { excess(a) } else { f64::NEG_INFINITY };
                let block = argmax(blocks.map(spare));
                sizes[block] -= 1;
            }
        }
    }
}
