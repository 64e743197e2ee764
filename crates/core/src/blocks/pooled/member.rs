//! One graph under the pooled model: each node's chance of each block.

use barycentre_eigen::watch;
use faer::Mat;

use super::model::{Model, Tally, Terms};
use crate::Graph;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::graph::Neighbours;
use crate::support::ties::{argmax, exceeds};
use crate::support::vectors::add_scaled;

/// Chances below this are taken as none, which makes a sure node cost one block and not M.
const NEGLIGIBLE: f64 = 1e-9;

/// Up to this many blocks and nodes, every exchange of two blocks is tried as a start. Larger
/// graphs know their own blocks well enough to be matched.
const EXCHANGES: (usize, usize) = (5, 300);

pub(super) struct Member {
    neighbours: Neighbours,
    /// Each node's degree over the mean, or 1 if degrees are even.
    exposures: Vec<f64>,
    /// A column for each node.
    chances: Mat<f64>,
    tally: Tally,
}

impl Member {
    pub(super) fn new(graph: &Graph, partition: &Partition, unit: f64, even: bool) -> Self {
        let mean = graph.total_degree() / graph.node_count() as f64;
        let exposure = |degree: &f64| if even { 1.0 } else { degree / mean };
        let (neighbours, labels) = (Neighbours::of(graph), &partition.labels);
        let exposures: Vec<f64> = graph.degrees().iter().map(exposure).collect();
        let chances =
            Mat::from_fn(partition.blocks, labels.len(), |a, i| f64::from(labels[i] == a));
        let tally = count(&neighbours, &exposures, &chances, unit);
        Self { neighbours, exposures, chances, tally }
    }

    pub(super) fn tally(&self) -> &Tally {
        &self.tally
    }

    pub(super) fn partition(&self) -> Partition {
        let labels = self.chances.col_iter().map(|node| argmax(node.iter().copied())).collect();
        Partition { labels, blocks: self.chances.nrows() }
    }

    /// The blocks of `graph`, which has this one's edges and may weigh them otherwise.
    pub(super) fn summary(&self, graph: &Graph) -> BlockSummary {
        let ones = vec![1.0; graph.node_count()];
        let weighed = graph.is_weighted().then(|| Neighbours::of(graph));
        let Tally { sizes, pairs, totals, .. } =
            count(weighed.as_ref().unwrap_or(&self.neighbours), &ones, &self.chances, 1.0);
        BlockSummary::expected(sizes, pairs, totals)
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        self.tally.entropy > 0.01 * self.exposures.len() as f64
    }

    /// Updates every node, and returns the share of them that moved.
    pub(super) fn sweep(&mut self, model: &Model) -> f64 {
        let moved = self.update_nodes(model, &model.terms(&self.tally));
        self.recount();
        moved
    }

    fn recount(&mut self) {
        self.tally = count(&self.neighbours, &self.exposures, &self.chances, self.tally.unit);
    }

    /// One node after the other: all at once, they would swing between the blocks.
    fn update_nodes(&mut self, model: &Model, Terms { edge, pair }: &Terms) -> f64 {
        watch::tick();
        let blocks = self.chances.nrows();
        let (mut masses, mut links, mut scores) =
            (vec![0.0; blocks], vec![0.0; blocks], vec![0.0; blocks]);
        for (i, &exposure) in self.exposures.iter().enumerate() {
            add_scaled(&mut masses, exposure, self.chances.col_as_slice(i));
        }
        let mut moved = 0.0;
        for (i, &exposure) in self.exposures.iter().enumerate() {
            add_scaled(&mut masses, -exposure, self.chances.col_as_slice(i));
            gather(&self.neighbours, &self.chances, i, &mut links);
            scores.copy_from_slice(&model.log_shares);
            for b in 0..blocks {
                add_scaled(&mut scores, links[b], edge.col_as_slice(b));
                add_scaled(&mut scores, -exposure * masses[b], pair.col_as_slice(b));
            }
            let top = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let floor = top + NEGLIGIBLE.ln();
            scores.iter_mut().for_each(|s| *s = if *s < floor { 0.0 } else { (*s - top).exp() });
            let total: f64 = scores.iter().sum();
            for (chance, score) in self.chances.col_as_slice_mut(i).iter_mut().zip(&scores) {
                moved += (std::mem::replace(chance, score / total) - score / total).abs() / 2.0;
            }
            add_scaled(&mut masses, exposure, self.chances.col_as_slice(i));
        }
        moved / self.exposures.len() as f64
    }

    /// Starts again from no knowledge, and from exchanged blocks, in case its own clusters were
    /// wrong or wrongly matched. Says whether one of those ended better.
    pub(super) fn try_other_starts(&mut self, model: &Model) -> bool {
        let (blocks, nodes) = self.chances.shape();
        if !self.is_in_doubt() || blocks > EXCHANGES.0 || nodes > EXCHANGES.1 {
            return false;
        }
        let own = self.chances.clone();
        let exchanged = |(a, b): (usize, usize)| {
            let other = |c: usize| if c == a || c == b { a + b - c } else { c };
            Mat::from_fn(blocks, nodes, |c, i| own[(other(c), i)])
        };
        let blank = Mat::from_fn(blocks, nodes, |a, _| model.log_shares[a].exp());
        let pairs = (0..blocks).flat_map(|a| (0..a).map(move |b| (a, b)));
        let (terms, before) = (model.terms(&self.tally), model.bound(&self.tally));
        let (mut best, mut highest) = (own.clone(), before);
        for start in pairs.map(exchanged).chain([blank]) {
            self.chances = start;
            for _ in 0..12 {
                if self.update_nodes(model, &terms) < 1e-3 {
                    break;
                }
            }
            self.recount();
            let bound = model.bound(&self.tally);
            if exceeds(bound, highest, 1.0) {
                (best, highest) = (self.chances.clone(), bound);
            }
        }
        self.chances = best;
        self.recount();
        highest > before + 0.1
    }
}

/// Node `i`'s expected weight to each block.
fn gather(neighbours: &Neighbours, chances: &Mat<f64>, i: usize, links: &mut [f64]) {
    links.fill(0.0);
    neighbours.for_each(i, |j, weight| add_scaled(links, weight, chances.col_as_slice(j)));
}

fn count(neighbours: &Neighbours, exposures: &[f64], chances: &Mat<f64>, unit: f64) -> Tally {
    let blocks = chances.nrows();
    let (mut sizes, mut masses, mut links) =
        (vec![0.0; blocks], vec![0.0; blocks], vec![0.0; blocks]);
    let (mut totals, mut loops) = (Mat::zeros(blocks, blocks), Mat::zeros(blocks, blocks));
    let mut entropy = 0.0;
    for (i, &exposure) in exposures.iter().enumerate() {
        let own = chances.col_as_slice(i);
        add_scaled(&mut sizes, 1.0, own);
        add_scaled(&mut masses, exposure, own);
        gather(neighbours, chances, i, &mut links);
        for (a, &chance) in own.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
            add_scaled(totals.col_as_slice_mut(a), chance, &links);
            add_scaled(loops.col_as_slice_mut(a), chance * exposure * exposure, own);
            entropy -= chance * chance.ln();
        }
    }
    let symmetric = |entry: &dyn Fn(usize, usize) -> f64| {
        Mat::from_fn(blocks, blocks, |a, b| entry(a.max(b), a.min(b)).max(0.0))
    };
    Tally {
        sizes,
        pairs: symmetric(&|a, b| masses[a] * masses[b] - loops[(a, b)]),
        totals: symmetric(&|a, b| totals[(a, b)]),
        entropy,
        unit,
    }
}
