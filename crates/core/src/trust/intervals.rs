//! Student's intervals over the graphs of a sample. Percentile bootstraps cover too seldom for the
//! few graphs that samples often have.

use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::AlignedSample;
use crate::blocks::totals::BlockSummary;

/// A mean over the graphs, and its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The mean.
    pub mean: f64,
    /// The lower end, which is never below 0.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// What [`AlignedSample::intervals`] gives. It takes the blocks as they were found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intervals {
    /// For each of the M mean eigenvalues.
    pub eigenvalues: Vec<Interval>,
    /// For the mean weight of a pair of nodes, between each two blocks.
    pub block_means: Vec<Vec<Interval>>,
}

/// How many standard errors a 95% interval reaches to each side.
pub(crate) fn student_95(freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::INFINITY, |student| student.inverse_cdf(0.975))
}

impl AlignedSample<'_> {
    /// Intervals for the population's values, if there are several graphs. They must be independent.
    pub fn intervals(&self) -> Option<Intervals> {
        let (graphs, blocks) = (self.sample.len(), self.mean_eigenvalues().len());
        let reach = Some(graphs as f64 - 1.0).filter(|&freedom| freedom > 0.0).map(student_95)?;
        let interval = |value: &dyn Fn(usize) -> f64| {
            let mean = (0..graphs).map(value).sum::<f64>() / graphs as f64;
            let scatter: f64 = (0..graphs).map(|t| (value(t) - mean).powi(2)).sum();
            let half = reach * (scatter / (graphs * (graphs - 1)) as f64).sqrt();
            Interval { mean, low: (mean - half).max(0.0), high: mean + half }
        };
        let of_graph = |t: usize| {
            BlockSummary::of(self.sample[t], &self.partitions[t % self.partitions.len()])
                .densities()
        };
        let weights: Vec<_> = (0..graphs).into_par_iter().map(of_graph).collect();
        let row = |a| (0..blocks).map(|b| interval(&|t| weights[t][(a, b)])).collect();
        Some(Intervals {
            eigenvalues: (0..blocks).map(|k| interval(&|t| self.eigenvalues_of(t)[k])).collect(),
            block_means: (0..blocks).map(row).collect(),
        })
    }
}
