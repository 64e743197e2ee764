//! The `[table]` table, which asks for `table.tex`. Nothing in it changes a trial.

use serde::{Deserialize, Serialize};

/// What the table for a paper shows.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct TableSettings {
    /// The metric whose means it has; by default that of the first figure.
    pub metric: Option<String>,
}
