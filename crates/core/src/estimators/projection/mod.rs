//! Reweights a graph's edges until it has the mean spectrum, at the same degrees.
//!
//! This file is the damped Newton iteration. [`newton`] finds each edge's step, [`Mobility`] turns
//! the step into a new weight, and [`degrees`] then restores the degrees, which a finite step keeps
//! only to first order. No edge is added or removed.

mod degrees;
mod mobility;
mod newton;

use barycentre_eigen::Accuracy;

use super::fit::EXACT_TOLERANCE;
use crate::graph::WEIGHTS;
use crate::spectrum::{LowSpectrum, StrayRule, low_spectrum};
use crate::support::ties::exceeds;
use crate::trust::{NEARLY_EXACT, weight_ceiling};
use crate::{AlignedSample, Barycentre, Error, Estimator, Fit, Graph, LowRank, spectral_distance};
use degrees::reweight_to_degrees;
pub(super) use mobility::Mobility;
use newton::MovableEigenpairs;

/// The most steps of Newton's method.
const MAX_ROUNDS: usize = 200;

/// The search ends when this many rounds do not halve the spectral error.
const PATIENCE: usize = 15;

/// The search ends at this spectral error, which is the eigensolver's own bound on an eigenvalue's.
const CONVERGED: f64 = 1e-9;

/// A round tries this many lengths of step, each half the one before.
const STEP_LENGTHS: i32 = 12;

/// The most that a whole step changes the logarithm of a weight.
const MAX_LOG_CHANGE: f64 = 2.0;

/// Unless edges move in proportion to their weights, a round aims to move no eigenvalue further
/// than this. Short steps keep to the path of least change. The value is a matter of judgement.
const MAX_EIGENVALUE_STEP: f64 = 0.04;

/// Under a ceiling, no edge starts above this share of it. An edge at the ceiling has no mobility,
/// and could never leave it.
const HIGHEST_START: f64 = 0.99;

/// Pairs that stay as they are may make up this share of a wanted eigenvalue. With more, the others would
/// have to take absurd weights. The value is a matter of judgement.
const MOST_FIXED_SHARE: f64 = 0.5;

/// The two reasons why the result can miss the mean spectrum, in words for a warning.
const DISCONNECTED: &str = "the mean graph has more components than some of the graphs, and no edge \
                            is added to join them; this is the closest that was found. Try keeping \
                            only each graph's largest component";
const STALLED: &str = "its edges cannot be reweighted that far at these degrees; this \
                       is the closest that was found. Try fewer blocks";

/// Moves `start` to the mean spectrum, and returns it as the fit of `estimator`. If the result has
/// impossible weights, one without them is sought. If it is not exact, the fit says why.
pub(super) fn project(
    aligned: &AlignedSample,
    estimator: Estimator,
    start: &Graph,
    mobility: Mobility,
) -> Result<Fit, Error> {
    project_edges(aligned, estimator, start, mobility, None)
}

/// As [`project`], for the estimator `projected` and a `start` of low rank, of which only the listed pairs move.
///
/// The rest stays as it is, if it leaves them room to reach the mean spectrum. Otherwise it is dropped, and the
/// listed pairs take over its degrees, or if they cannot, its total weight.
pub(super) fn project_listed_pairs(aligned: &AlignedSample, start: &LowRank) -> Result<Fit, Error> {
    let listed = start.listed().filter(|&(.., weight)| weight >= *WEIGHTS.start());
    let listed = Graph::from_weighted_edges(start.node_count(), listed)?;
    let mobility = Mobility::nearly_uniform(&listed);
    if leaves_room(start, &listed, aligned.wanted_eigenvalues())? {
        return project_edges(aligned, Estimator::Projected, &listed, mobility, Some(start));
    }
    // A node with no listed pair can be given no weight.
    let degrees = listed.degrees().iter().zip(start.degrees());
    let degrees: Vec<f64> =
        degrees.map(|(&own, whole)| if own > 0.0 { whole } else { 0.0 }).collect();
    let growth = start.total_weight() / listed.total_degree();
    let grown = listed.map_weights(|weight| growth * weight);
    let alone = reweight_to_degrees(listed, &degrees, Mobility::PROPORTIONAL).unwrap_or(grown);
    project(aligned, Estimator::Projected, &alone, mobility)
}

