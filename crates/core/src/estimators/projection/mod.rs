//! A graph's edges, moved until it has the mean spectrum at the same degrees.
//!
//! At fixed degrees, eigenvalue k changes with the weight of edge ij at the rate
//! s_k = (u_k(i) - u_k(j))^2, where u_k is its eigenvector over the root degrees. So the steepest
//! move changes the edge by its [`Freedom`] times a_i + a_j + sum of b_k s_k. Newton's method finds
//! b, and the a that undo its effect on the degrees.

mod degrees;
mod freedom;

use barycentre_eigen::Accuracy;
use faer::{Col, Mat, Side};

use super::fit::EXACT;
use crate::spectrum::{LowSpectrum, low_spectrum};
use crate::support::ties::exceeds;
use crate::support::vectors::add_scaled;
use crate::trust::ceiling;
use crate::{AlignedSample, Barycentre, Error, Estimator, Fit, Graph, spectral_distance};
use degrees::{offsets, with_degrees};
pub(super) use freedom::Freedom;

const MAX_ROUNDS: usize = 200;

/// The search ends when this many rounds do not halve the miss.
const PATIENCE: usize = 15;

/// The most that the logarithm of a weight changes in a round.
const MAX_MOVE: f64 = 2.0;

/// Unless edges move in proportion, a round aims to move no eigenvalue further. Short steps keep to
/// the path of least change.
const MAX_STRIDE: f64 = 0.04;

/// The most entries that are held between close eigenvalues.
const MAX_HELD: usize = 48;

const APART: &str = "the mean graph has more components than some of the graphs, and no edge is \
                     added to join them; this is the closest that was found. Try keeping only \
                     each graph's largest component";

const STALLED: &str = "its edges cannot be reweighted that far at these degrees; this \
                       is the closest that was found. Try fewer blocks";

/// The barycentre near `start`. If it has impossible weights, one without them is sought.
pub(super) fn project(
    aligned: &AlignedSample,
    estimator: Estimator,
    start: &Graph,
    freedom: Freedom,
) -> Result<Fit, Error> {
    let wanted = aligned.mean_eigenvalues();
    let state = State::of(start.clone(), wanted)?;
    let is_apart = wanted.iter().take(state.fixed()).any(|&value| value > 0.0);
    let mut graph = state.settled(start.degrees(), wanted, freedom).graph;
    let ceiling = ceiling(&aligned.sample);
    if graph.edges().any(|edge| edge.2 > ceiling * (1.0 + EXACT)) {
        graph = below_ceiling(aligned, start, freedom).unwrap_or(graph);
    }
    let graph = Barycentre::of_edges(graph, aligned.result_partition());
    let fit = Fit::new(aligned, estimator, graph.drawing_like(&aligned.sample))?;
    fit.meant_exact(aligned, if is_apart { APART } else { STALLED })
}

/// An exact barycentre with the degrees of `start` and only possible weights, if one is found.
pub(super) fn below_ceiling(
    aligned: &AlignedSample,
    start: &Graph,
    freedom: Freedom,
) -> Option<Graph> {
    let (wanted, freedom) = (aligned.mean_eigenvalues(), freedom.below(ceiling(&aligned.sample)));
    // An edge at the ceiling could never leave it.
    let lowered = start.map_weights(|weight| weight.min(0.99 * freedom.ceiling));
    let state = State::of(with_degrees(lowered, start.degrees(), freedom)?, wanted).ok()?;
    let state = state.settled(start.degrees(), wanted, freedom);
    (state.miss <= EXACT).then_some(state.graph)
}

struct State {
    graph: Graph,
    spectrum: LowSpectrum,
    /// The distance from the wanted eigenvalues, over those that can move.
    miss: f64,
}

impl State {
    fn of(graph: Graph, wanted: &[f64]) -> Result<Self, Error> {
        let spectrum = low_spectrum(&graph, wanted.len(), Accuracy::Precise)?;
        let fixed = spectrum.components.min(wanted.len());
        let miss = spectral_distance(&spectrum.values[fixed..], &wanted[fixed..]);
        Ok(Self { graph, spectrum, miss })
    }

    /// The closest that Newton's steps come.
    fn settled(mut self, degrees: &[f64], wanted: &[f64], freedom: Freedom) -> Self {
        let (mut record, mut deadline) = (self.miss, PATIENCE);
        for round in 0..MAX_ROUNDS {
            if self.miss < 1e-9 || round > deadline {
                break;
            }
            let Some(next) = self.improved(degrees, wanted, freedom) else { break };
            self = next;
            if self.miss < record / 2.0 {
                (record, deadline) = (self.miss, round + PATIENCE);
            }
        }
        self
    }

    /// The eigenvalues that are 0 whatever the weights.
    fn fixed(&self) -> usize {
        self.spectrum.components.min(self.spectrum.values.len())
    }

