//! Whether the graphs that are drawn from a barycentre have the sample's hubs.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::vectors::mean_of;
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
const HUBS_MOVE: &str = "The hubs differ from graph to graph, and the model averages them away";
const INDEPENDENT_EDGES: &str =
    "The model's edges are independent, and do not give the sample's degrees";

impl Barycentre {
    /// A warning if the most neighbours that any node has are plainly others in drawn graphs than in the `sample`.
    pub(crate) fn check_drawn_degrees(
        &self,
        sample: &[&Graph],
        nodes_correspond: bool,
    ) -> Result<Option<Warning>, Error> {
        let mut drawn = 0.0;
        for seed in 0..DRAWS {
            let graph = self.draw(&mut ChaCha8Rng::seed_from_u64(seed))?;
            drawn += most_neighbours(&graph) / DRAWS as f64;
        }
        let sampled =
            sample.iter().map(|graph| most_neighbours(graph)).sum::<f64>() / sample.len() as f64;
        if !is_plainly_above(drawn, sampled) && !is_plainly_above(sampled, drawn) {
            return Ok(None);
        }
        // Weights can add hubs only through node factors, but can hide them from any model.
        let follows_weights = sample.iter().any(|graph| graph.is_weighted())
            && (drawn < sampled || !matches!(self.shape(), Shape::Blocks));
        let hubs_move = drawn < sampled
            && nodes_correspond
            && is_plainly_above(sampled, most_neighbours_on_average(sample));
        let (reason, remedy) = if hubs_move {
            (HUBS_MOVE, Some(Setting::text("align", "match")))
        } else if follows_weights {
            (FOLLOWS_WEIGHTS, Some(Setting::on("unweighted")))
        } else {
            (INDEPENDENT_EDGES, None)
        };
        Ok(Some(Warning::OtherDegreesInDraws { drawn, sampled, reason, remedy }))
    }
}

/// Whether one largest `degree` is above the `other` by more than chance would put it.
fn is_plainly_above(degree: f64, other: f64) -> bool {
    degree > PLAIN_RATIO * other && degree - other > PLAIN_DEVIATIONS * degree.sqrt()
}

/// The most neighbours that a node of `graph` has.
fn most_neighbours(graph: &Graph) -> f64 {
    graph.neighbour_counts().into_iter().fold(0.0, f64::max)
}

/// The highest mean number of neighbours that a node has, over the graphs of a `sample` whose nodes correspond.
fn most_neighbours_on_average(sample: &[&Graph]) -> f64 {
    let counts: Vec<Vec<f64>> = sample.iter().map(|graph| graph.neighbour_counts()).collect();
    mean_of(counts.iter().map(|counts| &counts[..])).into_iter().fold(0.0, f64::max)
}
