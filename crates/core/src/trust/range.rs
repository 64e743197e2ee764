//! The weights that a sample makes possible.

use crate::{Barycentre, Graph, Warning};

/// A weight may exceed the data's largest by this share, which allows for the error that an
/// iterative estimator leaves in it.
const TOLERANCE: f64 = 1e-6;

/// The least and the largest weight of a pair of nodes.
#[derive(Clone, Copy)]
pub(crate) struct WeightRange {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl WeightRange {
    const EMPTY: Self = Self { low: f64::MAX, high: 0.0 };

    /// The range of one graph, in which a pair with no edge weighs 0.
    fn in_graph(graph: &Graph) -> Self {
        let only = |weight: f64| Self { low: weight, high: weight };
        let edges = if graph.is_weighted() {
            graph.edges().map(|(.., weight)| only(weight)).fold(Self::EMPTY, Self::union)
        } else {
            only(1.0)
        };
        let is_complete = 2 * graph.edge_count() == graph.node_count() * (graph.node_count() - 1);
        if is_complete { edges } else { edges.union(only(0.0)) }
    }

    /// The least range that holds both.
    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

/// The least and the largest weight of any pair in any graph.
pub(crate) fn weight_range(sample: &[&Graph]) -> WeightRange {
    sample
        .iter()
        .map(|graph| WeightRange::in_graph(graph))
        .fold(WeightRange::EMPTY, WeightRange::union)
}

/// The largest weight that a barycentre should have, which is the sample's largest. No mean of its graphs has more.
pub(crate) fn weight_ceiling(sample: &[&Graph]) -> f64 {
    weight_range(sample).high
}

/// A warning if `graph` has a weight above any in the sample.
pub(crate) fn range_warning(sample: &[&Graph], graph: &Barycentre) -> Option<Warning> {
    let weight = graph.largest_weight();
    let largest = weight_ceiling(sample);
    (weight > largest * (1.0 + TOLERANCE)).then_some(Warning::BeyondRange { weight, largest })
}
