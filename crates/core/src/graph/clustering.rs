//! How often two neighbours of a node are neighbours of each other.

use super::Graph;

impl Graph {
    /// The mean clustering coefficient (Watts and Strogatz, 1998) of the nodes that have edges. A node with
    /// one neighbour has 0, and weights are ignored. It takes at most about m^1.5 steps for m edges.
    pub(crate) fn mean_clustering(&self) -> f64 {
        let counts = self.neighbour_counts();
        let triangles = self.triangles_at_each_node(&counts);
        let coefficients = (counts.iter().zip(triangles).filter(|(count, _)| **count > 1.0))
            .map(|(count, triangles)| 2.0 * triangles / (count * (count - 1.0)));
        coefficients.sum::<f64>() / self.linked_node_count().max(1) as f64
    }

    /// The number of triangles at each node, given each node's number of neighbours.
    ///
    /// Each edge is directed towards its end with more neighbours, so that no hub has a long list. A triangle
    /// is then found once, from its lowest node (Chiba and Nishizeki, 1985).
    fn triangles_at_each_node(&self, counts: &[f64]) -> Vec<f64> {
        let mut higher = vec![Vec::new(); counts.len()];
        for (i, j, _) in self.edges() {
            if counts[i] <= counts[j] { higher[i].push(j) } else { higher[j].push(i) }
        }
        let mut triangles = vec![0.0; counts.len()];
        let mut last_seen_from = vec![usize::MAX; counts.len()];
        for (i, own) in higher.iter().enumerate() {
            own.iter().for_each(|&j| last_seen_from[j] = i);
            for &j in own {
                for &k in higher[j].iter().filter(|&&k| last_seen_from[k] == i) {
                    [i, j, k].into_iter().for_each(|node| triangles[node] += 1.0);
                }
            }
        }
        triangles
    }
}
