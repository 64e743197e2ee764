//! What a script that does nothing costs, beside drawing its graphs.

use barycentre_sbm::BlockModel;
use barycentre_workers::{Program, Workers};
use criterion::{Criterion, criterion_main};
use rand::SeedableRng;

/// Scripts that fail at once, so that no time goes into a result.
const IDLE: [(&str, &str); 2] = [
    ("idle.py", "def estimate(graphs, blocks, seed):\n    raise ValueError(graphs[0].nnz)\n"),
    ("idle.R", "estimate <- function(graphs, blocks, seed) stop(length(graphs[[1]]@x))\n"),
];

/// Scripts that return their first graph.
const ECHO: [(&str, &str); 2] = [
    ("echo.py", "def estimate(graphs, blocks, seed):\n    return graphs[0]\n"),
    ("echo.R", "estimate <- function(graphs, blocks, seed) graphs[[1]]\n"),
];

/// Times drawing a graph, writing it, and a whole call of each script, for a small and a large graph.
fn handover() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let folder = tempfile::tempdir().unwrap();
    let workers = Workers::new(false, |_, _| {}).unwrap();
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for (nodes, scripts) in [(100, ECHO), (100_000, IDLE)] {
        let n = nodes as f64;
        let mut group = criterion.benchmark_group(format!("n = {nodes}"));
        let model = BlockModel::balanced(nodes, 4, 2.5 * n.ln().powi(2) / n, 2.0 * n.ln() / n);
        let model = model.unwrap();
        let mut draw = || [model.shuffled(&mut rng.clone()).sample(&mut rng)];
        let sample = draw();
        group.bench_function("draw", |bencher| bencher.iter(&mut draw));
        group.bench_function("write", |bencher| bencher.iter(|| workers.hand_over(&sample)));
        for (name, text) in scripts {
            let program = Program { script: Some(folder.path().join(name)), ..Program::default() };
            std::fs::write(folder.path().join(name), text).unwrap();
            let fingerprint = program.fingerprint().unwrap();
            let call = || {
                let handed = workers.hand_over(&sample).unwrap();
                workers
                    .estimate(&program, &fingerprint, &handed, Some(4), Default::default(), 1)
                    .result
                    .err()
            };
            let entries = (2 * sample[0].edge_count()).to_string();
            assert!(call().is_none_or(|error| error.message.contains(&entries)), "{:?}", call());
            group.bench_function(name, |bencher| bencher.iter(call));
        }
    }
}

criterion_main!(handover);
