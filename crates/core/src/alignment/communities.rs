//! The mean spectrum without the eigenvalues of strays.
//!
//! The paper averages each graph's M lowest eigenvalues. In a sparse network most of those belong to
//! strays, which differ from graph to graph, so a barycentre could reach them only by cutting its
//! communities apart. The estimators that keep degrees aim at the *community eigenvalues* instead.

use std::borrow::Cow;

use barycentre_eigen::watch;

use super::AlignedSample;
use crate::spectrum::{StrayRule, attached_strays_to_seek};
use crate::support::parallel::try_map;
use crate::support::vectors::mean_of;
use crate::{Barycentre, Error, Graph, Shape, Warning};

/// Two solves for one eigenvalue agree to this, which is ten times the eigensolver's error.
const SAME_EIGENVALUE: f64 = 1e-8;

/// What a barycentre aims at, in a sample whose M lowest eigenvalues include those of strays.
#[derive(Clone, Debug)]
pub(crate) struct Communities {
    /// The means of each graph's lowest eigenvalues that belong to no stray. There are fewer than M if
    /// strays hide the others in half of the graphs. A graph that shows fewer still is left out of the means.
    eigenvalues: Vec<f64>,
    /// As [`StrayRule::most_attached`], for the sample's graphs and for their barycentre.
    most_attached: usize,
    /// Whether some graph has M components or more, even without its strays.
    has_shattered_graphs: bool,
    /// The share of the graphs that have a stray's eigenvalue among their M lowest.
    pub(crate) share_with_strays: f64,
}

impl Communities {
    /// The community eigenvalues, ascending.
    pub(crate) fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }
}

