//! The parts of a mixture: one mean graph, smoothed in many ways.

use std::fmt;
use std::ops::Range;

use faer::Mat;

use super::block_part::{BlockPart, Clustering};
use super::eigen_parts::{self, DegreeScaled, Expansion};
use super::plan::Plan;
use super::scored_pairs::Pairs;
use crate::blocks::agreement::misclassified;
use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::pivoted_qr_clusters;
use crate::blocks::totals::BlockSummary;
use crate::graph::Neighbours;
use crate::support::vectors::add_scaled;
use crate::{Error, Graph};

/// A clustering that differs from the sample's own on less than this share of the nodes has found the
/// same blocks. The sample's own are then taken, as they were refined with more care.
const SAME_BLOCKS: f64 = 0.1;

/// One way to smooth a mean graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    /// The mean graph as it is.
    Mean,
    /// The block means of so many blocks.
    Blocks(usize),
    /// The same with a factor for each node.
    DegreeCorrected(usize),
    /// So many of its highest eigenpairs (Tang et al., 2018).
    Rank(usize),
    /// So many of those that are largest in size, once rows and columns are scaled by their degrees.
    ScaledRank(usize),
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: &usize| if *count == 1 { "" } else { "s" };
        match self {
            Self::Mean => f.write_str("the plain mean"),
            Self::Blocks(count) => write!(f, "{count} block{}", plural(count)),
            Self::DegreeCorrected(count) => {
                write!(f, "{count} degree-corrected block{}", plural(count))
            }
            Self::Rank(rank) => write!(f, "rank {rank}"),
            Self::ScaledRank(rank) => write!(f, "degree-scaled rank {rank}"),
        }
    }
}

/// What the parts of every fold are made with. Weights are in units of the data's largest.
pub(super) struct Recipe<'a> {
    pub(super) plan: &'a Plan,
    /// The sample's own blocks.
    pub(super) own_blocks: &'a Partition,
    /// What stands in for the empty diagonal, if there are ranks.
    pub(super) diagonal: Option<Vec<f64>>,
    /// The data's least weight.
    pub(super) least_weight: f64,
}

/// Whether a mean graph is that of all the data, or lacks a fold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Data {
    Whole,
    WithoutAFold,
}

/// Every part of one mean graph, each held as its factors.
pub(super) struct Parts {
    parts: Vec<Part>,
    /// Those of the parts that are block models, with their factors.
    block_parts: Vec<(Part, BlockPart)>,
    ranks: Option<Ranks>,
    /// Every part is clipped to the data's weights, which run from this to 1.
    least_weight: f64,
}

/// The terms of [`Part::Rank`] and of [`Part::ScaledRank`].
struct Ranks {
    plain: Expansion,
    scaled: Expansion,
}

impl Parts {
    /// Fits the parts of the `recipe` to `mean`.
    pub(super) fn fit(mean: &Graph, recipe: &Recipe, data: Data) -> Result<Self, Error> {
        let Recipe { plan, own_blocks, diagonal, least_weight } = recipe;
        let mut parts = Self {
            parts: plan.parts.clone(),
            block_parts: Vec::new(),
            ranks: None,
            least_weight: *least_weight,
        };
        if plan.eigenpairs == 0 {
            parts.block_parts = plan
                .block_counts()
                .flat_map(|count| fit_fixed_blocks(mean, count, own_blocks))
                .collect();
            return Ok(parts);
        }
        let scaled = DegreeScaled::new(mean, plan.eigenpairs)?;
        let neighbours = Neighbours::new(mean);
        let vectors = &scaled.eigenpairs.vectors;
        for count in plan.block_counts() {
            parts.block_parts.extend(fit_blocks(
                mean,
                &neighbours,
                vectors,
                count,
                own_blocks,
                data,
            )?);
        }
        if let Some(diagonal) = diagonal {
            let plain = eigen_parts::highest(mean, diagonal, plan.eigenpairs)?;
            parts.ranks = Some(Ranks { plain, scaled: scaled.expansion() });
        }
        Ok(parts)
    }

    /// The number of parts.
    pub(super) fn count(&self) -> usize {
        self.parts.len()
    }

    /// The place of a `part` among the parts.
    pub(super) fn place_of(&self, part: Part) -> Option<usize> {
        self.parts.iter().position(|&own| own == part)
    }

    /// Each part that has one of the `shares` above 0, with that share.
    pub(super) fn with_shares(&self, shares: &[f64]) -> impl Iterator<Item = (Part, f64)> {
        self.parts.iter().copied().zip(shares.iter().copied()).filter(|&(_, share)| share > 0.0)
    }

    /// The factors of a `part` that is a block model.
    pub(super) fn block_part(&self, part: Part) -> Option<&BlockPart> {
        self.block_parts.iter().find(|(own, _)| *own == part).map(|(_, factors)| factors)
    }

    /// The blocks of a `part` that is a block model.
    pub(super) fn partition_of(&self, part: Part) -> Option<&Partition> {
        self.block_part(part).map(|part| &part.partition)
    }

