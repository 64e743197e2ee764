//! The errors from block counts and factors against sums over every pair.

use barycentre_core::*;
use barycentre_sbm::*;
use faer::{Mat, Side};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

const NODES: usize = 60;

fn literal(truth: &Truth, labels: &[usize], estimate: impl Fn(usize, usize) -> f64) -> [f64; 3] {
    let (mut all, mut within, mut size) = (0.0, 0.0, 0.0);
    for (i, j) in (0..NODES).flat_map(|i| (0..NODES).map(move |j| (i, j))).filter(|(i, j)| i != j) {
        let error = (truth.probability(i, j) - estimate(i, j)).powi(2);
        all += error;
        within += if labels[i] == labels[j] { error } else { 0.0 };
        size += truth.probability(i, j).powi(2);
    }
    [all / (NODES * NODES) as f64, within / (NODES * NODES) as f64, all / size]
}

#[track_caller]
fn assert_is_mean_of(found: Errors, each: impl Iterator<Item = [f64; 3]>) {
    let each: Vec<_> = each.collect();
    for (k, found) in [found.mse, found.mse_within_blocks, found.relative_mse].iter().enumerate() {
        let expected = each.iter().map(|errors| errors[k]).sum::<f64>() / each.len() as f64;
        assert!((found - expected).abs() < 1e-10, "{k}: {found} for {expected}");
    }
}

#[test]
fn every_error_is_the_sum_over_pairs() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let model = BlockModel::planted(&[12, 20, 28], &[0.5, 0.3, 0.4], 0.15).unwrap();
    let model = model.with_propensities(&[2.0, 3.0]).unwrap();
    let truths: Vec<Truth> = (0..3).map(|_| model.shuffled(&mut rng)).collect();
    let sample: Vec<Graph> = truths.iter().map(|truth| truth.sample(&mut rng)).collect();
    let mut options = Options::default();
    (options.blocks, options.alignment) = (Blocks::Exactly(3), Alignment::Volume);
    let aligned = AlignedSample::new(&sample, &options).unwrap();

    let fitted = aligned.estimate(Estimator::BlockMean).unwrap();
    let weights = fitted.blocks().weights();
    for (t, truth) in truths.iter().enumerate() {
        let labels = fitted.labels_of(t);
        let expected = literal(truth, labels, |i, j| weights[labels[i]][labels[j]]);
        assert_is_mean_of(truth.errors(labels, weights), [expected].into_iter());
    }

    let positions: Vec<Vec<u32>> = aligned.ordered_graphs().map(|(_, places)| places).collect();
    let place = |t: usize, node: usize| positions[t][node] as usize;
    let mut mean = Mat::<f64>::zeros(NODES, NODES);
    let mut totals = [[0.0; 3]; 3];
    for (t, graph) in sample.iter().enumerate() {
        for (i, j) in graph.edges().flat_map(|(i, j, _)| [(i, j), (j, i)]) {
            mean[(place(t, i), place(t, j))] += 1.0 / 3.0;
            totals[truths[t].labels()[i]][truths[t].labels()[j]] += 1.0 / 3.0;
        }
    }
    let eigen = mean.self_adjoint_eigen(Side::Lower).unwrap();
    let low_rank = Mat::from_fn(NODES, NODES, |i, j| {
        (NODES - 3..NODES)
            .map(|k| eigen.S()[k] * eigen.U()[(i, k)] * eigen.U()[(j, k)])
            .sum::<f64>()
    });
    let score =
        |baseline: Baseline| baseline.score(&sample, &aligned, &truths).unwrap().errors.unwrap();
    for (baseline, matrix) in [(Baseline::SampleMean, &mean), (Baseline::LowRank, &low_rank)] {
        let each = (0..3).map(|t| {
            literal(&truths[t], fitted.labels_of(t), |i, j| matrix[(place(t, i), place(t, j))])
        });
        assert_is_mean_of(score(baseline), each);
    }
    let oracle = |truth: &Truth| {
        literal(truth, truth.labels(), |i, j| {
            let (a, b, sizes) = (truth.labels()[i], truth.labels()[j], [12.0, 20.0, 28.0]);
            totals[a][b] / (sizes[a] * (sizes[b] - f64::from(a == b)))
        })
    };
    assert_is_mean_of(score(Baseline::Oracle), truths.iter().map(oracle));
}

/// Complete blocks with no edges between them have block means of exactly 1 and 0, at any sizes.
#[test]
fn the_oracle_counts_the_pairs_of_every_graph() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let cliques =
        |sizes: [usize; 2]| BlockModel::planted(&sizes, &[1.0; 2], 0.0).unwrap().in_order();
    let truths = [[3, 17], [15, 5], [6, 6]].map(cliques);
    let sample: Vec<Graph> = truths.iter().map(|truth| truth.sample(&mut rng)).collect();
    let estimate = Baseline::Oracle.estimate_unaligned(&sample, 2, &truths).unwrap();
    for (graph, truth) in truths.iter().enumerate() {
        assert_eq!(estimate.errors(graph, truth, None).mse, 0.0);
    }
}

/// A drawn graph holds each edge in the direction in which its blocks were visited.
#[test]
fn the_mean_of_differently_shuffled_graphs_has_each_edge_once() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for chance in [0.05, 0.6] {
        let model = BlockModel::balanced(NODES, 3, chance, chance / 2.0).unwrap();
        let sample: Vec<Graph> =
            (0..3).map(|_| model.shuffled(&mut rng).sample(&mut rng)).collect();
        let mut expected = Mat::<f64>::zeros(NODES, NODES);
        sample.iter().flat_map(Graph::edges).for_each(|(i, j, _)| expected[(i, j)] += 1.0);
        let mean = Graph::mean(&sample).unwrap();
        assert!(mean.edges().all(|(i, j, weight)| weight == expected[(i, j)] / 3.0));
    }
}

#[test]
fn a_digest_sees_edges_and_weights_but_not_their_order_or_last_digits() {
    let digest = |edges: &[(usize, usize, f64)]| {
        Graph::digest(&[Graph::from_weighted_edges(4, edges.iter().copied()).unwrap()])
    };
    let path = digest(&[(0, 1, 0.3), (1, 2, 1.0)]);
    assert_eq!(path, digest(&[(2, 1, 1.0), (1, 0, 0.1 + 0.2)]));
    assert_ne!(path, digest(&[(0, 1, 1.0), (1, 2, 0.3)]));
    assert_ne!(path, digest(&[(0, 1, 0.3), (1, 3, 1.0)]));
    // Stored studies hold digests, so this may never change.
    assert_eq!(path, 2_280_167_403_534_443_315);
}
