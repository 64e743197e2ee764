//! Sparse networks with hubs, leaves and stray components, whose thinned copies have a known mean.

mod common;

use std::collections::BTreeSet;

use barycentre_core::*;
use common::*;
use faer::Mat;
use rand::RngExt;
use rand::seq::SliceRandom;

/// The nodes of [`with_hubs`] that lie in its two blocks, node i in block i % 2.
const CORE: usize = 400;

/// Two blocks with Pareto degrees. Paths of three nodes and a knot of four hang from them, and three pairs
/// lie apart.
fn with_hubs(seed: u64) -> Graph {
    let mut rng = rng(seed);
    let factors: Vec<f64> =
        (0..CORE).map(|_| (1.0 - rng.random::<f64>()).powf(-1.0 / 1.5).min(40.0)).collect();
    let total: f64 = factors.iter().sum();
    let scale = 2.0 * 14.0 * CORE as f64 / (total * total);
    let chance = |i: usize, j: usize| {
        scale * factors[i] * factors[j] * if i % 2 == j % 2 { 1.0 } else { 0.1 }
    };
    let core = random_graph(CORE, &mut rng, chance, |_| 1.0);

    let mut edges: Vec<(usize, usize)> = core.edges().map(|(i, j, _)| (i, j)).collect();
    let hub = (0..CORE).max_by(|&i, &j| factors[i].total_cmp(&factors[j])).unwrap();
    edges.extend(pairs(4).map(|(i, j)| (CORE + i, CORE + j)).chain([(hub, CORE)]));
    for first in (CORE + 4..CORE + 34).step_by(3) {
        edges.extend([
            (rng.random_range(0..CORE), first),
            (first, first + 1),
            (first + 1, first + 2),
        ]);
    }
    edges.extend((CORE + 34..CORE + 40).step_by(2).map(|first| (first, first + 1)));
    Graph::from_edges(CORE + 40, edges).unwrap()
}

/// Stars with so many leaves, whose hubs are the first nodes. Each hub also has a leaf of the next star.
fn joined_stars(leaves: &[usize]) -> Graph {
    let mut edges = Vec::new();
    let mut next = leaves.len();
    for (hub, &count) in leaves.iter().enumerate() {
        edges.extend((next..next + count).map(|leaf| (hub, leaf)));
        edges.extend((hub > 0).then(|| (hub - 1, next)));
        next += count;
    }
    Graph::from_edges(next, edges).unwrap()
}

/// So many copies of a `network`, each of which keeps an edge with the chance 1/2.
fn thinned(network: &Graph, copies: usize, seed: u64) -> Vec<Graph> {
    let mut rng = rng(100 + seed);
    let copy = |_| {
        let kept = network.edges().filter(|_| rng.random_bool(0.5));
        Graph::from_weighted_edges(network.node_count(), kept.collect::<Vec<_>>()).unwrap()
    };
    (0..copies).map(copy).collect()
}

fn relative_error(estimate: &Mat<f64>, network: &Graph) -> f64 {
    let truth = dense(network) * 0.5;
    (estimate - &truth).squared_norm_l2() / truth.squared_norm_l2()
}

/// The block model of Karrer and Newman on these `labels`, clipped at 1, and without its loops.
fn clipped_block_model(graph: &Graph, labels: &[usize]) -> Mat<f64> {
    let blocks = labels.iter().max().unwrap() + 1;
    let mut totals = Mat::<f64>::zeros(blocks, blocks);
    for (i, j, weight) in graph.edges() {
        totals[(labels[i], labels[j])] += weight;
        totals[(labels[j], labels[i])] += weight;
    }
    let share = |i: usize| graph.degrees()[i] / totals.col(labels[i]).sum();
    let weight =
        |i: usize, j: usize| (share(i) * share(j) * totals[(labels[i], labels[j])]).min(1.0);
    Mat::from_fn(labels.len(), labels.len(), |i, j| if i == j { 0.0 } else { weight(i, j) })
}

fn by(estimator: Estimator) -> Options {
    Options::default().with_estimator(estimator)
}

