//! Merges blocks that only noise has set apart.
//!
//! A clustering into too many blocks splits them along their noise, and EM can hold on to that split. Its nodes
//! then seem sure of blocks that do not exist, and their pairs get unlike probabilities. So blocks must show
//! more evidence apart than together. Each such test is a fit of its own, so only a few mergers are tested:
//!
//! | merger | catches |
//! | --- | --- |
//! | [`single_block`] | a graph with no blocks, which is spared a long chain of tests |
//! | [`first_promising_stage`] | many spurious blocks at once, where no single merger would gain |
//! | [`most_overlapping_blocks`] | the halves of a split, between which nodes waver |
//! | [`tiny_block_with_nearest`] | a few nodes that chance has joined, and that are sure of their block |

use faer::Mat;

use super::model::{BlockModel, Counts};
use super::{Observed, Posterior, Ties};
use crate::blocks::partition::{Partition, distinct_pairs};
use crate::support::ties::argmax;

/// Blocks stay apart only if that leads by this much in log-evidence. Noise alone can give a lead of about one.
const LEAST_EVIDENCE: f64 = 2.0;

/// Two blocks are tested if they share this part of the smaller one's nodes. The halves of a split share up
/// to a half. Real blocks share less than this until they are near the threshold of detectability.
const SUSPECT_OVERLAP: f64 = 0.08;

/// The smallest block is tested if it has less than this share of the mean size. A real one passes the test,
/// so the share only spares a fit where the blocks are of like sizes.
const TINY_SHARE: f64 = 0.25;

/// A graph that is allowed fewer rounds than this is too large for the tests.
const FEWEST_ROUNDS: usize = 20;

/// A way to make fewer blocks out of some.
#[derive(Clone)]
struct Merger {
    /// For each of the old blocks, the new one that it is part of.
    groups: Vec<usize>,
}

impl Merger {
    /// The merger that leaves each of so many `blocks` as it is.
    fn none(blocks: usize) -> Self {
        Self { groups: (0..blocks).collect() }
    }

    /// The merger of two of so many `blocks`. The earlier one keeps its number.
    fn of_pair(blocks: usize, a: usize, b: usize) -> Self {
        let (kept, dropped) = (a.min(b), a.max(b));
        let renumbered = |c: usize| if c == dropped { kept } else { c - usize::from(c > dropped) };
        Self { groups: (0..blocks).map(renumbered).collect() }
    }

    /// This merger, and then the `next`.
    fn then(&self, next: &Self) -> Self {
        Self { groups: self.groups.iter().map(|&group| next.groups[group]).collect() }
    }

    /// The number of blocks that it leaves.
    fn blocks(&self) -> usize {
        self.groups.iter().max().map_or(0, |last| last + 1)
    }
}

/// The posterior of what was `observed`, once the blocks of the `learnt` one are merged as far as the
/// evidence says. It still has all the blocks, but those that were merged are alike.
pub(super) fn without_spurious_blocks(observed: &[Observed], learnt: Posterior) -> Posterior {
    if learnt.is_cut_short || learnt.rounds_allowed < FEWEST_ROUNDS {
        return learnt;
    }
    let blocks = learnt.model.blocks();
    let mut so_far = Merger::none(blocks);
    let mut best = learnt;
    'merging: while best.model.blocks() > 1 {
        let needed = best.log_evidence() - LEAST_EVIDENCE;
        for merger in mergers_to_test(&best, needed) {
            let merged = learn_merged(observed, &best, &merger);
            if merged.log_evidence() > needed {
                so_far = so_far.then(&merger);
                best = merged;
                continue 'merging;
            }
        }
        break;
    }
    if best.model.blocks() == blocks {
        return best;
    }
    let model = best.model.split(&so_far.groups);
    drop(best);
    Posterior::given(observed, model)
}

/// The mergers of the blocks of `posterior` that may reach the log-evidence that is `needed`. It must have
/// at least two blocks.
fn mergers_to_test(posterior: &Posterior, needed: f64) -> impl Iterator<Item = Merger> + use<> {
    let counts = Counts::sum(&posterior.counts);
    let mergers = [
        single_block(&counts, needed),
        first_promising_stage(&counts, needed),
        most_overlapping_blocks(posterior, &counts.nodes),
        tiny_block_with_nearest(&posterior.model, &counts.nodes),
    ];
    mergers.into_iter().flatten()
}

