//! The values of swept keys, which place a row in its study.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The value of one swept key.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(untagged)]
pub enum AxisValue {
    Count(usize),
    Real(f64),
    Switch(bool),
    Name(String),
}

/// Any swept keys with their values. A key that does not apply to a row is absent.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(transparent)]
pub struct Coordinates(Arc<BTreeMap<String, AxisValue>>);

impl AxisValue {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) => Some(real),
            Self::Switch(_) | Self::Name(_) => None,
        }
    }
}

/// A config's numbers are finite, so each equals itself.
impl Eq for AxisValue {}

impl Hash for AxisValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Count(count) => count.hash(state),
            // Adding 0 turns -0 into 0, which it equals.
            Self::Real(real) => (real + 0.0).to_bits().hash(state),
            Self::Switch(on) => on.hash(state),
            Self::Name(name) => name.hash(state),
        }
    }
}

impl fmt::Display for AxisValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Switch(on) => on.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

impl Coordinates {
    pub fn get(&self, key: &str) -> Option<&AxisValue> {
        self.0.get(key)
    }
}

impl<K: Into<String>> FromIterator<(K, AxisValue)> for Coordinates {
    fn from_iter<I: IntoIterator<Item = (K, AxisValue)>>(values: I) -> Self {
        Self(Arc::new(values.into_iter().map(|(key, value)| (key.into(), value)).collect()))
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings: Vec<String> =
            self.0.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        f.write_str(&settings.join(", "))
    }
}
