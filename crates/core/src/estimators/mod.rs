//! From aligned graphs and their mean eigenvalues to the weights between blocks.

mod isospectral;
mod quotient;
mod soules;

pub(crate) use isospectral::isospectral;
pub(crate) use soules::{soules, soules_on_blocks, weighted_soules};

/// The normalized adjacency matrix's eigenvalues, from the Laplacian's.
fn adjacency_values(laplacian_values: &[f64]) -> Vec<f64> {
    laplacian_values.iter().map(|value| 1.0 - value).collect()
}
