//! Graphs that are constant on blocks: n labels and an M x M matrix.

use faer::{Mat, Side};

use crate::Error;
use crate::blocks::partition::Partition;

/// A loop-free graph in which distinct nodes i and j are joined with weight
/// `weights[labels[i]][labels[j]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockGraph {
    partition: Partition,
    weights: Vec<Vec<f64>>,
}

impl BlockGraph {
    /// A graph from its parts.
    ///
    /// # Errors
    /// Unless `weights` is square, symmetric and finite, and has a row for every label.
    pub fn new(labels: Vec<usize>, weights: Vec<Vec<f64>>) -> Result<Self, Error> {
        let blocks = weights.len();
        let invalid = |cause: String| Err(Error::Invalid(cause));
        if weights.iter().any(|row| row.len() != blocks) {
            return invalid(format!("`weights` has {blocks} rows, so each needs {blocks} entries"));
        }
        if let Some(label) = labels.iter().find(|&&label| label >= blocks) {
            return invalid(format!("label {label} has no row in `weights`, which has {blocks}"));
        }
        for (a, b) in (0..blocks).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            if !weights[a][b].is_finite() || weights[a][b] != weights[b][a] {
                return invalid(format!("weights[{a}][{b}] must be finite and equal [{b}][{a}]"));
            }
        }
        Ok(Self { partition: Partition { labels, blocks }, weights })
    }

    /// The graph on these blocks whose weights mirror the lower triangle of `weights`.
    pub(crate) fn from_lower(partition: Partition, weights: &Mat<f64>) -> Self {
        let blocks = 0..partition.blocks;
        let row = |a: usize| blocks.clone().map(|b| weights[(a.max(b), a.min(b))]).collect();
        Self { partition, weights: blocks.clone().map(row).collect() }
    }

    /// Each node's block, from 0.
    pub fn labels(&self) -> &[usize] {
        &self.partition.labels
    }

    /// The symmetric M x M matrix of weights, by rows.
    pub fn weights(&self) -> &[Vec<f64>] {
        &self.weights
    }

    /// The number of nodes in each block.
    pub fn sizes(&self) -> Vec<usize> {
        self.partition.sizes()
    }

    /// Entry (i, j) of the adjacency matrix.
    ///
    /// # Panics
    /// If a node does not exist.
    pub fn weight(&self, i: usize, j: usize) -> f64 {
        let between = self.weights[self.labels()[i]][self.labels()[j]];
        if i == j { 0.0 } else { between }
    }

    /// The `count` lowest eigenvalues of the normalized Laplacian (all, if there are fewer),
    /// ascending, in O(M^3) time.
    ///
    /// # Errors
    /// If the weights are so large that degrees overflow.
    pub fn lowest_eigenvalues(&self, count: usize) -> Result<Vec<f64>, Error> {
        let sizes = self.sizes();
        let blocks: Vec<usize> = (0..sizes.len()).filter(|&a| sizes[a] > 0).collect();
        // The total weight from one node of block a to block b.
        let links =
            |a: usize, b: usize| self.weights[a][b] * (sizes[b] - usize::from(a == b)) as f64;
        let scale = |&a: &usize| {
            let degree: f64 = blocks.iter().map(|&b| links(a, b)).sum();
            if degree > 0.0 { degree.sqrt().recip() } else { 0.0 }
        };
        let scales: Vec<f64> = blocks.iter().map(scale).collect();

        // Eigenvectors that are constant on blocks, and then those that sum to zero inside one.
        let quotient = Mat::from_fn(blocks.len(), blocks.len(), |k, l| {
            let a = blocks[k];
            let b = blocks[l];
            links(a, b) * (sizes[a] as f64 / sizes[b] as f64).sqrt() * scales[k] * scales[l]
        });
        let mut values: Vec<f64> = (quotient.self_adjoint_eigenvalues(Side::Lower))
            .map_err(|_| barycentre_eigen::Error::NotFinite)?
            .iter()
            .map(|value| 1.0 - value)
            .collect();
        for (&a, scale) in blocks.iter().zip(&scales) {
            let inside = 1.0 + self.weights[a][a] * scale * scale;
            values.extend(std::iter::repeat_n(inside, count.min(sizes[a] - 1)));
        }
        values.sort_by(f64::total_cmp);
        values.truncate(count);
        Ok(values)
    }
}
