//! The summary of each method in each cell, as tables.

use barycentre_analysis::result_table::{Column, ResultTable, Style};
use barycentre_analysis::words::with_error;

use super::{Centre, Distribution, Group, Summary};
use crate::config::Metric;
use crate::config::metric::{MSE, RELATIVE_MSE};
use crate::store::{coordinate_columns, option_columns};

/// A quantile that the tables give.
struct Quantile {
    /// Its column for programs.
    name: &'static str,
    /// Its heading for people.
    heading: &'static str,
    /// The share of the scores that lie below it.
    share: f64,
}

const QUANTILES: [Quantile; 3] = [
    Quantile { name: "median", heading: "median", share: 0.5 },
    Quantile { name: "lower_quartile", heading: "q1", share: 0.25 },
    Quantile { name: "upper_quartile", heading: "q3", share: 0.75 },
];

/// Each group's scores on one metric, if it has any.
struct Scored(Vec<Option<Distribution>>);

impl Scored {
    /// The column of one `statistic` of each group's scores.
    fn column(&self, name: &str, statistic: impl Fn(&Distribution) -> Option<f64>) -> Column {
        let values = self.0.iter().map(|scores| statistic(scores.as_ref()?));
        Column::reals(name, values).styled(Style::Scientific)
    }

    /// The column of how many scores each group has.
    fn counts(&self, name: &str) -> Column {
        let counts =
            self.0.iter().map(|scores| scores.as_ref().map_or(0, |own| own.values().len()));
        Column::counts(name, counts)
    }

    /// The columns of the mean, its standard error, and the quantiles, whose names have this `suffix`.
    fn statistics(&self, suffix: &str) -> Vec<Column> {
        let mut columns = vec![
            self.column(&format!("mean{suffix}"), |scores| Some(scores.mean())),
            self.column(&format!("standard_error{suffix}"), Distribution::standard_error)
                .headed("std err"),
        ];
        for Quantile { name, heading, share } in QUANTILES {
            let column =
                self.column(&format!("{name}{suffix}"), |scores| Some(scores.quantile(share)));
            columns.push(column.headed(heading));
        }
        columns
    }

    /// The columns of those quantiles' standard errors.
    fn quantile_errors(&self, suffix: &str) -> [Column; 3] {
        QUANTILES.map(|Quantile { name, share, .. }| {
            self.column(&format!("{name}{suffix}_standard_error"), |scores| {
                scores.quantile_error(share)
            })
        })
    }

    /// The column for people in which `write` has written each group's statistic with its error.
    fn written(&self, heading: &str, write: impl Fn(&Distribution) -> String) -> Column {
        let cells = self.0.iter().map(|scores| scores.as_ref().map(&write));
        Column::optional_texts(heading, cells).styled(Style::Scientific)
    }
}

