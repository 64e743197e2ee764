//! Belief propagation on one set of nodes.
//!
//! A node's *belief* is its chance of each block. The *message* from node i to node j is the belief that
//! i would have if the pair ij had not been seen. Using that, and not the belief itself, is the cavity
//! correction: it keeps j from hearing its own opinion back as new evidence.
//!
//! The pairs that have no link are too many for messages, and each says little. They act through the
//! beliefs, as one *field* that all nodes share. Nodes are updated one after the other, and the field
//! with them, so that whole blocks cannot swing from round to round, and threads play no part.

use faer::Mat;
use multiversion::multiversion;

use super::Observed;
use super::doubt::Doubt;
use super::factors::{Factor, OuterProducts};
use super::links::Links;
use super::model::{BlockModel, Counts, Logarithms};
use crate::blocks::partition::Partition;
use crate::support::ties::argmax;
use crate::support::vectors::{add_scaled, dot, log_sum_exp};

/// A node starts with this chance spread over all the blocks, and the rest on its own.
const STARTING_DOUBT: f64 = 0.1;

/// A node leaves the block that it started from only for one whose chance is higher by this. Smaller
/// differences are within what the rounds leave unsettled.
const CLEAR_LEAD: f64 = 1e-3;

/// In a very sparse graph, a missing edge has a log-likelihood within this of 0. Its neighbours are then left
/// in a node's field, which moves its chances by far less than its own edges do, and saves reading their
/// entries from all over memory.
const NEGLIGIBLE_LOG_ABSENCE: f64 = 1e-4;

/// The beliefs and the messages of one set of nodes.
pub(crate) struct Beliefs {
    /// The blocks that the nodes started from, where the settled ones stay.
    start: Partition,
    /// The number of graphs on these nodes, T.
    graphs: usize,
    doubt: Doubt,
    links: Links,
    /// M numbers for each node in doubt.
    chances: Vec<f64>,
    /// M numbers for each slot of the links. Single precision halves what is most of the memory.
    messages: Vec<f32>,
}

/// What one round of updates found.
pub(super) struct Sweep {
    /// The chance that moved between blocks, summed over the nodes.
    pub(super) chance_moved: f64,
    pub(super) counts: Counts,
}

/// Two nodes that exchange messages, and the posterior mean of their probability of an edge.
pub(crate) struct LinkedPair {
    pub(crate) first: usize,
    pub(crate) second: usize,
    pub(crate) probability: f64,
}

/// What the updates of one round share, and the room in which each is worked out.
struct Round {
    logs: Logarithms,
    /// One for each of [`Links::counts`].
    factors: Vec<Factor>,
    /// How many of their entries can be multiplied before a logarithm must be taken.
    safe_run: usize,
    /// The factor of a pair that no graph joins.
    absence: Factor,
    /// Whether one such pair says enough to be taken out of the field where it is in fact joined.
    absence_matters: bool,
    /// For each node in doubt, the log-likelihood of its having no edge to a node of each block.
    log_absences: Vec<f64>,
    /// The score of each block for a node that has no edges: its log-share, and those log-likelihoods
    /// summed over all nodes, the settled ones too.
    field: Vec<f64>,
    /// For each link of the current node, its likelihood if the node is in each block.
    likelihoods: Vec<f64>,
    /// The current node's log-chance of each block, up to a constant.
    scores: Vec<f64>,
    /// Room for M numbers.
    scratch: Vec<f64>,
}

impl Beliefs {
    /// Beliefs and messages that lean to the blocks that were `observed` at the start.
    pub(super) fn new(observed: &Observed, doubt: Doubt) -> Self {
        let Partition { labels, blocks } = observed.start;
        let leaning = |&node: &usize| {
            let even = STARTING_DOUBT / *blocks as f64;
            (0..*blocks).map(move |a| even + (1.0 - STARTING_DOUBT) * f64::from(a == labels[node]))
        };
        let chances: Vec<f64> = doubt.nodes.iter().flat_map(leaning).collect();
        let links = Links::new(observed, &doubt);
        let mut messages = Vec::with_capacity(links.slots.len() * blocks);
        for link in &links.slots {
            let belief = &chances[link.neighbour as usize * blocks..][..*blocks];
            messages.extend(belief.iter().map(|&chance| chance as f32));
        }
        Self {
            start: observed.start.clone(),
            graphs: observed.graphs,
            doubt,
            links,
            chances,
            messages,
        }
    }

    /// The blocks that the nodes started from. A node that is not in doubt is surely in its own.
    pub(crate) fn start(&self) -> &Partition {
        &self.start
    }

    /// Each node in doubt, ascending, with its chance of each block.
    pub(crate) fn in_doubt(&self) -> impl ExactSizeIterator<Item = (usize, &[f64])> {
        self.doubt.nodes.iter().copied().zip(self.chances.chunks_exact(self.start.blocks))
    }

