//! The kinds of graph in a mixed sample, by k-means on their profiles.
//!
//! k is chosen by the gap statistic (Tibshirani, Walther and Hastie, 2001), against one Gaussian
//! cloud with the sample's own variances. A long cloud is thus no evidence of clusters.

use barycentre_eigen::watch;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::means::{Sums, nearest};
use super::profiles::Profiles;
use crate::blocks::partition::Partition;
use crate::support::ties::argmax;
use crate::support::vectors::{dot, squared_distance};
use crate::{Error, Setting};

/// The most clusters that are chosen without being asked for.
const MAX_AUTOMATIC: usize = 10;

/// The choice looks at this many principal axes, and this many evenly spaced graphs.
const AXES: usize = 10;
const GRAPHS: usize = 400;

const CLOUDS: usize = 99;

/// More than one cluster needs a p-value this low.
const LEVEL: f64 = 0.02;

/// The outcome of [`Profiles::cluster`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kinds {
    /// Each graph's cluster. They are numbered from 0, by falling size, and none is empty.
    pub labels: Vec<usize>,
    /// Each cluster's Fréchet variance: its profiles' mean squared distance from their mean.
    pub variances: Vec<f64>,
    /// If the number was chosen, the p-value for the hypothesis of a single cluster.
    pub p_value: Option<f64>,
}

impl Profiles {
    /// Parts the graphs into `count` clusters, or as many as the evidence supports. It does not
    /// depend on the number of threads.
    ///
    /// # Errors
    /// Unless `count` is from 1 to the number of different graphs.
    pub fn cluster(&self, count: Option<usize>, seed: u64) -> Result<Kinds, Error> {
        watch::stage("clustering the graphs");
        // On all its principal axes, a profile has at most as many entries as there are graphs.
        let (points, graphs) = (&self.principal_scores()?, self.values.len());
        let (count, p_value) = match count {
            Some(count) => (count, None),
            None => {
                let (count, p_value) = choose_count(points, seed);
                (count, Some(p_value))
            }
        };
        let invalid = |cause: String| {
            Err(Error::Invalid(format!("{cause}; lower {}", Setting::named("clusters"))))
        };
        if !(1..=graphs).contains(&count) {
            return invalid(format!("{graphs} graphs cannot form {count} clusters"));
        }
        let mut best = k_means(points, count, 100, &mut stream(seed, 0)).0;
        let sizes = best.sizes();
        let differ = |members: &Vec<usize>| members.first().map(|&t| &self.values[t]);
        let firsts: Vec<_> = best.members().iter().map(differ).collect();
        if firsts
            .iter()
            .enumerate()
            .any(|(k, first)| first.is_none() || firsts[..k].contains(first))
        {
            return invalid(format!("fewer than {count} of the graphs differ"));
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&k| (graphs - sizes[k], best.labels.iter().position(|&of| of == k)));
        best.reorder(&order);
        let means = Sums::of(points, &best.labels, count).means();
        let variance = |(members, mean): (&Vec<usize>, &Vec<f64>)| {
            members.iter().map(|&t| squared_distance(&points[t], mean)).sum::<f64>()
                / members.len() as f64
        };
        let variances = best.members().iter().zip(&means).map(variance).collect();
        Ok(Kinds { labels: best.labels, variances, p_value })
    }
}

