//! Each tuned step of a trial, and the whole, on one thread.

use std::hint::black_box;

use barycentre_core::*;
use barycentre_sbm::{BlockModel, Truth, proportional_sizes};
use criterion::{BenchmarkId, Criterion};
use rand::SeedableRng;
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
    let mut paper = Options::default();
    (paper.blocks, paper.estimator) = (Blocks::Exactly(blocks), Estimator::Soules);
    let mut refined = paper;
    refined.estimator = Estimator::Isospectral;
    let fitted = |sample: &[Graph], options: &Options| fit(sample, options).expect("a fit");

    let mut bench = |name: &str, work: &mut dyn FnMut()| {
        let id = BenchmarkId::new(name, format!("n={nodes},M={blocks}"));
        criterion.bench_with_input(id, &(), |bencher, ()| bencher.iter(&mut *work));
    };
    bench("sample", &mut || drop(black_box(truth.sample(&mut rng))));
    bench("build", &mut || drop(black_box(Graph::from_weighted_edges(nodes, graph.edges()))));
    bench("eigenvalues", &mut || drop(black_box(lowest_eigenvalues(graph, blocks))));
    bench("soules search", &mut || drop(black_box(best_soules_basis(graph, &ones, blocks))));
    bench("isospectral fit", &mut || drop(black_box(fitted(&sample, &refined))));
    bench("default fit", &mut || drop(black_box(fitted(&sample, &Options::default()))));
    bench("trial", &mut || {
        let truth = model.shuffled(&mut rng);
        let result = fitted(&[truth.sample(&mut rng)], &paper);
        black_box(truth.errors(result.labels_of(0), result.barycentre().weights()));
    });
}

fn main() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("the first thread pool");
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (nodes, blocks) in [(1_075, 4), (1_024, 64), (100_000, 4)] {
        steps(&mut criterion, nodes, blocks);
    }
    criterion.final_summary();
}
