//! Aligns the nodes of two block graphs whose order of nodes means nothing.
//!
//! The distance between two such graphs depends only on their *coupling*: the number of nodes that are in each
//! block of the one and each block of the other. Finding the best is a quadratic problem, as in the
//! Gromov-Wasserstein distance. We descend by exchanges from several starts, so the result may be a local optimum.

use faer::Mat;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::BlockGraph;
use crate::blocks::partition::{Partition, distinct_pairs};
use crate::support::ties::{argmax, exceeds};

/// Blocks that only their neighbours tell apart, as in a chain, need starts that the inner weights do not give.
const RANDOM_STARTS: usize = 30;

/// A descent takes about M⁴ operations, so above this the random starts would slow a fit.
const MOST_BLOCKS_FOR_RANDOM_STARTS: usize = 24;

/// The graph `movable`, with its nodes in the order that brings it nearest to `fixed`. Both must have the same size.
pub(crate) fn aligned_to(movable: &BlockGraph, fixed: &BlockGraph) -> BlockGraph {
    let mut couplings =
        vec![Coupling::in_present_order(fixed, movable), Coupling::by_inner_weight(fixed, movable)];
    if fixed.weights().len() <= MOST_BLOCKS_FOR_RANDOM_STARTS {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        couplings.extend((0..RANDOM_STARTS).map(|_| Coupling::at_random(fixed, movable, &mut rng)));
    }
    couplings.iter_mut().for_each(Coupling::improve);
    couplings[argmax(couplings.iter().map(Coupling::inner_product))].moved_graph()
}

/// How the blocks of a fixed graph share their nodes with those of a movable one.
struct Coupling<'a> {
    fixed: &'a BlockGraph,
    movable: &'a BlockGraph,
    /// The shared nodes, with a row for each block of `fixed` and a column for each of `movable`.
    nodes: Mat<f64>,
}

/// A place in a [`Coupling`].
#[derive(Clone, Copy)]
struct Cell {
    row: usize,
    column: usize,
}

/// So many `nodes` of the `first` cell swap their column with as many of the `second`.
struct Exchange {
    first: Cell,
    second: Cell,
    nodes: f64,
    /// What it adds to the inner product of the two graphs.
    gain: f64,
}

impl<'a> Coupling<'a> {
    /// The coupling of the graphs as they are.
    fn in_present_order(fixed: &'a BlockGraph, movable: &'a BlockGraph) -> Self {
        Self::of_labels(fixed, fixed.labels(), movable, movable.labels())
    }

    /// The coupling if both graphs list their blocks by the weight inside them.
    fn by_inner_weight(fixed: &'a BlockGraph, movable: &'a BlockGraph) -> Self {
        Self::of_labels(fixed, &sorted_labels(fixed), movable, &sorted_labels(movable))
    }

    /// The coupling if the movable graph lists its blocks in a random order.
    fn at_random(fixed: &'a BlockGraph, movable: &'a BlockGraph, rng: &mut ChaCha8Rng) -> Self {
        let mut places: Vec<usize> = (0..movable.weights().len()).collect();
        places.shuffle(rng);
        let mut columns = movable.labels().to_vec();
        columns.sort_by_key(|&block| places[block]);
        Self::of_labels(fixed, &sorted_labels(fixed), movable, &columns)
    }

    /// The coupling in which node i is in the blocks `rows[i]` and `columns[i]`.
    fn of_labels(
        fixed: &'a BlockGraph,
        rows: &[usize],
        movable: &'a BlockGraph,
        columns: &[usize],
    ) -> Self {
        let mut nodes = Mat::zeros(fixed.weights().len(), movable.weights().len());
        rows.iter().zip(columns).for_each(|(&row, &column)| nodes[(row, column)] += 1.0);
        Self { fixed, movable, nodes }
    }

    /// The cells that hold nodes.
    fn occupied_cells(&self) -> Vec<Cell> {
        let in_row = |row| (0..self.nodes.ncols()).map(move |column| Cell { row, column });
        (0..self.nodes.nrows()).flat_map(in_row).filter(|&cell| self.nodes_in(cell) > 0.0).collect()
    }

    fn nodes_in(&self, cell: Cell) -> f64 {
        self.nodes[(cell.row, cell.column)]
    }

    /// The product of the two graphs' weights between a node of each of these cells.
    fn product(&self, one: Cell, other: Cell) -> f64 {
        self.fixed.weights()[one.row][other.row] * self.movable.weights()[one.column][other.column]
    }

    /// For a node in each cell, the sum of its [`product`](Self::product) with all the nodes, itself included.
    fn products_with_all(&self) -> Mat<f64> {
        let occupied = self.occupied_cells();
        Mat::from_fn(self.nodes.nrows(), self.nodes.ncols(), |row, column| {
            let cell = Cell { row, column };
            occupied.iter().map(|&other| self.nodes_in(other) * self.product(cell, other)).sum()
        })
    }

    /// The inner product of the two graphs. Their norms are fixed, so the higher it is, the nearer they are.
    fn inner_product(&self) -> f64 {
        let with_all = self.products_with_all();
        let with_others = |cell: Cell| with_all[(cell.row, cell.column)] - self.product(cell, cell);
        self.occupied_cells().into_iter().map(|cell| self.nodes_in(cell) * with_others(cell)).sum()
    }

