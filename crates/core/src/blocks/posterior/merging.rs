//! Merges blocks that only noise has set apart.
//!
//! A clustering into too many blocks splits them along their noise, and EM can hold on to that split. Its nodes
//! then seem sure of blocks that do not exist, and their pairs get unlike probabilities. So blocks must show
//! more evidence apart than together. Each such test is a fit of its own, so only a few mergers are tested:
//!
//! | merger | catches |
//! | --- | --- |
//! | [`stages_to_test`] | many spurious blocks at once, where no single merger would gain |
//! | [`merger_of_most_overlapping`] | the halves of a split, between which nodes waver |
//! | [`tiny_block_with_nearest`] | a few nodes that chance has joined, and that are sure of their block |

use faer::Mat;

use super::model::{BlockModel, Counts};
use super::{Observed, Posterior, Ties};
use crate::blocks::partition::{Partition, distinct_pairs};
use crate::blocks::pooled::match_blocks_again;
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

/// Whether the blocks of several graphs are matched again after each merger. With too many blocks, each graph
/// splits a different true block, so a part of one true block may have been matched with another true block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rematching {
    Allowed,
    Forbidden,
}

/// A way to make fewer blocks out of some.
#[derive(Clone)]
pub(super) struct Merger {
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

    /// Spreads the nodes of the `merged` blocks over the parts of each. Those parts are alike, so any will do.
    /// A node keeps its number from `start` if that is one of them, and other nodes are dealt out in turn.
    fn spread_over_parts(&self, merged: &Partition, start: &Partition) -> Partition {
        let parts = Partition { labels: self.groups.clone(), blocks: self.blocks() }.members();
        let mut spread = start.clone();
        for (node, &group) in merged.labels.iter().enumerate() {
            if self.groups[start.labels[node]] != group {
                spread.labels[node] = parts[group][node % parts[group].len()];
            }
        }
        spread
    }

    /// The number of blocks that it leaves.
    fn blocks(&self) -> usize {
        self.groups.iter().max().map_or(0, |last| last + 1)
    }
}

/// The posterior of what was `observed`, once the blocks of the `learnt` one are merged as far as the
/// evidence says. It still has all the blocks, but those that were merged are alike.
pub(super) fn without_spurious_blocks(
    observed: &[Observed],
    learnt: Posterior,
    rematching: Rematching,
) -> Posterior {
    if learnt.is_cut_short || learnt.rounds_allowed < FEWEST_ROUNDS {
        return learnt;
    }
    let blocks = learnt.model.blocks();
    let mut so_far = Merger::none(blocks);
    let mut best = learnt;
    'merging: while best.model.blocks() > 1 {
        let needed = best.log_evidence() - LEAST_EVIDENCE;
        for merger in mergers_to_test(&best, needed) {
            let merged = learn_merged(observed, &best, &merger, rematching);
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
    if rematching == Rematching::Forbidden {
        // The original blocks still fit the model. The old messages are freed before new ones are made.
        drop(best);
        return Posterior::given(observed, model);
    }
    // Start from the blocks that were matched again, as the original ones still carry the old matching.
    let starts: Vec<Partition> = (best.beliefs.into_iter())
        .zip(observed)
        .map(|(beliefs, own)| {
            so_far.spread_over_parts(&beliefs.likeliest_blocks(Ties::ToTheStart), own.start)
        })
        .collect();
    Posterior::given(&restarted(observed, &starts), model)
}

/// What was `observed`, with other blocks to start from.
fn restarted<'a>(observed: &[Observed<'a>], starts: &'a [Partition]) -> Vec<Observed<'a>> {
    observed.iter().zip(starts).map(|(own, start)| Observed { start, ..*own }).collect()
}

/// The mergers of the blocks of `posterior` that are worth testing for the log-evidence that is `needed`.
/// It must have at least two blocks.
fn mergers_to_test(posterior: &Posterior, needed: f64) -> impl Iterator<Item = Merger> + use<> {
    let counts = Counts::sum(&posterior.counts);
    let each_alone: Vec<Vec<usize>> = (0..posterior.model.blocks()).map(|a| vec![a]).collect();
    let pairs = [
        merger_of_most_overlapping(posterior, &each_alone),
        tiny_block_with_nearest(&posterior.model, &counts.nodes),
    ];
    stages_to_test(&counts, needed).into_iter().chain(pairs.into_iter().flatten())
}

