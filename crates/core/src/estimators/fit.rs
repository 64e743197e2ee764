//! What an estimator returns: a graph, its distance from the mean spectrum, and warnings.

use std::borrow::Cow;
use std::sync::Arc;

use faer::Mat;

use super::node_factors::FactorModel;
use super::shrunk_mean::{OnEachGraph, ShrunkMean};
use crate::blocks::partition::{Partition, starts};
use crate::trust::{ErrorModel, Noise};
use crate::{
    AlignedSample, Barycentre, BlockGraph, Error, Estimator, Graph, Shape, SoulesBasis, Warning,
    spectral_distance,
};

/// A fit warns if it moves more than this share of the edge weight to other pairs of blocks. The
/// value is a matter of judgement.
const MAX_SHARE_MOVED: f64 = 0.25;

/// The distance from the mean spectrum within which a barycentre counts as exact. It is ten times
/// the error that the eigensolver allows in one eigenvalue.
pub(crate) const EXACT_TOLERANCE: f64 = 1e-8;

/// The eigenvalues that a fit aimed at in the place of the mean ones, as some of those belong to strays:
/// stray components, dangling trees, and other small parts that are nearly cut off.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CommunitySpectrum {
    /// The means of the graphs' lowest eigenvalues that belong to no stray. There are M, or fewer if the
    /// others are buried under too many strays.
    pub mean: Vec<f64>,
    /// The same eigenvalues of the result.
    pub own: Vec<f64>,
    /// The distance between the two.
    pub error: f64,
}

/// An estimator's result, with its distance from the mean spectrum and any warnings.
///
/// The barycentre itself is [`graph`](Self::graph).
#[derive(Clone, Debug)]
pub struct Fit {
    graph: Barycentre,
    /// The blocks of the sample's nodes: one partition for each graph, or one for all.
    pub(crate) partitions: Vec<Partition>,
    pub(crate) basis: Option<SoulesBasis>,
    estimator: Estimator,
    /// Whether node i of the result is node i of every graph.
    keeps_nodes: bool,
    eigenvalues: Vec<f64>,
    spectral_error: f64,
    community_spectrum: Option<CommunitySpectrum>,
    pub(crate) warnings: Vec<Warning>,
    /// The shrunk mean that the result was made from, or that its error was estimated against.
    pub(super) shrunk_mean: Option<Arc<ShrunkMean>>,
    /// The result's blocks and factors, if it is those with their heaviest pairs capped.
    pub(super) capped_model: Option<FactorModel>,
    /// Whether `auto` chose it, so that it has already been compared with the other barycentres.
    pub(super) is_chosen: bool,
}

impl Fit {
    /// The fit whose result is `graph`. This computes its spectral error, and copies the
    /// alignment's blocks and warnings.
    pub(crate) fn new(
        aligned: &AlignedSample,
        estimator: Estimator,
        graph: Barycentre,
    ) -> Result<Self, Error> {
        let eigenvalues = graph.lowest_eigenvalues(aligned.mean_eigenvalues().len())?;
        let community_spectrum = aligned.community_eigenvalues_of(&graph)?.map(|own| {
            let mean = aligned.wanted_eigenvalues().to_vec();
            CommunitySpectrum { error: spectral_distance(&own, &mean), mean, own }
        });
        Ok(Self {
            graph,
            community_spectrum,
            partitions: aligned.partitions.clone(),
            basis: None,
            estimator,
            keeps_nodes: aligned.keeps_nodes(),
            spectral_error: spectral_distance(&eigenvalues, aligned.mean_eigenvalues()),
            eigenvalues,
            warnings: aligned.warnings.clone(),
            shrunk_mean: None,
            capped_model: None,
            is_chosen: false,
        })
    }

