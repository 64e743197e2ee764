//! The regression, against literal least squares and against its own promises.

mod common;

use barycentre_core::*;
use common::*;
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use rand::RngExt;

const NODES: usize = 24;

/// Weighted graphs in two blocks. Graph t has `extra(t)` more chance of an edge at node 5.
fn sample(graphs: usize, seed: u64, extra: impl Fn(usize) -> f64) -> Vec<Graph> {
    let mut rng = rng(seed);
    let chance = |t, i, j| {
        (if i / 12 == j / 12 { 0.6 } else { 0.12 }) + f64::from(i == 5 || j == 5) * extra(t)
    };
    (0..graphs)
        .map(|t| {
            random_graph(NODES, &mut rng, |i, j| chance(t, i, j), |rng| rng.random_range(2.0..3.0))
        })
        .collect()
}

fn align(sample: &[Graph]) -> AlignedSample<'_> {
    AlignedSample::new(sample, &options(2, Estimator::Auto, Alignment::Names)).unwrap()
}

fn value(aligned: &AlignedSample, graph: &Graph, place: Place) -> f64 {
    let (matrix, labels) = (dense(graph), aligned.labels_of(0));
    match place {
        Place::Total => matrix.sum() / 2.0,
        Place::Eigenvalue(k) => dense_spectrum(&matrix)[k],
        Place::Strength(i) => matrix.col(i).sum(),
        Place::Share(i) => matrix.col(i).sum() / matrix.sum(),
        Place::Edge(i, j) => matrix[(i, j)],
        Place::BlockPair(a, b) => {
            let between = || {
                pairs(NODES).filter(|&(i, j)| [(a, b), (b, a)].contains(&(labels[i], labels[j])))
            };
            between().map(|pair| matrix[pair]).sum::<f64>() / between().count() as f64
        }
        _ => unreachable!(),
    }
}

/// The matrix that gives the coefficients, and the one that gives the residuals.
fn least_squares(columns: &[Vec<f64>]) -> [Mat<f64>; 2] {
    let x = Mat::from_fn(columns[0].len(), columns.len(), |t, k| columns[k][t]);
    let solver = (x.transpose() * &x).partial_piv_lu().inverse() * x.transpose();
    let residual = Mat::<f64>::identity(x.nrows(), x.nrows()) - &x * &solver;
    [solver, residual]
}

#[test]
fn effects_errors_and_scores_are_those_of_literal_least_squares() {
    let (graphs, mut rng) = (sample(21, 1, |t| 0.1 * (t % 3) as f64), rng(2));
    let (aligned, age): (_, Vec<f64>) =
        (align(&graphs), (0..21).map(|t| (t % 3) as f64 + rng.random::<f64>() * 3.0).collect());
    let class = |c: usize| (0..21).map(|t| f64::from(t % 3 == c)).collect::<Vec<_>>();
    let mut design = Design::new(Effect::Classes((0..21).map(|t| t % 3).collect()));
    design.covariates = vec![age.clone(), age.iter().map(|x| 2.0 * x + 1.0).collect()];
    let found = aligned.regress(&design, 99, 0).unwrap();
    assert_eq!(found.contrasts.len(), 3);
    for contrast in &found.contrasts {
        let [first, second] = contrast.classes.unwrap();
        let others = vec![vec![1.0; 21], age.clone(), class(3 - first - second)];
        let [solver, residual] = least_squares(&[&others[..], &[class(second)]].concat());
        let [_, free] = least_squares(&others);
        let x = &free * faer::Col::from_fn(21, |t| class(second)[t]);
        assert_eq!(contrast.views.len(), 6);
        let mut reaches = Vec::new();
        for finding in &contrast.findings {
            let y = faer::Col::from_fn(21, |t| value(&aligned, &graphs[t], finding.place));
            let (r, e) = (&free * &y, &residual * &y);
            let sandwich: f64 = (0..21).map(|t| (x[t] * r[t]).powi(2)).sum();
            let score = x.transpose() * &r
                / sandwich.max(x.squared_norm_l2() * r.squared_norm_l2() / 21.0).sqrt();
            assert_close(
                &[finding.effect, finding.mean],
                &[solver.row(3) * &y, y.sum() / 21.0],
                1e-8,
            );
            assert_close(&[finding.score], &[score], 1e-5);
            let error = (0..21)
                .map(|t| (solver[(3, t)] * e[t]).powi(2) / residual[(t, t)])
                .sum::<f64>()
                .sqrt();
            reaches.push((finding.interval[1] - finding.effect) / error);
        }
        // Student's quantile, for between 7 and the model's 17 degrees of freedom.
        assert!(
            reaches
                .iter()
                .all(|reach| (reach - reaches[0]).abs() < 1e-4 && (2.1..2.37).contains(reach)),
            "{reaches:?}"
        );
    }
    let [solver, _] = least_squares(&[class(0), class(1), class(2), age.clone()]);
    for (c, prediction) in found.predictions.iter().enumerate() {
        let weights: Vec<f64> = (0..21)
            .map(|t| solver[(c, t)] + solver[(3, t)] * age.iter().sum::<f64>() / 21.0)
            .collect();
        assert_close(&prediction.weights, &weights, 1e-10);
        let wanted: f64 = (0..21).map(|t| weights[t] * dense_spectrum(&dense(&graphs[t]))[1]).sum();
        let fit = aligned.predict(prediction).unwrap().1;
        assert_close(&dense_spectrum(&dense_barycentre(&fit))[..2], &[0.0, wanted], 1e-7);
    }
}

