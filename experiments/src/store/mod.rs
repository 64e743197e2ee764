//! Everything that is written to disk and read again.

mod checkpoint;
mod folder;
mod format_1;
mod identity;
mod kind;
mod ledger;
mod manifest;
mod outputs;
mod parquet_text;
mod reads;
mod stored;
mod study_folder;
mod tables;
mod trials;

pub use checkpoint::{Checkpoint, Journal};
pub use folder::Folder;
pub use identity::{Identity, sha256};
pub use kind::{Kind, REPORT};
pub use ledger::edited_results;
pub use manifest::{
    FORMAT, FittedSlope, MANIFEST, Manifest, barycentre_json, processor, provenance,
};
pub use outputs::{Outputs, marked_incomplete};
pub use parquet_text::parquet_text;
pub use reads::{GraphFolders, note_read, resolved};
pub use stored::{StoredSweep, load_config};
pub use study_folder::{Earlier, PARTIAL, SUMMARY, unfinished_manifest};
pub use tables::{coordinate_columns, option_columns, parquet};
pub use trials::{TIMINGS, TRIALS, timings_parquet, trials_parquet};
