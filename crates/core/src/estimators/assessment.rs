//! A fit's estimated error, its check on held-out data, and the advice on which estimator would do better.

use std::sync::Arc;

use barycentre_eigen::watch;

use super::auto::{Contest, Projection};
use super::held_out::{self, Score};
use super::shrunk_mean::{ShrunkMean, can_weigh_every_pair};
use super::{SharedWork, block_mean, calibrated};
use crate::support::ties::ROUNDING;
use crate::trust::{ErrorModel, HeldOut, NO_BETTER_THAN_ZERO, Trust, Unchecked, Unknowable};
use crate::{AlignedSample, Error, Estimator, Fit, Shape, Warning};

/// Another estimator is named if it has at most this share of the error.
const CLEARLY_BETTER: f64 = 0.75;

/// Estimated errors that differ by less than this share are those of practically the same graph.
const SAME_ESTIMATE: f64 = 0.02;

/// Graphs share little if even the best barycentre has this relative error.
const LITTLE_IN_COMMON: f64 = 0.6;

/// Blocks that are too faint to be found commonly add a few hundredths to the error of a fit with one block.
/// An estimate below this would then be off by more than a factor of 2.
const SLIGHT_ERROR: f64 = 0.05;

/// With fewer graphs than this, their noise is known only roughly.
const GRAPHS_FOR_A_STEADY_ESTIMATE: usize = 4;

/// A shrunk mean is made for the assessment alone if the graphs that were clustered can afford this many
/// eigenvectors. That is up to about 5,000 nodes of degree 20, or 500 that are all joined.
pub(super) const EIGENVECTORS_TO_SMOOTH: usize = 128;

/// It is also projected, if it is sparse or has at most this many nodes.
const NODES_TO_PROJECT: usize = 400;

/// Other barycentres are fitted for advice only up to this many blocks, as their work grows with M³.
const MOST_BLOCKS_OF_RIVALS: usize = 24;

/// Data are held out if those graphs can afford this many, which is up to about 40,000 nodes of degree 20.
pub(super) const EIGENVECTORS_TO_HOLD_OUT: usize = 16;

/// Held-out data overrule an estimated error if they show over this many times as much, and if they do so
/// by this many standard errors.
const OVERRULING_RATIO: f64 = 2.0;
const OVERRULING_STANDARD_ERRORS: f64 = 3.0;

/// Whole graphs differ by more than their edges' noise, so held-out ones tell nothing of an error below this.
const SPREAD_OF_GRAPHS: f64 = 0.4;

/// How much work an assessment may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// As much as takes a few seconds, beside one more fit.
    Usual,
    /// None that needs much memory: no shrunk mean, and no second fit.
    Least,
}

/// An estimator, and its estimated relative error.
#[derive(Clone, Copy)]
struct Rival {
    estimator: Estimator,
    error: f64,
}

/// What a fit is compared with.
struct Rivals {
    /// The best barycentre among those that were tried.
    barycentre: Option<Rival>,
    /// Whether all were tried that `auto` would try.
    is_complete: bool,
    shrunk_mean_error: f64,
}

