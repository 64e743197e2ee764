//! Sparse undirected graphs, stored so that a pass over the edges stays in cache.
//!
//! Nodes are cut into *bands* of [`BAND`] consecutive ids, and the edges between two bands form a
//! *tile*. An edge is stored once, as two 16-bit offsets into its bands. A pass works on one band
//! at a time and visits its tiles in order, which makes it parallel and reproducible at once.

mod block_sums;
mod builder;
mod clustering;
mod components;
mod diameter;
mod digest;
mod edge_list;
mod neighbours;
mod product;
mod product_dense;
mod product_f32;
mod sampler;
mod small_rows;
mod stars;
mod tile;

use std::ops::Range;

use rayon::prelude::*;

pub(crate) use builder::WEIGHTS;
pub use builder::{Duplicates, GraphBuilder};
pub(crate) use components::is_stray_component;
pub(crate) use diameter::excess_degree;
pub(crate) use neighbours::Neighbours;
pub(crate) use product::ScaledAdjacency;

use edge_list::ListedEdges;
use small_rows::Rows;
use tile::{BAND, Tile, for_each_unrolled};

use crate::Error;

/// The place of the tile between two bands, `later >= earlier`.
#[inline]
fn tile_index(later: usize, earlier: usize) -> usize {
    later * (later + 1) / 2 + earlier
}

/// Every pair of bands, in the order of [`tile_index`].
fn band_pairs(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..nodes.div_ceil(BAND)).flat_map(|later| (0..=later).map(move |earlier| (later, earlier)))
}

/// The one of so many `folds` that the ordered pair of nodes `i`, `j` is dealt into. It looks random, by the finaliser
/// of Steele's SplitMix64.
pub(crate) fn fold_of_pair(i: usize, j: usize, folds: usize) -> usize {
    let mut bits = ((j as u64) << 32 | i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 33) as usize % folds
}

/// The work that the eigenvectors of a step that is not essential may take, in edges.
pub(crate) const EIGENVECTOR_BUDGET: usize = 1 << 24;

/// How many eigenvectors of a sparse graph of this size take about a second. That is 32 at 20,000 nodes and
/// 200,000 edges, and none at a million nodes.
pub(crate) fn affordable_eigenvectors(nodes: usize, edges: usize) -> usize {
    /// The work of one eigenvector is about that of the edges, and of this many more for each node.
    const EDGES_FOR_A_NODE: usize = 16;
    EIGENVECTOR_BUDGET / (edges + EDGES_FOR_A_NODE * nodes).max(1)
}

/// An undirected graph on the nodes `0..n`, with positive weights and no self-loops.
///
/// It takes 12 bytes an edge if weighted, or 8 if single precision holds the weights. If not,
/// it takes 4, or 8 with up to 8,192 nodes.
#[derive(Clone, Debug)]
pub struct Graph {
    tiles: Vec<Tile>,
    degrees: Vec<f64>,
    edge_count: usize,
    squared_norm: f64,
    /// A second copy of a small unweighted graph, which passes are faster on.
    rows: Option<Rows>,
}

impl Graph {
    /// The most nodes that a graph may have.
    pub const MAX_NODES: usize = 20_000_000;

    /// About the memory that an unweighted graph of this size takes, in bytes.
    pub fn unweighted_bytes(nodes: usize, edges: f64) -> f64 {
        let tiles = (nodes.div_ceil(BAND) as f64).powi(2) / 2.0;
        edges * if nodes <= BAND { 8.4 } else { 4.4 } + 16.0 * nodes as f64 + 100.0 * tiles
    }

