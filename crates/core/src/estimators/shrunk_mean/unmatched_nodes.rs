//! The shrunk mean of graphs whose nodes do not correspond, where no plain block model explains them.
//!
//! There is then no mean graph to smooth, and no pair that can be left out. All that the graphs share is
//! their blocks, and the spread of degrees inside those.

use super::ShrunkMean;
use super::parts::Part;
use crate::estimators::node_factors::{FactorModel, Margins};
use crate::support::ties::exceeds;
use crate::trust::{ErrorModel, WeightRange, weight_range};
use crate::{AlignedSample, BlockGraph, Error};

/// The block means, or those with a factor for each node if their estimated error is lower.
pub(super) fn best_block_part(aligned: &AlignedSample) -> Result<ShrunkMean, Error> {
    let error_model = ErrorModel::new(aligned);
    let means = aligned.block_means();
    let partition = aligned.result_partition();
    let blocks = BlockGraph::from_lower(partition.clone(), &means.densities());
    let plain = ShrunkMean::from_part(Part::Blocks(means.blocks()), blocks.into());
    if !error_model.has_uneven_degrees() {
        return Ok(plain);
    }
    let WeightRange { low, high } = weight_range(&aligned.sample);
    let margins =
        Margins { partition: &partition, degrees: &aligned.result_degrees(), ceiling: high };
    let corrected = ShrunkMean::from_factors(raised_to(low, high, margins.fit(means)))?;
    let is_better =
        exceeds(plain.estimated_error(&error_model), corrected.estimated_error(&error_model), 0.0);
    Ok(if is_better { corrected } else { plain })
}

/// The `model` with each factor so high that no pair weighs less than `low`. None weighs more than `high`.
fn raised_to(low: f64, high: f64, mut model: FactorModel) -> FactorModel {
    if low > 0.0 {
        for (factor, &block) in model.factors.iter_mut().zip(model.blocks.labels()) {
            // A block of one node has no weight inside it.
            let weights = model.blocks.weights()[block].iter().filter(|&&weight| weight > 0.0);
            *factor = factor.max((low / weights.copied().fold(f64::MAX, f64::min)).sqrt());
        }
        model.ceiling = Some(high);
    }
    model
}
