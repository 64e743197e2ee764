//! `manifest.json`: what was run, and by which program.

use std::path::Path;

use anyhow::Result;
use barycentre_analysis::{BarycentreFile, Error, Provenance, check_format};
use serde::{Deserialize, Serialize};

use crate::console::warn;
use crate::study::{ALGORITHM, Inputs, Shard};

pub const MANIFEST: &str = "manifest.json";

/// The format of results folders and checkpoints.
pub const FORMAT: u64 = 1;

/// This program.
pub fn provenance() -> Provenance {
    let (version, commit) = (env!("CARGO_PKG_VERSION").into(), env!("BARYCENTRE_COMMIT").into());
    Provenance { version, commit, algorithm: ALGORITHM }
}

/// The text of a barycentre's file, as this build writes it.
pub fn barycentre_json(file: &BarycentreFile) -> String {
    let mut file = file.clone();
    file.provenance.commit = provenance().commit;
    file.to_json()
}

/// A log-log slope.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct FittedSlope {
    pub series: String,
    pub metric: String,
    pub against: String,
    pub slope: f64,
    pub interval_95: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Manifest {
    format: u64,
    pub name: String,
    #[serde(flatten)]
    pub provenance: Provenance,
    /// Other builds of the same algorithm that computed some of the trials.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_commits: Vec<String>,
    /// With overrides applied and defaults filled in.
    pub config: toml::Table,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// Of the data file, for a study that reads one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_sha256: Option<String>,
    #[serde(flatten)]
    pub inputs: Inputs,
    /// Ties the table of trials to this manifest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trials_sha256: Option<String>,
    pub slopes: Vec<FittedSlope>,
    /// The other files that this run wrote.
    pub files: Vec<String>,
}

impl Manifest {
    pub fn new(name: &str, config: &impl Serialize) -> Result<Self> {
        Ok(Self {
            format: FORMAT,
            name: name.into(),
            provenance: provenance(),
            other_commits: Vec::new(),
            config: toml::Table::try_from(config)?,
            shard: None,
            data_sha256: None,
            inputs: Inputs::default(),
            trials_sha256: None,
            slopes: Vec::new(),
            files: Vec::new(),
        })
    }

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
        text.extend(self.data_hash().iter().map(|hash| format!("# data SHA-256 {hash}\n")));
        text.extend(self.inputs.scripts.iter().map(|(key, hash)| format!("# {key} is {hash}\n")));
        Ok(text + &toml::to_string(&self.config)?)
    }
}

/// Whether a stored name, which becomes a path, stays inside its folder.
pub(super) fn is_plain(name: &str) -> bool {
    Path::new(name).file_name().is_some_and(|last| last == name)
}
