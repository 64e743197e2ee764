//! Block fits of a dense mean, for many numbers of blocks.
//!
//! Each fold needs some twenty clusterings, so these keep each node's weight to each block up to
//! date as nodes move, where `refine` passes over all edges in each round.

use faer::Mat;

use crate::blocks::partition::Partition;
use crate::support::ties::argmax;
use crate::support::vectors::add_scaled;

const ROUNDS: usize = 8;

const TINY: f64 = 1e-100;

/// f_i f_j W_ab.
pub(super) struct Blockwise {
    pub(super) labels: Vec<usize>,
    factors: Vec<f64>,
    weights: Mat<f64>,
}

/// Each node's weight to each block.
fn links(mean: &Mat<f64>, Partition { labels, blocks }: &Partition) -> Mat<f64> {
    let mut links = Mat::zeros(labels.len(), *blocks);
    for (j, &b) in labels.iter().enumerate() {
        add_scaled(links.col_as_slice_mut(b), 1.0, mean.col_as_slice(j));
    }
    links
}

fn totals(links: &Mat<f64>, Partition { labels, blocks }: &Partition) -> Mat<f64> {
    let mut totals = Mat::<f64>::zeros(*blocks, *blocks);
    for b in 0..*blocks {
        labels
            .iter()
            .zip(links.col_as_slice(b))
            .for_each(|(&a, link)| totals[(a, b)] += link.max(0.0));
    }
    totals
}

fn sums(partition: &Partition, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0; partition.blocks];
    partition.labels.iter().zip(values).for_each(|(&a, value)| sums[a] += value);
    sums
}

/// Moves nodes by Poisson likelihood, with rates in proportion to their `sizes`.
pub(super) fn refined(mean: &Mat<f64>, sizes: &[f64], mut partition: Partition) -> Partition {
    let (mut links, blocks) = (links(mean, &partition), partition.blocks);
    for _ in 0..ROUNDS {
        let (totals, volumes) =
            (totals(&links, &partition), sums(&partition, sizes.iter().copied()));
        let rate = |a: usize, b: usize| totals[(a, b)] / (volumes[a] * volumes[b] + TINY) + TINY;
        let scores = &links * Mat::from_fn(blocks, blocks, |a, b| rate(a, b).ln());
        let cost = |a: usize| match volumes[a] {
            0.0 => f64::MAX,
            _ => (0..blocks).map(|b| rate(a, b) * volumes[b]).sum(),
        };
        let (costs, mut has_moved): (Vec<f64>, _) = ((0..blocks).map(cost).collect(), false);
        for (i, label) in partition.labels.iter_mut().enumerate() {
            let best = argmax((0..blocks).map(|a| scores[(i, a)] - sizes[i] * costs[a]));
            if best != *label {
                add_scaled(links.col_as_slice_mut(*label), -1.0, mean.col_as_slice(i));
                add_scaled(links.col_as_slice_mut(best), 1.0, mean.col_as_slice(i));
                (*label, has_moved) = (best, true);
            }
        }
        if !has_moved {
            break;
        }
    }
    partition
}

impl Blockwise {
    /// With factors that give these `degrees`, or with none.
    pub(super) fn fit(mean: &Mat<f64>, partition: Partition, degrees: Option<&[f64]>) -> Self {
        let (totals, blocks) = (totals(&links(mean, &partition), &partition), partition.blocks);
        let spread = |factors: &[f64]| {
            let sizes = sums(&partition, factors.iter().copied());
            let squares = sums(&partition, factors.iter().map(|f| f * f));
            let weights = Mat::from_fn(blocks, blocks, |a, b| {
                let pairs = sizes[a] * sizes[b] - if a == b { squares[a] } else { 0.0 };
                if pairs > 1e-9 { totals[(a, b)] / pairs } else { 0.0 }
            });
            (weights, sizes)
        };
        let mut factors = vec![1.0; mean.nrows()];
        // In rounds, because the diagonal is missing.
        for degrees in degrees.into_iter().cycle().take(4) {
            let (weights, sizes) = spread(&factors);
            let reach: Vec<f64> = (0..blocks)
                .map(|a| (0..blocks).map(|b| weights[(a, b)] * sizes[b]).sum())
                .collect();
            for ((factor, &a), degree) in factors.iter_mut().zip(&partition.labels).zip(degrees) {
                let others = reach[a] - weights[(a, a)] * *factor;
                *factor = if others > 1e-12 * reach[a] { degree / others } else { *factor };
            }
        }
        Self { weights: spread(&factors).0, labels: partition.labels, factors }
    }

    /// The first entries of column `j`.
    pub(super) fn column(&self, j: usize, out: &mut [f64]) {
        let (weights, own) = (self.weights.col_as_slice(self.labels[j]), self.factors[j]);
        for ((entry, &a), factor) in out.iter_mut().zip(&self.labels).zip(&self.factors) {
            *entry = weights[a] * factor * own;
        }
    }
}
