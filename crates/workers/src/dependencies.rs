//! What a program has used beside its own text: local files, and the versions of its packages.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// Stands for the digest of a file that cannot be read.
const MISSING: &str = "missing";

/// File systems may round the time of an edit by this much, so two edits within it can look like one.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// All that one running program has reported so far.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(default)]
pub struct Dependencies {
    /// The digest of each file, by its path from the working directory if it lies there.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub files: BTreeMap<String, String>,
    /// Of the interpreter and of each package, by name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub versions: BTreeMap<String, String>,
}

/// Digests of files, which are read again only if they may have been edited.
#[derive(Default)]
pub struct FileDigests(Mutex<HashMap<PathBuf, Digested>>);

struct Digested {
    length: u64,
    modified: SystemTime,
    digest: String,
}

impl FileDigests {
    /// The digest of the file as it is now.
    pub fn current(&self, path: &Path) -> String {
        self.read(path).unwrap_or_else(|_| MISSING.into())
    }

    fn read(&self, path: &Path) -> io::Result<String> {
        let metadata = path.metadata()?;
        let (length, modified) = (metadata.len(), metadata.modified()?);
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(earlier) = known.get(path)
            && (earlier.length, earlier.modified) == (length, modified)
        {
            return Ok(earlier.digest.clone());
        }
        let digest = short(sha256_of_file(path)?);
        if modified.elapsed().is_ok_and(|age| age > CLOCK_GRAIN) {
            known.insert(path.into(), Digested { length, modified, digest: digest.clone() });
        }
        Ok(digest)
    }
}

/// How a file that a program has reported is named in [`Dependencies::files`].
pub(crate) fn stored_name(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let parts = path.strip_prefix(here).unwrap_or(path).components();
    let plain: PathBuf = parts.filter(|part| *part != std::path::Component::CurDir).collect();
    plain.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// In hexadecimal.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// As [`sha256`], without holding the file in memory.
pub(crate) fn sha256_of_file(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex(&hasher.finalize())),
            length => hasher.update(&buffer[..length]),
        }
    }
}

/// The first 64 bits, which are enough to tell edits apart.
pub(crate) fn short(mut digest: String) -> String {
    digest.truncate(16);
    digest
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
