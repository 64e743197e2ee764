//! Graphs that live in space: their spectra against closed forms and the dense solver, and the
//! number of blocks that they are given.

mod common;

use std::f64::consts::PI;

use barycentre_core::*;
use common::*;
use rand::RngExt;

type Edges = Vec<(usize, usize)>;

/// A lattice with these sides, which wraps around if `is_closed`.
fn lattice(sides: &[usize], is_closed: bool) -> (usize, Edges) {
    let (nodes, mut edges, mut stride) = (sides.iter().product(), Vec::new(), 1);
    for &side in sides {
        for i in 0..nodes {
            if i / stride % side + 1 < side {
                edges.push((i, i + stride));
            } else if is_closed {
                edges.push((i, i - (side - 1) * stride));
            }
        }
        stride *= side;
    }
    (nodes, edges)
}

fn graph((nodes, edges): (usize, Edges)) -> Graph {
    Graph::from_edges(nodes, edges).unwrap()
}

fn lowest(mut values: Vec<f64>, count: usize) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values[..count].to_vec()
}

/// Each is the mean of one eigenvalue from each of its rings.
fn torus_spectrum(sides: &[usize]) -> Vec<f64> {
    sides.iter().fold(vec![0.0], |sums, &side| {
        let of_ring = |k: usize| 2.0 * (PI * k as f64 / side as f64).sin().powi(2);
        let terms = (0..side).map(|k| of_ring(k) / sides.len() as f64);
        terms.flat_map(|term| sums.iter().map(move |sum| sum + term)).collect()
    })
}

/// These eigenvalues are so small that an absolute tolerance would pass zeros.
#[track_caller]
fn check(graph: &Graph, spectrum: Vec<f64>, count: usize) {
    let (found, expected) = (lowest_eigenvalues(graph, count).unwrap(), lowest(spectrum, count));
    let close = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 1e-6 * b + 1e-14);
    assert!(close, "found {found:?}\nexpected {expected:?}");
    assert_close(&found, &expected, 1e-8);
}

/// Random points of a square, each joined to those within `reach`.
fn geometric(nodes: usize, reach: f64, rng: &mut ChaCha8Rng) -> Edges {
    let points: Vec<[f64; 2]> = (0..nodes).map(|_| rng.random()).collect();
    let apart =
        |i: usize, j: usize| (points[i][0] - points[j][0]).hypot(points[i][1] - points[j][1]);
    pairs(nodes).filter(|&(i, j)| apart(i, j) < reach).collect()
}

fn deep_tree(nodes: usize, rng: &mut ChaCha8Rng) -> Edges {
    (1..nodes).map(|i| (i, rng.random_range(i.saturating_sub(8)..i))).collect()
}

fn small_world(nodes: usize, rewired: f64, rng: &mut ChaCha8Rng) -> Edges {
    let mut end = |near| if rng.random_bool(rewired) { rng.random_range(0..nodes) } else { near };
    let edges = (0..4 * nodes).map(|k| (k / 4, end((k / 4 + 1 + k % 4) % nodes)));
    edges.filter(|(i, j)| i != j).collect()
}

#[test]
fn long_paths() {
    for (nodes, count) in [(20_000, 2), (20_000, 30), (200_000, 6)] {
        let value = |k: usize| 2.0 * (PI * k as f64 / (2 * nodes - 2) as f64).sin().powi(2);
        check(&graph(lattice(&[nodes], false)), (0..count).map(value).collect(), count);
    }
}

/// Their eigenvalues have 2, 4, 6, 8 or 12 copies. The cube's factor would be too large.
#[test]
fn rings_and_tori_keep_every_copy() {
    for sides in [&[30_000][..], &[3, 4_000], &[50, 50], &[90, 110], &[22, 22, 22]] {
        let torus = graph(lattice(sides, true));
        for count in [3, 6, 9, 23] {
            check(&torus, torus_spectrum(sides), count);
        }
    }
}

