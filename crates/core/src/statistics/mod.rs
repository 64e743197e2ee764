//! Statistics on the graphs of an aligned sample: whether classes differ, which kinds of graph there
//! are, and how graphs vary with an effect. None computes a spectrum again.

mod comparison;
mod k_means;
mod means;
mod outline;
mod permutations;
mod profiles;
mod regression;

pub use comparison::{ClassSummary, Comparison, check_comparison};
pub use k_means::Kinds;
pub use means::GroupMeans;
pub use outline::Outline;
pub use profiles::{Feature, Map, Profiles};
pub use regression::{Contrast, Design, Effect, Finding, Place, Prediction, Regression, View};
