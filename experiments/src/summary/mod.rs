//! From the table of trials to one line for each cell and estimator.

mod agreement;
mod notices;
mod ranking;
mod ratios;
mod series;
mod statistics;

pub use agreement::first_difference;
pub use ratios::Ratio;
pub use series::{Failures, Series};
pub use statistics::{Distribution, PowerLaw};

use crate::config::metric::{MSE, RELATIVE_MSE};
use crate::config::{Cell, Coordinates, Method, Metric};
use crate::store::{Cells, DataTable};
use crate::study::{Plan, Row};

type Statistic = fn(&Distribution) -> Option<f64>;

pub const STATISTICS: [(&str, Statistic); 5] = [
    ("mean", |values| Some(values.mean())),
    ("standard_error", Distribution::standard_error),
    ("median", |values| Some(values.median())),
    ("lower_quartile", |values| Some(values.quantile(0.25))),
    ("upper_quartile", |values| Some(values.quantile(0.75))),
];

pub struct Summary<'a> {
    pub plan: &'a Plan,
    /// What the tables describe.
    pub main: &'a Metric,
    pub groups: Vec<Group<'a>>,
}

/// The trials of one cell and estimator. All the groups of a cell have the same trials, in order.
pub struct Group<'a> {
    pub cell: &'a Cell,
    pub at: &'a Coordinates,
    pub estimator: &'a Method,
    rows: Vec<Row<'a>>,
}

impl Group<'_> {
    pub fn distribution(&self, metric: &Metric) -> Option<Distribution> {
        Distribution::of(self.rows.iter().filter_map(|row| row.value(&metric.name)))
    }

    pub fn seconds(&self) -> Option<Distribution> {
        Distribution::of(self.rows.iter().filter_map(|row| Some(row.outcome.timing?.seconds)))
    }

    pub fn failures(&self) -> usize {
        self.rows.iter().filter(|row| row.has_failed()).count()
    }

    pub fn successes(&self) -> usize {
        self.rows.len() - self.failures()
    }

    pub fn typical(&self, metric: &Metric) -> Option<f64> {
        self.distribution(metric).map(|values| typical(metric, &values))
    }
}

/// The mean of a share, and the median of an error.
fn typical(metric: &Metric, values: &Distribution) -> f64 {
    if metric.is_share { values.mean() } else { values.median() }
}

/// The name of the column that holds [`Group::typical`].
pub fn typical_name(metric: &Metric) -> String {
    format!("{}_{}", if metric.is_share { "mean" } else { "median" }, metric.name)
}

impl<'a> Summary<'a> {
    /// `rows` are those of whole trials, in the order of the table.
    pub fn new(plan: &'a Plan, rows: &[Row<'a>]) -> Self {
        let mut groups = Vec::new();
        for rows in rows.chunk_by(|a, b| a.key.at == b.key.at) {
            groups.extend(plan.config.estimators.iter().map(|estimator| Group {
                cell: rows[0].cell,
                at: &rows[0].key.at,
                estimator,
                rows: rows.iter().copied().filter(|row| row.key.estimator == *estimator).collect(),
            }));
        }
        Self { plan, main: plan.main_metric(rows), groups }
    }

    /// The groups, cell by cell.
    fn cells(&self) -> impl Iterator<Item = &[Group<'a>]> {
        self.groups.chunk_by(|a, b| a.at == b.at)
    }

    /// The metrics to draw.
    pub fn metrics(&self) -> Vec<&'a Metric> {
        match &self.plan.config.figure.metrics {
            Some(names) => names.iter().map(|name| self.plan.metric(name)).collect(),
            None => vec![self.main],
        }
    }

    /// With data, the part of a metric that is the noise of the held-out mean.
    pub fn held_out_noise(&self, cell: &Cell, metric: &str) -> Option<f64> {
        let [absolute, relative] = self.plan.inputs.data.as_ref()?.held_out_noise(cell.samples);
        match metric {
            MSE => Some(absolute),
            RELATIVE_MSE => Some(relative),
            _ => None,
        }
    }

    /// Every column, for `summary.parquet` and `summary.csv`.
    pub fn data_table(&self) -> DataTable {
        let groups = || self.groups.iter();
        let places: Vec<_> = groups().map(|group| group.at).collect();
        let mut table = DataTable::of_coordinates(&self.plan.cells[0], &places);
        table.push("estimator", Cells::texts(groups().map(|group| group.estimator.name())));
        table.push("metric", Cells::texts(groups().map(|_| &self.main.name)));
        table.push("successes", Cells::counts(groups().map(Group::successes)));
        table.push("failures", Cells::counts(groups().map(Group::failures)));
        for (name, statistic) in STATISTICS {
            let values = groups().map(|group| statistic(&group.distribution(self.main)?));
            table.push(name, Cells::Reals(values.collect()));
        }
        for metric in self.plan.metrics.iter().filter(|metric| metric.name != MSE) {
            table.push(
                &typical_name(metric),
                Cells::Reals(groups().map(|group| group.typical(metric)).collect()),
            );
        }
        for metric in [MSE, RELATIVE_MSE].into_iter().filter(|_| self.plan.inputs.data.is_some()) {
            let noise = groups().map(|group| self.held_out_noise(group.cell, metric));
            table.push(&format!("held_out_{metric}"), Cells::Reals(noise.collect()));
        }
        table
    }
}
