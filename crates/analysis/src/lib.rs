//! Analyses of named graphs: the steps between reading a sample and presenting results, which the
//! `barycentre` command and the Python package share. It prints and draws nothing.
//!
//! This crate serves those two alone, and its interface may change in any release.

mod classes;
mod cohort;
mod distances;
mod error;
mod file;
mod fitted;
mod groups;
mod join;
pub mod memory;
#[cfg(feature = "png")]
pub mod png;
mod random;
mod reading;
mod regressed;
#[allow(missing_docs, reason = "each is the setting of its name")]
pub mod settings;
mod terms;
mod units;
pub mod words;

pub use classes::Classes;
pub use cohort::{Cohort, GraphRecord};
pub use distances::{Span, Spectra};
pub use error::Error;
pub use file::{BarycentreFile, Provenance, StoredIntervals, check_format};
pub use fitted::Fitted;
pub use groups::{Clustered, Compared, Group, Grouped, for_profiles, spreads_differ};
pub use join::{Cells, Joined, Table, TableColumns};
pub use random::stream;
pub use reading::ReadingArgs;
pub use regressed::{LEVEL, Regressed, indices, view_names};
pub use terms::{Column, Model, Terms};
pub use units::Units;
