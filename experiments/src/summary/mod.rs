//! From the table of trials to one line for each cell and method.

mod agreement;
mod layout;
mod notices;
mod paper_table;
mod power;
mod ranking;
mod ratios;
mod series;
mod statistics;
mod tables;
mod ties;

pub use agreement::first_difference;
pub use layout::{Layout, XValues};
pub use power::Rejections;
pub use series::{Failures, Series};
pub use statistics::{Distribution, PowerLaw, co_scatter};

use barycentre_analysis::result_table::ResultTable;

use crate::config::metric::{MSE, RELATIVE_MSE};
use crate::config::{Cell, Coordinates, Metric, Style, Variant};
use crate::study::{Plan, Row};

/// A sweep's rows, grouped by cell and method.
pub struct Summary<'a> {
    pub plan: &'a Plan,
    pub layout: Layout,
    /// Every metric that the rows have, the user's own last.
    metrics: Vec<Metric>,
    /// The metric that the tables' unnamed columns describe.
    pub main: Metric,
    /// The groups of the first cell in the plan's order of variants, then those of the next.
    pub groups: Vec<Group<'a>>,
}

/// The trials of one cell and variant. All the groups of a cell have the same trials, in order.
pub struct Group<'a> {
    pub cell: &'a Cell,
    pub at: &'a Coordinates,
    pub variant: &'a Variant,
    rows: Vec<Row<'a>>,
}

/// The statistic that stands for a group's scores.
#[derive(Clone, Copy, PartialEq)]
pub enum Centre {
    Mean,
    Median,
}

impl Centre {
    /// The mean for a share, which is often exactly 0, and the median for an error, which has outliers.
    fn usual_for(metric: &Metric) -> Self {
        if metric.is_share { Self::Mean } else { Self::Median }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Median => "median",
        }
    }

    /// This statistic of some scores.
    fn value(self, scores: &Distribution) -> f64 {
        match self {
            Self::Mean => scores.mean(),
            Self::Median => scores.median(),
        }
    }

    /// Its Monte Carlo standard error.
    fn error(self, scores: &Distribution) -> Option<f64> {
        match self {
            Self::Mean => scores.standard_error(),
            Self::Median => scores.quantile_error(0.5),
        }
    }
}

impl Group<'_> {
    /// The scores on a metric, unless no trial has one.
    pub fn distribution(&self, metric: &str) -> Option<Distribution> {
        Distribution::new(self.rows.iter().filter_map(|row| row.value(metric)))
    }

    /// The trials' times, if they were taken.
    pub fn seconds(&self) -> Option<Distribution> {
        Distribution::new(self.rows.iter().filter_map(|row| Some(row.outcome.timing?.seconds)))
    }

    /// The number of trials in which the method failed.
    pub fn failures(&self) -> usize {
        self.rows.iter().filter(|row| row.has_failed()).count()
    }

    /// The number of trials in which the method gave an estimate.
    pub fn successes(&self) -> usize {
        self.rows.len() - self.failures()
    }

    /// The number of trials that a summary of `metric` leaves out. A measure of the user's that has
    /// no value in any trial, and has not failed, does not apply to this method and leaves out none.
    fn left_out_of(&self, metric: &Metric) -> usize {
        let Some(measure) = &metric.measure else { return self.failures() };
        let missing = self.rows.iter().filter(|row| row.value(&metric.name).is_none());
        if missing.clone().count() < self.rows.len() {
            return missing.count();
        }
        missing
            .filter(|row| row.outcome.measured_by(measure).is_none_or(|own| own.has_failed))
            .count()
    }
}

