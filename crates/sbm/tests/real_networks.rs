//! Samples that the paper's model does not cover: hubs, faint blocks and many small graphs.

use barycentre_core::*;
use barycentre_sbm::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn with_blocks(blocks: usize) -> Options {
    Options::default().with_blocks(Blocks::Exactly(blocks))
}

fn draw(model: &BlockModel, graphs: usize, seed: u64) -> (Truth, Vec<Graph>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let truth = model.shuffled(&mut rng);
    let sample = (0..graphs).map(|_| truth.sample(&mut rng)).collect();
    (truth, sample)
}

fn pareto_model() -> BlockModel {
    let quantile = |k: i32| (1.0 - (f64::from(k) + 0.5) / 50.0).powf(-1.0 / 2.5).min(4.0);
    let plain = BlockModel::planted(&[150, 200, 250], &[0.15, 0.12, 0.1], 0.015).unwrap();
    plain.with_propensities(&(0..50).map(quantile).collect::<Vec<_>>()).unwrap()
}

fn paper_model() -> BlockModel {
    let log = 512f64.ln();
    let within = [3.0, 2.0, 3.5, 1.5].map(|c| c * log * log / 512.0);
    BlockModel::planted(&[63, 147, 105, 197], &within, 2.0 * log / 512.0).unwrap()
}

fn faint_model() -> BlockModel {
    BlockModel::balanced(300, 2, 0.06, 0.04).unwrap()
}

#[test]
fn auto_follows_uneven_degrees_and_leaves_even_ones() {
    for seed in 0..3 {
        let (truth, sample) = draw(&pareto_model(), 10, seed);
        let fitted = fit(&sample, &Options::default().with_estimator(Estimator::Auto)).unwrap();
        assert_eq!(fitted.estimator(), Estimator::DegreeCorrected);
        assert!(truth.errors_of(fitted.graph()).relative_mse < 0.01);

        for (graphs, alignment) in
            [(1, Alignment::Names), (10, Alignment::Names), (5, Alignment::Match)]
        {
            let options = with_blocks(4).with_estimator(Estimator::Auto).with_alignment(alignment);
            let fitted = fit(&draw(&paper_model(), graphs, seed).1, &options).unwrap();
            assert_eq!(fitted.estimator(), Estimator::Isospectral);
        }
    }
}

#[test]
fn the_estimated_error_is_near_the_true_one() {
    let estimators = [Estimator::Isospectral, Estimator::DegreeCorrected, Estimator::Reweighted];
    for (model, blocks) in [(pareto_model(), 3), (paper_model(), 4), (faint_model(), 2)] {
        let (truth, sample) = draw(&model, 20, 1);
        let aligned = AlignedSample::new(&sample, &with_blocks(blocks)).unwrap();
        for estimator in estimators {
            let fitted = aligned.estimate(estimator).unwrap();
            let estimated = aligned.assess(&fitted).unwrap().relative_error;
            let ratio = estimated / truth.errors_of(fitted.graph()).relative_mse;
            assert!((0.7..1.4).contains(&ratio), "{estimator} on {blocks} blocks: {ratio}");
        }
    }
}

#[test]
fn faint_blocks_are_said_to_be_noise_and_not_to_be_shuffled() {
    let sample = draw(&faint_model(), 30, 2).1;
    let aligned = AlignedSample::new(&sample, &Options::default()).unwrap();
    let fitted = aligned.estimate(Estimator::Isospectral).unwrap();
    assert!(matches!(fitted.warnings(), [Warning::MostlyNoise { .. }]), "{:?}", fitted.warnings());
    assert_eq!(aligned.assess(&fitted).unwrap().better.unwrap().0, Estimator::Calibrated);
    assert!(fitted.graph().check_draws(aligned.mean_eigenvalues()).unwrap().is_some());
    assert!(fit(&draw(&paper_model(), 3, 2).1, &Options::default()).unwrap().warnings().is_empty());
}

