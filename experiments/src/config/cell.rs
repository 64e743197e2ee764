//! One point of a sweep's grid.

use std::fmt;

use barycentre_core::{Alignment, Blocks, Estimator, Options};
use barycentre_sbm::Baseline;

use super::Method;
use super::names::{ChooseBlocks, Named};

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub n: usize,
    pub blocks: usize,
    pub samples: usize,
    pub align: Option<Named<Alignment>>,
    pub refine: Option<bool>,
    pub choose_blocks: Option<Named<ChooseBlocks>>,
    pub parameters: Vec<(String, f64)>,
    /// Whether the population puts all graphs on the same nodes, as data and scripts do.
    pub shares_nodes: bool,
}

/// A cell's place along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AxisValue {
    Count(usize),
    Real(f64),
    Switch(bool),
    Name(&'static str),
}

impl AxisValue {
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) => Some(real),
            Self::Switch(_) | Self::Name(_) => None,
        }
    }
}

impl Cell {
    /// Each swept key with its value, in the order of the table's columns.
    pub fn axes(&self) -> Vec<(&str, AxisValue)> {
        let counts = [("n", self.n), ("blocks", self.blocks), ("samples", self.samples)];
        let mut axes = counts.map(|(key, count)| (key, AxisValue::Count(count))).to_vec();
        axes.extend(self.align.map(|align| ("align", AxisValue::Name(align.name()))));
        axes.extend(self.refine.map(|refine| ("refine", AxisValue::Switch(refine))));
        axes.extend(self.choose_blocks.map(|how| ("choose_blocks", AxisValue::Name(how.name()))));
        axes.extend(
            self.parameters.iter().map(|(key, value)| (key.as_str(), AxisValue::Real(*value))),
        );
        axes
    }

    pub fn axis(&self, key: &str) -> Option<AxisValue> {
        self.axes().into_iter().find(|axis| axis.0 == key).map(|axis| axis.1)
    }

    /// What formulas may refer to. These values, and no others, decide the graphs.
    pub fn variables(&self) -> Vec<(&str, f64)> {
        let counts = [("n", self.n), ("M", self.blocks), ("T", self.samples)];
        let parameters = self.parameters.iter().map(|(name, value)| (name.as_str(), *value));
        counts.map(|(name, count)| (name, count as f64)).into_iter().chain(parameters).collect()
    }

    /// How `method` is fitted here. What the config leaves open is the paper's way for `soules`,
    /// and the best way for the others.
    pub fn options(&self, method: &Method) -> Options {
        let estimator = match method {
            Method::Estimator(estimator) => *estimator,
            _ => Estimator::BlockMean,
        };
        let usual = match estimator {
            _ if self.shares_nodes => Alignment::Names,
            Estimator::Soules => Alignment::Volume,
            _ => Alignment::Match,
        };
        let chooses = self.choose_blocks == Some(Named(ChooseBlocks::Auto));
        Options::default()
            .with_estimator(estimator)
            .with_alignment(self.align.map_or(usual, |align| align.0))
            .with_refine(self.refine.unwrap_or(true))
            .with_blocks(if chooses { Blocks::Auto } else { Blocks::Exactly(self.blocks) })
    }

    /// The number of the algorithm that gives `method`'s rows here.
    pub fn algorithm(&self, method: &Method) -> u32 {
        match (method, self.options(method)) {
            // It is told the blocks, so no clustering changes it.
            (Method::Baseline(Baseline::Oracle), options) => {
                options.with_refine(false).with_alignment(Alignment::None).algorithm()
            }
            (_, options) => options.algorithm(),
        }
    }
}

impl fmt::Display for AxisValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Switch(on) => on.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// `n = 100, blocks = 4, samples = 1`. Checkpoints know a cell by this text.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let axes: Vec<String> =
            self.axes().iter().map(|(key, value)| format!("{key} = {value}")).collect();
        f.write_str(&axes.join(", "))
    }
}
