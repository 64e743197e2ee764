//! Lists of pairs of nodes, and the one on which the parts of a mixture are compared.
//!
//! A sparse graph has too many pairs to visit them all. Sums over them are then taken on a random sample,
//! in which a pair that was picked with the probability π stands for 1 / π pairs (Horvitz and Thompson, 1952).

use std::ops::Range;

use barycentre_eigen::watch;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::plan::{can_weigh_every_pair, pair_count};
use crate::{Barycentre, BlockGraph, Error, Graph, Shape};

/// About the most pairs that are scored. So many resolve a difference of 1e-5 in relative error.
const MOST_PAIRS: f64 = 1_000_000.0;

/// A sample has about this many pairs with no edge for each edge. The noise that sampling adds is then
/// a quarter of the variance that the edges have anyway.
const EMPTY_PAIRS_FOR_AN_EDGE: f64 = 4.0;

/// About so many pairs are held at once for every part, which keeps them in the cache.
const PAIRS_IN_A_RUN: usize = 1_024;

/// Distinct pairs of nodes, in the order of their later node and then of their earlier one.
pub(super) struct Pairs {
    /// Where each later node's pairs start, and where the last one's end.
    starts: Vec<usize>,
    earlier: Vec<u32>,
}

impl Pairs {
    /// Every pair of the ascending `members`, among so many `nodes`.
    pub(super) fn among(members: &[usize], nodes: usize) -> Self {
        let pairs =
            (0..members.len()).flat_map(|k| members[..k].iter().map(move |&i| (i, members[k])));
        Self::from_sorted(pairs, nodes)
    }

    /// The `pairs` `(i, j)` of so many `nodes`, with `i < j`, in any order and perhaps repeated.
    pub(super) fn new(pairs: impl Iterator<Item = (usize, usize)>, nodes: usize) -> Self {
        let mut later_first: Vec<[u32; 2]> = pairs.map(|(i, j)| [j as u32, i as u32]).collect();
        later_first.par_sort_unstable();
        later_first.dedup();
        Self::from_sorted(later_first.into_iter().map(|[j, i]| (i as usize, j as usize)), nodes)
    }

    /// As [`new`](Self::new), for distinct `pairs` that are already in order.
    fn from_sorted(pairs: impl Iterator<Item = (usize, usize)>, nodes: usize) -> Self {
        let mut starts = Vec::with_capacity(nodes + 1);
        let mut earlier = Vec::new();
        for (i, j) in pairs {
            starts.resize(j + 1, earlier.len());
            earlier.push(i as u32);
        }
        starts.resize(nodes + 1, earlier.len());
        Self { starts, earlier }
    }

    /// The earlier nodes that make a pair with `node`, ascending.
    pub(super) fn earlier_nodes(&self, node: usize) -> &[u32] {
        &self.earlier[self.places(&(node..node + 1))]
    }

    /// Where the pairs of some later `nodes` are in the list.
    pub(super) fn places(&self, nodes: &Range<usize>) -> Range<usize> {
        self.starts[nodes.start]..self.starts[nodes.end]
    }

    /// Each pair `(i, j)`, with `i < j`, in order.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.starts.len() - 1)
            .flat_map(|j| self.earlier_nodes(j).iter().map(move |&i| (i as usize, j)))
    }

    /// Each pair's weight in `graph`.
    pub(super) fn weights_in(&self, graph: &Graph) -> Vec<f64> {
        let mut weights = vec![0.0; self.earlier.len()];
        graph.edges().for_each(|(i, j, weight)| {
            let earlier = self.earlier_nodes(j);
            // If j makes a pair with every earlier node, there is no need to search.
            let found = if earlier.len() == j { Ok(i) } else { earlier.binary_search(&(i as u32)) };
            if let Ok(offset) = found {
                weights[self.starts[j] + offset] = weight;
            }
        });
        weights
    }

    /// What `work` makes of each run of later nodes, in order. The runs do not depend on the threads.
    pub(super) fn map_runs<T: Send>(&self, work: impl Fn(&Range<usize>) -> T + Sync) -> Vec<T> {
        let nodes = self.starts.len() - 1;
        let mut runs = Vec::new();
        let mut first = 0;
        while first < nodes {
            let enough = self.starts[first] + PAIRS_IN_A_RUN;
            let end = self.starts.partition_point(|&start| start < enough).min(nodes);
            runs.push(first..end);
            first = end;
        }
        runs.par_iter().inspect(|_| watch::tick()).map(&work).collect()
    }
}

/// The pairs on which parts are compared.
pub(super) struct ScoredPairs {
    pub(super) pairs: Pairs,
    /// Each pair's weight in the mean graph.
    pub(super) mean: Vec<f64>,
    /// The root of the number of pairs that each stands for. With both of its factors scaled by this, a
    /// product is weighted as it should be.
    pub(super) scales: Vec<f64>,
}

impl ScoredPairs {
    /// All the pairs of `mean` if they are few, and otherwise a sample with a fixed seed.
    ///
    /// Edges are all picked alike. Other pairs are picked in proportion to the product of their nodes'
    /// numbers of neighbours, as that is where the parts are large, and differ.
    pub(super) fn new(mean: &Graph) -> Result<Self, Error> {
        let nodes = mean.node_count();
        let edges = mean.edge_count() as f64;
        if can_weigh_every_pair(nodes, edges) && pair_count(nodes) <= MOST_PAIRS {
            let pairs = Pairs::among(&(0..nodes).collect::<Vec<_>>(), nodes);
            let mean = pairs.weights_in(mean);
            return Ok(Self { pairs, scales: vec![1.0; mean.len()], mean });
        }
        let edge_chance = (MOST_PAIRS / ((1.0 + EMPTY_PAIRS_FOR_AN_EDGE) * edges)).min(1.0);
        let empty_chances = chances_by_degree(mean, EMPTY_PAIRS_FOR_AN_EDGE * edge_chance * edges)?;

        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let drawn = empty_chances.draw(&mut rng)?;
        let drawn = Pairs::new(drawn.edges().map(|(i, j, _)| (i, j)), nodes);
        let empty = drawn.iter().zip(drawn.weights_in(mean)).filter(|&(_, weight)| weight == 0.0);
        let joined =
            mean.edges().filter(|_| rng.random::<f64>() < edge_chance).map(|(i, j, _)| (i, j));
        let pairs = Pairs::new(empty.map(|(pair, _)| pair).chain(joined), nodes);

        let mean = pairs.weights_in(mean);
        let scale = |((i, j), &weight): ((usize, usize), &f64)| {
            let chance =
                if weight > 0.0 { edge_chance } else { empty_chances.modelled(i, j).min(1.0) };
            chance.sqrt().recip()
        };
        let scales = pairs.iter().zip(&mean).map(scale).collect();
        Ok(Self { pairs, mean, scales })
    }
}

/// The chances that pick about so many pairs `in_all`, in proportion to the product of their nodes' numbers
/// of neighbours in `graph`. The mean number is added to each, so that no pair stands for very many.
fn chances_by_degree(graph: &Graph, in_all: f64) -> Result<Barycentre, Error> {
    let nodes = graph.node_count();
    let mean = 2.0 * graph.edge_count() as f64 / nodes as f64;
    let factors =
        graph.neighbour_counts().iter().map(|count| (count + mean) / (2.0 * mean)).collect();
    let one_block = BlockGraph::new(vec![0; nodes], vec![vec![in_all / pair_count(nodes)]])?;
    Barycentre::new(one_block, Shape::Factors(factors), Some(1.0))
}
