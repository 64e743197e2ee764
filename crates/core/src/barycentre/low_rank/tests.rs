//! A graph of low rank against its dense matrix.

use faer::Mat;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::blocks::partition::Partition;
use crate::{Barycentre, Graph, LowRank, Shape, lowest_eigenvalues};

const RANK: usize = 4;

/// A random graph whose smooth weights are about `scale`, and its dense matrix. The last node is isolated.
fn random(nodes: usize, scale: f64, rng: &mut ChaCha8Rng) -> (LowRank, Mat<f64>) {
    let u = Mat::from_fn(nodes, RANK, |i, _| {
        f64::from(i + 1 < nodes && rng.random_bool(0.6)) * rng.random::<f64>()
    });
    let half = Mat::from_fn(RANK, RANK, |a, b| {
        scale * rng.random::<f64>() * if a == b { 1.0 } else { 0.1 }
    });
    let w = &half + half.transpose();
    let mut dense = &u * &w * u.transpose();
    let mut listed = Vec::new();
    for j in 0..nodes {
        dense[(j, j)] = 0.0;
        for i in 0..j {
            if j + 1 < nodes && rng.random_bool(3.0 / nodes as f64) {
                let weight = (rng.random::<f64>() - 0.2).max(0.0);
                (dense[(i, j)], dense[(j, i)]) = (weight, weight);
                listed.push((i, j, weight));
            }
        }
    }
    listed.reverse();
    let loadings = (0..RANK)
        .rev()
        .flat_map(|a| (0..nodes).map(move |i| (i, a)))
        .map(|(i, a)| (i, a, u[(i, a)]));
    let mixing = (0..RANK).map(|a| w.col_as_slice(a).to_vec()).collect();
    (
        LowRank::new(nodes, loadings.filter(|&(.., value)| value > 0.0).collect(), mixing, listed)
            .unwrap(),
        dense,
    )
}

fn in_two_blocks(graph: LowRank) -> Barycentre {
    let labels = (0..graph.node_count()).map(|i| i % 2).collect();
    Barycentre::from_low_rank(graph, Partition { labels, blocks: 2 })
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-8 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

#[test]
fn its_sums_and_its_spectrum_are_those_of_its_matrix() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for nodes in [12, 40, 150] {
        let (graph, dense) = random(nodes, 0.3, &mut rng);
        let (other, other_dense) = random(nodes, 0.1, &mut rng);
        let weight = graph.weights();
        for (i, j) in (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))) {
            assert_near(weight(i, j), dense[(i, j)]);
            assert_eq!([graph.weight(i, j), graph.weight(j, i)], [weight(i, j); 2]);
        }
        drop(weight);
        let some = [7, 2, 9, 3];
        let among = Mat::from_fn(4, 4, |k, l| dense[(some[k], some[l])]);
        assert_near(graph.among(&some).squared_norm(), among.squared_norm_l2());

        let [graph, other] = [graph, other].map(in_two_blocks);
        (0..nodes).for_each(|i| assert_near(graph.degrees()[i], dense.col(i).sum()));
        let between = Mat::from_fn(nodes / 2, nodes / 2, |k, l| dense[(2 * k, 2 * l + 1)]);
        assert_near(graph.blocks().weights()[0][1], between.sum() / (nodes * nodes / 4) as f64);

        let edges = Graph::from_weighted_edges(nodes, other.edges()).unwrap();
        let apart = (&dense - &other_dense).squared_norm_l2();
        assert_near(graph.squared_distance_to(&other), apart);
        assert_near(graph.squared_distance(&edges), apart);
        let means = Barycentre::from(graph.blocks().clone());
        let from_means = Mat::from_fn(nodes, nodes, |i, j| dense[(i, j)] - means.modelled(i, j));
        assert_near(means.squared_distance_to(&graph), from_means.squared_norm_l2());

        let expected = lowest_eigenvalues(&edges, 3).unwrap();
        other
            .lowest_eigenvalues(3)
            .unwrap()
            .into_iter()
            .zip(expected)
            .for_each(|(a, b)| assert_near(a, b));
    }
}

/// The first scale is so sparse that pairs are proposed, and the last has weights above the unit.
#[test]
fn each_pair_is_drawn_with_its_own_probability() {
    const NODES: usize = 60;
    const DRAWS: usize = 3_000;
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for scale in [0.02, 0.15, 1.0] {
        let (graph, dense) = random(NODES, scale, &mut rng);
        let blocks = in_two_blocks(graph.clone()).blocks().clone();
        let graph = Barycentre::new(blocks, Shape::LowRank(graph), Some(1.0)).unwrap();
        let mut totals = Mat::<f64>::zeros(NODES, NODES);
        for _ in 0..DRAWS {
            graph
                .draw(&mut rng)
                .unwrap()
                .edges()
                .for_each(|(i, j, weight)| totals[(i, j)] += weight);
        }
        let mut squares = Vec::new();
        for (i, j) in (0..NODES).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let weight = dense[(i, j)];
            let variance = weight * (1.0 - weight) / DRAWS as f64;
            let error = totals[(i, j)] / DRAWS as f64 - weight;
            if variance > 0.0 {
                squares.push(error * error / variance);
            } else {
                assert_near(error, 0.0);
            }
        }
        // χ², with over 500 degrees of freedom.
        let excess = squares.iter().sum::<f64>() / squares.len() as f64 - 1.0;
        assert!(squares.len() > 500 && excess.abs() < 0.25, "{scale}: {excess}");
    }
}

#[test]
fn parts_that_make_no_graph_are_refused() {
    let mixing = || vec![vec![1.0, 0.5], vec![0.5, 1.0]];
    let refused = [
        LowRank::new(2, vec![], vec![vec![1.0, 0.5], vec![0.4, 1.0]], vec![]),
        LowRank::new(2, vec![], vec![vec![1.0, 0.5], vec![0.5]], vec![]),
        LowRank::new(2, vec![], vec![vec![-1.0]], vec![]),
        LowRank::new(2, vec![(2, 0, 1.0)], mixing(), vec![]),
        LowRank::new(2, vec![(0, 2, 1.0)], mixing(), vec![]),
        LowRank::new(2, vec![(0, 0, f64::NAN)], mixing(), vec![]),
        LowRank::new(2, vec![(0, 1, 1.0), (0, 0, 1.0), (0, 1, 1.0)], mixing(), vec![]),
        LowRank::new(2, vec![], mixing(), vec![(1, 0, 1.0)]),
        LowRank::new(2, vec![], mixing(), vec![(0, 1, 1.0), (0, 1, 1.0)]),
    ];
    assert!(refused.iter().all(Result::is_err));
}