    /// Newton's step, halved until it comes closer.
    fn improved(&self, degrees: &[f64], wanted: &[f64], freedom: Freedom) -> Option<Self> {
        let step = self.newton_step(&freedom.of_edges(&self.graph), wanted)?;
        let misses = self.spectrum.values.iter().zip(wanted).skip(self.fixed());
        let furthest = misses.map(|(found, wanted)| (found - wanted).abs()).fold(0.0, f64::max);
        let stride = if freedom.is_proportional() { 1.0 } else { (MAX_STRIDE / furthest).min(1.0) };
        let attempt = |halvings: i32| {
            let length = 0.5_f64.powi(halvings);
            let reach = MAX_MOVE * length.sqrt();
            let moved = |((_, _, weight), step): ((usize, usize, f64), &f64)| {
                freedom.moved(weight, step * length * stride, reach)
            };
            let graph = self.graph.with_weights(self.graph.edges().zip(&step).map(moved));
            Self::of(with_degrees(graph, degrees, freedom)?, wanted).ok()
        };
        (0..12).filter_map(attempt).find(|next| exceeds(self.miss, next.miss, 0.0))
    }

    /// The entries of the Laplacian, between eigenvectors that can move, that a step controls. Two
    /// eigenvalues that the step could mix would part again, unless the entry between them is held.
    fn terms(&self, wanted: &[f64]) -> Vec<(usize, usize)> {
        let (values, wanted) = (&self.spectrum.values[self.fixed()..], &wanted[self.fixed()..]);
        let miss = |k: usize| (wanted[k] - values[k]).abs();
        let could_mix =
            |&(k, l): &(usize, usize)| wanted[l] - wanted[k] <= 0.1 * (miss(k) + miss(l)) + 1e-9;
        let across =
            (1..values.len()).flat_map(|step| (step..values.len()).map(move |l| (l - step, l)));
        (0..values.len()).map(|k| (k, k)).chain(across.filter(could_mix).take(MAX_HELD)).collect()
    }

    /// Each edge's step, for the graph of their freedoms.
    fn newton_step(&self, graph: &Graph, wanted: &[f64]) -> Option<Vec<f64>> {
        let fixed = self.fixed();
        let (nodes, vectors) = (graph.node_count(), &self.spectrum.vectors[fixed..]);
        let terms = self.terms(wanted);
        let free = terms.len();
        // A column for each node.
        let embedding = Mat::from_fn(vectors.len(), nodes, |k, i| match self.graph.degrees()[i] {
            0.0 => 0.0,
            degree => vectors[k][i] / degree.sqrt(),
        });
        let slopes = |i: usize, j: usize| {
            let (left, right) = (embedding.col_as_slice(i), embedding.col_as_slice(j));
            terms.iter().map(|&(k, l)| (left[k] - right[k]) * (left[l] - right[l]))
        };

        let (mut drift, mut jacobian) = (Mat::zeros(free, nodes), Mat::<f64>::zeros(free, free));
        let mut rates = Vec::with_capacity(free);
        graph.edges().for_each(|(i, j, weight)| {
            rates.clear();
            rates.extend(slopes(i, j));
            add_scaled(drift.col_as_slice_mut(i), -weight, &rates);
            add_scaled(drift.col_as_slice_mut(j), -weight, &rates);
            for (k, rate) in rates.iter().enumerate() {
                add_scaled(jacobian.col_as_slice_mut(k), weight * rate, &rates);
            }
        });
        let offsets = offsets(graph, &drift);
        jacobian -= &drift * offsets.transpose();

        let misses = Col::from_fn(free, |term| match terms[term] {
            (k, l) if k == l => wanted[fixed + k] - self.spectrum.values[fixed + k],
            _ => 0.0,
        });
        let amounts = least_squares(&jacobian, &misses, 1e-16 / graph.total_degree())?;
        let offsets = offsets.transpose() * &amounts;
        let change = |(i, j, _)| {
            let along: f64 = slopes(i, j).zip(amounts.iter()).map(|(s, amount)| s * amount).sum();
            along + offsets[i] + offsets[j]
        };
        Some(graph.edges().map(change).collect())
    }
}

/// The shortest solution for a positive semidefinite `matrix`, once its diagonal is evened out.
/// Rows whose diagonal is below `floor` are rounding.
fn least_squares(matrix: &Mat<f64>, right: &Col<f64>, floor: f64) -> Option<Col<f64>> {
    let size = right.nrows();
    let scale = Col::from_fn(size, |k| match matrix[(k, k)] {
        entry if entry > floor => entry.sqrt().recip(),
        _ => 0.0,
    });
    let even = Mat::from_fn(size, size, |k, l| matrix[(k, l)] * scale[k] * scale[l]);
    let eigen = even.self_adjoint_eigen(Side::Lower).ok()?;
    let along = eigen.U().transpose() * Col::from_fn(size, |k| right[k] * scale[k]);
    let inverse = |k: usize| if eigen.S()[k] > 1e-10 { along[k] / eigen.S()[k] } else { 0.0 };
    let solution = eigen.U() * Col::from_fn(size, inverse);
    Some(Col::from_fn(size, |k| solution[k] * scale[k]))
}
