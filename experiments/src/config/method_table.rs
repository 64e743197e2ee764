//! The table `[methods.NAME]`: a method of the user's own, and the grid of its options.

use std::collections::BTreeMap;
use std::path::PathBuf;

use barycentre_workers::Program;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::SweptOptions;
use super::problem::{Problem, check_list, require};
use super::variant::shown_value;

/// The most settings that a method's options may be crossed into. Every two are compared in the
/// report, which takes quadratic time.
const MAX_SETTINGS: f64 = 1_000.0;

/// A method of the user's own. One with neither a script nor a command is a function in Rust.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct MethodTable {
    // The keys of a `Program`, which serde cannot flatten and still refuse unknown ones.
    script: Option<PathBuf>,
    interpreter: Option<String>,
    command: Option<Vec<String>>,
    timeout: Option<f64>,
    options: Option<Map<String, Value>>,
    depends: Option<Vec<PathBuf>>,
    /// The options that are swept, each with its values.
    sweep: Option<BTreeMap<String, Vec<Value>>>,
}

impl MethodTable {
    /// The table's keys but for `sweep`. They make the method's fingerprint, so that a value which
    /// is added to the sweep leaves the other rows standing.
    pub fn program(&self) -> Program {
        let Self { script, interpreter, command, timeout, options, depends, .. } = self.clone();
        Program { script, interpreter, command, timeout, options, depends }
    }

    /// Whether the method is a script or a command.
    pub fn is_program(&self) -> bool {
        self.script.is_some() || self.command.is_some()
    }

    /// The names of the swept options.
    pub(super) fn swept_names(&self) -> impl Iterator<Item = &String> {
        self.sweep.iter().flat_map(BTreeMap::keys)
    }

    /// Every combination of the swept options' values, with the last name varying fastest. A method
    /// with no `sweep` has one, which is empty.
    pub(super) fn settings(&self) -> Vec<SweptOptions> {
        let mut settings = vec![SweptOptions::default()];
        for (name, values) in self.sweep.iter().flatten() {
            let values = with_one_type_of_number(values);
            settings = (settings.iter())
                .flat_map(|setting| values.iter().map(|value| setting.with(name, value.clone())))
                .collect();
        }
        settings
    }

    /// Finds the first mistake in `sweep`. `key` is that of this table.
    pub(super) fn check_sweep(&self, key: &str) -> Result<(), Problem> {
        let Some(sweep) = &self.sweep else { return Ok(()) };
        let key = format!("{key}.sweep");
        let cause = "it is empty; give an option and its values, as in { eta = [0.5, 1] }";
        require(!sweep.is_empty(), &key, cause)?;
        for (name, values) in sweep {
            let key = format!("{key}.{name}");
            let is_fixed = self.options.as_ref().is_some_and(|fixed| fixed.contains_key(name));
            require(!is_fixed, &key, "`options` has it too; remove one")?;
            let options = Map::from_iter([(name.clone(), values.clone().into())]);
            let is_finite =
                Program { options: Some(options), ..Program::default() }.has_finite_options();
            require(is_finite, &key, "give finite numbers, or pass the value as a string")?;
            let shown: Vec<String> =
                values.iter().map(|value| shown_value(value).to_string()).collect();
            check_list(&key, &shown)?;
        }
        let settings: f64 = sweep.values().map(|values| values.len() as f64).product();
        let cause = format!("that makes {settings} settings; the limit is {MAX_SETTINGS}");
        require(settings <= MAX_SETTINGS, &key, cause)
    }
}

/// The values, with every number a float if any is written as one. So the 1 of `[0.5, 1, 2]` does
/// not arrive as an integer, with which NumPy would truncate.
fn with_one_type_of_number(values: &[Value]) -> Vec<Value> {
    let has_floats = values.iter().any(Value::is_f64);
    (values.iter())
        .map(|value| value.as_f64().filter(|_| has_floats).map_or(value.clone(), Value::from))
        .collect()
}
