//! The barycentre of an aligned sample.

use std::borrow::Cow;
use std::sync::Arc;

use faer::Mat;

use super::Mixture;
use crate::blocks::partition::{Partition, starts};
use crate::trust::{Gauge, Noise};
use crate::{
    AlignedSample, Barycentre, BlockGraph, Error, Estimator, Graph, Shape, SoulesBasis, Warning,
    spectral_distance,
};

/// Moving more than this share of the edge weight between blocks earns a warning.
const FAR: f64 = 0.25;

/// The distance from the mean spectrum within which a barycentre counts as exact.
pub(crate) const EXACT: f64 = 1e-8;

/// A barycentre, and what its reader should know.
#[derive(Clone, Debug)]
pub struct Fit {
    graph: Barycentre,
    /// One for each graph, or one for all.
    pub(crate) partitions: Vec<Partition>,
    pub(crate) basis: Option<SoulesBasis>,
    estimator: Estimator,
    keeps_nodes: bool,
    eigenvalues: Vec<f64>,
    spectral_error: f64,
    pub(crate) warnings: Vec<Warning>,
    /// The shrunk mean that it was made from, or judged by.
    pub(super) mixture: Option<Arc<Mixture>>,
    /// What it was before its weights were capped, which is easier to judge.
    pub(super) uncapped: Option<Barycentre>,
    /// Whether it has already been compared with the other barycentres.
    pub(super) is_chosen: bool,
}

impl Fit {
    /// Measures `graph` against the mean spectrum.
    pub(crate) fn new(
        aligned: &AlignedSample,
        estimator: Estimator,
        graph: Barycentre,
    ) -> Result<Self, Error> {
        let eigenvalues = graph.lowest_eigenvalues(aligned.mean_eigenvalues().len())?;
        Ok(Self {
            graph,
            partitions: aligned.partitions.clone(),
            basis: None,
            estimator,
            keeps_nodes: aligned.keeps_nodes(),
            spectral_error: spectral_distance(&eigenvalues, aligned.mean_eigenvalues()),
            eigenvalues,
            warnings: aligned.warnings.clone(),
            mixture: None,
            uncapped: None,
            is_chosen: false,
        })
    }

    /// The fit that has these `weights` between the aligned blocks.
    pub(crate) fn on_blocks(
        aligned: &AlignedSample,
        estimator: Estimator,
        weights: &Mat<f64>,
    ) -> Result<Self, Error> {
        let blocks = BlockGraph::from_lower(aligned.result_partition(), weights);
        let moved = aligned.block_means().share_moved_by(weights);
        Ok(Self::new(aligned, estimator, blocks.into())?.having_moved(moved))
    }

    /// With the unit at which its drawn graphs have as many edges as the sample's.
    pub(crate) fn drawing_like(self, aligned: &AlignedSample) -> Self {
        Self { graph: self.graph.drawing_like(&aligned.sample), ..self }
    }

    /// This fit in the place of another estimator's, for the reason that `warning` gives.
    pub(crate) fn standing_in(mut self, aligned: &AlignedSample, warning: Warning) -> Self {
        self.warnings.insert(aligned.warnings.len(), warning);
        self
    }

    /// The same, for any number of reasons.
    pub(super) fn standing_in_for(self, aligned: &AlignedSample, warnings: Vec<Warning>) -> Self {
        warnings.into_iter().fold(self, |fit, warning| fit.standing_in(aligned, warning))
    }

    /// As what `estimator` has made from `mixture`.
    pub(super) fn of_mixture(self, estimator: Estimator, mixture: &Arc<Mixture>) -> Self {
        Self { estimator, mixture: Some(mixture.clone()), ..self }
    }

    /// What [`Estimator::ShrunkMean`] or [`Estimator::Projected`] mixed: each part in words, with its
    /// share, from the largest down. Other estimators mix nothing.
    pub fn parts(&self) -> &[(String, f64)] {
        let mixes = matches!(self.estimator, Estimator::ShrunkMean | Estimator::Projected);
        self.mixture.as_ref().filter(|_| mixes).map_or(&[], |mixture| &mixture.parts)
    }

