//! A folder of a study: how new results relate to those that it holds.

use std::fs;
use std::path::Path;

use anyhow::Result;
use barycentre_analysis::refuse;
use barycentre_formats::safety::LEDGER;

use super::ledger::{Owner, is_incomplete};
use super::outputs::Staged;
use super::{
    Checkpoint, Folder, Identity, Kind, MANIFEST, Manifest, Outputs, TIMINGS, TRIALS, trials,
};
use crate::console::{note, warn};
use crate::study::Shard;

/// The summary's file, which is the only table of a study that has no trials.
pub const SUMMARY: &str = "summary.csv";

/// The manifest of a run that has started and not finished.
const UNFINISHED: &str = ".unfinished.json";

/// The folder, inside a study's, for the figures of such a run.
pub const PARTIAL: &str = "partial";

/// What becomes of a study's results that the new ones do not contain.
#[derive(Clone, Copy, PartialEq)]
pub enum Earlier {
    Keep,
    Discard,
}

/// How the new results stand to those in the folder.
#[derive(Clone, Copy, PartialEq)]
enum Overlap {
    /// They have the same numbers.
    Same,
    /// They have every earlier number, and more.
    Extended,
    /// They lack some earlier number, or have another in its place.
    Different,
}

/// The manifest of the run that is at work in `folder`, or was stopped there.
pub fn unfinished_manifest(folder: &Path) -> Option<Manifest> {
    Manifest::load(&folder.join(UNFINISHED)).ok()
}

impl Folder {
    /// The manifest of the results that the folder holds now, if it has any.
    fn earlier_manifest(&self) -> Option<Manifest> {
        Manifest::load(&self.path.join(MANIFEST)).ok()
    }

    /// Leaves what `plot` needs to draw the run before it has finished.
    pub fn begin_run(&self, manifest: &Manifest) -> Result<()> {
        Staged::from_bytes(&self.path.join(UNFINISHED), manifest.to_json()?.as_bytes())?
            .put_in_place()
    }

    /// Deletes what [`begin_run`](Self::begin_run) left, and what was drawn of the unfinished run.
    pub fn end_run(&self) {
        // If that fails, `plot` draws a copy of the finished figures too.
        let _ = fs::remove_file(self.path.join(UNFINISHED));
        let partial = self.path.join(PARTIAL);
        if partial.join(LEDGER).exists() {
            Self::open(&partial, Kind::Partial).into_iter().for_each(Self::clear);
        }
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

    /// If a run changes no number, what first gave those numbers stays on record, so that no file
    /// changes.
    pub fn keep_provenance(&self, manifest: &mut Manifest, outputs: &Outputs) {
        let table = if outputs.get(TRIALS).is_some() { TRIALS } else { SUMMARY };
        if let Some(earlier) = self.earlier_manifest()
            && Identity::of_table(&earlier) == Identity::of_table(manifest)
            && !earlier.processors.is_empty()
            && self.holds(table, outputs)
        {
            manifest.provenance = earlier.provenance;
            manifest.other_commits = earlier.other_commits;
            manifest.processors = earlier.processors;
            manifest.dependencies = earlier.dependencies;
        }
    }

    /// Replaces a study's results by `outputs` and their manifest. Unless told to discard them, it
    /// first keeps a copy of earlier results that the new ones do not contain.
    pub fn publish(
        &mut self,
        mut manifest: Manifest,
        mut outputs: Outputs,
        earlier: Earlier,
    ) -> Result<()> {
        // A run that was stopped among its renames had kept the earlier results before it began.
        if earlier == Earlier::Keep && !is_incomplete(&self.path) {
            match self.overlap(&manifest, &outputs) {
                Overlap::Same => self.carry_over_figures(&mut outputs),
                Overlap::Extended => {}
                Overlap::Different => self.keep_earlier_results()?,
            }
        }
        manifest.files = outputs.names();
        manifest.identity =
            outputs.get(TRIALS).map(|_| Identity::of_table(&manifest).fingerprint());
        outputs.add(MANIFEST, manifest.to_json()?);
        self.replace(&outputs, None)
    }

    /// Compares the new results with those in the folder: by their rows if both have a table of
    /// trials, and otherwise by their identity and their summary.
    fn overlap(&self, manifest: &Manifest, outputs: &Outputs) -> Overlap {
        let is_same_study = self.earlier_manifest().is_some_and(|earlier| {
            Identity::of_numbers(&earlier) == Identity::of_numbers(manifest)
        });
        let Some(table) = outputs.get(TRIALS) else {
            return if is_same_study && self.holds(SUMMARY, outputs) {
                Overlap::Same
            } else {
                Overlap::Different
            };
        };
        if self.holds(TRIALS, outputs) {
            return Overlap::Same;
        }
        let Ok(earlier) = fs::read(self.path.join(TRIALS)) else {
            // Without rows, only a study that has lost its table is known to be contained in the new.
            let had_trials = self.earlier_manifest().is_some_and(|earlier| earlier.has_trials());
            let has_one_model =
                !manifest.config.contains_key("models") && !manifest.config.contains_key("power");
            let is_same_table = self.earlier_manifest().is_some_and(|earlier| {
                Identity::of_table(&earlier) == Identity::of_table(manifest)
            });
            let is_contained = had_trials && is_same_study && (has_one_model || is_same_table);
            return if is_contained { Overlap::Extended } else { Overlap::Different };
        };
        let [Ok(old), Ok(new)] = [&earlier, table].map(|bytes| trials::read(bytes, None)) else {
            return Overlap::Different;
        };
        let is_covered = old.iter().all(|(key, old)| {
            new.get(key).is_some_and(|new| {
                old.origin.script == new.origin.script && old.difference_to(new).is_none()
            })
        });
        match is_covered {
            true if old.len() == new.len() => Overlap::Same,
            true => Overlap::Extended,
            false => Overlap::Different,
        }
    }

    /// Keeps the figures that are not drawn again, such as those of another metric. They are of the
    /// same numbers, and so still true.
    fn carry_over_figures(&self, outputs: &mut Outputs) {
        let has_same_times = self.holds(TIMINGS, outputs);
        for name in self.earlier_manifest().into_iter().flat_map(|manifest| manifest.files) {
            let Some((stem, extension)) = name.rsplit_once('.') else { continue };
            let is_figure = ["svg", "png", "pdf"].contains(&extension);
            let still_holds = has_same_times || !stem.ends_with("_vs_seconds");
            if is_figure
                && still_holds
                && outputs.get(&name).is_none()
                && matches!(self.ledger.owner(&self.path, &name), Owner::Us | Owner::UsUnrecorded)
                && let Ok(contents) = fs::read(self.path.join(&name))
            {
                outputs.add(name, contents);
            }
        }
    }

    /// Copies all the folder's results to `superseded/`, and says so.
    fn keep_earlier_results(&mut self) -> Result<()> {
        let paths = self.ledger.files.keys().map(|name| self.path.join(name));
        let paths: Vec<_> = paths.filter(|path| path.is_file()).collect();
        if !paths.is_empty() {
            let kept = self.keep_copies(&paths)?;
            note(format_args!("the earlier results are kept in {}", kept.display()));
            self.has_kept_all = true;
        }
        Ok(())
    }
}
