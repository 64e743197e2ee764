//! The built-in measures: from an estimate, the truth and the graphs to scores by name.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use barycentre_sbm::Errors;

use super::{Answer, Scores, Trial};
use crate::config::Cell;
use crate::config::metric::{MISCLASSIFIED, MSE, MSE_WITHIN_BLOCKS, RELATIVE_MSE, SPECTRAL_ERROR};

/// Adds the scores that it can measure. An error fails the row.
type Measure = fn(&Trial, &Answer, &mut Findings) -> Result<()>;

/// Every method is scored by all of these.
const MEASURES: [Measure; 2] = [against_truth, against_mean_spectrum];

/// What the measures have found for one row.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) values: Scores,
    /// The [`fingerprint`] of each score that rests on the built-in clustering.
    pub(super) fingerprints: BTreeMap<String, String>,
    /// Why a score is missing.
    pub(super) warnings: Vec<String>,
}

/// Scores an answer by every measure.
pub(super) fn score(trial: &Trial, answer: &Answer) -> Result<Findings> {
    let mut scores = Findings::default();
    MEASURES.iter().try_for_each(|measure| measure(trial, answer, &mut scores))?;
    ensure!(scores.values.iter().all(|(_, value)| value.is_finite()), "an error is not finite");
    Ok(scores)
}

/// What a score would rest on in this release, beside the method and the population. Only
/// `mse_within_blocks` has such a thing: the revision of the fallback clustering.
pub(super) fn fingerprint(metric: &str, cell: &Cell) -> Option<String> {
    (metric == MSE_WITHIN_BLOCKS).then(|| cell.fallback_options().algorithm().to_string())
}

/// Adds the errors against P, and the share of misclassified nodes, as far as the truth is known.
fn against_truth(
    trial: &Trial,
    Answer { estimate, .. }: &Answer,
    scores: &mut Findings,
) -> Result<()> {
    let sample = trial.sample;
    let has_blocks = estimate.labels_of(0).is_some();
    // An estimate with no blocks needs the fallback clustering for `mse_within_blocks`. No other
    // score uses it, so that is all that the row loses if the clustering fails.
    let fallback =
        sample.has_expected_weights.then(|| trial.fallback_clustering(estimate)).flatten();
    let is_one_comparison = sample.corresponds && estimate.is_shared();
    let truths = sample.truths.iter().take(if is_one_comparison { 1 } else { usize::MAX });
    let each: Vec<Errors> = (truths.enumerate())
        .map(|(graph, truth)| {
            estimate.errors(
                graph,
                truth,
                fallback.as_ref().map(|fallback| fallback.aligned.labels_of(graph)),
            )
        })
        .collect();
    let errors = Errors::mean(&each);
    let measured = [
        (MSE, errors.mse, sample.has_expected_weights),
        (
            MSE_WITHIN_BLOCKS,
            errors.mse_within_blocks,
            sample.has_expected_weights && (has_blocks || fallback.is_some()),
        ),
        // A P of zeros has no size to be relative to.
        (
            RELATIVE_MSE,
            errors.relative_mse,
            sample.has_expected_weights && errors.relative_mse.is_finite(),
        ),
        (MISCLASSIFIED, errors.misclassified, sample.has_blocks && has_blocks),
    ];
    for (metric, value, is_known) in measured {
        if is_known {
            scores.values.insert(metric, value);
        }
    }
    if fallback.is_some() {
        scores.fingerprints.extend(
            fingerprint(MSE_WITHIN_BLOCKS, trial.cell).map(|own| (MSE_WITHIN_BLOCKS.into(), own)),
        );
    }
    Ok(())
}

/// Adds the spectral error, or a warning that says why there is none.
fn against_mean_spectrum(trial: &Trial, answer: &Answer, scores: &mut Findings) -> Result<()> {
    let wanted = trial.mean_eigenvalues(answer.eigenvalues).map_err(Into::into);
    match wanted.and_then(|wanted| answer.estimate.spectral_error(&wanted)) {
        Ok(distance) => scores.values.insert(SPECTRAL_ERROR, distance),
        // With no P, this is the study's one error.
        Err(error) if !trial.sample.has_expected_weights => return Err(error.into()),
        Err(error) => scores.warnings.push(format!("it has no {SPECTRAL_ERROR}: {error}")),
    }
    Ok(())
}
