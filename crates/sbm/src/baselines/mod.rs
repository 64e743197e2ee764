//! Estimates of P that are not barycentres, to measure barycentres against.

mod eigenvectors;
mod informed;
mod oracle;

use barycentre_core::{AlignedSample, Estimator, Graph, Options};

use crate::low_rank::LowRank;
use crate::matrix_estimate::Matrix;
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
    /// The posterior mean that starts from the true blocks, and is told the true probabilities.
    Informed,
}

impl Baseline {
    /// Every baseline.
    pub const ALL: &[Self] =
        &[Self::LowRank, Self::SampleMean, Self::Oracle, Self::AlignedEigenvectors, Self::Informed];

    /// The name used in configs and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::LowRank => "low-rank",
            Self::SampleMean => "sample-mean",
            Self::Oracle => "oracle",
            Self::AlignedEigenvectors => "aligned-eigenvectors",
            Self::Informed => "informed",
        }
    }

    /// Whether it is told the true blocks, and so needs a model that has them, but no clustering.
    pub fn is_told_the_blocks(self) -> bool {
        matches!(self, Self::Oracle | Self::Informed)
    }

    /// A number that rises whenever a release gives other results for this baseline, on a sample
    /// that is aligned by these `options`. See [`Options::algorithm`].
    pub fn algorithm(self, options: &Options) -> u32 {
        /// The oracle does not cluster. Stored rows have numbers up to 3, from when it counted that.
        const ORACLE: u32 = 4;
        /// This rises with any change to core's belief propagation.
        const INFORMED: u32 = 1;
        match self {
            Self::Oracle => ORACLE,
            Self::Informed => INFORMED,
            _ => options.with_estimator(Estimator::BlockMean).algorithm(),
        }
    }

    /// Estimates P from `sample`, as aligned in `aligned`, and scores the estimate with no
    /// n x n array. `truths` has one entry for each graph, or none if the model has no P.
    ///
    /// # Errors
    /// If the graphs differ in size, the true blocks are needed and missing, or the eigensolver fails.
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
        self.check_sizes(sample, truths)?;
        let rank = aligned.mean_eigenvalues().len();
        let matrix = match self {
            Self::Oracle | Self::Informed => return self.estimate_unaligned(sample, rank, truths),
            Self::SampleMean => Matrix::Graph(aligned_mean(aligned)?),
            Self::LowRank => Matrix::LowRank(LowRank::truncating(&aligned_mean(aligned)?, rank)?),
            Self::AlignedEigenvectors => {
                let positions: Vec<Vec<u32>> =
                    aligned.ordered_graphs().map(|(_, places)| places).collect();
                let graphs = sample.iter().zip(positions.iter().map(|places| &places[..]).cycle());
                Matrix::LowRank(eigenvectors::averaged(graphs, rank)?)
            }
        };
        Ok(MatrixEstimate::on_sorted_nodes(matrix, aligned))
    }

    /// The estimate for graphs whose nodes correspond, with no clustering, so that a graph may be
    /// empty. `rank` is M. The graphs of one that is told the blocks need not correspond.
    ///
    /// # Errors
    /// As [`score`](Self::score).
    pub fn estimate_unaligned(
        self,
        sample: &[Graph],
        rank: usize,
        truths: &[Truth],
    ) -> Result<MatrixEstimate, Error> {
        self.check_sizes(sample, truths)?;
        let nodes = sample.first().map_or(0, Graph::node_count);
        let matrix = match self {
            Self::Oracle => return oracle::true_block_means(sample, truths),
            Self::Informed => return informed::posterior_mean(sample, truths),
            Self::SampleMean => Matrix::Graph(Graph::mean(sample)?),
            Self::LowRank => Matrix::LowRank(LowRank::truncating(&Graph::mean(sample)?, rank)?),
            Self::AlignedEigenvectors => {
                let in_order: Vec<u32> = (0..nodes as u32).collect();
                let graphs = sample.iter().map(|graph| (graph, &in_order[..]));
                Matrix::LowRank(eigenvectors::averaged(graphs, rank)?)
            }
        };
        Ok(MatrixEstimate::on_own_nodes(matrix, nodes))
    }

    /// Checks that the graphs have one size, unless it is told the blocks, and that any truths have theirs.
    fn check_sizes(self, sample: &[Graph], truths: &[Truth]) -> Result<(), Error> {
        let sizes: Vec<usize> = sample.iter().map(Graph::node_count).collect();
        let has_one_size = self.is_told_the_blocks() || sizes.iter().all(|&size| size == sizes[0]);
        let truths_fit =
            truths.is_empty() || truths.iter().map(|truth| truth.labels().len()).eq(sizes);
        if sample.is_empty() || !has_one_size || !truths_fit {
            return Err(Error::Invalid(
                "baselines need graphs of one size, each with a truth".into(),
            ));
        }
        Ok(())
    }
}

/// The mean of the graphs, each sorted by its own blocks.
fn aligned_mean(aligned: &AlignedSample) -> Result<Graph, Error> {
    let sorted = |(graph, places): (&Graph, Vec<u32>)| {
        let moved =
            graph.edges().map(|(i, j, weight)| (places[i] as usize, places[j] as usize, weight));
        Graph::from_weighted_edges(graph.node_count(), moved)
    };
    Ok(Graph::mean(&aligned.ordered_graphs().map(sorted).collect::<Result<Vec<_>, _>>()?)?)
}
