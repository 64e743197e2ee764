//! The likelihood of a block model, with the nodes' blocks summed out, as the beliefs give it.

use faer::Mat;

use super::beliefs::Beliefs;
use super::links::Links;
use super::model::{BlockModel, Logarithms};
use super::round::{Round, field_of_settled};
use crate::support::vectors::{dot, log_sum_exp};

impl Beliefs {
    /// The Bethe approximation to the log-likelihood of `model`, which is exact on a tree. It is the sum
    /// of each node's log-normaliser, less each pair's, as two nodes have counted that pair:
    ///
    /// log L = Σ_i log Z_i − Σ_linked log Z_ij − ½ Σ_i Σ_unlinked l E[log absence of l, at i's block].
    ///
    /// Factors are held divided by their largest entries. Each Z_i thus lacks that scale for each of its
    /// links, and each Z_ij lacks it once, so it is put back once for a pair, or half for each of its slots.
    pub(super) fn log_likelihood(&self, model: &BlockModel) -> f64 {
        let blocks = model.blocks();
        let mut round = Round::new(self, model);
        // What is negligible for one node adds up over all edges.
        round.absence_matters = true;
        let mut total = self.log_likelihood_of_settled(&round.logs);
        // Pairs with a settled node were counted only once, so they are taken out of the field here.
        let from_settled = field_of_settled(self, &round.logs);
        for (place, (_, belief)) in self.in_doubt().enumerate() {
            round.score(self, place, blocks);
            total += log_sum_exp(&round.scores);
            let mut unlinked = dot(belief, &round.field) - dot(belief, &from_settled);
            unlinked -= dot(belief, round.log_absence(place, blocks));
            for slot in self.links.slots_of(place) {
                let link = self.links.slots[slot];
                let factor = &round.factors[link.kind as usize];
                unlinked -= dot(belief, round.log_absence(link.neighbour as usize, blocks));
                let normaliser = self.average_over_pair(slot, factor, &mut round.scratch);
                total += (factor.log_scale - normaliser.ln()) / 2.0;
            }
            total -= unlinked / 2.0;
        }
        total
    }

    /// The log-likelihood of the settled nodes' blocks, and of the pairs among them.
    fn log_likelihood_of_settled(&self, logs: &Logarithms) -> f64 {
        let Links { settled_nodes: nodes, settled_edges: edges, .. } = &self.links;
        let in_both_orders = Mat::from_fn(nodes.len(), nodes.len(), |a, b| {
            let pairs = self.graphs as f64 * nodes[a] * (nodes[b] - f64::from(a == b));
            edges[(a, b)] * logs.odds[(a, b)] + pairs * logs.no_edge[(a, b)]
        });
        dot(nodes, &logs.shares) + in_both_orders.sum() / 2.0
    }
}
