//! Hubs, and the leaves that hang from them. A leaf is a node with one neighbour.

use super::{Graph, excess_degree};

/// A node is the centre of a star if it has this many leaves. In a random graph of any density, under one
/// node in 10,000 has so many.
const LEAVES_OF_A_STAR: u32 = 5;

/// A graph has hubs if the end of a random edge has this many times the neighbours of a random node. The
/// numbers of neighbours then have a coefficient of variation of 0.7.
const HUB_RATIO: f64 = 1.5;

impl Graph {
    /// Whether the numbers of neighbours of the nodes that have any are very uneven.
    pub(crate) fn has_hubs(&self) -> bool {
        let mean = 2.0 * self.edge_count as f64 / self.linked_node_count() as f64;
        excess_degree(&self.neighbour_counts()) + 1.0 > HUB_RATIO * mean
    }

    /// Whether over half of the edges have a leaf at one end.
    pub(crate) fn is_mostly_leaves(&self) -> bool {
        let counts = self.neighbour_counts();
        2 * self.edges().filter(|&(i, j, _)| counts[i].min(counts[j]) == 1.0).count()
            > self.edge_count
    }

    /// Whether over half of the edges join a leaf to the centre of a star.
    pub(crate) fn is_mostly_stars(&self) -> bool {
        if self.edge_count > 2 * self.node_count() {
            return false;
        }
        let counts = self.neighbour_counts();
        let mut leaves = vec![0_u32; self.node_count()];
        self.fold_neighbours(&mut leaves, |own, j, _| *own += u32::from(counts[j] == 1.0));
        let in_stars = leaves.into_iter().filter(|&own| own >= LEAVES_OF_A_STAR);
        2 * in_stars.map(|own| own as usize).sum::<usize>() > self.edge_count
    }
}
