//! The shrunk mean beside the limit, each node's chance, and the choice of M among many faint blocks.

use barycentre_core::{
    AlignedSample, Alignment, BlockGraph, Blocks, Estimator, Fit, Graph, Options, Shape, Warning,
    fit,
};
use barycentre_sbm::{Baseline, BlockModel, MatrixEstimate, Truth};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The model of the paper's experiment on the number of blocks.
fn paper_model(blocks: usize) -> BlockModel {
    let log = 1024_f64.ln();
    BlockModel::balanced(1024, blocks, 3.0 * log * log / 1024.0, 2.0 * log / 1024.0).unwrap()
}

fn drawn(model: &BlockModel, graphs: usize, seed: u64) -> (Truth, Vec<Graph>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let truth = model.shuffled(&mut rng);
    let sample = (0..graphs).map(|_| truth.sample(&mut rng)).collect();
    (truth, sample)
}

fn told(blocks: usize, estimator: Estimator) -> Options {
    Options::default().with_blocks(Blocks::Exactly(blocks)).with_estimator(estimator)
}

fn is_posterior_mean(fitted: &Fit) -> bool {
    fitted.parts().len() == 1 && fitted.parts()[0].0.starts_with("the posterior mean")
}

fn informed(sample: &[Graph], truth: &Truth) -> MatrixEstimate {
    Baseline::Informed.estimate_unaligned(sample, 0, &vec![truth.clone(); sample.len()]).unwrap()
}

#[test]
fn it_reaches_the_limit_and_knows_its_error() {
    let sparse = BlockModel::planted(&[300, 500, 700], &[0.012, 0.008, 0.006], 0.0008).unwrap();
    let dense = BlockModel::balanced(300, 3, 0.56, 0.4).unwrap();
    for (model, blocks, graphs) in [(paper_model(20), 20, 1), (sparse, 3, 2), (dense, 3, 1)] {
        let [mut ours, mut limit, mut hard, mut relative, mut estimated] = [0.0; 5];
        for seed in 0..4 {
            let (truth, sample) = drawn(&model, graphs, seed);
            let aligned =
                AlignedSample::new(&sample, &told(blocks, Estimator::ShrunkMean)).unwrap();
            let fitted = aligned.estimate(Estimator::ShrunkMean).unwrap();
            assert!(is_posterior_mean(&fitted), "{blocks}, {seed}: {:?}", fitted.parts());
            ours += truth.errors_of(fitted.graph()).mse;
            relative += truth.errors_of(fitted.graph()).relative_mse;
            estimated += aligned.assess(&fitted).unwrap().relative_error;
            limit += informed(&sample, &truth).errors(0, &truth, None).mse;
            hard += truth.errors_of(aligned.estimate(Estimator::BlockMean).unwrap().graph()).mse;
        }
        assert!(ours < 1.25 * limit && limit < 1.05 * ours, "{blocks}: {ours} and {limit}");
        assert!(ours < 0.8 * hard, "{blocks}: {ours} and {hard}");
        assert!(
            (0.75..1.33).contains(&(estimated / relative)),
            "{blocks}: {estimated} for {relative}"
        );
    }
}

#[test]
fn alike_blocks_are_pooled_and_others_are_not() {
    let within = [0.5, 0.5, 0.5, 0.5];
    for (within, are_alike) in [(within, true), ([0.3, 0.5, 0.5, 0.7], false)] {
        let model = BlockModel::planted(&[100; 4], &within, 0.05).unwrap();
        let [mut pooled, mut apart] = [0.0; 2];
        for seed in 0..40 {
            let (truth, sample) = drawn(&model, 1, seed);
            let error =
                |estimator| truth.errors_of(fit(&sample, &told(4, estimator)).unwrap().graph());
            pooled += error(Estimator::ShrunkMean).mse_within_blocks;
            apart += error(Estimator::BlockMean).mse_within_blocks;
        }
        let expected = if are_alike { 0.0..0.7 } else { 0.95..1.05 };
        assert!(expected.contains(&(pooled / apart)), "{within:?}: {}", pooled / apart);
    }
}

