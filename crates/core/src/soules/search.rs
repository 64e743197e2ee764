//! Algorithm 1 of the paper: the greedy descent of the Soules tree.
//!
//! Every cut of an interval is scored from running sums. An interval's best cut does not depend
//! on when it is taken, so one pass over the edges scores a whole level of the tree.

use std::collections::HashMap;
use std::ops::Range;

use super::ordered::{Ordered, OrderedGraphs};
use super::{SoulesBasis, Split};
use crate::{Error, Graph};

/// The first `count` vectors of the Soules basis that starts from `first` and greedily maximises
/// (psi' A psi)^2, for the graph's adjacency matrix A with its nodes in their present order.
///
/// Cuts fall strictly inside an interval, and ties go to the lowest index. A `count` of n gives
/// the complete basis.
///
/// # Errors
/// Unless `first` has a positive entry for each node, and `count` is from 1 to n.
pub fn best_soules_basis(graph: &Graph, first: &[f64], count: usize) -> Result<SoulesBasis, Error> {
    let nodes = graph.node_count();
    if first.len() != nodes {
        return Err(Error::Invalid(format!("the first Soules vector needs {nodes} entries")));
    }
    if !(1..=nodes).contains(&count) {
        return Err(Error::BlockCount { blocks: count, nodes });
    }
    let parts = vec![(graph, (0..nodes as u32).collect())];
    greedy_splits(&OrderedGraphs { parts, first: first.to_vec() }, count)
}

/// An interval's best split.
#[derive(Clone, Copy)]
struct Candidate {
    split: Split,
    score: f64,
}

/// Of two scores that only rounding separates, the earlier stands.
fn beats(later: f64, earlier: f64) -> bool {
    later > earlier * (1.0 + 1e-12)
}

impl Candidate {
    fn or_better(self, later: Self) -> Self {
        if beats(later.score, self.score) { later } else { self }
    }

    /// The two parts, unless they are single indices.
    fn parts(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let Split { start, cut, end } = self.split;
        [start..cut, cut..end].into_iter().filter(|part| part.len() > 1)
    }
}

/// The search, for `count` from 1 to the number of rows.
pub(crate) fn greedy_splits(matrix: &impl Ordered, count: usize) -> Result<SoulesBasis, Error> {
    let mut leaves: Vec<Range<usize>> = std::iter::once(0..matrix.first().len()).collect();
    let mut next_level = leaves.clone();
    let mut scored: HashMap<Range<usize>, Candidate> = HashMap::new();
    let mut splits = Vec::new();
    while splits.len() + 1 < count {
        let unscored = || leaves.iter().filter(|&leaf| !scored.contains_key(leaf));
        if unscored().next().is_some() {
            let needs_pass = !unscored().all(|leaf| matrix.knows(leaf));
            let due: Vec<_> =
                next_level.extract_if(.., |next| needs_pass || matrix.knows(next)).collect();
            let sums = matrix.side_sums(&due);
            for interval in due {
                let best = best_cut(matrix, &sums, interval.clone());
                next_level.extend(best.parts());
                scored.insert(interval, best);
            }
        }
        let Some(best) = leaves.iter().map(|leaf| scored[leaf]).reduce(Candidate::or_better) else {
            break;
        };
        let place = leaves.partition_point(|leaf| leaf.start < best.split.start);
        leaves.splice(place..=place, best.parts());
        splits.push(best.split);
    }
    SoulesBasis::new(matrix.first(), splits)
}

fn best_cut(matrix: &impl Ordered, sums: &[[f64; 2]], interval: Range<usize>) -> Candidate {
    let (x, Range { start, end }) = (matrix.first(), interval);
    // What index i adds to x'Ax and to x'x when it joins the indices before it.
    let joining = |i: usize| (x[i] * (2.0 * sums[i][0] + x[i] * matrix.diagonal(i)), x[i] * x[i]);
    let (whole, mass) = (start..end).map(joining).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));

    let (mut left, mut left_mass, mut across) = (0.0, 0.0, 0.0);
    let (mut best_cut, mut best_score) = (start + 1, 0.0);
    for cut in start + 1..end {
        let (i, (weight, square)) = (cut - 1, joining(cut - 1));
        left += weight;
        left_mass += square;
        across += x[i] * (sums[i][1] - sums[i][0]);
        let (right, odds) = (whole - left - 2.0 * across, (mass - left_mass) / left_mass);
        let score = ((left * odds + right / odds - 2.0 * across) / mass).powi(2);
        if beats(score, best_score) {
            (best_cut, best_score) = (cut, score);
        }
    }
    Candidate { split: Split { start, cut: best_cut, end }, score: best_score }
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::blocks::partition::Partition;
    use crate::soules::OrderedBlocks;

    /// The paper's block-recovery lemma. It needs P with its diagonal: without, a cut inside a
    /// block scores p^2 and can beat the boundary of a small, faint block.
    #[test]
    fn the_leaves_of_the_population_mean_are_its_blocks() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let blocks = rng.random_range(2..7);
            let sizes: Vec<usize> = (0..blocks).map(|_| rng.random_range(3..40)).collect();
            let within: Vec<f64> = (0..blocks).map(|_| rng.random_range(0.2..0.9)).collect();
            let between = rng.random_range(0.0..0.15);
            let labels = Partition::contiguous(&sizes).labels;
            let matrix = Mat::from_fn(labels.len(), labels.len(), |i, j| {
                if labels[i] == labels[j] { within[labels[i]] } else { between }
            });
            let first = vec![1.0; labels.len()];
            let basis = greedy_splits(&OrderedBlocks { matrix: &matrix, first: &first }, blocks);
            let basis = basis.unwrap();
            assert_eq!(basis.leaf_sizes(), sizes);

            let projector = basis.synthesise(&vec![1.0; blocks]);
            let expected = Mat::from_fn(blocks, blocks, |a, b| f64::from(a == b) / sizes[a] as f64);
            assert!((projector - expected).norm_max() < 1e-14);
        }
    }
}
