//! The `[model]` table: from formulas to the random graph model of one trial.

use std::path::PathBuf;

use barycentre_analysis::words::significant;
use barycentre_core::Graph;
use barycentre_sbm::{BlockModel, Truth, preferential_attachment, proportional_sizes};
use barycentre_workers::Program;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::formula::Formula;
use super::problem::require;
use super::{Cell, Problem};

/// The most blocks, times propensity levels, that a model may have.
const MAX_CLASSES: usize = 2_000;

/// A formula may miss 0 or 1, or its mirror image in a matrix, by this much, as 0.3 - 3 * 0.1 does.
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// Ratios of the block sizes; equal if absent.
    sizes: Option<Vec<f64>>,
    within: Option<Within>,
    between: Option<Formula>,
    matrix: Option<Vec<Vec<Formula>>>,
    /// Edges of each new node, for preferential attachment.
    attachment: Option<Formula>,
    scale: Option<Scale>,
    propensities: Option<Vec<f64>>,
    #[serde(default)]
    pub shuffle: Shuffle,
    // The keys of a `Program`, which serde cannot flatten and still refuse unknown ones.
    script: Option<PathBuf>,
    interpreter: Option<String>,
    command: Option<Vec<String>>,
    timeout: Option<f64>,
    options: Option<serde_json::Map<String, serde_json::Value>>,
    depends: Option<Vec<PathBuf>>,
}

/// The probability inside all blocks, or inside each.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "toml::Value")]
#[serde(into = "toml::Value")]
enum Within {
    All(Formula),
    Each(Vec<Formula>),
}

/// How each block's factor `c` is drawn, anew for each trial.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Scale {
    Uniform(Vec<f64>),
    Permutation(Vec<f64>),
}

/// Which graphs of a sample share an order of the nodes.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Shuffle {
    #[default]
    Each,
    Shared,
    None,
}

/// What one trial's graphs are drawn from.
pub enum GraphLaw {
    Blocks(BlockModel),
    Attachment { nodes: usize, edges_per_node: usize },
}

impl GraphLaw {
    /// One graph, and its P if the model has one. `order` shuffles the nodes, if there is one.
    pub fn draw(
        &self,
        order: Option<ChaCha8Rng>,
        mut edges: ChaCha8Rng,
    ) -> Result<(Graph, Option<Truth>), barycentre_sbm::Error> {
        match self {
            Self::Blocks(model) => {
                let truth =
                    order.map_or_else(|| model.in_order(), |mut rng| model.shuffled(&mut rng));
                Ok((truth.sample(&mut edges), Some(truth)))
            }
            &Self::Attachment { nodes, edges_per_node } => {
                Ok((preferential_attachment(nodes, edges_per_node, &mut edges)?, None))
            }
        }
    }

    fn expected_edges(&self) -> f64 {
        match self {
            Self::Blocks(model) => model.expected_edges(),
            Self::Attachment { nodes, edges_per_node } => (nodes * edges_per_node) as f64,
        }
    }
}

impl Model {
    /// Whether there can be a matrix P to measure errors against.
    pub fn may_have_truth(&self) -> bool {
        self.attachment.is_none()
    }

    /// What draws the graphs, if no formulas do.
    pub fn program(&self) -> Option<Program> {
        let Self { script, interpreter, command, timeout, options, depends, .. } = self.clone();
        let is_given = script.is_some() || command.is_some();
        is_given.then_some(Program { script, interpreter, command, timeout, options, depends })
    }

    /// Whether one of its formulas has this variable.
    pub fn uses(&self, variable: &str) -> bool {
        let within = match &self.within {
            Some(Within::All(formula)) => std::slice::from_ref(formula),
            Some(Within::Each(formulas)) => formulas,
            None => &[],
        };
        let others = self
            .between
            .iter()
            .chain(&self.attachment)
            .chain(self.matrix.iter().flatten().flatten());
        within.iter().chain(others).any(|formula| formula.uses(variable))
    }

