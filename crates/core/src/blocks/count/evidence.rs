//! Looking for more blocks where nodes are in doubt, by the evidence of each number's posterior.
//!
//! The classification likelihood charges each node for its label, as if that were known, and each two blocks
//! for a probability of their own. Both make it stop too early when blocks are many and faint. The evidence
//! sums over the labels, and lets alike probabilities share one prior.

use std::collections::BTreeMap;

use barycentre_eigen::Accuracy;

use super::CLEAR_LEAD;
use super::likelihood::{ScoredNumbers, are_communities};
use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::{embedding, pivoted_qr_clusters};
use crate::blocks::posterior::{Observed, Posterior, work_of_a_message};
use crate::blocks::refine::FittedBlocks;
use crate::support::parallel::try_map;
use crate::support::ties::argmax;
use crate::{Error, Graph};

/// Blocks are clear, and their number stands, if less than this share of the nodes is expected to be misplaced.
const CLEAR_BLOCKS: f64 = 0.01;

/// The work that one round of messages may take, in messages among four blocks. That is about 20 ms, and
/// beyond it the search would take minutes.
const WORK_OF_A_ROUND: f64 = 5e5;

/// While the evidence rises, each number that is tried is larger by about one part in this many.
const PARTS_IN_A_STRIDE: usize = 4;

/// Graphs of zeros and ones, and the numbers of blocks that have been fitted to them.
struct Search<'a> {
    mean: &'a Graph,
    graphs: usize,
    /// The most blocks to try.
    limit: usize,
    tried: BTreeMap<usize, Candidate>,
}

/// What one posterior says of its number of blocks.
struct Candidate {
    log_evidence: f64,
    /// Each node's likeliest block.
    partition: Partition,
    /// The share of the nodes that are expected to be in another.
    misplaced: f64,
}

/// What the evidence says of numbers above the one that was chosen.
pub(super) enum MoreBlocks {
    /// None of them is clearly better, or none was tried.
    No,
    /// One of them is, and its model is a plain block model of communities.
    Found(ScoredNumbers),
    /// The evidence still rose at this number, where the search had to stop.
    AtLeast(usize),
}

/// Looks for more than so many `blocks`, and at most `limit`, in the `mean` of so many unweighted `graphs`.
pub(super) fn more_blocks(
    mean: &Graph,
    graphs: usize,
    blocks: usize,
    limit: usize,
) -> Result<MoreBlocks, Error> {
    let messages = 2.0 * mean.edge_count() as f64;
    let is_affordable = |&number: &usize| messages * work_of_a_message(number) <= WORK_OF_A_ROUND;
    let limit = (1..=limit).take_while(is_affordable).count();
    if blocks == 1 || blocks >= limit {
        return Ok(MoreBlocks::No);
    }
    let mut search = Search { mean, graphs, limit, tried: BTreeMap::new() };
    search.try_numbers(&[blocks])?;
    if search.tried[&blocks].misplaced < CLEAR_BLOCKS {
        return Ok(MoreBlocks::No);
    }
    search.climb_from(blocks)?;

    let best = search.best();
    let Candidate { log_evidence: highest, partition, .. } = &search.tried[&best];
    let fitted = FittedBlocks::new(mean, partition);
    let is_better = highest - search.tried[&blocks].log_evidence > CLEAR_LEAD
        && fitted.has_even_degrees()
        && are_communities(&fitted.summary);
    let scores = search.tried.iter().map(|(&number, own)| (number, own.log_evidence - highest));
    Ok(match is_better {
        false => MoreBlocks::No,
        true if best == limit => MoreBlocks::AtLeast(limit),
        true => MoreBlocks::Found(ScoredNumbers { best, scores: scores.collect() }),
    })
}

impl Search<'_> {
    /// The number with the highest evidence so far.
    fn best(&self) -> usize {
        let place = argmax(self.tried.values().map(|candidate| candidate.log_evidence));
        self.tried.keys().copied().nth(place).unwrap_or(1)
    }

    /// Tries the numbers a stride to each side of the best one, down to `lowest`. The stride is halved
    /// whenever neither is better, until the best has both its neighbours.
    fn climb_from(&mut self, lowest: usize) -> Result<(), Error> {
        let mut best = lowest;
        let mut stride = lowest.div_ceil(PARTS_IN_A_STRIDE).next_power_of_two();
        while stride > 0 {
            let sides = [best.saturating_sub(stride).max(lowest), (best + stride).min(self.limit)];
            self.try_numbers(&sides)?;
            if stride == 1 && best > lowest {
                self.try_without_smallest_block(best);
            }
            if self.best() == best {
                stride /= 2;
            }
            best = self.best();
        }
        Ok(())
    }

    /// Fits those of the ascending `numbers` that are new, each from its own spectral clusters.
    fn try_numbers(&mut self, numbers: &[usize]) -> Result<(), Error> {
        let mut numbers = numbers.to_vec();
        numbers.retain(|number| !self.tried.contains_key(number));
        let Some(&highest) = numbers.last() else { return Ok(()) };
        let vectors = embedding(self.mean, highest, Accuracy::Rough)?;
        let candidates =
            try_map(&numbers, |&number| Ok(self.fit(pivoted_qr_clusters(&vectors[..number])?)))?;
        self.tried.extend(numbers.into_iter().zip(candidates));
        Ok(())
    }

    /// Fits one block fewer than `blocks`, from that number's own blocks less the smallest. A number can
    /// seem too low only because its clusters joined two blocks, which one more cluster kept apart.
    fn try_without_smallest_block(&mut self, blocks: usize) {
        let mut start = self.tried[&blocks].partition.clone();
        let sizes = start.sizes();
        let mut order: Vec<usize> = (0..blocks).collect();
        order.sort_by_key(|&block| std::cmp::Reverse(sizes[block]));
        start.reorder(&order);
        // Its nodes are dealt out among the others, and will soon find their places.
        start.blocks -= 1;
        let homeless = start.labels.iter_mut().filter(|label| **label == blocks - 1);
        homeless.zip((0..blocks - 1).cycle()).for_each(|(label, block)| *label = block);

        let candidate = self.fit(start);
        if self
            .tried
            .get(&(blocks - 1))
            .is_none_or(|other| candidate.log_evidence > other.log_evidence)
        {
            self.tried.insert(blocks - 1, candidate);
        }
    }

    /// The posterior that is found from these blocks.
    fn fit(&self, mut start: Partition) -> Candidate {
        start.fill_empty_blocks();
        let posterior = Posterior::learn_every_block(&[Observed {
            mean: self.mean,
            graphs: self.graphs,
            start: &start,
        }]);
        let partition = posterior.likeliest_blocks().remove(0);
        let chances = posterior.beliefs[0].chances_of(&partition.labels);
        let misplaced = 1.0 - chances.iter().sum::<f64>() / chances.len() as f64;
        Candidate { log_evidence: posterior.log_evidence(), partition, misplaced }
    }
}
