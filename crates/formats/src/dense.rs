//! Dense matrices, read in place whatever their type and layout.

use crate::options::Triangle;

type Cross<'a> = dyn Fn(usize, &mut [f64], &mut [f64]) + Send + 'a;

/// A square matrix. It hands out whole rows, so that no call is indirect for each entry.
pub(crate) struct Dense<'a>(Box<Cross<'a>>);

impl<'a> Dense<'a> {
    pub(crate) fn new(entry: impl Fn(usize, usize) -> f64 + Send + 'a) -> Self {
        Self(Box::new(move |i, row, column| {
            row.iter_mut().zip(i..).for_each(|(value, j)| *value = entry(i, j));
            column.iter_mut().zip(i..).for_each(|(value, j)| *value = entry(j, i));
        }))
    }

    /// The symmetric matrix of which a vector lists one triangle.
    pub(crate) fn from_vector(
        triangle: Triangle,
        nodes: usize,
        value: impl Fn(usize) -> f64 + Send + 'a,
    ) -> Self {
        Self::new(move |i, j| {
            let (low, high) = (i.min(j), i.max(j));
            match triangle {
                Triangle::Lower | Triangle::Upper if i == j => 0.0,
                Triangle::Lower => value(pairs(high) + low),
                Triangle::Upper => value(pairs(nodes) - pairs(nodes - low) + high - low - 1),
                // nilearn scales the diagonal, so what it holds there is no self-loop.
                _ if i == j => 0.0,
                Triangle::LowerDiagonal => value(pairs(high + 1) + low),
                Triangle::UpperDiagonal => {
                    value(pairs(nodes + 1) - pairs(nodes + 1 - low) + high - low)
                }
            }
        })
    }

    /// Fills in row `i` and column `i`, from the diagonal on.
    pub(crate) fn cross(&self, i: usize, row: &mut [f64], column: &mut [f64]) {
        self.0(i, row, column);
    }
}

pub(crate) fn pairs(nodes: usize) -> usize {
    nodes * nodes.saturating_sub(1) / 2
}
