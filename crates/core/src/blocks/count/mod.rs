//! Choosing the number of blocks.
//!
//! The Bethe Hessian counts the communities that stand out of the noise, whatever the degrees.
//! It can miss a small, faint block, so nearby counts are then compared by likelihood. That step
//! would split a real network ever finer, and is heeded only where a plain block model fits.

mod bethe;
mod gap;
mod likelihood;

use barycentre_eigen::watch;

use crate::blocks::compression::compressed;
use crate::support::parallel::try_map;
use crate::{Alignment, Error, Graph, Warning};
use gap::Gaps;
use likelihood::Search;

/// The most blocks that are chosen without being asked for.
const MAX_AUTOMATIC: usize = 100;

/// A large sample is judged by evenly spaced graphs: this many edges' worth, but at least so many.
const SUBSET: (usize, usize) = (600_000, 16);

/// A lead in log-likelihood below this, odds of 20 to 1, leaves the choice in doubt.
const CLEAR_LEAD: f64 = 3.0;

/// The number of blocks that a sample suggests, and the evidence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockChoice {
    /// The choice.
    pub blocks: usize,
    /// For each graph, or evenly spaced ones of a large sample, the number of negative
    /// eigenvalues of its Bethe Hessian, at least 1.
    pub counts: Vec<usize>,
    /// The same count for the mean graph, where nodes correspond. It can show communities that
    /// are too faint in any one graph.
    pub count_in_mean: Option<usize>,
    /// Numbers of blocks, ascending, each with its penalised log-likelihood less the
    /// best. Empty if a plain block model does not fit, when the counts decide alone.
    pub scores: Vec<(usize, f64)>,
}

/// `mean` is the sample's, if nodes correspond. No graph has fewer than `nodes` nodes.
pub(crate) fn choose_blocks(
    sample: &[Graph],
    mean: Option<&Graph>,
    alignment: Alignment,
    nodes: usize,
) -> Result<BlockChoice, Error> {
    watch::stage("choosing the number of blocks");
    let limit = MAX_AUTOMATIC.min(nodes / 2).max(1);
    let edges: usize = sample.iter().map(Graph::edge_count).sum();
    let stride = (edges / SUBSET.0).min(sample.len() / SUBSET.1).max(1);
    let subset: Vec<&Graph> = sample.iter().step_by(stride).collect();

    let judged = mean.map_or(subset.clone(), |mean| vec![mean]);
    let evidence = try_map(&judged, |graph| Ok(compressed(graph)))?;
    let evidence: Vec<&Graph> = evidence.iter().map(|graph| &**graph).collect();
    let gaps = try_map(&evidence, |graph| gap::gaps(graph, limit))?;

    let bethe = |graph: &Graph| bethe::count_communities(graph, limit);
    let clear = |gaps: Option<Gaps>| gaps.map_or(1, |gaps| gaps.clear);
    let mut counts = try_map(&subset, |graph| bethe(graph))?;
    let count_in_mean = mean.map(bethe).transpose()?.map(|count| count.max(clear(gaps[0])));
    for (t, count) in counts.iter_mut().enumerate() {
        *count = match mean {
            None => clear(gaps[t]).max(*count),
            // A single graph's gaps are costly, and sought only where the mean's show more.
            Some(_) if *count >= clear(gaps[0]) => *count,
            Some(_) => clear(gap::gaps(&compressed(subset[t]), clear(gaps[0]))?).max(*count),
        };
    }
    let count = quartiles(&counts)[1].max(count_in_mean.unwrap_or(1));
    let is_pooled = alignment == Alignment::Match && sample.len() > 1;
    let search = Search { count, hint: gaps[0].map(|gaps| gaps.widest), limit, is_pooled };
    let (blocks, scores) =
        search.run(&evidence)?.map_or((count, Vec::new()), |found| (found.best, found.scores));
    Ok(BlockChoice { blocks, counts, count_in_mean, scores })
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
        let reason = if self.blocks == MAX_AUTOMATIC {
            format!("the search stops at {MAX_AUTOMATIC}")
        } else if let Some((rival, _)) = self.scores.iter().find(is_close) {
            format!("{rival} fit almost as well as {}", self.blocks)
        } else if self.scores.is_empty() && (low, high) != (self.blocks, self.blocks) {
            let range = if low == high { low.to_string() } else { format!("{low} to {high}") };
            let in_mean = self.count_in_mean.map(|count| format!(", and their mean {count}"));
            format!("the middle half of the graphs suggest {range}{}", in_mean.unwrap_or_default())
        } else {
            return (self.blocks == 1).then_some(Warning::NoCommunities);
        };
        Some(Warning::BlocksInDoubt { reason })
    }
}
