//! The barycentre of a cohort.

use barycentre_core::{AlignedSample, BlockChances, Estimator, Fit, Trust};

use crate::cohort::Cohort;
use crate::error::Result;
use crate::exchangeability::Dependence;
use crate::file::BarycentreFile;
use crate::records::{GraphRecord, odd_graphs_warning};
use crate::settings::ESTIMATOR;
use crate::words::{percent, two_digits};

const SHARE_LITTLE_WARNING: &str = "these graphs share little: they differ so much from each other \
    that no one graph with their spectrum resembles their mean. Do not read much into its weights. \
    Longer windows, or only the nodes that recur, may have more in common";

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
        let mut trust = aligned.assess(&fit)?;
        // A shrunk mean has been allowed the memory of a posterior, and other fits do without if need be.
        let has_room = self.has_room_for_a_posterior || fit.estimator() == Estimator::ShrunkMean;
        let chances =
            if has_room { aligned.block_chances(&fit) } else { aligned.rough_block_chances(&fit) };
        let records = self.records_with_odd_spectra(&aligned);
        let mut file = self.barycentre_file(&aligned, &fit);
        file.warnings.extend(odd_graphs_warning(&records));
        file.estimated_error = Some(trust.relative_error);
        if self.windows_overlap {
            // The advice would favour whatever keeps the shared noise, and intervals would be too narrow.
            trust.better = None;
        } else {
            file.intervals = aligned.intervals_for(&fit).map(Into::into);
        }
        if trust.share_little {
            file.warnings.push(SHARE_LITTLE_WARNING.into());
        }
        let dependence = Dependence::find(self);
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
    /// The estimated error in words. They say if it may leave something out, or else is rough, and if the
    /// graphs are not independent.
    pub fn error_in_words(&self) -> String {
        let error = two_digits(self.trust.relative_error);
        // The `link` leads on to a caution about dependence.
        let (caution, link) = if self.trust.is_lower_bound {
            (", or more if blocks and degrees miss something", "; it is")
        } else if self.trust.is_rough {
            (", which is rough with so few graphs", ", and")
        } else {
            ("", ", which is")
        };
        // Where nodes do not correspond, a block's size is estimated too, and that error is not counted.
        let weights = self.fit.blocks().weights();
        let sizes_matter =
            !self.aligned.keeps_nodes() && weights.iter().any(|row| *row != weights[0]);
        let premise = if sizes_matter { " (block sizes taken as exact)" } else { "" };
        let words = format!("{error} of the squared weights{premise}{caution}");
        match &self.dependence {
            Some(dependence) => format!("{words}{link} {}", dependence.caution()),
            None => words,
        }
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
                "{share} of nodes or more are expected to be misplaced; each node's chance takes the \
                 others' blocks as known"
            ),
        };
        (self.fit.blocks().weights().len() > 1).then_some(words)
    }

    /// Words that name an estimator with a clearly lower estimated error, if there is one.
    pub fn advice(&self) -> Option<String> {
        let (estimator, error) = self.trust.better?;
        let error = two_digits(error);
        Some(format!("{}, with an estimated error of {error}", ESTIMATOR.to(estimator)))
    }
}
