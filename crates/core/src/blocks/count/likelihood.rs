//! Comparing numbers of blocks by penalised likelihood, with weights counted as Poisson events.
//!
//! Graphs are scored one by one by integrated classification likelihood (Daudin, Picard and Robin,
//! 2008), or together under one pooled model.

use std::collections::BTreeMap;

use barycentre_eigen::Accuracy;

use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::{count_clear_of_bulk, embedding, pivoted_qr_clusters};
use crate::blocks::pooled;
use crate::blocks::refine::{FittedBlocks, refine};
use crate::blocks::totals::BlockSummary;
use crate::support::parallel::try_map;
use crate::support::ties::{argmax, exceeds};
use crate::{BlockGraph, Error, Graph};

/// How many more blocks than the best number so far are tried.
const LOOK_AHEAD: usize = 2;

/// From this many nodes, an eigenvector that does not stand out of the bulk is pure noise, and is
/// costly too. No block is sought there.
const NODES_FOR_SHARP_BULK: usize = 5_000;

/// The result of a search.
pub(super) struct ScoredNumbers {
    /// The number of blocks with the highest score.
    pub(super) best: usize,
    /// Each number of blocks with its score, less the best.
    pub(super) scores: Vec<(usize, f64)>,
}

/// The numbers of blocks to compare.
pub(super) struct Search {
    /// The count from the spectrum, around which the search starts.
    pub(super) count: usize,
    /// Whether the first graph is known to have just that many eigenvalues clear of its bulk.
    pub(super) laplacian_agrees: bool,
    /// A further number to try.
    pub(super) hint: Option<usize>,
    /// The most blocks to try.
    pub(super) limit: usize,
    /// Whether the graphs share one model.
    pub(super) is_pooled: bool,
}

/// One number of blocks, fitted to each graph.
struct Candidate {
    fits: Vec<FittedBlocks>,
    /// Whether every block is a community. A candidate with other blocks may not be chosen.
    has_communities: bool,
    /// The score, if the graphs share one model.
    pooled_score: Option<f64>,
}

impl Search {
    /// Compares the numbers around the count, climbing while more are better. `None` if there is
    /// nothing to compare, or the best model lacks the even degrees that the score assumes.
    /// Weights must be compressed.
    pub(super) fn run(&self, graphs: &[&Graph]) -> Result<Option<ScoredNumbers>, Error> {
        let count = self.count;
        let Some(limit) = self.useful_limit(graphs[0])? else { return Ok(None) };
        let mut tried = BTreeMap::new();
        let mut dispersions = None;
        let mut numbers = self.first_numbers(limit);
        loop {
            tried.extend(self.fit_candidates(graphs, &numbers, &mut dispersions)?);
            let scored = compare(graphs, &tried, count);
            let best = scored.best;
            if !FittedBlocks::most_have_even_degrees(&tried[&best].fits) {
                return Ok(None);
            }
            numbers = (best + 1..=limit.min(best + LOOK_AHEAD)).collect();
            numbers.retain(|blocks| !tried.contains_key(blocks));
            if numbers.is_empty() {
                return Ok(Some(scored));
            }
        }
    }

    /// The numbers of blocks to try first, ascending and up to `limit`: those around the count, and the hint.
    fn first_numbers(&self, limit: usize) -> Vec<usize> {
        let last = self.count + LOOK_AHEAD;
        let hint = self.hint.filter(|&blocks| blocks > last && blocks <= limit);
        ((self.count - 1).max(1)..=limit.min(last)).chain(hint).collect()
    }

    /// Fits a candidate for each of the ascending `numbers` of blocks, beginning with the highest.
    ///
    /// Pooled likelihoods can be compared only if each graph keeps one dispersion. So the first
    /// candidate that is ever fitted sets `dispersions`, and the later ones use them.
    fn fit_candidates(
        &self,
        graphs: &[&Graph],
        numbers: &[usize],
        dispersions: &mut Option<Vec<f64>>,
    ) -> Result<BTreeMap<usize, Candidate>, Error> {
        let mut clusters = try_map(graphs, |graph| cluster_for_each_number(graph, numbers))?;
        let mut candidates = BTreeMap::new();
        for &blocks in numbers.iter().rev() {
            let partitions: Vec<_> = clusters.iter_mut().filter_map(Vec::pop).collect();
            let mut candidate = Candidate::separate(graphs, &partitions);
            if self.is_pooled {
                let dispersions = dispersions.get_or_insert_with(|| candidate.dispersions());
                candidate = Candidate::pooled(graphs, partitions, dispersions);
            }
            candidates.insert(blocks, candidate);
        }
        Ok(candidates)
    }

    /// The most blocks that are worth trying. A large graph is held to its eigenvalues that are
    /// clear of the bulk. `None` if those confirm the count, so that no search is needed.
    fn useful_limit(&self, graph: &Graph) -> Result<Option<usize>, Error> {
        if graph.node_count() < NODES_FOR_SHARP_BULK {
            return Ok(Some(self.limit));
        }
        if self.laplacian_agrees {
            return Ok(None);
        }
        let clear = count_clear_of_bulk(graph, self.limit.min(self.count + LOOK_AHEAD))?;
        Ok(if clear == self.count {
            None
        } else if clear < self.count + LOOK_AHEAD {
            Some(clear.max(self.count))
        } else {
            Some(self.limit)
        })
    }
}

