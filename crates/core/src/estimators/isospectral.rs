//! The estimator `isospectral`: the block means, moved until they have the mean spectrum.
//!
//! It works on the [`Quotient`] matrix, by alternating projections. One step gives the matrix the
//! wanted eigenvalues, and the next reflects the entries that are out of bounds back inside.

use barycentre_eigen::ties;
use faer::{Col, Mat, Side};

use super::quotient::{NEGLIGIBLE, Quotient, WHY_BLOCKS_ARE_INEXACT};
use super::weighted_soules;
use crate::blocks::totals::BlockSummary;
use crate::soules::with_spectrum;
use crate::spectrum::adjacency_values;
use crate::support::ties::exceeds;
use crate::{AlignedSample, Error, Estimator, Fit, Warning};

/// An entry that is out of bounds is put back inside by this share of its excess. Overshooting the
/// bound ends the iteration far sooner than plain clipping.
const OVERSHOOT: f64 = 0.9;

/// A start is given up if this many rounds do not halve the largest excess over a bound.
const PATIENCE: usize = 400;

/// A round costs about M^3 operations, and a start gets about this many in all.
const OPERATION_BUDGET: usize = 500_000_000;

/// The bounds on the number of rounds that the budget gives.
const MIN_ROUNDS: usize = 30;
const MAX_ROUNDS: usize = 20_000;

/// The starts, as shares of the way from the block means to the `weighted-soules` solution. Rings
/// and chains of blocks can have no solution close by, and that one always exists.
const STARTS: [f64; 5] = [0.0, 0.1, 0.25, 0.5, 0.75];

/// The two reasons for failure, in words for a warning.
const SINGLE_NODE: &str = "a block has a single node, and so no pair to carry its inner weight";
const NOT_FOUND: &str =
    "no nonnegative graph with the mean eigenvalues was found near the block means";

/// Finds an exact barycentre near the block means. If there is none, it returns the fit of
/// [`weighted_soules`], with a warning.
pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    match block_weights(aligned.block_means(), aligned.wanted_eigenvalues()) {
        Ok(weights) => {
            let weights = capped_if_possible(aligned, weights);
            Fit::on_blocks(aligned, Estimator::Isospectral, &weights)?
                .warn_if_inexact_or_noisy(aligned, WHY_BLOCKS_ARE_INEXACT)
        }
        Err(reason) => Ok(weighted_soules::estimate(aligned)?
            .with_leading_warning(aligned, Warning::FellBack { reason })),
    }
}

/// Returns `weights`, unless the sample has only zeros and ones, one of the weights exceeds 1, and a
/// second search finds a solution below that.
fn capped_if_possible(aligned: &AlignedSample, weights: Mat<f64>) -> Mat<f64> {
    let is_weighted = aligned.sample.iter().any(|graph| graph.is_weighted());
    if is_weighted || !weights.as_ref().max().is_some_and(|largest| exceeds(largest, 1.0, 0.0)) {
        return weights;
    }
    block_weights_below(1.0, aligned.block_means(), aligned.wanted_eigenvalues()).unwrap_or(weights)
}

/// Nonnegative weights between blocks, near those of `summary`, that keep each block's volume and
/// give the Laplacian these `eigenvalues`. Convergence is not proved, so failure comes with its
/// reason. With fewer eigenvalues than blocks, the higher ones stay as they are.
pub(super) fn block_weights(
    summary: &BlockSummary,
    eigenvalues: &[f64],
) -> Result<Mat<f64>, &'static str> {
    block_weights_below(f64::INFINITY, summary, eigenvalues)
}

/// As [`block_weights`], with no weight above `ceiling`.
fn block_weights_below(
    ceiling: f64,
    summary: &BlockSummary,
    eigenvalues: &[f64],
) -> Result<Mat<f64>, &'static str> {
    if summary.sizes.contains(&1) {
        return Err(SINGLE_NODE);
    }
    let quotient = Quotient::new(summary);
    let eigenvalues = &quotient.completed(eigenvalues);
    let isospectral = IsospectralSet::new(&quotient.root_volumes, eigenvalues);
    let soules = weighted_soules::soules_quotient(&quotient, eigenvalues).map_err(|_| NOT_FOUND)?;
    let upper_bounds = quotient.entries_at_weight(ceiling);
    let solution = STARTS.iter().find_map(|&share| {
        let start = &quotient.matrix * (1.0 - share) + &soules * share;
        isospectral.find_within_bounds(start, &upper_bounds)
    });
    let weights = quotient.block_weights(&solution.ok_or(NOT_FOUND)?);
    Ok(summary.table(|a, b| weights[(a, b)].min(ceiling)))
}