#[test]
fn auto_is_near_the_simple_rivals_on_thinned_networks() {
    for seed in 0..3 {
        for network in [with_hubs(seed), joined_stars(&[150, 100, 60, 40, 30])] {
            for copies in [1, 4] {
                let sample = thinned(&network, copies, seed);
                let fitted = fit(&sample, &by(Estimator::Auto)).unwrap();
                let matrix = dense_barycentre(&fitted);
                let allowed = match copies {
                    1 => {
                        1.15 * relative_error(
                            &clipped_block_model(&sample[0], fitted.labels_of(0)),
                            &network,
                        )
                    }
                    _ => 1.4 * relative_error(&dense(&Graph::mean(&sample).unwrap()), &network),
                };
                let error = relative_error(&matrix, &network);
                assert!(error < allowed, "seed {seed}, {copies} copies: {error} against {allowed}");
                assert!(matrix.max().unwrap() <= 1.05);
            }
        }
    }
}

#[test]
fn the_community_eigenvalue_is_matched_and_those_of_strays_are_not() {
    let sample = [with_hubs(1)];
    let spectrum = dense_spectrum(&dense(&sample[0]));
    // The eigenvalue that parts the two blocks is near twice their conductance, which is 0.1 / 1.1.
    for estimator in
        [Estimator::Auto, Estimator::DegreeCorrected, Estimator::Projected, Estimator::Reweighted]
    {
        let fitted = fit(&sample, &options(2, estimator, Alignment::Names)).unwrap();
        let wanted = fitted.community_spectrum().unwrap().mean[1];
        assert!(spectrum[1] < 1e-9 && (0.14..0.24).contains(&wanted), "{estimator}: {wanted}");
        let has_it = |values: &[f64]| values.iter().any(|value| (value - wanted).abs() < 1e-7);
        assert!(
            has_it(&spectrum) && has_it(&dense_spectrum(&dense_barycentre(&fitted))),
            "{estimator}"
        );
        assert!(
            fitted
                .warnings()
                .iter()
                .any(|warning| matches!(warning, Warning::StraysLeftOut { .. }))
        );
    }
    for estimator in [Estimator::Isospectral, Estimator::Soules] {
        let fitted = fit(&sample, &options(2, estimator, Alignment::Names)).unwrap();
        assert!(fitted.community_spectrum().is_none() && fitted.eigenvalues()[1] < 1e-8);
    }
}

#[test]
fn joined_stars_are_counted_and_keep_their_hubs_at_any_size() {
    for scale in [1, 100] {
        let leaves = [90, 60, 30, 20, 12, 12].map(|count| scale * count);
        let sample = [joined_stars(&leaves)];
        let aligned = AlignedSample::new(&sample, &Options::default()).unwrap();
        assert_eq!(aligned.choice().unwrap().gap.as_ref().unwrap().below.len(), 6);
        for estimator in [Estimator::Auto, Estimator::DegreeCorrected, Estimator::ShrunkMean] {
            let fitted = aligned.estimate(estimator).unwrap();
            let degrees = fitted.graph().degrees();
            for (hub, own) in sample[0].degrees()[..6].iter().enumerate() {
                assert!(
                    (degrees[hub] / own - 1.0).abs() < 0.05,
                    "{estimator}, hub {hub}: {}",
                    degrees[hub]
                );
            }
            assert!(
                !fitted
                    .warnings()
                    .iter()
                    .any(|warning| matches!(warning, Warning::BeyondRange { .. }))
            );
        }
    }
}

#[test]
fn capped_factors_keep_the_degrees_and_the_eigenvalues() {
    let factor = |i: usize| if i < 8 { 5.0 } else { 0.6 + (i % 5) as f64 / 5.0 };
    let chance =
        |i: usize, j: usize| factor(i) * factor(j) * if i % 2 == j % 2 { 0.15 } else { 0.02 };
    for weight in [1.0, 7.0] {
        let mut rng = rng(3);
        let sample: Vec<Graph> =
            (0..3).map(|_| random_graph(120, &mut rng, chance, |_| weight)).collect();
        let aligned =
            AlignedSample::new(&sample, &options(2, Estimator::Auto, Alignment::Names)).unwrap();
        let matrix = dense_barycentre(&aligned.estimate(Estimator::DegreeCorrected).unwrap());
        let degrees: Vec<f64> = matrix.col_iter().map(|column| column.sum()).collect();
        assert_close(&degrees, Graph::mean(&sample).unwrap().degrees(), 1e-6);
        assert_close(&dense_spectrum(&matrix)[..2], aligned.mean_eigenvalues(), 1e-8);
        assert_close(&[matrix.max().unwrap()], &[weight], 1e-9);
    }
}

