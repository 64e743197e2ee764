//! What a regression finds.

use super::views::{Place, View};

/// The outcome of [`AlignedSample::regress`](crate::AlignedSample::regress).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Regression {
    /// For the hypothesis that the effect shows nowhere. No view's or finding's is smaller.
    pub p_value: f64,
    /// One for a number, or one for each two classes.
    pub contrasts: Vec<Contrast>,
    /// For each class, or for a low and a high value.
    pub predictions: Vec<Prediction>,
    /// The graphs, once those of a unit in which the effect is constant are averaged.
    pub independent: usize,
    /// Those of them that are compared across units. The others are compared inside their own.
    pub pooled: usize,
    /// Whether some are means of more graphs than others, and so scatter less.
    pub averages_unequally: bool,
    /// Whether each unit was allowed an effect of its own, and their mean was tested.
    pub allows_own_effects: bool,
    /// Whether signs were flipped as well as graphs permuted.
    pub flips_signs: bool,
    /// How many statistics the overall test combines.
    pub partial_tests: usize,
    /// The p-values of PERMANOVA and of the largest t over edges, under the same design.
    #[doc(hidden)]
    pub rivals: [f64; 2],
}

/// One slope, or one difference between classes. Its p-values are corrected over all contrasts,
/// views and entries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contrast {
    /// Effects are the second of these less the first.
    pub classes: Option<[usize; 2]>,
    /// Each view with its p-value, and whether unequal spread puts that in doubt.
    pub views: Vec<(View, f64, bool)>,
    /// Every entry of each view, but of the edges only those that differ and ten more.
    pub findings: Vec<Finding>,
    /// For the hypothesis that graphs scatter alike around the model. It is not corrected.
    pub spread_p_value: f64,
    /// The factor on their standard deviation, from the first class or the low value to the other.
    pub spread_ratio: f64,
    /// Whether unequal spread puts in doubt something that would otherwise differ.
    pub has_doubts: bool,
    /// The share of the effect's variance that the covariates leave.
    pub free_share: f64,
    /// How far each graph lies along the effect's pattern in the *other* graphs, in standard
    /// deviations. With no effect, these are unrelated to it.
    pub scores: Vec<Option<f64>>,
}

/// The effect on one number of a graph.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Which number.
    pub place: Place,
    /// Its mean over the sample.
    pub mean: f64,
    /// By least squares, in the data's units.
    pub effect: f64,
    /// A 95% interval for this effect alone, which allows for unequal spread.
    pub interval: [f64; 2],
    /// The studentised statistic.
    pub score: f64,
    /// Corrected.
    pub p_value: f64,
    /// Whether unequal spread could have caused it.
    pub is_in_doubt: bool,
}

/// The model's prediction at one value of the effect, with the covariates at their means.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prediction {
    /// The number, or the class.
    pub value: f64,
    /// It is the sum of the graphs with these weights, which add up to 1 and can be negative.
    pub weights: Vec<f64>,
}
