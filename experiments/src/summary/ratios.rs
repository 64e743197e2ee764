//! Methods in pairs. All see the same graphs, so the ratio of two errors in one trial is free of
//! most of the noise in either.

use barycentre_analysis::result_table::{Column, ResultTable, Style};

use super::{Distribution, Group, Summary};
use crate::config::Metric;

impl Group<'_> {
    /// This group's score and that of an `other` in its cell, in each trial where both have one, and
    /// had the same graphs.
    pub(super) fn paired_scores(
        &self,
        other: &Self,
        metric: &str,
    ) -> impl Iterator<Item = (f64, f64)> {
        (self.rows.iter().zip(&other.rows))
            .filter(|(row, other)| !row.outcome.has_other_graphs_than(other.outcome))
            .filter_map(move |(row, other)| row.value(metric).zip(other.value(metric)))
    }

    /// This group's scores divided by those of `first`, in the trials where those are above zero.
    ///
    /// A measure of the user's may well be signed or often 0, and those trials would then be a biased
    /// choice. So it has ratios only if none is left out.
    fn ratios_to(&self, first: &Self, metric: &Metric) -> Option<Distribution> {
        let pairs = || self.paired_scores(first, &metric.name);
        if metric.measure.is_some() && pairs().any(|(own, first)| own < 0.0 || first <= 0.0) {
            return None;
        }
        let pairs = pairs().filter(|&(_, first)| first > 0.0);
        Distribution::new(pairs.map(|(own, first)| own / first).filter(|ratio| ratio.is_finite()))
    }
}

impl<'a> Summary<'a> {
    /// The table of `ratios.csv`: a row for each cell and each method but the first. People see the
    /// main metric, and programs get the user's own too. The ratio's own columns start with
    /// `median_`, so they cannot clash with a parameter.
    pub fn ratio_table(&self) -> ResultTable {
        let later = self.later_groups();
        let what = format!("{} over {}", self.main.name, self.plan.variants[0]);
        let mut table = self.keyed_table(&later);
        table.push(Column::texts("metric", later.iter().map(|_| &what)).for_programs_only());
        table.extend(self.ratio_columns(&self.main, ""));
        for metric in self.own_metrics() {
            let columns = self.ratio_columns(metric, &format!("_{}", metric.name));
            table.extend(columns.map(Column::for_programs_only));
        }
        table
    }

    /// The same table of any one `metric`, for people.
    pub fn ratio_table_of(&self, metric: &Metric) -> ResultTable {
        let mut table = self.keyed_table(&self.later_groups());
        table.extend(self.ratio_columns(metric, ""));
        table
    }

    /// The groups of each cell but its first.
    fn later_groups(&self) -> Vec<&Group<'a>> {
        self.cells().flat_map(|groups| &groups[1..]).collect()
    }

    /// For each of the later groups, the number of pairs, and their median ratio with its 95% interval.
    /// The columns' names have this `suffix`.
    fn ratio_columns(&self, metric: &Metric, suffix: &str) -> [Column; 4] {
        let mut all = Vec::new();
        for groups in self.cells() {
            all.extend(groups[1..].iter().map(|group| group.ratios_to(&groups[0], metric)));
        }
        let ratios = || all.iter().map(Option::as_ref);
        let intervals: Vec<_> = ratios().map(|ratios| ratios?.median_interval()).collect();
        let end = |end: usize| intervals.iter().map(move |interval| Some(interval.as_ref()?[end]));
        let pairs = ratios().map(|ratios| ratios.map_or(0, |ratios| ratios.values().len()));
        let median = format!("median_ratio{suffix}");
        let digits = Style::Significant(3);
        [
            Column::counts(&format!("successes{suffix}"), pairs).headed("pairs"),
            Column::reals(&median, ratios().map(|ratios| ratios.map(Distribution::median)))
                .styled(digits),
            Column::reals(&format!("{median}_lower_95"), end(0))
                .headed("95% interval")
                .styled(digits),
            Column::reals(&format!("{median}_upper_95"), end(1))
                .appended_after(" to ")
                .styled(digits),
        ]
    }
}
