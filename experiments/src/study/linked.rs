//! Methods in Rust, which a user's own program links in.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use barycentre_core::Graph;
use barycentre_sbm::MatrixEstimate;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// Any error. It fails the method's row, with its message, and the study goes on.
pub type MethodError = Box<dyn std::error::Error + Send + Sync>;

type Function = dyn Fn(&Input) -> Result<MatrixEstimate, MethodError> + Send + Sync;

/// The linked methods, by name.
pub type Linked = BTreeMap<String, Arc<Function>>;

/// What a method is given in one trial.
#[non_exhaustive]
pub struct Input<'a> {
    /// The sample.
    pub graphs: &'a [Graph],
    /// The number of blocks, M, unless the sweep has `choose_blocks = ["auto"]`.
    pub blocks: Option<usize>,
    /// The source of all the method's random numbers. It comes from the trial and the method's name.
    pub seed: u64,
    options: Map<String, Value>,
    /// The names of the options that the method has asked for.
    asked: RefCell<BTreeSet<String>>,
}

impl<'a> Input<'a> {
    /// The input of one call.
    pub(super) fn new(
        graphs: &'a [Graph],
        blocks: Option<usize>,
        seed: u64,
        options: Map<String, Value>,
    ) -> Self {
        Self { graphs, blocks, seed, options, asked: RefCell::default() }
    }

    /// One of the config's `methods.NAME.options`, or this row's value of one in `methods.NAME.sweep`,
    /// if it is given.
    ///
    /// # Errors
    /// If it has another type.
    pub fn option<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, MethodError> {
        self.asked.borrow_mut().insert(name.into());
        let value = self.options.get(name).map(T::deserialize).transpose();
        value.map_err(|error| format!("the option `{name}`: {error}").into())
    }

    /// A warning for each option that the method has not asked for, as it may be misspelt.
    pub(super) fn unused_options(&self) -> Vec<String> {
        let asked = self.asked.borrow();
        let unused = self.options.keys().filter(|name| !asked.contains(*name));
        unused.map(|name| format!("it never reads its option `{name}`")).collect()
    }
}
