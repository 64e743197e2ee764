//! Samples of graphs, in and out of the files that network scientists use.
//!
//! [`read`] takes edge lists, timed contact lists, adjacency matrices as text, Matrix Market,
//! GraphML, GEXF, NumPy and MATLAB files, gzipped or not, and folders of them. Where a file is
//! ambiguous, the error names the flag, and so the field of [`ReadOptions`], that settles it.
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

mod arrays;
mod contacts;
mod edges;
mod error;
mod file;
mod ids;
mod inputs;
mod limits;
mod market;
mod options;
mod reader;
mod sample;
mod spreadsheet;
mod table;
mod text;
mod warnings;
mod write;
mod xml;

pub use contacts::{Moment, Span};
pub use error::Error;
pub use options::{Column, DateOrder, Decimal, Groups, Layout, ReadOptions};
pub use reader::read;
pub use sample::{NamedGraph, Sample};
pub use spreadsheet::spreadsheet_text;
pub use text::read_text;
pub use write::{check_export, export, write_graph};