/// Whether the pairs of `whole` that are not `listed` make up a small enough part of each `wanted` eigenvalue.
/// An eigenvalue is a sum over all pairs, and no reweighting of the listed ones brings it below their part.
fn leaves_room(whole: &LowRank, listed: &Graph, wanted: &[f64]) -> Result<bool, Error> {
    let LowSpectrum { values, vectors, .. } = whole.low_spectrum(wanted.len())?;
    let roots: Vec<f64> = whole.degrees().into_iter().map(f64::sqrt).collect();
    let fixed_part = |k: usize| {
        let term = |(i, j, weight): (usize, usize, f64)| {
            weight * (vectors[k][i] / roots[i] - vectors[k][j] / roots[j]).powi(2)
        };
        values[k] - listed.edges().map(term).sum::<f64>()
    };
    Ok((1..wanted.len()).all(|k| fixed_part(k) <= MOST_FIXED_SHARE * wanted[k] + CONVERGED))
}

/// Moves the edges of `start`, which may be the listed pairs of a `whole`, and makes the fit of `estimator`.
fn project_edges(
    aligned: &AlignedSample,
    estimator: Estimator,
    start: &Graph,
    mobility: Mobility,
    whole: Option<&LowRank>,
) -> Result<Fit, Error> {
    let partition = aligned.result_partition();
    let wanted = aligned.wanted_eigenvalues();
    let stray_rule = aligned.stray_rule(&partition.labels);
    let problem = Problem { start, whole, wanted, stray_rule, mobility };
    let first = problem.iterate(start.clone(), 0)?;
    let has_too_many_components = problem.wanted.iter().take(first.zeros).any(|&value| value > 0.0);
    let mut last = problem.solve_from(first);
    let ceiling = weight_ceiling(&aligned.sample);
    if last.graph.edges().any(|(.., weight)| weight > ceiling * (1.0 + EXACT_TOLERANCE)) {
        let capped = problem.solve_below(ceiling, last.strays)?;
        if capped.spectral_error <= last.spectral_error.max(NEARLY_EXACT) {
            last = capped;
        }
    }
    let graph = last.graph;
    let graph = match problem.whole {
        Some(whole) => Barycentre::from_low_rank(whole.with_listed_weights(&graph), partition),
        None => Barycentre::from_edges(graph, partition),
    };
    let fit = Fit::new(aligned, estimator, graph.with_edge_unit_from(&aligned.sample))?;
    let reason = if has_too_many_components { DISCONNECTED } else { STALLED };
    fit.warn_if_inexact_or_noisy(aligned, reason)
}

/// One graph of the iteration, with its lowest eigenpairs.
struct Iterate {
    graph: Graph,
    spectrum: LowSpectrum,
    /// How many of the eigenvalues are 0 whatever the weights. Each component has one.
    zeros: usize,
    /// How many eigenvalues of strays were passed over. The next iterate will have about as many.
    strays: usize,
    /// The distance from the other eigenvalues to the wanted ones.
    spectral_error: f64,
}

/// Where the edges start, what the result must have, and how they may move.
#[derive(Clone, Copy)]
struct Problem<'a> {
    /// The edges that move. They keep the degrees that they give each node.
    start: &'a Graph,
    /// The graph whose listed pairs they are, if they are not the whole graph.
    whole: Option<&'a LowRank>,
    /// The lowest eigenvalues.
    wanted: &'a [f64],
    /// The rule for the strays whose eigenvalues do not count among those, if there is one.
    stray_rule: Option<StrayRule<'a>>,
    mobility: Mobility,
}

