//! From a checked config to finished trials.

mod cell;
pub mod memory;
mod outcome;
mod plan;
mod runner;
mod shard;
mod trial;

pub use cell::{AxisValue, Cell};
pub use outcome::{Outcome, Results, Row, RowKey};
pub use plan::{Plan, Unit};
pub use runner::run_missing;
pub use shard::Shard;
pub use trial::{Trial, stream};

/// Raised whenever a release changes the numbers that a seed gives, so that its trials are never
/// mixed with older ones. The stored fixtures fail their test if that is forgotten.
pub const ALGORITHM: u32 = 1;
