//! Comparing numbers of blocks by integrated classification likelihood (Daudin, Picard and
//! Robin, 2008), with weights counted as Poisson events.

use std::collections::BTreeMap;

use barycentre_eigen::Accuracy;
use rayon::prelude::*;

use crate::cluster::pivoted_qr_clusters;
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

/// The mean score over `graphs` of each count near `count`, less the best; or nothing, unless the
/// best model has the even degrees that the score assumes.
pub(super) fn compare_nearby(
    graphs: &[Graph],
    count: usize,
    limit: usize,
) -> Result<Vec<(usize, f64)>, Error> {
    let graphs: Vec<_> = graphs.iter().map(compressed).collect();
    let mut models: BTreeMap<usize, Vec<FittedBlocks>> = BTreeMap::new();
    let mut candidates: Vec<usize> = ((count - 1).max(1)..=limit.min(count + REACH)).collect();
    candidates.extend(widest_gap(&graphs[0], limit)?.filter(|&blocks| blocks > count + REACH));
    loop {
        let fits: Vec<_> = graphs.par_iter().map(|graph| fit_each(graph, &candidates)).collect();
        for fits in fits {
            for (&blocks, model) in candidates.iter().zip(fits?) {
                models.entry(blocks).or_default().push(model);
            }
        }
        // One unit for each graph, from the model that leaves the least unexplained.
        let unit =
            |graph: usize| models.values().map(|m| m[graph].unit).fold(f64::INFINITY, f64::min);
        let mean_score = |fits: &[FittedBlocks]| {
            let each = (0..graphs.len()).map(|t| score(&graphs[t], &fits[t], unit(t)));
            each.sum::<f64>() / graphs.len() as f64
        };
        // A single odd node is no community.
        let is_eligible = |&(&blocks, fits): &(&usize, &Vec<FittedBlocks>)| {
            blocks == count || fits.iter().all(|fit| !fit.summary.sizes.contains(&1))
        };
        let scores: Vec<(usize, f64)> =
            models.iter().filter(is_eligible).map(|(&m, fits)| (m, mean_score(fits))).collect();
        let (best, best_score) = scores[argmax(scores.iter().map(|score| score.1))];
        if 2 * models[&best].iter().filter(|model| model.has_even_degrees()).count() <= graphs.len()
        {
            return Ok(Vec::new());
        }
        candidates =
            (best + 1..=limit.min(best + REACH)).filter(|m| !models.contains_key(m)).collect();
        if candidates.is_empty() {
            return Ok(scores
                .iter()
                .map(|&(blocks, score)| (blocks, score - best_score))
                .collect());
        }
    }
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
