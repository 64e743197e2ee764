//! Graphs that live in space, on one thread. The cube and the rewired ring take the eigensolver's
//! polynomial, and the others its sparse factor.

use std::time::Duration;

use barycentre_core::{Graph, Options, fit, lowest_eigenvalues};
use criterion::Criterion;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Each point of a lattice with these sides, joined to those that are one of `steps` further.
fn lattice<const D: usize>(sides: [usize; D], steps: &[[usize; D]]) -> Vec<(usize, usize)> {
    let further = |node: usize, step: &[usize; D]| {
        let (mut other, mut stride) = (node, 1);
        for (side, step) in sides.iter().zip(step) {
            (node / stride % side + step < *side).then_some(())?;
            (other, stride) = (other + step * stride, stride * side);
        }
        Some((node, other))
    };
    let from = |node| steps.iter().filter_map(move |step| further(node, step));
    (0..sides.iter().product()).flat_map(from).collect()
}

/// Watts and Strogatz's ring of degree 10.
fn small_world(nodes: usize, rewired: f64, rng: &mut ChaCha8Rng) -> Vec<(usize, usize)> {
    let mut length = |k| if rng.random_bool(rewired) { rng.random_range(1..nodes) } else { k };
    (0..5 * nodes).map(|k| (k / 5, (k / 5 + length(1 + k % 5)) % nodes)).collect()
}

fn main() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("the first thread pool");
    let (mut rng, triangles) = (ChaCha8Rng::seed_from_u64(1), [[1, 0], [0, 1], [1, 1]]);
    let mut roads = lattice([50, 52], &triangles[..2]);
    roads.retain(|&(i, j)| j == i + 1 || rng.random_bool(0.3));
    let tree = (1..12_000_usize).map(|i| (i, rng.random_range(i.saturating_sub(50)..i))).collect();
    let cube = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1], [1, 0, 1]];
    let graphs = [
        ("small mesh", lattice([60, 72], &triangles)),
        ("large mesh", lattice([160, 200], &triangles)),
        ("roads", roads),
        ("tree", tree),
        ("ladder", lattice([2, 6_000], &triangles[..2])),
        ("cube", lattice([25, 27, 30], &cube)),
        ("small world", small_world(20_000, 0.005, &mut rng)),
        ("rewired ring", small_world(20_000, 0.1, &mut rng)),
    ];
    let brief = Criterion::default().sample_size(10).measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();
    for (name, edges) in graphs {
        let nodes = edges.iter().fold(0, |nodes, &(i, j)| nodes.max(i.max(j) + 1));
        let sample = [Graph::from_edges(nodes, edges).expect("a graph")];
        criterion.bench_function(&format!("space/eigenvalues/{name}"), |bencher| {
            bencher.iter(|| lowest_eigenvalues(&sample[0], 6).expect("eigenvalues"))
        });
        criterion.bench_function(&format!("space/default fit/{name}"), |bencher| {
            bencher.iter(|| fit(&sample, &Options::default()).expect("a fit"))
        });
    }
    criterion.final_summary();
}
