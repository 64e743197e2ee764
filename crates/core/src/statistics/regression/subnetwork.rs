//! How far the edges' scores gather on few nodes: the largest eigenvalue of their matrix, over
//! their root mean square. Unlike the network-based statistic it needs no threshold.
//!
//! A fixed number of Lanczos steps stands for the eigenvalue. That is as valid a statistic, and it
//! finds an eigenvalue that stands out, which is the only kind that matters.

use faer::{Mat, Side};
use multiversion::multiversion;

use super::entries::{BATCH, Batch};

const STEPS: usize = 8;

fn lanes(value: impl FnMut(usize) -> f64) -> Batch {
    std::array::from_fn(value)
}

fn dots(left: &[Batch], right: &[Batch]) -> Batch {
    left.iter().zip(right).fold([0.0; BATCH], |sums, (x, y)| lanes(|k| sums[k] + x[k] * y[k]))
}

#[multiversion(targets("x86_64+avx2"))]
fn multiply(ends: &[[u32; 2]], scores: &[Batch], x: &[Batch], y: &mut [Batch]) {
    for (&[i, j], score) in ends.iter().zip(scores) {
        for (from, to) in [(i as usize, j as usize), (j as usize, i as usize)] {
            let (from, to) = (&x[from], &mut y[to]);
            for lane in 0..BATCH {
                to[lane] += score[lane] * from[lane];
            }
        }
    }
}

pub(super) fn gathering(ends: &[[u32; 2]], scores: &[Batch]) -> Batch {
    let nodes = ends.iter().map(|pair| pair[1] as usize + 1).max().unwrap_or(1);
    let (mut before, mut now) =
        (vec![[0.0; BATCH]; nodes], vec![[(nodes as f64).sqrt().recip(); BATCH]; nodes]);
    let (mut diagonal, mut beside) = (Vec::new(), vec![[0.0; BATCH]]);
    for step in 0..STEPS {
        before.iter_mut().for_each(|x| *x = lanes(|k| -beside[step][k] * x[k]));
        multiply(ends, scores, &now, &mut before);
        let along = dots(&now, &before);
        before.iter_mut().zip(&now).for_each(|(y, x)| *y = lanes(|k| y[k] - along[k] * x[k]));
        let length =
            dots(&before, &before).map(|square| if square > 1e-12 { square.sqrt() } else { 0.0 });
        let inverse = length.map(|length| if length > 0.0 { length.recip() } else { 0.0 });
        before.iter_mut().for_each(|y| *y = lanes(|k| y[k] * inverse[k]));
        std::mem::swap(&mut before, &mut now);
        diagonal.push(along);
        beside.push(length);
    }
    let squares = dots(scores, scores);
    lanes(|k| {
        let entry = |a: usize, b: usize| match a.abs_diff(b) {
            0 => diagonal[a][k],
            1 => beside[a.max(b)][k],
            _ => 0.0,
        };
        let values = Mat::from_fn(STEPS, STEPS, entry)
            .self_adjoint_eigenvalues(Side::Lower)
            .unwrap_or_default();
        let largest = values.iter().fold(0.0, |most: f64, value| value.abs().max(most));
        largest / (squares[k] / ends.len().max(1) as f64).max(1e-18).sqrt()
    })
}
