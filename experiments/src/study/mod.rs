//! From a checked config to finished trials.

pub mod cases;
pub mod contacts;
mod harness;
mod inputs;
mod known_groups;
mod outcome;
mod plan;
pub mod power;
mod runner;
mod shard;
mod trial;

pub use harness::Harness;
pub use inputs::Inputs;
pub use known_groups::KnownGroups;
pub use outcome::{Outcome, Results, Row, RowKey, first_algorithm};
pub use plan::{Backlog, Plan, Unit};
pub use runner::run_missing;
pub use shard::Shard;
pub use trial::{Answer, Trial};

/// Raised if a seed ever draws other graphs, which makes every stored trial another study's.
/// Each estimator has a number of its own for what it makes of them: see `Cell::algorithm`.
pub const ALGORITHM: u32 = 1;
