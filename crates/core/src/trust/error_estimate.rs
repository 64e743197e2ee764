//! Estimates of a barycentre's squared distance from the population's mean graph, P.
//!
//! Where nodes correspond, the graphs show the noise N in their mean Ā, and a model X is about
//! |X − Ā|² − N from P. That is a small difference of large numbers, so it is used only if it
//! shows that blocks and degrees miss something. Otherwise P is taken to be a degree-corrected
//! block model, whose moments are known far better.
//!
//! A shrunk mean S takes the place of both, if there is one. It is the best guess of P, so X is about
//! |X − S|² plus the error of S from P.

use std::sync::Arc;

use super::degree_moments::DegreeMoments;
use super::noise::Noise;
use crate::barycentre::aligned_to;
use crate::blocks::totals::BlockSummary;
use crate::{AlignedSample, Barycentre, Graph, Shape};

/// The two estimates of |P|² disagree beyond chance from this many standard errors. It is high, as a
/// false alarm would swap a precise estimate of the error for a rough one.
const MISFIT_STANDARD_ERRORS: f64 = 4.0;

/// The graphs' block means must scatter this many times more than independent edges would make them,
/// before that scatter is believed.
const OVERDISPERSION: f64 = 2.0;

/// What a sample shows of its population, from which the error of any estimate is judged.
pub(crate) struct ErrorModel<'a> {
    blocks: &'a BlockSummary,
    degrees: DegreeMoments,
    /// The block means' own squared error.
    block_noise: f64,
    /// Whether the graphs' block means differ more than independent edges would make them.
    is_overdispersed: bool,
    /// Only where the nodes of several graphs correspond.
    mean: Option<NoisyMean<'a>>,
    has_misfit: bool,
    /// The estimate of |P|², which errors are divided by.
    squared_norm: f64,
    /// The shrunk mean, if errors are measured from that.
    best_guess: Option<BestGuess>,
}

/// How far an estimate is from P, by its own account.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownError {
    /// Its squared distance from P.
    pub(crate) squared_error: f64,
    /// |P|².
    pub(crate) squared_norm: f64,
}

/// The best estimate of P that there is, from which the errors of others can be measured.
pub(crate) struct BestGuess {
    pub(crate) graph: Arc<Barycentre>,
    pub(crate) error: KnownError,
    /// Whether it is a block graph whose order of nodes means nothing, as the sample's do not correspond.
    pub(crate) is_unordered: bool,
}

impl BestGuess {
    /// The squared distance from an `estimate`, in the nearest order of the nodes if any will do.
    fn squared_distance_from(&self, estimate: &Barycentre) -> f64 {
        if !self.is_unordered {
            return estimate.squared_distance_to(&self.graph);
        }
        estimate.squared_distance_to(&aligned_to(self.graph.blocks(), estimate.blocks()).into())
    }
}

/// The mean graph Ā, and its expected squared distance N from P.
#[derive(Clone, Copy)]
struct NoisyMean<'a> {
    graph: &'a Graph,
    noise: f64,
}

/// For each block, the mean square of an estimate's node factors, and their mean product with the
/// true factors.
struct FactorMoments<'a> {
    squares: &'a [f64],
    products: &'a [f64],
}

impl<'a> ErrorModel<'a> {
    /// Measures the noise in a sample, and tests whether blocks and degrees explain the rest.
    pub(crate) fn new(aligned: &'a AlignedSample) -> Self {
        let blocks = aligned.block_means();
        let noise = Noise::new(aligned);
        let graphs = aligned.sample.len() as f64;
        let total = |value: fn(&Graph) -> f64| aligned.sample.iter().map(|g| value(g)).sum::<f64>();
        // The summed variance of one graph's entries.
        let scatter = noise.share * total(Graph::squared_norm) / graphs;
        // A pair's variance over its mean weight.
        let dispersion = scatter * graphs / total(Graph::total_degree);

        let degrees = DegreeMoments::new(aligned);
        let modelled_norm = blocks.sum(|a, b| {
            blocks.pairs(a, b)
                * blocks.density(a, b).powi(2)
                * degrees.corrected[a]
                * degrees.corrected[b]
        });
        let mean = (aligned.mean_graph().filter(|_| noise.is_measured))
            .map(|graph| NoisyMean { graph, noise: scatter / graphs });
        let measured_norm = mean.map(|mean| mean.graph.squared_norm() - mean.noise);
        // The measured norm is the mean inner product of two distinct graphs, a U-statistic. The part
        // of its error that the modelled norm does not share has the variance 4 Σ s⁴ / (T (T − 1)),
        // summed over the entries, and an entry's variance s² is the dispersion times P_ij.
        let standard_error = 2.0 * dispersion * (modelled_norm / (graphs * (graphs - 1.0))).sqrt();
        let norm_if_misfit = measured_norm.filter(|&norm| {
            (norm - modelled_norm).abs() > MISFIT_STANDARD_ERRORS * standard_error && norm > 0.0
        });

        // With independent edges, a block mean has the variance dispersion × density / (T × pairs),
        // and its error recurs in each of those pairs. Inside a block only half of the ordered pairs
        // are independent, which doubles it.
        let from_edges = dispersion / graphs
            * blocks.sum(|a, b| blocks.density(a, b) * (1.0 + f64::from(a == b)))
            * pairs_of_result_per_pair_seen(aligned);
        // Subjects can differ in whole blocks, far more than independent edges would make them.
        let between_graphs = if mean.is_some() { measured_block_noise(aligned) } else { 0.0 };
        let is_overdispersed = between_graphs > OVERDISPERSION * from_edges;
        Self {
            blocks,
            degrees,
            block_noise: if is_overdispersed { between_graphs } else { from_edges },
            is_overdispersed,
            mean,
            has_misfit: norm_if_misfit.is_some(),
            squared_norm: norm_if_misfit.unwrap_or(modelled_norm),
            best_guess: None,
        }
    }

