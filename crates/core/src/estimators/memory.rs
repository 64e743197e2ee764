//! The memory that an estimator takes once the sample is aligned.
//!
//! The sizes in bytes are allowances, and not exact counts. They were set above the peaks of whole fits, with
//! the stored result, on dense, sparse and uneven samples.

use super::assessment::{EIGENVECTORS_TO_HOLD_OUT, EIGENVECTORS_TO_SMOOTH};
use super::auto::may_mix;
use super::dense_limit::MAX_DENSE_NODES;
use super::shrunk_mean::{can_weigh_every_pair, eigenpairs_if_sparse, pair_count};
use crate::Estimator;
use crate::blocks::posterior::{MAX_BLOCKS, can_link_all_pairs, messages_allowed};
use crate::graph::{EIGENVECTOR_BUDGET, affordable_eigenvectors};

/// For each pair of nodes, where a shrunk mean gives each a weight of its own.
const BYTES_FOR_A_PAIR: f64 = 130.0;

/// For each edge that Newton's method reweights.
const BYTES_FOR_A_MOVED_EDGE: f64 = 130.0;

/// For each pair on which parts are compared, of which there are five for an edge, up to a million.
const BYTES_FOR_A_SCORED_PAIR: f64 = 120.0;

/// For each edge and each node of a sparse mixture, with its folds.
const BYTES_FOR_A_MIXED_EDGE: f64 = 110.0;
const BYTES_FOR_A_MIXED_NODE: f64 = 300.0;

/// For each node and each eigenpair of such a mixture: for its block parts, and in each thread that clusters.
const BYTES_FOR_STORED_PARTS: f64 = 50.0;
const BYTES_FOR_A_CLUSTERING: f64 = 90.0;

/// The most threads that fit parts at once in a sample of some size: five folds, and the whole.
const BUSY_THREADS: usize = 6;

/// For each message, beside its M numbers: its link, and its pair in the result.
const BYTES_FOR_A_MESSAGE: f64 = 45.0;

/// For each edge of the replica that a block model is tested against.
const BYTES_FOR_A_REPLICA_EDGE: f64 = 12.0;

/// For each node in doubt and each block.
const BYTES_FOR_A_CHANCE: f64 = 60.0;

/// What the memory of a fit depends on.
#[derive(Clone, Copy, Debug)]
pub struct SampleSize {
    /// The nodes of the largest graph.
    pub nodes: usize,
    /// Those of them that have an edge in some graph.
    pub linked_nodes: usize,
    /// The edges of all the graphs together.
    pub edges: f64,
    /// The number of sets of nodes: 1 if they correspond, and otherwise the number of graphs.
    pub sets: usize,
    /// M, or a guess at it.
    pub blocks: usize,
    /// Whether the graphs are known to have weights.
    pub is_weighted: bool,
}

impl SampleSize {
    /// The most edges that the mean graph can have.
    fn mean_edges(self) -> f64 {
        self.edges.min(pair_count(self.linked_nodes))
    }

    /// The largest sample within this size whose mean graph can afford so many `eigenvectors`, if any can.
    fn affording(self, eigenvectors: usize) -> Option<Self> {
        let edges = self.edges.min((EIGENVECTOR_BUDGET / eigenvectors) as f64);
        (affordable_eigenvectors(self.nodes, 0) >= eigenvectors).then_some(Self { edges, ..self })
    }

    /// The bytes of the posterior of the nodes' blocks, if all that may be are in doubt.
    pub fn posterior_bytes(self) -> f64 {
        if self.is_weighted || self.blocks > MAX_BLOCKS {
            return 0.0;
        }
        /// Two for each edge, and those of the pairs that a fairly dense graph lacks.
        const MESSAGES_FOR_AN_EDGE: f64 = 6.0;
        let sets = self.sets as f64;
        // Blocks may be merged down to two, whose messages are the quickest.
        let links_all_pairs = can_link_all_pairs(self.nodes, 2);
        let of_all_pairs = if links_all_pairs { 2.0 * pair_count(self.nodes) } else { 0.0 };
        let allowed = messages_allowed(self.nodes, self.blocks.max(1), self.sets) as f64;
        let messages = (MESSAGES_FOR_AN_EDGE * self.edges)
            .max(sets * of_all_pairs)
            .min(sets * allowed.min(2.0 * pair_count(self.nodes)));
        let blocks = self.blocks as f64;
        messages * (BYTES_FOR_A_MESSAGE + 4.0 * blocks)
            + sets * self.nodes as f64 * blocks * BYTES_FOR_A_CHANCE
    }