#[test]
fn blocks_that_are_only_noise_are_dropped() {
    let model = BlockModel::balanced(600, 1, 0.01, 0.01).unwrap();
    let is_flat = |&seed: &u64| {
        let (_, sample) = drawn(&model, 1, seed);
        let fitted = fit(&sample, &told(2 + seed as usize % 3, Estimator::ShrunkMean)).unwrap();
        let density = sample[0].edge_count() as f64 / (600.0 * 599.0 / 2.0);
        fitted.graph().edges().all(|(.., weight)| (weight / density - 1.0).abs() < 1e-9)
    };
    assert!((0..20).filter(is_flat).count() >= 17);
}

/// Two clear blocks, cut into six.
#[test]
fn blocks_that_were_split_along_noise_are_merged_again() {
    let model = BlockModel::balanced(400, 2, 0.3, 0.05).unwrap();
    let error = |seed: u64, blocks: usize| {
        let (truth, sample) = drawn(&model, 1, seed);
        truth.errors_of(fit(&sample, &told(blocks, Estimator::ShrunkMean)).unwrap().graph()).mse
    };
    assert!((0..10).filter(|&seed| error(seed, 6) < 1.1 * error(seed, 2)).count() >= 8);
}

/// A few nodes that chance has joined must not become a dense block, nor leave another block without nodes.
#[test]
fn spare_blocks_are_neither_dense_nor_empty() {
    let model = BlockModel::balanced(200, 2, 0.3, 0.05).unwrap();
    for (seed, blocks) in (0..20).map(|seed| (seed, 5)).chain((0..6).map(|seed| (seed, 20))) {
        let (_, sample) = drawn(&model, 1, seed);
        let fitted = fit(&sample, &told(blocks, Estimator::ShrunkMean)).unwrap();
        let heaviest = fitted.graph().edges().map(|(.., weight)| weight).fold(0.0, f64::max);
        assert!(heaviest < 0.6, "seed {seed}: {heaviest}");
        assert!((0..blocks).all(|block| fitted.labels_of(0).contains(&block)), "seed {seed}");
    }
}

#[test]
fn many_spurious_blocks_are_merged_at_once() {
    let model = BlockModel::balanced(300, 2, 0.3, 0.05).unwrap();
    for seed in 0..6 {
        let (truth, sample) = drawn(&model, 1, seed);
        let fitted = fit(&sample, &told(16, Estimator::ShrunkMean)).unwrap();
        assert_eq!(fitted.parts()[0].0, "the posterior mean of 16 blocks merged into 2");
        assert!(truth.errors_of(fitted.graph()).relative_mse < 0.002, "seed {seed}");
    }
}

/// The shrunk mean of a `sample`, and its estimated error.
fn estimated_error(sample: &[Graph], options: &Options) -> (Fit, f64) {
    let aligned = AlignedSample::new(sample, options).unwrap();
    let fitted = aligned.estimate(Estimator::ShrunkMean).unwrap();
    let error = aligned.assess(&fitted).unwrap().relative_error;
    (fitted, error)
}

/// Two sides of eight nodes are wholly joined. A clustering takes them for one block, of density a half.
#[test]
fn small_blocks_that_were_missed_show_in_the_estimated_error() {
    let rows = [
        [0.2, 0.02, 0.02, 0.02],
        [0.02, 0.2, 0.02, 0.02],
        [0.02, 0.02, 0.0, 1.0],
        [0.02, 0.02, 1.0, 0.0],
    ];
    let model = BlockModel::new(&[200, 200, 8, 8], rows.map(Vec::from).into()).unwrap();
    for seed in 0..4 {
        let (truth, sample) = drawn(&model, 6, seed);
        let (fitted, estimated) = estimated_error(&sample, &told(4, Estimator::ShrunkMean));
        let error = truth.errors_of(fitted.graph()).relative_mse;
        assert!(error < 1e-3 || estimated > error / 2.0, "seed {seed}: {estimated} for {error}");
    }
}

