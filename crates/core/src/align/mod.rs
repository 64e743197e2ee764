//! Steps 1 and 2 of the method: the mean eigenvalues, and blocks that mean the same in every graph.

mod analysis;
mod correspondence;
mod matching;

use std::borrow::Cow;

use rayon::prelude::*;

use crate::choose::choose_blocks;
use crate::graph::common_size;
use crate::parallel::try_map;
use crate::partition::Partition;
use crate::soules::OrderedGraphs;
use crate::summary::BlockSummary;
use crate::{Alignment, BlockChoice, Blocks, Error, Graph, Options, Warning};

/// The most blocks, and the most entries in the n x M eigenvectors (about 30 GB of workspace).
const MAX_BLOCKS: usize = 2_000;
const MAX_VECTOR_ENTRIES: usize = 1_000_000_000;

/// A sample whose graphs have been clustered into the same M blocks.
#[derive(Clone, Debug)]
pub struct AlignedSample<'a> {
    /// The graphs that were clustered: the sample, or its mean alone if nodes correspond.
    clustered: Cow<'a, [Graph]>,
    pub(crate) partitions: Vec<Partition>,
    mean_eigenvalues: Vec<f64>,
    /// The result's number of nodes.
    size: usize,
    choice: Option<BlockChoice>,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> AlignedSample<'a> {
    /// Chooses M if asked to, averages the M lowest eigenvalues, clusters and aligns.
    ///
    /// # Errors
    /// If the sample is empty, a graph has no edges or fewer nodes than blocks, sizes differ
    /// without [`Alignment::Match`], or the eigensolver fails.
    pub fn new(sample: &'a [Graph], options: &Options) -> Result<Self, Error> {
        let (size, smallest) = result_size(sample, options)?;
        let uses_mean =
            sample.len() > 1 && matches!(options.alignment, Alignment::Names | Alignment::None);
        let clustered: Cow<[Graph]> =
            if uses_mean { vec![Graph::mean(sample)?].into() } else { sample.into() };

        let mut warnings = Vec::new();
        let (blocks, choice) = match options.blocks {
            Blocks::Exactly(blocks) => (blocks, None),
            Blocks::Auto => {
                let choice = choose_blocks(sample, uses_mean.then(|| &clustered[0]), smallest)?;
                warnings.extend(choice.warning());
                (choice.blocks, Some(choice))
            }
        };
        check_blocks(blocks, smallest, sample)?;

        let analyse = |graph: &Graph| analysis::spectrum_and_clusters(graph, blocks, options);
        let (of_clustered, clusters): (Vec<_>, Vec<_>) =
            try_map(&clustered, analyse)?.into_iter().unzip();
        let of_mean_graph = uses_mean.then(|| of_clustered[0].eigenvalues.clone());
        let spectra = if uses_mean {
            try_map(sample, |graph| analysis::spectrum(graph, blocks))?
        } else {
            of_clustered
        };
        let mean = |k| spectra.iter().map(|s| s.eigenvalues[k]).sum::<f64>() / sample.len() as f64;
        let mean_eigenvalues: Vec<f64> = (0..blocks).map(mean).collect();

        let excess = || spectra.iter().map(|s| s.components).filter(|&count| count > blocks);
        if let Some(components) = excess().max() {
            warnings.push(Warning::ManyComponents { components, graphs: excess().count() });
        }
        if let Some(of_mean_graph) = &of_mean_graph
            && !correspondence::ids_correspond(
                sample,
                &clustered[0],
                [of_mean_graph, &mean_eigenvalues],
            )
        {
            warnings.push(Warning::IdsDoNotCorrespond);
        }
        if clusters.iter().any(|clusters| clusters.had_empty_block) {
            warnings.push(Warning::EmptyBlock);
        }

        let partitions = clusters.into_iter().map(|clusters| clusters.partition).collect();
        let mut aligned = Self { clustered, partitions, mean_eigenvalues, size, choice, warnings };
        if options.alignment == Alignment::Match && sample.len() > 1 {
            let orders = matching::match_blocks(&aligned.summaries());
            aligned.partitions.iter_mut().zip(orders).for_each(|(p, order)| p.reorder(&order));
        }
        Ok(aligned)
    }

    /// The sample's M lowest eigenvalues, averaged, ascending.
    pub fn mean_eigenvalues(&self) -> &[f64] {
        &self.mean_eigenvalues
    }

    /// The evidence for M, if it was chosen from the sample.
    pub fn choice(&self) -> Option<&BlockChoice> {
        self.choice.as_ref()
    }

    /// Whether node i of the barycentre is node i of every graph.
    pub fn keeps_nodes(&self) -> bool {
        self.clustered.len() == 1 && self.has_one_size()
    }

    /// The graphs that were clustered, each with its nodes' places once they are sorted by block:
    /// the whole sample, or only its mean where nodes correspond. The paper's mean adjacency
    /// matrix is the mean of these, in these orders.
    pub fn ordered_graphs(&self) -> impl Iterator<Item = (&Graph, Vec<u32>)> {
        self.clustered.iter().zip(self.partitions.iter().map(Partition::positions))
    }

    /// Whether the graphs and the result all have the same number of nodes.
    pub(crate) fn has_one_size(&self) -> bool {
        self.clustered.iter().all(|graph| graph.node_count() == self.size)
    }

    pub(crate) fn ordered(&self) -> OrderedGraphs<'_> {
        OrderedGraphs { parts: self.ordered_graphs().collect(), first: vec![1.0; self.size] }
    }

    pub(crate) fn block_means(&self) -> BlockSummary {
        BlockSummary::mean(&self.summaries(), self.size)
    }

    fn summaries(&self) -> Vec<BlockSummary> {
        let graphs = self.clustered.par_iter().zip(&self.partitions);
        graphs.map(|(graph, partition)| BlockSummary::of(graph, partition)).collect()
    }
}

/// The result's number of nodes, and the fewest nodes among it and the graphs.
fn result_size(sample: &[Graph], options: &Options) -> Result<(usize, usize), Error> {
    let sizes = sample.iter().map(Graph::node_count);
    let smallest = sizes.clone().min().ok_or(Error::EmptySample)?;
    if let Some(index) = sample.iter().position(|graph| graph.edge_count() == 0) {
        return Err(Error::NoEdges { index });
    }
    let size = match (options.alignment, options.size) {
        (Alignment::Match, Some(nodes)) if nodes > Graph::MAX_NODES => {
            return Err(Error::TooManyNodes { nodes });
        }
        (Alignment::Match, Some(size)) if size >= 2 => size,
        (Alignment::Match, None) => (sizes.sum::<usize>() + sample.len() / 2) / sample.len(),
        (_, None) => common_size(sample)?,
        (_, Some(_)) => {
            let cause = "a size for the result needs the `match` alignment, and at least 2 nodes";
            return Err(Error::Invalid(cause.into()));
        }
    };
    Ok((size, smallest.min(size)))
}

fn check_blocks(blocks: usize, nodes: usize, sample: &[Graph]) -> Result<(), Error> {
    if !(1..=nodes).contains(&blocks) {
        return Err(Error::BlockCount { blocks, nodes });
    }
    let largest = sample.iter().map(Graph::node_count).fold(1, usize::max);
    let limit = MAX_BLOCKS.min(MAX_VECTOR_ENTRIES / largest);
    if blocks > limit {
        let cause =
            format!("{blocks} blocks are too many; at {largest} nodes the limit is {limit}");
        return Err(Error::Invalid(cause));
    }
    Ok(())
}
