//! Matrices as pictures.

use std::collections::BTreeMap;

use barycentre_core::{Barycentre, Graph, Shape};

use super::canvas::{Anchor, Canvas, INK, Rect, text_width};
use super::colour_scale::{ColourScale, png};

/// Larger matrices are averaged down to at most this many rows.
const MAX_SIDE: usize = 512;

/// The most nodes of which every pair is visited, which then takes about a second.
const MAX_AVERAGED_NODES: usize = 10_000;

/// A square matrix at the resolution of its picture.
pub struct HeatMap {
    /// The rows of the matrix itself.
    nodes: usize,
    /// The rows of the picture.
    side: usize,
    /// The picture's values, row after row.
    cells: Vec<f64>,
    /// The sizes of the blocks to outline and number, if any.
    blocks: Vec<usize>,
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

/// The rows of the picture of a matrix with so many `nodes`.
fn side_for(nodes: usize) -> usize {
    if nodes <= MAX_SIDE { nodes } else { MAX_SIDE / 2 }
}

/// Each node's row of pixels, given its position.
fn bins_of(positions: &[u32]) -> Vec<usize> {
    let side = side_for(positions.len());
    positions.iter().map(|&at| at as usize * side / positions.len()).collect()
}

/// The sums of the entries that fall in each pixel.
struct PixelSums {
    nodes: usize,
    /// The number of nodes that are counted in each row of pixels.
    sizes: Vec<f64>,
    sums: Vec<f64>,
}

impl PixelSums {
    /// Empty sums for a matrix of so many `nodes`, of which those that are counted lie in these `bins`.
    fn new(nodes: usize, bins: impl Iterator<Item = usize>) -> Self {
        let side = side_for(nodes);
        let mut sizes = vec![0.0; side];
        bins.for_each(|bin| sizes[bin] += 1.0);
        Self { nodes, sizes, sums: vec![0.0; side * side] }
    }

    fn add(&mut self, row: usize, column: usize, value: f64) {
        self.sums[row * self.sizes.len() + column] += value;
    }