#[test]
fn auto_stays_in_range_and_every_fit_is_assessed_on_ragged_samples() {
    let mut rng = rng(4);
    let mut fallbacks = 0;
    for case in 0..150 {
        let nodes = rng.random_range(3..40);
        let density = rng.random_range(1.0..6.0) / nodes as f64;
        let chance = |i: usize, _| if i < 2 { 0.8 } else { density };
        let weight = |rng: &mut ChaCha8Rng| {
            if case % 2 == 0 { 1.0 } else { 10f64.powi(rng.random_range(-3..3)) }
        };
        let sample: Vec<Graph> =
            (0..1 + case % 5).map(|_| random_graph(nodes, &mut rng, chance, weight)).collect();
        let alignment = if case % 3 == 0 { Alignment::Match } else { Alignment::Names };
        let blocks = rng.random_range(1..=nodes.min(5));
        let aligned =
            match AlignedSample::new(&sample, &options(blocks, Estimator::Auto, alignment)) {
                Err(Error::NoEdges { .. }) => continue,
                aligned => aligned.unwrap(),
            };
        let heaviest = sample.iter().map(|graph| dense(graph).max().unwrap()).fold(0.0, f64::max);
        let chosen = aligned.estimate(Estimator::Auto).unwrap();
        assert!(dense_barycentre(&chosen).max().unwrap() <= 1.05 * heaviest, "case {case}");
        if chosen.estimator() == Estimator::ShrunkMean {
            fallbacks += 1;
            let by_name = aligned.estimate(Estimator::ShrunkMean).unwrap();
            let is_kept = |warning| chosen.warnings().contains(warning);
            assert!(by_name.warnings().iter().all(is_kept), "case {case}");
        }
        let other = Estimator::ALL[case % Estimator::ALL.len()];
        for fitted in [chosen, aligned.estimate(other).unwrap()] {
            let error = aligned.assess(&fitted).unwrap().relative_error;
            assert!(error.is_finite() && error >= 0.0, "case {case}, {other}: {error}");
        }
    }
    assert!(fallbacks > 0);
}

#[test]
fn the_estimated_error_is_right_from_four_graphs_and_unknowable_from_one() {
    for network in [with_hubs(2), joined_stars(&[300, 200, 120, 80])] {
        for copies in [1, 4] {
            let sample = thinned(&network, copies, 2);
            let aligned = AlignedSample::new(&sample, &Options::default()).unwrap();
            for estimator in [Estimator::Isospectral, Estimator::Auto, Estimator::ShrunkMean] {
                let fitted = aligned.estimate(estimator).unwrap();
                let trust = aligned.assess(&fitted).unwrap();
                let error = relative_error(&dense_barycentre(&fitted), &network);
                if copies == 1 {
                    assert_eq!(trust.unknowable, Some(Unknowable::OneGraph));
                    continue;
                }
                assert_eq!(trust.unknowable, None);
                assert!(
                    (0.5..2.0).contains(&(trust.relative_error / error)),
                    "{estimator}: {trust:?}, {error}"
                );
                if estimator == Estimator::Isospectral {
                    assert!(trust.better.is_some_and(|(_, rival)| rival < 0.35), "{trust:?}");
                }
            }
        }
    }
}

#[test]
fn the_gain_on_held_out_data_is_that_of_the_truth_for_a_right_fit() {
    // Predicting P saves Σ p² of the squared error Σ p that zeros have.
    let (within, between) = (0.5, 0.1);
    let attainable = (within * within + between * between) / (within + between);
    let mut rng = rng(5);
    for (graphs, alignment, held) in
        [(1, Alignment::Names, 0), (8, Alignment::Names, 2), (3, Alignment::Match, 0)]
    {
        let chance = |i: usize, j: usize| if i % 2 == j % 2 { within } else { between };
        let sample: Vec<Graph> =
            (0..graphs).map(|_| random_graph(300, &mut rng, chance, |_| 1.0)).collect();
        let aligned =
            AlignedSample::new(&sample, &options(2, Estimator::BlockMean, alignment)).unwrap();
        let trust = aligned.assess(&aligned.estimate(Estimator::BlockMean).unwrap()).unwrap();
        let HeldOut { graphs, gain, standard_error, attainable_gain, .. } = trust.held_out.unwrap();
        assert_eq!(graphs, held);
        assert!(
            (gain - attainable).abs() < 3.0 * standard_error && standard_error < 0.03,
            "{trust:?}"
        );
        assert_close(&[attainable_gain], &[attainable], 0.01);
    }
}

