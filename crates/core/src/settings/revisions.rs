//! Numbers that tell apart the releases whose results differ.
//!
//! Whoever changes what an estimator or a step returns adds 1 to its count here. Stored studies
//! then recompute the rows that used it, and keep the others. `tests/revisions.rs` in the crate
//! `barycentre-sbm` fails if that is forgotten.

use crate::{Alignment, Blocks, Estimator, Options};

/// Changes to the steps that estimators share.
const REFINED_CLUSTERS: u32 = 3;
const CHOICE_OF_M: u32 = 4;
const MATCHING: u32 = 2;

/// Changes to what every fit goes through: the eigensolver, the mean graph and the rule for ties.
const EVERY_FIT: u32 = 1;

/// Changes to an estimator's own module, for those that have had one.
const ESTIMATORS: &[(Estimator, u32)] = &[
    (Estimator::Isospectral, 1),
    (Estimator::DegreeCorrected, 2),
    (Estimator::Reweighted, 2),
    (Estimator::Auto, 3),
    (Estimator::Calibrated, 2),
    (Estimator::ShrunkMean, 2),
    (Estimator::Projected, 2),
];

/// Changes to how a fit's error is estimated, or checked on held-out data.
const ASSESSMENT: u32 = 2;

impl Options {
    /// As [`algorithm`](Self::algorithm), for a fit together with its assessment, which rests on a shrunk mean.
    #[doc(hidden)]
    pub fn algorithm_with_assessment(&self) -> u32 {
        self.algorithm() + self.with_estimator(Estimator::ShrunkMean).algorithm() + ASSESSMENT
    }

    /// A number, from 1, that rises whenever a release gives other results for these settings.
    pub fn algorithm(&self) -> u32 {
        let steps = [
            (self.refines(), REFINED_CLUSTERS),
            (self.blocks == Blocks::Auto, CHOICE_OF_M),
            (self.alignment == Alignment::Match, MATCHING),
        ];
        let own = ESTIMATORS.iter().map(|&(estimator, count)| (estimator == self.estimator, count));
        let changes = own.chain(steps).filter_map(|(applies, count)| applies.then_some(count));
        1 + EVERY_FIT + changes.sum::<u32>()
    }
}
