//! The `[figure]` table. Nothing in it changes a trial.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::names::suggestion;
use super::problem::{Problem, require};

/// The value of `x` that sets the methods themselves side by side, at each of their settings.
pub const ESTIMATOR_AXIS: &str = "estimator";

/// The widths and heights that a figure may have, in millimetres. They are a choice of layout: a
/// smaller figure has no room for its labels, and a larger one is beyond any page.
const SIZES: RangeInclusive<f64> = 60.0..=500.0;

/// How a sweep's figures are drawn.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct FigureSettings {
    /// The swept key or option on the horizontal axis; `default_x` in `summary/layout.rs` has the default.
    pub x: Option<String>,
    /// The swept key that has a panel for each value, or `none`; by default the next that varies.
    pub panels: Option<String>,
    /// What figures and `table.tex` call methods, models, metrics and swept keys.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// The metrics that each get a figure; by default the summary's, and the user's own.
    pub metrics: Option<Vec<String>>,
    /// By default it is chosen by the number of series.
    pub style: Option<Style>,
    /// Whether to draw the fitted power law.
    pub fit: bool,
    /// The slope that the paper reports, to print beside the fitted one.
    pub paper_slope: Option<f64>,
    /// Whether to add pictures of trial 0 of the first cell.
    pub portrait: bool,
    /// The figure's width in millimetres.
    pub width: f64,
    /// The figure's height in millimetres.
    pub height: f64,
    pub title: Option<String>,
    pub x_label: Option<String>,
    /// The label of the vertical axis, in the first metric's figure only.
    pub y_label: Option<String>,
    /// By default each axis has the scale that suits its values.
    pub x_scale: Option<Scale>,
    pub y_scale: Option<Scale>,
    /// The lowest score that the first metric's figure shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_min: Option<f64>,
    /// Whether to mark where the model's blocks can no longer be detected.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub mark_threshold: bool,
}

impl Default for FigureSettings {
    fn default() -> Self {
        Self {
            x: None,
            panels: None,
            labels: BTreeMap::new(),
            metrics: None,
            style: None,
            fit: true,
            paper_slope: None,
            portrait: false,
            width: 140.0,
            height: 100.0,
            title: None,
            x_label: None,
            y_label: None,
            x_scale: None,
            y_scale: None,
            y_min: None,
            mark_threshold: false,
        }
    }
}

/// How a figure shows the scores of a cell's trials.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Style {
    /// As a box plot.
    Boxes,
    /// As a line through the cells, with a band between the quartiles.
    Lines,
    /// As a line through the means, with bars of two Monte Carlo standard errors.
    Means,
}

/// How an axis spaces its values.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    Linear,
    Log,
}

impl FigureSettings {
    /// The greatest width or height, in millimetres.
    pub const LARGEST: f64 = *SIZES.end();

    /// What figures and tables call a method, a metric or a swept key that is `name`d so.
    pub fn label<'a>(&'a self, name: &'a str) -> &'a str {
        self.labels.get(name).map_or(name, String::as_str)
    }

    /// Finds the first mistake in the table, but for `metrics` and `labels`. `keys` are the swept
    /// keys and options.
    pub(super) fn check(&self, keys: &[&str]) -> Result<(), Problem> {
        check_size("figure.width", self.width)?;
        check_size("figure.height", self.height)?;
        let is_finite = self.paper_slope.is_none_or(f64::is_finite);
        require(is_finite, "figure.paper_slope", "give a finite number")?;
        require(self.y_min.is_none_or(f64::is_finite), "figure.y_min", "give a finite number")?;
        check_is_swept("figure.panels", self.panels.as_deref(), &[keys, &["none"]].concat())?;
        let are_distinct = self.x.is_none() || self.x != self.panels;
        require(are_distinct, "figure.panels", "it is `x` too; choose another key")?;
        check_is_swept("figure.x", self.x.as_deref(), &[keys, &[ESTIMATOR_AXIS]].concat())
    }
}

/// Checks the width or the height at `key`.
pub(super) fn check_size(key: &str, size: f64) -> Result<(), Problem> {
    let cause = format!("give from {} to {} millimetres", SIZES.start(), SIZES.end());
    require(SIZES.contains(&size), key, cause)
}

/// Checks that the value at `key`, if it is `given`, is one of the `choices`.
fn check_is_swept(key: &str, given: Option<&str>, choices: &[&str]) -> Result<(), Problem> {
    let Some(given) = given else { return Ok(()) };
    let cause = format!("`{given}` is no swept key. {}", suggestion(given, choices));
    require(choices.contains(&given), key, cause)
}