#[test]
fn blocks_of_noise_predict_nothing_and_are_no_better_than_zero() {
    let sample = [random_graph(3_000, &mut rng(6), |_, _| 0.001, |_| 1.0)];
    let aligned =
        AlignedSample::new(&sample, &options(6, Estimator::Isospectral, Alignment::Names)).unwrap();
    let trust = aligned.assess(&aligned.estimate(Estimator::Isospectral).unwrap()).unwrap();
    assert!(trust.is_no_better_than_zero() && trust.held_out.unwrap().gain < 0.0, "{trust:?}");
    assert!(trust.better.is_some_and(|(_, error)| error < 0.1), "{trust:?}");
}

#[test]
fn calibrated_draws_have_the_edges_the_hubs_and_the_eigenvalues() {
    const DRAWS: usize = 30;
    let sample = [with_hubs(3)];
    let fitted = fit(&sample, &options(4, Estimator::Calibrated, Alignment::Names)).unwrap();
    let outline = |graph: &Graph| Outline::new(graph, fitted.labels_of(0), 4).unwrap();
    let mut rng = rng(7);
    let draws: Vec<Outline> =
        (0..DRAWS).map(|_| outline(&fitted.graph().draw(&mut rng).unwrap())).collect();
    let own = outline(&sample[0]);
    let excess = |measure: &dyn Fn(&Outline) -> f64| {
        draws.iter().map(measure).sum::<f64>() / DRAWS as f64 - measure(&own)
    };
    let largest = |outline: &Outline| *outline.degrees.last().unwrap() as f64;
    assert!(excess(&|outline| outline.edges as f64).abs() < 0.03 * own.edges as f64);
    assert!(excess(&largest).abs() < 0.15 * largest(&own));
    for k in 1..4 {
        assert!(excess(&|outline| outline.eigenvalues[k]).abs() < 0.02, "eigenvalue {k}");
    }
}

#[test]
fn the_clustering_of_an_outline_is_that_of_the_cube_of_the_matrix() {
    let graph = with_hubs(4);
    let matrix = dense(&graph);
    let cube = &matrix * &matrix * &matrix;
    let linked: Vec<usize> =
        (0..graph.node_count()).filter(|&i| graph.degrees()[i] > 0.0).collect();
    let coefficient =
        |&i: &usize| cube[(i, i)] / (graph.degrees()[i] * (graph.degrees()[i] - 1.0)).max(1.0);
    let expected = linked.iter().map(coefficient).sum::<f64>() / linked.len() as f64;
    let outline = Outline::new(&graph, &vec![0; graph.node_count()], 1).unwrap();
    assert_close(&[outline.clustering], &[expected], 1e-12);
}

#[test]
fn light_leaves_stay_with_their_hubs_and_are_drawn() {
    let stars = joined_stars(&[100, 80, 60, 40, 20]);
    let mut rng = rng(8);
    let edges = stars.edges().map(|(i, j, _)| (i, j, rng.random_range(-2.0..2.0_f64).exp()));
    let sample =
        [Graph::from_weighted_edges(stars.node_count(), edges.collect::<Vec<_>>()).unwrap()];
    let fitted = fit(&sample, &by(Estimator::Calibrated)).unwrap();
    let labels = fitted.labels_of(0);
    let mut to_leaves = stars.edges().filter(|&(_, leaf, _)| stars.degrees()[leaf] == 1.0);
    assert!(to_leaves.all(|(hub, leaf, _)| labels[hub] == labels[leaf]));
    let drawn = fitted.graph().draw(&mut rng).unwrap().edge_count() as f64;
    assert!((drawn / stars.edge_count() as f64 - 1.0).abs() < 0.05, "{drawn}");
}

#[test]
fn a_tree_keeps_its_hubs_and_a_flat_fit_of_it_has_a_large_error() {
    // Each new node joins the end of a random edge, and so prefers the hubs.
    let mut rng = rng(9);
    let mut ends = vec![0, 1];
    for node in 2..500 {
        ends.extend([ends[rng.random_range(0..ends.len())], node]);
    }
    let sample = [Graph::from_edges(500, ends.chunks(2).map(|edge| (edge[0], edge[1]))).unwrap()];
    let aligned =
        AlignedSample::new(&sample, &options(1, Estimator::Auto, Alignment::Names)).unwrap();
    let chosen = aligned.estimate(Estimator::Auto).unwrap();
    assert_close(&chosen.graph().degrees(), sample[0].degrees(), 1e-6);
    let flat = aligned.assess(&aligned.estimate(Estimator::Isospectral).unwrap()).unwrap();
    assert!(flat.relative_error > 0.5 && flat.better.is_some(), "{flat:?}");
}

