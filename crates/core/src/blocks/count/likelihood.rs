//! Comparing numbers of blocks by penalised likelihood, with weights counted as Poisson events.
//!
//! Graphs are scored one by one by integrated classification likelihood (Daudin, Picard and Robin,
//! 2008), or together under one pooled model.

use std::collections::BTreeMap;

use barycentre_eigen::Accuracy;

use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::{clear_directions, embedding, pivoted_qr_clusters};
use crate::blocks::pooled;
use crate::blocks::refine::{FittedBlocks, refine};
use crate::blocks::totals::BlockSummary;
use crate::support::parallel::try_map;
use crate::support::ties::{argmax, exceeds};
use crate::{BlockGraph, Error, Graph};

/// How far above the best count so far to look.
const REACH: usize = 2;

/// From this many nodes, an eigenvector that does not stand out of the bulk is pure noise, and is
/// costly too. No block is sought there.
const LARGE: usize = 5_000;

pub(super) struct Comparison {
    pub(super) best: usize,
    /// Each number of blocks with its score, less the best.
    pub(super) scores: Vec<(usize, f64)>,
}

/// The numbers of blocks to compare.
pub(super) struct Search {
    /// The count of the spectrum, around which the search starts.
    pub(super) count: usize,
    /// Whether the first graph is known to have just that many clear eigenvectors.
    pub(super) is_plain: bool,
    /// A further number to try.
    pub(super) hint: Option<usize>,
    pub(super) limit: usize,
    /// Whether the graphs share one model.
    pub(super) is_pooled: bool,
}

/// One number of blocks, fitted to each graph.
struct Candidate {
    fits: Vec<FittedBlocks>,
    is_proper: bool,
    /// The score, if the graphs share one model.
    pooled: Option<f64>,
}

impl Search {
    /// Compares the numbers around the count, climbing while more are better. `None` if there is
    /// nothing to compare, or the best model lacks the even degrees that the score assumes.
    /// Weights must be compressed.
    pub(super) fn run(&self, graphs: &[&Graph]) -> Result<Option<Comparison>, Error> {
        let Self { count, mut limit, .. } = *self;
        if graphs[0].node_count() >= LARGE {
            let clear = if self.is_plain {
                count
            } else {
                clear_directions(graphs[0], limit.min(count + REACH))?
            };
            if clear == count {
                return Ok(None);
            } else if clear < count + REACH {
                limit = clear.max(count);
            }
        }
        let (mut tried, mut units) = (BTreeMap::new(), None);
        let mut numbers: Vec<usize> = ((count - 1).max(1)..=limit.min(count + REACH)).collect();
        numbers.extend(self.hint.filter(|&blocks| blocks > count + REACH && blocks <= limit));
        loop {
            let mut clusters = try_map(graphs, |graph| cluster_each(graph, &numbers))?;
            for &blocks in numbers.iter().rev() {
                let partitions: Vec<_> = clusters.iter_mut().filter_map(Vec::pop).collect();
                let mut candidate = Candidate::of(graphs, &partitions);
                if self.is_pooled {
                    let units = units.get_or_insert_with(|| candidate.units());
                    candidate = Candidate::pooled(graphs, partitions, units);
                }
                tried.insert(blocks, candidate);
            }
            let comparison = compare(graphs, &tried, count);
            let best = comparison.best;
            if !FittedBlocks::are_even(&tried[&best].fits) {
                return Ok(None);
            }
            numbers = (best + 1..=limit.min(best + REACH)).collect();
            numbers.retain(|blocks| !tried.contains_key(blocks));
            if numbers.is_empty() {
                return Ok(Some(comparison));
            }
        }
    }
}

impl Candidate {
    fn of(graphs: &[&Graph], partitions: &[Partition]) -> Self {
        let fits = pooled::fit_each(graphs, partitions);
        // A single odd node is no community, and neither are the nodes with no edges.
        let is_proper = fits.iter().map(|fit| &fit.summary).all(|blocks| {
            !blocks.sizes.contains(&1)
                && !blocks.volumes().contains(&0.0)
                && are_communities(blocks)
        });
        Self { fits, is_proper, pooled: None }
    }

