//! The matrices that the Soules search runs on.

use std::ops::Range;

use faer::Mat;

use crate::Graph;

/// A symmetric matrix A whose rows are in a fixed order, with a first Soules vector x.
pub(crate) trait Ordered {
    /// The first Soules vector, of any length.
    fn first(&self) -> &[f64];

    /// A_ii.
    fn diagonal(&self, i: usize) -> f64;

    /// For each i, the sums of A_ij x_j over the j of its own interval that come before it and
    /// after it. The `intervals` are disjoint; rows outside them get zeros.
    fn side_sums(&self, intervals: &[Range<usize>]) -> Vec<[f64; 2]>;
}

/// The sum of some graphs, each with its own order of the nodes. It is never formed.
pub(crate) struct OrderedGraphs<'a> {
    /// Each graph, and each of its nodes' position.
    pub(crate) parts: Vec<(&'a Graph, Vec<u32>)>,
    pub(crate) first: Vec<f64>,
}

/// One row during a pass over the edges.
#[derive(Clone, Copy, Default)]
struct Row {
    position: u32,
    start: u32,
    length: u32,
    /// Before, after, and outside the interval. Indexing avoids an unpredictable branch.
    sums: [f64; 3],
}

impl Row {
    #[inline(always)]
    fn add(&mut self, position: u32, value: f64) {
        let inside = position.wrapping_sub(self.start) < self.length;
        let side = usize::from(position > self.position);
        self.sums[std::hint::select_unpredictable(inside, side, 2)] += value;
    }
}

impl Ordered for OrderedGraphs<'_> {
    fn first(&self) -> &[f64] {
        &self.first
    }

    fn diagonal(&self, _: usize) -> f64 {
        0.0
    }

    fn side_sums(&self, intervals: &[Range<usize>]) -> Vec<[f64; 2]> {
        let mut bounds = vec![(0, 0); self.first.len()];
        for interval in intervals {
            bounds[interval.clone()].fill((interval.start as u32, interval.len() as u32));
        }
        let constant = self.first.iter().all(|&x| x == 1.0);
        let mut sums = vec![[0.0; 2]; self.first.len()];
        for (graph, positions) in &self.parts {
            let row = |&position: &u32| {
                let (start, length) = bounds[position as usize];
                Row { position, start, length, ..Row::default() }
            };
            let mut rows: Vec<Row> = positions.iter().map(row).collect();
            if constant {
                graph.fold_neighbours(&mut rows, |row, j, weight| row.add(positions[j], weight));
            } else {
                graph.fold_neighbours(&mut rows, |row, j, weight| {
                    row.add(positions[j], weight * self.first[positions[j] as usize]);
                });
            }
            for row in rows {
                let total = &mut sums[row.position as usize];
                *total = [total[0] + row.sums[0], total[1] + row.sums[1]];
            }
        }
        sums
    }
}

/// A small dense matrix with one row for each block. Searching it is searching the block-constant
/// graph with cuts allowed only between blocks.
pub(crate) struct OrderedBlocks<'a> {
    pub(crate) matrix: &'a Mat<f64>,
    pub(crate) first: &'a [f64],
}

impl Ordered for OrderedBlocks<'_> {
    fn first(&self) -> &[f64] {
        self.first
    }

    fn diagonal(&self, i: usize) -> f64 {
        self.matrix[(i, i)]
    }

    fn side_sums(&self, intervals: &[Range<usize>]) -> Vec<[f64; 2]> {
        let mut sums = vec![[0.0; 2]; self.first.len()];
        for interval in intervals {
            for i in interval.clone() {
                let sum =
                    |side: Range<usize>| side.map(|j| self.matrix[(j, i)] * self.first[j]).sum();
                sums[i] = [sum(interval.start..i), sum(i + 1..interval.end)];
            }
        }
        sums
    }
}
