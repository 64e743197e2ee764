//! Pictures of a barycentre of the user's graphs.

use barycentre_analysis::{GraphRecord, StoredIntervals};
use barycentre_core::{AlignedSample, BlockChoice, Fit, PlainGap};
use plotters::style::Color;

use super::Figure;
use super::axis::{Axis, extent, greatest};
use super::canvas::{Anchor, Canvas, GREY, INK, Point, Rect, colour};
use super::heat_map::{HeatMap, Strip, positions_by};
use super::plot::{Legend, Plot};

/// No eigenvalue of a normalized Laplacian is above this.
const LARGEST_EIGENVALUE: f64 = 2.0;

/// Whose eigenvalues a symbol in the figure of the spectrum stands for.
#[derive(Clone, Copy)]
enum Owner {
    SingleGraph,
    Mean,
    /// The mean without the eigenvalues of strays.
    Communities,
    Barycentre,
}

impl Owner {
    /// The words in the legend that say whose eigenvalues these are, where `shown` of the sample's `graphs` are drawn.
    fn label(self, shown: usize, graphs: usize) -> String {
        match self {
            Self::SingleGraph if shown < graphs => format!("{shown} of {graphs} graphs"),
            Self::SingleGraph => "single graphs".into(),
            Self::Mean => "mean of all".into(),
            Self::Communities => "without strays".into(),
            Self::Barycentre => "barycentre".into(),
        }
    }

    /// Draws the symbol of one eigenvalue.
    fn mark(self, canvas: &Canvas, point: Point) {
        match self {
            Self::SingleGraph => canvas.dot(point, 0.45, GREY.mix(0.6)),
            Self::Mean => canvas.dot(point, 0.75, colour(0)),
            Self::Communities => {
                let (x, y) = point;
                canvas
                    .polygon(&[(x - 0.9, y), (x, y - 0.9), (x + 0.9, y), (x, y + 0.9)], colour(2));
            }
            Self::Barycentre => canvas.ring(point, 1.25, colour(1)),
        }
    }
}

/// The lowest eigenvalues of some or all of the graphs, the mean eigenvalues, and those of the
/// barycentre; and the evidence for M if it was chosen.
pub fn spectrum(
    aligned: &AlignedSample,
    of_graphs: &[Vec<f64>],
    graph_count: usize,
    fit: &Fit,
    intervals: Option<&StoredIntervals>,
) -> Figure {
    let means = aligned.mean_eigenvalues();
    let choice = aligned.choice();
    let communities = fit.community_spectrum();
    let caption = format!(
        "The lowest eigenvalues of the normalized Laplacian. The dashed line follows the first M = {}.{}{}{}",
        means.len(),
        if communities.is_some() {
            " The barycentre's are shown without those of its own strays."
        } else {
            ""
        },
        if intervals.is_some() { " Bars are 95% intervals of the means." } else { "" },
        if choice.is_some() {
            " On the right is the evidence for that M, which is blue."
        } else {
            ""
        }
    );
    let width = if choice.is_some() { 175.0 } else { 115.0 };
    let height = 80.0;
    let mut spectra: Vec<(Owner, &[f64])> =
        of_graphs.iter().map(|values| (Owner::SingleGraph, &values[..])).collect();
    spectra.push((Owner::Mean, means));
    spectra.extend(communities.map(|spectrum| (Owner::Communities, &spectrum.mean[..])));
    spectra
        .push((Owner::Barycentre, communities.map_or(fit.eigenvalues(), |spectrum| &spectrum.own)));
    let mut owners = vec![Owner::SingleGraph];
    owners.extend(spectra[of_graphs.len()..].iter().map(|&(owner, _)| owner));
    let labels = owners.iter().map(|owner| owner.label(of_graphs.len(), graph_count)).collect();
    let legend = Legend::new(labels, width - 10.0);
    let top = 1.5 + legend.height();
    Figure::draw("spectrum", &caption, (width, height), |canvas| {
        legend.draw(canvas, (10.0, 1.5), |k, point| owners[k].mark(canvas, point));

        let count = spectra.iter().map(|(_, values)| values.len()).max().unwrap_or(1);
        let upper_ends =
            intervals.iter().flat_map(|all| &all.eigenvalues).map(|&[_, _, high]| high);
        let values = spectra.iter().flat_map(|&(_, values)| values).copied();
        let highest = greatest(values.chain(upper_ends.map(|high| high.min(LARGEST_EIGENVALUE))));
        let x = Axis::linear("Index, k", (0.4, count as f64 + 0.6), 0.0).whole();
        let y =
            Axis::linear("Eigenvalue of the normalized Laplacian", (0.0, highest.max(0.01)), 0.05);
        let plot = Plot::new(canvas, Rect::new((0.0, top), (115.0, height - top)), x, y);
        let cut = plot.x(means.len() as f64 + 0.5);
        canvas.dashed(&[(cut, plot.frame.top), (cut, plot.frame.bottom)], INK, 0.2);
        for (owner, values) in spectra {
            for (k, &value) in (1..).zip(values) {
                owner.mark(canvas, plot.at(f64::from(k), value));
            }
        }
        for (k, &[low, _, high]) in (1..).zip(intervals.iter().flat_map(|all| &all.eigenvalues)) {
            error_bar(&plot, f64::from(k), low, high);
        }
        if let Some(choice) = choice {
            let room = Rect::new((115.0, top), (60.0, height - top));
            match &choice.gap {
                Some(gap) => deciding_gap(canvas, room, gap),
                None => evidence(canvas, room, choice),
            }
        }
    })
}

