//! A results folder, held by one run at a time.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{
    BARYCENTRE, Checkpoint, Identity, MANIFEST, Manifest, Outputs, TRIALS, check_format, tables,
};
use crate::console::{note, warn};
use crate::error::refuse;
use crate::study::{Results, Row, Shard};

pub struct Folder {
    pub path: PathBuf,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    /// Creates and locks a folder for a study.
    pub fn for_study(path: &Path) -> Result<Self> {
        Self::open(path, MANIFEST, BARYCENTRE)
    }

    /// Creates and locks a folder for a fitted barycentre.
    pub fn for_fit(path: &Path) -> Result<Self> {
        Self::open(path, BARYCENTRE, MANIFEST)
    }

    fn open(path: &Path, own: &str, foreign: &str) -> Result<Self> {
        let shown = path.display();
        if path.is_file() || path.join(foreign).exists() {
            refuse!("{shown} is a file, or holds results of another kind; choose another --out");
        }
        let lock = fs::create_dir_all(path)
            .and_then(|()| File::options().append(true).create(true).open(path.join(".lock")))
            .with_context(|| format!("cannot write in {shown}; choose another --out"))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                refuse!("another run is using {shown}; wait for it, or choose another --out")
            }
            Err(TryLockError::Error(error)) => {
                warn(format_args!(
                    "cannot lock {shown} ({error}); do not start a second run there"
                ));
            }
        }
        check_format(&path.join(own), &fs::read(path.join(own)).unwrap_or_default())?;
        Ok(Self { path: path.into(), _lock: lock })
    }

    fn earlier_manifest(&self) -> Option<Manifest> {
        Manifest::load(&self.path.join(MANIFEST)).ok()
    }

    /// Refuses to put one shard's table in the place of another's.
    pub fn check_shard(&self, shard: Option<Shard>) -> Result<()> {
        match (self.earlier_manifest().and_then(|earlier| earlier.shard), shard) {
            (Some(held), Some(shard)) if held != shard => {
                refuse!(
                    "{} holds shard {held}; give shard {shard} its own --out",
                    self.path.display()
                )
            }
            _ => Ok(()),
        }
    }

    /// Says how `identity` differs from the study that was last run here, if it does.
    pub fn announce_changes(&self, identity: &Identity) {
        let published = self.earlier_manifest().map(|manifest| Identity::of_numbers(&manifest));
        let changes = published
            .or_else(|| Checkpoint::latest_identity(&self.path))
            .map(|earlier| identity.changes_from(&earlier));
        if let Some(changes) = changes.filter(|changes| !changes.is_empty()) {
            warn(format_args!(
                "{} holds another study: {}. Its trials are not reused, and its results are kept; \
                 --fresh discards them",
                self.path.display(),
                changes.join("; ")
            ));
        }
    }

    /// Copies the results that are here to `superseded/<k>`, unless a run with this `manifest`
    /// that publishes these `rows` loses nothing by replacing them.
    pub fn keep_earlier_results(&self, manifest: &Manifest, rows: &[Row]) -> Result<()> {
        let earlier = self.earlier_manifest();
        let same_study =
            earlier.as_ref().map(Identity::of_numbers) == Some(Identity::of_numbers(manifest));
        let table = self.path.join(TRIALS);
        let is_covered = |old: Results| {
            let agrees =
                |row: &&Row| old.get(row.key).is_some_and(|old| old.agrees_with(row.outcome));
            rows.iter().filter(agrees).count() == old.len()
        };
        let is_redundant = if table.exists() {
            tables::read_trials(&table).is_ok_and(is_covered)
        } else {
            same_study
        };
        let mut names = earlier.map_or_else(|| vec![TRIALS.into()], |earlier| earlier.files);
        names.push(MANIFEST.into());
        names.retain(|name| self.path.join(name).is_file());
        if is_redundant || names.is_empty() {
            return Ok(());
        }
        let mut number = 1;
        let kept = |number: usize| self.path.join("superseded").join(number.to_string());
        while kept(number).exists() {
            number += 1;
        }
        let kept = kept(number);
        let copy = |name: &String| fs::copy(self.path.join(name), kept.join(name)).map(drop);
        fs::create_dir_all(&kept)
            .and_then(|()| names.iter().try_for_each(copy))
            .inspect_err(|_| drop(fs::remove_dir_all(&kept)))
            .with_context(|| format!("cannot keep the earlier results in {}", kept.display()))?;
        note(format_args!("the earlier results are kept in {}", kept.display()));
        Ok(())
    }

    /// Replaces the folder's results, the manifest last, and removes those that no longer apply.
    pub fn publish(&self, mut manifest: Manifest, mut outputs: Outputs) -> Result<()> {
        let earlier = self.earlier_manifest().map(|earlier| earlier.files).unwrap_or_default();
        manifest.files = outputs.names();
        outputs.add_json(MANIFEST, &manifest)?;
        outputs.write(&self.path)?;
        for stale in earlier.iter().filter(|name| !outputs.names().contains(name)) {
            // A stale figure that cannot be removed is no reason to fail a finished run.
            let _ = fs::remove_file(self.path.join(stale));
        }
        note(format_args!("results are in {}", self.path.display()));
        Ok(())
    }
}
