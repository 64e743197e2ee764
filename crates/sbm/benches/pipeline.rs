//! Each tuned step of a trial, the whole, and each estimator, on one thread. At M = 64 the
//! eigensolver filters, and at n = 100,000 it iterates in single precision.

use std::hint::black_box;

use barycentre_core::*;
use barycentre_sbm::{Baseline, BlockModel, Truth, proportional_sizes};
use criterion::{BenchmarkId, Criterion};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The paper's four-block model with fixed scale factors, or its balanced one.
fn model(nodes: usize, blocks: usize) -> BlockModel {
    let (log, n) = ((nodes as f64).ln(), nodes as f64);
    let model = if blocks == 4 {
        let sizes = proportional_sizes(&[63.0, 147.0, 105.0, 197.0], nodes);
        BlockModel::planted(&sizes, &[3.0, 2.0, 3.5, 1.5].map(|c| c * log * log / n), 2.0 * log / n)
    } else {
        BlockModel::balanced(nodes, blocks, 3.0 * log * log / n, 2.0 * log / n)
    };
    model.expect("a valid model")
}

fn steps(criterion: &mut Criterion, nodes: usize, blocks: usize) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let model = model(nodes, blocks);
    let truth: Truth = model.in_order();
    let sample = [truth.sample(&mut rng)];
    let (graph, ones) = (&sample[0], vec![1.0; nodes]);
    let refined = Options::default().with_blocks(Blocks::Exactly(blocks));
    let paper = refined.with_estimator(Estimator::Soules);
    let fitted = |sample: &[Graph], options: &Options| fit(sample, options).expect("a fit");

    let mut bench = |name: &str, work: &mut dyn FnMut()| {
        let id = BenchmarkId::new(name, format!("n={nodes},M={blocks}"));
        criterion.bench_with_input(id, &(), |bencher, ()| bencher.iter(&mut *work));
    };
    bench("sample", &mut || drop(black_box(truth.sample(&mut rng))));
    bench("build", &mut || drop(black_box(Graph::from_weighted_edges(nodes, graph.edges()))));
    bench("eigenvalues", &mut || drop(black_box(lowest_eigenvalues(graph, blocks))));
    bench("soules search", &mut || drop(black_box(best_soules_basis(graph, &ones, blocks))));
    bench("soules fit", &mut || drop(black_box(fitted(&sample, &paper))));
    bench("isospectral fit", &mut || drop(black_box(fitted(&sample, &refined))));
    bench("default fit", &mut || drop(black_box(fitted(&sample, &Options::default()))));
    bench("trial", &mut || {
        let truth = model.shuffled(&mut rng);
        let result = fitted(&[truth.sample(&mut rng)], &paper);
        black_box(truth.errors(result.labels_of(0), result.blocks().weights()));
    });
}

/// What real samples add: the estimators that keep degrees, the dense kernel, the pooled model, and
/// the statistics on graphs.
fn cohorts(criterion: &mut Criterion) {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut bench = |name: &str, work: &mut dyn FnMut()| {
        criterion.bench_function(&format!("cohort/{name}"), |bencher| bencher.iter(&mut *work));
    };
    let model = BlockModel::planted(&[150, 200, 250], &[0.15, 0.12, 0.1], 0.015);
    let model = model.and_then(|plain| plain.with_propensities(&[0.5, 0.8, 1.0, 2.0]));
    let truth = model.expect("a valid model").in_order();
    let sample: Vec<Graph> = (0..12).map(|_| truth.sample(&mut rng)).collect();
    let options = Options::default().with_blocks(Blocks::Exactly(3));
    let aligned = AlignedSample::new(&sample, &options).expect("an alignment");
    for &estimator in Estimator::ALL {
        bench(estimator.name(), &mut || drop(black_box(aligned.estimate(estimator))));
    }
    bench("aligned-eigenvectors", &mut || {
        drop(black_box(Baseline::AlignedEigenvectors.score(&sample, &aligned, &[])));
    });
    let fitted = aligned.estimate(Estimator::DegreeCorrected).expect("a fit");
    bench("estimated error", &mut || drop(black_box(aligned.assess(&fitted))));
    bench("draw with factors", &mut || drop(black_box(fitted.graph().draw(&mut rng))));
    bench("mean graph", &mut || drop(black_box(Graph::mean(&sample))));
    let matched = options.with_alignment(Alignment::Match);
    bench("pooled model", &mut || drop(black_box(AlignedSample::new(&sample, &matched))));

    let (profiles, units) = (aligned.profiles(), (0..12).collect::<Vec<_>>());
    let classes: Vec<_> = units.iter().map(|t| Some(t % 2)).collect();
    bench("999 permutations", &mut || drop(black_box(profiles.compare(&classes, &units, 999, 1))));
    bench("choice of clusters", &mut || drop(black_box(profiles.cluster(None, 1))));

    let pairs = (0..300).flat_map(|i| (i + 1..300).map(move |j| (i, j)));
    let weighed = |(i, j)| (i, j, rng.random::<f64>() + f64::from(i % 7 == j % 7));
    let edges: Vec<(usize, usize, f64)> = pairs.map(weighed).collect();
    let build = || Graph::from_weighted_edges(300, edges.iter().copied()).expect("a graph");
    let dense = build();
    bench("dense build", &mut || drop(black_box(build())));
    bench("dense eigenvalues", &mut || drop(black_box(lowest_eigenvalues(&dense, 7))));
}

fn main() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("the first thread pool");
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (nodes, blocks) in [(1_075, 4), (1_024, 64), (100_000, 4)] {
        steps(&mut criterion, nodes, blocks);
    }
    cohorts(&mut criterion);
    criterion.final_summary();
}
