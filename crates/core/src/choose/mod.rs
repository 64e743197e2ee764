//! Choosing the number of blocks.
//!
//! The Bethe Hessian counts the communities that stand out of the noise, whatever the degrees.
//! It can miss a small, faint block, so nearby counts are then compared by likelihood. That step
//! would split a real network ever finer, and is heeded only where a plain block model fits.

mod bethe;
mod likelihood;

use rayon::prelude::*;

use crate::{Error, Graph, Warning};

/// The most blocks that are chosen without being asked for.
const MAX_AUTOMATIC: usize = 100;

/// A lead in log-likelihood below this, odds of 20 to 1, leaves the choice in doubt.
const CLEAR_LEAD: f64 = 3.0;

/// The number of blocks that a sample suggests, and the evidence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockChoice {
    /// The choice.
    pub blocks: usize,
    /// For each graph, the number of negative eigenvalues of its Bethe Hessian, at least 1.
    pub counts: Vec<usize>,
    /// Numbers of blocks, ascending, each with its integrated classification likelihood less the
    /// best. Empty if a plain block model does not fit, when the median count decides alone.
    pub scores: Vec<(usize, f64)>,
}

/// `clustered` is the sample, or its mean alone. No graph has fewer than `nodes` nodes.
pub(crate) fn choose_blocks(
    sample: &[Graph],
    clustered: &[Graph],
    nodes: usize,
) -> Result<BlockChoice, Error> {
    let limit = MAX_AUTOMATIC.min(nodes / 2).max(1);
    let counts: Vec<_> =
        sample.par_iter().map(|graph| bethe::count_communities(graph, limit)).collect();
    let counts: Vec<usize> = counts.into_iter().collect::<Result<_, _>>()?;
    let count = quartiles(&counts)[1];
    let scores = likelihood::compare_nearby(clustered, count, limit)?;
    let blocks = scores.iter().find(|(_, score)| *score == 0.0).map_or(count, |best| best.0);
    Ok(BlockChoice { blocks, counts, scores })
}

fn quartiles(counts: &[usize]) -> [usize; 3] {
    let mut sorted = counts.to_vec();
    sorted.sort_unstable();
    [1, 2, 3].map(|quarter| sorted[sorted.len() * quarter / 4])
}

impl BlockChoice {
    pub(crate) fn warning(&self) -> Option<Warning> {
        let [low, _, high] = quartiles(&self.counts);
        let is_close =
            |(blocks, score): &&(usize, f64)| *blocks != self.blocks && -score < CLEAR_LEAD;
        let doubt = if self.blocks == MAX_AUTOMATIC {
            format!("the search stops at {MAX_AUTOMATIC}")
        } else if let Some((rival, _)) = self.scores.iter().find(is_close) {
            format!("{rival} fit almost as well as {}", self.blocks)
        } else if self.scores.is_empty() && low != high {
            format!("the middle half of the graphs suggest from {low} to {high}")
        } else {
            return (self.blocks == 1).then_some(Warning::NoCommunities);
        };
        Some(Warning::BlocksInDoubt(doubt))
    }
}
