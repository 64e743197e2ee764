//! Typed, checked configs.

mod contacts;
mod figure;
mod formula;
mod model;
mod names;
mod source;
mod sweep;

use anyhow::Result;
use serde::Serialize;

pub use contacts::{ContactStudy, Period};
pub use figure::{FigureSettings, Metric, Style};
pub use model::{Population, Shuffle};
pub use names::{Method, Named};
pub use source::Source;
pub use sweep::{ChooseBlocks, Sweep};

use crate::study::Plan;

/// What a config asks for.
pub enum Config {
    Sweep(Box<Plan>),
    Contacts(Box<ContactStudy>),
}

impl Config {
    pub fn from_source(source: &Source) -> Result<Self> {
        if source.has("contacts") {
            let study: ContactStudy = source.parse()?;
            study.check().map_err(|problem| source.explain(&problem))?;
            return Ok(Self::Contacts(Box::new(study)));
        }
        Ok(Self::Sweep(Box::new(source.plan()?)))
    }
}

/// Something wrong with a config, at a dotted key.
#[derive(Debug)]
pub struct Problem {
    key: String,
    cause: String,
}

impl Problem {
    pub fn new(key: impl Into<String>, cause: impl ToString) -> Self {
        Self { key: key.into(), cause: cause.to_string() }
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.key, self.cause)
    }
}

fn require(holds: bool, key: &str, cause: impl ToString) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(Problem::new(key, cause)) }
}

/// Refuses a list that is empty or names a value twice.
fn check_list<T: PartialEq + Serialize>(key: &str, values: &[T]) -> Result<(), Problem> {
    require(!values.is_empty(), key, "the list is empty; give at least one value")?;
    require(values.len() <= 10_000, key, "the list has more than 10,000 values; shorten it")?;
    match (0..values.len()).find(|&k| values[..k].contains(&values[k])) {
        Some(k) => Err(Problem::new(
            key,
            format!("{} is listed twice; remove one", serde_json::json!(values[k])),
        )),
        None => Ok(()),
    }
}
