//! Choices that a config makes by name.

use barycentre_core::{Alignment, Estimator};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The Jaro-Winkler similarity from which a known name is suggested for an unknown one. The value
/// is a judgement: it should pass a slip of the fingers, and not an unrelated word.
const MIN_SIMILARITY: f64 = 0.7;

/// One of a fixed set of named values.
pub trait Choice: Copy {
    /// Every value, in the order in which messages list them.
    fn all() -> Vec<Self>;
    /// The value's name in a config.
    fn name(self) -> &'static str;
}

/// A [`Choice`] that is read and written as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Named<T>(pub T);

/// Whether methods are given the number of blocks, M.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChooseBlocks {
    /// They are given the cell's M.
    Known,
    /// They must choose M from the sample.
    Auto,
}

impl Choice for ChooseBlocks {
    fn all() -> Vec<Self> {
        vec![Self::Known, Self::Auto]
    }

    fn name(self) -> &'static str {
        match self {
            Self::Known => "known",
            Self::Auto => "auto",
        }
    }
}

impl Choice for Estimator {
    fn all() -> Vec<Self> {
        Self::ALL.to_vec()
    }

    fn name(self) -> &'static str {
        self.name()
    }
}

impl Choice for Alignment {
    fn all() -> Vec<Self> {
        Self::ALL.to_vec()
    }

    fn name(self) -> &'static str {
        self.name()
    }
}

impl<T: Choice> Named<T> {
    /// The value that was chosen.
    pub fn value(self) -> T {
        self.0
    }

    /// The name of the value in a config.
    pub fn name(self) -> &'static str {
        self.value().name()
    }
}

/// Finds the value of this name, ignoring case and surrounding blanks.
impl<T: Choice> std::str::FromStr for Named<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found =
            T::all().into_iter().find(|value| value.name().eq_ignore_ascii_case(text.trim()));
        let names: Vec<&str> = T::all().into_iter().map(T::name).collect();
        found
            .map(Self)
            .ok_or_else(|| format!("unknown value `{text}`. {}", suggestion(text, &names)))
    }
}

impl<T: Choice> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de, T: Choice> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// The end of a message about the unknown name `found`. It suggests the nearest of the `known`
/// names, if one is near enough, and lists them all.
pub fn suggestion(found: &str, known: &[&str]) -> String {
    let nearest = known.iter().max_by(|a, b| similarity(found, a).total_cmp(&similarity(found, b)));
    let choices = format!("The choices are {}", known.join(", "));
    match nearest.filter(|name| similarity(found, name) >= MIN_SIMILARITY) {
        Some(name) => format!("Did you mean `{name}`? {choices}"),
        None => choices,
    }
}

/// How alike two names are, ignoring case. It runs from 0 to 1, for equal names. It is Jaro and Winkler's
/// similarity; but that is low for short names with two letters swapped, so one slip always passes.
fn similarity(found: &str, known: &str) -> f64 {
    /// In a shorter name, one slip may well make another word.
    const SHORTEST_WITH_A_SLIP: usize = 3;

    let (found, known) = (found.to_lowercase(), known.to_lowercase());
    let is_one_slip =
        known.len() >= SHORTEST_WITH_A_SLIP && strsim::osa_distance(&found, &known) == 1;
    strsim::jaro_winkler(&found, &known).max(if is_one_slip { MIN_SIMILARITY } else { 0.0 })
}
