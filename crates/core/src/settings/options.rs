//! The choices that a fit leaves to its caller.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// Settings of [`fit`](crate::fit). The default needs no tuning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The number of blocks, M.
    pub blocks: Blocks,
    /// How block weights are found.
    pub estimator: Estimator,
    /// How the nodes of different graphs correspond.
    pub alignment: Alignment,
    /// Whether to improve the spectral clusters by likelihood. [`Estimator::Soules`] never does.
    pub refine: bool,
    /// With [`Alignment::Match`], the result's number of nodes; by default the sample's mean.
    pub size: Option<usize>,
    /// Eigenvalues to keep of each graph, where that is more than M. Only comparisons use them.
    pub eigenvalues: usize,
    /// Whether some nodes are isolated only because their edges were removed, so that their number says nothing.
    #[doc(hidden)]
    pub has_nodes_left_out: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            blocks: Blocks::Auto,
            estimator: Estimator::Isospectral,
            alignment: Alignment::Names,
            refine: true,
            size: None,
            eigenvalues: 0,
            has_nodes_left_out: false,
        }
    }
}

impl Options {
    /// These settings with another number of blocks.
    #[must_use]
    pub fn with_blocks(self, blocks: Blocks) -> Self {
        Self { blocks, ..self }
    }

    /// These settings with another estimator.
    #[must_use]
    pub fn with_estimator(self, estimator: Estimator) -> Self {
        Self { estimator, ..self }
    }

    /// These settings with another alignment.
    #[must_use]
    pub fn with_alignment(self, alignment: Alignment) -> Self {
        Self { alignment, ..self }
    }

    /// These settings with refinement on or off.
    #[must_use]
    pub fn with_refine(self, refine: bool) -> Self {
        Self { refine, ..self }
    }

    /// These settings with another size for the result.
    #[must_use]
    pub fn with_size(self, size: Option<usize>) -> Self {
        Self { size, ..self }
    }

    /// Whether these settings, taken together, refine the clusters.
    pub fn refines(&self) -> bool {
        self.refine && self.estimator != Estimator::Soules && self.alignment != Alignment::None
    }
}

/// The number of blocks, M.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blocks {
    /// Chosen from the sample.
    Auto,
    /// Given.
    Exactly(usize),
}

impl FromStr for Blocks {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(blocks) if blocks > 0 => Ok(Self::Exactly(blocks)),
            _ if text.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            _ => Err(Error::Invalid("expected `auto` or a whole number from 1".into())),
        }
    }
}

/// How the weights between blocks are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Estimator {
    /// The paper's, with nothing added. It misses the mean spectrum when degrees are unequal.
    Soules,
    /// A Soules basis that starts from the square roots of the degrees.
    WeightedSoules,
    /// The block means, moved until they have the mean spectrum.
    Isospectral,
    /// The mean weight between blocks. It is no barycentre: it ignores the mean spectrum.
    BlockMean,
    /// Blocks and a factor for each node, with the mean spectrum and each node's mean degree.
    DegreeCorrected,
    /// The mean graph's own edges, reweighted to have the mean spectrum at the same degrees. It
    /// needs nodes that correspond.
    Reweighted,
    /// Whichever of `Isospectral`, `DegreeCorrected`, `Projected` and `Reweighted` has the least
    /// estimated error, or a simpler one that is nearly as good.
    Auto,
    /// The block model whose drawn graphs have the mean spectrum. It has node factors if degrees are uneven.
    Calibrated,
    /// The most accurate estimate of each pair's expected weight: a mixture of the plain mean and of
    /// smoothed ones. It is no barycentre: it ignores the mean spectrum.
    ShrunkMean,
    /// That estimate, moved to the mean spectrum at the same degrees.
    Projected,
}

impl Estimator {
    /// Every estimator.
    pub const ALL: &[Self] = &[
        Self::Soules,
        Self::WeightedSoules,
        Self::Isospectral,
        Self::BlockMean,
        Self::DegreeCorrected,
        Self::Reweighted,
        Self::Auto,
        Self::Calibrated,
        Self::ShrunkMean,
        Self::Projected,
    ];

    /// The name used in configs, flags and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Soules => "soules",
            Self::WeightedSoules => "weighted-soules",
            Self::Isospectral => "isospectral",
            Self::BlockMean => "block-mean",
            Self::DegreeCorrected => "degree-corrected",
            Self::Reweighted => "reweighted",
            Self::Auto => "auto",
            Self::Calibrated => "calibrated",
            Self::ShrunkMean => "shrunk-mean",
            Self::Projected => "projected",
        }
    }

    /// Whether it is given the community eigenvalues to aim at, where some of the mean ones belong to strays.
    /// `auto` and `calibrated` set their own aims.
    pub(crate) fn is_given_community_eigenvalues(self) -> bool {
        use Estimator::{DegreeCorrected, Projected, Reweighted};
        matches!(self, DegreeCorrected | Projected | Reweighted)
    }
}

/// How the nodes of different graphs correspond.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Alignment {
    /// Node i is the same in every graph: cluster the mean graph.
    Names,
    /// Nodes do not correspond, and sizes may differ: cluster each graph and match the blocks.
    Match,
    /// Nodes do not correspond: cluster each graph and rank its blocks by volume, as in the paper.
    Volume,
    /// Nodes are already in block order: do not cluster.
    None,
}

impl Alignment {
    /// Every alignment.
    pub const ALL: &[Self] = &[Self::Names, Self::Match, Self::Volume, Self::None];

    /// Whether node i is taken to be the same node in every graph. The other alignments cluster each
    /// graph by itself, and then pair the blocks.
    pub fn nodes_correspond(self) -> bool {
        matches!(self, Self::Names | Self::None)
    }

    /// The name used in configs, flags and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Names => "names",
            Self::Match => "match",
            Self::Volume => "volume",
            Self::None => "none",
        }
    }
}

impl fmt::Display for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Alignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
