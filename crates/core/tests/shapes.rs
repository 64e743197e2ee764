//! Barycentres that keep degrees or edges, against literal dense versions.

mod common;

use barycentre_core::*;
use common::*;
use faer::Mat;
use rand::RngExt;

/// Graphs of up to four blocks, with uneven degrees and, for odd seeds, heavy-tailed weights.
fn sample(seed: u64) -> (Vec<Graph>, usize) {
    let mut rng = rng(seed);
    let (blocks, nodes) = (rng.random_range(1..5), rng.random_range(40..200));
    let factors: Vec<f64> = (0..nodes).map(|_| rng.random_range(0.5..1.3)).collect();
    let chance = |i: usize, j: usize| {
        factors[i] * factors[j] * if i % blocks == j % blocks { 0.55 } else { 0.06 }
    };
    let weight = |rng: &mut ChaCha8Rng| {
        if seed % 2 == 1 { rng.random_range(0.0..3.0f64).exp() } else { 1.0 }
    };
    // The last node is isolated.
    let chance = |i: usize, j: usize| if j + 1 == nodes { 0.0 } else { chance(i, j) };
    ((0..4).map(|_| random_graph(nodes, &mut rng, chance, weight)).collect(), blocks)
}

fn row_sums(matrix: &Mat<f64>) -> Vec<f64> {
    matrix.col_iter().map(|column| column.sum()).collect()
}

fn mean_spectrum(sample: &[Graph], count: usize) -> Vec<f64> {
    let spectra: Vec<_> = sample.iter().map(|graph| dense_spectrum(&dense(graph))).collect();
    (0..count).map(|k| spectra.iter().map(|of| of[k]).sum::<f64>() / sample.len() as f64).collect()
}

#[test]
fn both_keep_every_degree_and_have_the_mean_spectrum() {
    for seed in 0..16 {
        let (sample, blocks) = sample(seed);
        let mean = dense(&Graph::mean(&sample).unwrap());
        for estimator in [Estimator::DegreeCorrected, Estimator::Reweighted] {
            let fitted = fit(&sample, &options(blocks, estimator, Alignment::Names)).unwrap();
            let found = dense_barycentre(&fitted);
            assert_eq!(fitted.estimator(), estimator);
            assert_close(&dense_spectrum(&found)[..blocks], &mean_spectrum(&sample, blocks), 1e-8);
            assert_close(&row_sums(&found), &row_sums(&mean), 1e-6);
            assert_close(&fitted.graph().degrees(), &row_sums(&found), 1e-9);
            let is_new = |(i, j): (usize, usize)| found[(i, j)] > 0.0 && mean[(i, j)] == 0.0;
            assert!(estimator != Estimator::Reweighted || !pairs(mean.nrows()).any(is_new));
        }
    }
}

#[test]
fn matched_graphs_keep_the_spread_of_their_degrees_at_any_size() {
    let (sample, blocks) = (0..).map(sample).find(|drawn| drawn.1 == 3).unwrap();
    let spread = |degrees: &[f64]| {
        let mean = degrees.iter().sum::<f64>() / degrees.len() as f64;
        (degrees.iter().map(|d| (d / mean - 1.0).powi(2)).sum::<f64>() / degrees.len() as f64)
            .sqrt()
    };
    let usual = sample.iter().map(|graph| spread(graph.degrees())).sum::<f64>() / 4.0;
    for size in [None, Some(500)] {
        let options = options(blocks, Estimator::DegreeCorrected, Alignment::Match).with_size(size);
        let found = dense_barycentre(&fit(&sample, &options).unwrap());
        assert_close(&dense_spectrum(&found)[..blocks], &mean_spectrum(&sample, blocks), 1e-8);
        assert!((spread(&row_sums(&found)) / usual - 1.0).abs() < 0.1);
    }
    let fitted = fit(&sample, &options(blocks, Estimator::Reweighted, Alignment::Match)).unwrap();
    assert_eq!(fitted.estimator(), Estimator::DegreeCorrected);
    assert!(fitted.warnings().contains(&Warning::NoEdgesToReweight));
}

