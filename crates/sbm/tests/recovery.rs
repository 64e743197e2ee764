//! Sample a model, then recover it.

use barycentre_core::*;
use barycentre_sbm::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn draw(model: &BlockModel, graphs: usize, seed: u64) -> (Vec<Truth>, Vec<Graph>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let truths: Vec<Truth> = (0..graphs).map(|_| model.shuffled(&mut rng)).collect();
    let sample = truths.iter().map(|truth| truth.sample(&mut rng)).collect();
    (truths, sample)
}

fn errors(model: &BlockModel, graphs: usize, seed: u64, options: &Options) -> Errors {
    let (truths, sample) = draw(model, graphs, seed);
    let fitted = fit(&sample, options).unwrap();
    let of =
        |(t, truth): (usize, &Truth)| truth.errors(fitted.labels_of(t), fitted.blocks().weights());
    Errors::mean(&truths.iter().enumerate().map(of).collect::<Vec<_>>())
}

fn options(blocks: usize, alignment: Alignment) -> Options {
    let mut options = Options::default();
    (options.blocks, options.alignment) = (Blocks::Exactly(blocks), alignment);
    options
}

/// The paper's limits: 0, then Mq / (p + (M - 1)q), then 1, up to sqrt(log n / n).
#[test]
fn eigenvalues_approach_their_limits() {
    let (p, q) = (0.6, 0.1);
    for nodes in [200, 800, 3200] {
        let (_, sample) = draw(&BlockModel::balanced(nodes, 4, p, q).unwrap(), 1, 1);
        let values = lowest_eigenvalues(&sample[0], 5).unwrap();
        let limit = 4.0 * q / (p + 3.0 * q);
        for (value, limit) in values.iter().zip([0.0, limit, limit, limit, 1.0]) {
            assert!((value - limit).abs() < 2.0 * ((nodes as f64).ln() / nodes as f64).sqrt());
        }
    }
}

#[test]
fn matching_separates_blocks_of_equal_volume() {
    let model = BlockModel::planted(&[100, 200], &[0.6, 0.15], 0.02).unwrap();
    assert!(errors(&model, 16, 1, &options(2, Alignment::Match)).mse < 1e-4);
    assert!(errors(&model, 16, 1, &options(2, Alignment::Volume)).mse > 1e-3);
}

#[test]
fn matching_alike_blocks_does_no_harm() {
    let model = BlockModel::balanced(300, 4, 0.4, 0.03).unwrap();
    let mse = |alignment| errors(&model, 16, 2, &options(4, alignment)).mse;
    assert!(mse(Alignment::Match) < 1.25 * mse(Alignment::Volume));
}

#[test]
fn matching_follows_a_ring_of_alike_blocks() {
    let entry = |a: usize, b: usize| [0.6, 0.12, 0.01, 0.01, 0.01, 0.01, 0.12][a.abs_diff(b)];
    let ring = (0..7).map(|a| (0..7).map(|b| entry(a, b)).collect()).collect();
    let model = BlockModel::new(&[50; 7], ring).unwrap();
    // One block out of place would cost about 0.11^2 * 8 / 49 = 2e-3.
    assert!(errors(&model, 12, 3, &options(7, Alignment::Match)).mse < 1e-4);
}

#[test]
fn refinement_helps_with_even_degrees_and_with_uneven_ones() {
    let even = BlockModel::planted(&[40, 80, 120], &[0.25, 0.2, 0.12], 0.03).unwrap();
    for model in [even.with_propensities(&[0.4, 0.7, 1.0, 1.9]).unwrap(), even] {
        let total = |refine| {
            let mut options = options(3, Alignment::Names);
            options.refine = refine;
            (0..20).map(|seed| errors(&model, 1, seed, &options).misclassified).sum::<f64>()
        };
        assert!(total(true) < total(false));
    }
}

