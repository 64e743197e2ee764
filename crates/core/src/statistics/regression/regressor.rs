//! The regressor of one contrast, and what it gives for one number of each row.

use faer::Mat;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::basis::free;
use super::entries::Entries;
use crate::statistics::permutations::shuffle_within;
use crate::support::vectors::{add_scaled, long_dot as dot};

/// One contrast, freed of all else in the model.
pub(super) struct Regressor {
    pub(super) classes: Option<[usize; 2]>,
    /// An orthonormal basis of all else, the same with a column for each row, and each row's leverage under it.
    pub(super) basis: Vec<Vec<f64>>,
    pub(super) by_rows: Mat<f64>,
    pub(super) leverages: Vec<f64>,
    /// What is left of it: a direction, and a length.
    pub(super) unit: Vec<f64>,
    pub(super) length: f64,
    pub(super) free_share: f64,
    /// The rows that are exchanged. Those of other classes stay.
    pub(super) sets: Vec<Vec<usize>>,
    /// Subjects with so many rows that each could have an effect of its own. Signs are then flipped
    /// for a whole subject, and errors are clustered by it.
    pub(super) subjects: Option<Vec<Vec<usize>>>,
    /// What scatter is measured around. It lacks the subjects' own levels, as the residuals of a
    /// pair would only mirror each other.
    pub(super) spread_basis: Vec<Vec<f64>>,
    /// From the low value of a number to its high one, or 1 for classes.
    pub(super) span: f64,
}

impl Regressor {
    pub(super) fn free(&self, vector: &mut [f64]) {
        free(&self.basis, vector);
    }

    pub(super) fn is_among(&self, row: usize) -> bool {
        self.sets.iter().any(|set| set.contains(&row))
    }

    pub(super) fn needs_flips(&self) -> bool {
        let moment = |power| self.unit.iter().map(|x| x.powi(power)).sum::<f64>();
        self.subjects.is_some() || moment(3).abs() * (self.sets.concat().len() as f64).sqrt() > 0.3
    }

    /// The direction after a permutation, or a flip of signs.
    pub(super) fn drawn(&self, flips: bool, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let mut drawn = self.unit.clone();
        if let Some(subjects) = self.subjects.as_ref().filter(|_| flips) {
            subjects.iter().filter(|_| rng.random()).flatten().for_each(|&row| drawn[row] *= -1.0);
        } else if flips {
            self.sets.iter().flatten().filter(|_| rng.random()).for_each(|&row| drawn[row] *= -1.0);
        } else {
            shuffle_within(&self.sets, &mut drawn, rng);
        }
        self.free(&mut drawn);
        let length = dot(&drawn, &drawn).sqrt();
        drawn.iter().map(|x| if length > 1e-6 { x / length } else { 0.0 }).collect()
    }

    /// What the covariates leave of an entry's sum of squares, or 0 if that is rounding.
    pub(super) fn scatter(&self, entries: &Entries, e: usize) -> f64 {
        let (mut along, mut squares) = (vec![0.0; self.basis.len()], 0.0);
        for (row, y) in entries.of(e) {
            add_scaled(&mut along, y, self.by_rows.col_as_slice(row));
            squares += y * y;
        }
        let left = squares - dot(&along, &along);
        if left > 1e-12 * squares && left > entries.rounding { left } else { 0.0 }
    }

    /// Of an entry that has some [`scatter`](Self::scatter).
    pub(super) fn residuals(&self, entries: &Entries, e: usize) -> Vec<f64> {
        let mut residuals = vec![0.0; entries.rows];
        entries.of(e).for_each(|(row, y)| residuals[row] = y);
        self.free(&mut residuals);
        residuals
    }

    /// The score statistic of a `direction`, over the larger of two variances: the sandwich guards
    /// against unequal spread, and the pooled one against rare edges.
    pub(super) fn score(&self, direction: &[f64], residuals: &[f64]) -> f64 {
        let terms: Vec<f64> = direction.iter().zip(residuals).map(|(x, r)| x * r).collect();
        let sandwich = dot(&terms, &terms);
        let pooled = dot(residuals, residuals) / residuals.len() as f64;
        dot(direction, residuals) / sandwich.max(pooled).max(f64::MIN_POSITIVE).sqrt()
    }

    /// The least-squares effect, and its standard error by MacKinnon and White's HC2.
    pub(super) fn slope(&self, residuals: &[f64]) -> [f64; 2] {
        let along = dot(&self.unit, residuals);
        if let Some(subjects) = &self.subjects {
            let term = |&row: &usize| self.unit[row] * (residuals[row] - along * self.unit[row]);
            let squares: f64 =
                subjects.iter().map(|rows| rows.iter().map(term).sum::<f64>().powi(2)).sum();
            let variance = squares * subjects.len() as f64 / (subjects.len() - 1) as f64;
            return [along, variance.sqrt()].map(|value| value / self.length);
        }
        let term = |((x, r), h): ((&f64, &f64), &f64)| {
            (x * (r - along * x)).powi(2) / (1.0 - h - x * x).max(1e-6)
        };
        let variance: f64 = self.unit.iter().zip(residuals).zip(&self.leverages).map(term).sum();
        [along, variance.sqrt()].map(|value| value / self.length)
    }

    /// Of that error, after Satterthwaite: fewer if few rows carry the contrast.
    pub(super) fn freedom(&self) -> f64 {
        if let Some(subjects) = &self.subjects {
            return (subjects.len() - 1) as f64;
        }
        let carrying = self.unit.iter().map(|x| x.powi(4)).sum::<f64>().recip();
        (carrying * (1.0 - (self.basis.len() + 1) as f64 / self.unit.len() as f64)).max(1.0)
    }
}
