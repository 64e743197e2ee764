//! Arithmetic on short vectors.

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(x, y)| x * y).sum()
}

#[inline(always)]
pub(crate) fn add_scaled(totals: &mut [f64], factor: f64, values: &[f64]) {
    totals.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
}

pub(crate) fn squared_distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(x, y)| (x - y).powi(2)).sum()
}

/// The mean of equally long vectors, entry by entry; empty if there are none.
pub(crate) fn mean_of<'a>(vectors: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
    let (mut totals, mut count) = (Vec::new(), 0.0);
    for vector in vectors {
        totals.resize(vector.len(), 0.0);
        add_scaled(&mut totals, 1.0, vector);
        count += 1.0;
    }
    totals.iter().map(|total| total / count).collect()
}
