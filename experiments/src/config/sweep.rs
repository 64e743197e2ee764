//! The config of a Monte Carlo sweep: populations, a grid, methods and measures.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;
use std::path::PathBuf;

use barycentre_analysis::ReadingArgs;
use barycentre_workers::Program;
use serde::{Deserialize, Serialize};

use super::axes::Axes;
use super::power::{PowerFigure, PowerStudy};
use super::{
    Cell, ConfigSource, FigureSettings, MODEL, MeasureTable, Method, MethodTable, Metric, Model,
    NamedColumn, Power, TableSettings, Variant,
};

/// The whole config of a sweep. Its graphs come from one of `model`, `models`, `data` and `power`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Sweep {
    pub seed: u64,
    /// The number of trials in each cell, but for a power study's cells with no effect.
    pub trials: usize,
    /// The methods to score, which may be baselines and the user's own too.
    pub estimators: Vec<Method>,
    /// Whether each row also records how long its method took.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub timings: bool,
    /// Whether the built-in estimators estimate their own errors, and hand those to the user's measures.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub assess: bool,
    /// The tables `[methods.NAME]` of the user's own methods, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub methods: BTreeMap<String, MethodTable>,
    /// The tables `[metrics.NAME]` of the user's own measures, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub metrics: BTreeMap<String, MeasureTable>,
    /// The grid.
    pub sweep: Axes,
    pub model: Option<Model>,
    /// The tables `[models.NAME]`, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub models: BTreeMap<String, Model>,
    pub data: Option<Data>,
    /// How the files of `data` are read.
    pub reading: Option<ReadingArgs>,
    #[serde(default)]
    pub figure: FigureSettings,
    pub table: Option<TableSettings>,
    /// The table `[power]`, if this sweep was made from a power study's config.
    #[serde(skip)]
    pub power: Option<Power>,
}

/// The `[data]` table: real graphs, from which samples are drawn in place of a model.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Data {
    /// Graph files, or folders of them.
    pub inputs: Vec<PathBuf>,
    /// The command that gets the files. A message names it when they are missing.
    pub fetch: Option<String>,
    /// Whom the report credits for the data.
    pub credit: Option<String>,
}

/// A power study is a sweep whose cells are its cases or the points of its curves, and whose one
/// method is the test.
impl From<PowerStudy> for Sweep {
    fn from(PowerStudy { seed, power, figure }: PowerStudy) -> Self {
        Self {
            seed,
            trials: power.trials,
            estimators: vec![Method::Test(power.test())],
            timings: false,
            assess: false,
            methods: BTreeMap::new(),
            metrics: BTreeMap::new(),
            sweep: Axes::default(),
            model: None,
            models: BTreeMap::new(),
            data: None,
            reading: None,
            figure: FigureSettings { width: figure.width, ..FigureSettings::default() },
            table: None,
            power: Some(power),
        }
    }
}

impl Sweep {
    /// Reads a sweep or a power study, and checks only its keys and their types.
    pub fn parse(source: &ConfigSource) -> anyhow::Result<Self> {
        Ok(if source.has("power") {
            source.parse::<PowerStudy>()?.into()
        } else {
            source.parse()?
        })
    }

    /// The config in the keys that it was written in, with the defaults filled in.
    pub fn resolved(&self) -> Result<toml::Table, toml::ser::Error> {
        match self.power.clone() {
            Some(power) => {
                let figure = PowerFigure { width: self.figure.width };
                toml::Table::try_from(PowerStudy { seed: self.seed, power, figure })
            }
            None => toml::Table::try_from(self),
        }
    }

    /// The number of trials in `cell`.
    pub fn trials_in(&self, cell: &Cell) -> usize {
        match &self.power {
            Some(power) if power.is_null(cell) => power.null_trials,
            _ => self.trials,
        }
    }

    /// Each method at each setting of its swept options, in the order of a trial's rows.
    pub fn variants(&self) -> Vec<Variant> {
        let mut variants = Vec::new();
        for method in &self.estimators {
            let settings = self.method_table(method).settings().into_iter();
            variants.extend(settings.map(|options| Variant { method: method.clone(), options }));
        }
        variants
    }

    /// The table of `method` under `[methods]`, or an empty one if it has none.
    pub fn method_table(&self, method: &Method) -> MethodTable {
        self.methods.get(method.name()).cloned().unwrap_or_default()
    }

    /// The names of the options that any listed method sweeps, in alphabetical order.
    pub fn swept_options(&self) -> Vec<&str> {
        let tables = self.estimators.iter().filter_map(|method| self.methods.get(method.name()));
        let names: BTreeSet<&String> = tables.flat_map(MethodTable::swept_names).collect();
        names.into_iter().map(String::as_str).collect()
    }

    /// The names of the tables under `[models]` that are run, in their order.
    pub(super) fn model_names(&self) -> Vec<String> {
        match self.sweep.chosen_models() {
            Some(chosen) => chosen.to_vec(),
            None => self.models.keys().cloned().collect(),
        }
    }