#[test]
fn calibrated_draws_have_the_mean_spectrum() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut miss = |sample: &[Graph], blocks: usize| {
        let aligned = AlignedSample::new(sample, &with_blocks(blocks)).unwrap();
        let [model, means] =
            [Estimator::Calibrated, Estimator::BlockMean].map(|e| aligned.estimate(e).unwrap());
        assert!(model.graph().check_draws(aligned.mean_eigenvalues()).unwrap().is_none());
        let drawn: Vec<Graph> = (0..100).map(|_| model.graph().draw(&mut rng).unwrap()).collect();
        let drawn = AlignedSample::new(&drawn, &with_blocks(blocks)).unwrap();
        (spectral_distance(drawn.mean_eigenvalues(), aligned.mean_eigenvalues()), model, means)
    };
    for (model, graphs, blocks) in [(paper_model(), 10, 4), (faint_model(), 30, 2)] {
        let (truth, sample) = draw(&model, graphs, 4);
        let (distance, model, means) = miss(&sample, blocks);
        assert!(distance < 0.01, "{distance}");
        assert!(truth.errors_of(model.graph()).mse <= 1.5 * truth.errors_of(means.graph()).mse);
    }
    // Blocks that change members from graph to graph, so that the block means are too blurred.
    let sharp = BlockModel::balanced(120, 2, 0.4, 0.02).unwrap().in_order();
    let turned = |t: usize| {
        let graph = sharp.sample(&mut ChaCha8Rng::seed_from_u64(t as u64));
        Graph::from_edges(
            120,
            graph.edges().map(|(i, j, _)| ((i + 2 * t) % 120, (j + 2 * t) % 120)),
        )
        .unwrap()
    };
    let (distance, model, means) = miss(&(0..12).map(turned).collect::<Vec<_>>(), 2);
    assert!(distance < 0.01 && means.spectral_error() > 0.1 && model.warnings().is_empty());
}

#[test]
fn hubs_trees_and_stray_pairs_do_not_hide_the_blocks() {
    let index = |seed: u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut factors: Vec<f64> =
            (0..1800).map(|_| (1.0 - rng.random::<f64>()).powf(-1.0 / 1.8).min(25.0)).collect();
        let mean = factors.iter().sum::<f64>() / 1800.0;
        factors.iter_mut().for_each(|factor| *factor /= mean);
        let (labels, p): (Vec<usize>, _) = ((0..1800).map(|i| i % 2).collect(), 4.0 / 900.0 / 1.08);
        let blocks = BlockGraph::new(labels.clone(), vec![vec![p, 0.08 * p], vec![0.08 * p, p]]);
        let model = Barycentre::new(blocks.unwrap(), Shape::Factors(factors), Some(1.0)).unwrap();
        let sample = [model.draw(&mut rng).unwrap()];
        let fitted = fit(&sample, &Options::default()).unwrap();
        let linked = (0..1800).filter(|&i| sample[0].degrees()[i] > 0.0);
        let (truth, found): (Vec<_>, Vec<_>) =
            linked.map(|i| (labels[i], fitted.labels_of(0)[i])).unzip();
        adjusted_rand_index(&truth, &found)
    };
    assert!(median((0..5).map(index)) > 0.77);
}

fn small_graphs(within: [f64; 3], between: f64, seed: u64) -> Vec<Graph> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let draw = |_| {
        let sizes = proportional_sizes(&SHARES, rng.random_range(30..=60));
        BlockModel::planted(&sizes, &within, between).unwrap().shuffled(&mut rng).sample(&mut rng)
    };
    (0..100).map(draw).collect()
}

const SHARES: [f64; 3] = [0.2, 0.3, 0.5];

#[test]
fn small_graphs_share_one_model() {
    let (within, matched) = ([0.7, 0.5, 0.4], Options::default().with_alignment(Alignment::Match));
    let error = |seed: u64| {
        let options = matched.with_blocks(Blocks::Exactly(3)).with_estimator(Estimator::BlockMean);
        let fitted = fit(&small_graphs(within, 0.1, seed), &options).unwrap();
        let (weights, mut order) = (fitted.blocks().weights(), [0, 1, 2]);
        order.sort_by(|&a, &b| weights[b][b].total_cmp(&weights[a][a]));
        let term = |(a, b): (usize, usize)| {
            let truth = if a == b { within[a] } else { 0.1 };
            SHARES[a] * SHARES[b] * (weights[order[a]][order[b]] - truth).powi(2)
        };
        (0..9).map(|k| term((k / 3, k % 3))).sum::<f64>()
    };
    // One sample's error varies tenfold, even on the true blocks, so the median needs many.
    assert!(median((0..101).map(error)) < 1.5e-5);
    for seed in 0..2 {
        let faint = fit(&small_graphs([0.5, 0.35, 0.3], 0.12, seed), &matched).unwrap();
        assert!(faint.blocks().weights().len() >= 2);
        let none = fit(&small_graphs([0.2; 3], 0.2, seed), &matched).unwrap();
        assert_eq!(none.blocks().weights().len(), 1);
    }
}

