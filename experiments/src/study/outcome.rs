//! A row of a study: what names it, what it found, and what that rests on.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use barycentre_workers::Dependencies;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Scores;
use crate::config::metric::{MSE, RIGHT_BLOCKS};
use crate::config::{Cell, Coordinates, Method, Metric, SweptOptions, Variant};

/// The share by which another processor's rounding may move a score.
const RELATIVE_TOLERANCE: f64 = 1e-6;

/// The separator between a row's warnings.
pub const BETWEEN_WARNINGS: &str = " | ";

/// What a measure's warnings start with, before its name.
const MEASURE_WARNS: &str = "the measure `";

/// Names a row whatever the grid around it.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
pub struct RowKey {
    /// The cell's value on each axis.
    pub at: Coordinates,
    pub trial: usize,
    pub estimator: Method,
    #[serde(default, skip_serializing_if = "SweptOptions::is_empty")]
    pub options: SweptOptions,
}

impl RowKey {
    /// The row's method, with the setting of its swept options.
    pub fn variant(&self) -> Variant {
        Variant { method: self.estimator.clone(), options: self.options.clone() }
    }
}

/// One method's result in one trial.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Outcome {
    /// The scores by the name of their measure. One that cannot be measured is absent.
    pub scores: Scores,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocks_found: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warnings: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// The digest of the trial's graphs. Rows of the first releases have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graphs: Option<String>,
    /// Only if the config asks for timings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<Timing>,
    pub origin: Origin,
}

/// How long a method took in one trial.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
pub struct Timing {
    pub seconds: f64,
    /// The threads of the run. The first releases did not record them.
    pub threads: Option<usize>,
}

/// The fingerprints of a row's population, method and measures. The row stands while they do.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Origin {
    /// What the model was given beyond the study's identity and the row's key; see `model_fingerprint`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// Rises when a release changes the method.
    pub algorithm: u32,
    /// The fingerprint of a method of the user's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub script: Option<String>,
    /// For each score that rests on more than the method and the population, what that was.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub measures: BTreeMap<String, String>,
    /// The measures of the user's that have scored the row, in the order of their names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub own_measures: Vec<Measured>,
    /// What the two programs reported. Many rows share these, so they are stored apart.
    #[serde(skip)]
    pub model_dependencies: Arc<Dependencies>,
    #[serde(skip)]
    pub method_dependencies: Arc<Dependencies>,
}

/// How one of the user's measures has scored a row.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Measured {
    pub name: String,
    /// The measure's fingerprint.
    pub script: String,
    /// The columns that it returned, with a value or without.
    pub columns: Vec<String>,
    /// Whether it failed. The row's warnings then say why.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_failed: bool,
    /// What it reported, which is stored apart as that of the other programs is.
    #[serde(skip)]
    pub dependencies: Arc<Dependencies>,
}

impl Measured {
    /// The words that a row's warnings from the measure `name` start with.
    pub fn warning_prefix(name: &str) -> String {
        format!("{MEASURE_WARNS}{name}`: ")
    }

    /// The name of the measure that gave a `warning`, if one did.
    pub fn name_in(warning: &str) -> Option<&str> {
        warning.strip_prefix(MEASURE_WARNS)?.split('`').next()
    }
}

/// All rows without programs share one empty record of dependencies.
impl Default for Origin {
    fn default() -> Self {
        static NONE: LazyLock<Arc<Dependencies>> = LazyLock::new(Arc::default);
        Self {
            model: None,
            algorithm: 0,
            script: None,
            measures: BTreeMap::new(),
            own_measures: Vec::new(),
            model_dependencies: NONE.clone(),
            method_dependencies: NONE.clone(),
        }
    }
}

impl Outcome {
    /// How the user's measure `name` has scored the row, if it has.
    pub fn measured_by(&self, name: &str) -> Option<&Measured> {
        self.origin.own_measures.iter().find(|measured| measured.name == name)
    }

    /// Why the row failed, or else why the first of the user's measures did, if either is so.
    pub fn any_failure(&self) -> Option<&str> {
        self.failure.as_deref().or_else(|| {
            let failed = self.origin.own_measures.iter().find(|measured| measured.has_failed)?;
            let prefix = Measured::warning_prefix(&failed.name);
            self.each_warning().filter(|warning| warning.starts_with(&prefix)).last()
        })
    }

    /// The row's warnings, one by one.
    pub fn each_warning(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().flat_map(|all| all.split(BETWEEN_WARNINGS))
    }

    /// Adds a warning after the others.
    pub fn warn(&mut self, warning: &str) {
        self.warnings = Some(match &self.warnings {
            Some(earlier) => [earlier, BETWEEN_WARNINGS, warning].concat(),
            None => warning.into(),
        });
    }

