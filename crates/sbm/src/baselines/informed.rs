//! The least error that any method can have on average, by the cavity theory of Decelle, Krzakala, Moore and
//! Zdeborová (2011): the posterior mean of one who is told the model.
//!
//! Belief propagation starts from the true blocks, so it finds the best fixed point even where no quick
//! method could. It then forgets them, as far as the edges do not bear them out.

use barycentre_core::{BlockGraph, Graph, posterior_mean_given};

use crate::{Error, MatrixEstimate, Truth};

/// Two entries of P that agree to this share are one probability, written twice.
const SAME_PROBABILITY: f64 = 1e-9;

/// The posterior mean of P. Graphs that have the same true blocks are taken together, and others one by one.
pub(super) fn posterior_mean(sample: &[Graph], truths: &[Truth]) -> Result<MatrixEstimate, Error> {
    if truths.is_empty() {
        return Err(Error::Invalid("`informed` needs a model with true blocks".into()));
    }
    let models = truths.iter().map(block_model).collect::<Result<Vec<_>, _>>()?;
    let is_shared = models.iter().all(|model| *model == models[0]);
    let together = sample.chunks(if is_shared { sample.len() } else { 1 });
    let mut means = Vec::new();
    for ((graphs, model), truth) in together.zip(&models).zip(truths) {
        // Under propensities, the posterior is over node classes, of which each block has several.
        let mean = posterior_mean_given(graphs, model)?;
        let labels =
            mean.blocks().labels().iter().map(|class| class / truth.classes_per_block).collect();
        means.push((mean, labels));
    }
    Ok(MatrixEstimate::from_barycentres(means))
}

/// The node classes of `truth`, and the probabilities between them.
fn block_model(truth: &Truth) -> Result<BlockGraph, Error> {
    let Some(listed) = &truth.listed else {
        return Ok(BlockGraph::new(truth.classes.clone(), truth.probabilities.clone())?);
    };
    let labels = truth.labels();
    let blocks = labels.iter().max().map_or(0, |last| last + 1);
    let mut probabilities = vec![vec![0.0; blocks]; blocks];
    let mut pairs_listed = vec![vec![0; blocks]; blocks];
    let mut is_constant = true;
    for &(i, j, probability) in listed.entries.iter().filter(|&&(.., weight)| weight > 0.0) {
        for (a, b) in [(labels[i], labels[j]), (labels[j], labels[i])] {
            let earlier = std::mem::replace(&mut probabilities[a][b], probability);
            is_constant &= pairs_listed[a][b] == 0
                || (earlier - probability).abs() <= SAME_PROBABILITY * earlier;
            pairs_listed[a][b] += 1;
        }
    }
    let model = BlockGraph::new(labels.to_vec(), probabilities)?;
    let sizes = model.sizes();
    for (a, row) in pairs_listed.iter().enumerate() {
        for (b, &count) in row.iter().enumerate() {
            is_constant &= count == 0 || count == sizes[a] * (sizes[b] - usize::from(a == b));
        }
    }
    if !is_constant || model.weights().iter().flatten().any(|&weight| weight > 1.0) {
        return Err(Error::Invalid(
            "`informed` needs a block model, whose P has one probability for each two of its blocks".into(),
        ));
    }
    Ok(model)
}
