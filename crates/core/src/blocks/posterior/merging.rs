//! Merges blocks that only noise has set apart.
//!
//! A clustering into too many blocks splits one along its noise, and EM can hold on to that split. Its nodes then
//! seem sure of blocks that do not exist, and their pairs get unlike probabilities. So two blocks between
//! which many nodes waver must show more evidence apart than together.

use faer::Mat;

use super::model::Counts;
use super::{Observed, Posterior};
use crate::blocks::partition::{Partition, distinct_pairs};
use crate::support::ties::argmax;

/// Blocks stay apart only if that leads by this much in log-evidence. Noise alone can give a lead of about one.
const LEAST_EVIDENCE: f64 = 2.0;

/// Two blocks are put to that test if they share this part of the smaller one's nodes. The halves of a split
/// share up to a half. Real blocks share less than this until they are near the threshold of detectability.
const SUSPECT_OVERLAP: f64 = 0.08;

/// So is a block with less than this share of the mean size. A few nodes that chance has joined can be sure of
/// their block, and so overlap with none.
const TINY_SHARE: f64 = 0.25;

/// Each test is a fit of its own. A graph that is allowed fewer rounds than this is too large for them.
const FEWEST_ROUNDS: usize = 20;

/// The posterior of what was `observed`, once the blocks of the `learnt` one are merged as far as the
/// evidence says. It still has all the blocks, but those that were merged are alike.
pub(super) fn without_spurious_blocks(observed: &[Observed], learnt: Posterior) -> Posterior {
    let blocks = learnt.model.blocks();
    if learnt.is_cut_short || learnt.rounds_allowed < FEWEST_ROUNDS || learnt.overlaps().is_none() {
        return learnt;
    }
    // For each of the blocks at the start, the merged one that it is now part of.
    let mut groups: Vec<usize> = (0..blocks).collect();

    // Where no blocks can be detected, one test spares a long chain of them.
    let mut best = with_blocks_mapped(observed, &learnt, &vec![0; blocks]);
    if is_as_good(&best, &learnt) {
        groups.fill(0);
    } else {
        best = learnt;
    }
    while let Some((map, merged)) = first_good_merger(observed, &best) {
        groups.iter_mut().for_each(|group| *group = map[*group]);
        best = merged;
    }
    if best.model.blocks() == blocks {
        return best;
    }
    let model = best.model.split(&groups);
    drop(best);
    Posterior::given(observed, model)
}

/// The new number of each block, and the posterior, after the first suspect merger that the evidence allows.
fn first_good_merger(
    observed: &[Observed],
    posterior: &Posterior,
) -> Option<(Vec<usize>, Posterior)> {
    let mut suspects =
        posterior.most_overlapping_blocks().into_iter().chain(posterior.tiny_block_and_its_like());
    suspects.find_map(|(later, earlier)| {
        let renumbered = |a: usize| if a == later { earlier } else { a - usize::from(a > later) };
        let map: Vec<usize> = (0..posterior.model.blocks()).map(renumbered).collect();
        let merged = with_blocks_mapped(observed, posterior, &map);
        is_as_good(&merged, posterior).then_some((map, merged))
    })
}

/// Whether the `simpler` posterior is not clearly beaten by the `other`.
fn is_as_good(simpler: &Posterior, other: &Posterior) -> bool {
    other.log_evidence() < simpler.log_evidence() + LEAST_EVIDENCE
}

/// The posterior that is learnt anew from the likeliest blocks of `posterior`, with block a made block `map[a]`.
fn with_blocks_mapped(observed: &[Observed], posterior: &Posterior, map: &[usize]) -> Posterior {
    let blocks = map.iter().max().map_or(1, |last| last + 1);
    let mapped = |Partition { labels, .. }| Partition {
        labels: labels.into_iter().map(|a: usize| map[a]).collect(),
        blocks,
    };
    let starts: Vec<Partition> = posterior.likeliest_blocks().into_iter().map(mapped).collect();
    let restarted: Vec<Observed> =
        observed.iter().zip(&starts).map(|(own, start)| Observed { start, ..*own }).collect();
    Posterior::learn_every_block(&restarted)
}

impl Posterior {
    /// For each two blocks, the sum over the nodes of the product of their two chances, as a share of the
    /// smaller block. `None` if no node is in doubt.
    fn overlaps(&self) -> Option<Mat<f64>> {
        let blocks = self.model.blocks();
        let sizes = Counts::sum(&self.counts).nodes;
        let mut shared = Mat::<f64>::zeros(blocks, blocks);
        self.beliefs.iter().for_each(|own| shared += own.products_of_chances());
        let overlap =
            |a: usize, b: usize| shared[(a, b)] / sizes[a].min(sizes[b]).max(f64::MIN_POSITIVE);
        self.beliefs
            .iter()
            .any(|own| own.in_doubt().len() > 0)
            .then(|| Mat::from_fn(blocks, blocks, overlap))
    }

    /// The two blocks that overlap most, the later one first, if they are suspect.
    fn most_overlapping_blocks(&self) -> Option<(usize, usize)> {
        let overlaps = self.overlaps()?;
        let pairs: Vec<_> = distinct_pairs(self.model.blocks()).collect();
        let most = *pairs.get(argmax(pairs.iter().map(|&pair| overlaps[pair])))?;
        (overlaps[most] > SUSPECT_OVERLAP).then_some(most)
    }

    /// The smallest block, if it is tiny, and the block that is joined to all nodes most as it is. The later
    /// of the two comes first.
    fn tiny_block_and_its_like(&self) -> Option<(usize, usize)> {
        let sizes = Counts::sum(&self.counts).nodes;
        let blocks = 0..sizes.len();
        let tiny = argmax(sizes.iter().map(|size| -size));
        let probabilities = &self.model.probabilities;
        let distance = |a: usize| {
            let term =
                |b: usize| sizes[b] * (probabilities[(a, b)] - probabilities[(tiny, b)]).powi(2);
            if a == tiny { f64::INFINITY } else { blocks.clone().map(term).sum() }
        };
        let like = argmax(blocks.clone().map(|a| -distance(a)));
        let mean_size = sizes.iter().sum::<f64>() / sizes.len() as f64;
        (sizes[tiny] < TINY_SHARE * mean_size).then_some((tiny.max(like), tiny.min(like)))
    }
}
