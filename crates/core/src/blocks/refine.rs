//! Refinement of clusters by likelihood.
//!
//! Weights are modelled as Poisson counts in a unit fitted to the data, so any scale of weights
//! gives the same result. Each node's rate is multiplied by a gamma-distributed propensity whose
//! variance is fitted too. Where degrees are even that variance is zero, and a node's degree is
//! evidence of its block; where they are uneven the model becomes the degree-corrected one of
//! Karrer and Newman (2011), and only the *shares* of a node's edges count.

use barycentre_eigen::watch;
use faer::Mat;

use crate::Graph;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::support::ties::argmax;
use crate::support::vectors::dot;

const MAX_ROUNDS: usize = 30;

/// Moves every node to its likeliest block, refits, and repeats until nothing changes.
pub(crate) fn refine(graph: &Graph, mut partition: Partition) -> Partition {
    if partition.blocks == 1 {
        return partition;
    }
    let mut previous = None;
    for _ in 0..MAX_ROUNDS {
        watch::tick();
        let model = FittedBlocks::new(graph, &partition);
        let next = model.likeliest_blocks(graph, &partition);
        let starves = |(&now, &before): (&usize, &usize)| now < before.min(2);
        if next == partition
            || previous.as_ref() == Some(&next)
            || next.sizes().iter().zip(&model.summary.sizes).any(starves)
        {
            break;
        }
        previous = Some(std::mem::replace(&mut partition, next));
    }
    partition
}

/// A block model fitted to one partition of a graph.
pub(crate) struct FittedBlocks {
    pub(crate) summary: BlockSummary,
    /// The variance of a pair's weight, for each two blocks.
    variances: Mat<f64>,
    /// The weight that counts as one event: the variance of a pair's weight over its mean, taken
    /// from the noisiest two blocks. About 1 for a sparse unweighted graph.
    pub(crate) unit: f64,
    /// The sum of the squared deviations of degrees from their block's mean.
    degree_scatter: f64,
}

impl FittedBlocks {
    pub(crate) fn new(graph: &Graph, partition: &Partition) -> Self {
        /// Events needed before two blocks' noise is taken as measured. Those with fewer are pooled.
        const ENOUGH: f64 = 30.0;
        let summary = BlockSummary::of(graph, partition);
        let squares = summary.squares(graph, partition);
        let blocks = partition.blocks;
        let variances = Mat::from_fn(blocks, blocks, |a, b| {
            (summary.per_pair(squares[(a, b)], a, b) - summary.density(a, b).powi(2)).max(0.0)
        });

        let typical_weight = squares.sum() / summary.totals.sum();
        let mut unit = 1e-9 * typical_weight;
        let (mut thin_scatter, mut thin_total) = (0.0, f64::MIN_POSITIVE);
        for (a, b) in (0..blocks).flat_map(|a| (0..blocks).map(move |b| (a, b))) {
            let (scatter, total) =
                (variances[(a, b)] * summary.pairs(a, b), summary.totals[(a, b)]);
            if total * total > ENOUGH * squares[(a, b)] {
                unit = unit.max(scatter / total);
            } else {
                (thin_scatter, thin_total) = (thin_scatter + scatter, thin_total + total);
            }
        }
        let unit = unit.max(thin_scatter / thin_total);
        let means = summary.mean_degrees();
        let deviation = |(degree, &label): (&f64, &usize)| (degree - means[label]).powi(2);
        let degree_scatter = graph.degrees().iter().zip(&partition.labels).map(deviation).sum();
        Self { summary, variances, unit, degree_scatter }
    }

    /// The scatter of degrees that independent edges would give.
    fn expected_scatter(&self) -> f64 {
        self.summary.sum(|a, b| self.variances[(a, b)] * self.summary.pairs(a, b))
    }

    /// Whether degrees inside the blocks vary little more than a plain block model allows.
    fn has_even_degrees(&self) -> bool {
        let rounding = 1e-12 * self.summary.totals.sum().powi(2) / self.summary.nodes();
        self.degree_scatter <= 1.25 * self.expected_scatter() + rounding
    }

    /// Whether most of some graphs have even degrees.
    pub(crate) fn are_even(fits: &[Self]) -> bool {
        2 * fits.iter().filter(|fit| fit.has_even_degrees()).count() > fits.len()
    }

    fn likeliest_blocks(&self, graph: &Graph, partition: &Partition) -> Partition {
        let (summary, blocks) = (&self.summary, partition.blocks);
        let means = summary.mean_degrees();
        let mean_squares: f64 = means.iter().zip(summary.volumes()).map(|(d, v)| d * v).sum();
        let propensity_variance = (self.degree_scatter - self.expected_scatter()) / mean_squares;
        let spread = propensity_variance.max(1e-12) / self.unit;

        // All terms are log-likelihoods times the unit. Half an event keeps empty cells finite.
        let log_rates = Mat::from_fn(blocks, blocks, |a, b| {
            ((summary.totals[(a, b)] + 0.5 * self.unit) / summary.pairs(a, b).max(1.0)).ln()
        });
        let per_degree: Vec<f64> = means.iter().map(|mean| (spread * mean).ln_1p()).collect();
        let base: Vec<f64> = (0..blocks)
            .map(|a| self.unit * (summary.sizes[a] as f64).ln() - per_degree[a] / spread)
            .collect();

        let labels = graph.map_links(&partition.labels, blocks, |node, links| {
            let degree = graph.degrees()[node];
            let score =
                |a| dot(links, log_rates.col_as_slice(a)) - degree * per_degree[a] + base[a];
            argmax((0..blocks).map(score))
        });
        Partition { labels, blocks }
    }
}
