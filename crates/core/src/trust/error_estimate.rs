//! Estimates of a barycentre's squared distance from the population's mean graph, P.
//!
//! Where nodes correspond, the graphs show the noise N in their mean, and a model X is about
//! |X - mean|^2 - N from P. That is a small difference of large numbers, so it is used only if it
//! shows that blocks and degrees miss something. Otherwise P is taken to be a degree-corrected
//! block model, whose moments are known far better.
//!
//! A shrunk mean S takes the place of both, if there is one. It is the best guess of P, so X is about
//! |X - S|^2 plus the error of S from P.

use std::sync::Arc;

use super::noise::Noise;
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::estimators::Mixture;
use crate::{AlignedSample, Barycentre, Graph, Shape};

pub(crate) struct Gauge<'a> {
    blocks: &'a BlockSummary,
    degrees: Degrees,
    /// The block means' own squared error.
    block_noise: f64,
    /// The mean graph and its N, where nodes correspond.
    mean: Option<(&'a Graph, f64)>,
    has_misfit: bool,
    squared_norm: f64,
    mixture: Option<Arc<Mixture>>,
}

/// For each block, the mean square of a node's degree over the block's mean degree.
struct Degrees {
    seen: Vec<f64>,
    /// Less the noise; 1 unless the excess is beyond chance.
    real: Vec<f64>,
}

impl<'a> Gauge<'a> {
    pub(crate) fn of(aligned: &'a AlignedSample) -> Self {
        let (blocks, noise) = (aligned.block_means(), Noise::of(aligned));
        let (sample, graphs) = (&aligned.sample, aligned.sample.len() as f64);
        let total = |value: fn(&Graph) -> f64| sample.iter().map(|g| value(g)).sum::<f64>();
        let scatter = noise.share * total(Graph::squared_norm) / graphs;
        // A pair's variance over its mean weight.
        let dispersion = scatter * graphs / total(Graph::total_degree);

        let degrees = Degrees::of(aligned);
        let modelled = blocks.sum(|a, b| {
            blocks.pairs(a, b) * blocks.density(a, b).powi(2) * degrees.real[a] * degrees.real[b]
        });
        let mean = aligned.mean_graph().filter(|_| noise.is_measured);
        let measured = mean.map(|mean| mean.squared_norm() - scatter / graphs);
        let chance = 2.0 * dispersion * (modelled / (graphs * (graphs - 1.0))).sqrt();
        let misfit = measured.filter(|norm| (norm - modelled).abs() > 4.0 * chance && *norm > 0.0);
        // Subjects can differ in whole blocks, far more than independent edges would make them.
        let of_edges = dispersion / graphs
            * blocks.sum(|a, b| blocks.density(a, b) * (1.0 + f64::from(a == b)));
        let scatter_of = |graph: &&Graph| {
            let own = BlockSummary::of(graph, &aligned.partitions[0]);
            blocks
                .sum(|a, b| blocks.pairs(a, b) * (own.density(a, b) - blocks.density(a, b)).powi(2))
        };
        let between_graphs = mean.map_or(0.0, |_| {
            sample.iter().map(scatter_of).sum::<f64>() / (graphs * (graphs - 1.0))
        });
        Self {
            blocks,
            degrees,
            block_noise: if between_graphs > 2.0 * of_edges { between_graphs } else { of_edges },
            mean: mean.map(|mean| (mean, scatter / graphs)),
            has_misfit: misfit.is_some(),
            squared_norm: misfit.unwrap_or(modelled),
            mixture: None,
        }
    }

    pub(crate) fn measure_by(&mut self, mixture: &Arc<Mixture>) {
        let is_usable = mixture.error.is_some() && matches!(mixture.graph.shape(), Shape::Edges(_));
        self.mixture = is_usable.then(|| mixture.clone());
    }

    pub(crate) fn has_mixture(&self) -> bool {
        self.mixture.is_some()
    }

    /// Whether the graphs show that blocks and degrees miss something.
    pub(crate) fn has_misfit(&self) -> bool {
        self.has_misfit
    }

    pub(crate) fn has_uneven_degrees(&self) -> bool {
        self.degrees.real.iter().any(|&moment| moment > 1.0)
    }

    /// The mean graph's own relative error, if it can be measured.
    pub(crate) fn error_of_the_mean(&self) -> Option<f64> {
        self.mean.map(|(_, noise)| noise / self.squared_norm)
    }

