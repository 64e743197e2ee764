//! A sample once it is aligned: all that an estimator may look at.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::communities::Communities;
use super::one_graph::Spectrum;
use crate::blocks::count::BlockChoice;
use crate::blocks::partition::Partition;
use crate::blocks::pooled;
use crate::blocks::posterior::{Observed, Posterior, Rematching};
use crate::blocks::totals::BlockSummary;
use crate::graph::affordable_eigenvectors;
use crate::support::vectors::mean_of;
use crate::{Error, Graph, Options, Warning};

/// A sample whose graphs have been clustered into the same M blocks.
#[derive(Clone, Debug)]
pub struct AlignedSample<'a> {
    pub(crate) sample: Vec<&'a Graph>,
    /// The mean of several graphs whose nodes correspond. It is then the only graph that is clustered.
    mean: Option<Arc<Graph>>,
    pub(crate) spectra: Vec<Spectrum>,
    pub(super) mean_eigenvalues: Vec<f64>,
    /// What barycentres aim at in the place of the mean eigenvalues, if strays are left out.
    pub(super) communities: Option<Communities>,
    /// One for each clustered graph, as are the summaries.
    pub(crate) partitions: Vec<Partition>,
    summaries: OnceLock<Vec<BlockSummary>>,
    block_means: OnceLock<BlockSummary>,
    /// The result's number of nodes.
    size: usize,
    pub(super) choice: Option<BlockChoice>,
    /// The settings that gave the blocks, with M as if it had been given.
    pub(super) options: Options,
    /// Whether nodes were moved after the clustering, and so may be moved again.
    pub(crate) is_refined: bool,
    /// Whether the blocks were matched and refined, and so may be matched again. Blocks that were ranked by volume may not.
    pub(crate) rematching: Rematching,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> AlignedSample<'a> {
    /// Puts the results of the first steps together, and averages the eigenvalues.
    pub(super) fn from_parts(
        sample: Vec<&'a Graph>,
        mean: Option<Arc<Graph>>,
        spectra: Vec<Spectrum>,
        partitions: Vec<Partition>,
        size: usize,
    ) -> Self {
        let blocks = partitions[0].blocks;
        Self {
            sample,
            mean,
            mean_eigenvalues: mean_of(
                spectra.iter().map(|spectrum| &spectrum.eigenvalues[..blocks]),
            ),
            communities: None,
            spectra,
            partitions,
            summaries: OnceLock::new(),
            block_means: OnceLock::new(),
            size,
            choice: None,
            options: Options::default(),
            is_refined: false,
            rematching: Rematching::Forbidden,
            warnings: Vec::new(),
        }
    }

    /// Replaces the blocks. Without `summaries`, they are counted from the partitions.
    pub(super) fn set_blocks(
        &mut self,
        partitions: Vec<Partition>,
        summaries: Option<Vec<BlockSummary>>,
    ) {
        self.partitions = partitions;
        self.summaries = summaries.map(OnceLock::from).unwrap_or_default();
        self.block_means = OnceLock::new();
    }

    /// The same sample and spectra, with other blocks.
    pub(crate) fn with_partitions(&self, partitions: &[Partition]) -> Self {
        let mut other = self.clone();
        other.set_blocks(partitions.to_vec(), None);
        other
    }

    /// The same sample and blocks, with these in the place of its means.
    pub(crate) fn with_means(
        &self,
        graph: Option<Graph>,
        blocks: BlockSummary,
        eigenvalues: Vec<f64>,
    ) -> Self {
        Self {
            mean: graph.map(Arc::new),
            block_means: blocks.into(),
            mean_eigenvalues: eigenvalues,
            warnings: Vec::new(),
            ..self.clone()
        }
    }

    /// The same alignment on another borrow of its graphs. With none, it borrows nothing, and can be
    /// kept beside them until it is needed again.
    #[doc(hidden)]
    pub fn on(self, sample: &[Graph]) -> AlignedSample<'_> {
        let Self {
            mean,
            spectra,
            partitions,
            size,
            summaries,
            choice,
            options,
            is_refined,
            rematching,
            warnings,
            ..
        } = self;
        let parts =
            AlignedSample::from_parts(sample.iter().collect(), mean, spectra, partitions, size);
        AlignedSample { summaries, choice, options, is_refined, rematching, warnings, ..parts }
    }

    /// Some of the graphs, on the blocks of the whole sample. No spectrum is computed again.
    ///
    /// # Errors
    /// If `graphs` is empty.
    ///
    /// # Panics
    /// If the sample has no such graph.
    pub fn subset(&self, graphs: &[usize]) -> Result<Self, Error> {
        fn pick<T: Clone>(all: &[T], places: &[usize]) -> Vec<T> {
            places.iter().map(|&place| all[place].clone()).collect()
        }
        if graphs.is_empty() {
            return Err(Error::EmptySample);
        }
        let sample = pick(&self.sample, graphs);
        let spectra = pick(&self.spectra, graphs);
        if self.mean.is_some() {
            let mean = Some(Arc::new(Graph::mean_of(&sample)));
            let subset =
                Self::from_parts(sample, mean, spectra, self.partitions.clone(), self.size);
            return Ok(Self { options: self.options, is_refined: self.is_refined, ..subset });
        }
        let partitions = pick(&self.partitions, graphs);
        let subset = Self::from_parts(sample, None, spectra, partitions, self.size);
        Ok(Self {
            summaries: pick(self.summaries(), graphs).into(),
            options: self.options,
            is_refined: self.is_refined,
            rematching: self.rematching,
            ..subset
        })
    }

    /// The sample's M lowest eigenvalues, averaged, ascending.
    pub fn mean_eigenvalues(&self) -> &[f64] {
        &self.mean_eigenvalues
    }

    /// One graph's lowest eigenvalues: M, or [`Options::eigenvalues`](crate::Options) if more.
    ///
    /// # Panics
    /// If the sample has no such graph.
    pub fn eigenvalues_of(&self, graph: usize) -> &[f64] {
        &self.spectra[graph].eigenvalues
    }

    /// The block of each node of one graph.
    ///
    /// # Panics
    /// If each graph has its own blocks, and the sample has no such graph.
    pub fn labels_of(&self, graph: usize) -> &[usize] {
        &self.partitions[if self.partitions.len() == 1 { 0 } else { graph }].labels
    }

    /// The evidence for M, if it was chosen from the sample.
    pub fn choice(&self) -> Option<&BlockChoice> {
        self.choice.as_ref()
    }

    /// What the reader should know of the alignment. Every fit repeats these.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether node i of the barycentre is node i of every graph.
    pub fn keeps_nodes(&self) -> bool {
        self.partitions.len() == 1 && self.has_one_size()
    }

    /// The graphs that were clustered, each with its nodes' places once they are sorted by block:
    /// the whole sample, or only its mean where nodes correspond. The paper's mean adjacency
    /// matrix is the mean of these, in these orders.
    pub fn ordered_graphs(&self) -> impl Iterator<Item = (&Graph, Vec<u32>)> {
        self.clustered().into_iter().zip(self.partitions.iter().map(Partition::positions))
    }

    /// The graphs that were clustered: the mean graph where nodes correspond, and else every graph.
    pub(crate) fn clustered(&self) -> Vec<&Graph> {
        self.mean.as_deref().map_or_else(|| self.sample.clone(), |mean| vec![mean])
    }

    /// The mean of the graphs, node for node, if the result keeps their nodes.
    pub(crate) fn mean_graph(&self) -> Option<&Graph> {
        self.keeps_nodes().then(|| self.mean.as_deref().unwrap_or(self.sample[0]))
    }

    /// The settings by which other graphs would get their blocks as these did.
    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// The edges of all the graphs together.
    pub(crate) fn edge_count(&self) -> usize {
        self.sample.iter().map(|graph| graph.edge_count()).sum()
    }

    /// How many eigenvectors a step that is not essential may ask of all the graphs that were clustered.
    pub(crate) fn affordable_eigenvectors(&self) -> usize {
        let clustered = self.clustered();
        let nodes: usize = clustered.iter().map(|graph| graph.node_count()).sum();
        let edges = clustered.iter().map(|graph| graph.edge_count()).sum();
        affordable_eigenvectors(nodes.max(self.size), edges)
    }

    /// Whether the graphs and the result all have the same number of nodes.
    pub(crate) fn has_one_size(&self) -> bool {
        self.sample.iter().all(|graph| graph.node_count() == self.size)
    }

    /// The sample's block sizes and mean weights, at the result's size. They are computed once.
    pub(crate) fn block_means(&self) -> &BlockSummary {
        // Not `get_or_init`: a thread that waits inside it could be given work that enters it.
        self.block_means.get().unwrap_or_else(|| {
            let means = BlockSummary::mean(self.summaries(), self.size);
            self.block_means.get_or_init(|| means)
        })
    }

    /// The block totals of each graph that was clustered. They are computed once.
    fn summaries(&self) -> &[BlockSummary] {
        self.summaries.get().unwrap_or_else(|| {
            let graphs = self.clustered().into_par_iter().zip(&self.partitions);
            let summaries =
                graphs.map(|(graph, blocks)| BlockSummary::new(graph, blocks)).collect();
            self.summaries.get_or_init(|| summaries)
        })
    }

    /// The posterior of the nodes' blocks under a plain block model, which starts from these blocks.
    /// `None` if the graphs have weights, or degrees that are plainly too uneven for that model.
    pub(crate) fn posterior(&self) -> Option<Posterior> {
        /// Misplaced nodes can raise the scatter of degrees inside blocks, but not by this factor.
        const PLAINLY_UNEVEN: f64 = 3.0;

        if !Posterior::suits(&self.sample, self.partitions[0].blocks) {
            return None;
        }
        let clustered = self.clustered();
        let fits = pooled::fit_each(&clustered, &self.partitions);
        let even = fits.iter().filter(|fit| fit.has_degree_scatter_within(PLAINLY_UNEVEN)).count();
        let graphs = self.sample.len() / clustered.len();
        let observed = clustered.into_iter().zip(&self.partitions);
        let observed: Vec<_> =
            observed.map(|(mean, start)| Observed { mean, graphs, start }).collect();
        (2 * even > fits.len()).then(|| Posterior::learn(&observed, self.rematching))
    }

    /// The blocks of the result's nodes.
    pub(crate) fn result_partition(&self) -> Partition {
        if self.keeps_nodes() {
            self.partitions[0].clone()
        } else {
            Partition::contiguous(&self.block_means().sizes)
        }
    }

    /// The mean degrees of the result's nodes. Where nodes do not correspond, the means are taken
    /// rank by rank inside each block, which keeps their spread.
    pub(crate) fn result_degrees(&self) -> Vec<f64> {
        if let Some(mean) = self.mean_graph() {
            return mean.degrees().to_vec();
        }
        let means = self.block_means();
        let mut shares: Vec<Vec<f64>> = means.sizes.iter().map(|&size| vec![0.0; size]).collect();
        for (graph, partition) in self.clustered().into_iter().zip(&self.partitions) {
            for (shares, members) in shares.iter_mut().zip(partition.by_falling_degree(graph)) {
                let volume = graph.volume(&members).max(f64::MIN_POSITIVE);
                add_stretched(shares, members.iter().map(|&i| graph.degrees()[i] / volume));
            }
        }
        let mut degrees = Vec::with_capacity(self.size);
        for (shares, volume) in shares.into_iter().zip(means.volumes()) {
            let total: f64 = shares.iter().sum();
            let even_share = 1.0 / shares.len() as f64;
            degrees.extend(
                shares.iter().map(|s| volume * if total > 0.0 { s / total } else { even_share }),
            );
        }
        degrees
    }
}

/// Lays `masses` evenly along `bins`, and adds to each bin what falls on it.
fn add_stretched(bins: &mut [f64], masses: impl ExactSizeIterator<Item = f64>) {
    // Along a line of `bins.len() * masses.len()` steps, both have whole widths.
    let bin_width = masses.len();
    let mass_width = bins.len();
    for (k, mass) in masses.enumerate() {
        let from = k * mass_width;
        let to = from + mass_width;
        for (bin, total) in
            bins.iter_mut().enumerate().take(to.div_ceil(bin_width)).skip(from / bin_width)
        {
            let overlap = to.min((bin + 1) * bin_width) - from.max(bin * bin_width);
            *total += mass * overlap as f64 / mass_width as f64;
        }
    }
}
