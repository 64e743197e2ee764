//! Samples of graphs, in and out of the files that network scientists use.
//!
//! [`read`] takes edge lists, timed contact lists and matrices as text or in workbooks, Matrix
//! Market, GraphML, GEXF, GML, Pajek, DL, node-link JSON, adjacency lists, NumPy and MATLAB files,
//! TUDataset collections, and folders and zip archives of them. Where a file is ambiguous, the
//! error names the field of [`ReadOptions`] that settles it.
//! [`from_memory`] does the same for arrays.
//! [`export`] and [`write_graph`] write Matrix Market, GraphML, CSV and NumPy files.
//!
//! ```
//! use barycentre_formats::{ReadOptions, read};
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("monday.csv"), "source,target\nann,bob\n")?;
//! std::fs::write(folder.path().join("tuesday.txt"), "bob cy 2.5\n")?;
//!
//! let sample = read(&[folder.path().into()], &ReadOptions::default())?.on_shared_nodes()?;
//! assert_eq!(sample.graphs[1].nodes, ["ann", "bob", "cy"]);
//! assert_eq!(sample.graphs[1].graph.degrees(), [0.0, 2.5, 2.5]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Data flows one way. `input` finds the files and tells their formats; each of `formats` turns a
//! file into `found` graphs and `remarks`; the `pipeline` builds, checks and prepares them.

#[doc(hidden)]
#[macro_use]
pub mod settings;

mod attributes;
mod bids;
mod dense;
mod edges;
mod error;
mod file;
mod formats;
mod formula_guard;
mod found;
mod ids;
mod input;
mod limits;
mod number;
mod options;
mod parquet;
mod pipeline;
mod remarks;
#[doc(hidden)]
pub mod safety;
mod sample;
mod text;
mod time;
mod totals;
mod vectors;
mod weights;
mod write;

pub use error::Error;
pub use formats::table::TextTable;
pub use formula_guard::spreadsheet_text;
pub use input::{GraphData, from_memory, read, read_periods, read_table};
pub use options::{Column, Decimal, Groups, Layout, Missing, Negative, ReadOptions, Triangle};
pub use parquet::read_parquet_with;
pub use sample::{NamedGraph, Sample};
pub use text::read_text;
pub use time::{DateOrder, Moment, Span};
#[doc(hidden)]
pub use write::write_symmetric;
pub use write::{check_export, export, export_barycentre, write_graph};
