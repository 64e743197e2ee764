//! The statistics of one contrast, for the sample and for each permutation of it.

use std::sync::atomic::{AtomicUsize, Ordering};

use barycentre_eigen::watch;
use faer::Mat;
use rayon::prelude::*;

use super::basis::freed;
use super::entries::{BATCH, Batch, products};
use super::regressor::Regressor;
use super::spread::Spread;
use super::subnetwork::gathering;
use super::views::{Place, View, Viewed};
use crate::statistics::permutations::stream;
use crate::support::vectors::{add_scaled, long_dot as dot};

/// The permutations of one task, which share each pass over a matrix.
const GROUP: usize = 8 * BATCH;

const PROGRESS: [&str; 10] = [
    "permuting: 0%",
    "permuting: 10%",
    "permuting: 20%",
    "permuting: 30%",
    "permuting: 40%",
    "permuting: 50%",
    "permuting: 60%",
    "permuting: 70%",
    "permuting: 80%",
    "permuting: 90%",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The largest score of one entry.
    Entry,
    /// Small changes in many entries.
    Diffuse,
    Subnetwork,
}

#[derive(Clone)]
pub(super) struct Test {
    /// The place of its view.
    pub(super) view: usize,
    pub(super) kind: Kind,
    /// Noise moves eigenvalues, and no studentising mends the far tail of single edges.
    pub(super) is_fragile: bool,
    pub(super) values: Vec<f64>,
}

/// Each list of values starts with the sample's own.
#[derive(Clone)]
pub(super) struct Null {
    pub(super) tests: Vec<Test>,
    pub(super) spread: Vec<f64>,
    pub(super) spread_ratio: f64,
    pub(super) rivals: [Vec<f64>; 2],
}

/// One view, ready for any direction.
struct Prepared<'a> {
    viewed: &'a Viewed,
    /// The entries that are tested alone, each with what makes its product a pooled score.
    scaled: Vec<(usize, f64)>,
    /// Their nodes, if they are edges.
    ends: Vec<[u32; 2]>,
    /// The products of different rows' residuals, and the squares of those.
    cross: [Mat<f64>; 2],
}

pub(super) struct PartialTests<'a> {
    regressor: &'a Regressor,
    views: Vec<Prepared<'a>>,
    /// On the edges, or else on the spectrum.
    spread: Spread<'a>,
}

fn diagonal_matrix(entries: &[f64]) -> Mat<f64> {
    Mat::from_fn(entries.len(), entries.len(), |s, t| if s == t { entries[t] } else { 0.0 })
}

/// Each row's own variance, from the `squares` of its residuals, by conjugate gradients. Those mix
/// the variances by the squared entries of F.
fn variances(mixing: &Mat<f64>, mut squares: Vec<f64>) -> Vec<f64> {
    let (mut solution, mut direction) = (vec![0.0; squares.len()], squares.clone());
    let (mut miss, enough) = (dot(&squares, &squares), 1e-20 * dot(&squares, &squares));
    for _ in 0..100 {
        let image: Vec<f64> =
            (0..squares.len()).map(|t| dot(mixing.col_as_slice(t), &direction)).collect();
        let bend = dot(&direction, &image);
        if miss <= enough || bend <= 1e-9 * dot(&direction, &direction) {
            break;
        }
        add_scaled(&mut solution, miss / bend, &direction);
        add_scaled(&mut squares, -miss / bend, &image);
        let last = std::mem::replace(&mut miss, dot(&squares, &squares));
        direction.iter_mut().zip(&squares).for_each(|(p, r)| *p = r + miss / last * *p);
    }
    solution
}

