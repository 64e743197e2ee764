//! How sure each node's block is.

use barycentre_eigen::watch;

use crate::blocks::compression::compressed;
use crate::blocks::partition::Partition;
use crate::blocks::posterior::Beliefs;
use crate::blocks::refine::FittedBlocks;
use crate::trust::ErrorModel;
use crate::{AlignedSample, Fit, Graph};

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
        let chances = aligned.clustered().into_iter().zip(&fit.partitions).map(given_other_blocks);
        BlockChances { chances: chances.collect(), is_posterior: false }
    }
}

/// Each node's chance of its block in a graph's partition, if all other nodes are surely in theirs.
fn given_other_blocks((graph, partition): (&Graph, &Partition)) -> Vec<f64> {
    let evidence = compressed(graph);
    FittedBlocks::new(&evidence, partition).chances(&evidence, partition)
}
