//! Draws the edges of a [`LowRank`] graph, in time proportional to their number.
//!
//! The smooth weight of a pair is a sum over the columns of U. So a node can propose neighbours column
//! by column, as Poisson events, without looking at the pairs that get none (Rohe, Tao, Han and
//! Binkiewicz, 2018). It proposes more than it needs, and keeps each with the chance that makes the
//! probability of the edge exact.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Poisson};

use super::LowRank;
use super::sparse_rows::SparseRows;
use crate::support::vectors::dot;

/// Poisson events can only come near to certainty. An edge that should be certain is missed this rarely.
const MISSED_CERTAINTY: f64 = 1e-12;

/// One column of U, from which nodes are drawn in proportion to their loadings.
struct Column {
    nodes: Vec<usize>,
    /// `None` if all loadings are 0.
    picker: Option<WeightedAliasIndex<f64>>,
}

/// What every node's proposals need to know of U.
struct Proposer {
    columns: Vec<Column>,
    /// Each column's sum.
    sums: Vec<f64>,
    /// Each column's largest loading.
    maxima: Vec<f64>,
    /// The largest sum of one node's loadings.
    largest_row_sum: f64,
}

impl LowRank {
    /// The same graph, with every pair of at least this `weight` listed. Those are the pairs that a draw
    /// in that unit is sure to join, so they are found without looking at the others.
    pub(crate) fn with_pairs_listed_from(&self, weight: f64) -> Self {
        let drawn = self.draw_pairs(weight, &mut ChaCha8Rng::seed_from_u64(0));
        let heavy = drawn
            .iter()
            .copied()
            .filter(|&(i, j, own)| own >= weight && self.listed.get(i, j).is_none());
        let pairs: Vec<_> = self.listed().chain(heavy).collect();
        let in_both_rows =
            pairs.iter().flat_map(|&(i, j, weight)| [(i, j, weight), (j, i, weight)]);
        let listed =
            SparseRows::new(self.node_count(), in_both_rows).expect("a draw has each pair once");
        Self::from_rows(self.loadings.clone(), self.mixing.clone(), listed)
    }

    /// Joins each pair independently, with its weight over `unit` as the probability, or surely if that is
    /// above 1. Returns the pairs that are joined, with their weights in this graph.
    pub(in crate::barycentre) fn draw_pairs(
        &self,
        unit: f64,
        rng: &mut dyn Rng,
    ) -> Vec<(usize, usize, f64)> {
        let mut joined: Vec<_> =
            self.listed().filter(|&(.., weight)| rng.random::<f64>() * unit < weight).collect();
        let proposer = Proposer::new(self);
        for i in 0..self.node_count() {
            let mixed = self.mixed_loadings(i);
            let rates: Vec<f64> = mixed.iter().map(|weight| weight / unit).collect();
            let surplus = proposer.surplus(&rates);
            // A node with so many neighbours is better off looking at every pair.
            let sees_all = surplus * dot(&rates, &proposer.sums) > self.node_count() as f64;
            let proposed = match sees_all {
                true => (i + 1..self.node_count()).collect(),
                false => proposer.later_nodes(i, &rates, surplus, rng),
            };
            for j in proposed.into_iter().filter(|&j| self.listed.get(i, j).is_none()) {
                let weight = self.load(j, &mixed);
                let of_proposal = if sees_all { 1.0 } else { -(-surplus * weight / unit).exp_m1() };
                if rng.random::<f64>() * of_proposal < weight / unit {
                    joined.push((i, j, weight));
                }
            }
        }
        joined
    }
}

impl Proposer {
    /// Reads the loadings of `graph` by column.
    fn new(graph: &LowRank) -> Self {
        let mut nodes = vec![Vec::new(); graph.mixing.len()];
        let mut loadings = vec![Vec::new(); graph.mixing.len()];
        for (i, column, value) in graph.loadings() {
            nodes[column].push(i);
            loadings[column].push(value);
        }
        let row_sum = |i: usize| graph.loadings.row(i).map(|(_, value)| value).sum();
        let column =
            |(nodes, loadings)| Column { nodes, picker: WeightedAliasIndex::new(loadings).ok() };
        Self {
            sums: loadings.iter().map(|own| own.iter().sum()).collect(),
            maxima: loadings.iter().map(|own| own.iter().copied().fold(0.0, f64::max)).collect(),
            largest_row_sum: (0..graph.node_count()).map(row_sum).fold(0.0, f64::max),
            columns: nodes.into_iter().zip(loadings).map(column).collect(),
        }
    }

    /// The factor s such that 1 − exp(−s p) is at least p, for the probability p of any pair of a node.
    /// That node's row of U W, over the unit, is `rates`.
    fn surplus(&self, rates: &[f64]) -> f64 {
        let by_rows = self.largest_row_sum * rates.iter().copied().fold(0.0, f64::max);
        let bound = dot(rates, &self.maxima).min(by_rows).min(1.0 - MISSED_CERTAINTY);
        if bound > 0.0 { -(-bound).ln_1p() / bound } else { 1.0 }
    }

    /// The nodes after `i` that it proposes, ascending. A pair of probability p is proposed with the
    /// probability 1 − exp(−`surplus` p).
    fn later_nodes(&self, i: usize, rates: &[f64], surplus: f64, rng: &mut dyn Rng) -> Vec<usize> {
        let mut proposed = Vec::new();
        for ((column, sum), rate) in self.columns.iter().zip(&self.sums).zip(rates) {
            if let (Some(picker), Ok(events)) = (&column.picker, Poisson::new(surplus * rate * sum))
            {
                let picked =
                    (0..events.sample(rng) as usize).map(|_| column.nodes[picker.sample(rng)]);
                proposed.extend(picked.filter(|&j| j > i));
            }
        }
        proposed.sort_unstable();
        proposed.dedup();
        proposed
    }
}
