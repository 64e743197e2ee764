//! Which stored rows still stand, and what a run has left to do.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use barycentre_workers::{Dependencies, FileDigests};

use super::{Measured, Outcome, Plan, Results, Row, RowKey, Shard, TrialId, measures};
use crate::config::metric::{MSE, SPECTRAL_ERROR};
use crate::config::{Cell, MODEL, MeasureTable, Method, Variant};

/// Why a stored row is computed again, as a clause.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// The model whose table has this `key` has changed, which holds for all its rows.
    Model { key: String, change: String },
    /// Something has changed for one method's rows.
    Method(String),
    /// One of the user's measures has yet to score them as it now would. No estimate is stored, so
    /// their methods must run again for that.
    Measure(String),
}

impl Reason {
    /// The clause itself.
    pub fn clause(&self) -> &str {
        let (Self::Model { change, .. } | Self::Method(change) | Self::Measure(change)) = self;
        change
    }
}

/// The rows of one trial that are to be computed.
pub struct Job {
    pub trial: TrialId,
    /// Their places among the plan's variants, or `None` for all of them.
    places: Option<Box<[usize]>>,
    /// The digest of the graphs of the trial's rows that stand, if it has any.
    pub graphs: Option<Box<str>>,
}

impl Job {
    /// The job of all the rows of a trial.
    pub fn whole(trial: TrialId) -> Self {
        Self { trial, places: None, graphs: None }
    }

    /// The variants whose rows it computes.
    pub fn variants<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = &'a Variant> {
        (plan.variants.iter().enumerate())
            .filter(|(place, _)| self.places.as_ref().is_none_or(|places| places.contains(place)))
            .map(|(_, variant)| variant)
    }
}

/// What a run has left to do, given the rows that are stored.
#[derive(Default)]
pub struct Backlog {
    pub jobs: Vec<Job>,
    /// The number of trials with nothing left to do.
    pub finished: usize,
    /// The methods whose stored rows are computed again, by the reason.
    pub outdated: BTreeMap<Reason, BTreeSet<Method>>,
    /// The stored rows that stand, and are computed again only for a measure of the user's. Each has
    /// the names of the measures whose scores in it stand too.
    pub to_score: HashMap<RowKey, Vec<String>>,
}

impl Backlog {
    /// The stored rows of the shard that no job computes again.
    pub fn kept_rows<'a>(
        &self,
        plan: &'a Plan,
        shard: Option<Shard>,
        results: &'a Results,
    ) -> Vec<Row<'a>> {
        let due: HashSet<RowKey> = (self.jobs.iter())
            .flat_map(|job| job.variants(plan).map(|variant| plan.key(job.trial, variant)))
            .filter(|key| results.contains_key(key))
            .collect();
        let mut rows = Vec::new();
        for trial in plan.trials(shard) {
            let stored = plan
                .keys(trial)
                .filter(|key| !due.contains(key))
                .filter_map(|key| results.get_key_value(&key));
            rows.extend(stored.map(|(key, outcome)| Row {
                cell: &plan.cells[trial.cell],
                key,
                outcome,
            }));
        }
        rows
    }

    /// Notes that stored rows of these `methods` are computed again for `reason`.
    fn note_outdated(&mut self, reason: Reason, methods: impl IntoIterator<Item = Method>) {
        self.outdated.entry(reason).or_default().extend(methods);
    }
}

/// Checks whether stored rows still stand, against the programs and the files as they are now.
///
/// It answers three questions, each of which takes in the one before:
///
/// | question | it fails if |
/// | --- | --- |
/// | [`is_current`](Self::is_current): which of a row's versions to read | a program or a file of the user's was edited |
/// | [`why_stale`](Self::why_stale): whether its numbers may be shown | also, our own code has changed, or a measure is new |
/// | `why_again`: whether a run computes it | also, a program failed in it, or it lacks a time |
pub struct RowChecker<'a> {
    plan: &'a Plan,
    /// What each program used as it started, by the key of its table.
    loaded: &'a BTreeMap<String, Dependencies>,
    digests: FileDigests,
    /// The checks so far. Many rows share one set of dependencies, so each set is judged once,
    /// and is known here by its program's key and its address.
    file_checks: RefCell<HashMap<(String, *const Dependencies), FileCheck>>,
}

