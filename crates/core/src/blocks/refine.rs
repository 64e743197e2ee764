//! Refinement of clusters by likelihood.
//!
//! Weights are modelled as quasi-Poisson counts, with a dispersion that is fitted to the data, so any
//! scale of weights gives the same result. Each node's rate is multiplied by a gamma-distributed
//! propensity whose variance is fitted too. Where degrees are even that variance is zero, and a
//! node's degree is evidence of its block; where they are uneven the model becomes the
//! degree-corrected one of Karrer and Newman (2011), and only the *shares* of a node's edges count.

use barycentre_eigen::watch;
use faer::Mat;

use crate::Graph;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::support::ties::argmax;
use crate::support::vectors::{dot, log_sum_exp};

/// Refinement settles in a few rounds. This limit only ends a long cycle.
const MAX_ROUNDS: usize = 30;

/// A relative variance that stands for zero, where zero would divide or rounding would decide.
const LEAST_VARIANCE: f64 = 1e-12;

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
        let is_cycling = previous.as_ref() == Some(&next);
        if next == partition || is_cycling || starves_a_block(&model.summary.sizes, &next.sizes()) {
            break;
        }
        previous = Some(std::mem::replace(&mut partition, next));
    }
    partition
}

/// Whether a block shrinks to fewer than two nodes, when it could no longer have an edge inside it.
fn starves_a_block(sizes_before: &[usize], sizes_after: &[usize]) -> bool {
    sizes_before.iter().zip(sizes_after).any(|(&before, &after)| after < before.min(2))
}

/// A block model fitted to one partition of a graph.
pub(crate) struct FittedBlocks {
    pub(crate) summary: BlockSummary,
    /// The variance of a pair's weight, for each two blocks.
    variances: Mat<f64>,
    /// The variance of a pair's weight over its mean, taken from the noisiest two blocks. It is the
    /// weight that counts as one Poisson event, and about 1 for a sparse unweighted graph.
    pub(crate) dispersion: f64,
    /// The sum of the squared deviations of degrees from their block's mean.
    degree_scatter: f64,
}

impl FittedBlocks {
    /// Fits the mean and the variance of the weights between each two blocks of `partition`.
    pub(crate) fn new(graph: &Graph, partition: &Partition) -> Self {
        let summary = BlockSummary::new(graph, partition);
        let squares = summary.squares(graph, partition);
        let blocks = partition.blocks;
        let variances = Mat::from_fn(blocks, blocks, |a, b| {
            (summary.per_pair(squares[(a, b)], a, b) - summary.density(a, b).powi(2)).max(0.0)
        });
        let dispersion = largest_dispersion(&summary, &squares, &variances);
        let means = summary.mean_degrees();
        let deviation = |(degree, &label): (&f64, &usize)| (degree - means[label]).powi(2);
        let degree_scatter = graph.degrees().iter().zip(&partition.labels).map(deviation).sum();
        Self { summary, variances, dispersion, degree_scatter }
    }

    /// The scatter of degrees that independent edges would give.
    fn expected_scatter(&self) -> f64 {
        self.summary.sum(|a, b| self.variances[(a, b)] * self.summary.pairs(a, b))
    }

    /// Whether the scatter of degrees inside the blocks is at most this many times what a plain block
    /// model gives.
    pub(crate) fn has_degree_scatter_within(&self, factor: f64) -> bool {
        let rounding = LEAST_VARIANCE * self.summary.totals.sum().powi(2) / self.summary.nodes();
        self.degree_scatter <= factor * self.expected_scatter() + rounding
    }

    /// Whether degrees inside the blocks vary little more than a plain block model allows.
    pub(crate) fn has_even_degrees(&self) -> bool {
        /// The scatter may be this many times what is expected. Chance alone moves it by about
        /// √(2 / n), which is half of the allowance at a hundred nodes.
        const ALLOWED_EXCESS: f64 = 1.25;
        self.has_degree_scatter_within(ALLOWED_EXCESS)
    }

    /// Whether more than half of the fitted graphs have even degrees.
    pub(crate) fn most_have_even_degrees(fits: &[Self]) -> bool {
        2 * fits.iter().filter(|fit| fit.has_even_degrees()).count() > fits.len()
    }

