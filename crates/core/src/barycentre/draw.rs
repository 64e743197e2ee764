//! Random graphs whose mean is a barycentre.

use std::collections::BTreeMap;

use rand::{Rng, RngExt};

use super::{Barycentre, LowRank, Shape};
use crate::graph::WEIGHTS;
use crate::{Error, Graph, Setting};

/// A weight up to this many times the edge unit equals it, but for rounding.
const SLACK: f64 = 1.0 + 1e-9;

/// A weight this little below zero is zero, but for rounding.
const ROUNDING_BELOW_ZERO: f64 = 1e-12;

/// A draw is exact whatever its classes are, and is quicker with few. A count of edges takes each class at its
/// mean factor, so it must keep apart the leaves of a star, whose factors are tiny beside their hub's.
const LOWEST_POWER_DRAWN: f64 = -8.0;
const LOWEST_POWER_COUNTED: f64 = -24.0;

/// Nodes of one block whose factors are within a factor of two. They are drawn together.
#[derive(Clone, Copy, Default)]
struct FactorClass {
    block: usize,
    /// The number of nodes.
    size: f64,
    /// The sum of their factors.
    total: f64,
    /// The largest of their factors.
    largest: f64,
}

/// A number of pairs of nodes that have about one weight.
struct WeightCount {
    weight: f64,
    pairs: f64,
}

impl Barycentre {
    /// Draws a graph whose mean is this one, in time proportional to its edges.
    ///
    /// A pair of weight w is joined with probability w / u, independently, and then weighs u, the
    /// [`unit`](Self::unit). A pair heavier than that is always joined, and keeps its weight.
    ///
    /// # Errors
    /// If a weight is negative.
    pub fn draw(&self, rng: &mut dyn Rng) -> Result<Graph, Error> {
        if self.blocks.weights().iter().flatten().any(|&weight| weight < -ROUNDING_BELOW_ZERO) {
            let cause = format!(
                "negative weights are no probabilities; fit with {}",
                Setting::ESTIMATOR.to("isospectral")
            );
            return Err(Error::Invalid(cause));
        }
        let nodes = self.node_count();
        let unit = self.unit();
        let chance = |weight: f64| (weight / unit).clamp(0.0, 1.0);
        let drawn = |weight: f64| if weight > unit * SLACK { weight } else { unit };
        if let Shape::Edges(graph) = &self.shape {
            let kept = graph.edges().filter(|&(.., weight)| rng.random::<f64>() < chance(weight));
            return Graph::from_weighted_edges(nodes, kept.map(|(i, j, w)| (i, j, drawn(w))));
        }
        if let Shape::LowRank(graph) = &self.shape {
            let joined = graph.draw_pairs(unit, rng).into_iter();
            return Graph::from_weighted_edges(nodes, joined.map(|(i, j, w)| (i, j, drawn(w))));
        }
        // Draw every pair of two classes at the highest chance among them, and then thin.
        let (labels, classes) = self.factor_classes(LOWEST_POWER_DRAWN);
        let weights = self.blocks.weights();
        let bound =
            |c: &FactorClass, d: &FactorClass| weights[c.block][d.block] * (c.largest * d.largest);
        let bounds: Vec<Vec<f64>> =
            classes.iter().map(|c| classes.iter().map(|d| chance(bound(c, d))).collect()).collect();
        let candidates = Graph::random(&labels, &bounds, rng.random())?;
        if matches!(self.shape, Shape::Blocks) && drawn(self.heaviest_block()) == 1.0 && unit == 1.0
        {
            return Ok(candidates);
        }
        let thinned = candidates.edges().filter_map(|(i, j, _)| {
            let weight = self.modelled(i, j);
            let is_kept = rng.random::<f64>() * bounds[labels[i]][labels[j]] < chance(weight);
            is_kept.then(|| (i, j, drawn(weight)))
        });
        Graph::from_weighted_edges(nodes, thinned)
    }

    /// The weight of a drawn edge: the one that was given, or else the heaviest weight between
    /// blocks, and at least 1.
    pub fn unit(&self) -> f64 {
        let heaviest = self.heaviest_block();
        self.unit.unwrap_or(if heaviest > SLACK { heaviest } else { 1.0 })
    }

    /// About how many edges a drawn graph has.
    pub fn expected_edges(&self) -> f64 {
        expected_edges(&self.weight_counts(), self.unit())
    }

