//! The estimator `auto`: the simplest barycentre whose estimated error is near the least.
//!
//! It tries `isospectral`, `degree-corrected`, `projected` and `reweighted`, in that order, and each only
//! if the sample gives a reason to. A barycentre that is absurd is never returned.

use std::sync::Arc;

use super::fit::EXACT_TOLERANCE;
use super::shrunk_mean::{self, ShrunkMean};
use super::{SharedWork, degree_corrected, isospectral, projected, reweighted};
use crate::support::ties::exceeds;
use crate::trust::{
    ErrorModel, NEARLY_EXACT, NO_BETTER_THAN_ZERO, blocks_miss_structure, range_warning,
};
use crate::{AlignedSample, Error, Estimator, Fit, Graph, Shape, Warning};

/// A barycentre that stores every edge must earn its size: it replaces a simpler one only if it has at most
/// this share of its error.
const WORTH_ITS_EDGES: f64 = 0.93;

/// One that is only nearly exact replaces an exact one if it has at most this share of its error.
const WORTH_ITS_MISS: f64 = 0.75;

/// A mean graph with more edges than this is not smoothed and projected, which would take minutes.
const MOST_EDGES_TO_MIX: f64 = 2e6;

/// A result has lost the hubs if its largest degree is under this share of the sample's. Chance adds only a few
/// tenths to the degree of a true hub, so a fair shrinking leaves more than half.
const LEAST_SHARE_OF_A_HUB: f64 = 0.5;

/// Why no barycentre is sound, in words for a warning.
const TOO_HEAVY: &str = "has weights above the data's";
const USELESS: &str = "is no better than a graph with no edges";

/// Whether `auto` may make and project the shrunk mean of a mean graph with so many `edges`.
pub(super) fn may_mix(edges: f64) -> bool {
    edges <= MOST_EDGES_TO_MIX
}

/// Chooses among the barycentres, which aim at the community eigenvalues. If none is sound, it returns the
/// fit of `shrunk-mean`, and says why.
pub(super) fn estimate(sample: &AlignedSample, shared: &mut SharedWork) -> Result<Fit, Error> {
    let aimed = &sample.aiming_at(shared.communities(sample)?);
    let mut contest = Contest::new(aimed, None);
    let simple = contest.simple_barycentres()?;
    let can_mix = aimed.mean_graph().is_some_and(|mean| may_mix(mean.edge_count() as f64));
    if can_mix && contest.simple_ones_miss_something(&simple) {
        contest.measure_from(shared.shrunk_mean(aimed)?);
    }
    let best = contest.best(simple, Projection::Tried)?;

    let flaw = if best.is_too_heavy {
        Some(TOO_HEAVY)
    } else {
        contest.only_the_shrunk_mean_beats_zero(&best).then_some(USELESS)
    };
    let mut fit = match flaw {
        None => best.fit.measured_from(contest.shrunk_mean),
        Some(reason) => {
            let shrunk = contest.shrunk_mean.map_or_else(|| shared.shrunk_mean(sample), Ok)?;
            shrunk_mean::estimate(sample, &shrunk)?
                .with_leading_warning(sample, Warning::NoSoundBarycentre { reason })
        }
    };
    fit.warnings.extend(lost_hubs_warning(sample, &fit));
    fit.is_chosen = true;
    Ok(fit.with_edge_unit_from(sample))
}

/// A warning if the sample has hubs, and `fit` has nothing like them.
fn lost_hubs_warning(sample: &AlignedSample, fit: &Fit) -> Option<Warning> {
    if !sample.has_hubs() {
        return None;
    }
    let largest = |degrees: &[f64]| degrees.iter().copied().fold(0.0, f64::max);
    let share = largest(&fit.graph().degrees()) / largest(&sample.result_degrees());
    let is_weighted = sample.sample.iter().any(|graph| graph.is_weighted());
    (share < LEAST_SHARE_OF_A_HUB).then_some(Warning::HubsLost { share, is_weighted })
}

