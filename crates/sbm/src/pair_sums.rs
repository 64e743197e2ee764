//! Exact errors of estimates that are not constant on blocks.

use std::collections::BTreeMap;

use barycentre_core::{Barycentre, Graph, Shape};

use crate::listed::Listed;
use crate::{Errors, Truth};

/// An entry off the diagonal, by its row and column.
pub(crate) type Entries<'a> = Box<dyn Fn(usize, usize) -> f64 + 'a>;

/// A loop-free matrix E.
pub(crate) trait Estimate {
    /// The sum of E_ij^2 - 2 E_ij P_ij over the pairs of rows that share a `group`.
    /// `classes` gives each row's row of `probabilities`.
    fn excess(&self, groups: &[usize], classes: &[usize], probabilities: &[Vec<f64>]) -> f64;

    fn entries(&self) -> Entries<'_>;
}

fn excess_of(
    entries: impl Iterator<Item = (usize, usize, f64)>,
    [groups, classes]: [&[usize]; 2],
    probabilities: &[Vec<f64>],
) -> f64 {
    let inside = entries.filter(|&(i, j, _)| groups[i] == groups[j]);
    inside.map(|(i, j, w)| 2.0 * w * (w - 2.0 * probabilities[classes[i]][classes[j]])).sum()
}

impl Estimate for Graph {
    fn excess(&self, groups: &[usize], classes: &[usize], probabilities: &[Vec<f64>]) -> f64 {
        excess_of(self.edges(), [groups, classes], probabilities)
    }

    fn entries(&self) -> Entries<'_> {
        let listed = Listed::of(self);
        Box::new(move |i, j| listed.entry(i, j))
    }
}

impl Estimate for Listed {
    fn excess(&self, groups: &[usize], classes: &[usize], probabilities: &[Vec<f64>]) -> f64 {
        excess_of(self.entries.iter().copied(), [groups, classes], probabilities)
    }

    fn entries(&self) -> Entries<'_> {
        Box::new(|i, j| self.entry(i, j))
    }
}

impl Estimate for Barycentre {
    fn entries(&self) -> Entries<'_> {
        match self.shape() {
            Shape::Edges(graph) => graph.entries(),
            _ => Box::new(|i, j| self.modelled(i, j)),
        }
    }

    fn excess(&self, groups: &[usize], classes: &[usize], probabilities: &[Vec<f64>]) -> f64 {
        if let Shape::Edges(graph) = self.shape() {
            return graph.excess(groups, classes, probabilities);
        }
        let (labels, weights) = (self.blocks().labels(), self.blocks().weights());
        // The sums of the factors and of their squares, over nodes that are otherwise alike.
        let (mut cells, mut total) = (BTreeMap::new(), 0.0);
        for (i, ((&a, &c), &group)) in labels.iter().zip(classes).zip(groups).enumerate() {
            let (factor, sums) = (self.factor(i), cells.entry((group, a, c)).or_insert([0.0; 2]));
            *sums = [sums[0] + factor, sums[1] + factor * factor];
            let diagonal = factor * factor * weights[a][a];
            total -= diagonal * (diagonal - 2.0 * probabilities[c][c]);
        }
        let cells: Vec<_> = cells.into_iter().collect();
        for ((group, a, c), left) in &cells {
            for ((_, b, d), right) in cells.iter().filter(|cell| cell.0.0 == *group) {
                let (w, p) = (weights[*a][*b], probabilities[*c][*d]);
                total += w * (w * left[1] * right[1] - 2.0 * p * left[0] * right[0]);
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
        let (mut groups, mut classes) = (vec![0; nodes], vec![0; nodes]);
        let mut members = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
        for (node, &position) in positions.iter().enumerate() {
            groups[position as usize] = labels[node];
            classes[position as usize] = self.classes[node];
            members[labels[node]].push(node);
        }
        let excess = |groups: &[usize]| estimate.excess(groups, &classes, &self.probabilities);
        let mut all = self.squared_norm(0..nodes) + excess(&vec![0; nodes]);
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
        self.errors_from_sums(all.max(0.0), (within + excess(&groups)).max(0.0), labels)
    }
}
