//! A sweep as a list of trials and rows.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::stream;
use barycentre_core::Graph;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{Inputs, Linked, Origin, Results, Row, RowKey, Shard, power_tests};
use crate::config::metric::{MSE, SPECTRAL_ERROR};
use crate::config::{
    Cell, ConfigSource, Coordinates, MODEL, Method, Metric, Problem, Sweep, Variant,
};

/// The algorithm number of a method of the user's own. It would rise if a release gave such a
/// method other arguments, or scored its answer otherwise.
pub const OWN_METHOD_ALGORITHM: u32 = 1;

/// A sweep that has passed every check.
pub struct Plan {
    pub config: Sweep,
    pub cells: Vec<Cell>,
    /// For each cell, its place in the grid.
    pub coordinates: Vec<Coordinates>,
    /// For each cell, the most edges that a graph is expected to have.
    pub edges: Vec<f64>,
    /// What each trial has a row for.
    pub variants: Vec<Variant>,
    pub inputs: Inputs,
    /// The graphs of `[data]`, unless the plan is of stored results.
    pub data: Vec<Graph>,
    /// The methods in Rust, unless the plan is of stored results.
    pub linked: Linked,
    /// The number of the cell at each place.
    cell_numbers: HashMap<Coordinates, usize>,
    /// For each cell, what its rows have as [`Origin::model`].
    model_fingerprints: Vec<Option<String>>,
}

/// One trial of one cell: a sample of graphs, which every method sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrialId {
    pub cell: usize,
    pub number: usize,
}

impl Plan {
    /// The plan of a run, for which the scripts and the data are read.
    pub fn for_run(source: &ConfigSource, linked: &Linked, budget: Budget) -> Result<Self> {
        let names: Vec<String> = linked.keys().cloned().collect();
        let config = Sweep::read(source, &names)?;
        let plan = Inputs::read(&config, budget).and_then(|(inputs, data)| {
            Ok(Self { data, linked: linked.clone(), ..Self::new(config, inputs, &names)? })
        });
        Ok(plan.map_err(|problem| source.explain(&problem))?)
    }

    /// The plan of stored results that were computed from these `inputs`. No other file is read.
    pub fn stored(source: &ConfigSource, inputs: Inputs) -> Result<Self> {
        let linked = inputs.linked.clone();
        let config = Sweep::read(source, &linked)?;
        Ok(Self::new(config, inputs, &linked).map_err(|problem| source.explain(&problem))?)
    }

    /// The plan of one method's rows in this `stored` one, with the scripts and the data as they
    /// are now. The other methods' scripts need no longer exist.
    pub fn for_one_method(
        stored: &Self,
        method: &Method,
        linked: &Linked,
        budget: Budget,
    ) -> Result<Self, Problem> {
        let mut config = stored.config.clone();
        config.estimators = vec![method.clone()];
        // The figure may be about the other methods.
        config.figure = Default::default();
        let (inputs, data) = Inputs::read(&config, budget)?;
        Ok(Self { data, linked: linked.clone(), ..Self::new(config, inputs, &[])? })
    }

    /// Lists the cells, and checks each of them. `linked` names the methods in Rust.
    fn new(config: Sweep, inputs: Inputs, linked: &[String]) -> Result<Self, Problem> {
        let cells = config.checked_cells(inputs.data.as_ref().map(|data| data.nodes), linked)?;
        let edges = (cells.iter())
            .map(|cell| expected_edges(&config, &inputs, cell))
            .collect::<Result<_, _>>()?;
        let coordinates: Vec<Coordinates> = cells.iter().map(Cell::coordinates).collect();
        Ok(Self {
            variants: config.variants(),
            cell_numbers: coordinates.iter().cloned().zip(0..).collect(),
            model_fingerprints: cells
                .iter()
                .map(|cell| inputs.model_fingerprint(&config, cell))
                .collect(),
            config,
            cells,
            coordinates,
            edges,
            inputs,
            data: Vec::new(),
            linked: Linked::new(),
        })
    }

    /// The words that seed a trial's random numbers. These strings seed every stored study.
    fn seed_words(&self, trial: TrialId) -> String {
        format!("{}trial {}", self.cells[trial.cell].seed_words(), trial.number)
    }

    /// A trial's own random numbers for one purpose.
    pub(super) fn stream(&self, trial: TrialId, purpose: &str) -> ChaCha8Rng {
        stream(self.config.seed, &format!("{}; {purpose}", self.seed_words(trial)))
    }

    /// The one stream that a trial of a power study's built-in model takes everything from.
    pub(super) fn main_stream(&self, trial: TrialId) -> ChaCha8Rng {
        stream(self.config.seed, &self.seed_words(trial))
    }

    /// The seed of the method or the measure whose table has this `key`. R's integers can hold it.
    pub fn seed(&self, trial: TrialId, key: &str) -> u32 {
        self.stream(trial, key).random::<u32>() >> 1
    }

    /// The seed of the model's script, whatever its table is called.
    pub fn model_seed(&self, trial: TrialId) -> u32 {
        self.seed(trial, MODEL)
    }

    /// The fingerprints that a row of `method` in a cell gets today, before any program has reported.
    pub fn origin(&self, cell: usize, method: &Method) -> Origin {
        let settings = &self.cells[cell];
        Origin {
            model: self.model_fingerprints[cell].clone(),
            algorithm: match *method {
                Method::Estimator(estimator) if self.config.assess => {
                    settings.options(estimator).algorithm_with_assessment()
                }
                Method::Estimator(estimator) => settings.options(estimator).algorithm(),
                Method::Baseline(baseline) => baseline.algorithm(&settings.baseline_options()),
                Method::Own(_) => OWN_METHOD_ALGORITHM,
                Method::Test(_) => power_tests::algorithm(settings),
            },
            script: self.script_of(method).cloned(),
            ..Origin::default()
        }
    }

