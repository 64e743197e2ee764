//! The graph as belief propagation sees it: links among the nodes in doubt, and counts of all else.

use std::ops::Range;

use barycentre_eigen::csr::CsrFill;
use faer::Mat;

use super::doubt::Doubt;
use super::{Observed, work_of_a_message};

/// If at least this share of the pairs of nodes in doubt are joined, the others are linked too. A missing
/// edge then says about as much as an edge, and needs the same cavity correction.
const DENSE_SHARE: f64 = 1.0 / 3.0;

/// In a sparser graph, what missing edges lack of that correction grows with the share of pairs that are
/// joined, times the share of nodes that are misplaced. Above this product it would make chances too high by
/// a few points, and all pairs are linked if that takes no more than so much work, in messages among four blocks.
const NOTABLE_REACTION: f64 = 0.005;
const WORK_OF_ALL_PAIRS: f64 = 2e6;

/// The place of a settled node among those in doubt.
const SETTLED: u32 = u32::MAX;

/// One end of a pair of nodes that exchange messages. It has a slot for the message that comes in.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    /// The other node's place among those in doubt.
    pub(super) neighbour: u32,
    /// The slot of the other end, where the message that goes out is put.
    pub(super) reverse: u32,
    /// Which of [`Links::kinds`] says in how many graphs the pair is joined.
    pub(super) kind: u32,
}

/// A pair of nodes in doubt, by their places, and the number of graphs that join it.
#[derive(Clone, Copy)]
struct Pair {
    first: u32,
    second: u32,
    count: u32,
}

/// The data, split by which nodes are in doubt. Those are known by their places, from 0.
pub(super) struct Links {
    /// The links of each node in turn.
    pub(super) slots: Vec<Link>,
    /// Where each node's slots start, and where the last node's end.
    starts: Vec<usize>,
    /// The kinds of pair: the distinct numbers of graphs that join a linked pair.
    pub(super) kinds: Vec<usize>,
    /// For each node in doubt, a column of its edges to the settled nodes of each block, in all the graphs.
    pub(super) to_settled: Mat<f64>,
    /// The settled nodes in each block.
    pub(super) settled_nodes: Vec<f64>,
    /// The edges among them, for each two blocks and in both orders.
    pub(super) settled_edges: Mat<f64>,
}

impl Links {
    /// Splits what was `observed` by the nodes that are in `doubt`.
    pub(super) fn new(observed: &Observed, doubt: &Doubt) -> Self {
        let in_doubt = &doubt.nodes;
        let Observed { mean, graphs, start } = *observed;
        let mut places = vec![SETTLED; mean.node_count()];
        let mut settled_nodes: Vec<f64> = start.sizes().into_iter().map(|n| n as f64).collect();
        for (place, &node) in in_doubt.iter().enumerate() {
            places[node] = place as u32;
            settled_nodes[start.labels[node]] -= 1.0;
        }

        // The nodes in doubt count as one more block here, which is then left out.
        let block = |(&place, &label)| if place == SETTLED { label } else { start.blocks };
        let labels: Vec<usize> = places.iter().zip(&start.labels).map(block).collect();
        let totals = mean.block_totals(&labels, start.blocks + 1, |weight| weight);
        let count = |weight: f64| (weight * graphs as f64).round();
        let settled_edges = Mat::from_fn(start.blocks, start.blocks, |a, b| count(totals[(a, b)]));

        let mut to_settled = Mat::<f64>::zeros(start.blocks, in_doubt.len());
        let mut pairs = Vec::new();
        if !in_doubt.is_empty() {
            mean.edges().for_each(|(i, j, weight)| match (places[i], places[j]) {
                (SETTLED, SETTLED) => {}
                (place, SETTLED) => to_settled[(labels[j], place as usize)] += count(weight),
                (SETTLED, place) => to_settled[(labels[i], place as usize)] += count(weight),
                (first, second) => pairs.push(Pair { first, second, count: count(weight) as u32 }),
            });
        }
        let pairs = with_absent_pairs_if_needed(pairs, doubt, start.blocks);

        let mut is_seen = vec![false; graphs + 1];
        pairs.iter().for_each(|pair| is_seen[pair.count as usize] = true);
        let kinds: Vec<usize> = (0..=graphs).filter(|&count| is_seen[count]).collect();
        let (starts, slots) = lay_out(&pairs, in_doubt.len(), &kinds);
        Self { slots, starts, kinds, to_settled, settled_nodes, settled_edges }
    }

    /// The slots of the node in doubt at `place`.
    #[inline(always)]
    pub(super) fn slots_of(&self, place: usize) -> Range<usize> {
        self.starts[place]..self.starts[place + 1]
    }
}

/// Whether messages between all pairs of so many `nodes`, in so many `blocks`, are quick to pass.
pub(crate) fn can_link_all_pairs(nodes: usize, blocks: usize) -> bool {
    let messages = nodes as f64 * nodes.saturating_sub(1) as f64;
    messages * work_of_a_message(blocks) <= WORK_OF_ALL_PAIRS
}

/// Every pair of the nodes in `doubt`, if those that are not `joined` need messages too and there is
/// room for them. Otherwise only the joined ones.
fn with_absent_pairs_if_needed(joined: Vec<Pair>, doubt: &Doubt, blocks: usize) -> Vec<Pair> {
    let nodes = doubt.nodes.len();
    // The place of a pair, first < second, when all are listed by their second node.
    let number = |first: usize, second: usize| second * second.saturating_sub(1) / 2 + first;
    let pairs = number(0, nodes);
    let density = joined.len() as f64 / pairs.max(1) as f64;
    let misplaced = doubt.of_each_node.iter().sum::<f64>() / doubt.of_each_node.len() as f64;
    let is_quick = can_link_all_pairs(nodes, blocks);
    let are_needed = density >= DENSE_SHARE || (is_quick && density * misplaced > NOTABLE_REACTION);
    if !are_needed || 2 * pairs > doubt.messages_allowed {
        return joined;
    }
    let absent_before = |second| (0..second).map(move |first| Pair { first, second, count: 0 });
    let mut all: Vec<Pair> = (0..nodes as u32).flat_map(absent_before).collect();
    for pair in joined {
        all[number(pair.first as usize, pair.second as usize)] = pair;
    }
    all
}

/// Where each of so many `nodes` has its slots, and the slots, two for each of the `pairs`.
fn lay_out(pairs: &[Pair], nodes: usize, kinds: &[usize]) -> (Vec<usize>, Vec<Link>) {
    let mut lengths = vec![0; nodes];
    for pair in pairs {
        lengths[pair.first as usize] += 1;
        lengths[pair.second as usize] += 1;
    }
    let mut fill = CsrFill::new(lengths);
    let mut slots = vec![Link::default(); fill.capacity()];
    for &Pair { first, second, count } in pairs {
        let kind = kinds.partition_point(|&lower| lower < count as usize) as u32;
        let at_first = fill.take(first as usize);
        let at_second = fill.take(second as usize);
        slots[at_first] = Link { neighbour: second, reverse: at_second as u32, kind };
        slots[at_second] = Link { neighbour: first, reverse: at_first as u32, kind };
    }
    ([&[0], fill.cursors()].concat(), slots)
}