    /// Sets the edge unit so that drawn graphs resemble those of `sample`: 1 if they are unweighted,
    /// and otherwise the one that gives as many edges, found by bisection.
    pub(crate) fn with_edge_unit_from(self, sample: &[&Graph]) -> Self {
        const LIGHTEST: f64 = *WEIGHTS.start();
        const HEAVIEST: f64 = *WEIGHTS.end();
        /// These narrow the whole range of weights to a ratio of 1 + 1e-9.
        const BISECTIONS: usize = 40;

        if !sample.iter().any(|graph| graph.is_weighted()) {
            return Self { unit: Some(1.0), ..self };
        }
        let pairs = |nodes: usize| nodes as f64 * (nodes as f64 - 1.0);
        let density = |graph: &&Graph| graph.edge_count() as f64 / pairs(graph.node_count());
        let wanted = sample.iter().map(density).sum::<f64>() / sample.len() as f64
            * pairs(self.node_count());
        let counts = self.weight_counts();
        let mut low =
            counts.iter().map(|count| count.weight).fold(HEAVIEST, f64::min).max(LIGHTEST);
        let mut high = HEAVIEST;
        for _ in 0..BISECTIONS {
            let middle = f64::sqrt(low * high);
            if expected_edges(&counts, middle) > wanted { low = middle } else { high = middle }
        }
        Self { unit: Some(low), ..self }
    }

    /// The same graph, with the edge unit of an `other`.
    pub(crate) fn with_edge_unit_of(self, other: &Self) -> Self {
        Self { unit: other.unit, ..self }
    }

    /// The largest weight between two blocks, or inside one.
    fn heaviest_block(&self) -> f64 {
        self.blocks.weights().iter().flatten().copied().fold(0.0, f64::max)
    }

    /// Each node's class, and the classes. Without factors they are the blocks, in order.
    ///
    /// Factors below the `lowest_power` of two share a class, which bounds the number of classes.
    fn factor_classes(&self, lowest_power: f64) -> (Vec<usize>, Vec<FactorClass>) {
        /// So do those above this power.
        const HIGHEST_POWER: f64 = 16.0;

        let labels = self.blocks.labels();
        let power =
            |i: usize| self.factor(i).log2().clamp(lowest_power, HIGHEST_POWER).floor() as i32;
        let key = |i: usize| (labels[i], power(i));
        let mut places: BTreeMap<_, _> = (0..labels.len()).map(|i| (key(i), 0)).collect();
        places.values_mut().enumerate().for_each(|(index, place)| *place = index);
        let mut classes = vec![FactorClass::default(); places.len()];
        let class_of_node: Vec<usize> = (0..labels.len()).map(|i| places[&key(i)]).collect();
        for (i, &place) in class_of_node.iter().enumerate() {
            let class = &mut classes[place];
            class.block = labels[i];
            class.size += 1.0;
            class.total += self.factor(i);
            class.largest = class.largest.max(self.factor(i));
        }
        (class_of_node, classes)
    }

    /// The positive weights, each with the number of pairs that have about that weight.
    fn weight_counts(&self) -> Vec<WeightCount> {
        if let Shape::Edges(graph) = &self.shape {
            return graph.edges().map(|(.., weight)| WeightCount { weight, pairs: 1.0 }).collect();
        }
        if let Shape::LowRank(graph) = &self.shape {
            return low_rank_weight_counts(graph);
        }
        let (_, classes) = self.factor_classes(LOWEST_POWER_COUNTED);
        let weights = self.blocks.weights();
        let mut counts = Vec::new();
        for (k, c) in classes.iter().enumerate() {
            for (l, d) in classes[..=k].iter().enumerate() {
                let pairs = if k == l { c.size * (c.size - 1.0) / 2.0 } else { c.size * d.size };
                let weight = weights[c.block][d.block] * c.total / c.size * d.total / d.size;
                counts.push(WeightCount { weight, pairs });
            }
        }
        counts.retain(|count| count.weight > 0.0);
        counts
    }
}

/// The weights of the listed pairs of `graph`, and one weight that stands for all its other pairs. That
/// weight and their number give the right sum, and the right sum of squares.
fn low_rank_weight_counts(graph: &LowRank) -> Vec<WeightCount> {
    let mut counts: Vec<_> =
        graph.listed().map(|(.., weight)| WeightCount { weight, pairs: 1.0 }).collect();
    let listed = |power: i32| counts.iter().map(|count| count.weight.powi(power)).sum::<f64>();
    let sum = graph.total_weight() / 2.0 - listed(1);
    let squares = graph.squared_norm() / 2.0 - listed(2);
    if sum > 0.0 && squares > 0.0 {
        counts.push(WeightCount { weight: squares / sum, pairs: sum / squares * sum });
    }
    counts.retain(|count| count.weight > 0.0);
    counts
}

/// The mean number of edges that pairs of these weights give, when a drawn edge weighs `unit`.
fn expected_edges(counts: &[WeightCount], unit: f64) -> f64 {
    counts.iter().map(|count| (count.weight / unit).min(1.0) * count.pairs).sum()
}
