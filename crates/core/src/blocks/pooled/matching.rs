//! Matching the blocks of graphs whose nodes do not correspond.
//!
//! Each graph's blocks are assigned to those of a template, the template becomes their mean, and
//! so on until nothing changes. The template's blocks are called *roles* here. An *order* gives, for
//! each role in turn, the block of one graph that plays it.
//!
//! The cost of an order involves pairs of blocks, so this is a quadratic assignment problem. We
//! descend by swaps from a few good starts, and search more widely where the result costs more than
//! noise explains. The thresholds against that noise are a matter of judgement.

use faer::Mat;
use pathfinding::prelude::{Matrix, kuhn_munkres_min};
use rayon::prelude::*;

use crate::blocks::partition::{Partition, distinct_pairs};
use crate::blocks::totals::BlockSummary;
use crate::support::ties::{ROUNDING, argmax_at_scale, exceeds};
use crate::{Graph, Warning};

/// The template settles in a few rounds. This limit only ends a cycle.
const MAX_ROUNDS: usize = 20;

/// Up to this many blocks, every block is tried as the anchor of a greedy start.
const MAX_ANCHORED: usize = 32;

/// Up to this many blocks there are at most six orders, and the starts and swaps nearly always find
/// the best. So there is no beam search, and no warning of a poor match.
const FEW_BLOCKS: usize = 3;

/// Pair costs that one beam search may add up.
const BEAM_WORK: usize = 20_000_000;

/// The most beginnings that a beam search keeps, however few the blocks.
const WIDEST_BEAM: usize = 4_000;

/// An order that costs less than this many times the noise is not searched further.
const GOOD_MATCH: f64 = 1.5;

/// A poor match costs more than this many times the noise.
const POOR_MATCH: f64 = 4.0;

/// A poor match also loses more than this share of the template's contrast between blocks, which is
/// taken to be at least [`LEAST_CONTRAST`]. A large graph has so little noise that a harmless
/// difference would otherwise be reported.
const POOR_SHARE_OF_CONTRAST: f64 = 0.1;
const LEAST_CONTRAST: f64 = 0.1;

/// Costs are squares of differences of order 1, so one that is 0 but for rounding is far below this.
const COST_SCALE: f64 = 1e-3;

/// A cost as a whole number, which is the same for costs that only rounding separates.
fn rounded_cost(cost: f64) -> i64 {
    (cost / (0.1 * ROUNDING)).round() as i64
}

/// Renumbers each graph's blocks by the roles that they play in a common template. Warns if some
/// graphs fit it much worse than noise explains.
pub(super) fn match_blocks(sample: &[&Graph], partitions: &mut [Partition]) -> Option<Warning> {
    let patterns = BlockPattern::of_each(sample, partitions);
    let template = BlockPattern::mean(&patterns[..1], &[patterns[0].linked_order()]);
    match_patterns(&patterns, template, partitions)
}

/// Matches blocks that have changed since they were matched. The template starts as the first
/// graph's blocks in their present order, and the others follow it. How well they match is not
/// judged here, but only for the blocks that a fit reports.
pub(crate) fn match_blocks_again(sample: &[&Graph], partitions: &mut [Partition]) {
    let patterns = BlockPattern::of_each(sample, partitions);
    let template = BlockPattern::mean(&patterns[..1], &[(0..partitions[0].blocks).collect()]);
    match_patterns(&patterns, template, partitions);
}

/// As [`match_blocks`], for the `patterns` of the `partitions` and from this first `template`.
fn match_patterns(
    patterns: &[BlockPattern],
    mut template: BlockPattern,
    partitions: &mut [Partition],
) -> Option<Warning> {
    let mut orders = vec![(0..template.blocks()).collect::<Vec<_>>(); patterns.len()];
    for round in 0..MAX_ROUNDS {
        let next: Vec<_> = (patterns.par_iter().zip(&orders))
            .map(|(pattern, order)| Assignment { template: &template, pattern }.best_order(order))
            .collect();
        if round > 0 && next == orders {
            break;
        }
        orders = next;
        template = BlockPattern::mean(patterns, &orders);
    }
    partitions.iter_mut().zip(&orders).for_each(|(partition, order)| partition.reorder(order));
    let graphs = (patterns.iter().zip(&orders))
        .filter(|&(pattern, order)| Assignment { template: &template, pattern }.is_poor(order))
        .count();
    (graphs > 0 && template.blocks() > FEW_BLOCKS).then_some(Warning::PoorMatch { graphs })
}

/// A block model freed of its size and overall density. Square roots even out the noise.
struct BlockPattern {
    /// The root of each block's share of the nodes.
    shares: Vec<f64>,
    /// The root of each density over the graph's.
    densities: Mat<f64>,
    /// The cost that chance puts between two graphs of one model. The root of a Poisson count has the
    /// variance 1 / 4, so each of the M² pairs of blocks adds φ / (4 v) for each of the two graphs. Here
    /// v is the graph's volume, and its dispersion φ is about its squared norm over v.
    noise: f64,
}

