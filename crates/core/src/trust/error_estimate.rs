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

/// Structure can go unseen up to this many standard errors of the measured |P|².
const UNSEEN_STANDARD_ERRORS: f64 = 2.0;

/// Unseen structure is not worth a word if it is under this share of |P|². It always is from this share on,
/// since |P|², by which every error is divided, is then itself in doubt.
const SLIGHT_SHARE: f64 = 0.1;
const GRAVE_SHARE: f64 = 0.5;

/// A guess with more relative error than this is too noisy a yardstick for block models of one graph.
const NOISY_GUESS: f64 = 1.0 / 3.0;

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
    /// |P|² as it is measured if there is a misfit, and otherwise as it is modelled.
    norm_without_guess: f64,
    /// The mean of the graphs' own squared norms, at the result's size.
    squared_norm_of_a_graph: f64,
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

/// How much more squared error than a mixture two of its parts have, on the pairs that were left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfalls {
    /// That of the means of M blocks.
    pub(crate) of_blocks: f64,
    /// That of M degree-corrected blocks.
    pub(crate) of_factors: f64,
}

/// The best estimate of P that there is, from which the errors of others can be measured.
pub(crate) struct BestGuess {
    pub(crate) graph: Arc<Barycentre>,
    pub(crate) error: KnownError,
    /// What simpler models predict less than it does, if it was weighed on the pairs of one graph.
    pub(crate) shortfalls: Option<Shortfalls>,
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

/// The mean graph Ā of several graphs whose nodes correspond.
#[derive(Clone, Copy)]
struct NoisyMean<'a> {
    graph: &'a Graph,
    /// N, its expected squared distance from P.
    noise: f64,
    /// The standard error of the difference between the measured and the modelled |P|².
    standard_error: f64,
}

