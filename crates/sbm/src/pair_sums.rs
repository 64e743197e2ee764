//! Exact errors of estimates that are not constant on blocks.

use std::collections::BTreeMap;

use barycentre_core::{Barycentre, Graph, LowRank, Shape};

use crate::listed::Listed;
use crate::{Errors, Truth};

/// An entry off the diagonal, by its row and column.
pub(crate) type Entries<'a> = Box<dyn Fn(usize, usize) -> f64 + 'a>;

/// A loop-free matrix E.
pub(crate) trait Estimate {
    /// By how much the squared error exceeds that of a matrix of zeros: the sum of E_ij² − 2 E_ij P_ij
    /// over the ordered pairs of distinct rows that share a group. `classes` gives each row's node
    /// class, which is its row of `probabilities`.
    fn error_beyond_zeros(
        &self,
        groups: &[usize],
        classes: &[usize],
        probabilities: &[Vec<f64>],
    ) -> f64;

    /// A function that looks up any entry.
    fn entries(&self) -> Entries<'_>;
}

/// [`Estimate::error_beyond_zeros`] for a matrix that lists its `entries` above the diagonal.
fn listed_error_beyond_zeros(
    entries: impl Iterator<Item = (usize, usize, f64)>,
    groups: &[usize],
    classes: &[usize],
    probabilities: &[Vec<f64>],
) -> f64 {
    let inside = entries.filter(|&(i, j, _)| groups[i] == groups[j]);
    inside.map(|(i, j, w)| 2.0 * w * (w - 2.0 * probabilities[classes[i]][classes[j]])).sum()
}

impl Estimate for Graph {
    fn error_beyond_zeros(
        &self,
        groups: &[usize],
        classes: &[usize],
        probabilities: &[Vec<f64>],
    ) -> f64 {
        listed_error_beyond_zeros(self.edges(), groups, classes, probabilities)
    }

    fn entries(&self) -> Entries<'_> {
        let listed = Listed::from_graph(self);
        Box::new(move |i, j| listed.entry(i, j))
    }
}

impl Estimate for Listed {
    fn error_beyond_zeros(
        &self,
        groups: &[usize],
        classes: &[usize],
        probabilities: &[Vec<f64>],
    ) -> f64 {
        listed_error_beyond_zeros(self.entries.iter().copied(), groups, classes, probabilities)
    }

    fn entries(&self) -> Entries<'_> {
        Box::new(|i, j| self.entry(i, j))
    }
}

/// [`Estimate::error_beyond_zeros`] for a graph of low rank, one group at a time.
fn low_rank_error_beyond_zeros(
    graph: &LowRank,
    groups: &[usize],
    classes: &[usize],
    probabilities: &[Vec<f64>],
) -> f64 {
    let mut nodes: Vec<usize> = (0..groups.len()).collect();
    nodes.sort_by_key(|&i| groups[i]);
    let of_group = |members: &[usize]| {
        let inside = graph.among(members);
        let classes: Vec<usize> = members.iter().map(|&i| classes[i]).collect();
        let totals = inside.totals(&classes, probabilities.len());
        let products = totals.iter().flatten().zip(probabilities.iter().flatten());
        inside.squared_norm() - 2.0 * products.map(|(total, p)| total * p).sum::<f64>()
    };
    nodes.chunk_by(|&i, &j| groups[i] == groups[j]).map(of_group).sum()
}

/// Nodes that differ only in their factors.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Alike {
    group: usize,
    /// Their block in the estimate.
    block: usize,
    /// Their class in the truth.
    class: usize,
}

/// The sum of some nodes' factors, and of their squares.
#[derive(Default)]
struct FactorSums {
    sum: f64,
    squares: f64,
}

impl Estimate for Barycentre {
    fn entries(&self) -> Entries<'_> {
        match self.shape() {
            Shape::Edges(graph) => graph.entries(),
            _ => self.modelled_weights(),
        }
    }

    fn error_beyond_zeros(
        &self,
        groups: &[usize],
        classes: &[usize],
        probabilities: &[Vec<f64>],
    ) -> f64 {
        match self.shape() {
            Shape::Edges(graph) => return graph.error_beyond_zeros(groups, classes, probabilities),
            Shape::LowRank(graph) => {
                return low_rank_error_beyond_zeros(graph, groups, classes, probabilities);
            }
            _ => {}
        }
        let weights = self.blocks().weights();
        let mut cells: BTreeMap<Alike, FactorSums> = BTreeMap::new();
        let mut total = 0.0;
        for (i, &block) in self.blocks().labels().iter().enumerate() {
            let factor = self.factor(i);
            let class = classes[i];
            let sums = cells.entry(Alike { group: groups[i], block, class }).or_default();
            sums.sum += factor;
            sums.squares += factor * factor;
            // The sums below count each node's pair with itself, which is taken out here.
            let diagonal = factor * factor * weights[block][block];
            total -= diagonal * (diagonal - 2.0 * probabilities[class][class]);
        }
        let cells: Vec<_> = cells.into_iter().collect();
        for (from, left) in &cells {
            for (to, right) in cells.iter().filter(|(to, _)| to.group == from.group) {
                let w = weights[from.block][to.block];
                let p = probabilities[from.class][to.class];
                total += w * (w * left.squares * right.squares - 2.0 * p * left.sum * right.sum);
            }
        }
        total
    }
}

impl Truth {
    /// The errors of a barycentre on this model's nodes, exactly and with no n x n array.
    ///
    /// # Panics
    /// Unless it has this model's number of nodes.
    pub fn errors_of(&self, estimate: &Barycentre) -> Errors {
        let labels = estimate.blocks().labels();
        match estimate.shape() {
            Shape::Blocks if self.listed.is_none() => {
                self.errors(labels, estimate.blocks().weights())
            }
            _ => {
                self.errors_through(estimate, &(0..labels.len() as u32).collect::<Vec<_>>(), labels)
            }
        }
    }

    /// The errors when node i is row `positions[i]` of `estimate`, and in block `labels[i]`.
    pub(crate) fn errors_through(
        &self,
        estimate: &dyn Estimate,
        positions: &[u32],
        labels: &[usize],
    ) -> Errors {
        let nodes = labels.len();
        let mut groups = vec![0; nodes];
        let mut classes = vec![0; nodes];
        let mut members = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
        for (node, &position) in positions.iter().enumerate() {
            groups[position as usize] = labels[node];
            classes[position as usize] = self.classes[node];
            members[labels[node]].push(node);
        }
        let beyond_zeros =
            |groups: &[usize]| estimate.error_beyond_zeros(groups, &classes, &self.probabilities);
        let mut all = self.squared_norm(0..nodes) + beyond_zeros(&vec![0; nodes]);
        let mut within: f64 = members.into_iter().map(|block| self.squared_norm(block)).sum();
        if let Some(listed) = &self.listed {
            let entry = estimate.entries();
            for &(i, j, p) in &listed.entries {
                let term =
                    2.0 * p * (p - 2.0 * entry(positions[i] as usize, positions[j] as usize));
                all += term;
                within += if labels[i] == labels[j] { term } else { 0.0 };
            }
        }
        self.errors_from_sums(all.max(0.0), (within + beyond_zeros(&groups)).max(0.0), labels)
    }
}
