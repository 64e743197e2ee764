//! Whether the graphs that are drawn from a barycentre have the sample's hubs.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{Barycentre, Error, Graph, Setting, Shape, Warning};

/// The largest degree varies little from draw to draw, so a few draws place it.
const DRAWS: u64 = 4;

/// Two largest degrees differ plainly if one is this many times the other, and they are also so many standard
/// deviations of a Poisson count apart.
const PLAIN_RATIO: f64 = 1.25;
const PLAIN_DEVIATIONS: f64 = 2.0;

/// Why draws have other degrees than the sample, in words for a warning.
const FOLLOWS_WEIGHTS: &str =
    "The model follows the weighted degrees, and gives a heavy node many edges, not heavy ones";
const HUBS_MOVE: &str =
    "The model has each node's mean degree, but the hubs may differ from graph to graph";
const INDEPENDENT_EDGES: &str =
    "The model's edges are independent, and do not give the sample's degrees";

impl Barycentre {
    /// A warning if the most neighbours that any node has are plainly others in drawn graphs than in the `sample`,
    /// whose nodes may `correspond`.
    pub(crate) fn check_drawn_degrees(
        &self,
        sample: &[&Graph],
        correspond: bool,
    ) -> Result<Option<Warning>, Error> {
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
        if !differ {
            return Ok(None);
        }
        let has_lost_hubs = drawn < sampled;
        let follows_weights = sample.iter().any(|graph| graph.is_weighted())
            && (has_lost_hubs || !matches!(self.shape(), Shape::Blocks));
        let (reason, remedy) = if follows_weights {
            (FOLLOWS_WEIGHTS, Some(Setting::on("unweighted")))
        } else if has_lost_hubs && correspond && sample.len() > 1 {
            (HUBS_MOVE, Some(Setting::text("align", "match")))
        } else {
            (INDEPENDENT_EDGES, None)
        };
        Ok(Some(Warning::OtherDegreesInDraws { drawn, sampled, reason, remedy }))
    }
}

/// The most neighbours that a node of `graph` has.
fn most_neighbours(graph: &Graph) -> f64 {
    graph.neighbour_counts().into_iter().fold(0.0, f64::max)
}
