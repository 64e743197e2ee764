//! `sweep.parameters`: variables of the user's own for the model.

use serde::{Deserialize, Serialize};

use super::AxisValue;
use super::columns::built_in_columns;
use super::problem::{Problem, require};

/// The variables that formulas have built in, beside `n`.
const BUILT_IN_VARIABLES: [&str; 3] = ["M", "T", "c"];

/// A variable of the user's own for the model, with its value in one cell.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// A real number, or a text.
    pub value: AxisValue,
    /// Whether all the values of its list are whole. A script then gets integers, as a count of
    /// neighbours must be. Otherwise it gets floats, 0.0 too: NumPy would truncate what is stored
    /// in an array that an integer has filled.
    pub is_integer: bool,
}

/// One entry of a parameter's list.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(try_from = "toml::Value")]
pub(super) struct ParameterValue(pub(super) AxisValue);

impl Parameter {
    /// An `f64` holds every integer up to 2^53 exactly. This is a round limit below that.
    const WHOLE_LIMIT: f64 = 1e15;

    /// The parameter that has this list of `values`, at the first of them.
    pub(super) fn new(name: &str, values: &[ParameterValue]) -> Self {
        Self {
            name: name.into(),
            value: values[0].0.clone(),
            is_integer: values.iter().all(|value| Self::is_whole(&value.0)),
        }
    }

    /// Whether `value` is a whole number, and small enough to be converted to an integer exactly.
    pub fn is_whole(value: &AxisValue) -> bool {
        value.number().is_some_and(|real| real.fract() == 0.0 && real.abs() < Self::WHOLE_LIMIT)
    }

    /// The value as a model's script gets it.
    pub fn passed(&self) -> serde_json::Value {
        match self.value.number() {
            Some(number) if self.is_integer => (number as i64).into(),
            Some(number) => number.into(),
            None => self.value.to_string().into(),
        }
    }
}

impl TryFrom<toml::Value> for ParameterValue {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        Ok(Self(match value {
            toml::Value::Integer(whole) => AxisValue::Real(whole as f64),
            toml::Value::Float(real) => AxisValue::Real(real),
            toml::Value::String(text) => AxisValue::Name(text),
            other => {
                return Err(format!(
                    "invalid type: {}, expected a number or a text",
                    other.type_str()
                ));
            }
        }))
    }
}

/// Checks that a parameter's values are all finite numbers or all texts, and that its name can
/// serve both as a variable of formulas and as a new column of the tables.
pub(super) fn check_parameter(name: &str, values: &[ParameterValue]) -> Result<(), Problem> {
    let key = format!("sweep.parameters.{name}");
    let numbers: Vec<f64> = values.iter().filter_map(|value| value.0.number()).collect();
    require(numbers.iter().all(|number| number.is_finite()), &key, "give finite numbers")?;
    let is_of_one_kind = numbers.is_empty() || numbers.len() == values.len();
    require(is_of_one_kind, &key, "give numbers alone, or texts alone")?;
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_reserved = BUILT_IN_VARIABLES.contains(&name)
        || built_in_columns().iter().any(|column| column == name)
        || name.starts_with("median_");
    let cause = "choose a name of letters and digits that is not taken";
    require(is_identifier && !is_reserved, &key, cause)
}