    /// Each node in its likeliest block. If that would empty a block, as where no blocks can be
    /// detected, the nodes stay where they started.
    pub(super) fn likeliest_blocks(&self) -> Partition {
        let mut partition = self.start.clone();
        for (node, belief) in self.in_doubt() {
            let likeliest = argmax(belief.iter().copied());
            if belief[likeliest] > belief[partition.labels[node]] + CLEAR_LEAD {
                partition.labels[node] = likeliest;
            }
        }
        if partition.sizes().contains(&0) { self.start.clone() } else { partition }
    }

    /// Each node's chance of the block that it has in `labels`.
    pub(crate) fn chances_of(&self, labels: &[usize]) -> Vec<f64> {
        let stays = labels.iter().zip(&self.start.labels);
        let mut chances: Vec<f64> = stays.map(|(label, start)| f64::from(label == start)).collect();
        self.in_doubt().for_each(|(node, belief)| chances[node] = belief[labels[node]]);
        chances
    }

    /// Whether some nodes in doubt were taken as settled, to save memory.
    pub(super) fn has_doubt_left_out(&self) -> bool {
        self.doubt.has_more
    }

    /// The number of messages that a round passes.
    pub(super) fn message_count(&self) -> usize {
        self.links.slots.len()
    }

    /// The message that has come in at `slot`.
    #[inline(always)]
    fn message(&self, slot: usize, blocks: usize) -> &[f32] {
        &self.messages[slot * blocks..][..blocks]
    }

    /// Updates each node in doubt once, under `model`.
    pub(super) fn sweep(&mut self, model: &BlockModel) -> Sweep {
        let mut round = Round::new(self, model);
        let blocks = self.start.blocks;
        let mut ends: Vec<_> = round.factors.iter().map(|_| OuterProducts::new(blocks)).collect();
        let chance_moved = update_all(self, &mut round, &mut ends);
        Sweep { chance_moved, counts: self.expected_counts(&round, ends) }
    }

    /// Gives the node at `place` its new belief, and returns the chance that moved.
    #[inline(always)]
    fn update_belief(&mut self, round: &mut Round, place: usize, blocks: usize) -> f64 {
        round.score(self, place, blocks);
        let scores = &mut round.scores[..blocks];
        let highest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        scores.iter_mut().for_each(|score| *score = (*score - highest).exp());
        let total: f64 = scores.iter().sum();

        let belief = &mut self.chances[place * blocks..][..blocks];
        let mut moved = 0.0;
        for (chance, weight) in belief.iter_mut().zip(scores) {
            moved += (*weight / total - *chance).abs() / 2.0;
            *chance = *weight / total;
        }
        round.replace_in_field(place, belief);
        moved
    }

    /// Sends the messages of the node at `place`, whose belief has just been updated. Each pair, when
    /// its later node does so, adds to `ends` its joint chance of each two blocks, over its factor.
    #[inline(always)]
    fn send_messages(
        &mut self,
        round: &mut Round,
        place: usize,
        blocks: usize,
        ends: &mut [OuterProducts],
    ) {
        let belief = &self.chances[place * blocks..][..blocks];
        let cavity = &mut round.scratch[..blocks];
        let slots = self.links.slots_of(place);
        for (slot, likelihoods) in slots.zip(round.likelihoods.chunks_exact(blocks)) {
            let link = self.links.slots[slot];
            for ((cavity, chance), likelihood) in cavity.iter_mut().zip(belief).zip(likelihoods) {
                *cavity = chance / likelihood;
            }
            if (link.neighbour as usize) < place {
                ends[link.kind as usize].add(cavity, &self.messages[slot * blocks..][..blocks]);
            }
            let scale = cavity.iter().sum::<f64>().recip();
            let message = &mut self.messages[link.reverse as usize * blocks..][..blocks];
            message.iter_mut().zip(&*cavity).for_each(|(sent, own)| *sent = (own * scale) as f32);
        }
    }