    /// The pairs that a shrunk mean may give weights of their own.
    fn listed_pairs(self) -> f64 {
        match can_weigh_every_pair(self.linked_nodes, self.mean_edges()) {
            true => pair_count(self.linked_nodes),
            // `projected` adds heavy pairs, of which a large graph gets none.
            false => self.mean_edges() + (10.0 * self.mean_edges()).min(2e6),
        }
    }

    /// The bytes of a shrunk mean. Its posterior is gone before its mixture is made.
    fn shrunk_mean_bytes(self) -> f64 {
        if self.sets > 1 {
            return self.posterior_bytes();
        }
        let edges = self.mean_edges();
        let threads = rayon::current_num_threads().min(BUSY_THREADS) as f64;
        let is_dense = can_weigh_every_pair(self.linked_nodes, edges);
        let eigenpairs =
            eigenpairs_if_sparse(self.nodes, if is_dense { 0.0 } else { edges }) as f64;
        let for_a_node = BYTES_FOR_A_MIXED_NODE
            + eigenpairs * (BYTES_FOR_STORED_PARTS + threads * BYTES_FOR_A_CLUSTERING);
        let scored = if is_dense { self.listed_pairs() } else { 5.0 * edges }.min(1e6);
        let mixture = for_a_node * self.nodes as f64
            + BYTES_FOR_A_MIXED_EDGE * edges
            + BYTES_FOR_A_SCORED_PAIR * scored
            + f64::from(is_dense) * BYTES_FOR_A_PAIR * self.listed_pairs();
        mixture.max(self.posterior_bytes() + BYTES_FOR_A_REPLICA_EDGE * self.edges)
    }
}

impl Estimator {
    /// The most bytes that it may take for a sample of this `size`, beside those of the alignment.
    #[doc(hidden)]
    pub fn working_bytes(self, size: SampleSize) -> f64 {
        let shares_nodes = f64::from(size.sets == 1);
        let reweighted = shares_nodes * BYTES_FOR_A_MOVED_EDGE * size.mean_edges();
        let projected =
            size.shrunk_mean_bytes() + shares_nodes * BYTES_FOR_A_MOVED_EDGE * size.listed_pairs();
        // Node factors that give a weight above 1 are replaced by a weight for each pair.
        let may_cap = size.sets == 1 && !size.is_weighted && size.nodes <= MAX_DENSE_NODES;
        let capped = f64::from(may_cap) * BYTES_FOR_A_MOVED_EDGE * pair_count(size.linked_nodes);
        match self {
            Self::ShrunkMean => size.shrunk_mean_bytes(),
            Self::Projected => projected + capped,
            Self::Auto if may_mix(size.mean_edges()) => projected + capped,
            Self::Auto | Self::Reweighted => reweighted,
            Self::DegreeCorrected => capped,
            _ => 0.0,
        }
    }

    /// The most bytes that the usual assessment of its fit may take: a shrunk mean and its projection if the
    /// sample is small, and a second fit, to a copy of the graphs.
    #[doc(hidden)]
    pub fn assessment_bytes(self, size: SampleSize) -> f64 {
        let of_rivals = size
            .affording(EIGENVECTORS_TO_SMOOTH)
            .map_or(0.0, |size| Self::Projected.working_bytes(size));
        let of_second_fit = size.affording(EIGENVECTORS_TO_HOLD_OUT).map_or(0.0, |size| {
            self.working_bytes(size)
                + BYTES_FOR_A_MIXED_EDGE * size.edges
                + BYTES_FOR_A_MIXED_NODE * size.nodes as f64
        });
        self.working_bytes(size) + of_rivals.max(of_second_fit)
    }

    /// Whether it may make n x n arrays of a mean graph with so many nodes, and up to so many edges.
    #[doc(hidden)]
    #[deprecated(note = "call `working_bytes`")]
    pub fn may_hold_arrays(self, nodes: usize, edges: f64) -> bool {
        let mixes = matches!(self, Self::ShrunkMean | Self::Projected)
            || (self == Self::Auto && may_mix(edges));
        mixes && can_weigh_every_pair(nodes, edges)
    }
}
