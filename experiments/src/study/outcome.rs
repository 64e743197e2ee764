//! What a trial yields.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::config::{Cell, Method, Metric};

/// One estimator's result in one trial.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Outcome {
    /// In the order of [`Metric::STORED`]. A row from before a metric was added has fewer.
    pub scores: Vec<Option<f64>>,
    pub blocks_found: Option<usize>,
    pub warnings: Option<String>,
    pub failure: Option<String>,
    /// Of the estimator that gave it; see [`Cell::algorithm`].
    #[serde(default = "first_algorithm")]
    pub algorithm: u32,
    /// The fingerprint of the script that gave it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub script: Option<String>,
    /// Only if the config asks for timings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
}

/// That of the rows which were stored before rows had one.
pub fn first_algorithm() -> u32 {
    1
}

impl Outcome {
    pub fn score(&self, metric: Metric) -> Option<f64> {
        *self.scores.get(Metric::STORED.iter().position(|&stored| stored == metric)?)?
    }

    /// Whether two runs of a trial agree, up to what another processor's rounding can do.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let close = |pair: (&Option<f64>, &Option<f64>), floor: f64| match pair {
            (Some(a), Some(b)) => (a - b).abs() <= 1e-6 * a.abs() + floor,
            (a, b) => a == b,
        };
        let floors = Metric::STORED
            .iter()
            .map(|&metric| if metric == Metric::SpectralError { 1e-8 } else { 1e-24 });
        self.scores.iter().zip(&other.scores).zip(floors).all(|(pair, floor)| close(pair, floor))
            && self.blocks_found == other.blocks_found
            && self.failure.is_some() == other.failure.is_some()
    }
}

/// Names a row whatever the grid around it.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RowKey {
    pub cell: String,
    pub trial: usize,
    pub estimator: Method,
}

impl std::fmt::Display for RowKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}, trial {}, {}", self.cell, self.trial, self.estimator.name())
    }
}

/// Finished rows, in no order.
pub type Results = HashMap<RowKey, Outcome>;

/// A row of the table of trials.
pub struct Row<'a> {
    pub cell: &'a Cell,
    pub key: &'a RowKey,
    pub outcome: &'a Outcome,
}

impl Row<'_> {
    pub fn value(&self, metric: Metric) -> Option<f64> {
        match metric {
            Metric::RightBlocks => {
                self.outcome.blocks_found.map(|found| f64::from(found == self.cell.blocks))
            }
            _ => self.outcome.score(metric),
        }
    }
}
