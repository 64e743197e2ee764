//! The `[figure]` table. Nothing in it changes a trial.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::names::suggestion;
use super::problem::{check_list, require};
use super::{Cell, Metric, Problem};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct FigureSettings {
    /// The swept key on the horizontal axis; by default the first with several values.
    pub x: Option<String>,
    /// The swept key that has a panel for each value, or `none`; by default the next that varies.
    pub panels: Option<String>,
    /// What legends call the estimators.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// One figure for each; by default the summary's metric.
    pub metrics: Option<Vec<String>>,
    pub style: Option<Style>,
    /// Whether to draw the fitted power law.
    pub fit: bool,
    /// The paper's slope, to print beside ours.
    pub paper_slope: Option<f64>,
    /// Whether to add pictures of trial 0 of the first cell.
    pub portrait: bool,
    /// In millimetres.
    pub width: f64,
    pub height: f64,
    pub title: Option<String>,
    pub x_label: Option<String>,
    /// For the first metric.
    pub y_label: Option<String>,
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
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Style {
    Boxes,
    Lines,
}

impl FigureSettings {
    pub fn check(&self, cell: &Cell, known: &[Metric], has_truth: bool) -> Result<(), Problem> {
        for (key, size) in [("figure.width", self.width), ("figure.height", self.height)] {
            require((60.0..=500.0).contains(&size), key, "give from 60 to 500 millimetres")?;
        }
        require(
            self.paper_slope.is_none_or(f64::is_finite),
            "figure.paper_slope",
            "give a finite number",
        )?;
        if let Some(names) = &self.metrics {
            let metrics: Result<Vec<&Metric>, _> =
                names.iter().map(|name| Metric::find(known, name)).collect();
            let metrics = metrics.map_err(|cause| Problem::new("figure.metrics", cause))?;
            check_list(
                "figure.metrics",
                &Vec::from_iter(metrics.iter().map(|metric| &metric.name)),
            )?;
            let cause = "this model has no P; use spectral_error";
            require(
                has_truth || !metrics.iter().any(|metric| metric.needs_truth),
                "figure.metrics",
                cause,
            )?;
        }
        let axes = cell.axes();
        if let Some(key) = self.panels.as_deref() {
            let keys: Vec<&str> = axes.iter().map(|axis| axis.0).chain(["none"]).collect();
            let cause = format!("`{key}` is no swept key. {}", suggestion(key, &keys));
            require(keys.contains(&key), "figure.panels", cause)?;
            require(self.x != self.panels, "figure.panels", "it is `x` too; choose another key")?;
        }
        let numeric: Vec<&str> =
            axes.iter().filter(|axis| axis.1.number().is_some()).map(|axis| axis.0).collect();
        match self.x.as_deref().filter(|x| !numeric.contains(x)) {
            Some(x) => Err(Problem::new(
                "figure.x",
                format!("`{x}` is no swept number. {}", suggestion(x, &numeric)),
            )),
            None => Ok(()),
        }
    }
}