#[test]
fn a_small_graph_without_communities_is_not_made_flat() {
    let sides = Graph::from_edges(16, (0..8).flat_map(|i| (8..16).map(move |j| (i, j)))).unwrap();
    let fitted = fit(&[sides], &told(3, Estimator::ShrunkMean)).unwrap();
    let total = |across: bool| {
        let edges = fitted.graph().edges().filter(|&(i, j, _)| ((i < 8) != (j < 8)) == across);
        edges.map(|(.., weight)| weight).sum::<f64>()
    };
    assert!(total(true) > 63.0 && total(false) < 1.0);
}

/// So many `graphs` of a `model`, each with its nodes in an order of its own. Each `number` gives other graphs.
fn unmatched(model: &BlockModel, graphs: u64, number: u64) -> Vec<Graph> {
    (0..graphs).map(|graph| drawn(model, 1, graphs * number + graph).1.remove(0)).collect()
}

#[test]
fn merged_blocks_of_matched_graphs_do_not_inflate_the_estimated_error() {
    let sample = unmatched(&BlockModel::balanced(200, 1, 0.1, 0.1).unwrap(), 8, 0);
    let options = told(2, Estimator::ShrunkMean).with_alignment(Alignment::Match);
    // One probability from 8 × 19,900 pairs has this relative variance.
    let expected = 0.9 / 0.1 / (8.0 * 19_900.0);
    let (fitted, estimated) = estimated_error(&sample, &options);
    assert!((estimated / expected - 1.0).abs() < 0.1);
    assert!(fitted.warnings().contains(&Warning::MergedIntoOneBlock));
}

#[test]
fn merged_blocks_of_matched_graphs_keep_their_true_sizes() {
    let sample = unmatched(&BlockModel::planted(&[140, 60], &[0.3; 2], 0.05).unwrap(), 8, 0);
    let fitted =
        fit(&sample, &told(6, Estimator::ShrunkMean).with_alignment(Alignment::Match)).unwrap();
    let mut degrees = vec![0.0; 200];
    for (i, j, weight) in fitted.graph().edges() {
        degrees[i] += weight;
        degrees[j] += weight;
    }
    // The two blocks have the degrees 45 and 25.
    assert_eq!(degrees.iter().filter(|&&degree| degree > 35.0).count(), 140);
}

/// Only their sizes tell these blocks apart, and a spare block hides the size of the one that it splits.
#[test]
fn merged_blocks_are_matched_again() {
    let model = BlockModel::planted(&[80, 50, 30], &[0.5; 3], 0.05).unwrap();
    let options = told(4, Estimator::ShrunkMean).with_alignment(Alignment::Match);
    for number in 0..20 {
        let fitted = fit(&unmatched(&model, 6, number), &options).unwrap();
        let degrees = fitted.graph().degrees();
        // The three blocks have the degrees 43.5, 30 and 21.
        let sizes = [37.0..50.0, 25.5..37.0, 15.0..25.5]
            .map(|range| degrees.iter().filter(|&degree| range.contains(degree)).count());
        assert_eq!(sizes, [80, 50, 30], "sample {number}");
    }
}

/// The relative error of `graph` if its block a is a part of the true block `within[a]`, in a planted model.
fn error_if_within(graph: &BlockGraph, within: &[usize], inside: &[f64], between: f64) -> f64 {
    let (weights, sizes) = (graph.weights(), graph.sizes());
    let [mut error, mut norm] = [0.0; 2];
    for (a, b) in (0..sizes.len()).flat_map(|a| (0..sizes.len()).map(move |b| (a, b))) {
        let probability = if within[a] == within[b] { inside[within[a]] } else { between };
        let pairs = (sizes[a] * (sizes[b] - usize::from(a == b))) as f64;
        error += pairs * (weights[a][b] - probability).powi(2);
        norm += pairs * probability.powi(2);
    }
    error / norm
}

