//! Estimates of P that are not barycentres, to measure barycentres against.

mod low_rank;
mod oracle;

use barycentre_core::{AlignedSample, Estimator, Graph, lowest_eigenvalues, spectral_distance};

use crate::{Error, Errors, Truth};
use low_rank::LowRank;

/// An estimate of P that makes no attempt at the mean spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Baseline {
    /// The M highest eigenpairs of the aligned mean adjacency matrix.
    LowRank,
    /// The aligned mean adjacency matrix.
    SampleMean,
    /// Block means on the true blocks.
    Oracle,
}

/// How a baseline did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BaselineScore {
    /// The mean over the graphs, each through its own alignment; `None` if there is no truth.
    pub errors: Option<Errors>,
    /// The distance from the estimate's M lowest eigenvalues to the sample's mean ones.
    pub spectral_error: f64,
}

impl Baseline {
    /// Every baseline.
    pub const ALL: &[Self] = &[Self::LowRank, Self::SampleMean, Self::Oracle];

    /// The name used in configs and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::LowRank => "low-rank",
            Self::SampleMean => "sample-mean",
            Self::Oracle => "oracle",
        }
    }

    /// Estimates P from `sample`, as aligned in `aligned`, and scores the estimate with no
    /// n x n array. `truths` has one entry for each graph, or none if the model has no P.
    ///
    /// # Errors
    /// If the graphs differ in size, the oracle has no truth, or the eigensolver fails.
    pub fn score(
        self,
        sample: &[Graph],
        aligned: &AlignedSample,
        truths: &[Truth],
    ) -> Result<BaselineScore, Error> {
        let target = aligned.mean_eigenvalues();
        let nodes = sample.first().map_or(0, Graph::node_count);
        let mut sizes =
            sample.iter().map(Graph::node_count).chain(truths.iter().map(|t| t.classes.len()));
        if sizes.any(|size| size != nodes) || ![0, sample.len()].contains(&truths.len()) {
            return Err(Error::Invalid(
                "baselines need graphs of one size, each with a truth".into(),
            ));
        }
        let (errors, spectrum): (Vec<Errors>, _) = if self == Self::Oracle {
            let estimate = oracle::true_block_means(sample, truths)?;
            let errors =
                truths.iter().map(|truth| truth.errors(truth.labels(), estimate.weights()));
            (errors.collect(), estimate.lowest_eigenvalues(target.len())?)
        } else {
            let mean = AlignedMean::of(aligned)?;
            if self == Self::SampleMean {
                (mean.errors(&mean.graph, truths), lowest_eigenvalues(&mean.graph, target.len())?)
            } else {
                let estimate = LowRank::of(&mean.graph, target.len())?;
                (mean.errors(&estimate, truths), estimate.lowest_eigenvalues(target.len())?)
            }
        };
        Ok(BaselineScore {
            errors: (!errors.is_empty()).then(|| Errors::mean(&errors)),
            spectral_error: spectral_distance(&spectrum, target),
        })
    }
}

/// A loop-free matrix E over the aligned positions.
trait Estimate {
    /// The sum of E_ij^2 - 2 E_ij P_ij over the pairs of positions that share a `group`.
    /// `classes` gives each position's row of `probabilities`.
    fn excess(&self, groups: &[usize], classes: &[usize], probabilities: &[Vec<f64>]) -> f64;
}

impl Estimate for Graph {
    fn excess(&self, groups: &[usize], classes: &[usize], probabilities: &[Vec<f64>]) -> f64 {
        let inside = self.edges().filter(|&(i, j, _)| groups[i] == groups[j]);
        inside.map(|(i, j, w)| 2.0 * w * (w - 2.0 * probabilities[classes[i]][classes[j]])).sum()
    }
}

/// The mean of the graphs, each sorted by its own blocks.
struct AlignedMean {
    graph: Graph,
    /// The nodes' positions and blocks: for each graph, or once for all.
    placements: Vec<(Vec<u32>, Vec<usize>)>,
}

impl AlignedMean {
    fn of(aligned: &AlignedSample) -> Result<Self, Error> {
        let blocks = aligned.estimate(Estimator::BlockMean)?;
        let (mut sorted, mut placements) = (Vec::new(), Vec::new());
        for (t, (graph, positions)) in aligned.ordered_graphs().enumerate() {
            let moved =
                graph.edges().map(|(i, j, w)| (positions[i] as usize, positions[j] as usize, w));
            sorted.push(Graph::from_weighted_edges(graph.node_count(), moved)?);
            placements.push((positions, blocks.labels_of(t).to_vec()));
        }
        Ok(Self { graph: Graph::mean(&sorted)?, placements })
    }

    fn errors(&self, estimate: &dyn Estimate, truths: &[Truth]) -> Vec<Errors> {
        let against = |(truth, (positions, labels)): (&Truth, &(Vec<u32>, Vec<usize>))| {
            let nodes = labels.len();
            let (mut groups, mut classes) = (vec![0; nodes], vec![0; nodes]);
            let mut members = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
            for (node, &position) in positions.iter().enumerate() {
                groups[position as usize] = labels[node];
                classes[position as usize] = truth.classes[node];
                members[labels[node]].push(node);
            }
            let excess = |groups: &[usize]| estimate.excess(groups, &classes, &truth.probabilities);
            let all = truth.squared_norm(0..nodes) + excess(&vec![0; nodes]);
            let within: f64 = members.into_iter().map(|block| truth.squared_norm(block)).sum();
            truth.errors_from_sums(all.max(0.0), (within + excess(&groups)).max(0.0), labels)
        };
        truths.iter().zip(self.placements.iter().cycle()).map(against).collect()
    }
}
