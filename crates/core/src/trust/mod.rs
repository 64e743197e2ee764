//! How far a barycentre can be trusted, judged from the sample alone.
//!
//! | module | job |
//! | --- | --- |
//! | `verdict` | what an assessment tells of a fit |
//! | `error_estimate` | a fit's distance from the population's mean graph |
//! | `noise`, `degree_moments`, `residual` | the noise in a sample, and what blocks and degrees leave beside it |
//! | `range` | the weights that a sample makes possible |
//! | `intervals`, `odd_graphs`, `warning` | what else a fit tells its reader |
//!
//! The assessment itself fits other estimators, and so is in `estimators/assessment.rs`.

mod degree_moments;
mod error_estimate;
mod intervals;
mod noise;
mod odd_graphs;
mod range;
mod residual;
mod verdict;
mod warning;

pub(crate) use error_estimate::{BestGuess, ErrorModel, KnownError, Shortfalls};
pub(crate) use intervals::student_95;
pub use intervals::{Interval, Intervals};
pub(crate) use noise::Noise;
pub use odd_graphs::{Oddity, odd_by_size};
pub(crate) use range::{range_warning, weight_ceiling, weight_range};
pub(crate) use residual::blocks_miss_structure;
pub(crate) use verdict::NO_BETTER_THAN_ZERO;
pub use verdict::{HeldOut, Trust, Unchecked, Unknowable};
pub(crate) use warning::NEARLY_EXACT;
pub use warning::Warning;