/// Blocks of 40 that differ only in which others they are linked to.
fn linked_blocks(links: impl Fn(usize) -> [usize; 2]) -> BlockModel {
    let entry = |a: usize, b: usize| match links(a).contains(&b) || links(b).contains(&a) {
        _ if a == b => 0.7,
        true => 0.1,
        false => 0.01,
    };
    BlockModel::new(&[40; 16], (0..16).map(|a| (0..16).map(|b| entry(a, b)).collect()).collect())
        .unwrap()
}

#[test]
fn many_alike_blocks_are_matched_or_said_not_to_be() {
    let torus = linked_blocks(|a| [(a + 4) % 16, a / 4 * 4 + (a + 1) % 4]);
    let tangle = linked_blocks(|a| [(a + 1) % 16, (5 * a + 3) % 16]);
    let options =
        with_blocks(16).with_alignment(Alignment::Match).with_estimator(Estimator::BlockMean);
    let drawn = |model: &BlockModel| -> (Vec<Truth>, Vec<Graph>) {
        (0..5).map(|seed| draw(model, 1, seed)).map(|(truth, mut of)| (truth, of.remove(0))).unzip()
    };
    for model in [&torus, &tangle] {
        let (truths, sample) = drawn(model);
        let fitted = fit(&sample, &options).unwrap();
        // One link out of place would cost 0.09^2 * 4 / 256 = 1.3e-4.
        for (t, truth) in truths.iter().enumerate() {
            assert!(truth.errors(fitted.labels_of(t), fitted.blocks().weights()).mse < 3e-5);
        }
        assert!(fitted.warnings().is_empty());
    }
    let mixed =
        [drawn(&torus).1, drawn(&linked_blocks(|a| [(a + 1) % 16, (a + 2) % 16])).1].concat();
    let fitted = fit(&mixed, &options).unwrap();
    assert!(fitted.warnings().iter().any(|warning| matches!(warning, Warning::PoorMatch { .. })));
}

#[test]
fn errors_of_every_shape_agree_with_the_literal_sum() {
    let model = BlockModel::planted(&[20, 30], &[0.4, 0.3], 0.05).unwrap();
    let (truth, sample) = draw(&model.with_propensities(&[0.6, 1.4]).unwrap(), 4, 5);
    for estimator in [Estimator::DegreeCorrected, Estimator::Reweighted] {
        let fitted = fit(&sample, &with_blocks(2).with_estimator(estimator)).unwrap();
        let mut gaps: Vec<f64> = (0..2500).map(|k| truth.probability(k / 50, k % 50)).collect();
        for (i, j, weight) in fitted.graph().edges() {
            gaps[50 * i + j] -= weight;
            gaps[50 * j + i] -= weight;
        }
        let labels = fitted.labels_of(0);
        let sum = |only_inside: bool| -> f64 {
            let cells = (0..2500).filter(|k| !only_inside || labels[k / 50] == labels[k % 50]);
            cells.map(|k| gaps[k].powi(2) / 2500.0).sum()
        };
        let errors = truth.errors_of(fitted.graph());
        assert!((errors.mse - sum(false)).abs() < 1e-14);
        assert!((errors.mse_within_blocks - sum(true)).abs() < 1e-14);
    }
}

#[test]
fn aligned_eigenvectors_are_low_rank_for_one_graph_and_improve_with_more() {
    let error = |baseline: Baseline, graphs: usize| {
        let (truth, sample) = draw(&BlockModel::balanced(200, 3, 0.4, 0.05).unwrap(), graphs, 6);
        let aligned = AlignedSample::new(&sample, &with_blocks(3)).unwrap();
        baseline.score(&sample, &aligned, &vec![truth; graphs]).unwrap().errors.unwrap().mse
    };
    let one = error(Baseline::AlignedEigenvectors, 1);
    assert!((one / error(Baseline::LowRank, 1) - 1.0).abs() < 1e-4);
    // The three blocks are alike, so without the rotations the eigenvectors would cancel.
    assert!(error(Baseline::AlignedEigenvectors, 10) < one / 4.0);
}
