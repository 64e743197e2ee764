//! A mixture of parts as one graph, in the smallest shape that holds it.

use super::block_part::BlockPart;
use super::folds::Folds;
use super::parts::Part;
use super::plan::{can_weigh_every_pair, pair_count};
use super::scored_pairs::Pairs;
use crate::blocks::partition::Partition;
use crate::graph::WEIGHTS;
use crate::support::ties::ROUNDING;
use crate::{Barycentre, BlockGraph, Error, Graph, LowRank};

/// A block model in a mixture.
struct Term<'a> {
    part: &'a BlockPart,
    share: f64,
}

/// The mixture of the parts of `folds` with these `shares`. `own_blocks` are the sample's.
///
/// The block models add up to a matrix of low rank. Pairs are listed beside it where that is not the whole
/// weight: the edges of the plain mean, pairs that a block model had to clip, and all the pairs of a rank.
pub(super) fn mix(
    folds: &Folds,
    shares: &[f64],
    own_blocks: Partition,
) -> Result<Barycentre, Error> {
    let Folds { whole, mean, unit, .. } = folds;
    let nodes = mean.node_count();
    let used: Vec<(Part, f64)> = whole.with_shares(shares).collect();
    let terms: Vec<Term> = used
        .iter()
        .filter_map(|&(part, share)| Some(Term { part: whole.block_part(part)?, share }))
        .collect();
    if let ([(Part::Blocks(_), _)], [Term { part, .. }]) = (&used[..], &terms[..])
        && part.partition == own_blocks
    {
        return Ok(BlockGraph::from_lower(own_blocks, &(&part.weights * *unit)).into());
    }

    let pairs = pairs_to_list(mean, &used, &terms);
    let weights = weights_on(&pairs, folds, shares);
    let is_every_pair = weights.len() as f64 == pair_count(nodes);
    let listed = pairs.iter().zip(weights).map(|((i, j), weight)| (i, j, weight));
    if terms.is_empty() || is_every_pair {
        return Ok(Barycentre::from_edges(Graph::from_weighted_edges(nodes, listed)?, own_blocks));
    }
    let graph = LowRank::new(nodes, loadings(&terms), mixing(&terms, *unit), listed.collect())?;
    Ok(Barycentre::from_low_rank(graph, own_blocks))
}

/// The pairs that get a weight of their own in a mixture of the `used` parts of `mean`, of which `terms` are
/// the block models.
fn pairs_to_list(mean: &Graph, used: &[(Part, f64)], terms: &[Term]) -> Pairs {
    let nodes = mean.node_count();
    // A dense or a small graph is simplest as a list of all its weights.
    if !terms.is_empty() && can_weigh_every_pair(nodes, mean.edge_count() as f64) {
        return Pairs::among(&(0..nodes).collect::<Vec<_>>(), nodes);
    }
    // A rank is clipped pair by pair, but vanishes on isolated nodes.
    if used.iter().any(|(part, _)| matches!(part, Part::Rank(_) | Part::ScaledRank(_))) {
        let linked: Vec<usize> = (0..nodes).filter(|&i| mean.degrees()[i] > 0.0).collect();
        return Pairs::among(&linked, nodes);
    }
    let has_plain_mean = used.iter().any(|&(part, _)| part == Part::Mean);
    let edges = mean.edges().filter(|_| has_plain_mean).map(|(i, j, _)| (i, j));
    Pairs::new(edges.chain(terms.iter().flat_map(|term| term.part.pairs_above(1.0))), nodes)
}

/// The mixture's weight on each of the `pairs`, in the data's own unit.
fn weights_on(pairs: &Pairs, folds: &Folds, shares: &[f64]) -> Vec<f64> {
    let mean = pairs.weights_in(&folds.mean);
    let mut weights = pairs
        .map_runs(|run| folds.whole.mixed(pairs, run, &mean[pairs.places(run)], shares))
        .concat();
    for (weight, observed) in weights.iter_mut().zip(mean) {
        // A rank leaves rounding where it is 0, which would join components and give an isolated node
        // edges. A pair that the sample joins is judged by its own weight.
        let is_real = *weight > ROUNDING * if observed > 0.0 { observed } else { 1.0 };
        *weight = if is_real { (weight.min(1.0) * folds.unit).max(*WEIGHTS.start()) } else { 0.0 };
    }
    weights
}

/// The matrix U of the `terms`, which have a column for each of their blocks, one after the other.
fn loadings(terms: &[Term]) -> Vec<(usize, usize, f64)> {
    let mut loadings = Vec::new();
    let mut first_column = 0;
    for Term { part, .. } in terms {
        let nodes = part.partition.labels.iter().zip(&part.factors).enumerate();
        let entries = nodes.map(|(node, (block, &factor))| (node, first_column + block, factor));
        loadings.extend(entries.filter(|&(.., factor)| factor > 0.0));
        first_column += part.partition.blocks;
    }
    loadings
}

/// The matrix W of the `terms`: their own along the diagonal, each times its share and the `unit`.
fn mixing(terms: &[Term], unit: f64) -> Vec<Vec<f64>> {
    let rank = terms.iter().map(|term| term.part.partition.blocks).sum();
    let mut mixing = Vec::with_capacity(rank);
    for Term { part, share } in terms {
        let first_column = mixing.len();
        for weights in part.weights.col_iter() {
            let mut row = vec![0.0; first_column];
            row.extend(weights.iter().map(|weight| (weight * share * unit).min(*WEIGHTS.end())));
            row.resize(rank, 0.0);
            mixing.push(row);
        }
    }
    mixing
}
