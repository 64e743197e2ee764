//! Random graphs whose mean is a barycentre.

use std::collections::BTreeMap;

use rand::{Rng, RngExt};

use super::{Barycentre, Shape};
use crate::{Error, Graph, Setting};

/// Weights this little above the unit are rounding.
const SLACK: f64 = 1.0 + 1e-9;

/// Nodes of one block whose factors are within a factor of two.
#[derive(Clone, Copy, Default)]
struct Class {
    block: usize,
    size: f64,
    total: f64,
    largest: f64,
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
        if self.blocks.weights().iter().flatten().any(|&weight| weight < -1e-12) {
            let cause = format!(
                "negative weights are no probabilities; fit with {}",
                Setting::ESTIMATOR.to("isospectral")
            );
            return Err(Error::Invalid(cause));
        }
        let (nodes, unit) = (self.node_count(), self.unit());
        let chance = |weight: f64| (weight / unit).clamp(0.0, 1.0);
        let drawn = |weight: f64| if weight > unit * SLACK { weight } else { unit };
        if let Shape::Edges(graph) = &self.shape {
            let kept = graph.edges().filter(|edge| rng.random::<f64>() < chance(edge.2));
            return Graph::from_weighted_edges(nodes, kept.map(|(i, j, w)| (i, j, drawn(w))));
        }
        // Draw every pair of two classes at the highest chance among them, and then thin.
        let (labels, classes) = self.classes();
        let weights = self.blocks.weights();
        let bound = |c: &Class, d: &Class| weights[c.block][d.block] * (c.largest * d.largest);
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

    /// With the unit at which drawn graphs resemble those of `sample`: 1 if they are unweighted,
    /// and otherwise the one that gives as many edges.
    pub(crate) fn drawing_like(self, sample: &[&Graph]) -> Self {
        if !sample.iter().any(|graph| graph.is_weighted()) {
            return Self { unit: Some(1.0), ..self };
        }
        let pairs = |nodes: usize| nodes as f64 * (nodes as f64 - 1.0);
        let density = |graph: &&Graph| graph.edge_count() as f64 / pairs(graph.node_count());
        let wanted = sample.iter().map(density).sum::<f64>() / sample.len() as f64
            * pairs(self.node_count());
        let counts = self.weight_counts();
        let lightest = counts.iter().map(|count| count.0).fold(1e100, f64::min).max(1e-100);
        let (mut low, mut high) = (lightest, 1e100);
        for _ in 0..40 {
            let middle = f64::sqrt(low * high);
            if expected_edges(&counts, middle) > wanted { low = middle } else { high = middle }
        }
        Self { unit: Some(low), ..self }
    }

    fn heaviest_block(&self) -> f64 {
        self.blocks.weights().iter().flatten().copied().fold(0.0, f64::max)
    }

    /// Each node's class, and the classes. Without factors they are the blocks, in order.
    fn classes(&self) -> (Vec<usize>, Vec<Class>) {
        let labels = self.blocks.labels();
        let key = |i: usize| (labels[i], self.factor(i).log2().clamp(-8.0, 16.0).floor() as i32);
        let mut places: BTreeMap<_, _> = (0..labels.len()).map(|i| (key(i), 0)).collect();
        places.values_mut().enumerate().for_each(|(index, place)| *place = index);
        let mut classes = vec![Class::default(); places.len()];
        let join = |i: usize| {
            let (place, factor) = (places[&key(i)], self.factor(i));
            let Class { size, total, largest, .. } = classes[place];
            classes[place] = Class {
                block: labels[i],
                size: size + 1.0,
                total: total + factor,
                largest: largest.max(factor),
            };
            place
        };
        ((0..labels.len()).map(join).collect(), classes)
    }

    /// Positive weights, each with the number of pairs that have about that weight.
    fn weight_counts(&self) -> Vec<(f64, f64)> {
        if let Shape::Edges(graph) = &self.shape {
            return graph.edges().map(|edge| (edge.2, 1.0)).collect();
        }
        let (classes, weights) = (self.classes().1, self.blocks.weights());
        let mut counts = Vec::new();
        for (k, c) in classes.iter().enumerate() {
            for (l, d) in classes[..=k].iter().enumerate() {
                let pairs = if k == l { c.size * (c.size - 1.0) / 2.0 } else { c.size * d.size };
                counts
                    .push((weights[c.block][d.block] * c.total / c.size * d.total / d.size, pairs));
            }
        }
        counts.retain(|count| count.0 > 0.0);
        counts
    }
}

fn expected_edges(counts: &[(f64, f64)], unit: f64) -> f64 {
    counts.iter().map(|(weight, pairs)| (weight / unit).min(1.0) * pairs).sum()
}