/// A barycentre that competes.
pub(super) struct Candidate {
    pub(super) fit: Fit,
    /// Its estimated relative error.
    pub(super) error: f64,
    /// Whether it has weights that are more than slightly above the data's.
    pub(super) is_too_heavy: bool,
}

/// The barycentres of a sample that are block models.
pub(super) struct BlockModels {
    /// That of `degree-corrected` if degrees are uneven, and otherwise that of `isospectral`.
    richest: Fit,
    /// That of `isospectral`, if it is not the other.
    simpler: Option<Fit>,
}

/// Whether a contest may project its shrunk mean, and reweight the mean graph.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Projection {
    Tried,
    Skipped,
}

/// A comparison of one sample's barycentres, by their estimated errors.
pub(super) struct Contest<'a> {
    aligned: &'a AlignedSample<'a>,
    pub(super) error_model: ErrorModel<'a>,
    /// The shrunk mean from which errors are measured, once there is one.
    shrunk_mean: Option<Arc<ShrunkMean>>,
    /// A fit that need not be made again.
    known: Option<&'a Fit>,
}

impl<'a> Contest<'a> {
    /// A contest with no shrunk mean as yet. A `known` fit must aim at the same eigenvalues as `aligned`.
    pub(super) fn new(aligned: &'a AlignedSample, known: Option<&'a Fit>) -> Self {
        Self { aligned, error_model: ErrorModel::new(aligned), shrunk_mean: None, known }
    }

    /// Measures errors from this `shrunk` mean from now on, if its own error is known.
    pub(super) fn measure_from(&mut self, shrunk: Arc<ShrunkMean>) {
        self.error_model.measure_from(shrunk.as_best_guess(self.aligned));
        self.shrunk_mean = Some(shrunk);
    }

    /// Fits the block models that compete.
    pub(super) fn simple_barycentres(&self) -> Result<BlockModels, Error> {
        let constant = self.fit_of(Estimator::Isospectral, isospectral::estimate)?;
        if !self.error_model.has_uneven_degrees() {
            return Ok(BlockModels { richest: constant, simpler: None });
        }
        let richest =
            self.fit_of(Estimator::DegreeCorrected, degree_corrected::estimate_compact)?;
        Ok(BlockModels { richest, simpler: Some(constant) })
    }

    /// Whether the sample is one graph with hubs. It cannot show that a result without them is nearer the
    /// truth, and such a result would be unlike it.
    fn is_one_graph_with_hubs(&self) -> bool {
        self.aligned.sample.len() == 1 && self.aligned.has_hubs()
    }

    /// Whether there is a sign that the `simple` barycentres miss something that a shrunk mean would have.
    fn simple_ones_miss_something(&self, simple: &BlockModels) -> bool {
        let is_strained = |fit: &Fit| {
            fit.capped_model.is_some() || range_warning(&self.aligned.sample, fit.graph()).is_some()
        };
        self.error_model.has_misfit()
            || simple.simpler.iter().chain([&simple.richest]).any(is_strained)
            || self.aligned.leaves_strays_out()
            || self.is_one_graph_with_hubs()
            || self.aligned.mean_graph().is_some_and(Graph::is_mostly_leaves)
            || blocks_miss_structure(self.aligned)
    }

