//! The barycentre of a cohort.

use barycentre_core::{
    AlignedSample, BlockChances, Estimator, Fit, Graph, HeldOut, Shape, Trust, Unknowable,
};

use crate::cohort::Cohort;
use crate::error::Result;
use crate::exchangeability::Dependence;
use crate::file::BarycentreFile;
use crate::records::{GraphRecord, odd_graphs_warning};
use crate::settings::{ESTIMATOR, LOG_WEIGHTS};
use crate::words::{counted, percent, two_digits};

const SHARE_LITTLE_WARNING: &str = "these graphs share little: they differ so much from each other \
    that no one graph with their spectrum resembles their mean. Do not read much into its weights. \
    Longer windows, or only the nodes that recur, may have more in common";

/// Why the error of a fit to overlapping windows cannot be known.
const OVERLAPPING_WINDOWS: &str = "overlapping windows share their noise";

/// A barycentre, and how far to trust it.
pub struct Fitted<'a> {
    /// The spectra and the blocks.
    pub aligned: AlignedSample<'a>,
    /// The barycentre.
    pub fit: Fit,
    /// Its estimated error.
    pub trust: Trust,
    /// How sure each node's block is.
    pub chances: BlockChances,
    /// Every graph that was read.
    pub records: Vec<GraphRecord>,
    /// The result as it is stored, with the warnings from the fit and about odd graphs. The
    /// warnings from reading are in the cohort.
    pub file: BarycentreFile,
    /// Any sign against the independence that the estimated error assumes.
    dependence: Option<Dependence>,
}

impl Cohort {
    /// Fits the barycentre by the cohort's settings, and estimates its error.
    ///
    /// # Errors
    /// If the estimator fails.
    pub fn fit(&self) -> Result<Fitted<'_>> {
        let aligned = self.align()?;
        let fit = aligned.estimate(self.options.estimator)?;
        let mut trust = aligned.assess_with(&fit, self.effort)?;
        // A shrunk mean has been allowed the memory of a posterior, and other fits do without if need be.
        let has_room = self.has_room_for_a_posterior || fit.estimator() == Estimator::ShrunkMean;
        let chances =
            if has_room { aligned.block_chances(&fit) } else { aligned.rough_block_chances(&fit) };
        let records = self.records_with_odd_spectra(&aligned);
        let mut file = self.barycentre_file(&aligned, &fit);
        file.warnings.extend(odd_graphs_warning(&records));
        let dependence = Dependence::find(self);
        file.estimated_error = Some(trust.relative_error);
        file.error_unknown_because = (trust.unknowable.map(|reason| reason.to_string()))
            .or_else(|| self.windows_overlap.then(|| OVERLAPPING_WINDOWS.into()));
        if self.windows_overlap {
            // The advice would favour whatever keeps the shared noise, and intervals would be too narrow.
            trust.better = None;
            trust.shrunk_mean_error = None;
        } else {
            file.held_out_gain = trust.held_out.ok().map(|held_out| held_out.gain);
            file.intervals = aligned.intervals_for(&fit).map(Into::into);
        }
        if trust.is_no_better_than_zero() {
            file.warnings.insert(
                0,
                no_better_than_zero_warning(
                    &trust,
                    file.error_unknown_because.is_none(),
                    self.graphs.iter().any(Graph::is_weighted),
                ),
            );
        }
        if trust.share_little {
            file.warnings.push(SHARE_LITTLE_WARNING.into());
        }
        file.warnings.extend(dependence.as_ref().map(Dependence::warning));
        Ok(Fitted { aligned, fit, trust, chances, records, file, dependence })
    }

    /// A fit in its stored form. It has the cohort's node ids if nodes correspond.
    pub(crate) fn barycentre_file(&self, aligned: &AlignedSample, fit: &Fit) -> BarycentreFile {
        let ids = aligned.keeps_nodes().then(|| &self.ids[0][..]);
        BarycentreFile::new(aligned, fit, &self.options, ids)
    }
}

