//! Building graphs.

mod common;

use std::collections::BTreeMap;

use barycentre_core::*;
use common::*;
use rand::RngExt;

#[test]
fn edges_and_degrees_survive_the_tiling() {
    let (mut rng, nodes) = (rng(1), 20_000);
    let mut expected = BTreeMap::new();
    while expected.len() < 5_000 {
        let j = rng.random_range(1..nodes);
        expected.insert((rng.random_range(0..j), j), f64::from(rng.random_range(1..4)));
    }
    let both_ways = expected.iter().flat_map(|(&(i, j), &w)| [(i, j, w), (j, i, w)]);
    let graph = Graph::from_weighted_edges(nodes, both_ways).unwrap();
    assert_eq!(graph.edge_count(), expected.len());
    assert_eq!(graph.edges().map(|(i, j, w)| ((i, j), w)).collect::<BTreeMap<_, _>>(), expected);
    let mut degrees = vec![0.0; nodes];
    for (&(i, j), weight) in &expected {
        degrees[i] += weight;
        degrees[j] += weight;
    }
    assert_eq!(graph.degrees(), degrees);
}

#[test]
fn duplicates_merge_sum_or_conflict() {
    let mut builder = GraphBuilder::new();
    builder.add(0, 1, 2.0).unwrap();
    builder.add(1, 0, 3.0).unwrap();
    let conflict = Error::ConflictingWeights { i: 0, j: 1, first: 2.0, second: 3.0 };
    assert_eq!(builder.clone().build(2, Duplicates::Merge).unwrap_err(), conflict);
    assert_eq!(builder.build(2, Duplicates::Sum).unwrap().degrees(), [5.0, 5.0]);
}

#[test]
fn bad_edges_are_refused() {
    for edge in [(0, 0, 1.0), (0, 3, 1.0), (0, usize::MAX, 1.0), (0, 1, -1.0), (0, 1, f64::NAN)] {
        assert!(Graph::from_weighted_edges(3, [edge]).is_err(), "{edge:?}");
    }
}

#[test]
fn the_mean_graph_is_the_mean_matrix() {
    let mut rng = rng(2);
    let sample: Vec<Graph> =
        (1..4).map(|t| random_graph(30, &mut rng, |_, _| 0.3, |_| f64::from(t))).collect();
    let total = dense(&sample[0]) + dense(&sample[1]) + dense(&sample[2]);
    assert!((dense(&Graph::mean(&sample).unwrap()) - total / 3.0).norm_max() < 1e-15);
}
