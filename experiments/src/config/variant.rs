//! A method with one value of each of its swept options. Every trial has a row for each.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{AxisValue, Method};

/// A method at one setting of its swept options.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub method: Method,
    pub options: SweptOptions,
}

/// The values of a method's swept options by name, exactly as the method gets them, so that 1 and
/// 1.0 are different settings. Clones share the map, since every row holds one.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq, Hash)]
#[serde(transparent)]
pub struct SweptOptions(Option<Arc<Map<String, Value>>>);

impl SweptOptions {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The same options, and one more.
    pub(super) fn with(&self, name: &str, value: Value) -> Self {
        let mut options = self.passed();
        options.insert(name.into(), value);
        Self(Some(Arc::new(options)))
    }

    /// The options as keyword arguments.
    pub fn passed(&self) -> Map<String, Value> {
        self.0.as_deref().cloned().unwrap_or_default()
    }

    /// The options' names, in alphabetical order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|options| options.keys().map(String::as_str))
    }

    /// The value of the option `name` as tables and figures have it, if there is such an option.
    pub fn get(&self, name: &str) -> Option<AxisValue> {
        self.0.as_ref()?.get(name).map(shown_value)
    }
}

/// An option's value as tables and figures have it. A list or a table is shown as its JSON.
pub(super) fn shown_value(value: &Value) -> AxisValue {
    match (value, value.as_u64(), value.as_f64()) {
        (_, Some(count), _) => AxisValue::Count(count as usize),
        (_, _, Some(real)) => AxisValue::Real(real),
        (Value::Bool(is_on), ..) => AxisValue::Switch(*is_on),
        (Value::String(text), ..) => AxisValue::Name(text.clone()),
        _ => AxisValue::Name(value.to_string()),
    }
}

/// Writes nothing if there are no options, and otherwise such as ` (eta = 0.5, rank = 2)`.
impl fmt::Display for SweptOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(options) = &self.0 else { return Ok(()) };
        let settings: Vec<String> = options
            .iter()
            .map(|(name, value)| format!("{name} = {}", shown_value(value)))
            .collect();
        write!(f, " ({})", settings.join(", "))
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.method, self.options)
    }
}
