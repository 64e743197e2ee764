//! Limits on size and nesting, set above real use. `docs/reading-rules.md` lists them.

use std::fmt::Display;

use barycentre_core::Graph;

use crate::error::{Result, bad};

/// Bytes in a file, before or after decompression.
pub(crate) const FILE_BYTES: u64 = 8 << 30;
/// Graphs in a sample, and windows cut from a contact list.
pub(crate) const GRAPHS: usize = 100_000;
/// Nodes, summed over the graphs of a sample.
pub(crate) const SAMPLE_NODES: usize = 100_000_000;
/// Contacts, summed over the windows of a contact list.
pub(crate) const WINDOW_CONTACTS: usize = 1_000_000_000;
/// Columns in a text table.
pub(crate) const COLUMNS: usize = 100_000;
/// Attributes of the nodes, or of the edges, of a graph.
pub(crate) const ATTRIBUTES: usize = 10_000;
/// Levels of XML elements, of GML lists, or of MATLAB cells and structs.
pub(crate) const NESTING: usize = 64;
/// Arrays in a MATLAB or NumPy file, those inside cells included, and members of an archive.
pub(crate) const ARRAYS: usize = 1_000_000;

/// The most bytes that a gzip file, a zip archive or a workbook may expand to.
pub(crate) fn expanded_bytes(compressed: usize) -> u64 {
    (100 * compressed as u64).clamp(256 << 20, FILE_BYTES)
}

/// The memory that reading may use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Budget(Option<u64>);

impl Budget {
    pub(crate) fn new(bytes: Option<u64>) -> Self {
        Self(bytes)
    }

    pub(crate) fn bytes(self) -> u64 {
        self.0.unwrap_or(u64::MAX)
    }

    /// Whether `what` fits.
    pub(crate) fn check(self, what: impl Display, bytes: u64) -> Result<()> {
        if bytes > self.bytes() {
            return Err(bad!(
                "{what} would take about {} of memory, more than the {} there is; \
                 use fewer or smaller graphs, or allow more memory",
                size(bytes),
                size(self.bytes())
            ));
        }
        Ok(())
    }

    /// Whether so many bytes of a file may be held.
    pub(crate) fn check_data(self, bytes: u64) -> Result<()> {
        if bytes > FILE_BYTES {
            let limit = FILE_BYTES >> 30;
            return Err(bad!(
                "{bytes} bytes of data are more than the limit of {limit} GiB; \
                 save one sparse graph a file"
            ));
        }
        self.check("its data", bytes)
    }

    /// Whether a graph may have so many nodes.
    pub(crate) fn check_nodes(self, nodes: usize) -> Result<()> {
        check_nodes(nodes)?;
        self.check(format_args!("{nodes} nodes"), node_bytes(nodes))
    }
}

/// What a graph takes before it has any edge: an id and a degree a node, and a table that grows
/// with the square of their number, of which building holds several copies.
pub(crate) fn node_bytes(nodes: usize) -> u64 {
    let nodes = nodes as u64;
    72 * nodes + nodes * nodes / 500_000
}

/// What the edges of a graph take.
pub(crate) fn edge_bytes(edges: usize, is_weighted: bool) -> u64 {
    edges as u64 * if is_weighted { 12 } else { 4 }
}

pub(crate) fn size(bytes: u64) -> String {
    match bytes as f64 {
        bytes @ 1e9.. => format!("{:.1} GB", bytes / 1e9),
        bytes @ 1e6.. => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.0} kB", bytes / 1e3),
    }
}

pub(crate) fn check_nodes(nodes: usize) -> Result<()> {
    if nodes > Graph::MAX_NODES {
        return Err(barycentre_core::Error::TooManyNodes { nodes }.into());
    }
    Ok(())
}

pub(crate) fn check_sample(graphs: usize, total_nodes: usize) -> Result<()> {
    if graphs > GRAPHS || total_nodes > SAMPLE_NODES {
        return Err(bad!(
            "{graphs} graphs with {total_nodes} nodes in all are more than the limits of \
             {GRAPHS} graphs and {SAMPLE_NODES} nodes; use fewer graphs"
        ));
    }
    Ok(())
}

pub(crate) fn check_nesting(depth: usize) -> Result<()> {
    if depth > NESTING {
        return Err(bad!("the data is nested more than {NESTING} levels deep; save it flat"));
    }
    Ok(())
}

pub(crate) fn check_arrays(arrays: usize) -> Result<()> {
    if arrays > ARRAYS {
        return Err(bad!("the file holds more than {ARRAYS} arrays; save the graphs alone"));
    }
    Ok(())
}
