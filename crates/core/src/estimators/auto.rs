//! The exact barycentre with the least estimated error, and advice from the same comparison.

use std::sync::Arc;

use barycentre_eigen::watch;

use super::dense_limit::MAX_DENSE_NODES;
use super::fit::EXACT_TOLERANCE;
use super::shrunk_mean::ShrunkMean;
use super::{SharedWork, calibrated, degree_corrected, isospectral, projected, reweighted};
use crate::support::ties::exceeds;
use crate::trust::{ErrorModel, Trust, blocks_miss_structure, weight_ceiling};
use crate::{AlignedSample, Error, Estimator, Fit, Warning};

/// Another estimator is named if it has at most this share of the error.
const CLEARLY_BETTER: f64 = 0.75;

/// `projected` replaces a simpler barycentre if it has at most this share of its error.
const WORTH_ITS_EDGES: f64 = 0.93;

/// Graphs share little if even the best barycentre has this relative error.
const LITTLE_IN_COMMON: f64 = 0.6;

/// Up to this many nodes, a mixture is quick enough to be made for advice alone.
const QUICK_NODES: usize = 400;

/// Whether `auto` may make and project the shrunk mean of a mean graph with so many `nodes` and `edges`.
/// On a large, sparse one that would cost far more than the sample itself did.
pub(super) fn may_mix(nodes: usize, edges: f64) -> bool {
    /// Up to this many nodes, any mean graph is quick enough.
    const ALWAYS_MIXED_NODES: usize = 1_000;
    /// Above that, it must have an edge for so many entries of its matrix.
    const ENTRIES_FOR_AN_EDGE: f64 = 40.0;
    let is_dense = ENTRIES_FOR_AN_EDGE * edges > (nodes as f64).powi(2);
    nodes <= ALWAYS_MIXED_NODES || (is_dense && nodes <= MAX_DENSE_NODES)
}

pub(super) fn estimate(aligned: &AlignedSample, shared: &mut SharedWork) -> Result<Fit, Error> {
    let may_mix = aligned
        .mean_graph()
        .is_some_and(|mean| may_mix(mean.node_count(), mean.edge_count() as f64));
    let (mut fit, _) = best(aligned, &mut ErrorModel::new(aligned), None, may_mix, shared)?;
    fit.is_chosen = true;
    Ok(fit.with_edge_unit_from(aligned))
}

/// The best fit and its error. `known` is a fit that need not be made again. If a mixture is made,
/// `error_model` measures by it from then on.
fn best(
    aligned: &AlignedSample,
    error_model: &mut ErrorModel,
    known: Option<&Fit>,
    may_mix: bool,
    shared: &mut SharedWork,
) -> Result<(Fit, f64), Error> {
    let made = |estimator, estimate: &dyn Fn(&AlignedSample) -> Result<Fit, Error>| {
        known
            .filter(|fit| fit.estimator() == estimator)
            .cloned()
            .map_or_else(|| estimate(aligned), Ok)
    };
    let mut simple = vec![made(Estimator::Isospectral, &isospectral::estimate)?];
    if error_model.has_uneven_degrees() {
        let estimate =
            if may_mix { degree_corrected::estimate } else { degree_corrected::estimate_uncapped };
        simple.push(made(Estimator::DegreeCorrected, &estimate)?);
    }
    let is_impossible = |fit: &Fit| {
        fit.graph().largest_weight() > weight_ceiling(&aligned.sample) * (1.0 + EXACT_TOLERANCE)
    };
    let mut mixture: Option<Arc<ShrunkMean>> = known.and_then(|fit| fit.shrunk_mean.clone());
    if may_mix
        && mixture.is_none()
        && (error_model.has_misfit()
            || simple.iter().any(|fit| is_impossible(fit) || fit.uncapped.is_some())
            || blocks_miss_structure(aligned))
    {
        mixture = Some(shared.shrunk_mean(aligned)?);
    }
    error_model.measure_from(mixture.as_ref().and_then(|shrunk| shrunk.as_best_guess(aligned)));

    let judged = |fit: Fit| (fit.estimated_error(error_model), fit);
    let consider = |best: &mut (f64, Fit), other: Fit, share: f64| {
        let other = judged(other);
        let is_as_exact = other.1.spectral_error() <= best.1.spectral_error() + EXACT_TOLERANCE;
        if exceeds(share * best.0, other.0, 0.0) && is_as_exact {
            *best = other;
        }
        is_as_exact
    };
    let mut best = judged(simple.remove(0));
    for fit in simple {
        consider(&mut best, fit, 1.0);
    }
    let mut is_settled = false;
    if let Some(mixture) = mixture.as_ref().filter(|mixture| mixture.error.is_some()) {
        let share = if is_impossible(&best.1) { 1.0 / WORTH_ITS_EDGES } else { WORTH_ITS_EDGES };
        let fit = made(Estimator::Projected, &|aligned| {
            projected::project_shrunk_mean(aligned, mixture)
        })?;
        is_settled = consider(&mut best, fit, share);
    }
    // Reweighting keeps the mean graph's noise, so it cannot beat an error below that.
    if !is_settled
        && error_model.error_of_the_mean().is_some_and(|floor| exceeds(best.0, floor, 0.0))
    {
        consider(&mut best, made(Estimator::Reweighted, &reweighted::estimate)?, 1.0);
    }
    best.1.shrunk_mean = mixture;
    Ok((best.1, best.0))
}

impl AlignedSample<'_> {
    /// How far `fit`, a fit of this sample, is likely to be from the population's mean graph, and
    /// whether another estimator is clearly closer.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate).
    pub fn assess(&self, fit: &Fit) -> Result<Trust, Error> {
        watch::stage("estimating the error");
        let mut error_model = ErrorModel::new(self);
        error_model
            .measure_from(fit.shrunk_mean.as_ref().and_then(|shrunk| shrunk.as_best_guess(self)));
        let is_quick = self.mean_graph().is_some_and(|mean| mean.node_count() <= QUICK_NODES);
        let mut better = (fit.estimator(), fit.estimated_error(&error_model));
        // Others would be measured from a shrunk mean itself, and so could not come out closer.
        let is_best_guess =
            fit.estimator() == Estimator::ShrunkMean && error_model.has_best_guess();
        if !fit.is_chosen && !is_best_guess {
            let (rival, error) = best(
                self,
                &mut error_model,
                Some(fit),
                is_quick && self.sample.len() > 1,
                &mut SharedWork::default(),
            )?;
            better = (rival.estimator(), error);
        }
        // The paper's estimator cuts its own blocks.
        let relative_error = match fit.soules_basis().filter(|_| !error_model.has_best_guess()) {
            Some(_) => {
                ErrorModel::new(&self.with_partitions(&fit.partitions)).relative_error(fit.graph())
            }
            None => fit.estimated_error(&error_model),
        };
        let is_measured = error_model.error_of_the_mean().is_some();
        let share_little = is_measured && better.1.min(relative_error) > LITTLE_IN_COMMON;
        if fit.warnings().iter().any(|warning| matches!(warning, Warning::MostlyNoise { .. })) {
            let error = error_model.relative_error(calibrated::estimate(self)?.graph());
            if error < better.1 {
                better = (Estimator::Calibrated, error);
            }
        }
        Ok(Trust {
            relative_error,
            is_lower_bound: !is_measured,
            is_rough: self.sample.len() < 4,
            share_little,
            better: (better.1 < CLEARLY_BETTER * relative_error - 1e-9).then_some(better),
        })
    }
}
