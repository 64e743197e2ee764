//! The estimator `projected`: the shrunk mean, moved to the mean spectrum at the same degrees.

use std::sync::Arc;

use super::projection::{Mobility, project, project_listed_pairs};
use super::shrunk_mean::{ShrunkMean, can_weigh_every_pair};
use super::{degree_corrected, isospectral};
use crate::blocks::totals::BlockSummary;
use crate::graph::WEIGHTS;
use crate::support::ties::exceeds;
use crate::trust::ErrorModel;
use crate::{AlignedSample, Barycentre, Error, Estimator, Fit, Graph, LowRank, Shape};

/// In a sparse sample, only the listed pairs of a low-rank graph can be reweighted. With less than this share
/// of its weight, they would have to change by too much.
const LEAST_LISTED_SHARE: f64 = 0.5;

/// So its heaviest other pairs are listed too, up to this many for each edge of the mean graph.
const HEAVY_PAIRS_FOR_AN_EDGE: f64 = 10.0;

/// Finding them takes some hundred steps for each edge, and is not done above this many edges.
const MOST_EDGES_TO_WIDEN: usize = 200_000;

/// Projects the `shrunk` mean. The fit repeats that mean's warnings.
pub(super) fn estimate(aligned: &AlignedSample, shrunk: &Arc<ShrunkMean>) -> Result<Fit, Error> {
    Ok(project_shrunk_mean(aligned, shrunk, None)?
        .with_leading_warnings(aligned, shrunk.limits(aligned)))
}

/// Moves a `shrunk` mean to the mean spectrum. If it is only blocks, or blocks and factors, the result is
/// the exact barycentre of that shape. `of_blocks` is the fit of [`barycentre_of_blocks`], if it is at hand.
pub(super) fn project_shrunk_mean(
    aligned: &AlignedSample,
    shrunk: &Arc<ShrunkMean>,
    of_blocks: Option<&Fit>,
) -> Result<Fit, Error> {
    let of_blocks = of_blocks.filter(|_| shrunk.posterior.is_none());
    // A posterior may have found better blocks than the sample's own.
    let on_its_blocks =
        shrunk.posterior.as_ref().map(|posterior| aligned.with_partitions(&posterior.partitions));
    let aligned = on_its_blocks.as_ref().filter(|_| aligned.keeps_nodes()).unwrap_or(aligned);
    let fit = match shrunk.graph.shape() {
        _ if shrunk.factor_model.is_some() => project_factor_model(aligned, &shrunk.graph)?,
        // The first eigenvalue is 0 in any graph.
        _ if aligned.wanted_eigenvalues().len() == 1 => {
            let graph = Barycentre::clone(&shrunk.graph).with_edge_unit_from(&aligned.sample);
            Fit::new(aligned, Estimator::Projected, graph)?
        }
        Shape::Edges(graph) => project_every_pair(aligned, graph)?,
        Shape::LowRank(graph) => project_low_rank(aligned, &shrunk.graph, graph, of_blocks)?,
        Shape::Factors(_) => degree_corrected::estimate_compact(aligned)?,
        Shape::Blocks => isospectral::estimate(aligned)?,
    };
    Ok(fit.with_shrunk_mean(Estimator::Projected, shrunk))
}

/// The degree-corrected barycentre that has the degrees of a `model` of that kind.
fn project_factor_model(aligned: &AlignedSample, model: &Barycentre) -> Result<Fit, Error> {
    let partition = aligned.result_partition();
    let totals = model.smooth_form().totals(&partition.labels, partition.blocks);
    let totals = BlockSummary::from_totals(&partition, |a, b| totals[a][b]);
    degree_corrected::estimate_from(aligned, &totals, &model.degrees())
}

/// Projects a `graph` that lists all of its weights.
fn project_every_pair(aligned: &AlignedSample, graph: &Graph) -> Result<Fit, Error> {
    project(aligned, Estimator::Projected, graph, Mobility::nearly_uniform(graph))
}

/// Projects a `shrunk` mean whose weights are this `graph`, by moving as many pairs as the sample can afford.
/// If its weight is spread too thinly for that, it is little more than blocks, and their barycentre is returned.
fn project_low_rank(
    aligned: &AlignedSample,
    shrunk: &Barycentre,
    graph: &LowRank,
    of_blocks: Option<&Fit>,
) -> Result<Fit, Error> {
    let nodes = graph.node_count();
    let edges = aligned.mean_graph().map_or(0, Graph::edge_count);
    if can_weigh_every_pair(nodes, edges as f64) {
        let weights = shrunk.edges().filter(|(.., weight)| WEIGHTS.contains(weight));
        return project_every_pair(aligned, &Graph::from_weighted_edges(nodes, weights)?);
    }
    let of_blocks = of_blocks.cloned().map_or_else(|| barycentre_of_blocks(aligned), Ok)?;
    let total = graph.total_weight() / 2.0;
    let widened = (edges <= MOST_EDGES_TO_WIDEN)
        .then(|| graph.with_pairs_listed_from(total / (HEAVY_PAIRS_FOR_AN_EDGE * edges as f64)));
    let graph = widened.as_ref().unwrap_or(graph);
    if graph.listed().map(|(.., weight)| weight).sum::<f64>() < LEAST_LISTED_SHARE * total {
        return Ok(of_blocks);
    }
    let projected = project_listed_pairs(aligned, graph)?;
    // The listed pairs may have had to move further than the blocks lie, above all if their search stalled.
    let [moved, simple] =
        [&projected, &of_blocks].map(|fit| fit.graph().squared_distance_to(shrunk));
    Ok(if exceeds(moved, simple, 0.0) { of_blocks } else { projected })
}

/// The exact barycentre of the sample's blocks, with node factors if degrees are uneven.
fn barycentre_of_blocks(aligned: &AlignedSample) -> Result<Fit, Error> {
    match ErrorModel::new(aligned).has_uneven_degrees() {
        true => degree_corrected::estimate_compact(aligned),
        false => isospectral::estimate(aligned),
    }
}
