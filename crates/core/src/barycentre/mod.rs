//! The graphs that estimators return. None is held as an n x n array.

mod blocks;
mod draw;
mod drawn_degrees;
mod drawn_spectrum;
mod factored;
mod low_rank;
mod node_order;

use std::borrow::Cow;

pub use blocks::BlockGraph;
pub(crate) use drawn_spectrum::{DrawnSpectrum, StrayComponents};
pub(crate) use factored::{Factored, pairs_above};
pub use low_rank::LowRank;
pub(crate) use low_rank::ScaledLowRank;
pub(crate) use node_order::aligned_to;

use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::graph::WEIGHTS;
use crate::spectrum::lowest_eigenvalues;
use crate::{Error, Graph};

/// What a barycentre has beyond its blocks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// Nothing: it is constant on them.
    Blocks,
    /// A factor for each node. Nodes i and j are joined with their blocks' weight times both
    /// factors.
    Factors(Vec<f64>),
    /// Edges of its own. The blocks' weights are only the means of these.
    Edges(Graph),
    /// A matrix of low rank, and some pairs with weights of their own. The blocks' weights are only
    /// the means of these.
    LowRank(LowRank),
}

/// A loop-free weighted graph whose nodes lie in blocks.
#[derive(Clone, Debug)]
pub struct Barycentre {
    blocks: BlockGraph,
    shape: Shape,
    unit: Option<f64>,
}

impl From<BlockGraph> for Barycentre {
    fn from(blocks: BlockGraph) -> Self {
        Self { blocks, shape: Shape::Blocks, unit: None }
    }
}

impl Barycentre {
    /// A barycentre from its parts. For `unit`, see [`draw`](Self::draw).
    ///
    /// # Errors
    /// Unless `shape` has the nodes of `blocks`, factors are from 0 to 1e50, and `unit` is from
    /// 1e-100 to 1e100.
    pub fn new(blocks: BlockGraph, shape: Shape, unit: Option<f64>) -> Result<Self, Error> {
        let nodes = blocks.labels().len();
        let cause = match &shape {
            Shape::Factors(factors) if factors.len() != nodes => {
                "`factors` needs one for each node"
            }
            Shape::Factors(factors) if !factors.iter().all(|f| (0.0..=1e50).contains(f)) => {
                "`factors` must be from 0 to 1e50"
            }
            Shape::Edges(graph) if graph.node_count() != nodes => "each node needs a label",
            Shape::LowRank(graph) if graph.node_count() != nodes => "each node needs a label",
            _ if unit.is_some_and(|unit| !WEIGHTS.contains(&unit)) => {
                "`unit` must be from 1e-100 to 1e100"
            }
            _ => return Ok(Self { blocks, shape, unit }),
        };
        Err(Error::Invalid(cause.into()))
    }

    /// A barycentre that has the edges of `graph`, and their block means under `partition`.
    pub(crate) fn from_edges(graph: Graph, partition: Partition) -> Self {
        let means = BlockSummary::new(&graph, &partition).densities();
        let blocks = BlockGraph::from_lower(partition, &means);
        Self { blocks, shape: Shape::Edges(graph), unit: None }
    }

    /// A barycentre that has the weights of `graph`, and their block means under `partition`.
    pub(crate) fn from_low_rank(graph: LowRank, partition: Partition) -> Self {
        let totals = graph.totals(&partition.labels, partition.blocks);
        let means = BlockSummary::from_totals(&partition, |a, b| totals[a][b]).densities();
        let blocks = BlockGraph::from_lower(partition, &means);
        Self { blocks, shape: Shape::LowRank(graph), unit: None }
    }

    /// The labels, and the weights between blocks.
    pub fn blocks(&self) -> &BlockGraph {
        &self.blocks
    }

