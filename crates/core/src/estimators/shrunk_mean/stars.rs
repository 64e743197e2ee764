//! The shrunk mean of one graph that is mostly stars.
//!
//! A mixture is weighed by how well its parts predict pairs that are left out. But a leaf whose edge is
//! left out has no other, so in such a graph nothing can be predicted, and any shares would do. The
//! estimate is the degree-corrected block model instead, which keeps each star with its hub.

use std::sync::Arc;

use super::ShrunkMean;
use super::parts::Part;
use crate::blocks::totals::BlockSummary;
use crate::estimators::node_factors::Margins;
use crate::trust::{KnownError, weight_ceiling};
use crate::{AlignedSample, Error, Graph};

/// The degree-corrected block model of the sample's one `graph`, once the edges of leaves are discounted.
pub(super) fn of_stars(aligned: &AlignedSample, graph: &Graph) -> Result<ShrunkMean, Error> {
    let counts = graph.neighbour_counts();
    let chance = chance_of_a_leafs_edge(&counts);
    let discounted = graph.with_weights(graph.edges().map(|(i, j, weight)| {
        if counts[i].min(counts[j]) == 1.0 { chance * weight } else { weight }
    }));
    let partition = aligned.result_partition();
    let ceiling = weight_ceiling(&aligned.sample);
    let margins = Margins { partition: &partition, degrees: discounted.degrees(), ceiling };
    let model = margins.fit(&BlockSummary::new(&discounted, &partition)).graph()?;

    // The population also has the edges that failed to appear: (1 − chance) / chance for each leaf's.
    let unseen = chance * (1.0 - chance) * leaves_part(graph, &counts);
    let squared_error = model.squared_distance(&discounted) + unseen;
    let squared_norm = discounted.squared_norm() + unseen;
    Ok(ShrunkMean {
        graph: Arc::new(model),
        parts: vec![(Part::DegreeCorrected(partition.blocks).to_string(), 1.0)],
        error: Some(KnownError { squared_error, squared_norm }),
        posterior: None,
        is_factor_model: true,
    })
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