#[test]
fn the_unit_of_the_weights_changes_nothing_else() {
    let (sample, blocks) = sample(5);
    let edges = sample.iter().map(Graph::edge_count).sum::<usize>() as f64 / 4.0;
    for unit in [1e-80, 1e-3, 1e80] {
        let scaled = |graph: &Graph| {
            Graph::from_weighted_edges(
                graph.node_count(),
                graph.edges().map(|(i, j, w)| (i, j, w * unit)),
            )
            .unwrap()
        };
        let scaled: Vec<Graph> = sample.iter().map(scaled).collect();
        for estimator in [Estimator::DegreeCorrected, Estimator::Reweighted, Estimator::Auto] {
            let fitted = fit(&scaled, &options(blocks, estimator, Alignment::Names)).unwrap();
            assert!(fitted.spectral_error() < 1e-8, "{estimator} at {unit}");
            assert!((fitted.graph().expected_edges() / edges - 1.0).abs() < 0.01);
        }
    }
}

fn cliques(count: usize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    pairs(count * size).filter(move |(i, j)| i / size == j / size)
}

#[test]
fn reweighting_copes_with_repeated_eigenvalues_and_with_pieces() {
    let ring = |weight: f64| {
        let links = (0..6).map(move |k| (5 * k, (5 * k + 6) % 30, weight));
        Graph::from_weighted_edges(30, cliques(6, 5).map(|(i, j)| (i, j, 1.0)).chain(links))
            .unwrap()
    };
    let joined = |link| Graph::from_edges(15, cliques(3, 5).chain([link])).unwrap();
    for (sample, blocks) in [([ring(0.2), ring(3.0)], 6), ([joined((0, 5)), joined((6, 10))], 3)] {
        let fitted =
            fit(&sample, &options(blocks, Estimator::Reweighted, Alignment::Names)).unwrap();
        let found = dense_spectrum(&dense_barycentre(&fitted));
        assert_close(&found[..blocks], &mean_spectrum(&sample, blocks), 1e-8);
    }
}

#[test]
fn what_cannot_be_reached_is_explained() {
    let says =
        |fitted: &Fit, words: &str| fitted.warnings().iter().any(|w| w.to_string().contains(words));
    // The mean has a third clique apart, which the second graph lacks.
    let sample =
        [3, 2].map(|count| Graph::from_edges(18, cliques(count, 6).chain([(0, 6)])).unwrap());
    let fitted = fit(&sample, &options(2, Estimator::Reweighted, Alignment::Names)).unwrap();
    assert!(fitted.spectral_error() > 0.01 && says(&fitted, "more components"));
}

#[test]
fn draws_have_the_barycentre_as_their_mean_and_as_many_edges_as_the_data() {
    let (sample, blocks) = sample(3);
    let edges = sample.iter().map(Graph::edge_count).sum::<usize>() as f64 / 4.0;
    for estimator in [Estimator::DegreeCorrected, Estimator::Reweighted, Estimator::Calibrated] {
        let fitted = fit(&sample, &options(blocks, estimator, Alignment::Names)).unwrap();
        let (model, mut rng) = (fitted.graph(), rng(1));
        let drawn: Vec<Graph> = (0..400).map(|_| model.draw(&mut rng).unwrap()).collect();
        let (found, wanted) = (dense(&Graph::mean(&drawn).unwrap()), dense_barycentre(&fitted));
        // A pair's variance is below its weight times the unit.
        let noise = wanted.sum() * model.unit() / 400.0;
        assert!((found - &wanted).squared_norm_l2() < 1.1 * noise, "{estimator}");
        assert!((drawn[0].edge_count() as f64 / edges - 1.0).abs() < 0.1, "{estimator}");
    }
}

#[test]
fn odd_graphs_are_told_from_a_wide_spread() {
    let ring = |nodes: usize, weight: f64| {
        Graph::from_weighted_edges(nodes, (0..nodes).map(|i| (i, (i + 1) % nodes, weight))).unwrap()
    };
    let mut sample =
        vec![ring(40, 1.0), ring(44, 1.2), ring(36, 0.9), ring(41, 1.1), ring(39, 1.0)];
    sample.extend([ring(3, 1.0), ring(40, 50.0), Graph::from_edges(40, [(0, 1)]).unwrap()]);
    let odd = [Oddity::Tiny, Oddity::Heavy, Oddity::NearlyEmpty].map(Some);
    assert_eq!(odd_by_size(&sample), [&[None; 5][..], &odd].concat());
    let spread: Vec<Graph> = (2..10).map(|power| ring(1 << power, 1.0)).collect();
    assert_eq!(odd_by_size(&spread), [None; 8]);
}
