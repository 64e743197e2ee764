//! Matching the blocks of graphs whose nodes do not correspond.
//!
//! Each graph's blocks are assigned to those of a template, the template becomes their mean, and
//! so on until nothing changes. The cost involves pairs of blocks, so it is a quadratic assignment:
//! we descend by swaps from a few good starts, and search more widely where the result costs more
//! than noise explains.

use faer::Mat;
use pathfinding::prelude::{Matrix, kuhn_munkres_min};
use rayon::prelude::*;

use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::support::ties::{ROUNDING, argmax_at_scale, exceeds};
use crate::{Graph, Warning};

const MAX_ROUNDS: usize = 20;

/// Up to this many blocks, every block is tried as the anchor of a greedy start.
const MAX_ANCHORED: usize = 32;

/// Pair costs that one beam search may add up.
const BEAM_WORK: usize = 20_000_000;

/// Costs are squares of differences of order 1, so one that is 0 but for rounding is far below this.
const COST_SCALE: f64 = 1e-3;

/// A cost as a whole number, which is the same for costs that only rounding separates.
fn whole(cost: f64) -> i64 {
    (cost / (0.1 * ROUNDING)).round() as i64
}

/// Renumbers each graph's blocks by the parts of the template that they play. Warns if some fit
/// it much worse than noise explains.
pub(super) fn match_blocks(sample: &[&Graph], partitions: &mut [Partition]) -> Option<Warning> {
    let shapes: Vec<Shape> = sample
        .par_iter()
        .zip(&*partitions)
        .map(|(graph, blocks)| Shape::of(graph, blocks))
        .collect();
    let mut template = Shape::mean(&shapes[..1], &[shapes[0].linked_order()]);
    let mut orders = vec![(0..template.shares.len()).collect::<Vec<_>>(); shapes.len()];
    for round in 0..MAX_ROUNDS {
        let next: Vec<_> = (shapes.par_iter().zip(&orders))
            .map(|(shape, current)| Pairing { template: &template, shape }.best_order(current))
            .collect();
        if round > 0 && next == orders {
            break;
        }
        orders = next;
        template = Shape::mean(&shapes, &orders);
    }
    partitions.iter_mut().zip(&orders).for_each(|(partition, order)| partition.reorder(order));
    let is_poor = |(shape, order): &(&Shape, &Vec<usize>)| {
        let cost = Pairing { template: &template, shape }.cost(order);
        cost > 4.0 * shape.noise && cost > 0.1 * template.contrast_between_blocks().max(0.1)
    };
    let graphs = shapes.iter().zip(&orders).filter(is_poor).count();
    (graphs > 0 && orders[0].len() > 3).then_some(Warning::PoorMatch { graphs })
}

/// A block model freed of its size and overall density. Square roots even out the noise.
struct Shape {
    /// The root of each block's share of the nodes.
    shares: Vec<f64>,
    /// The root of each density over the graph's.
    densities: Mat<f64>,
    /// The cost that chance puts between two graphs of one model.
    noise: f64,
}

impl Shape {
    fn of(graph: &Graph, partition: &Partition) -> Self {
        let summary = BlockSummary::of(graph, partition);
        let (blocks, nodes) = (summary.blocks(), summary.nodes());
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

    /// The cost of forgetting which blocks are linked to which.
    fn contrast_between_blocks(&self) -> f64 {
        let blocks = self.shares.len();
        let across = (0..blocks).flat_map(|a| (0..a).map(move |b| (a, b)));
        let moment = |power: i32| -> f64 {
            let term = |(a, b): (usize, usize)| {
                2.0 * (self.shares[a] * self.shares[b]).powi(2) * self.densities[(a, b)].powi(power)
            };
            across.clone().map(term).sum()
        };
        moment(2) - moment(1).powi(2) / moment(0)
    }

    /// The blocks from the first, each next the one most linked to those before it. In a template
    /// in this order, the parts already filled say the most about the next.
    fn linked_order(&self) -> Vec<usize> {
        grow(0, self.shares.len(), |order, next| {
            order.iter().map(|&a| self.densities[(a, next)].powi(2)).sum()
        })
    }

    fn mean(shapes: &[Self], orders: &[Vec<usize>]) -> Self {
        let blocks = orders[0].len();
        let mean = |value: &dyn Fn(&Self, &[usize]) -> f64| {
            let each = shapes.iter().zip(orders).map(|(shape, order)| value(shape, order));
            each.sum::<f64>() / shapes.len() as f64
        };
        Self {
            shares: (0..blocks).map(|a| mean(&|shape, order| shape.shares[order[a]])).collect(),
            densities: Mat::from_fn(blocks, blocks, |a, b| {
                mean(&|shape, order| shape.densities[(order[a], order[b])])
            }),
            noise: 0.0,
        }
    }
}

struct Pairing<'a> {
    template: &'a Shape,
    shape: &'a Shape,
}

