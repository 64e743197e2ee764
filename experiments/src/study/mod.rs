//! From a checked config to finished rows.
//!
//! A sweep has three kinds of part, which know nothing of each other:
//!
//! | part | maps | module |
//! | --- | --- | --- |
//! | population | a cell and a trial's number to a [`Sample`] | `population` |
//! | method | the graphs, M, a seed and options to an [`Answer`] | `methods` |
//! | measure | an answer, the truth and the graphs to scores by name | `measures`, `own_measures` |
//!
//! An [`Attempt`] leads one method through one [`Trial`], and gives a row's [`Outcome`]. That holds
//! a fingerprint of each part, by which the [`Backlog`] tells which stored rows still stand.
//!
//! A power study is a sweep too. Its population is in `power_samples`, and its method, which gives
//! p-values as its scores, is in `power_tests`.

mod attempt;
mod backlog;
pub mod contacts;
mod cost;
mod data_facts;
mod dependencies;
mod harness;
mod inputs;
mod known_groups;
mod linked;
mod measures;
mod methods;
mod outcome;
mod own_measures;
mod plan;
mod population;
mod power_samples;
pub mod power_tests;
pub mod probes;
mod runner;
mod scores;
mod shard;
pub mod spot_checks;
mod trial;

pub use attempt::Attempt;
pub use backlog::{Backlog, Job, Reason, RowChecker, retire_stale_scores, scored_again};
pub use data_facts::HeldOutNoise;
pub use dependencies::StudyDependencies;
pub use harness::Harness;
pub use inputs::Inputs;
pub use known_groups::{Agreement, KnownGroups};
pub use linked::{Input, Linked, MethodError};
pub use methods::Answer;
pub use outcome::{BETWEEN_WARNINGS, Measured, Origin, Outcome, Results, Row, RowKey, Timing};
pub use plan::{OWN_METHOD_ALGORITHM, Plan, TrialId};
pub use population::Sample;
pub use runner::{OnFailure, Runner};
pub use scores::Scores;
pub use shard::Shard;
pub use trial::Trial;

/// Raised if a seed ever draws other graphs, which makes every stored trial another study's.
/// Each method has a number of its own for what it makes of them: see [`Plan::origin`].
pub const ALGORITHM: u32 = 1;
