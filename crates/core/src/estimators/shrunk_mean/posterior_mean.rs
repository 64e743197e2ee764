//! The posterior mean of each pair's probability under a block model, and its expected squared error.
//!
//! If row i of U holds node i's chance of each block, and W the blocks' probabilities, the mean is U W U'.
//! Pairs that exchanged messages have a mean of their own, as their two blocks are not independent.

use std::sync::Arc;

use faer::Mat;

use super::ShrunkMean;
use super::parts::Part;
use crate::blocks::partition::Partition;
use crate::blocks::posterior::{
    Beliefs, BlockModel, MAX_BLOCKS, NEGLIGIBLE_CHANCE, Observed, Posterior, Rematching, Ties,
};
use crate::blocks::totals::BlockSummary;
use crate::trust::{ErrorModel, KnownError};
use crate::{AlignedSample, Barycentre, BlockGraph, Error, Graph, LowRank, Shape};

/// Listing the pairs that exchanged messages lowers the squared error by a share of about their
/// probability. Below this probability, that is not worth a file as large as the graph.
const LEAST_PROBABILITY_TO_LIST: f64 = 1e-3;

/// What a posterior says of the sample's own nodes. Where nodes correspond, all graphs have one entry.
#[derive(Debug)]
pub(crate) struct OnEachGraph {
    /// The blocks that a fit reports.
    pub(crate) partitions: Vec<Partition>,
    /// Each node's chance of that block, if those are the posterior's own.
    pub(crate) chances: Option<Vec<Vec<f64>>>,
    /// The posterior mean.
    pub(crate) means: Vec<Arc<Barycentre>>,
    /// Whether the posterior was cut short to save time or memory.
    pub(crate) is_cut_short: bool,
    pub(super) merging: Merging,
}

/// What came of merging a posterior's blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Merging {
    /// No blocks were merged.
    None,
    /// All were merged into one.
    IntoOne,
    /// Several are left. Nodes do not correspond, and the blocks overlap or could not be matched again, so
    /// they may be spurious or swapped between graphs.
    InDoubt,
    /// Several are left, and nothing speaks against them.
    Clear,
}

impl Merging {
    fn of(aligned: &AlignedSample, posterior: &Posterior) -> Self {
        match posterior.model.alike_blocks().len() {
            distinct if distinct == posterior.model.blocks() => Self::None,
            1 => Self::IntoOne,
            _ if aligned.keeps_nodes() => Self::Clear,
            _ if aligned.rematching == Rematching::Forbidden => Self::InDoubt,
            _ if posterior.has_overlapping_blocks() => Self::InDoubt,
            _ => Self::Clear,
        }
    }
}

/// The shrunk mean that is the mean of this `posterior` of the sample. Each node is reported in its
/// likeliest block, unless the posterior has another number of blocks than M, or nodes may not move.
pub(super) fn from_posterior(
    aligned: &AlignedSample,
    posterior: &Posterior,
) -> Result<ShrunkMean, Error> {
    let Posterior { model, beliefs, .. } = posterior;
    let has_own_blocks = beliefs[0].start() == &aligned.partitions[0];
    let is_reported = aligned.is_refined && model.blocks() == aligned.partitions[0].blocks;
    let partitions = match is_reported {
        true => posterior.likeliest_blocks(),
        false => aligned.partitions.clone(),
    };
    let mean =
        |(own, partition): (&Beliefs, &Partition)| mean_graph(own, model, partition).map(Arc::new);
    let means = beliefs.iter().zip(&partitions).map(mean).collect::<Result<Vec<_>, _>>()?;

    let chances = |(own, partition): (&Beliefs, &Partition)| own.chances_of(&partition.labels);
    let chances = (is_reported || has_own_blocks)
        .then(|| beliefs.iter().zip(&partitions).map(chances).collect());

    let merging = Merging::of(aligned, posterior);
    let (graph, error) = if aligned.keeps_nodes() {
        (means[0].clone(), Some(expected_error(aligned, posterior, &means[0])))
    } else {
        anonymous_mean(aligned, posterior, merging)
    };
    Ok(ShrunkMean {
        graph,
        parts: vec![(in_words(model), 1.0)],
        error,
        posterior: Some(OnEachGraph {
            partitions,
            chances,
            means,
            is_cut_short: posterior.is_cut_short,
            merging,
        }),
        shortfalls: None,
        factor_model: None,
        discount_of_leaves: None,
    })
}

