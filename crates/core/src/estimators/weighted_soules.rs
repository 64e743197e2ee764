//! The estimator `weighted-soules`: the paper's construction, applied to the [`Quotient`] matrix.
//!
//! Its Soules basis starts from the square roots of the blocks' volumes. That is the true first
//! eigenvector, so the result has the mean eigenvalues exactly, and it is nonnegative as long as
//! none of them exceeds 1.

use faer::Mat;

use super::quotient::{Quotient, WHY_BLOCKS_ARE_INEXACT};
use crate::soules::{OrderedBlocks, greedy_splits};
use crate::spectrum::adjacency_values;
use crate::{AlignedSample, Error, Estimator, Fit};

/// Makes an exact barycentre that is constant on blocks, with no iteration.
pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    let quotient = Quotient::new(aligned.block_means());
    let eigenvalues = quotient.completed(aligned.wanted_eigenvalues());
    let weights = quotient.block_weights(&soules_quotient(&quotient, &eigenvalues)?);
    Fit::on_blocks(aligned, Estimator::WeightedSoules, &weights)?
        .warn_if_inexact_or_noisy(aligned, WHY_BLOCKS_ARE_INEXACT)
}

/// The quotient matrix sum_k (1 - lambda_k) psi_k psi_k', for the Laplacian's `eigenvalues` lambda
/// and the Soules basis psi that the paper's Algorithm 1 finds in `quotient`.
pub(super) fn soules_quotient(quotient: &Quotient, eigenvalues: &[f64]) -> Result<Mat<f64>, Error> {
    let blocks = OrderedBlocks { matrix: &quotient.matrix, first: &quotient.root_volumes };
    let basis = greedy_splits(&blocks, quotient.root_volumes.len())?;
    Ok(basis.synthesise(&adjacency_values(eigenvalues)))
}