    /// Removes all that came from the user's measures, but from those that it is to `keep`.
    pub fn retain_measures(&mut self, keep: impl Fn(&Measured) -> bool) {
        let gone: Vec<Measured> =
            self.origin.own_measures.extract_if(.., |measured| !keep(measured)).collect();
        for Measured { name, columns, .. } in gone {
            columns.iter().for_each(|column| self.scores.remove(column));
            let prefix = Measured::warning_prefix(&name);
            let others: Vec<&str> =
                self.each_warning().filter(|warning| !warning.starts_with(&prefix)).collect();
            self.warnings = (!others.is_empty()).then(|| others.join(BETWEEN_WARNINGS));
        }
    }

    /// Adds all that the measure `name` gave to an `other` version of this row.
    pub fn copy_measure(&mut self, other: &Self, name: &str) {
        let Some(measured) = other.measured_by(name) else { return };
        for column in &measured.columns {
            other
                .scores
                .get(column)
                .into_iter()
                .for_each(|score| self.scores.insert(column, score));
        }
        let warnings = other.each_warning().filter(|own| Measured::name_in(own) == Some(name));
        warnings.for_each(|warning| self.warn(warning));
        self.origin.own_measures.push(measured.clone());
    }

    /// Whether two rows are known to be of different graphs.
    pub fn has_other_graphs_than(&self, other: &Self) -> bool {
        matches!((&self.graphs, &other.graphs), (Some(own), Some(others)) if own != others)
    }

    /// How the built-in scores show that another run of this row gave another estimate, if they do.
    pub fn difference_in_estimate(&self, again: &Self) -> Option<String> {
        let mut built_in = self.clone();
        built_in.retain_measures(|_| false);
        built_in.difference_to(again)
    }

    /// How the scores of the user's measure `name` differ in another run of this row. They do not if
    /// it failed in either.
    pub fn difference_in_measure(&self, again: &Self, name: &str) -> Option<String> {
        let [was, now] =
            [self, again].map(|row| row.measured_by(name).filter(|own| !own.has_failed));
        was?.columns.iter().chain(&now?.columns).find_map(|column| {
            match (self.scores.get(column), again.scores.get(column)) {
                (Some(was), now) => score_difference(column, was, now),
                (None, now) => now.map(|_| format!("{column} had no score, and now has one")),
            }
        })
    }

    /// How another run of this row differs from it, beyond what rounding can do.
    pub fn difference_to(&self, again: &Self) -> Option<String> {
        match (&self.failure, &again.failure) {
            _ if self.has_other_graphs_than(again) => {
                return Some("its graphs are other ones".into());
            }
            (Some(_), Some(_)) => return None,
            (Some(cause), None) => {
                return Some(format!("it had failed ({cause}), and now has a result"));
            }
            (None, Some(cause)) => return Some(format!("it now fails: {cause}")),
            (None, None) => {}
        }
        // `mse` is named first, as the score that people know best.
        let mut scores =
            self.scores.get(MSE).map(|was| (MSE, was)).into_iter().chain(self.scores.iter());
        let score =
            scores.find_map(|(name, was)| score_difference(name, was, again.scores.get(name)));
        let has_other_blocks = self.blocks_found != again.blocks_found;
        score.or(has_other_blocks.then(|| "blocks_found has changed".into()))
    }
}

/// How the score in the column `name` differs `now` from what it `was`, beyond rounding.
fn score_difference(name: &str, was: f64, now: Option<f64>) -> Option<String> {
    let tolerance = RELATIVE_TOLERANCE * was.abs() + Metric::resolution_of(name);
    match now {
        Some(now) if (was - now).abs() <= tolerance => None,
        Some(now) => Some(format!("{name} was {was:.6e}, and is now {now:.6e}")),
        None => Some(format!("{name} can no longer be measured")),
    }
}

impl fmt::Display for RowKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, trial {}, {}", self.at, self.trial, self.variant())
    }
}

/// Finished rows, in no order that matters. This map packs its rows, where a `HashMap` would leave
/// up to half of its room empty.
pub type Results = IndexMap<RowKey, Outcome>;

/// A row of the table of trials.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub cell: &'a Cell,
    pub key: &'a RowKey,
    pub outcome: &'a Outcome,
}

impl Row<'_> {
    /// The row's score on a measure, if it has one.
    pub fn value(&self, metric: &str) -> Option<f64> {
        if metric == RIGHT_BLOCKS {
            return self.outcome.blocks_found.map(|found| f64::from(found == self.cell.blocks));
        }
        self.outcome.scores.get(metric)
    }

    pub fn has_failed(&self) -> bool {
        self.outcome.failure.is_some()
    }
}

impl fmt::Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, trial {}, {}", self.cell, self.key.trial, self.key.variant())
    }
}