#[test]
fn the_number_of_blocks_is_found() {
    for blocks in [1, 2, 5, 9] {
        let even = BlockModel::balanced(700, blocks, 0.2, 0.015).unwrap();
        for model in [even.with_propensities(&[0.5, 1.0, 1.5]).unwrap(), even] {
            let graph = draw(&model, 1, 4).1.remove(0);
            let weighted =
                graph.edges().map(|(i, j, _)| (i, j, 1.0 + ((i * 7 + j * 13) % 10) as f64));
            for graph in [Graph::from_weighted_edges(700, weighted).unwrap(), graph.clone()] {
                let fitted = fit(&[graph], &Options::default()).unwrap();
                assert_eq!(fitted.blocks().weights().len(), blocks);
                assert_eq!(fitted.warnings().contains(&Warning::NoCommunities), blocks == 1);
            }
        }
    }
}

#[test]
fn a_sparse_block_among_dense_ones_is_found() {
    let model =
        BlockModel::planted(&[130, 310, 220, 415], &[0.07, 0.18, 0.18, 0.18], 0.013).unwrap();
    for seed in 0..20 {
        assert!(errors(&model, 1, seed, &Options::default()).misclassified < 0.03, "{seed}");
    }
}

#[test]
fn shuffled_ids_are_noticed_and_shared_ones_are_not() {
    let model = BlockModel::balanced(300, 3, 0.25, 0.02).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for graphs in [2, 8] {
        let (truths, shuffled) = draw(&model, graphs, 6);
        let shared: Vec<Graph> = (0..graphs).map(|_| truths[0].sample(&mut rng)).collect();
        let warns = |sample| {
            fit(sample, &Options::default())
                .unwrap()
                .warnings()
                .contains(&Warning::IdsDoNotCorrespond)
        };
        assert!(warns(&shuffled) && !warns(&shared));
    }
}

#[test]
fn heavy_tailed_weights_do_not_hide_the_blocks() {
    let (truths, sample) = draw(&BlockModel::balanced(600, 4, 0.2, 0.02).unwrap(), 1, 7);
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    let pareto =
        sample[0].edges().map(|(i, j, _)| (i, j, (1.0 - rng.random::<f64>()).powf(-1.0 / 1.2)));
    let fitted =
        fit(&[Graph::from_weighted_edges(600, pareto).unwrap()], &Options::default()).unwrap();
    assert!(misclassified(fitted.labels_of(0), truths[0].labels()) < 0.01);
}

#[test]
fn blocks_too_faint_for_one_graph_are_found_in_the_mean() {
    let model =
        BlockModel::balanced(400, 4, 0.035, 0.018).unwrap().with_propensities(&[0.5, 1.0, 1.5]);
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    let truth = model.unwrap().shuffled(&mut rng);
    let sample: Vec<Graph> = (0..40).map(|_| truth.sample(&mut rng)).collect();
    let aligned = AlignedSample::new(&sample, &Options::default()).unwrap();
    assert!(aligned.choice().unwrap().counts.iter().all(|&count| count < 4));
    assert_eq!(aligned.mean_eigenvalues().len(), 4);
}

#[test]
fn isolated_nodes_are_no_block_and_a_bipartite_pattern_is_flagged() {
    let (_, sample) = draw(&BlockModel::balanced(400, 4, 0.2, 0.02).unwrap(), 1, 10);
    let padded = Graph::from_weighted_edges(450, sample[0].edges()).unwrap();
    let fitted = fit(&[padded], &Options::default()).unwrap();
    assert!(fitted.blocks().weights().len() == 4 && fitted.spectral_error() < 1e-8);

    let mut rng = ChaCha8Rng::seed_from_u64(11);
    let bipartite = BlockModel::balanced(200, 2, 0.0, 0.2).unwrap().in_order().sample(&mut rng);
    let fitted = fit(&[bipartite], &options(2, Alignment::None)).unwrap();
    assert!(
        fitted
            .warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::FarFromBlockMeans { .. }))
    );
}