impl AlignedSample<'_> {
    /// How far `fit`, a fit of this sample, is likely to be from the population's mean graph, how well it
    /// predicts data that are held out, and whether another estimator is clearly closer.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate).
    pub fn assess(&self, fit: &Fit) -> Result<Trust, Error> {
        self.assess_with(fit, Effort::Usual)
    }

    /// As [`assess`](Self::assess), with no more than this `effort`.
    #[doc(hidden)]
    pub fn assess_with(&self, fit: &Fit, effort: Effort) -> Result<Trust, Error> {
        watch::stage("estimating the error");
        let affordable = if effort == Effort::Usual { self.affordable_eigenvectors() } else { 0 };
        let is_quick = affordable >= EIGENVECTORS_TO_SMOOTH;
        let shrunk = match &fit.shrunk_mean {
            None if is_quick => Some(SharedWork::default().shrunk_mean(self)?),
            own => own.clone(),
        };
        let mut error_model = ErrorModel::new(self);
        error_model.measure_from(shrunk.as_ref().and_then(|shrunk| shrunk.as_best_guess(self)));

        let modelled_error = self.error_of(fit, &error_model, shrunk.as_deref());
        let mut error = modelled_error;
        let mut unknowable = self.why_unknowable(&error_model, error);
        let held_out = match affordable >= EIGENVECTORS_TO_HOLD_OUT {
            true => self.hold_out(fit, &error_model),
            false => Err(Unchecked::TooCostly),
        };
        // Factors that are laid over unmatched nodes take on the noise of each one's degree, which the result has not.
        let is_comparable = self.keeps_nodes() || matches!(fit.graph().shape(), Shape::Blocks);
        if let Some(higher) = held_out
            .ok()
            .filter(|_| is_comparable)
            .and_then(|held_out| self.overruling(held_out, error))
        {
            error = higher;
            unknowable = unknowable.or(Some(Unknowable::Contradicted));
        }

        watch::stage("comparing other estimators");
        // The shrunk mean of one graph of stars or trees is only a block model, so small distances from it mean nothing.
        let is_near_enough = error < SLIGHT_ERROR
            && shrunk.as_ref().is_some_and(|own| own.discount_of_leaves.is_some());
        let rivals = self.rivals(fit, &error_model, shrunk, is_quick)?;
        let is_measured = error_model.error_of_the_mean().is_some();
        let (better, shrunk_mean_error) = match is_near_enough {
            true => (None, None),
            false => rivals.advice(fit.estimator(), error, modelled_error),
        };
        #[expect(deprecated)]
        Ok(Trust {
            relative_error: error,
            unknowable,
            held_out,
            is_lower_bound: !is_measured,
            is_rough: self.sample.len() < GRAPHS_FOR_A_STEADY_ESTIMATE,
            share_little: is_measured && rivals.least_error().min(error) > LITTLE_IN_COMMON,
            better: better.map(|rival| (rival.estimator, rival.error)),
            shrunk_mean_error,
        })
    }

    /// The relative error of `fit`, by the sample's `error_model`, which measures from the `shrunk` mean if it can.
    fn error_of(&self, fit: &Fit, error_model: &ErrorModel, shrunk: Option<&ShrunkMean>) -> f64 {
        if fit.soules_basis().is_none() {
            return fit.estimated_error(error_model);
        }
        // The paper's estimator cuts its own blocks, and must be measured against the means of those.
        let on_its_blocks = self.with_partitions(&fit.partitions);
        let mut error_model = ErrorModel::new(&on_its_blocks);
        error_model.measure_from(shrunk.and_then(|shrunk| shrunk.as_best_guess(self)));
        fit.estimated_error(&error_model)
    }

    /// Why this sample cannot show whether a fit's error is near the `estimated` one, if it cannot.
    fn why_unknowable(&self, error_model: &ErrorModel, estimated: f64) -> Option<Unknowable> {
        if let [graph] = self.sample[..] {
            let hides_hubs =
                graph.is_weighted() && graph.has_hubs() && !error_model.has_uneven_degrees();
            Some(if hides_hubs { Unknowable::HiddenHubs } else { Unknowable::OneGraph })
        } else if !self.keeps_nodes() {
            Some(Unknowable::UnmatchedNodes)
        } else if error_model.rests_on_a_few_edges() {
            Some(Unknowable::FewHeavyEdges)
        } else if error_model.may_hide_more_than(estimated) {
            Some(Unknowable::TooFewSharedEdges)
        } else {
            let is_flat = self.mean_eigenvalues().len() == 1 && !error_model.has_misfit();
            (is_flat && estimated < SLIGHT_ERROR).then_some(Unknowable::NoBlocks)
        }
    }

    /// Checks the estimator of `fit` on held-out data.
    fn hold_out(&self, fit: &Fit, error_model: &ErrorModel) -> Result<HeldOut, Unchecked> {
        if fit.estimator() == Estimator::Calibrated {
            return Err(Unchecked::Calibrated);
        }
        watch::stage("predicting held-out data");
        let wanted = fit.community_spectrum().map(|spectrum| spectrum.mean.clone());
        let aimed = self.aiming_at(wanted.map(|eigenvalues| self.communities_with(eigenvalues)));
        let score: Score = held_out::score(&aimed, fit)?;
        Ok(HeldOut {
            graphs: score.graphs,
            gain: score.gain(),
            standard_error: score.standard_error(),
            attainable_gain: error_model.signal_share(),
        })
    }

    /// The least relative error that `held_out` data allow, if that is plainly above the `estimated` one.
    fn overruling(&self, held_out: HeldOut, estimated: f64) -> Option<f64> {
        let HeldOut { graphs, gain, standard_error, attainable_gain } = held_out;
        let highest_gain = gain + OVERRULING_STANDARD_ERRORS * standard_error;
        // The fit that was checked lacked the held-out graphs, and its noise is so much higher.
        let share_seen = 1.0 - graphs as f64 / self.sample.len() as f64;
        let least_error = share_seen * (1.0 - highest_gain / attainable_gain);
        let is_telling = graphs == 0 || least_error > SPREAD_OF_GRAPHS;
        (is_telling && least_error > OVERRULING_RATIO * estimated).then_some(least_error)
    }

    /// The estimators that `fit` is compared with. `error_model` measures from the `shrunk` mean, if there is
    /// one. Only a sample that `is_quick` to smooth has its strays set aside, or its edges reweighted, for this.
    fn rivals(
        &self,
        fit: &Fit,
        error_model: &ErrorModel,
        shrunk: Option<Arc<ShrunkMean>>,
        is_quick: bool,
    ) -> Result<Rivals, Error> {
        // `auto` has held its contest, and nothing that is measured from a shrunk mean is closer than that.
        let is_best = fit.is_chosen
            || (fit.estimator() == Estimator::ShrunkMean && error_model.has_best_guess());
        let projection = match is_quick && self.is_quick_to_project() {
            true => Projection::Tried,
            false => Projection::Skipped,
        };
        let tries_barycentres = !is_best
            && self.mean_eigenvalues().len() <= MOST_BLOCKS_OF_RIVALS
            && (is_quick || !self.may_have_strays());
        let mut barycentre = None;
        if tries_barycentres {
            barycentre = self.best_barycentre(fit, shrunk.clone(), projection)?;
        }
        // Where the eigenvalues are mostly noise, a graph that has them is too sharp, but this one is not.
        if fit.warnings().iter().any(|warning| matches!(warning, Warning::MostlyNoise { .. }))
            && is_quick
        {
            let error = calibrated::estimate(self)?.estimated_error(error_model);
            if barycentre.is_none_or(|best| error < best.error) {
                barycentre = Some(Rival { estimator: Estimator::Calibrated, error });
            }
        }
        let shrunk_mean_error = match shrunk {
            Some(shrunk) => shrunk.estimated_error(error_model),
            None => {
                let of_blocks = block_mean::estimate(self)?.estimated_error(error_model);
                error_model.error_after_shrinking(
                    barycentre.map_or(of_blocks, |best| best.error.min(of_blocks)),
                )
            }
        };
        let is_complete = fit.is_chosen || (tries_barycentres && projection == Projection::Tried);
        Ok(Rivals { barycentre, is_complete, shrunk_mean_error })
    }

    /// The barycentre that `auto` would choose, as far as `projection` lets it look, unless that is unsound.
    fn best_barycentre(
        &self,
        fit: &Fit,
        shrunk: Option<Arc<ShrunkMean>>,
        projection: Projection,
    ) -> Result<Option<Rival>, Error> {
        let aimed = self.aiming_at(self.find_communities()?);
        let has_same_aim = fit.community_spectrum().is_some() == aimed.leaves_strays_out();
        let mut contest = Contest::new(&aimed, has_same_aim.then_some(fit));
        if let Some(shrunk) = shrunk {
            contest.measure_from(shrunk);
        }
        let best = contest.best(contest.simple_barycentres()?, projection)?;
        // Asked for by its own name, `isospectral` would keep the strays' eigenvalues.
        let estimator = match best.fit.estimator() {
            own if aimed.leaves_strays_out() && !own.is_given_community_eigenvalues() => {
                Estimator::Auto
            }
            own => own,
        };
        Ok((!best.is_too_heavy).then_some(Rival { estimator, error: best.error }))
    }

    /// Whether a shrunk mean of this sample has few enough weights to be projected for advice alone.
    fn is_quick_to_project(&self) -> bool {
        self.mean_graph().is_none_or(|mean| {
            let nodes = mean.linked_node_count();
            nodes <= NODES_TO_PROJECT || !can_weigh_every_pair(nodes, mean.edge_count() as f64)
        })
    }
}

