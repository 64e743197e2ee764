//! Least squares over weights that are not negative and add up to 1.

use faer::Mat;

use crate::support::ties::{argmax, argmax_at_scale};

/// The w that makes w'Gw + 2 p'w least, for the `gram` G and the `penalty` p. It starts from the
/// best single part, and moves weight between the two that gain most by it.
pub(super) fn least(gram: &Mat<f64>, penalty: &[f64]) -> Vec<f64> {
    let parts = 0..penalty.len();
    let first = argmax(parts.clone().map(|k| -gram[(k, k)] - 2.0 * penalty[k]));
    let mut weights: Vec<f64> = parts.clone().map(|k| f64::from(k == first)).collect();
    let mut slopes: Vec<f64> = parts.clone().map(|k| gram[(k, first)] + penalty[k]).collect();
    let scale = gram[(first, first)] + penalty[first].abs();
    for _ in 0..5_000 {
        let to = argmax_at_scale(slopes.iter().map(|slope| -slope), scale);
        let moved = |from: usize| {
            let (fall, bend) = (
                slopes[from] - slopes[to],
                gram[(from, from)] + gram[(to, to)] - 2.0 * gram[(from, to)],
            );
            let amount = if fall > 0.0 { (fall / bend.max(0.0)).min(weights[from]) } else { 0.0 };
            (amount, amount * (2.0 * fall - amount * bend))
        };
        let from = argmax(parts.clone().map(|from| moved(from).1));
        let (amount, gain) = moved(from);
        if gain <= 1e-13 * scale {
            break;
        }
        weights[from] -= amount;
        weights[to] += amount;
        parts.clone().for_each(|k| slopes[k] += amount * (gram[(k, to)] - gram[(k, from)]));
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_parts_are_weighed_by_their_precision() {
        let gram = Mat::from_fn(3, 3, |k, l| f64::from(k == l) * [1.0, 2.0, 4.0][k]);
        let weights = least(&gram, &[0.0; 3]);
        assert!(weights.iter().zip([4.0, 2.0, 1.0]).all(|(w, own)| (7.0 * w - own).abs() < 1e-5));
        let weights = least(&gram, &[0.0, 0.0, 5.0]);
        assert!((weights[0] - 2.0 / 3.0).abs() < 1e-6 && weights[2] == 0.0);
    }
}
