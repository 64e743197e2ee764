//! The spectrum of the graphs that are drawn from a barycentre.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::spectrum::StrayRule;
use crate::support::parallel::try_map;
use crate::support::vectors::mean_of;
use crate::{Barycentre, Error, Warning, lowest_eigenvalues, spectral_distance};

/// Edges and nodes in all the draws together. A large graph's eigenvalues vary little, so a few
/// draws place them.
const BUDGET: f64 = 2e6;

/// So many draws place the mean to a tenth of one graph's scatter.
const MAX_DRAWS: usize = 100;

/// Drawn eigenvalues that lie less than this below the mean ones are not worth a warning.
const NEGLIGIBLE_DISTANCE: f64 = 0.02;

/// Whether the eigenvalues of a drawn graph's stray components are among its lowest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StrayComponents {
    Counted,
    LeftOut,
}

/// The lowest eigenvalues, over draws with fixed seeds.
pub(crate) struct DrawnSpectrum {
    mean: Vec<f64>,
    /// The summed variances of one draw's eigenvalues.
    variance: f64,
    draws: usize,
}

impl DrawnSpectrum {
    /// Draws graphs from `model`, as many as the budget allows, and averages their `count` lowest
    /// eigenvalues.
    pub(crate) fn simulate(
        model: &Barycentre,
        count: usize,
        stray_components: StrayComponents,
    ) -> Result<Self, Error> {
        let seeds = seeds_of_draws(model, count);
        let draws = seeds.len();
        let strays = stray_rule(model);
        let spectra = try_map(&seeds, |&seed| {
            let drawn = model.draw(&mut ChaCha8Rng::seed_from_u64(seed))?;
            match stray_components {
                StrayComponents::LeftOut => strays.lowest_eigenvalues(&drawn, count),
                StrayComponents::Counted => lowest_eigenvalues(&drawn, count),
            }
        })?;
        let mean = mean_of(spectra.iter().map(|values| &values[..]));
        let scatter: f64 = spectra.iter().map(|each| spectral_distance(each, &mean).powi(2)).sum();
        Ok(Self { mean, variance: scatter / (draws - 1) as f64, draws })
    }

    /// The mean eigenvalues of the draws.
    pub(crate) fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The spectral distance from those to the `wanted` eigenvalues.
    pub(crate) fn distance(&self, wanted: &[f64]) -> f64 {
        spectral_distance(&self.mean, wanted)
    }

    /// Twice the distance that chance puts between these draws and the mean of `graphs` others.
    pub(crate) fn margin_against_sample(&self, graphs: usize) -> f64 {
        2.0 * (self.variance * (1.0 / graphs as f64 + 1.0 / self.draws as f64)).sqrt()
    }

    /// Twice the distance that chance puts between the mean of these draws and that of all possible ones.
    pub(crate) fn monte_carlo_margin(&self) -> f64 {
        self.margin_against_sample(usize::MAX)
    }
}

impl Barycentre {
    /// The share of the drawn graphs that have a stray component.
    pub(crate) fn share_of_draws_with_strays(&self) -> Result<f64, Error> {
        // No eigenvalues are computed.
        let seeds = seeds_of_draws(self, 0);
        let strays = stray_rule(self);
        let each = try_map(&seeds, |&seed| {
            Ok(strays.finds_stray_component(&self.draw(&mut ChaCha8Rng::seed_from_u64(seed))?))
        })?;
        Ok(each.iter().filter(|&&has_one| has_one).count() as f64 / seeds.len() as f64)
    }

    /// A warning if the graphs that [`draw`](Self::draw) gives have lower eigenvalues, and so
    /// sharper blocks, than a sample with these `mean_eigenvalues`.
    ///
    /// # Errors
    /// As [`draw`](Self::draw), or if the eigensolver fails.
    pub fn check_draws(&self, mean_eigenvalues: &[f64]) -> Result<Option<Warning>, Error> {
        let count = mean_eigenvalues.len().min(self.node_count());
        let drawn = DrawnSpectrum::simulate(self, count, StrayComponents::LeftOut)?;
        let capped: Vec<f64> =
            drawn.mean.iter().zip(mean_eigenvalues).map(|(own, mean)| own.max(*mean)).collect();
        let distance = drawn.distance(&capped);
        let is_sharper = distance > drawn.monte_carlo_margin().max(NEGLIGIBLE_DISTANCE);
        Ok(is_sharper.then_some(Warning::SharperDraws { distance }))
    }
}

/// The seeds of as many draws from `model` as the budget allows, if so many `eigenvalues` are wanted of each.
fn seeds_of_draws(model: &Barycentre, eigenvalues: usize) -> Vec<u64> {
    let size = model.expected_edges() + (model.node_count() * eigenvalues) as f64;
    (0..((BUDGET / size) as usize).clamp(2, MAX_DRAWS) as u64).collect()
}

/// The rule that finds the stray components of a graph that was drawn from `model`.
fn stray_rule(model: &Barycentre) -> StrayRule<'_> {
    StrayRule::for_components(model.blocks().labels(), model.blocks().weights().len())
}
