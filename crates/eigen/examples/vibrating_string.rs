//! The lowest modes of a discrete string, beside their closed form.

use barycentre_eigen::{End, Error, Lanes, Options, SymmetricOperator, extreme_eigenpairs};

/// The second difference with fixed ends.
struct String(usize);

impl SymmetricOperator for String {
    fn dim(&self) -> usize {
        self.0
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        for (y, x) in y.iter_mut().zip(x) {
            *y = *x * 2.0;
        }
        for i in 1..self.0 {
            y[i] -= x[i - 1];
            y[i - 1] -= x[i];
        }
    }
}

fn main() -> Result<(), Error> {
    let points = 300;
    let modes = extreme_eigenpairs(&String(points), 3, End::Lowest, &Options::default())?;
    for (k, value) in (1..).zip(&modes.values) {
        let angle = f64::from(k) * std::f64::consts::PI / (points + 1) as f64;
        println!("mode {k}: {value:.9} (exact {:.9})", 2.0 - 2.0 * angle.cos());
    }
    Ok(())
}