/// Every way to give each block of `graph` to a true block, such that those have their `true_sizes`.
fn ways_to_fill(graph: &BlockGraph, true_sizes: &[usize]) -> Vec<Vec<usize>> {
    let mut ways = vec![Vec::new()];
    for _ in graph.sizes() {
        let longer = |way: &Vec<usize>| -> Vec<Vec<usize>> {
            (0..true_sizes.len()).map(|block| [&way[..], &[block]].concat()).collect()
        };
        ways = ways.iter().flat_map(longer).collect();
    }
    ways.retain(|way| {
        let mut filled = vec![0; true_sizes.len()];
        way.iter().zip(graph.sizes()).for_each(|(&block, size)| filled[block] += size);
        filled == true_sizes
    });
    ways
}

#[test]
fn the_order_of_anonymous_nodes_is_no_error() {
    let (sizes, inside) = ([80, 50, 30], [0.5; 3]);
    let model = BlockModel::planted(&sizes, &inside, 0.05).unwrap();
    for number in 0..10 {
        let sample = unmatched(&model, 6, number);
        let options = told(4, Estimator::Projected).with_alignment(Alignment::Match);
        let aligned = AlignedSample::new(&sample, &options).unwrap();
        let projected = aligned.estimate(Estimator::Projected).unwrap();
        let graph = projected.graph().blocks();
        let ways = ways_to_fill(graph, &sizes);
        let errors = ways.iter().map(|within| error_if_within(graph, within, &inside, 0.05));
        let error = errors.reduce(f64::min).unwrap();
        let estimated = aligned.assess(&projected).unwrap().relative_error;
        assert!((estimated / error - 1.0).abs() < 0.2, "sample {number}: {estimated} for {error}");
    }
}

#[test]
fn faint_blocks_among_spurious_ones_are_found_or_show_in_the_error() {
    let model = BlockModel::balanced(150, 2, 0.325, 0.2).unwrap();
    let options = told(16, Estimator::ShrunkMean).with_alignment(Alignment::Match);
    let mut found = 0;
    for number in 0..8 {
        let (fitted, estimated) = estimated_error(&unmatched(&model, 6, number), &options);
        let weights = fitted.graph().blocks().weights().concat();
        let is_true = |weight: &f64| (weight - 0.325).abs() < 0.02 || (weight - 0.2).abs() < 0.02;
        let is_right =
            fitted.parts()[0].0.ends_with("merged into 2") && weights.iter().all(is_true);
        // A flat graph has the error 0.05, and so has one in which spurious blocks are left.
        assert!(is_right || estimated > 0.02, "sample {number}: {:?}", fitted.parts());
        found += usize::from(is_right);
    }
    assert!(found >= 4, "the blocks were found in only {found} samples of 8");
}

/// Their clusters are too rough to show which block has 30 nodes, and which 20.
#[test]
fn refined_blocks_are_matched_again() {
    let model = BlockModel::planted(&[40, 30, 20, 10], &[0.3; 4], 0.05).unwrap();
    let options = told(4, Estimator::BlockMean).with_alignment(Alignment::Match);
    for number in 0..10 {
        let mut sizes = fit(&unmatched(&model, 20, number), &options).unwrap().blocks().sizes();
        sizes.sort_unstable();
        // A few nodes of each graph are in doubt, so a size may be rounded the wrong way.
        let is_near =
            sizes.iter().zip([10, 20, 30, 40]).all(|(size, truth)| size.abs_diff(truth) <= 1);
        assert!(is_near, "sample {number}: {sizes:?}");
    }
}

