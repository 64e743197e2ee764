//! Pictures of a barycentre of the user's graphs.

use barycentre_analysis::{GraphRecord, StoredIntervals};
use barycentre_core::{AlignedSample, BlockChoice, Fit};
use plotters::style::Color;

use super::Figure;
use super::axis::{Axis, extent};
use super::canvas::{Anchor, Canvas, GREY, INK, Point, Rect, colour};
use super::heat_map::{HeatMap, Strip, positions_by};
use super::plot::{Legend, Plot};

/// The lowest eigenvalues of single graphs, of their mean and of the barycentre, and the evidence
/// for M if it was chosen.
pub fn spectrum(
    aligned: &AlignedSample,
    of_graphs: &[Vec<f64>],
    of_barycentre: &[f64],
    intervals: Option<&StoredIntervals>,
) -> Figure {
    let (means, choice) = (aligned.mean_eigenvalues(), aligned.choice());
    let caption = format!(
        "The lowest eigenvalues of the normalized Laplacian. The dashed line follows the first M = {}.{}{}",
        means.len(),
        if intervals.is_some() { " Bars are 95% intervals of the means." } else { "" },
        if choice.is_some() { " On the right is the evidence for that M." } else { "" }
    );
    let (width, height) = (if choice.is_some() { 175.0 } else { 115.0 }, 80.0);
    Figure::draw("spectrum", &caption, (width, height), |canvas| {
        let symbol = |kind: usize, at: Point| match kind {
            0 => canvas.dot(at, 0.45, GREY.mix(0.6)),
            1 => canvas.dot(at, 0.75, colour(0)),
            _ => canvas.ring(at, 1.25, colour(1)),
        };
        let labels = ["single graphs", "their mean", "barycentre"].map(String::from).to_vec();
        Legend::new(labels, 105.0).draw(canvas, (10.0, 1.5), symbol);

        let mut spectra: Vec<(usize, &[f64])> =
            of_graphs.iter().map(|values| (0, &values[..])).collect();
        spectra.extend([(1, means), (2, of_barycentre)]);
        let count = spectra.iter().map(|spectrum| spectrum.1.len()).max().unwrap_or(1);
        let highest = extent(spectra.iter().flat_map(|spectrum| spectrum.1).copied()).1;
        let x = Axis::linear("Index, k", (0.4, count as f64 + 0.6), 0.0).whole();
        let y =
            Axis::linear("Eigenvalue of the normalized Laplacian", (0.0, highest.max(0.01)), 0.05);
        let plot = Plot::new(canvas, Rect::new((0.0, 5.5), (115.0, height - 5.5)), x, y);
        let cut = plot.x(means.len() as f64 + 0.5);
        canvas.dashed(&[(cut, plot.frame.top), (cut, plot.frame.bottom)], INK, 0.2);
        for (kind, values) in spectra {
            (1..).zip(values).for_each(|(k, &value)| symbol(kind, plot.at(f64::from(k), value)));
        }
        for (k, &[low, _, high]) in (1..).zip(intervals.iter().flat_map(|of| &of.eigenvalues)) {
            let (x, ends) = (plot.x(f64::from(k)), [plot.y(low), plot.y(high)]);
            canvas.line(&ends.map(|y| (x, y)), colour(0), 0.25);
            ends.into_iter()
                .for_each(|y| canvas.line(&[(x - 1.8, y), (x + 1.8, y)], colour(0), 0.25));
        }
        if let Some(choice) = choice {
            evidence(canvas, Rect::new((115.0, 5.5), (60.0, height - 5.5)), choice);
        }
    })
}