#[test]
fn a_hub_is_named_and_the_headline_agrees_for_any_threads() {
    let graphs = sample(40, 3, |t| 0.01 * t as f64);
    let design = Design::new(Effect::Number((0..40).map(f64::from).collect()));
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| align(&graphs).regress(&design, 499, 7).unwrap())
    };
    let found = run(1);
    assert_eq!(format!("{found:?}"), format!("{:?}", run(3)));
    let findings = &found.contrasts[0].findings;
    assert!(found.p_value <= 0.01 && findings.iter().all(|of| of.p_value >= found.p_value));
    let hub = findings.iter().find(|of| of.place == Place::Strength(5)).unwrap();
    // Each of 23 edges gains 0.01 of a mean weight of 2.5.
    assert!(hub.p_value <= 0.01 && hub.interval[0] < 0.575 && 0.575 < hub.interval[1], "{hub:?}");
}

/// 200 samples at a true level of 0.05 give more than 20 false alarms once in 800 times.
#[test]
fn a_confounder_gives_false_alarms_only_if_it_is_left_out() {
    let mut alarms = [0; 3];
    for seed in 0..200 {
        let site = |t: usize| usize::from((t < 12) == t.is_multiple_of(6));
        let graphs = sample(24, 100 + seed, |t| 0.35 * site(t) as f64);
        let mut designs =
            [(); 3].map(|()| Design::new(Effect::Classes((0..24).map(|t| t / 12).collect())));
        designs[1].covariates = vec![(0..24).map(|t| site(t) as f64).collect()];
        designs[2].units = (0..24).map(site).collect();
        let aligned = align(&graphs);
        for (alarms, design) in alarms.iter_mut().zip(&designs) {
            *alarms += usize::from(aligned.regress(design, 99, seed).unwrap().p_value <= 0.05);
        }
    }
    assert!(alarms[0] > 60 && alarms[1] <= 20 && alarms[2] <= 20, "{alarms:?}");
}

#[test]
fn copies_that_belong_together_count_once() {
    let graphs = sample(12, 4, |t| 0.2 * (t % 2) as f64);
    let once = align(&graphs)
        .regress(&Design::new(Effect::Classes((0..12).map(|t| t % 2).collect())), 199, 1)
        .unwrap();
    let twice = [graphs.clone(), graphs].concat();
    let mut design = Design::new(Effect::Classes((0..24).map(|t| t % 2).collect()));
    design.units = (0..24).map(|t| t % 12).collect();
    let twice = align(&twice).regress(&design, 199, 1).unwrap();
    assert_eq!((twice.independent, twice.p_value), (12, once.p_value));
}

