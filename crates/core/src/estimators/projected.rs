//! The shrunk mean, moved to the mean spectrum at the same degrees.

use std::sync::Arc;

use super::projection::{Freedom, project};
use super::shrunk_mean::{self, Mixture};
use super::{degree_corrected, isospectral};
use crate::{AlignedSample, Error, Estimator, Fit, Shape};

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    let mixture = Mixture::of(aligned)?;
    Ok(of_mixture(aligned, &mixture)?.standing_in_for(aligned, shrunk_mean::limits(aligned)))
}

/// A mixture that is only blocks, or blocks and factors, has an exact barycentre of its own kind.
pub(super) fn of_mixture(aligned: &AlignedSample, mixture: &Arc<Mixture>) -> Result<Fit, Error> {
    let fit = match mixture.graph.shape() {
        Shape::Edges(graph) => {
            project(aligned, Estimator::Projected, graph, Freedom::even_for(graph))?
        }
        Shape::Factors(_) => degree_corrected::estimate(aligned)?,
        Shape::Blocks => isospectral::estimate(aligned)?,
    };
    Ok(fit.of_mixture(Estimator::Projected, mixture))
}
