//! The barycentre of an aligned sample.

use faer::Mat;

use crate::estimators::{isospectral, soules, soules_on_blocks, weighted_soules};
use crate::partition::Partition;
use crate::{
    AlignedSample, BlockGraph, Error, Estimator, Graph, Options, SoulesBasis, Warning,
    spectral_distance,
};

/// Moving more than this share of the edge weight between blocks earns a warning.
const FAR: f64 = 0.25;

/// The spectral barycentre of `sample`.
///
/// Use [`AlignedSample`] to try several estimators on one clustering, or to see the mean
/// eigenvalues and the evidence for M.
///
/// # Errors
/// As [`AlignedSample::new`].
pub fn fit(sample: &[Graph], options: &Options) -> Result<Fit, Error> {
    AlignedSample::new(sample, options)?.estimate(options.estimator)
}

/// A barycentre, and how far to trust it.
#[derive(Clone, Debug)]
pub struct Fit {
    barycentre: BlockGraph,
    /// One labelling for each graph, or one for all.
    labels: Vec<Vec<usize>>,
    basis: Option<SoulesBasis>,
    estimator: Estimator,
    spectral_error: f64,
    warnings: Vec<Warning>,
}

impl Fit {
    /// The result. Its nodes are the sample's own if [`AlignedSample::keeps_nodes`], and are
    /// otherwise anonymous and sorted by block.
    pub fn barycentre(&self) -> &BlockGraph {
        &self.barycentre
    }

    /// The block of each node of one graph of the sample.
    ///
    /// # Panics
    /// If each graph has its own blocks, and the sample has no such graph.
    pub fn labels_of(&self, graph: usize) -> &[usize] {
        &self.labels[if self.labels.len() == 1 { 0 } else { graph }]
    }

    /// The basis of [`Estimator::Soules`], over the aligned positions of the nodes.
    pub fn soules_basis(&self) -> Option<&SoulesBasis> {
        self.basis.as_ref()
    }

    /// The estimator that gave the result, which after a fall-back is not the one asked for.
    pub fn estimator(&self) -> Estimator {
        self.estimator
    }

    /// The distance from the result's M lowest eigenvalues to the sample's mean ones.
    pub fn spectral_error(&self) -> f64 {
        self.spectral_error
    }

    /// What the reader should know, from the alignment and from the estimator.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl AlignedSample<'_> {
    /// The barycentre by one estimator, on this clustering. For the paper's estimator with nothing
    /// added, align with [`Estimator::Soules`] in the options, which turns refinement off.
    ///
    /// # Errors
    /// If the weights are too extreme for the arithmetic.
    pub fn estimate(&self, mut estimator: Estimator) -> Result<Fit, Error> {
        let eigenvalues = self.mean_eigenvalues();
        let mut warnings = self.warnings.clone();
        let (mut labels, mut basis) = (self.partitions.clone(), None);

        let (sizes, weights) = if estimator == Estimator::Soules && self.has_one_size() {
            let mean = self.ordered();
            let (found, weights) = soules(&mean, eigenvalues)?;
            let sizes = basis.insert(found).leaf_sizes();
            let leaves = Partition::contiguous(&sizes).labels;
            for (partition, (_, positions)) in labels.iter_mut().zip(&mean.parts) {
                partition.labels = positions.iter().map(|&at| leaves[at as usize]).collect();
            }
            (sizes, weights)
        } else {
            let summary = self.block_means();
            let blocks = summary.blocks();
            let weights = match estimator {
                Estimator::Soules => soules_on_blocks(&summary, eigenvalues)?,
                Estimator::WeightedSoules => weighted_soules(&summary, eigenvalues)?,
                Estimator::BlockMean => Mat::from_fn(blocks, blocks, |a, b| summary.density(a, b)),
                Estimator::Isospectral => isospectral(&summary, eigenvalues).or_else(|reason| {
                    warnings.push(Warning::FellBack { reason });
                    estimator = Estimator::WeightedSoules;
                    weighted_soules(&summary, eigenvalues)
                })?,
            };
            let moved = summary.share_moved_by(&weights);
            if moved > FAR {
                warnings.push(Warning::FarFromBlockMeans { moved });
            }
            (summary.sizes, weights)
        };

        let nodes =
            if self.keeps_nodes() { labels[0].clone() } else { Partition::contiguous(&sizes) };
        let barycentre = BlockGraph::from_lower(nodes, &weights);
        let spectral_error =
            spectral_distance(&barycentre.lowest_eigenvalues(eigenvalues.len())?, eigenvalues);
        let is_exact = matches!(estimator, Estimator::WeightedSoules | Estimator::Isospectral);
        if is_exact && spectral_error > 1e-8 {
            warnings.push(Warning::Inexact { error: spectral_error });
        }
        let labels = labels.into_iter().map(|partition| partition.labels).collect();
        Ok(Fit { barycentre, labels, basis, estimator, spectral_error, warnings })
    }
}
