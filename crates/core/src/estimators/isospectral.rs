//! The block means, moved until they have the mean spectrum.

use barycentre_eigen::ties;
use faer::{Col, Mat, Side};

use super::quotient::{NEGLIGIBLE, NO_QUOTIENT, Quotient};
use super::weighted_soules;
use crate::blocks::totals::BlockSummary;
use crate::soules::with_spectrum;
use crate::spectrum::adjacency_values;
use crate::support::ties::exceeds;
use crate::trust::ceiling;
use crate::{AlignedSample, Error, Estimator, Fit, Warning};

/// A negative entry is reflected to this share of its size. Overshooting zero ends the iteration
/// far sooner than plain clipping.
const OVERSHOOT: f64 = 0.9;

/// A start is given up if this many rounds do not halve the most negative entry.
const PATIENCE: usize = 400;

/// The starts, as shares of the way from the block means to the `weighted-soules` solution. Rings
/// and chains of blocks can have no solution close by, and that one always exists.
const STARTS: [f64; 5] = [0.0, 0.1, 0.25, 0.5, 0.75];

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    let (means, wanted) = (aligned.block_means(), aligned.mean_eigenvalues());
    let ceiling = ceiling(&aligned.sample);
    let possible = |weights: Mat<f64>| match weights.as_ref().max() {
        Some(most) if exceeds(most, ceiling, 0.0) => {
            weights_below(ceiling, means, wanted).unwrap_or(weights)
        }
        _ => weights,
    };
    match weights(means, wanted).map(possible) {
        Ok(weights) => Fit::on_blocks(aligned, Estimator::Isospectral, &weights)?
            .meant_exact(aligned, NO_QUOTIENT),
        Err(reason) => {
            Ok(weighted_soules::estimate(aligned)?
                .standing_in(aligned, Warning::FellBack { reason }))
        }
    }
}

pub(super) fn weights(summary: &BlockSummary, wanted: &[f64]) -> Result<Mat<f64>, &'static str> {
    weights_below(f64::INFINITY, summary, wanted)
}

/// Alternates between the matrices that have the mean spectrum and those with weights from 0 to
/// `ceiling`, starting from the block means. Convergence is not proved, so failure comes with its reason.
fn weights_below(
    ceiling: f64,
    summary: &BlockSummary,
    mean_eigenvalues: &[f64],
) -> Result<Mat<f64>, &'static str> {
    const NOT_FOUND: &str =
        "no nonnegative graph with the mean eigenvalues was found near the block means";
    if summary.sizes.contains(&1) {
        return Err("a block has a single node, and so no pair to carry its inner weight");
    }
    let quotient = Quotient::of(summary);
    let target = Target::new(&quotient.root_volumes, mean_eigenvalues);
    let soules =
        weighted_soules::with_eigenvalues(&quotient, mean_eigenvalues).map_err(|_| NOT_FOUND)?;
    let tops = quotient.of_uniform(ceiling);
    let from = |&share: &f64| {
        target.bounded_near(&quotient.matrix * (1.0 - share) + &soules * share, &tops)
    };
    let weights = quotient.weights(&STARTS.iter().find_map(from).ok_or(NOT_FOUND)?);
    Ok(summary.table(|a, b| weights[(a, b)].min(ceiling)))
}

/// The matrices with the wanted eigenvalues whose top eigenvector is sqrt(v).
struct Target {
    ascending: Vec<f64>,
    /// The projections on sqrt(v), and on its complement.
    along: Mat<f64>,
    across: Mat<f64>,
}

impl Target {
    fn new(root_volumes: &[f64], mean_eigenvalues: &[f64]) -> Self {
        let blocks = root_volumes.len();
        let top = Col::from_fn(blocks, |a| root_volumes[a]);
        let top = &top / top.norm_l2();
        let along = &top * top.transpose();
        let mut ascending = adjacency_values(&mean_eigenvalues[..blocks]);
        ascending.reverse();
        Self { ascending, across: Mat::<f64>::identity(blocks, blocks) - &along, along }
    }

    fn nearest_to(&self, matrix: &Mat<f64>) -> Option<Mat<f64>> {
        // Lifted above the rest, sqrt(v) stays the top eigenvector even where eigenvalues tie.
        let lift = 2.0 * self.ascending.len() as f64;
        let lifted = &self.across * matrix * &self.across + &self.along * lift;
        let eigen = lifted.self_adjoint_eigen(Side::Lower).ok()?;
        let blocks = self.ascending.len();
        let values = eigen.S().column_vector().iter().copied().collect();
        let vectors = eigen.U().col_iter().map(|vector| vector.iter().copied().collect()).collect();
        // Blocks that are apart, or alike, repeat an eigenvalue whose copies get different targets.
        let vectors = ties::settled(values, vectors, blocks).vectors;
        Some(with_spectrum(&Mat::from_fn(blocks, blocks, |a, k| vectors[k][a]), &self.ascending))
    }

    fn bounded_near(&self, mut matrix: Mat<f64>, tops: &Mat<f64>) -> Option<Mat<f64>> {
        let blocks = self.ascending.len();
        let (mut record, mut deadline) = (f64::INFINITY, PATIENCE);
        for round in 0..(500_000_000 / blocks.pow(3)).clamp(30, 20_000) {
            matrix = self.nearest_to(&matrix)?;
            let shortfall = -f64::min(matrix.as_ref().min()?, (tops - &matrix).as_ref().min()?);
            if shortfall <= NEGLIGIBLE {
                return Some(matrix);
            } else if shortfall < record / 2.0 {
                (record, deadline) = (shortfall, round + PATIENCE);
            } else if round > deadline {
                break;
            }
            matrix = Mat::from_fn(blocks, blocks, |a, b| {
                let (entry, top) = (matrix[(a, b)], tops[(a, b)]);
                entry.max(-OVERSHOOT * entry).min(top + OVERSHOOT * (top - entry))
            });
        }
        None
    }
}
