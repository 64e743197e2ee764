//! The checks of a sweep's config that concern more than one of its tables.

use anyhow::Result;
use barycentre_core::Estimator;

use super::columns::{
    built_in_columns, clash, clash_in_summary, is_like_a_statistic, is_statistic_of,
};
use super::metric::RIGHT_BLOCKS;
use super::names::suggestion;
use super::power::PowerStudy;
use super::problem::{check_list, require};
use super::{
    Cell, ConfigSource, ESTIMATOR_AXIS, MODEL, MeasureTable, Method, Metric, Parameter, Problem,
    Sweep,
};

/// The most rows that a sweep may have on any machine, since all rows are held in memory. The value
/// is a generous round number; `Plan::require_rows` checks the memory that there really is.
const MAX_ROWS: f64 = 2e7;

/// The column of `timings.parquet`.
const SECONDS: &str = "seconds";

impl Sweep {
    /// Reads a sweep or a power study, and finds the first mistake that shows without reading a file
    /// or building the cells. `linked` has the names of the methods in Rust that this program holds.
    pub fn read(source: &ConfigSource, linked: &[String]) -> Result<Self> {
        if source.has("power") {
            return Ok(source.checked(PowerStudy::check)?.into());
        }
        source.checked(|config: &Self| {
            config.check(linked)?;
            // `--set estimators=...` may well pick some of the methods, and a manifest records that.
            if source.is_as_written("estimators") { config.check_sweeps_are_run() } else { Ok(()) }
        })
    }

    /// The checks of [`read`](Self::read) for a sweep.
    fn check(&self, linked: &[String]) -> Result<(), Problem> {
        require(self.trials > 0, "trials", "give at least 1")?;
        check_list("estimators", &self.estimators)?;
        self.check_tables_without_programs(linked)?;
        self.methods.keys().try_for_each(|name| check_own_method_name(name))?;
        linked.iter().try_for_each(|name| check_own_method_name(name))?;
        let methods = self.method_names(linked);
        for (index, method) in self.estimators.iter().enumerate() {
            check_is_known(&format!("estimators[{index}]"), method.name(), &methods)?;
        }
        for (name, table) in &self.methods {
            table.check_sweep(&format!("methods.{name}"))?;
        }
        self.check_population()?;
        self.check_own_columns()?;
        for (key, program) in self.programs() {
            if let Some((field, cause)) = program.mistake() {
                return Err(Problem::new(format!("{key}.{field}"), cause));
            }
        }
        let may_have_true_blocks =
            self.data.is_none() && self.models_by_key().all(|(_, model)| model.may_have_truth());
        for method in &self.estimators {
            let is_told =
                matches!(method, Method::Baseline(baseline) if baseline.is_told_the_blocks());
            let cause =
                format!("`{method}` needs true blocks, and these graphs have none; remove it");
            require(may_have_true_blocks || !is_told, "estimators", cause)?;
        }
        let has_fixed_models = self.data.is_none()
            && self.models_by_key().all(|(_, model)| model.is_one_block_model());
        require(
            has_fixed_models || !self.figure.mark_threshold,
            "figure.mark_threshold",
            "the threshold is that of one block model, with no `scale`, script or data; remove it",
        )
    }

    /// Refuses swept options of a method that `estimators` does not list.
    fn check_sweeps_are_run(&self) -> Result<(), Problem> {
        for (name, table) in &self.methods {
            let is_listed = self.estimators.iter().any(|method| method.name() == name);
            let cause = format!("it does nothing, as `estimators` lacks `{name}`; add it there");
            let has_sweep = table.swept_names().next().is_some();
            require(is_listed || !has_sweep, &format!("methods.{name}.sweep"), cause)?;
        }
        Ok(())
    }

    /// Checks that there is just one of `model`, `models` and `data`, that it is valid, and that
    /// `reading` is valid and goes with `data`.
    fn check_population(&self) -> Result<(), Problem> {
        let has_models = !self.models.is_empty();
        require(
            !has_models || self.model.is_none(),
            "models",
            "they stand in place of `model`; name that one too",
        )?;
        match (&self.data, has_models || self.model.is_some()) {
            (None, true) => self.check_models()?,
            (Some(data), false) => check_list("data.inputs", &data.inputs)?,
            (None, false) => {
                return Err(Problem::new("", "the key `model` is missing; add it, or `data`"));
            }
            (Some(_), true) => {
                return Err(Problem::new("data", "it stands in place of `model`; remove one"));
            }
        }
        if let Some(chosen) = self.sweep.chosen_models() {
            require(has_models, "sweep.model", "it chooses among `[models]`, and there are none")?;
            require(
                !chosen.is_empty(),
                "sweep.model",
                "the list is empty; give at least one value",
            )?;
            let known = Vec::from_iter(self.models.keys().cloned());
            chosen.iter().try_for_each(|name| check_is_known("sweep.model", name, &known))?;
        }
        if let Some(reading) = &self.reading {
            require(self.data.is_some(), "reading", "it goes with `data`; remove it")?;
            reading.resolve().map_err(|error| Problem::new("reading", error))?;
        }
        Ok(())
    }