    /// Each node's likeliest block under this model, if all other nodes stay as in `partition`.
    fn likeliest_blocks(&self, graph: &Graph, partition: &Partition) -> Partition {
        let labels =
            self.map_scores(graph, partition, |_, score| argmax((0..partition.blocks).map(score)));
        Partition { labels, blocks: partition.blocks }
    }

    /// Each node's chance of its block in `partition`, if all other nodes are surely in theirs.
    pub(crate) fn chances(&self, graph: &Graph, partition: &Partition) -> Vec<f64> {
        self.map_scores(graph, partition, |node, score| {
            let scores: Vec<f64> =
                (0..partition.blocks).map(|a| score(a) / self.dispersion).collect();
            (scores[partition.labels[node]] - log_sum_exp(&scores)).exp()
        })
    }

    /// What `judge` makes of each node, given its score in each block if all other nodes stay as in
    /// `partition`.
    ///
    /// With its propensity integrated out, a node of degree d that has weight w_b to block b scores,
    /// in block a: Σ_b w_b log(rate_ab) − (d + 1 / s) log(1 + s d_a) + φ log(size_a). Here d_a is the
    /// block's mean degree, φ the dispersion, and s the propensities' variance over φ.
    fn map_scores<T: Clone + Default + Send>(
        &self,
        graph: &Graph,
        partition: &Partition,
        judge: impl Fn(usize, &dyn Fn(usize) -> f64) -> T + Sync,
    ) -> Vec<T> {
        let summary = &self.summary;
        let blocks = partition.blocks;
        let means = summary.mean_degrees();
        let mean_squares: f64 = means.iter().zip(summary.volumes()).map(|(d, v)| d * v).sum();
        let propensity_variance = (self.degree_scatter - self.expected_scatter()) / mean_squares;
        let s = propensity_variance.max(LEAST_VARIANCE) / self.dispersion;

        // All terms are log-likelihoods times the dispersion. Half an event keeps empty cells finite.
        let log_rates = Mat::from_fn(blocks, blocks, |a, b| {
            ((summary.totals[(a, b)] + 0.5 * self.dispersion) / summary.pairs(a, b).max(1.0)).ln()
        });
        let per_degree: Vec<f64> = means.iter().map(|mean| (s * mean).ln_1p()).collect();
        let base: Vec<f64> = (0..blocks)
            .map(|a| self.dispersion * (summary.sizes[a] as f64).ln() - per_degree[a] / s)
            .collect();

        graph.map_links(&partition.labels, blocks, |node, links| {
            let degree = graph.degrees()[node];
            judge(node, &|a| {
                dot(links, log_rates.col_as_slice(a)) - degree * per_degree[a] + base[a]
            })
        })
    }
}

/// The largest ratio of variance to mean among the pairs of blocks. `squares` holds their totals of
/// squared weights. Pairs of blocks with too few edges to measure it are pooled into one.
fn largest_dispersion(summary: &BlockSummary, squares: &Mat<f64>, variances: &Mat<f64>) -> f64 {
    /// The effective number of edges from which two blocks' variance is taken as measured.
    const ENOUGH_EDGES: f64 = 30.0;
    /// The least dispersion, as a share of a typical weight. A graph without noise would have none.
    const LEAST_DISPERSION: f64 = 1e-9;

    let typical_weight = squares.sum() / summary.totals.sum();
    let mut dispersion = LEAST_DISPERSION * typical_weight;
    let mut pooled_scatter = 0.0;
    let mut pooled_total = f64::MIN_POSITIVE;
    for a in 0..summary.blocks() {
        for b in 0..summary.blocks() {
            let scatter = variances[(a, b)] * summary.pairs(a, b);
            let total = summary.totals[(a, b)];
            if total * total > ENOUGH_EDGES * squares[(a, b)] {
                dispersion = dispersion.max(scatter / total);
            } else {
                pooled_scatter += scatter;
                pooled_total += total;
            }
        }
    }
    dispersion.max(pooled_scatter / pooled_total)
}