#[test]
fn merged_blocks_that_were_not_matched_again_come_with_a_warning() {
    let sample = unmatched(&BlockModel::planted(&[80, 50, 30], &[0.5; 3], 0.05).unwrap(), 6, 0);
    let options = told(4, Estimator::ShrunkMean).with_alignment(Alignment::Match);
    let warns = |options| {
        fit(&sample, &options).unwrap().warnings().contains(&Warning::MergedBlocksInDoubt)
    };
    assert!(warns(options.with_refine(false)) && !warns(options));

    // The block means have fitted noise, so they must not be advised in its place.
    let aligned = AlignedSample::new(&sample, &options.with_refine(false)).unwrap();
    let fitted = aligned.estimate(Estimator::ShrunkMean).unwrap();
    assert_eq!(aligned.assess(&fitted).unwrap().better, None);
}

/// A cycle of n nodes has the density 2 / (n − 1), so the large ones are the sparser.
#[test]
fn each_graph_counts_alike_whatever_its_size() {
    let cycle =
        |nodes: usize| Graph::from_edges(nodes, (0..nodes).map(|i| (i, (i + 1) % nodes))).unwrap();
    let sample: Vec<Graph> = (20..40).map(cycle).collect();
    let mean_density = (20..40).map(|nodes| 2.0 / f64::from(nodes - 1)).sum::<f64>() / 20.0;
    let fitted =
        fit(&sample, &told(1, Estimator::ShrunkMean).with_alignment(Alignment::Match)).unwrap();
    assert!(is_posterior_mean(&fitted), "{:?}", fitted.parts());
    // The prior adds less than one edge to the 550 or so. Counting each pair alike would give 8% less.
    assert!((fitted.blocks().weights()[0][0] / mean_density - 1.0).abs() < 2e-3);
}

#[test]
fn matching_warns_of_blocks_that_are_no_communities() {
    let options = told(2, Estimator::BlockMean).with_alignment(Alignment::Match);
    for (within, between) in [(0.0, 0.4), (0.4, 0.05)] {
        let sample =
            unmatched(&BlockModel::planted(&[80, 20], &[within; 2], between).unwrap(), 8, 0);
        let fitted = fit(&sample, &options).unwrap();
        assert_eq!(fitted.warnings().contains(&Warning::MatchedNoCommunities), within < between);
    }
}

#[test]
fn a_posterior_with_more_blocks_than_m_keeps_them_when_projected() {
    let row = |a: usize| {
        (0..6)
            .map(|b| {
                if a == b {
                    0.6
                } else if a / 3 == b / 3 {
                    0.2
                } else {
                    0.02
                }
            })
            .collect()
    };
    let (truth, sample) =
        drawn(&BlockModel::new(&[40; 6], (0..6).map(row).collect()).unwrap(), 4, 0);
    let fitted = fit(&sample, &told(2, Estimator::Projected)).unwrap();
    assert!(fitted.spectral_error() < 1e-8 && truth.errors_of(fitted.graph()).relative_mse < 0.005);
}

/// Beyond the threshold the truth that it starts from must fade, from its labels too.
#[test]
fn the_limit_forgets_blocks_that_cannot_be_detected() {
    let model = BlockModel::balanced(1_000, 2, 0.011, 0.009).unwrap();
    assert!((model.signal_to_noise() - 0.1).abs() < 1e-12);
    let (truth, sample) = drawn(&model, 1, 0);
    let errors = informed(&sample, &truth).errors(0, &truth, None);
    assert!((errors.mse / 1e-6 - 1.0).abs() < 0.01 && errors.misclassified > 0.45, "{errors:?}");
}

#[test]
fn the_limit_needs_a_block_model() {
    let labels = vec![0, 0, 1, 1];
    let sample = [Graph::from_edges(4, [(0, 1), (2, 3)]).unwrap()];
    let estimate = |entries: &[(usize, usize, f64)]| {
        let truth = Truth::from_entries(labels.clone(), entries.to_vec()).unwrap();
        Baseline::Informed.estimate_unaligned(&sample, 2, &[truth]).map(drop)
    };
    assert!(estimate(&[(0, 1, 0.9), (2, 3, 0.8)]).is_ok());
    assert!(estimate(&[(0, 1, 0.9), (2, 3, 0.8), (0, 2, 0.1)]).is_err());
}

