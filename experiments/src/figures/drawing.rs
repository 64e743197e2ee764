//! Force-directed drawings of small graphs.

use fjadra::{Link, ManyBody, Node, PositionX, PositionY, SimulationBuilder};
use plotters::style::{RGBColor, WHITE};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::axis::extent;
use super::canvas::{Canvas, FAINT, Rect, colour};

/// Opaque, because thousands of translucent lines make a PDF ten times larger.
const EDGE: RGBColor = RGBColor(180, 180, 180);

/// The mean degree that a weighted graph is thinned to.
pub const DRAWN_DEGREE: f64 = 10.0;

/// The edges to draw of a weighted graph: each pair is kept with a chance in proportion to its
/// weight. Keeping the heaviest instead would show some blocks of a barycentre whole and others
/// not at all, because their edges tie.
pub fn thinned(
    nodes: usize,
    weight: impl Fn(usize, usize) -> f64,
    mut rng: ChaCha8Rng,
) -> Vec<(usize, usize)> {
    let pairs = || (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j)));
    let total: f64 = pairs().map(|(i, j)| weight(i, j).max(0.0)).sum();
    let scale = DRAWN_DEGREE * nodes as f64 / 2.0 / total;
    pairs().filter(|&(i, j)| rng.random::<f64>() < scale * weight(i, j)).collect()
}

/// Lays out the nodes that have edges, and colours them by group. The layout sees only the edges.
pub fn draw(canvas: &Canvas, frame: Rect, edges: &[(usize, usize)], groups: &[usize]) {
    canvas.outline(frame, FAINT, 0.2);
    let mut shown: Vec<usize> = edges.iter().flat_map(|&(i, j)| [i, j]).collect();
    shown.sort_unstable();
    shown.dedup();
    let place = |node: usize| shown.partition_point(|&other| other < node);
    let links: Vec<(usize, usize)> = edges.iter().map(|&(i, j)| (place(i), place(j))).collect();

    let mut simulation = (SimulationBuilder::new().with_alpha_decay(0.01))
        .build(shown.iter().map(|_| Node::default()))
        .add_force("link", Link::new(links.clone()))
        .add_force("charge", ManyBody::new())
        .add_force("x", PositionX::new().strength(0.08))
        .add_force("y", PositionY::new().strength(0.08));
    simulation.step();
    let positions: Vec<[f64; 2]> = simulation.positions().collect();

    let (x, y) = (extent(positions.iter().map(|p| p[0])), extent(positions.iter().map(|p| p[1])));
    let scale = (frame.width() - 4.0) / f64::max(x.1 - x.0, y.1 - y.0).max(1e-9);
    let at = |node: usize| {
        let ([across, down], centre) = (positions[node], frame.centre());
        (
            centre.0 + scale * (across - (x.0 + x.1) / 2.0),
            centre.1 + scale * (down - (y.0 + y.1) / 2.0),
        )
    };
    canvas.segments(links.iter().map(|&(i, j)| [at(i), at(j)]), EDGE, 0.06);
    let radius = frame.width() / 100.0;
    for (k, &node) in shown.iter().enumerate() {
        canvas.dot(at(k), 1.2 * radius, WHITE);
        canvas.dot(at(k), radius, colour(groups[node]));
    }
}
