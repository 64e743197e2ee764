//! The methods that a sweep's config can list under `estimators`.

use std::fmt;
use std::sync::Arc;

use barycentre_core::Estimator;
use barycentre_sbm::Baseline;
use serde::{Deserialize, Serialize};

/// Anything that a sweep scores. It is stored as its name.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[serde(from = "String", into = "String")]
pub enum Method {
    /// A built-in estimator.
    Estimator(Estimator),
    /// A built-in baseline, such as the plain mean.
    Baseline(Baseline),
    /// One of the user's own: a table under `[methods]`, or a function that their program links in.
    Own(Arc<str>),
    /// The one method of a power study. It gives p-values, where the others give an estimate.
    Test(Test),
}

/// The command whose tests a power study tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Test {
    Compare,
    /// With the tests that it is set beside.
    Regress,
}

impl Method {
    /// All the built-in methods: the estimators, and then the baselines.
    pub fn built_in() -> impl Iterator<Item = Self> {
        let estimators = Estimator::ALL.iter().copied().map(Self::Estimator);
        estimators.chain(Baseline::ALL.iter().copied().map(Self::Baseline))
    }

    /// The method's name in configs and tables.
    pub fn name(&self) -> &str {
        match self {
            Self::Estimator(estimator) => estimator.name(),
            Self::Baseline(baseline) => baseline.name(),
            Self::Own(name) => name,
            // No method of the user's can have a blank in its name.
            Self::Test(Test::Compare) => "barycentre compare",
            Self::Test(Test::Regress) => "barycentre regress",
        }
    }

    /// Whether the method is one of the user's own, and not built in.
    pub fn is_own(&self) -> bool {
        matches!(self, Self::Own(_))
    }

    /// The dotted key of the method's table in the config, `methods.NAME`, or `None` for a built-in
    /// method. The key also names the method's fingerprint and seeds its random numbers.
    pub fn key(&self) -> Option<String> {
        self.is_own().then(|| format!("methods.{self}"))
    }
}

/// Finds the built-in method of this name, ignoring case and surrounding blanks. Any other name is
/// taken for a method of the user's own, and `Sweep::check` sees whether that exists.
impl From<String> for Method {
    fn from(name: String) -> Self {
        let mut known = Self::built_in().chain([Test::Compare, Test::Regress].map(Self::Test));
        let found = known.find(|method| method.name().eq_ignore_ascii_case(name.trim()));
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