/// Whether a set of files has changed, and how.
struct FileCheck {
    change: Option<String>,
    /// Held, so that its address is not used again.
    _dependencies: Arc<Dependencies>,
}

impl<'a> RowChecker<'a> {
    /// A checker for `plan`, whose programs have `loaded` these files as they started.
    pub fn new(plan: &'a Plan, loaded: &'a BTreeMap<String, Dependencies>) -> Self {
        Self { plan, loaded, digests: FileDigests::default(), file_checks: RefCell::default() }
    }

    /// Whether a version of a row is of the user's programs and files as they are now. It need not
    /// have been scored by every measure.
    pub fn is_current(&self, key: &RowKey, outcome: &Outcome) -> bool {
        self.edit_since(key, outcome).is_none()
            && outcome.origin.own_measures.iter().all(|own| self.edit_of_measure(own).is_none())
    }

    /// How the model or the method has changed since a row was computed, if either has.
    fn edit_since(&self, key: &RowKey, Outcome { origin, .. }: &Outcome) -> Option<Reason> {
        let cell = self.plan.trial_of(key)?.cell;
        let now = self.plan.origin(cell, &key.estimator);
        let model = self.plan.cells[cell].model_key();
        let change = match origin.model == now.model {
            true => self.change_of_files(&model, &origin.model_dependencies),
            // All else of `[model]` is part of the study's identity.
            false if model == MODEL => {
                return Some(Reason::Method("the type of a parameter has changed".into()));
            }
            false => Some("its table, its script or the type of a parameter has changed".into()),
        };
        if let Some(change) = change {
            return Some(Reason::Model { key: model, change });
        }
        if origin.script != now.script {
            return Some(Reason::Method("the script or its options have changed".into()));
        }
        self.change_of_files(&key.estimator.key()?, &origin.method_dependencies).map(Reason::Method)
    }

    /// How one of the plan's measures has changed since it scored a row, if it has.
    fn edit_of_measure(&self, measured: &Measured) -> Option<String> {
        let key = MeasureTable::key(&measured.name);
        if *self.plan.inputs.scripts.get(&key)? != measured.script {
            return Some(format!("the script of {key} or its options have changed"));
        }
        // One that crashed has reported nothing.
        let change = self.change_of_files(&key, &measured.dependencies);
        change.filter(|_| !measured.has_failed).map(|change| format!("for {key}, {change}"))
    }

    /// The names of the user's measures whose scores in a row are those that they would give now.
    fn standing_measures(&self, outcome: &Outcome) -> Vec<String> {
        (outcome.origin.own_measures.iter())
            .filter(|own| !own.has_failed && self.edit_of_measure(own).is_none())
            .map(|own| own.name.clone())
            .collect()
    }

    /// Why a row that has a result lacks the scores of one of the user's measures as it is now.
    fn why_unscored(&self, outcome: &Outcome) -> Option<Reason> {
        let mut names = self.plan.config.metrics.keys().filter(|_| outcome.failure.is_none());
        let clause = names.find_map(|name| match outcome.measured_by(name) {
            Some(measured) => self.edit_of_measure(measured),
            None => Some(format!("{} is new", MeasureTable::key(name))),
        });
        clause.map(Reason::Measure)
    }