/// Draws a vertical bar from `low` to `high`, with a cap at each end.
fn error_bar(plot: &Plot, index: f64, low: f64, high: f64) {
    let x = plot.x(index);
    let ends = [plot.y(low), plot.y(high)];
    plot.canvas.line(&ends.map(|y| (x, y)), colour(0), 0.25);
    for y in ends {
        plot.canvas.line(&[(x - 1.8, y), (x + 1.8, y)], colour(0), 0.25);
    }
}

/// Draws the eigenvalues of a graph's large parts, and shades the `gap` after them.
fn deciding_gap(canvas: &Canvas, room: Rect, gap: &PlainGap) {
    let PlainGap { below, above, .. } = gap;
    let next = below.len() as f64 + 1.0;
    let x = Axis::linear("Index among large parts", (0.4, next + 0.6), 0.0).whole();
    let y = Axis::linear("Eigenvalue", (0.0, *above), 0.05);
    let plot = Plot::new(canvas, room, x, y);
    let last = below[below.len() - 1];
    let band = Rect { top: plot.y(*above), bottom: plot.y(last), ..plot.frame };
    canvas.fill(band, GREY.mix(0.15));
    canvas.text("the gap that decides", band.centre(), Anchor::Middle);
    for (k, &value) in (1..).zip(below) {
        canvas.dot(plot.at(f64::from(k), value), 0.75, colour(0));
    }
    canvas.dot(plot.at(next, *above), 0.75, GREY);
}

/// Draws the evidence for the number of blocks, as a stem for each M: its likelihood where that
/// decided, and otherwise the number of graphs whose Bethe Hessian shows M blocks.
fn evidence(canvas: &Canvas, room: Rect, choice: &BlockChoice) {
    let mut counts = choice.counts.clone();
    counts.sort_unstable();
    let tally = counts.chunk_by(PartialEq::eq).map(|run| (run[0], run.len() as f64));
    let (label, stems) = match &choice.scores[..] {
        [] => ("Graphs with this Bethe Hessian count", tally.collect()),
        scores => ("Penalised log-likelihood below the best", scores.to_vec()),
    };
    let (fewest, most) = extent(
        stems.iter().map(|&(blocks, _)| blocks).chain([choice.blocks]).map(|blocks| blocks as f64),
    );
    let x = Axis::linear("Number of blocks, M", (fewest - 0.8, most + 0.8), 0.0).whole();
    let y = Axis::linear(label, extent(stems.iter().map(|&(_, value)| value).chain([0.0])), 0.05)
        .whole();
    let plot = Plot::new(canvas, room, x, y);
    // No single graph may have the count that was chosen, if that is the mean graph's.
    if stems.iter().all(|&(blocks, _)| blocks != choice.blocks) {
        let chosen = plot.x(choice.blocks as f64);
        canvas.dashed(&[(chosen, plot.frame.top), (chosen, plot.frame.bottom)], colour(0), 0.3);
    }
    for (blocks, value) in stems {
        let ink = if blocks == choice.blocks { colour(0) } else { GREY };
        canvas.line(&[plot.at(blocks as f64, 0.0), plot.at(blocks as f64, value)], ink, 0.4);
        canvas.dot(plot.at(blocks as f64, value), 0.9, ink);
    }
}

/// The aligned mean graph beside the barycentre.
pub fn matrices(aligned: &AlignedSample, fit: &Fit) -> Figure {
    let graph = fit.blocks();
    let mean = HeatMap::from_graphs(aligned.ordered_graphs()).outlined(graph.sizes());
    let order = match aligned.ordered_graphs().next() {
        Some((_, positions)) if aligned.keeps_nodes() => positions,
        _ => positions_by(graph.labels()),
    };
    let barycentre = HeatMap::from_barycentre_at(fit.graph(), order).outlined(graph.sizes());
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

/// The figure of distances names its odd graphs if there are no more than this. More names would
/// cover each other.
const MOST_ODD_NAMED: usize = 5;

/// A graph that was fitted, as a point of the figure of distances.
struct DistancePoint<'a> {
    /// Its place among the graphs that were read, from 1.
    number: f64,
    distance: f64,
    record: &'a GraphRecord,
}

/// Each graph's distance from the mean spectrum, in the order in which they were read.
pub fn distances(records: &[GraphRecord]) -> Figure {
    let caption = "Each graph's distance from the mean spectrum, in order. Odd graphs are orange; \
                   graphs.csv says why.";
    let points: Vec<DistancePoint> = ((1..).zip(records))
        .filter_map(|(k, record)| {
            Some(DistancePoint { number: f64::from(k), distance: record.distance?, record })
        })
        .collect();
    Figure::draw("distances", caption, (175.0, 62.0), |canvas| {
        let highest = greatest(points.iter().map(|point| point.distance)).max(1e-3);
        let x = Axis::linear("Graph, in order", (0.5, records.len() as f64 + 0.5), 0.0).whole();
        let y = Axis::linear("Distance from the mean spectrum", (0.0, 1.08 * highest), 0.0);
        let plot = Plot::new(canvas, Rect::new((0.0, 1.0), (175.0, 61.0)), x, y);
        let line: Vec<Point> =
            points.iter().map(|point| plot.at(point.number, point.distance)).collect();
        canvas.line(&line, GREY.mix(0.5), 0.15);
        let radius = (6.0 / (line.len() as f64).sqrt()).clamp(0.3, 0.75);
        line.iter().for_each(|&at| canvas.dot(at, radius, colour(0)));
        let odd: Vec<_> = points.iter().filter(|point| point.record.odd.is_some()).collect();
        for DistancePoint { number, distance, record } in &odd {
            let (x, y) = plot.at(*number, *distance);
            canvas.dot((x, y), 1.0, colour(1));
            let is_left = x < plot.frame.middle_x();
            let (offset, anchor) = if is_left { (2.0, Anchor::Start) } else { (-2.0, Anchor::End) };
            if odd.len() <= MOST_ODD_NAMED {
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
