//! A sparse symmetric matrix by rows, renumbered so that coupled rows lie close together.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::operator::{Lanes, SparseEntries, SymmetricOperator};

/// Rows given to one thread at a time.
const TASK_ROWS: usize = 16_384;

/// Runs of this many rows are sorted by length, so that the processor can foresee where each ends.
const SORTED_ROWS: usize = 1024;

pub(super) struct Rows {
    pub(super) starts: Vec<u32>,
    /// Of the entries off the diagonal.
    pub(super) columns: Vec<u32>,
    pub(super) values: Vec<f64>,
    pub(super) diagonal: Vec<f64>,
    /// The operator's number for each row.
    pub(super) origins: Vec<u32>,
}

/// The levels of a breadth-first search through a matrix's pattern.
#[derive(Clone, Copy, Default)]
pub(super) struct Levels {
    /// The most levels in one connected part.
    pub(super) depth: usize,
    /// The most rows in one level.
    pub(super) width: usize,
}

impl Rows {
    /// The most memory that building them takes.
    pub(super) fn bytes(dim: usize, entries: usize) -> f64 {
        2.0 * (12.0 * entries as f64 + 20.0 * dim as f64)
    }

    /// Of `sign` times the matrix, in breadth-first order.
    pub(super) fn new(matrix: &dyn SparseEntries, dim: usize, sign: f64) -> (Self, Levels) {
        let listed = Self::as_listed(matrix, dim, sign);
        let (mut order, levels) = listed.breadth_first();
        for run in order.chunks_mut(SORTED_ROWS) {
            run.sort_by_cached_key(|&row| listed.span(row as usize).len() as u32);
        }
        (listed.reordered(&order, |_, _| true), levels)
    }

    fn as_listed(matrix: &dyn SparseEntries, dim: usize, sign: f64) -> Self {
        // Row i fills up from starts[i + 1], which so ends as the start of the next.
        let (mut starts, mut diagonal) = (vec![0_u32; dim + 2], vec![0.0; dim]);
        matrix.for_each(&mut |i, j, _| {
            starts[i + 2] += u32::from(i != j);
            starts[j + 2] += u32::from(i != j);
        });
        (1..dim + 2).for_each(|row| starts[row] += starts[row - 1]);
        let entries = starts[dim + 1] as usize;
        let (mut columns, mut values) = (vec![0; entries], vec![0.0; entries]);
        matrix.for_each(&mut |i, j, value| {
            if i == j {
                diagonal[i] = sign * value;
                return;
            }
            for (row, column) in [(i, j), (j, i)] {
                let place = starts[row + 1] as usize;
                (columns[place], values[place]) = (column as u32, sign * value);
                starts[row + 1] += 1;
            }
        });
        starts.pop();
        Self { starts, columns, values, diagonal, origins: (0..dim as u32).collect() }
    }

    #[inline(always)]
    pub(super) fn span(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    fn breadth_first(&self) -> (Vec<u32>, Levels) {
        let (mut order, mut seen) = (Vec::with_capacity(self.dim()), vec![false; self.dim()]);
        let mut levels = Levels::default();
        for root in 0..self.dim() {
            let (mut done, mut depth) = (order.len(), 0);
            if !std::mem::replace(&mut seen[root], true) {
                order.push(root as u32);
            }
            while done < order.len() {
                let level = done..order.len();
                (done, depth) = (level.end, depth + 1);
                levels.width = levels.width.max(level.len());
                for place in level {
                    for &column in &self.columns[self.span(order[place] as usize)] {
                        if !std::mem::replace(&mut seen[column as usize], true) {
                            order.push(column);
                        }
                    }
                }
            }
            levels.depth = levels.depth.max(depth);
        }
        (order, levels)
    }

    /// With row `order[k]` as row k, and only the entries whose new row and column are `kept`.
    pub(super) fn reordered(&self, order: &[u32], kept: impl Fn(u32, u32) -> bool) -> Self {
        let mut places = vec![0; order.len()];
        (0..).zip(order).for_each(|(place, &row)| places[row as usize] = place);
        let mut starts = Vec::with_capacity(order.len() + 1);
        let mut columns = Vec::with_capacity(self.columns.len());
        let mut values = Vec::with_capacity(self.columns.len());
        starts.push(0);
        for (place, &row) in (0..).zip(order) {
            for entry in self.span(row as usize) {
                let column = places[self.columns[entry] as usize];
                if kept(place, column) {
                    columns.push(column);
                    values.push(self.values[entry]);
                }
            }
            starts.push(columns.len() as u32);
        }
        let diagonal = order.iter().map(|&row| self.diagonal[row as usize]).collect();
        let origins = order.iter().map(|&row| self.origins[row as usize]).collect();
        Self { starts, columns, values, diagonal, origins }
    }

    /// `y = factor (A - centre) x - y`.
    pub(super) fn recur(&self, x: &[Lanes], y: &mut [Lanes], factor: f64, centre: f64) {
        if y.len() <= TASK_ROWS {
            return recur_from(self, 0, x, y, [factor, centre]);
        }
        (y.par_chunks_mut(TASK_ROWS).enumerate())
            .for_each(|(task, y)| recur_from(self, task * TASK_ROWS, x, y, [factor, centre]));
    }
}

impl SymmetricOperator for Rows {
    fn dim(&self) -> usize {
        self.diagonal.len()
    }

    fn entries(&self) -> usize {
        self.columns.len() + self.dim()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        self.recur(x, y, 1.0, 0.0);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn recur_from(rows: &Rows, first: usize, x: &[Lanes], y: &mut [Lanes], terms: [f64; 2]) {
    let [factor, centre] = terms;
    for (row, y) in (first..).zip(y) {
        let span = rows.span(row);
        let mut sum = x[row] * (rows.diagonal[row] - centre);
        for (&column, &value) in rows.columns[span.clone()].iter().zip(&rows.values[span]) {
            sum += x[column as usize] * value;
        }
        sum = sum * factor;
        sum -= *y;
        *y = sum;
    }
}
