//! A steep Chebyshev polynomial of a matrix whose factor would be too large.

use super::rows::Rows;
use crate::operator::{Lanes, SymmetricOperator, WIDTH};
use crate::{Density, Error, watch};

/// The logarithm of twice the gain of the highest eigenvalue. Up to about this, the products are
/// worth nearly as much as the same number of Lanczos steps.
const STEEPNESS: f64 = 4.0;

/// The same for the known eigenvectors, whose rounding errors must not drown the rest.
const STEEPEST: f64 = 16.0;

/// 1 + T_degree((A - centre) / radius), which lies between 0 and 2 below the cut.
pub(super) struct Polynomial<'a> {
    rows: &'a Rows,
    centre: f64,
    radius: f64,
    degree: usize,
}

impl<'a> Polynomial<'a> {
    /// One that lets more than the `passed` highest eigenvalues through.
    pub(super) fn new(rows: &'a Rows, passed: usize) -> Result<Self, Error> {
        let density = Density::of(rows, 40)?;
        let ((lowest, highest), count) = (density.range(), (passed + WIDTH) as f64);
        let cut = density.below(count + 2.0 * count.sqrt());
        let low = lowest - 0.02 * (highest - lowest);
        let (centre, radius) = ((cut + low) / 2.0, ((cut - low) / 2.0).max(1e-12));
        let angle = |value: f64| ((value - centre) / radius).max(1.0 + 1e-9).acosh();
        let degree = (STEEPNESS / angle(density.below(1.0).midpoint(highest)))
            .min(STEEPEST / angle(highest));
        // An odd degree puts any eigenvalue below `low` last.
        Ok(Self { rows, centre, radius, degree: (degree as usize).min(60) | 1 })
    }

    /// Only eigenvalues above this keep their order.
    pub(super) fn cut(&self) -> f64 {
        self.centre + self.radius
    }

    pub(super) fn degree(&self) -> usize {
        self.degree
    }
}

impl SymmetricOperator for Polynomial<'_> {
    fn dim(&self) -> usize {
        self.rows.dim()
    }

    fn entries(&self) -> usize {
        self.degree * self.rows.entries()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        let mut even = x.to_vec();
        self.rows.recur(x, y, 1.0 / self.radius, self.centre);
        for _ in 0..self.degree / 2 {
            watch::tick();
            self.rows.recur(y, &mut even, 2.0 / self.radius, self.centre);
            self.rows.recur(&even, y, 2.0 / self.radius, self.centre);
        }
        y.iter_mut().zip(x).for_each(|(y, &x)| *y += x);
    }
}