    /// Each model that is run, with the key of its table, which is `model` or `models.NAME`.
    pub(super) fn models_by_key(&self) -> impl Iterator<Item = (String, &Model)> {
        let run = self.model_names();
        let named = self.models.iter().filter(move |(name, _)| run.contains(name));
        let named = named.map(|(name, model)| (format!("models.{name}"), model));
        self.model.iter().map(|model| (MODEL.into(), model)).chain(named)
    }

    /// The model of `cell`. Real graphs and a power study have none.
    pub fn model_of(&self, cell: &Cell) -> Option<&Model> {
        cell.model.as_ref().map_or(self.model.as_ref(), |name| self.models.get(name))
    }

    /// The script or command that draws the graphs of `cell`, if one does.
    pub fn model_program(&self, cell: &Cell) -> Option<Program> {
        match &self.power {
            Some(power) => power.case_of(cell)?.program(),
            None => self.model_of(cell)?.program(),
        }
    }

    /// The scripts and commands that a run starts, each by the key of its table. A method that
    /// `estimators` does not list is left out, and so is a model that `sweep.model` does not.
    pub fn programs(&self) -> BTreeMap<String, Program> {
        let mut programs = BTreeMap::new();
        for method in &self.estimators {
            let table = self.method_table(method);
            programs.extend(method.key().filter(|_| table.is_program()).zip(Some(table.program())));
        }
        for (key, model) in self.models_by_key() {
            programs.extend(model.program().map(|program| (key, program)));
        }
        for cell in self.power.iter().flat_map(Power::cells) {
            programs.extend(self.model_program(&cell).map(|program| (cell.model_key(), program)));
        }
        for (name, measure) in &self.metrics {
            programs.insert(MeasureTable::key(name), measure.program());
        }
        programs
    }

    /// The user's own methods that have neither a script nor a command, and so must be Rust
    /// functions that are linked in.
    pub fn methods_without_programs(&self) -> impl Iterator<Item = &Method> {
        (self.estimators.iter())
            .filter(|method| method.is_own() && !self.method_table(method).is_program())
    }

    /// Whether some cell can have a matrix P to measure errors against. Only preferential attachment
    /// rules it out beforehand; whether a script gives one is not known until it draws.
    pub fn may_have_truth(&self) -> bool {
        self.data.is_some() || self.models_by_key().any(|(_, model)| model.may_have_truth())
    }

    /// The metric that a config means by `name`, if there can be one. A measure's columns are not
    /// known until it is called, so any name of the form `MEASURE_KEY` is taken for one of them.
    pub fn metric_called(&self, name: &str) -> Option<Metric> {
        let built_in = Metric::built_in().into_iter().find(|metric| metric.is_called(name));
        built_in.or_else(|| {
            let name = name.trim();
            // Of the measures `a` and `a_b`, the later has the longer name, and owns `a_b_c`.
            let (measure, table) = self.metrics.iter().rfind(|(measure, _)| {
                name.eq_ignore_ascii_case(measure) || name.starts_with(&format!("{measure}_"))
            })?;
            let column = if name.eq_ignore_ascii_case(measure) { measure } else { name };
            Some(table.metric(measure, column))
        })
    }

    /// Each metric that `[figure]` or `[table]` asks for by name, with the key that does so.
    pub fn named_metrics(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let drawn = self.figure.metrics.iter().flatten().map(|name| ("figure.metrics", name));
        let tabled = self.table.iter().flat_map(|table| &table.metric);
        drawn.chain(tabled.map(|name| ("table.metric", name)))
    }

    /// The columns of the user's measures that are to be drawn or tabled.
    pub fn shown_columns(&self) -> Vec<NamedColumn> {
        let named = self.named_metrics();
        named.filter_map(|(key, name)| self.own_column(key.into(), name)).collect()
    }

    /// Those that are given a label or a direction.
    pub fn described_columns(&self) -> Vec<NamedColumn> {
        let mut names = Vec::new();
        for (name, table) in &self.metrics {
            let key = format!("{}.higher_is_better", MeasureTable::key(name));
            names.extend(table.listed_columns(name).into_iter().map(|own| (key.clone(), own)));
        }
        let is_something_else = |name: &String| {
            self.methods.contains_key(name)
                || self.estimators.iter().any(|method| method.name() == name)
                || self.models.contains_key(name)
                || self.swept_options().contains(&name.as_str())
                || self.sweep.parameter_names().any(|own| own == name)
        };
        let labelled = self.figure.labels.keys().filter(|name| !is_something_else(name));
        names.extend(labelled.map(|name| (format!("figure.labels.{name}"), name.clone())));
        names.into_iter().filter_map(|(key, name)| self.own_column(key, &name)).collect()
    }

    /// The column that the `name` at `key` stands for, if it is of one of the user's measures.
    fn own_column(&self, key: String, name: &str) -> Option<NamedColumn> {
        let Metric { name: column, measure, .. } = self.metric_called(name)?;
        Some(NamedColumn { key, measure: measure?, column })
    }
}