#[test]
fn auto_keeps_the_hubs_or_says_that_it_lost_them() {
    let largest_degree = |degrees: &[f64]| degrees.iter().copied().fold(0.0, f64::max);
    let mut outcomes = [0, 0];
    // Weights that spread over many powers of ten make the weighted degrees mostly noise.
    for (seed, powers_of_ten) in [0.1, 0.1, 4.0, 8.0, 16.0, 32.0].into_iter().enumerate() {
        let mut rng = rng(seed as u64);
        let network = with_hubs(seed as u64);
        let edges: Vec<_> = (network.edges())
            .map(|(i, j, _)| (i, j, 10f64.powf(powers_of_ten * rng.random::<f64>().powi(8))))
            .collect();
        let sample = [Graph::from_weighted_edges(network.node_count(), edges).unwrap()];
        let fitted = fit(&sample, &options(2, Estimator::Auto, Alignment::Names)).unwrap();
        let kept = largest_degree(&fitted.graph().degrees()) / largest_degree(sample[0].degrees());
        let warns = fitted.warnings().iter().any(|w| matches!(w, Warning::HubsLost { .. }));
        assert_eq!(warns, kept < 0.5, "seed {seed}: {kept}");
        outcomes[usize::from(warns)] += 1;
    }
    assert!(!outcomes.contains(&0), "{outcomes:?}");
}

#[test]
fn a_stray_pair_does_not_make_calibrated_cut_the_blocks_apart() {
    let (within, between) = (0.15, 0.04);
    let mut rng = rng(10);
    for (graphs, with_pair) in [(1, 1), (2, 1), (4, 4), (8, 2), (12, 1)] {
        let draw = |index: usize| {
            let chance = |i: usize, j: usize| if i % 2 == j % 2 { within } else { between };
            let blocks = random_graph(200, &mut rng, chance, |_| 1.0);
            let pair = (index < with_pair).then_some((200, 201, 1.0));
            Graph::from_weighted_edges(202, blocks.edges().chain(pair).collect::<Vec<_>>()).unwrap()
        };
        let sample: Vec<Graph> = (0..graphs).map(draw).collect();
        let fitted = fit(&sample, &options(2, Estimator::Calibrated, Alignment::Names)).unwrap();
        let found = fitted.blocks().weights()[0][1];
        assert!((found / between - 1.0).abs() < 0.2, "{with_pair} of {graphs}: {found}");
        assert_eq!(fitted.community_spectrum().is_some(), graphs < 12);
    }
}