/// The posterior mean of graphs whose nodes do not correspond, and its error if blocks were merged. Errors are
/// otherwise measured from the block means, but those of merged blocks have fitted noise.
fn anonymous_mean(
    aligned: &AlignedSample,
    posterior: &Posterior,
    merging: Merging,
) -> (Arc<Barycentre>, Option<KnownError>) {
    // The result's nodes are anonymous, so none of them is in doubt.
    // Their blocks have the posterior's own sizes, as those are what its probabilities belong to.
    let partition = posterior.mean_blocks(aligned.result_partition().labels.len());
    let model = posterior.model_of_mean_graph();
    let mut error = error_of_probabilities(&partition, &model);
    let graph: Barycentre = BlockGraph::from_lower(partition, &model.probabilities).into();
    if merging == Merging::InDoubt {
        // The block means may be right after all, and the model's own error would then be far too low.
        error.squared_error = ErrorModel::new(aligned).relative_error(&graph) * error.squared_norm;
    }
    (Arc::new(graph), (merging != Merging::None).then_some(error))
}

/// What a fit calls the posterior mean under this `model`.
fn in_words(model: &BlockModel) -> String {
    let name = format!("the posterior mean of {}", Part::Blocks(model.blocks()));
    match model.alike_blocks().len() {
        distinct if distinct < model.blocks() => format!("{name} merged into {distinct}"),
        _ => name,
    }
}

/// The posterior mean of each pair's probability, for one who is told the block model that drew the
/// `graphs`, and starts from its true blocks. It serves the baseline `informed`.
///
/// The graphs share their nodes, and have no weights. `truth` has the true blocks and their probabilities.
///
/// # Errors
/// If the graphs are weighted or lack the nodes of `truth`, or the model is too large for its posterior.
#[doc(hidden)]
pub fn posterior_mean_given(graphs: &[Graph], truth: &BlockGraph) -> Result<Barycentre, Error> {
    let blocks = truth.weights().len();
    let mean = Graph::mean(graphs)?;
    let nodes = truth.labels().len();
    if mean.node_count() != nodes {
        return Err(Error::SizesDiffer { first: nodes, other: mean.node_count() });
    }
    if !Posterior::suits(&graphs.iter().collect::<Vec<_>>(), blocks) {
        return Err(Error::Invalid(format!(
            "a posterior mean needs graphs of zeros and ones, and at most {MAX_BLOCKS} blocks"
        )));
    }
    let start = Partition { labels: truth.labels().to_vec(), blocks };
    let model = BlockModel::known(
        Mat::from_fn(blocks, blocks, |a, b| truth.weights()[a][b]),
        truth.sizes().into_iter().map(|size| size as f64 / nodes as f64).collect(),
    );
    let posterior =
        Posterior::given(&[Observed { mean: &mean, graphs: graphs.len(), start: &start }], model);
    if posterior.is_cut_short {
        return Err(Error::Invalid(
            "too many nodes are in doubt for their posterior to be computed in full; use fewer nodes"
                .into(),
        ));
    }
    let beliefs = &posterior.beliefs[0];
    mean_graph(beliefs, &posterior.model, &beliefs.likeliest_blocks(Ties::ToTheFirst))
}