    /// The beliefs, with a column for each node in doubt.
    fn as_matrix(&self) -> faer::MatRef<'_, f64> {
        faer::MatRef::from_column_major_slice(
            &self.chances,
            self.start.blocks,
            self.doubt.nodes.len(),
        )
    }

    /// The counts that the beliefs expect. `ends` is as [`send_messages`](Self::send_messages) left it.
    fn expected_counts(&self, round: &Round, ends: Vec<OuterProducts>) -> Counts {
        let Links { counts, to_settled, settled_nodes, settled_edges, .. } = &self.links;
        let blocks = self.start.blocks;
        let mut nodes = settled_nodes.clone();
        self.in_doubt().for_each(|(_, belief)| add_scaled(&mut nodes, 1.0, belief));

        let with_itself = self.as_matrix() * self.as_matrix().transpose();
        let pairs = Mat::from_fn(blocks, blocks, |a, b| {
            let settled = if a == b { settled_nodes[a] } else { 0.0 };
            self.graphs as f64 * (nodes[a] * nodes[b] - with_itself[(a, b)] - settled).max(0.0)
        });

        // Edges with an end in doubt, in one of their two orders.
        let mut one_way = self.as_matrix() * to_settled.transpose();
        for ((&count, factor), ends) in counts.iter().zip(&round.factors).zip(ends) {
            let ends = ends.total();
            one_way += Mat::from_fn(blocks, blocks, |a, b| {
                count as f64 * factor.entries[a * blocks + b] * ends[(a, b)]
            });
        }
        Counts { nodes, pairs, edges: settled_edges + &one_way + one_way.transpose() }
    }

    /// Each pair that exchanges messages. Its two blocks are not independent, as an edge is evidence
    /// that its ends lie in blocks that are often joined.
    pub(crate) fn linked_pairs(&self, model: &BlockModel) -> Vec<LinkedPair> {
        let blocks = self.start.blocks;
        let factors = factors_of(&self.links, &model.logarithms(), self.graphs);
        let times_probability = |factor: &Factor| Factor {
            entries: (factor.entries.iter().enumerate())
                .map(|(cell, entry)| entry * model.probabilities[(cell / blocks, cell % blocks)])
                .collect(),
            log_scale: factor.log_scale,
        };
        let weighted: Vec<Factor> = factors.iter().map(times_probability).collect();

        let mut scratch = vec![0.0; blocks];
        let mut pairs = Vec::with_capacity(self.message_count() / 2);
        for (place, &first) in self.doubt.nodes.iter().enumerate() {
            for slot in self.links.slots_of(place) {
                let link = self.links.slots[slot];
                let second = self.doubt.nodes[link.neighbour as usize];
                if first < second {
                    let kind = link.kind as usize;
                    let probability = self.average_over_pair(slot, &weighted[kind], &mut scratch)
                        / self.average_over_pair(slot, &factors[kind], &mut scratch);
                    pairs.push(LinkedPair { first, second, probability });
                }
            }
        }
        pairs
    }

    /// The mean of a `factor` under the two messages of the pair at `slot`.
    fn average_over_pair(&self, slot: usize, factor: &Factor, scratch: &mut [f64]) -> f64 {
        let blocks = scratch.len();
        factor.average(self.message(slot, blocks), scratch);
        let sent = self.message(self.links.slots[slot].reverse as usize, blocks);
        sent.iter().zip(scratch).map(|(&chance, entry)| f64::from(chance) * *entry).sum()
    }

    /// The Bethe approximation to the log-likelihood of `model`, which is exact on a tree. It is the sum
    /// of each node's log-normaliser, less each pair's, as two nodes have counted that pair.
    pub(super) fn log_likelihood(&self, model: &BlockModel) -> f64 {
        let blocks = self.start.blocks;
        let mut round = Round::new(self, model);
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

/// Updates every node in doubt in turn, and returns the chance that moved.
#[multiversion(targets("x86_64+avx2"))]
fn update_all(beliefs: &mut Beliefs, round: &mut Round, ends: &mut [OuterProducts]) -> f64 {
    // Each arm is compiled for its own M. With few blocks, loops of unknown length take most of the time.
    match beliefs.start.blocks {
        2 => update_all_of(2, beliefs, round, ends),
        3 => update_all_of(3, beliefs, round, ends),
        4 => update_all_of(4, beliefs, round, ends),
        blocks => update_all_of(blocks, beliefs, round, ends),
    }
}

/// As [`update_all`], with so many `blocks`.
#[inline(always)]
fn update_all_of(
    blocks: usize,
    beliefs: &mut Beliefs,
    round: &mut Round,
    ends: &mut [OuterProducts],
) -> f64 {
    let mut moved = 0.0;
    for place in 0..beliefs.doubt.nodes.len() {
        moved += beliefs.update_belief(round, place, blocks);
        beliefs.send_messages(round, place, blocks, ends);
    }
    moved
}

/// The factor of each kind of link.
fn factors_of(links: &Links, logs: &Logarithms, graphs: usize) -> Vec<Factor> {
    links.counts.iter().map(|&count| Factor::new(logs, count, graphs)).collect()
}

/// The part of the field that does not come from nodes in doubt.
fn field_of_settled(beliefs: &Beliefs, logs: &Logarithms) -> Vec<f64> {
    let no_edges = |a: usize| dot(logs.no_edge.col_as_slice(a), &beliefs.links.settled_nodes);
    (0..logs.shares.len()).map(|a| logs.shares[a] + beliefs.graphs as f64 * no_edges(a)).collect()
}

impl Round {
    /// Computes the factors and the field of `model`, at the current `beliefs`.
    fn new(beliefs: &Beliefs, model: &BlockModel) -> Self {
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
    fn log_absence(&self, place: usize, blocks: usize) -> &[f64] {
        &self.log_absences[place * blocks..][..blocks]
    }

    /// Replaces the share of the field that comes from the node at `place`, by that of its new `belief`.
    #[inline(always)]
    fn replace_in_field(&mut self, place: usize, belief: &[f64]) {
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
    fn score(&mut self, beliefs: &Beliefs, place: usize, blocks: usize) {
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