    /// What it has beyond its blocks.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.blocks.labels().len()
    }

    /// Node `i`'s factor, which is 1 unless the shape is [`Shape::Factors`].
    pub fn factor(&self, i: usize) -> f64 {
        if let Shape::Factors(factors) = &self.shape { factors[i] } else { 1.0 }
    }

    /// The weight of a pair of nodes. For [`Shape::Edges`] alone it is not their own, but the mean
    /// between their blocks.
    pub fn modelled(&self, i: usize, j: usize) -> f64 {
        match &self.shape {
            Shape::LowRank(graph) => graph.weight(i, j),
            _ => self.blocks.weight(i, j) * (self.factor(i) * self.factor(j)),
        }
    }

    /// A function that gives the same as [`modelled`](Self::modelled), and is faster for many pairs.
    pub fn modelled_weights(&self) -> Box<dyn Fn(usize, usize) -> f64 + '_> {
        match &self.shape {
            Shape::LowRank(graph) => Box::new(graph.weights()),
            _ => Box::new(|i, j| self.modelled(i, j)),
        }
    }

    /// Each pair that has a weight, once, as `(i, j, weight)` with `i < j`. With blocks that can
    /// be all of the n (n - 1) / 2 pairs.
    pub fn edges(&self) -> Box<dyn Iterator<Item = (usize, usize, f64)> + '_> {
        if let Shape::Edges(graph) = &self.shape {
            return Box::new(graph.edges());
        }
        let nodes = self.node_count();
        let weight = self.modelled_weights();
        let pairs = (0..nodes).flat_map(move |i| (i + 1..nodes).map(move |j| (i, j)));
        Box::new(
            pairs.map(move |(i, j)| (i, j, weight(i, j))).filter(|&(.., weight)| weight != 0.0),
        )
    }

    /// Each node's total edge weight.
    pub fn degrees(&self) -> Vec<f64> {
        match &self.shape {
            Shape::Edges(graph) => graph.degrees().to_vec(),
            Shape::LowRank(graph) => graph.degrees(),
            _ => self.factored().degrees(),
        }
    }

    /// The `count` lowest eigenvalues of the normalized Laplacian, ascending.
    ///
    /// # Errors
    /// If there are not that many, or the eigensolver fails.
    pub fn lowest_eigenvalues(&self, count: usize) -> Result<Vec<f64>, Error> {
        match &self.shape {
            Shape::Blocks => self.blocks.lowest_eigenvalues(count),
            Shape::Factors(_) => self.factored().lowest_eigenvalues(count),
            Shape::Edges(graph) => lowest_eigenvalues(graph, count),
            Shape::LowRank(graph) => Ok(graph.low_spectrum(count)?.values),
        }
    }

    /// The largest weight of any pair of nodes. Of a [`Shape::LowRank`] it sees only the listed pairs.
    /// That is enough, as an estimator lists each pair whose smooth weight is beyond the data's.
    pub(crate) fn largest_weight(&self) -> f64 {
        if matches!(self.shape, Shape::Edges(_) | Shape::LowRank(_)) {
            return self.listed_pairs().map(|(.., weight)| weight).fold(0.0, f64::max);
        }
        // Each block's two largest factors.
        let mut tops = vec![[0.0_f64; 2]; self.blocks.weights().len()];
        for (i, &a) in self.blocks.labels().iter().enumerate() {
            let factor = self.factor(i);
            let [first, second] = tops[a];
            tops[a] = [first.max(factor), second.max(first.min(factor))];
        }
        let weights = self.blocks.weights();
        let pair = |a: usize, b: usize| weights[a][b] * tops[a][0] * tops[b][usize::from(a == b)];
        (0..tops.len()).flat_map(|a| (0..=a).map(move |b| pair(a, b))).fold(0.0, f64::max)
    }

    /// Each pair that has a weight of its own, once, as `(i, j, weight)` with `i < j`.
    pub(crate) fn listed_pairs(&self) -> Box<dyn Iterator<Item = (usize, usize, f64)> + '_> {
        match &self.shape {
            Shape::Edges(graph) => Box::new(graph.edges()),
            Shape::LowRank(graph) => Box::new(graph.listed()),
            Shape::Blocks | Shape::Factors(_) => Box::new(std::iter::empty()),
        }
    }

    /// The sum of the squared entries of the adjacency matrix.
    pub(crate) fn squared_norm(&self) -> f64 {
        match &self.shape {
            Shape::Edges(graph) => graph.squared_norm(),
            Shape::LowRank(graph) => graph.squared_norm(),
            Shape::Blocks | Shape::Factors(_) => self.factored().squared_norm(),
        }
    }

    /// The sum of the squared differences from `graph`'s adjacency matrix.
    pub(crate) fn squared_distance(&self, graph: &Graph) -> f64 {
        let shared = match &self.shape {
            Shape::Edges(edges) => edges.inner_product(graph),
            Shape::LowRank(own) => {
                let weight = own.weights();
                graph.edges().map(|(i, j, w)| 2.0 * w * weight(i, j)).sum()
            }
            _ => graph.edges().map(|(i, j, weight)| 2.0 * weight * self.modelled(i, j)).sum(),
        };
        (self.squared_norm() - 2.0 * shared + graph.squared_norm()).max(0.0)
    }

    /// The sum of the squared differences from another barycentre on the same nodes.
    pub(crate) fn squared_distance_to(&self, other: &Self) -> f64 {
        match (&self.shape, &other.shape) {
            (_, Shape::Edges(graph)) => self.squared_distance(graph),
            (Shape::Edges(graph), _) => other.squared_distance(graph),
            _ => {
                let own = self.smooth_form();
                let theirs = other.smooth_form();
                (own.squared_norm() - 2.0 * own.inner_product(&theirs) + theirs.squared_norm())
                    .max(0.0)
            }
        }
    }

    /// Its weights as a [`LowRank`] graph, without any edges of its own.
    pub(crate) fn smooth_form(&self) -> Cow<'_, LowRank> {
        match &self.shape {
            Shape::LowRank(graph) => Cow::Borrowed(graph),
            _ => Cow::Owned(LowRank::from_blocks(&self.blocks, |i| self.factor(i))),
        }
    }

    /// The matrix of its blocks and factors, without any edges of its own.
    fn factored(&self) -> Factored<'_> {
        Factored::new(&self.blocks, (0..self.node_count()).map(|i| self.factor(i)).collect())
    }
}