impl Problem<'_> {
    /// Computes the lowest eigenpairs with these edges, and measures them against the wanted values.
    /// About so many `expected_strays` lie among them.
    fn iterate(&self, graph: Graph, expected_strays: usize) -> Result<Iterate, Error> {
        let count = self.wanted.len();
        let whole = self.whole.map(|whole| whole.with_listed_weights(&graph));
        let mut strays = 0;
        let spectrum = match (self.stray_rule, whole) {
            (None, None) => low_spectrum(&graph, count, Accuracy::Precise)?,
            (None, Some(whole)) => whole.low_spectrum(count)?,
            (Some(rule), whole) => {
                let sifted = match whole {
                    Some(whole) => whole.sift(rule, count, expected_strays)?,
                    None => rule.sift(&graph, count, expected_strays)?,
                };
                strays = sifted.stray_count();
                sifted.into_communities(count)
            }
        };
        let zeros = spectrum.components.min(count);
        let spectral_error = spectral_distance(&spectrum.values[zeros..], &self.wanted[zeros..]);
        Ok(Iterate { graph, spectrum, zeros, strays, spectral_error })
    }

    /// The closest solution that is found with no weight above `ceiling`.
    ///
    /// A node whose every edge is at the ceiling, as a leaf's can be, cannot keep its degree below it. The
    /// degrees are then those that are left once the heaviest edges are lowered.
    fn solve_below(&self, ceiling: f64, expected_strays: usize) -> Result<Iterate, Error> {
        let mobility = self.mobility.with_ceiling(ceiling);
        let lowered = self.start.map_weights(|weight| weight.min(HIGHEST_START * ceiling));
        let start =
            reweight_to_degrees(lowered.clone(), self.start.degrees(), mobility).unwrap_or(lowered);
        let capped = Problem { start: &start, mobility, ..*self };
        Ok(capped.solve_from(capped.iterate(start.clone(), expected_strays)?))
    }

    /// Takes Newton's steps until they converge or stall, and returns the last iterate, which is
    /// also the closest.
    fn solve_from(&self, mut current: Iterate) -> Iterate {
        let mut error_to_halve = current.spectral_error;
        let mut last_round = PATIENCE;
        for round in 0..MAX_ROUNDS {
            if current.spectral_error < CONVERGED || round > last_round {
                break;
            }
            let Some(next) = self.backtracking_step(&current) else { break };
            current = next;
            if current.spectral_error < error_to_halve / 2.0 {
                error_to_halve = current.spectral_error;
                last_round = round + PATIENCE;
            }
        }
        current
    }

    /// Takes Newton's step from `current`, halved until it lowers the spectral error. The result is
    /// `None` if no length does.
    fn backtracking_step(&self, current: &Iterate) -> Option<Iterate> {
        let Iterate { graph, spectrum, zeros, strays, spectral_error } = current;
        let eigenpairs = MovableEigenpairs {
            values: &spectrum.values[*zeros..],
            vectors: &spectrum.vectors[*zeros..],
            wanted: &self.wanted[*zeros..],
        };
        let degrees = self.whole.map_or_else(|| graph.degrees().to_vec(), LowRank::degrees);
        let steps =
            newton::edge_steps(&eigenpairs, &degrees, &self.mobility.mobility_graph(graph))?;
        let damping = if self.mobility.is_proportional() {
            1.0
        } else {
            (MAX_EIGENVALUE_STEP / eigenpairs.largest_error()).min(1.0)
        };
        (0..STEP_LENGTHS)
            .map(|halvings| self.move_edges(graph, &steps, 0.5_f64.powi(halvings), damping))
            .filter_map(|moved| self.restore_degrees(moved, *strays))
            .find(|next| exceeds(*spectral_error, next.spectral_error, 0.0))
    }

    /// Moves each edge of `graph` by its step, times `length` and `damping`. A shorter `length`
    /// also tightens the limit on the change of any one weight.
    fn move_edges(&self, graph: &Graph, steps: &[f64], length: f64, damping: f64) -> Graph {
        let max_log_change = MAX_LOG_CHANGE * length.sqrt();
        graph.with_weights(graph.edges().zip(steps).map(|((_, _, weight), step)| {
            self.mobility.weight_after_step(weight, step * length * damping, max_log_change)
        }))
    }

    /// Reweights `graph` to the problem's degrees and computes its spectrum, unless either fails.
    fn restore_degrees(&self, graph: Graph, expected_strays: usize) -> Option<Iterate> {
        let restored = reweight_to_degrees(graph, self.start.degrees(), self.mobility)?;
        self.iterate(restored, expected_strays).ok()
    }
}
