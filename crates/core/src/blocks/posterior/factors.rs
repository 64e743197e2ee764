//! The likelihood of one pair of nodes, as a table over the blocks of its two ends.

use faer::{Mat, MatRef};

use super::model::Logarithms;
use crate::support::vectors::add_scaled;

/// No entry of a table is below this share of the largest. Many graphs could otherwise make one 0, and a
/// message is divided by these. One pair that gives such odds decides a node's block either way.
const LEAST_ENTRY: f64 = 1e-25;

/// A product of entries is safe from underflow down to this.
const LEAST_PRODUCT: f64 = 1e-280;

/// The symmetric table p^k (1 − p)^(T − k) of a pair that k of T graphs join, over its largest entry.
pub(super) struct Factor {
    /// By rows.
    pub(super) entries: Vec<f64>,
    /// The logarithm of the largest entry, which they were divided by.
    pub(super) log_scale: f64,
}

impl Factor {
    /// The table of a pair that is joined in `count` of so many `graphs`.
    pub(super) fn new(logs: &Logarithms, count: usize, graphs: usize) -> Self {
        let blocks = logs.shares.len();
        let cells = (0..blocks).flat_map(|a| (0..blocks).map(move |b| (b, a)));
        let logs: Vec<f64> = cells
            .map(|cell| count as f64 * logs.odds[cell] + graphs as f64 * logs.no_edge[cell])
            .collect();
        let log_scale = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let entries = logs.iter().map(|log| (log - log_scale).exp().max(LEAST_ENTRY)).collect();
        Self { entries, log_scale }
    }

    /// How many of its entries can be multiplied together with no underflow.
    pub(super) fn safe_run(&self) -> usize {
        let least = self.entries.iter().copied().fold(0.5, f64::min);
        (LEAST_PRODUCT.ln() / least.ln()) as usize
    }

    /// Sets `likelihoods` to the pair's likelihood for each block of one end, when the other end has these
    /// `chances` of each block.
    #[inline(always)]
    pub(super) fn average<T: Copy + Into<f64>>(&self, chances: &[T], likelihoods: &mut [f64]) {
        let blocks = likelihoods.len();
        likelihoods.fill(0.0);
        // Four rows at once make a quarter as many passes over the sums.
        let (fours, last_chances) = chances[..blocks].as_chunks::<4>();
        let (four_rows, last_rows) = self.entries.split_at(4 * fours.len() * blocks);
        for (chances, rows) in fours.iter().zip(four_rows.chunks_exact(4 * blocks)) {
            let [p, q, r, s] = chances.map(Into::into);
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| &rows[k * blocks..][..blocks]);
            for k in 0..blocks {
                likelihoods[k] += (p * a[k] + q * b[k]) + (r * c[k] + s * d[k]);
            }
        }
        for (&chance, row) in last_chances.iter().zip(last_rows.chunks_exact(blocks)) {
            add_scaled(likelihoods, chance.into(), row);
        }
    }
}

/// The sum of the outer products of many pairs of vectors. They are gathered, and multiplied in batches.
pub(super) struct OuterProducts {
    /// The left and the right vectors that wait, end to end.
    left: Vec<f64>,
    right: Vec<f64>,
    sum: Mat<f64>,
}

impl OuterProducts {
    /// So many numbers wait at most on each side, and stay in the cache.
    const BATCH: usize = 4_096;

    /// An empty sum, for vectors with an entry for each of so many `blocks`.
    pub(super) fn new(blocks: usize) -> Self {
        Self { left: Vec::new(), right: Vec::new(), sum: Mat::zeros(blocks, blocks) }
    }

    /// Adds the outer product of two vectors.
    #[inline(always)]
    pub(super) fn add(&mut self, left: &[f64], right: &[f32]) {
        self.left.extend_from_slice(left);
        self.right.extend(right.iter().map(|&entry| f64::from(entry)));
        if self.left.len() >= Self::BATCH {
            self.multiply_waiting();
        }
    }

    /// Adds the vectors that wait to the sum.
    fn multiply_waiting(&mut self) {
        let blocks = self.sum.nrows();
        let [left, right] = [&self.left, &self.right]
            .map(|side| MatRef::from_column_major_slice(side, blocks, side.len() / blocks));
        self.sum += left * right.transpose();
        self.left.clear();
        self.right.clear();
    }

    /// The sum of all that was added.
    pub(super) fn total(mut self) -> Mat<f64> {
        self.multiply_waiting();
        self.sum
    }
}
