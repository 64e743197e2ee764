//! A results folder, held by one run at a time.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use barycentre_analysis::{BarycentreFile, check_format, refuse};
use serde::Deserialize;

use super::manifest::is_plain;
use super::{Checkpoint, FORMAT, Identity, MANIFEST, Manifest, Outputs, TRIALS, tables};
use crate::console::{note, warn};
use crate::study::{Results, Row, Shard};

/// The table of a study that has no trials.
const SUMMARY: &str = "summary.csv";

/// What a folder holds. Kinds are never mixed.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Study,
    Fit,
    Comparison,
    Clustering,
    Regression,
}

impl Kind {
    const ALL: [Self; 5] =
        [Self::Study, Self::Fit, Self::Comparison, Self::Clustering, Self::Regression];

    /// The file that marks the kind, and is written last.
    fn record(self) -> &'static str {
        match self {
            Self::Study => MANIFEST,
            Self::Fit => BarycentreFile::NAME,
            Self::Comparison => "comparison.json",
            Self::Clustering => "clustering.json",
            Self::Regression => "regression.json",
        }
    }
}

/// What becomes of a study's results that the new ones do not contain.
#[derive(Clone, Copy, PartialEq)]
pub enum Earlier {
    Keep,
    Discard,
}

pub struct Folder {
    pub path: PathBuf,
    kind: Kind,
    /// The user's own files, which no result may replace.
    spared: Vec<PathBuf>,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

/// One spelling of a path, whether or not its last parts exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    match (path.canonicalize(), path.parent(), path.file_name()) {
        (Ok(real), ..) => real,
        (_, Some(parent), Some(name)) => resolved(parent).join(name),
        _ => path,
    }
}

impl Folder {
    /// Creates and locks a folder for results of this kind.
    pub fn open(path: &Path, kind: Kind) -> Result<Self> {
        let (shown, own) = (path.display(), path.join(kind.record()));
        let is_foreign = |other: &Kind| *other != kind && path.join(other.record()).exists();
        if path.is_file() || Kind::ALL.iter().any(is_foreign) {
            refuse!("{shown} is a file, or holds results of another kind; choose another --out");
        }
        let lock = fs::create_dir_all(path)
            .and_then(|()| {
                File::options().read(true).append(true).create(true).open(path.join(".lock"))
            })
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
        let newest = if kind == Kind::Fit { BarycentreFile::FORMAT } else { FORMAT };
        check_format(&own, &fs::read(&own).unwrap_or_default(), newest)?;
        Ok(Self { path: path.into(), kind, spared: Vec::new(), _lock: lock })
    }

    pub fn sparing<'a>(self, files: impl Iterator<Item = &'a PathBuf>) -> Self {
        Self { spared: files.map(|path| resolved(path)).collect(), ..self }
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

    /// Whether the folder already holds this very file.
    fn holds(&self, name: &str, outputs: &Outputs) -> bool {
        outputs
            .get(name)
            .is_some_and(|new| fs::read(self.path.join(name)).is_ok_and(|old| old == new))
    }

    /// Keeps the stored pictures with these names, if they are of the very trials in `outputs`.
    pub fn carry_over(&self, names: &[&str], outputs: &mut Outputs) {
        let listed = self.earlier_manifest().filter(|_| self.holds(TRIALS, outputs));
        for file in listed.into_iter().flat_map(|manifest| manifest.files) {
            if file.split_once('.').is_some_and(|(name, _)| names.contains(&name))
                && let Ok(contents) = fs::read(self.path.join(&file))
            {
                outputs.add(file, contents);
            }
        }
    }

    /// If a run changes no number, the program that first gave those numbers stays on record, so
    /// that no file changes.
    pub fn keep_provenance(&self, manifest: &mut Manifest, outputs: &Outputs) {
        let table = if outputs.get(TRIALS).is_some() { TRIALS } else { SUMMARY };
        if let Some(earlier) = self.earlier_manifest()
            && Identity::of_table(&earlier) == Identity::of_table(manifest)
            && self.holds(table, outputs)
        {
            (manifest.provenance, manifest.other_commits) =
                (earlier.provenance, earlier.other_commits);
        }
    }

    /// Copies the results that are here to `superseded/<k>`, unless a run with this `manifest`
    /// that publishes these `rows` loses nothing by replacing them.
    pub fn keep_earlier_results(
        &self,
        manifest: &Manifest,
        rows: &[Row],
        outputs: &Outputs,
    ) -> Result<()> {
        let earlier = self.earlier_manifest();
        let same_study =
            earlier.as_ref().map(Identity::of_numbers) == Some(Identity::of_numbers(manifest));
        let table = self.path.join(TRIALS);
        let is_covered = |old: Results| {
            let agrees = |row: &&Row| {
                old.get(row.key).is_some_and(|old| {
                    old.script == row.outcome.script && old.agrees_with(row.outcome)
                })
            };
            rows.iter().filter(agrees).count() == old.len()
        };
        let is_redundant = if table.exists() {
            tables::read_trials(&table, None).is_ok_and(is_covered)
        } else {
            same_study && (!rows.is_empty() || self.holds(SUMMARY, outputs))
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

    /// Replaces a study's results.
    pub fn publish(&self, mut manifest: Manifest, outputs: Outputs) -> Result<()> {
        manifest.files = outputs.names();
        self.replace(outputs, serde_json::to_string_pretty(&manifest)? + "\n")
    }

    /// Replaces the folder's results, its `record` last, and removes those that the earlier
    /// record lists and that no longer apply.
    pub fn replace(&self, mut outputs: Outputs, record: String) -> Result<()> {
        #[derive(Default, Deserialize)]
        struct Listed {
            files: Vec<String>,
        }
        let earlier = fs::read(self.path.join(self.kind.record())).ok();
        let listed: Listed =
            earlier.as_ref().and_then(|json| serde_json::from_slice(json).ok()).unwrap_or_default();
        let is_spared = |name: &str| self.spared.contains(&resolved(&self.path.join(name)));
        for name in outputs.names().iter().filter(|name| is_spared(name)) {
            warn(format_args!(
                "{name} is not written, as it would replace a file of yours; choose another --out"
            ));
            outputs.remove(name);
        }
        outputs.add(self.kind.record(), record);
        outputs.write(&self.path)?;
        for stale in listed.files.iter().filter(|name| outputs.get(name).is_none()) {
            if is_plain(stale) && !is_spared(stale) {
                // A stale figure that cannot be removed is no reason to fail a finished run.
                let _ = fs::remove_file(self.path.join(stale));
            }
        }
        if earlier.is_some() && self.kind == Kind::Fit {
            note("replaced the earlier fit in this folder, but not its exports");
        }
        note(format_args!("results are in {}", self.path.display()));
        Ok(())
    }
}