/// The posterior mean on one set of nodes, which are reported in the blocks of `partition`.
fn mean_graph(
    beliefs: &Beliefs,
    model: &BlockModel,
    partition: &Partition,
) -> Result<Barycentre, Error> {
    let loadings = loadings(beliefs);
    let nodes = partition.labels.len();
    let is_sure = |(&(_, block, _), label): (&(usize, usize, f64), &usize)| block == *label;
    let are_all_sure =
        loadings.len() == nodes && loadings.iter().zip(&partition.labels).all(is_sure);
    if partition.blocks == model.blocks() && (are_all_sure || !model.has_contrast()) {
        return Ok(BlockGraph::from_lower(partition.clone(), &model.probabilities).into());
    }
    let mut listed = Vec::new();
    if model
        .probabilities
        .as_ref()
        .max()
        .is_some_and(|highest| highest >= LEAST_PROBABILITY_TO_LIST)
    {
        let pairs = beliefs.linked_pairs(model).into_iter();
        listed.extend(pairs.map(|pair| (pair.first, pair.second, pair.probability.min(1.0))));
    }
    let graph = LowRank::new(nodes, loadings, by_rows(&model.probabilities), listed)?;
    Ok(Barycentre::from_low_rank(graph, partition.clone()))
}

/// Each node's chance of each block, as `(node, block, chance)` in the order of the nodes. Negligible
/// chances are left out, and the others scaled to add up to 1 again.
fn loadings(beliefs: &Beliefs) -> Vec<(usize, usize, f64)> {
    let mut in_doubt = beliefs.in_doubt().peekable();
    let mut loadings = Vec::new();
    for (node, &label) in beliefs.start().labels.iter().enumerate() {
        let Some((_, chances)) = in_doubt.next_if(|&(next, _)| next == node) else {
            loadings.push((node, label, 1.0));
            continue;
        };
        let kept = chances.iter().enumerate().filter(|(_, chance)| **chance > NEGLIGIBLE_CHANCE);
        let total: f64 = kept.clone().map(|(_, chance)| chance).sum();
        loadings.extend(kept.map(|(block, chance)| (node, block, chance / total)));
    }
    loadings
}

/// The expected squared error of the posterior mean, which is the sum of the pairs' posterior variances.
/// A pair's comes from the doubt about its two blocks, and from that about their probability.
fn expected_error(aligned: &AlignedSample, posterior: &Posterior, mean: &Barycentre) -> KnownError {
    let BlockModel { probabilities, variances, .. } = &posterior.model;
    let graphs = aligned.sample.len();
    let squared_norm =
        posterior.sum_over_pairs(|a, b| probabilities[(a, b)].powi(2)) / graphs as f64;
    let from_blocks = match mean.shape() {
        Shape::LowRank(mean) => (squared_norm - mean.smooth_squared_norm()).max(0.0),
        _ => 0.0,
    };
    // The model takes the graphs to be alike. If they differ as a whole, its probabilities are less sure.
    let if_unlike =
        (graphs > 1).then(|| ErrorModel::new(aligned).noise_of_unlike_graphs()).flatten();
    let from_probabilities = if_unlike
        .unwrap_or_else(|| posterior.sum_over_pairs(|a, b| variances[(a, b)]) / graphs as f64);
    KnownError { squared_error: from_blocks + from_probabilities, squared_norm }
}

/// The expected squared error of the `model`'s probabilities, on the blocks of `partition`.
fn error_of_probabilities(partition: &Partition, model: &BlockModel) -> KnownError {
    let blocks = BlockSummary::from_totals(partition, |_, _| 0.0);
    KnownError {
        squared_error: blocks.sum(|a, b| blocks.pairs(a, b) * model.variances[(a, b)]),
        squared_norm: blocks.sum(|a, b| blocks.pairs(a, b) * model.probabilities[(a, b)].powi(2)),
    }
}

/// The rows of a symmetric `matrix`.
fn by_rows(matrix: &Mat<f64>) -> Vec<Vec<f64>> {
    matrix.col_iter().map(|column| column.iter().copied().collect()).collect()
}
