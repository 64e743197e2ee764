//! The degree-corrected block model (Karrer and Newman, 2011), fitted to given degrees and block totals.
//!
//! Node i in block a and node j in block b have the weight f_i f_j W_ab, and there are no loops. Two hubs
//! can so get more than any weight in the data. The model is then min(f_i f_j W_ab, ceiling), and is
//! fitted again, so that the hubs' other pairs make up for what the ceiling takes.

mod capped;
mod uncapped;

use crate::barycentre::pairs_above;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::support::ties::exceeds;
use crate::{Barycentre, BlockGraph, Error, Graph, LowRank, Shape};
use uncapped::fit_uncapped;

/// A degree-corrected block model.
#[derive(Clone, Debug)]
pub(super) struct FactorModel {
    /// The labels, and W.
    pub(super) blocks: BlockGraph,
    /// f, which has a mean of 1 in each block that has edges.
    pub(super) factors: Vec<f64>,
    /// No pair weighs more than this, if the model has a ceiling.
    pub(super) ceiling: Option<f64>,
}

/// What a model is to have, beside its totals between blocks.
pub(super) struct Margins<'a> {
    pub(super) partition: &'a Partition,
    pub(super) degrees: &'a [f64],
    /// The largest weight that a pair may have.
    pub(super) ceiling: f64,
}

impl Margins<'_> {
    /// The model whose total weight between each two blocks is that of `summary`. Where no model has both
    /// those totals and the degrees, as in a star, it comes as near as it can, and the degrees come first.
    pub(super) fn fit(&self, summary: &BlockSummary) -> FactorModel {
        let is_possible = |model: &FactorModel| {
            model.graph().is_ok_and(|graph| !exceeds(graph.largest_weight(), self.ceiling, 0.0))
        };
        fit_uncapped(summary, self.degrees, self.partition)
            .filter(is_possible)
            .unwrap_or_else(|| self.fit_capped(summary))
    }

    /// As [`fit`](Self::fit), where it is already known that the ceiling is needed.
    pub(super) fn fit_capped(&self, summary: &BlockSummary) -> FactorModel {
        capped::fit(summary, self)
    }
}

impl FactorModel {
    /// The model as a graph: blocks and factors, or if some pairs are capped, a matrix of low rank that
    /// lists those.
    pub(super) fn graph(&self) -> Result<Barycentre, Error> {
        self.graph_with(&[])
    }

    /// Gives a `graph` of this model the edge unit with which its draws have as many edges as the `sample`'s
    /// graphs. The factors tell that better than a matrix of low rank does, and a capped pair is always drawn.
    pub(super) fn with_edge_unit(&self, graph: Barycentre, sample: &[&Graph]) -> Barycentre {
        match Barycentre::new(self.blocks.clone(), Shape::Factors(self.factors.clone()), None) {
            Ok(uncapped) => graph.with_edge_unit_of(&uncapped.with_edge_unit_from(sample)),
            Err(_) => graph.with_edge_unit_from(sample),
        }
    }

    /// As [`graph`](Self::graph), with further `edges`. Each must have an end whose factor is 0.
    pub(super) fn graph_with(&self, edges: &[(usize, usize, f64)]) -> Result<Barycentre, Error> {
        let Self { blocks, factors, ceiling } = self;
        let weights = blocks.weights();
        let partition = Partition { labels: blocks.labels().to_vec(), blocks: weights.len() };
        let mut listed = edges.to_vec();
        if let &Some(ceiling) = ceiling {
            let pairs = pairs_above(ceiling, &partition, factors, |a, b| weights[a][b]);
            listed.extend(pairs.into_iter().map(|(i, j)| (i, j, ceiling)));
        }
        if listed.is_empty() {
            return Barycentre::new(blocks.clone(), Shape::Factors(factors.clone()), None);
        }
        let loadings = (partition.labels.iter().zip(factors).enumerate())
            .filter(|(_, (_, factor))| **factor > 0.0)
            .map(|(node, (&block, &factor))| (node, block, factor));
        let graph = LowRank::new(factors.len(), loadings.collect(), weights.to_vec(), listed)?;
        Ok(Barycentre::from_low_rank(graph, partition))
    }
}
