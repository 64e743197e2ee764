//! Statistics on the graphs of an aligned sample: whether classes differ, and which kinds of graph
//! there are. All of it works on each graph's [`Profiles`] entry, and computes no spectrum.

mod comparison;
mod k_means;
mod means;
mod permutations;
mod profiles;

pub use comparison::{ClassSummary, Comparison};
pub use k_means::Kinds;
pub use means::GroupMeans;
pub use profiles::{Feature, Map, Profiles};
