//! Binomial rates that share a prior, which is learnt from the rates themselves (empirical Bayes).
//!
//! The prior is a beta distribution. Its mean is the pooled rate, and its strength is matched to how
//! far the rates scatter beyond their noise (Kleinman, 1973). Rates that are alike thus become one,
//! and rates that differ stay nearly as they were measured.

/// Of K rates, one whose squared distance from the prior's mean exceeds 2 log K + this many variances is left out
/// of the pool. Chance does that in about one pool of 50. So one real bridge is not lost among hundreds of empty
/// pairs of blocks, nor one small block among large ones that are alike.
const OUTLIER_MARGIN: f64 = 5.0;

/// Fewer trials than this are those of a block that has emptied, and measure nothing.
const FEWEST_TRIALS: f64 = 1e-6;

/// The successes in some trials. Both are expected numbers, and need not be whole.
#[derive(Clone, Copy)]
pub(super) struct Binomial {
    pub(super) successes: f64,
    pub(super) trials: f64,
}

/// The posterior of one rate.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub(super) mean: f64,
    pub(super) variance: f64,
}

/// Rates that were drawn towards each other.
pub(super) struct ShrunkRates {
    pub(super) rates: Vec<Rate>,
    /// What the log-likelihood at these rates must lose to become the log-likelihood with the rates
    /// integrated out, by Laplace's approximation.
    pub(super) occam_penalty: f64,
}

/// A beta prior.
struct Prior {
    /// All the counts that it was fitted to.
    pool: Binomial,
    /// The reciprocal of the number of trials that it is worth. At 0, all rates are equal.
    spread: f64,
}

impl Binomial {
    /// The share of the trials that succeeded, or 0 if there are none.
    fn rate(self) -> f64 {
        if self.trials > FEWEST_TRIALS { (self.successes / self.trials).min(1.0) } else { 0.0 }
    }

    /// Twice the log-likelihood that its own rate gains over `rate`. It is a squared number of standard
    /// deviations that also holds for small counts.
    fn deviance(self, rate: f64) -> f64 {
        if self.trials <= FEWEST_TRIALS {
            return 0.0;
        }
        let term = |own: f64, other: f64| if own > 0.0 { own * (own / other).ln() } else { 0.0 };
        2.0 * self.trials * (term(self.rate(), rate) + term(1.0 - self.rate(), 1.0 - rate))
    }

    /// The Occam penalty of one rate that is fitted to these counts alone, as in Schwarz's criterion.
    fn penalty_of_a_free_rate(self) -> f64 {
        self.successes.ln_1p() / 2.0
    }
}

impl Prior {
    /// The prior whose first two moments are those of the `counts`, less their noise.
    fn fit(counts: impl Iterator<Item = Binomial> + Clone) -> Self {
        let counts = counts.filter(|count| count.trials > FEWEST_TRIALS);
        let pool = Binomial {
            successes: counts.clone().map(|count| count.successes).sum(),
            trials: counts.clone().map(|count| count.trials).sum(),
        };
        let noise = pool.rate() * (1.0 - pool.rate());
        if noise == 0.0 {
            return Self { pool, spread: 0.0 };
        }
        let scatter = |count: Binomial| count.trials * (count.rate() - pool.rate()).powi(2);
        let chi_square = counts.clone().map(scatter).sum::<f64>() / noise;
        // χ² has the mean K − 1 + spread × (N − Σ n² / N), for K counts of n trials, N in all.
        let excess = chi_square - (counts.clone().count() - 1) as f64;
        let leverage =
            pool.trials - counts.map(|count| count.trials.powi(2)).sum::<f64>() / pool.trials;
        Self {
            pool,
            spread: if leverage > FEWEST_TRIALS { excess.max(0.0) / leverage } else { 0.0 },
        }
    }

    /// The variance of a measured rate around the prior's mean, over that of its noise alone.
    fn inflation(&self, count: Binomial) -> f64 {
        1.0 + self.spread * count.trials
    }

    /// Whether `count`, as one of so many `rates`, is too far from this prior to have come from it.
    fn rejects(&self, count: Binomial, rates: usize) -> bool {
        let allowed = 2.0 * (rates as f64).ln() + OUTLIER_MARGIN;
        count.deviance(self.pool.rate()) > allowed * self.inflation(count)
    }

