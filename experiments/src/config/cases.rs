//! The cases in which a power study tries `barycentre regress`.

use serde::{Deserialize, Serialize};

use super::Problem;
use super::problem::require;

/// Two classes of subjects, what confounds them, and how the second truly differs.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    pub classes: [usize; 2],
    /// How far each class's subjects stray from the model, in units of a subject's own effect.
    pub subjects: [f64; 2],
    /// For each class, makes weights P times a gamma variable of this shape and mean 1.
    pub shapes: Option<[f64; 2]>,
    /// The share of each class that is at its own one of two sites.
    pub sites: Option<f64>,
    /// How many deviations older the second class is.
    pub age: Option<f64>,
    /// Graphs of each subject, and how far each of a subject's pairs strays.
    pub scans: usize,
    pub pair_noise: f64,
    /// Added between two blocks, among eight nodes, at one node, and on three edges.
    pub block_pair: f64,
    pub subnetwork: f64,
    pub hub: f64,
    pub edges: f64,
    /// The share by which all of P grows.
    pub strength: f64,
}

impl Default for Case {
    fn default() -> Self {
        Self {
            name: String::new(),
            classes: [15, 15],
            subjects: [1.0; 2],
            shapes: None,
            sites: None,
            age: None,
            scans: 1,
            pair_noise: 0.0,
            block_pair: 0.0,
            subnetwork: 0.0,
            hub: 0.0,
            edges: 0.0,
            strength: 0.0,
        }
    }
}

impl Case {
    fn changes(&self) -> [f64; 5] {
        [self.block_pair, self.subnetwork, self.hub, self.edges, self.strength]
    }

    pub fn is_null(&self) -> bool {
        self.changes() == [0.0; 5]
    }

    pub(super) fn check(&self, key: &str) -> Result<(), Problem> {
        require(!self.name.is_empty(), key, "give the case a `name`")?;
        let are_usable = self.classes.iter().all(|size| (4..=1_000).contains(size))
            && (1..=20).contains(&self.scans);
        require(are_usable, key, "give classes of 4 to 1,000 subjects, with 1 to 20 scans")?;
        let mut sizes = self
            .changes()
            .into_iter()
            .chain(self.subjects)
            .chain(self.age)
            .chain([self.pair_noise]);
        require(sizes.all(|size| size.abs() <= 100.0), key, "give effects from -100 to 100")?;
        require(
            self.shapes.iter().flatten().all(|shape| (0.1..=1e6).contains(shape)),
            key,
            "give shapes from 0.1 to 1e6",
        )?;
        require(
            self.sites.is_none_or(|share| 0.0 < share && share < 1.0),
            key,
            "give `sites` between 0 and 1",
        )?;
        require(
            self.sites.is_none() || self.scans == 1,
            key,
            "give `sites` or `scans`, but not both",
        )
    }
}
