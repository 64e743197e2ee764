//! Pictures of one trial, step by step.

use anyhow::Result;
use barycentre_core::{AlignedSample, Estimator, Fit, Graph, SoulesBasis};
use barycentre_sbm::Truth;
use barycentre_workers::Estimated;

use super::Figure;
use super::axis::{Axis, extent};
use super::canvas::{GREY, Rect, colour};
use super::heat_map::{HeatMap, Strip, positions_by};
use super::plot::{Legend, Plot};
use crate::config::Method;
use crate::study::{Answer, Trial};

pub const NAMES: [&str; 3] = ["adjacency", "soules_vectors", "reconstruction"];

/// An answer as it is pictured. A baseline is no barycentre, so the block means stand for it.
pub struct Pictured<'a> {
    aligned: &'a AlignedSample<'a>,
    fit: Fit,
    script: Option<&'a Estimated>,
}

impl<'a> Pictured<'a> {
    pub fn of(aligned: &'a AlignedSample, answer: &'a Answer) -> Result<Self> {
        let fit = match answer {
            Answer::Fit(fit) => Fit::clone(fit),
            _ => aligned.estimate(Estimator::BlockMean)?,
        };
        Ok(Self {
            aligned,
            fit,
            script: if let Answer::Script(own) = answer { Some(own) } else { None },
        })
    }

    pub fn fit(&self) -> Option<&Fit> {
        self.script.is_none().then_some(&self.fit)
    }

    pub fn labels_of(&self, graph: usize) -> &[usize] {
        match self.script {
            Some(Estimated::Blocks { labels, .. }) => &labels[graph % labels.len()],
            _ => self.fit.labels_of(graph),
        }
    }

    /// The first graph of a trial, and what `method` made of it.
    pub fn figures(&self, trial: &Trial, method: &Method) -> Result<Vec<Figure>> {
        let (sample, labels) = (&trial.sample, self.labels_of(0));
        let (graph, truth) = (&sample.graphs[0], sample.truths.first());
        let clustered = self.aligned.ordered_graphs().next().map(|(_, at)| at).unwrap_or_default();
        let mut figures = vec![adjacency(graph, truth.filter(|_| sample.has_blocks), &clustered)];
        let Some(truth) = truth else { return Ok(figures) };
        let vectors = |basis| soules_vectors(basis, &boundaries(truth, &clustered));
        figures.extend(self.fit.soules_basis().map(vectors));
        let order = positions_by(&truth.labels().iter().zip(labels).collect::<Vec<_>>());
        let estimate = match self.script {
            None => HeatMap::of_barycentre_at(&*self.fit.laid_over(0, graph)?, order.clone()),
            Some(Estimated::Blocks { weights, .. }) => HeatMap::of_entries(&order, |i, j| {
                f64::from(i != j) * weights[labels[i]][labels[j]]
            }),
            Some(Estimated::Matrix(pairs)) => HeatMap::of_entries(&order, |i, j| {
                let found =
                    pairs.binary_search_by_key(&(i.min(j), i.max(j)), |pair| (pair.0, pair.1));
                found.map_or(0.0, |place| pairs[place].2)
            }),
        };
        let name = self.fit().map_or(method.name(), |fit| fit.estimator().name());
        let population = HeatMap::of_entries(&order, |i, j| truth.probability(i, j));
        figures.push(reconstruction(&population, &estimate, name, graph.is_weighted()));
        Ok(figures)
    }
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
