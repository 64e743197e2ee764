//! The M x M matrix that carries the low spectrum of a block-constant graph.

use faer::Mat;

use crate::blocks::totals::BlockSummary;

/// Why a graph that is constant on blocks can miss the mean spectrum.
pub(super) const NO_QUOTIENT: &str =
    "a block has one node or no edges, or an eigenvalue exceeds 1; try fewer blocks";

/// Entries this close to zero are zero, which moves no eigenvalue by more than M times it.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

/// K = F / sqrt(v v'), for the totals F and volumes v of the blocks that have edges.
///
/// Its top eigenvector is sqrt(v). Any nonnegative K' with that eigenvector at eigenvalue 1 gives
/// a loop-free graph with the same volumes whose normalized adjacency has the eigenvalues of K'.
pub(super) struct Quotient<'a> {
    summary: &'a BlockSummary,
    blocks: Vec<usize>,
    pub(super) root_volumes: Vec<f64>,
    pub(super) matrix: Mat<f64>,
}

impl<'a> Quotient<'a> {
    pub(super) fn of(summary: &'a BlockSummary) -> Self {
        let volumes = summary.volumes();
        let blocks: Vec<usize> = (0..volumes.len()).filter(|&a| volumes[a] > 0.0).collect();
        let root_volumes: Vec<f64> = blocks.iter().map(|&a| volumes[a].sqrt()).collect();
        let matrix = Mat::from_fn(blocks.len(), blocks.len(), |k, l| {
            summary.totals[(blocks[k], blocks[l])] / root_volumes[k] / root_volumes[l]
        });
        Self { summary, blocks, root_volumes, matrix }
    }

    /// The entries at which each pair has this weight.
    pub(super) fn of_uniform(&self, weight: f64) -> Mat<f64> {
        Mat::from_fn(self.blocks.len(), self.blocks.len(), |k, l| {
            weight * self.summary.pairs(self.blocks[k], self.blocks[l])
                / self.root_volumes[k]
                / self.root_volumes[l]
        })
    }

    /// The weights of the graph that has `matrix` as its quotient, with negative entries clipped.
    pub(super) fn weights(&self, matrix: &Mat<f64>) -> Mat<f64> {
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
