//! Choices that a config makes by name.

use barycentre_core::{Alignment, Estimator};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// One of a fixed set of named values.
pub trait Choice: Copy {
    fn all() -> Vec<Self>;
    fn name(self) -> &'static str;
}

/// A [`Choice`] that is read and written as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Named<T>(pub T);

/// Whether estimators are told the number of blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChooseBlocks {
    Known,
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
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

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

/// The nearest of the `known` names if one is near, and the whole list.
pub fn suggestion(found: &str, known: &[&str]) -> String {
    let likeness = |name: &str| strsim::jaro_winkler(&found.to_lowercase(), &name.to_lowercase());
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let choices = format!("The choices are {}", known.join(", "));
    match nearest.filter(|name| likeness(name) > 0.7) {
        Some(name) => format!("Did you mean `{name}`? {choices}"),
        None => choices,
    }
}
