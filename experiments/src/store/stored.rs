//! A sweep's results, read back from their folder.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{MANIFEST, Manifest, TRIALS, sha256, tables};
use crate::config::Source;
use crate::console::first_few;
use crate::error::{BadInput, refuse};
use crate::study::{Plan, Results, Row};

pub struct StoredSweep {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub plan: Plan,
    pub results: Results,
}

impl StoredSweep {
    /// The path of the manifest that `folder` must have.
    pub fn require_manifest(folder: &Path) -> Result<PathBuf> {
        let path = folder.join(MANIFEST);
        if !path.is_file() {
            refuse!("{} has no {MANIFEST}; give the folder of a finished sweep", folder.display());
        }
        Ok(path)
    }

    /// Opens `folder`, with `overrides` applied to its config.
    pub fn open(folder: &Path, overrides: &[String]) -> Result<Self> {
        let path = Self::require_manifest(folder)?;
        let manifest = Manifest::load(&path)?;
        let source = Source::from_manifest(&path, &manifest).with_overrides(overrides)?;
        if source.has("contacts") {
            refuse!(
                "{} is not a sweep; to redraw it, run `barycentre {}`",
                folder.display(),
                path.display()
            );
        }
        let table = folder.join(TRIALS);
        if std::fs::read(&table).ok().map(|bytes| sha256(&bytes)) != manifest.trials_sha256 {
            refuse!(
                "{} is missing, damaged or from another run than the {MANIFEST} beside it; copy \
                 the folder again, or run its config again",
                table.display()
            );
        }
        let (plan, results) = (source.plan()?, tables::read_trials(&table)?);
        Ok(Self { folder: folder.into(), manifest, plan, results })
    }

    /// The rows that the manifest promises, in order.
    pub fn rows(&self) -> Result<Vec<Row<'_>>> {
        self.plan.rows(&self.plan.units(self.manifest.shard), &self.results).map_err(|missing| {
            let missing: Vec<String> = missing.iter().map(ToString::to_string).collect();
            let table = self.folder.join(TRIALS);
            BadInput(format!(
                "{} lacks rows: {}. Run its config again",
                table.display(),
                first_few(&missing)
            ))
            .into()
        })
    }
}
