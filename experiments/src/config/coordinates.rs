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
    /// A value of `n`, `blocks` or `samples`.
    Count(usize),
    /// A number of the user's, for a parameter or an option.
    Real(f64),
    /// A value of `refine`.
    Switch(bool),
    /// A value of `model`, `align` or `choose_blocks`, or a text of the user's.
    Name(String),
}

/// A cell's swept keys with their values, by which a stored row names its cell. A key that the
/// config does not have is absent. Clones share the map, since every row holds one.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(transparent)]
pub struct Coordinates(Arc<BTreeMap<String, AxisValue>>);

impl AxisValue {
    /// The value as a number that a figure can put on an axis, or `None` for a switch or a name.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) => Some(real),
            Self::Switch(_) | Self::Name(_) => None,
        }
    }
}

/// A config's numbers are never NaN, so each value equals itself.
impl Eq for AxisValue {}

impl Hash for AxisValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Count(count) => count.hash(state),
            // Adding 0 turns -0 into 0, which it equals.
            Self::Real(real) => (real + 0.0).to_bits().hash(state),
            Self::Switch(is_on) => is_on.hash(state),
            Self::Name(name) => name.hash(state),
        }
    }
}

impl fmt::Display for AxisValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Switch(is_on) => is_on.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

impl Coordinates {
    /// The value of the swept `key`, if there is such a key.
    pub fn get(&self, key: &str) -> Option<&AxisValue> {
        self.0.get(key)
    }
}

impl<K: Into<String>> FromIterator<(K, AxisValue)> for Coordinates {
    fn from_iter<I: IntoIterator<Item = (K, AxisValue)>>(values: I) -> Self {
        Self(Arc::new(values.into_iter().map(|(key, value)| (key.into(), value)).collect()))
    }
}

/// Writes the keys in alphabetical order, as in `blocks = 4, n = 100, samples = 1`.
impl fmt::Display for Coordinates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings: Vec<String> =
            self.0.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        f.write_str(&settings.join(", "))
    }
}
