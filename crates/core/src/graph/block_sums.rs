//! Passes over the edges that add weights up by block.

use faer::Mat;
use rayon::prelude::*;

use super::{BAND, Graph};

impl Graph {
    /// The sum of `value(weight)` over the edges from each block to each block.
    pub(crate) fn block_totals(
        &self,
        labels: &[usize],
        blocks: usize,
        value: impl Fn(f64) -> f64 + Sync,
    ) -> Mat<f64> {
        let parts: Vec<Vec<f64>> = (self.bands())
            .map(|band| {
                let own = &labels[band.nodes()];
                let mut totals = vec![0.0; blocks * blocks];
                band.for_each_neighbour(|i, j, weight| {
                    totals[own[i] * blocks + labels[j]] += value(weight)
                });
                totals
            })
            .collect();
        // Read from one triangle, so that rounding cannot break the symmetry.
        Mat::from_fn(blocks, blocks, |a, b| {
            parts.iter().map(|part| part[a.min(b) * blocks + a.max(b)]).sum()
        })
    }

    /// The adjacency matrix at a coarser resolution, by rows: the mean entry between each two of
    /// `side` bins. Node i lies in bin `bins[i]`.
    ///
    /// # Panics
    /// Unless each node has a bin below `side`.
    pub fn coarsened(&self, bins: &[usize], side: usize) -> Vec<f64> {
        let mut totals = vec![0.0; side * side];
        let mut sizes = vec![0.0_f64; side];
        bins.iter().for_each(|&bin| sizes[bin] += 1.0);
        self.edges().for_each(|(i, j, weight)| totals[bins[i] * side + bins[j]] += weight);
        let mean = |(a, b): (usize, usize)| {
            (totals[a * side + b] + totals[b * side + a]) / (sizes[a] * sizes[b]).max(1.0)
        };
        (0..side * side).map(|cell| mean((cell / side, cell % side))).collect()
    }

    /// For each node, `choose(node, its weight to each block)`.
    pub(crate) fn map_links<T: Clone + Default + Send>(
        &self,
        labels: &[usize],
        blocks: usize,
        choose: impl Fn(usize, &[f64]) -> T + Sync,
    ) -> Vec<T> {
        let mut chosen = vec![T::default(); self.node_count()];
        self.bands().zip(chosen.par_chunks_mut(BAND)).for_each(|(band, chosen)| {
            let mut links = vec![0.0; chosen.len() * blocks];
            band.for_each_neighbour(|i, j, weight| links[i * blocks + labels[j]] += weight);
            for ((chosen, links), node) in
                chosen.iter_mut().zip(links.chunks(blocks)).zip(band.nodes())
            {
                *chosen = choose(node, links);
            }
        });
        chosen
    }
}
