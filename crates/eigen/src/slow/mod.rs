//! Eigenvalues that crowd against the end of a sparse matrix's spectrum, where products alone
//! converge slowly.
//!
//! The iteration then runs on a function of the matrix that pulls them apart: the inverse of the
//! shifted matrix if its factor is small, and otherwise a steep polynomial.

mod inverse;
mod polynomial;
mod rows;
mod substitution;

use crate::goal::{PRECISE_RESIDUAL, ROUGH_RESIDUAL};
use crate::operator::{SparseEntries, SymmetricOperator, WIDTH};
use crate::run::{Problem, Route, Stop};
use crate::{Accuracy, Eigenpairs, Error, Options, panel};
use inverse::{Elimination, Inverse};
use polynomial::Polynomial;
use rows::{Levels, Rows};

/// How far the shift lies beyond the spectrum: above rounding, and below the eigenvalues of a path
/// of a million nodes.
const SHIFT: f64 = 1e-11;

/// The bytes a row that are free because the basis is never widened here.
const FREED: f64 = 192.0;

/// Memory that is too little to ask for.
const SMALL: f64 = 32e6;

/// Products after which a factor is worth any time that it may take.
const PATIENCE: usize = 3_000;

/// A request, with the matrix that it is about.
struct Request<'a> {
    problem: &'a Problem<'a>,
    count: usize,
    options: &'a Options<'a>,
    radius: f64,
    /// The memory that a factor may take.
    room: f64,
}

/// The `count` highest eigenpairs, or `None` if there is no room to copy the matrix.
pub(crate) fn leading(
    problem: &Problem,
    matrix: &dyn SparseEntries,
    count: usize,
    options: &Options,
) -> Option<Result<Eigenpairs, Error>> {
    let (dim, entries) = (problem.operator.dim(), problem.operator.entries());
    let room = (FREED * dim as f64).max(SMALL) + matrix.spare_bytes();
    // The copies are made before the basis, and only one outlives it.
    let copies = Rows::bytes(dim, entries);
    if copies / 2.0 > room || copies > room + 400.0 * dim as f64 || entries + dim > 1 << 29 {
        return None;
    }
    // The factor's entries are counted in 31 bits.
    let room = (room - copies / 2.0).min(1.6e10);
    let request = Request { problem, count, options, radius: matrix.radius(), room };
    let (rows, levels) = Rows::new(matrix, dim, problem.sign);
    Some(request.solve(&rows, levels))
}

impl Request<'_> {
    fn solve(&self, rows: &Rows, levels: Levels) -> Result<Eigenpairs, Error> {
        let mut elimination = may_fill_little(rows, levels).then(|| Elimination::of(rows));
        let is_quick = |plan: &&Elimination| factor_is_quicker(plan, rows, levels);
        let quick = elimination.iter().flatten().find(is_quick);
        if let Some(Ok(pairs)) = quick.and_then(|plan| self.by_inverse(rows, plan)) {
            return Ok(pairs);
        }
        let polynomial = Polynomial::new(rows, self.count + self.options.known.len())?;
        let by_polynomial = |products: usize| {
            let steps = products / polynomial.degree() + 4 * self.count;
            self.by(&polynomial, &rows.origins, steps, polynomial.cut())
        };
        by_polynomial(PATIENCE).or_else(|_| {
            let plan = elimination.get_or_insert_with(|| Elimination::of(rows)).as_ref();
            (plan.and_then(|plan| self.by_inverse(rows, plan)))
                .unwrap_or_else(|| by_polynomial(20 * PATIENCE))
        })
    }

    /// `None` if there is no factor, or no room for it.
    fn by_inverse(&self, rows: &Rows, plan: &Elimination) -> Option<Result<Eigenpairs, Error>> {
        let shift = self.radius * (1.0 + SHIFT);
        let inverse = (plan.bytes() <= self.room).then(|| Inverse::new(rows, plan, shift))??;
        Some(self.by(&inverse, &inverse.origins, 1_000 + 10 * self.count, f64::NEG_INFINITY))
    }

    /// Iterates on a `function` of the matrix that keeps the order of the eigenvalues above `cut`.
    /// Its row k is the matrix's row `origins[k]`.
    fn by(
        &self,
        function: &dyn SymmetricOperator,
        origins: &[u32],
        steps: usize,
        cut: f64,
    ) -> Result<Eigenpairs, Error> {
        let reordered = |vector: &Vec<f64>| origins.iter().map(|&i| vector[i as usize]).collect();
        let known = panel::pack(&self.options.known.iter().map(reordered).collect::<Vec<_>>());
        let (route, accuracy) = (Route::Relative { steps }, self.options.accuracy);
        let found = Problem::new(function, 1.0).every_copy(route, self.count, accuracy, &known);
        let mut vectors = found.map_err(Stop::into_error)?.vectors;
        for vector in &mut vectors {
            let entries = vector.clone();
            origins.iter().zip(entries).for_each(|(&i, entry)| vector[i as usize] = entry);
        }

        let (values, residual) = self.rayleigh_quotients(&vectors);
        let allowed = if accuracy == Accuracy::Rough { ROUGH_RESIDUAL } else { PRECISE_RESIDUAL };
        if residual <= allowed * self.radius && values.iter().all(|&value| value > cut) {
            let mut pairs = Eigenpairs::default();
            pairs.merge(Eigenpairs { values, vectors }, self.count);
            return Ok(pairs);
        }
        Err(Error::NotConverged { products: steps, residual })
    }

    /// The eigenvalues by the operator's own products, and the largest residual.
    fn rayleigh_quotients(&self, vectors: &[Vec<f64>]) -> (Vec<f64>, f64) {
        let (mut values, mut residual) = (Vec::new(), 0.0_f64);
        for group in vectors.chunks(WIDTH) {
            let packed = &panel::pack(group)[0];
            let product = self.problem.times(packed);
            let (along, squares) =
                (panel::inner_products(&[packed], &product)[0], panel::gram(&product));
            let lengths = panel::gram(packed);
            for k in 0..group.len() {
                let value = along[k].0[k] / lengths[k].0[k];
                values.push(self.problem.sign * value);
                residual = residual.max((squares[k].0[k] - value * value).abs().sqrt());
            }
        }
        (values, residual)
    }
}

/// Whether to seek an order of elimination at once. That takes as long as a hundred products or
/// more, and far longer for an expander, which has few levels and wide ones.
fn may_fill_little(rows: &Rows, levels: Levels) -> bool {
    let cycles = (rows.columns.len() / 2).saturating_sub(rows.dim());
    let is_few = |count: usize, roots: f64| count as f64 <= roots * (rows.dim() as f64).sqrt();
    is_few(cycles, 25.0) || is_few(levels.width, 6.5) || levels.depth >= 50
}

/// Compares the two in entries read. A polynomial needs about 20 products for each level, the
/// inverse 30 passes over its factor, and a dense multiplication costs a fifth of an entry.
fn factor_is_quicker(plan: &Elimination, rows: &Rows, levels: Levels) -> bool {
    let products = (20 * levels.depth).max(300) as f64;
    30.0 * plan.fill + plan.multiplications / 5.0 <= products * rows.entries() as f64
}
