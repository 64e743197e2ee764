//! Estimates of P that are not barycentres, to measure barycentres against.

mod eigenvectors;
mod oracle;

use barycentre_core::{AlignedSample, Graph};

use crate::low_rank::LowRank;
use crate::matrix_estimate::{Form, positions};
use crate::{BaselineScore, Error, MatrixEstimate, Truth};

/// An estimate of P that makes no attempt at the mean spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Baseline {
    /// The M highest eigenpairs of the aligned mean adjacency matrix.
    LowRank,
    /// The aligned mean adjacency matrix.
    SampleMean,
    /// Block means on the true blocks.
    Oracle,
    /// The mean of the graphs' M highest eigenpairs, once rotated onto a common frame.
    AlignedEigenvectors,
}

impl Baseline {
    /// Every baseline.
    pub const ALL: &[Self] =
        &[Self::LowRank, Self::SampleMean, Self::Oracle, Self::AlignedEigenvectors];

    /// The name used in configs and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::LowRank => "low-rank",
            Self::SampleMean => "sample-mean",
            Self::Oracle => "oracle",
            Self::AlignedEigenvectors => "aligned-eigenvectors",
        }
    }

    /// Estimates P from `sample`, as aligned in `aligned`, and scores the estimate with no
    /// n x n array. `truths` has one entry for each graph, or none if the model has no P.
    ///
    /// # Errors
    /// If the graphs differ in size, the oracle has no truth, or the eigensolver fails.
    pub fn score(
        self,
        sample: &[Graph],
        aligned: &AlignedSample,
        truths: &[Truth],
    ) -> Result<BaselineScore, Error> {
        self.estimate(sample, aligned, truths)?.score(aligned, truths)
    }

    /// The estimate that [`score`](Self::score) scores.
    ///
    /// # Errors
    /// As [`score`](Self::score).
    pub fn estimate(
        self,
        sample: &[Graph],
        aligned: &AlignedSample,
        truths: &[Truth],
    ) -> Result<MatrixEstimate, Error> {
        let nodes = sample.first().map_or(0, Graph::node_count);
        let mut sizes =
            sample.iter().map(Graph::node_count).chain(truths.iter().map(|t| t.classes.len()));
        if sizes.any(|size| size != nodes) || ![0, sample.len()].contains(&truths.len()) {
            return Err(Error::Invalid(
                "baselines need graphs of one size, each with a truth".into(),
            ));
        }
        let rank = aligned.mean_eigenvalues().len();
        Ok(MatrixEstimate(match self {
            Self::LowRank => Form::LowRank(LowRank::of(&aligned_mean(aligned)?, rank)?),
            Self::AlignedEigenvectors => {
                let positions = positions(aligned);
                let graphs = sample.iter().zip(positions.iter().map(|at| &at[..]).cycle());
                Form::LowRank(eigenvectors::averaged(graphs, rank)?)
            }
            Self::SampleMean => Form::Mean(aligned_mean(aligned)?),
            Self::Oracle => Form::OnTrueBlocks(oracle::true_block_means(sample, truths)?),
        }))
    }
}

/// The mean of the graphs, each sorted by its own blocks.
fn aligned_mean(aligned: &AlignedSample) -> Result<Graph, Error> {
    let sorted = |(graph, at): (&Graph, Vec<u32>)| {
        let moved = graph.edges().map(|(i, j, weight)| (at[i] as usize, at[j] as usize, weight));
        Graph::from_weighted_edges(graph.node_count(), moved)
    };
    Ok(Graph::mean(&aligned.ordered_graphs().map(sorted).collect::<Result<Vec<_>, _>>()?)?)
}