impl<'a> Summary<'a> {
    /// Groups `rows`, which are those of whole trials, in the order of the table of trials.
    pub fn new(plan: &'a Plan, rows: &[Row<'a>]) -> Self {
        let mut groups = Vec::new();
        for rows in rows.chunk_by(|a, b| a.key.at == b.key.at) {
            groups.extend(plan.variants.iter().enumerate().map(|(place, variant)| Group {
                cell: rows[0].cell,
                at: &rows[0].key.at,
                variant,
                rows: rows[place..].iter().copied().step_by(plan.variants.len()).collect(),
            }));
        }
        let mut metrics = plan.metrics_of(rows);
        for metric in metrics.iter_mut().filter(|metric| metric.measure.is_some()) {
            // The median of a yes or a no, such as whether an interval covers, says next to nothing.
            let mut scores = rows.iter().filter_map(|row| row.value(&metric.name));
            metric.is_share = scores.all(|score| score == 0.0 || score == 1.0);
        }
        let main = plan.main_metric(rows);
        let main = plan.config.metric_called(main).unwrap_or(Metric::of_p_values(main));
        Self { plan, layout: Layout::new(plan), metrics, main, groups }
    }

    /// The groups, cell by cell.
    fn cells(&self) -> impl Iterator<Item = &[Group<'a>]> {
        self.groups.chunk_by(|a, b| a.at == b.at)
    }

    /// The number of trials that the rows are of.
    pub fn trial_count(&self) -> usize {
        self.cells().map(|groups| groups[0].rows.len()).sum()
    }

    /// The metric that the config means by `name`. No row need have it.
    fn metric_called(&self, name: &str) -> Option<Metric> {
        let named = self.plan.config.metric_called(name)?;
        Some(self.metrics.iter().find(|metric| metric.name == named.name).cloned().unwrap_or(named))
    }

    /// The columns of the user's own measures.
    pub fn own_metrics(&self) -> impl Iterator<Item = &Metric> {
        self.metrics.iter().filter(|metric| metric.measure.is_some())
    }

    /// The metrics to draw: those that `[figure]` lists, or else the main one and the user's own.
    pub fn drawn_metrics(&self) -> Vec<Metric> {
        match &self.plan.config.figure.metrics {
            Some(names) => names.iter().filter_map(|name| self.metric_called(name)).collect(),
            None => [&self.main].into_iter().chain(self.own_metrics()).cloned().collect(),
        }
    }

    /// The metric of `table.tex`, if the config asks for that.
    pub fn tabled_metric(&self) -> Option<Metric> {
        match &self.plan.config.table.as_ref()?.metric {
            Some(name) => self.metric_called(name),
            None => self.drawn_metrics().into_iter().next(),
        }
    }

    /// The metrics that the report has a table of: the main one, and any that is drawn, is in
    /// `table.tex` or is the user's own.
    pub fn reported_metrics(&self) -> Vec<Metric> {
        let mut reported = vec![self.main.clone()];
        let own = self.own_metrics().cloned();
        for metric in self.drawn_metrics().into_iter().chain(self.tabled_metric()).chain(own) {
            if !reported.contains(&metric) {
                reported.push(metric);
            }
        }
        reported
    }

    /// The statistic that the figure of `metric` shows.
    pub fn drawn_centre(&self, metric: &Metric) -> Centre {
        if self.draws_means() { Centre::Mean } else { Centre::usual_for(metric) }
    }

    /// Whether the figures show means, whatever the metric.
    fn draws_means(&self) -> bool {
        self.plan.config.figure.style == Some(Style::Means)
    }

    /// The CSV files that follow from the rows alone, by their names.
    pub fn csv_tables(&self) -> Vec<(&'static str, ResultTable)> {
        match &self.plan.config.power {
            Some(power) => vec![("summary.csv", self.power_table(power))],
            None => vec![("summary.csv", self.table()), ("ratios.csv", self.ratio_table())],
        }
    }

    /// In a study of real graphs, the part of a measure that is the noise of the held-out mean.
    pub fn held_out_noise(&self, cell: &Cell, metric: &str) -> Option<f64> {
        let noise = self.plan.inputs.data.as_ref()?.held_out_noise(cell.samples);
        match metric {
            MSE => Some(noise.mse),
            RELATIVE_MSE => Some(noise.relative_mse),
            _ => None,
        }
    }
}
