//! The config of a study of the level and the power of `barycentre compare`, or of `regress`.

use barycentre_sbm::{BlockModel, proportional_sizes};
use serde::{Deserialize, Serialize};

use super::problem::{check_list, require};
use super::{Case, Problem};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct PowerStudy {
    pub seed: u64,
    pub power: Power,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Power {
    /// Samples with no true difference, and samples for each effect.
    pub null_trials: usize,
    pub trials: usize,
    pub permutations: usize,
    /// The sizes of the two classes, for each curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<[usize; 2]>,
    /// By what share the second class has more edges between the first two blocks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<f64>,
    /// In place of those two, for `regress`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Case>,
    pub n: usize,
    pub blocks: usize,
    pub within: f64,
    pub between: f64,
}

impl Power {
    pub fn check(&self) -> Result<(), Problem> {
        for (key, count) in [("power.null_trials", self.null_trials), ("power.trials", self.trials)]
        {
            require((1..=1_000_000).contains(&count), key, "give from 1 to 1,000,000")?;
        }
        if self.cases.is_empty() {
            check_list("power.classes", &self.classes)?;
            check_list("power.effects", &self.effects)?;
        } else {
            let cause = "give `cases`, or else `classes` and `effects`";
            require(self.classes.is_empty() && self.effects.is_empty(), "power.cases", cause)?;
            require(self.n >= 8, "power.n", "give at least 8")?;
            check_list(
                "power.cases",
                &self.cases.iter().map(|case| &case.name).collect::<Vec<_>>(),
            )?;
            (self.cases.iter().enumerate())
                .try_for_each(|(k, case)| case.check(&format!("power.cases[{k}]")))?;
        }
        let is_usable = |size: &usize| (2..=1_000).contains(size);
        require(
            self.classes.iter().flatten().all(is_usable),
            "power.classes",
            "give sizes from 2 to 1,000",
        )?;
        require(
            self.effects.iter().all(|&effect| effect > 0.0),
            "power.effects",
            "give numbers above 0",
        )?;
        require((4..=5_000).contains(&self.n), "power.n", "give from 4 to 5,000")?;
        require((2..=self.n / 2).contains(&self.blocks), "power.blocks", "give from 2 to n / 2")?;
        self.effects.iter().chain(&[0.0]).try_for_each(|&effect| self.model(effect).map(drop))
    }

    /// Equal blocks, with the first two more closely linked by the share `effect`.
    pub fn model(&self, effect: f64) -> Result<BlockModel, Problem> {
        let entry = |a: usize, b: usize| match a + b {
            _ if a == b => self.within,
            1 => self.between * (1.0 + effect),
            _ => self.between,
        };
        let rows = (0..self.blocks).map(|a| (0..self.blocks).map(|b| entry(a, b)).collect());
        BlockModel::new(&proportional_sizes(&vec![1.0; self.blocks], self.n), rows.collect())
            .map_err(|error| {
                Problem::new("power", format!("{error}; change `within`, `between` or `effects`"))
            })
    }
}
