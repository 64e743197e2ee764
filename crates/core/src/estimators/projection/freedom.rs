//! How readily an edge's weight moves.

use std::borrow::Cow;

use crate::Graph;

/// A step s changes a weight by its freedom times s, to first order.
#[derive(Clone, Copy)]
pub(crate) struct Freedom {
    /// Edges heavier than this all move alike.
    light: f64,
    /// No weight reaches this.
    pub(super) ceiling: f64,
}

impl Freedom {
    /// Each edge moves in proportion to its weight: the least change in relative entropy.
    pub(crate) const PROPORTIONAL: Self = Self { light: f64::INFINITY, ceiling: f64::INFINITY };

    /// All but the lightest edges move alike: nearly the least change in squared error.
    pub(crate) fn even_for(graph: &Graph) -> Self {
        let mean_weight = graph.total_degree() / (graph.node_count() as f64).powi(2);
        Self { light: 0.05 * mean_weight, ..Self::PROPORTIONAL }
    }

    pub(super) fn below(self, ceiling: f64) -> Self {
        Self { ceiling, ..self }
    }

    pub(super) fn is_proportional(self) -> bool {
        self.light.is_infinite() && self.ceiling.is_infinite()
    }

    /// The same edges, with their freedoms as their weights.
    pub(super) fn of_edges(self, graph: &Graph) -> Cow<'_, Graph> {
        if self.is_proportional() {
            Cow::Borrowed(graph)
        } else {
            Cow::Owned(graph.map_weights(|w| self.of(w)))
        }
    }

    fn of(self, weight: f64) -> f64 {
        weight.min(self.light).min(self.ceiling - weight)
    }

    /// The weight after a step. Its distance from either bound changes by a factor of at most
    /// exp(`reach`), so it stays between them.
    pub(super) fn moved(self, weight: f64, step: f64, reach: f64) -> f64 {
        if self.is_proportional() {
            return weight * step.clamp(-reach, reach).exp();
        }
        let room = self.ceiling - weight;
        let most = reach * weight.min(room);
        match (self.of(weight) * step).min(most).max(-most) {
            change if change < 0.0 => weight * (change / weight).exp(),
            change if change > 0.0 && room.is_finite() => weight - room * (-change / room).exp_m1(),
            change => weight + change,
        }
    }
}