impl BlockPattern {
    /// The pattern of one graph under its own partition.
    fn new(graph: &Graph, partition: &Partition) -> Self {
        let summary = BlockSummary::new(graph, partition);
        let blocks = summary.blocks();
        let nodes = summary.nodes();
        let overall = summary.totals.sum() / (nodes * nodes);
        Self {
            shares: summary.sizes.iter().map(|&size| (size as f64 / nodes).sqrt()).collect(),
            densities: Mat::from_fn(blocks, blocks, |a, b| {
                (summary.density(a, b) / overall).sqrt()
            }),
            noise: (blocks * blocks) as f64 * graph.squared_norm()
                / graph.total_degree().powi(2)
                / 2.0,
        }
    }

    /// The pattern of each graph.
    fn of_each(sample: &[&Graph], partitions: &[Partition]) -> Vec<Self> {
        let graphs = sample.par_iter().zip(partitions);
        graphs.map(|(graph, partition)| Self::new(graph, partition)).collect()
    }

    fn blocks(&self) -> usize {
        self.shares.len()
    }

    /// The cost of forgetting which blocks are linked to which: the weighted sum of the squared
    /// deviations of the densities between blocks from their mean.
    fn contrast_between_blocks(&self) -> f64 {
        self.moment_between_blocks(2)
            - self.moment_between_blocks(1).powi(2) / self.moment_between_blocks(0)
    }

    /// The sum of a `power` of the densities between distinct blocks, each weighted by its share of
    /// the pairs of nodes.
    fn moment_between_blocks(&self, power: i32) -> f64 {
        let term = |(a, b): (usize, usize)| {
            2.0 * (self.shares[a] * self.shares[b]).powi(2) * self.densities[(a, b)].powi(power)
        };
        distinct_pairs(self.blocks()).map(term).sum()
    }

    /// The blocks from the first, each next the one most linked to those before it. In a template
    /// in this order, the roles already filled say the most about the next.
    fn linked_order(&self) -> Vec<usize> {
        greedy_order(0, self.blocks(), |order, next| {
            order.iter().map(|&a| self.densities[(a, next)].powi(2)).sum()
        })
    }

    /// The entrywise mean of the patterns, each with its blocks in its order.
    fn mean(patterns: &[Self], orders: &[Vec<usize>]) -> Self {
        let blocks = orders[0].len();
        let count = patterns.len() as f64;
        let ordered = || patterns.iter().zip(orders);
        let share = |a: usize| ordered().map(|(one, order)| one.shares[order[a]]).sum::<f64>();
        let density = |a: usize, b: usize| {
            ordered().map(|(one, order)| one.densities[(order[a], order[b])]).sum::<f64>()
        };
        Self {
            shares: (0..blocks).map(|a| share(a) / count).collect(),
            densities: Mat::from_fn(blocks, blocks, |a, b| density(a, b) / count),
            noise: 0.0,
        }
    }
}

/// The problem of assigning one graph's blocks to the roles of the template.
struct Assignment<'a> {
    template: &'a BlockPattern,
    pattern: &'a BlockPattern,
}

/// The beginning of an order, in a beam search.
struct Beginning {
    cost: f64,
    order: Vec<usize>,
}

/// A way to make a [`Beginning`] one block longer.
struct Extension {
    /// The cost with the new block.
    cost: f64,
    /// The place of the beginning in the beam.
    beginning: usize,
    block: usize,
}

