//! The parts of the whole sample, and those that are fitted without each of its folds.
//!
//! A fold is some of the graphs, or if there is only one graph, some of its pairs of nodes.

use std::borrow::Cow;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::eigen_parts::likely_diagonal;
use super::parts::{Data, Parts, Recipe};
use super::plan::Plan;
use super::scored_pairs::ScoredPairs;
use crate::blocks::partition::Partition;
use crate::graph::fold_of_pair;
use crate::support::parallel::try_map;
use crate::trust::weight_range;
use crate::{Error, Graph};

/// All that the parts are weighed by. Weights are in units of the data's largest, so that no sum overflows.
pub(super) struct Folds<'a> {
    /// The data's largest weight.
    pub(super) unit: f64,
    /// The mean graph.
    pub(super) mean: Cow<'a, Graph>,
    /// The parts of the mean graph.
    pub(super) whole: Parts,
    pub(super) scored: ScoredPairs,
    /// One for each fold that was left out. In a large sample that is not every fold.
    pub(super) left_out: Vec<Fold>,
    pub(super) is_one_graph: bool,
}

/// One fold, and what was fitted without it.
pub(super) struct Fold {
    /// Its share of the data.
    pub(super) share: f64,
    /// The parts of the rest of the data.
    pub(super) parts: Parts,
    /// For each scored pair, its weight in the mean of the rest.
    pub(super) rest: Vec<f64>,
    /// For each scored pair, whether the fold has it. A fold of graphs has every pair.
    pub(super) has_pair: Vec<bool>,
}

/// How the data are dealt into folds.
struct Deal<'a> {
    /// The sample, shuffled, since graphs that follow each other are often alike.
    graphs: Vec<&'a Graph>,
    folds: usize,
}

impl<'a> Folds<'a> {
    /// Fits the parts to the `mean` of the `sample`, whose own blocks are given, and to it without each fold.
    pub(super) fn new(
        sample: &[&Graph],
        mean: &'a Graph,
        own_blocks: &Partition,
    ) -> Result<Self, Error> {
        let range = weight_range(sample);
        let unit = range.high;
        let mean = in_units_of(unit, Cow::Borrowed(mean));
        let plan = Plan::new(&mean, sample.len(), own_blocks.blocks);
        let diagonal =
            plan.has_ranks().then(|| likely_diagonal(&mean, plan.eigenpairs)).transpose()?;
        let recipe = Recipe { plan: &plan, own_blocks, diagonal, least_weight: range.low / unit };
        let scored = ScoredPairs::new(&mean)?;

        let mut deal = Deal { graphs: sample.to_vec(), folds: plan.folds };
        deal.graphs.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
        let fit_without = |&fold: &usize| {
            let rest = deal.mean_without(fold, unit);
            Ok(Fold {
                share: deal.share_of(fold),
                parts: Parts::fit(&rest, &recipe, Data::WithoutAFold)?,
                rest: scored.pairs.weights_in(&rest),
                has_pair: scored.pairs.iter().map(|(i, j)| deal.has_pair(fold, i, j)).collect(),
            })
        };
        let folds: Vec<usize> = (0..plan.folds_left_out).collect();
        let (whole, left_out) = rayon::join(
            || Parts::fit(&mean, &recipe, Data::Whole),
            || try_map(&folds, fit_without),
        );
        Ok(Self {
            unit,
            whole: whole?,
            mean,
            scored,
            left_out: left_out?,
            is_one_graph: sample.len() == 1,
        })
    }
}

impl Deal<'_> {
    /// Whether `fold` has data on the pair of nodes `i < j`.
    fn has_pair(&self, fold: usize, i: usize, j: usize) -> bool {
        self.graphs.len() > 1 || fold_of_pair(i, j, self.folds) == fold
    }

    /// The share of the data that `fold` has.
    fn share_of(&self, fold: usize) -> f64 {
        match self.graphs.len() {
            1 => 1.0 / self.folds as f64,
            graphs => (fold..graphs).step_by(self.folds).count() as f64 / graphs as f64,
        }
    }

    /// The mean graph of the data without `fold`, with its weights divided by `unit`. The edges that are
    /// left of one graph are made heavier, so that it keeps its expected weights.
    fn mean_without(&self, fold: usize, unit: f64) -> Graph {
        if let [graph] = self.graphs[..] {
            let kept = graph.filtered(|i, j| !self.has_pair(fold, i, j));
            return in_units_of(unit * (1.0 - self.share_of(fold)), Cow::Owned(kept)).into_owned();
        }
        let others = (0..self.graphs.len()).filter(|place| place % self.folds != fold);
        let others: Vec<&Graph> = others.map(|place| self.graphs[place]).collect();
        in_units_of(unit, Cow::Owned(Graph::mean_of(&others))).into_owned()
    }
}

/// The graph with its weights divided by `unit`.
fn in_units_of(unit: f64, graph: Cow<Graph>) -> Cow<Graph> {
    if unit == 1.0 { graph } else { Cow::Owned(graph.map_weights(|weight| weight / unit)) }
}
