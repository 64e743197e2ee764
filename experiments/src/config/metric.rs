//! What is known of each score: its name, and how to summarise, draw and compare it.
//!
//! Tables, summaries and figures work from a study's list of metrics, so a new metric needs no change
//! in them. The scores themselves are computed in `study/measures.rs`.

/// The mean squared error against P.
pub const MSE: &str = "mse";
/// The part of the mean squared error that comes from pairs of nodes in the same block of the
/// estimate.
pub const MSE_WITHIN_BLOCKS: &str = "mse_within_blocks";
/// The squared error divided by the sum of the squares of P.
pub const RELATIVE_MSE: &str = "relative_mse";
/// The distance from the estimate's M lowest eigenvalues to the sample's mean eigenvalues.
pub const SPECTRAL_ERROR: &str = "spectral_error";
/// The share of nodes that are in the wrong block, under the best matching of blocks.
pub const MISCLASSIFIED: &str = "misclassified";
/// 1 if the number of blocks found is the true one, and 0 if not.
pub const RIGHT_BLOCKS: &str = "right_blocks";

/// The rounding error that is allowed in a mean squared error, which is computed as a difference of
/// sums of order 1.
const SQUARED_ERROR_RESOLUTION: f64 = 1e-14;

/// The same for a relative error. It is larger, because the error is divided by the mean square of P.
const RELATIVE_ERROR_RESOLUTION: f64 = 1e-12;

/// The spectral error below which a barycentre is exact. It is ten times the eigensolver's bound on
/// the error of one eigenvalue.
const EIGENVALUE_RESOLUTION: f64 = 1e-8;

/// The description of one kind of score.
#[derive(Clone, Debug, PartialEq)]
pub struct Metric {
    /// Its name in configs and tables.
    pub name: String,
    /// Its name in figures.
    pub label: String,
    /// Whether it lies in [0, 1] and is often exactly 0, and so suits a mean and a linear axis.
    pub is_share: bool,
    pub higher_is_better: bool,
    /// Whether it needs the model's P or its blocks.
    pub needs_truth: bool,
    /// Whether the table of trials has a column for it. If not, it follows from other columns.
    pub is_column: bool,
    /// The name of the measure of the user's that gives it, unless it is built in.
    pub measure: Option<String>,
}

impl Metric {
    /// All the built-in metrics, in the order of the tables' columns.
    pub fn built_in() -> Vec<Self> {
        vec![
            Self::with_defaults(MSE, "Mean squared error"),
            Self::with_defaults(MSE_WITHIN_BLOCKS, "Mean squared error within blocks"),
            Self::with_defaults(RELATIVE_MSE, "Relative mean squared error"),
            Self {
                needs_truth: false,
                ..Self::with_defaults(SPECTRAL_ERROR, "Distance from the mean spectrum")
            },
            Self {
                is_share: true,
                ..Self::with_defaults(MISCLASSIFIED, "Share of misclassified nodes")
            },
            Self {
                is_share: true,
                higher_is_better: true,
                needs_truth: false,
                is_column: false,
                ..Self::with_defaults(RIGHT_BLOCKS, "Share of trials with the right M")
            },
        ]
    }

    /// A metric with the usual properties, which others are variations of: lower is better, it
    /// needs the truth, and it has a column of its own.
    fn with_defaults(name: &str, label: &str) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            is_share: false,
            higher_is_better: false,
            needs_truth: true,
            is_column: true,
            measure: None,
        }
    }

    /// The p-values in a `column` of a power study.
    pub fn of_p_values(column: &str) -> Self {
        Self { needs_truth: false, ..Self::with_defaults(column, column) }
    }

    /// A `column` that the user's `measure` gives.
    pub fn own(column: &str, measure: &str, higher_is_better: bool) -> Self {
        Self {
            higher_is_better,
            needs_truth: false,
            measure: Some(measure.into()),
            ..Self::with_defaults(column, column)
        }
    }

    /// Whether a config that writes `name` means this metric. Case and surrounding blanks are ignored.
    pub fn is_called(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.trim())
    }

    /// Two scores in this `column` that differ by no more than this are equal up to rounding,
    /// however small they are. Nothing is known of the scale of a user's measure, so there it is 0.
    pub fn resolution_of(column: &str) -> f64 {
        match column {
            RELATIVE_MSE => RELATIVE_ERROR_RESOLUTION,
            SPECTRAL_ERROR => EIGENVALUE_RESOLUTION,
            MSE | MSE_WITHIN_BLOCKS => SQUARED_ERROR_RESOLUTION,
            _ => 0.0,
        }
    }
}
