//! What is known of each score: its name, and how to summarise, draw and compare it.
//!
//! Tables, summaries and figures take a study's list of these, and know no score by heart.

use super::names::suggestion;

pub const MSE: &str = "mse";
pub const MSE_WITHIN_BLOCKS: &str = "mse_within_blocks";
pub const RELATIVE_MSE: &str = "relative_mse";
pub const SPECTRAL_ERROR: &str = "spectral_error";
pub const MISCLASSIFIED: &str = "misclassified";
/// 1 if the number of blocks found is the true one, and 0 if not.
pub const RIGHT_BLOCKS: &str = "right_blocks";

#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    /// In configs and tables.
    pub name: String,
    /// In figures.
    pub label: String,
    /// Whether it lies in [0, 1] and is often exactly 0, and so suits a mean and a linear axis.
    pub is_share: bool,
    pub higher_is_better: bool,
    /// Whether it needs the model's P or its blocks.
    pub needs_truth: bool,
    /// Whether the table of trials has a column for it. If not, it follows from other columns.
    pub is_column: bool,
    /// Values this close differ only by rounding, however small they are.
    pub resolution: f64,
}

impl Metric {
    /// In the order of the tables' columns.
    pub fn built_in() -> Vec<Self> {
        // Squared errors are differences of sums of order 1, and eigenvalues are within 1e-8.
        vec![
            Self::error(MSE, "Mean squared error"),
            Self::error(MSE_WITHIN_BLOCKS, "Mean squared error within blocks"),
            Self { resolution: 1e-12, ..Self::error(RELATIVE_MSE, "Relative mean squared error") },
            Self {
                needs_truth: false,
                resolution: 1e-8,
                ..Self::error(SPECTRAL_ERROR, "Distance from the mean spectrum")
            },
            Self { is_share: true, ..Self::error(MISCLASSIFIED, "Share of misclassified nodes") },
            Self {
                is_share: true,
                higher_is_better: true,
                needs_truth: false,
                is_column: false,
                ..Self::error(RIGHT_BLOCKS, "Share of trials with the right M")
            },
        ]
    }

    fn error(name: &str, label: &str) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            is_share: false,
            higher_is_better: false,
            needs_truth: true,
            is_column: true,
            resolution: 1e-14,
        }
    }

    /// The one of `metrics` that a config means by `name`.
    pub fn find<'a>(metrics: &'a [Self], name: &str) -> Result<&'a Self, String> {
        metrics.iter().find(|metric| metric.name.eq_ignore_ascii_case(name.trim())).ok_or_else(
            || {
                let names: Vec<&str> = metrics.iter().map(|metric| &*metric.name).collect();
                format!("unknown value `{name}`. {}", suggestion(name, &names))
            },
        )
    }
}
