//! Pictures of one trial, step by step.

use barycentre_core::{Fit, Graph, SoulesBasis};
use barycentre_sbm::Truth;

use super::Figure;
use super::axis::{Axis, greatest};
use super::canvas::{GREY, Rect, colour};
use super::heat_map::{HeatMap, Strip, positions_by};
use super::plot::{Legend, Plot};
use crate::config::Method;
use crate::study::{Answer, Trial};

/// The figures of a trial's first graph, and of what `method` made of it.
pub fn figures(trial: &Trial, method: &Method, answer: &Answer) -> Vec<Figure> {
    let sample = trial.sample;
    let estimate = &answer.estimate;
    let graph = &sample.graphs[0];
    let fallback = trial.fallback_clustering(estimate);
    let single_block = vec![0; graph.node_count()];
    let labels =
        estimate.labels_of(0).or(fallback.as_ref().map(|found| found.aligned.labels_of(0)));
    let labels = labels.unwrap_or(&single_block);
    // The paper's estimator cuts blocks of its own along the order of the clusters.
    let clustering = match *method {
        Method::Estimator(estimator) => trial.clustering(trial.cell.options(estimator)).ok(),
        _ => None,
    };
    let clustered =
        positions_by(clustering.as_ref().map_or(labels, |own| own.aligned.labels_of(0)));

    let truth = sample.truths.first();
    let mut figures = vec![adjacency(graph, truth.filter(|_| sample.has_blocks), &clustered)];
    let Some(truth) = truth.filter(|_| sample.has_expected_weights) else { return figures };
    let basis = answer.fit.as_ref().and_then(Fit::soules_basis);
    figures.extend(basis.map(|basis| soules_vectors(basis, &boundaries(truth, &clustered))));
    let order = positions_by(&truth.labels().iter().zip(labels).collect::<Vec<_>>());
    let population = HeatMap::from_entries(&order, |i, j| truth.probability(i, j));
    let estimated = HeatMap::from_entries(&order, estimate.entries(0));
    let name = answer.fit.as_ref().map_or(method.name(), |fit| fit.estimator().name());
    figures.push(reconstruction(&population, &estimated, name, graph.is_weighted()));
    figures
}

/// The adjacency matrix in three orders: by true block if that is known, as the method gets it, and
/// at the `clustered` positions.
fn adjacency(graph: &Graph, truth: Option<&Truth>, clustered: &[u32]) -> Figure {
    let mut orders: Vec<_> =
        truth.iter().map(|truth| ("Sampled", positions_by(truth.labels()))).collect();
    orders.extend([
        ("Shuffled", (0..graph.node_count() as u32).collect()),
        ("Clustered", clustered.to_vec()),
    ]);
    let maps: Vec<_> = orders
        .into_iter()
        .map(|(title, order)| (title, HeatMap::from_graphs([(graph, order)])))
        .collect();
    let strip = Strip::new(maps.len());
    let caption =
        "The adjacency matrix as sampled, as the estimator gets it, and after clustering.";
    Figure::draw("adjacency", caption, (strip.width(), strip.side + 12.0), |canvas| {
        strip.draw(
            canvas,
            0,
            &maps.iter().map(|(title, map)| (*title, map)).collect::<Vec<_>>(),
            None,
        );
    })
}

/// The places along the order where the true blocks would meet, if each lay whole, and they followed
/// each other by the mean of their nodes' `positions`.
fn boundaries(truth: &Truth, positions: &[u32]) -> Vec<f64> {
    let count = truth.labels().iter().max().map_or(0, |last| last + 1);
    let mut sizes = vec![0.0; count];
    let mut position_sums = vec![0.0; count];
    for (&block, &position) in truth.labels().iter().zip(positions) {
        position_sums[block] += f64::from(position);
        sizes[block] += 1.0;
    }
    let mean_position = |block: usize| position_sums[block] / sizes[block];
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| f64::total_cmp(&mean_position(a), &mean_position(b)));
    let mut end = 0.0;
    let mut ends = Vec::new();
    for block in order {
        end += sizes[block];
        ends.push(end);
    }
    ends.pop();
    ends
}

/// The first four Soules vectors as step functions, with the true blocks' `boundaries` dashed.
fn soules_vectors(basis: &SoulesBasis, boundaries: &[f64]) -> Figure {
    let vectors: Vec<Vec<f64>> = basis.vectors().take(4).collect();
    let caption = "The first Soules vectors over the clustered nodes, against the true boundaries.";
    let width = 140.0;
    let row = 21.0;
    Figure::draw("soules_vectors", caption, (width, 20.0 + row * vectors.len() as f64), |canvas| {
        let legend = Legend::new(vec!["Soules vector".into(), "true boundary".into()], width);
        legend.draw(canvas, (0.0, 1.5), |k, (x, y)| match k {
            0 => canvas.line(&[(x - 2.8, y), (x + 2.8, y)], colour(0), 0.45),
            _ => canvas.dashed(&[(x - 2.8, y), (x + 2.8, y)], GREY, 0.25),
        });
        let largest = greatest(vectors.iter().flatten().map(|entry| entry.abs()));
        let round: f64 = format!("{:.0e}", 0.7 * largest).parse().unwrap_or(largest);
        for (k, (vector, name)) in vectors.iter().zip(["ψ₁", "ψ₂", "ψ₃", "ψ₄"]).enumerate()
        {
            let mut x =
                Axis::linear("Position after clustering", (0.0, vector.len() as f64), 0.0).whole();
            if k + 1 < vectors.len() {
                x = Axis::linear("", (0.0, vector.len() as f64), 0.0).ticked_at(&[]);
            }
            let y = Axis::linear(name, (-largest, largest), 0.1).ticked_at(&[-round, 0.0, round]);
            let plot = Plot::new(
                canvas,
                Rect::new((0.0, 6.0 + row * k as f64), (width, row + 11.5)),
                x,
                y,
            );
            for x in boundaries.iter().map(|&boundary| plot.x(boundary)) {
                canvas.dashed(&[(x, plot.frame.top), (x, plot.frame.bottom)], GREY, 0.25);
            }
            let mut steps = Vec::new();
            let mut start = 0.0;
            for run in vector.chunk_by(PartialEq::eq) {
                steps.push(plot.at(start, run[0]));
                start += run.len() as f64;
                steps.push(plot.at(start, run[0]));
            }
            canvas.line(&steps, colour(0), 0.45);
        }
    })
}

/// P, the estimate of the method called `name`, and their difference.
fn reconstruction(truth: &HeatMap, estimate: &HeatMap, name: &str, is_weighted: bool) -> Figure {
    let sampled = if truth.is_sampled() {
        " Each pixel is the mean over evenly spaced nodes only."
    } else {
        ""
    };
    let caption = format!("P, the {name} estimate and their difference, node for node.{sampled}");
    let (strip, label) = match is_weighted {
        true => (Strip::new(3).readable(), "Expected weight"),
        false => (Strip::new(3), "Edge probability"),
    };
    Figure::draw("reconstruction", &caption, (strip.width(), strip.height()), |canvas| {
        strip.draw(canvas, 0, &[("P", truth), ("Estimate", estimate)], Some(label));
        strip.draw(canvas, 2, &[("Residual", &truth.less(estimate))], Some("P − estimate"));
    })
}
