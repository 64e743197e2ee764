//! The likelihood of one pair of nodes, as a table over the blocks of its two ends.

use super::model::Logarithms;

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
        for (&chance, row) in chances[..blocks].iter().zip(self.entries.chunks_exact(blocks)) {
            let chance: f64 = chance.into();
            likelihoods.iter_mut().zip(row).for_each(|(sum, entry)| *sum += chance * entry);
        }
    }
}