    /// Names a file that the program with this `key` had used `then` and that differs now, or one
    /// that it newly loads.
    fn change_of_files(&self, key: &str, then: &Arc<Dependencies>) -> Option<String> {
        let loaded = self.loaded.get(key)?;
        if then.files.is_empty() {
            return newly_loaded(loaded, then);
        }
        let mut file_checks = self.file_checks.borrow_mut();
        let check = file_checks.entry((key.into(), Arc::as_ptr(then))).or_insert_with(|| {
            let edited = then
                .files
                .iter()
                .find(|(name, digest)| self.digests.of_dependency(name) != **digest);
            let change = edited
                .map(|(name, _)| format!("{name} has changed"))
                .or_else(|| newly_loaded(loaded, then));
            FileCheck { change, _dependencies: then.clone() }
        });
        check.change.clone()
    }

    /// Why a row's numbers no longer stand, if they do not.
    pub fn why_stale(&self, row: Row) -> Option<Reason> {
        self.why_estimate_is_stale(row).or_else(|| self.why_unscored(row.outcome))
    }

    /// The same, without regard to the user's measures.
    fn why_estimate_is_stale(&self, Row { cell, key, outcome }: Row) -> Option<Reason> {
        if let Some(edit) = self.edit_since(key, outcome) {
            return Some(edit);
        }
        let now = self.plan.origin(self.plan.trial_of(key)?.cell, &key.estimator);
        let is_shown = |metric: &&str| {
            self.plan.shows(metric) || (*metric == SPECTRAL_ERROR && !outcome.scores.contains(MSE))
        };
        Some(Reason::Method(if outcome.origin.algorithm != now.algorithm {
            "the algorithm has changed".into()
        } else {
            format!("the measure of {} has changed", stale_scores(cell, outcome).find(is_shown)?)
        }))
    }

    /// Why a stored row is to be computed again, if it is: it is stale, a program failed in it, or
    /// it lacks the time that the study asks for.
    fn why_again(&self, row: Row) -> Option<Reason> {
        let Outcome { origin, timing, .. } = row.outcome;
        let because = |clause: &str| Some(Reason::Method(clause.into()));
        if row.has_failed() && origin.script.as_ref() == self.plan.script_of(&row.key.estimator) {
            // A program can fail by accident, as by a timeout. Our own code would fail again.
            let has_program = origin.script.is_some() || self.plan.is_drawn_by_program(row.cell);
            return if has_program { because("some rows had failed") } else { self.why_stale(row) };
        }
        let why_untimed = || match timing {
            _ if !self.plan.config.timings => None,
            None => because("no times were stored"),
            Some(timing) if timing.threads == Some(rayon::current_num_threads()) => None,
            Some(_) => because("the stored times are not of this number of threads"),
        };
        let failed_measure = || {
            let failed = origin.own_measures.iter().find(|measured| measured.has_failed)?;
            Some(Reason::Measure(format!("{} had failed", MeasureTable::key(&failed.name))))
        };
        (self.why_estimate_is_stale(row))
            .or_else(why_untimed)
            .or_else(|| self.why_unscored(row.outcome))
            .or_else(failed_measure)
    }

    /// The work that the shard has left, or the whole study if there is no shard.
    pub fn backlog(&self, shard: Option<Shard>, results: &Results) -> Backlog {
        let mut backlog = Backlog::default();
        for trial in self.plan.trials(shard) {
            match self.job_for(trial, results, &mut backlog) {
                Some(job) => backlog.jobs.push(job),
                None => backlog.finished += 1,
            }
        }
        backlog
    }

