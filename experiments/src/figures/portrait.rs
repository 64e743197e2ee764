//! Pictures of one trial, step by step.

use barycentre_core::{Fit, Graph, SoulesBasis};
use barycentre_sbm::Truth;

use super::Figure;
use super::axis::{Axis, extent};
use super::canvas::{GREY, Rect, colour};
use super::heat_map::{HeatMap, Strip, positions_by};
use super::plot::{Legend, Plot};
use crate::config::Method;
use crate::study::{Answer, Trial};

/// The first graph of a trial, and what `method` made of it.
pub fn figures(trial: &Trial, method: &Method, answer: &Answer) -> Vec<Figure> {
    let (sample, estimate) = (trial.sample, &answer.estimate);
    let graph = &sample.graphs[0];
    let lent = trial.lent_to(estimate);
    let single_block = vec![0; graph.node_count()];
    let labels = estimate.labels_of(0).or(lent.as_ref().map(|lent| lent.aligned.labels_of(0)));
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
    let population = HeatMap::of_entries(&order, |i, j| truth.probability(i, j));
    let estimated = HeatMap::of_entries(&order, estimate.entries(0));
    let name = answer.fit.as_ref().map_or(method.name(), |fit| fit.estimator().name());
    figures.push(reconstruction(&population, &estimated, name, graph.is_weighted()));
    figures
}

fn adjacency(graph: &Graph, truth: Option<&Truth>, clustered: &[u32]) -> Figure {
    let mut orders: Vec<_> =
        truth.iter().map(|truth| ("Sampled", positions_by(truth.labels()))).collect();
    orders.extend([
        ("Shuffled", (0..graph.node_count() as u32).collect()),
        ("Clustered", clustered.to_vec()),
    ]);
    let maps: Vec<_> = orders
        .into_iter()
        .map(|(title, order)| (title, HeatMap::of_graphs([(graph, order)])))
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

/// Where the true blocks would meet, if they lay whole in the order that their nodes mostly have.
fn boundaries(truth: &Truth, positions: &[u32]) -> Vec<f64> {
    let mut blocks = vec![(0.0, 0.0); truth.labels().iter().max().map_or(0, |last| last + 1)];
    for (&block, &position) in truth.labels().iter().zip(positions) {
        blocks[block].0 += f64::from(position);
        blocks[block].1 += 1.0;
    }
    blocks.sort_by(|a, b| f64::total_cmp(&(a.0 / a.1), &(b.0 / b.1)));
    let start =
        |before: &mut f64, block: &(f64, f64)| Some(std::mem::replace(before, *before + block.1));
    blocks.iter().scan(0.0, start).skip(1).collect()
}

fn soules_vectors(basis: &SoulesBasis, boundaries: &[f64]) -> Figure {
    let vectors: Vec<Vec<f64>> = basis.vectors().take(4).collect();
    let caption = "The first Soules vectors over the clustered nodes, against the true boundaries.";
    let (width, row) = (140.0, 21.0);
    Figure::draw("soules_vectors", caption, (width, 20.0 + row * vectors.len() as f64), |canvas| {
        let legend = Legend::new(vec!["Soules vector".into(), "true boundary".into()], width);
        legend.draw(canvas, (0.0, 1.5), |k, (x, y)| match k {
            0 => canvas.line(&[(x - 2.8, y), (x + 2.8, y)], colour(0), 0.45),
            _ => canvas.dashed(&[(x - 2.8, y), (x + 2.8, y)], GREY, 0.25),
        });
        let reach = extent(vectors.iter().flatten().map(|entry| entry.abs())).1;
        let round: f64 = format!("{:.0e}", 0.7 * reach).parse().unwrap_or(reach);
        for (k, (vector, name)) in vectors.iter().zip(["ψ₁", "ψ₂", "ψ₃", "ψ₄"]).enumerate()
        {
            let mut x =
                Axis::linear("Position after clustering", (0.0, vector.len() as f64), 0.0).whole();
            if k + 1 < vectors.len() {
                x = Axis::linear("", (0.0, vector.len() as f64), 0.0).ticked_at(&[]);
            }
            let y = Axis::linear(name, (-reach, reach), 0.1).ticked_at(&[-round, 0.0, round]);
            let plot = Plot::new(
                canvas,
                Rect::new((0.0, 6.0 + row * k as f64), (width, row + 11.5)),
                x,
                y,
            );
            for x in boundaries.iter().map(|&boundary| plot.x(boundary)) {
                canvas.dashed(&[(x, plot.frame.top), (x, plot.frame.bottom)], GREY, 0.25);
            }
            let (mut steps, mut start) = (Vec::new(), 0.0);
            for run in vector.chunk_by(PartialEq::eq) {
                steps.push(plot.at(start, run[0]));
                start += run.len() as f64;
                steps.push(plot.at(start, run[0]));
            }
            canvas.line(&steps, colour(0), 0.45);
        }
    })
}

fn reconstruction(truth: &HeatMap, estimate: &HeatMap, name: &str, is_weighted: bool) -> Figure {
    let caption = format!("P, the {name} estimate and their difference, node for node.");
    let (strip, label) = match is_weighted {
        true => (Strip::new(3).readable(), "Expected weight"),
        false => (Strip::new(3), "Edge probability"),
    };
    Figure::draw("reconstruction", &caption, (strip.width(), strip.height()), |canvas| {
        strip.draw(canvas, 0, &[("P", truth), ("Estimate", estimate)], Some(label));
        strip.draw(canvas, 2, &[("Residual", &truth.less(estimate))], Some("P − estimate"));
    })
}
