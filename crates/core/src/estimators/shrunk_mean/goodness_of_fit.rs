//! Whether a plain block model explains a sample.
//!
//! Each test asks whether one kind of part could do better than the posterior mean. So a sample that passes
//! them all loses nothing by getting no mixture, and is spared its cost.

use barycentre_eigen::{Accuracy, End, Lanes, Options, SymmetricOperator, extreme_eigenpairs};

use super::ShrunkMean;
use super::plan::{affordable_eigenpairs, can_weigh_every_pair};
use crate::blocks::posterior::Posterior;
use crate::trust::{ErrorModel, blocks_miss_structure};
use crate::{AlignedSample, Graph};

/// Whether the sample is as the model of this `posterior` would draw it. `shrunk` is that posterior's mean.
pub(super) fn explains_sample(
    aligned: &AlignedSample,
    posterior: &Posterior,
    shrunk: &ShrunkMean,
) -> bool {
    let Some(found) = &shrunk.posterior else { return false };
    let on_likeliest = aligned.with_partitions(&found.partitions);
    let error_model = ErrorModel::new(&on_likeliest);
    let a = error_model.has_uneven_degrees();
    let b = error_model.has_misfit();
    let c = blocks_miss_structure(&on_likeliest);
    if std::env::var_os("GOF").is_some() {
        eprintln!("GOF n={} M={} {a} {b} {c}", shrunk.graph.node_count(), posterior.model.blocks());
    }
    !(a || b || c)
}
