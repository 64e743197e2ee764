//! Preferential attachment (Barabási and Albert, 1999): a model with hubs and no blocks.

use barycentre_core::Graph;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::Error;

/// A graph grown from a clique of `edges_per_node + 1` nodes. Each later node joins that many
/// distinct earlier ones, chosen in proportion to their degrees. Node ids are shuffled.
///
/// # Errors
/// Unless `edges_per_node` is from 1 to `nodes - 1`.
pub fn preferential_attachment(
    nodes: usize,
    edges_per_node: usize,
    rng: &mut dyn Rng,
) -> Result<Graph, Error> {
    if nodes > Graph::MAX_NODES {
        return Err(barycentre_core::Error::TooManyNodes { nodes }.into());
    }
    if !(1..nodes).contains(&edges_per_node) {
        return Err(Error::Invalid(format!("edges per node must be at least 1 and below {nodes}")));
    }
    // Edges as consecutive pairs: a uniform entry is a node drawn in proportion to its degree.
    let mut ends: Vec<usize> =
        (0..=edges_per_node).flat_map(|i| (0..i).flat_map(move |j| [i, j])).collect();
    let mut last_joined_by = vec![0; nodes];
    for node in edges_per_node + 1..nodes {
        let earlier = ends.len();
        while ends.len() < earlier + 2 * edges_per_node {
            let target = ends[rng.random_range(0..earlier)];
            if std::mem::replace(&mut last_joined_by[target], node) != node {
                ends.extend([node, target]);
            }
        }
    }
    let mut ids: Vec<usize> = (0..nodes).collect();
    ids.shuffle(rng);
    Ok(Graph::from_edges(nodes, ends.chunks(2).map(|edge| (ids[edge[0]], ids[edge[1]])))?)
}
