//! What a fit wants its reader to know.

use std::fmt;

use crate::Setting;

const LARGEST: Setting = Setting::LARGEST_COMPONENT;
const LOG_WEIGHTS: Setting = Setting::on("log_weights");
const CALIBRATED: Setting = Setting::text("estimator", "calibrated");

/// Weights less than this many times the data's largest are only remarked on.
const SLIGHT_EXCESS: f64 = 1.05;

/// A search that stalls this near to the wanted eigenvalues has all but reached them, since those of single
/// graphs commonly scatter by more.
pub(crate) const NEARLY_EXACT: f64 = 0.01;

/// Something that makes a result less trustworthy than it looks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Some graphs have more connected components than there are blocks.
    ManyComponents {
        /// The largest number in one graph, isolated nodes apart.
        components: usize,
        /// How many graphs have too many.
        graphs: usize,
    },
    /// Clustering left a block empty, and the largest block was halved to fill it.
    EmptyBlock,
    /// The graphs were aligned by name, but share no more edges than chance would give.
    IdsDoNotCorrespond,
    /// The automatic choice found a single block.
    NoCommunities,
    /// The evidence for the automatic choice of M is mixed.
    #[non_exhaustive]
    BlocksInDoubt {
        /// For people to read.
        reason: String,
    },
    /// `isospectral` gave way to `weighted-soules`.
    #[non_exhaustive]
    FellBack {
        /// For people to read.
        reason: &'static str,
    },
    /// An estimator that is normally exact misses the mean spectrum.
    #[non_exhaustive]
    Inexact {
        /// The distance from it.
        error: f64,
        /// For people to read.
        reason: &'static str,
    },
    /// To have the mean spectrum, the barycentre had to move far from the block means.
    #[non_exhaustive]
    FarFromBlockMeans {
        /// The share of the edge weight that lies between other blocks than in the sample.
        moved: f64,
    },
    /// Small components take some of the lowest eigenvalues.
    #[non_exhaustive]
    StrayComponents {
        /// How many graphs have one.
        graphs: usize,
        /// Whether some graph also has several large components.
        blocks_are_apart: bool,
    },
    /// Some graphs' blocks fit the others' poorly in every order that was tried.
    #[non_exhaustive]
    PoorMatch {
        /// How many.
        graphs: usize,
    },
    /// The blocks that were matched between graphs are not all communities, which matching relies on.
    MatchedNoCommunities,
    /// No fit gives this: `degree-corrected` keeps the degrees, and says if it is [`Inexact`](Self::Inexact).
    #[non_exhaustive]
    DegreesNotKept {
        /// For people to read.
        reason: &'static str,
    },
    /// `reweighted` gave way to `degree-corrected`, as nodes do not correspond.
    NoEdgesToReweight,
    /// The eigenvalues that were matched are mostly noise.
    #[non_exhaustive]
    MostlyNoise {
        /// How many times the contrast between the barycentre's blocks is that in the sample.
        sharpening: f64,
    },
    /// The graphs drawn from `calibrated` miss the mean spectrum.
    #[non_exhaustive]
    NotCalibrated {
        /// By how much.
        distance: f64,
    },
    /// The graphs drawn from `calibrated` have hubs that the sample lacks, or lack those that it has.
    #[non_exhaustive]
    OtherDegreesInDraws {
        /// The most neighbours that a node of a drawn graph has, on average.
        drawn: f64,
        /// The same in the sample's graphs.
        sampled: f64,
        /// For people to read.
        reason: &'static str,
        /// A setting that may help.
        remedy: Option<Setting>,
    },
    /// Drawn graphs have sharper blocks than the sample.
    #[non_exhaustive]
    SharperDraws {
        /// How far their eigenvalues lie below the mean ones.
        distance: f64,
    },
    /// Some weights are above any in the sample.
    #[non_exhaustive]
    BeyondRange {
        /// The barycentre's largest.
        weight: f64,
        /// The sample's.
        largest: f64,
    },
    /// A shrunk mean could only choose among block models.
    #[non_exhaustive]
    FewParts {
        /// Always false: the warning is given only where nodes do not correspond.
        corresponds: bool,
    },
    /// A shrunk mean had only one graph.
    OneGraph,
    /// So many nodes are in doubt that their posterior had to be cut short.
    TooManyNodesInDoubt,
    /// Blocks were merged in graphs whose nodes do not correspond, and those that are left may be wrong.
    MergedBlocksInDoubt,
    /// A shrunk mean merged all its blocks into one.
    MergedIntoOneBlock,
    /// Some of the M lowest eigenvalues belong to strays, so the estimator aimed at the communities' instead.
    #[non_exhaustive]
    StraysLeftOut {
        /// The number of community eigenvalues that were found.
        kept: usize,
        /// M.
        blocks: usize,
        /// Whether only whole components were taken for strays.
        only_components: bool,
    },
    /// In one graph of stars, isolated nodes were taken as a sign that the edges of leaves often fail to appear.
    #[non_exhaustive]
    LeavesDiscounted {
        /// The number by which those edges were multiplied.
        chance: f64,
    },
    /// The sample has hubs, and the result of `auto` has nothing like them.
    #[non_exhaustive]
    HubsLost {
        /// The result's largest degree, over the largest mean degree.
        share: f64,
        /// Whether the sample has weights.
        is_weighted: bool,
    },
    /// `auto` found no sound barycentre, and returned an estimate that ignores the eigenvalues.
    #[non_exhaustive]
    NoSoundBarycentre {
        /// For people to read.
        reason: &'static str,
    },
}

