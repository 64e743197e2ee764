//! The barycentre of a cohort.

use barycentre_core::{AlignedSample, Fit, Trust};

use crate::cohort::{Cohort, GraphRecord, odd_warning};
use crate::error::Result;
use crate::file::BarycentreFile;
use crate::settings::ESTIMATOR;
use crate::words::two_digits;

/// A barycentre, and how far to trust it.
pub struct Fitted<'a> {
    /// The spectra and the blocks.
    pub aligned: AlignedSample<'a>,
    /// The barycentre.
    pub fit: Fit,
    /// Its estimated error.
    pub trust: Trust,
    /// Every graph that was read.
    pub records: Vec<GraphRecord>,
    /// The result as it is stored, with warnings from the fit and about odd graphs. The cohort
    /// has those from reading.
    pub file: BarycentreFile,
}

impl Cohort {
    /// The barycentre, by the cohort's settings.
    ///
    /// # Errors
    /// If the estimator fails.
    pub fn fit(&self) -> Result<Fitted<'_>> {
        let aligned = self.align()?;
        let fit = aligned.estimate(self.options.estimator)?;
        let trust = aligned.assess(&fit)?;
        let records = self.judged_records(&aligned);
        let mut file = self.file_of(&aligned, &fit);
        file.warnings.extend(odd_warning(&records));
        file.estimated_error = Some(trust.relative_error);
        file.intervals = aligned.intervals().filter(|_| !self.windows_overlap).map(Into::into);
        file.warnings.extend(trust.share_little.then(|| {
            "these graphs share little: they differ so much from each other that no one graph with \
             their spectrum resembles their mean. Do not read much into its weights. \
             Longer windows, or only the nodes that recur, may have more in common"
                .into()
        }));
        Ok(Fitted { aligned, fit, trust, records, file })
    }

    pub(crate) fn file_of(&self, aligned: &AlignedSample, fit: &Fit) -> BarycentreFile {
        BarycentreFile::new(
            aligned,
            fit,
            &self.options,
            aligned.keeps_nodes().then(|| &self.ids[0][..]),
        )
    }
}

impl Fitted<'_> {
    /// The estimated error, in words.
    pub fn error_in_words(&self) -> String {
        let error = two_digits(self.trust.relative_error);
        if self.trust.is_lower_bound {
            format!("{error} of the squared weights, or more if blocks and degrees miss something")
        } else if self.trust.is_rough {
            format!("{error} of the squared weights, which is rough with so few graphs")
        } else {
            format!("{error} of the squared weights")
        }
    }

    /// A better estimator in words, if there is one.
    pub fn advice(&self) -> Option<String> {
        let (estimator, error) = self.trust.better.map(|(by, error)| (by, two_digits(error)))?;
        Some(format!("{}, with an estimated error of {error}", ESTIMATOR.to(estimator)))
    }
}
