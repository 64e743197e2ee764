//! The samplers against their models.

use std::collections::HashSet;

use barycentre_sbm::*;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

#[test]
fn every_pair_is_drawn_at_its_probability() {
    const DRAWS: usize = 20_000;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let matrix = vec![vec![0.6, 0.02, 0.0], vec![0.02, 0.3, 0.5], vec![0.0, 0.5, 0.1]];
    let plain = BlockModel::new(&[6, 7, 1], matrix).unwrap();
    for model in [plain.with_propensities(&[3.0, 4.0]).unwrap(), plain] {
        let truth = model.shuffled(&mut rng);
        let mut counts = [[0.0; 14]; 14];
        for _ in 0..DRAWS {
            truth.sample(&mut rng).edges().for_each(|(i, j, _)| counts[i][j] += 1.0);
        }
        for (i, j) in (0..14).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            let p = truth.probability(i, j);
            let deviation = (DRAWS as f64 * p * (1.0 - p)).sqrt();
            assert!((counts[i][j] - DRAWS as f64 * p).abs() <= 4.5 * deviation, "{i}-{j}");
        }
    }
}

#[test]
fn probability_one_gives_each_pair_once() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for nodes in 3..20 {
        let truth = BlockModel::balanced(nodes, 3, 1.0, 1.0).unwrap().shuffled(&mut rng);
        assert_eq!(truth.sample(&mut rng).degrees(), vec![(nodes - 1) as f64; nodes]);
    }
}

#[test]
fn a_large_graph_is_simple_has_its_densities_and_ignores_the_thread_count() {
    let model = BlockModel::planted(&[9_000, 11_000], &[2e-3, 1e-3], 1e-4).unwrap();
    let truth = model.shuffled(&mut ChaCha8Rng::seed_from_u64(3));
    let draw = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let graph = truth.sample(&mut ChaCha8Rng::seed_from_u64(4));
            let edges: Vec<_> = graph.edges().map(|(i, j, _)| (i, j)).collect();
            let fitted = barycentre_core::fit(&[graph], &Default::default()).unwrap();
            (edges, fitted.blocks().clone())
        })
    };
    let (edges, barycentre) = draw(1);
    assert!(draw(3) == (edges.clone(), barycentre));
    assert_eq!(edges.iter().filter(|(i, j)| i < j).collect::<HashSet<_>>().len(), edges.len());

    let mut counts = [0.0; 3];
    edges.iter().for_each(|&(i, j)| counts[truth.labels()[i] + truth.labels()[j]] += 1.0);
    let means = [4_500.0 * 8_999.0 * 2e-3, 9_000.0 * 11_000.0 * 1e-4, 5_500.0 * 10_999.0 * 1e-3f64];
    for (count, mean) in counts.iter().zip(means) {
        assert!((count - mean).abs() < 4.0 * mean.sqrt());
    }
    assert!((model.expected_edges() - means.iter().sum::<f64>()).abs() < 1e-6);
}

#[test]
fn preferential_attachment_has_its_degree_law() {
    let graph = preferential_attachment(20_000, 3, &mut ChaCha8Rng::seed_from_u64(5)).unwrap();
    assert_eq!(graph.edge_count(), 6 + 3 * 19_996);
    for degree in [3.0, 4.0, 8.0] {
        let share = graph.degrees().iter().filter(|&&d| d == degree).count() as f64 / 20_000.0;
        // 2m(m + 1) / (k(k + 1)(k + 2)).
        assert!((share - 24.0 / (degree * (degree + 1.0) * (degree + 2.0))).abs() < 0.01);
    }
}

#[test]
fn impossible_models_are_refused() {
    assert!(BlockModel::balanced(3, 4, 0.5, 0.1).is_err());
    assert!(BlockModel::balanced(8, 2, 1.5, 0.1).is_err());
    assert!(BlockModel::balanced(8, 2, 0.5, f64::NAN).is_err());
    assert!(BlockModel::new(&[2, 2], vec![vec![0.5, 0.1], vec![0.2, 0.5]]).is_err());
    assert!(BlockModel::balanced(8, 2, 0.9, 0.1).unwrap().with_propensities(&[1.0, 3.0]).is_err());
}
