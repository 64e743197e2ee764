//! What must be equal for two trials to belong in one table.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Manifest;
use crate::config::{MODEL, is_within};

/// A sweep's keys that decide which rows there are. Each row has its own key and fingerprints for
/// those. Any key on neither list counts, so that a new one cannot leave rows stale.
const ONLY_CHOOSE_ROWS: [&str; 12] = [
    "trials",
    "estimators",
    "timings",
    "methods",
    "metrics",
    "models",
    "sweep",
    "power.null_trials",
    "power.trials",
    "power.classes",
    "power.effects",
    "power.cases",
];

/// The keys that change no row. The data count by their contents, wherever they lie.
const CHANGE_NO_ROW: [&str; 3] = ["figure", "table", "data"];

/// Settings by dotted key, each written out without blanks.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
pub struct Identity(BTreeMap<String, String>);

impl Identity {
    /// What decides a row's numbers: the seed, the population and the algorithm.
    pub fn of_numbers(manifest: &Manifest) -> Self {
        match manifest.is_sweep() {
            true => Self::new(manifest, &[&ONLY_CHOOSE_ROWS[..], &CHANGE_NO_ROW].concat()),
            false => Self::new(manifest, &[]),
        }
    }

    /// What decides the whole table of trials.
    pub fn of_table(manifest: &Manifest) -> Self {
        Self::new(manifest, &CHANGE_NO_ROW)
    }

    /// The settings and the scripts but for those under the keys that are `left_out`, with the
    /// algorithm's version and the data's digest.
    fn new(manifest: &Manifest, left_out: &[&str]) -> Self {
        let counts = |key: &str| !left_out.iter().any(|outer| is_within(key, outer));
        let mut identity = Self::default();
        for (key, value) in &manifest.config {
            identity.add(key.clone(), value);
        }
        let settings = &mut identity.0;
        settings.retain(|key, _| counts(key) && !changes_no_score(key));
        settings
            .insert("the algorithm's version".into(), manifest.provenance.algorithm.to_string());
        settings
            .extend(manifest.data_hash().map(|hash| ("the data's SHA-256".into(), hash.clone())));
        for (key, hash) in manifest.inputs.scripts.iter().filter(|(key, _)| counts(key)) {
            settings.insert(format!("the script of {key}"), hash.clone());
        }
        identity
    }

    /// Adds a setting, or each setting inside it if it is a table.
    fn add(&mut self, key: String, value: &toml::Value) {
        match value.as_table() {
            Some(table) => {
                table.iter().for_each(|(inner, value)| self.add(format!("{key}.{inner}"), value))
            }
            None => drop(self.0.insert(key, serde_json::json!(value).to_string().replace(' ', ""))),
        }
    }

    /// A short hash of all the settings, which names the study's journal.
    pub fn fingerprint(&self) -> String {
        sha256(serde_json::json!(self.0).to_string().as_bytes())[..16].into()
    }

    /// Each difference from an `earlier` identity, in words.
    pub fn changes_from(&self, earlier: &Self) -> Vec<String> {
        let keys: BTreeSet<&String> = self.0.keys().chain(earlier.0.keys()).collect();
        let shown =
            |identity: &Self, key: &String| identity.0.get(key).cloned().unwrap_or("unset".into());
        (keys.into_iter().filter(|key| self.0.get(*key) != earlier.0.get(*key)))
            .map(|key| {
                format!("{key} changed from {} to {}", shown(earlier, key), shown(self, key))
            })
            .collect()
    }
}

/// Whether the dotted `key` is one of a program's table that changes no score. A timeout decides only
/// which rows fail, and those are tried again.
fn changes_no_score(key: &str) -> bool {
    let parts: Vec<&str> = key.split('.').collect();
    matches!(
        parts[..],
        [MODEL, "timeout"]
            | ["methods" | "models" | "metrics", _, "timeout"]
            | ["metrics", _, "higher_is_better"]
    )
}

/// The SHA-256 of some bytes, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
