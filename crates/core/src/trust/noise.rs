//! How much of the mean spectrum is noise.
//!
//! Independent noise gives the normalized adjacency matrix a bulk of eigenvalues up to 2 rho, and
//! shows a true eigenvalue theta > rho at theta + rho^2 / theta (Benaych-Georges and Nadakuditi,
//! 2011).

use crate::blocks::partition::Partition;
use crate::{AlignedSample, BlockGraph, Error, Graph, Warning};

pub(crate) struct Noise {
    /// The variance of one graph's entries, summed, as a share of its squared norm.
    pub(super) share: f64,
    /// Whether that was measured across the graphs. If not, it is all that the blocks leave.
    pub(super) is_measured: bool,
    rho: f64,
}

impl Noise {
    pub(crate) fn of(aligned: &AlignedSample) -> Self {
        let (sample, graphs) = (&aligned.sample, aligned.sample.len() as f64);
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
        let rho = mean(&|graph| {
            let linked = graph.degrees().iter().filter(|&&degree| degree > 0.0).count();
            (linked as f64 * share * graph.squared_norm()).sqrt() / graph.total_degree()
        });
        Self { share, is_measured, rho }
    }

    /// What an eigenvalue of the Laplacian says of the population's normalized adjacency matrix.
    pub(crate) fn signal(&self, eigenvalue: f64) -> f64 {
        let seen = 1.0 - eigenvalue;
        if seen <= 2.0 * self.rho {
            return 0.0;
        }
        (seen + (seen * seen - 4.0 * self.rho * self.rho).sqrt()) / 2.0
    }

    /// A warning if most of the contrast in the mean spectrum is noise, and a graph with that
    /// spectrum has sharper blocks than the sample.
    pub(crate) fn warning(aligned: &AlignedSample) -> Result<Option<Warning>, Error> {
        let contrast = |values: &[f64], strength: &dyn Fn(f64) -> f64| -> f64 {
            values[1..].iter().map(|&value| strength(value).powi(2)).sum()
        };
        let (wanted, blocks) = (aligned.mean_eigenvalues(), aligned.block_means());
        let as_seen = |value: f64| (1.0 - value).max(0.0);
        let means =
            BlockGraph::from_lower(Partition::contiguous(&blocks.sizes), &blocks.densities());
        let seen = contrast(wanted, &as_seen);
        let of_blocks = contrast(&means.lowest_eigenvalues(wanted.len())?, &as_seen);
        let noise = Self::of(aligned);
        // Blocks that were found in single graphs have taken up some of their noise.
        if seen <= if noise.is_measured { 2.0 } else { 1.25 } * of_blocks {
            return Ok(None);
        }
        let signal = contrast(wanted, &|value| noise.signal(value));
        Ok((signal < seen / 2.0)
            .then(|| Warning::MostlyNoise { sharpening: (seen / of_blocks).sqrt() }))
    }
}