    /// The rows of one trial that are missing or no longer stand. Why a stored row does not stand
    /// is noted in `backlog`.
    fn job_for(&self, trial: TrialId, results: &Results, backlog: &mut Backlog) -> Option<Job> {
        let plan = self.plan;
        let cell = &plan.cells[trial.cell];
        let mut places = Vec::new();
        let mut digests = BTreeSet::new();
        let mut to_score = Vec::new();
        for (place, key) in plan.keys(trial).enumerate() {
            let Some(outcome) = results.get(&key) else {
                places.push(place);
                continue;
            };
            let reason = self.why_again(Row { cell, key: &key, outcome });
            if matches!(reason, None | Some(Reason::Measure(_))) {
                digests.extend(outcome.graphs.as_deref());
            }
            let Some(reason) = reason else { continue };
            if matches!(reason, Reason::Measure(_)) {
                to_score.push((key.clone(), self.standing_measures(outcome)));
            }
            backlog.note_outdated(reason, [key.estimator]);
            places.push(place);
        }
        if digests.len() > 1 {
            let reason = Reason::Method("a trial has rows of different graphs".into());
            backlog.note_outdated(reason, plan.config.estimators.iter().cloned());
            return Some(Job::whole(trial));
        }
        backlog.to_score.extend(to_score);
        (!places.is_empty()).then(|| Job {
            trial,
            places: (places.len() < plan.variants.len()).then(|| places.into()),
            graphs: digests.pop_first().map(Into::into),
        })
    }
}

/// The row to keep, once a `stored` one has been computed `again` only for the user's measures.
///
/// It keeps its time. Its scores are the new ones, so that all are of one estimate and of the programs
/// as they are now. But where a measure or the method has failed this time, as by a timeout, the
/// measures that are `standing` keep their scores. The others have none, and the next run tries again.
pub fn scored_again(stored: &Outcome, standing: &[String], again: &Outcome) -> Outcome {
    if let Some(cause) = &again.failure {
        let mut kept = stored.clone();
        kept.retain_measures(|measured| standing.contains(&measured.name));
        let warning = format!("the method failed when it was run again for the measures: {cause}");
        if !kept.each_warning().any(|earlier| earlier == warning) {
            kept.warn(&warning);
        }
        return kept;
    }
    let mut kept = Outcome { timing: stored.timing.or(again.timing), ..again.clone() };
    if stored.difference_in_estimate(again).is_none() {
        kept.retain_measures(|_| false);
        for Measured { name, has_failed, .. } in &again.origin.own_measures {
            let keeps_scores = *has_failed && standing.contains(name);
            kept.copy_measure(if keeps_scores { stored } else { again }, name);
        }
    }
    kept
}

/// Names a file that a program has `loaded` now, and had not used `then`.
fn newly_loaded(loaded: &Dependencies, then: &Dependencies) -> Option<String> {
    let name = loaded.files.keys().find(|name| !then.files.contains_key(*name))?;
    Some(format!("{name} is in use, and was not on record"))
}

/// The names of those scores of a row whose measure has changed since.
fn stale_scores<'a>(cell: &'a Cell, outcome: &'a Outcome) -> impl Iterator<Item = &'a str> {
    let stored = outcome.origin.measures.iter();
    let stale =
        stored.filter(|(metric, then)| measures::fingerprint(metric, cell).as_ref() != Some(then));
    stale.map(|(metric, _)| metric.as_str())
}

/// Empties the scores whose measure has changed, so that no column mixes two measures and no rival
/// is run again for a score that the study does not show. Returns the methods, by metric.
///
/// All that came from a measure of the user's goes too, if the config no longer has it.
pub fn retire_stale_scores(
    plan: &Plan,
    results: &mut Results,
) -> BTreeMap<String, BTreeSet<Method>> {
    let mut retired = BTreeMap::<String, BTreeSet<Method>>::new();
    for (key, outcome) in
        results.iter_mut().filter(|(key, _)| plan.config.estimators.contains(&key.estimator))
    {
        let cell = plan.trial_of(key).map(|trial| &plan.cells[trial.cell]);
        let Some(cell) = cell.filter(|cell| key.trial < plan.config.trials_in(cell)) else {
            continue;
        };
        outcome.retain_measures(|measured| plan.config.metrics.contains_key(&measured.name));
        for metric in stale_scores(cell, outcome).map(String::from).collect::<Vec<_>>() {
            outcome.scores.remove(&metric);
            retired.entry(metric).or_default().insert(key.estimator.clone());
        }
    }
    retired
}
