//! Fits the matrix f_i f_j W_ab, with a zero diagonal, to given degrees and block totals.
//!
//! If nodes had loops, each factor f_i would be proportional to its node's degree. They have none, so
//! the factors are found by a fixed-point iteration, one block at a time.

use faer::Mat;

use super::FactorModel;
use crate::BlockGraph;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;

/// The iteration has converged when every degree is right to this relative error.
const DEGREE_TOLERANCE: f64 = 1e-11;

/// A block gets about this many updates of single nodes, so a large block gets fewer rounds.
const UPDATE_BUDGET: usize = 100_000_000;

/// The bounds on the number of rounds that the budget gives.
const MIN_ROUNDS: usize = 100;
const MAX_ROUNDS: usize = 20_000;

/// If [`off_diagonal_mass`] falls below this, one node has taken nearly the whole of its block, and
/// the iteration is diverging.
const MIN_OFF_DIAGONAL_MASS: f64 = 1e-6;

/// The model in which the nodes have these `degrees`, and the total weight between each two blocks
/// is that of `summary`. There is none if one node has more weight inside its block than the others can take.
pub(super) fn fit_uncapped(
    summary: &BlockSummary,
    degrees: &[f64],
    partition: &Partition,
) -> Option<FactorModel> {
    let mut factors = vec![0.0; degrees.len()];
    let mut off_diagonal = Vec::new();
    for (a, members) in partition.members().iter().enumerate() {
        let block_degrees: Vec<f64> = members.iter().map(|&node| degrees[node]).collect();
        let shares = factor_shares(&block_degrees, summary.totals[(a, a)])?;
        for (&node, share) in members.iter().zip(&shares) {
            factors[node] = share * members.len() as f64;
        }
        off_diagonal.push(off_diagonal_mass(&shares));
    }
    let weights = Mat::from_fn(partition.blocks, partition.blocks, |a, b| {
        // The sum of f_i f_j over the pairs of distinct nodes from block a to block b.
        let with_loops = summary.sizes[a] as f64 * summary.sizes[b] as f64;
        let pairs = if a == b { with_loops * off_diagonal[a] } else { with_loops };
        if pairs > 0.0 { summary.totals[(a, b)] / pairs } else { 0.0 }
    });
    let blocks = BlockGraph::from_lower(partition.clone(), &weights);
    Some(FactorModel { blocks, factors, ceiling: None })
}

/// The sum of s_i s_j over i != j, for `shares` s that add up to 1.
fn off_diagonal_mass(shares: &[f64]) -> f64 {
    1.0 - shares.iter().map(|share| share * share).sum::<f64>()
}

/// The factors of one block, scaled to add up to 1, or `None` if the iteration does not converge.
///
/// `inside` is the part of the block's volume that stays inside it, and `outside` is the rest. A
/// node has no edge to itself, so with the share s it has the degree
/// s (outside + inside (1 - s) / (1 - sum of s^2)). That is solved for the `degrees`.
fn factor_shares(degrees: &[f64], inside: f64) -> Option<Vec<f64>> {
    let volume: f64 = degrees.iter().sum();
    if volume == 0.0 {
        return Some(degrees.to_vec());
    }
    let outside = (volume - inside).max(0.0);
    let mut shares: Vec<f64> = degrees.iter().map(|degree| degree / volume).collect();
    if inside == 0.0 {
        return Some(shares);
    }
    for _ in 0..(UPDATE_BUDGET / degrees.len()).clamp(MIN_ROUNDS, MAX_ROUNDS) {
        let off_diagonal = off_diagonal_mass(&shares);
        if off_diagonal < MIN_OFF_DIAGONAL_MASS {
            break;
        }
        let mut worst_error: f64 = 0.0;
        for (share, degree) in shares.iter_mut().zip(degrees).filter(|(_, degree)| **degree > 0.0) {
            let ratio = degree / (*share * (outside + inside * (1.0 - *share) / off_diagonal));
            worst_error = worst_error.max((ratio - 1.0).abs());
            // The root halves the step. With whole steps, a block of two nodes would oscillate.
            *share *= ratio.sqrt();
        }
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        if worst_error < DEGREE_TOLERANCE {
            return Some(shares);
        }
    }
    None
}
