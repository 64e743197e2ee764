//! When the Lanczos iteration may stop.

use crate::lanczos::Ritz;
use crate::operator::WIDTH;

/// The bound on an eigenvalue's error, relative to the operator's scale.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The residual at which a rough eigenpair is accepted.
pub(crate) const ROUGH_RESIDUAL: f64 = 3e-3;

/// The largest residual of a precise eigenpair, whatever the gap.
pub(crate) const PRECISE_RESIDUAL: f64 = 1e-4;

/// What one run of the iteration is for.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// The leading eigenvalues, to [`TOLERANCE`].
    Precise,
    /// The leading eigenpairs, to [`ROUGH_RESIDUAL`].
    Rough,
    /// Those of the leading eigenpairs that exceed `threshold`, to `residual`.
    Above { threshold: f64, residual: f64 },
    /// As `Above` to [`ROUGH_RESIDUAL`], but only until `enough` are known to exist.
    Count { threshold: f64, enough: usize },
    /// Those of the leading eigenpairs that stand clear of the rest after a few steps.
    Clear,
}

impl Goal {
    /// How many of the `wanted` leading pairs are the answer, or `None` to go on.
    pub(crate) fn met(self, ritz: &Ritz, wanted: usize, dim: usize, steps: usize) -> Option<usize> {
        let within = |count: usize, bound: f64| {
            ritz.residuals[..count].iter().all(|&r| r <= bound * ritz.scale)
        };
        match self {
            Self::Rough => within(wanted, ROUGH_RESIDUAL).then_some(wanted),
            Self::Precise => {
                let by_gap = within(wanted, PRECISE_RESIDUAL)
                    && gap_bound(&ritz.values[..wanted], &ritz.residuals, rest(ritz, wanted))
                        <= TOLERANCE * ritz.scale
                    && !is_crowded(ritz, wanted);
                (by_gap || within(wanted, TOLERANCE)).then_some(wanted)
            }
            Self::Clear => (steps >= 8 + wanted).then(|| {
                let gap = |count: usize| (ritz.values[count - 1] - ritz.values[count]) / ritz.scale;
                (1..=wanted).rfind(|&count| within(count, gap(count) / 8.0)).unwrap_or(0)
            }),
            // A Ritz value never exceeds its eigenvalue, converged or not.
            Self::Count { threshold, enough }
                if enough <= wanted && ritz.values[enough - 1] > threshold =>
            {
                Some(enough)
            }
            Self::Count { threshold, .. } => {
                Self::Above { threshold, residual: ROUGH_RESIDUAL }.met(ritz, wanted, dim, steps)
            }
            Self::Above { threshold, residual } => {
                let count = ritz.values[..wanted].partition_point(|&value| value > threshold);
                let margin = (threshold - ritz.values[count]) / (2.0 * ritz.scale);
                let settled = count == wanted
                    || within(count + 1, residual)
                    || steps as f64 >= steps_to_reveal(margin, dim);
                (settled && within(count, residual)).then_some(count)
            }
        }
    }
}

/// Where the rest of the spectrum starts: the next Ritz value and its residual place that.
pub(crate) fn rest(ritz: &Ritz, wanted: usize) -> f64 {
    ritz.values[wanted] + ritz.residuals[wanted]
}

/// The quadratic bound on the eigenvalues' error: squared residuals over the gap to the `rest`.
pub(crate) fn gap_bound(values: &[f64], residuals: &[f64], rest: f64) -> f64 {
    let term = |(value, residual): (&f64, &f64)| {
        residual * residual / (value - rest).max(f64::MIN_POSITIVE)
    };
    values.iter().zip(residuals).map(term).sum()
}

/// Whether a wanted value may have more copies than were found.
///
/// A Krylov space grown from four random vectors holds up to four copies of an eigenvalue. So
/// fewer than four values that the residuals cannot tell apart are all there are.
pub(crate) fn is_crowded(ritz: &Ritz, wanted: usize) -> bool {
    first_crowd(ritz, wanted).is_some()
}

/// The highest of the wanted values that [`is_crowded`].
pub(crate) fn first_crowd(ritz: &Ritz, wanted: usize) -> Option<f64> {
    let starts_a_crowd = |&first: &usize| {
        let own = &ritz.residuals[first..wanted.min(first + WIDTH)];
        let blur = own.iter().fold(TOLERANCE * ritz.scale, |a, &b| a.max(b));
        ritz.values[first] - ritz.values[first + WIDTH - 1] <= 100.0 * blur
    };
    (0..wanted).find(starts_a_crowd).map(|first| ritz.values[first])
}

/// Steps after which an eigenvalue that stands `margin` of the spectrum's width above the leading
/// Ritz value would have shown. Kuczyński and Woźniakowski (1992) bound the chance that one start
/// vector misses it; this sets that bound to 1e-3, and there are four.
fn steps_to_reveal(margin: f64, dim: usize) -> f64 {
    ((1.648e3 * (dim as f64).sqrt()).ln() / margin.sqrt() + 1.0) / 2.0
}

/// The step at which [`looks_slow`] is asked.
pub(crate) const EARLY: usize = 6;

/// Whether the spectrum seems to run up to its `radius` without a gap.
///
/// After a few steps, such a spectrum has one Ritz value from each start vector close to the radius
/// and another not far below, and none of them is converging. Eigenvalues that stand clear of a
/// bulk have either converged by then, or leave the second four far down, in the bulk.
pub(crate) fn looks_slow(ritz: &Ritz, radius: f64) -> bool {
    let is_adrift = |k: usize, reach: f64, residual: f64| {
        ritz.values[k] > (1.0 - reach) * radius && ritz.residuals[k] > residual * radius
    };
    is_adrift(WIDTH - 1, 0.125, 0.03) && is_adrift(2 * WIDTH - 1, 0.36, 0.06)
}

/// Whether many steps have not parted `wanted` eigenvalues that lie close to the `radius`.
pub(crate) fn proves_slow(ritz: &Ritz, radius: f64, wanted: usize, steps: usize) -> bool {
    steps >= 100 + 2 * wanted && ritz.values[wanted - 1] > 0.97 * radius
}
