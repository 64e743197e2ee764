//! The shrunk mean, its projection, the range of weights, and intervals.

mod common;

use barycentre_core::*;
use common::*;
use faer::Mat;
use rand::RngExt;

const NODES: usize = 90;

/// Latent positions, blocks, or blocks with hubs.
fn model(kind: usize) -> Mat<f64> {
    let mut rng = rng(kind as u64);
    let points: Vec<[f64; 2]> = (0..NODES).map(|_| [rng.random(), rng.random()]).collect();
    let factor = |i: usize| if kind == 2 { 0.6 * (1.0 - points[i][0]).powf(-0.4) } else { 1.0 };
    Mat::from_fn(NODES, NODES, |i, j| match kind {
        _ if i == j => 0.0,
        0 => {
            0.9 * (-(0..2).map(|k| (points[i][k] - points[j][k]).powi(2)).sum::<f64>() / 0.08).exp()
        }
        _ => ((if i % 3 == j % 3 { 0.55 } else { 0.1 }) * (factor(i) * factor(j))).min(1.0),
    })
}

fn draw(truth: &Mat<f64>, graphs: usize, seed: u64) -> Vec<Graph> {
    let mut rng = rng(seed);
    (0..graphs).map(|_| random_graph(NODES, &mut rng, |i, j| truth[(i, j)], |_| 1.0)).collect()
}

fn error(estimate: &Mat<f64>, truth: &Mat<f64>) -> f64 {
    (estimate - truth).squared_norm_l2() / truth.squared_norm_l2()
}

fn align(sample: &[Graph]) -> AlignedSample<'_> {
    AlignedSample::new(sample, &options(3, Estimator::Auto, Alignment::Names)).unwrap()
}

/// The least error of any rank, with hindsight.
fn best_low_rank(mean: &Mat<f64>, truth: &Mat<f64>) -> f64 {
    let eigen = mean.self_adjoint_eigen(faer::Side::Lower).unwrap();
    let of_rank = |rank: usize| {
        let entry = |i, j| {
            (NODES - rank..NODES)
                .map(|k| eigen.S()[k] * eigen.U()[(i, k)] * eigen.U()[(j, k)])
                .sum::<f64>()
        };
        error(
            &Mat::from_fn(
                NODES,
                NODES,
                |i, j| if i == j { 0.0 } else { entry(i, j).clamp(0.0, 1.0) },
            ),
            truth,
        )
    };
    (1..30).map(of_rank).fold(f64::INFINITY, f64::min)
}

#[test]
fn it_is_as_good_as_the_best_part_and_knows_its_error() {
    for (kind, graphs) in [0, 1, 2].into_iter().flat_map(|kind| [(kind, 2), (kind, 9)]) {
        let (truth, mut sums) = (model(kind), [0.0; 5]);
        for seed in 0..4 {
            let sample = draw(&truth, graphs, seed);
            let (aligned, mean) = (align(&sample), dense(&Graph::mean(&sample).unwrap()));
            let fit = aligned.estimate(Estimator::ShrunkMean).unwrap();
            let shrunk = dense_barycentre(&fit);
            assert!(shrunk.as_ref().min() >= Some(0.0) && shrunk.as_ref().max() <= Some(1.0));
            assert_close(&[fit.parts().iter().map(|part| part.1).sum()], &[1.0], 1e-9);
            let blocks = dense_barycentre(&aligned.estimate(Estimator::BlockMean).unwrap());
            let errors = [
                error(&shrunk, &truth),
                aligned.assess(&fit).unwrap().relative_error,
                error(&mean, &truth),
                error(&blocks, &truth),
                best_low_rank(&mean, &truth),
            ];
            sums.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error);
        }
        assert!(
            sums[2..].iter().all(|rival| sums[0] <= 1.05 * rival),
            "{kind}, {graphs}: {sums:?}"
        );
        assert!(
            kind == 1 || (1.0 / 1.5..1.5).contains(&(sums[1] / sums[0])),
            "{kind}, {graphs}: {sums:?}"
        );
    }
}

