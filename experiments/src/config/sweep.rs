//! The config of a Monte Carlo sweep.

use std::collections::BTreeMap;

use barycentre_core::{Alignment, Graph};
use barycentre_sbm::Baseline;
use serde::{Deserialize, Serialize};

use super::model::Model;
use super::names::Choice;
use super::{FigureSettings, Method, Named, Problem, check_list, require};
use crate::store::RESERVED_COLUMNS;
use crate::study::Cell;

const MAX_CELLS: f64 = 1e5;
const MAX_ROWS: f64 = 2e7;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Sweep {
    pub seed: u64,
    pub trials: usize,
    pub estimators: Vec<Named<Method>>,
    pub sweep: Axes,
    pub model: Model,
    #[serde(default)]
    pub figure: FigureSettings,
}

/// The grid: every combination of these values is a cell.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Axes {
    n: Vec<usize>,
    blocks: Vec<usize>,
    #[serde(default = "one_graph")]
    samples: Vec<usize>,
    align: Option<Vec<Named<Alignment>>>,
    refine: Option<Vec<bool>>,
    choose_blocks: Option<Vec<Named<ChooseBlocks>>>,
    /// Further variables for the model's formulas.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, Vec<f64>>,
}

fn one_graph() -> Vec<usize> {
    vec![1]
}

/// Whether estimators are told the number of blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChooseBlocks {
    Known,
    Auto,
}

impl Choice for ChooseBlocks {
    fn all() -> Vec<Self> {
        vec![Self::Known, Self::Auto]
    }

    fn name(self) -> &'static str {
        match self {
            Self::Known => "known",
            Self::Auto => "auto",
        }
    }
}

impl Sweep {
    /// The cells, with the last axis varying fastest, once everything but their models is checked.
    pub fn checked_cells(&self) -> Result<Vec<Cell>, Problem> {
        require(self.trials > 0, "trials", "give at least 1")?;
        check_list("estimators", &self.estimators)?;
        self.model.check()?;
        require(
            self.model.has_truth()
                || !self.estimators.contains(&Named(Method::Baseline(Baseline::Oracle))),
            "estimators",
            "`oracle` needs true blocks, and this model has none; remove it",
        )?;
        self.sweep.check()?;
        let cells = self.sweep.cells()?;
        let rows = cells.len() as f64 * self.trials as f64 * self.estimators.len() as f64;
        require(
            rows <= MAX_ROWS,
            "trials",
            format!("that makes {rows:e} rows; the limit is {MAX_ROWS:e}"),
        )?;
        Ok(cells)
    }
}

impl Axes {
    fn check(&self) -> Result<(), Problem> {
        for (key, values, range) in [
            ("sweep.n", &self.n, 2..=Graph::MAX_NODES),
            ("sweep.blocks", &self.blocks, 1..=Graph::MAX_NODES),
            ("sweep.samples", &self.samples, 1..=1_000_000),
        ] {
            check_list(key, values)?;
            if let Some(k) = values.iter().position(|value| !range.contains(value)) {
                let cause =
                    format!("{} is not from {} to {}", values[k], range.start(), range.end());
                return Err(Problem::new(format!("{key}[{k}]"), cause));
            }
        }
        if let (Some(blocks), Some(n)) = (self.blocks.iter().max(), self.n.iter().min()) {
            let cause = format!("{blocks} blocks are more than n = {n} nodes; lower M or raise n");
            require(blocks <= n, "sweep.blocks", cause)?;
        }
        self.align.iter().try_for_each(|values| check_list("sweep.align", values))?;
        self.refine.iter().try_for_each(|values| check_list("sweep.refine", values))?;
        self.choose_blocks
            .iter()
            .try_for_each(|values| check_list("sweep.choose_blocks", values))?;
        for (name, values) in &self.parameters {
            let key = format!("sweep.parameters.{name}");
            check_list(&key, values)?;
            require(values.iter().all(|value| value.is_finite()), &key, "give finite numbers")?;
            let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let is_free = !["M", "T", "c"].contains(&name.as_str())
                && !RESERVED_COLUMNS.contains(&name.as_str())
                && !name.starts_with("median_");
            require(
                is_word && is_free,
                &key,
                "choose a name of letters and digits that is not taken",
            )?;
        }
        Ok(())
    }

    fn cells(&self) -> Result<Vec<Cell>, Problem> {
        let mut cells = vec![Cell::default()];
        extend(&mut cells, Some(&self.n), |cell, n| cell.n = n)?;
        extend(&mut cells, Some(&self.blocks), |cell, blocks| cell.blocks = blocks)?;
        extend(&mut cells, Some(&self.samples), |cell, samples| cell.samples = samples)?;
        extend(&mut cells, self.align.as_ref(), |cell, align| cell.align = Some(align))?;
        extend(&mut cells, self.refine.as_ref(), |cell, refine| cell.refine = Some(refine))?;
        extend(&mut cells, self.choose_blocks.as_ref(), |cell, how| {
            cell.choose_blocks = Some(how)
        })?;
        for (name, values) in &self.parameters {
            extend(&mut cells, Some(values), |cell, value| {
                cell.parameters.push((name.clone(), value))
            })?;
        }
        Ok(cells)
    }
}

/// Crosses the cells with one more axis, if the config has it.
fn extend<T: Copy>(
    cells: &mut Vec<Cell>,
    axis: Option<&Vec<T>>,
    set: impl Fn(&mut Cell, T),
) -> Result<(), Problem> {
    let Some(values) = axis else { return Ok(()) };
    let cause = format!("the grid has more than {MAX_CELLS} cells; shorten its lists");
    require(cells.len() as f64 * values.len() as f64 <= MAX_CELLS, "sweep", cause)?;
    let with = |cell: &Cell, value: T| {
        let mut cell = cell.clone();
        set(&mut cell, value);
        cell
    };
    *cells = cells.iter().flat_map(|cell| values.iter().map(|&value| with(cell, value))).collect();
    Ok(())
}