#[test]
fn noise_alone_is_found_as_spread_and_puts_eigenvalues_in_doubt() {
    let mut rng = rng(5);
    let noisy = |t: usize| {
        let reach = if t < 8 { 0.9 } else { 0.3 };
        random_graph(NODES, &mut rng, |_, _| 1.0, |rng| 1.0 + rng.random_range(-reach..reach))
    };
    let graphs: Vec<Graph> = (0..32).map(noisy).collect();
    let classes: Vec<usize> = (0..32).map(|t| usize::from(t >= 8)).collect();
    let aligned = align(&graphs);
    let found = aligned.regress(&Design::new(Effect::Classes(classes.clone())), 499, 0).unwrap();
    let contrast = &found.contrasts[0];
    assert!(contrast.spread_p_value <= 0.01 && (3.0 * contrast.spread_ratio - 1.0).abs() < 0.05);
    assert!(
        found.flips_signs && contrast.views.iter().all(|view| view.2 == (view.0 == View::Spectrum))
    );
    let classes: Vec<_> = classes.into_iter().map(Some).collect();
    let compared =
        aligned.profiles().compare(&classes, &(0..32).collect::<Vec<_>>(), 99, 0).unwrap();
    assert!(compared.spread_p_value <= 0.01);
}

#[test]
fn hopeless_designs_are_refused_and_equal_graphs_show_nothing() {
    let graphs = vec![sample(1, 6, |_| 0.0).remove(0); 10];
    let aligned = align(&graphs);
    let mut design = Design::new(Effect::Classes((0..10).map(|t| t % 2).collect()));
    assert_eq!(aligned.regress(&design, 99, 0).unwrap().p_value, 1.0);
    design.covariates = vec![(0..10).map(|t| 7.0 - 3.0 * f64::from(t % 2)).collect()];
    assert!(matches!(aligned.regress(&design, 99, 0), Err(Error::Confounded { .. })));
    (design.covariates, design.units) = (Vec::new(), (0..10).map(|t| t % 6).collect());
    assert!(aligned.regress(&design, 99, 0).unwrap_err().to_string().contains("so few"));
}

/// Ten subjects each respond in their own way, and on average not at all. At a true level of 0.05,
/// 60 samples give more than 9 false alarms once in 1,400 times.
#[test]
fn subjects_with_effects_of_their_own_are_no_effect() {
    let alarm = |&seed: &u64| {
        let mut rng = rng(seed);
        let own: Vec<f64> = (0..10).map(|_| rng.random_range(-0.1..0.1)).collect();
        let graphs = sample(60, 1_000 + seed, |t| own[t / 6] * if t % 2 == 0 { 1.0 } else { -1.0 });
        let mut design = Design::new(Effect::Classes((0..60).map(|t| t % 2).collect()));
        design.units = (0..60).map(|t| t / 6).collect();
        align(&graphs).regress(&design, 99, seed).unwrap().p_value <= 0.05
    };
    assert!((0..60).filter(alarm).count() <= 9);
}

#[test]
fn pairs_can_show_unequal_spread() {
    let mut rng = rng(8);
    let noisy = |t: usize| {
        let reach = [0.9, 0.6][t % 2];
        random_graph(NODES, &mut rng, |_, _| 1.0, |rng| 1.0 + rng.random_range(-reach..reach))
    };
    let graphs: Vec<Graph> = (0..24).map(noisy).collect();
    let mut design = Design::new(Effect::Classes((0..24).map(|t| t % 2).collect()));
    design.units = (0..24).map(|t| t / 2).collect();
    let contrast = align(&graphs).regress(&design, 499, 0).unwrap().contrasts.remove(0);
    assert!(contrast.spread_p_value <= 0.01 && contrast.has_doubts);
}
