//! The `[figure]` table. Nothing in it changes a trial.

use serde::{Deserialize, Serialize};

use super::names::{Choice, suggestion};
use super::{Named, Problem, check_list, require};
use crate::study::Cell;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct FigureSettings {
    /// The swept key on the horizontal axis; by default the first with several values.
    pub x: Option<String>,
    /// One figure for each; by default the summary's metric.
    pub metrics: Option<Vec<Named<Metric>>>,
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

/// A number that each trial yields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Mse,
    MseWithinBlocks,
    RelativeMse,
    SpectralError,
    Misclassified,
    /// 1 if the number of blocks found is the true one, and 0 if not.
    RightBlocks,
}

impl Metric {
    /// Those that are columns of the table of trials.
    pub const STORED: [Self; 5] = [
        Self::Mse,
        Self::MseWithinBlocks,
        Self::RelativeMse,
        Self::SpectralError,
        Self::Misclassified,
    ];

    /// Whether it lies in [0, 1] and is often exactly 0, and so suits a mean and a linear axis.
    pub fn is_share(self) -> bool {
        matches!(self, Self::Misclassified | Self::RightBlocks)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Mse => "Mean squared error",
            Self::MseWithinBlocks => "Mean squared error within blocks",
            Self::RelativeMse => "Relative mean squared error",
            Self::SpectralError => "Distance from the mean spectrum",
            Self::Misclassified => "Share of misclassified nodes",
            Self::RightBlocks => "Share of trials with the right M",
        }
    }
}

impl Choice for Metric {
    fn all() -> Vec<Self> {
        [&Self::STORED[..], &[Self::RightBlocks]].concat()
    }

    fn name(self) -> &'static str {
        match self {
            Self::Mse => "mse",
            Self::MseWithinBlocks => "mse_within_blocks",
            Self::RelativeMse => "relative_mse",
            Self::SpectralError => "spectral_error",
            Self::Misclassified => "misclassified",
            Self::RightBlocks => "right_blocks",
        }
    }
}

impl FigureSettings {
    pub fn check(&self, cell: &Cell, has_truth: bool) -> Result<(), Problem> {
        for (key, size) in [("figure.width", self.width), ("figure.height", self.height)] {
            require((60.0..=500.0).contains(&size), key, "give from 60 to 500 millimetres")?;
        }
        require(
            self.paper_slope.is_none_or(f64::is_finite),
            "figure.paper_slope",
            "give a finite number",
        )?;
        if let Some(metrics) = &self.metrics {
            check_list("figure.metrics", metrics)?;
            let needs_truth = |metric: &Named<Metric>| {
                !matches!(metric.0, Metric::SpectralError | Metric::RightBlocks)
            };
            let cause = "this model has no P; use spectral_error";
            require(has_truth || !metrics.iter().any(needs_truth), "figure.metrics", cause)?;
        }
        let axes = cell.axes();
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
