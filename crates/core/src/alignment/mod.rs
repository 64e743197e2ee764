//! Steps 1 and 2 of the method: the mean eigenvalues, and blocks that mean the same in every graph.

mod communities;
mod correspondence;
mod limits;
mod one_graph;
mod sample;

use std::sync::Arc;

use barycentre_eigen::watch;

pub(crate) use communities::Communities;
pub use sample::AlignedSample;

use crate::blocks::count::{BlockChoice, choose_blocks};
use crate::blocks::pooled;
use crate::blocks::posterior::Rematching;
use crate::support::parallel::try_map;
use crate::{Alignment, Blocks, Error, Graph, Options, Warning};
use one_graph::{Clusters, Spectrum};

impl<'a> AlignedSample<'a> {
    /// Chooses M if asked to, averages the M lowest eigenvalues, clusters and aligns.
    ///
    /// # Errors
    /// If the sample is empty, a graph has no edges or fewer nodes than blocks, sizes differ
    /// without [`Alignment::Match`], or the eigensolver fails.
    pub fn new(sample: &'a [Graph], options: &Options) -> Result<Self, Error> {
        let limits::Sizes { result: size, smallest } = limits::check_sizes(sample, options)?;
        let uses_mean = sample.len() > 1 && options.alignment.nodes_correspond();
        let mean = uses_mean.then(|| Graph::mean(sample)).transpose()?;
        let (blocks, choice) = match options.blocks {
            Blocks::Exactly(blocks) => (blocks, None),
            Blocks::Auto => {
                let choice = choose_blocks(sample, mean.as_ref(), options.alignment, smallest)?;
                (choice.blocks, Some(choice))
            }
        };
        limits::check_blocks(blocks, smallest, sample)?;

        let eigenvalues = blocks.max(options.eigenvalues.min(smallest));
        let (spectra, clusters) =
            spectra_and_clusters(sample, mean.as_ref(), blocks, eigenvalues, options)?;
        let had_empty_block = clusters.iter().any(|clusters| clusters.had_empty_block);
        let partitions = clusters.into_iter().map(|clusters| clusters.partition).collect();
        let mut aligned = Self::from_parts(
            sample.iter().collect(),
            mean.map(Arc::new),
            spectra,
            partitions,
            size,
        );

        aligned.warnings.extend(choice.as_ref().and_then(BlockChoice::warning));
        aligned.choice = choice;
        aligned.options = Options { blocks: Blocks::Exactly(blocks), eigenvalues: 0, ..*options };
        aligned.is_refined = moves_nodes(options);
        aligned.warnings.extend(one_graph::component_warning(&aligned.spectra, blocks));
        if uses_mean && correspondence::ids_are_shuffled(&aligned)? {
            aligned.warnings.push(Warning::IdsDoNotCorrespond);
        }
        aligned.warnings.extend(had_empty_block.then_some(Warning::EmptyBlock));
        if options.alignment == Alignment::Match && sample.len() > 1 {
            watch::stage("matching blocks");
            let partitions = std::mem::take(&mut aligned.partitions);
            let matched = if options.refines() {
                aligned.rematching = Rematching::Allowed;
                pooled::match_and_refine(&aligned.sample, partitions)
            } else {
                pooled::match_only(&aligned.sample, partitions)
            };
            aligned.warnings.extend(matched.warnings);
            aligned.set_blocks(matched.partitions, matched.summaries);
        }
        Ok(aligned)
    }

    /// The same sample of corresponding nodes, with its mean clustered by other settings. M and the
    /// spectra stay, and are not computed again.
    ///
    /// # Errors
    /// If nodes do not correspond, or the eigensolver fails.
    pub fn clustered_again(&self, options: &Options) -> Result<Self, Error> {
        let cause =
            || Error::Invalid("only graphs whose nodes correspond can be clustered again".into());
        let mean = self.mean_graph().ok_or_else(cause)?;
        let blocks = self.mean_eigenvalues().len();
        let clusters = one_graph::clusters(mean, blocks, None, options)?;
        let mut other = self.with_partitions(&[clusters.partition]);
        other.options = options.with_blocks(Blocks::Exactly(blocks));
        other.is_refined = moves_nodes(options);
        other.warnings.retain(|warning| *warning != Warning::EmptyBlock);
        other.warnings.extend(clusters.had_empty_block.then_some(Warning::EmptyBlock));
        Ok(other)
    }
}

/// Whether the `options` let nodes move between the blocks that the clustering gave them.
fn moves_nodes(options: &Options) -> bool {
    options.refines() && options.alignment != Alignment::None
}

/// Each graph's lowest `eigenvalues`, and the clusters of the `mean` graph if there is one, or else
/// of each graph.
fn spectra_and_clusters(
    sample: &[Graph],
    mean: Option<&Graph>,
    blocks: usize,
    eigenvalues: usize,
    options: &Options,
) -> Result<(Vec<Spectrum>, Vec<Clusters>), Error> {
    watch::stage("solving for the spectra and the blocks");
    let Some(mean) = mean else {
        let each = try_map(sample, |graph| {
            let (spectrum, vectors) = one_graph::spectrum(graph, eigenvalues, blocks)?;
            Ok((spectrum, one_graph::clusters(graph, blocks, Some(vectors), options)?))
        })?;
        return Ok(each.into_iter().unzip());
    };
    let spectra = try_map(sample, |graph| {
        one_graph::spectrum(graph, eigenvalues, blocks).map(|(spectrum, _vectors)| spectrum)
    })?;
    Ok((spectra, vec![one_graph::clusters(mean, blocks, None, options)?]))
}