    /// The picture of the means.
    fn means(self) -> HeatMap {
        let side = self.sizes.len();
        let mean = |cell: usize| {
            self.sums[cell] / (self.sizes[cell / side] * self.sizes[cell % side]).max(1.0)
        };
        HeatMap {
            nodes: self.nodes,
            side,
            cells: (0..side * side).map(mean).collect(),
            blocks: Vec::new(),
        }
    }
}

impl HeatMap {
    /// The mean of some graphs, each with its nodes at the given positions.
    pub fn from_graphs<'a>(graphs: impl IntoIterator<Item = (&'a Graph, Vec<u32>)>) -> Self {
        let graphs: Vec<_> = graphs.into_iter().collect();
        let nodes = graphs.iter().map(|(graph, _)| graph.node_count()).min().unwrap_or(1);
        let side = side_for(nodes);
        let mut cells = vec![0.0; side * side];
        for (graph, positions) in &graphs {
            let bins: Vec<usize> =
                positions.iter().map(|&at| at as usize * side / positions.len()).collect();
            for (cell, own) in cells.iter_mut().zip(graph.coarsened(&bins, side)) {
                *cell += own / graphs.len() as f64;
            }
        }
        Self { nodes, side, cells, blocks: Vec::new() }
    }

    /// The symmetric matrix `entry(i, j)` with its nodes at the given positions. Each pixel is the mean
    /// of its entries, or above [`MAX_AVERAGED_NODES`] of those of evenly spaced nodes.
    pub fn from_entries(positions: &[u32], entry: impl Fn(usize, usize) -> f64) -> Self {
        let nodes = positions.len();
        let bins = bins_of(positions);
        let stride = nodes.div_ceil(MAX_AVERAGED_NODES) as u32;
        let taken: Vec<usize> =
            (0..nodes).filter(|&node| positions[node].is_multiple_of(stride)).collect();
        let mut sums = PixelSums::new(nodes, taken.iter().map(|&node| bins[node]));
        for (count, &i) in taken.iter().enumerate() {
            sums.add(bins[i], bins[i], entry(i, i));
            for &j in &taken[..count] {
                let value = entry(i, j);
                sums.add(bins[i], bins[j], value);
                sums.add(bins[j], bins[i], value);
            }
        }
        sums.means()
    }

    /// Whether [`from_entries`](Self::from_entries) leaves out some nodes of a matrix of this size.
    pub fn is_sampled(&self) -> bool {
        self.nodes > MAX_AVERAGED_NODES
    }

    /// A barycentre with its nodes at the given positions. Each pixel is the mean of its entries.
    pub fn from_barycentre_at(graph: &Barycentre, positions: Vec<u32>) -> Self {
        if let Shape::Edges(edges) = graph.shape() {
            return Self::from_graphs([(edges, positions)]);
        }
        let bins = bins_of(&positions);
        let mut sums = PixelSums::new(positions.len(), bins.iter().copied());
        if let Shape::LowRank(graph) = graph.shape() {
            let side = bins.iter().max().map_or(0, |last| last + 1);
            for (row, totals) in graph.totals(&bins, side).into_iter().enumerate() {
                totals
                    .into_iter()
                    .enumerate()
                    .for_each(|(column, total)| sums.add(row, column, total));
            }
            return sums.means();
        }
        // An entry is its blocks' weight times both nodes' factors, so it is enough to know the sum
        // of the factors of each block in each row of pixels.
        let mut factors = BTreeMap::new();
        for (node, &block) in graph.blocks().labels().iter().enumerate() {
            *factors.entry((bins[node], block)).or_insert(0.0) += graph.factor(node);
            // That counts each node with itself, though the diagonal is empty.
            let own = graph.blocks().weights()[block][block] * graph.factor(node).powi(2);
            sums.add(bins[node], bins[node], graph.modelled(node, node) - own);
        }
        for (&(row, a), first) in &factors {
            for (&(column, b), second) in &factors {
                sums.add(row, column, graph.blocks().weights()[a][b] * (first * second));
            }
        }
        sums.means()
    }

    /// A barycentre sorted by block, with its blocks outlined.
    pub fn from_barycentre(graph: &Barycentre) -> Self {
        Self::from_barycentre_at(graph, positions_by(graph.blocks().labels()))
            .outlined(graph.blocks().sizes())
    }

    /// A matrix with one cell for each pair of blocks, given row after row.
    pub fn from_blocks(blocks: usize, cells: Vec<f64>) -> Self {
        Self { nodes: blocks, side: blocks, cells, blocks: vec![1; blocks] }
    }

    /// The same picture, with blocks of these sizes outlined along its diagonal.
    pub fn outlined(self, blocks: Vec<usize>) -> Self {
        Self { blocks, ..self }
    }

    /// The cellwise mean of one or more maps of one size.
    pub fn mean(maps: &[Self]) -> Self {
        let cell = |k: usize| maps.iter().map(|map| map.cells[k]).sum::<f64>() / maps.len() as f64;
        Self { cells: (0..maps[0].cells.len()).map(cell).collect(), blocks: Vec::new(), ..maps[0] }
    }

    /// This map minus another of its size, cell by cell.
    pub fn less(&self, other: &Self) -> Self {
        let cells = self.cells.iter().zip(&other.cells).map(|(own, other)| own - other).collect();
        Self { cells, blocks: self.blocks.clone(), ..*self }
    }

    /// Draws the matrix in `frame`, with the title above it. Below it stand the numbers of the
    /// blocks, or else the node count.
    fn draw(&self, canvas: &Canvas, frame: Rect, title: &str, scale: &ColourScale) {
        canvas.image(frame, &png(self.side, self.side, |k| scale.colour(self.cells[k])));
        canvas.outline(frame, INK, 0.2);
        canvas.text_within(
            title,
            (frame.middle_x(), frame.top - 2.8),
            Anchor::Middle,
            frame.width(),
        );
        let below = frame.bottom + 2.6;
        if self.blocks.is_empty() {
            canvas.text("1", (frame.left, below), Anchor::Start);
            canvas.text(&self.nodes.to_string(), (frame.right, below), Anchor::End);
        }
        self.draw_blocks(canvas, frame, below);
    }

    /// Outlines the blocks, and writes their numbers at the height `below` where there is room.
    fn draw_blocks(&self, canvas: &Canvas, frame: Rect, below: f64) {
        let per_node = frame.width() / self.blocks.iter().sum::<usize>() as f64;
        let mut start = 0.0;
        let mut free_from = f64::NEG_INFINITY;
        for (block, &size) in self.blocks.iter().enumerate() {
            let side = size as f64 * per_node;
            let square = Rect::new((frame.left + start, frame.top + start), (side, side));
            canvas.outline(square, INK, 0.22);
            canvas.line(
                &[(square.right, frame.bottom), (square.right, frame.bottom + 0.7)],
                INK,
                0.15,
            );
            let label = block.to_string();
            let middle = square.middle_x();
            if middle - text_width(&label) / 2.0 >= free_from {
                canvas.text(&label, (middle, below), Anchor::Middle);
                free_from = middle + text_width(&label) / 2.0 + 0.7;
            }
            start += side;
        }
    }
}

