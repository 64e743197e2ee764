//! Least squares over shares that are not negative and add up to 1.

use faer::Mat;

use crate::support::ties::{argmax, argmax_at_scale};

/// The most transfers. A few hundred are usual.
const MAX_TRANSFERS: usize = 5_000;

/// The search ends when a transfer gains less than this share of the objective, which is near rounding.
const LEAST_GAIN: f64 = 1e-13;

/// The best amount to move from one share to another.
struct Transfer {
    amount: f64,
    /// By how much it lowers the objective.
    gain: f64,
}

/// The shares w that make w' G w + 2 p' w least, for the `gram` matrix G and the `penalty` p.
///
/// It starts from the best single part, and each time makes the best transfer to the part whose gradient
/// is lowest, as in sequential minimal optimisation (Platt, 1998).
pub(super) fn minimise(gram: &Mat<f64>, penalty: &[f64]) -> Vec<f64> {
    let parts = 0..penalty.len();
    let first = argmax(parts.clone().map(|k| -gram[(k, k)] - 2.0 * penalty[k]));
    let mut shares: Vec<f64> = parts.clone().map(|k| f64::from(k == first)).collect();
    // Half of the objective's gradient.
    let mut gradient: Vec<f64> = parts.clone().map(|k| gram[(k, first)] + penalty[k]).collect();
    let scale = gram[(first, first)] + penalty[first].abs();
    for _ in 0..MAX_TRANSFERS {
        let to = argmax_at_scale(gradient.iter().map(|slope| -slope), scale);
        let transfer_from = |from: usize| {
            let slope = gradient[from] - gradient[to];
            let curvature = gram[(from, from)] + gram[(to, to)] - 2.0 * gram[(from, to)];
            let amount =
                if slope > 0.0 { (slope / curvature.max(0.0)).min(shares[from]) } else { 0.0 };
            Transfer { amount, gain: amount * (2.0 * slope - amount * curvature) }
        };
        let from = argmax(parts.clone().map(|from| transfer_from(from).gain));
        let Transfer { amount, gain } = transfer_from(from);
        if gain <= LEAST_GAIN * scale {
            break;
        }
        shares[from] -= amount;
        shares[to] += amount;
        parts.clone().for_each(|k| gradient[k] += amount * (gram[(k, to)] - gram[(k, from)]));
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_parts_are_weighed_by_their_precision() {
        let gram = Mat::from_fn(3, 3, |k, l| f64::from(k == l) * [1.0, 2.0, 4.0][k]);
        let weights = minimise(&gram, &[0.0; 3]);
        assert!(weights.iter().zip([4.0, 2.0, 1.0]).all(|(w, own)| (7.0 * w - own).abs() < 1e-5));
        let weights = minimise(&gram, &[0.0, 0.0, 5.0]);
        assert!((weights[0] - 2.0 / 3.0).abs() < 1e-6 && weights[2] == 0.0);
    }
}