/// For each label of `found`, the true block that most of its nodes have.
fn true_blocks_of(found: &[usize], truth: &[usize], blocks: usize) -> Vec<usize> {
    let mut counts = vec![vec![0; blocks]; blocks];
    found.iter().zip(truth).for_each(|(&a, &b)| counts[a][b] += 1);
    counts.iter().map(|row| (0..blocks).max_by_key(|&b| row[b]).unwrap()).collect()
}

#[test]
fn chances_are_calibrated() {
    let sparse = BlockModel::balanced(3_000, 3, 0.006, 0.0008).unwrap();
    let dense = BlockModel::balanced(300, 3, 0.55, 0.4).unwrap();
    let fairly_dense = BlockModel::balanced(300, 2, 0.33, 0.25).unwrap();
    for (model, blocks, seeds) in
        [(paper_model(20), 20, 12), (sparse, 3, 3), (dense, 3, 16), (fairly_dense, 2, 16)]
    {
        for estimator in [Estimator::ShrunkMean, Estimator::Isospectral] {
            // Each node that is given from 0.7 to 0.9: its chance, and whether it is right.
            let mut nodes = Vec::new();
            for seed in 0..seeds {
                let (truth, sample) = drawn(&model, 1, seed);
                let aligned = AlignedSample::new(&sample, &told(blocks, estimator)).unwrap();
                let fitted = aligned.estimate(estimator).unwrap();
                let chances = aligned.block_chances(&fitted);
                assert!(chances.is_posterior());
                let meant = true_blocks_of(fitted.labels_of(0), truth.labels(), blocks);
                let are_right =
                    fitted.labels_of(0).iter().zip(truth.labels()).map(|(&a, &b)| meant[a] == b);
                nodes.extend(chances.for_graph(0).iter().copied().zip(are_right));
            }
            nodes.retain(|(chance, _)| (0.7..0.9).contains(chance));
            let count = nodes.len() as f64;
            let promised = nodes.iter().map(|(chance, _)| chance).sum::<f64>() / count;
            let right = nodes.iter().filter(|(_, is_right)| *is_right).count() as f64 / count;
            let standard_error = (promised * (1.0 - promised) / count).sqrt();
            println!("{blocks} blocks, {estimator}: {right:.3} of {count} for {promised:.3}");
            assert!(count > 300.0 && (right - promised).abs() < 3.0 * standard_error);
        }
    }
}

#[test]
fn many_faint_blocks_are_counted() {
    let chosen = |seed| {
        let (_, sample) = drawn(&paper_model(22), 1, seed);
        AlignedSample::new(&sample, &Options::default()).unwrap().mean_eigenvalues().len()
    };
    let chosen: Vec<usize> = (0..10).map(chosen).collect();
    assert!(chosen.iter().filter(|&&blocks| blocks == 22).count() >= 7, "{chosen:?}");
}

#[test]
fn graphs_whose_nodes_do_not_correspond_each_get_their_own_posterior() {
    let model = BlockModel::planted(&[10, 15, 25], &[0.7, 0.5, 0.4], 0.1).unwrap();
    let (truths, samples): (Vec<Truth>, Vec<_>) =
        (0..40).map(|seed| drawn(&model, 1, seed)).unzip();
    let sample = samples.concat();
    let options = told(3, Estimator::ShrunkMean).with_alignment(Alignment::Match);
    let aligned = AlignedSample::new(&sample, &options).unwrap();
    let error =
        |estimate: MatrixEstimate| estimate.score(&aligned, &truths).unwrap().errors.unwrap().mse;
    let [ours, hard] = [Estimator::ShrunkMean, Estimator::BlockMean].map(|estimator| {
        error(MatrixEstimate::from_fit(&aligned.estimate(estimator).unwrap(), &sample).unwrap())
    });
    let limit = error(Baseline::Informed.estimate(&sample, &aligned, &truths).unwrap());
    assert!(ours < hard && ours < 1.05 * limit, "{ours}, {hard}, {limit}");
}