    /// The fingerprint of a method of the user's own.
    pub fn script_of(&self, method: &Method) -> Option<&String> {
        self.inputs.scripts.get(&method.key()?)
    }

    /// Whether a script or a command draws the graphs of `cell`.
    pub fn is_drawn_by_program(&self, cell: &Cell) -> bool {
        self.inputs.scripts.contains_key(&cell.model_key())
    }

    /// The number of trials in all cells together.
    pub fn trial_count(&self) -> usize {
        self.cells.iter().map(|cell| self.config.trials_in(cell)).sum()
    }

    /// The trials of one shard, or all, in the order of the table.
    pub fn trials(&self, shard: Option<Shard>) -> Vec<TrialId> {
        let mut all = Vec::new();
        for (cell, settings) in self.cells.iter().enumerate() {
            all.extend((0..self.config.trials_in(settings)).map(|number| TrialId { cell, number }));
        }
        match shard {
            Some(shard) => shard.select(all, |trial| self.cost(trial.cell)),
            None => all,
        }
    }

    /// The trial that a row belongs to, if this plan has its cell.
    pub fn trial_of(&self, key: &RowKey) -> Option<TrialId> {
        Some(TrialId { cell: *self.cell_numbers.get(&key.at)?, number: key.trial })
    }

    /// The key of the row of `variant` in a trial.
    pub fn key(&self, trial: TrialId, variant: &Variant) -> RowKey {
        RowKey {
            at: self.coordinates[trial.cell].clone(),
            trial: trial.number,
            estimator: variant.method.clone(),
            options: variant.options.clone(),
        }
    }

    /// The keys of a trial's rows, in order.
    pub fn keys(&self, trial: TrialId) -> impl Iterator<Item = RowKey> + '_ {
        self.variants.iter().map(move |variant| self.key(trial, variant))
    }

    /// The rows of `trials` in order, or else the keys that `results` lacks.
    pub fn rows<'a>(
        &'a self,
        trials: &[TrialId],
        results: &'a Results,
    ) -> Result<Vec<Row<'a>>, Vec<RowKey>> {
        let mut rows = Vec::new();
        let mut missing = Vec::new();
        for &trial in trials {
            for key in self.keys(trial) {
                match results.get_key_value(&key) {
                    Some((key, outcome)) => {
                        rows.push(Row { cell: &self.cells[trial.cell], key, outcome })
                    }
                    None => missing.push(key),
                }
            }
        }
        if missing.is_empty() { Ok(rows) } else { Err(missing) }
    }

    /// The metrics of these `rows`: the built-in ones, and then the columns of each of the user's
    /// measures. A measure that has returned no column has an empty one, under its own name.
    pub fn metrics_of(&self, rows: &[Row]) -> Vec<Metric> {
        let mut metrics = Metric::built_in();
        for (name, table) in &self.config.metrics {
            let measured = rows.iter().filter_map(|row| row.outcome.measured_by(name));
            let mut columns: BTreeSet<&String> = measured.flat_map(|own| &own.columns).collect();
            columns.extend(columns.is_empty().then_some(name));
            metrics.extend(columns.iter().map(|column| table.metric(name, column)));
        }
        metrics
    }

    /// The columns of scores that the table of these `rows` has.
    pub fn score_columns(&self, rows: &[Row]) -> Vec<String> {
        match &self.config.power {
            Some(power) => power_tests::questions(power.test())
                .iter()
                .map(|question| question.column.into())
                .collect(),
            None => {
                let metrics = self.metrics_of(rows).into_iter();
                metrics.filter(|metric| metric.is_column).map(|metric| metric.name).collect()
            }
        }
    }

    /// Whether `[figure]` or `[table]` asks for this metric by name.
    pub fn shows(&self, metric: &str) -> bool {
        self.config.named_metrics().any(|(_, name)| name.trim().eq_ignore_ascii_case(metric))
    }

    /// The name of what a summary of these rows describes: the error against P, if there is a P.
    pub fn main_metric(&self, rows: &[Row]) -> &'static str {
        if let Some(power) = &self.config.power {
            return power_tests::questions(power.test())[0].column;
        }
        let mut done = rows.iter().filter(|row| !row.has_failed()).peekable();
        let has_truth = done.peek().is_none() || done.any(|row| row.value(MSE).is_some());
        if has_truth && self.config.may_have_truth() { MSE } else { SPECTRAL_ERROR }
    }
}

/// The most edges that a graph of `cell` is expected to have, or why the cell cannot be drawn.
fn expected_edges(config: &Sweep, inputs: &Inputs, cell: &Cell) -> Result<f64, Problem> {
    if config.power.is_some() {
        // Its graphs are dense, and with weights every pair is an edge.
        return Ok((cell.n * (cell.n - 1) / 2) as f64);
    }
    match (config.model_of(cell), &inputs.data) {
        (Some(model), None) => {
            model.check_cell(cell).map_err(|problem| problem.for_model(&cell.model_key()))
        }
        (None, Some(data)) if cell.samples < data.graphs => Ok(data.edges as f64),
        (_, data) => Err(Problem::new(
            "sweep.samples",
            format!(
                "{} leaves none of the {} graphs out to score against; draw fewer",
                cell.samples,
                data.as_ref().map_or(0, |data| data.graphs)
            ),
        )),
    }
}