/// Square frames side by side across a sheet.
#[derive(Clone, Copy)]
pub struct Strip {
    count: usize,
    /// The side of each frame, in millimetres.
    pub side: f64,
    /// How many strips lie above this one.
    row: f64,
    /// Makes the one colour scale of the matrices that are drawn together.
    scale: fn(&[&[f64]]) -> ColourScale,
}

impl Strip {
    const GAP: f64 = 4.0;

    /// A strip of `count` frames, as wide as a journal's page allows.
    pub fn new(count: usize) -> Self {
        let side = ((180.0 - Self::GAP) / count as f64 - Self::GAP).min(66.0);
        Self { count, side, row: 0.0, scale: ColourScale::linear }
    }

    /// The same strip for weights that may have a heavy tail; see [`ColourScale::readable`].
    pub fn readable(self) -> Self {
        Self { scale: ColourScale::readable, ..self }
    }

    /// The strip below this one.
    pub fn next_row(self) -> Self {
        Self { row: self.row + 1.0, ..self }
    }

    /// The y at which the matrices start.
    pub fn top(&self) -> f64 {
        6.5 + self.row * self.height()
    }

    /// The width of all the frames with their gaps.
    pub fn width(&self) -> f64 {
        self.count as f64 * (self.side + Self::GAP) + Self::GAP
    }

    /// The frame in a `column`, with its upper side at `top`.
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
        let scale = (self.scale)(&maps.iter().map(|(_, map)| &map.cells[..]).collect::<Vec<_>>());
        for (k, (title, map)) in maps.iter().enumerate() {
            map.draw(canvas, self.frame(first + k, self.top()), title, &scale);
        }
        if let Some(label) = label {
            let last = self.frame(first + maps.len() - 1, self.top());
            scale.draw(canvas, Rect { left: self.frame(first, 0.0).left, ..last }, label);
        }
    }

    /// The height that [`draw`](Self::draw) takes with a colour bar.
    pub fn height(&self) -> f64 {
        self.side + 24.0
    }
}

#[cfg(test)]
mod tests {
    use barycentre_core::BlockGraph;

    use super::*;

    /// Hubs that are far apart in a matrix of more nodes than pixels, by each way to a heat map.
    #[test]
    fn each_pixel_is_the_mean_of_its_entries() {
        let nodes = 2 * MAX_SIDE + 37;
        let labels = Vec::from_iter((0..nodes).map(|node| node % 2));
        let factors = (0..nodes).map(|node| if node % 101 == 3 { 9.0 } else { 1.0 }).collect();
        let blocks = BlockGraph::new(labels.clone(), vec![vec![0.5, 0.1], vec![0.1, 0.3]]).unwrap();
        let graph = Barycentre::new(blocks, Shape::Factors(factors), None).unwrap();

        let positions = positions_by(&labels);
        let listed = Graph::from_weighted_edges(nodes, graph.edges()).unwrap();
        let expected = HeatMap::from_graphs([(&listed, positions.clone())]);
        let by_entries = HeatMap::from_entries(&positions, |i, j| graph.modelled(i, j));
        for map in [by_entries, HeatMap::from_barycentre_at(&graph, positions)] {
            assert!(map.less(&expected).cells.iter().all(|difference| difference.abs() < 1e-12));
        }
    }
}
