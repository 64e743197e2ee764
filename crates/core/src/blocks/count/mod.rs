//! Choosing the number of blocks.
//!
//! The Bethe Hessian counts the communities that stand out of the noise, whatever the degrees.
//! It can miss a small, faint block, so nearby counts are then compared by likelihood. That step
//! would split a real network ever finer, and is heeded only where a plain block model fits.
//! If nodes are then still in doubt, more blocks are tried by the evidence of their posterior.
//! A graph whose eigenvalues leave no gap, such as a mesh, is given a modest number instead.
//! Last, a graph with hubs gets more blocks if a plain gap in its spectrum shows more, as with joined stars.

mod bethe;
mod continuum;
mod evidence;
mod gap;
mod large_parts;
mod likelihood;

use barycentre_eigen::watch;

use crate::blocks::compression::compressed;
use crate::support::parallel::try_map;
use crate::{Alignment, Error, Graph, Warning};
use continuum::{Verdict, blocks_for_continuum};
use evidence::{MoreBlocks, more_blocks};
use gap::{Gaps, find_gaps};
pub use large_parts::PlainGap;
use large_parts::plain_gap;
use likelihood::Search;

/// The most blocks that are chosen without being asked for.
const MAX_AUTOMATIC: usize = 100;

/// To save time, a large sample is judged by evenly spaced graphs that have about this many edges.
const JUDGED_EDGES: usize = 600_000;

/// At least this many graphs are judged, so that their median is steady.
const JUDGED_GRAPHS: usize = 16;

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
    /// The gap in the spectrum that decided, if it showed more blocks than the counts and scores did.
    pub gap: Option<PlainGap>,
    /// A higher number that fits better, if the search had to stop there while more still did.
    unfinished_at: Option<usize>,
}

/// Chooses the number of blocks of a sample, in the steps that this module describes.
///
/// `mean` is the sample's mean graph, if nodes correspond. No graph has fewer than `nodes` nodes.
pub(crate) fn choose_blocks(
    sample: &[Graph],
    mean: Option<&Graph>,
    alignment: Alignment,
    nodes: usize,
) -> Result<BlockChoice, Error> {
    watch::stage("choosing the number of blocks");
    let limit = MAX_AUTOMATIC.min(nodes / 2).max(1);
    let judged = evenly_spaced(sample);
    let choice = choose_by_counts(sample, &judged, mean, alignment, limit)?;

    // A modest number rests on no evidence, so any gap beats it.
    let to_beat = if choice.is_clear { choice.blocks } else { 1 };
    let searched = mean.map_or(judged, |mean| vec![mean]);
    let mut gaps = try_map(&searched, |graph| plain_gap(&compressed(graph), to_beat, limit))?;
    gaps.sort_by_key(|gap| gap.as_ref().map(|gap| gap.below.len()));
    Ok(match gaps.swap_remove((gaps.len() - 1) / 2) {
        Some(median) => BlockChoice {
            blocks: median.below.len(),
            scores: Vec::new(),
            is_clear: true,
            gap: Some(median),
            unfinished_at: None,
            ..choice
        },
        None => choice,
    })
}

/// Chooses at most `limit` blocks by the Bethe Hessian and by likelihood, from the `judged` graphs of a
/// `sample`, and from its `mean` if it has one.
fn choose_by_counts(
    sample: &[Graph],
    judged: &[&Graph],
    mean: Option<&Graph>,
    alignment: Alignment,
    limit: usize,
) -> Result<BlockChoice, Error> {
    let verdicts = try_map(judged, |graph| Verdict::new(graph, limit))?;
    let verdict_on_mean = mean.map(|mean| Verdict::new(mean, limit)).transpose()?;
    let mut counts: Vec<usize> = verdicts.iter().map(Verdict::count).collect();
    let count_in_mean = verdict_on_mean.as_ref().map(Verdict::count);
    // The larger count decides below, so that is the one that must be clear.
    let continuum_blocks = match mean.zip(verdict_on_mean.as_ref()) {
        Some((mean, verdict)) if verdict.count() >= Quartiles::new(&counts).median => {
            blocks_for_continuum(std::slice::from_ref(verdict), mean)
        }
        _ => blocks_for_continuum(&verdicts, judged[0]),
    };
    if let Some(blocks) = continuum_blocks {
        let scores = Vec::new();
        return Ok(BlockChoice {
            blocks,
            counts,
            count_in_mean,
            scores,
            is_clear: false,
            gap: None,
            unfinished_at: None,
        });
    }

    // Gaps and likelihoods are those of the mean graph if there is one, and else of each graph.
    let searched = mean.map_or(judged.to_vec(), |mean| vec![mean]);
    let searched = try_map(&searched, |graph| Ok(compressed(graph)))?;
    let searched: Vec<&Graph> = searched.iter().map(|graph| &**graph).collect();
    let gaps = try_map(&searched, |graph| find_gaps(graph, limit))?;
    let count_in_mean = count_in_mean.map(|count| count.max(count_by_gap(gaps[0])));
    if mean.is_some() {
        raise_counts_to_own_gaps(&mut counts, judged, count_by_gap(gaps[0]))?;
    } else {
        for (count, &own_gaps) in counts.iter_mut().zip(&gaps) {
            *count = count_by_gap(own_gaps).max(*count);
        }
    }

    let count = Quartiles::new(&counts).median.max(count_in_mean.unwrap_or(1));
    let search = Search {
        count,
        laplacian_agrees: verdict_on_mean.as_ref().unwrap_or(&verdicts[0]).laplacian_shows(count),
        hint: gaps[0].map(|gaps| gaps.widest),
        limit,
        is_pooled: alignment == Alignment::Match && sample.len() > 1,
    };
    let mut unfinished_at = None;
    let mut scored = search.run(&searched)?;
    if let Some(found) = &scored
        && let Some(mean) = mean.or(sample.first().filter(|_| sample.len() == 1))
        && !sample.iter().any(Graph::is_weighted)
    {
        match more_blocks(mean, sample.len(), found.best, limit)? {
            MoreBlocks::No => {}
            MoreBlocks::Found(more) => scored = Some(more),
            MoreBlocks::AtLeast(number) => unfinished_at = Some(number),
        }
    }
    let (blocks, scores) = scored.map_or((count, Vec::new()), |found| (found.best, found.scores));
    Ok(BlockChoice {
        blocks,
        counts,
        count_in_mean,
        scores,
        is_clear: true,
        gap: None,
        unfinished_at,
    })
}

