//! A plan with its programs running.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};
use barycentre_workers::{Dependencies, Program, Role, Workers};
use serde_json::{Map, Value};

use super::{MODEL, Plan};
use crate::config::{Cell, Parameter, Problem};
use crate::console::note;

/// Lines of what programs print that are passed on.
const SHOWN_LINES: usize = 200;

pub struct Harness<'a> {
    pub plan: &'a Plan,
    /// What each program used as it started, by the key of its table.
    pub loaded: BTreeMap<String, Dependencies>,
    /// Absent unless it may start programs, and has some.
    workers: Option<Workers>,
}

impl<'a> Harness<'a> {
    /// One that starts nothing, and so fails where a program is needed.
    pub fn without_programs(plan: &'a Plan) -> Self {
        Self { plan, loaded: BTreeMap::new(), workers: None }
    }

    /// Starts and checks the plan's programs, and says which they are.
    pub fn start(plan: &'a Plan) -> Result<Self, Problem> {
        let programs = plan.config.programs();
        if programs.is_empty() {
            return Ok(Self::without_programs(plan));
        }
        let workers = Workers::new(cfg!(unix), pass_on).map_err(|cause| Problem::new("", cause))?;
        let mut loaded = BTreeMap::new();
        for (key, program) in programs {
            note(format_args!("{key}: starting {}", program.words().join(" ")));
            let checked = match &*key {
                MODEL => workers.check(&program, Role::Draw, parameters(&plan.cells[0])),
                _ => workers.check(&program, Role::Estimate, Map::new()),
            };
            let dependencies = checked.map_err(|cause| Problem::new(&key, cause))?;
            loaded.insert(key, Arc::unwrap_or_clone(dependencies));
        }
        Ok(Self { plan, loaded, workers: Some(workers) })
    }

    /// Ends the programs until they are needed.
    pub fn rest(&self) {
        self.workers.iter().for_each(Workers::rest);
    }

    /// Has the next call of the program with this `key` in the config made by a new process.
    pub(super) fn restart(&self, key: &str) {
        if let (Some(workers), Some(program)) =
            (&self.workers, self.plan.config.programs().get(key))
        {
            workers.end(program);
        }
    }

    /// The files that the programs seem to make, though none has said so.
    pub fn guessed_outputs(&self) -> Vec<String> {
        self.workers.iter().flat_map(Workers::guessed_outputs).collect()
    }

    /// The files that the programs have written, such as logs and caches.
    pub fn written(&self) -> BTreeSet<String> {
        self.workers.iter().flat_map(Workers::written).collect()
    }

    pub(super) fn workers(&self) -> Result<&Workers> {
        self.workers
            .as_ref()
            .context("that would start a program, as only a run, `replay` or `verify` does")
    }
}

/// A cell's parameters, as a model's script gets them.
pub(super) fn parameters(cell: &Cell) -> Map<String, Value> {
    let passed = |&Parameter { value, is_integer, .. }: &Parameter| {
        if is_integer { Value::from(value as i64) } else { Value::from(value) }
    };
    cell.parameters.iter().map(|parameter| (parameter.name.clone(), passed(parameter))).collect()
}

fn pass_on(program: &Program, line: &str) {
    static PRINTED: AtomicUsize = AtomicUsize::new(0);
    match PRINTED.fetch_add(1, Ordering::Relaxed) {
        ..SHOWN_LINES => note(format_args!("[{}] {line}", program.words().join(" "))),
        SHOWN_LINES => {
            note("what programs print is not shown from here on; `replay` shows one trial's")
        }
        _ => {}
    }
}
