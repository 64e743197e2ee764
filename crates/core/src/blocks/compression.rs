//! Weights as evidence of blocks.
//!
//! Real weights have heavy tails: one pair of friends can outweigh all their other contacts.
//! Decisions about blocks therefore see log(1 + weight / median), which has no unit and keeps the
//! order. Spectra and the barycentre always use the weights as given.

use std::borrow::Cow;

use crate::Graph;

/// The graph with its weights compressed. An unweighted graph is left as it is.
pub(crate) fn compressed(graph: &Graph) -> Cow<'_, Graph> {
    if !graph.is_weighted() {
        return Cow::Borrowed(graph);
    }
    let weights = sorted_sample(graph);
    let median = weights[weights.len() / 2];
    Cow::Owned(graph.map_weights(|weight| (weight / median).ln_1p().max(1e-50)))
}

/// Up to 20,000 evenly spaced weights, ascending.
pub(crate) fn sorted_sample(graph: &Graph) -> Vec<f64> {
    let stride = graph.edge_count().div_ceil(20_000);
    let mut weights: Vec<f64> = graph.edges().step_by(stride).map(|edge| edge.2).collect();
    weights.sort_by(f64::total_cmp);
    weights
}
