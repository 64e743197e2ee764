//! Literal dense versions of what the library does sparsely.
#![allow(dead_code, reason = "each test file uses its own share")]

use barycentre_core::*;
use faer::{Mat, Side};
use rand::{RngExt, SeedableRng};
pub use rand_chacha::ChaCha8Rng;

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn pairs(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j)))
}

/// A graph that has each edge with the given probability, and the given weight.
pub fn random_graph(
    nodes: usize,
    rng: &mut ChaCha8Rng,
    probability: impl Fn(usize, usize) -> f64,
    weight: impl Fn(&mut ChaCha8Rng) -> f64,
) -> Graph {
    let present: Vec<_> =
        pairs(nodes).filter(|&(i, j)| rng.random_bool(probability(i, j).min(1.0))).collect();
    let edges = present.into_iter().map(|(i, j)| (i, j, weight(rng)));
    Graph::from_weighted_edges(nodes, edges).unwrap()
}

pub fn dense(graph: &Graph) -> Mat<f64> {
    let mut matrix = Mat::zeros(graph.node_count(), graph.node_count());
    for (i, j, weight) in graph.edges() {
        (matrix[(i, j)], matrix[(j, i)]) = (weight, weight);
    }
    matrix
}

pub fn dense_spectrum(adjacency: &Mat<f64>) -> Vec<f64> {
    let nodes = adjacency.nrows();
    let degrees: Vec<f64> = adjacency.col_iter().map(|column| column.sum()).collect();
    let laplacian = Mat::from_fn(nodes, nodes, |i, j| {
        let product = degrees[i] * degrees[j];
        f64::from(i == j) - if product > 0.0 { adjacency[(i, j)] / product.sqrt() } else { 0.0 }
    });
    laplacian.self_adjoint_eigenvalues(Side::Lower).unwrap()
}

pub fn dense_barycentre(fitted: &Fit) -> Mat<f64> {
    let (graph, nodes) = (fitted.graph(), fitted.graph().node_count());
    match graph.shape() {
        Shape::Edges(edges) => dense(edges),
        _ => Mat::from_fn(nodes, nodes, |i, j| graph.modelled(i, j)),
    }
}

pub fn options(blocks: usize, estimator: Estimator, alignment: Alignment) -> Options {
    let mut options = Options::default();
    options.blocks = Blocks::Exactly(blocks);
    options.estimator = estimator;
    options.alignment = alignment;
    options
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "found {found:?}\nexpected {expected:?}");
}
