//! How sure each node's block is.

use barycentre_eigen::watch;

use crate::blocks::compression::compressed;
use crate::blocks::partition::Partition;
use crate::blocks::posterior::Beliefs;
use crate::blocks::refine::FittedBlocks;
use crate::trust::ErrorModel;
use crate::{AlignedSample, Fit, Graph, Intervals};

/// Each node's chance of belonging to the block that a fit gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockChances {
    /// One list for each graph, or one for all.
    chances: Vec<Vec<f64>>,
    is_posterior: bool,
}

impl BlockChances {
    /// The chance of each node of one graph, for its block in [`Fit::labels_of`].
    ///
    /// # Panics
    /// If each graph has its own blocks, and the sample has no such graph.
    pub fn for_graph(&self, graph: usize) -> &[f64] {
        &self.chances[if self.chances.len() == 1 { 0 } else { graph }]
    }

    /// Whether they are the posterior probabilities of a block model, in which all nodes are in doubt
    /// together. If not, each node's chance takes the blocks of other nodes as known, and is too high.
    pub fn is_posterior(&self) -> bool {
        self.is_posterior
    }
}

impl AlignedSample<'_> {
    /// As [`intervals`](Self::intervals), on the blocks of `fit` if a posterior has moved its nodes.
    #[doc(hidden)]
    pub fn intervals_for(&self, fit: &Fit) -> Option<Intervals> {
        let has_posterior =
            fit.shrunk_mean.as_ref().is_some_and(|shrunk| shrunk.posterior.is_some());
        if has_posterior {
            self.with_partitions(&fit.partitions).intervals()
        } else {
            self.intervals()
        }
    }

    /// How sure the blocks of `fit`, a fit of this sample, are.
    ///
    /// Graphs of zeros and ones with even degrees get the posterior of a block model. Others get the
    /// chances of the model by which blocks are refined, which allows for weights and hubs.
    pub fn block_chances(&self, fit: &Fit) -> BlockChances {
        watch::stage("weighing each node's blocks");
        if let Some(posterior) = fit.posterior()
            && let Some(chances) = &posterior.chances
        {
            return BlockChances {
                chances: chances.clone(),
                is_posterior: !posterior.is_cut_short,
            };
        }
        let aligned = self.with_partitions(&fit.partitions);
        if let Some(posterior) = aligned.posterior()
            && !ErrorModel::new(&self.with_partitions(&posterior.likeliest_blocks()))
                .has_uneven_degrees()
        {
            let of_set =
                |(own, partition): (&Beliefs, &Partition)| own.chances_of(&partition.labels);
            let chances = posterior.beliefs.iter().zip(&fit.partitions).map(of_set).collect();
            return BlockChances { chances, is_posterior: !posterior.is_cut_short };
        }
        self.rough_block_chances(fit)
    }

    /// The chances that [`block_chances`](Self::block_chances) gives graphs with weights or hubs. They
    /// need next to no memory.
    #[doc(hidden)]
    pub fn rough_block_chances(&self, fit: &Fit) -> BlockChances {
        let chances = self.clustered().into_iter().zip(&fit.partitions).map(given_other_blocks);
        BlockChances { chances: chances.collect(), is_posterior: false }
    }
}

/// Each node's chance of its block in a graph's partition, if all other nodes are surely in theirs.
fn given_other_blocks((graph, partition): (&Graph, &Partition)) -> Vec<f64> {
    let evidence = compressed(graph);
    FittedBlocks::new(&evidence, partition).chances(&evidence, partition)
}
