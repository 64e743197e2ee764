//! The best that block means can do: they are told the blocks.

use barycentre_core::{BlockGraph, Graph};

use crate::{Error, Truth};

pub(super) fn true_block_means(sample: &[Graph], truths: &[Truth]) -> Result<BlockGraph, Error> {
    let Some(labels) = truths.first().map(Truth::labels) else {
        return Err(Error::Invalid("the oracle needs a model with true blocks".into()));
    };
    let blocks = truths.iter().flat_map(Truth::labels).max().map_or(0, |last| last + 1);
    let mut sizes = vec![0.0; blocks];
    labels.iter().for_each(|&block| sizes[block] += 1.0);

    let mut weights = vec![vec![0.0; blocks]; blocks];
    for (graph, truth) in sample.iter().zip(truths) {
        graph.edges().for_each(|(i, j, weight)| {
            let (a, b) = (truth.labels()[i], truth.labels()[j]);
            weights[a][b] += weight;
            weights[b][a] += weight;
        });
    }
    for (a, row) in weights.iter_mut().enumerate() {
        for (b, weight) in row.iter_mut().enumerate() {
            let pairs: f64 = sizes[a] * (sizes[b] - f64::from(a == b));
            *weight /= pairs.max(1.0) * sample.len() as f64;
        }
    }
    Ok(BlockGraph::new(labels.to_vec(), weights)?)
}