/// With half the weight along its border, a grid is a torus folded in four.
#[test]
fn a_grid() {
    let (wide, high) = (150, 100);
    let (nodes, edges) = lattice(&[wide, high], false);
    let weighed = |(i, j): (usize, usize)| {
        let (across, side) = if j == i + 1 { (i / wide, high) } else { (i % wide, wide) };
        (i, j, if across == 0 || across == side - 1 { 0.5 } else { 1.0 })
    };
    let grid = Graph::from_weighted_edges(nodes, edges.into_iter().map(weighed)).unwrap();
    let term = |k: usize, side: usize| (PI * k as f64 / (2 * side - 2) as f64).sin().powi(2);
    check(&grid, (0..nodes).map(|k| term(k % wide, wide) + term(k / wide, high)).collect(), 14);
}

#[test]
fn equal_components_and_isolated_nodes() {
    let (rings, side) = (7, 2_000);
    let edges = (0..rings * side).map(|i| (i, i / side * side + (i + 1) % side));
    let graph = Graph::from_edges(rings * side + 50, edges).unwrap();
    for count in [5, 8, 21, 25] {
        check(&graph, torus_spectrum(&[side]).repeat(rings), count);
    }
}

/// The legs swing against each other about the still centre, in one way fewer than there are legs.
#[test]
fn a_spider_has_an_eigenvalue_for_each_leg() {
    let (legs, length) = (14, 900);
    let edges = (0..legs * length).map(|i| (i + 1, if i % length == 0 { 0 } else { i }));
    let value = |k: f64| 2.0 * (PI * k / (4 * length) as f64).sin().powi(2);
    let spectrum = [vec![0.0, value(2.0)], vec![value(1.0); legs - 1]].concat();
    check(&Graph::from_edges(legs * length + 1, edges).unwrap(), spectrum, legs + 1);
}

#[test]
fn random_graphs_in_space_match_a_dense_solve() {
    let mut rng = rng(1);
    for case in 0..36 {
        let nodes = rng.random_range(250..600);
        let edges = match case % 4 {
            0 => geometric(nodes, rng.random_range(0.05..0.11), &mut rng),
            1 => deep_tree(nodes, &mut rng),
            2 => small_world(nodes, rng.random_range(0.0..0.1), &mut rng),
            // A clique with a long tail.
            _ => pairs(40).chain((40..nodes).map(|i| (i - 1, i))).collect(),
        };
        // Weights that are equal, differ a little, or span fourteen orders of magnitude.
        let (orders, mut builder) = ([0.0, 1.0, 14.0][case % 3], GraphBuilder::new());
        for (i, j) in edges {
            builder.add(i, j, 10f64.powf(orders * rng.random::<f64>())).unwrap();
        }
        let graph = builder.build(nodes, Duplicates::Sum).unwrap();
        let (count, expected) = (rng.random_range(2..24), dense_spectrum(&dense(&graph)));
        assert_close(&lowest_eigenvalues(&graph, count).unwrap(), &expected[..count], 1e-8);
        assert_close(&rough_eigenvalues(&graph, count).unwrap(), &expected[..count], 1e-2);
    }
}

/// One eigenvalue is nearly zero, and its inverse dwarfs the others'.
#[test]
fn two_tori_that_barely_touch() {
    let (nodes, edges) = lattice(&[60, 70], true);
    let both = edges.iter().flat_map(|&(i, j)| [(i, j, 1.0), (nodes + i, nodes + j, 1.0)]);
    let graph = Graph::from_weighted_edges(2 * nodes, both.chain([(0, nodes, 1e-13)])).unwrap();
    check(&graph, torus_spectrum(&[60, 70]).repeat(2), 11);
}

#[test]
fn threads_change_no_bit() {
    for sides in [&[130, 140][..], &[25, 26, 27]] {
        let sample = [graph(lattice(sides, false))];
        let on = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let fitted = pool.install(|| fit(&sample, &Options::default())).unwrap();
            (fitted.eigenvalues().to_vec(), fitted.labels_of(0).to_vec())
        };
        assert!(on(1) == on(3));
    }
}

fn choice(sample: &[Graph], alignment: Alignment) -> (BlockChoice, Vec<Warning>) {
    let aligned =
        AlignedSample::new(sample, &Options::default().with_alignment(alignment)).unwrap();
    (aligned.choice().unwrap().clone(), aligned.warnings().to_vec())
}

