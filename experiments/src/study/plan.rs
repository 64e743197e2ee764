//! A sweep as a list of trials, with what each will cost.

use std::collections::{BTreeMap, BTreeSet};

use barycentre_analysis::memory::{Budget, eigensolver_bytes, mixture_bytes};
use barycentre_core::{Alignment, Graph, Options};

use super::{Inputs, Outcome, Results, Row, RowKey, Shard};
use crate::config::{Cell, FigureSettings, Method, Metric, Problem, Source, Sweep};

/// A sweep that has passed every check.
pub struct Plan {
    pub config: Sweep,
    pub cells: Vec<Cell>,
    /// For each cell, the most edges that a graph is expected to have.
    pub edges: Vec<f64>,
    pub inputs: Inputs,
    /// The graphs of `[data]`, unless the plan is of stored results.
    pub data: Vec<Graph>,
}

/// One trial of one cell: a sample of graphs, which every estimator sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unit {
    pub cell: usize,
    pub trial: usize,
}

/// What a run has left to do.
#[derive(Default)]
pub struct Backlog {
    /// Trials, each with those of its rows that are missing.
    pub jobs: Vec<(Unit, Vec<RowKey>)>,
    pub finished: usize,
    /// The methods whose stored rows count as missing, by the reason.
    pub outdated: BTreeMap<&'static str, BTreeSet<Method>>,
}

impl Plan {
    /// For a run, which reads the scripts and the data.
    pub fn of(source: &Source, budget: Budget) -> anyhow::Result<Self> {
        let config = source.checked(Sweep::check)?;
        let plan = Inputs::read(&config, budget)
            .and_then(|(inputs, data)| Self::new(config, inputs, data));
        Ok(plan.map_err(|problem| source.explain(&problem))?)
    }

    /// For results that were computed from these `inputs`.
    pub fn stored(source: &Source, inputs: Inputs) -> anyhow::Result<Self> {
        let plan = Self::new(source.checked(Sweep::check)?, inputs, Vec::new());
        Ok(plan.map_err(|problem| source.explain(&problem))?)
    }

    fn new(config: Sweep, inputs: Inputs, data: Vec<Graph>) -> Result<Self, Problem> {
        let cells = config.checked_cells(inputs.data.as_ref().map(|data| data.nodes))?;
        let edges = |cell: &Cell| match (&config.model, &inputs.data) {
            (Some(model), None) => model.check_cell(cell),
            (None, Some(data)) if cell.samples < data.graphs => Ok(data.edges as f64),
            (_, data) => Err(Problem::new(
                "sweep.samples",
                format!(
                    "{} leaves none of the {} graphs out to score against; draw fewer",
                    cell.samples,
                    data.as_ref().map_or(0, |data| data.graphs)
                ),
            )),
        };
        let edges = cells.iter().map(edges).collect::<Result<_, _>>()?;
        config.figure.check(&cells[0], config.may_have_truth())?;
        Ok(Self { config, cells, edges, inputs, data })
    }

    /// A row of `method` with no result yet.
    pub fn blank(&self, cell: &Cell, method: &Method) -> Outcome {
        Outcome {
            scores: vec![None; Metric::STORED.len()],
            blocks_found: None,
            warnings: None,
            failure: None,
            algorithm: cell.algorithm(method),
            script: self.script_of(method).cloned(),
            seconds: None,
        }
    }

    pub fn failure(&self, cell: &Cell, method: &Method, error: &anyhow::Error) -> Outcome {
        Outcome { failure: Some(format!("{error:#}")), ..self.blank(cell, method) }
    }

    pub fn script_of(&self, method: &Method) -> Option<&String> {
        self.inputs.scripts.get(&method.key()?)
    }

