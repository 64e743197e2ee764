//! Running trials in parallel, within the memory that there is.

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Backlog, Harness, Outcome, Plan, RowKey, Trial, Unit};
use crate::console::note;
use barycentre_analysis::words::counted;

/// A trial, and those of its rows that are still to do.
type Job = (Unit, Vec<RowKey>);

/// Works through the backlog within `memory` bytes, and hands each trial's rows to `record` as soon
/// as they are done.
pub fn run_missing(
    harness: &Harness,
    Backlog { mut jobs, finished: stored, outdated }: Backlog,
    memory: f64,
    record: impl FnMut(Vec<(RowKey, Outcome)>) -> Result<()> + Send,
) -> Result<()> {
    let plan = harness.plan;
    for (reason, methods) in outdated {
        let names = methods.into_iter().map(String::from).collect::<Vec<_>>().join(", ");
        note(format_args!("{reason} for {names}; only those rows are computed again"));
    }
    if let Some((unit, _)) = jobs.iter().find(|job| job.1.len() < plan.config.estimators.len()) {
        harness.require_repeatable(&plan.cells[unit.cell], unit.trial)?;
    }
    let resumed =
        if stored > 0 { format!(", {stored} already in the checkpoint") } else { String::new() };
    note(format_args!("{} to compute{resumed}", counted(jobs.len(), "trial")));

    // Costliest first, so that no thread is left with a long trial at the end. Large trials run
    // few at a time, and the other threads then help inside them.
    jobs.sort_by_key(|job| Reverse(plan.cost(job.0.cell)));
    let width_of =
        |cell| ((memory / plan.bytes(cell)) as usize).clamp(1, rayon::current_num_threads());
    let widths: Vec<usize> = (0..plan.cells.len()).map(width_of).collect();
    let progress = Progress::new(plan, &jobs)?;
    let shared = Mutex::new(record);
    for batch in jobs.chunk_by(|a, b| widths[a.0.cell] == widths[b.0.cell]) {
        run_batch(batch, widths[batch[0].0.cell], |(unit, keys)| {
            let methods: Vec<_> = keys.iter().map(|key| key.estimator.clone()).collect();
            let outcomes = Trial::run(harness, &plan.cells[unit.cell], unit.trial, &methods);
            progress.advance(plan.cost(unit.cell));
            let mut record = shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            record(keys.iter().cloned().zip(outcomes).collect())
        })?;
    }
    Ok(())
}

/// Works through `jobs`, never more than `width` at once, and stops at the first error.
fn run_batch(jobs: &[Job], width: usize, work: impl Fn(&Job) -> Result<()> + Sync) -> Result<()> {
    let next = AtomicUsize::new(0);
    let worker = |thread: rayon::BroadcastContext| {
        while thread.index() < width
            && let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
        {
            work(job).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))?;
        }
        Ok(())
    };
    rayon::broadcast(worker).into_iter().collect()
}

/// A bar that counts trials, and estimates the time left from their cost.
struct Progress {
    bar: ProgressBar,
    done: AtomicUsize,
    total: usize,
}

impl Progress {
    fn new(plan: &Plan, jobs: &[Job]) -> Result<Self> {
        let bar = ProgressBar::new(jobs.iter().map(|job| plan.cost(job.0.cell)).sum());
        bar.set_style(ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg} {eta} left")?);
        bar.tick();
        Ok(Self { bar, done: AtomicUsize::new(0), total: jobs.len() })
    }

    fn advance(&self, cost: u64) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        self.bar.set_message(format!("{done}/{} trials,", self.total));
        self.bar.inc(cost);
    }
}