    /// Without a mixture, edges would be taken to hold the mean graph's noise.
    pub(super) fn error_by(&self, gauge: &Gauge) -> f64 {
        gauge.relative_error(
            self.uncapped.as_ref().filter(|_| !gauge.has_mixture()).unwrap_or(&self.graph),
        )
    }

    /// Warns if the share `moved` of the edge weight, which changed blocks, is large.
    pub(crate) fn having_moved(mut self, moved: f64) -> Self {
        self.warnings.extend((moved > FAR).then_some(Warning::FarFromBlockMeans { moved }));
        self
    }

    /// For an estimator that aims at the mean spectrum: warns if it missed, for this `reason`, or
    /// if what it matched is noise.
    pub(crate) fn meant_exact(
        mut self,
        aligned: &AlignedSample,
        reason: &'static str,
    ) -> Result<Self, Error> {
        let error = self.spectral_error;
        self.warnings.extend((error > EXACT).then_some(Warning::Inexact { error, reason }));
        self.warnings.extend(Noise::warning(aligned)?);
        Ok(self)
    }

    /// The result. Its nodes are the sample's own if [`AlignedSample::keeps_nodes`], and are
    /// otherwise anonymous and sorted by block.
    pub fn graph(&self) -> &Barycentre {
        &self.graph
    }

    /// The result's blocks and the weights between them. That is not all of it if
    /// [`graph`](Self::graph) has node factors or edges of its own.
    pub fn blocks(&self) -> &BlockGraph {
        self.graph.blocks()
    }

    /// An earlier name of [`blocks`](Self::blocks).
    #[deprecated(note = "this gives only the blocks; call `graph` for the barycentre, or `blocks`")]
    pub fn barycentre(&self) -> &BlockGraph {
        self.blocks()
    }

    /// The block of each node of one graph of the sample.
    ///
    /// # Panics
    /// If each graph has its own blocks, and the sample has no such graph.
    pub fn labels_of(&self, graph: usize) -> &[usize] {
        &self.partitions[if self.partitions.len() == 1 { 0 } else { graph }].labels
    }

    /// The result on the nodes of `graph`, which is number `index` of the sample. Where nodes do
    /// not correspond, each takes the factor that has its rank by degree in its block.
    ///
    /// # Errors
    /// If `graph` does not have that graph's number of nodes.
    pub fn laid_over(&self, index: usize, graph: &Graph) -> Result<Cow<'_, Barycentre>, Error> {
        let labels = self.labels_of(index);
        if labels.len() != graph.node_count() {
            return Err(Error::SizesDiffer { first: labels.len(), other: graph.node_count() });
        }
        if self.keeps_nodes {
            return Ok(Cow::Borrowed(&self.graph));
        }
        let blocks = BlockGraph::new(labels.to_vec(), self.blocks().weights().to_vec())?;
        let Shape::Factors(sorted) = self.graph.shape() else {
            return Ok(Cow::Owned(blocks.into()));
        };
        let (sizes, mut factors) = (self.blocks().sizes(), vec![0.0; labels.len()]);
        let members = self.partitions[index].by_falling_degree(graph);
        for ((members, start), size) in members.iter().zip(starts(&sizes)).zip(sizes) {
            for (rank, &node) in members.iter().enumerate() {
                factors[node] = sorted[start + (2 * rank + 1) * size / (2 * members.len())];
            }
        }
        Ok(Cow::Owned(Barycentre::new(blocks, Shape::Factors(factors), None)?))
    }

    /// The basis of [`Estimator::Soules`], over the aligned positions of the nodes.
    pub fn soules_basis(&self) -> Option<&SoulesBasis> {
        self.basis.as_ref()
    }

    /// The estimator that gave the result. After a fall-back, or with [`Estimator::Auto`], that
    /// is not the one asked for.
    pub fn estimator(&self) -> Estimator {
        self.estimator
    }

    /// The result's M lowest eigenvalues.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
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