    /// The exchange that empties one of two cells. `with_all` is [`products_with_all`](Self::products_with_all).
    ///
    /// The inner product is quadratic in the coupling, so moving k nodes gains k × slope + k² × curvature. The slope leaves
    /// out each node's product with itself, as graphs have no loops. Between communities the curvature is positive, and
    /// the largest k is then the best.
    fn exchange(&self, first: Cell, second: Cell, with_all: &Mat<f64>) -> Exchange {
        let nodes = self.nodes_in(first).min(self.nodes_in(second));
        let slope = |row: usize, column: usize| {
            let cell = Cell { row, column };
            2.0 * with_all[(row, column)] - self.product(cell, cell)
        };
        let linear = slope(first.row, second.column) + slope(second.row, first.column)
            - slope(first.row, first.column)
            - slope(second.row, second.column);
        let quadratic = contrast(self.fixed, first.row, second.row)
            * contrast(self.movable, first.column, second.column);
        Exchange { first, second, nodes, gain: nodes * linear + nodes * nodes * quadratic }
    }

    /// Makes the best exchange again and again, until none gains.
    fn improve(&mut self) {
        let scale = self.inner_product();
        while let Some(best) = self.best_exchange().filter(|best| exceeds(best.gain, 0.0, scale)) {
            self.apply(&best);
        }
    }

    fn apply(&mut self, &Exchange { first, second, nodes, .. }: &Exchange) {
        for (from, to) in [(first, second), (second, first)] {
            self.nodes[(from.row, from.column)] -= nodes;
            self.nodes[(from.row, to.column)] += nodes;
        }
    }

    /// The exchange that gains most, unless no two cells differ in both their row and their column.
    fn best_exchange(&self) -> Option<Exchange> {
        let cells = self.occupied_cells();
        let with_all = self.products_with_all();
        let exchanges: Vec<Exchange> = distinct_pairs(cells.len())
            .filter(|&(i, j)| cells[i].row != cells[j].row && cells[i].column != cells[j].column)
            .map(|(i, j)| self.exchange(cells[i], cells[j], &with_all))
            .collect();
        let best = argmax(exchanges.iter().map(|exchange| exchange.gain));
        exchanges.into_iter().nth(best)
    }

    /// The movable graph with its nodes in an order that gives this coupling.
    fn moved_graph(&self) -> BlockGraph {
        let mut columns_of_row = vec![Vec::new(); self.nodes.nrows()];
        for cell in self.occupied_cells() {
            let copies = std::iter::repeat_n(cell.column, self.nodes_in(cell) as usize);
            columns_of_row[cell.row].extend(copies);
        }
        let labels = self.fixed.labels().iter().filter_map(|&row| columns_of_row[row].pop());
        let blocks = self.nodes.ncols();
        let weights = Mat::from_fn(blocks, blocks, |a, b| self.movable.weights()[a][b]);
        BlockGraph::from_lower(Partition { labels: labels.collect(), blocks }, &weights)
    }
}

/// The labels of a `graph`, sorted by the weight inside their block.
fn sorted_labels(graph: &BlockGraph) -> Vec<usize> {
    let weights = graph.weights();
    let mut labels = graph.labels().to_vec();
    labels.sort_by(|&a, &b| weights[a][a].total_cmp(&weights[b][b]).then(a.cmp(&b)));
    labels
}

/// How much heavier blocks `a` and `b` of a `graph` are inside than between them, for both together.
fn contrast(graph: &BlockGraph, a: usize, b: usize) -> f64 {
    let weights = graph.weights();
    weights[a][a] + weights[b][b] - 2.0 * weights[a][b]
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// A graph of these `communities`, each cut at random into two blocks, and all blocks in a random order.
    fn cut_at_random(communities: &[(usize, f64)], rng: &mut ChaCha8Rng) -> BlockGraph {
        let mut blocks = Vec::new();
        for (community, &(size, _)) in communities.iter().enumerate() {
            let part = rng.random_range(1..size);
            blocks.extend([(community, part), (community, size - part)]);
        }
        blocks.shuffle(rng);
        let sizes: Vec<usize> = blocks.iter().map(|&(_, size)| size).collect();
        let weights = Mat::from_fn(sizes.len(), sizes.len(), |a, b| {
            if blocks[a].0 == blocks[b].0 { communities[blocks[a].0].1 } else { 0.05 }
        });
        BlockGraph::from_lower(Partition::contiguous(&sizes), &weights)
    }

    #[test]
    fn one_graph_in_two_sets_of_blocks_is_aligned_exactly() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..50 {
            let communities = [(75, 0.38), (18, 0.59), (31, 0.5)];
            let [fixed, movable] = [(); 2].map(|()| cut_at_random(&communities, &mut rng));
            let moved = aligned_to(&movable, &fixed);
            assert_eq!(moved.sizes(), movable.sizes());
            let weight = |graph: &BlockGraph, i: usize, j: usize| {
                graph.weights()[graph.labels()[i]][graph.labels()[j]]
            };
            assert!(distinct_pairs(124).all(|(i, j)| weight(&moved, i, j) == weight(&fixed, i, j)));
        }
    }

    #[test]
    fn an_exchange_gains_what_it_says() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let fixed = cut_at_random(&[(20, 0.3), (12, 0.6)], &mut rng);
        let movable = cut_at_random(&[(9, 0.5), (13, 0.5), (10, 0.2)], &mut rng);
        let mut coupling = Coupling::in_present_order(&fixed, &movable);
        let before = coupling.inner_product();
        let exchange = coupling.best_exchange().unwrap();
        coupling.apply(&exchange);
        let moved = coupling.moved_graph();
        let product = |(i, j): (usize, usize)| {
            let [one, other] = [&fixed, &moved].map(|g| g.weights()[g.labels()[i]][g.labels()[j]]);
            2.0 * one * other
        };
        let dense: f64 = distinct_pairs(32).map(product).sum();
        assert!((before + exchange.gain - dense).abs() < 1e-9);
    }
}
