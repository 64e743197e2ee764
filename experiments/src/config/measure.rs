//! The table `[metrics.NAME]`: a measure of the user's own.

use std::path::PathBuf;

use barycentre_workers::Program;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Metric;

/// A program that scores every method's estimates.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct MeasureTable {
    // The keys of a `Program`, which serde cannot flatten and still refuse unknown ones.
    script: Option<PathBuf>,
    interpreter: Option<String>,
    command: Option<Vec<String>>,
    timeout: Option<f64>,
    options: Option<Map<String, Value>>,
    depends: Option<Vec<PathBuf>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    higher_is_better: Option<RankedFromTheTop>,
}

/// Which of a measure's scores the report ranks from the highest, and not from the lowest.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "give true, false or a list of the keys that the measure returns")]
enum RankedFromTheTop {
    /// All of them, or none.
    All(bool),
    /// Those under these keys of the dictionary that it returns.
    Keys(Vec<String>),
}

/// A column of one of the user's measures, as the config names it at `key`.
pub struct NamedColumn {
    pub key: String,
    pub measure: String,
    pub column: String,
}

impl MeasureTable {
    /// The dotted key of the table of the measure `name`. It also names the measure's fingerprint,
    /// and seeds its random numbers.
    pub fn key(name: &str) -> String {
        format!("metrics.{name}")
    }

    /// The columns of the measure `name` that `higher_is_better` lists.
    pub(super) fn listed_columns(&self, name: &str) -> Vec<String> {
        let Some(RankedFromTheTop::Keys(keys)) = &self.higher_is_better else { return Vec::new() };
        keys.iter().map(|key| format!("{name}_{key}")).collect()
    }

    /// The metric in a `column` of the measure `name`.
    pub fn metric(&self, name: &str, column: &str) -> Metric {
        let is_higher_better = matches!(self.higher_is_better, Some(RankedFromTheTop::All(true)))
            || self.listed_columns(name).iter().any(|listed| listed == column);
        Metric::own(column, name, is_higher_better)
    }

    /// The script or the command.
    pub fn program(&self) -> Program {
        let Self { script, interpreter, command, timeout, options, depends, .. } = self.clone();
        Program { script, interpreter, command, timeout, options, depends }
    }
}
