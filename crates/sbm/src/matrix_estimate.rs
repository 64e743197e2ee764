//! An estimate of P that is no barycentre, and its score.

use barycentre_core::{AlignedSample, BlockGraph, Graph, lowest_eigenvalues, spectral_distance};

use crate::listed::Listed;
use crate::low_rank::LowRank;
use crate::pair_sums::Estimate;
use crate::{Error, Errors, Truth, signed};

/// A baseline's estimate, or any symmetric matrix.
pub struct MatrixEstimate(pub(crate) Form);

pub(crate) enum Form {
    /// On the graphs' own nodes.
    Listed(Listed),
    /// On the nodes as they lie once sorted by block, as is the next.
    Mean(Graph),
    LowRank(LowRank),
    OnTrueBlocks(BlockGraph),
}

/// How a baseline did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BaselineScore {
    /// The mean over the graphs, each through its own alignment; `None` if there is no truth.
    pub errors: Option<Errors>,
    /// The distance from the estimate's M lowest eigenvalues to the sample's mean ones.
    pub spectral_error: f64,
}

impl MatrixEstimate {
    /// The matrix on the graphs' own nodes that has these entries `(i, j, value)`, of any sign.
    ///
    /// # Errors
    /// Unless each is finite and given once, with `i < j < nodes`.
    pub fn from_entries(nodes: usize, entries: Vec<(usize, usize, f64)>) -> Result<Self, Error> {
        Ok(Self(Form::Listed(Listed::new(nodes, entries)?)))
    }

    /// Its score, with no n x n array. `truths` are those of the first graphs of `aligned`, whose
    /// blocks are the ones that [`Errors`] speaks of.
    ///
    /// # Errors
    /// If the eigensolver fails.
    ///
    /// # Panics
    /// Unless the truths have its number of nodes.
    pub fn score(&self, aligned: &AlignedSample, truths: &[Truth]) -> Result<BaselineScore, Error> {
        let (target, sorted) = (aligned.mean_eigenvalues(), positions(aligned));
        let through = |estimate: &dyn Estimate, positions: &[Vec<u32>]| {
            let each = truths.iter().zip(positions.iter().cycle()).enumerate();
            each.map(|(t, (truth, at))| truth.errors_through(estimate, at, aligned.labels_of(t)))
                .collect()
        };
        let (errors, spectrum): (Vec<Errors>, _) = match &self.0 {
            Form::Listed(matrix) => (
                through(matrix, &[(0..matrix.nodes as u32).collect()]),
                matrix.lowest_eigenvalues(target.len())?,
            ),
            Form::Mean(mean) => (through(mean, &sorted), lowest_eigenvalues(mean, target.len())?),
            Form::LowRank(matrix) => {
                (through(matrix, &sorted), signed::lowest_eigenvalues(matrix, target.len())?)
            }
            Form::OnTrueBlocks(blocks) => (
                truths.iter().map(|truth| truth.errors(truth.labels(), blocks.weights())).collect(),
                blocks.lowest_eigenvalues(target.len())?,
            ),
        };
        Ok(BaselineScore {
            errors: (!errors.is_empty()).then(|| Errors::mean(&errors)),
            spectral_error: spectral_distance(&spectrum, target),
        })
    }
}

/// Where the nodes lie once they are sorted by block: for each graph, or once for all.
pub(crate) fn positions(aligned: &AlignedSample) -> Vec<Vec<u32>> {
    aligned.ordered_graphs().map(|(_, positions)| positions).collect()
}
