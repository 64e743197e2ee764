//! Graphs that have no number of blocks to find.
//!
//! A mesh, a road network or a chain can be cut ever finer, and each cut is nearly as good as the
//! last. Its eigenvalues leave no gap, and the Bethe Hessian takes every patch for a community.

use barycentre_eigen::Accuracy;

use super::bethe::{Count, Hessian, Spread};
use crate::graph::excess_degree;
use crate::spectrum::low_spectrum;
use crate::support::ties::argmax;
use crate::support::vectors::mean_of;
use crate::{Error, Graph};

/// The most blocks that such a graph is given.
const MODEST: usize = 8;

/// A graph with fewer communities than this is not suspected.
const MANY: usize = 12;

/// What a graph's Bethe Hessian says of its blocks.
pub(super) enum Verdict {
    /// It has this many.
    Count(Count),
    /// It has no clear number.
    Continuum {
        /// About the number of negative eigenvalues, up to the limit.
        count: usize,
        /// The Laplacian's lowest eigenvalues, one more than [`MODEST`].
        lowest: Vec<f64>,
    },
}

impl Verdict {
    /// Counts no further than `limit`, and does not count through a continuum.
    pub(super) fn on(graph: &Graph, limit: usize) -> Result<Self, Error> {
        let hessian = Hessian::of(graph);
        if graph.is_dense() || limit <= MANY {
            return Ok(Self::Count(hessian.count(limit)?));
        }
        let lowest = || Ok::<_, Error>(low_spectrum(graph, MODEST + 1, Accuracy::Rough)?.values);
        // The Hessian sees only cycles, and says nothing of a graph that has hardly any.
        let is_nearly_a_tree = 10 * graph.edge_count() < 11 * graph.node_count();
        if is_nearly_a_tree && graph.is_deep() {
            return Ok(Self::Continuum { count: 1, lowest: lowest()? });
        }
        let few = hessian.count(MANY)?;
        if few.number < MANY {
            return Ok(Self::Count(few));
        }
        // Even a chain, whose eigenvalues thin out most towards zero, has half its share there.
        let has_no_gap = |spread: &Spread| spread.thirds.iter().all(|&density| density >= 0.27);
        if let Some(spread) = hessian.spread()?.filter(has_no_gap) {
            let lowest = lowest()?;
            // Blocks of many sizes, or in a ring, leave no gap either. But beyond zero they have
            // one, or a wall of noise, and they are counted if they can be.
            let is_smooth =
                (0.1..=4.0).contains(&spread.beyond) && starts_near_zero(graph, &lowest);
            if is_smooth || spread.count > 2.0 * limit as f64 {
                let count = (spread.count.round() as usize).clamp(MANY, limit);
                return Ok(Self::Continuum { count, lowest });
            }
        }
        Ok(Self::Count(hessian.count(limit)?))
    }

    pub(super) fn count(&self) -> usize {
        match *self {
            Self::Count(Count { number: count, .. }) | Self::Continuum { count, .. } => count,
        }
    }

    pub(super) fn is_plainly(&self, number: usize) -> bool {
        matches!(self, Self::Count(count) if count.is_plain && count.number == number)
    }

    fn lowest(&self) -> Option<&[f64]> {
        match self {
            Self::Count(_) => None,
            Self::Continuum { lowest, .. } => Some(lowest),
        }
    }
}

/// Whether the `lowest` eigenvalues lie far below the noise of a random graph with these degrees.
fn starts_near_zero(graph: &Graph, lowest: &[f64]) -> bool {
    let excess = excess_degree(&graph.neighbour_counts());
    let noise = 1.0 - 2.0 * excess.sqrt() / (excess + 1.0);
    lowest[1] < noise / 6.0 && lowest[MODEST] < 0.6 * noise
}

/// If most `verdicts` find a continuum: the number of blocks, from 2 to [`MODEST`], after which the
/// mean eigenvalues rise by the largest factor. `graph` is one of those that were judged.
pub(super) fn modest_number(verdicts: &[Verdict], graph: &Graph) -> Option<usize> {
    if 2 * verdicts.iter().filter_map(Verdict::lowest).count() <= verdicts.len() {
        return None;
    }
    let lowest = mean_of(verdicts.iter().filter_map(Verdict::lowest));
    // The gap after the components is no evidence if some of them are strays.
    let sizes: Vec<usize> = graph.components().iter().map(Vec::len).collect();
    let has_strays = sizes.iter().any(|&size| 5 * MODEST * size < sizes[0]);
    let fewest = if has_strays { (sizes.len() + 1).min(MODEST) } else { 2 };
    let rise = |blocks: usize| (lowest[blocks] + 1e-13) / (lowest[blocks - 1] + 1e-13);
    Some(fewest + argmax((fewest..=MODEST).map(rise)))
}
