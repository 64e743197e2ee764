//! Belief propagation against exact enumeration, and against a literal dense version.

use faer::Mat;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::doubt::Doubt;
use super::{Beliefs, BlockModel, Observed};
use crate::Graph;
use crate::blocks::partition::Partition;

const BLOCKS: usize = 3;
const SHARES: [f64; BLOCKS] = [0.2, 0.3, 0.5];

/// Some graphs on the same nodes, and a model for them.
struct Case {
    /// The number of graphs that join each pair.
    counts: Vec<Vec<usize>>,
    graphs: usize,
    probabilities: Mat<f64>,
    start: Partition,
}

impl Case {
    /// No edges yet, and unequal probabilities of about this `scale`.
    fn new(nodes: usize, graphs: usize, scale: f64) -> Self {
        let entry = |a: usize, b: usize| {
            scale * if a == b { 0.9 - 0.1 * a as f64 } else { 0.1 + 0.05 * (a + b) as f64 }
        };
        Self {
            counts: vec![vec![0; nodes]; nodes],
            graphs,
            probabilities: Mat::from_fn(BLOCKS, BLOCKS, entry),
            start: Partition { labels: (0..nodes).map(|i| i % BLOCKS).collect(), blocks: BLOCKS },
        }
    }

    /// Graphs that are drawn from the model, on the starting blocks.
    fn drawn(nodes: usize, graphs: usize, scale: f64, rng: &mut ChaCha8Rng) -> Self {
        let mut case = Self::new(nodes, graphs, scale);
        for (i, j) in case.pairs() {
            let chance = case.probabilities[(i % BLOCKS, j % BLOCKS)];
            case.join(i, j, (0..graphs).filter(|_| rng.random_bool(chance)).count());
        }
        case
    }

    fn join(&mut self, i: usize, j: usize, count: usize) {
        self.counts[i][j] = count;
        self.counts[j][i] = count;
    }

    fn pairs(&self) -> Vec<(usize, usize)> {
        (0..self.counts.len()).flat_map(|j| (0..j).map(move |i| (i, j))).collect()
    }

    /// The likelihood of the pair i, j, if its nodes are in blocks a and b.
    fn likelihood(&self, i: usize, j: usize, a: usize, b: usize) -> f64 {
        let p = self.probabilities[(a, b)];
        p.powi(self.counts[i][j] as i32) * (1.0 - p).powi((self.graphs - self.counts[i][j]) as i32)
    }

    fn model(&self) -> BlockModel {
        BlockModel::known(self.probabilities.clone(), SHARES.to_vec())
    }

    /// The beliefs after many rounds, if just these nodes are `in_doubt`.
    fn propagated(&self, in_doubt: &[usize]) -> Beliefs {
        let edge = |(i, j): (usize, usize)| (i, j, self.counts[i][j] as f64 / self.graphs as f64);
        let mean =
            Graph::from_weighted_edges(self.counts.len(), self.pairs().into_iter().map(edge));
        let observed = Observed { mean: &mean.unwrap(), graphs: self.graphs, start: &self.start };
        let doubt = Doubt {
            nodes: in_doubt.to_vec(),
            of_each_node: vec![0.0; self.counts.len()],
            has_more: false,
            messages_allowed: usize::MAX,
        };
        let mut beliefs = Beliefs::new(&observed, doubt);
        for _ in 0..400 {
            beliefs.sweep(&self.model());
        }
        beliefs
    }

    /// Every way to put the nodes `in_doubt` into blocks, with its joint probability with the graphs.
    fn enumerated(&self, in_doubt: &[usize]) -> Vec<(Vec<usize>, f64)> {
        let pairs = self.pairs();
        let assignment = |number: usize| {
            let mut labels = self.start.labels.clone();
            for (digit, &node) in in_doubt.iter().enumerate() {
                labels[node] = number / BLOCKS.pow(digit as u32) % BLOCKS;
            }
            let prior: f64 = labels.iter().map(|&a| SHARES[a]).product();
            let edges = pairs.iter().map(|&(i, j)| self.likelihood(i, j, labels[i], labels[j]));
            let joint = prior * edges.product::<f64>();
            (labels, joint)
        };
        (0..BLOCKS.pow(in_doubt.len() as u32)).map(assignment).collect()
    }