impl Warning {
    /// Whether it is common and asks nothing of its reader, so that programs say it in their
    /// summary and do not warn.
    pub fn is_remark(&self) -> bool {
        match self {
            Self::BeyondRange { weight, largest } => *weight < SLIGHT_EXCESS * largest,
            Self::Inexact { error, .. } => *error < NEARLY_EXACT,
            _ => matches!(self, Self::BlocksInDoubt { .. } | Self::StraysLeftOut { .. }),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ManyComponents { components, graphs } => write!(
                f,
                "{graphs} graph(s) have more connected components than there are blocks, up to \
                 {components}; their lowest eigenvalues are all 0 and say little. Use \
                 more blocks, denser graphs, or {LARGEST} if all other components are small"
            ),
            Self::EmptyBlock => f.write_str(
                "clustering left a block empty, so the largest block was halved to fill it; there \
                 are probably fewer communities than blocks",
            ),
            Self::IdsDoNotCorrespond => write!(
                f,
                "the graphs share hardly more edges than chance: their node ids do not correspond, \
                 or they have no communities in common. If the ids mean nothing, use {}",
                Setting::ALIGN.to("match")
            ),
            Self::NoCommunities => {
                f.write_str("no communities were found, so all the nodes form one block")
            }
            Self::BlocksInDoubt { reason } => write!(
                f,
                "the number of blocks is in doubt: {reason}. The spectrum shows the evidence, and {} sets it",
                Setting::BLOCKS
            ),
            Self::FellBack { reason } => write!(f, "fell back to weighted-soules: {reason}"),
            Self::FarFromBlockMeans { moved } => write!(
                f,
                "to have the mean spectrum, the barycentre moves {:.0}% of the edge weight between \
                 blocks: the lowest eigenvalues are not those of these blocks, as with noise or a \
                 bipartite pattern. `block-mean` describes the blocks as they are",
                100.0 * moved
            ),
            Self::Inexact { error, reason } => {
                write!(
                    f,
                    "the barycentre misses the mean eigenvalues by {error:.1e}, because {reason}"
                )
            }
            Self::StrayComponents { graphs, blocks_are_apart } => write!(
                f,
                "{graphs} graph(s) have small stray components. Each takes an eigenvalue 0 that \
                 says nothing of the blocks; {}",
                if *blocks_are_apart {
                    "whole blocks are cut off too, so only denser graphs would help".into()
                } else {
                    format!("use {LARGEST}")
                }
            ),
            Self::PoorMatch { graphs } => write!(
                f,
                "the blocks of {graphs} graph(s) match the others' poorly, which blurs the weights \
                 between blocks: the graphs differ in structure, or their blocks are too alike to \
                 be matched. `cluster` can part kinds of graph"
            ),
            Self::MatchedNoCommunities => write!(
                f,
                "some matched blocks are nearly empty, or no denser inside than towards another. \
                 Matching starts from each graph's communities, so such blocks may be mixed, or \
                 swapped between graphs, and their sizes and weights may be wrong by more than the \
                 estimated error. Compare the graphs' own block sizes, or use fewer blocks"
            ),
            Self::DegreesNotKept { reason } => write!(
                f,
                "fell back from degree-corrected to a graph that is constant on blocks, so \
                 degrees are not kept: {reason}. Try fewer blocks, or {}",
                Setting::ESTIMATOR.to("reweighted")
            ),
            Self::NoEdgesToReweight => f.write_str(
                "fell back to degree-corrected: reweighted needs nodes that correspond, for a mean \
                 graph with edges of its own",
            ),
            Self::MostlyNoise { sharpening } => write!(
                f,
                "the eigenvalues that were matched are mostly noise, so the barycentre's blocks \
                 are {:.1} times as sharp as the sample's. {CALIBRATED} allows for that",
                sharpening.min(99.0)
            ),
            Self::BeyondRange { weight, largest } => write!(
                f,
                "some weights exceed the data's largest, by a factor of up to {:.3}, as the mean \
                 spectrum has pushed them there. {} stays inside the data's range",
                weight / largest,
                Setting::ESTIMATOR.to("shrunk-mean")
            ),
            Self::FewParts { .. } => f.write_str(
                "nodes do not correspond, so the shrunk mean is the better one of the block means and \
                 those with node factors. It has no low-rank part",
            ),
            Self::TooManyNodesInDoubt => f.write_str(
                "so many nodes are in doubt that their posterior was cut short, to save time and memory. \
                 Nodes seem surer of their blocks than they are, so the blocks look too sharp, and \
                 the estimated error is too low",
            ),
            Self::MergedBlocksInDoubt => write!(
                f,
                "some blocks were merged, and those that are left may be spurious, or swapped \
                 between graphs. Their sizes may be wrong, and the estimated error may be far off. \
                 Fit again with fewer {}, and with {} and refinement if either was off",
                Setting::BLOCKS,
                Setting::ALIGN.to("match")
            ),
            Self::MergedIntoOneBlock => f.write_str(
                "the blocks do not stand out of the noise, so the shrunk mean merged them all and \
                 is flat. If there are faint blocks, the estimated error leaves them out",
            ),
            Self::StraysLeftOut { kept, blocks, only_components } => {
                let others = if *only_components { "" } else { ", dangling trees or other strays" };
                write!(
                    f,
                    "some of the mean eigenvalues belong to small components{others}. The fit leaves \
                     those out, and aims at the community eigenvalues"
                )?;
                match blocks - kept {
                    0 => Ok(()),
                    _ => write!(f, ". It found {kept} of the {blocks}, as the strays' hide the others"),
                }
            }
            Self::LeavesDiscounted { chance } => write!(
                f,
                "the isolated nodes were taken for leaves whose edge failed to appear, so each leaf's edge \
                 has only {chance:.2} of its weight. If they could not have had one, leave them out, or use {LARGEST}"
            ),
            Self::HubsLost { share, is_weighted } => {
                write!(
                    f,
                    "this result lacks the sample's hubs: its largest degree is {share:.2} of the largest \
                     mean degree. {} keeps every degree, but with its noise, and can be much further \
                     from the mean network",
                    Setting::ESTIMATOR.to("degree-corrected")
                )?;
                match is_weighted {
                    true => write!(f, ". If the weights have a heavy tail, try {LOG_WEIGHTS}"),
                    false => Ok(()),
                }
            }
            Self::OtherDegreesInDraws { drawn, sampled, reason, remedy } => {
                write!(
                    f,
                    "in graphs drawn from this model, the node with the most neighbours has about \
                     {drawn:.0}, and in the sample's {sampled:.0}. {reason}"
                )?;
                remedy.iter().try_for_each(|remedy| write!(f, ". To keep the numbers of neighbours, try {remedy}"))
            }
            Self::NoSoundBarycentre { reason } => write!(
                f,
                "this result does not have the sample's eigenvalues, because every graph that was \
                 found with them {reason}. It estimates each pair's expected weight instead"
            ),
            Self::OneGraph => f.write_str(
                "one graph cannot show how graphs differ: what its other pairs do not predict is \
                 smoothed away as noise, and what is peculiar to it is kept. A second graph would tell",
            ),
            Self::NotCalibrated { distance } => write!(
                f,
                "graphs drawn from this model still miss the mean spectrum by {distance:.3}: \
                 independent edges between these blocks do not give the sample's eigenvalues. It \
                 is the closest model that was found"
            ),
            Self::SharperDraws { distance } => write!(
                f,
                "the drawn graphs have sharper blocks than the data: drawing adds noise, which \
                 puts their eigenvalues {distance:.3} below the mean ones. For draws that \
                 resemble the data, fit with {CALIBRATED}"
            ),
        }
    }
}
