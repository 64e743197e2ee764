//! A sweep's results, read back from their folder.

use std::path::{Path, PathBuf};

use anyhow::Result;
use barycentre_analysis::memory::Budget;

use super::{MANIFEST, Manifest, TIMINGS, TRIALS, sha256, tables};
use crate::config::Source;
use crate::study::{Plan, Results, Row};
use barycentre_analysis::words::first_few;
use barycentre_analysis::{Error, refuse};

pub struct StoredSweep {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub source: Source,
    pub plan: Plan,
    pub results: Results,
    /// The file that they were read from.
    pub table: Vec<u8>,
}

/// Reads a TOML config, or the config inside a manifest.
pub fn load_config(path: &Path) -> Result<Source> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        return Source::load(path);
    }
    let manifest = Manifest::load(path)?;
    manifest.warn_of_other_algorithm();
    Ok(Source::from_table(path, manifest.name, manifest.config))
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
    pub fn open(folder: &Path, overrides: &[String], budget: Budget) -> Result<Self> {
        let path = Self::require_manifest(folder)?;
        let manifest = Manifest::load(&path)?;
        let source = Source::from_table(&path, manifest.name.clone(), manifest.config.clone())
            .with_overrides(overrides)?;
        if source.has("contacts") || source.has("power") {
            refuse!(
                "{} is not a sweep; to redraw it, run `barycentre {}`",
                folder.display(),
                path.display()
            );
        }
        let table = folder.join(TRIALS);
        let bytes = std::fs::read(&table).unwrap_or_default();
        if Some(sha256(&bytes)) != manifest.trials_sha256 {
            refuse!(
                "{} is missing, damaged or from another run than the {MANIFEST} beside it; copy \
                 the folder again, or run its config again",
                table.display()
            );
        }
        let plan = Plan::stored(&source, manifest.inputs.clone())?;
        plan.require_rows(manifest.shard, 1.0, budget)?;
        let timings = plan.config.timings.then(|| folder.join(TIMINGS));
        let results = tables::read_trials(&table, timings.as_deref())?;
        Ok(Self { folder: folder.into(), manifest, source, plan, results, table: bytes })
    }

    /// The rows that the manifest promises, in order.
    pub fn rows(&self) -> Result<Vec<Row<'_>>> {
        self.plan.rows(&self.plan.units(self.manifest.shard), &self.results).map_err(|missing| {
            let missing: Vec<String> = missing.iter().map(ToString::to_string).collect();
            let table = self.folder.join(TRIALS);
            Error::bad_input(format!(
                "{} lacks rows: {}. Run its config again",
                table.display(),
                first_few(&missing)
            ))
            .into()
        })
    }
}
