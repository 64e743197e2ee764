//! What this crate shares with a program that writes results, so that neither harms the other.

use std::path::Path;
use std::sync::OnceLock;

use crate::error::{Error, bad};

/// The hidden file in which a folder of results lists what was written there.
pub const LEDGER: &str = ".barycentre.json";

/// The file that lies in a folder for as long as its files are being replaced.
pub const INCOMPLETE: &str = "BARYCENTRE-INCOMPLETE.txt";

static WATCHER: OnceLock<fn(&Path)> = OnceLock::new();

/// Has `watcher` told of every file that this crate opens for reading. The first call decides.
pub fn watch_reads(watcher: fn(&Path)) {
    WATCHER.get_or_init(|| watcher);
}

pub(crate) fn note_read(path: &Path) {
    if let Some(watcher) = WATCHER.get() {
        watcher(path);
    }
}

/// Refuses a folder that a command did not finish writing.
///
/// # Errors
/// If it is one.
pub fn require_complete(folder: &Path) -> Result<(), Error> {
    if folder.join(INCOMPLETE).exists() {
        let cause = bad!(
            "the folder is incomplete, as a command was stopped while it wrote there (see \
             {INCOMPLETE}); run that command again"
        );
        return Err(cause.in_file(folder));
    }
    Ok(())
}

/// Whether a folder holds results. Those of the first releases have no ledger.
pub(crate) fn holds_results(folder: &Path) -> bool {
    let has = |name: &str| folder.join(name).is_file();
    has(LEDGER) || (has("graphs.csv") && has("report.html"))
}
