//! How fast a million edges are read, as Matrix Market and as edge lists.

use std::fs;

use barycentre_formats::{ReadOptions, read};
use criterion::{Criterion, Throughput};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const NODES: usize = 20_000;
const EDGES: usize = 1_000_000;

fn rows(row: impl Fn(usize, usize) -> String) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    (0..EDGES).map(|_| row(rng.random_range(1..=NODES), rng.random_range(1..=NODES))).collect()
}

fn main() -> std::io::Result<()> {
    let header =
        format!("%%MatrixMarket matrix coordinate pattern symmetric\n{NODES} {NODES} {EDGES}\n");
    let files = [
        ("graph.mtx", header + &rows(|i, j| format!("{} {}\n", i.max(j), i.min(j)))),
        ("numbered.txt", rows(|i, j| format!("{i} {j}\n"))),
        ("named.csv", rows(|i, j| format!("node{i},node{j},{}.5\n", (i + j) % 10))),
    ];
    let folder = tempfile::tempdir()?;
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Elements(EDGES as u64));
    for (name, text) in files {
        let inputs = [folder.path().join(name)];
        fs::write(&inputs[0], text)?;
        group.bench_function(name, |bencher| {
            bencher.iter(|| read(&inputs, &ReadOptions::default()).unwrap())
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