impl NoisyMean<'_> {
    /// |P|², with no model.
    fn measured_norm(self) -> f64 {
        self.graph.squared_norm() - self.noise
    }

    /// Whether that differs from this `modelled_norm` by more than chance.
    fn contradicts(self, modelled_norm: f64) -> bool {
        let difference = (self.measured_norm() - modelled_norm).abs();
        difference > MISFIT_STANDARD_ERRORS * self.standard_error && self.measured_norm() > 0.0
    }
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
        // The summed variance of one graph's entries.
        let scatter = noise.share * total_over(aligned, Graph::squared_norm) / graphs;
        // A pair's variance over its mean weight.
        let dispersion = scatter * graphs / total_over(aligned, Graph::total_degree);

        let degrees = DegreeMoments::new(aligned);
        let modelled_norm = squared_norm_of_model(blocks, &degrees.corrected);
        // Hubs can give a model more than any population of such graphs could have.
        let squared_norm_of_a_graph = squared_norm_of_a_graph(aligned);
        let possible_norm = modelled_norm.min(squared_norm_of_a_graph);
        // The measured norm is the mean inner product of two distinct graphs, a U-statistic. The part
        // of its error that the modelled norm does not share has the variance 4 Σ s⁴ / (T (T − 1)),
        // summed over the entries, and an entry's variance s² is the dispersion times P_ij.
        let standard_error = 2.0 * dispersion * (possible_norm / (graphs * (graphs - 1.0))).sqrt();
        let mean = (aligned.mean_graph().filter(|_| noise.is_measured)).map(|graph| NoisyMean {
            graph,
            noise: scatter / graphs,
            standard_error,
        });
        let misfit = mean.filter(|mean| mean.contradicts(modelled_norm));

        let from_edges = block_noise_from_edges(aligned, dispersion);
        // Subjects can differ in whole blocks, far more than independent edges would make them.
        let between_graphs = if mean.is_some() { measured_block_noise(aligned) } else { 0.0 };
        let is_overdispersed = between_graphs > OVERDISPERSION * from_edges;
        Self {
            blocks,
            degrees,
            block_noise: if is_overdispersed { between_graphs } else { from_edges },
            is_overdispersed,
            mean,
            has_misfit: misfit.is_some(),
            norm_without_guess: misfit.map_or(modelled_norm, NoisyMean::measured_norm),
            squared_norm_of_a_graph,
            best_guess: None,
        }
    }

    /// Measures errors from this `guess` from now on, if there is one. If it is too flat to have the sample's
    /// degrees, what it lacks is added to its own error.
    pub(crate) fn measure_from(&mut self, mut guess: Option<BestGuess>) {
        if let Some(BestGuess { graph, error, .. }) = &mut guess
            && self.lacks_degrees(graph)
        {
            error.squared_error =
                error.squared_error.max(self.least_squared_norm() - graph.squared_norm());
        }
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

    /// Whether an `estimate` is too flat to have the sample's uneven degrees.
    pub(crate) fn lacks_degrees(&self, estimate: &Barycentre) -> bool {
        /// Fair shrinking of noisy degrees leaves more than this share of the least norm that they allow.
        const LEAST_SHARE: f64 = 0.75;
        self.has_uneven_degrees()
            && estimate.squared_norm() < LEAST_SHARE * self.least_squared_norm()
    }

    /// The least |P|² that the sample's degrees allow. It is that of the matrix x_i + x_j which has them,
    /// once their noise is taken out.
    fn least_squared_norm(&self) -> f64 {
        let nodes = self.blocks.nodes();
        let by_block = self.blocks.volumes().into_iter().zip(self.blocks.mean_degrees());
        let squared_degrees: f64 = (by_block.zip(&self.degrees.corrected))
            .map(|((volume, mean_degree), moment)| volume * mean_degree * moment)
            .sum();
        (2.0 * squared_degrees - self.blocks.totals.sum().powi(2) / nodes) / (nodes - 1.0)
    }

    /// The best estimate of |P|².
    fn squared_norm(&self) -> f64 {
        let without_guess = self.norm_without_guess.min(self.squared_norm_of_a_graph);
        self.best_guess
            .as_ref()
            .map_or(without_guess, |guess| guess.error.squared_norm)
            .max(self.least_squared_norm())
    }

    /// The share of a graph's squared norm that is P's, and not noise.
    pub(crate) fn signal_share(&self) -> f64 {
        (self.squared_norm() / self.squared_norm_of_a_graph).min(1.0)
    }

    /// Whether several graphs are so noisy that they may have structure which nothing shows, and which would
    /// add more to a fit's error than this `estimated` one.
    pub(crate) fn may_hide_more_than(&self, estimated: f64) -> bool {
        self.mean.is_some_and(|mean| {
            let unseen = UNSEEN_STANDARD_ERRORS * mean.standard_error / self.squared_norm();
            unseen > estimated.clamp(SLIGHT_SHARE, GRAVE_SHARE)
        })
    }

    /// Whether a few heavy edges hold so much of the mean graph's squared norm that chance decides the error.
    pub(crate) fn rests_on_a_few_edges(&self) -> bool {
        /// The effective number of edges, (Σ w²)² / Σ w⁴, below which that is so.
        const FEWEST_EDGES: f64 = 10.0;

        self.mean.is_some_and(|NoisyMean { graph, .. }| {
            let shares =
                graph.edges().map(|(.., weight)| 2.0 * weight * weight / graph.squared_norm());
            FEWEST_EDGES * shares.map(|share| share * share).sum::<f64>() > 1.0
        })
    }

    /// The mean graph's own relative error, if it can be measured.
    pub(crate) fn error_of_the_mean(&self) -> Option<f64> {
        self.mean.map(|mean| mean.noise / self.squared_norm())
    }

    /// The best guess's own relative error, if there is one.
    pub(crate) fn error_of_best_guess(&self) -> Option<f64> {
        self.best_guess.as_ref().map(|guess| guess.error.squared_error / self.squared_norm())
    }

    /// The relative error of the best blend of the mean graph with a smooth estimate that has this `error`.
    /// A shrunk mean does about as well, or better.
    pub(crate) fn error_after_shrinking(&self, error: f64) -> f64 {
        let noise =
            self.error_of_the_mean().filter(|&noise| self.has_misfit && noise + error > 0.0);
        noise.map_or(error, |noise| error * noise / (error + noise))
    }

    /// The estimated relative error of an estimate X: |X − P|² / |P|².
    pub(crate) fn relative_error(&self, estimate: &Barycentre) -> f64 {
        self.relative_error_as(estimate, matches!(estimate.shape(), Shape::Factors(_)))
    }

    /// As [`relative_error`](Self::relative_error), for a degree-corrected block model in any shape.
    pub(crate) fn relative_error_of_factors(&self, estimate: &Barycentre) -> f64 {
        self.relative_error_as(estimate, true)
    }

    /// The relative error of an estimate that `has_factors`, or else is what its shape says.
    fn relative_error_as(&self, estimate: &Barycentre, has_factors: bool) -> f64 {
        let ones = vec![1.0; self.blocks.blocks()];
        let factors = match has_factors {
            true => {
                FactorMoments { squares: &self.degrees.observed, products: &self.degrees.corrected }
            }
            false => FactorMoments { squares: &ones, products: &ones },
        };
        if let Some(guess) = &self.best_guess {
            let is_block_model = has_factors || matches!(estimate.shape(), Shape::Blocks);
            let is_noisy = guess.error.squared_error > NOISY_GUESS * self.squared_norm();
            let shortfall =
                (guess.shortfalls.filter(|_| is_block_model && is_noisy)).map(|shortfalls| {
                    if has_factors { shortfalls.of_factors } else { shortfalls.of_blocks }
                });
            // With no shortfall, the guess is that very block model.
            return match shortfall.filter(|&shortfall| shortfall > 0.0) {
                Some(shortfall) => self.error_from_shortfall(estimate, &factors, guess, shortfall),
                None => self.error_from_guess(estimate, guess),
            };
        }
        let error = match (estimate.shape(), self.mean) {
            (Shape::Edges(_), Some(mean)) if !has_factors => {
                estimate.squared_distance(mean.graph) + mean.noise
            }
            // One graph, which is all noise but for its blocks and degrees.
            (Shape::Edges(edges), None) if !has_factors => {
                (edges.squared_norm() - self.norm_without_guess).abs()
            }
            (_, Some(mean)) if self.has_misfit => self.error_from_mean(estimate, &factors, mean),
            _ => self.error_under_block_model(estimate, &factors),
        };
        error.max(0.0) / self.norm_without_guess
    }

    /// The relative error of a block model `estimate`, whose block means predict one graph's pairs worse than a
    /// noisy `guess` does, by this `shortfall`. Their distance would mostly measure the noise in the guess.
    ///
    /// The scale runs from the guess's own error to 1, for a model that predicts no more than zeros do. The
    /// error is at least what the estimate would have if its own kind of model were true.
    fn error_from_shortfall(
        &self,
        estimate: &Barycentre,
        factors: &FactorMoments,
        guess: &BestGuess,
        shortfall: f64,
    ) -> f64 {
        /// A guess with more error than this has fitted noise that a block model has not.
        const MOST_SHARED_ERROR: f64 = 0.5;

        let norm = self.squared_norm();
        let shared = (guess.error.squared_error / norm).min(MOST_SHARED_ERROR);
        let of_block_means = shared + (1.0 - shared) * shortfall / norm;
        let under_the_model =
            self.error_under_block_model(estimate, factors) / self.norm_without_guess;
        (of_block_means + self.sharpening(estimate, factors) / norm).max(under_the_model)
    }

    /// The squared distance of a block model from the one that has the sample's block means and the same `factors`.
    fn sharpening(&self, estimate: &Barycentre, factors: &FactorMoments) -> f64 {
        self.blocks.sum(|a, b| {
            let change = estimate.blocks().weights()[a][b] - self.blocks.density(a, b);
            self.blocks.pairs(a, b) * change * change * factors.squares[a] * factors.squares[b]
        })
    }

    /// The relative error of an estimate X, from the best `guess` S.
    ///
    /// If S is a posterior mean, the error is that of S plus |X − S|². A guess that has fitted much noise is
    /// too large for that, and a graph with no edges would seem to have a relative error above 1. So c S takes
    /// its place, for the c ≤ 1 that brings it nearest to P.
    fn error_from_guess(&self, estimate: &Barycentre, guess: &BestGuess) -> f64 {
        let of_guess = guess.graph.squared_norm();
        let own_error = guess.error.squared_error;
        let product_with_truth = (of_guess + self.squared_norm() - own_error) / 2.0;
        let shrinkage = (product_with_truth / of_guess).clamp(0.0, 1.0);
        // This is |X − c S|² − |S − c S|², written so that no large terms cancel where c is 1.
        let excess = shrinkage * guess.squared_distance_from(estimate)
            + (1.0 - shrinkage) * (estimate.squared_norm() - of_guess);
        (own_error + excess).max(0.0) / self.squared_norm()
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

/// The sum of some `value` over the sample's graphs.
fn total_over(aligned: &AlignedSample, value: fn(&Graph) -> f64) -> f64 {
    aligned.sample.iter().map(|graph| value(graph)).sum()
}

/// The number of ordered pairs of so many `nodes`.
fn pairs(nodes: f64) -> f64 {
    nodes * (nodes - 1.0)
}

/// The mean of the graphs' squared norms, each scaled to the result's number of pairs.
fn squared_norm_of_a_graph(aligned: &AlignedSample) -> f64 {
    let per_pair =
        total_over(aligned, |graph| graph.squared_norm() / pairs(graph.node_count() as f64));
    per_pair / aligned.sample.len() as f64 * pairs(aligned.block_means().nodes())
}

/// |P|², if P has these `blocks`, and node factors with these `mean_squares` in them.
fn squared_norm_of_model(blocks: &BlockSummary, mean_squares: &[f64]) -> f64 {
    blocks.sum(|a, b| {
        blocks.pairs(a, b) * blocks.density(a, b).powi(2) * mean_squares[a] * mean_squares[b]
    })
}

/// The block means' squared error, if edges are independent and have this `dispersion`.
///
/// A block mean then has the variance dispersion × density / (T × pairs), and its error recurs in each of
/// those pairs. Inside a block only half of the ordered pairs are independent, which doubles it.
fn block_noise_from_edges(aligned: &AlignedSample, dispersion: f64) -> f64 {
    let blocks = aligned.block_means();
    dispersion / aligned.sample.len() as f64
        * blocks.sum(|a, b| blocks.density(a, b) * (1.0 + f64::from(a == b)))
        * pairs_of_result_per_pair_seen(aligned)
}

/// The result's number of pairs of nodes over a graph's, averaged over the sample. It is 1 unless the
/// result has another size than the graphs. A block mean is measured on the graphs' pairs, but its error
/// recurs in each of the result's.
fn pairs_of_result_per_pair_seen(aligned: &AlignedSample) -> f64 {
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