    /// Compares the chances, the pairs' means, the expected edges and the likelihood with exact sums.
    fn assert_exact(&self, in_doubt: &[usize]) {
        let all = self.enumerated(in_doubt);
        let total: f64 = all.iter().map(|(_, joint)| joint).sum();
        let mean = |value: &dyn Fn(&[usize]) -> f64| {
            all.iter().map(|(labels, joint)| joint * value(labels)).sum::<f64>() / total
        };
        let mut beliefs = self.propagated(in_doubt);
        for (node, chances) in beliefs.in_doubt() {
            (0..BLOCKS).for_each(|a| assert_near(chances[a], mean(&|z| f64::from(z[node] == a))));
        }
        let linked = beliefs.linked_pairs(&self.model());
        assert!(!linked.is_empty());
        for pair in linked {
            assert_near(
                pair.probability / mean(&|z| self.probabilities[(z[pair.first], z[pair.second])]),
                1.0,
            );
        }
        assert_near(beliefs.log_likelihood(&self.model()), total.ln());
        let expected = beliefs.sweep(&self.model()).counts.edges;
        for (a, b) in [(0, 0), (0, 2), (2, 1)] {
            let edges = |z: &[usize]| {
                let ends = |i: usize, j: usize| usize::from(z[i] == a && z[j] == b);
                let each = self
                    .pairs()
                    .into_iter()
                    .map(|(i, j)| self.counts[i][j] * (ends(i, j) + ends(j, i)));
                each.sum::<usize>() as f64
            };
            assert_near(expected[(a, b)], mean(&edges));
        }
    }

    /// Each node's chances, by the formulas as they are written, with a message for every ordered pair.
    /// A pair that is not `linked` sends the belief itself.
    fn literal(&self, is_linked: impl Fn(usize, usize) -> bool) -> Vec<Vec<f64>> {
        let nodes = self.counts.len();
        let start =
            |i: usize| (0..BLOCKS).map(|a| 0.1 / 3.0 + 0.9 * f64::from(a == i % BLOCKS)).collect();
        let mut sent: Vec<Vec<Vec<f64>>> = (0..nodes).map(|i| vec![start(i); nodes]).collect();
        let normalised = |weights: Vec<f64>| {
            let total: f64 = weights.iter().sum();
            weights.into_iter().map(|weight| weight / total).collect::<Vec<_>>()
        };
        for i in (0..nodes).cycle().take(400 * nodes) {
            let heard = |j: usize, a: usize| match j == i {
                true => 1.0,
                false => (0..BLOCKS).map(|b| self.likelihood(i, j, a, b) * sent[j][i][b]).sum(),
            };
            let weight = |a: usize| SHARES[a] * (0..nodes).map(|j| heard(j, a)).product::<f64>();
            let belief = normalised((0..BLOCKS).map(weight).collect());
            let message = |j: usize| match j != i && is_linked(i, j) {
                true => normalised((0..BLOCKS).map(|a| belief[a] / heard(j, a)).collect()),
                false => belief.clone(),
            };
            sent[i] = (0..nodes).map(message).collect();
        }
        (0..nodes).map(|i| sent[i][i].clone()).collect()
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 2e-5, "{found} is not {expected}");
}

/// Probabilities this small make the missing edges say nothing, so that the graph of factors is the tree.
#[test]
fn it_is_exact_on_trees() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for graphs in [1, 1, 2, 3] {
        let mut case = Case::new(8, graphs, 1e-7);
        for node in 1..8 {
            case.join(rng.random_range(0..node), node, rng.random_range(1..=graphs));
        }
        case.assert_exact(&(0..8).collect::<Vec<_>>());
    }
}

/// Two joined nodes in doubt are a tree too, however dense the settled nodes around them are.
#[test]
fn it_is_exact_among_settled_nodes() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for graphs in [1, 3] {
        let mut case = Case::drawn(10, graphs, 0.5, &mut rng);
        case.join(2, 7, 1);
        case.assert_exact(&[2, 7]);
    }
}

#[test]
fn it_has_the_fixed_point_of_a_literal_version() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    // The last two are so dense that every pair is linked.
    for (nodes, graphs, scale, is_dense) in
        [(45, 1, 0.45, false), (36, 2, 0.3, false), (18, 1, 1.1, true), (15, 4, 0.5, true)]
    {
        let case = Case::drawn(nodes, graphs, scale, &mut rng);
        let beliefs = case.propagated(&(0..nodes).collect::<Vec<_>>());
        assert_eq!(beliefs.message_count() == nodes * (nodes - 1), is_dense);
        let literal = case.literal(|i, j| is_dense || case.counts[i][j] > 0);
        assert!(literal.iter().flatten().any(|chance| (0.02..0.98).contains(chance)));
        for (node, chances) in beliefs.in_doubt() {
            (0..BLOCKS).for_each(|a| assert_near(chances[a], literal[node][a]));
        }
    }
}
