//! The block model whose *drawn* graphs have the mean spectrum.
//!
//! Noise lowers a drawn graph's eigenvalues, so the model's own must lie above the mean ones.
//! The block means stand if their draws already agree with the sample. Otherwise the eigenvalues
//! given to [`isospectral`] are corrected by the miss of the draws, in rounds.

use faer::Mat;

use super::isospectral;
use crate::barycentre::DrawnSpectrum;
use crate::support::ties::exceeds;
use crate::{AlignedSample, Barycentre, BlockGraph, Error, Estimator, Fit, Warning};

const MAX_ROUNDS: usize = 8;

/// A miss beyond this, and beyond chance, earns a warning.
const NOTABLE: f64 = 0.01;

pub(super) fn estimate(aligned: &AlignedSample) -> Result<Fit, Error> {
    let (wanted, means) = (aligned.mean_eigenvalues(), aligned.block_means());
    let attempt = |weights: &Mat<f64>| {
        let blocks = BlockGraph::from_lower(aligned.result_partition(), weights);
        let model = Barycentre::from(blocks).drawing_like(&aligned.sample);
        DrawnSpectrum::of(&model, wanted.len()).map(|drawn| (model, drawn))
    };
    let (mut model, mut drawn) = attempt(&means.densities())?;
    let mut aim = model.lowest_eigenvalues(wanted.len())?;
    let mut latest = drawn.mean().to_vec();
    let needs_moving = exceeds(drawn.distance(wanted), drawn.chance(aligned.sample.len()), 1.0);
    for _ in (0..MAX_ROUNDS).filter(|_| needs_moving) {
        for ((aim, wanted), found) in aim.iter_mut().zip(wanted).zip(&latest).skip(1) {
            *aim = (*aim + wanted - found).max(0.0);
        }
        aim.sort_by(f64::total_cmp);
        let Ok(weights) = isospectral::weights(means, &aim) else { break };
        let next = attempt(&weights)?;
        latest = next.1.mean().to_vec();
        if exceeds(drawn.distance(wanted), next.1.distance(wanted), 1.0) {
            (model, drawn) = next;
        }
        if drawn.distance(wanted) < drawn.chance(usize::MAX).max(1e-6) / 2.0 {
            break;
        }
    }
    let mut fit = Fit::new(aligned, Estimator::Calibrated, model)?;
    let distance = drawn.distance(wanted);
    if distance > drawn.chance(aligned.sample.len()).max(NOTABLE) {
        fit.warnings.push(Warning::NotCalibrated { distance });
    }
    Ok(fit)
}
