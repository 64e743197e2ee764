//! Matrices as pictures.

use barycentre_core::Graph;
use plotters::style::RGBColor;
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::axis::{Axis, number};
use super::canvas::{Anchor, Canvas, INK, Rect};

/// Larger matrices are averaged down to at most this many rows.
const MAX_SIDE: usize = 512;

/// A square matrix at the resolution of its picture.
pub struct HeatMap {
    nodes: usize,
    side: usize,
    cells: Vec<f64>,
}

/// Each node's place once nodes are sorted by `keys`.
pub fn positions_by<K: Ord>(keys: &[K]) -> Vec<u32> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by_key(|&node| &keys[node]);
    let mut positions = vec![0; keys.len()];
    for (position, node) in order.into_iter().enumerate() {
        positions[node] = position as u32;
    }
    positions
}

fn side_for(nodes: usize) -> usize {
    if nodes <= MAX_SIDE { nodes } else { MAX_SIDE / 2 }
}

impl HeatMap {
    /// The mean of some graphs, each with its nodes at the given positions.
    pub fn of_graphs<'a>(graphs: impl IntoIterator<Item = (&'a Graph, Vec<u32>)>) -> Self {
        let graphs: Vec<_> = graphs.into_iter().collect();
        let nodes = graphs.iter().map(|(graph, _)| graph.node_count()).min().unwrap_or(1);
        let side = side_for(nodes);
        let mut cells = vec![0.0; side * side];
        for (graph, positions) in &graphs {
            let bins: Vec<usize> =
                positions.iter().map(|&at| at as usize * side / positions.len()).collect();
            let mut sizes = vec![0.0; side];
            bins.iter().for_each(|&bin| sizes[bin] += 1.0);
            let shares: Vec<f64> = sizes.iter().map(|size| 1.0 / size).collect();
            graph.edges().for_each(|(i, j, weight)| {
                let (a, b) = (bins[i], bins[j]);
                cells[a.max(b) * side + a.min(b)] += weight * shares[a] * shares[b];
            });
        }
        let mean = |k: usize| (cells[k] + cells[k % side * side + k / side]) / graphs.len() as f64;
        Self { nodes, side, cells: (0..side * side).map(mean).collect() }
    }

    /// The matrix `entry(i, j)` with its nodes at the given positions. Of a large one, it shows
    /// evenly spaced rows and columns.
    pub fn of_entries(positions: &[u32], entry: impl Fn(usize, usize) -> f64) -> Self {
        let (nodes, side) = (positions.len(), side_for(positions.len()));
        let mut order = vec![0; nodes];
        positions.iter().enumerate().for_each(|(node, &at)| order[at as usize] = node);
        // In a large matrix a column takes its bin's second node, to miss the thin diagonal.
        let node = |bin: usize, offset: usize| order[bin * nodes / side + offset];
        let cell = |k: usize| entry(node(k / side, 0), node(k % side, usize::from(side < nodes)));
        Self { nodes, side, cells: (0..side * side).map(cell).collect() }
    }

    /// Draws the matrix in `frame`, with the title above it and the node count below.
    pub fn draw(&self, canvas: &Canvas, frame: Rect, title: &str, scale: &ColourScale) {
        canvas.image(frame, &png(self.side, self.side, |k| scale.colour(self.cells[k])));
        canvas.outline(frame, INK, 0.2);
        canvas.text_within(
            title,
            (frame.centre().0, frame.top - 2.8),
            Anchor::Middle,
            frame.width(),
        );
        canvas.text("1", (frame.left, frame.bottom + 2.6), Anchor::Start);
        canvas.text(&self.nodes.to_string(), (frame.right, frame.bottom + 2.6), Anchor::End);
    }
}

fn png(width: usize, height: usize, colour: impl Fn(usize) -> RGBColor) -> Vec<u8> {
    let Some(mut pixmap) = Pixmap::new(width as u32, height as u32) else { return Vec::new() };
    for (k, pixel) in pixmap.pixels_mut().iter_mut().enumerate() {
        let RGBColor(red, green, blue) = colour(k);
        *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
    }
    pixmap.encode_png().unwrap_or_default()
}

/// White at zero, blue above it and red below.
pub struct ColourScale {
    low: f64,
    high: f64,
    /// Whether some values lie beyond the ends.
    saturates: bool,
}

