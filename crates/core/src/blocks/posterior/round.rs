//! One round of belief propagation: the field of the pairs that have no link, and the score of each node.

use super::beliefs::Beliefs;
use super::factors::Factor;
use super::links::Links;
use super::model::{BlockModel, Logarithms};
use crate::support::vectors::{add_scaled, dot};

/// In a very sparse graph, a missing edge has a log-likelihood within this of 0. Its neighbours are then left
/// in a node's field, which moves its chances by far less than its own edges do, and saves reading their
/// entries from all over memory.
const NEGLIGIBLE_LOG_ABSENCE: f64 = 1e-4;

/// What the updates of one round share, and the room in which each is worked out.
pub(super) struct Round {
    pub(super) logs: Logarithms,
    /// One for each of [`Links::kinds`].
    pub(super) factors: Vec<Factor>,
    /// How many of their entries can be multiplied before a logarithm must be taken.
    safe_run: usize,
    /// The factor of a pair that no graph joins.
    absence: Factor,
    /// Whether one such pair says enough to be taken out of the field where it is in fact joined.
    pub(super) absence_matters: bool,
    /// For each node in doubt, the log-likelihood of its having no edge to a node of each block.
    log_absences: Vec<f64>,
    /// The score of each block for a node that has no edges: its log-share, and those log-likelihoods
    /// summed over all nodes, the settled ones too.
    pub(super) field: Vec<f64>,
    /// For each link of the current node, its likelihood if the node is in each block.
    pub(super) likelihoods: Vec<f64>,
    /// The current node's log-chance of each block, up to a constant.
    pub(super) scores: Vec<f64>,
    /// Room for M numbers.
    pub(super) scratch: Vec<f64>,
}

/// The factor of each kind of link.
pub(super) fn factors_of(links: &Links, logs: &Logarithms, graphs: usize) -> Vec<Factor> {
    links.kinds.iter().map(|&count| Factor::new(logs, count, graphs)).collect()
}

/// The part of the field that does not come from nodes in doubt.
pub(super) fn field_of_settled(beliefs: &Beliefs, logs: &Logarithms) -> Vec<f64> {
    let no_edges = |a: usize| dot(logs.no_edge.col_as_slice(a), &beliefs.links.settled_nodes);
    (0..logs.shares.len()).map(|a| logs.shares[a] + beliefs.graphs as f64 * no_edges(a)).collect()
}

impl Round {
    /// Computes the factors and the field of `model`, at the current `beliefs`.
    pub(super) fn new(beliefs: &Beliefs, model: &BlockModel) -> Self {
        let blocks = model.blocks();
        let logs = model.logarithms();
        let factors = factors_of(&beliefs.links, &logs, beliefs.graphs);
        let mut round = Self {
            safe_run: factors.iter().map(Factor::safe_run).min().unwrap_or(1),
            factors,
            absence: Factor::new(&logs, 0, beliefs.graphs),
            absence_matters: logs.no_edge.norm_max() * beliefs.graphs as f64
                > NEGLIGIBLE_LOG_ABSENCE,
            log_absences: vec![0.0; beliefs.chances.len()],
            field: field_of_settled(beliefs, &logs),
            logs,
            likelihoods: Vec::new(),
            scores: vec![0.0; blocks],
            scratch: vec![0.0; blocks],
        };
        for (place, (_, belief)) in beliefs.in_doubt().enumerate() {
            round.replace_in_field(place, belief);
        }
        round
    }

    /// The share of the field that comes from the node at `place`.
    #[inline(always)]
    pub(super) fn log_absence(&self, place: usize, blocks: usize) -> &[f64] {
        &self.log_absences[place * blocks..][..blocks]
    }

    /// Replaces the share of the field that comes from the node at `place`, by that of its new `belief`.
    #[inline(always)]
    pub(super) fn replace_in_field(&mut self, place: usize, belief: &[f64]) {
        let blocks = belief.len();
        self.absence.average(belief, &mut self.scratch[..blocks]);
        let own = &mut self.log_absences[place * blocks..][..blocks];
        for ((field, own), likelihood) in self.field.iter_mut().zip(own).zip(&self.scratch) {
            let new = likelihood.ln() + self.absence.log_scale;
            *field += new - std::mem::replace(own, new);
        }
    }

    /// Sets the `scores` and the `likelihoods` of the node at `place`.
    #[inline(always)]
    pub(super) fn score(&mut self, beliefs: &Beliefs, place: usize, blocks: usize) {
        let links = &beliefs.links;
        let log_absence = |place: usize| &self.log_absences[place * blocks..][..blocks];
        let scores = &mut self.scores[..blocks];
        scores.copy_from_slice(&self.field);
        add_scaled(scores, -1.0, log_absence(place));
        for (b, &edges) in links.to_settled.col_as_slice(place).iter().enumerate() {
            if edges > 0.0 {
                add_scaled(scores, edges, self.logs.odds.col_as_slice(b));
            }
        }

        // A linked neighbour is taken out of the field, and speaks through its message instead. A
        // logarithm is costly, so one is taken of a whole run of likelihoods.
        let slots = links.slots_of(place);
        self.likelihoods.resize(slots.len() * blocks, 0.0);
        let mut each_likelihood = self.likelihoods.chunks_exact_mut(blocks);
        let products = &mut self.scratch[..blocks];
        for first in slots.clone().step_by(self.safe_run) {
            products.fill(1.0);
            let run = first..slots.end.min(first + self.safe_run);
            for (slot, likelihoods) in run.zip(&mut each_likelihood) {
                let link = links.slots[slot];
                self.factors[link.kind as usize]
                    .average(beliefs.message(slot, blocks), likelihoods);
                products.iter_mut().zip(&*likelihoods).for_each(|(all, own)| *all *= own);
                if self.absence_matters {
                    add_scaled(scores, -1.0, log_absence(link.neighbour as usize));
                }
            }
            scores.iter_mut().zip(&*products).for_each(|(score, product)| *score += product.ln());
        }
    }
}
