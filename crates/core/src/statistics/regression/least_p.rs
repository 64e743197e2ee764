//! Tippett's combination: the least p-value of all partial tests, judged by the same permutations.

use super::partial_tests::{Kind, Null};

/// Where spread differs at this level, the tests that it could fool have no vote. One rule for all
/// permutations keeps the level.
pub(super) const DOUBT: f64 = 0.01;

/// Values, by falling size.
struct Ranking(Vec<f64>);

impl Ranking {
    fn of(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(|a, b| b.total_cmp(a));
        Self(sorted)
    }

    /// How many are as large, but for rounding.
    fn rank(&self, value: f64) -> usize {
        self.0.partition_point(|&other| other >= value - 1e-8 * value.abs() - 1e-12).max(1)
    }

    fn p_value(&self, value: f64) -> f64 {
        self.rank(value) as f64 / self.0.len() as f64
    }
}

pub(super) struct Combined<'a> {
    nulls: &'a [Null],
    /// For each contrast, and each of its tests.
    rankings: Vec<Vec<Ranking>>,
    /// Each permutation's least rank plus its fraction, ascending; and the sample's fraction. Ranks
    /// tie often, so the fraction breaks ties as Fisher's combination would.
    least: Vec<f64>,
    fraction: f64,
    pub(super) spread_p_values: Vec<f64>,
    pub(super) rivals: [f64; 2],
}

impl<'a> Combined<'a> {
    /// From the null of each contrast.
    pub(super) fn of(nulls: &'a [Null]) -> Self {
        let count = nulls[0].spread.len();
        let (mut lowest, mut logs, mut tests) = (vec![count; count], vec![0.0; count], 0.0);
        let (mut rankings, mut spread_p_values) = (Vec::new(), Vec::new());
        for null in nulls {
            let spread = Ranking::of(&null.spread);
            let in_doubt: Vec<bool> =
                null.spread.iter().map(|&own| spread.p_value(own) <= DOUBT).collect();
            let own: Vec<Ranking> =
                null.tests.iter().map(|test| Ranking::of(&test.values)).collect();
            for (test, ranking) in null.tests.iter().zip(&own) {
                for (k, &value) in test.values.iter().enumerate() {
                    let rank =
                        if test.is_fragile && in_doubt[k] { count } else { ranking.rank(value) };
                    lowest[k] = lowest[k].min(rank);
                    logs[k] += (rank as f64).ln();
                }
                tests += 1.0;
            }
            spread_p_values.push(spread.p_value(null.spread[0]));
            rankings.push(own);
        }
        let fraction = |k: usize| logs[k] / tests / (count as f64 + 1.0).ln();
        let mut least: Vec<f64> = (0..count).map(|k| lowest[k] as f64 + fraction(k)).collect();
        least.sort_by(f64::total_cmp);
        let rival = |k: usize| {
            let each =
                nulls.iter().map(|null| Ranking::of(&null.rivals[k]).p_value(null.rivals[k][0]));
            (nulls.len() as f64 * each.fold(1.0, f64::min)).min(1.0)
        };
        Self {
            nulls,
            rankings,
            least,
            fraction: fraction(0),
            spread_p_values,
            rivals: [0, 1].map(rival),
        }
    }

    fn corrected(&self, rank: usize) -> f64 {
        let as_low =
            self.least.partition_point(|&other| other <= rank as f64 + self.fraction + 1e-12);
        as_low.max(1) as f64 / self.least.len() as f64
    }

    /// From `all` of a view's tests, or from those that spread cannot fool.
    pub(super) fn of_view(&self, contrast: usize, view: usize, all: bool) -> f64 {
        let tests = self.nulls[contrast].tests.iter().zip(&self.rankings[contrast]);
        let own = tests.filter(|(test, _)| test.view == view && (all || !test.is_fragile));
        own.map(|(test, ranking)| self.corrected(ranking.rank(test.values[0]))).fold(1.0, f64::min)
    }

    pub(super) fn of_entry(&self, contrast: usize, view: usize, score: f64) -> f64 {
        let mut tests = self.nulls[contrast].tests.iter().zip(&self.rankings[contrast]);
        let own = tests.find(|(test, _)| test.view == view && test.kind == Kind::Entry);
        own.map_or(1.0, |(_, ranking)| self.corrected(ranking.rank(score.abs())))
    }
}
