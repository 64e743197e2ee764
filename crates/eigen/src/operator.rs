//! What the solvers need from a matrix.

use std::ops::{AddAssign, Mul, SubAssign};

/// The number of vectors that the solver multiplies at once.
pub(crate) const WIDTH: usize = 4;

/// One row of four vectors.
///
/// A sparse product is bound by memory, so four vectors side by side cost little more than one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub struct Lanes(pub [f64; WIDTH]);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 = std::array::from_fn(|lane| self.0[lane] + other.0[lane]);
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        self.0 = std::array::from_fn(|lane| self.0[lane] - other.0[lane]);
    }
}

impl Mul<f64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane] * factor))
    }
}

/// A real symmetric matrix, known by its products.
pub trait SymmetricOperator {
    /// The number of rows.
    fn dim(&self) -> usize;

    /// Sets `y` to the product with `x`. Both have [`dim`](Self::dim) rows, and `y` is all zero
    /// on entry.
    fn apply(&self, x: &[Lanes], y: &mut [Lanes]);

    /// About how many stored entries a product reads. It sets how often convergence is tested.
    fn entries(&self) -> usize {
        self.dim()
    }

    /// The same matrix with faster products that are right to about seven digits, if there is one.
    /// The iteration then runs on that, and a last step with this one restores the accuracy.
    fn approximate(&self) -> Option<Box<dyn SymmetricOperator + '_>> {
        None
    }

    /// The matrix entry by entry, if it is sparse. That is much faster where the wanted eigenvalues
    /// crowd against its [`radius`](SparseEntries::radius), and is not read otherwise.
    fn sparse(&self) -> Option<&dyn SparseEntries> {
        None
    }
}

/// A sparse symmetric matrix, known by its entries.
pub trait SparseEntries {
    /// A bound on the size of every eigenvalue. The tighter it is, the more it helps.
    fn radius(&self) -> f64;

    /// Calls `visit(row, column, value)` once for each entry of one triangle, diagonal included,
    /// and in the same order each time. Zeros may be left out.
    fn for_each(&self, visit: &mut dyn FnMut(usize, usize, f64));

    /// The bytes that a copy and a factor of the matrix may take, beyond what the iteration would
    /// take without them, or 32 MB.
    fn spare_bytes(&self) -> f64 {
        0.0
    }
}
