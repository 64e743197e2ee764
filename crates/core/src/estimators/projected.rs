//! The estimator `projected`: the shrunk mean, moved to the mean spectrum at the same degrees.

use std::sync::Arc;

use super::projection::{Mobility, project, project_listed_pairs};
use super::shrunk_mean::ShrunkMean;
use super::{degree_corrected, isospectral};
use crate::trust::ErrorModel;
use crate::{AlignedSample, Error, Estimator, Fit, LowRank, Shape};

/// Only the listed pairs of a low-rank graph can be reweighted. With less than this share of its weight,
/// they would have to change by too much.
const LEAST_LISTED_SHARE: f64 = 0.5;

/// Projects the `shrunk` mean. The fit repeats that mean's warnings.
pub(super) fn estimate(aligned: &AlignedSample, shrunk: &Arc<ShrunkMean>) -> Result<Fit, Error> {
    Ok(project_shrunk_mean(aligned, shrunk)?.with_leading_warnings(aligned, shrunk.limits(aligned)))
}

/// Moves a `shrunk` mean to the mean spectrum. If it is mostly blocks, or blocks and factors, the result is
/// the exact barycentre of that shape.
pub(super) fn project_shrunk_mean(
    aligned: &AlignedSample,
    shrunk: &Arc<ShrunkMean>,
) -> Result<Fit, Error> {
    let fit = match shrunk.graph.shape() {
        _ if shrunk.posterior.is_some() => isospectral::estimate(aligned)?,
        Shape::Edges(graph) => {
            project(aligned, Estimator::Projected, graph, Mobility::nearly_uniform(graph))?
        }
        Shape::LowRank(graph) if is_mostly_listed(graph) => project_listed_pairs(aligned, graph)?,
        Shape::LowRank(_) if !ErrorModel::new(aligned).has_uneven_degrees() => {
            isospectral::estimate(aligned)?
        }
        Shape::LowRank(_) | Shape::Factors(_) => degree_corrected::estimate(aligned)?,
        Shape::Blocks => isospectral::estimate(aligned)?,
    };
    Ok(fit.with_shrunk_mean(Estimator::Projected, shrunk))
}

/// Whether the listed pairs of `graph` have enough of its weight to move its spectrum.
fn is_mostly_listed(graph: &LowRank) -> bool {
    let listed: f64 = graph.listed().map(|(.., weight)| 2.0 * weight).sum();
    listed >= LEAST_LISTED_SHARE * graph.total_weight()
}