impl AlignedSample<'_> {
    /// Whether one of the M lowest eigenvectors of some graph sits on a small part of it.
    pub(crate) fn may_have_strays(&self) -> bool {
        self.spectra.iter().any(|spectrum| spectrum.has_small_parts)
    }

    /// Whether most of the graphs have hubs.
    pub(crate) fn has_hubs(&self) -> bool {
        2 * self.sample.iter().filter(|graph| graph.has_hubs()).count() > self.sample.len()
    }

    /// The community eigenvalues, or `None` if no graph has a stray among its M lowest.
    pub(crate) fn find_communities(&self) -> Result<Option<Communities>, Error> {
        self.sift_spectra(self.attached_strays_to_seek())
    }

    /// As [`find_communities`](Self::find_communities), if only whole components count as strays.
    pub(crate) fn eigenvalues_without_stray_components(
        &self,
    ) -> Result<Option<Communities>, Error> {
        self.sift_spectra(0)
    }

    /// Averages the graphs' lowest eigenvalues, without those of their stray components, and of at most so
    /// many attached strays. `None` if that leaves none out.
    fn sift_spectra(&self, most_attached: usize) -> Result<Option<Communities>, Error> {
        if !self.may_have_strays() {
            return Ok(None);
        }
        watch::stage("setting the strays' eigenvalues aside");
        let blocks = self.mean_eigenvalues().len();
        let places: Vec<usize> = (0..self.sample.len()).collect();
        let each =
            try_map(&places, |&graph| self.eigenvalues_without_strays(graph, most_attached))?;
        if each.iter().all(Option::is_none) {
            return Ok(None);
        }
        let lists: Vec<&[f64]> = (each.iter().enumerate())
            .map(|(graph, sifted)| {
                sifted.as_deref().unwrap_or(&self.eigenvalues_of(graph)[..blocks])
            })
            .collect();
        let mut lengths: Vec<usize> = lists.iter().map(|list| list.len()).collect();
        lengths.sort_unstable();
        let found = lengths[(lengths.len() - 1) / 2];
        let eigenvalues = mean_of(lists.iter().filter_map(|list| list.get(..found)));
        let is_shattered = |list: &&[f64]| blocks > 1 && list.get(blocks - 1) == Some(&0.0);
        Ok(Some(Communities {
            eigenvalues,
            most_attached,
            has_shattered_graphs: lists.iter().any(is_shattered),
            share_with_strays: each.iter().flatten().count() as f64 / each.len() as f64,
        }))
    }

    /// The communities of this sample, whose `eigenvalues` are known. Every graph is taken to have strays.
    pub(crate) fn communities_with(&self, eigenvalues: Vec<f64>) -> Communities {
        Communities {
            eigenvalues,
            most_attached: self.attached_strays_to_seek(),
            has_shattered_graphs: false,
            share_with_strays: 1.0,
        }
    }

    /// The most attached strays that are passed over in any of the graphs. The one with the most edges decides.
    fn attached_strays_to_seek(&self) -> usize {
        let largest = self.sample.iter().max_by_key(|graph| graph.edge_count());
        largest.map_or(0, |graph| attached_strays_to_seek(graph))
    }

    /// The lowest eigenvalues of one graph that belong to no stray, unless they are simply its M lowest.
    fn eigenvalues_without_strays(
        &self,
        index: usize,
        most_attached: usize,
    ) -> Result<Option<Vec<f64>>, Error> {
        if !self.spectra[index].has_small_parts {
            return Ok(None);
        }
        let blocks = self.mean_eigenvalues().len();
        let rule = StrayRule { labels: self.labels_of(index), blocks, most_attached };
        let values = rule.community_eigenvalues(self.sample[index])?;
        // Without any stray, the same solve has been repeated, and has given the same numbers.
        let lowest = &self.eigenvalues_of(index)[..blocks];
        let is_same = values.len() == blocks
            && values.iter().zip(lowest).all(|(new, old)| (new - old).abs() < SAME_EIGENVALUE);
        Ok((!is_same).then_some(values))
    }

    /// Whether each node of the `mean` graph is in an attached stray that has one of its M lowest eigenvalues.
    pub(crate) fn nodes_of_attached_strays(&self, mean: &Graph) -> Result<Vec<bool>, Error> {
        let rule = StrayRule {
            labels: self.labels_of(0),
            blocks: self.mean_eigenvalues().len(),
            most_attached: self.attached_strays_to_seek(),
        };
        rule.nodes_of_attached_strays(mean)
    }

    /// The same sample, whose barycentres aim at the eigenvalues of these `communities` if there are any.
    /// A remark on that takes the place of the warnings about components, as far as those were strays.
    pub(crate) fn aiming_at(&self, communities: Option<Communities>) -> Cow<'_, Self> {
        let Some(communities) = communities else { return Cow::Borrowed(self) };
        let mut aimed = self.clone();
        aimed.warnings.retain(|warning| match warning {
            Warning::ManyComponents { .. } => communities.has_shattered_graphs,
            other => !matches!(other, Warning::StrayComponents { .. }),
        });
        aimed.warnings.push(Warning::StraysLeftOut {
            kept: communities.eigenvalues.len(),
            blocks: self.mean_eigenvalues().len(),
            only_components: communities.most_attached == 0,
        });
        aimed.communities = Some(communities);
        Cow::Owned(aimed)
    }

    /// The same sample, whose barycentres aim at the eigenvalues of an `other` that has as many blocks.
    pub(crate) fn aiming_as(mut self, other: &AlignedSample) -> Self {
        self.mean_eigenvalues.clone_from(&other.mean_eigenvalues);
        self.communities.clone_from(&other.communities);
        self
    }

    /// Whether barycentres aim at community eigenvalues.
    pub(crate) fn leaves_strays_out(&self) -> bool {
        self.communities.is_some()
    }

    /// The eigenvalues that a barycentre aims at: those of the communities if strays are left out, and
    /// otherwise the mean ones.
    pub(crate) fn wanted_eigenvalues(&self) -> &[f64] {
        self.communities.as_ref().map_or(self.mean_eigenvalues(), |found| &found.eigenvalues)
    }

    /// If strays are left out, the rule that finds them in a result whose nodes have these `labels`.
    pub(crate) fn stray_rule<'l>(&self, labels: &'l [usize]) -> Option<StrayRule<'l>> {
        let most_attached = self.communities.as_ref()?.most_attached;
        Some(StrayRule { labels, blocks: self.mean_eigenvalues().len(), most_attached })
    }

    /// The eigenvalues of `graph` that stand beside the community eigenvalues, if strays are left out.
    pub(crate) fn community_eigenvalues_of(
        &self,
        graph: &Barycentre,
    ) -> Result<Option<Vec<f64>>, Error> {
        let Some(rule) = self.stray_rule(graph.blocks().labels()) else { return Ok(None) };
        let count = self.wanted_eigenvalues().len();
        let sifted = match graph.shape() {
            Shape::Edges(edges) => rule.sift(edges, count, 0)?,
            Shape::LowRank(own) => own.sift(rule, count, 0)?,
            // A block model has no parts but its blocks.
            Shape::Blocks | Shape::Factors(_) => return graph.lowest_eigenvalues(count).map(Some),
        };
        Ok(Some(sifted.into_communities(count).values))
    }
}
