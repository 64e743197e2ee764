//! Whether graphs scatter more around the model at one end of the effect than at the other.

use faer::{Col, Mat};
use rayon::prelude::*;

use super::basis::{freed, leverages};
use super::regressor::Regressor;
use crate::statistics::permutations::stream;
use crate::support::vectors::long_dot as dot;

pub(super) struct Spread<'a> {
    regressor: &'a Regressor,
    /// The products of each two rows' residuals.
    pub(super) gram: Mat<f64>,
    leverages: Vec<f64>,
}

impl<'a> Spread<'a> {
    /// From the products of each two rows.
    pub(super) fn new(regressor: &'a Regressor, products: Mat<f64>) -> Self {
        let basis = &regressor.spread_basis;
        Self { regressor, gram: freed(basis, products), leverages: leverages(basis) }
    }

    /// The score of the logarithm of each row's scatter around the model that has `direction` too,
    /// and the factor on the deviation. `image` is the gram matrix times the direction.
    pub(super) fn score(&self, direction: &[f64], image: &[f64]) -> [f64; 2] {
        let (along, rows) = (dot(direction, image), 0..direction.len());
        let floor = 1e-9 * rows.clone().map(|t| self.gram[(t, t)]).sum::<f64>() / rows.len() as f64
            + 1e-200;
        let log_scatter = |t: usize| {
            let (x, room) = (direction[t], 1.0 - self.leverages[t] - direction[t].powi(2));
            (room > 1e-6).then(|| {
                ((self.gram[(t, t)] - 2.0 * x * image[t] + x * x * along) / room).max(floor).ln()
            })
        };
        let logs: Vec<Option<f64>> = rows.map(log_scatter).collect();
        let mean = logs.iter().flatten().sum::<f64>() / logs.iter().flatten().count().max(1) as f64;
        let mut logs: Vec<f64> =
            logs.into_iter().map(|log| log.map_or(0.0, |log| log - mean)).collect();
        self.regressor.free(&mut logs);
        if dot(&logs, &logs) < 1e-12 {
            return [0.0, 1.0];
        }
        let slope = dot(direction, &logs) / self.regressor.length * self.regressor.span;
        [self.regressor.score(direction, &logs), (slope / 2.0).clamp(-230.0, 230.0).exp()]
    }

    pub(super) fn p_value(&self, permutations: usize, seed: u64) -> f64 {
        let size = |direction: &[f64]| {
            let image = &self.gram * Col::from_fn(direction.len(), |t| direction[t]);
            self.score(direction, &image.iter().copied().collect::<Vec<_>>())[0].abs()
        };
        let least = size(&self.regressor.unit) * (1.0 - 1e-8);
        let is_as_large =
            |&index: &usize| size(&self.regressor.drawn(false, &mut stream(seed, index))) >= least;
        ((0..permutations).into_par_iter().filter(is_as_large).count() + 1) as f64
            / (permutations + 1) as f64
    }
}
