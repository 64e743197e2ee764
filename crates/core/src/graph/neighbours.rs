//! Neighbour lists, for work that must take the nodes one after the other.

use super::Graph;

pub(crate) struct Neighbours {
    starts: Vec<usize>,
    nodes: Vec<u32>,
    /// Empty when every weight is 1.
    weights: Vec<f64>,
}

impl Neighbours {
    pub(crate) fn of(graph: &Graph) -> Self {
        let mut counts = vec![0; graph.node_count() + 1];
        graph.fold_neighbours(&mut counts[..graph.node_count()], |count, _, _| *count += 1);
        let starts = crate::blocks::partition::starts(&counts);
        let (mut next, mut nodes) = (starts.clone(), vec![0; 2 * graph.edge_count()]);
        let mut weights = vec![0.0; if graph.is_weighted() { nodes.len() } else { 0 }];
        graph.edges().for_each(|(i, j, weight)| {
            for (node, other) in [(i, j), (j, i)] {
                nodes[next[node]] = other as u32;
                weights.get_mut(next[node]).into_iter().for_each(|place| *place = weight);
                next[node] += 1;
            }
        });
        Self { starts, nodes, weights }
    }

    /// Calls `visit(neighbour, weight)` for each neighbour of `node`.
    #[inline]
    pub(crate) fn for_each(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        for entry in self.starts[node]..self.starts[node + 1] {
            visit(self.nodes[entry] as usize, self.weights.get(entry).copied().unwrap_or(1.0));
        }
    }
}