impl Candidate {
    /// Fits a block model to each graph by itself.
    fn separate(graphs: &[&Graph], partitions: &[Partition]) -> Self {
        let fits = pooled::fit_each(graphs, partitions);
        let has_communities = fits.iter().all(|fit| are_communities(&fit.summary));
        Self { fits, has_communities, pooled_score: None }
    }

    /// Fits one block model to all the graphs, starting from each graph's own `clusters`.
    fn pooled(graphs: &[&Graph], clusters: Vec<Partition>, dispersions: &[f64]) -> Self {
        let blocks = clusters[0].blocks;
        let model = pooled::plain_model(graphs, clusters, dispersions);
        let nodes = graphs.iter().map(|graph| graph.node_count()).sum();
        let edges = graphs.iter().map(|graph| graph.edge_count()).sum();
        Self {
            fits: pooled::fit_each(graphs, &model.partitions()),
            has_communities: model.has_communities(),
            pooled_score: Some(model.log_likelihood() - bic_penalty(blocks, nodes, edges)),
        }
    }

    /// The dispersion that was fitted to each graph.
    fn dispersions(&self) -> Vec<f64> {
        self.fits.iter().map(|fit| fit.dispersion).collect()
    }

    /// The penalised log-likelihood: the pooled model's, or else the mean over the graphs, each at
    /// the dispersion given.
    fn score(&self, graphs: &[&Graph], dispersions: &[f64]) -> f64 {
        self.pooled_score.unwrap_or_else(|| {
            let each = (0..graphs.len())
                .map(|t| classification_likelihood(graphs[t], &self.fits[t], dispersions[t]));
            each.sum::<f64>() / graphs.len() as f64
        })
    }
}

/// Whether the blocks give M eigenvalues below 1, as those that are denser inside do. A single odd
/// node is no community, and neither are the nodes with no edges.
pub(super) fn are_communities(blocks: &BlockSummary) -> bool {
    if blocks.sizes.contains(&1) || blocks.volumes().contains(&0.0) {
        return false;
    }
    let means = BlockGraph::from_lower(Partition::contiguous(&blocks.sizes), &blocks.densities());
    means
        .lowest_eigenvalues(blocks.blocks())
        .is_ok_and(|values| values.iter().all(|&value| exceeds(1.0, value, 0.0)))
}

/// Scores the candidates whose blocks are communities, and the one with `count` blocks in any case.
fn compare(graphs: &[&Graph], tried: &BTreeMap<usize, Candidate>, count: usize) -> ScoredNumbers {
    // One dispersion for each graph, from the model that leaves the least unexplained.
    let least_dispersion = |t: usize| {
        tried.values().map(|candidate| candidate.fits[t].dispersion).fold(f64::INFINITY, f64::min)
    };
    let dispersions: Vec<f64> = (0..graphs.len()).map(least_dispersion).collect();
    let mut scores: Vec<(usize, f64)> = (tried.iter())
        .filter(|&(&blocks, candidate)| blocks == count || candidate.has_communities)
        .map(|(&blocks, candidate)| (blocks, candidate.score(graphs, &dispersions)))
        .collect();
    let (best, best_score) = scores[argmax(scores.iter().map(|&(_, score)| score))];
    scores.iter_mut().for_each(|(_, score)| *score -= best_score);
    ScoredNumbers { best, scores }
}

/// Refined clusters of one graph for each of the ascending `numbers` of blocks.
fn cluster_for_each_number(graph: &Graph, numbers: &[usize]) -> Result<Vec<Partition>, Error> {
    let vectors = embedding(graph, numbers[numbers.len() - 1], Accuracy::Rough)?;
    let mut partitions = Vec::new();
    for &blocks in numbers {
        let mut clusters = pivoted_qr_clusters(&vectors[..blocks])?;
        clusters.fill_empty_blocks();
        partitions.push(refine(graph, clusters));
    }
    Ok(partitions)
}

/// The integrated classification likelihood of one graph: the log-likelihood of its edges, beyond
/// that of one block, plus that of its labels, less the penalty.
fn classification_likelihood(graph: &Graph, model: &FittedBlocks, dispersion: f64) -> f64 {
    let summary = &model.summary;
    let nodes = summary.nodes();
    let overall_density = summary.totals.sum() / (nodes * (nodes - 1.0));
    let edges = summary.sum(|a, b| match summary.totals[(a, b)] {
        0.0 => 0.0,
        total => total * (summary.density(a, b) / overall_density).ln() / (2.0 * dispersion),
    });
    let labels: f64 = summary.sizes.iter().map(|&s| s as f64 * (s as f64 / nodes).ln()).sum();
    edges + labels - bic_penalty(summary.blocks(), graph.node_count(), graph.edge_count())
}

/// The penalty of the Bayesian information criterion (Schwarz, 1978), for the rates between blocks,
/// which the edges measure, and for the blocks' shares, which the nodes measure.
///
/// Daudin et al. count every pair of nodes as an observation of the rates. This counts only the
/// edges, since the empty pairs of a sparse graph say little about a rate.
fn bic_penalty(blocks: usize, nodes: usize, edges: usize) -> f64 {
    let rates = (blocks * (blocks + 1) / 2) as f64 * (edges as f64).ln();
    (rates + (blocks - 1) as f64 * (nodes as f64).ln()) / 2.0
}
