//! From aligned graphs and their mean eigenvalues to a barycentre.
//!
//! Each estimator is a module whose function `estimate` makes a [`Fit`] of an [`AlignedSample`].
//! `docs/method.md` gives their formulas. The modules `quotient`, `node_factors`, `projection` and
//! `dense_limit` hold what several estimators share.

mod assessment;
mod auto;
mod block_mean;
mod calibrated;
mod chances;
mod degree_corrected;
mod dense_limit;
mod fit;
mod held_out;
mod isospectral;
mod memory;
mod node_factors;
mod projected;
mod projection;
mod quotient;
mod reweighted;
mod shared_work;
mod shrunk_mean;
mod soules;
mod weighted_soules;

use barycentre_eigen::watch;

pub use assessment::Effort;
pub use chances::BlockChances;
pub(crate) use fit::EXACT_TOLERANCE;
pub use fit::{CommunitySpectrum, Fit};
pub use memory::SampleSize;
pub use shared_work::SharedWork;
pub use shrunk_mean::posterior_mean_given;

use crate::trust::range_warning;
use crate::{AlignedSample, Error, Estimator, Graph, Options};

/// The spectral barycentre of `sample`.
///
/// Use [`AlignedSample`] to try several estimators on one clustering, or to see the mean
/// eigenvalues and the evidence for M.
///
/// # Errors
/// As [`AlignedSample::new`] and [`AlignedSample::estimate`].
pub fn fit(sample: &[Graph], options: &Options) -> Result<Fit, Error> {
    AlignedSample::new(sample, options)?.estimate(options.estimator)
}

impl AlignedSample<'_> {
    /// The barycentre by one estimator, on this clustering. For the paper's estimator with nothing
    /// added, align with [`Estimator::Soules`] in the options, which turns refinement off.
    ///
    /// # Errors
    /// If the weights are too extreme for the arithmetic.
    pub fn estimate(&self, estimator: Estimator) -> Result<Fit, Error> {
        self.estimate_sharing(estimator, &mut SharedWork::default())
    }

    /// As [`estimate`](Self::estimate). It uses what earlier estimators of this same sample left in
    /// `shared`, and leaves its own work there.
    #[doc(hidden)]
    pub fn estimate_sharing(
        &self,
        estimator: Estimator,
        shared: &mut SharedWork,
    ) -> Result<Fit, Error> {
        let communities = if estimator.is_given_community_eigenvalues() {
            shared.communities(self)?
        } else {
            None
        };
        self.aiming_at(communities).estimate_as_aimed(estimator, shared)
    }

    /// The fit of one estimator, for the eigenvalues that this sample is already set to aim at.
    pub(crate) fn estimate_as_aimed(
        &self,
        estimator: Estimator,
        shared: &mut SharedWork,
    ) -> Result<Fit, Error> {
        watch::stage("building the barycentre");
        let mut fit = match estimator {
            Estimator::Soules => soules::estimate(self),
            Estimator::WeightedSoules => weighted_soules::estimate(self),
            Estimator::Isospectral => isospectral::estimate(self),
            Estimator::BlockMean => block_mean::estimate(self),
            Estimator::DegreeCorrected => degree_corrected::estimate(self),
            Estimator::Reweighted => reweighted::estimate(self),
            Estimator::Auto => auto::estimate(self, shared),
            Estimator::Calibrated => calibrated::estimate(self),
            Estimator::ShrunkMean => shrunk_mean::estimate(self, &shared.shrunk_mean(self)?),
            Estimator::Projected => projected::estimate(self, &shared.shrunk_mean(self)?),
        }?;
        fit.warnings.extend(range_warning(&self.sample, fit.graph()));
        Ok(fit)
    }
}