impl Assignment<'_> {
    fn blocks(&self) -> usize {
        self.template.blocks()
    }

    /// The cost of blocks `i` and `j` playing roles `a` and `b`: the squared difference from the
    /// template in their density, and for a single block in its size too.
    fn pair_cost(&self, (a, i): (usize, usize), (b, j): (usize, usize)) -> f64 {
        let BlockPattern { shares, densities, .. } = self.template;
        let density = shares[a] * shares[b] * (densities[(a, b)] - self.pattern.densities[(i, j)]);
        let size = if a == b { shares[a] - self.pattern.shares[i] } else { 0.0 };
        density * density + size * size
    }

    /// What block `i` costs in role `a`, alone and beside the other roles that `order` fills.
    fn role_cost(&self, a: usize, i: usize, order: &[usize]) -> f64 {
        let others = order.iter().enumerate().filter(|&(b, _)| b != a);
        let beside: f64 = others.map(|(b, &j)| self.pair_cost((a, i), (b, j))).sum();
        self.pair_cost((a, i), (a, i)) + 2.0 * beside
    }

    /// The cost of a whole order, over all pairs of roles.
    fn cost(&self, order: &[usize]) -> f64 {
        let roles = || order.iter().copied().enumerate();
        roles().map(|first| roles().map(|second| self.pair_cost(first, second)).sum::<f64>()).sum()
    }

    /// Whether `order` leaves the graph far enough from the template to warn of it.
    fn is_poor(&self, order: &[usize]) -> bool {
        let cost = self.cost(order);
        let contrast = self.template.contrast_between_blocks().max(LEAST_CONTRAST);
        cost > POOR_MATCH * self.pattern.noise && cost > POOR_SHARE_OF_CONTRAST * contrast
    }

    /// The cheapest order that is found, from the `current` one and from other starts.
    fn best_order(&self, current: &[usize]) -> Vec<usize> {
        let mut starts = vec![current.to_vec(), self.hungarian_order()];
        if self.blocks() <= MAX_ANCHORED {
            starts.extend((0..self.blocks()).map(|anchor| self.greedy_order_from(anchor)));
        }
        for order in &mut starts {
            while self.improve_by_swaps(order) {}
        }
        let best = starts
            .swap_remove(argmax_at_scale(starts.iter().map(|order| -self.cost(order)), COST_SCALE));
        let cost = self.cost(&best);
        if self.blocks() <= FEW_BLOCKS || cost < GOOD_MATCH * self.pattern.noise {
            return best;
        }
        self.beam_search(cost * (1.0 - ROUNDING)).map_or(best, |mut order| {
            while self.improve_by_swaps(&mut order) {}
            order
        })
    }

    /// Fills the roles in turn, keeping many of the cheapest beginnings: among alike blocks, a
    /// wrong one shows only when a cycle of links fails to close. `None` unless it beats `bound`.
    fn beam_search(&self, bound: f64) -> Option<Vec<usize>> {
        let blocks = self.blocks();
        // Completing one beginning adds up about M³ / 6 pair costs.
        let width = (6 * BEAM_WORK / blocks.pow(3)).min(WIDEST_BEAM);
        let mut beam = vec![Beginning { cost: 0.0, order: Vec::new() }];
        for role in 0..blocks {
            let mut extensions = Vec::new();
            for (beginning, Beginning { cost, order }) in beam.iter().enumerate() {
                for block in (0..blocks).filter(|block| !order.contains(block)) {
                    let cost = cost + self.role_cost(role, block, order);
                    extensions.push(Extension { cost, beginning, block });
                }
            }
            extensions.retain(|extension| extension.cost < bound);
            extensions.sort_by_key(|extension| rounded_cost(extension.cost));
            beam = (extensions.iter().take(width))
                .map(|&Extension { cost, beginning, block }| Beginning {
                    cost,
                    order: [&beam[beginning].order[..], &[block]].concat(),
                })
                .collect();
        }
        beam.into_iter().next().map(|best| best.order)
    }

    /// The best order by what each block shows alone, its size and its inner density, found by the
    /// Hungarian method.
    fn hungarian_order(&self) -> Vec<usize> {
        let costs = Matrix::from_fn(self.blocks(), self.blocks(), |(a, i)| {
            rounded_cost(self.pair_cost((a, i), (a, i)))
        });
        let (_, order) = kuhn_munkres_min(&costs);
        order
    }

    /// Gives the first role to `anchor`, and each later one to the cheapest block that is left. This
    /// suits blocks that only their neighbours tell apart.
    fn greedy_order_from(&self, anchor: usize) -> Vec<usize> {
        greedy_order(anchor, self.blocks(), |order, next| -self.role_cost(order.len(), next, order))
    }

    /// Tries each swap of two blocks once, and keeps those that lower the cost. Says whether any did.
    fn improve_by_swaps(&self, order: &mut [usize]) -> bool {
        let mut improved = false;
        for (a, b) in distinct_pairs(order.len()) {
            // The pair (a, b) is counted twice, but costs the same either way round.
            let cost = |o: &[usize]| self.role_cost(a, o[a], o) + self.role_cost(b, o[b], o);
            let before = cost(order);
            order.swap(a, b);
            if exceeds(before, cost(order), COST_SCALE) {
                improved = true;
            } else {
                order.swap(a, b);
            }
        }
        improved
    }
}

/// An order of the blocks that starts at `first`, and goes on each time with the best by `merit`.
fn greedy_order(first: usize, blocks: usize, merit: impl Fn(&[usize], usize) -> f64) -> Vec<usize> {
    let mut order = vec![first];
    let mut unplaced: Vec<usize> = (0..blocks).filter(|&block| block != first).collect();
    while !unplaced.is_empty() {
        let best = argmax_at_scale(unplaced.iter().map(|&next| merit(&order, next)), COST_SCALE);
        order.push(unplaced.remove(best));
    }
    order
}
