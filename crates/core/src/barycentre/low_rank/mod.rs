//! A matrix of low rank plus a sparse one. It takes memory in proportion to its nodes and its listed pairs.

mod draw;
mod sparse_rows;
mod spectrum;
#[cfg(test)]
mod tests;

use faer::Mat;

use crate::graph::WEIGHTS;
use crate::support::ties::ROUNDING;
use crate::support::vectors::{add_scaled, dot};
use crate::{BlockGraph, Error, Graph};
use sparse_rows::SparseRows;
pub(crate) use spectrum::ScaledLowRank;

/// The largest loading. With it, the weight of a pair cannot overflow.
const MAX_LOADING: f64 = 1e50;

/// A loop-free graph whose weights are those of the matrix U W U', except on some listed pairs.
///
/// U has a row for each node, whose entries are the node's *loadings*, and W is the *mixing* matrix
/// between the columns of U. Neither has a negative entry. In the posterior mean of a block model, U holds
/// each node's chance of each block, and W the blocks' probabilities. We call U W U' the *smooth* part.
/// A listed pair has a weight of its own in place of the smooth one.
///
/// ```
/// use barycentre_core::LowRank;
///
/// // Node 1 is as likely to be in the block of node 0 as in that of node 2.
/// let loadings = vec![(0, 0, 1.0), (1, 0, 0.5), (1, 1, 0.5), (2, 1, 1.0)];
/// let mixing = vec![vec![0.75, 0.25], vec![0.25, 0.75]];
/// let graph = LowRank::new(3, loadings, mixing, vec![(0, 2, 0.125)])?;
/// assert_eq!([graph.weight(0, 1), graph.weight(0, 2)], [0.5, 0.125]);
/// # Ok::<(), barycentre_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LowRank {
    loadings: SparseRows,
    mixing: Vec<Vec<f64>>,
    /// Each listed pair's weight, in the rows of both its nodes.
    listed: SparseRows,
    /// For each entry of `listed`, its weight less the smooth one. This is the sparse matrix of the sum.
    corrections: Vec<f64>,
}

impl LowRank {
    /// A graph on so many `nodes`. The `loadings` are the entries of U that are not 0, each as `(node,
    /// column, value)`. `mixing` is W, by rows. The `listed` pairs are `(i, j, weight)` with `i < j`.
    ///
    /// # Errors
    /// If `mixing` is not square and symmetric, a node or a column does not exist, an entry is given
    /// twice, a loading is not from 0 to 1e50, or another number is not from 0 to 1e100.
    pub fn new(
        nodes: usize,
        loadings: Vec<(usize, usize, f64)>,
        mixing: Vec<Vec<f64>>,
        listed: Vec<(usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let invalid = |cause: &str| Error::Invalid(cause.into());
        let is_weight = |weight: f64| (0.0..=*WEIGHTS.end()).contains(&weight);
        let rank = mixing.len();
        let is_mirrored = |a: usize| (0..rank).all(|b| mixing[a][b] == mixing[b][a]);
        if mixing.iter().any(|row| row.len() != rank) || !(0..rank).all(is_mirrored) {
            return Err(invalid("`mixing` must be square and symmetric"));
        }
        if !mixing.iter().flatten().copied().all(is_weight) {
            return Err(invalid("`mixing` must hold numbers from 0 to 1e100"));
        }
        let is_loading = |&(node, column, value): &(usize, usize, f64)| {
            node < nodes && column < rank && (0.0..=MAX_LOADING).contains(&value)
        };
        if !loadings.iter().all(is_loading) {
            return Err(invalid(
                "each of `loadings` needs a node, a row of `mixing` and a number from 0 to 1e50",
            ));
        }
        if !listed.iter().all(|&(i, j, weight)| i < j && j < nodes && is_weight(weight)) {
            return Err(invalid(
                "each of `pairs` needs two nodes, the lower first, and a weight from 0 to 1e100",
            ));
        }
        let in_both_rows =
            listed.iter().flat_map(|&(i, j, weight)| [(i, j, weight), (j, i, weight)]);
        let loadings = SparseRows::new(nodes, loadings.iter().copied())
            .ok_or_else(|| invalid("one of `loadings` is given twice"))?;
        let listed = SparseRows::new(nodes, in_both_rows)
            .ok_or_else(|| invalid("one of `pairs` is given twice"))?;
        Ok(Self::from_rows(loadings, mixing, listed))
    }

    /// The graph in which two nodes have the weight of their `blocks`, times the `factor` of each.
    pub(super) fn from_blocks(blocks: &BlockGraph, factor: impl Fn(usize) -> f64) -> Self {
        let nodes = blocks.labels().len();
        let loadings = blocks.labels().iter().enumerate().map(|(i, &block)| (i, block, factor(i)));
        Self::from_rows(
            SparseRows::new(nodes, loadings).expect("each node has one block"),
            blocks.weights().to_vec(),
            SparseRows::new(nodes, std::iter::empty()).expect("no pair is listed"),
        )
    }

    /// Puts parts that are known to be valid together, and computes the corrections.
    fn from_rows(loadings: SparseRows, mixing: Vec<Vec<f64>>, listed: SparseRows) -> Self {
        let mut graph = Self { loadings, mixing, listed, corrections: Vec::new() };
        let mut corrections = Vec::with_capacity(graph.listed.values.len());
        for i in (0..graph.node_count()).filter(|&i| !graph.listed.places(i).is_empty()) {
            let mixed = graph.mixed_loadings(i);
            corrections
                .extend(graph.listed.row(i).map(|(j, weight)| weight - graph.load(j, &mixed)));
        }
        graph.corrections = corrections;
        graph
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.loadings.row_count()
    }

    /// The entries of U that are stored, as `(node, column, value)`.
    pub fn loadings(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.node_count())
            .flat_map(|i| self.loadings.row(i).map(move |(column, value)| (i, column, value)))
    }

