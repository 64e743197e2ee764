//! The kinds of study that a config can ask for.

use anyhow::{Context, Result};
use barycentre_analysis::memory::Budget;

use crate::config::{ConfigSource, ContactStudy};
use crate::console::with_stages;
use crate::present::{self, Page};
use crate::store::{Manifest, sha256};
use crate::study::{Linked, Plan, contacts};

/// A checked config of any kind.
pub enum Study {
    /// Monte Carlo trials: of estimators, or in a power study of tests.
    Sweep(Box<Plan>),
    Contacts(Box<ContactStudy>),
}

impl Study {
    /// Checks a config as the kind of study that its tables show it to be.
    pub fn from_source(source: &ConfigSource, linked: &Linked, budget: Budget) -> Result<Self> {
        Ok(if source.has("contacts") {
            let study = source.checked(ContactStudy::check)?;
            contacts::require_data(&study)?;
            Self::Contacts(Box::new(study))
        } else {
            Self::Sweep(Box::new(Plan::for_run(source, linked, budget)?))
        })
    }

    /// The study's manifest, with all that is known before it runs.
    pub fn manifest(&self, name: &str) -> Result<Manifest> {
        Ok(match self {
            Self::Sweep(plan) => {
                let mut manifest = Manifest::new(name, &plan.config.resolved()?)?;
                manifest.inputs = plan.inputs.clone();
                manifest
            }
            Self::Contacts(study) => {
                let file = &study.contacts.file;
                let mut manifest = Manifest::new(name, study)?;
                let data = std::fs::read(file)
                    .with_context(|| format!("cannot read {}", file.display()))?;
                manifest.data_sha256 = Some(sha256(&data));
                manifest
            }
        })
    }
}

/// Runs a study of contacts, which has no trials, and gives its results.
pub fn contacts_page(name: &str, study: &ContactStudy, budget: Budget) -> Result<Page> {
    with_stages(|| present::contacts::page(name, study, &contacts::analyse(study, budget)?))
}
