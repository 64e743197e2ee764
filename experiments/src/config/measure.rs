//! The table `[metrics.NAME]`: a measure of the user's own.

use std::path::PathBuf;

use barycentre_workers::Program;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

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
    /// Whether the report ranks methods from the highest score, and not from the lowest.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub higher_is_better: bool,
}

impl MeasureTable {
    /// The dotted key of the table of the measure `name`. It also names the measure's fingerprint,
    /// and seeds its random numbers.
    pub fn key(name: &str) -> String {
        format!("metrics.{name}")
    }

    /// The script or the command.
    pub fn program(&self) -> Program {
        let Self { script, interpreter, command, timeout, options, depends, .. } = self.clone();
        Program { script, interpreter, command, timeout, options, depends }
    }
}
