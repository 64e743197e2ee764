//! Each part's share of the mixture, from what the parts make of data that are left out.
//!
//! A fit X of the mean graph Ā has the squared error |X − Ā|² + 2 cov(X, Ā), less that of Ā itself
//! (Stein, 1981; Efron, 2004). A jackknife over graphs gives that covariance, with the clustering's share
//! and any dependence among edges. Unlike cross-validation, this weighs fits to all T graphs, and not to
//! fewer. One graph has only its pairs to leave out, and is cross-validated on those.

use std::ops::Range;

use faer::{Col, Mat};

use super::folds::{Fold, Folds};
use super::plan::PLAIN_MEAN;
use super::simplex::minimise;
use crate::support::ties::argmax;
use crate::support::vectors::{add_scaled, long_dot};
use crate::trust::KnownError;

/// A mixture must beat the best single part by this many standard errors. Without that check, noise in the
/// shares would make the error several times that of block means, where those are right.
const CLEAR_GAIN: f64 = 3.0;

/// The population's squared norm is taken to be at least this share of the mean graph's, where noise
/// would leave nothing to divide by.
const LEAST_NORM_SHARE: f64 = 1e-3;

/// The outcome of the weighing.
pub(super) struct Weighed {
    /// One for each part. They are not negative, and add up to 1.
    pub(super) shares: Vec<f64>,
    pub(super) error: KnownError,
    /// For one graph, how much more than the mixture each part misses the pairs that were left out.
    pub(super) shortfalls: Option<Vec<f64>>,
}

/// Sums over the pairs of nodes, with a row or a column for each part that competes.
struct Sums {
    /// The Gram matrix of the parts' differences from the mean graph.
    residuals: Mat<f64>,
    /// That of their differences from the data that they were fitted without.
    misses: Mat<f64>,
    /// The jackknife's covariance of each part with the mean graph.
    covariances: Vec<f64>,
    /// The mean graph's squared norm.
    squared_norm: f64,
}

/// The parts of one fold on the pairs of a run, and the data that they are to predict there. Both are
/// scaled by the pairs' weights in the sums, and are 0 on a pair that the fold does not have.
struct Predictions {
    /// A column for each part.
    parts: Mat<f64>,
    held_out: Vec<f64>,
}

/// Finds the shares that make the estimated error least, and that error.
pub(super) fn weigh(folds: &Folds) -> Weighed {
    // The plain mean of one graph says nothing of a pair that is left out, so it does not compete.
    // The sums have a row for each of these places, and `competing` has a share for each.
    let competes = |&place: &usize| !folds.is_one_graph || place != PLAIN_MEAN;
    let places: Vec<usize> = (0..folds.whole.count()).filter(competes).collect();
    let sums = Sums::new(folds, &places);

    let validated = minimise(&sums.misses, &vec![0.0; places.len()]);
    let best = argmax((0..places.len()).map(|k| -sums.misses[(k, k)]));
    let competing = if !is_clearly_better(folds, &places, &validated, best) {
        (0..places.len()).map(|k| f64::from(k == best)).collect()
    } else if folds.is_one_graph {
        validated
    } else {
        minimise(&sums.residuals, &sums.covariances)
    };

    let mut shares = vec![0.0; folds.whole.count()];
    places.iter().zip(&competing).for_each(|(&place, &share)| shares[place] = share);
    let error = match folds.is_one_graph {
        true => sums.error_of_one_graph(&competing),
        false => sums.error_of_several_graphs(folds, &shares),
    };
    // The sums took each pair in one of its two orders.
    let scale = 2.0 * folds.unit * folds.unit;
    let squared_norm = error.squared_norm.max(LEAST_NORM_SHARE * sums.squared_norm);
    let error = KnownError {
        squared_error: scale * error.squared_error,
        squared_norm: scale * squared_norm,
    };
    let shortfalls = folds.is_one_graph.then(|| {
        let miss = quadratic_form(&sums.misses, &competing);
        let mut shortfalls = vec![0.0; shares.len()];
        for (k, &place) in places.iter().enumerate() {
            shortfalls[place] = scale * (sums.misses[(k, k)] - miss).max(0.0);
        }
        shortfalls
    });
    Weighed { shares, error, shortfalls }
}