    /// Checks what does not depend on the cell.
    pub fn check(&self) -> Result<(), Problem> {
        let planted = self.within.is_some() || self.between.is_some();
        let kinds =
            [planted, self.matrix.is_some(), self.attachment.is_some(), self.program().is_some()];
        require(
            kinds.iter().filter(|&&given| given).count() == 1
                && self.within.is_some() == self.between.is_some(),
            "model",
            "give `within` and `between`, or else `matrix`, or else `attachment`, or else `script`",
        )?;
        let of_program = self.interpreter.is_some()
            || self.timeout.is_some()
            || self.options.is_some()
            || self.depends.is_some();
        require(
            kinds[3] || !of_program,
            "model",
            "`interpreter`, `timeout`, `options` and `depends` go with `script`",
        )?;
        let of_blocks = self.sizes.is_some() || self.scale.is_some() || self.propensities.is_some();
        require(
            kinds[0] || kinds[1] || !(of_blocks || self.shuffle != Shuffle::Each),
            if kinds[2] { "model.attachment" } else { "model" },
            "this is no block model; remove `sizes`, `scale`, `propensities` and `shuffle`",
        )?;
        for (key, values) in
            [("model.sizes", &self.sizes), ("model.propensities", &self.propensities)]
        {
            let positive = |values: &Vec<f64>| {
                values.iter().all(|&value| value > 0.0) && values.iter().sum::<f64>().is_normal()
            };
            require(values.as_ref().is_none_or(positive), key, "give a list of positive numbers")?;
        }
        match &self.scale {
            Some(Scale::Uniform(range)) => require(
                matches!(range[..], [low, high] if low <= high && (high - low).is_finite()),
                "model.scale.uniform",
                "give [low, high], with low no greater than high",
            ),
            Some(Scale::Permutation(values)) => require(
                values.iter().all(|value| value.is_finite()),
                "model.scale.permutation",
                "give finite numbers",
            ),
            None => Ok(()),
        }
    }

    /// Checks the model in one cell over the range of `c`, and returns its most edges a graph.
    pub fn check_cell(&self, cell: &Cell) -> Result<f64, Problem> {
        if self.program().is_some() {
            // A guess, which only shards and the memory check use.
            return Ok(cell.n as f64 * (cell.n as f64 / 2.0).min(20.0));
        }
        self.check_lengths(cell.blocks)?;
        let probes = match &self.scale {
            Some(Scale::Uniform(range)) => [0.0, 0.25, 0.5, 0.75, 1.0]
                .map(|t| Some(range[0] + t * (range[1] - range[0])))
                .to_vec(),
            Some(Scale::Permutation(values)) => values.iter().copied().map(Some).collect(),
            None => vec![None],
        };
        probes.into_iter().try_fold(0.0, |most: f64, c| {
            Ok(most.max(self.law(cell, &vec![c; cell.blocks])?.expected_edges()))
        })
    }

    fn check_lengths(&self, blocks: usize) -> Result<(), Problem> {
        let levels = self.propensities.as_ref().map_or(1, Vec::len);
        let cause = format!("blocks times propensities may not exceed {MAX_CLASSES}");
        require(blocks * levels <= MAX_CLASSES, "sweep.blocks", cause)?;

        let mut lengths = vec![("model.sizes", self.sizes.as_ref().map(Vec::len))];
        if let Some(Within::Each(formulas)) = &self.within {
            lengths.push(("model.within", Some(formulas.len())));
        }
        if let Some(Scale::Permutation(values)) = &self.scale {
            lengths.push(("model.scale.permutation", Some(values.len())));
        }
        if let Some(rows) = &self.matrix {
            let all = rows.iter().map(Vec::len).chain([rows.len()]);
            lengths.extend(all.map(|length| ("model.matrix", Some(length))));
        }
        match lengths.into_iter().find(|(_, length)| length.is_some_and(|length| length != blocks))
        {
            Some((key, Some(length))) => Err(Problem::new(
                key,
                format!(
                    "{length} entries do not fit sweep.blocks = {blocks}; give one for each block"
                ),
            )),
            _ => Ok(()),
        }
    }

    /// The model of one trial in a checked cell.
    pub fn draw(&self, cell: &Cell, rng: &mut ChaCha8Rng) -> Result<GraphLaw, Problem> {
        let mut scales = vec![None; cell.blocks];
        match &self.scale {
            Some(Scale::Uniform(range)) => {
                scales.fill_with(|| Some(rng.random_range(range[0]..=range[1])))
            }
            Some(Scale::Permutation(values)) => {
                scales = values.iter().copied().map(Some).collect();
                scales.shuffle(rng);
            }
            None => {}
        }
        self.law(cell, &scales)
    }

