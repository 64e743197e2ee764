//! Running trials in parallel, within the memory that there is.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};
use barycentre_analysis::memory::Budget;

use super::attempt::without_panic;
use super::spot_checks::require_same_graphs;
use super::{Attempt, Harness, Job, Outcome, Row, RowKey, Sample, Trial};
use crate::config::MeasureTable;
use crate::console::{Progress, note, warn};

/// The share of the available memory that trials may take. The rest is a margin, chosen by judgement.
const MEMORY_FOR_TRIALS: f64 = 0.9;

/// What a run does about a row that fails.
#[derive(Clone, Copy, PartialEq)]
pub enum OnFailure {
    /// Shows each method's first failure at once, and goes on.
    Warn,
    /// Ends the run.
    Stop,
    /// Nothing, as the caller looks at the rows itself.
    Ignore,
}

/// Computes the rows of a backlog.
pub struct Runner<'a> {
    harness: &'a Harness<'a>,
    on_failure: OnFailure,
    /// The methods and the measures whose first failure has been shown.
    announced: Mutex<BTreeSet<String>>,
}

impl<'a> Runner<'a> {
    pub fn new(harness: &'a Harness, on_failure: OnFailure) -> Self {
        Self { harness, on_failure, announced: Mutex::default() }
    }

    /// Works through the `jobs` within the memory `budget`, and hands each trial's rows to `record` as
    /// soon as they are done.
    pub fn run(
        &self,
        mut jobs: Vec<Job>,
        budget: Budget,
        record: impl FnMut(Vec<(RowKey, Outcome)>) -> Result<()> + Send,
    ) -> Result<()> {
        let plan = self.harness.plan;
        // Costliest first, so that no thread is left with a long trial at the end. But the cheapest
        // goes before them all, so that a mistake which fails every call shows at once.
        jobs.sort_by_key(|job| Reverse(plan.cost(job.trial.cell)));
        let lead = jobs.len().min(1);
        jobs.rotate_right(lead);
        // Large trials run few at a time, and the other threads then help inside them.
        let memory = MEMORY_FOR_TRIALS * budget.available();
        let threads = rayon::current_num_threads();
        let widths: Vec<usize> = (0..plan.cells.len())
            .map(|cell| ((memory / plan.bytes(cell)) as usize).clamp(1, threads))
            .collect();
        let progress =
            Progress::new(jobs.len(), jobs.iter().map(|job| plan.cost(job.trial.cell)).sum())?;
        let record = Mutex::new(record);
        for batch in jobs.chunk_by(|a, b| widths[a.trial.cell] == widths[b.trial.cell]) {
            run_batch(batch, widths[batch[0].trial.cell], |job| {
                let mut rows = Vec::new();
                let ended = self.compute(job, &mut rows);
                progress.advance(plan.cost(job.trial.cell));
                if !rows.is_empty() {
                    record.lock().unwrap_or_else(PoisonError::into_inner)(rows)?;
                }
                ended
            })?;
        }
        Ok(())
    }

    /// Adds the job's rows to `rows`, up to the one at which the run must stop.
    fn compute(&self, job: &Job, rows: &mut Vec<(RowKey, Outcome)>) -> Result<()> {
        let plan = self.harness.plan;
        let cell = &plan.cells[job.trial.cell];
        let sample = without_panic(|| Sample::draw(self.harness, job.trial));
        let trial = sample.as_ref().map(|sample| Trial::new(self.harness, job.trial, sample));
        if let (Ok(trial), Some(stored)) = (&trial, &job.graphs) {
            require_same_graphs(self.harness, job.trial, stored, &trial.digest)?;
        }
        for variant in job.variants(plan) {
            let Attempt { outcome, traceback, .. } = match &trial {
                Ok(trial) => Attempt::new(trial, variant),
                Err(error) => {
                    let origin = plan.origin(job.trial.cell, &variant.method);
                    Attempt::failed(Outcome { origin, ..Outcome::default() }, error)
                }
            };
            let key = plan.key(job.trial, variant);
            let verdict = self.react_to(Row { cell, key: &key, outcome: &outcome }, traceback);
            rows.push((key, outcome));
            verdict?;
        }
        Ok(())
    }

    /// Does what `on_failure` says, if the row has failed, or one of the user's measures has in it.
    pub fn react_to(&self, row: Row, traceback: Option<String>) -> Result<()> {
        let Some(cause) = row.outcome.any_failure() else { return Ok(()) };
        let measure = row.outcome.origin.own_measures.iter().find(|measured| measured.has_failed);
        let (culprit, verb) = match measure {
            Some(measured) => (MeasureTable::key(&measured.name), "lacks a score"),
            None => (row.key.estimator.to_string(), "failed"),
        };
        let is_first =
            self.announced.lock().unwrap_or_else(PoisonError::into_inner).insert(culprit);
        match self.on_failure {
            OnFailure::Stop => {
                traceback.iter().filter(|_| is_first).for_each(note);
                bail!("{row} {verb}, and --strict stops there: {cause}");
            }
            OnFailure::Warn if is_first => {
                warn(format_args!(
                    "{row} {verb}: {cause}. The run goes on; --strict would stop it"
                ));
            }
            OnFailure::Warn | OnFailure::Ignore => {}
        }
        Ok(())
    }
}

/// Works through `jobs`, never more than `width` at once, and stops at the first error.
fn run_batch(jobs: &[Job], width: usize, work: impl Fn(&Job) -> Result<()> + Sync) -> Result<()> {
    let next = AtomicUsize::new(0);
    let outcomes = rayon::broadcast(|thread| {
        while thread.index() < width
            && let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
        {
            work(job).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))?;
        }
        Ok(())
    });
    outcomes.into_iter().collect()
}
