//! The mean graph's own edges, reweighted to have the mean spectrum at the same degrees.

use super::degree_corrected;
use super::projection::{Freedom, project};
use crate::{AlignedSample, Error, Estimator, Fit, Warning};

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    match aligned.mean_graph() {
        Some(mean) => project(aligned, Estimator::Reweighted, mean, Freedom::PROPORTIONAL),
        None => {
            Ok(degree_corrected::estimate(aligned)?
                .standing_in(aligned, Warning::NoEdgesToReweight))
        }
    }
}
