//! One point of a sweep's grid.

use std::fmt;

use barycentre_core::{Alignment, Blocks, Estimator, Options};

use super::names::{ChooseBlocks, Named};
use super::{AxisValue, Coordinates, Parameter};

/// The key of the table `[model]`, and the name of the column that tells several models apart.
pub const MODEL: &str = "model";

/// One combination of a sweep's settings. A setting is `None` if the config does not have its key.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// The name of its table under `[models]`.
    pub model: Option<String>,
    /// What it stands for in a power study. That alone then names the cell.
    pub scenario: Option<Scenario>,
    /// The number of nodes.
    pub n: usize,
    /// The number of blocks, M.
    pub blocks: usize,
    /// The number of graphs in a sample, T.
    pub samples: usize,
    pub align: Option<Named<Alignment>>,
    pub refine: Option<bool>,
    pub choose_blocks: Option<Named<ChooseBlocks>>,
    /// The user's own variables, sorted by name.
    pub parameters: Vec<Parameter>,
    /// Whether the graphs are real ones or come from a script. Their nodes are then taken to
    /// correspond, unless `align` says otherwise.
    pub shares_nodes: bool,
    /// Whether real graphs were cut down to their largest components, which isolates the other nodes.
    pub has_nodes_left_out: bool,
}

/// A cell of a power study.
#[derive(Clone, Debug)]
pub enum Scenario {
    /// A point on a curve: the sizes of two classes, and the size of the second's difference.
    Point { classes: [usize; 2], effect: f64 },
    /// The case of this name.
    Case(String),
}

impl Scenario {
    /// The columns that name it, with their values.
    fn axes(&self) -> Vec<(&str, AxisValue)> {
        match *self {
            Self::Point { classes: [first, second], effect } => vec![
                ("first_class", AxisValue::Count(first)),
                ("second_class", AxisValue::Count(second)),
                ("effect", AxisValue::Real(effect)),
            ],
            Self::Case(ref name) => vec![("case", AxisValue::Name(name.clone()))],
        }
    }
}

impl Cell {
    /// Each swept key with its value in this cell, in the order of the tables' columns.
    pub fn axes(&self) -> Vec<(&str, AxisValue)> {
        if let Some(scenario) = &self.scenario {
            return scenario.axes();
        }
        let mut axes =
            Vec::from_iter(self.model.clone().map(|name| (MODEL, AxisValue::Name(name))));
        axes.extend([
            ("n", AxisValue::Count(self.n)),
            ("blocks", AxisValue::Count(self.blocks)),
            ("samples", AxisValue::Count(self.samples)),
        ]);
        if let Some(align) = self.align {
            axes.push(("align", AxisValue::Name(align.name().into())));
        }
        if let Some(refine) = self.refine {
            axes.push(("refine", AxisValue::Switch(refine)));
        }
        if let Some(choice) = self.choose_blocks {
            axes.push(("choose_blocks", AxisValue::Name(choice.name().into())));
        }
        for parameter in &self.parameters {
            axes.push((&parameter.name, parameter.value.clone()));
        }
        axes
    }

    /// The value of the swept `key` in this cell, or `None` if the sweep has no such key.
    pub fn axis(&self, key: &str) -> Option<AxisValue> {
        self.axes().into_iter().find_map(|(name, value)| (name == key).then_some(value))
    }

    /// The swept keys and their values as a map, by which a stored row names its cell.
    pub fn coordinates(&self) -> Coordinates {
        self.axes().into_iter().collect()
    }

    /// The dotted key of the table that describes the cell's graphs. It also names the fingerprint
    /// of that table's program, if it has one.
    pub fn model_key(&self) -> String {
        match (&self.model, &self.scenario) {
            (Some(name), _) => format!("models.{name}"),
            (_, Some(Scenario::Case(name))) => format!("power.cases.{name}"),
            _ => MODEL.into(),
        }
    }

    /// The name and value of each variable that a formula may use: n, M, T and the parameters that
    /// are numbers.
    pub fn variables(&self) -> Vec<(&str, f64)> {
        let counts = [("n", self.n), ("M", self.blocks), ("T", self.samples)];
        let parameters = (self.parameters.iter())
            .filter_map(|parameter| Some((&*parameter.name, parameter.value.number()?)));
        counts.map(|(name, count)| (name, count as f64)).into_iter().chain(parameters).collect()
    }

    /// The words that seed the random numbers of the cell's trials, with the config's seed. A change
    /// here would change the graphs of every study.
    ///
    /// They have all that the model is given, but not its name, so that it can be renamed.
    pub fn seed_words(&self) -> String {
        match &self.scenario {
            Some(Scenario::Point { classes, effect }) => {
                format!("classes {classes:?}; effect {effect}; ")
            }
            Some(Scenario::Case(name)) => format!("case {name}; "),
            None => {
                let mut words = format!("n={}; M={}; T={}; ", self.n, self.blocks, self.samples);
                for Parameter { name, value, .. } in &self.parameters {
                    words += &format!("{name}={value}; ");
                }
                words
            }
        }
    }

    /// The number of blocks that methods are given, or `None` if they must choose it themselves.
    pub fn given_blocks(&self) -> Option<usize> {
        (self.choose_blocks != Some(Named(ChooseBlocks::Auto))).then_some(self.blocks)
    }

    /// The options with which a built-in `estimator` is fitted in this cell.
    ///
    /// If the config has no `align`, real graphs and a script's are aligned by `names`. Otherwise
    /// `soules` takes the paper's `volume`, and the other estimators take `match`.
    pub fn options(&self, estimator: Estimator) -> Options {
        let default_alignment = match estimator {
            _ if self.shares_nodes => Alignment::Names,
            Estimator::Soules => Alignment::Volume,
            _ => Alignment::Match,
        };
        let mut options = Options::default()
            .with_estimator(estimator)
            .with_alignment(self.align.map_or(default_alignment, Named::value))
            .with_refine(self.refine.unwrap_or(true))
            .with_blocks(self.given_blocks().map_or(Blocks::Auto, Blocks::Exactly));
        options.has_nodes_left_out = self.has_nodes_left_out;
        options
    }

    /// The options with which the graphs are clustered and aligned for a baseline. They are those of
    /// `block-mean`.
    pub fn baseline_options(&self) -> Options {
        self.options(Estimator::BlockMean)
    }

    /// The options of the fallback clustering, whose blocks are used for `mse_within_blocks` of an
    /// estimate that has no blocks of its own.
    ///
    /// They always have the cell's M, so that no score of a user's method depends on the built-in
    /// choice of M.
    pub fn fallback_options(&self) -> Options {
        self.baseline_options().with_blocks(Blocks::Exactly(self.blocks))
    }
}

/// Writes the swept keys in the order of the columns, as in `n = 100, blocks = 4, samples = 1`.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let axes: Vec<String> =
            self.axes().iter().map(|(key, value)| format!("{key} = {value}")).collect();
        f.write_str(&axes.join(", "))
    }
}
