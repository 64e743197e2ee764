//! The graph f_i f_j W_ab that has the mean spectrum and each node's mean degree.
//!
//! [`isospectral`] gives the total weight between blocks, and the factors f then spread it to fit
//! the degrees. The missing diagonal shifts the eigenvalues a little, so the aim is corrected by
//! the miss, in rounds. Two hubs can get a weight above 1 from graphs of zeros and ones; the
//! result is then moved below that, and has edges in the place of factors.

use faer::Mat;

use super::isospectral;
use super::projection::{Freedom, below_ceiling};
use super::shrunk_mean::DENSE_NODES;
use crate::barycentre::Factored;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::support::ties::exceeds;
use crate::trust::ceiling;
use crate::{
    AlignedSample, Barycentre, BlockGraph, Error, Estimator, Fit, Graph, Shape, Warning,
    spectral_distance,
};

const MAX_ROUNDS: usize = 60;

/// Rounds without a closer result, after which the closest stands.
const PATIENCE: usize = 4;

const HUB: &str = "one node has more weight inside its block than all the others can take";

const STALLED: &str = "no factors were found that give both the degrees and these eigenvalues, as \
                       when a block is little more than a star; this is the closest that keeps the \
                       degrees. Try fewer blocks";

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    let fit = in_factors(aligned)?;
    let (graph, nodes) = (fit.graph(), fit.graph().node_count());
    let is_impossible = graph.largest_weight() > ceiling(&aligned.sample) * (1.0 + 1e-9);
    let has_factors = matches!(graph.shape(), Shape::Factors(_));
    if !(is_impossible && has_factors && aligned.keeps_nodes() && nodes <= DENSE_NODES) {
        return Ok(fit);
    }
    let start = Graph::from_weighted_edges(nodes, graph.edges().filter(|edge| edge.2 >= 1e-100))?;
    let Some(capped) = below_ceiling(aligned, &start, Freedom::PROPORTIONAL) else {
        return Ok(fit);
    };
    let capped =
        Barycentre::of_edges(capped, aligned.result_partition()).drawing_like(&aligned.sample);
    let mut capped = Fit::new(aligned, Estimator::DegreeCorrected, capped)?;
    capped.uncapped = Some(graph.clone());
    capped.meant_exact(aligned, STALLED)
}

pub(super) fn in_factors(aligned: &AlignedSample) -> Result<Fit, Error> {
    match closest(aligned) {
        Ok((graph, totals)) => {
            let moved = aligned.block_means().share_moved_by(&totals.densities());
            let graph = graph.drawing_like(&aligned.sample);
            let fit = Fit::new(aligned, Estimator::DegreeCorrected, graph)?;
            fit.having_moved(moved).meant_exact(aligned, STALLED)
        }
        Err(reason) => Ok(isospectral::estimate(aligned)?
            .standing_in(aligned, Warning::DegreesNotKept { reason })),
    }
}

fn closest(aligned: &AlignedSample) -> Result<(Barycentre, BlockSummary), &'static str> {
    let (wanted, partition) = (aligned.mean_eigenvalues(), aligned.result_partition());
    let degrees = aligned.result_degrees();
    let (mut totals, mut aim) = (aligned.block_means().clone(), wanted.to_vec());
    let (mut best, mut least, mut deadline) = (Err(STALLED), f64::INFINITY, PATIENCE);
    for round in 0..MAX_ROUNDS {
        let next = isospectral::weights(&totals, &aim).and_then(|weights| {
            totals = totals.with_densities(&weights);
            spread(&totals, &degrees, &partition)
        });
        let (blocks, factors) = match next {
            Ok(parts) => parts,
            Err(reason) => return best.map_err(|_| reason),
        };
        let found = Factored::new(&blocks, factors.clone()).lowest_eigenvalues(wanted.len());
        let (Ok(found), Ok(graph)) =
            (found, Barycentre::new(blocks, Shape::Factors(factors), None))
        else {
            break;
        };
        let miss = spectral_distance(&found, wanted);
        if best.is_err() || exceeds(least, miss, 0.0) {
            (best, least, deadline) = (Ok((graph, totals.clone())), miss, round + PATIENCE);
        }
        if miss < 1e-10 || round >= deadline {
            break;
        }
        for ((aim, wanted), found) in aim.iter_mut().zip(wanted).zip(found).skip(1) {
            *aim = (*aim + wanted - found).max(0.0);
        }
        aim.sort_by(f64::total_cmp);
    }
    best
}

/// The weights between blocks, and factors with a mean of 1 in each, that give these totals and
/// these degrees.
pub(super) fn spread(
    summary: &BlockSummary,
    degrees: &[f64],
    partition: &Partition,
) -> Result<(BlockGraph, Vec<f64>), &'static str> {
    let (mut factors, mut distinct) = (vec![0.0; degrees.len()], Vec::new());
    for (a, members) in partition.members().iter().enumerate() {
        let own: Vec<f64> = members.iter().map(|&node| degrees[node]).collect();
        let shares = shares(&own, summary.totals[(a, a)]).ok_or(HUB)?;
        for (&node, share) in members.iter().zip(&shares) {
            factors[node] = share * members.len() as f64;
        }
        distinct.push(1.0 - shares.iter().map(|share| share * share).sum::<f64>());
    }
    let weights = Mat::from_fn(partition.blocks, partition.blocks, |a, b| {
        let pairs = summary.sizes[a] as f64 * summary.sizes[b] as f64;
        let pairs = if a == b { pairs * distinct[a] } else { pairs };
        if pairs > 0.0 { summary.totals[(a, b)] / pairs } else { 0.0 }
    });
    Ok((BlockGraph::from_lower(partition.clone(), &weights), factors))
}

/// One block's factors, adding up to 1. A node with share s has the degree
/// s (outside + inside (1 - s) / (1 - sum of s^2)), as it has no edge to itself.
fn shares(degrees: &[f64], inside: f64) -> Option<Vec<f64>> {
    let volume: f64 = degrees.iter().sum();
    if volume == 0.0 {
        return Some(degrees.to_vec());
    }
    let outside = (volume - inside).max(0.0);
    let mut shares: Vec<f64> = degrees.iter().map(|degree| degree / volume).collect();
    if inside == 0.0 {
        return Some(shares);
    }
    for _ in 0..(100_000_000 / degrees.len()).clamp(100, 20_000) {
        let distinct = 1.0 - shares.iter().map(|share| share * share).sum::<f64>();
        if distinct < 1e-6 {
            break;
        }
        let mut worst: f64 = 0.0;
        for (share, degree) in shares.iter_mut().zip(degrees).filter(|pair| *pair.1 > 0.0) {
            let ratio = degree / (*share * (outside + inside * (1.0 - *share) / distinct));
            worst = worst.max((ratio - 1.0).abs());
            // Half a step, or the shares of a block of two would swing for ever.
            *share *= ratio.sqrt();
        }
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        if worst < 1e-11 {
            return Some(shares);
        }
    }
    None
}
