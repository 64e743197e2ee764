//! Counting the large parts of a sparse graph with hubs, by the gap after their eigenvalues.
//!
//! The Bethe Hessian sees only cycles, and judges them all by the hubs' degrees. So it misses communities that
//! are stars or trees, however plainly they lie apart. The Laplacian shows those, once the eigenvalues of
//! strays are passed over.

use barycentre_eigen::Accuracy;

use crate::spectrum::{LowSpectrum, low_spectrum, sits_on_parts_below};
use crate::{Error, Graph};

/// A gap is plain if it is this wide, and multiplies the eigenvalue by [`PLAIN_RATIO`]. The low eigenvalues
/// of a network that has no number of blocks rise in steps of a few hundredths.
const PLAIN_WIDTH: f64 = 0.25;
const PLAIN_RATIO: f64 = 3.0;

/// A part is large if it has this share of the volume, which is a fifth of one in 100 equal blocks, and
/// [`FEWEST_EDGES`] edges of the mean weight.
const LEAST_SHARE: f64 = 0.002;
const FEWEST_EDGES: f64 = 10.0;

/// The first solve is for this many eigenvalues beyond the count that is to be beaten. Each further one is for
/// twice as many.
const FIRST_FURTHER: usize = 12;

/// The search is given up among more strays than this.
const MOST_STRAYS: usize = 32;

/// A graph of stars is searched up to this many eigenvalues, whatever its size. Nothing else would count them.
const EIGENVALUES_OF_STARS: usize = 32;

/// The gap after the eigenvalues of a graph's large parts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlainGap {
    /// The lowest eigenvalues that belong to large parts, one for each block, to about two decimals.
    pub below: Vec<f64>,
    /// The next such eigenvalue is at least this.
    pub above: f64,
}

/// The last plain gap of `graph`, if more than `count` eigenvalues lie below it, and at most `limit`.
/// `None` too if the graph is dense or has no hubs, as the other counts then serve.
pub(super) fn plain_gap(
    graph: &Graph,
    count: usize,
    limit: usize,
) -> Result<Option<PlainGap>, Error> {
    if graph.is_dense() || !graph.has_hubs() {
        return Ok(None);
    }
    let at_least = if graph.is_mostly_stars() { EIGENVALUES_OF_STARS } else { 0 };
    let most = graph
        .affordable_eigenvectors()
        .max(at_least)
        .min(limit + MOST_STRAYS)
        .min(graph.node_count());
    if most <= count + 1 {
        return Ok(None);
    }
    let total = graph.total_degree();
    let least_volume = (LEAST_SHARE * total).max(FEWEST_EDGES * total / graph.edge_count() as f64);
    let graph = &without_components_below(least_volume, graph);

    let mut asked = (count + FIRST_FURTHER).min(most);
    loop {
        let LowSpectrum { values, vectors, .. } = low_spectrum(graph, asked, Accuracy::Rough)?;
        let large = (values.iter().zip(&vectors))
            .filter(|(_, vector)| !sits_on_parts_below(least_volume, vector, graph.degrees()));
        let large: Vec<f64> = large.map(|(&value, _)| value).collect();
        // A gap ends at about 1 at most, so none can start after a third of that.
        let highest = values[asked - 1];
        let has_seen_all = highest >= 1.0 - PLAIN_WIDTH
            || large.last().is_some_and(|&value| PLAIN_RATIO * value > 1.0);
        if has_seen_all || asked == most || asked - large.len() > MOST_STRAYS {
            let gap = last_plain_gap(large, highest);
            return Ok(gap.filter(|gap| (count + 1..=limit).contains(&gap.below.len())));
        }
        asked = (2 * asked).min(most);
    }
}

/// The `graph` without the edges of its components that have less than this `volume`.
fn without_components_below(volume: f64, graph: &Graph) -> Graph {
    let mut is_kept = vec![false; graph.node_count()];
    let large = graph.components().into_iter().filter(|nodes| graph.volume(nodes) >= volume);
    large.flatten().for_each(|node| is_kept[node] = true);
    graph.filtered(|i, _| is_kept[i])
}

/// The last plain gap after one of the ascending eigenvalues of `large` parts. Any others are at least as
/// high as the `highest` that was computed.
fn last_plain_gap(mut large: Vec<f64>, highest: f64) -> Option<PlainGap> {
    let mut above = highest;
    while let Some(&last) = large.last() {
        if above >= (last + PLAIN_WIDTH).max(PLAIN_RATIO * last) {
            return Some(PlainGap { below: large, above });
        }
        above = last;
        large.pop();
    }
    None
}