/// Two blocks of 100 nodes with even numbers of neighbours. An edge weighs the product of two lognormal factors.
fn with_heavy_nodes(within: f64, seed: u64) -> Graph {
    let mut rng = rng(seed);
    let roughly_normal = |_| (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
    let factors: Vec<f64> = (0..200).map(roughly_normal).map(f64::exp).collect();
    let chance = |i: usize, j: usize| if i % 2 == j % 2 { within } else { within / 4.0 };
    let plain = random_graph(200, &mut rng, chance, |_| 1.0);
    let edges = plain.edges().map(|(i, j, _)| (i, j, factors[i] * factors[j]));
    Graph::from_weighted_edges(200, edges.collect::<Vec<_>>()).unwrap()
}

#[test]
fn calibrated_warns_if_its_draws_have_other_hubs_than_the_sample() {
    let warns = |graph: Graph| {
        let fitted = fit(&[graph], &options(2, Estimator::Calibrated, Alignment::Names)).unwrap();
        fitted.warnings().iter().any(|w| matches!(w, Warning::OtherDegreesInDraws { .. }))
    };
    for seed in 0..2 {
        let weighted = with_heavy_nodes(0.12, seed);
        let plain = Graph::from_edges(200, weighted.edges().map(|(i, j, _)| (i, j))).unwrap();
        assert!(warns(weighted) && !warns(plain) && !warns(with_hubs(seed)), "seed {seed}");
    }
}

#[test]
fn a_few_heavy_pairs_do_not_sway_the_gain_on_held_out_pairs() {
    // Every pair has an edge, which is all but the product of its nodes' degrees. So nearly all can be predicted.
    for seed in 0..6 {
        let sample = [with_heavy_nodes(4.0, seed)];
        let aligned =
            AlignedSample::new(&sample, &options(1, Estimator::Auto, Alignment::Names)).unwrap();
        let fitted = aligned.estimate(Estimator::DegreeCorrected).unwrap();
        let gain = aligned.assess(&fitted).unwrap().held_out.unwrap().gain;
        assert!((0.7..1.0).contains(&gain), "seed {seed}: {gain}");
    }
}

#[test]
fn one_stray_pair_does_not_blur_blocks_whose_draws_often_have_strays() {
    // Each block is a ring with a few chords, so the graphs are connected, though so sparse that draws are not.
    let mut rng = rng(11);
    let draw = |_| {
        let chance = |i: usize, j: usize| if i % 2 == j % 2 { 0.006 } else { 0.0006 };
        let chords = random_graph(400, &mut rng, chance, |_| 1.0);
        let mut order: Vec<usize> = (0..200).collect();
        order.shuffle(&mut rng);
        let ring =
            (0..400).map(|k| (2 * order[k / 2] + k % 2, 2 * order[(k / 2 + 1) % 200] + k % 2));
        let edges = chords.edges().map(|(i, j, _)| (i, j)).chain(ring);
        edges.map(|(i, j)| (i.min(j), i.max(j))).collect::<BTreeSet<_>>()
    };
    let mut edge_sets: Vec<_> = (0..8).map(draw).collect();
    let weight_between = |edge_sets: &[BTreeSet<(usize, usize)>]| {
        let graph = |edges: &BTreeSet<_>| Graph::from_edges(402, edges.iter().copied()).unwrap();
        let sample: Vec<Graph> = edge_sets.iter().map(graph).collect();
        let fitted = fit(&sample, &options(2, Estimator::Calibrated, Alignment::Names)).unwrap();
        fitted.blocks().weights()[0][1]
    };
    let without = weight_between(&edge_sets);
    edge_sets[0].insert((400, 401));
    assert_close(&[weight_between(&edge_sets) / without], &[1.0], 0.1);
}

#[test]
fn cliques_are_predicted_whole_and_no_more_at_any_size() {
    for (cliques, size) in [(4, 50), (20, 100)] {
        let nodes = cliques * size;
        let inside = (0..nodes).flat_map(|j| (j / size * size..j).map(move |i| (i, j)));
        let chain = (1..cliques).map(|clique| (clique * size - 1, clique * size));
        let sample = [Graph::from_edges(nodes, inside.chain(chain)).unwrap()];
        let options = options(cliques, Estimator::BlockMean, Alignment::Names);
        let aligned = AlignedSample::new(&sample, &options).unwrap();
        let trust = aligned.assess(&aligned.estimate(Estimator::BlockMean).unwrap()).unwrap();
        assert!((0.97..=1.0).contains(&trust.held_out.unwrap().gain), "{trust:?}");
    }
}

#[test]
fn draws_that_lack_the_hubs_get_the_remedy_for_their_cause() {
    let remedy = |sample: &[Graph]| {
        let fitted = fit(sample, &options(1, Estimator::Calibrated, Alignment::Names)).unwrap();
        let mut words = fitted.warnings().iter().map(Warning::to_string);
        words.find(|words| words.contains("most neighbours")).unwrap()
    };
    // Sixty nodes are closely joined by light edges. They are the same in every graph, or else move on.
    let sample = |shift: usize| {
        let mut rng = rng(12);
        let draw = |graph: usize| {
            let are_hubs =
                |i: usize, j: usize| [i, j].iter().all(|k| (k + shift * graph) % 400 < 60);
            let chance = |i, j| if are_hubs(i, j) { 0.5 } else { 0.02 };
            let plain = random_graph(400, &mut rng, chance, |_| 1.0);
            let edges =
                plain.edges().map(|(i, j, _)| (i, j, if are_hubs(i, j) { 0.02 } else { 1.0 }));
            Graph::from_weighted_edges(400, edges.collect::<Vec<_>>()).unwrap()
        };
        (0..8).map(draw).collect::<Vec<_>>()
    };
    assert!(remedy(&sample(0)).contains("unweighted"));
    assert!(remedy(&sample(50)).contains("match"));
}
