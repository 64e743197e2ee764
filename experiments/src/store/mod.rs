//! Everything that is written to disk and read again.

mod checkpoint;
mod folder;
mod identity;
mod manifest;
mod outputs;
mod parquet_text;
mod stored;
mod tables;

pub use checkpoint::Checkpoint;
pub use folder::{Earlier, Folder, Kind, resolved};
pub use identity::{Identity, sha256};
pub use manifest::{FORMAT, FittedSlope, MANIFEST, Manifest, barycentre_json, provenance};
pub use outputs::Outputs;
pub use parquet_text::parquet_text;
pub use stored::{StoredSweep, load_config};
pub use tables::{Cells, DataTable, TIMINGS, TRIALS, timings_table, trials_table};
