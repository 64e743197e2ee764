//! How much of the mean spectrum is noise.
//!
//! Independent noise gives the normalized adjacency matrix a bulk of eigenvalues up to 2 rho, and
//! shows a true eigenvalue theta > rho at theta + rho^2 / theta (Benaych-Georges and Nadakuditi,
//! 2011).

use crate::blocks::partition::Partition;
use crate::{AlignedSample, BlockGraph, Error, Graph, Warning};

/// A barycentre is worth a warning if the mean spectrum has this many times the squared contrast of
/// the block means.
const SHARPENING: f64 = 2.0;

/// The same where blocks were found in single graphs, and so have taken up some of their noise.
const SHARPENING_OF_OWN_BLOCKS: f64 = 1.25;
/// The mean spectrum is mostly noise if the signal is under this share of its squared contrast.
const LEAST_SIGNAL_SHARE: f64 = 0.5;

/// The level of the noise in a sample's graphs.
pub(crate) struct Noise {
    /// The variance of one graph's entries, summed, as a share of its squared norm.
    pub(super) share: f64,
    /// Whether that was measured across the graphs. If not, it is all that the blocks leave.
    pub(super) is_measured: bool,
    /// Half the edge of the bulk, in one graph's normalized adjacency matrix.
    rho: f64,
}

impl Noise {
    /// Measures the noise across the graphs if their nodes correspond, and otherwise around the block means.
    pub(crate) fn new(aligned: &AlignedSample) -> Self {
        let sample = &aligned.sample;
        let graphs = sample.len() as f64;
        let mean = |value: &dyn Fn(&Graph) -> f64| {
            sample.iter().map(|graph| value(graph)).sum::<f64>() / graphs
        };
        let per_pair = |total: f64, nodes: f64| total / (nodes * (nodes - 1.0));
        let (share, is_measured) = match aligned.mean_graph().filter(|_| graphs > 1.0) {
            Some(mean_graph) => {
                let common = mean_graph.squared_norm() / mean(&Graph::squared_norm);
                ((1.0 - common) * graphs / (graphs - 1.0), true)
            }
            None => {
                let blocks = aligned.block_means();
                let all = mean(&|graph| per_pair(graph.squared_norm(), graph.node_count() as f64));
                (1.0 - per_pair(blocks.squared_norm(), blocks.nodes()) / all, false)
            }
        };
        let share = share.clamp(0.0, 1.0);
        // Noise of variance s² in each entry has eigenvalues up to 2 s √n (Wigner, 1958), and
        // normalizing divides them by the mean degree. Here n² s² is `share` of the squared norm.
        let rho = mean(&|graph| {
            let linked = graph.linked_node_count();
            (linked as f64 * share * graph.squared_norm()).sqrt() / graph.total_degree()
        });
        Self { share, is_measured, rho }
    }

    /// The true eigenvalue θ of the normalized adjacency matrix that shows as this `eigenvalue` of the
    /// Laplacian. It is 0 for one inside the bulk.
    pub(crate) fn signal(&self, eigenvalue: f64) -> f64 {
        let observed = 1.0 - eigenvalue;
        if observed <= 2.0 * self.rho {
            return 0.0;
        }
        (observed + (observed * observed - 4.0 * self.rho * self.rho).sqrt()) / 2.0
    }

    /// A warning if a barycentre that has `reached` these eigenvalues has sharper blocks than the sample, and
    /// most of their contrast is noise.
    pub(crate) fn warning(
        aligned: &AlignedSample,
        reached: &[f64],
    ) -> Result<Option<Warning>, Error> {
        let blocks = aligned.block_means();
        let as_observed = |value: f64| (1.0 - value).max(0.0);
        let means =
            BlockGraph::from_lower(Partition::contiguous(&blocks.sizes), &blocks.densities());
        let observed = squared_contrast(reached, as_observed);
        let in_blocks = squared_contrast(&means.lowest_eigenvalues(reached.len())?, as_observed);
        let noise = Self::new(aligned);
        let allowed = if noise.is_measured { SHARPENING } else { SHARPENING_OF_OWN_BLOCKS };
        if observed <= allowed * in_blocks {
            return Ok(None);
        }
        let signal = squared_contrast(reached, |value| noise.signal(value));
        Ok((signal < LEAST_SIGNAL_SHARE * observed)
            .then(|| Warning::MostlyNoise { sharpening: (observed / in_blocks).sqrt() }))
    }
}

/// The sum of the squared `strength` of each of the Laplacian's `eigenvalues` after the first.
fn squared_contrast(eigenvalues: &[f64], strength: impl Fn(f64) -> f64) -> f64 {
    eigenvalues[1..].iter().map(|&value| strength(value).powi(2)).sum()
}