    /// An unweighted graph. An edge given twice, in either direction, is one edge.
    ///
    /// # Errors
    /// On a self-loop or a node outside `0..nodes`.
    pub fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        Self::from_weighted_edges(nodes, edges.into_iter().map(|(i, j)| (i, j, 1.0)))
    }

    /// A weighted graph. An edge given twice with the same weight is one edge.
    ///
    /// # Errors
    /// As [`GraphBuilder::add`] and [`GraphBuilder::build`].
    pub fn from_weighted_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let mut builder = GraphBuilder::new();
        for (i, j, weight) in edges {
            builder.add(i, j, weight)?;
        }
        builder.build(nodes, Duplicates::Merge)
    }

    /// The graph of these tiles, with its degrees and its other sums computed.
    fn assemble(nodes: usize, tiles: Vec<Tile>) -> Self {
        let edge_count = tiles.iter().map(|tile| tile.ends.len()).sum();
        let squares = |tile: &Tile| match tile.is_weighted() {
            true => tile.weights().map(|weight| weight * weight).sum(),
            false => tile.ends.len() as f64,
        };
        let squared_norm = 2.0 * tiles.iter().map(squares).sum::<f64>();
        let mut graph = Self { tiles, degrees: Vec::new(), edge_count, squared_norm, rows: None };
        graph.degrees = vec![0.0; nodes];
        let mut degrees = vec![0.0; nodes];
        graph.fold_neighbours(&mut degrees, |degree, _, weight| *degree += weight);
        if let [tile] = &graph.tiles[..]
            && !tile.is_weighted()
        {
            graph.rows = Some(Rows::new(tile, &degrees));
        }
        graph.degrees = degrees;
        graph
    }

    /// The number of nodes, n.
    pub fn node_count(&self) -> usize {
        self.degrees.len()
    }

    /// The number of nodes that have edges.
    pub(crate) fn linked_node_count(&self) -> usize {
        self.degrees.iter().filter(|&&degree| degree > 0.0).count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// Whether some edge has a weight other than 1.
    pub fn is_weighted(&self) -> bool {
        self.tiles.iter().any(Tile::is_weighted)
    }

    /// Whether it has at least a tenth of all possible edges. The blocks of such a graph are counted by
    /// its spectral gaps too. It is not tested for a continuum, and the eigensolver never factorises it.
    pub(crate) fn is_dense(&self) -> bool {
        /// Where sparse ends and dense begins is a judgement.
        const DENSE_SHARE: f64 = 0.1;
        let nodes = self.node_count() as f64;
        2.0 * self.edge_count as f64 >= DENSE_SHARE * nodes * nodes
    }

    /// How many eigenvectors a step that is not essential may ask of this graph.
    pub(crate) fn affordable_eigenvectors(&self) -> usize {
        affordable_eigenvectors(self.node_count(), self.edge_count)
    }

    /// Each node's total edge weight.
    pub fn degrees(&self) -> &[f64] {
        &self.degrees
    }

    /// The sum of all degrees, which is twice the total weight.
    pub(crate) fn total_degree(&self) -> f64 {
        self.degrees.iter().sum()
    }

    /// The sum of the squared entries of the adjacency matrix.
    pub(crate) fn squared_norm(&self) -> f64 {
        self.squared_norm
    }

    /// The sum of the products of two adjacency matrices' entries.
    pub(crate) fn inner_product(&self, other: &Self) -> f64 {
        let mean = Self::mean_of(&[self, other]);
        (4.0 * mean.squared_norm - self.squared_norm - other.squared_norm) / 2.0
    }

    /// Each edge once, as `(i, j, weight)` with `i < j`, in a fixed but unspecified order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        band_pairs(self.node_count()).zip(&self.tiles).flat_map(|((later, earlier), tile)| {
            tile.ends.iter().enumerate().map(move |(edge, &[i, j])| {
                let i = later * BAND + usize::from(i);
                let j = earlier * BAND + usize::from(j);
                (i.min(j), i.max(j), tile.weight(edge))
            })
        })
    }

    /// The graph whose adjacency matrix is the mean of the sample's.
    ///
    /// # Errors
    /// If the sample is empty or its graphs differ in size.
    pub fn mean(sample: &[Self]) -> Result<Self, Error> {
        common_size(sample)?;
        Ok(Self::mean_of(&sample.iter().collect::<Vec<_>>()))
    }

    /// As [`mean`](Self::mean), for one or more graphs of one size.
    pub(crate) fn mean_of(sample: &[&Self]) -> Self {
        let is_diagonal: Vec<bool> =
            band_pairs(sample[0].node_count()).map(|(later, earlier)| later == earlier).collect();
        let mean_tile = |index: usize| {
            let tiles: Vec<&Tile> = sample.iter().map(|graph| &graph.tiles[index]).collect();
            ListedEdges::mean(&tiles, sample[0].node_count(), is_diagonal[index])
        };
        let tiles = (0..sample[0].tiles.len()).into_par_iter().map(mean_tile).collect();
        Self::assemble(sample[0].node_count(), tiles)
    }

    /// The same edges with each weight replaced by a positive function of it.
    pub(crate) fn map_weights(&self, map: impl Fn(f64) -> f64) -> Self {
        self.with_weights(self.tiles.iter().flat_map(Tile::weights).map(map))
    }

    /// The edges `(i, j)`, with `i < j`, for which `is_kept` holds.
    pub(crate) fn filtered(&self, is_kept: impl Fn(usize, usize) -> bool + Sync) -> Self {
        let filter = |((later, earlier), tile): ((usize, usize), &Tile)| {
            let mut ends = Vec::new();
            let mut weights = Vec::new();
            for (edge, &[first, second]) in tile.ends.iter().enumerate() {
                let i = later * BAND + usize::from(first);
                let j = earlier * BAND + usize::from(second);
                if is_kept(i.min(j), i.max(j)) {
                    ends.push([first, second]);
                    weights.extend(tile.is_weighted().then(|| tile.weight(edge)));
                }
            }
            Tile::new(ends, weights)
        };
        let bands: Vec<_> = band_pairs(self.node_count()).collect();
        let tiles = bands.into_par_iter().zip(&self.tiles).map(filter).collect();
        Self::assemble(self.node_count(), tiles)
    }

    /// The same edges with these weights, in the order of [`edges`](Self::edges). Each is brought
    /// into the range that a graph allows.
    pub(crate) fn with_weights(&self, weights: impl Iterator<Item = f64>) -> Self {
        let (low, high) = builder::WEIGHTS.into_inner();
        let mut weights = weights.map(|weight| weight.max(low).min(high));
        let reweighted = |tile: &Tile| {
            Tile::new(tile.ends.clone(), weights.by_ref().take(tile.ends.len()).collect())
        };
        Self::assemble(self.node_count(), self.tiles.iter().map(reweighted).collect())
    }

    /// Calls `visit(&mut states[i], j, weight)` for each neighbour `j` of each node `i`.
    pub(crate) fn fold_neighbours<S: Copy + Send>(
        &self,
        states: &mut [S],
        visit: impl Fn(&mut S, usize, f64) + Sync,
    ) {
        if let Some(rows) = &self.rows {
            for (node, neighbours) in rows.neighbours() {
                let mut state = states[node];
                for_each_unrolled(neighbours, |j| visit(&mut state, j.into(), 1.0));
                states[node] = state;
            }
            return;
        }
        states.par_chunks_mut(BAND).enumerate().for_each(|(index, states)| {
            self.band(index).for_each_neighbour(|i, j, weight| visit(&mut states[i], j, weight));
        });
    }

    /// The bands, for a parallel pass.
    fn bands(&self) -> impl IndexedParallelIterator<Item = Band<'_>> {
        (0..self.node_count().div_ceil(BAND)).into_par_iter().map(|index| self.band(index))
    }

    /// The edges between two bands, given in either order.
    fn tile(&self, band: usize, other: usize) -> &Tile {
        &self.tiles[tile_index(band.max(other), band.min(other))]
    }

    /// The bands of rows that one task of a product takes. Each task streams all the columns once,
    /// so when those outgrow the last cache, and tiles thin out, more bands share that.
    fn bands_per_task(&self) -> usize {
        /// The vectors of so many bands fill 8 MiB, about a last-level cache.
        const CACHED_BANDS: usize = 32;
        /// More bands in one task would no longer fit in the cache themselves.
        const MOST_BANDS: usize = 16;
        (self.node_count() / (CACHED_BANDS * BAND)).clamp(1, MOST_BANDS)
    }

    /// Whether a task that starts at band `first` should read band `other` in order before it uses it.
    /// Each edge would otherwise miss the cache, which is three times slower at a million nodes. It
    /// pays once the task has an edge for every eighth node of that band.
    fn should_prefetch(&self, first: usize, other: usize) -> bool {
        self.bands_per_task() * self.tile(first, other).ends.len() > BAND / 8
    }

    /// The rows of band number `index`.
    fn band(&self, index: usize) -> Band<'_> {
        Band { graph: self, index }
    }
}

