//! `manifest.json`: what was run, and by which program.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use barycentre_analysis::{BarycentreFile, Error, Provenance, check_format};
use serde::{Deserialize, Serialize};

use super::sha256;
use crate::config::ConfigSource;
use crate::console::warn;
use crate::study::{ALGORITHM, Inputs, Shard, StudyDependencies};

pub const MANIFEST: &str = "manifest.json";

/// The format of results folders. Later releases have only added keys and columns to it.
pub const FORMAT: u64 = 1;

/// The version, the commit and the algorithm number of this program.
pub fn provenance() -> Provenance {
    Provenance {
        version: env!("CARGO_PKG_VERSION").into(),
        commit: env!("BARYCENTRE_COMMIT").into(),
        algorithm: ALGORITHM,
    }
}

/// This machine's architecture, and those of its features that change the last digits of a product.
pub fn processor() -> String {
    #[cfg(target_arch = "x86_64")]
    let features = [
        ("avx2", is_x86_feature_detected!("avx2")),
        ("fma", is_x86_feature_detected!("fma")),
        ("avx512f", is_x86_feature_detected!("avx512f")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let features = [("neon", cfg!(target_feature = "neon"))];
    let present = features.into_iter().filter_map(|(name, is_present)| is_present.then_some(name));
    std::iter::once(std::env::consts::ARCH).chain(present).collect::<Vec<_>>().join(" ")
}

/// The text of a barycentre's file, as this build writes it.
pub fn barycentre_json(file: &BarycentreFile) -> String {
    let mut file = file.clone();
    file.provenance.commit = provenance().commit;
    file.to_json()
}

/// The slope of one curve's medians on log-log axes, with its 95% interval.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct FittedSlope {
    pub series: String,
    pub metric: String,
    pub against: String,
    pub slope: f64,
    pub interval_95: Option<[f64; 2]>,
}

/// The contents of `manifest.json`.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Manifest {
    format: u64,
    pub name: String,
    #[serde(flatten)]
    pub provenance: Provenance,
    /// Other builds of the same algorithm that computed some of the trials.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_commits: Vec<String>,
    /// Each kind of [`processor`] that computed some trials. The first releases recorded none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub processors: Vec<String>,
    /// The config, with overrides applied and defaults filled in.
    pub config: toml::Table,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The digest of the contact list, for a study that reads one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_sha256: Option<String>,
    #[serde(flatten)]
    pub inputs: Inputs,
    /// The local files and the packages that the programs used.
    #[serde(default, skip_serializing_if = "StudyDependencies::is_empty")]
    pub dependencies: StudyDependencies,
    /// Ties the table of trials to this manifest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trials_sha256: Option<String>,
    /// Ties it to this config, by a digest of all that decides the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identity: Option<String>,
    pub slopes: Vec<FittedSlope>,
    /// The other files that this run wrote.
    pub files: Vec<String>,
}

impl Manifest {
    /// The manifest of a study that this program is about to run on this machine.
    pub fn new(name: &str, config: &impl Serialize) -> Result<Self> {
        Ok(Self {
            format: FORMAT,
            name: name.into(),
            provenance: provenance(),
            other_commits: Vec::new(),
            processors: vec![processor()],
            config: toml::Table::try_from(config)?,
            shard: None,
            data_sha256: None,
            inputs: Inputs::default(),
            dependencies: StudyDependencies::default(),
            trials_sha256: None,
            identity: None,
            slopes: Vec::new(),
            files: Vec::new(),
        })
    }

    /// Reads a manifest. A stored name that would lead out of the folder is dropped.
    pub fn load(path: &Path) -> Result<Self> {
        let text = barycentre_formats::read_text(path)?;
        check_format(path, text.as_bytes(), FORMAT)?;
        let mut manifest: Self = serde_json::from_str(&text).map_err(|error| {
            let path = path.display();
            Error::bad_input(format!(
                "{path}: {error}; it is damaged, or a barycentre run did not write it"
            ))
        })?;
        manifest.files.retain(|name| is_plain(name));
        if !is_plain(&manifest.name) {
            manifest.name = "study".into();
        }
        Ok(manifest)
    }

    /// The text of the manifest's file.
    pub(super) fn to_json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }

    /// The manifest's config, whose errors will name the manifest's own `path`.
    pub fn source(&self, path: &Path) -> ConfigSource {
        ConfigSource::from_table(path, self.name.clone(), self.config.clone())
    }

    /// Whether the study is a sweep, as a power study is too.
    pub fn is_sweep(&self) -> bool {
        self.config.contains_key("sweep") || self.config.contains_key("power")
    }

    /// Whether the finished study has a table of trials. The first releases kept none of a power study.
    pub fn has_trials(&self) -> bool {
        self.config.contains_key("sweep") || self.trials_sha256.is_some()
    }

    /// Each program's fingerprint, with the local files that it has used worked in.
    pub(super) fn fingerprints_with_files(&self) -> BTreeMap<String, String> {
        let mut fingerprints = self.inputs.scripts.clone();
        for (key, used) in self.dependencies.0.iter().filter(|(_, used)| !used.files.is_empty()) {
            fingerprints.entry(key.clone()).and_modify(|own| {
                *own = sha256(serde_json::json!([own, used.files]).to_string().as_bytes())[..16]
                    .into();
            });
        }
        fingerprints
    }

    /// The digest of the study's contact list or graphs, if it reads any.
    pub fn data_hash(&self) -> Option<&String> {
        self.data_sha256.as_ref().or(self.inputs.data.as_ref().map(|data| &data.sha256))
    }

    /// Records which builds computed the trials.
    pub fn computed_by(&mut self, commits: impl IntoIterator<Item = String>) {
        self.other_commits =
            commits.into_iter().filter(|commit| *commit != self.provenance.commit).collect();
        self.other_commits.sort();
        self.other_commits.dedup();
    }

    /// Warns if the study was run by a release that draws other graphs from the same seed.
    pub fn warn_of_other_algorithm(&self) {
        if self.provenance.algorithm != ALGORITHM {
            warn(format_args!(
                "this study was run by {}, and this program has algorithm {ALGORITHM}, so its \
                 numbers can differ; build that commit to get the same ones",
                self.provenance
            ));
        }
    }

    /// The part of a report that says where its numbers come from.
    pub fn provenance_text(&self) -> Result<String> {
        let mut text = format!("# {}\n", self.provenance);
        text.extend(
            self.other_commits.iter().map(|commit| format!("# some trials by commit {commit}\n")),
        );
        text.extend(
            self.processors.iter().map(|processor| format!("# on a processor {processor}\n")),
        );
        text.extend(self.data_hash().iter().map(|hash| format!("# data SHA-256 {hash}\n")));
        text.extend(self.inputs.scripts.iter().map(|(key, hash)| format!("# {key} is {hash}\n")));
        for (key, used) in &self.dependencies.0 {
            text.extend(
                used.files
                    .iter()
                    .map(|(name, hash)| format!("# {key} uses {name}, which is {hash}\n")),
            );
            let versions =
                used.versions.iter().map(|(package, version)| format!("{package} {version}"));
            text += &format!("# {key} ran with {}\n", versions.collect::<Vec<_>>().join(", "));
        }
        Ok(text + &toml::to_string(&self.config)?)
    }
}

/// Whether a stored name, which becomes a path, stays inside its folder.
fn is_plain(name: &str) -> bool {
    Path::new(name).file_name().is_some_and(|last| last == name)
}
