//! Limits on size and nesting, set above real use. `docs/formats.md` lists them.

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
/// Levels of XML elements, or of MATLAB cells and structs.
pub(crate) const NESTING: usize = 64;
/// Arrays in a MATLAB or NumPy file, those inside cells included.
pub(crate) const ARRAYS: usize = 1_000_000;

/// The most bytes that a gzip stream, which does not declare its size, may expand to.
pub(crate) fn gzip_bytes(compressed: usize) -> u64 {
    (100 * compressed as u64).clamp(256 << 20, FILE_BYTES)
}

pub(crate) fn check_bytes(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        let limit = FILE_BYTES >> 30;
        return Err(bad!(
            "{bytes} bytes of data are more than the limit of {limit} GiB; \
             save one sparse graph a file"
        ));
    }
    Ok(())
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