    fn law(&self, cell: &Cell, scales: &[Option<f64>]) -> Result<GraphLaw, Problem> {
        if let Some(formula) = &self.attachment {
            let key = "model.attachment";
            let edges =
                formula.value(&cell.variables()).map_err(|cause| Problem::new(key, cause))?.round();
            let cause = format!("`{formula}` is {edges} at {cell}; it must be from 1 to n - 1");
            require(edges >= 1.0 && edges < cell.n as f64, key, cause)?;
            return Ok(GraphLaw::Attachment { nodes: cell.n, edges_per_node: edges as usize });
        }
        let sizes =
            proportional_sizes(self.sizes.as_ref().unwrap_or(&vec![1.0; cell.blocks]), cell.n);
        let cause = format!("a block is empty at {cell}; raise n or even out the sizes");
        require(!sizes.contains(&0), "model.sizes", cause)?;

        let mut model = self.block_model(cell, &sizes, scales)?;
        if let Some(levels) = &self.propensities {
            model = model.with_propensities(levels).map_err(|error| {
                Problem::new("model.propensities", format!("{error} at {cell}; narrow their range"))
            })?;
        }
        Ok(GraphLaw::Blocks(model))
    }

    fn block_model(
        &self,
        cell: &Cell,
        sizes: &[usize],
        scales: &[Option<f64>],
    ) -> Result<BlockModel, Problem> {
        let blocks = 0..cell.blocks;
        let model = if let (Some(within), Some(between)) = (&self.within, &self.between) {
            let inside = |a: usize| {
                let formula = match within {
                    Within::All(formula) => formula,
                    Within::Each(formulas) => &formulas[a],
                };
                probability("model.within", formula, cell, scales[a])
            };
            let within: Vec<f64> = blocks.map(inside).collect::<Result<_, _>>()?;
            BlockModel::planted(sizes, &within, probability("model.between", between, cell, None)?)
        } else {
            let row = |(a, formulas): (usize, &Vec<Formula>)| {
                let entry = |b: usize| {
                    probability(
                        &format!("model.matrix[{a}][{b}]"),
                        &formulas[b],
                        cell,
                        scales[a].filter(|_| a == b),
                    )
                };
                blocks.clone().map(entry).collect()
            };
            let rows = self.matrix.iter().flatten().enumerate().map(row);
            BlockModel::new(sizes, evened_out(rows.collect::<Result<_, _>>()?))
        };
        model.map_err(|error| Problem::new("model.matrix", error))
    }
}

/// With entries that differ from their mirror image only by rounding made equal to it.
fn evened_out(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for (a, b) in (0..rows.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if (rows[a][b] - rows[b][a]).abs() <= ROUNDING {
            rows[a][b] = rows[b][a];
        }
    }
    rows
}

fn probability(key: &str, formula: &Formula, cell: &Cell, c: Option<f64>) -> Result<f64, Problem> {
    let mut variables = cell.variables();
    variables.extend(c.map(|c| ("c", c)));
    let value = formula.value(&variables).map_err(|cause| Problem::new(key, cause))?;
    if (-ROUNDING..=1.0 + ROUNDING).contains(&value) {
        return Ok(value.clamp(0.0, 1.0));
    }
    // With enough digits to show that it is not 1.
    let value =
        if (1.0..1.001).contains(&value) { value.to_string() } else { significant(value, 4) };
    let with_c = c.map(|c| format!(", c = {c}")).unwrap_or_default();
    let cause = format!(
        "the probability `{formula}` is {value} at {cell}{with_c}, outside [0, 1]; change it, \
         or cap it with min(1, ...)"
    );
    Err(Problem::new(key, cause))
}

impl TryFrom<toml::Value> for Within {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        match value.as_array() {
            Some(list) => {
                list.iter().map(Formula::try_from).collect::<Result<_, _>>().map(Self::Each)
            }
            None => Formula::try_from(&value).map(Self::All),
        }
    }
}

impl From<Within> for toml::Value {
    fn from(within: Within) -> Self {
        match within {
            Within::All(formula) => formula.to_string().into(),
            Within::Each(formulas) => {
                formulas.iter().map(Formula::to_string).collect::<Vec<_>>().into()
            }
        }
    }
}
