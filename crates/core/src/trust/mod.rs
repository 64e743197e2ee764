//! How far a barycentre can be trusted, judged from the sample alone.

mod degree_moments;
mod error_estimate;
mod intervals;
mod noise;
mod odd_graphs;
mod range;
mod residual;
mod warning;

pub(crate) use error_estimate::{BestGuess, ErrorModel, KnownError};
pub(crate) use intervals::student_95;
pub use intervals::{Interval, Intervals};
pub(crate) use noise::Noise;
pub use odd_graphs::{Oddity, odd_by_size};
pub(crate) use range::{WeightRange, range_warning, weight_ceiling, weight_range};
pub(crate) use residual::blocks_miss_structure;
pub use warning::Warning;

use crate::Estimator;

/// A fit's estimated error. It takes the blocks as they were found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trust {
    /// The squared distance from the population's mean graph, over that graph's squared norm.
    pub relative_error: f64,
    /// Whether the estimate may leave out structure beyond blocks and degrees. Only several graphs whose
    /// nodes correspond can tell such structure from noise. It is no strict bound, as noise can make
    /// it too high as well.
    pub is_lower_bound: bool,
    /// Whether it rests on so few graphs that it can be off by a factor of two.
    pub is_rough: bool,
    /// Whether the graphs differ so much that even the best barycentre says little of them.
    pub share_little: bool,
    /// An estimator with a clearly lower error, and that error.
    pub better: Option<(Estimator, f64)>,
}
