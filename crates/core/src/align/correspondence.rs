//! A check that node i really is the same node in every graph.

use crate::Graph;

/// False when the communities of the single graphs plainly fade in their mean, *and* the graphs
/// share too few edges for communities of that strength.
///
/// Corresponding block models share 1 + sum (1 - lambda_k)^2 times the edges that chance would
/// give, where shuffled ones share as many as chance.
pub(super) fn ids_correspond(
    sample: &[Graph],
    mean: &Graph,
    [of_the_mean, mean_eigenvalues]: [&[f64]; 2],
) -> bool {
    let (Some(in_mean), Some(in_each)) = (of_the_mean.get(1), mean_eigenvalues.get(1)) else {
        return true;
    };
    let strength = 1.0 - in_each;
    if 1.0 - in_mean >= 0.75 * strength {
        return true;
    }
    // The sum of f(s) f(t) over distinct graphs s and t, from the square of the sum.
    let across = |f: &dyn Fn(&Graph) -> f64| {
        f(mean) * (sample.len() as f64).powi(2) - sample.iter().map(f).sum::<f64>()
    };
    let shared = across(&|graph| graph.edges().map(|(_, _, weight)| 2.0 * weight * weight).sum());
    let nodes = mean.node_count() as f64;
    let by_chance =
        across(&|graph| graph.degrees().iter().sum::<f64>().powi(2)) / nodes / (nodes - 1.0);
    shared / by_chance - 1.0 >= 0.3 * strength * strength
}
