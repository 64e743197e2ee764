//! A row's scores by name. A study holds millions of rows, so they share the names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A small map from the name of a column to its score, sorted by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scores(Vec<(&'static str, f64)>);

impl Scores {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find_map(|(own, score)| (own == name).then_some(score))
    }

    pub fn contains(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Each name with its score, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + '_ {
        self.0.iter().copied()
    }

    /// Sets the score of `name`.
    pub fn insert(&mut self, name: &str, score: f64) {
        self.remove(name);
        let place = self.0.partition_point(|&(own, _)| own < name);
        // A vector would otherwise double its room.
        self.0.reserve_exact(1);
        self.0.insert(place, (interned(name), score));
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|&(own, _)| own != name);
    }
}

/// The one copy of `name` that all rows share. There are only as many as there are columns, so they
/// are never freed.
fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name).copied().unwrap_or_else(|| {
        let kept: &'static str = Box::leak(name.into());
        names.insert(kept);
        kept
    })
}

impl<K: AsRef<str>> FromIterator<(K, f64)> for Scores {
    fn from_iter<I: IntoIterator<Item = (K, f64)>>(named: I) -> Self {
        let mut scores = Self::default();
        named.into_iter().for_each(|(name, score)| scores.insert(name.as_ref(), score));
        scores
    }
}

impl Serialize for Scores {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Scores {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        BTreeMap::<String, f64>::deserialize(deserializer).map(Self::from_iter)
    }
}
