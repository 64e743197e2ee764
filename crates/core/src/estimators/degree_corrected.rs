//! The estimator `degree-corrected`: the graph f_i f_j W_ab that has the wanted eigenvalues and each
//! node's mean degree.
//!
//! [`isospectral`] gives the total weight between blocks, and [`node_factors`](super::node_factors) shares
//! it among the nodes to fit their degrees. The missing diagonal and any capped pairs shift the eigenvalues
//! a little, so the eigenvalues that are asked of `isospectral` are corrected by that shift, in rounds.

use super::dense_limit::MAX_DENSE_NODES;
use super::isospectral;
use super::node_factors::{FactorModel, Margins};
use crate::blocks::totals::BlockSummary;
use crate::graph::WEIGHTS;
use crate::support::ties::exceeds;
use crate::trust::weight_ceiling;
use crate::{AlignedSample, Barycentre, Error, Estimator, Fit, Graph, Shape, spectral_distance};

/// The most corrections of the eigenvalues.
const MAX_ROUNDS: usize = 60;

/// The search ends after this many rounds that do not cut the spectral error by [`PROGRESS`].
const PATIENCE: usize = 4;

/// A round has made progress if it leaves no more than this share of the least error so far.
const PROGRESS: f64 = 0.98;

/// No correction takes a target below this share of the wanted eigenvalue. At 0 it would cut the blocks apart.
const LEAST_TARGET_SHARE: f64 = 0.25;

/// The search ends at this spectral error, which is well inside what counts as exact.
const CONVERGED: f64 = 1e-10;

/// Why the result can miss the wanted eigenvalues, in words for a warning.
const STALLED: &str = "no factors were found that give both the degrees and these eigenvalues; this \
                       is the closest that was found";

/// As [`estimate_compact`]. A capped result on few enough nodes lists all its weights, which is the simpler
/// file to read.
pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    let fit = estimate_compact(aligned)?;
    let graph = fit.graph();
    let nodes = graph.node_count();
    if !matches!(graph.shape(), Shape::LowRank(_)) || nodes > MAX_DENSE_NODES {
        return Ok(fit);
    }
    let edges = graph.edges().filter(|&(.., weight)| weight >= *WEIGHTS.start());
    let listed = Graph::from_weighted_edges(nodes, edges)?;
    let listed = Barycentre::from_edges(listed, aligned.result_partition());
    Ok(fit.in_other_form(listed).with_edge_unit_from(aligned))
}

/// Fits blocks and factors to the sample's mean degrees.
pub(super) fn estimate_compact(aligned: &AlignedSample) -> Result<Fit, Error> {
    estimate_from(aligned, aligned.block_means(), &aligned.result_degrees())
}

/// The barycentre that has these `degrees`, and whose totals between blocks are near those of `start`.
pub(super) fn estimate_from(
    aligned: &AlignedSample,
    start: &BlockSummary,
    degrees: &[f64],
) -> Result<Fit, Error> {
    let partition = aligned.result_partition();
    let margins =
        Margins { partition: &partition, degrees, ceiling: weight_ceiling(&aligned.sample) };
    let closest = closest_to(aligned.wanted_eigenvalues(), start, &margins)?;
    let moved = start.share_moved_by(&closest.totals.densities());
    Fit::from_factors(aligned, Estimator::DegreeCorrected, closest.model)?
        .warn_if_far_from_block_means(moved)
        .warn_if_inexact_or_noisy(aligned, STALLED)
}

/// A model that has the wanted degrees.
struct Candidate {
    model: FactorModel,
    /// The total weight between each two blocks that it was fitted to.
    totals: BlockSummary,
    /// Its lowest eigenvalues.
    eigenvalues: Vec<f64>,
    spectral_error: f64,
}

impl Candidate {
    /// Measures a `model` of these `totals` against the `wanted` eigenvalues.
    fn new(model: FactorModel, totals: BlockSummary, wanted: &[f64]) -> Result<Self, Error> {
        let eigenvalues = model.graph()?.lowest_eigenvalues(wanted.len())?;
        let spectral_error = spectral_distance(&eigenvalues, wanted);
        Ok(Self { model, totals, eigenvalues, spectral_error })
    }
}

/// Runs the rounds of correction from the totals of `start`, and returns the candidate that is closest to
/// the `wanted` eigenvalues. If `isospectral` cannot move those totals at all, they stay as they are.
fn closest_to(wanted: &[f64], start: &BlockSummary, margins: &Margins) -> Result<Candidate, Error> {
    let mut target = wanted.to_vec();
    let mut totals = start.clone();
    let mut best: Option<Candidate> = None;
    let mut needs_ceiling = false;
    let mut last_round = PATIENCE;
    for round in 0..MAX_ROUNDS {
        let Ok(weights) = isospectral::block_weights(&totals, &target) else { break };
        totals = totals.with_densities(&weights);
        let model = if needs_ceiling { margins.fit_capped(&totals) } else { margins.fit(&totals) };
        needs_ceiling = model.ceiling.is_some();
        let Ok(next) = Candidate::new(model, totals.clone(), wanted) else { break };
        isospectral::correct_target(&mut target, wanted, &next.eigenvalues);
        for (target, wanted) in target.iter_mut().zip(wanted) {
            *target = target.max(LEAST_TARGET_SHARE * wanted);
        }

        let error = next.spectral_error;
        let least_error = best.as_ref().map_or(f64::MAX, |best| best.spectral_error);
        if error < PROGRESS * least_error {
            last_round = round + PATIENCE;
        }
        if exceeds(least_error, error, 0.0) {
            best = Some(next);
        }
        if error < CONVERGED || round >= last_round {
            break;
        }
    }
    best.map_or_else(|| Candidate::new(margins.fit(start), start.clone(), wanted), Ok)
}