    /// The symmetric matrix W, by rows.
    pub fn mixing(&self) -> &[Vec<f64>] {
        &self.mixing
    }

    /// Each listed pair once, as `(i, j, weight)` with `i < j`. The weight may be 0.
    pub fn listed(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let row = |i| self.listed.row(i).filter(move |&(j, _)| i < j).map(move |(j, w)| (i, j, w));
        (0..self.node_count()).flat_map(row)
    }

    /// Row `i` of U W.
    fn mixed_loadings(&self, i: usize) -> Vec<f64> {
        let mut mixed = vec![0.0; self.mixing.len()];
        self.loadings.row(i).for_each(|(a, value)| add_scaled(&mut mixed, value, &self.mixing[a]));
        mixed
    }

    /// The inner product of node `i`'s loadings with one number for each column.
    #[inline]
    fn load(&self, i: usize, by_column: &[f64]) -> f64 {
        self.loadings.row(i).fold(0.0, |sum, (a, value)| sum + value * by_column[a])
    }

    /// Entry (i, j) of U W U'. Its last bit does not depend on the order of i and j.
    fn smooth(&self, i: usize, j: usize) -> f64 {
        let mixed = |b: usize| self.load(i.min(j), &self.mixing[b]);
        self.loadings.row(i.max(j)).fold(0.0, |sum, (b, value)| sum + value * mixed(b))
    }

    /// Each listed neighbour of node `i`, with its weight less the smooth one.
    fn corrections_of(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let neighbours = self.listed.row(i).map(|(j, _)| j);
        neighbours.zip(self.corrections[self.listed.places(i)].iter().copied())
    }

    /// The weight between two nodes. For many of them, [`weights`](Self::weights) is faster.
    ///
    /// # Panics
    /// If a node does not exist.
    pub fn weight(&self, i: usize, j: usize) -> f64 {
        self.listed.get(i, j).unwrap_or_else(|| if i == j { 0.0 } else { self.smooth(i, j) })
    }

