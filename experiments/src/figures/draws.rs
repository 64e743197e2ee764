//! The degrees and the eigenvalues of graphs drawn from a barycentre, beside the sample's.

use barycentre_analysis::Resemblance;
use barycentre_core::Outline;

use super::Figure;
use super::axis::{Axis, greatest};
use super::canvas::{Canvas, Point, Rect, colour};
use super::plot::{Legend, Plot};

/// The size of the figure, in millimetres. Each of its two panels has half the width.
const WIDTH: f64 = 175.0;
const HEIGHT: f64 = 72.0;

/// Where a graph comes from.
#[derive(Clone, Copy)]
enum Source {
    Sample,
    Drawn,
}

impl Source {
    /// Both, in the order of the legend.
    const ALL: [Self; 2] = [Self::Sample, Self::Drawn];

    /// Draws the curve of one graph.
    fn curve(self, canvas: &Canvas, points: &[Point]) {
        match self {
            Self::Sample => canvas.line(points, colour(0), 0.35),
            Self::Drawn => canvas.dashed(points, colour(1), 0.25),
        }
    }

    /// Draws the symbol of one eigenvalue.
    fn mark(self, canvas: &Canvas, point: Point) {
        match self {
            Self::Sample => canvas.dot(point, 0.7, colour(0)),
            Self::Drawn => canvas.ring(point, 1.1, colour(1)),
        }
    }
}

/// The distribution of the degrees, and the lowest eigenvalues, of the sample's graphs and of the draws.
pub fn draws(resemblance: &Resemblance) -> Figure {
    let caption = "Graphs drawn from the barycentre, beside the sample's. On the left is the share of nodes \
                   that have at least so many neighbours. On the right are the lowest eigenvalues, without \
                   those of stray components.";
    let of_sample = resemblance.of_sample.iter().map(|outline| (Source::Sample, outline));
    let of_draws = resemblance.of_draws.iter().map(|outline| (Source::Drawn, outline));
    let graphs: Vec<(Source, &Outline)> = of_sample.chain(of_draws).collect();
    let legend = Legend::with_keys_of(8.0, vec!["sample".into(), "drawn".into()], WIDTH);
    let top = 1.5 + legend.height();
    Figure::draw("draws", caption, (WIDTH, HEIGHT), |canvas| {
        legend.draw(canvas, (10.0, 1.5), |k, (x, y)| {
            Source::ALL[k].curve(canvas, &[(x - 3.5, y), (x + 3.5, y)]);
            Source::ALL[k].mark(canvas, (x, y));
        });
        let size = (WIDTH / 2.0, HEIGHT - top);
        degrees(canvas, Rect::new((0.0, top), size), &graphs);
        eigenvalues(canvas, Rect::new((WIDTH / 2.0, top), size), &graphs);
    })
}

/// Draws each graph's share of nodes with at least so many neighbours, on logarithmic axes.
fn degrees(canvas: &Canvas, room: Rect, graphs: &[(Source, &Outline)]) {
    let linked = || graphs.iter().flat_map(|(_, own)| &own.degrees).filter(|&&degree| degree > 0);
    let lowest = linked().min().map_or(1.0, |&degree| degree as f64);
    let highest = linked().max().map_or(1.0, |&degree| degree as f64).max(2.0 * lowest);
    let most_nodes = greatest(graphs.iter().map(|(_, own)| own.degrees.len() as f64));
    let x = Axis::log("Neighbours", (lowest, highest), 0.04);
    let y = Axis::log("Share of nodes with at least so many", (most_nodes.recip(), 1.0), 0.04);
    let plot = Plot::new(canvas, room, x, y);
    for (source, outline) in graphs {
        let nodes = outline.degrees.len() as f64;
        let mut remaining = nodes;
        let mut previous = lowest;
        let mut steps = Vec::new();
        for run in outline.degrees.chunk_by(PartialEq::eq) {
            let degree = run[0] as f64;
            if degree > 0.0 {
                steps.extend([previous, degree].map(|end| plot.at(end, remaining / nodes)));
                previous = degree;
            }
            remaining -= run.len() as f64;
        }
        // The curve ends by falling to the axis, which also shows a graph whose degrees are all equal.
        steps.push((plot.x(previous), plot.frame.bottom));
        source.curve(canvas, &steps);
    }
}

/// Draws each graph's lowest eigenvalues.
fn eigenvalues(canvas: &Canvas, room: Rect, graphs: &[(Source, &Outline)]) {
    let count = graphs[0].1.eigenvalues.len();
    let highest = greatest(graphs.iter().flat_map(|(_, own)| own.eigenvalues.iter().copied()));
    let x = Axis::linear("Index, k", (0.4, count as f64 + 0.6), 0.0).whole();
    let y = Axis::linear("Eigenvalue of the normalized Laplacian", (0.0, highest.max(0.01)), 0.05);
    let plot = Plot::new(canvas, room, x, y);
    for (source, outline) in graphs {
        for (k, &value) in (1..).zip(&outline.eigenvalues) {
            source.mark(canvas, plot.at(f64::from(k), value));
        }
    }
}
