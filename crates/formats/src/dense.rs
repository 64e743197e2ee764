//! Dense matrices, read in place whatever their type and layout.

use crate::error::{Result, bad};
use crate::options::Triangle;
use crate::settings::VECTORISED;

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

/// The n for which a length is n(n - 1)/2, if it is 3 or more.
fn side(length: usize) -> Option<usize> {
    let nodes = length.checked_mul(2)?.isqrt() + 1;
    (nodes > 2 && pairs(nodes) == length).then_some(nodes)
}

/// The number of nodes of a matrix whose triangle has this length.
pub(crate) fn vector_nodes(triangle: Triangle, length: usize) -> Result<usize> {
    let has_diagonal = matches!(triangle, Triangle::LowerDiagonal | Triangle::UpperDiagonal);
    side(length).map(|nodes| nodes - usize::from(has_diagonal)).ok_or_else(|| {
        bad!("{VECTORISED}: {length} values are not n(n - 1)/2 for any number of nodes n")
    })
}

/// What to say of vectors of this length, if they may be triangles.
pub(crate) fn vector_advice(length: usize) -> Option<String> {
    side(length).filter(|&nodes| nodes > 3).map(|nodes| {
        format!(
            "if {length} values are the pairs of {nodes} nodes, give their order: \
             {} for nilearn's, or {} for that of `squareform`; \
             `lower-diagonal` and `upper-diagonal` are for {} nodes and their diagonal",
            VECTORISED.to("lower"),
            VECTORISED.to("upper"),
            nodes - 1
        )
    })
}