/// A stem for each M: its likelihood where that decided, and otherwise the graphs that show it.
fn evidence(canvas: &Canvas, room: Rect, choice: &BlockChoice) {
    let mut counts = choice.counts.clone();
    counts.sort_unstable();
    let tally = counts.chunk_by(PartialEq::eq).map(|run| (run[0], run.len() as f64));
    let (label, stems) = match &choice.scores[..] {
        [] => ("Graphs with this Bethe Hessian count", tally.collect()),
        scores => ("Penalised log-likelihood below the best", scores.to_vec()),
    };
    let (fewest, most) = extent(stems.iter().map(|stem| stem.0 as f64));
    let x = Axis::linear("Number of blocks, M", (fewest - 0.8, most + 0.8), 0.0).whole();
    let y = Axis::linear(label, extent(stems.iter().map(|stem| stem.1).chain([0.0])), 0.05).whole();
    let plot = Plot::new(canvas, room, x, y);
    for (blocks, value) in stems {
        let ink = if blocks == choice.blocks { colour(0) } else { GREY };
        canvas.line(&[plot.at(blocks as f64, 0.0), plot.at(blocks as f64, value)], ink, 0.4);
        canvas.dot(plot.at(blocks as f64, value), 0.9, ink);
    }
}

/// The aligned mean graph beside the barycentre.
pub fn matrices(aligned: &AlignedSample, fit: &Fit) -> Figure {
    let graph = fit.blocks();
    let mean = HeatMap::of_graphs(aligned.ordered_graphs()).outlined(graph.sizes());
    let order = match aligned.ordered_graphs().next() {
        Some((_, positions)) if aligned.keeps_nodes() => positions,
        _ => positions_by(graph.labels()),
    };
    let barycentre = HeatMap::of_barycentre_at(fit.graph(), order).outlined(graph.sizes());
    let strip = Strip::new(2).readable();
    let caption = "The mean graph and the barycentre, with nodes sorted by block. Blocks are outlined and numbered.";
    Figure::draw("heat_maps", caption, (strip.width(), strip.height()), |canvas| {
        strip.draw(
            canvas,
            0,
            &[("Mean graph", &mean), ("Barycentre", &barycentre)],
            Some("Edge weight"),
        );
    })
}

/// Each graph's distance from the mean spectrum, in the order in which they were read.
pub fn distances(records: &[GraphRecord]) -> Figure {
    /// More names than this would cover each other.
    const NAMED: usize = 5;
    let caption = "Each graph's distance from the mean spectrum, in order. Odd graphs are orange; \
                   graphs.csv says why.";
    Figure::draw("distances", caption, (175.0, 62.0), |canvas| {
        let fitted =
            (1..).zip(records).filter_map(|(k, of)| Some((f64::from(k), of.distance?, of)));
        let highest = extent(fitted.clone().map(|point| point.1)).1.max(1e-3);
        let x = Axis::linear("Graph, in order", (0.5, records.len() as f64 + 0.5), 0.0).whole();
        let y = Axis::linear("Distance from the mean spectrum", (0.0, 1.08 * highest), 0.0);
        let plot = Plot::new(canvas, Rect::new((0.0, 1.0), (175.0, 61.0)), x, y);
        let line: Vec<Point> =
            fitted.clone().map(|(k, distance, _)| plot.at(k, distance)).collect();
        canvas.line(&line, GREY.mix(0.5), 0.15);
        let radius = (6.0 / (line.len() as f64).sqrt()).clamp(0.3, 0.75);
        line.iter().for_each(|&at| canvas.dot(at, radius, colour(0)));
        let odd: Vec<_> = fitted.filter(|point| point.2.odd.is_some()).collect();
        for (k, distance, record) in &odd {
            let (x, y) = plot.at(*k, *distance);
            canvas.dot((x, y), 1.0, colour(1));
            let is_left = x < plot.frame.centre().0;
            let (offset, anchor) = if is_left { (2.0, Anchor::Start) } else { (-2.0, Anchor::End) };
            if odd.len() <= NAMED {
                canvas.text_within(
                    &record.name,
                    (x + offset, y.min(plot.frame.bottom - 2.0)),
                    anchor,
                    70.0,
                );
            }
        }
    })
}
