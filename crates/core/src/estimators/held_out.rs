//! A check that needs no model: fit part of the sample again, and see how well that predicts the rest.
//!
//! Several graphs whose nodes correspond give up a quarter of their number. Otherwise each graph gives up a
//! tenth of its pairs of nodes (Li, Levina and Zhu, 2020). The blocks are found anew, so that any noise
//! which they have fitted counts against them. The eigenvalues that are aimed at stay the whole sample's.

use std::collections::HashMap;

use super::SharedWork;
use crate::graph::fold_of_pair;
use crate::support::parallel::try_map;
use crate::trust::Unchecked;
use crate::{AlignedSample, Barycentre, Error, Estimator, Fit, Graph, Shape};

/// One graph in so many is held out.
const GRAPHS_IN_A_GROUP: usize = 4;

/// The pairs of nodes are dealt into so many folds.
const FOLDS_OF_PAIRS: usize = 10;

/// Folds are held out in turn until they have had about so many edges. A gain is then known to a tenth of
/// what is attainable.
const ENOUGH_EDGES: usize = 500;

/// But the fits to them may together have only so many nodes, since each takes about as long as the first.
const NODES_IN_ALL_FITS: usize = 2_000;

/// With fewer edges than this, a fold is likely to have none.
const FEWEST_EDGES: usize = 2 * FOLDS_OF_PAIRS;

/// A few heavy pairs can give one fold far more than its share of a prediction's weight. They lie among the
/// heaviest nodes, and every pair of so many can be visited in a moment.
const HEAVY_NODES: usize = 1_500;

/// Sums over the held-out pairs, which tell how a prediction X does against their weights A.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    /// |A|², which is the squared error of predicting zeros.
    error_of_zeros: f64,
    /// 2 ⟨X, A⟩ − |X|², by which X has less.
    saving: f64,
    /// The variance of that saving, if edges are independent and rare.
    variance: f64,
    /// The number of whole graphs that were held out.
    pub(super) graphs: usize,
}

impl Score {
    /// The share of the squared error of zeros that the prediction saves. In a large graph the saving is partly
    /// estimated, and could come out a little above the whole.
    pub(super) fn gain(self) -> f64 {
        let gain = self.saving / self.error_of_zeros;
        if gain > 1.0 { 1.0 } else { gain }
    }

    /// The standard error of the [`gain`](Self::gain).
    pub(super) fn standard_error(self) -> f64 {
        self.variance.sqrt() / self.error_of_zeros
    }

    /// The score of a `prediction`, times `scale`, on some held-out `edges`. It has this `squared_norm` on
    /// all the pairs that were held out with them, before it is scaled.
    fn new(prediction: &Barycentre, scale: f64, squared_norm: f64, edges: &Graph) -> Self {
        let products = products_on_edges(prediction, edges);
        // An edge counts in both its orders, and twice over in the square of a difference.
        let terms = || products.iter().map(|product| 4.0 * scale * product);
        Self {
            error_of_zeros: edges.squared_norm(),
            saving: terms().sum::<f64>() - scale * scale * squared_norm,
            variance: terms().map(|term| term * term).sum(),
            graphs: 0,
        }
    }

    /// The score of two sets of held-out data together.
    fn and(self, other: Self) -> Self {
        Self {
            error_of_zeros: self.error_of_zeros + other.error_of_zeros,
            saving: self.saving + other.saving,
            variance: self.variance + other.variance,
            graphs: self.graphs + other.graphs,
        }
    }
}

/// Scores the estimator of `fit` on data that are held out of `aligned`, which must aim at the same
/// eigenvalues as that fit did.
pub(super) fn score(aligned: &AlignedSample, fit: &Fit) -> Result<Score, Unchecked> {
    let estimator = fit.estimator();
    let score = if aligned.keeps_nodes() && aligned.sample.len() > 1 {
        hold_out_graphs(aligned, estimator)
    } else {
        check_pairs_can_be_predicted(aligned, estimator)?;
        hold_out_pairs(aligned, estimator)
    };
    // A fit fails if what is left of some graph has no edges.
    let is_usable = |score: &Score| score.gain().is_finite() && score.standard_error().is_finite();
    score.ok().filter(is_usable).ok_or(Unchecked::TooFewEdges)
}

/// Refuses a sample, or an `estimator`, for which held-out pairs would tell nothing.
fn check_pairs_can_be_predicted(
    aligned: &AlignedSample,
    estimator: Estimator,
) -> Result<(), Unchecked> {
    let of_leaves = aligned.sample.iter().filter(|graph| graph.is_mostly_leaves()).count();
    if estimator == Estimator::Reweighted {
        Err(Unchecked::OwnEdges)
    } else if 2 * of_leaves > aligned.sample.len() {
        Err(Unchecked::MostlyLeaves)
    } else if aligned.edge_count() < FEWEST_EDGES {
        Err(Unchecked::TooFewEdges)
    } else {
        Ok(())
    }
}