    /// A function that gives the same bits as [`weight`](Self::weight). It holds U W, and so needs
    /// only one sum for each pair.
    pub fn weights(&self) -> impl Fn(usize, usize) -> f64 + '_ {
        let mixed: Vec<Vec<f64>> = (0..self.node_count()).map(|i| self.mixed_loadings(i)).collect();
        move |i, j| match self.listed.get(i, j) {
            Some(weight) => weight,
            None if i == j => 0.0,
            None => self.load(i.max(j), &mixed[i.min(j)]),
        }
    }

    /// The graph among some distinct `nodes`, numbered in the order given.
    ///
    /// # Panics
    /// If a node does not exist, or is given twice.
    pub fn among(&self, nodes: &[usize]) -> Self {
        let mut places = vec![None; self.node_count()];
        for (place, &node) in nodes.iter().enumerate() {
            assert!(places[node].replace(place).is_none(), "node {node} is given twice");
        }
        let places = &places;
        let loadings = nodes.iter().enumerate().flat_map(|(place, &node)| {
            self.loadings.row(node).map(move |(column, value)| (place, column, value))
        });
        let listed = nodes.iter().enumerate().flat_map(|(place, &node)| {
            self.listed.row(node).filter_map(move |(j, weight)| Some((place, places[j]?, weight)))
        });
        Self::from_rows(
            SparseRows::new(nodes.len(), loadings)
                .expect("rows that had distinct columns keep them"),
            self.mixing.clone(),
            SparseRows::new(nodes.len(), listed).expect("distinct nodes have distinct places"),
        )
    }

    /// The total weight from each of so many `groups` of nodes to each, by rows. Node i is in group
    /// `labels[i]`. A pair inside a group counts in both its orders.
    ///
    /// # Panics
    /// Unless each node has a label below `groups`.
    pub fn totals(&self, labels: &[usize], groups: usize) -> Vec<Vec<f64>> {
        let rank = self.mixing.len();
        let mut sums = Mat::<f64>::zeros(groups, rank);
        self.loadings().for_each(|(i, column, value)| sums[(labels[i], column)] += value);
        let mut totals = &sums * self.mixing_matrix() * sums.transpose();
        for (i, &group) in labels.iter().enumerate() {
            totals[(group, group)] -= self.smooth(i, i);
            self.corrections_of(i).for_each(|(j, change)| totals[(group, labels[j])] += change);
        }
        let symmetric = |a: usize, b: usize| totals[(a.max(b), a.min(b))].max(0.0);
        (0..groups).map(|a| (0..groups).map(|b| symmetric(a, b)).collect()).collect()
    }

    /// The sum of the entries of the adjacency matrix.
    pub(crate) fn total_weight(&self) -> f64 {
        self.totals(&vec![0; self.node_count()], 1)[0][0]
    }

    /// W as a matrix.
    fn mixing_matrix(&self) -> Mat<f64> {
        Mat::from_fn(self.mixing.len(), self.mixing.len(), |a, b| self.mixing[a][b])
    }

    /// The sum of the squared entries of the adjacency matrix.
    pub fn squared_norm(&self) -> f64 {
        self.inner_product(self).max(0.0)
    }

    /// The same sum for the smooth part alone, as if no pair were listed.
    pub(crate) fn smooth_squared_norm(&self) -> f64 {
        let loops = (0..self.node_count()).map(|i| self.smooth(i, i).powi(2));
        self.smooth_inner_product(self) - loops.sum::<f64>()
    }

    /// The sum of the products of two smooth parts' entries, diagonals included. For U W U' and V X V' that
    /// is the trace of W C X C', where C = U' V.
    fn smooth_inner_product(&self, other: &Self) -> f64 {
        let mut overlaps = Mat::<f64>::zeros(other.mixing.len(), self.mixing.len());
        for (i, a, value) in self.loadings() {
            let column = overlaps.col_as_slice_mut(a);
            other.loadings.row(i).for_each(|(b, theirs)| column[b] += value * theirs);
        }
        let left = &overlaps * self.mixing_matrix();
        let right = other.mixing_matrix() * &overlaps;
        Mat::from_fn(left.nrows(), left.ncols(), |b, a| left[(b, a)] * right[(b, a)]).sum()
    }

    /// The sum of the products of two adjacency matrices' entries: that of their smooth parts, with the
    /// diagonal taken out and the corrections put in.
    pub(crate) fn inner_product(&self, other: &Self) -> f64 {
        let mut total = self.smooth_inner_product(other);
        for i in 0..self.node_count() {
            let own = self.mixed_loadings(i);
            let theirs = other.mixed_loadings(i);
            total -= self.load(i, &own) * other.load(i, &theirs);
            for (j, change) in self.corrections_of(i) {
                total += change * other.listed.get(i, j).unwrap_or_else(|| other.load(j, &theirs));
            }
            other.corrections_of(i).for_each(|(j, change)| total += change * self.load(j, &own));
        }
        total
    }

    /// Each node's total edge weight.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        let mut column_sums = vec![0.0; self.mixing.len()];
        self.loadings().for_each(|(_, column, value)| column_sums[column] += value);
        let degree = |i: usize| {
            let mixed = self.mixed_loadings(i);
            let with_loop = dot(&mixed, &column_sums);
            let changes: f64 = self.corrections_of(i).map(|(_, change)| change).sum();
            let degree = with_loop - self.load(i, &mixed) + changes;
            // What is left where the terms cancel is only rounding, and would give an isolated node edges.
            if degree > ROUNDING * with_loop { degree } else { 0.0 }
        };
        (0..self.node_count()).map(degree).collect()
    }

    /// The same graph with other weights on some of its listed pairs, which `changed` gives.
    pub(crate) fn with_listed_weights(&self, changed: &Graph) -> Self {
        let mut graph = self.clone();
        for (i, j, weight) in changed.edges() {
            for place in
                [self.listed.place_of(i, j), self.listed.place_of(j, i)].into_iter().flatten()
            {
                graph.corrections[place] += weight - graph.listed.values[place];
                graph.listed.values[place] = weight;
            }
        }
        graph
    }
}
