//! Choosing the number of blocks.
//!
//! The Bethe Hessian counts the communities that stand out of the noise, whatever the degrees.
//! It can miss a small, faint block, so nearby counts are then compared by likelihood. That step
//! would split a real network ever finer, and is heeded only where a plain block model fits.
//! A graph whose eigenvalues leave no gap, such as a mesh, is given a modest number instead.

mod bethe;
mod continuum;
mod gap;
mod likelihood;

use barycentre_eigen::watch;

use crate::blocks::compression::compressed;
use crate::support::parallel::try_map;
use crate::{Alignment, Error, Graph, Warning};
use continuum::{Verdict, modest_number};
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
    /// False if the eigenvalues leave no gap, as on a mesh or a chain, so that no number is right.
    /// The choice is then a modest one, and the counts are estimates.
    pub is_clear: bool,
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

    let of_each = try_map(&subset, |graph| Verdict::on(graph, limit))?;
    let of_mean = mean.map(|mean| Verdict::on(mean, limit)).transpose()?;
    let mut counts: Vec<usize> = of_each.iter().map(Verdict::count).collect();
    let count_in_mean = of_mean.as_ref().map(Verdict::count);
    // The larger count decides below, so that is the one that must be clear.
    let modest = match mean.zip(of_mean.as_ref()) {
        Some((mean, verdict)) if verdict.count() >= quartiles(&counts)[1] => {
            modest_number(std::slice::from_ref(verdict), mean)
        }
        _ => modest_number(&of_each, subset[0]),
    };
    if let Some(blocks) = modest {
        return Ok(BlockChoice {
            blocks,
            counts,
            count_in_mean,
            scores: Vec::new(),
            is_clear: false,
        });
    }

    let judged = mean.map_or(subset.clone(), |mean| vec![mean]);
    let evidence = try_map(&judged, |graph| Ok(compressed(graph)))?;
    let evidence: Vec<&Graph> = evidence.iter().map(|graph| &**graph).collect();
    let gaps = try_map(&evidence, |graph| gap::gaps(graph, limit))?;
    let clear = |gaps: Option<Gaps>| gaps.map_or(1, |gaps| gaps.clear);
    let count_in_mean = count_in_mean.map(|count| count.max(clear(gaps[0])));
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
    let is_plain = of_mean.as_ref().unwrap_or(&of_each[0]).is_plainly(count);
    let search =
        Search { count, is_plain, hint: gaps[0].map(|gaps| gaps.widest), limit, is_pooled };
    let (blocks, scores) =
        search.run(&evidence)?.map_or((count, Vec::new()), |found| (found.best, found.scores));
    Ok(BlockChoice { blocks, counts, count_in_mean, scores, is_clear: true })
}

fn quartiles(counts: &[usize]) -> [usize; 3] {
    let mut sorted = counts.to_vec();
    sorted.sort_unstable();
    [1, 2, 3].map(|quarter| sorted[sorted.len() * quarter / 4])
}

impl BlockChoice {
    pub(crate) fn warning(&self) -> Option<Warning> {
        let [low, middle, high] = quartiles(&self.counts);
        let is_close =
            |(blocks, score): &&(usize, f64)| *blocks != self.blocks && -score < CLEAR_LEAD;
        let reason = if !self.is_clear {
            format!(
                "there is no clear number, as the eigenvalues leave no gap, like those of a mesh \
                 or a chain; {} is only a modest choice",
                self.blocks
            )
        } else if self.blocks.max(middle) == MAX_AUTOMATIC {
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