impl<'a> PartialTests<'a> {
    pub(super) fn new(views: &'a [Viewed], regressor: &'a Regressor) -> Self {
        let rows = regressor.unit.len();
        let squared = |matrix: &Mat<f64>| Mat::from_fn(rows, rows, |s, t| matrix[(s, t)].powi(2));
        let mixing = squared(&freed(&regressor.basis, Mat::identity(rows, rows)));
        let prepare = |viewed: &'a Viewed| {
            let (entries, is_edges) = (&viewed.entries, viewed.view == View::Edges);
            let scale = |e: usize| match regressor.scatter(entries, e) {
                0.0 => 0.0,
                scatter => (rows as f64 / scatter).sqrt(),
            };
            let scales: Vec<f64> = (0..entries.len()).map(scale).collect();
            // Scaling each of very many entries by its own deviation would bias the sum.
            let products =
                entries.gram(|e| if is_edges { f64::from(scales[e] > 0.0) } else { scales[e] });
            let gram = freed(&regressor.basis, products.clone());
            // Without each row's product with itself (Chen and Qin, 2010), and what freeing spreads
            // of it. PERMANOVA keeps those, and so mistakes spread for location.
            let own = variances(&mixing, (0..rows).map(|t| gram[(t, t)]).collect());
            let mut cross = &gram - freed(&regressor.basis, diagonal_matrix(&own));
            (0..rows).for_each(|t| cross[(t, t)] = 0.0);
            let scaled: Vec<_> = scales
                .into_iter()
                .enumerate()
                .filter(|&(e, scale)| scale > 0.0 && viewed.is_tested(e))
                .collect();
            let ends = |&(e, _): &(usize, f64)| match viewed.places[e] {
                Place::Edge(i, j) => Some([i as u32, j as u32]),
                _ => None,
            };
            let (ends, squares) = (scaled.iter().filter_map(ends).collect(), squared(&cross));
            (Prepared { viewed, scaled, ends, cross: [cross, squares] }, products)
        };
        let (views, mut grams): (Vec<Prepared>, Vec<_>) = views.par_iter().map(prepare).unzip();
        let measured =
            views.iter().rposition(|of| matches!(of.viewed.view, View::Edges | View::Spectrum));
        Self {
            regressor,
            spread: Spread::new(regressor, grams.swap_remove(measured.unwrap_or(0))),
            views,
        }
    }

    /// This is part `[k, n]` of a regression's work, and has its own random numbers.
    pub(super) fn null(
        &self,
        flips: bool,
        permutations: usize,
        seed: u64,
        [part, parts]: [usize; 2],
    ) -> Null {
        let (batches, done) = ((permutations + 1).div_ceil(GROUP), AtomicUsize::new(0));
        let of_batch = |batch: usize| {
            let begun = part * batches + done.fetch_add(1, Ordering::Relaxed);
            watch::stage(PROGRESS[10 * begun / (parts * batches)]);
            let direction = |index: usize| match index {
                0 => self.regressor.unit.clone(),
                _ => self.regressor.drawn(flips, &mut stream(seed, part << 32 | index)),
            };
            let end = (permutations + 1).next_multiple_of(BATCH).min((batch + 1) * GROUP);
            self.statistics(&(batch * GROUP..end).map(direction).collect::<Vec<_>>())
        };
        let batches: Vec<Null> = (0..batches).into_par_iter().map(of_batch).collect();
        let joined = |list: &dyn Fn(&Null) -> &Vec<f64>| {
            batches.iter().flat_map(list).copied().take(permutations + 1).collect()
        };
        let test =
            |(k, test): (usize, &Test)| Test { values: joined(&|of| &of.tests[k].values), ..*test };
        Null {
            tests: batches[0].tests.iter().enumerate().map(test).collect(),
            spread: joined(&|of| &of.spread),
            spread_ratio: batches[0].spread_ratio,
            rivals: [0, 1].map(|k| joined(&|of| &of.rivals[k])),
        }
    }

    /// For whole batches of directions.
    fn statistics(&self, directions: &[Vec<f64>]) -> Null {
        let (rows, all) = (directions[0].len(), || 0..directions.len());
        let powers = [1, 2].map(|power| {
            Mat::from_fn(rows, directions.len(), |t, k| {
                if power == 1 { directions[k][t] } else { directions[k][t] * directions[k][t] }
            })
        });
        let forms = |images: &Mat<f64>, x: &Mat<f64>| -> Vec<f64> {
            all().map(|k| dot(images.col_as_slice(k), x.col_as_slice(k))).collect()
        };
        let by_rows = |batch: &[Vec<f64>]| -> Vec<Batch> {
            (0..rows).map(|t| std::array::from_fn(|lane| batch[lane][t])).collect()
        };
        let batches: Vec<_> =
            directions.chunks(BATCH).map(|batch| (batch, by_rows(batch))).collect();
        let has_edges = self.views.iter().any(|of| of.viewed.view == View::Edges);
        let (mut tests, mut largest_t) = (Vec::new(), vec![0.0; directions.len()]);
        for (place, prepared) in self.views.iter().enumerate() {
            let Viewed { view, entries, .. } = prepared.viewed;
            let mut add = |kind, values| {
                let is_fragile =
                    *view == View::Spectrum || (*view == View::Edges && kind != Kind::Diffuse);
                tests.push(Test { view: place, kind, is_fragile: is_fragile && has_edges, values });
            };
            let (mut peaks, mut pooled_peaks, mut gathered) = (Vec::new(), Vec::new(), Vec::new());
            for (batch, by_rows) in &batches {
                let pooled = products(entries, &prepared.scaled, by_rows);
                let [exact, rough] = self.peaks(prepared, &pooled, batch);
                peaks.extend(exact);
                pooled_peaks.extend(rough);
                gathered.extend((*view == View::Edges).then(|| gathering(&prepared.ends, &pooled)));
            }
            add(Kind::Entry, peaks);
            if entries.len() > 1 {
                let [sums, variances] =
                    [0, 1].map(|k| forms(&(&prepared.cross[k] * &powers[k]), &powers[k]));
                add(
                    Kind::Diffuse,
                    sums.iter()
                        .zip(variances)
                        .map(|(sum, variance)| sum / variance.max(1e-200).sqrt())
                        .collect(),
                );
            }
            if *view == View::Edges {
                add(Kind::Subnetwork, gathered.concat());
                largest_t = pooled_peaks;
            }
        }
        let images = &self.spread.gram * &powers[0];
        let spreads: Vec<[f64; 2]> =
            all().map(|k| self.spread.score(&directions[k], images.col_as_slice(k))).collect();
        Null {
            tests,
            spread: spreads.iter().map(|of| of[0].abs()).collect(),
            spread_ratio: spreads[0][1],
            rivals: [forms(&images, &powers[0]), largest_t],
        }
    }

    /// Each direction's largest score, and its largest pooled one. No score is above its pooled one,
    /// so only a few need their sandwich.
    fn peaks(&self, prepared: &Prepared, pooled: &[Batch], directions: &[Vec<f64>]) -> [Batch; 2] {
        let exact = |k: usize, lane: usize| {
            let residuals =
                self.regressor.residuals(&prepared.viewed.entries, prepared.scaled[k].0);
            self.regressor.score(&directions[lane], &residuals).abs()
        };
        let mut tops = [0.0_f64; BATCH];
        pooled.iter().for_each(|of| {
            (0..BATCH).for_each(|lane| {
                tops[lane] = if of[lane].abs() > tops[lane] { of[lane].abs() } else { tops[lane] }
            })
        });
        let mut peaks = [0.0_f64; BATCH];
        // The highest first, which rules out nearly all the others.
        for share in [1.0, 0.0] {
            let mut bars = tops.map(|top| share * top * (1.0 - 1e-12));
            (0..BATCH).for_each(|lane| bars[lane] = bars[lane].max(peaks[lane] * (1.0 + 1e-10)));
            for (k, of) in pooled.iter().enumerate() {
                if (0..BATCH).fold(false, |any, lane| any | (of[lane].abs() > bars[lane])) {
                    for lane in
                        (0..BATCH).filter(|&lane| of[lane].abs() > bars[lane]).collect::<Vec<_>>()
                    {
                        peaks[lane] = peaks[lane].max(exact(k, lane));
                        bars[lane] = bars[lane].max(peaks[lane] * (1.0 + 1e-10));
                    }
                }
            }
        }
        [peaks, tops]
    }

    /// Each row's product with the effect in the other rows, over all views alike.
    pub(super) fn scores(&self) -> Vec<f64> {
        let (direction, mut scores) = (&self.regressor.unit, vec![0.0; self.regressor.unit.len()]);
        for Prepared { cross: [cross, squares], .. } in &self.views {
            let size = squares.sum().max(1e-200).sqrt();
            scores
                .iter_mut()
                .enumerate()
                .for_each(|(t, score)| *score += dot(cross.col_as_slice(t), direction) / size);
        }
        let among: Vec<f64> =
            (0..scores.len()).filter(|&t| self.regressor.is_among(t)).map(|t| scores[t]).collect();
        let deviation = (dot(&among, &among) / among.len() as f64).max(1e-200).sqrt();
        scores.into_iter().map(|score| score / deviation).collect()
    }
}
