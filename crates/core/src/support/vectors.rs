//! Arithmetic on short vectors.

/// The inner product of two vectors.
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(x, y)| x * y).sum()
}

/// Adds `factor` times `values` to `totals`, entry by entry.
#[inline(always)]
pub(crate) fn add_scaled(totals: &mut [f64], factor: f64, values: &[f64]) {
    totals.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
}

/// The squared Euclidean distance between two vectors.
pub(crate) fn squared_distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(x, y)| (x - y).powi(2)).sum()
}

/// The mean of equally long vectors, entry by entry; empty if there are none.
pub(crate) fn mean_of<'a>(vectors: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
    let mut totals = Vec::new();
    let mut count = 0.0;
    for vector in vectors {
        totals.resize(vector.len(), 0.0);
        add_scaled(&mut totals, 1.0, vector);
        count += 1.0;
    }
    totals.iter().map(|total| total / count).collect()
}

/// As [`dot`], in eight sums that do not wait for each other. Its last bits differ.
pub(crate) fn long_dot(left: &[f64], right: &[f64]) -> f64 {
    let (left_chunks, left_rest) = left.as_chunks::<8>();
    let (right_chunks, right_rest) = right.as_chunks::<8>();
    let add = |sums: [f64; 8], (x, y): (&[f64; 8], &[f64; 8])| {
        std::array::from_fn(|k| sums[k] + x[k] * y[k])
    };
    let sums = left_chunks.iter().zip(right_chunks).fold([0.0; 8], add);
    sums.iter().sum::<f64>() + dot(left_rest, right_rest)
}

/// The logarithm of the sum of the exponentials of one or more `values`, with no overflow.
pub(crate) fn log_sum_exp(values: &[f64]) -> f64 {
    let highest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    highest + values.iter().map(|value| (value - highest).exp()).sum::<f64>().ln()
}
