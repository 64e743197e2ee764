//! A sweep's results, read back from their folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use barycentre_analysis::memory::Budget;
use barycentre_analysis::words::first_few;
use barycentre_analysis::{Error, refuse};
use barycentre_formats::safety::require_complete;

use super::tables::in_todays_encoding;
use super::{Identity, MANIFEST, Manifest, TIMINGS, TRIALS, sha256, trials, unfinished_manifest};
use crate::config::{ConfigSource, MeasureTable};
use crate::study::{Origin, Plan, Results, Row};

/// A finished sweep, or a shard of one, with its rows.
pub struct StoredSweep {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub source: ConfigSource,
    pub plan: Plan,
    pub results: Results,
    /// The bytes of the table that the results were read from.
    table: Vec<u8>,
}

/// Reads a TOML config, or the config inside a manifest, which is then returned too.
pub fn load_config(path: &Path) -> Result<(ConfigSource, Option<Manifest>)> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        return Ok((ConfigSource::load(path)?, None));
    }
    let manifest = Manifest::load(path)?;
    manifest.warn_of_other_algorithm();
    Ok((manifest.source(path), Some(manifest)))
}

impl StoredSweep {
    /// The path of the manifest that `folder` must have.
    pub fn require_manifest(folder: &Path) -> Result<PathBuf> {
        require_complete(folder)?;
        let path = folder.join(MANIFEST);
        if !path.is_file() {
            let remedy = match unfinished_manifest(folder) {
                Some(_) => "its run has not finished; wait for it, or run its config again",
                None => "give the folder of a finished sweep",
            };
            refuse!("{} has no {MANIFEST}; {remedy}", folder.display());
        }
        Ok(path)
    }

    /// The table of trials in `folder`, if it is the one that `manifest` was written with.
    pub fn table_of(folder: &Path, manifest: &Manifest) -> Result<Vec<u8>, String> {
        let path = folder.join(TRIALS);
        let bytes = std::fs::read(&path).unwrap_or_default();
        if Some(sha256(&bytes)) != manifest.trials_sha256 {
            return Err(format!(
                "{} is missing, damaged or from another run than the {MANIFEST} beside it; copy \
                 the folder again, or run its config again",
                path.display()
            ));
        }
        Ok(bytes)
    }

    /// Opens `folder`, with `overrides` applied to its config.
    pub fn open(folder: &Path, overrides: &[String], budget: Budget) -> Result<Self> {
        let path = Self::require_manifest(folder)?;
        let manifest = Manifest::load(&path)?;
        let source = manifest.source(&path).with_overrides(overrides)?;
        if !manifest.has_trials() {
            refuse!(
                "{} is not a sweep with a table of trials; to redraw it, run `barycentre {}`",
                folder.display(),
                path.display()
            );
        }
        let table = Self::table_of(folder, &manifest).map_err(Error::bad_input)?;
        let plan = Plan::stored(&source, manifest.inputs.clone())?;
        plan.require_rows(manifest.shard, 1.0, budget)?;
        let timings = plan.config.timings.then(|| std::fs::read(folder.join(TIMINGS))).transpose();
        let results =
            timings.context(TIMINGS).and_then(|timings| trials::read(&table, timings.as_deref()));
        let mut results = results.map_err(|error| {
            let table = folder.join(TRIALS);
            Error::bad_input(format!(
                "cannot read {}: {error:#}. Run its config again to rewrite it",
                table.display()
            ))
        })?;
        add_programs(&mut results, &manifest, &plan);
        Ok(Self { folder: folder.into(), manifest, source, plan, results, table })
    }

    /// Refuses to publish the rows under a config that has been edited since they were computed.
    pub fn require_own_config(&self) -> Result<()> {
        let now = Identity::of_table(&self.manifest).fingerprint();
        if self.manifest.identity.as_ref().is_some_and(|then| *then != now) {
            let path = self.folder.join(MANIFEST);
            refuse!(
                "{} has been edited, and no longer describes the table beside it; undo that, or run it as a config",
                path.display()
            );
        }
        Ok(())
    }

    /// The stored table of trials, with the same columns, as this release would encode it.
    pub fn table(&self) -> Result<Vec<u8>> {
        in_todays_encoding(&self.table)
    }

    /// The rows that the manifest promises, in order.
    pub fn rows(&self) -> Result<Vec<Row<'_>>> {
        self.plan.rows(&self.plan.trials(self.manifest.shard), &self.results).map_err(|missing| {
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

/// Gives each row what the `manifest` has on its programs. Each may have used all that any did.
fn add_programs(results: &mut Results, manifest: &Manifest, plan: &Plan) {
    let shared: BTreeMap<&str, _> = manifest
        .dependencies
        .0
        .iter()
        .map(|(key, used)| (&**key, Arc::new(used.clone())))
        .collect();
    let none = Origin::default().model_dependencies;
    let used_by = |key: &str| shared.get(key).unwrap_or(&none).clone();
    for (key, outcome) in results {
        if let Some(trial) = plan.trial_of(key) {
            outcome.origin.model_dependencies = used_by(&plan.cells[trial.cell].model_key());
        }
        for measured in &mut outcome.origin.own_measures {
            measured.dependencies = used_by(&MeasureTable::key(&measured.name));
        }
        if let Some(key) = key.estimator.key() {
            outcome.origin.script = manifest.inputs.scripts.get(&key).cloned();
            outcome.origin.method_dependencies = used_by(&key);
        }
    }
}