    fn pooled(graphs: &[&Graph], clusters: Vec<Partition>, units: &[f64]) -> Self {
        let blocks = clusters[0].blocks;
        let model = pooled::plain_model(graphs, clusters, units);
        let total = |count: fn(&Graph) -> usize| graphs.iter().map(|graph| count(graph)).sum();
        let penalty = penalty(blocks, total(Graph::node_count), total(Graph::edge_count));
        Self {
            fits: pooled::fit_each(graphs, &model.partitions()),
            is_proper: model.has_communities(),
            pooled: Some(model.log_likelihood() - penalty),
        }
    }

    fn units(&self) -> Vec<f64> {
        self.fits.iter().map(|fit| fit.unit).collect()
    }
}

/// Whether the blocks give M eigenvalues below 1, as those that are denser inside do.
fn are_communities(blocks: &BlockSummary) -> bool {
    let means = BlockGraph::from_lower(Partition::contiguous(&blocks.sizes), &blocks.densities());
    means
        .lowest_eigenvalues(blocks.blocks())
        .is_ok_and(|values| values.iter().all(|&value| exceeds(1.0, value, 0.0)))
}

fn compare(graphs: &[&Graph], tried: &BTreeMap<usize, Candidate>, count: usize) -> Comparison {
    // One unit for each graph, from the model that leaves the least unexplained.
    let unit = |t: usize| tried.values().map(|of| of.fits[t].unit).fold(f64::INFINITY, f64::min);
    let mean_score = |fits: &[FittedBlocks]| {
        (0..graphs.len()).map(|t| score(graphs[t], &fits[t], unit(t))).sum::<f64>()
            / graphs.len() as f64
    };
    let eligible = tried.iter().filter(|&(&blocks, of)| blocks == count || of.is_proper);
    let mut scores: Vec<(usize, f64)> = eligible
        .map(|(&blocks, of)| (blocks, of.pooled.unwrap_or_else(|| mean_score(&of.fits))))
        .collect();
    let (best, top) = scores[argmax(scores.iter().map(|score| score.1))];
    scores.iter_mut().for_each(|score| score.1 -= top);
    Comparison { best, scores }
}

/// Refined clusters for each of the ascending `numbers` of blocks.
fn cluster_each(graph: &Graph, numbers: &[usize]) -> Result<Vec<Partition>, Error> {
    let vectors = embedding(graph, numbers[numbers.len() - 1], Accuracy::Rough)?;
    let cluster = |&blocks: &usize| {
        let mut clusters = pivoted_qr_clusters(&vectors[..blocks])?;
        clusters.fill_empty_blocks();
        Ok(refine(graph, clusters))
    };
    numbers.iter().map(cluster).collect()
}

fn score(graph: &Graph, model: &FittedBlocks, unit: f64) -> f64 {
    let summary = &model.summary;
    let nodes = summary.nodes();
    let overall = summary.totals.sum() / (nodes * (nodes - 1.0));
    let edges = summary.sum(|a, b| match summary.totals[(a, b)] {
        0.0 => 0.0,
        total => total * (summary.density(a, b) / overall).ln() / (2.0 * unit),
    });
    let labels: f64 = summary.sizes.iter().map(|&s| s as f64 * (s as f64 / nodes).ln()).sum();
    edges + labels - penalty(summary.blocks(), graph.node_count(), graph.edge_count())
}

/// Schwarz's price for the rates and the shares.
fn penalty(blocks: usize, nodes: usize, edges: usize) -> f64 {
    let rates = (blocks * (blocks + 1) / 2) as f64 * (edges as f64).ln();
    (rates + (blocks - 1) as f64 * (nodes as f64).ln()) / 2.0
}
