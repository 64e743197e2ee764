//! Fits min(f_i f_j W_ab, ceiling) to degrees and block totals, by iterative proportional fitting
//! (Deming and Stephan, 1940).
//!
//! The nodes of one block that have the same degree share their factor, and are handled as one *class*. In
//! the order of their factors, the classes that are capped with a given node come first. So a node's
//! degree takes one search in each block, and no pair is visited.

use barycentre_eigen::watch;
use faer::Mat;

use super::{FactorModel, Margins};
use crate::BlockGraph;
use crate::blocks::totals::BlockSummary;

/// The fit has converged when no degree and no total changes by more than this share in a round.
const TOLERANCE: f64 = 1e-11;

/// The rounds get about this many searches in all, each of one class in one block.
const SEARCH_BUDGET: usize = 4_000_000;

/// The bounds on the number of rounds that the budget gives. A star has no finite solution: after r rounds
/// its hub still lacks about 1 / r of its degree.
const MIN_ROUNDS: usize = 60;
const MAX_ROUNDS: usize = 1_000;

/// The last of so many parts of the rounds fits the degrees alone, in case the totals cannot be had with them.
const PARTS_OF_THE_ROUNDS: usize = 5;

/// A factor, or the weight inside a block, may move this many times from its start. That brings a star's hub
/// within 0.1% of its degree. With more, sums over the pairs would be lost in the rounding of the capped ones.
const MOST_GROWTH: f64 = 30.0;

/// The weight between two distinct blocks may move further. No hub's loop is multiplied by it, and two stars that
/// share many leaves need it.
const MOST_GROWTH_BETWEEN: f64 = 1_000.0;

/// The nodes of one block that have one degree.
struct Class {
    nodes: Vec<usize>,
    degree: f64,
    factor: f64,
}

/// The classes of one block that have edges, from the highest degree down. Their factors fall too.
struct Block {
    classes: Vec<Class>,
    /// The sum of the degrees.
    volume: f64,
    /// For each place in `classes` and for their end, the number of nodes before it.
    nodes_before: Vec<f64>,
    /// For the same places, the sum of the nodes' factors from there on.
    factors_from: Vec<f64>,
}

/// The state of the fit. Weights are in units of the ceiling.
struct Fitting {
    blocks: Vec<Block>,
    /// The totals that are wanted.
    totals: Mat<f64>,
    /// W. It starts as the totals, since each block's factors start with a sum of 1.
    weights: Mat<f64>,
}

/// The capped model that comes nearest to the `margins`, and to the totals of `summary`.
pub(super) fn fit(summary: &BlockSummary, margins: &Margins) -> FactorModel {
    let totals = &summary.totals / margins.ceiling;
    let blocks = margins.partition.members().into_iter().map(|nodes| Block::new(nodes, margins));
    let mut fitting = Fitting { blocks: blocks.collect(), weights: totals.clone(), totals };

    let classes: usize = fitting.blocks.iter().map(|block| block.classes.len()).sum();
    let rounds =
        (SEARCH_BUDGET / (classes * summary.blocks()).max(1)).clamp(MIN_ROUNDS, MAX_ROUNDS);
    for round in 0..rounds {
        watch::tick();
        let mut change = fitting.scale_factors();
        if round < rounds - rounds / PARTS_OF_THE_ROUNDS {
            change = change.max(fitting.scale_weights());
        }
        if change < TOLERANCE {
            break;
        }
    }
    fitting.into_model(margins)
}

impl Block {
    /// Sorts the `nodes` of one block into classes, with factors in proportion to their degrees.
    fn new(mut nodes: Vec<usize>, Margins { degrees, ceiling, .. }: &Margins) -> Self {
        nodes.retain(|&node| degrees[node] > 0.0);
        nodes.sort_by(|&i, &j| degrees[j].total_cmp(&degrees[i]));
        let volume = nodes.iter().map(|&node| degrees[node]).sum::<f64>() / ceiling;
        let classes = nodes.chunk_by(|&i, &j| degrees[i] == degrees[j]).map(|nodes| {
            let degree = degrees[nodes[0]] / ceiling;
            Class { nodes: nodes.to_vec(), degree, factor: degree / volume }
        });
        let classes: Vec<Class> = classes.collect();
        let mut nodes_before = vec![0.0];
        for class in &classes {
            nodes_before.push(nodes_before[nodes_before.len() - 1] + class.nodes.len() as f64);
        }
        let factors_from = vec![0.0; nodes_before.len()];
        let mut block = Self { classes, volume, nodes_before, factors_from };
        block.add_up_factors();
        block
    }

