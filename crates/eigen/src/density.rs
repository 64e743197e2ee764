//! About how many eigenvalues lie where, by stochastic Lanczos quadrature (Ubaru, Chen and Saad,
//! 2017). It finds no eigenvector and keeps no basis, so a step costs little more than a product.

use faer::{Mat, Side};
use multiversion::multiversion;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::operator::{Lanes, SymmetricOperator, WIDTH};
use crate::{Error, panel, watch};

/// A sketch of a whole spectrum.
#[derive(Clone, Debug)]
pub struct Density {
    /// For each start vector, descending places and the number of eigenvalues that each stands for.
    rules: Vec<Vec<(f64, f64)>>,
}

impl Density {
    /// Sketches the spectrum of `operator` with `steps` products, at least one. That resolves about
    /// 1 / `steps` of its width in the middle, and the square of that at its ends.
    ///
    /// # Errors
    /// If the operator is not finite.
    pub fn of(operator: &dyn SymmetricOperator, steps: usize) -> Result<Self, Error> {
        let steps = steps.max(1);
        let (dim, mut rng) = (operator.dim(), ChaCha8Rng::seed_from_u64(0));
        let entry = (dim as f64).sqrt().recip();
        let mut signed = || if rng.random() { entry } else { -entry };
        let mut now: Vec<Lanes> =
            (0..dim).map(|_| Lanes(std::array::from_fn(|_| signed()))).collect();
        let (mut before, mut next) = (panel::zeros(dim), panel::zeros(dim));
        let mut matrices = vec![Mat::zeros(steps + 1, steps); WIDTH];
        let mut coupling = Lanes::default();
        for step in 0..steps {
            watch::tick();
            operator.apply(&now, &mut next);
            let diagonal;
            (diagonal, coupling) = recur(&mut before, &now, &mut next, coupling);
            std::mem::swap(&mut before, &mut now);
            for (lane, matrix) in matrices.iter_mut().enumerate() {
                matrix[(step, step)] = diagonal.0[lane];
                matrix[(step + 1, step)] = coupling.0[lane];
            }
        }
        let rule = |matrix: &Mat<f64>| {
            let size = (1..steps).find(|&k| matrix[(k, k - 1)] == 0.0).unwrap_or(steps);
            let square = Some(matrix.submatrix(0, 0, size, size)).filter(|m| m.is_all_finite())?;
            let eigen = square.self_adjoint_eigen(Side::Lower).ok()?;
            let node = |k: usize| (eigen.S()[k], dim as f64 * eigen.U()[(0, k)].powi(2));
            Some((0..size).rev().map(node).collect())
        };
        let rules = matrices.iter().map(rule).collect::<Option<_>>();
        Ok(Self { rules: rules.ok_or(Error::NotFinite)? })
    }

    /// About how many eigenvalues exceed `threshold`. A count of c is off by about sqrt(c), and by
    /// those that lie too close to the threshold to be resolved.
    pub fn count_above(&self, threshold: f64) -> f64 {
        let above = self.rules.iter().flatten().filter(|node| node.0 > threshold);
        above.map(|node| node.1).sum::<f64>() / WIDTH as f64
    }

    /// About the lowest and the highest eigenvalue, from inside.
    pub fn range(&self) -> (f64, f64) {
        let widen =
            |(low, high): (f64, f64), node: &(f64, f64)| (node.0.min(low), node.0.max(high));
        self.rules.iter().flatten().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    }

    /// A value that `count` eigenvalues very likely exceed. The weights of the places above one of
    /// them bound the spectrum's share there from below.
    pub(crate) fn below(&self, count: f64) -> f64 {
        let of_rule = |rule: &Vec<(f64, f64)>| {
            let mut passed = 0.0;
            let is_enough = |node: &&(f64, f64)| {
                let above = passed;
                passed += node.1;
                above >= count
            };
            rule.iter().find(is_enough).unwrap_or(&rule[rule.len() - 1]).0
        };
        self.rules.iter().map(of_rule).sum::<f64>() / WIDTH as f64
    }
}

/// One step of four separate recurrences: the next vectors replace `before`, and `product` becomes
/// zero. Returns the new diagonal and off-diagonal entries.
#[multiversion(targets("x86_64+avx2"))]
fn recur(
    before: &mut [Lanes],
    now: &[Lanes],
    product: &mut [Lanes],
    coupling: Lanes,
) -> (Lanes, Lanes) {
    let times = |a: Lanes, b: Lanes| Lanes(std::array::from_fn(|lane| a.0[lane] * b.0[lane]));
    let (mut diagonal, mut squares) = (Lanes::default(), Lanes::default());
    for ((before, &now), product) in before.iter_mut().zip(now).zip(product) {
        let mut next = std::mem::take(product);
        next -= times(*before, coupling);
        diagonal += times(next, now);
        *before = next;
    }
    for (next, &now) in before.iter_mut().zip(now) {
        *next -= times(now, diagonal);
        squares += times(*next, *next);
    }
    // A recurrence whose space has run out goes on with zeros, which are left out.
    let lengths = Lanes(squares.0.map(|square| if square < 1e-24 { 0.0 } else { square.sqrt() }));
    let inverses = Lanes(lengths.0.map(|length| if length > 0.0 { length.recip() } else { 0.0 }));
    before.iter_mut().for_each(|next| *next = times(*next, inverses));
    (diagonal, lengths)
}
