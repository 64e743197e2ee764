//! The spectrum of a [`LowRank`] graph, from products that take time in proportion to its storage.

use barycentre_eigen::{End, Lanes, Options, SymmetricOperator, extreme_eigenpairs};

use super::LowRank;
use crate::Error;
use crate::spectrum::{LowSpectrum, SiftedSpectrum, StrayRule, laplacian_value};

/// An eigenvalue of the Laplacian below this is 0, but for the eigensolver's error.
const ZERO_EIGENVALUE: f64 = 1e-9;

/// The matrix S A S, for the adjacency matrix A of a [`LowRank`] graph and a diagonal matrix S.
pub(crate) struct ScaledLowRank<'a> {
    graph: &'a LowRank,
    /// The diagonal of S.
    scale: Vec<f64>,
    /// The diagonal of U W U', which A lacks.
    loops: Vec<f64>,
}

impl LowRank {
    /// The matrix S A S, where `scale` is the diagonal of S.
    pub(crate) fn scaled(&self, scale: Vec<f64>) -> ScaledLowRank<'_> {
        let loops = (0..self.node_count()).map(|i| self.smooth(i, i)).collect();
        ScaledLowRank { graph: self, scale, loops }
    }

    /// The `count` lowest eigenpairs of the normalized Laplacian. No more components are counted than that.
    pub(crate) fn low_spectrum(&self, count: usize) -> Result<LowSpectrum, Error> {
        let inverse_root = |degree: f64| if degree > 0.0 { degree.sqrt().recip() } else { 0.0 };
        let normalized = self.scaled(self.degrees().into_iter().map(inverse_root).collect());
        let pairs = extreme_eigenpairs(&normalized, count, End::Highest, &Options::default())?;
        let values: Vec<f64> = pairs.values.iter().map(laplacian_value).collect();
        let components = values.iter().filter(|&&value| value < ZERO_EIGENVALUE).count();
        Ok(LowSpectrum { values, vectors: pairs.vectors, components })
    }

    /// As [`StrayRule::sift`], for this graph.
    pub(crate) fn sift(
        &self,
        rule: StrayRule,
        count: usize,
        expected: usize,
    ) -> Result<SiftedSpectrum, Error> {
        rule.sift_with(&self.degrees(), count, expected, |asked| self.low_spectrum(asked))
    }
}

impl SymmetricOperator for ScaledLowRank<'_> {
    fn dim(&self) -> usize {
        self.scale.len()
    }

    fn entries(&self) -> usize {
        2 * self.graph.loadings.values.len() + self.graph.corrections.len()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        let Self { graph, scale, loops } = self;
        let mut by_column = vec![Lanes::default(); graph.mixing.len()];
        for (i, &x) in x.iter().enumerate() {
            let scaled = x * scale[i];
            graph.loadings.row(i).for_each(|(a, value)| by_column[a] += scaled * value);
        }
        let mut mixed = vec![Lanes::default(); by_column.len()];
        for (mixed, row) in mixed.iter_mut().zip(&graph.mixing) {
            row.iter().zip(&by_column).for_each(|(&weight, &sum)| *mixed += sum * weight);
        }
        for (i, y) in y.iter_mut().enumerate() {
            let mut sum = x[i] * (-loops[i] * scale[i]);
            graph.loadings.row(i).for_each(|(a, value)| sum += mixed[a] * value);
            graph.corrections_of(i).for_each(|(j, change)| sum += x[j] * (change * scale[j]));
            *y = sum * scale[i];
        }
    }
}
