//! The matrix P itself: a block model laid over numbered nodes, or any matrix.

use std::sync::Arc;

use barycentre_core::{BlockGraph, Graph};
use rand::{Rng, RngExt};

use crate::Error;
use crate::listed::Listed;

/// The matrix of edge probabilities, with its nodes in one particular order. An estimator is
/// given the graphs drawn from it, and never this.
#[derive(Clone, Debug)]
pub struct Truth {
    /// Each node's class: nodes of one block and one propensity.
    pub(crate) classes: Vec<usize>,
    /// The probability of an edge between each two classes.
    pub(crate) probabilities: Vec<Vec<f64>>,
    /// Each node's block.
    blocks: Vec<usize>,
    /// So many consecutive classes form a block, unless P is `listed`.
    pub(crate) classes_per_block: usize,
    /// P, if it was given by its entries. Then there is one class, with probability 0.
    pub(crate) listed: Option<Arc<Listed>>,
}

impl Truth {
    /// A block model in which each `per_block` consecutive classes form a block.
    pub(crate) fn new(classes: Vec<usize>, per_block: usize, probabilities: Vec<Vec<f64>>) -> Self {
        let blocks = classes.iter().map(|class| class / per_block).collect();
        Self { classes, probabilities, blocks, classes_per_block: per_block, listed: None }
    }

    /// Any expected weights, as entries `(i, j, weight)`, with a block for each node.
    ///
    /// # Errors
    /// Unless each entry is given once, with `i < j < n` and a weight from 0 to 1e100.
    pub fn from_entries(
        labels: Vec<usize>,
        entries: Vec<(usize, usize, f64)>,
    ) -> Result<Self, Error> {
        if let Some((i, j, weight)) =
            entries.iter().find(|(.., weight)| !(0.0..=1e100).contains(weight))
        {
            return Err(Error::Invalid(format!("pair {i}-{j} cannot have the weight {weight}")));
        }
        let listed = Some(Arc::new(Listed::new(labels.len(), entries)?));
        let classes = vec![0; labels.len()];
        Ok(Self {
            classes,
            probabilities: vec![vec![0.0]],
            blocks: labels,
            classes_per_block: 1,
            listed,
        })
    }

    /// Reads a block graph's weights as edge probabilities.
    ///
    /// # Errors
    /// If a weight is outside [0, 1], or there are too many nodes.
    pub fn from_block_graph(graph: &BlockGraph) -> Result<Self, Error> {
        let nodes = graph.labels().len();
        if nodes > Graph::MAX_NODES {
            return Err(barycentre_core::Error::TooManyNodes { nodes }.into());
        }
        check_probabilities(graph.weights())?;
        Ok(Self::new(graph.labels().to_vec(), 1, graph.weights().to_vec()))
    }

    /// Each node's block.
    pub fn labels(&self) -> &[usize] {
        &self.blocks
    }

    /// P_ij, which is zero on the diagonal.
    ///
    /// # Panics
    /// If a node does not exist.
    pub fn probability(&self, i: usize, j: usize) -> f64 {
        let between = self.probabilities[self.classes[i]][self.classes[j]];
        self.listed.as_ref().map_or(if i == j { 0.0 } else { between }, |listed| listed.entry(i, j))
    }

    /// Draws a graph, in time proportional to its edges. It does not depend on the thread count.
    /// A pair whose weight is above 1 is always joined.
    pub fn sample(&self, rng: &mut dyn Rng) -> Graph {
        match &self.listed {
            None => Graph::random(&self.classes, &self.probabilities, rng.random()),
            Some(listed) => {
                let joined = listed.entries.iter().filter(|&&(.., p)| rng.random::<f64>() < p);
                Graph::from_edges(listed.nodes, joined.map(|&(i, j, _)| (i, j)))
            }
        }
        .expect("its size and probabilities were checked when it was made")
    }

    /// The sum of P_ij^2 over the ordered pairs of some nodes.
    pub(crate) fn squared_norm(&self, nodes: impl IntoIterator<Item = usize>) -> f64 {
        let mut sizes = vec![0; self.probabilities.len()];
        nodes.into_iter().for_each(|node| sizes[self.classes[node]] += 1);
        sum_over_pairs(&sizes, |c, d| self.probabilities[c][d].powi(2))
    }
}

/// The sum of `value(a, b)` over ordered pairs of distinct nodes, from groups of the given sizes.
pub(crate) fn sum_over_pairs(sizes: &[usize], value: impl Fn(usize, usize) -> f64) -> f64 {
    let groups =
        || sizes.iter().map(|&size| size as f64).enumerate().filter(|&(_, size)| size > 0.0);
    let from = |(a, size): (usize, f64)| {
        size * groups().map(|(b, other)| (other - f64::from(a == b)) * value(a, b)).sum::<f64>()
    };
    groups().map(from).sum()
}

/// Checks that every entry lies from 0 to 1.
pub(crate) fn check_probabilities(rows: &[Vec<f64>]) -> Result<(), Error> {
    match rows.iter().flatten().find(|p| !(0.0..=1.0).contains(*p)) {
        Some(&outside) => Err(Error::Probability(outside)),
        None => Ok(()),
    }
}
