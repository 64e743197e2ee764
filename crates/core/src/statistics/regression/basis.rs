//! Orthonormal bases of a model's columns.

use faer::Mat;

use crate::support::vectors::{add_scaled, long_dot as dot};

/// Takes the part along an orthonormal `basis` out of `vector`.
pub(super) fn free(basis: &[Vec<f64>], vector: &mut [f64]) {
    basis.iter().for_each(|axis| add_scaled(vector, -dot(axis, vector), axis));
}

/// Adds what is new in `column` to `basis`, and returns the length of that and its share of the
/// column's variance.
pub(super) fn extend(basis: &mut Vec<Vec<f64>>, mut column: Vec<f64>) -> Option<[f64; 2]> {
    let size = column.iter().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
    let mean = column.iter().map(|x| x / size).sum::<f64>() / column.len() as f64;
    let centre = if basis.is_empty() { 0.0 } else { mean };
    column.iter_mut().for_each(|x| *x = *x / size - centre);
    let whole = dot(&column, &column);
    (0..2).for_each(|_| free(basis, &mut column));
    let left = dot(&column, &column);
    (left > 1e-12 * whole && left > 1e-26).then(|| {
        basis.push(column.iter().map(|x| x / left.sqrt()).collect());
        [left.sqrt() * size, left / whole]
    })
}

/// F `matrix` F, for the projection F that frees a vector of `basis`.
pub(super) fn freed(basis: &[Vec<f64>], mut matrix: Mat<f64>) -> Mat<f64> {
    for _ in 0..2 {
        (0..matrix.ncols()).for_each(|t| free(basis, matrix.col_as_slice_mut(t)));
        matrix = matrix.transpose().to_owned();
    }
    matrix
}

pub(super) fn leverages(basis: &[Vec<f64>]) -> Vec<f64> {
    (0..basis[0].len()).map(|row| basis.iter().map(|axis| axis[row].powi(2)).sum()).collect()
}