#[test]
fn exact_barycentres_keep_their_degrees_and_stay_below_one() {
    for kind in [0, 2] {
        let sample = draw(&model(kind), 4, 9);
        let aligned = align(&sample);
        let shrunk = aligned.estimate(Estimator::ShrunkMean).unwrap().graph().degrees();
        for estimator in [Estimator::Projected, Estimator::Reweighted, Estimator::DegreeCorrected] {
            let fit = aligned.estimate(estimator).unwrap();
            let (matrix, mean) = (dense_barycentre(&fit), Graph::mean(&sample).unwrap());
            assert_close(&dense_spectrum(&matrix)[..3], aligned.mean_eigenvalues(), 1e-8);
            let degrees = if estimator == Estimator::Projected { &shrunk } else { mean.degrees() };
            assert_close(&fit.graph().degrees(), degrees, 1e-7);
            assert!(matrix.as_ref().max() <= Some(1.0), "{kind}, {estimator}");
        }
    }
}

#[test]
fn auto_projects_only_where_blocks_miss_something() {
    for graphs in [1, 4] {
        let chosen = |kind| {
            align(&draw(&model(kind), graphs, 3)).estimate(Estimator::Auto).unwrap().estimator()
        };
        assert_eq!([chosen(0), chosen(1)], [Estimator::Projected, Estimator::Isospectral]);
    }
}

/// Cliques have no weight to spare, so sharper blocks at the same volumes need weights above 1.
#[test]
fn weights_beyond_the_range_are_warned_of() {
    let mut rng = rng(1);
    let chance = |i: usize, j: usize| if i / 8 == j / 8 { 1.0 } else { 0.4 };
    let sample: Vec<Graph> = (0..8).map(|_| random_graph(16, &mut rng, chance, |_| 1.0)).collect();
    let fit = fit(&sample, &options(2, Estimator::Isospectral, Alignment::Names)).unwrap();
    assert!(dense_barycentre(&fit).as_ref().max() > Some(1.0));
    assert!(fit.warnings().iter().any(|warning| warning.to_string().contains("exceed")));
}

#[test]
fn it_says_what_it_cannot_do() {
    let says = |sample: &[Graph], alignment, phrase: &str| {
        [Estimator::ShrunkMean, Estimator::Projected].into_iter().all(|estimator| {
            let fit = fit(sample, &options(3, estimator, alignment)).unwrap();
            fit.warnings().iter().any(|warning| warning.to_string().contains(phrase))
        })
    };
    assert!(says(&draw(&model(1), 1, 0), Alignment::Names, "one graph"));
    assert!(says(&draw(&model(2), 3, 0), Alignment::Match, "do not correspond"));
}

/// For three values, Student's quantile is 4.302653.
#[test]
fn intervals_worked_by_hand() {
    let triangle =
        |weight| Graph::from_weighted_edges(3, pairs(3).map(|(i, j)| (i, j, weight))).unwrap();
    let sample = [9.0, 10.0, 11.0].map(triangle);
    let options = options(1, Estimator::Auto, Alignment::Names);
    let found =
        AlignedSample::new(&sample, &options).unwrap().intervals().unwrap().block_means[0][0];
    let half = 4.302653 / 3f64.sqrt();
    assert_close(&[found.low, found.mean, found.high], &[10.0 - half, 10.0, 10.0 + half], 1e-5);
    assert!(AlignedSample::new(&sample[..1], &options).unwrap().intervals().is_none());
}

/// Graphs of strength 0.7 and 1.3 have a variance of 0.09, so the mean of eight has 0.09 / 7.
#[test]
fn the_estimated_error_counts_graphs_that_differ_as_a_whole() {
    let (mut rng, truth) = (rng(2), model(1));
    let draw =
        |t: usize| random_graph(NODES, &mut rng, |i, j| [0.7, 1.3][t % 2] * truth[(i, j)], |_| 1.0);
    let sample: Vec<Graph> = (0..8).map(draw).collect();
    let aligned = align(&sample);
    let trust = aligned.assess(&aligned.estimate(Estimator::BlockMean).unwrap()).unwrap();
    assert_close(&[trust.relative_error], &[0.09 / 7.0], 0.004);
}