impl Summary<'_> {
    /// The table of `summary.csv`: a row for each cell and method. People see the axes that vary,
    /// the main metric and the drawn ones. Programs get every axis and metric.
    pub fn table(&self) -> ResultTable {
        let groups = || self.groups.iter();
        let main = self.scored(&self.main.name);
        let mut statistics = main.statistics("");
        statistics[0] = statistics[0].clone().headed(format!("mean {}", self.main.name));
        let mut table = self.keyed_table(&Vec::from_iter(groups()));
        table.extend([
            Column::texts("metric", groups().map(|_| &self.main.name)).for_programs_only(),
            Column::counts("successes", groups().map(Group::successes)).headed("ok"),
            Column::counts("failures", groups().map(Group::failures)).headed("failed"),
        ]);
        table.extend(statistics);
        table.extend(
            self.further_columns_for_programs(&main).into_iter().map(Column::for_programs_only),
        );
        table.extend(self.further_columns_for_people().into_iter().map(Column::for_people_only));
        table
    }

    /// The table of one `metric` for people, with the Monte Carlo standard error of each statistic.
    pub fn table_with_errors(&self, metric: &Metric) -> ResultTable {
        self.table_of_scores(&self.scored(&metric.name))
    }

    /// The same table of the times.
    pub fn table_of_times(&self) -> ResultTable {
        self.table_of_scores(&Scored(self.groups.iter().map(Group::seconds).collect()))
    }

    /// A row for each group, with the number of its scores, and their statistics with their errors.
    fn table_of_scores(&self, scored: &Scored) -> ResultTable {
        let mut table = self.keyed_table(&Vec::from_iter(&self.groups));
        table.extend([
            scored.counts("trials"),
            scored.written("mean", |scores| with_error(scores.mean(), scores.standard_error())),
        ]);
        table.extend(QUANTILES.map(|Quantile { heading, share, .. }| {
            scored.written(heading, |scores| {
                with_error(scores.quantile(share), scores.quantile_error(share))
            })
        }));
        table
    }

    /// A table that starts with the columns that name each of these `groups`: its cell, its method
    /// and that method's swept options. Of the cell, people see the axes that vary and the horizontal one.
    pub(super) fn keyed_table(&self, groups: &[&Group]) -> ResultTable {
        let places = Vec::from_iter(groups.iter().map(|group| group.at));
        let mut table = ResultTable::default();
        for (axis, column) in coordinate_columns(&self.plan.cells[0], &places) {
            let is_shown =
                self.layout.x == axis || self.layout.varying.iter().any(|key| key == axis);
            table.push(if is_shown { column.headed(axis) } else { column.for_programs_only() });
        }
        table.push(Column::texts("estimator", groups.iter().map(|group| &group.variant.method)));
        let settings = Vec::from_iter(groups.iter().map(|group| &group.variant.options));
        table.extend(option_columns(self.plan, &settings));
        table
    }

    /// Each group's scores on a metric.
    fn scored(&self, metric: &str) -> Scored {
        Scored(self.groups.iter().map(|group| group.distribution(metric)).collect())
    }

    /// The usual centre of every built-in metric but `mse`; for real graphs, the held-out mean's
    /// noise; the standard errors of all that precedes; and all statistics of the user's own metrics.
    ///
    /// Programs may count on the order, so a new column goes after those of earlier releases.
    fn further_columns_for_programs(&self, main: &Scored) -> Vec<Column> {
        let mut columns = Vec::new();
        let mut errors = Vec::from(main.quantile_errors(""));
        for metric in
            self.metrics.iter().filter(|metric| metric.name != MSE && metric.measure.is_none())
        {
            let centre = Centre::usual_for(metric);
            let name = format!("{}_{}", centre.name(), metric.name);
            let scored = self.scored(&metric.name);
            columns.push(scored.column(&name, |scores| Some(centre.value(scores))));
            errors.push(
                scored.column(&format!("{name}_standard_error"), |scores| centre.error(scores)),
            );
        }
        if self.plan.inputs.data.is_some() {
            for metric in [MSE, RELATIVE_MSE] {
                let noise = self.groups.iter().map(|group| self.held_out_noise(group.cell, metric));
                columns.push(Column::reals(&format!("held_out_{metric}"), noise));
            }
        }
        columns.extend(errors);
        for metric in self.own_metrics() {
            let scored = self.scored(&metric.name);
            let suffix = format!("_{}", metric.name);
            columns.push(scored.counts(&format!("successes{suffix}")));
            columns.extend(scored.statistics(&suffix));
            columns.extend(scored.quantile_errors(&suffix));
        }
        columns
    }

    /// The drawn centre of each built-in metric that is drawn, but for the main one, and the median
    /// time if it was taken.
    fn further_columns_for_people(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for metric in self.drawn_metrics() {
            if metric != self.main && metric.measure.is_none() {
                let centre = self.drawn_centre(&metric);
                let heading = format!("{} {}", centre.name(), metric.name);
                let column =
                    self.scored(&metric.name).column("", |scores| Some(centre.value(scores)));
                let style = if metric.is_share { Style::Decimals(3) } else { Style::Scientific };
                columns.push(column.headed(heading).styled(style));
            }
        }
        if self.plan.config.timings {
            let seconds = self.groups.iter().map(|group| Some(group.seconds()?.median()));
            columns.push(Column::reals("seconds", seconds).styled(Style::Scientific));
        }
        columns
    }
}