impl Sums {
    /// The sums of the parts at these `places`.
    fn new(folds: &Folds, places: &[usize]) -> Self {
        let mut runs =
            folds.scored.pairs.map_runs(|run| Self::of_run(folds, run, places)).into_iter();
        let mut total = runs.next().expect("a graph with edges has nodes");
        for run in runs {
            total.residuals += run.residuals;
            total.misses += run.misses;
            add_scaled(&mut total.covariances, 1.0, &run.covariances);
            total.squared_norm += run.squared_norm;
        }
        let for_all_folds = share_left_out(folds).recip();
        total.misses *= for_all_folds;
        total.covariances.iter_mut().for_each(|covariance| *covariance *= for_all_folds);
        total
    }

    /// The terms of the pairs in one `run`.
    fn of_run(folds: &Folds, run: &Range<usize>, places: &[usize]) -> Self {
        let scored = &folds.scored;
        let rows = scored.pairs.places(run);
        let scales = &scored.scales[rows.clone()];
        let whole = folds.whole.entries(&scored.pairs, run, &scored.mean[rows.clone()], places);
        let whole = with_rows_scaled(whole, scales);
        let mean = scaled(&scored.mean[rows], scales);

        let mut misses = Mat::<f64>::zeros(places.len(), places.len());
        let mut covariances = vec![0.0; places.len()];
        for fold in &folds.left_out {
            let Predictions { parts, held_out } = Predictions::new(folds, fold, run, places);
            if !folds.is_one_graph {
                let mut noise = held_out.clone();
                add_scaled(&mut noise, -1.0, &mean);
                for (k, covariance) in covariances.iter_mut().enumerate() {
                    let with_fold = long_dot(whole.col_as_slice(k), &noise);
                    *covariance +=
                        fold.share * (with_fold - long_dot(parts.col_as_slice(k), &noise));
                }
            }
            misses += gram_of_differences(parts, &held_out);
        }
        let squared_norm = long_dot(&mean, &mean);
        Self { residuals: gram_of_differences(whole, &mean), misses, covariances, squared_norm }
    }

    /// The error of a mixture of one graph's parts. Fitting noise lowers the miss on pairs that were seen
    /// by as much as it raises that on others, so half their difference is the noise that was fitted. What
    /// the parts cannot describe is not seen.
    fn error_of_one_graph(&self, shares: &[f64]) -> KnownError {
        let miss = quadratic_form(&self.misses, shares);
        let squared_error = (miss - quadratic_form(&self.residuals, shares)).max(0.0) / 2.0;
        // All that the mixture cannot predict is taken for noise. If that is nearly everything, its error
        // is about that of a graph with no edges.
        KnownError { squared_error, squared_norm: (self.squared_norm - miss).max(squared_error) }
    }

    /// The error of a mixture of several graphs' parts: its variance, and any bias that Stein's estimate shows.
    fn error_of_several_graphs(&self, folds: &Folds, shares: &[f64]) -> KnownError {
        // The plain mean's covariance with itself is its noise.
        let noise = self.covariances[PLAIN_MEAN].max(0.0);
        let covariance = long_dot(shares, &self.covariances).max(0.0);
        let stein = quadratic_form(&self.residuals, shares) + 2.0 * covariance - noise;
        let edges = folds.scored.mean.iter().filter(|&&weight| weight > 0.0).count() as f64;
        // With F folds of m pairs, the noise is off by about √(2 F / ((F − 1) m)) of itself.
        let share_of_others = 1.0 - folds.left_out[0].share;
        let standard_error = noise * (2.0 / (share_of_others * edges)).sqrt();
        // The jackknife overstates the variance of clusterings, which jump. A smoother that only shrinks has
        // a variance of at most its covariance with the data.
        let variance = jackknife_variance(folds, shares).min(covariance);
        // Stein's estimate is a small difference of large numbers, so what it shows of a bias is cut by its own error.
        let squared_bias = (stein - variance - standard_error).max(0.0);
        KnownError {
            squared_error: variance + squared_bias,
            squared_norm: self.squared_norm - noise,
        }
    }
}

