//! The spectral barycentre of a set of graphs.
#![allow(dead_code, unused_imports)]
mod error;
mod graph;
pub use error::Error;
pub use graph::{BAND, Duplicates, Graph, GraphBuilder};
