//! The matrix f_i f_j W_ab with a zero diagonal: a matrix of rank M, less a diagonal one.

use barycentre_eigen::{End, Lanes, Options, SymmetricOperator, extreme_eigenpairs};

use super::blocks::BlockGraph;
use crate::Error;
use crate::blocks::partition::Partition;
use crate::spectrum::laplacian_value;

/// A graph of blocks and node factors, as a matrix whose products take O(n) time.
pub(crate) struct Factored<'a> {
    blocks: &'a BlockGraph,
    factors: Vec<f64>,
}

impl<'a> Factored<'a> {
    pub(crate) fn new(blocks: &'a BlockGraph, factors: Vec<f64>) -> Self {
        Self { blocks, factors }
    }

    /// Each node's block and factor.
    fn nodes(&self) -> impl Iterator<Item = (usize, f64)> {
        self.blocks.labels().iter().copied().zip(self.factors.iter().copied())
    }

    /// The row sums of the matrix whose entries are `power` of this one's.
    fn row_sums(&self, power: fn(f64) -> f64) -> Vec<f64> {
        let weights = self.blocks.weights();
        let mut sums = vec![0.0; weights.len()];
        self.nodes().for_each(|(a, factor)| sums[a] += power(factor));
        let to_all = |row: &Vec<f64>| row.iter().zip(&sums).map(|(&w, sum)| power(w) * sum).sum();
        let to_all: Vec<f64> = weights.iter().map(to_all).collect();
        // A node's sum over all nodes, less its own term, as the diagonal is zero.
        (self.nodes())
            .map(|(a, factor)| power(factor) * (to_all[a] - power(weights[a][a] * factor)))
            .collect()
    }

    /// Each node's total edge weight.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        self.row_sums(|entry| entry)
    }

    /// The sum of the squared entries.
    pub(crate) fn squared_norm(&self) -> f64 {
        self.row_sums(|entry| entry * entry).iter().sum()
    }

    /// The `count` lowest eigenvalues of the normalized Laplacian, ascending.
    pub(crate) fn lowest_eigenvalues(&self, count: usize) -> Result<Vec<f64>, Error> {
        let scaled = |(factor, degree): (&f64, f64)| {
            if degree > 0.0 { factor / degree.sqrt() } else { 0.0 }
        };
        let factors = self.factors.iter().zip(self.degrees()).map(scaled).collect();
        let normalized = Self::new(self.blocks, factors);
        let pairs = extreme_eigenpairs(&normalized, count, End::Highest, &Options::default())?;
        Ok(pairs.values.iter().map(laplacian_value).collect())
    }
}

impl SymmetricOperator for Factored<'_> {
    fn dim(&self) -> usize {
        self.factors.len()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        let weights = self.blocks.weights();
        let mut sums = vec![Lanes::default(); weights.len()];
        self.nodes().zip(x).for_each(|((a, factor), &x)| sums[a] += x * factor);
        let mut to_all = vec![Lanes::default(); weights.len()];
        for (to_all, row) in to_all.iter_mut().zip(weights) {
            row.iter().zip(&sums).for_each(|(&weight, &sum)| *to_all += sum * weight);
        }
        for (((a, factor), &x), y) in self.nodes().zip(x).zip(y) {
            *y = to_all[a] * factor;
            *y -= x * (weights[a][a] * factor * factor);
        }
    }
}

/// Each pair `(i, j)`, with `i < j`, whose `factors` times the `weight` of their blocks exceed `limit`.
///
/// Beside n M steps, it takes time in proportion to their number, as the nodes of a block are tried from the
/// largest factor down.
pub(crate) fn pairs_above(
    limit: f64,
    partition: &Partition,
    factors: &[f64],
    weight: impl Fn(usize, usize) -> f64,
) -> Vec<(usize, usize)> {
    let mut members = partition.members();
    for nodes in &mut members {
        nodes.sort_by(|&i, &j| factors[j].total_cmp(&factors[i]));
    }
    let mut pairs = Vec::new();
    for (i, &a) in partition.labels.iter().enumerate() {
        for (b, nodes) in members.iter().enumerate() {
            let heavy =
                nodes.iter().take_while(|&&j| weight(a, b) * factors[i] * factors[j] > limit);
            pairs.extend(heavy.filter(|&&j| i < j).map(|&j| (i, j)));
        }
    }
    pairs
}
