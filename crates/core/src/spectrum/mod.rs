//! The spectrum of the normalized Laplacian, L = I - D^-1/2 A D^-1/2.
//!
//! As in the paper, an isolated node has eigenvalue 1. NetworkX and SciPy give it 0.

mod strays;

use barycentre_eigen::{Accuracy, End, extreme_eigenpairs};

use crate::graph::ScaledAdjacency;
use crate::support::vectors::squared_distance;
use crate::{Error, Graph};
pub(crate) use strays::{
    SiftedSpectrum, StrayRule, attached_strays_to_seek, sits_on_a_small_part, sits_on_parts_below,
};

/// The low end of a graph's spectrum.
pub(crate) struct LowSpectrum {
    /// Ascending.
    pub(crate) values: Vec<f64>,
    pub(crate) vectors: Vec<Vec<f64>>,
    /// Connected components, isolated nodes apart.
    pub(crate) components: usize,
}

/// The `count` lowest eigenpairs. Those of eigenvalue 0 are written down, not computed: there is
/// one for each component, the square roots of its degrees.
pub(crate) fn low_spectrum(
    graph: &Graph,
    count: usize,
    accuracy: Accuracy,
) -> Result<LowSpectrum, Error> {
    let nodes = graph.node_count();
    if count > nodes {
        return Err(barycentre_eigen::Error::TooMany { wanted: count, available: nodes }.into());
    }
    let members = graph.components();
    let mut vectors: Vec<Vec<f64>> =
        members.iter().take(count).map(|component| null_vector(graph, component)).collect();
    let mut values = vec![0.0; vectors.len()];
    let components = members.len();
    drop(members);

    let mut options = barycentre_eigen::Options::default();
    options.accuracy = accuracy;
    options.known = &vectors;
    let adjacency = ScaledAdjacency::normalized(graph);
    let rest = extreme_eigenpairs(&adjacency, count - values.len(), End::Highest, &options)?;
    values.extend(rest.values.iter().map(laplacian_value));
    vectors.extend(rest.vectors);
    Ok(LowSpectrum { values, vectors, components })
}

/// The eigenvector of eigenvalue 0 that belongs to one connected `component`: the square roots of its
/// degrees, at unit length.
fn null_vector(graph: &Graph, component: &[usize]) -> Vec<f64> {
    let volume = graph.volume(component);
    let mut vector = vec![0.0; graph.node_count()];
    for &node in component {
        vector[node] = (graph.degrees()[node] / volume).sqrt();
    }
    vector
}

/// The Laplacian's eigenvalue, from that of the normalized adjacency matrix.
pub(crate) fn laplacian_value(adjacency_value: &f64) -> f64 {
    (1.0 - adjacency_value).clamp(0.0, 2.0)
}

/// The normalized adjacency matrix's eigenvalues, from the Laplacian's.
pub(crate) fn adjacency_values(laplacian_values: &[f64]) -> Vec<f64> {
    laplacian_values.iter().map(|value| 1.0 - value).collect()
}

/// The `count` lowest eigenvalues of the normalized Laplacian, ascending, within 1e-8.
///
/// An isolated node has eigenvalue 1, as in the paper.
///
/// # Errors
/// If `count` exceeds the number of nodes, or the eigensolver fails.
pub fn lowest_eigenvalues(graph: &Graph, count: usize) -> Result<Vec<f64>, Error> {
    Ok(low_spectrum(graph, count, Accuracy::Precise)?.values)
}

/// As [`lowest_eigenvalues`], to about two decimals: enough for a picture, and much faster for
/// the crowded eigenvalues of a large graph's bulk.
///
/// # Errors
/// As [`lowest_eigenvalues`].
pub fn rough_eigenvalues(graph: &Graph, count: usize) -> Result<Vec<f64>, Error> {
    Ok(low_spectrum(graph, count, Accuracy::Rough)?.values)
}

/// Every eigenvalue of the normalized Laplacian, ascending, in O(n^3) time.
///
/// # Errors
/// If the graph has more than 16,384 nodes.
pub fn all_eigenvalues(graph: &Graph) -> Result<Vec<f64>, Error> {
    let values = barycentre_eigen::all_eigenvalues(&ScaledAdjacency::normalized(graph))?;
    Ok(values.iter().rev().map(laplacian_value).collect())
}

/// The paper's pseudo-distance: the Euclidean distance between two ascending spectra.
///
/// # Panics
/// If the spectra differ in length.
pub fn spectral_distance(first: &[f64], second: &[f64]) -> f64 {
    assert_eq!(first.len(), second.len(), "spectra of different lengths have no distance");
    squared_distance(first, second).sqrt()
}
