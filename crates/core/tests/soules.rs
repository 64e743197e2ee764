//! Soules bases: the paper's lemmas, and the fast search against a literal Algorithm 1.

mod common;

use barycentre_core::*;
use common::*;
use faer::{Col, Mat};
use rand::RngExt;

fn soules_vector(first: &[f64], Split { start, cut, end }: Split) -> Col<f64> {
    let part = |from, to| {
        Col::from_fn(first.len(), |i| if (from..to).contains(&i) { first[i] } else { 0.0 })
    };
    let (left, right) = (part(start, cut), part(cut, end));
    let ratio = right.norm_l2() / left.norm_l2();
    (left * ratio - right / ratio) / part(start, end).norm_l2()
}

fn algorithm_1(adjacency: &Mat<f64>, first: &[f64], count: usize) -> Vec<Split> {
    let mut bounds = vec![0, first.len()];
    let mut splits = Vec::new();
    for _ in 1..count {
        let mut best = (-1.0, None);
        for interval in bounds.windows(2) {
            for cut in interval[0] + 1..interval[1] {
                let split = Split { start: interval[0], cut, end: interval[1] };
                let psi = soules_vector(first, split);
                let score = (psi.transpose() * adjacency * &psi).powi(2);
                if score > best.0 + 1e-13 {
                    best = (score, Some(split));
                }
            }
        }
        splits.push(best.1.unwrap());
        bounds.push(best.1.unwrap().cut);
        bounds.sort_unstable();
    }
    splits
}

#[test]
fn the_search_is_algorithm_1() {
    let mut rng = rng(1);
    for case in 0..60 {
        let nodes = rng.random_range(2..40);
        let weight =
            |rng: &mut ChaCha8Rng| if case % 2 == 0 { 1.0 } else { rng.random_range(0.1..3.0) };
        let graph = random_graph(nodes, &mut rng, |_, _| 0.5, weight);
        let first: Vec<f64> = (0..nodes)
            .map(|_| if case % 4 < 2 { 1.0 } else { rng.random_range(0.3..2.0) })
            .collect();
        let count = rng.random_range(1..=nodes.div_ceil(2));
        let basis = best_soules_basis(&graph, &first, count).unwrap();
        assert_eq!(basis.splits(), algorithm_1(&dense(&graph), &first, count), "case {case}");
    }
}

#[test]
fn a_complete_basis_is_orthonormal_with_nonnegative_partial_sums() {
    let mut rng = rng(2);
    for nodes in [1, 2, 3, 17, 45] {
        let graph = random_graph(nodes, &mut rng, |_, _| 0.3, |_| 1.0);
        let first: Vec<f64> = (0..nodes).map(|_| rng.random_range(0.1..2.0)).collect();
        let vectors: Vec<_> = best_soules_basis(&graph, &first, nodes).unwrap().vectors().collect();
        let basis = Mat::from_fn(nodes, nodes, |i, k| vectors[k][i]);
        assert!(
            (basis.transpose() * &basis - Mat::<f64>::identity(nodes, nodes)).norm_max() < 1e-13
        );
        // Decreasing nonnegative weights are positive combinations of these sums.
        for count in 1..=nodes {
            let leading = basis.subcols(0, count);
            assert!((leading * leading.transpose()).min().unwrap() > -1e-14);
        }
    }
}

#[test]
fn ties_go_to_the_lowest_index() {
    let complete = Graph::from_edges(9, pairs(9)).unwrap();
    assert_eq!(best_soules_basis(&complete, &[1.0; 9], 3).unwrap().leaf_sizes(), [1, 1, 7]);
}

#[test]
fn a_basis_is_checked() {
    let split = |start, cut, end| Split { start, cut, end };
    assert!(SoulesBasis::new(&[1.0, 0.0], vec![]).is_err());
    assert!(SoulesBasis::new(&[1.0; 4], vec![split(0, 4, 4)]).is_err());
    assert!(SoulesBasis::new(&[1.0; 4], vec![split(0, 2, 4), split(1, 2, 4)]).is_err());
    assert!(SoulesBasis::new(&[1.0; 4], vec![split(0, 2, 4), split(2, 3, 4)]).is_ok());
}
