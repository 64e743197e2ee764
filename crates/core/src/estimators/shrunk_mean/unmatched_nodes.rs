//! The shrunk mean of graphs whose nodes do not correspond, where no plain block model explains them.
//!
//! There is then no mean graph to smooth, and no pair that can be left out. All that the graphs share is
//! their blocks, and the spread of degrees inside those.

use std::sync::Arc;

use super::ShrunkMean;
use super::parts::Part;
use crate::estimators::node_factors::{FactorModel, fit_uncapped};
use crate::support::ties::exceeds;
use crate::trust::{ErrorModel, WeightRange, weight_range};
use crate::{AlignedSample, Barycentre, BlockGraph, Error, Shape};

/// The block means, or those with a factor for each node if their estimated error is lower.
pub(super) fn best_block_part(aligned: &AlignedSample) -> Result<ShrunkMean, Error> {
    let error_model = ErrorModel::new(aligned);
    let means = aligned.block_means();
    let mut part = Part::Blocks(means.blocks());
    let mut graph: Barycentre =
        BlockGraph::from_lower(aligned.result_partition(), &means.densities()).into();
    if error_model.has_uneven_degrees()
        && let Some(model) =
            fit_uncapped(means, &aligned.result_degrees(), &aligned.result_partition())
    {
        let corrected = inside_range(model, weight_range(&aligned.sample))?;
        if exceeds(error_model.relative_error(&graph), error_model.relative_error(&corrected), 0.0)
        {
            part = Part::DegreeCorrected(means.blocks());
            graph = corrected;
        }
    }
    let parts = vec![(part.to_string(), 1.0)];
    Ok(ShrunkMean {
        graph: Arc::new(graph),
        parts,
        error: None,
        posterior: None,
        shortfalls: None,
        discount_of_leaves: None,
    })
}

/// The `model` as a graph. If a weight may leave the data's `range`, each factor is bounded so that none does.
fn inside_range(model: FactorModel, range: WeightRange) -> Result<Barycentre, Error> {
    let FactorModel { blocks, mut factors, .. } = model;
    let unbounded = Barycentre::new(blocks.clone(), Shape::Factors(factors.clone()), None)?;
    if range.low == 0.0 && unbounded.largest_weight() <= range.high {
        return Ok(unbounded);
    }
    for (factor, &block) in factors.iter_mut().zip(blocks.labels()) {
        let weights = blocks.weights()[block].iter().copied();
        let lightest = weights.clone().fold(f64::MAX, f64::min);
        let heaviest = weights.fold(0.0, f64::max);
        *factor = factor.max((range.low / lightest).sqrt()).min((range.high / heaviest).sqrt());
    }
    Barycentre::new(blocks, Shape::Factors(factors), None)
}