/// The posterior that is learnt anew from the likeliest blocks of `posterior`, after a `merger`.
fn learn_merged(observed: &[Observed], posterior: &Posterior, merger: &Merger) -> Posterior {
    let merged = |Partition { labels, .. }| Partition {
        labels: labels.into_iter().map(|a: usize| merger.groups[a]).collect(),
        blocks: merger.blocks(),
    };
    // Empty blocks stay empty here. A node that was put into one would seed a spurious block.
    let likeliest = posterior.beliefs.iter().map(|own| own.likeliest_blocks(Ties::ToTheStart));
    let starts: Vec<Partition> = likeliest.map(merged).collect();
    let restarted: Vec<Observed> =
        observed.iter().zip(&starts).map(|(own, start)| Observed { start, ..*own }).collect();
    Posterior::learn_every_block(&restarted)
}

/// Joins the two nearest blocks again and again, and returns the first stage whose `counts` alone promise the
/// log-evidence that is `needed`. A later one may promise more, but could lose faint blocks for good.
fn first_promising_stage(counts: &Counts, needed: f64) -> Option<Merger> {
    let mut stage = Merger::none(counts.nodes.len());
    let mut sizes = counts.nodes.clone();
    let mut model = BlockModel::fit(counts);
    while stage.blocks() > 1 {
        let pairs: Vec<_> = distinct_pairs(stage.blocks()).collect();
        let (a, b) = pairs[argmax(pairs.iter().map(|&(a, b)| -ward_cost(&model, &sizes, a, b)))];
        stage = stage.then(&Merger::of_pair(stage.blocks(), a, b));
        let merged = counts.merged(&stage.groups, stage.blocks());
        model = BlockModel::fit(&merged);
        if model.promised_log_evidence(&merged) > needed {
            return Some(stage);
        }
        sizes = merged.nodes;
    }
    None
}

/// The merger of all blocks, if their `counts` promise the log-evidence that is `needed`.
fn single_block(counts: &Counts, needed: f64) -> Option<Merger> {
    let merger = Merger { groups: vec![0; counts.nodes.len()] };
    let merged = counts.merged(&merger.groups, 1);
    (BlockModel::fit(&merged).promised_log_evidence(&merged) > needed).then_some(merger)
}

/// How much the squared error of the `model` grows if blocks `a` and `b` get the same probabilities, as in
/// Ward's clustering. The blocks have these `sizes`.
fn ward_cost(model: &BlockModel, sizes: &[f64], a: usize, b: usize) -> f64 {
    let rows = model.probabilities.col_as_slice(a).iter().zip(model.probabilities.col_as_slice(b));
    let distance: f64 = rows.zip(sizes).map(|((p, q), size)| size * (p - q).powi(2)).sum();
    distance * sizes[a] * sizes[b] / (sizes[a] + sizes[b]).max(f64::MIN_POSITIVE)
}

/// The merger of the two blocks that overlap most, if that is suspect. Their overlap is the sum over the
/// nodes of the product of their two chances, as a share of the smaller of their `sizes`.
fn most_overlapping_blocks(posterior: &Posterior, sizes: &[f64]) -> Option<Merger> {
    let blocks = sizes.len();
    let mut shared = Mat::<f64>::zeros(blocks, blocks);
    posterior.beliefs.iter().for_each(|own| shared += own.products_of_chances());
    let overlap =
        |a: usize, b: usize| shared[(a, b)] / sizes[a].min(sizes[b]).max(f64::MIN_POSITIVE);
    let pairs: Vec<_> = distinct_pairs(blocks).collect();
    let (a, b) = pairs[argmax(pairs.iter().map(|&(a, b)| overlap(a, b)))];
    (overlap(a, b) > SUSPECT_OVERLAP).then(|| Merger::of_pair(blocks, a, b))
}

/// The merger of the smallest block, if it is tiny, with the one whose probabilities are nearest to its own.
fn tiny_block_with_nearest(model: &BlockModel, sizes: &[f64]) -> Option<Merger> {
    let blocks = sizes.len();
    let tiny = argmax(sizes.iter().map(|size| -size));
    let others: Vec<usize> = (0..blocks).filter(|&a| a != tiny).collect();
    let nearest = others[argmax(others.iter().map(|&a| -ward_cost(model, sizes, a, tiny)))];
    let mean_size = sizes.iter().sum::<f64>() / blocks as f64;
    (sizes[tiny] < TINY_SHARE * mean_size).then(|| Merger::of_pair(blocks, tiny, nearest))
}
