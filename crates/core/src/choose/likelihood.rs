//! Comparing numbers of blocks by integrated classification likelihood (Daudin, Picard and
//! Robin, 2008), with weights counted as Poisson events.

use std::borrow::Cow;
use std::collections::BTreeMap;

use barycentre_eigen::Accuracy;

use crate::cluster::pivoted_qr_clusters;
use crate::parallel::try_map;
use crate::partition::argmax;
use crate::refine::{FittedBlocks, refine};
use crate::spectrum::low_spectrum;
use crate::weights::compressed;
use crate::{Error, Graph};

/// How far above the best count so far to look.
const REACH: usize = 2;

/// In a graph with this share of all edges the Bethe Hessian, a sparse tool, undercounts. There
/// the widest gap among the first [`GAPS`] is tried too.
const DENSE: f64 = 0.1;
const GAPS: usize = 32;

pub(super) struct Comparison {
    pub(super) best: usize,
    /// Each number of blocks with its mean score over the graphs, less the best.
    pub(super) scores: Vec<(usize, f64)>,
}

/// For each number of blocks tried, a model of each graph.
type Models = BTreeMap<usize, Vec<FittedBlocks>>;

/// Compares the numbers of blocks around `count`, climbing while more are better. `None` unless
/// the best model has the even degrees that the score assumes.
pub(super) fn compare_nearby(
    graphs: &[Graph],
    count: usize,
    limit: usize,
) -> Result<Option<Comparison>, Error> {
    let graphs: Vec<_> = graphs.iter().map(compressed).collect();
    let mut models = Models::new();
    let mut candidates: Vec<usize> = ((count - 1).max(1)..=limit.min(count + REACH)).collect();
    candidates.extend(widest_gap(&graphs[0], limit)?.filter(|&blocks| blocks > count + REACH));
    loop {
        for fits in try_map(&graphs, |graph| fit_each(graph, &candidates))? {
            candidates
                .iter()
                .zip(fits)
                .for_each(|(&blocks, fit)| models.entry(blocks).or_default().push(fit));
        }
        let comparison = compare(&graphs, &models, count);
        let best = comparison.best;
        if 2 * models[&best].iter().filter(|fit| fit.has_even_degrees()).count() <= graphs.len() {
            return Ok(None);
        }
        candidates =
            (best + 1..=limit.min(best + REACH)).filter(|m| !models.contains_key(m)).collect();
        if candidates.is_empty() {
            return Ok(Some(comparison));
        }
    }
}

fn compare(graphs: &[Cow<Graph>], models: &Models, count: usize) -> Comparison {
    // One unit for each graph, from the model that leaves the least unexplained.
    let unit = |t: usize| models.values().map(|fits| fits[t].unit).fold(f64::INFINITY, f64::min);
    let mean_score = |fits: &[FittedBlocks]| {
        (0..graphs.len()).map(|t| score(&graphs[t], &fits[t], unit(t))).sum::<f64>()
            / graphs.len() as f64
    };
    // A single odd node is no community, and neither are the nodes with no edges.
    let is_proper = |fit: &FittedBlocks| {
        !fit.summary.sizes.contains(&1) && !fit.summary.volumes().contains(&0.0)
    };
    let eligible =
        models.iter().filter(|&(&blocks, fits)| blocks == count || fits.iter().all(is_proper));
    let mut scores: Vec<(usize, f64)> =
        eligible.map(|(&blocks, fits)| (blocks, mean_score(fits))).collect();
    let (best, top) = scores[argmax(scores.iter().map(|score| score.1))];
    scores.iter_mut().for_each(|score| score.1 -= top);
    Comparison { best, scores }
}

/// For a dense graph, the number of eigenvalues below the widest gap after the first.
fn widest_gap(graph: &Graph, limit: usize) -> Result<Option<usize>, Error> {
    if 2.0 * (graph.edge_count() as f64) < DENSE * (graph.node_count() as f64).powi(2) || limit < 2
    {
        return Ok(None);
    }
    let values = low_spectrum(graph, limit.min(GAPS) + 1, Accuracy::Rough)?.values;
    Ok(Some(2 + argmax(values[1..].windows(2).map(|pair| pair[1] - pair[0]))))
}

/// A refined block model for each of the ascending `candidates`.
fn fit_each(graph: &Graph, candidates: &[usize]) -> Result<Vec<FittedBlocks>, Error> {
    let vectors = low_spectrum(graph, candidates[candidates.len() - 1], Accuracy::Rough)?.vectors;
    let fit = |&blocks: &usize| {
        let mut clusters = pivoted_qr_clusters(&vectors[..blocks])?;
        clusters.fill_empty_blocks();
        Ok(FittedBlocks::new(graph, &refine(graph, clusters)))
    };
    candidates.iter().map(fit).collect()
}

fn score(graph: &Graph, model: &FittedBlocks, unit: f64) -> f64 {
    let summary = &model.summary;
    let (blocks, nodes) = (summary.blocks(), summary.nodes());
    let overall = summary.totals.sum() / (nodes * (nodes - 1.0));
    let mut edges = 0.0;
    for (a, b) in (0..blocks).flat_map(|a| (0..blocks).map(move |b| (a, b))) {
        if summary.totals[(a, b)] > 0.0 {
            edges += summary.totals[(a, b)] * (summary.density(a, b) / overall).ln() / (2.0 * unit);
        }
    }
    let labels: f64 = summary.sizes.iter().map(|&s| s as f64 * (s as f64 / nodes).ln()).sum();
    let rates = (blocks * (blocks + 1) / 2) as f64 * (graph.edge_count() as f64).ln();
    let shares = (blocks - 1) as f64 * nodes.ln();
    edges + labels - (rates + shares) / 2.0
}
