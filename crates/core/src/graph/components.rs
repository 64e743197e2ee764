//! Connected components, by union-find.

use super::Graph;

impl Graph {
    /// The nodes of each connected component that has an edge, by decreasing volume.
    pub(crate) fn components(&self) -> Vec<Vec<usize>> {
        let mut parent: Vec<usize> = (0..self.node_count()).collect();
        let linked = |node: &usize| self.degrees[*node] > 0.0;
        let mut count = (0..self.node_count()).filter(linked).count();
        for (i, j, _) in self.edges() {
            let (i, j) = (root(&mut parent, i), root(&mut parent, j));
            if i != j {
                parent[i.max(j)] = i.min(j);
                count -= 1;
                if count == 1 {
                    return vec![(0..self.node_count()).filter(linked).collect()];
                }
            }
        }
        let mut nodes: Vec<usize> = (0..self.node_count()).filter(linked).collect();
        let roots: Vec<usize> = (0..parent.len()).map(|node| root(&mut parent, node)).collect();
        nodes.sort_by_key(|&node| roots[node]);
        let mut components: Vec<Vec<usize>> =
            nodes.chunk_by(|&a, &b| roots[a] == roots[b]).map(<[_]>::to_vec).collect();
        components.sort_by_cached_key(|nodes| std::cmp::Reverse(self.volume(nodes).to_bits()));
        components
    }

    /// The total degree of some nodes.
    pub(crate) fn volume(&self, nodes: &[usize]) -> f64 {
        nodes.iter().map(|&node| self.degrees[node]).sum()
    }
}

fn root(parent: &mut [usize], mut node: usize) -> usize {
    while parent[node] != node {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    node
}