#[test]
fn graphs_in_space_have_no_clear_number_of_blocks() {
    let mut rng = rng(2);
    let graphs = [
        lattice(&[3_000], false),
        lattice(&[3_000], true),
        lattice(&[2, 3_000], false),
        lattice(&[25, 30], false),
        lattice(&[100, 120], true),
        lattice(&[14, 15, 16], false),
        (1_500, geometric(1_500, 0.06, &mut rng)),
        (3_000, deep_tree(3_000, &mut rng)),
        (3_000, small_world(3_000, 0.05, &mut rng)),
    ];
    for (case, graph) in graphs.map(graph).into_iter().enumerate() {
        let sample = [graph.clone(), graph];
        for (graphs, alignment) in
            [(1, Alignment::Names), (2, Alignment::Names), (2, Alignment::Match)]
        {
            let (choice, warnings) = choice(&sample[..graphs], alignment);
            assert!(!choice.is_clear && (2..=8).contains(&choice.blocks), "{case}: {choice:?}");
            assert!(warnings[0].to_string().contains("no clear number"), "{case}: {warnings:?}");
        }
    }
}

#[test]
fn nor_have_meshes_whose_nodes_do_not_correspond() {
    let mut rng = rng(6);
    let sample = [(); 3].map(|()| graph((1_000, geometric(1_000, 0.07, &mut rng))));
    assert!(!choice(&sample, Alignment::Names).0.is_clear);
}

#[test]
fn meshes_that_are_joined_by_an_edge_are_the_blocks() {
    let (nodes, edges) = lattice(&[30, 30], false);
    let copies =
        (0..3).flat_map(|k| edges.iter().map(move |&(i, j)| (k * nodes + i, k * nodes + j)));
    let sample =
        [Graph::from_edges(3 * nodes, copies.chain([(0, nodes), (1, 2 * nodes)])).unwrap()];
    assert_eq!(fit(&sample, &Options::default()).unwrap().blocks().sizes(), [nodes; 3]);
}

/// Their lowest eigenvalues are as small as a chain's, but end at a gap.
#[test]
fn many_blocks_in_a_ring_are_still_counted() {
    let mut rng = rng(3);
    for (blocks, size, within, between) in [(16, 60, 0.2, 0.005), (20, 60, 0.15, 0.03)] {
        let chance = |i: usize, j: usize| match (j / size - i / size) % (blocks - 1) {
            _ if i / size == j / size => within,
            0 | 1 => between,
            _ => 0.0,
        };
        let graph = random_graph(blocks * size, &mut rng, chance, |_| 1.0);
        let (choice, _) = choice(&[graph], Alignment::Names);
        assert!(choice.is_clear && choice.blocks == blocks, "{choice:?}");
    }
}

/// A tree falls into as many pieces as edges are cut, and one more.
#[test]
fn the_blocks_of_a_deep_tree_are_nearly_connected() {
    for strays in [0, 20] {
        let pairs = (0..strays).map(|k| (5_000 + 2 * k, 5_001 + 2 * k));
        let sample =
            [graph((5_040, deep_tree(5_000, &mut rng(4)).into_iter().chain(pairs).collect()))];
        let fitted = fit(&sample, &Options::default().with_blocks(Blocks::Exactly(6))).unwrap();
        let labels = fitted.labels_of(0);
        assert!(sample[0].edges().filter(|&(i, j, _)| labels[i] != labels[j]).count() < 25);
        assert!(fitted.blocks().sizes().iter().all(|&size| size > 200), "{strays}");
    }
}

#[test]
fn only_a_large_graph_in_space_asks_for_memory_for_a_factor() {
    let mut rng = rng(5);
    let mut node = || rng.random_range(0..40_000);
    let edges = (0..120_000).map(|_| (node(), node())).filter(|(i, j)| i != j);
    assert_eq!(graph((40_000, edges.collect())).factor_bytes(), 0.0);
    assert_eq!(graph(lattice(&[20, 20], false)).factor_bytes(), 0.0);
    assert!(graph(lattice(&[200, 200], false)).factor_bytes() > 0.0);
}