    /// The fit that is constant on the aligned blocks, with these `weights` between them. It warns
    /// if they are far from the block means.
    pub(crate) fn on_blocks(
        aligned: &AlignedSample,
        estimator: Estimator,
        weights: &Mat<f64>,
    ) -> Result<Self, Error> {
        let blocks = BlockGraph::from_lower(aligned.result_partition(), weights);
        let moved = aligned.block_means().share_moved_by(weights);
        Ok(Self::new(aligned, estimator, blocks.into())?.warn_if_far_from_block_means(moved))
    }

    /// The fit whose result is this degree-corrected block `model`.
    pub(super) fn from_factors(
        aligned: &AlignedSample,
        estimator: Estimator,
        model: FactorModel,
    ) -> Result<Self, Error> {
        let graph = model.with_edge_unit(model.graph()?, &aligned.sample);
        Ok(Self::new(aligned, estimator, graph)?.made_of(Some(model)))
    }

    /// Records the `model` that the result was made of, if its shape no longer shows that.
    pub(super) fn made_of(self, model: Option<FactorModel>) -> Self {
        let capped_model = model.filter(|_| matches!(self.graph.shape(), Shape::LowRank(_)));
        Self { capped_model, ..self }
    }

    /// The same fit, with its result stored as this `graph`, which has the same weights.
    pub(super) fn in_other_form(self, graph: Barycentre) -> Self {
        Self { graph, ..self }
    }

    /// Records the `shrunk` mean from which the result's error was estimated, if there was one. If the result
    /// was also made from it, that mean's discount is warned of.
    pub(super) fn measured_from(mut self, shrunk: Option<Arc<ShrunkMean>>) -> Self {
        let source = shrunk.as_ref().filter(|_| self.estimator == Estimator::Projected);
        self.warnings.extend(source.and_then(|shrunk| shrunk.discount_warning()));
        Self { shrunk_mean: shrunk, ..self }
    }

    /// Sets the result's edge unit, so that graphs drawn from it resemble the sample's.
    pub(crate) fn with_edge_unit_from(self, aligned: &AlignedSample) -> Self {
        let graph = match &self.capped_model {
            Some(model) => model.with_edge_unit(self.graph, &aligned.sample),
            None => self.graph.with_edge_unit_from(&aligned.sample),
        };
        Self { graph, ..self }
    }

    /// Puts `warning` first among the estimator's warnings, after those of the alignment. That is
    /// the place for the reason why another estimator's fit is returned.
    pub(crate) fn with_leading_warning(
        mut self,
        aligned: &AlignedSample,
        warning: Warning,
    ) -> Self {
        self.warnings.insert(aligned.warnings.len(), warning);
        self
    }

    /// Calls [`with_leading_warning`](Self::with_leading_warning) for each of the `warnings`, so
    /// the last of them comes first.
    pub(super) fn with_leading_warnings(
        self,
        aligned: &AlignedSample,
        warnings: Vec<Warning>,
    ) -> Self {
        warnings.into_iter().fold(self, |fit, warning| fit.with_leading_warning(aligned, warning))
    }

    /// Records that `estimator` made this fit from a `shrunk` mean.
    pub(super) fn with_shrunk_mean(self, estimator: Estimator, shrunk: &Arc<ShrunkMean>) -> Self {
        Self { estimator, shrunk_mean: Some(shrunk.clone()), ..self }
    }

    /// What the posterior says of the sample's nodes, if the result is its mean.
    pub(super) fn posterior(&self) -> Option<&OnEachGraph> {
        let shrunk =
            self.shrunk_mean.as_ref().filter(|_| self.estimator == Estimator::ShrunkMean)?;
        shrunk.posterior.as_ref()
    }

    /// What [`Estimator::ShrunkMean`] or [`Estimator::Projected`] mixed: each part in words, with its
    /// share, from the largest down. Other estimators mix nothing.
    pub fn parts(&self) -> &[(String, f64)] {
        let mixes = matches!(self.estimator, Estimator::ShrunkMean | Estimator::Projected);
        self.shrunk_mean.as_ref().filter(|_| mixes).map_or(&[], |shrunk| &shrunk.parts)
    }

