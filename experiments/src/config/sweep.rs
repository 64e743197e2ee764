//! The config of a Monte Carlo sweep: a population, a grid and some methods.

use std::collections::BTreeMap;
use std::ops::Not;
use std::path::PathBuf;

use barycentre_analysis::ReadingArgs;
use barycentre_core::{Alignment, Estimator};
use barycentre_sbm::Baseline;
use barycentre_workers::Program;
use serde::{Deserialize, Serialize};

use super::axes::Axes;
use super::names::suggestion;
use super::problem::{check_list, require};
use super::{Cell, FigureSettings, Method, Model, Named, Parameter, Problem};

const MAX_ROWS: f64 = 2e7;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Sweep {
    pub seed: u64,
    pub trials: usize,
    pub estimators: Vec<Method>,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub timings: bool,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub methods: BTreeMap<String, Program>,
    pub sweep: Axes,
    pub model: Option<Model>,
    pub data: Option<Data>,
    pub reading: Option<ReadingArgs>,
    #[serde(default)]
    pub figure: FigureSettings,
}

/// Real graphs, in the place of a model.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Data {
    pub inputs: Vec<PathBuf>,
    /// The command that gets them, to name when they are missing.
    pub fetch: Option<String>,
    pub credit: Option<String>,
}

impl Sweep {
    /// The programs that a run starts, each by the key of its table.
    pub fn programs(&self) -> BTreeMap<String, Program> {
        let of_method =
            |method: &Method| Some((method.key()?, self.program_of(method.name())?.clone()));
        let model = self.model.as_ref().and_then(Model::program);
        self.estimators
            .iter()
            .filter_map(of_method)
            .chain(model.map(|p| ("model".into(), p)))
            .collect()
    }

    fn program_of(&self, method: &str) -> Option<&Program> {
        self.methods.get(method).filter(|table| table.script.is_some() || table.command.is_some())
    }

    /// The user's own methods that name neither a script nor a command, and so must be linked in.
    pub fn methods_without_programs(&self) -> impl Iterator<Item = &str> {
        let own = self.estimators.iter().filter(|method| method.key().is_some()).map(Method::name);
        own.filter(|name| self.program_of(name).is_none())
    }

    /// Whether there can be a P. A script says only when it draws.
    pub fn may_have_truth(&self) -> bool {
        self.model.as_ref().is_none_or(Model::may_have_truth)
    }

    /// Checks all that needs no file and no cell. `linked` names the methods in Rust that there are.
    pub fn check(&self, linked: &[String]) -> Result<(), Problem> {
        require(self.trials > 0, "trials", "give at least 1")?;
        check_list("estimators", &self.estimators)?;
        self.check_methods(linked)?;
        match (&self.model, &self.data) {
            (Some(model), None) => model.check()?,
            (None, Some(data)) => check_list("data.inputs", &data.inputs)?,
            (None, None) => {
                return Err(Problem::new("", "the key `model` is missing; add it, or `data`"));
            }
            _ => return Err(Problem::new("data", "it stands in place of `model`; remove one")),
        }
        if let Some(reading) = &self.reading {
            require(self.data.is_some(), "reading", "it goes with `data`; remove it")?;
            reading.resolve().map_err(|error| Problem::new("reading", error))?;
        }
        for (key, program) in self.programs() {
            if let Some((field, cause)) = program.mistake() {
                return Err(Problem::new(format!("{key}.{field}"), cause));
            }
        }
        require(
            (self.may_have_truth() && self.data.is_none())
                || !self.estimators.contains(&Method::Baseline(Baseline::Oracle)),
            "estimators",
            "`oracle` needs true blocks, and these graphs have none; remove it",
        )
    }

    fn check_methods(&self, linked: &[String]) -> Result<(), Problem> {
        for name in self.methods_without_programs() {
            let Some(table) = self.methods.get(name) else { continue };
            let key = format!("methods.{name}");
            require(
                linked.iter().any(|own| own == name),
                &format!("{key}.script"),
                "give either `script` or `command`",
            )?;
            let cause = "a method in Rust takes only `options` and `depends`";
            require(table.timeout.is_none() && table.interpreter.is_none(), &key, cause)?;
        }
        for name in self.methods.keys().chain(linked) {
            let is_word = name.starts_with(char::is_alphanumeric)
                && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
            require(
                is_word && Method::from(name.clone()).key().is_some(),
                &format!("methods.{name}"),
                "choose a name of letters, digits, - and _ that no built-in estimator has; \
                 figure.labels takes any text",
            )?;
        }
        let known: Vec<String> = Method::built_in()
            .map(String::from)
            .chain(self.methods.keys().chain(linked).cloned())
            .collect();
        let known: Vec<&str> = known.iter().map(String::as_str).collect();
        let listed = self.estimators.iter().enumerate();
        let listed = listed.map(|(k, method)| (format!("estimators[{k}]"), method.name()));
        let labelled =
            self.figure.labels.keys().map(|name| (format!("figure.labels.{name}"), &**name));
        listed.chain(labelled).try_for_each(|(key, name)| {
            let cause = format!("unknown value `{name}`. {}", suggestion(name, &known));
            require(known.contains(&name), &key, cause)
        })
    }

    /// The cells, with the last axis varying fastest. Data has so many `nodes`.
    pub fn checked_cells(&self, nodes: Option<usize>) -> Result<Vec<Cell>, Problem> {
        let program = self.model.as_ref().and_then(Model::program);
        let shares_nodes = self.data.is_some() || program.is_some();
        let cells = self.sweep.checked_cells(nodes, shares_nodes)?;
        for Parameter { name, .. } in &cells[0].parameters {
            let key = format!("sweep.parameters.{name}");
            require(self.data.is_none(), &key, "parameters are for a model; remove it")?;
            let is_column = self.timings && name == "seconds";
            require(
                !is_column,
                &key,
                "with `timings` that is a column of its own; choose another name",
            )?;
            let options = program.iter().flat_map(|program| &program.options);
            let is_free = !options.flatten().any(|option| option.0 == name);
            require(is_free, &key, "model.options has it too; remove one")?;
        }
        let corresponds = |cell: &Cell| match cell.align {
            _ if cell.samples == 1 => true,
            Some(Named(align)) => matches!(align, Alignment::Names | Alignment::None),
            None => shares_nodes,
        };
        require(
            !self.estimators.contains(&Method::Estimator(Estimator::Reweighted))
                || cells.iter().all(corresponds),
            "estimators",
            "`reweighted` needs nodes that correspond; set sweep.align = [\"names\"] and \
             model.shuffle = \"shared\"",
        )?;
        let rows = cells.len() as f64 * self.trials as f64 * self.estimators.len() as f64;
        require(
            rows <= MAX_ROWS,
            "trials",
            format!("that makes {rows:e} rows; the limit is {MAX_ROWS:e}"),
        )?;
        Ok(cells)
    }
}