impl Predictions {
    /// What the parts at `places` predict of `fold`, on the pairs of one `run`.
    fn new(folds: &Folds, fold: &Fold, run: &Range<usize>, places: &[usize]) -> Self {
        let scored = &folds.scored;
        let rows = scored.pairs.places(run);
        let scales: Vec<f64> =
            rows.clone().map(|pair| f64::from(fold.has_pair[pair]) * scored.scales[pair]).collect();
        let held_out = |pair: usize| match folds.is_one_graph {
            true => scored.mean[pair],
            false => (scored.mean[pair] - (1.0 - fold.share) * fold.rest[pair]) / fold.share,
        };
        let parts = fold.parts.entries(&scored.pairs, run, &fold.rest[rows.clone()], places);
        Self {
            parts: with_rows_scaled(parts, &scales),
            held_out: scaled(&rows.map(held_out).collect::<Vec<_>>(), &scales),
        }
    }
}

/// Whether a `mixture` of the parts at `places` clearly beats the `best` one of them, on data left out.
fn is_clearly_better(folds: &Folds, places: &[usize], mixture: &[f64], best: usize) -> bool {
    let used: Vec<usize> = (0..places.len()).filter(|&k| k == best || mixture[k] > 0.0).collect();
    let shares = Col::from_fn(used.len(), |k| mixture[used[k]]);
    let best = used.partition_point(|&k| k < best);
    let places: Vec<usize> = used.iter().map(|&k| places[k]).collect();

    let gains_of_run = |run: &Range<usize>| {
        let mut gains = vec![0.0; folds.scored.pairs.places(run).len()];
        for fold in &folds.left_out {
            let Predictions { parts, held_out } = Predictions::new(folds, fold, run, &places);
            let mixed = &parts * &shares;
            for (pair, (gain, datum)) in gains.iter_mut().zip(held_out).enumerate() {
                *gain += (parts[(pair, best)] - datum).powi(2) - (mixed[pair] - datum).powi(2);
            }
        }
        gains
    };
    let gains = folds.scored.pairs.map_runs(gains_of_run).concat();
    let total: f64 = gains.iter().sum();
    let variance = long_dot(&gains, &gains) - total * total / gains.len() as f64;
    total > CLEAR_GAIN * variance.max(0.0).sqrt()
}

/// The jackknife's variance of the mixture with these `shares`, summed over the pairs.
fn jackknife_variance(folds: &Folds, shares: &[f64]) -> f64 {
    let scored = &folds.scored;
    let of_run = |run: &Range<usize>| {
        let rows = scored.pairs.places(run);
        let whole = folds.whole.mixed(&scored.pairs, run, &scored.mean[rows.clone()], shares);
        let of_fold = |fold: &Fold| {
            let mut changes =
                fold.parts.mixed(&scored.pairs, run, &fold.rest[rows.clone()], shares);
            add_scaled(&mut changes, -1.0, &whole);
            let changes = scaled(&changes, &scored.scales[rows.clone()]);
            (1.0 - fold.share) * long_dot(&changes, &changes)
        };
        folds.left_out.iter().map(of_fold).sum::<f64>()
    };
    scored.pairs.map_runs(of_run).iter().sum::<f64>() / share_left_out(folds)
}

/// The share of the data that was left out at some time. It is 1 unless the sample is large.
fn share_left_out(folds: &Folds) -> f64 {
    folds.left_out.iter().map(|fold| fold.share).sum()
}

/// The `values`, each times its one of the `scales`.
fn scaled(values: &[f64], scales: &[f64]) -> Vec<f64> {
    values.iter().zip(scales).map(|(value, scale)| value * scale).collect()
}

/// The `matrix` with each row times its one of the `scales`.
fn with_rows_scaled(mut matrix: Mat<f64>, scales: &[f64]) -> Mat<f64> {
    for k in 0..matrix.ncols() {
        matrix
            .col_as_slice_mut(k)
            .iter_mut()
            .zip(scales)
            .for_each(|(entry, scale)| *entry *= scale);
    }
    matrix
}

/// The inner products of the `columns`' differences from one `target`.
fn gram_of_differences(mut columns: Mat<f64>, target: &[f64]) -> Mat<f64> {
    (0..columns.ncols()).for_each(|k| add_scaled(columns.col_as_slice_mut(k), -1.0, target));
    columns.transpose() * &columns
}

/// w' G w, for the `shares` w and the `gram` matrix G.
fn quadratic_form(gram: &Mat<f64>, shares: &[f64]) -> f64 {
    shares.iter().enumerate().map(|(k, share)| share * long_dot(gram.col_as_slice(k), shares)).sum()
}
