//! Changing degrees by a step a_i + a_j on each edge. To first order that adds (D + F) a, for the
//! edges' freedoms F.

use barycentre_eigen::{Lanes, SymmetricOperator, watch};
use faer::Mat;

use super::freedom::Freedom;
use crate::Graph;
use crate::graph::ScaledAdjacency;

/// D + F is singular on a bipartite component, where no change of degrees needs that direction.
const RIDGE: f64 = 1e-12;

const MAX_STEPS: usize = 1_000;

/// The graph with these degrees, by Newton's method, if it converges.
pub(super) fn with_degrees(mut graph: Graph, wanted: &[f64], freedom: Freedom) -> Option<Graph> {
    for _ in 0..30 {
        let changes = Mat::from_fn(1, wanted.len(), |_, i| wanted[i] - graph.degrees()[i]);
        if wanted.iter().zip(changes.row(0).iter()).all(|(d, change)| change.abs() <= 1e-10 * d) {
            return Some(graph);
        }
        let a = offsets(&freedom.of_edges(&graph), &changes);
        let moved =
            |(i, j, weight): (usize, usize, f64)| freedom.moved(weight, a[(0, i)] + a[(0, j)], 1.0);
        graph = graph.with_weights(graph.edges().map(moved));
    }
    None
}

/// For each row of `changes`, the row a that changes the degrees by so much.
pub(super) fn offsets(graph: &Graph, changes: &Mat<f64>) -> Mat<f64> {
    let adjacency = ScaledAdjacency::normalized(graph);
    let (rows, nodes) = (changes.nrows(), changes.ncols());
    let mut offsets = Mat::zeros(rows, nodes);
    for first in (0..rows).step_by(4) {
        let entry = |k: usize, i: usize| if k < rows { changes[(k, i)] } else { 0.0 };
        let row = |i| Lanes(std::array::from_fn(|k| entry(first + k, i))) * adjacency.scale[i];
        let solution = conjugate_gradients(&adjacency, (0..nodes).map(row).collect());
        for (i, lanes) in solution.iter().enumerate() {
            for (k, value) in (first..rows).zip(lanes.0) {
                offsets[(k, i)] = value * adjacency.scale[i];
            }
        }
    }
    offsets
}

/// Solves (I + `adjacency`) x = `residual`, for four right-hand sides at once.
fn conjugate_gradients(adjacency: &ScaledAdjacency, mut residual: Vec<Lanes>) -> Vec<Lanes> {
    let times = |a: Lanes, b: Lanes| Lanes(std::array::from_fn(|k| a.0[k] * b.0[k]));
    let dot = |left: &[Lanes], right: &[Lanes]| {
        let mut total = Lanes::default();
        left.iter().zip(right).for_each(|(&a, &b)| total += times(a, b));
        total
    };
    let (mut solution, mut direction) = (vec![Lanes::default(); residual.len()], residual.clone());
    let mut squares = dot(&residual, &residual);
    let enough = squares * 1e-16;
    for _ in 0..MAX_STEPS {
        let is_open: [bool; 4] = std::array::from_fn(|k| squares.0[k] > enough.0[k]);
        if !is_open.contains(&true) {
            break;
        }
        let ratio = |a: Lanes, b: Lanes| {
            Lanes(std::array::from_fn(|k| {
                if is_open[k] && b.0[k] > 0.0 { a.0[k] / b.0[k] } else { 0.0 }
            }))
        };
        watch::tick();
        let mut image = vec![Lanes::default(); residual.len()];
        adjacency.apply(&direction, &mut image);
        image.iter_mut().zip(&direction).for_each(|(y, &x)| *y += x * (1.0 + RIDGE));
        let length = ratio(squares, dot(&direction, &image));
        solution.iter_mut().zip(&direction).for_each(|(x, &p)| *x += times(p, length));
        residual.iter_mut().zip(&image).for_each(|(r, &y)| *r -= times(y, length));
        let next = dot(&residual, &residual);
        let turn = ratio(next, squares);
        for (p, &r) in direction.iter_mut().zip(&residual) {
            *p = times(*p, turn);
            *p += r;
        }
        squares = next;
    }
    solution
}
