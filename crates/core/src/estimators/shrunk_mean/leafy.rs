//! The shrunk mean of one graph that has hubs and many leaves.
//!
//! A mixture is weighed by how well its parts predict pairs that are left out. But a leaf whose edge is
//! left out has no other, so nothing predicts that edge. Among stars any shares would do, and in a tree
//! a flat graph wins. The estimate is then the degree-corrected block model, which keeps the hubs.

use super::ShrunkMean;
use crate::blocks::totals::BlockSummary;
use crate::estimators::node_factors::{FactorModel, Margins};
use crate::support::ties::exceeds;
use crate::trust::{ErrorModel, KnownError, weight_ceiling};
use crate::{AlignedSample, BlockGraph, Error, Graph};

/// The degree-corrected block model of the sample's one `graph`, once the edges of leaves are discounted.
pub(super) fn of_stars(aligned: &AlignedSample, graph: &Graph) -> Result<ShrunkMean, Error> {
    let counts = graph.neighbour_counts();
    let chance =
        if aligned.options().has_nodes_left_out { 1.0 } else { chance_of_a_leafs_edge(&counts) };
    let discounted = graph.with_weights(graph.edges().map(|(i, j, weight)| {
        if counts[i].min(counts[j]) == 1.0 { chance * weight } else { weight }
    }));
    let model = factor_model(aligned, &discounted);

    // The population also has the edges that failed to appear: (1 − chance) / chance for each leaf's.
    let unseen = chance * (1.0 - chance) * leaves_part(graph, &counts);
    let squared_error = model.graph()?.squared_distance(&discounted) + unseen;
    let squared_norm = discounted.squared_norm() + unseen;
    as_shrunk_mean(model, Some(KnownError { squared_error, squared_norm }), chance)
}

/// The degree-corrected block model of the sample's one graph, if its `mixture` is too flat to have the
/// graph's degrees, and factors are estimated to do better than blocks alone.
pub(super) fn if_hubs_are_lost(
    aligned: &AlignedSample,
    mixture: &ShrunkMean,
) -> Result<Option<ShrunkMean>, Error> {
    let error_model = ErrorModel::new(aligned);
    if !error_model.lacks_degrees(&mixture.graph) {
        return Ok(None);
    }
    let model = factor_model(aligned, aligned.sample[0]);
    let means =
        BlockGraph::from_lower(aligned.result_partition(), &aligned.block_means().densities());
    let is_better = exceeds(
        error_model.relative_error(&means.into()),
        error_model.relative_error_of_factors(&model.graph()?),
        0.0,
    );
    is_better.then(|| as_shrunk_mean(model, None, 1.0)).transpose()
}

/// The model that has the degrees of `graph`, and its totals between the sample's blocks.
fn factor_model(aligned: &AlignedSample, graph: &Graph) -> FactorModel {
    let partition = aligned.result_partition();
    let ceiling = weight_ceiling(&aligned.sample);
    let margins = Margins { partition: &partition, degrees: graph.degrees(), ceiling };
    margins.fit(&BlockSummary::new(graph, &partition))
}

/// The shrunk mean that is this `model` of a graph whose leaves' edges were multiplied by a `discount`.
fn as_shrunk_mean(
    model: FactorModel,
    error: Option<KnownError>,
    discount: f64,
) -> Result<ShrunkMean, Error> {
    Ok(ShrunkMean { error, discount_of_leaves: Some(discount), ..ShrunkMean::from_factors(model)? })
}

/// The chance that a leaf has its edge in another graph, from each node's number of neighbours. An isolated
/// node is taken for a leaf whose edge failed to appear, so the chance is 1 if there are none.
fn chance_of_a_leafs_edge(neighbour_counts: &[f64]) -> f64 {
    let with =
        |number: f64| neighbour_counts.iter().filter(|&&count| count == number).count() as f64;
    with(1.0) / (with(0.0) + with(1.0))
}

/// The part of the squared norm of `graph` that lies on the edges of leaves.
fn leaves_part(graph: &Graph, neighbour_counts: &[f64]) -> f64 {
    let of_leaves =
        graph.edges().filter(|&(i, j, _)| neighbour_counts[i].min(neighbour_counts[j]) == 1.0);
    of_leaves.map(|(.., weight)| 2.0 * weight * weight).sum()
}
