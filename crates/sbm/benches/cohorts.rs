//! The shrunk mean and the regression, at the sizes of real cohorts, on one thread.

use barycentre_core::{AlignedSample, Blocks, Design, Effect, Estimator, Graph, Options, fit};
use barycentre_sbm::BlockModel;
use criterion::{Criterion, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Points on a line that are joined more often, or more heavily, the closer they are.
fn cohort(graphs: usize, nodes: usize, reach: f64, is_weighted: bool) -> Vec<Graph> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut draw = |_| {
        let edge = |(i, j): (usize, usize)| {
            let chance = (-((j - i) as f64 / nodes as f64) / reach).exp();
            let weight = if is_weighted { chance * rng.random_range(0.5..1.5) } else { 1.0 };
            (i, j, weight * f64::from(rng.random::<f64>() < chance))
        };
        let pairs = (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j)));
        Graph::from_weighted_edges(nodes, pairs.map(edge)).unwrap()
    };
    (0..graphs).map(&mut draw).collect()
}

fn cohorts() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (mice, options) =
        (cohort(16, 332, 0.7, true), Options::default().with_blocks(Blocks::Exactly(5)));
    for estimator in [Estimator::ShrunkMean, Estimator::Projected, Estimator::Auto] {
        let name = format!("16 graphs of 332 nodes/{estimator}");
        let options = options.with_estimator(estimator);
        criterion.bench_function(&name, |bencher| bencher.iter(|| fit(&mice, &options).unwrap()));
    }
    // A posterior mean with a few nodes in doubt and with all, and a sparse mixture.
    let hubs = BlockModel::balanced(2_000, 4, 0.02, 0.002)
        .and_then(|even| even.with_propensities(&[1.0, 1.0, 2.0, 6.0]));
    for (name, model, blocks) in [
        ("2,000 nodes in 4 blocks", BlockModel::balanced(2_000, 4, 0.03, 0.004), 4),
        ("1,024 nodes in 24 blocks", BlockModel::balanced(1_024, 24, 0.14, 0.0135), 24),
        ("2,000 nodes with hubs", hubs, 4),
    ] {
        let sample = [model.unwrap().in_order().sample(&mut ChaCha8Rng::seed_from_u64(1))];
        let options =
            options.with_blocks(Blocks::Exactly(blocks)).with_estimator(Estimator::ShrunkMean);
        criterion.bench_function(&format!("{name}/shrunk-mean"), |bencher| {
            bencher.iter(|| fit(&sample, &options).unwrap())
        });
    }
    let (people, mut design) = (
        cohort(400, 116, 0.11, false),
        Design::new(Effect::Classes((0..400).map(|t| t % 2).collect())),
    );
    design.units = (0..400).map(|t| t / 40).collect();
    criterion.bench_function("400 graphs of 116 nodes/regress", |bencher| {
        bencher.iter(|| {
            AlignedSample::new(&people, &options).unwrap().regress(&design, 999, 0).unwrap()
        })
    });
}

criterion_main!(cohorts);
