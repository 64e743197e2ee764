//! How much work a mixture may do, which grows no faster than the sample's edges.

use super::parts::Part;
use crate::Graph;
use crate::graph::affordable_eigenvectors;

/// The numbers of blocks that are tried.
const FEW_BLOCKS: [usize; 8] = [1, 2, 3, 4, 5, 6, 8, 12];

/// Further numbers of blocks, which take the place of ranks where there are none.
const MANY_BLOCKS: [usize; 5] = [16, 24, 32, 48, MAX_RANK];

/// The ranks that are tried.
const RANKS: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, MAX_RANK];
const MAX_RANK: usize = 64;

/// A part has at least this many nodes for each block, on average, and for each eigenpair.
const NODES_FOR_A_BLOCK: usize = 4;
const NODES_FOR_A_RANK: usize = 2;

/// A rank must be clipped to the data's range, and so gives each pair a weight of its own. That is
/// affordable with up to this many pairs for each edge of the mean graph.
const PAIRS_FOR_AN_EDGE: f64 = 40.0;

/// So many pairs, those of 1,000 nodes, are always affordable.
const FEW_PAIRS: f64 = 500_000.0;

/// Up to this many nodes, data are dealt into twice as many folds. A fit then has few pairs, and is
/// changed by the loss of each.
const NODES_FOR_MORE_FOLDS: usize = 200;

/// The folds of one graph's pairs, and the most of a sample's graphs, above [`NODES_FOR_MORE_FOLDS`].
const FOLDS_OF_PAIRS: usize = 5;
const FOLDS_OF_GRAPHS: usize = 4;

/// Folds are left out in turn until their fits have seen about so many edges. A few folds of a large
/// sample say enough. Folds of graphs get more, since graphs differ as pairs do not.
const EDGES_IN_FOLDS_OF_PAIRS: usize = 500_000;
const EDGES_IN_FOLDS_OF_GRAPHS: usize = 4_000_000;

/// The place of the plain mean among the parts.
pub(super) const PLAIN_MEAN: usize = 0;

/// The parts and the folds of one sample.
pub(super) struct Plan {
    /// The plain mean at [`PLAIN_MEAN`], then the block models, and then the ranks, ascending.
    pub(super) parts: Vec<Part>,
    /// The number of eigenpairs that the parts need. More blocks than that can only be the sample's own.
    pub(super) eigenpairs: usize,
    /// The number of folds that the data are dealt into.
    pub(super) folds: usize,
    /// How many of them are left out in turn.
    pub(super) folds_left_out: usize,
}

impl Plan {
    /// The plan for so many `graphs` that have this `mean`, and were given so many `own_blocks`.
    pub(super) fn new(mean: &Graph, graphs: usize, own_blocks: usize) -> Self {
        let edges = mean.edge_count();
        let nodes = mean.linked_node_count();
        let has_ranks = can_weigh_every_pair(nodes, edges as f64);
        let affordable = affordable_eigenpairs(mean);

        let many = MANY_BLOCKS.into_iter().filter(|_| !has_ranks);
        let mut blocks: Vec<usize> = FEW_BLOCKS.into_iter().chain(many).collect();
        blocks.retain(|&count| count == 1 || count <= affordable.min(nodes / NODES_FOR_A_BLOCK));
        if !blocks.contains(&own_blocks) {
            blocks.push(own_blocks);
        }
        let ranks =
            || RANKS.into_iter().filter(|&rank| has_ranks && rank <= nodes / NODES_FOR_A_RANK);
        let clustered = blocks.iter().copied().filter(|&count| (2..=affordable).contains(&count));
        let eigenpairs = clustered.chain(ranks()).max().unwrap_or(0);

        let mut parts = vec![Part::Mean];
        parts.extend(
            blocks.iter().flat_map(|&count| [Part::Blocks(count), Part::DegreeCorrected(count)]),
        );
        // Half of a star lies in a negative eigenvalue, so its highest ones alone would join its leaves.
        if !mean.is_mostly_stars() {
            parts.extend(ranks().map(Part::Rank));
        }
        parts.extend(ranks().map(Part::ScaledRank));

        let doubling = if nodes > NODES_FOR_MORE_FOLDS { 1 } else { 2 };
        let (folds, edges_allowed) = match graphs {
            1 => (doubling * FOLDS_OF_PAIRS, EDGES_IN_FOLDS_OF_PAIRS),
            _ => (graphs.min(doubling * FOLDS_OF_GRAPHS), EDGES_IN_FOLDS_OF_GRAPHS),
        };
        let folds_left_out = (edges_allowed / edges).clamp(1, folds);
        Self { parts, eigenpairs, folds, folds_left_out }
    }

    /// The numbers of blocks that the parts have, in their order.
    pub(super) fn block_counts(&self) -> impl Iterator<Item = usize> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Blocks(count) = part { Some(*count) } else { None })
    }

    /// Whether some parts are ranks.
    pub(super) fn has_ranks(&self) -> bool {
        self.parts.contains(&Part::ScaledRank(1))
    }
}

/// Whether a graph of this size is dense or small enough to give each pair of nodes a weight of its own.
pub(in crate::estimators) fn can_weigh_every_pair(nodes: usize, edges: f64) -> bool {
    pair_count(nodes) <= FEW_PAIRS.max(PAIRS_FOR_AN_EDGE * edges)
}

/// The number of pairs of so many `nodes`.
pub(in crate::estimators) fn pair_count(nodes: usize) -> f64 {
    nodes as f64 * (nodes as f64 - 1.0) / 2.0
}

/// The number of eigenpairs that the parts of `mean` can afford.
pub(super) fn affordable_eigenpairs(mean: &Graph) -> usize {
    let edges = mean.edge_count() as f64;
    match can_weigh_every_pair(mean.linked_node_count(), edges) {
        true => MAX_RANK,
        false => eigenpairs_if_sparse(mean.node_count(), edges),
    }
}

/// The number of eigenpairs that a sparse graph of this size can afford.
pub(in crate::estimators) fn eigenpairs_if_sparse(nodes: usize, edges: f64) -> usize {
    affordable_eigenvectors(nodes, edges as usize).min(MAX_RANK)
}
