//! Counting communities with the Bethe Hessian (Saade, Krzakala and Zdeborová, 2014).

use barycentre_eigen::count_above;

use crate::blocks::compression::{compressed, sorted_sample};
use crate::graph::ScaledAdjacency;
use crate::{Error, Graph};

/// The number of negative eigenvalues of (r^2 - 1) I - r A + D, where r^2 is the mean excess
/// degree; from 1 to `limit`.
pub(super) fn count_communities(graph: &Graph, limit: usize) -> Result<usize, Error> {
    let mut neighbours = vec![0.0; graph.node_count()];
    graph.fold_neighbours(&mut neighbours, |count, _, _| *count += 1.0);
    let excess =
        neighbours.iter().map(|d| d * (d - 1.0)).sum::<f64>() / neighbours.iter().sum::<f64>();
    if excess <= 1.0 {
        return Ok(1);
    }
    // H = E - B for a positive diagonal E has as many negative eigenvalues as E^-1/2 B E^-1/2
    // has above 1, and those lie at an end of a bounded spectrum.
    let count = |off_diagonal: &Graph, diagonal: &[f64]| {
        let scale = diagonal.iter().map(|entry| entry.sqrt().recip()).collect();
        Ok(count_above(&ScaledAdjacency::new(off_diagonal, scale), 1.0 + 1e-9, limit)?.max(1))
    };
    if !graph.is_weighted() {
        let diagonal: Vec<f64> =
            neighbours.iter().map(|d| (excess - 1.0 + d) / excess.sqrt()).collect();
        return count(graph, &diagonal);
    }
    let graph = compressed(graph);
    let coupling = coupling(&graph, excess);
    let mut diagonal = vec![1.0; graph.node_count()];
    graph.fold_neighbours(&mut diagonal, |entry, _, weight| {
        *entry += coupling(weight).sinh().powi(2)
    });
    count(&graph.map_weights(|weight| (2.0 * coupling(weight)).sinh() / 2.0), &diagonal)
}

/// Each weight as the coupling J of the weighted Bethe Hessian, scaled to the threshold of noise:
/// `excess` * mean(tanh^2 J) = 1. Equal weights give back the unweighted matrix.
///
/// Weights are capped at their upper decile, or else every knot of a few heavy edges would count
/// as a community.
fn coupling(graph: &Graph, excess: f64) -> impl Fn(f64) -> f64 + use<> {
    let weights = sorted_sample(graph);
    let cap = weights[weights.len() * 9 / 10];
    let weights: Vec<f64> =
        weights.iter().copied().step_by(weights.len().div_ceil(2_000)).collect();
    let (mut low, mut high) = (0.0, 4.0 / cap);
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        let noise: f64 = weights.iter().map(|w| (middle * w.min(cap)).tanh().powi(2)).sum();
        if excess * noise < weights.len() as f64 {
            low = middle;
        } else {
            high = middle;
        }
    }
    move |weight: f64| high * weight.min(cap)
}
