//! The few numbers by which a drawn graph is set beside the sample.

use crate::spectrum::StrayRule;
use crate::{Error, Graph};

/// What a network scientist would first ask of a graph. Weights count only for the eigenvalues.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The number of edges.
    pub edges: usize,
    /// Each node's number of neighbours, ascending.
    pub degrees: Vec<usize>,
    /// The mean clustering coefficient of the nodes that have edges.
    pub clustering: f64,
    /// The number of connected components, isolated nodes apart.
    pub components: usize,
    /// The lowest eigenvalues, one for each block, without those of stray components.
    pub eigenvalues: Vec<f64>,
}

impl Outline {
    /// The outline of a `graph` whose nodes have these `labels`, among so many `blocks`.
    ///
    /// # Errors
    /// If the graph has fewer nodes than blocks, or the eigensolver fails.
    ///
    /// # Panics
    /// Unless each node has a label below `blocks`.
    pub fn new(graph: &Graph, labels: &[usize], blocks: usize) -> Result<Self, Error> {
        let mut degrees: Vec<usize> =
            graph.neighbour_counts().into_iter().map(|count| count as usize).collect();
        degrees.sort_unstable();
        Ok(Self {
            edges: graph.edge_count(),
            degrees,
            clustering: graph.mean_clustering(),
            components: graph.components().len(),
            eigenvalues: StrayRule::for_components(labels, blocks)
                .lowest_eigenvalues(graph, blocks)?,
        })
    }
}
