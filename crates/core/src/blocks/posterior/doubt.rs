//! Which nodes are in doubt. Messages take M numbers for each edge, and are spent only on those.

use super::{BlockModel, Observed};
use crate::Graph;
use crate::support::vectors::{dot, log_sum_exp};

/// A node is settled if the chance that it belongs to another block is below this, when all other nodes
/// are where they started.
pub(crate) const NEGLIGIBLE_CHANCE: f64 = 1e-6;

/// If more than this share of the nodes are likely to be misplaced, a node may seem sure only because its
/// neighbours are misplaced with it. No node is then settled.
const WIDESPREAD_DOUBT: f64 = 0.01;

/// A graph of any size may have so many messages, as long as they take no more than so many numbers, or 64 MB.
const MESSAGES_ALLOWED: usize = 1 << 22;
const NUMBERS_ALLOWED: usize = 1 << 24;

/// A large graph may have this many messages for each node. They then take less memory than the
/// eigensolver took before them, and about as much time.
const MESSAGES_ALLOWED_FOR_A_NODE: usize = 3;

/// Nodes that are settled for lack of room are worth a warning if they have this share of all the doubt.
const NOTABLE_DOUBT_SHARE: f64 = 0.05;

/// The nodes that exchange messages.
pub(super) struct Doubt {
    /// Ascending.
    pub(super) nodes: Vec<usize>,
    /// Every node's chance of another block than it starts from, if all other nodes are where they start.
    pub(super) of_each_node: Vec<f64>,
    /// Whether others were notably in doubt too, but had to be settled to save memory.
    pub(super) has_more: bool,
    /// The most messages that there is memory for.
    pub(super) messages_allowed: usize,
}

/// The nodes in doubt, or the most doubtful ones if their messages would take too much memory. That
/// memory is shared among so many `sets` of nodes.
pub(super) fn nodes_in_doubt(observed: &Observed, model: &BlockModel, sets: usize) -> Doubt {
    let doubts = chances_of_being_misplaced(observed, model);
    let misplaced: f64 = doubts.iter().sum();
    let is_widespread = misplaced > WIDESPREAD_DOUBT * doubts.len() as f64;
    let mut nodes: Vec<usize> =
        (0..doubts.len()).filter(|&i| is_widespread || doubts[i] > NEGLIGIBLE_CHANCE).collect();

    let allowed = messages_allowed(doubts.len(), model.blocks(), sets);
    let mut has_more = false;
    if 2 * observed.mean.edge_count() > allowed && !nodes.is_empty() {
        nodes.sort_by(|&i, &j| doubts[j].total_cmp(&doubts[i]));
        let room = nodes_that_fit(observed.mean, &nodes, allowed);
        has_more =
            nodes[room..].iter().map(|&i| doubts[i]).sum::<f64>() > NOTABLE_DOUBT_SHARE * misplaced;
        nodes.truncate(room);
        nodes.sort_unstable();
    }
    Doubt { nodes, of_each_node: doubts, has_more, messages_allowed: allowed }
}

/// The most messages for one of so many `sets` of `nodes`, in so many `blocks`.
pub(crate) fn messages_allowed(nodes: usize, blocks: usize, sets: usize) -> usize {
    let at_any_size = MESSAGES_ALLOWED.min(NUMBERS_ALLOWED / blocks) / sets;
    at_any_size.max(MESSAGES_ALLOWED_FOR_A_NODE * nodes)
}

/// How many of the first `nodes` can exchange messages, two for each edge among them, if so many are `allowed`.
fn nodes_that_fit(graph: &Graph, nodes: &[usize], allowed: usize) -> usize {
    let mut ranks = vec![u32::MAX; graph.node_count()];
    nodes.iter().enumerate().for_each(|(rank, &node)| ranks[node] = rank as u32);
    // An edge needs its messages once the later of its nodes is taken.
    let mut added = vec![0; nodes.len()];
    graph.edges().for_each(|(i, j, _)| {
        if let Some(messages) = added.get_mut(ranks[i].max(ranks[j]) as usize) {
            *messages += 2;
        }
    });
    let mut total = 0;
    added
        .iter()
        .position(|messages| {
            total += messages;
            total > allowed
        })
        .unwrap_or(nodes.len())
}

/// Each node's chance of belonging to another block than the one it starts from, if all other nodes
/// are where they start.
fn chances_of_being_misplaced(observed: &Observed, model: &BlockModel) -> Vec<f64> {
    let Observed { mean, graphs, start } = *observed;
    let graphs = graphs as f64;
    let logs = model.logarithms();
    let sizes: Vec<f64> = start.sizes().into_iter().map(|size| size as f64).collect();
    let if_isolated: Vec<f64> = (0..start.blocks)
        .map(|a| logs.shares[a] + graphs * dot(logs.no_edge.col_as_slice(a), &sizes))
        .collect();
    mean.map_links(&start.labels, start.blocks, |node, links| {
        let own = start.labels[node];
        // A node makes no pair with itself.
        let score = |a: usize| {
            if_isolated[a]
                + graphs * (dot(links, logs.odds.col_as_slice(a)) - logs.no_edge[(a, own)])
        };
        let scores: Vec<f64> = (0..start.blocks).map(score).collect();
        -(scores[own] - log_sum_exp(&scores)).exp_m1()
    })
}
