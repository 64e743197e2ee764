//! The quotient matrix: the M x M matrix that has the low spectrum of a graph that is constant on
//! blocks.

use faer::{Mat, Side};

use crate::blocks::totals::BlockSummary;

/// Why a graph that is constant on blocks can miss the mean spectrum, in words for a warning.
pub(super) const WHY_BLOCKS_ARE_INEXACT: &str =
    "a block has one node or no edges, or an eigenvalue exceeds 1; try fewer blocks";

/// Entries this close to zero are taken as zero. That moves no eigenvalue by more than M times as
/// much.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

/// K = F / sqrt(v v'), for the totals F and volumes v of the blocks that have edges.
///
/// Its top eigenvector is sqrt(v). Any nonnegative K* with that eigenvector at eigenvalue 1 gives
/// a loop-free graph with the same volumes whose normalized adjacency has the eigenvalues of K*.
pub(super) struct Quotient<'a> {
    summary: &'a BlockSummary,
    /// The block of each row of K.
    blocks: Vec<usize>,
    /// sqrt(v).
    pub(super) root_volumes: Vec<f64>,
    /// K.
    pub(super) matrix: Mat<f64>,
}

impl<'a> Quotient<'a> {
    /// The quotient matrix of the graph that `summary` describes.
    pub(super) fn new(summary: &'a BlockSummary) -> Self {
        let volumes = summary.volumes();
        let blocks: Vec<usize> = (0..volumes.len()).filter(|&a| volumes[a] > 0.0).collect();
        let root_volumes: Vec<f64> = blocks.iter().map(|&a| volumes[a].sqrt()).collect();
        let matrix = Mat::from_fn(blocks.len(), blocks.len(), |k, l| {
            summary.totals[(blocks[k], blocks[l])] / root_volumes[k] / root_volumes[l]
        });
        Self { summary, blocks, root_volumes, matrix }
    }

    /// The `lowest` eigenvalues of a Laplacian, followed by those of I − K until there is one for each row.
    /// These are raised, if need be, so that they stay above the `lowest`.
    pub(super) fn completed(&self, lowest: &[f64]) -> Vec<f64> {
        let mut eigenvalues = lowest.to_vec();
        if lowest.len() < self.blocks.len() {
            let floor = lowest.last().copied().unwrap_or(0.0);
            let own = self.matrix.self_adjoint_eigenvalues(Side::Lower).unwrap_or_default();
            eigenvalues.extend(own.iter().rev().skip(lowest.len()).map(|k| (1.0 - k).max(floor)));
            eigenvalues.resize(self.blocks.len(), floor.max(1.0));
        }
        eigenvalues
    }

    /// The value of each entry of K at which a pair of nodes in its two blocks has this `weight`.
    pub(super) fn entries_at_weight(&self, weight: f64) -> Mat<f64> {
        Mat::from_fn(self.blocks.len(), self.blocks.len(), |k, l| {
            weight * self.summary.pairs(self.blocks[k], self.blocks[l])
                / self.root_volumes[k]
                / self.root_volumes[l]
        })
    }

    /// The weights between all M blocks of the graph that has `matrix` as its quotient, and the
    /// same volumes. Negative entries count as 0.
    pub(super) fn block_weights(&self, matrix: &Mat<f64>) -> Mat<f64> {
        let mut weights = Mat::zeros(self.summary.blocks(), self.summary.blocks());
        for (k, &a) in self.blocks.iter().enumerate() {
            for (l, &b) in self.blocks.iter().enumerate() {
                let entry = if matrix[(k, l)] > NEGLIGIBLE { matrix[(k, l)] } else { 0.0 };
                let total = entry * self.root_volumes[k] * self.root_volumes[l];
                weights[(a, b)] = self.summary.per_pair(total, a, b);
            }
        }
        weights
    }
}