    /// Checks each model's name and table.
    fn check_models(&self) -> Result<(), Problem> {
        for name in self.models.keys() {
            let cause = "choose a name of letters, digits, - and _; figure.labels takes any text";
            require(is_word(name), &format!("models.{name}"), cause)?;
        }
        (self.models_by_key())
            .try_for_each(|(key, model)| model.check().map_err(|problem| problem.for_model(&key)))
    }

    /// Checks that each listed method whose table has no script or command is one of the `linked`
    /// ones, and that its table has no key which only a script can use.
    fn check_tables_without_programs(&self, linked: &[String]) -> Result<(), Problem> {
        for name in self.methods_without_programs().map(Method::name) {
            let Some(table) = self.methods.get(name).map(|table| table.program()) else { continue };
            let key = format!("methods.{name}");
            let is_linked = linked.iter().any(|linked_name| linked_name == name);
            require(is_linked, &format!("{key}.script"), "give either `script` or `command`")?;
            let cause = "a method in Rust takes only `options`, `sweep` and `depends`";
            require(table.timeout.is_none() && table.interpreter.is_none(), &key, cause)?;
        }
        Ok(())
    }

    /// The names of the methods that are built in, have a table under `[methods]`, or are `linked`.
    fn method_names(&self, linked: &[String]) -> Vec<String> {
        let own = self.methods.keys().chain(linked).cloned();
        Method::built_in().map(String::from).chain(own).collect()
    }

    /// The names that no swept option may have: those of the built-in columns and the parameters.
    fn columns_of_the_grid(&self) -> Vec<String> {
        let mut columns = built_in_columns();
        columns.extend([MODEL, SECONDS, RIGHT_BLOCKS].map(String::from));
        columns.extend(self.sweep.parameter_names().cloned());
        columns
    }

    /// Why a measure cannot give a `column` of this name beside its `others`, if it cannot.
    pub fn clash_of_score(&self, column: &str, others: &[&str]) -> Option<String> {
        let mut taken = self.columns_of_the_grid();
        taken.extend(self.swept_options().into_iter().map(String::from));
        clash(column, &taken).or_else(|| clash_in_summary(column, others))
    }

    /// Checks that each swept option and each measure can have a column of its own.
    fn check_own_columns(&self) -> Result<(), Problem> {
        let mut taken = self.columns_of_the_grid();
        let mut options = Vec::new();
        for (method, table) in &self.methods {
            for name in table.swept_names() {
                // Methods may share an option, and then share its column.
                if !options.contains(&name) {
                    let key = format!("methods.{method}.sweep.{name}");
                    let cause = "the summary has such names for its statistics; choose another";
                    require(!is_like_a_statistic(name), &key, cause)?;
                    clash(name, &taken).map_or(Ok(()), |cause| Err(Problem::new(key, cause)))?;
                    options.push(name);
                    taken.push(name.clone());
                }
            }
        }
        for name in self.metrics.keys() {
            let key = MeasureTable::key(name);
            let mut keys = self.sweep.parameter_names().chain(options.iter().copied());
            let in_summary = keys.find(|column| is_statistic_of(column, name)).map(|column| {
                format!("its summary would have a second column `{column}`; choose another name")
            });
            let measures = Vec::from_iter(self.metrics.keys().map(String::as_str));
            let in_summary = in_summary.or(clash_in_summary(name, &measures));
            if let Some(cause) = clash(name, &taken).or(in_summary) {
                return Err(Problem::new(key, cause));
            }
            taken.push(name.clone());
        }
        Ok(())
    }

    /// Builds the cells of the grid, with the last axis varying fastest, and checks the rest of the
    /// config against them. `data_nodes` is the number of nodes of the real graphs, if there are any,
    /// and `linked` has the names of the methods in Rust.
    pub fn checked_cells(
        &self,
        data_nodes: Option<usize>,
        linked: &[String],
    ) -> Result<Vec<Cell>, Problem> {
        if let Some(power) = &self.power {
            return Ok(power.cells());
        }
        let has_two_columns =
            !self.models.is_empty() && self.sweep.parameter_names().any(|name| name == MODEL);
        let cause = "with `[models]` that is a column of its own; choose another name";
        require(!has_two_columns, "sweep.parameters.model", cause)?;
        let mut cells = self.sweep.checked_cells(&self.model_names(), data_nodes)?;
        for cell in &mut cells {
            cell.shares_nodes = self.data.is_some() || self.model_program(cell).is_some();
            cell.has_nodes_left_out =
                self.reading.as_ref().is_some_and(|reading| reading.largest_component);
        }
        cells[0].parameters.iter().try_for_each(|parameter| self.check_is_usable(parameter))?;
        require(
            !self.estimators.contains(&Method::Estimator(Estimator::Reweighted))
                || cells.iter().all(treats_nodes_as_corresponding),
            "estimators",
            "`reweighted` needs nodes that correspond; set sweep.align = [\"names\"] and \
             model.shuffle = \"shared\"",
        )?;
        let rows = cells.len() as f64 * self.trials as f64 * self.variants().len() as f64;
        let cause = format!("that makes {rows:e} rows; the limit is {MAX_ROWS:e}");
        require(rows <= MAX_ROWS, "trials", cause)?;

        let axes = cells[0].axes();
        let keys: Vec<&str> =
            axes.iter().map(|(key, _)| *key).chain(self.swept_options()).collect();
        self.figure.check(&keys)?;
        let has_panels_of_an_option =
            self.figure.panels.as_deref().is_some_and(|key| self.swept_options().contains(&key));
        require(
            !has_panels_of_an_option || self.figure.x.as_deref() != Some(ESTIMATOR_AXIS),
            "figure.panels",
            "it does nothing, as x has every setting of that option; remove it, or choose another x",
        )?;
        self.check_named_metrics()?;
        self.check_labels(&keys, linked)?;
        Ok(cells)
    }