/// A sparse network with hubs, as its edges with half their weight, among so many `nodes`.
fn halved_network(nodes: usize) -> Truth {
    let model = BlockModel::balanced(1_500, 3, 0.012, 0.002).unwrap();
    let model = model.with_propensities(&[1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 4.0, 12.0]).unwrap();
    let (_, network) = drawn(&model, 1, 0);
    Truth::from_entries(vec![0; nodes], network[0].edges().map(|(i, j, _)| (i, j, 0.5)).collect())
        .unwrap()
}

/// The plain mean of four has the error 1/4, and its best multiple 1/5.
#[test]
fn a_sparse_sample_is_shrunk_with_no_weight_for_each_pair() {
    for nodes in [1_500, 2_500] {
        let truth = halved_network(nodes);
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let sample: Vec<Graph> = (0..4).map(|_| truth.sample(&mut rng)).collect();
        let aligned = AlignedSample::new(&sample, &told(3, Estimator::ShrunkMean)).unwrap();
        let fitted = aligned.estimate(Estimator::ShrunkMean).unwrap();
        let Shape::LowRank(graph) = fitted.graph().shape() else { panic!("it is not of low rank") };
        assert!(graph.listed().count() < 3 * sample[0].edge_count());

        let entries =
            fitted.graph().edges().inspect(|&(.., weight)| assert!(weight <= 1.0)).collect();
        let literal = MatrixEstimate::from_entries(nodes, entries).unwrap();
        let literal = literal.errors(0, &truth, Some(fitted.labels_of(0)));
        let errors = truth.errors_of(fitted.graph());
        assert!((errors.mse / literal.mse - 1.0).abs() < 1e-9);
        assert!((errors.mse_within_blocks / literal.mse_within_blocks - 1.0).abs() < 1e-9);
        assert!(errors.relative_mse < 0.205, "{nodes}: {errors:?}");
        let estimated = aligned.assess(&fitted).unwrap().relative_error;
        assert!((estimated / errors.relative_mse - 1.0).abs() < 0.1, "{nodes}: {estimated}");
    }
}

#[test]
fn a_sparse_shrunk_mean_is_projected_at_its_degrees() {
    let (_, network) = drawn(&BlockModel::balanced(1_200, 2, 0.03, 0.004).unwrap(), 1, 0);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut thinned = |_| {
        let kept = network[0].edges().filter(|_| rng.random_bool(0.7)).map(|(i, j, _)| (i, j));
        Graph::from_edges(1_200, kept).unwrap()
    };
    let sample: Vec<Graph> = (0..3).map(&mut thinned).collect();
    let [shrunk, projected] = [Estimator::ShrunkMean, Estimator::Projected]
        .map(|estimator| fit(&sample, &told(2, estimator)).unwrap());
    assert!(matches!(projected.graph().shape(), Shape::LowRank(_)));
    assert!(shrunk.spectral_error() > 1e-3 && projected.spectral_error() < 1e-8);
    let listed = Graph::from_weighted_edges(1_200, projected.graph().edges()).unwrap();
    let values = barycentre_core::lowest_eigenvalues(&listed, 2).unwrap();
    assert!((values[1] - projected.eigenvalues()[1]).abs() < 1e-8);
    assert!(
        listed
            .degrees()
            .iter()
            .zip(shrunk.graph().degrees())
            .all(|(a, b)| (a / b - 1.0).abs() < 1e-8)
    );
}

#[test]
fn threads_change_no_bit() {
    let truth = halved_network(1_500);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let with_hubs: Vec<Graph> = (0..2).map(|_| truth.sample(&mut rng)).collect();
    let (_, in_doubt) = drawn(&BlockModel::balanced(20_000, 3, 0.001, 0.0001).unwrap(), 1, 0);
    for sample in [with_hubs, in_doubt] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let fitted = pool.install(|| fit(&sample, &told(3, Estimator::ShrunkMean)).unwrap());
            format!("{:?}", fitted.graph())
        });
        assert!(one == three && one.contains("LowRank"));
    }
}
