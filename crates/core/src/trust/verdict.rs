//! What an assessment tells of a fit.

use std::fmt;

use crate::Estimator;

/// From this relative error on, a fit is no better than a graph with no edges, which has 1. A smaller gain
/// is within the error of the estimate itself.
pub(crate) const NO_BETTER_THAN_ZERO: f64 = 0.95;

/// How far a fit is likely to be from the population's mean graph, and what would be nearer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trust {
    /// The estimated squared distance from the population's mean graph, over that graph's squared norm.
    /// If the error is [`unknowable`](Self::unknowable), this holds only under a model.
    pub relative_error: f64,
    /// Why the sample cannot show the error, if it cannot.
    pub unknowable: Option<Unknowable>,
    /// How well a like fit predicts data that it has not seen, or why that was not tried.
    pub held_out: Result<HeldOut, Unchecked>,
    /// Whether there is one graph, or nodes do not correspond, so that the estimate may leave out
    /// structure beyond blocks and degrees.
    #[deprecated(note = "the estimate is no bound in that case; read `unknowable`")]
    pub is_lower_bound: bool,
    /// Whether it rests on so few graphs that it can be off by a factor of two.
    pub is_rough: bool,
    /// Whether the graphs differ so much that even the best barycentre says little of them.
    pub share_little: bool,
    /// An estimator with a clearly lower error, and that error. It is [`Estimator::ShrunkMean`] only if no
    /// barycentre is clearly better.
    pub better: Option<(Estimator, f64)>,
    /// The error of [`Estimator::ShrunkMean`], if that is clearly lower again than the
    /// [`better`](Self::better) barycentre's.
    pub shrunk_mean_error: Option<f64>,
}

impl Trust {
    /// Whether the fit seems to be about as far from the population's mean as a graph with no edges, or further.
    pub fn is_no_better_than_zero(&self) -> bool {
        self.relative_error >= NO_BETTER_THAN_ZERO
    }
}

/// Why a sample cannot show how far a fit is from its population.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknowable {
    /// One graph does not show which of its edges would recur in another.
    OneGraph,
    /// Nor do graphs whose nodes do not correspond.
    UnmatchedNodes,
    /// The graphs are so small or so noisy that much of their structure could go unseen.
    TooFewSharedEdges,
    /// A few heavy edges hold most of the squared weight.
    FewHeavyEdges,
    /// The fit has one block, and its error is mostly that of any blocks that were too faint to be found.
    NoBlocks,
    /// The fit predicts held-out graphs far worse than its estimated error would let it.
    Contradicted,
    /// One graph has hubs by its numbers of neighbours, but its weighted degrees differ no more than chance
    /// would make them.
    HiddenHubs,
}

impl fmt::Display for Unknowable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OneGraph => "one graph does not show which of its edges would recur",
            Self::UnmatchedNodes => {
                "graphs whose nodes do not correspond do not show which edges would recur"
            }
            Self::TooFewSharedEdges => {
                "the graphs share too few edges to tell their structure from noise"
            }
            Self::FewHeavyEdges => "a few edges hold most of the squared weight",
            Self::NoBlocks => {
                "a fit with one block does not show blocks that are too faint to be found"
            }
            Self::Contradicted => {
                "the held-out graphs are predicted far worse than the others suggest"
            }
            Self::HiddenHubs => "the weights of the one graph hide the degrees of its hubs",
        })
    }
}

/// How well a fit to part of a sample predicts the rest. This rests on no model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeldOut {
    /// The number of graphs that were held out. With 0, it was a tenth of each graph's pairs of nodes.
    pub graphs: usize,
    /// The share by which the prediction has less squared error than zeros have. It is negative if it has more.
    pub gain: f64,
    /// The standard error of that, if edges are independent.
    pub standard_error: f64,
    /// The estimated gain of the population's mean graph itself. The rest of the data is noise.
    pub attainable_gain: f64,
}

/// Why no data were held out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unchecked {
    /// A second fit would take too much time or memory.
    TooCostly,
    /// Most edges are a leaf's only one, which nothing else in its graph can predict.
    MostlyLeaves,
    /// The result has the edges of the sample's one graph, and no others.
    OwnEdges,
    /// The estimator is `calibrated`, whose search draws hundreds of graphs.
    Calibrated,
    /// Too few edges would be left to fit or to predict.
    TooFewEdges,
}

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TooCostly => "a second fit would take too much time or memory",
            Self::MostlyLeaves => {
                "most edges are a leaf's only one, and nothing else predicts them"
            }
            Self::OwnEdges => "the result has only the graph's own edges, and predicts no others",
            Self::Calibrated => "`calibrated` is made for drawing, and is checked by its draws",
            Self::TooFewEdges => "there are too few edges",
        })
    }
}