    pub(crate) fn relative_error(&self, graph: &Barycentre) -> f64 {
        if let Some(Mixture { graph: guess, error: Some([error, norm]), .. }) =
            self.mixture.as_deref()
            && let Shape::Edges(guess) = guess.shape()
        {
            return (graph.squared_distance(guess) + error) / norm;
        }
        let (blocks, weights) = (self.blocks, graph.blocks().weights());
        let Degrees { seen, real } = &self.degrees;
        let ones = vec![1.0; seen.len()];
        // The mean square of its factors, and their mean product with the true ones.
        let (own, shared) = match graph.shape() {
            Shape::Factors(_) => (seen, real),
            _ => (&ones, &ones),
        };
        let error = match (graph.shape(), self.mean) {
            (Shape::Edges(_), Some((mean, noise))) => graph.squared_distance(mean) + noise,
            // One graph, which is all noise but for its blocks and degrees.
            (Shape::Edges(edges), None) => (edges.squared_norm() - self.squared_norm).abs(),
            (_, Some((mean, noise))) if self.has_misfit => {
                let fitted_noise = self.block_noise
                    + blocks.sum(|a, b| {
                        let excess = own[a] * own[b] - shared[a] * shared[b];
                        blocks.pairs(a, b) * blocks.density(a, b).powi(2) * excess
                    });
                let fitted_noise = fitted_noise.min(noise);
                (graph.squared_distance(mean) - noise + 2.0 * fitted_noise).max(fitted_noise)
            }
            _ => {
                self.block_noise
                    + blocks.sum(|a, b| {
                        let (x, p) = (weights[a][b], blocks.density(a, b));
                        blocks.pairs(a, b)
                            * (x * x * own[a] * own[b] - 2.0 * x * p * shared[a] * shared[b]
                                + p * p * real[a] * real[b])
                    })
            }
        };
        error.max(0.0) / self.squared_norm
    }
}

impl Degrees {
    fn of(aligned: &AlignedSample) -> Self {
        let blocks = aligned.block_means().blocks();
        let (mut nodes, mut squares, mut noise) =
            (vec![0.0; blocks], vec![0.0; blocks], vec![0.0; blocks]);
        for (graph, partition) in aligned.clustered().into_iter().zip(&aligned.partitions) {
            let summary = BlockSummary::of(graph, partition);
            let means = summary.mean_degrees();
            let variances = match aligned.mean_graph() {
                Some(mean) if aligned.sample.len() > 1 => {
                    measured(&aligned.sample, mean, partition)
                }
                _ => modelled(graph, partition, &summary),
            };
            for (&a, degree) in partition.labels.iter().zip(graph.degrees()) {
                squares[a] += if means[a] > 0.0 { (degree / means[a]).powi(2) } else { 1.0 };
            }
            for a in 0..blocks {
                nodes[a] += summary.sizes[a] as f64;
                noise[a] += if means[a] > 0.0 { variances[a] / means[a].powi(2) } else { 0.0 };
            }
        }
        let total = |values: &[f64]| values.iter().sum::<f64>();
        let excess = total(&squares) - total(&nodes) - total(&noise);
        let is_real = excess > 3.0 * total(&noise) * (2.0 / total(&nodes)).sqrt() + 1e-9;
        let per_node = |total: f64, a: usize| (total / nodes[a].max(1.0)).max(1.0);
        let real = |a: usize| if is_real { per_node(squares[a] - noise[a], a) } else { 1.0 };
        Self {
            seen: (0..blocks).map(|a| per_node(squares[a], a)).collect(),
            real: (0..blocks).map(real).collect(),
        }
    }
}

/// The variances of the mean graph's degrees, summed by block, from the graphs' own degrees.
fn measured(sample: &[&Graph], mean: &Graph, partition: &Partition) -> Vec<f64> {
    let (mut variances, graphs) = (vec![0.0; partition.blocks], sample.len() as f64);
    for graph in sample {
        for ((&a, own), mean) in partition.labels.iter().zip(graph.degrees()).zip(mean.degrees()) {
            variances[a] += (own - mean).powi(2) / (graphs * (graphs - 1.0));
        }
    }
    variances
}

/// The same for one graph, if its edges are independent.
fn modelled(graph: &Graph, partition: &Partition, summary: &BlockSummary) -> Vec<f64> {
    let squares = summary.squares(graph, partition);
    let scatter = |a, b| squares[(a, b)] - summary.totals[(a, b)] * summary.density(a, b);
    let blocks = 0..partition.blocks;
    blocks.clone().map(|a| blocks.clone().map(|b| scatter(a, b).max(0.0)).sum()).collect()
}
