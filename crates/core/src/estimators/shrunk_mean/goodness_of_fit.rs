//! Whether a plain block model explains a sample.
//!
//! Each test asks whether one kind of part could do better than the posterior mean. So a sample that passes
//! them all loses little by getting no mixture, and is spared its cost.

use barycentre_eigen::{Density, Lanes, SymmetricOperator};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::plan::affordable_eigenpairs;
use crate::barycentre::ScaledLowRank;
use crate::blocks::posterior::Posterior;
use crate::graph::ScaledAdjacency;
use crate::support::parallel::try_map;
use crate::support::ties::ROUNDING;
use crate::trust::ErrorModel;
use crate::{AlignedSample, Barycentre, Error, Graph, LowRank};

/// Graphs whose nodes do not correspond may differ from one model by this many times the variance that it gives.
const ALLOWED_DISPERSION: f64 = 2.0;

/// In a smaller graph, even plain structure hardly stands out of the bulk of the residual's eigenvalues. So a
/// posterior that has found no blocks there must compete with the parts of a mixture.
const FEWEST_NODES_TO_TRUST_NO_BLOCKS: usize = 100;

/// So many Lanczos steps find the edge of a bulk of eigenvalues to about 1%, and one beyond it at once.
const LANCZOS_STEPS: usize = 20;

/// A residual may reach this many times as far as a replica's in a large graph, as the two are not drawn
/// quite alike. Structure that stands out by less is nearly all noise, so no rank would gain by it.
const ALLOWED_RATIO: f64 = 1.03;

/// It may reach further by this many times n^(-2/3) of itself, which is about four standard deviations of
/// the difference between two edges of a bulk (Tracy and Widom, 1996).
const ALLOWED_CHANCE: f64 = 4.0;

/// Whether the sample is as the model of this `posterior` would draw it. `estimate` is that posterior's mean.
pub(super) fn explains_sample(
    aligned: &AlignedSample,
    posterior: &Posterior,
    estimate: &Barycentre,
) -> Result<bool, Error> {
    let on_likeliest_blocks = aligned.with_partitions(&posterior.likeliest_blocks());
    let error_model = ErrorModel::new(&on_likeliest_blocks);
    // Node factors gain by uneven degrees, and the plain mean by single pairs that the graphs share.
    if error_model.has_uneven_degrees() || error_model.has_misfit() {
        return Ok(false);
    }
    let Some(mean) = aligned.mean_graph() else {
        return Ok(posterior.dispersion_between_sets() <= ALLOWED_DISPERSION);
    };
    if !posterior.model.has_contrast() && mean.node_count() < FEWEST_NODES_TO_TRUST_NO_BLOCKS {
        return Ok(false);
    }
    // Ranks and further blocks gain by structure in the residual, if the graph is not too large to try them.
    Ok(affordable_eigenpairs(mean) < 2 || residual_is_noise(mean, aligned.sample.len(), estimate)?)
}

/// Whether the eigenvalues of what `estimate` leaves of the `mean` of so many `graphs` reach no further than
/// noise would. That noise is measured on a replica of the sample, drawn from `estimate` with fixed seeds.
fn residual_is_noise(mean: &Graph, graphs: usize, estimate: &Barycentre) -> Result<bool, Error> {
    let seeds: Vec<u64> = (0..graphs as u64).collect();
    let replica = try_map(&seeds, |&seed| estimate.draw(&mut ChaCha8Rng::seed_from_u64(seed)))?;
    let estimate = estimate.smooth_form();
    let observed = spectral_radius_of_residual(mean, &estimate)?;
    let by_chance = spectral_radius_of_residual(&Graph::mean(&replica)?, &estimate)?;
    let allowed = ALLOWED_RATIO + ALLOWED_CHANCE * (mean.node_count() as f64).powf(-2.0 / 3.0);
    Ok(observed <= allowed * by_chance + ROUNDING)
}

/// The largest eigenvalue in size of `mean` less `estimate`, with rows and columns divided by the roots of
/// the degrees. The mean degree is added to those, so that no eigenvector sits on a few nodes (Qin and Rohe, 2013).
fn spectral_radius_of_residual(mean: &Graph, estimate: &LowRank) -> Result<f64, Error> {
    let added = (mean.total_degree() / mean.node_count() as f64).max(ROUNDING);
    let scale: Vec<f64> =
        mean.degrees().iter().map(|degree| (degree + added).sqrt().recip()).collect();
    let residual = Residual {
        observed: ScaledAdjacency::new(mean, scale.clone()),
        expected: estimate.scaled(scale),
    };
    let (lowest, highest) = Density::of(&residual, LANCZOS_STEPS)?.range();
    Ok(highest.max(-lowest))
}

/// A mean graph less its estimate, both scaled alike.
struct Residual<'a> {
    observed: ScaledAdjacency<'a>,
    expected: ScaledLowRank<'a>,
}

impl SymmetricOperator for Residual<'_> {
    fn dim(&self) -> usize {
        self.observed.dim()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        let mut expected = vec![Lanes::default(); x.len()];
        self.observed.apply(x, y);
        self.expected.apply(x, &mut expected);
        y.iter_mut().zip(expected).for_each(|(y, expected)| *y -= expected);
    }
}
