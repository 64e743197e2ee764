//! The weights that a sample makes possible.

use crate::{Barycentre, Graph, Warning};

/// The least and the largest weight of any pair in any graph.
pub(crate) fn weight_range(sample: &[&Graph]) -> [f64; 2] {
    let of_graph = |graph: &&Graph| {
        let widen = |[low, high]: [f64; 2], (_, _, weight)| [low.min(weight), high.max(weight)];
        let [low, high] =
            if graph.is_weighted() { graph.edges().fold([f64::MAX, 0.0], widen) } else { [1.0; 2] };
        let is_complete = 2 * graph.edge_count() == graph.node_count() * (graph.node_count() - 1);
        [if is_complete { low } else { 0.0 }, high]
    };
    sample
        .iter()
        .map(of_graph)
        .fold([f64::MAX, 0.0], |all, own| [all[0].min(own[0]), all[1].max(own[1])])
}

/// No mean of graphs of zeros and ones is above 1. Other weights have no known limit.
pub(crate) fn ceiling(sample: &[&Graph]) -> f64 {
    if sample.iter().any(|graph| graph.is_weighted()) { f64::INFINITY } else { 1.0 }
}

pub(crate) fn range_warning(sample: &[&Graph], graph: &Barycentre) -> Option<Warning> {
    let (weight, largest) = (graph.largest_weight(), weight_range(sample)[1]);
    (weight > largest * (1.0 + 1e-6)).then_some(Warning::BeyondRange { weight, largest })
}