/// Raises each graph's count to the number of its eigenvalues below its last clear gap. A graph's gaps
/// are costly, so they are sought only up to `in_mean`, the number that the mean graph's gaps show.
fn raise_counts_to_own_gaps(
    counts: &mut [usize],
    graphs: &[&Graph],
    in_mean: usize,
) -> Result<(), Error> {
    for (count, graph) in counts.iter_mut().zip(graphs) {
        if *count < in_mean {
            *count = count_by_gap(find_gaps(&compressed(graph), in_mean)?).max(*count);
        }
    }
    Ok(())
}

/// The graphs by which a sample is judged: all of a small one, and evenly spaced ones of a large one.
fn evenly_spaced(sample: &[Graph]) -> Vec<&Graph> {
    let edges: usize = sample.iter().map(Graph::edge_count).sum();
    let stride = (edges / JUDGED_EDGES).min(sample.len() / JUDGED_GRAPHS).max(1);
    sample.iter().step_by(stride).collect()
}

/// The number of eigenvalues below the last clear gap, or 1 if no gaps were sought.
fn count_by_gap(gaps: Option<Gaps>) -> usize {
    gaps.map_or(1, |gaps| gaps.last_clear)
}

/// The quartiles of the graphs' counts.
struct Quartiles {
    low: usize,
    median: usize,
    high: usize,
}

impl Quartiles {
    /// The quartiles of one or more `counts`. Each is one of the counts, and is never interpolated.
    fn new(counts: &[usize]) -> Self {
        let mut sorted = counts.to_vec();
        sorted.sort_unstable();
        let quartile = |quarter: usize| sorted[sorted.len() * quarter / 4];
        Self { low: quartile(1), median: quartile(2), high: quartile(3) }
    }
}

impl BlockChoice {
    /// A warning if the choice is in doubt, or if it is a single block.
    pub(crate) fn warning(&self) -> Option<Warning> {
        let Quartiles { low, median, high } = Quartiles::new(&self.counts);
        let is_close =
            |(blocks, score): &&(usize, f64)| *blocks != self.blocks && -score < CLEAR_LEAD;
        let reason = if !self.is_clear {
            format!(
                "there is no clear number, as the eigenvalues leave no gap, like those of a mesh \
                 or a chain; {} is only a modest choice",
                self.blocks
            )
        } else if let Some(number) = self.unfinished_at {
            format!("{number} fit better, and more may, but the search stops there to save time")
        } else if self.blocks.max(median) == MAX_AUTOMATIC {
            format!("the search stops at {MAX_AUTOMATIC}")
        } else if let Some((rival, _)) = self.scores.iter().find(is_close) {
            format!("{rival} fit almost as well as {}", self.blocks)
        } else if self.gap.is_none()
            && self.scores.is_empty()
            && (low, high) != (self.blocks, self.blocks)
        {
            let range = if low == high { low.to_string() } else { format!("{low} to {high}") };
            let in_mean = self.count_in_mean.map(|count| format!(", and the mean graph {count}"));
            format!("the middle half of the graphs suggest {range}{}", in_mean.unwrap_or_default())
        } else {
            return (self.blocks == 1).then_some(Warning::NoCommunities);
        };
        Some(Warning::BlocksInDoubt { reason })
    }
}