    /// The posterior of the rate that gave `count`.
    fn posterior(&self, count: Binomial) -> Rate {
        let pooled_share = self.inflation(count).recip();
        let mean = pooled_share * self.pool.rate() + (1.0 - pooled_share) * count.rate();
        // A beta posterior has the variance p (1 − p) / (trials + the prior's worth), which is the first term.
        // The second is that of the prior's own mean, as far as the posterior rests on it.
        let per_trial =
            self.spread * pooled_share + pooled_share.powi(2) / self.pool.trials.max(1.0);
        Rate { mean, variance: mean * (1.0 - mean) * per_trial }
    }

    /// The Occam penalty of the rate that gave `count`: for the room that the prior leaves it, and for
    /// how far it has moved from the prior's mean. With a normal prior of variance τ² and noise of variance σ²,
    /// that is half of log(1 + τ² / σ²) + (posterior mean − prior mean)² / τ².
    fn penalty(&self, count: Binomial) -> f64 {
        let inflation = self.inflation(count);
        let moved = count.deviance(self.pool.rate()) * (inflation - 1.0) / inflation.powi(2);
        (inflation.ln() + moved) / 2.0
    }
}

/// The posterior of each rate, under a prior that is fitted to all of the `counts` but any outliers.
pub(super) fn shrink(counts: &[Binomial]) -> ShrunkRates {
    let mut is_pooled = vec![true; counts.len()];
    let prior = loop {
        let pooled = counts.iter().zip(&is_pooled).filter(|(_, is_pooled)| **is_pooled);
        let prior = Prior::fit(pooled.map(|(&count, _)| count));
        let is_outlier = |k: &usize| is_pooled[*k] && prior.rejects(counts[*k], counts.len());
        let outliers: Vec<usize> = (0..counts.len()).filter(is_outlier).collect();
        if outliers.is_empty() {
            break prior;
        }
        outliers.into_iter().for_each(|k| is_pooled[k] = false);
    };

    let mut rates = Vec::with_capacity(counts.len());
    let mut occam_penalty = prior.pool.penalty_of_a_free_rate();
    for (&count, is_pooled) in counts.iter().zip(is_pooled) {
        if is_pooled {
            rates.push(prior.posterior(count));
            occam_penalty += prior.penalty(count);
        } else {
            let mean = count.rate();
            rates.push(Rate { mean, variance: mean * (1.0 - mean) / count.trials.max(1.0) });
            occam_penalty += count.penalty_of_a_free_rate() + (counts.len() as f64).ln();
        }
    }
    ShrunkRates { rates, occam_penalty }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn means(successes: &[f64]) -> Vec<f64> {
        let counts: Vec<_> =
            successes.iter().map(|&successes| Binomial { successes, trials: 1_000.0 }).collect();
        shrink(&counts).rates.iter().map(|rate| rate.mean).collect()
    }

    #[test]
    fn rates_that_differ_by_noise_become_one() {
        assert_eq!(means(&[95.0, 100.0, 105.0]), [0.1; 3]);
    }

    /// Here χ² is 500, so the prior is worth 1,000 / 499 trials.
    #[test]
    fn rates_that_differ_stay_apart() {
        let worth = 1_000.0 / 499.0;
        let expected = (250.0 + 0.5 * worth) / (1_000.0 + worth);
        assert!((means(&[250.0, 750.0])[0] - expected).abs() < 1e-12);
    }

    #[test]
    fn one_bridge_among_many_empty_pairs_of_blocks_is_kept() {
        let mut successes = [8.0, 12.0].repeat(200);
        successes.push(40.0);
        let means = means(&successes);
        assert_eq!([means[0], means[1], means[400]], [0.01, 0.01, 0.04]);
    }

    /// Its 66 pairs are 3.7 standard deviations from two large blocks that agree.
    #[test]
    fn a_small_block_that_differs_from_large_ones_is_kept() {
        let large = Binomial { successes: 6_000.0, trials: 20_000.0 };
        let small = Binomial { successes: 34.0, trials: 66.0 };
        assert_eq!(shrink(&[large, large, small]).rates[2].mean, 34.0 / 66.0);
    }

    #[test]
    fn certain_rates_stay_certain() {
        assert_eq!([means(&[0.0, 0.0]), means(&[1_000.0, 1_000.0])], [[0.0; 2], [1.0; 2]]);
    }
}
