//! Analyses of named graphs: the steps between reading a sample and presenting results, which the
//! `barycentre` command and the Python package share. It prints and draws nothing.
//!
//! This crate serves those two alone, and its interface may change in any release.
//!
//! # Example
//!
//! The barycentre of three graphs, each of which is two cliques with one edge between them:
//!
//! ```
//! use barycentre_analysis::memory::Budget;
//! use barycentre_analysis::{Cohort, graphs_table};
//! use barycentre_core::{Blocks, Options};
//! use barycentre_formats::{GraphData, ReadOptions, from_memory};
//!
//! let graphs = (0..3).map(|t| {
//!     let is_edge = move |i: usize, j: usize| i / 5 == j / 5 || (i.min(j), i.max(j)) == (t, 9);
//!     GraphData::matrix(format!("day {t}"), 10, move |i, j| f64::from(i != j && is_edge(i, j)))
//! });
//! let sample = from_memory(graphs, &ReadOptions::default())?;
//!
//! let options = Options::default().with_blocks(Blocks::Exactly(2));
//! let drop_odd = false;
//! let cohort = Cohort::new(sample, options, drop_odd, Budget::new(None))?;
//! let fitted = cohort.fit()?;
//!
//! assert_eq!(fitted.fit.blocks().sizes(), [5, 5]);
//! assert!(graphs_table(&fitted.records).csv()?.starts_with(b"graph,nodes,edges,"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to start reading
//!
//! Start at [`Cohort::new`] in `cohort.rs`, which checks a sample against the settings, and go on
//! to [`Cohort::fit`] in `fitted.rs`. The other analyses have the same shape:
//!
//! | command | input besides the graphs | function | result |
//! | --- | --- | --- | --- |
//! | `fit` | | [`Cohort::fit`] | [`Fitted`] |
//! | `compare` | [`Classes`] | [`Cohort::compare`] | [`Compared`] |
//! | `cluster` | | [`Cohort::cluster`] | [`Clustered`] |
//! | `regress` | [`Model`] | [`Cohort::regress`] | [`Regressed`] |
//! | `distance` | [`Span`] | [`Spectra::new`] | [`Spectra`] |
//! | `sample` | | [`BarycentreFile::draw`] | a graph |
//!
//! [`ReadingArgs`] reads graphs from files, [`Table`] is the user's table about the graphs, and
//! [`result_table`] describes the tables that we write. The mathematics is in `barycentre-core`,
//! and the terms are in `docs/glossary.md`.

mod classes;
mod cohort;
mod distances;
mod draws;
mod error;
mod exchangeability;
mod file;
mod fitted;
mod groups;
mod join;
mod levels;
pub mod memory;
#[cfg(feature = "png")]
pub mod png;
mod random;
mod reading;
mod records;
mod regressed;
mod resemblance;
pub mod result_table;
#[allow(missing_docs, reason = "each is the setting of its name")]
pub mod settings;
mod terms;
pub mod words;

pub use classes::Classes;
pub use cohort::Cohort;
pub use distances::{Span, Spectra};
pub use error::Error;
pub use exchangeability::Exchangeability;
pub use file::{BarycentreFile, Provenance, StoredIntervals, check_format};
pub use fitted::Fitted;
pub use groups::{Clustered, Compared, FeatureTest, Group, Grouped, for_profiles, spreads_differ};
pub use join::{Cells, Joined, Table, TableColumns};
pub use levels::{SIGNIFICANCE_LEVEL, SPREAD_TEST_LEVEL};
pub use random::stream;
pub use reading::ReadingArgs;
pub use records::{GraphRecord, graphs_table};
pub use regressed::{PredictedBarycentre, Regressed, place_indices, view_in_words};
pub use resemblance::{Resemblance, SEED_OF_DRAWS};
pub use terms::{Model, Terms, Variable};
