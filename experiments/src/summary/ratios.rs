//! Estimators in pairs. All see the same graphs, so the ratio of two errors in one trial is free of
//! most of the noise in either.

use super::{Distribution, Summary};
use crate::config::{Cell, Coordinates, Method};
use crate::store::{Cells, DataTable};

/// One estimator's errors over the first estimator's, in one cell.
pub struct Ratio<'a> {
    pub cell: &'a Cell,
    at: &'a Coordinates,
    pub estimator: &'a Method,
    /// The trials in which both have an error, and the first's is above zero.
    pub pairs: usize,
    pub median: Option<f64>,
    pub interval: Option<[f64; 2]>,
}

impl<'a> Summary<'a> {
    pub fn ratios(&self) -> Vec<Ratio<'a>> {
        let (metric, mut ratios) = (&self.main.name, Vec::new());
        for groups in self.cells() {
            for group in &groups[1..] {
                let pairs = group.rows.iter().zip(&groups[0].rows);
                let pairs =
                    pairs.filter(|(row, first)| !row.outcome.has_other_graphs_than(first.outcome));
                let each = pairs
                    .filter_map(|(row, first)| Some(row.value(metric)? / first.value(metric)?));
                let each = Distribution::of(each.filter(|ratio| ratio.is_finite()));
                ratios.push(Ratio {
                    cell: group.cell,
                    at: group.at,
                    estimator: group.estimator,
                    pairs: each.as_ref().map_or(0, |each| each.values().len()),
                    median: each.as_ref().map(Distribution::median),
                    interval: each.as_ref().and_then(Distribution::median_interval),
                });
            }
        }
        ratios
    }

    /// For `ratios.parquet` and `ratios.csv`. A parameter cannot be named `median_...`.
    pub fn ratio_table(&self, ratios: &[Ratio]) -> DataTable {
        let places: Vec<&Coordinates> = ratios.iter().map(|ratio| ratio.at).collect();
        let mut table = DataTable::of_coordinates(&self.plan.cells[0], &places);
        table.push("estimator", Cells::texts(ratios.iter().map(|ratio| ratio.estimator.name())));
        let over = format!("{} over {}", self.main.name, self.plan.config.estimators[0]);
        table.push("metric", Cells::texts(ratios.iter().map(|_| &over)));
        table.push("successes", Cells::counts(ratios.iter().map(|ratio| ratio.pairs)));
        table.push("median_ratio", Cells::Reals(ratios.iter().map(|ratio| ratio.median).collect()));
        for (end, name) in
            ["median_ratio_lower_95", "median_ratio_upper_95"].into_iter().enumerate()
        {
            table.push(
                name,
                Cells::Reals(ratios.iter().map(|ratio| Some(ratio.interval?[end])).collect()),
            );
        }
        table
    }
}