impl Fitted<'_> {
    /// The estimated error in words. They say if it cannot be known, and why; or else if it is rough, or if
    /// the graphs may not be independent.
    pub fn error_in_words(&self) -> String {
        let error = error_in_digits(self.trust.relative_error);
        let (words, link) = match &self.file.error_unknown_because {
            Some(reason) => {
                let premise = self.premise_of_the_error();
                (
                    format!(
                        "cannot be known, as {reason}. It is {error} of the squared weights if {premise}"
                    ),
                    "; that is",
                )
            }
            None if self.trust.is_rough => (
                format!("{error} of the squared weights, which is rough with so few graphs"),
                ", and",
            ),
            None => (format!("{error} of the squared weights"), ", which is"),
        };
        match &self.dependence {
            Some(dependence) => format!("{words}{link} {}", dependence.caution()),
            None => words,
        }
    }

    /// What an error that cannot be known was estimated under, in words that follow an "if".
    fn premise_of_the_error(&self) -> &'static str {
        match self.trust.unknowable {
            Some(Unknowable::OneGraph) => {
                "all that the blocks and degrees do not predict is chance"
            }
            Some(Unknowable::HiddenHubs) => {
                "all the nodes of a block have the same expected weighted degree"
            }
            Some(Unknowable::UnmatchedNodes) => {
                "these blocks, at these sizes, and their degrees are all that the graphs share"
            }
            Some(Unknowable::TooFewSharedEdges) => "they have no structure but what shows",
            Some(Unknowable::FewHeavyEdges | Unknowable::Contradicted) => "those are typical",
            Some(Unknowable::NoBlocks) => "there are none",
            _ => "they are taken to be independent",
        }
    }

    /// How well a like fit predicts held-out data, or why that was not tried.
    pub fn held_out_in_words(&self) -> String {
        let HeldOut { graphs, gain, attainable_gain, .. } = match self.trust.held_out {
            Ok(_) if self.file.held_out_gain.is_none() => {
                return format!("no check, as {OVERLAPPING_WINDOWS}");
            }
            Ok(held_out) => held_out,
            Err(reason) => return format!("no check, as {reason}"),
        };
        let data = match graphs {
            0 => "a tenth of the pairs of nodes".into(),
            graphs => counted(graphs, "graph"),
        };
        let direction = if gain > 0.0 { "less" } else { "more" };
        let share = percent(gain.abs());
        let is_laid_over_by_degree =
            !self.aligned.keeps_nodes() && !matches!(self.fit.graph().shape(), Shape::Blocks);
        let comment = match (&self.file.error_unknown_because, &self.dependence) {
            _ if is_laid_over_by_degree => {
                "; that may understate the fit, as its nodes are matched to each graph's by their noisy degrees".into()
            }
            (None, None) => {
                format!("; the true mean would have about {} less", percent(attainable_gain))
            }
            _ => String::new(),
        };
        format!(
            "{data}, which a fit to the rest predicts with {share} {direction} squared error than zeros do{comment}"
        )
    }

    /// How many nodes are likely to be in the wrong block, by their chances. `None` if there is one block.
    pub fn doubt_in_words(&self, graphs: usize) -> Option<String> {
        let sets = if self.aligned.keeps_nodes() { 1 } else { graphs };
        let chances = || (0..sets).flat_map(|graph| self.chances.for_graph(graph));
        let misplaced =
            chances().map(|chance| 1.0 - chance).sum::<f64>() / chances().count() as f64;
        let share = percent(misplaced);
        let words = match self.chances.is_posterior() {
            true => format!("{share} of nodes are expected to be misplaced, under a block model"),
            false => format!(
                "{share} of nodes are expected to be misplaced, which is rough, as each node's \
                 chance takes the others' blocks as known"
            ),
        };
        (self.fit.blocks().weights().len() > 1).then_some(words)
    }

    /// Words that name an estimator with a clearly lower estimated error, if there is one.
    pub fn advice(&self) -> Option<String> {
        let (estimator, error) = self.trust.better?;
        let premise =
            if self.file.error_unknown_because.is_some() { " on the same premise" } else { "" };
        let mut words = format!(
            "{}, with an estimated error of {}{premise}",
            ESTIMATOR.to(estimator),
            error_in_digits(error)
        );
        if let Some(error) = self.trust.shrunk_mean_error {
            words += &format!(
                "; or {}, with {}",
                ESTIMATOR.to(Estimator::ShrunkMean),
                error_in_digits(error)
            );
        }
        if estimator == Estimator::ShrunkMean || self.trust.shrunk_mean_error.is_some() {
            words += ", which gives expected weights and not the eigenvalues";
        }
        Some(words)
    }
}

/// A relative error to two digits. Far above that of zeros, its digits would say nothing more.
fn error_in_digits(error: f64) -> String {
    const HIGHEST_SHOWN: f64 = 10.0;
    if error > HIGHEST_SHOWN { format!("over {HIGHEST_SHOWN}") } else { two_digits(error) }
}

/// The warning of a fit that is no better than a graph with no edges.
fn no_better_than_zero_warning(trust: &Trust, is_known: bool, has_weights: bool) -> String {
    const NO_BETTER_ESTIMATOR: &str = "No estimator was found to do clearly better";
    let verb = if is_known { "is" } else { "seems" };
    let remedy = match trust.better {
        Some((estimator, _)) => format!("Use {}", ESTIMATOR.to(estimator)),
        None if has_weights => {
            format!("{NO_BETTER_ESTIMATOR}. If the weights have a heavy tail, try {LOG_WEIGHTS}")
        }
        None => NO_BETTER_ESTIMATOR.into(),
    };
    format!(
        "as an estimate of the mean network, this fit {verb} no better than a graph with no edges: its \
         estimated error is {}, and that graph's is 1. {remedy}",
        error_in_digits(trust.relative_error)
    )
}