impl Rivals {
    /// The estimator to name beside a fit by `own` that has this `error`, and the shrunk mean's error if that
    /// is to be named as well.
    ///
    /// Held-out data may have raised that error above the `modelled` one. A rival with that same estimate is
    /// taken for the same graph, which they would overrule too.
    fn advice(&self, own: Estimator, error: f64, modelled: f64) -> (Option<Rival>, Option<f64>) {
        let beats = |error: f64, rival: &Rival| {
            rival.error < (CLEARLY_BETTER * error - ROUNDING).min(NO_BETTER_THAN_ZERO)
                && (rival.error - modelled).abs() > SAME_ESTIMATE * modelled
        };
        let shrunk_mean =
            Some(Rival { estimator: Estimator::ShrunkMean, error: self.shrunk_mean_error })
                .filter(|_| own != Estimator::ShrunkMean);
        match self.barycentre.filter(|rival| rival.estimator != own && beats(error, rival)) {
            Some(barycentre) => {
                let better_still = shrunk_mean.filter(|rival| beats(barycentre.error, rival));
                (Some(barycentre), better_still.map(|rival| rival.error))
            }
            None => (shrunk_mean.filter(|rival| beats(error, rival)), None),
        }
    }

    /// The least error that a barycentre is likely to have. If some were not tried, they may come near the
    /// shrunk mean.
    fn least_error(&self) -> f64 {
        let of_barycentre = self.barycentre.map_or(f64::INFINITY, |best| best.error);
        if self.is_complete { of_barycentre } else { of_barycentre.min(self.shrunk_mean_error) }
    }
}