impl Pairing<'_> {
    fn blocks(&self) -> usize {
        self.template.shares.len()
    }

    /// The cost of blocks `i` and `j` playing parts `a` and `b`.
    fn pair_cost(&self, (a, i): (usize, usize), (b, j): (usize, usize)) -> f64 {
        let Shape { shares, densities, .. } = self.template;
        let density = shares[a] * shares[b] * (densities[(a, b)] - self.shape.densities[(i, j)]);
        let size = if a == b { shares[a] - self.shape.shares[i] } else { 0.0 };
        density * density + size * size
    }

    /// What block `i` costs in part `a`, alone and beside the other parts that `order` fills.
    fn part_cost(&self, a: usize, i: usize, order: &[usize]) -> f64 {
        let others = order.iter().enumerate().filter(|&(b, _)| b != a);
        let beside: f64 = others.map(|(b, &j)| self.pair_cost((a, i), (b, j))).sum();
        self.pair_cost((a, i), (a, i)) + 2.0 * beside
    }

    fn cost(&self, order: &[usize]) -> f64 {
        let parts = || order.iter().copied().enumerate();
        parts().map(|first| parts().map(|second| self.pair_cost(first, second)).sum::<f64>()).sum()
    }

    fn best_order(&self, current: &[usize]) -> Vec<usize> {
        let mut starts = vec![current.to_vec(), self.by_size_and_density()];
        if self.blocks() <= MAX_ANCHORED {
            starts.extend((0..self.blocks()).map(|anchor| self.grown_from(anchor)));
        }
        for order in &mut starts {
            while self.improve_by_swaps(order) {}
        }
        let best = starts
            .swap_remove(argmax_at_scale(starts.iter().map(|order| -self.cost(order)), COST_SCALE));
        let cost = self.cost(&best);
        if self.blocks() <= 3 || cost < 1.5 * self.shape.noise {
            return best;
        }
        self.by_beam(cost * (1.0 - 1e-9)).map_or(best, |mut order| {
            while self.improve_by_swaps(&mut order) {}
            order
        })
    }

    /// Fills the parts in turn, keeping many of the cheapest beginnings: among alike blocks, a
    /// wrong one shows only when a cycle of links fails to close. `None` unless it beats `bound`.
    fn by_beam(&self, bound: f64) -> Option<Vec<usize>> {
        let blocks = self.blocks();
        let width = (6 * BEAM_WORK / blocks.pow(3)).min(4_000);
        let mut beam = vec![(0.0, Vec::new())];
        for part in 0..blocks {
            let mut longer: Vec<(f64, usize, usize)> = Vec::new();
            for (k, (cost, order)) in beam.iter().enumerate() {
                let free = (0..blocks).filter(|block| !order.contains(block));
                longer.extend(free.map(|next| (cost + self.part_cost(part, next, order), k, next)));
            }
            longer.retain(|candidate| candidate.0 < bound);
            longer.sort_by_key(|&(cost, ..)| whole(cost));
            let extended =
                |&(cost, k, next): &(f64, usize, usize)| (cost, [&beam[k].1[..], &[next]].concat());
            beam = longer.iter().take(width).map(extended).collect();
        }
        beam.into_iter().next().map(|best| best.1)
    }

    /// The Hungarian method on what each block shows by itself.
    fn by_size_and_density(&self) -> Vec<usize> {
        let costs = Matrix::from_fn(self.blocks(), self.blocks(), |(a, i)| {
            whole(self.pair_cost((a, i), (a, i)))
        });
        kuhn_munkres_min(&costs).1
    }

    /// Fills the parts in turn, for blocks that only their neighbours tell apart.
    fn grown_from(&self, anchor: usize) -> Vec<usize> {
        grow(anchor, self.blocks(), |order, next| -self.part_cost(order.len(), next, order))
    }

    fn improve_by_swaps(&self, order: &mut [usize]) -> bool {
        let mut improved = false;
        for (a, b) in (0..order.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            // The pair (a, b) is counted twice, but costs the same either way round.
            let cost = |o: &[usize]| self.part_cost(a, o[a], o) + self.part_cost(b, o[b], o);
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
fn grow(first: usize, blocks: usize, merit: impl Fn(&[usize], usize) -> f64) -> Vec<usize> {
    let mut order = vec![first];
    let mut free: Vec<usize> = (0..blocks).filter(|&block| block != first).collect();
    while !free.is_empty() {
        let best = argmax_at_scale(free.iter().map(|&next| merit(&order, next)), COST_SCALE);
        order.push(free.remove(best));
    }
    order
}