/// The posterior that is learnt anew from the likeliest blocks of `posterior`, after a `merger`.
fn learn_merged(
    observed: &[Observed],
    posterior: &Posterior,
    merger: &Merger,
    rematching: Rematching,
) -> Posterior {
    let merged = |Partition { labels, .. }| Partition {
        labels: labels.into_iter().map(|a: usize| merger.groups[a]).collect(),
        blocks: merger.blocks(),
    };
    // Empty blocks stay empty here. A node that was put into one would seed a spurious block.
    let likeliest = posterior.beliefs.iter().map(|own| own.likeliest_blocks(Ties::ToTheStart));
    let mut starts: Vec<Partition> = likeliest.map(merged).collect();
    if rematching == Rematching::Allowed {
        let graphs: Vec<_> = observed.iter().map(|own| own.mean).collect();
        match_blocks_again(&graphs, &mut starts);
    }
    Posterior::learn_every_block(&restarted(observed, &starts))
}

/// A stage of Ward's clustering of the blocks: one level of its dendrogram.
struct Stage {
    merger: Merger,
    /// A lower bound on its log-evidence, from the merged counts alone.
    evidence_bound: f64,
}

/// Joins the two nearest blocks of `counts` again and again, until one is left.
fn ward_stages(counts: &Counts) -> Vec<Stage> {
    let mut stages = Vec::new();
    let mut merger = Merger::none(counts.nodes.len());
    let mut sizes = counts.nodes.clone();
    let mut model = BlockModel::fit(counts);
    while merger.blocks() > 1 {
        let pairs: Vec<_> = distinct_pairs(merger.blocks()).collect();
        let (a, b) = pairs[argmax(pairs.iter().map(|&(a, b)| -ward_cost(&model, &sizes, a, b)))];
        merger = merger.then(&Merger::of_pair(merger.blocks(), a, b));
        let merged = counts.merged(&merger.groups, merger.blocks());
        model = BlockModel::fit(&merged);
        stages.push(Stage {
            merger: merger.clone(),
            evidence_bound: model.log_evidence_bound(&merged),
        });
        sizes = merged.nodes;
    }
    stages
}

/// The stages of Ward's clustering to test for the log-evidence that is `needed`, in turn.
///
/// As a rule only one is tested: the first whose bound is high enough. A later one could lose faint blocks for good.
/// If even the single block's bound is high enough, the blocks are mostly noise. Then two stages are tested: the best
/// earlier one, however low its bound, as it may hold the few real blocks; and after it the single block.
fn stages_to_test(counts: &Counts, needed: f64) -> Vec<Merger> {
    let stages = ward_stages(counts);
    let to_test = match &stages[..] {
        [earlier @ .., single] if single.evidence_bound > needed => {
            [earlier.get(argmax(earlier.iter().map(|stage| stage.evidence_bound))), Some(single)]
        }
        _ => [stages.iter().find(|stage| stage.evidence_bound > needed), None],
    };
    to_test.into_iter().flatten().map(|stage| stage.merger.clone()).collect()
}

/// How much the squared error of the `model` grows if blocks `a` and `b` get the same probabilities, as in
/// Ward's clustering. The blocks have these `sizes`.
fn ward_cost(model: &BlockModel, sizes: &[f64], a: usize, b: usize) -> f64 {
    let rows = model.probabilities.col_as_slice(a).iter().zip(model.probabilities.col_as_slice(b));
    let distance: f64 = rows.zip(sizes).map(|((p, q), size)| size * (p - q).powi(2)).sum();
    distance * sizes[a] * sizes[b] / (sizes[a] + sizes[b]).max(f64::MIN_POSITIVE)
}

/// The merger of the two `groups` of blocks that overlap most, if that is by over [`SUSPECT_OVERLAP`].
pub(super) fn merger_of_most_overlapping(
    posterior: &Posterior,
    groups: &[Vec<usize>],
) -> Option<Merger> {
    let sizes = Counts::sum(&posterior.counts).nodes;
    let mut products = Mat::<f64>::zeros(sizes.len(), sizes.len());
    posterior.beliefs.iter().for_each(|own| products += own.products_of_chances());
    let pairs: Vec<_> = distinct_pairs(groups.len()).collect();
    let overlaps: Vec<f64> =
        pairs.iter().map(|&(a, b)| overlap(&groups[a], &groups[b], &products, &sizes)).collect();
    let most = argmax(overlaps.iter().copied());
    let &(a, b) = pairs.get(most)?;
    (overlaps[most] > SUSPECT_OVERLAP).then(|| Merger::of_pair(groups.len(), a, b))
}

/// The nodes that two groups of blocks share, as a part of the smaller group's. For each two blocks, `products`
/// has the sum over the nodes of the product of their two chances.
fn overlap(first: &[usize], second: &[usize], products: &Mat<f64>, sizes: &[f64]) -> f64 {
    let shared: f64 =
        first.iter().map(|&a| second.iter().map(|&b| products[(a, b)]).sum::<f64>()).sum();
    let size = |group: &[usize]| group.iter().map(|&a| sizes[a]).sum::<f64>();
    shared / size(first).min(size(second)).max(f64::MIN_POSITIVE)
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
