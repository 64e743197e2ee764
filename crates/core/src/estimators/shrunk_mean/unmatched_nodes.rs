//! The shrunk mean of graphs whose nodes do not correspond, where no plain block model explains them.
//!
//! There is then no mean graph to smooth, and no pair that can be left out. All that the graphs share is
//! their blocks, and the spread of degrees inside those.

use super::ShrunkMean;
use super::parts::Part;
use crate::estimators::node_factors::Margins;
use crate::support::ties::exceeds;
use crate::trust::{ErrorModel, weight_ceiling};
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
    let ceiling = weight_ceiling(&aligned.sample);
    let margins = Margins { partition: &partition, degrees: &aligned.result_degrees(), ceiling };
    let corrected = ShrunkMean::from_factors(margins.fit(means))?;
    let is_better =
        exceeds(plain.estimated_error(&error_model), corrected.estimated_error(&error_model), 0.0);
    Ok(if is_better { corrected } else { plain })
}