/// The number of clusters, and the p-value for one.
fn choose_count(scores: &[Vec<f64>], seed: u64) -> (usize, f64) {
    let leading = |of: &Vec<f64>| of[..of.len().min(AXES)].to_vec();
    let points: Vec<Vec<f64>> =
        scores.iter().step_by(scores.len().div_ceil(GRAPHS)).map(leading).collect();
    let most = MAX_AUTOMATIC.min(points.len() / 3);
    if most < 2 || points.iter().all(|point| dot(point, point) < 1e-16) {
        return (1, 1.0);
    }
    let deviation = |k: usize| points.iter().map(|of| of[k] * of[k]).sum::<f64>().sqrt();
    let deviations: Vec<f64> = (0..points[0].len()).map(deviation).collect();
    // For 2 clusters and up, the logarithm of the share of the scatter that they leave.
    let curve = |index: usize| {
        let mut rng = stream(seed, 1 + index as u64);
        let mut draw =
            |_| deviations.iter().map(|d| d * rng.sample::<f64, _>(StandardNormal)).collect();
        let cloud: Vec<Vec<f64>> =
            if index == 0 { points.clone() } else { points.iter().map(&mut draw).collect() };
        let whole = k_means(&cloud, 1, 1, &mut rng).1;
        let left = |count| (k_means(&cloud, count, 8, &mut rng).1 / whole).max(1e-12).ln();
        (2..=most).map(left).collect::<Vec<f64>>()
    };
    let curves: Vec<Vec<f64>> = (0..=CLOUDS).into_par_iter().map(curve).collect();

    let mean = |value: &dyn Fn(&Vec<f64>) -> f64| {
        curves[1..].iter().map(value).sum::<f64>() / CLOUDS as f64
    };
    let usual: Vec<f64> = (0..most - 1).map(|k| mean(&|of| of[k])).collect();
    let spread: Vec<f64> =
        (0..most - 1).map(|k| mean(&|of| (of[k] - usual[k]).powi(2)).sqrt()).collect();
    let surprise = |of: &Vec<f64>| {
        (0..most - 1).map(|k| (usual[k] - of[k]) / spread[k]).fold(f64::MIN, f64::max)
    };
    let as_large = curves.iter().filter(|of| surprise(of) >= surprise(&curves[0])).count();
    let p_value = as_large as f64 / curves.len() as f64;

    let gap = |k: usize| usual[k] - curves[0][k];
    let widest = argmax((0..most - 1).map(gap));
    let fewest = (0..widest).find(|&k| gap(k) >= gap(widest) - spread[widest]).unwrap_or(widest);
    (if p_value <= LEVEL { fewest + 2 } else { 1 }, p_value)
}

fn stream(seed: u64, index: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    rng
}

/// The best of some `starts` of Lloyd's iteration, and the scatter that it leaves.
fn k_means(
    points: &[Vec<f64>],
    count: usize,
    starts: usize,
    rng: &mut ChaCha8Rng,
) -> (Partition, f64) {
    let mut runs: Vec<_> =
        (0..starts).map(|_| lloyd(points, spread_out(points, count, rng))).collect();
    runs.swap_remove(argmax(runs.iter().map(|run| -run.1)))
}

/// Arthur and Vassilvitskii's start: each next mean is drawn by its squared distance from the rest.
fn spread_out(points: &[Vec<f64>], count: usize, rng: &mut ChaCha8Rng) -> Vec<Vec<f64>> {
    let mut means = vec![points[rng.random_range(0..points.len())].clone()];
    let mut distances = vec![f64::INFINITY; points.len()];
    while means.len() < count {
        for (distance, point) in distances.iter_mut().zip(points) {
            *distance = distance.min(squared_distance(point, &means[means.len() - 1]));
        }
        let mut rest = rng.random::<f64>() * distances.iter().sum::<f64>();
        let next = distances.iter().position(|distance| {
            rest -= distance;
            rest < 0.0
        });
        means.push(points[next.unwrap_or(0)].clone());
    }
    means
}

fn lloyd(points: &[Vec<f64>], mut means: Vec<Vec<f64>>) -> (Partition, f64) {
    watch::tick();
    let mut labels = Vec::new();
    for _ in 0..100 {
        let next: Vec<usize> = points.iter().map(|point| nearest(&means, point)).collect();
        if next == labels {
            break;
        }
        means = Sums::of(points, &next, means.len()).means();
        labels = next;
    }
    let scatter =
        points.iter().zip(&labels).map(|(point, &k)| squared_distance(point, &means[k])).sum();
    (Partition { labels, blocks: means.len() }, scatter)
}
