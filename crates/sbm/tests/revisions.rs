//! Notices an estimator that gives other numbers under the same algorithm number.
//!
//! `revisions.tsv` has a line for each sample, setting and method: its algorithm number, its error
//! and its spectral error. After raising a count in core's `settings/revisions.rs`, or in
//! `Baseline::algorithm`, record the new numbers with
//!
//!     RECORD_REVISIONS=1 cargo test -p barycentre-sbm --test revisions
//!
//! That never rewrites a line whose algorithm number has stayed the same.

use std::collections::BTreeMap;

use barycentre_core::{AlignedSample, Alignment, Blocks, Estimator, Graph, Options};
use barycentre_sbm::{Baseline, BlockModel, MatrixEstimate, Truth};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/revisions.tsv");

struct Sample {
    name: &'static str,
    graphs: Vec<Graph>,
    truths: Vec<Truth>,
    alignment: Alignment,
}

#[derive(Clone, Copy, Debug)]
struct Recorded {
    algorithm: u32,
    mse: f64,
    spectral_error: f64,
}

impl Recorded {
    /// Up to what another processor's rounding can do.
    fn has_the_numbers_of(self, other: Self) -> bool {
        (self.mse - other.mse).abs() <= 1e-6 * self.mse
            && (self.spectral_error - other.spectral_error).abs()
                <= 1e-6 * self.spectral_error + 1e-8
    }
}

fn drawn(name: &'static str, model: &BlockModel, count: usize, alignment: Alignment) -> Sample {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut truths: Vec<Truth> = (0..count).map(|_| model.shuffled(&mut rng)).collect();
    if alignment == Alignment::Names {
        truths = vec![truths[0].clone(); count];
    }
    let graphs = truths.iter().map(|truth| truth.sample(&mut rng)).collect();
    Sample { name, graphs, truths, alignment }
}

/// Each edge gets a skewed weight with a mean of 1.
fn weighted(mut sample: Sample) -> Sample {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for graph in &mut sample.graphs {
        let edges = graph.edges().map(|(i, j, _)| (i, j, 0.1 + 3.6 * rng.random::<f64>().powi(3)));
        *graph = Graph::from_weighted_edges(graph.node_count(), edges).unwrap();
    }
    sample
}

fn samples() -> Vec<Sample> {
    let planted = |scale: f64| {
        let within = [0.6, 0.45, 0.4].map(|chance| scale * chance);
        BlockModel::planted(&[16, 24, 32], &within, scale * 0.08).unwrap()
    };
    let hubs = planted(0.18).with_propensities(&[1.0, 1.0, 1.0, 2.0, 2.0, 7.0]).unwrap();
    let with_leaves = BlockModel::balanced(300, 3, 0.04, 0.003).unwrap();
    let with_leaves = with_leaves.with_propensities(&[1.0, 1.0, 1.0, 2.0, 10.0]).unwrap();
    let large = BlockModel::balanced(600, 3, 0.04, 0.004).unwrap();
    vec![
        drawn("even", &planted(1.0), 4, Alignment::Names),
        drawn("hubs", &hubs, 6, Alignment::Names),
        weighted(drawn("weighted", &planted(1.0), 4, Alignment::Names)),
        drawn("unaligned", &planted(1.0), 4, Alignment::Match),
        drawn("by volume", &large, 2, Alignment::Volume),
        drawn("sparse", &planted(0.25), 1, Alignment::Names),
        drawn("strays", &with_leaves, 3, Alignment::Names),
    ]
}

fn measured(
    estimate: &MatrixEstimate,
    aligned: &AlignedSample,
    sample: &Sample,
    algorithm: u32,
) -> Recorded {
    let score = estimate.score(aligned, &sample.truths).unwrap();
    Recorded { algorithm, mse: score.errors.unwrap().mse, spectral_error: score.spectral_error }
}

fn todays_numbers() -> BTreeMap<String, Recorded> {
    let mut found = BTreeMap::new();
    for sample in samples() {
        for (how, blocks) in [("told M", Blocks::Exactly(3)), ("chosen M", Blocks::Auto)] {
            let options = Options::default().with_alignment(sample.alignment).with_blocks(blocks);
            let refined = AlignedSample::new(&sample.graphs, &options).unwrap();
            let plain = AlignedSample::new(&sample.graphs, &options.with_refine(false)).unwrap();
            for &estimator in Estimator::ALL {
                let options = options.with_estimator(estimator);
                let aligned = if options.refines() { &refined } else { &plain };
                let fit = aligned.estimate(estimator).unwrap();
                let estimate = MatrixEstimate::from_fit(&fit, &sample.graphs).unwrap();
                let numbers = measured(&estimate, aligned, &sample, options.algorithm());
                found.insert(format!("{}, {how}, {estimator}", sample.name), numbers);
            }
            // `informed` takes no weights.
            let applies = |&&baseline: &&Baseline| {
                baseline != Baseline::Informed || !sample.graphs[0].is_weighted()
            };
            for &baseline in Baseline::ALL.iter().filter(applies) {
                let estimate = baseline.estimate(&sample.graphs, &refined, &sample.truths).unwrap();
                let numbers = measured(&estimate, &refined, &sample, baseline.algorithm(&options));
                found.insert(format!("{}, {how}, {}", sample.name, baseline.name()), numbers);
            }
        }
    }
    found
}

fn parse(line: &str) -> (String, Recorded) {
    let [case, algorithm, mse, spectral_error] = line.split('\t').collect::<Vec<_>>()[..] else {
        panic!("{FILE} has a damaged line: {line}");
    };
    let recorded = Recorded {
        algorithm: algorithm.parse().unwrap(),
        mse: mse.parse().unwrap(),
        spectral_error: spectral_error.parse().unwrap(),
    };
    (case.into(), recorded)
}

#[test]
fn a_changed_estimator_has_a_higher_algorithm_number() {
    let mut stored: BTreeMap<_, _> =
        std::fs::read_to_string(FILE).unwrap().lines().map(parse).collect();
    let (mut changed, mut unrecorded) = (Vec::new(), Vec::new());
    for (case, now) in todays_numbers() {
        match stored.get(&case) {
            Some(&then) if then.algorithm >= now.algorithm => {
                if then.algorithm > now.algorithm || !then.has_the_numbers_of(now) {
                    changed.push(format!("{case}: {then:?} is now {now:?}"));
                }
            }
            _ => {
                stored.insert(case.clone(), now);
                unrecorded.push(case);
            }
        }
    }
    assert!(changed.is_empty(), "raise the algorithm number of:\n{}", changed.join("\n"));
    if std::env::var_os("RECORD_REVISIONS").is_some() {
        let lines = stored.iter().map(|(case, Recorded { algorithm, mse, spectral_error })| {
            format!("{case}\t{algorithm}\t{mse:.9e}\t{spectral_error:.9e}\n")
        });
        std::fs::write(FILE, lines.collect::<String>()).unwrap();
    } else {
        assert!(unrecorded.is_empty(), "set RECORD_REVISIONS=1 to record {unrecorded:?}");
    }
}
