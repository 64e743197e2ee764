//! One point of a sweep's grid.

use std::fmt;

use barycentre_core::{Alignment, Blocks, Estimator, Options};

use super::names::{ChooseBlocks, Named};
use super::{AxisValue, Coordinates};

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub n: usize,
    pub blocks: usize,
    pub samples: usize,
    pub align: Option<Named<Alignment>>,
    pub refine: Option<bool>,
    pub choose_blocks: Option<Named<ChooseBlocks>>,
    pub parameters: Vec<Parameter>,
    /// Whether the population puts all graphs on the same nodes, as data and scripts do.
    pub shares_nodes: bool,
}

/// A variable of the user's own, for the model.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub value: f64,
    /// Whether all the values of its list are whole. A script then gets integers, as a count of
    /// neighbours must be. Otherwise it gets floats, 0.0 too: NumPy would truncate what is stored
    /// in an array that an integer has filled.
    pub is_integer: bool,
}

impl Parameter {
    /// Whether a float holds exactly this integer.
    pub fn is_whole(value: f64) -> bool {
        value.fract() == 0.0 && value.abs() < 1e15
    }
}

impl Cell {
    /// Each swept key with its value, in the order of the table's columns.
    pub fn axes(&self) -> Vec<(&str, AxisValue)> {
        let counts = [("n", self.n), ("blocks", self.blocks), ("samples", self.samples)];
        let mut axes = counts.map(|(key, count)| (key, AxisValue::Count(count))).to_vec();
        axes.extend(self.align.map(|align| ("align", AxisValue::Name(align.name().into()))));
        axes.extend(self.refine.map(|refine| ("refine", AxisValue::Switch(refine))));
        axes.extend(
            self.choose_blocks.map(|how| ("choose_blocks", AxisValue::Name(how.name().into()))),
        );
        axes.extend(self.parameters.iter().map(|own| (&*own.name, AxisValue::Real(own.value))));
        axes
    }

    pub fn axis(&self, key: &str) -> Option<AxisValue> {
        self.axes().into_iter().find_map(|(name, value)| (name == key).then_some(value))
    }

    pub fn coordinates(&self) -> Coordinates {
        self.axes().into_iter().collect()
    }

    /// What formulas may refer to. These values, and no others, decide the graphs.
    pub fn variables(&self) -> Vec<(&str, f64)> {
        let counts = [("n", self.n), ("M", self.blocks), ("T", self.samples)];
        let parameters = self.parameters.iter().map(|own| (&*own.name, own.value));
        counts.map(|(name, count)| (name, count as f64)).into_iter().chain(parameters).collect()
    }

    /// M, unless methods must choose it.
    pub fn told_blocks(&self) -> Option<usize> {
        (self.choose_blocks != Some(Named(ChooseBlocks::Auto))).then_some(self.blocks)
    }

    /// How one of our estimators is fitted here. What the config leaves open is the paper's way for
    /// `soules`, and the best way for the others.
    pub fn options(&self, estimator: Estimator) -> Options {
        let usual = match estimator {
            _ if self.shares_nodes => Alignment::Names,
            Estimator::Soules => Alignment::Volume,
            _ => Alignment::Match,
        };
        Options::default()
            .with_estimator(estimator)
            .with_alignment(self.align.map_or(usual, |align| align.0))
            .with_refine(self.refine.unwrap_or(true))
            .with_blocks(self.told_blocks().map_or(Blocks::Auto, Blocks::Exactly))
    }

    /// How a baseline aligns the graphs.
    pub fn baseline_options(&self) -> Options {
        self.options(Estimator::BlockMean)
    }

    /// How the blocks are found that are lent to an estimate which has none. They are at the
    /// sweep's M, so that no score of a rival's rests on our choice of it.
    pub fn lending_options(&self) -> Options {
        self.baseline_options().with_blocks(Blocks::Exactly(self.blocks))
    }
}

/// `n = 100, blocks = 4, samples = 1`.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let axes: Vec<String> =
            self.axes().iter().map(|(key, value)| format!("{key} = {value}")).collect();
        f.write_str(&axes.join(", "))
    }
}