    /// Measures errors from this `guess` from now on, if there is one.
    pub(crate) fn measure_from(&mut self, guess: Option<BestGuess>) {
        self.best_guess = guess;
    }

    /// Whether errors are measured from a best guess.
    pub(crate) fn has_best_guess(&self) -> bool {
        self.best_guess.is_some()
    }

    /// The block means' squared error, if the graphs differ in whole blocks by more than chance.
    pub(crate) fn noise_of_unlike_graphs(&self) -> Option<f64> {
        self.is_overdispersed.then_some(self.block_noise)
    }

    /// Whether the graphs show that blocks and degrees miss something.
    pub(crate) fn has_misfit(&self) -> bool {
        self.has_misfit
    }

    /// Whether the degrees inside some block vary more than chance would make them.
    pub(crate) fn has_uneven_degrees(&self) -> bool {
        self.degrees.corrected.iter().any(|&moment| moment > 1.0)
    }

    /// The mean graph's own relative error, if it can be measured.
    pub(crate) fn error_of_the_mean(&self) -> Option<f64> {
        self.mean.map(|mean| mean.noise / self.squared_norm)
    }

    /// The estimated relative error of an estimate X: |X − P|² / |P|².
    pub(crate) fn relative_error(&self, estimate: &Barycentre) -> f64 {
        if let Some(guess) = &self.best_guess {
            let KnownError { squared_error, squared_norm } = guess.error;
            return (guess.squared_distance_from(estimate) + squared_error) / squared_norm;
        }
        let ones = vec![1.0; self.blocks.blocks()];
        let factors = match estimate.shape() {
            Shape::Factors(_) => {
                FactorMoments { squares: &self.degrees.observed, products: &self.degrees.corrected }
            }
            _ => FactorMoments { squares: &ones, products: &ones },
        };
        let error = match (estimate.shape(), self.mean) {
            (Shape::Edges(_), Some(mean)) => estimate.squared_distance(mean.graph) + mean.noise,
            // One graph, which is all noise but for its blocks and degrees.
            (Shape::Edges(edges), None) => (edges.squared_norm() - self.squared_norm).abs(),
            (_, Some(mean)) if self.has_misfit => self.error_from_mean(estimate, &factors, mean),
            _ => self.error_under_block_model(estimate, &factors),
        };
        error.max(0.0) / self.squared_norm
    }

    /// |X − P|² for a smooth estimate X, with no model of P. It is |X − Ā|² − N plus twice the noise
    /// that X has fitted, as in Mallows' C_p, and at least that fitted noise.
    fn error_from_mean(
        &self,
        estimate: &Barycentre,
        factors: &FactorMoments,
        mean: NoisyMean,
    ) -> f64 {
        let FactorMoments { squares, products } = factors;
        let blocks = self.blocks;
        let noise_in_factors = blocks.sum(|a, b| {
            let excess = squares[a] * squares[b] - products[a] * products[b];
            blocks.pairs(a, b) * blocks.density(a, b).powi(2) * excess
        });
        let fitted_noise = (self.block_noise + noise_in_factors).min(mean.noise);
        (estimate.squared_distance(mean.graph) - mean.noise + 2.0 * fitted_noise).max(fitted_noise)
    }

    /// |X − P|² if P is the degree-corrected block model that has the sample's block means.
    fn error_under_block_model(&self, estimate: &Barycentre, factors: &FactorMoments) -> f64 {
        let FactorMoments { squares, products } = factors;
        let corrected = &self.degrees.corrected;
        let from_block_means = self.blocks.sum(|a, b| {
            let x = estimate.blocks().weights()[a][b];
            let p = self.blocks.density(a, b);
            self.blocks.pairs(a, b)
                * (x * x * squares[a] * squares[b] - 2.0 * x * p * products[a] * products[b]
                    + p * p * corrected[a] * corrected[b])
        });
        self.block_noise + from_block_means
    }
}

/// The result's number of pairs of nodes over a graph's, averaged over the sample. It is 1 unless the
/// result has another size than the graphs. A block mean is measured on the graphs' pairs, but its error
/// recurs in each of the result's.
fn pairs_of_result_per_pair_seen(aligned: &AlignedSample) -> f64 {
    let pairs = |nodes: f64| nodes * (nodes - 1.0);
    let of_result = pairs(aligned.block_means().nodes());
    let ratios = aligned.sample.iter().map(|graph| of_result / pairs(graph.node_count() as f64));
    ratios.sum::<f64>() / aligned.sample.len() as f64
}

/// The block means' squared error, measured from how they vary between graphs whose nodes correspond.
fn measured_block_noise(aligned: &AlignedSample) -> f64 {
    let blocks = aligned.block_means();
    let graphs = aligned.sample.len() as f64;
    let scatters = aligned.sample.iter().map(|graph| {
        let own = BlockSummary::new(graph, &aligned.partitions[0]);
        blocks.sum(|a, b| blocks.pairs(a, b) * (own.density(a, b) - blocks.density(a, b)).powi(2))
    });
    scatters.sum::<f64>() / (graphs * (graphs - 1.0))
}
