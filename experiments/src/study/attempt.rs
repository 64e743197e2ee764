//! One row: a method's answer in a trial, scored. Whatever goes wrong becomes the row's failure, so
//! that one trial cannot end a study of days.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use barycentre_workers::Failure;

use super::methods::{self, Remarks};
use super::{Answer, Outcome, Timing, Trial, measures, own_measures, power_tests};
use crate::config::{Method, Variant};

/// What came of running one method in one trial.
pub struct Attempt {
    pub outcome: Outcome,
    /// The method's estimate, unless it failed or is a test.
    pub answer: Option<Answer>,
    /// The traceback of the first script that failed.
    pub traceback: Option<String>,
}

impl Attempt {
    /// Runs a method on the trial's graphs, and scores its estimate by every measure.
    pub fn new(trial: &Trial, variant: &Variant) -> Self {
        let mut attempt = Self::without_own_measures(trial, variant);
        if let Some(answer) = &attempt.answer {
            attempt.traceback = own_measures::score(trial, answer, &mut attempt.outcome);
        }
        attempt
    }

    /// As [`new`](Self::new), with the built-in measures alone.
    pub fn without_own_measures(trial: &Trial, variant: &Variant) -> Self {
        let mut outcome = Outcome {
            graphs: Some(trial.digest.clone()),
            origin: trial.harness.plan.origin(trial.id.cell, &variant.method),
            ..Outcome::default()
        };
        if let Some(used) = &trial.sample.dependencies {
            outcome.origin.model_dependencies = used.clone();
        }
        trial.sample.warnings.iter().for_each(|warning| outcome.warn(warning));
        let answer = without_panic(|| match variant.method {
            Method::Test(test) => power_tests::run(trial, test, &mut outcome).map(|()| None),
            _ => estimate_and_score(trial, variant, &mut outcome).map(Some),
        });
        match answer {
            Ok(answer) => Self { outcome, answer, traceback: None },
            Err(error) => Self::failed(outcome, &error),
        }
    }

    /// The attempt that ended in `error`. `outcome` has what was known before that.
    pub fn failed(outcome: Outcome, error: &anyhow::Error) -> Self {
        Self {
            outcome: Outcome { failure: Some(format!("{error:#}")), ..outcome },
            answer: None,
            traceback: error
                .downcast_ref::<Failure>()
                .and_then(|failure| failure.traceback.clone()),
        }
    }
}

/// Runs a method, and adds its remarks, its built-in scores and its time to `outcome`. After an
/// error it has added only the remarks.
fn estimate_and_score(trial: &Trial, variant: &Variant, outcome: &mut Outcome) -> Result<Answer> {
    let mut remarks = Remarks::default();
    let answer = methods::answer(trial, variant, &mut remarks);
    remarks.warnings.iter().for_each(|warning| outcome.warn(warning));
    if let Some(used) = remarks.dependencies {
        outcome.origin.method_dependencies = used;
    }
    let answer = answer?;
    let found = measures::score(trial, &answer)?;
    let timing = Timing { seconds: answer.seconds, threads: Some(rayon::current_num_threads()) };
    outcome.timing = trial.harness.plan.config.timings.then_some(timing);
    outcome.blocks_found = answer.blocks;
    outcome.scores = found.values;
    outcome.origin.measures = found.fingerprints;
    found.warnings.iter().for_each(|warning| outcome.warn(warning));
    Ok(answer)
}

/// Runs `work`, and turns a panic in it into an error.
pub(super) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        Err(anyhow!(
            "it panicked: {text}. Unless the method is your own, please report that with the config"
        ))
    })
}
