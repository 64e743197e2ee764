//! Anything that makes an estimate from a sample.

use std::fmt;
use std::sync::Arc;

use barycentre_core::Estimator;
use barycentre_sbm::Baseline;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[serde(from = "String", into = "String")]
pub enum Method {
    Estimator(Estimator),
    Baseline(Baseline),
    /// One of the user's own: a table under `[methods]`, or a function that their program links in.
    Own(Arc<str>),
}

impl Method {
    pub fn built_in() -> impl Iterator<Item = Self> {
        let estimators = Estimator::ALL.iter().copied().map(Self::Estimator);
        estimators.chain(Baseline::ALL.iter().copied().map(Self::Baseline))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Estimator(estimator) => estimator.name(),
            Self::Baseline(baseline) => baseline.name(),
            Self::Own(name) => name,
        }
    }

    /// The key of its table, if it is the user's own.
    pub fn key(&self) -> Option<String> {
        matches!(self, Self::Own(_)).then(|| format!("methods.{self}"))
    }
}

impl From<String> for Method {
    fn from(name: String) -> Self {
        let found = Self::built_in().find(|method| method.name().eq_ignore_ascii_case(name.trim()));
        found.unwrap_or_else(|| Self::Own(name.trim().into()))
    }
}

impl From<Method> for String {
    fn from(method: Method) -> Self {
        method.name().into()
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