    /// Refuses a `parameter` if the sweep has no model that can take it, or if the column of timings
    /// or an option of a model's script has its name too.
    fn check_is_usable(&self, Parameter { name, value, .. }: &Parameter) -> Result<(), Problem> {
        let key = format!("sweep.parameters.{name}");
        require(self.data.is_none(), &key, "parameters are for a model; remove it")?;
        let cause = "with `timings` that is a column of its own; choose another name";
        require(!(self.timings && name == SECONDS), &key, cause)?;
        for (table, model) in self.models_by_key() {
            let options = model.program().and_then(|program| program.options);
            let is_option = options.is_some_and(|options| options.contains_key(name));
            require(!is_option, &key, format!("{table}.options has it too; remove one"))?;
        }
        let suits_text = self.models_by_key().any(|(_, model)| model.program().is_some())
            && !self.models_by_key().any(|(_, model)| model.uses(name));
        let cause = "only a model's script can take text, and a formula needs numbers";
        require(value.number().is_some() || suits_text, &key, cause)
    }

    /// The names of the built-in metrics and of the user's measures.
    fn metric_names(&self) -> Vec<String> {
        let built_in = Metric::built_in().into_iter().map(|metric| metric.name);
        built_in.chain(self.metrics.keys().cloned()).collect()
    }

    /// Checks that `[figure]` and `[table]` name metrics that there can be, and that the figure's
    /// are distinct.
    fn check_named_metrics(&self) -> Result<(), Problem> {
        for (key, name) in self.named_metrics() {
            let Some(metric) = self.metric_called(name) else {
                return check_is_known(key, name, &self.metric_names());
            };
            let cause = "this model has no P; use spectral_error";
            require(self.may_have_truth() || !metric.needs_truth, key, cause)?;
            require(
                super::is_plain_name(&metric.name),
                key,
                format!("no column can be called `{name}`"),
            )?;
        }
        let Some(drawn) = &self.figure.metrics else { return Ok(()) };
        let drawn = drawn.iter().filter_map(|name| Some(self.metric_called(name)?.name));
        check_list("figure.metrics", &Vec::from_iter(drawn))
    }

    /// Checks that each of `figure.labels` is for a method, a model, a metric or one of the swept `keys`.
    fn check_labels(&self, keys: &[&str], linked: &[String]) -> Result<(), Problem> {
        let mut known = self.method_names(linked);
        known.extend(self.models.keys().cloned().chain(self.metric_names()));
        known.extend(keys.iter().map(ToString::to_string));
        for name in self.figure.labels.keys() {
            if self.metric_called(name).is_none_or(|metric| metric.name != *name) {
                check_is_known(&format!("figure.labels.{name}"), name, &known)?;
            }
        }
        Ok(())
    }
}

/// Whether `name` is made of letters, digits, - and _, and starts with neither of the last two.
fn is_word(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
}

/// Checks that the `name` of a user's own method is a plain word, and is not that of a built-in one.
fn check_own_method_name(name: &str) -> Result<(), Problem> {
    require(
        is_word(name) && Method::from(name.to_owned()).is_own(),
        &format!("methods.{name}"),
        "choose a name of letters, digits, - and _ that no built-in estimator has; \
         figure.labels takes any text",
    )
}

/// Refuses the `name` at `key`, and suggests another, unless it is one of the `known` names.
fn check_is_known(key: &str, name: &str, known: &[String]) -> Result<(), Problem> {
    let known: Vec<&str> = known.iter().map(String::as_str).collect();
    let cause = format!("unknown value `{name}`. {}", suggestion(name, &known));
    require(known.contains(&name), key, cause)
}

/// Whether the estimators take node i to be the same in every graph of this `cell`. That is
/// trivially so if a sample is one graph.
fn treats_nodes_as_corresponding(cell: &Cell) -> bool {
    cell.samples == 1
        || cell.align.map_or(cell.shares_nodes, |align| align.value().nodes_correspond())
}
