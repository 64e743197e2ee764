//! The block means, moved until they have the mean spectrum.

use faer::{Col, Mat, Side};

use super::adjacency_values;
use super::quotient::Quotient;
use crate::soules::with_spectrum;
use crate::summary::BlockSummary;

/// Entries this little below zero are clipped, which moves no eigenvalue by more than M times it.
const NEGLIGIBLE: f64 = 1e-12;

/// A negative entry is reflected to this share of its size. Overshooting zero ends the iteration
/// in tens of rounds where plain clipping takes thousands.
const OVERSHOOT: f64 = 0.9;

/// Alternates between the matrices that have the mean spectrum and the nonnegative ones, starting
/// from the block means. Convergence is not proved, so failure comes with its reason.
pub(crate) fn isospectral(
    summary: &BlockSummary,
    mean_eigenvalues: &[f64],
) -> Result<Mat<f64>, &'static str> {
    if summary.sizes.contains(&1) {
        return Err("a block has a single node, and so no pair to carry its inner weight");
    }
    let quotient = Quotient::of(summary);
    let blocks = quotient.root_volumes.len();
    let top = Col::from_fn(blocks, |a| quotient.root_volumes[a]);
    let top = &top / top.norm_l2();
    let along = &top * top.transpose();
    let across = Mat::<f64>::identity(blocks, blocks) - &along;
    let mut ascending = adjacency_values(&mean_eigenvalues[..blocks]);
    ascending.reverse();

    let mut matrix = quotient.matrix.clone();
    for _ in 0..(1_000_000_000 / blocks.pow(3)).clamp(200, 20_000) {
        // Lifted above the rest, sqrt(v) stays the top eigenvector even where eigenvalues tie.
        let lifted = &across * &matrix * &across + &along * (2.0 * blocks as f64);
        let Ok(eigen) = lifted.self_adjoint_eigen(Side::Lower) else { break };
        matrix = with_spectrum(&eigen.U().to_owned(), &ascending);
        if matrix.as_ref().min().is_some_and(|lowest| lowest >= -NEGLIGIBLE) {
            return Ok(quotient.weights(&matrix));
        }
        matrix =
            Mat::from_fn(blocks, blocks, |a, b| matrix[(a, b)].max(-OVERSHOOT * matrix[(a, b)]));
    }
    Err("no nonnegative graph with the mean eigenvalues was found near the block means")
}
