//! Matrices that are strung out as one triangle: their size, and what their values say of their
//! order.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::dense::pairs;
use crate::error::{Result, bad};
use crate::options::Triangle;
use crate::remarks::Remarks;
use crate::settings::VECTORISED;

/// The n for which a length is n(n - 1)/2, if it is 3 or more.
fn side(length: usize) -> Option<usize> {
    let nodes = length.checked_mul(2)?.isqrt() + 1;
    (nodes > 2 && pairs(nodes) == length).then_some(nodes)
}

/// The number of nodes of a matrix whose triangle has this length.
pub(crate) fn nodes(triangle: Triangle, length: usize) -> Result<usize> {
    let has_diagonal = matches!(triangle, Triangle::LowerDiagonal | Triangle::UpperDiagonal);
    side(length).map(|nodes| nodes - usize::from(has_diagonal)).ok_or_else(|| {
        bad!("{VECTORISED}: {length} values are not n(n - 1)/2 for any number of nodes n")
    })
}

/// The order, and its word, in which the places of a diagonal hold one value by more than chance.
fn constant_diagonal(vector: &[f64]) -> Option<(Triangle, &'static str)> {
    let (nodes, first) = (side(vector.len())? - 1, vector[0]);
    let is_first = |value: f64| (value - first).abs() < 1e-6 || value.total_cmp(&first).is_eq();
    let elsewhere = vector.iter().filter(|&&value| is_first(value)).count().checked_sub(nodes)?;
    let chance = (elsewhere as f64 / pairs(nodes) as f64).powi(nodes as i32 - 1);
    let holds = |place: &dyn Fn(usize) -> usize| (0..nodes).all(|i| is_first(vector[place(i)]));
    if nodes < 5 || chance > 1e-4 {
        None
    } else if holds(&|i| pairs(i + 2) - 1) {
        Some((Triangle::LowerDiagonal, "lower-diagonal"))
    } else {
        holds(&|i| vector.len() - pairs(nodes + 1 - i))
            .then_some((Triangle::UpperDiagonal, "upper-diagonal"))
    }
}

/// What to say of vectors such as this one, if they may be triangles.
pub(crate) fn advice(vector: &[f64]) -> Option<String> {
    let (length, nodes) = (vector.len(), side(vector.len()).filter(|&nodes| nodes > 3)?);
    Some(match constant_diagonal(vector) {
        Some((_, order)) => format!(
            "{length} values may be {} nodes and their diagonal, whose places all hold {}; if so, \
             give {}",
            nodes - 1,
            vector[0],
            VECTORISED.to(order)
        ),
        None => format!(
            "if {length} values are the pairs of {nodes} nodes, give their order: {} for nilearn's \
             with `discard_diagonal`, or {} for that of `squareform`; `lower-diagonal` and \
             `upper-diagonal` are for {} nodes and their diagonal",
            VECTORISED.to("lower"),
            VECTORISED.to("upper"),
            nodes - 1
        ),
    })
}

/// Holds the order that is `given` against a vector. A path through the nodes in their order looks
/// like a diagonal too, so only nilearn's own value there is a refusal.
pub(crate) fn check(given: Triangle, vector: &[f64], remarks: &mut Remarks) -> Result<()> {
    let Some((_, order)) = constant_diagonal(vector).filter(|found| found.0 != given) else {
        return Ok(());
    };
    let (value, order) = (vector[0], VECTORISED.to(order));
    if (value - FRAC_1_SQRT_2).abs() < 1e-3 {
        return Err(bad!("every place of a diagonal holds nilearn's 1/sqrt(2); give {order}"));
    }
    let detail = format!("its places all hold {value}; if it is one, give {order}");
    remarks.warn("vectors that seem to hold a diagonal", 1, &detail);
    Ok(())
}
