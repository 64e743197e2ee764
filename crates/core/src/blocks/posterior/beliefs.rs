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
use super::model::{BlockModel, Counts};
use super::round::{Round, factors_of};
use crate::blocks::partition::Partition;
use crate::support::ties::argmax;
use crate::support::vectors::add_scaled;

/// A node starts with this chance spread over all the blocks, and the rest on its own.
const STARTING_DOUBT: f64 = 0.1;

/// Two chances of one node that differ by less than this are tied. That is within what the rounds leave
/// unsettled, and may be no more than a trace of the start.
const TIED_CHANCES: f64 = 5e-3;

/// The beliefs and the messages of one set of nodes.
pub(crate) struct Beliefs {
    /// The blocks that the nodes started from, where the settled ones stay.
    start: Partition,
    /// The number of graphs on these nodes, T.
    pub(super) graphs: usize,
    doubt: Doubt,
    pub(super) links: Links,
    /// M numbers for each node in doubt.
    pub(super) chances: Vec<f64>,
    /// M numbers for each slot of the links. Single precision halves what is most of the memory.
    messages: Vec<f32>,
}

/// Which block a node gets if several are likeliest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ties {
    /// The one that it started from, if that is among them.
    ToTheStart,
    /// The first, so that the start cannot show through.
    ToTheFirst,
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

    /// Each node in its likeliest block, with these `ties`.
    pub(crate) fn likeliest_blocks(&self, ties: Ties) -> Partition {
        let mut partition = self.start.clone();
        for (node, belief) in self.in_doubt() {
            let highest = belief.iter().copied().fold(0.0, f64::max);
            let is_likeliest = |block: &usize| belief[*block] > highest - TIED_CHANCES;
            let start = Some(partition.labels[node]).filter(|_| ties == Ties::ToTheStart);
            partition.labels[node] =
                start.into_iter().chain(0..belief.len()).find(is_likeliest).unwrap_or(0);
        }
        partition
    }

    /// Gives each empty block of `partition` the node in doubt that is likeliest to be in it, if that leaves
    /// no other block empty. [`Partition::fill_empty_blocks`] would misplace half of a block instead.
    pub(super) fn with_no_empty_block(&self, mut partition: Partition) -> Partition {
        let mut sizes = partition.sizes();
        for block in 0..partition.blocks {
            if sizes[block] > 0 {
                continue;
            }
            let movable: Vec<_> =
                self.in_doubt().filter(|&(node, _)| sizes[partition.labels[node]] > 1).collect();
            if let Some(&(node, _)) =
                movable.get(argmax(movable.iter().map(|(_, belief)| belief[block])))
            {
                sizes[partition.labels[node]] -= 1;
                partition.labels[node] = block;
                sizes[block] = 1;
            }
        }
        partition
    }

    /// Each node's chance of the block that it has in `labels`.
    pub(crate) fn chances_of(&self, labels: &[usize]) -> Vec<f64> {
        let if_settled = |node: usize| match labels[node] == self.start.labels[node] {
            true => 1.0 - self.doubt.of_each_node[node],
            false => 0.0,
        };
        let mut chances: Vec<f64> = (0..labels.len()).map(if_settled).collect();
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
    pub(super) fn message(&self, slot: usize, blocks: usize) -> &[f32] {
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
                // As yet unscaled, the cavity makes cavity(a) × factor(a, b) × message(b) add up to 1.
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

    /// For each two blocks, the sum over the nodes in doubt of the product of their chances of both.
    pub(super) fn products_of_chances(&self) -> Mat<f64> {
        self.as_matrix() * self.as_matrix().transpose()
    }

    /// The counts that the beliefs expect. `ends` is as [`send_messages`](Self::send_messages) left it.
    fn expected_counts(&self, round: &Round, ends: Vec<OuterProducts>) -> Counts {
        let Links { kinds, to_settled, settled_nodes, settled_edges, .. } = &self.links;
        let blocks = self.start.blocks;
        let mut nodes = settled_nodes.clone();
        self.in_doubt().for_each(|(_, belief)| add_scaled(&mut nodes, 1.0, belief));

        let with_itself = self.products_of_chances();
        let pairs = Mat::from_fn(blocks, blocks, |a, b| {
            let settled = if a == b { settled_nodes[a] } else { 0.0 };
            self.graphs as f64 * (nodes[a] * nodes[b] - with_itself[(a, b)] - settled).max(0.0)
        });

        // Edges with an end in doubt, in one of their two orders.
        let mut one_way = self.as_matrix() * to_settled.transpose();
        for ((&count, factor), ends) in kinds.iter().zip(&round.factors).zip(ends) {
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
    pub(super) fn average_over_pair(
        &self,
        slot: usize,
        factor: &Factor,
        scratch: &mut [f64],
    ) -> f64 {
        let blocks = scratch.len();
        factor.average(self.message(slot, blocks), scratch);
        let sent = self.message(self.links.slots[slot].reverse as usize, blocks);
        sent.iter().zip(scratch).map(|(&chance, entry)| f64::from(chance) * *entry).sum()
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