    /// Brings `factors_from` up to date.
    fn add_up_factors(&mut self) {
        for (place, class) in self.classes.iter().enumerate().rev() {
            self.factors_from[place] =
                self.factors_from[place + 1] + class.nodes.len() as f64 * class.factor;
        }
    }

    /// The sum of min(`rate` f_j, 1) over the block's nodes j.
    fn weight_at(&self, rate: f64) -> f64 {
        let capped = self.classes.partition_point(|class| rate * class.factor > 1.0);
        self.nodes_before[capped] + rate * self.factors_from[capped]
    }
}

impl Fitting {
    /// The total weight from a node of block `a` that has this `factor` to the other nodes of block `b`.
    fn weight_to(&self, a: usize, factor: f64, b: usize) -> f64 {
        let rate = factor * self.weights[(a, b)];
        let own_loop = if a == b { (rate * factor).min(1.0) } else { 0.0 };
        (self.blocks[b].weight_at(rate) - own_loop).max(0.0)
    }

    /// Moves each factor towards its node's degree, and returns the largest share by which one missed.
    fn scale_factors(&mut self) -> f64 {
        let mut worst_miss: f64 = 0.0;
        for a in 0..self.blocks.len() {
            let block = &self.blocks[a];
            let mut factors = Vec::with_capacity(block.classes.len());
            for &Class { degree, factor, .. } in &block.classes {
                let found: f64 = (0..self.blocks.len()).map(|b| self.weight_to(a, factor, b)).sum();
                let ratio = if found > 0.0 { degree / found } else { 1.0 };
                worst_miss = worst_miss.max((ratio - 1.0).abs());
                // The root halves the step, as both ends of a pair move.
                factors.push(near_start(factor * ratio.sqrt(), degree / block.volume, MOST_GROWTH));
            }
            let block = &mut self.blocks[a];
            // The searches need the factors in order, which rounding could upset.
            let mut before = f64::INFINITY;
            for (class, factor) in block.classes.iter_mut().zip(factors) {
                class.factor = factor.min(before);
                before = class.factor;
            }
            block.add_up_factors();
        }
        worst_miss
    }

    /// Moves each weight between blocks towards its total, and returns the largest share by which one missed.
    fn scale_weights(&mut self) -> f64 {
        let mut worst_miss: f64 = 0.0;
        for a in 0..self.blocks.len() {
            for b in 0..=a {
                let classes = self.blocks[a].classes.iter();
                let found: f64 = classes
                    .map(|class| class.nodes.len() as f64 * self.weight_to(a, class.factor, b))
                    .sum();
                if found > 0.0 {
                    let wanted = self.totals[(a, b)];
                    let growth = if a == b { MOST_GROWTH } else { MOST_GROWTH_BETWEEN };
                    worst_miss = worst_miss.max((wanted / found - 1.0).abs());
                    self.weights[(a, b)] =
                        near_start(self.weights[(a, b)] * wanted / found, wanted, growth);
                    self.weights[(b, a)] = self.weights[(a, b)];
                }
            }
        }
        worst_miss
    }

    /// The model in the data's own unit, with a mean factor of 1 in each block.
    fn into_model(self, Margins { partition, ceiling, .. }: &Margins) -> FactorModel {
        let mut factors = vec![0.0; partition.labels.len()];
        let mut means = Vec::new();
        for (block, size) in self.blocks.iter().zip(partition.sizes()) {
            let mean = block.factors_from[0] / size.max(1) as f64;
            for class in &block.classes {
                class.nodes.iter().for_each(|&node| factors[node] = class.factor / mean);
            }
            means.push(mean);
        }
        let weights = Mat::from_fn(partition.blocks, partition.blocks, |a, b| {
            self.weights[(a, b)] * means[a] * means[b] * ceiling
        });
        let blocks = BlockGraph::from_lower((*partition).clone(), &weights);
        FactorModel { blocks, factors, ceiling: Some(*ceiling) }
    }
}

/// The `value`, held within so many `times` of its `start`.
fn near_start(value: f64, start: f64, times: f64) -> f64 {
    value.clamp(start / times, start * times)
}
