//! Mistakes in a config.

use serde::Serialize;

/// The most values that a list may have, since the search for a repeated one takes quadratic time.
const MAX_LIST_LENGTH: usize = 10_000;

/// Something wrong with a config. `ConfigSource::explain` adds the file and the line to it.
#[derive(Debug)]
pub struct Problem {
    /// The dotted key at fault, such as `sweep.n[2]`. It is empty if the fault is in no one key.
    pub(super) key: String,
    /// What is wrong, and how to mend it.
    pub(super) cause: String,
}

impl Problem {
    /// The same problem, with one more `sentence`.
    pub fn followed_by(self, sentence: &str) -> Self {
        Self { cause: format!("{}. {sentence}", self.cause), ..self }
    }

    /// A problem at the dotted `key`, where `cause` says what is wrong and how to mend it.
    pub fn new(key: impl Into<String>, cause: impl ToString) -> Self {
        Self { key: key.into(), cause: cause.to_string() }
    }

    /// The same problem in the table at `key`, if it was stated for the table `[model]`.
    pub fn for_model(self, key: &str) -> Self {
        match self.key.strip_prefix("model") {
            Some(rest) => Self { key: format!("{key}{rest}"), ..self },
            None => self,
        }
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.key, self.cause)
    }
}

/// Gives a problem at `key`, with this `cause`, unless the condition `holds`.
pub(super) fn require(holds: bool, key: &str, cause: impl ToString) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(Problem::new(key, cause)) }
}

/// Refuses the list at `key` if it is empty, is longer than [`MAX_LIST_LENGTH`], or has a value
/// twice.
pub(super) fn check_list<T: PartialEq + Serialize>(key: &str, values: &[T]) -> Result<(), Problem> {
    require(!values.is_empty(), key, "the list is empty; give at least one value")?;
    require(
        values.len() <= MAX_LIST_LENGTH,
        key,
        format_args!("the list has more than {MAX_LIST_LENGTH} values; shorten it"),
    )?;
    match (0..values.len()).find(|&k| values[..k].contains(&values[k])) {
        Some(k) => Err(Problem::new(
            key,
            format!("{} is listed twice; remove one", serde_json::json!(values[k])),
        )),
        None => Ok(()),
    }
}