    /// The best of the `simple` barycentres and, if `projection` allows, of those with edges of their own.
    pub(super) fn best(
        &self,
        simple: BlockModels,
        projection: Projection,
    ) -> Result<Candidate, Error> {
        let BlockModels { richest, simpler } = simple;
        let mut best = self.judged(richest.clone());
        let keeps_hubs = self.is_one_graph_with_hubs() && best.beats_zero();
        if let Some(simpler) = simpler.filter(|_| !keeps_hubs) {
            best = self.judged(simpler).or_better(best, 1.0);
        }
        if projection == Projection::Skipped {
            return Ok(best);
        }
        let mut has_exact_projection = false;
        if let Some(shrunk) = self.shrunk_mean.as_ref().filter(|_| self.aligned.keeps_nodes())
            && !(keeps_hubs && self.error_model.lacks_degrees(&shrunk.graph))
        {
            let projected = self.judged(self.fit_of(Estimator::Projected, |aligned| {
                projected::project_shrunk_mean(aligned, shrunk, Some(&richest))
            })?);
            has_exact_projection = projected.is_exact() && projected.has_own_edges();
            best = best.or_better(projected, WORTH_ITS_EDGES);
        }
        // Reweighting keeps the mean graph's noise, so it cannot beat an error below that.
        let may_gain = |noise: f64| best.is_too_heavy || exceeds(best.error, noise, 0.0);
        if !has_exact_projection && self.error_model.error_of_the_mean().is_some_and(may_gain) {
            let reweighted = self.fit_of(Estimator::Reweighted, reweighted::estimate)?;
            best = best.or_better(self.judged(reweighted), 1.0);
        }
        Ok(best)
    }

    /// Whether the `best` barycentre is no better than a graph with no edges, while the shrunk mean is.
    fn only_the_shrunk_mean_beats_zero(&self, best: &Candidate) -> bool {
        let of_shrunk_mean = self.error_model.error_of_best_guess();
        !best.beats_zero() && of_shrunk_mean.is_some_and(|error| error < NO_BETTER_THAN_ZERO)
    }

    /// The known fit if it is this `estimator`'s, and otherwise the one that `estimate` makes.
    fn fit_of(
        &self,
        estimator: Estimator,
        estimate: impl FnOnce(&AlignedSample) -> Result<Fit, Error>,
    ) -> Result<Fit, Error> {
        let known = self.known.filter(|fit| fit.estimator() == estimator);
        known.cloned().map_or_else(|| estimate(self.aligned), Ok)
    }

    /// The `fit` with its estimated error.
    fn judged(&self, fit: Fit) -> Candidate {
        let excess = range_warning(&self.aligned.sample, fit.graph());
        Candidate {
            error: fit.estimated_error(&self.error_model),
            is_too_heavy: excess.is_some_and(|warning| !warning.is_remark()),
            fit,
        }
    }
}

impl Candidate {
    /// This candidate, or the `other` if that is better. Possible weights come first. The wanted eigenvalues
    /// come next, unless having them makes a candidate no better than zeros. Between equals in those, the
    /// other must have at most this `share` of the error.
    fn or_better(self, other: Self, share: f64) -> Self {
        let own_miss = self.fit.distance_from_wanted();
        let other_miss = other.fit.distance_from_wanted();
        let other_wins = if self.is_too_heavy != other.is_too_heavy {
            self.is_too_heavy
        } else if self.beats_zero() != other.beats_zero() && own_miss.max(other_miss) > NEARLY_EXACT
        {
            other.beats_zero()
        } else if other_miss <= own_miss + EXACT_TOLERANCE {
            exceeds(share * self.error, other.error, 0.0)
        } else {
            other_miss < NEARLY_EXACT && exceeds(WORTH_ITS_MISS * self.error, other.error, 0.0)
        };
        if other_wins { other } else { self }
    }

    /// Whether it is better than a graph with no edges.
    fn beats_zero(&self) -> bool {
        self.error < NO_BETTER_THAN_ZERO
    }

    /// Whether it has the wanted eigenvalues.
    fn is_exact(&self) -> bool {
        self.fit.distance_from_wanted() <= EXACT_TOLERANCE
    }

    /// Whether it is more than a block model.
    fn has_own_edges(&self) -> bool {
        self.fit.capped_model.is_none()
            && matches!(self.fit.graph().shape(), Shape::Edges(_) | Shape::LowRank(_))
    }
}
