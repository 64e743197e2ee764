//! The paper's estimator, whose eigenvectors are a Soules basis.

use faer::Mat;

use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::soules::{ClusteredGraph, OrderedBlocks, OrderedGraphs, greedy_splits};
use crate::spectrum::adjacency_values;
use crate::{AlignedSample, BlockGraph, Error, Estimator, Fit, SoulesBasis};

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    if !aligned.has_one_size() {
        let weights = soules_on_blocks(aligned.block_means(), aligned.mean_eigenvalues())?;
        return Fit::on_blocks(aligned, Estimator::Soules, &weights);
    }
    let first = vec![1.0; aligned.sample[0].node_count()];
    let mean = OrderedGraphs { parts: aligned.ordered_graphs().collect(), first };
    let (basis, weights) = soules(&mean, &aligned.partitions[0], aligned.mean_eigenvalues())?;

    // The leaves of the basis take the place of the clusters.
    let leaves = Partition::contiguous(&basis.leaf_sizes());
    let by_leaf = |(_, positions): &(_, Vec<u32>)| Partition {
        labels: positions.iter().map(|&at| leaves.labels[at as usize]).collect(),
        blocks: leaves.blocks,
    };
    let partitions: Vec<Partition> = mean.parts.iter().map(by_leaf).collect();
    let nodes = if aligned.keeps_nodes() { partitions[0].clone() } else { leaves };
    let mut fit =
        Fit::new(aligned, Estimator::Soules, BlockGraph::from_lower(nodes, &weights).into())?;
    (fit.partitions, fit.basis) = (partitions, Some(basis));
    Ok(fit)
}

/// The paper's estimator: D^1/2 (sum_k (1 - lambda_k) psi_k psi_k') D^1/2, for the basis that
/// Algorithm 1 finds in the mean of the ordered graphs. Returns that basis and the weights
/// between its leaves.
fn soules(
    mean: &OrderedGraphs,
    clusters: &Partition,
    mean_eigenvalues: &[f64],
) -> Result<(SoulesBasis, Mat<f64>), Error> {
    let basis = match ClusteredGraph::new(mean, clusters) {
        Some(graph) => greedy_splits(&graph, mean_eigenvalues.len()),
        None => greedy_splits(mean, mean_eigenvalues.len()),
    }?;
    let normalized = basis.synthesise(&adjacency_values(mean_eigenvalues));
    let weights = with_degrees(&normalized, &block_degrees(mean, &basis.leaf_sizes()));
    Ok((basis, weights))
}

/// The mean full degree in each leaf. The paper's own formula is the leaf's total inner weight,
/// which is not a degree and drops the edges between blocks; the author's code does as we do.
fn block_degrees(mean: &OrderedGraphs, sizes: &[usize]) -> Vec<f64> {
    let leaves = Partition::contiguous(sizes).labels;
    let mut degrees = vec![0.0; sizes.len()];
    for (graph, positions) in &mean.parts {
        for (&position, degree) in positions.iter().zip(graph.degrees()) {
            degrees[leaves[position as usize]] += degree;
        }
    }
    degrees
        .iter()
        .zip(sizes)
        .map(|(total, size)| total / (size * mean.parts.len()) as f64)
        .collect()
}

/// D^1/2 `normalized` D^1/2.
fn with_degrees(normalized: &Mat<f64>, degrees: &[f64]) -> Mat<f64> {
    Mat::from_fn(degrees.len(), degrees.len(), |a, b| {
        normalized[(a, b)] * degrees[a].sqrt() * degrees[b].sqrt()
    })
}

/// The paper's estimator on block means, for graphs that have no common size to be averaged at.
fn soules_on_blocks(summary: &BlockSummary, mean_eigenvalues: &[f64]) -> Result<Mat<f64>, Error> {
    let blocks = summary.blocks();
    let first: Vec<f64> = summary.sizes.iter().map(|&size| (size as f64).sqrt()).collect();
    let per_node =
        |m: &Mat<f64>| Mat::from_fn(blocks, blocks, |a, b| m[(a, b)] / first[a] / first[b]);
    let matrix = per_node(&summary.totals);
    let basis = greedy_splits(&OrderedBlocks { matrix: &matrix, first: &first }, blocks)?;
    let normalized = per_node(&basis.synthesise(&adjacency_values(mean_eigenvalues)));
    Ok(with_degrees(&normalized, &summary.mean_degrees()))
}
