//! The config of a study of the level and the power of `barycentre compare`, or of `regress`.

use barycentre_core::check_comparison;
use barycentre_sbm::{BlockModel, proportional_sizes};
use serde::{Deserialize, Serialize};

use super::figure::check_size;
use super::problem::{check_list, require};
use super::{Case, Cell, Problem, Scenario, Test};

/// The whole config of a power study.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PowerStudy {
    pub(super) seed: u64,
    pub(super) power: Power,
    #[serde(default, skip_serializing_if = "PowerFigure::is_usual")]
    pub(super) figure: PowerFigure,
}

/// The `[figure]` table of a power study.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PowerFigure {
    /// In millimetres. The height follows from what is drawn.
    pub(super) width: f64,
}

impl Default for PowerFigure {
    fn default() -> Self {
        Self { width: 150.0 }
    }
}

impl PowerFigure {
    fn is_usual(&self) -> bool {
        *self == Self::default()
    }
}

impl PowerStudy {
    /// Finds the first mistake in the config.
    pub(super) fn check(&self) -> Result<(), Problem> {
        check_size("figure.width", self.figure.width)?;
        self.power.check()
    }
}

/// The `[power]` table. It has `classes` and `effects` for `compare`, or `cases` for `regress`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Power {
    /// The number of samples in each cell with no true difference.
    pub null_trials: usize,
    /// The number of samples in each other cell.
    pub trials: usize,
    pub permutations: usize,
    /// The sizes of the two classes, for each curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<[usize; 2]>,
    /// By what share the second class has more edges between the first two blocks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Case>,
    pub n: usize,
    pub blocks: usize,
    /// The probability of an edge inside a block. Only a study of scripts alone has none.
    within: Option<f64>,
    /// The same between two blocks.
    between: Option<f64>,
}

impl Power {
    /// The command whose tests are tried.
    pub fn test(&self) -> Test {
        if self.cases.is_empty() { Test::Compare } else { Test::Regress }
    }

    /// The study's cells: its cases, or each curve's points from no effect on.
    pub(super) fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for &classes in &self.classes {
            for &effect in [0.0].iter().chain(&self.effects) {
                cells.push(self.cell(Scenario::Point { classes, effect }, classes.iter().sum()));
            }
        }
        for case in &self.cases {
            cells.push(self.cell(Scenario::Case(case.name.clone()), case.graph_count()));
        }
        cells
    }

    /// The cell of a `scenario` whose samples have so many graphs.
    fn cell(&self, scenario: Scenario, samples: usize) -> Cell {
        Cell {
            scenario: Some(scenario),
            n: self.n,
            blocks: self.blocks,
            samples,
            ..Cell::default()
        }
    }

    /// The case that `cell` stands for, unless it is a point on a curve.
    pub fn case_of(&self, cell: &Cell) -> Option<&Case> {
        let Some(Scenario::Case(name)) = &cell.scenario else { return None };
        self.cases.iter().find(|case| case.name == *name)
    }

    /// Whether there is no true effect in `cell`, so that each rejection is a false alarm.
    pub fn is_null(&self, cell: &Cell) -> bool {
        match cell.scenario {
            Some(Scenario::Point { effect, .. }) => effect == 0.0,
            _ => self.case_of(cell).is_some_and(Case::has_no_effect),
        }
    }

    /// The probability of an edge between the blocks `a` and `b`, before any effect.
    pub fn probability(&self, a: usize, b: usize) -> f64 {
        (if a == b { self.within } else { self.between }).unwrap_or(0.0)
    }

    /// Equal blocks, with the first two more closely linked by the share `effect`.
    pub fn model(&self, effect: f64) -> Result<BlockModel, Problem> {
        let rows = (0..self.blocks).map(|a| (0..self.blocks).map(move |b| self.probability(a, b)));
        let mut rows: Vec<Vec<f64>> = rows.map(Iterator::collect).collect();
        rows[0][1] *= 1.0 + effect;
        rows[1][0] = rows[0][1];
        BlockModel::new(&proportional_sizes(&vec![1.0; self.blocks], self.n), rows).map_err(
            |error| {
                Problem::new("power", format!("{error}; change `within`, `between` or `effects`"))
            },
        )
    }

    /// Finds the first mistake in the table, so that no cell fails after others have run.
    fn check(&self) -> Result<(), Problem> {
        for (key, count) in [("power.null_trials", self.null_trials), ("power.trials", self.trials)]
        {
            require((1..=1_000_000).contains(&count), key, "give from 1 to 1,000,000")?;
        }
        match self.test() {
            Test::Compare => self.check_curves()?,
            Test::Regress => self.check_cases()?,
        }
        require((4..=5_000).contains(&self.n), "power.n", "give from 4 to 5,000")?;
        require((2..=self.n / 2).contains(&self.blocks), "power.blocks", "give from 2 to n / 2")?;
        let is_drawn_here =
            self.cases.is_empty() || self.cases.iter().any(|case| case.program().is_none());
        for (key, value) in [("within", self.within), ("between", self.between)] {
            let cause = format!("the key `{key}` is missing; add it");
            require(value.is_some() || !is_drawn_here, "power", cause)?;
            let cause = "it does nothing, as scripts draw every case; remove it";
            require(value.is_none() || is_drawn_here, &format!("power.{key}"), cause)?;
        }
        self.effects.iter().chain(&[0.0]).try_for_each(|&effect| self.model(effect).map(drop))
    }

    /// Checks `classes` and `effects`, and that `compare` can test classes of those sizes.
    fn check_curves(&self) -> Result<(), Problem> {
        check_list("power.classes", &self.classes)?;
        check_list("power.effects", &self.effects)?;
        for (index, &[first, second]) in self.classes.iter().enumerate() {
            let key = format!("power.classes[{index}]");
            let are_usable = [first, second].iter().all(|size| (2..=1_000).contains(size));
            require(are_usable, &key, "give sizes from 2 to 1,000")?;
            let classes = [vec![0; first], vec![1; second]].concat();
            check_comparison(&classes, &Vec::from_iter(0..classes.len()), self.permutations)
                .map_err(|error| Problem::new(key, error))?;
        }
        let are_positive = self.effects.iter().all(|&effect| effect > 0.0);
        require(are_positive, "power.effects", "give numbers above 0")
    }

    /// Checks `cases`.
    fn check_cases(&self) -> Result<(), Problem> {
        let cause = "give `cases`, or else `classes` and `effects`";
        require(self.classes.is_empty() && self.effects.is_empty(), "power.cases", cause)?;
        require(self.n >= 8, "power.n", "give at least 8")?;
        check_list("power.cases", &Vec::from_iter(self.cases.iter().map(|case| &case.name)))?;
        for (index, case) in self.cases.iter().enumerate() {
            case.check(&format!("power.cases[{index}]"), self.permutations)?;
        }
        Ok(())
    }
}
