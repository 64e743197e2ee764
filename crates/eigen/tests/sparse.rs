//! Operators that list their entries, and the sketch of a spectrum.

use std::cell::Cell;
use std::f64::consts::PI;

use barycentre_eigen::*;

/// A tridiagonal matrix with one value beside its diagonal.
struct Banded {
    diagonal: Vec<f64>,
    beside: f64,
    radius: f64,
    was_listed: Cell<bool>,
}

impl Banded {
    fn new(diagonal: Vec<f64>, beside: f64, radius: f64) -> Self {
        Self { diagonal, beside, radius, was_listed: Cell::new(false) }
    }
}

impl SymmetricOperator for Banded {
    fn dim(&self) -> usize {
        self.diagonal.len()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        for i in 0..x.len() {
            y[i] += x[i] * self.diagonal[i];
            if i > 0 {
                y[i] += x[i - 1] * self.beside;
                y[i - 1] += x[i] * self.beside;
            }
        }
    }

    fn sparse(&self) -> Option<&dyn SparseEntries> {
        Some(self)
    }
}

impl SparseEntries for Banded {
    fn radius(&self) -> f64 {
        self.radius
    }

    fn for_each(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.was_listed.set(true);
        self.diagonal.iter().enumerate().for_each(|(i, &entry)| visit(i, i, entry));
        (1..self.dim()).for_each(|i| visit(i, i - 1, self.beside));
    }
}

/// Eigenvalue k, from the highest, of a matrix with zeros on its diagonal and ones beside it.
fn mode(k: usize, dim: usize) -> f64 {
    2.0 * (PI * (k + 1) as f64 / (dim + 1) as f64).cos()
}

#[test]
fn a_long_string_at_both_ends() {
    let dim = 30_000;
    for (end, sign) in [(End::Highest, 1.0), (End::Lowest, -1.0)] {
        let string = Banded::new(vec![0.5 * sign; dim], sign, 2.5);
        let found = extreme_eigenpairs(&string, 5, end, &Options::default()).unwrap();
        assert!(string.was_listed.get());
        for (k, (value, vector)) in found.values.iter().zip(&found.vectors).enumerate() {
            assert!((sign * value - 0.5 - mode(k, dim)).abs() < 1e-12);
            let wave = |i: usize| (PI * ((k + 1) * (i + 1)) as f64 / (dim + 1) as f64).sin();
            let overlap: f64 = vector.iter().enumerate().map(|(i, x)| x * wave(i)).sum();
            assert!((overlap.abs() / ((dim + 1) as f64 / 2.0).sqrt() - 1.0).abs() < 1e-8);
        }
    }
}

#[test]
fn a_radius_that_is_too_small_costs_only_time() {
    let string = Banded::new(vec![0.0; 2_000], 1.0, 1.99);
    let found = extreme_eigenpairs(&string, 3, End::Highest, &Options::default()).unwrap();
    assert!(string.was_listed.get());
    assert!((0..3).all(|k| (found.values[k] - mode(k, 2_000)).abs() < 2e-9), "{:?}", found.values);
}

#[test]
fn eigenvalues_that_stand_clear_need_only_products() {
    for clear in [1, 3, 4, 7, 8, 20] {
        let top = (0..clear).map(|k| 0.99 - 0.002 * k as f64);
        let bulk = (0..5_000).map(|i| 0.5 * f64::from(i).cos());
        let matrix = Banded::new(top.chain(bulk).collect(), 0.0, 1.0);
        let found = extreme_eigenpairs(&matrix, clear, End::Highest, &Options::default()).unwrap();
        assert!(found.values.iter().zip(&matrix.diagonal).all(|(a, b)| (a - b).abs() < 1e-9));
        assert!(!matrix.was_listed.get(), "{clear}");
    }
}

#[test]
fn the_density_of_a_string() {
    let dim = 20_000;
    let density = Density::of(&Banded::new(vec![0.0; dim], 1.0, 2.0), 60).unwrap();
    for threshold in [-3.0, -1.0, 0.3, 1.5, 3.0] {
        let exact = (0..dim).filter(|&k| mode(k, dim) > threshold).count() as f64;
        assert!((density.count_above(threshold) - exact).abs() < dim as f64 / 60.0);
    }
    let (lowest, highest) = density.range();
    assert!((-2.0..-1.99).contains(&lowest) && (1.99..2.0).contains(&highest));
}

#[test]
fn a_density_with_fewer_eigenvalues_than_steps() {
    let two_values = (0..100).map(|i| if i < 30 { 3.0 } else { 2.0 }).collect();
    let density = Density::of(&Banded::new(two_values, 0.0, 3.0), 20).unwrap();
    assert!((density.count_above(2.5) - 30.0).abs() < 1e-9);
    let (lowest, highest) = density.range();
    assert!((lowest - 2.0).abs() < 1e-9 && (highest - 3.0).abs() < 1e-9);
    let broken = Banded::new(vec![f64::NAN; 9], 0.0, 1.0);
    assert!(matches!(Density::of(&broken, 5), Err(Error::NotFinite)));
}
