//! The error that a block model hides between two of its blocks, where several graphs reveal it.
//!
//! A *coincidence* is a pair of nodes that is joined in both of two graphs. Among m pairs with the mean
//! probability p, each two graphs have Σ P_ij² of them on average, where the model expects m p². The excess is
//! Σ (P_ij − p)², the model's squared error. Between small blocks it can be large, and yet not stand out of
//! the noise of the whole graph.

use crate::AlignedSample;
use crate::blocks::posterior::Posterior;
use crate::blocks::totals::BlockSummary;
use crate::trust::KnownError;

/// An excess is beyond chance from this many standard deviations, each raised by one for the sake of small
/// counts. It is high, as every pair of blocks is tested.
const STANDARD_DEVIATIONS: f64 = 6.0;

/// Nodes in doubt cause an excess too, and the posterior has counted those. A node that is wholly in its
/// likeliest block has up to twice the error that it has in the posterior mean.
const ALLOWED_RATIO: f64 = 2.0;

/// The squared error that the likeliest blocks of `posterior` hide, if it is well above the `claimed` one.
pub(super) fn hidden_error(
    aligned: &AlignedSample,
    posterior: &Posterior,
    claimed: KnownError,
) -> Option<f64> {
    let graphs = aligned.sample.len() as f64;
    let mean = aligned.mean_graph().filter(|_| graphs > 1.0)?;
    let partition = posterior.likeliest_blocks().remove(0);
    let blocks = BlockSummary::new(mean, &partition);
    let squares = blocks.squares(mean, &partition);
    let pairs_of_graphs = graphs * (graphs - 1.0) / 2.0;
    let hidden = blocks.sum(|a, b| {
        // Totals count a pair inside a block in both orders, and so does the squared error.
        let orders = if a == b { 2.0 } else { 1.0 };
        // A pair that is joined in k = T Ā_ij graphs has k (k − 1) / 2 coincidences.
        let seen = graphs * (graphs * squares[(a, b)] - blocks.totals[(a, b)]) / 2.0 / orders;
        let density = blocks.density(a, b);
        let expected = pairs_of_graphs * blocks.pairs(a, b) / orders * density.powi(2);
        let deviation = expected.sqrt() * (1.0 - density);
        let excess = seen - expected;
        let is_beyond_chance = excess > STANDARD_DEVIATIONS * (deviation + 1.0);
        if is_beyond_chance { orders * excess / pairs_of_graphs } else { 0.0 }
    });
    (hidden > ALLOWED_RATIO * claimed.squared_error).then_some(hidden)
}