/// Adds `wanted - found` to each eigenvalue of `target` but the first, which is always 0, and keeps
/// them nonnegative and ascending.
///
/// It serves the estimators that ask [`block_weights`] for `target`, and then shift the eigenvalues
/// to `found` by a step of their own.
pub(super) fn correct_target(target: &mut [f64], wanted: &[f64], found: &[f64]) {
    for ((target, wanted), found) in target.iter_mut().zip(wanted).zip(found).skip(1) {
        *target = (*target + wanted - found).max(0.0);
    }
    target.sort_by(f64::total_cmp);
}

/// The symmetric matrices that have given eigenvalues, and sqrt(v) as their top eigenvector, for
/// the blocks' volumes v.
struct IsospectralSet {
    /// The eigenvalues, ascending. They are 1 minus those of the Laplacian.
    eigenvalues: Vec<f64>,
    /// The orthogonal projector on sqrt(v).
    onto_top: Mat<f64>,
    /// The orthogonal projector on the complement of sqrt(v).
    onto_rest: Mat<f64>,
}

impl IsospectralSet {
    /// The set for as many of the lowest `laplacian_eigenvalues` as there are `root_volumes`.
    fn new(root_volumes: &[f64], laplacian_eigenvalues: &[f64]) -> Self {
        let blocks = root_volumes.len();
        let top = Col::from_fn(blocks, |a| root_volumes[a]);
        let top = &top / top.norm_l2();
        let onto_top = &top * top.transpose();
        let onto_rest = Mat::<f64>::identity(blocks, blocks) - &onto_top;
        let mut eigenvalues = adjacency_values(&laplacian_eigenvalues[..blocks]);
        eigenvalues.reverse();
        Self { eigenvalues, onto_top, onto_rest }
    }

    /// The member of the set nearest to `matrix` in the Frobenius norm, or `None` if the
    /// eigensolver fails. It keeps the eigenvectors that `matrix` has on the complement of sqrt(v),
    /// and gives them the set's eigenvalues in the same order.
    fn nearest_to(&self, matrix: &Mat<f64>) -> Option<Mat<f64>> {
        let blocks = self.eigenvalues.len();
        // Lifted above the rest, sqrt(v) stays the top eigenvector even where eigenvalues tie.
        let lift = 2.0 * blocks as f64;
        let lifted = &self.onto_rest * matrix * &self.onto_rest + &self.onto_top * lift;
        let eigen = lifted.self_adjoint_eigen(Side::Lower).ok()?;
        let values = eigen.S().column_vector().iter().copied().collect();
        let vectors = eigen.U().col_iter().map(|vector| vector.iter().copied().collect()).collect();
        // Blocks that are disconnected, or alike, repeat an eigenvalue. Its copies get different
        // new values, so rounding must not choose the basis of their eigenspace.
        let vectors = ties::settled(values, vectors, blocks).vectors;
        Some(with_spectrum(&Mat::from_fn(blocks, blocks, |a, k| vectors[k][a]), &self.eigenvalues))
    }

    /// A member of the set whose entries lie between 0 and `upper_bounds`, by alternating
    /// projections from `start`. It is `None` if the iteration stalls.
    fn find_within_bounds(&self, start: Mat<f64>, upper_bounds: &Mat<f64>) -> Option<Mat<f64>> {
        let rounds = OPERATION_BUDGET / self.eigenvalues.len().pow(3);
        let mut matrix = start;
        let mut excess_to_halve = f64::INFINITY;
        let mut last_round = PATIENCE;
        for round in 0..rounds.clamp(MIN_ROUNDS, MAX_ROUNDS) {
            matrix = self.nearest_to(&matrix)?;
            let excess =
                -f64::min(matrix.as_ref().min()?, (upper_bounds - &matrix).as_ref().min()?);
            if excess <= NEGLIGIBLE {
                return Some(matrix);
            } else if excess < excess_to_halve / 2.0 {
                excess_to_halve = excess;
                last_round = round + PATIENCE;
            } else if round > last_round {
                break;
            }
            matrix = reflect_into_bounds(&matrix, upper_bounds);
        }
        None
    }
}

/// Reflects each entry that is below 0, or above its upper bound, to the inside of that bound.
fn reflect_into_bounds(matrix: &Mat<f64>, upper_bounds: &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |a, b| {
        let entry = matrix[(a, b)];
        let bound = upper_bounds[(a, b)];
        entry.max(-OVERSHOOT * entry).min(bound + OVERSHOOT * (bound - entry))
    })
}
