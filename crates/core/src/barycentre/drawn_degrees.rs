//! Whether the graphs that are drawn from a barycentre have the sample's hubs.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{Barycentre, Error, Graph, Warning};

/// The largest degree varies little from draw to draw, so a few draws place it.
const DRAWS: u64 = 4;

/// Two largest degrees differ plainly if one is this many times the other, and they are also so many standard
/// deviations of a Poisson count apart.
const PLAIN_RATIO: f64 = 1.25;
const PLAIN_DEVIATIONS: f64 = 2.0;

impl Barycentre {
    /// A warning if the most neighbours that any node has are plainly others in drawn graphs than in the `sample`.
    pub(crate) fn check_drawn_degrees(&self, sample: &[&Graph]) -> Result<Option<Warning>, Error> {
        let mut drawn = 0.0;
        for seed in 0..DRAWS {
            let graph = self.draw(&mut ChaCha8Rng::seed_from_u64(seed))?;
            drawn += most_neighbours(&graph) / DRAWS as f64;
        }
        let sampled =
            sample.iter().map(|graph| most_neighbours(graph)).sum::<f64>() / sample.len() as f64;
        let (lower, higher) = (drawn.min(sampled), drawn.max(sampled));
        let differ =
            higher > PLAIN_RATIO * lower && higher - lower > PLAIN_DEVIATIONS * higher.sqrt();
        let is_weighted = sample.iter().any(|graph| graph.is_weighted());
        Ok(differ.then_some(Warning::OtherDegreesInDraws { drawn, sampled, is_weighted }))
    }
}

/// The most neighbours that a node of `graph` has.
fn most_neighbours(graph: &Graph) -> f64 {
    graph.neighbour_counts().into_iter().fold(0.0, f64::max)
}
