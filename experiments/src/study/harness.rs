//! A plan with its programs running.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};
use barycentre_workers::{Dependencies, Program, Role, Workers};
use serde_json::{Map, Value};

use super::Plan;
use crate::config::{Cell, Problem};
use crate::console::note;

/// The most lines that are passed on, of all that the user's programs print.
const SHOWN_LINES: usize = 200;

/// A plan, and the workers that run its scripts.
pub struct Harness<'a> {
    pub plan: &'a Plan,
    /// What each program used as it started, by the key of its table.
    pub loaded: BTreeMap<String, Dependencies>,
    /// Absent if the plan has no programs, or may not start them.
    workers: Option<Workers>,
}

impl<'a> Harness<'a> {
    /// A harness that starts nothing, and so fails where a program is needed.
    pub fn without_programs(plan: &'a Plan) -> Self {
        Self { plan, loaded: BTreeMap::new(), workers: None }
    }

    /// Starts and checks the plan's programs, and tells the user which they are.
    pub fn start(plan: &'a Plan) -> Result<Self, Problem> {
        let programs = plan.config.programs();
        if programs.is_empty() {
            return Ok(Self::without_programs(plan));
        }
        let workers = Workers::new(cfg!(unix), pass_on).map_err(|cause| Problem::new("", cause))?;
        let mut loaded = BTreeMap::new();
        for (key, program) in programs {
            note(format_args!("{key}: starting {}", program.words().join(" ")));
            let (role, settings) = calls_of(plan, &key);
            for options in settings {
                let checked = workers.check(&program, role, options);
                let dependencies = checked.map_err(|cause| Problem::new(&key, cause))?;
                loaded.insert(key.clone(), Arc::unwrap_or_clone(dependencies));
            }
        }
        Ok(Self { plan, loaded, workers: Some(workers) })
    }

    /// Ends the programs until they are needed.
    pub fn stop_programs(&self) {
        self.workers.iter().for_each(Workers::stop_programs);
    }

    /// Ends the processes of the program with this `key` in the config, so that a new one makes
    /// its next call.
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

    /// The workers, or an error if this harness may start no programs.
    pub(super) fn workers(&self) -> Result<&Workers> {
        self.workers
            .as_ref()
            .context("that would start a program, as only a run, `replay` or `verify` does")
    }
}

/// The role of the program whose table has this `key`, and the further options that it is tried with
/// before any trial: a model's parameters, or each setting of a method's swept options.
fn calls_of(plan: &Plan, key: &str) -> (Role, Vec<Map<String, Value>>) {
    if let Some(cell) = plan.cells.iter().find(|cell| cell.model_key() == key) {
        return (Role::Draw, vec![parameters(cell)]);
    }
    let variants =
        plan.variants.iter().filter(|variant| variant.method.key().as_deref() == Some(key));
    let settings: Vec<_> = variants.map(|variant| variant.options.passed()).collect();
    if settings.is_empty() { (Role::Score, vec![Map::new()]) } else { (Role::Estimate, settings) }
}

/// A cell's parameters, as a model's script gets them.
pub(super) fn parameters(cell: &Cell) -> Map<String, Value> {
    cell.parameters.iter().map(|parameter| (parameter.name.clone(), parameter.passed())).collect()
}

/// Shows a line that a program printed, until [`SHOWN_LINES`] have been shown.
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