    /// Why a stored row is to be computed again, if it is.
    pub fn outdated(&self, Row { cell, key, outcome }: &Row) -> Option<&'static str> {
        let is_scripted = outcome.script.is_some() || self.inputs.scripts.contains_key("model");
        if outcome.script.as_ref() != self.script_of(&key.estimator) {
            Some("the script or its options have changed")
        } else if outcome.algorithm != cell.algorithm(&key.estimator)
            || outcome.scores.len() != Metric::STORED.len()
        {
            Some("the algorithm has changed")
        } else if outcome.failure.is_some() {
            is_scripted.then_some("some rows had failed")
        } else {
            (self.config.timings && outcome.seconds.is_none()).then_some("no times were stored")
        }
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
        let key = move |method: &Method| RowKey {
            cell: cell.clone(),
            trial: unit.trial,
            estimator: method.clone(),
        };
        self.config.estimators.iter().map(key)
    }

    pub fn still_to_do(&self, shard: Option<Shard>, results: &Results) -> Backlog {
        let mut backlog = Backlog::default();
        for unit in self.units(shard) {
            let is_missing = |key: &RowKey| {
                let Some(outcome) = results.get(key) else { return true };
                let reason = self.outdated(&Row { cell: &self.cells[unit.cell], key, outcome });
                let note =
                    |why| backlog.outdated.entry(why).or_default().insert(key.estimator.clone());
                reason.map(note).is_some()
            };
            match self.keys(unit).filter(is_missing).collect::<Vec<_>>() {
                keys if keys.is_empty() => backlog.finished += 1,
                keys => backlog.jobs.push((unit, keys)),
            }
        }
        backlog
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
        let working = |method: &Method| {
            let options: Options = of.options(method);
            match options.alignment {
                _ if !matches!(method, Method::Estimator(_)) || !self.config.may_have_truth() => {
                    48.0
                }
                _ if of.samples == 1 => 0.0,
                // The mean graph, or each graph's neighbour lists.
                Alignment::Names | Alignment::None => 48.0,
                Alignment::Match if options.refines() => 8.0,
                _ => 0.0,
            }
        };
        let per_edge = self.config.estimators.iter().map(working).fold(0.0, f64::max);
        let graph = Graph::unweighted_bytes(of.n, edges) + per_edge * edges + 60.0 * of.n as f64;
        let solvers = of.samples.min(rayon::current_num_threads()) as f64;
        // Weights, the truth's entries, and with data a copy of every graph.
        let held = self.inputs.data.as_ref().map_or(of.samples, |data| data.graphs) as f64;
        let listed = (held * edges).min((of.n as f64).powi(2) / 2.0);
        let mixture = |method| mixture_bytes(of.options(method).estimator, of.n);
        self.config.estimators.iter().map(mixture).fold(0.0, f64::max)
            + f64::from(of.shares_nodes) * (12.0 * held * edges + 72.0 * listed)
            + of.samples as f64 * graph
            + solvers * eigensolver_bytes(of.n, of.blocks + 2)
    }

    /// Refuses a sweep whose rows, held `copies` times over, would not fit in memory.
    pub fn require_rows(
        &self,
        shard: Option<Shard>,
        copies: f64,
        budget: Budget,
    ) -> anyhow::Result<()> {
        let trials = self.cells.len() * self.config.trials;
        let rows = trials * self.config.estimators.len() / shard.map_or(1, |shard| shard.count);
        let bytes = copies * 900.0 * rows as f64 + 32.0 * trials as f64;
        budget.require(
            &format!("a table of {rows} rows"),
            bytes,
            "use fewer trials, or a larger machine",
        )?;
        Ok(())
    }

    /// What a summary of these rows describes: the error against P, if there is a P.
    pub fn main_metric(&self, rows: &[Row]) -> Metric {
        let mut done = rows.iter().filter(|row| row.outcome.failure.is_none()).peekable();
        let has_truth = done.peek().is_none() || done.any(|row| row.value(Metric::Mse).is_some());
        if has_truth && self.config.may_have_truth() { Metric::Mse } else { Metric::SpectralError }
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
        let FigureSettings { x, panels, .. } = &self.config.figure;
        let mut varying = self.varying_axes().into_iter().filter(is_number);
        let usual = if self.config.data.is_some() { "samples" } else { "n" };
        x.as_deref().or(varying.find(|&key| Some(key) != panels.as_deref())).unwrap_or(usual)
    }

    /// The keys whose values tell the curves of one method apart.
    pub fn other_axes(&self) -> Vec<&str> {
        let (x, axes, mut keys) = (self.x_axis(), &self.config.sweep, self.varying_axes());
        // A key that runs beside x changes along a curve, and so starts no new one.
        keys.retain(|&key| key != x && !(axes.is_paired(x) && axes.is_paired(key)));
        keys
    }

    /// The one of those that has a panel for each value.
    pub fn panel_axis(&self) -> Option<&str> {
        let wanted = self.config.figure.panels.as_deref();
        self.other_axes().into_iter().find(|&key| wanted.is_none_or(|wanted| wanted == key))
    }
}
