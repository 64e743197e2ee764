//! The exact barycentre with the least estimated error, and advice from the same comparison.

use barycentre_eigen::watch;

use super::fit::EXACT;
use super::{calibrated, degree_corrected, isospectral, reweighted};
use crate::trust::{Gauge, Trust};
use crate::{AlignedSample, Error, Estimator, Fit, Warning};

/// Another estimator is named if it has at most this share of the error.
const CLEARLY_BETTER: f64 = 0.75;

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    Ok(best(aligned, &Gauge::of(aligned), None)?.0.drawing_like(aligned))
}

/// The best fit and its error. `known` is a fit that need not be made again.
fn best(aligned: &AlignedSample, gauge: &Gauge, known: Option<&Fit>) -> Result<(Fit, f64), Error> {
    let judged = |estimator, estimate: fn(&AlignedSample) -> Result<Fit, Error>| {
        let known = known.filter(|fit| fit.estimator() == estimator).cloned();
        let fit = known.map_or_else(|| estimate(aligned), Ok)?;
        let error = gauge.relative_error(fit.graph());
        Ok::<_, Error>((fit, error))
    };
    let mut best = judged(Estimator::Isospectral, isospectral::estimate)?;
    let consider = |best: &mut (Fit, f64), other: (Fit, f64)| {
        if other.1 < best.1 && other.0.spectral_error() <= best.0.spectral_error().max(EXACT) {
            *best = other;
        }
    };
    if gauge.has_uneven_degrees() {
        consider(&mut best, judged(Estimator::DegreeCorrected, degree_corrected::estimate)?);
    }
    // Reweighting keeps the mean graph's noise, so it cannot beat an error below that.
    if gauge.error_of_the_mean().is_some_and(|floor| floor < best.1) {
        consider(&mut best, judged(Estimator::Reweighted, reweighted::estimate)?);
    }
    Ok(best)
}

impl AlignedSample<'_> {
    /// How far `fit`, a fit of this sample, is likely to be from the population's mean graph, and
    /// whether another estimator is clearly closer.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate).
    pub fn assess(&self, fit: &Fit) -> Result<Trust, Error> {
        watch::stage("estimating the error");
        let gauge = Gauge::of(self);
        // The paper's estimator cuts its own blocks.
        let relative_error = match fit.soules_basis() {
            Some(_) => {
                Gauge::of(&self.with_partitions(&fit.partitions)).relative_error(fit.graph())
            }
            None => gauge.relative_error(fit.graph()),
        };
        let (rival, error) = best(self, &gauge, Some(fit))?;
        let mut better = (rival.estimator(), error);
        if fit.warnings().iter().any(|warning| matches!(warning, Warning::MostlyNoise { .. })) {
            let error = gauge.relative_error(calibrated::estimate(self)?.graph());
            if error < better.1 {
                better = (Estimator::Calibrated, error);
            }
        }
        Ok(Trust {
            relative_error,
            is_lower_bound: gauge.error_of_the_mean().is_none(),
            better: (better.1 < CLEARLY_BETTER * relative_error - 1e-9).then_some(better),
        })
    }
}
