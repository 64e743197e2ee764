//! A sweep as a list of trials, with what each will cost.

use barycentre_core::{Alignment, BAND};

use super::{Cell, Results, Row, RowKey, Shard, memory};
use crate::config::{Method, Metric, Problem, Sweep};

/// A sweep that has passed every check.
pub struct Plan {
    pub config: Sweep,
    pub cells: Vec<Cell>,
    /// For each cell, the most edges that a graph is expected to have.
    pub edges: Vec<f64>,
}

/// One trial of one cell: a sample of graphs, which every estimator sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unit {
    pub cell: usize,
    pub trial: usize,
}

impl Plan {
    pub fn new(config: Sweep) -> Result<Self, Problem> {
        let cells = config.checked_cells()?;
        let edges =
            cells.iter().map(|cell| config.model.check_cell(cell)).collect::<Result<_, _>>()?;
        config.figure.check(&cells[0], config.model.has_truth())?;
        Ok(Self { config, cells, edges })
    }

    /// The trials of one shard, or all, in the order of the table.
    pub fn units(&self, shard: Option<Shard>) -> Vec<Unit> {
        let of_cell = |cell| (0..self.config.trials).map(move |trial| Unit { cell, trial });
        let all = (0..self.cells.len()).flat_map(of_cell).collect();
        match shard {
            Some(shard) => shard.select(all, |unit| self.cost(unit.cell)),
            None => all,
        }
    }

    pub fn keys(&self, unit: Unit) -> impl Iterator<Item = RowKey> + '_ {
        let cell = self.cells[unit.cell].to_string();
        let key = move |&estimator| RowKey { cell: cell.clone(), trial: unit.trial, estimator };
        self.config.estimators.iter().map(key)
    }

    /// The rows of `units` in order, or else the keys that `results` lacks.
    pub fn rows<'a>(
        &'a self,
        units: &[Unit],
        results: &'a Results,
    ) -> Result<Vec<Row<'a>>, Vec<RowKey>> {
        let (mut rows, mut missing) = (Vec::new(), Vec::new());
        for &unit in units {
            for key in self.keys(unit) {
                match results.get_key_value(&key) {
                    Some((key, outcome)) => {
                        rows.push(Row { cell: &self.cells[unit.cell], key, outcome })
                    }
                    None => missing.push(key),
                }
            }
        }
        if missing.is_empty() { Ok(rows) } else { Err(missing) }
    }

    /// A trial's work, in arbitrary units. Rounded to four bits, so that machines whose
    /// logarithms differ in the last place still cut the same shards.
    pub fn cost(&self, cell: usize) -> u64 {
        let Cell { n, blocks, samples, .. } = self.cells[cell];
        let panels = (blocks as f64 / 4.0).max(1.0);
        let work = (self.edges[cell] + 8.0 * n as f64 * panels) * panels * samples as f64;
        let work = (work / 16.0).clamp(1.0, 1e11) as u64;
        let dropped = work.ilog2().saturating_sub(3);
        work >> dropped << dropped
    }

    /// The most memory that one trial of a cell takes, in bytes.
    pub fn bytes(&self, cell: usize) -> f64 {
        let (of, edges) = (&self.cells[cell], self.edges[cell]);
        let forms_mean =
            self.config.estimators.iter().any(|method| matches!(method.0, Method::Baseline(_)))
                || (of.samples > 1
                    && of.align.is_some_and(|align| {
                        matches!(align.0, Alignment::Names | Alignment::None)
                    }));
        let per_edge = if !self.config.model.has_truth() || forms_mean {
            52.0
        } else if of.n <= BAND {
            8.4
        } else {
            4.4
        };
        let graphs = of.samples as f64 * (per_edge * edges + 100.0 * of.n as f64);
        let solvers = of.samples.min(rayon::current_num_threads()) as f64;
        graphs + solvers * memory::eigensolver_bytes(of.n, of.blocks + 2)
    }

    /// What the summary describes: the error against P, if there is a P.
    pub fn main_metric(&self) -> Metric {
        if self.config.model.has_truth() { Metric::Mse } else { Metric::SpectralError }
    }

    /// The metrics to draw.
    pub fn metrics(&self) -> Vec<Metric> {
        match &self.config.figure.metrics {
            Some(metrics) => metrics.iter().map(|metric| metric.0).collect(),
            None => vec![self.main_metric()],
        }
    }

    /// The swept keys that take several values.
    pub fn varying_axes(&self) -> Vec<&str> {
        let first = self.cells[0].axes();
        let varies = |(key, value): &&(&str, _)| {
            self.cells.iter().any(|cell| cell.axis(key) != Some(*value))
        };
        first.iter().filter(varies).map(|axis| axis.0).collect()
    }

    /// The swept key on the figures' horizontal axis.
    pub fn x_axis(&self) -> &str {
        let is_number =
            |key: &&str| self.cells[0].axis(key).is_some_and(|value| value.number().is_some());
        self.config
            .figure
            .x
            .as_deref()
            .or(self.varying_axes().into_iter().find(is_number))
            .unwrap_or("n")
    }
}
