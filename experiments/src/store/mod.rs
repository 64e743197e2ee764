//! Everything that is written to disk and read again.

mod barycentre_file;
mod checkpoint;
mod folder;
mod identity;
mod manifest;
mod outputs;
mod stored;
mod tables;

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde::de::DeserializeOwned;

pub use barycentre_file::BarycentreFile;
pub use checkpoint::Checkpoint;
pub use folder::Folder;
pub use identity::{Identity, sha256};
pub use manifest::{Manifest, Provenance};
pub use outputs::Outputs;
pub use stored::StoredSweep;
pub use tables::{Cells, DataTable, RESERVED_COLUMNS, trials_table};

use crate::error::{BadInput, refuse};

pub const MANIFEST: &str = "manifest.json";
pub const TRIALS: &str = "trials.parquet";
pub const BARYCENTRE: &str = "barycentre.json";

/// The format of results folders, checkpoints and `barycentre.json`.
const FORMAT: u64 = 1;

/// Refuses JSON that declares a newer format, whatever else is in it.
fn check_format(path: &Path, json: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    match serde_json::from_slice(json) {
        Ok(Versioned { format }) if format > FORMAT => refuse!(
            "{} has format {format}, and this version reads up to format {FORMAT}; upgrade barycentre",
            path.display()
        ),
        _ => Ok(()),
    }
}

fn load_json<T: DeserializeOwned>(path: &Path, writer: &str) -> Result<T> {
    let text = barycentre_formats::read_text(path)?;
    check_format(path, text.as_bytes())?;
    serde_json::from_str(&text).map_err(|error| {
        BadInput(format!(
            "{}: {error}; it is damaged, or {writer} did not write it",
            path.display()
        ))
        .into()
    })
}
