//! A check that node i really is the same node in every graph.

use super::sample::AlignedSample;
use crate::trust::Noise;
use crate::{Error, Graph, rough_eigenvalues};

/// True when the graphs have communities that stand out of the noise, share no more edges than
/// chance although those would make them, and lose the communities in their mean.
///
/// Corresponding block models share 1 + sum theta_k^2 times the edges that chance would give,
/// for the true eigenvalues theta_k, where shuffled ones share as many as chance.
pub(super) fn ids_are_shuffled(aligned: &AlignedSample) -> Result<bool, Error> {
    let (Some(mean), Some(&in_each)) = (aligned.mean_graph(), aligned.mean_eigenvalues().get(1))
    else {
        return Ok(false);
    };
    let sample = &aligned.sample;
    // The sum of f(s) f(t) over distinct graphs s and t, from the square of the sum.
    let across = |f: &dyn Fn(&Graph) -> f64| {
        f(mean) * (sample.len() as f64).powi(2) - sample.iter().map(|g| f(g)).sum::<f64>()
    };
    let pairs = mean.node_count() as f64 * (mean.node_count() as f64 - 1.0);
    let by_chance = across(&|graph| graph.total_degree().powi(2)) / pairs;
    let excess = across(&Graph::squared_norm) / by_chance - 1.0;

    let edges: f64 = sample.iter().map(|graph| graph.edge_count() as f64).sum();
    let coincidences = edges * edges / pairs * (1.0 - 1.0 / sample.len() as f64);
    let chance = 3.0 / coincidences.sqrt();
    let expected = Noise::of(aligned).signal(in_each).powi(2);
    if expected < chance || excess > (0.3 * expected).min(0.05 * expected + chance) {
        return Ok(false);
    }
    Ok(1.0 - rough_eigenvalues(mean, 2)?[1] < 0.75 * (1.0 - in_each))
}