    /// The result's relative error, as `error_model` estimates it.
    pub(super) fn estimated_error(&self, error_model: &ErrorModel) -> f64 {
        match (&self.shrunk_mean, &self.capped_model) {
            (Some(shrunk), _) if self.estimator == Estimator::ShrunkMean => {
                shrunk.estimated_error(error_model)
            }
            (_, Some(_)) => error_model.relative_error_of_factors(&self.graph),
            (_, None) => error_model.relative_error(&self.graph),
        }
    }

    /// The distance from the eigenvalues that the estimator aimed at.
    pub(super) fn distance_from_wanted(&self) -> f64 {
        self.community_spectrum.as_ref().map_or(self.spectral_error, |spectrum| spectrum.error)
    }

    /// Adds a warning if `moved` is large. That is the share of the edge weight that lies between
    /// other blocks in the result than in the sample.
    pub(crate) fn warn_if_far_from_block_means(mut self, moved: f64) -> Self {
        if moved > MAX_SHARE_MOVED {
            self.warnings.push(Warning::FarFromBlockMeans { moved });
        }
        self
    }

    /// Adds the warnings of an estimator that aims at the mean spectrum: one with this `reason` if
    /// the result is not exact, and one if the mean spectrum is mostly noise.
    pub(crate) fn warn_if_inexact_or_noisy(
        mut self,
        aligned: &AlignedSample,
        reason: &'static str,
    ) -> Result<Self, Error> {
        let error = self.distance_from_wanted();
        if error > EXACT_TOLERANCE {
            self.warnings.push(Warning::Inexact { error, reason });
        }
        let reached = self.community_spectrum.as_ref().map_or(&self.eigenvalues, |aim| &aim.own);
        self.warnings.extend(Noise::warning(aligned, reached)?);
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
    /// not correspond, each takes the factor that has its rank by degree in its block. Under a
    /// posterior mean, it takes its own chances of each block.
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
        if let Some(posterior) = self.posterior() {
            return Ok(Cow::Owned(Barycentre::clone(&posterior.means[index])));
        }
        if let Some(model) = &self.capped_model {
            let laid_over = FactorModel {
                blocks: BlockGraph::new(labels.to_vec(), model.blocks.weights().to_vec())?,
                factors: self.factors_by_degree_rank(
                    &model.factors,
                    &self.partitions[index],
                    graph,
                ),
                ceiling: model.ceiling,
            };
            return Ok(Cow::Owned(laid_over.graph()?));
        }
        let blocks = BlockGraph::new(labels.to_vec(), self.blocks().weights().to_vec())?;
        let Shape::Factors(sorted) = self.graph.shape() else {
            return Ok(Cow::Owned(blocks.into()));
        };
        let factors = self.factors_by_degree_rank(sorted, &self.partitions[index], graph);
        Ok(Cow::Owned(Barycentre::new(blocks, Shape::Factors(factors), None)?))
    }

    /// Gives each node of `graph` the factor at its own quantile of degree, in its block of
    /// `partition`. `sorted` has the result's factors, by block and then by falling degree.
    fn factors_by_degree_rank(
        &self,
        sorted: &[f64],
        partition: &Partition,
        graph: &Graph,
    ) -> Vec<f64> {
        let sizes = self.blocks().sizes();
        let mut factors = vec![0.0; graph.node_count()];
        let ranked = partition.by_falling_degree(graph);
        for ((members, start), size) in ranked.iter().zip(starts(&sizes)).zip(sizes) {
            for (rank, &node) in members.iter().enumerate() {
                // The node's quantile is (rank + 1/2) / members.len().
                factors[node] = sorted[start + (2 * rank + 1) * size / (2 * members.len())];
            }
        }
        factors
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

    /// The eigenvalues that the estimator aimed at, if it left those of strays out. The
    /// [`spectral_error`](Self::spectral_error) is still measured from the mean ones.
    pub fn community_spectrum(&self) -> Option<&CommunitySpectrum> {
        self.community_spectrum.as_ref()
    }

    /// The warnings of the alignment, and then those of the estimator.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
