//! From the table of trials to one line for each cell and estimator.

mod ratios;
mod series;
mod statistics;

use std::collections::BTreeMap;

pub use ratios::Ratio;
pub use series::Series;
pub use statistics::{Distribution, PowerLaw};

use crate::config::{Cell, Method, Metric, Named};
use crate::store::{Cells, DataTable};
use crate::study::{Outcome, Plan, Row};
use barycentre_analysis::words::{counted, two_digits};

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
    pub main: Metric,
    pub groups: Vec<Group<'a>>,
}

/// The trials of one cell and estimator.
pub struct Group<'a> {
    pub cell: &'a Cell,
    pub estimator: &'a Method,
    rows: Vec<&'a Row<'a>>,
}

impl Group<'_> {
    pub fn of(&self, metric: Metric) -> Option<Distribution> {
        Distribution::of(self.rows.iter().filter_map(|row| row.value(metric)))
    }

    pub fn seconds(&self) -> Option<Distribution> {
        Distribution::of(self.rows.iter().filter_map(|row| row.outcome.seconds))
    }

    pub fn failures(&self) -> usize {
        self.rows.iter().filter(|row| row.outcome.failure.is_some()).count()
    }

    pub fn successes(&self) -> usize {
        self.rows.len() - self.failures()
    }

    pub fn typical(&self, metric: Metric) -> Option<f64> {
        self.of(metric)
            .map(|values| if metric.is_share() { values.mean() } else { values.median() })
    }
}

/// The name of the column that holds [`Group::typical`].
pub fn typical_name(metric: Metric) -> String {
    format!("{}_{}", if metric.is_share() { "mean" } else { "median" }, Named(metric).name())
}

impl<'a> Summary<'a> {
    /// `rows` are in the order of the table.
    pub fn new(plan: &'a Plan, rows: &'a [Row<'a>]) -> Self {
        let of_cell = |rows: &'a [Row<'a>]| {
            plan.config.estimators.iter().map(move |estimator| Group {
                cell: rows[0].cell,
                estimator,
                rows: rows.iter().filter(|row| row.key.estimator == *estimator).collect(),
            })
        };
        Self {
            plan,
            main: plan.main_metric(rows),
            groups: rows.chunk_by(|a, b| a.key.cell == b.key.cell).flat_map(of_cell).collect(),
        }
    }

    /// The metrics to draw.
    pub fn metrics(&self) -> Vec<Metric> {
        match &self.plan.config.figure.metrics {
            Some(metrics) => metrics.iter().map(|metric| metric.0).collect(),
            None => vec![self.main],
        }
    }

    /// With data, the part of a metric that is the noise of the held-out mean.
    pub fn held_out_noise(&self, cell: &Cell, metric: Metric) -> Option<f64> {
        let place = [Metric::Mse, Metric::RelativeMse].iter().position(|&own| own == metric)?;
        Some(self.plan.inputs.data.as_ref()?.held_out_noise(cell.samples)[place])
    }

    /// Every column, for `summary.parquet` and `summary.csv`.
    pub fn data_table(&self) -> DataTable {
        let (groups, main) = (|| self.groups.iter(), self.main);
        let mut table = DataTable::of_cells(
            &self.plan.cells[0],
            &groups().map(|group| group.cell).collect::<Vec<_>>(),
        );
        table.push("estimator", Cells::texts(groups().map(|group| group.estimator.name())));
        table.push("metric", Cells::texts(groups().map(|_| Named(main).name())));
        table.push("successes", Cells::counts(groups().map(Group::successes)));
        table.push("failures", Cells::counts(groups().map(Group::failures)));
        for (name, statistic) in STATISTICS {
            table.push(
                name,
                Cells::Reals(groups().map(|group| statistic(&group.of(main)?)).collect()),
            );
        }
        for metric in Metric::STORED.iter().copied().skip(1).chain([Metric::RightBlocks]) {
            table.push(
                &typical_name(metric),
                Cells::Reals(groups().map(|group| group.typical(metric)).collect()),
            );
        }
        for metric in
            [Metric::Mse, Metric::RelativeMse].iter().filter(|_| self.plan.inputs.data.is_some())
        {
            let noise = groups().map(|group| self.held_out_noise(group.cell, *metric));
            table.push(
                &format!("held_out_{}", Named(*metric).name()),
                Cells::Reals(noise.collect()),
            );
        }
        table
    }

    /// Which estimators have the least error, or else how the one does.
    pub fn conclusion(&self) -> Vec<String> {
        let (metric, count) = (self.metrics()[0], self.plan.config.estimators.len());
        let name = typical_name(metric).replacen('_', " ", 1);
        let sign = if metric == Metric::RightBlocks { -1.0 } else { 1.0 };
        let (mut wins, mut values) = (BTreeMap::new(), Vec::new());
        for cell in self.groups.chunks(count) {
            let scored =
                || cell.iter().filter_map(|of| Some((sign * of.typical(metric)?, of.estimator)));
            let best = scored().map(|of| of.0).fold(f64::INFINITY, f64::min);
            scored()
                .filter(|of| of.0 <= best + 1e-9 * best.abs())
                .for_each(|of| *wins.entry(of.1).or_insert(0) += 1);
            values.extend(scored().map(|of| sign * of.0));
        }
        let Some(values) = Distribution::of(values.into_iter()) else {
            return vec!["No trial has a result.".into()];
        };
        let cells = counted(self.groups.len() / count, "cell");
        if count == 1 {
            let [low, high] = [0.0, 1.0].map(|end| two_digits(values.quantile(end)));
            let slopes = self.slope_sentences().into_iter().take(3).map(|slope| slope + ".");
            return [format!("Over {cells}, the {name} is from {low} to {high}.")]
                .into_iter()
                .chain(slopes)
                .collect();
        }
        let mut wins: Vec<_> = wins.into_iter().collect();
        wins.sort_by_key(|won| std::cmp::Reverse(won.1));
        let wins: Vec<String> =
            wins.iter().map(|(method, times)| format!("`{method}` in {times}")).collect();
        vec![format!("Of {cells}, the best {name} is that of {}.", wins.join(", "))]
    }

    /// A sentence for each reason that trials failed for.
    pub fn failure_sentences(&self) -> Vec<String> {
        self.tally("failed", |outcome| outcome.failure.as_deref())
    }

    /// A sentence for each kind of warning that trials gave.
    pub fn warning_sentences(&self) -> Vec<String> {
        self.tally("warned", |outcome| outcome.warnings.as_deref())
    }

    /// Counts rows by their message, taking messages that differ only in numbers as one.
    fn tally(&self, verb: &str, message: fn(&Outcome) -> Option<&str>) -> Vec<String> {
        let mut kinds = BTreeMap::new();
        for row in self.groups.iter().flat_map(|group| &group.rows) {
            for text in message(row.outcome).into_iter().flat_map(|text| text.split(" | ")) {
                kinds
                    .entry((
                        text.replace(|c: char| c.is_ascii_digit(), ""),
                        row.key.estimator.key(),
                    ))
                    .or_insert((0, row.key, text))
                    .0 += 1;
            }
        }
        let sentence = |(count, key, text)| {
            format!("{} {verb}, first at {key}: {text}", counted(count, "row"))
        };
        kinds.into_values().map(sentence).collect()
    }
}
