//! Which two methods a study's trials cannot tell apart. All see the same graphs, so each test is paired.

use barycentre_analysis::result_table::{Column, ResultTable};

use super::{Centre, Distribution, Group, Summary};
use crate::config::Metric;

/// The share of two scores by which rounding alone may set them apart.
const ROUNDING: f64 = 1e-12;

/// The fewest trials in which the sign test can find a difference at the 5% level.
const FEWEST_FOR_SIGN_TEST: usize = 6;

/// The same for the t-test.
const FEWEST_FOR_T_TEST: usize = 2;

impl Group<'_> {
    /// Why this group cannot be told apart from an `other` in its cell, unless it can.
    pub(super) fn tie_with(&self, other: &Self, metric: &str, centre: Centre) -> Option<Tie> {
        let fewest = match centre {
            Centre::Mean => FEWEST_FOR_T_TEST,
            Centre::Median => FEWEST_FOR_SIGN_TEST,
        };
        if self.paired_scores(other, metric).count() < fewest {
            return Some(Tie::TooFewTrials);
        }
        (!self.differs_from(other, metric, centre)).then_some(Tie::Tested)
    }

    /// Whether the scores differ at the 5% level: by the paired t-test for means, and by the sign test
    /// for medians.
    fn differs_from(&self, other: &Self, metric: &str, centre: Centre) -> bool {
        let resolution = Metric::resolution_of(metric);
        let differences = self.paired_scores(other, metric).map(|(own, others)| {
            let is_rounding = (own - others).abs() <= resolution + ROUNDING * own.abs();
            if is_rounding { 0.0 } else { own - others }
        });
        let interval = match centre {
            Centre::Mean => Distribution::new(differences).and_then(|all| all.mean_interval()),
            // The sign test leaves ties out.
            Centre::Median => {
                Distribution::new(differences.filter(|&difference| difference != 0.0))
                    .and_then(|untied| untied.median_interval())
            }
        };
        interval.is_some_and(|[low, high]| low > 0.0 || high < 0.0)
    }
}

/// Why two methods cannot be told apart.
pub(super) enum Tie {
    /// The test finds no difference.
    Tested,
    /// They share too few trials for the test to find one.
    TooFewTrials,
}

impl Tie {
    /// The words that follow the name of a method that is tied so.
    pub(super) fn remark(&self) -> &'static str {
        match self {
            Self::Tested => "",
            Self::TooFewTrials => " (too few trials to test)",
        }
    }
}

impl Summary<'_> {
    /// A row for each cell and method that cannot be told apart from some later ones, which it lists.
    pub fn ties_table(&self, metric: &Metric, centre: Centre) -> ResultTable {
        let mut tied_groups = Vec::new();
        let mut lists = Vec::new();
        for groups in self.cells() {
            let scored: Vec<&Group> =
                groups.iter().filter(|group| group.distribution(&metric.name).is_some()).collect();
            for (place, &group) in scored.iter().enumerate() {
                let tied: Vec<String> = (scored[place + 1..].iter())
                    .filter_map(|later| {
                        let tie = group.tie_with(later, &metric.name, centre)?;
                        Some(format!("{}{}", later.variant, tie.remark()))
                    })
                    .collect();
                if !tied.is_empty() {
                    tied_groups.push(group);
                    lists.push(tied.join("; "));
                }
            }
        }
        let mut table = self.keyed_table(&tied_groups);
        table.push(Column::texts("cannot be told apart from", lists));
        table
    }
}