/// Holds out evenly spaced graphs, and predicts them from the others.
fn hold_out_graphs(aligned: &AlignedSample, estimator: Estimator) -> Result<Score, Error> {
    let (held_out, kept): (Vec<usize>, Vec<usize>) =
        (0..aligned.sample.len()).partition(|graph| graph % GRAPHS_IN_A_GROUP == 1);
    let training = aligned.subset(&kept)?.clustered_again(aligned.options())?.aiming_as(aligned);
    let fit = training.estimate_as_aimed(estimator, &mut SharedWork::default())?;

    // The saving is linear in the data, so the graphs' mean stands for them all.
    let held_out: Vec<&Graph> = held_out.iter().map(|&graph| aligned.sample[graph]).collect();
    let graphs = held_out.len();
    let score =
        Score::new(fit.graph(), 1.0, fit.graph().squared_norm(), &Graph::mean_of(&held_out));
    let error_of_zeros =
        held_out.iter().map(|graph| graph.squared_norm()).sum::<f64>() / graphs as f64;
    Ok(Score { error_of_zeros, graphs, ..score })
}

/// Holds out some folds of the pairs of nodes in turn, and predicts each from the others.
fn hold_out_pairs(aligned: &AlignedSample, estimator: Estimator) -> Result<Score, Error> {
    let nodes: usize = aligned.sample.iter().map(|graph| graph.node_count()).sum();
    let wanted = (ENOUGH_EDGES * FOLDS_OF_PAIRS).div_ceil(aligned.edge_count());
    let folds: Vec<usize> =
        (0..wanted.min(NODES_IN_ALL_FITS / nodes).clamp(1, FOLDS_OF_PAIRS)).collect();
    let scores = try_map(&folds, |&fold| hold_out_fold(aligned, estimator, fold))?;
    Ok(scores.into_iter().fold(Score::default(), Score::and))
}

/// Predicts one `fold` of every graph's pairs, from a fit in which they have no edges.
fn hold_out_fold(
    aligned: &AlignedSample,
    estimator: Estimator,
    fold: usize,
) -> Result<Score, Error> {
    // With the nodes in this order, the folds are not those by which a shrunk mean weighs its parts.
    let is_held_out = |i: usize, j: usize| fold_of_pair(j, i, FOLDS_OF_PAIRS) == fold;
    // A graph so small that it would lose all its edges is fitted whole, and is not scored.
    let split = |graph: &&Graph| {
        let kept = graph.filtered(|i, j| !is_held_out(i, j));
        if kept.edge_count() > 0 { kept } else { Graph::clone(graph) }
    };
    let kept: Vec<Graph> = aligned.sample.iter().map(split).collect();
    let training = AlignedSample::new(&kept, aligned.options())?.aiming_as(aligned);
    let fit = training.estimate_as_aimed(estimator, &mut SharedWork::default())?;

    // The fit has seen only this share of the weight.
    let seen = 1.0 - (FOLDS_OF_PAIRS as f64).recip();
    let mut total = Score::default();
    for (index, (graph, kept)) in aligned.sample.iter().zip(&kept).enumerate() {
        let edges = graph.filtered(is_held_out);
        if edges.edge_count() < graph.edge_count() {
            let prediction = fit.laid_over(index, kept)?;
            let squared_norm = squared_norm_on_fold(&prediction, is_held_out);
            total = total.and(Score::new(&prediction, seen.recip(), squared_norm, &edges));
        }
    }
    Ok(total)
}

/// The squared norm of a `prediction` on the pairs of one fold. The pairs of its heaviest nodes are added up, and
/// so are pairs with weights of their own, as those can tell whether a pair was held out. The rest is taken to
/// be spread evenly over the folds.
fn squared_norm_on_fold(prediction: &Barycentre, is_in_fold: impl Fn(usize, usize) -> bool) -> f64 {
    let heavy = match prediction.shape() {
        Shape::Edges(_) => Vec::new(),
        _ => heaviest_nodes(&prediction.degrees()),
    };
    let predicted = prediction.modelled_weights();
    let among_heavy = (heavy.iter().enumerate())
        .flat_map(|(place, &j)| heavy[..place].iter().map(move |&i| (i, j)))
        .map(|(i, j)| (i, j, predicted(i, j)));
    let is_heavy = |node: usize| heavy.binary_search(&node).is_ok();
    let also_listed = prediction.listed_pairs().filter(|&(i, j, _)| !(is_heavy(i) && is_heavy(j)));

    let mut visited = 0.0;
    let mut visited_in_fold = 0.0;
    for (i, j, weight) in among_heavy.chain(also_listed) {
        visited += 2.0 * weight * weight;
        visited_in_fold += if is_in_fold(i, j) { 2.0 * weight * weight } else { 0.0 };
    }
    visited_in_fold + (prediction.squared_norm() - visited).max(0.0) / FOLDS_OF_PAIRS as f64
}

/// The [`HEAVY_NODES`] nodes that have the highest of these `degrees`, in the order of their numbers.
fn heaviest_nodes(degrees: &[f64]) -> Vec<usize> {
    let mut nodes: Vec<usize> = (0..degrees.len()).collect();
    nodes.sort_by(|&i, &j| degrees[j].total_cmp(&degrees[i]));
    nodes.truncate(HEAVY_NODES);
    nodes.sort_unstable();
    nodes
}

/// The product of each of the `edges`' weights and that of its `prediction`. Zeros may be left out.
fn products_on_edges(prediction: &Barycentre, edges: &Graph) -> Vec<f64> {
    if let Shape::Edges(predicted) = prediction.shape() {
        let weights: HashMap<_, _> = edges.edges().map(|(i, j, weight)| ((i, j), weight)).collect();
        let on_edges =
            predicted.edges().filter_map(|(i, j, own)| Some(own * weights.get(&(i, j))?));
        return on_edges.collect();
    }
    let predicted = prediction.modelled_weights();
    edges.edges().map(|(i, j, weight)| weight * predicted(i, j)).collect()
}