/// The size that all graphs of a sample share.
pub(crate) fn common_size(sample: &[Graph]) -> Result<usize, Error> {
    let first = sample.first().ok_or(Error::EmptySample)?.node_count();
    match sample.iter().map(Graph::node_count).find(|&other| other != first) {
        Some(other) => Err(Error::SizesDiffer { first, other }),
        None => Ok(first),
    }
}

/// Consecutive rows of the adjacency matrix.
#[derive(Clone, Copy)]
struct Band<'a> {
    graph: &'a Graph,
    index: usize,
}

impl Band<'_> {
    /// The nodes of this band.
    fn nodes(self) -> Range<usize> {
        self.index * BAND..self.graph.node_count().min((self.index + 1) * BAND)
    }

    /// Calls `visit(offset in this band, neighbour, weight)` for each entry of these rows.
    #[inline(always)]
    fn for_each_neighbour(self, mut visit: impl FnMut(usize, usize, f64)) {
        for other in 0..self.graph.node_count().div_ceil(BAND) {
            self.for_each_towards(other, |i, j, weight| visit(i, other * BAND + j, weight));
        }
    }

    /// Calls `visit(offset in this band, offset in the other, weight)` for each edge to band `other`.
    #[inline(always)]
    fn for_each_towards(self, other: usize, mut visit: impl FnMut(usize, usize, f64)) {
        let tile = self.graph.tile(self.index, other);
        match self.index.cmp(&other) {
            std::cmp::Ordering::Greater => tile.for_each(visit),
            std::cmp::Ordering::Less => tile.for_each(|i, j, weight| visit(j, i, weight)),
            std::cmp::Ordering::Equal => tile.for_each(|i, j, weight| {
                visit(i, j, weight);
                visit(j, i, weight);
            }),
        }
    }
}
