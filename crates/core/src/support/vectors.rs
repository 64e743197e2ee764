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

/// As [`dot`], in eight sums that do not wait for each other. Its last bits differ.
pub(crate) fn long_dot(left: &[f64], right: &[f64]) -> f64 {
    let ((lefts, left), (rights, right)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let add = |sums: [f64; 8], (x, y): (&[f64; 8], &[f64; 8])| {
        std::array::from_fn(|k| sums[k] + x[k] * y[k])
    };
    lefts.iter().zip(rights).fold([0.0; 8], add).iter().sum::<f64>() + dot(left, right)
}