    /// A column for each of the parts at these ascending `places`, with a row for each of the `pairs` of
    /// some `nodes`. `mean` has the mean graph's own weights on those pairs.
    pub(super) fn entries(
        &self,
        pairs: &Pairs,
        nodes: &Range<usize>,
        mean: &[f64],
        places: &[usize],
    ) -> Mat<f64> {
        let mut entries = Mat::zeros(mean.len(), places.len());
        let mut start = 0;
        for node in nodes.clone() {
            let others = pairs.earlier_nodes(node);
            let rows = start..start + others.len();
            let mut plain = PartialSums::default();
            let mut scaled = PartialSums::default();
            for (column, &place) in places.iter().enumerate() {
                let out = &mut entries.col_as_slice_mut(column)[rows.clone()];
                match (self.parts[place], &self.ranks) {
                    (Part::Mean, _) => out.copy_from_slice(&mean[rows.clone()]),
                    (Part::Rank(rank), Some(ranks)) => {
                        out.copy_from_slice(plain.up_to(rank, &ranks.plain, node, others));
                    }
                    (Part::ScaledRank(rank), Some(ranks)) => {
                        out.copy_from_slice(scaled.up_to(rank, &ranks.scaled, node, others));
                    }
                    (part, _) => {
                        self.block_part(part)
                            .expect("every planned part is fitted")
                            .fill(node, others, out);
                    }
                }
                out.iter_mut().for_each(|entry| *entry = entry.clamp(self.least_weight, 1.0));
            }
            start = rows.end;
        }
        entries
    }

    /// The mixture with these `shares`, on the pairs that [`entries`](Self::entries) takes.
    pub(super) fn mixed(
        &self,
        pairs: &Pairs,
        nodes: &Range<usize>,
        mean: &[f64],
        shares: &[f64],
    ) -> Vec<f64> {
        let places: Vec<usize> = (0..shares.len()).filter(|&place| shares[place] > 0.0).collect();
        let entries = self.entries(pairs, nodes, mean, &places);
        let mut sums = vec![0.0; mean.len()];
        for (column, &place) in places.iter().enumerate() {
            add_scaled(&mut sums, shares[place], entries.col_as_slice(column));
        }
        sums
    }
}

/// The first terms of an expansion, between one node and some others. A rank adds its terms to those of the
/// rank before it.
#[derive(Default)]
struct PartialSums {
    terms: usize,
    sums: Vec<f64>,
}

impl PartialSums {
    /// The sums of the first terms up to `rank`, which is no lower than at the call before.
    fn up_to(&mut self, rank: usize, expansion: &Expansion, node: usize, others: &[u32]) -> &[f64] {
        self.sums.resize(others.len(), 0.0);
        expansion.add_terms(self.terms..rank, node, others, &mut self.sums);
        self.terms = rank;
        &self.sums
    }
}

/// The plain and the degree-corrected block model of `mean`, with `count` blocks. They start from the
/// clusters of its first `vectors`, or from the sample's `own` blocks if there are too few vectors.
fn fit_blocks(
    mean: &Graph,
    neighbours: &Neighbours,
    vectors: &[Vec<f64>],
    count: usize,
    own: &Partition,
    data: Data,
) -> Result<[(Part, BlockPart); 2], Error> {
    let nodes = mean.node_count();
    let start = match vectors.get(..count) {
        _ if count == 1 => Partition::contiguous(&[nodes]),
        Some(vectors) => pivoted_qr_clusters(vectors)?,
        None => own.clone(),
    };
    let start = Clustering::new(neighbours, start);
    let mut plain = start.clone().refined(neighbours, &vec![1.0; nodes]);
    if data == Data::Whole
        && count == own.blocks
        && misclassified(&plain.partition.labels, &own.labels) < SAME_BLOCKS
    {
        plain = Clustering::new(neighbours, own.clone());
    }
    let corrected = start.refined(neighbours, mean.degrees());
    let corrected = match count == own.blocks {
        true => corrected.capped(mean.degrees()),
        false => corrected.degree_corrected(mean.degrees()),
    };
    Ok([(Part::Blocks(count), plain.plain()), (Part::DegreeCorrected(count), corrected)])
}

/// As [`fit_blocks`], for a graph that is too large to be clustered again. It has one block or the sample's
/// `own`, so what those have fitted of the noise goes unseen.
fn fit_fixed_blocks(mean: &Graph, count: usize, own: &Partition) -> [(Part, BlockPart); 2] {
    let partition =
        if count == 1 { Partition::contiguous(&[mean.node_count()]) } else { own.clone() };
    let totals = BlockSummary::new(mean, &partition).totals;
    [
        (Part::Blocks(count), BlockPart::plain(&totals, partition.clone())),
        (
            Part::DegreeCorrected(count),
            BlockPart::degree_corrected(&totals, partition, mean.degrees()),
        ),
    ]
}