impl ColourScale {
    /// One scale for all of `maps`. It ignores the top half percent of each one's nonzero cells,
    /// so that a few heavy edges do not wash out the rest.
    pub fn spanning(maps: &[&HeatMap]) -> Self {
        let reach = |map: &&HeatMap| {
            let mut sizes: Vec<f64> =
                map.cells.iter().map(|cell| cell.abs()).filter(|&size| size > 0.0).collect();
            let rank = sizes.len() * 995 / 1000;
            if sizes.is_empty() {
                0.0
            } else {
                *sizes.select_nth_unstable_by(rank, f64::total_cmp).1
            }
        };
        let high = Some(maps.iter().map(reach).fold(0.0, f64::max))
            .filter(|&high| high > 0.0)
            .unwrap_or(1.0);
        let cells = || maps.iter().flat_map(|map| &map.cells);
        let low = if cells().any(|&cell| cell < -1e-3 * high) { -high } else { 0.0 };
        Self { low, high, saturates: cells().any(|cell| cell.abs() > 1.001 * high) }
    }

    fn colour(&self, value: f64) -> RGBColor {
        const BLUES: [[f64; 3]; 3] = [[255.0; 3], [75.0, 150.0, 205.0], [8.0, 36.0, 92.0]];
        const REDS: [[f64; 3]; 3] = [[255.0; 3], [232.0, 120.0, 70.0], [110.0, 10.0, 25.0]];
        let stops = if value < 0.0 { REDS } else { BLUES };
        let along = 2.0 * (value.abs() / self.high).min(1.0);
        let (from, share) = if along < 1.0 { (0, along) } else { (1, along - 1.0) };
        let channel =
            |c: usize| (stops[from][c] + share * (stops[from + 1][c] - stops[from][c])) as u8;
        RGBColor(channel(0), channel(1), channel(2))
    }

    /// Draws the colour bar under the matrices that span `above`. It takes 17 mm.
    pub fn draw(&self, canvas: &Canvas, above: Rect, label: &str) {
        const STEPS: usize = 128;
        let width = above.width().min(70.0) - 6.0;
        let bar = Rect::new((above.centre().0 - width / 2.0, above.bottom + 5.5), (width, 2.2));
        let value = |k: usize| self.low + (self.high - self.low) * (k as f64 + 0.5) / STEPS as f64;
        canvas.image(bar, &png(STEPS, 1, |k| self.colour(value(k))));
        canvas.outline(bar, INK, 0.15);
        let axis = Axis::linear("", (self.low, self.high), 0.0);
        let is_wide =
            axis.ticks.len() > 4 && axis.ticks.iter().any(|tick| tick.1.chars().count() > 4);
        let zero = axis.ticks.iter().position(|tick| tick.0 == 0.0).unwrap_or(0);
        for (_, (value, _)) in
            axis.ticks.iter().enumerate().filter(|(k, _)| !is_wide || k % 2 == zero % 2)
        {
            let x = bar.left + axis.share(*value) * width;
            canvas.line(&[(x, bar.bottom), (x, bar.bottom + 0.8)], INK, 0.15);
            canvas.text(&number(*value), (x, bar.bottom + 3.0), Anchor::Middle);
        }
        let label = if self.saturates { format!("{label} (clipped)") } else { label.into() };
        canvas.text_within(
            &label,
            (bar.centre().0, bar.bottom + 7.0),
            Anchor::Middle,
            above.width(),
        );
    }
}

/// Square frames side by side across a sheet.
pub struct Strip {
    pub count: usize,
    pub side: f64,
}

impl Strip {
    const GAP: f64 = 4.0;

    /// As wide as a journal's page allows.
    pub fn new(count: usize) -> Self {
        Self { count, side: ((180.0 - Self::GAP) / count as f64 - Self::GAP).min(66.0) }
    }

    pub fn width(&self) -> f64 {
        self.count as f64 * (self.side + Self::GAP) + Self::GAP
    }

    pub fn frame(&self, column: usize, top: f64) -> Rect {
        Rect::new(
            (Self::GAP + column as f64 * (self.side + Self::GAP), top),
            (self.side, self.side),
        )
    }

    /// Draws titled matrices on one colour scale, from column `first`, with its bar if labelled.
    pub fn draw(
        &self,
        canvas: &Canvas,
        first: usize,
        maps: &[(&str, &HeatMap)],
        label: Option<&str>,
    ) {
        let scale = ColourScale::spanning(&maps.iter().map(|map| map.1).collect::<Vec<_>>());
        for (k, (title, map)) in maps.iter().enumerate() {
            map.draw(canvas, self.frame(first + k, 6.5), title, &scale);
        }
        if let Some(label) = label {
            let last = self.frame(first + maps.len() - 1, 6.5);
            scale.draw(canvas, Rect { left: self.frame(first, 0.0).left, ..last }, label);
        }
    }

    /// The height that [`draw`](Self::draw) takes with a colour bar.
    pub fn height(&self) -> f64 {
        self.side + 24.0
    }
}
