//! The `[model]` table: from formulas to the random graph model of one trial.

use std::path::PathBuf;

use barycentre_analysis::words::significant;
use barycentre_sbm::{BlockModel, proportional_sizes};
use barycentre_workers::Program;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::formula::Formula;
use super::graph_law::GraphLaw;
use super::problem::require;
use super::{Cell, Problem};

/// The most kinds of node, blocks times propensities, that a model may have. The work of a block
/// model grows with the square of that number. The value is a generous round one.
const MAX_NODE_KINDS: usize = 2_000;

/// The rounding error that is forgiven in a formula's value. A probability may lie this far outside
/// [0, 1], as `0.3 - 3 * 0.1` does, and a matrix may be this far from symmetric.
const ROUNDING_TOLERANCE: f64 = 1e-14;

/// Where a uniform range of `c` is checked, as shares of the way from its low end to its high end.
/// A formula need not be monotonic in `c`, so the ends alone would not do.
const UNIFORM_PROBES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// A guess at the edges for each node in the graphs of a script, which are unknown until it runs.
/// Only the estimates of time and memory use it. Shards are cut by those, so it must not change.
const GUESSED_EDGES_PER_NODE: f64 = 20.0;

/// The `[model]` table, which says how a sweep's random graphs are drawn. Its keys must describe
/// exactly one [`ModelKind`].
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// The ratios of the block sizes. The sizes are equal if it is absent.
    sizes: Option<Vec<f64>>,
    /// The probability of an edge inside a block, p.
    within: Option<Within>,
    /// The probability of an edge between two blocks, q.
    between: Option<Formula>,
    /// The probability of an edge for each pair of blocks.
    matrix: Option<Vec<Vec<Formula>>>,
    /// The number of edges of each new node, for preferential attachment.
    attachment: Option<Formula>,
    scale: Option<Scale>,
    /// The node factors of a degree-corrected model. Each block's nodes take them in equal shares.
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

/// The ways in which a `[model]` table can describe its graphs.
#[derive(Clone, Copy, PartialEq)]
enum ModelKind {
    /// A planted partition: a block model that is given by `within` and `between`.
    Planted,
    /// A block model that is given by `matrix`.
    Matrix,
    /// Preferential attachment.
    Attachment,
    /// A script or a command that draws the graphs.
    Program,
}

/// The probability of an edge inside a block: one formula for all blocks, or one for each.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "toml::Value")]
#[serde(into = "toml::Value")]
enum Within {
    All(Formula),
    Each(Vec<Formula>),
}

/// How each block's scale is drawn, anew for each trial. A block's scale is the variable `c` in the
/// formula for the probability inside that block.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Scale {
    /// Independently and uniformly from `[low, high]`.
    Uniform(Vec<f64>),
    /// These values, one for each block, in a random order.
    Permutation(Vec<f64>),
}

/// How the nodes of a sample's graphs are put in a random order, which hides their blocks.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Shuffle {
    /// Each graph has its own order, so nodes do not correspond.
    #[default]
    Each,
    /// All graphs have the same random order.
    Shared,
    /// The nodes stay in block order.
    None,
}

impl Model {
    /// Whether there can be a matrix P to measure errors against. A block model has one,
    /// preferential attachment has none, and a script may give one when it draws.
    pub fn may_have_truth(&self) -> bool {
        self.attachment.is_none()
    }

    /// The script or command that draws the graphs, or `None` if the model is given by formulas.
    pub fn program(&self) -> Option<Program> {
        let Self { script, interpreter, command, timeout, options, depends, .. } = self.clone();
        let is_given = script.is_some() || command.is_some();
        is_given.then_some(Program { script, interpreter, command, timeout, options, depends })
    }

    /// Whether any of the model's formulas mentions `variable`.
    pub fn uses(&self, variable: &str) -> bool {
        let within = match &self.within {
            Some(Within::All(formula)) => std::slice::from_ref(formula),
            Some(Within::Each(formulas)) => formulas,
            None => &[],
        };
        let matrix = self.matrix.iter().flatten().flatten();
        let mut formulas = within.iter().chain(&self.between).chain(&self.attachment).chain(matrix);
        formulas.any(|formula| formula.uses(variable))
    }

    /// Finds the first mistake in the table that does not depend on the cell.
    pub fn check(&self) -> Result<(), Problem> {
        self.check_keys_suit(self.kind()?)?;
        check_positive("model.sizes", self.sizes.as_deref())?;
        check_positive("model.propensities", self.propensities.as_deref())?;
        self.scale.as_ref().map_or(Ok(()), Scale::check)
    }

    /// The kind of model that the keys describe. It is a problem if they describe none, or several.
    fn kind(&self) -> Result<ModelKind, Problem> {
        let mut kinds = Vec::new();
        kinds.extend(self.within.is_some().then_some(ModelKind::Planted));
        kinds.extend(self.matrix.is_some().then_some(ModelKind::Matrix));
        kinds.extend(self.attachment.is_some().then_some(ModelKind::Attachment));
        kinds.extend(self.program().is_some().then_some(ModelKind::Program));
        match kinds[..] {
            [kind] if self.within.is_some() == self.between.is_some() => Ok(kind),
            _ => Err(Problem::new(
                "model",
                "give `within` and `between`, or else `matrix`, or else `attachment`, or else `script`",
            )),
        }
    }

    /// Refuses the optional keys that a model of this `kind` would ignore.
    fn check_keys_suit(&self, kind: ModelKind) -> Result<(), Problem> {
        let has_program_keys = self.interpreter.is_some()
            || self.timeout.is_some()
            || self.options.is_some()
            || self.depends.is_some();
        require(
            kind == ModelKind::Program || !has_program_keys,
            "model",
            "`interpreter`, `timeout`, `options` and `depends` go with `script`",
        )?;
        let has_block_keys = self.sizes.is_some()
            || self.scale.is_some()
            || self.propensities.is_some()
            || self.shuffle != Shuffle::Each;
        require(
            matches!(kind, ModelKind::Planted | ModelKind::Matrix) || !has_block_keys,
            if kind == ModelKind::Attachment { "model.attachment" } else { "model" },
            "this is no block model; remove `sizes`, `scale`, `propensities` and `shuffle`",
        )
    }

    /// Checks that the model is valid in `cell`, at several values of the scale `c` if it has one.
    /// Returns the largest expected number of edges of a graph among those, or a guess for a script.
    pub fn check_cell(&self, cell: &Cell) -> Result<f64, Problem> {
        if self.program().is_some() {
            return Ok(cell.n as f64 * (cell.n as f64 / 2.0).min(GUESSED_EDGES_PER_NODE));
        }
        self.check_lengths(cell.blocks)?;
        let probes = match &self.scale {
            Some(scale) => scale.probes().into_iter().map(Some).collect(),
            None => vec![None],
        };
        let mut most_edges: f64 = 0.0;
        for scale in probes {
            let law = self.law(cell, &vec![scale; cell.blocks])?;
            most_edges = most_edges.max(law.expected_edges());
        }
        Ok(most_edges)
    }

    /// Checks that each list which needs one entry for each of the `blocks` has that many, and that
    /// the model has no more than [`MAX_NODE_KINDS`].
    fn check_lengths(&self, blocks: usize) -> Result<(), Problem> {
        let propensities = self.propensities.as_ref().map_or(1, Vec::len);
        let cause = format!("blocks times propensities may not exceed {MAX_NODE_KINDS}");
        require(blocks * propensities <= MAX_NODE_KINDS, "sweep.blocks", cause)?;

        if let Some(sizes) = &self.sizes {
            check_one_for_each_block("model.sizes", sizes.len(), blocks)?;
        }
        if let Some(Within::Each(formulas)) = &self.within {
            check_one_for_each_block("model.within", formulas.len(), blocks)?;
        }
        if let Some(Scale::Permutation(values)) = &self.scale {
            check_one_for_each_block("model.scale.permutation", values.len(), blocks)?;
        }
        if let Some(rows) = &self.matrix {
            for row in rows {
                check_one_for_each_block("model.matrix", row.len(), blocks)?;
            }
            check_one_for_each_block("model.matrix", rows.len(), blocks)?;
        }
        Ok(())
    }

    /// Whether every trial of a cell has the same block model.
    pub fn is_one_block_model(&self) -> bool {
        self.program().is_none() && self.attachment.is_none() && self.scale.is_none()
    }

    /// The signal-to-noise ratio of the graphs of `cell`, which is 1 at the threshold of detectability.
    /// Graphs that share their nodes add theirs up. `None` unless they have [one block model](Self::is_one_block_model).
    pub fn signal_to_noise(&self, cell: &Cell) -> Option<f64> {
        let law = self.is_one_block_model().then(|| self.law(cell, &vec![None; cell.blocks]))?;
        let Ok(GraphLaw::Blocks(model)) = law else { return None };
        let graphs = if self.shuffle == Shuffle::Each { 1 } else { cell.samples };
        Some(graphs as f64 * model.signal_to_noise())
    }

    /// Draws the blocks' scales for one trial, and returns the law of that trial's graphs. The
    /// `cell` must have passed [`check_cell`](Self::check_cell).
    pub fn draw_law(&self, cell: &Cell, rng: &mut ChaCha8Rng) -> Result<GraphLaw, Problem> {
        let scales = match &self.scale {
            Some(scale) => scale.draw(cell.blocks, rng).into_iter().map(Some).collect(),
            None => vec![None; cell.blocks],
        };
        self.law(cell, &scales)
    }

    /// Evaluates the formulas in `cell`, and builds the law of the graphs from them. `scales` has
    /// the value of `c` for each block, which is `None` if the model has no `scale`.
    fn law(&self, cell: &Cell, scales: &[Option<f64>]) -> Result<GraphLaw, Problem> {
        if let Some(formula) = &self.attachment {
            return attachment_law(formula, cell);
        }
        let sizes =
            proportional_sizes(self.sizes.as_ref().unwrap_or(&vec![1.0; cell.blocks]), cell.n);
        let cause = format!("a block is empty at {cell}; raise n or even out the sizes");
        require(!sizes.contains(&0), "model.sizes", cause)?;

        let mut model = self.block_model(cell, &sizes, scales)?;
        if let Some(propensities) = &self.propensities {
            model = model.with_propensities(propensities).map_err(|error| {
                Problem::new("model.propensities", format!("{error} at {cell}; narrow their range"))
            })?;
        }
        Ok(GraphLaw::Blocks(model))
    }

    /// The block model of `within` and `between`, or of `matrix`, before any degree correction. Its
    /// blocks have these `sizes` and `scales`.
    fn block_model(
        &self,
        cell: &Cell,
        sizes: &[usize],
        scales: &[Option<f64>],
    ) -> Result<BlockModel, Problem> {
        let model = if let (Some(within), Some(between)) = (&self.within, &self.between) {
            let within = within.probabilities(cell, scales)?;
            let between = probability("model.between", between, cell, None)?;
            BlockModel::planted(sizes, &within, between)
        } else {
            let formulas = self.matrix.as_deref().unwrap_or_default();
            let mut probabilities = matrix_probabilities(formulas, cell, scales)?;
            remove_rounding_asymmetry(&mut probabilities);
            BlockModel::new(sizes, probabilities)
        };
        model.map_err(|error| Problem::new("model.matrix", error))
    }
}

impl Scale {
    /// Checks that the numbers are finite, and that a uniform range is `[low, high]`.
    fn check(&self) -> Result<(), Problem> {
        match self {
            Self::Uniform(range) => require(
                matches!(range[..], [low, high] if low <= high && (high - low).is_finite()),
                "model.scale.uniform",
                "give [low, high], with low no greater than high",
            ),
            Self::Permutation(values) => require(
                values.iter().all(|value| value.is_finite()),
                "model.scale.permutation",
                "give finite numbers",
            ),
        }
    }

    /// The values of `c` at which the model is checked before a run: evenly spaced ones of a
    /// uniform range, or all those of a permutation.
    fn probes(&self) -> Vec<f64> {
        match self {
            Self::Uniform(range) => {
                UNIFORM_PROBES.map(|share| range[0] + share * (range[1] - range[0])).to_vec()
            }
            Self::Permutation(values) => values.clone(),
        }
    }

    /// Draws the value of `c` for each of the `blocks`.
    fn draw(&self, blocks: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
        match self {
            Self::Uniform(range) => {
                (0..blocks).map(|_| rng.random_range(range[0]..=range[1])).collect()
            }
            Self::Permutation(values) => {
                let mut scales = values.clone();
                scales.shuffle(rng);
                scales
            }
        }
    }
}

impl Within {
    /// The probability of an edge inside each block in `cell`, given the blocks' `scales`.
    fn probabilities(&self, cell: &Cell, scales: &[Option<f64>]) -> Result<Vec<f64>, Problem> {
        (0..cell.blocks)
            .map(|block| probability("model.within", self.formula(block), cell, scales[block]))
            .collect()
    }

    /// The formula that applies inside `block`.
    fn formula(&self, block: usize) -> &Formula {
        match self {
            Self::All(formula) => formula,
            Self::Each(formulas) => &formulas[block],
        }
    }
}

/// Checks that the list at `key`, if it is given, has positive `values` that can be divided by
/// their sum.
fn check_positive(key: &str, values: Option<&[f64]>) -> Result<(), Problem> {
    let is_usable = values.is_none_or(|values| {
        values.iter().all(|&value| value > 0.0) && values.iter().sum::<f64>().is_normal()
    });
    require(is_usable, key, "give a list of positive numbers")
}

/// Refuses the list at `key` unless its `length` is the number of `blocks`.
fn check_one_for_each_block(key: &str, length: usize, blocks: usize) -> Result<(), Problem> {
    let cause =
        format!("{length} entries do not fit sweep.blocks = {blocks}; give one for each block");
    require(length == blocks, key, cause)
}

/// Preferential attachment in `cell`, where `formula`, rounded, gives each new node's edges.
fn attachment_law(formula: &Formula, cell: &Cell) -> Result<GraphLaw, Problem> {
    let key = "model.attachment";
    let edges = formula.value(&cell.variables()).map_err(|cause| Problem::new(key, cause))?.round();
    let cause = format!("`{formula}` is {edges} at {cell}; it must be from 1 to n - 1");
    require(edges >= 1.0 && edges < cell.n as f64, key, cause)?;
    Ok(GraphLaw::Attachment { nodes: cell.n, edges_per_node: edges as usize })
}

/// Evaluates the M × M `formulas` of `model.matrix` in `cell`. Only a formula on the diagonal may
/// use `c`, which is then its block's entry of `scales`.
fn matrix_probabilities(
    formulas: &[Vec<Formula>],
    cell: &Cell,
    scales: &[Option<f64>],
) -> Result<Vec<Vec<f64>>, Problem> {
    let mut rows = Vec::new();
    for (a, row_formulas) in formulas.iter().enumerate() {
        let mut row = Vec::new();
        for (b, formula) in row_formulas.iter().enumerate() {
            let scale = if a == b { scales[a] } else { None };
            row.push(probability(&format!("model.matrix[{a}][{b}]"), formula, cell, scale)?);
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Sets each entry below the diagonal to its mirror image above it, if the two differ only by
/// rounding. A larger difference is left for [`BlockModel::new`] to refuse.
fn remove_rounding_asymmetry(rows: &mut [Vec<f64>]) {
    for (a, b) in (0..rows.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if (rows[a][b] - rows[b][a]).abs() <= ROUNDING_TOLERANCE {
            rows[a][b] = rows[b][a];
        }
    }
}

/// The value of `formula` in `cell`, with `scale` as the variable `c`. A value that is outside
/// [0, 1] by more than rounding is a problem at `key`.
fn probability(
    key: &str,
    formula: &Formula,
    cell: &Cell,
    scale: Option<f64>,
) -> Result<f64, Problem> {
    let mut variables = cell.variables();
    variables.extend(scale.map(|c| ("c", c)));
    let value = formula.value(&variables).map_err(|cause| Problem::new(key, cause))?;
    if (-ROUNDING_TOLERANCE..=1.0 + ROUNDING_TOLERANCE).contains(&value) {
        return Ok(value.clamp(0.0, 1.0));
    }
    // Four significant digits could show a value just above 1 as 1, so that gets all its digits.
    let shown =
        if (1.0..1.001).contains(&value) { value.to_string() } else { significant(value, 4) };
    let with_c = scale.map(|c| format!(", c = {c}")).unwrap_or_default();
    let cause = format!(
        "the probability `{formula}` is {shown} at {cell}{with_c}, outside [0, 1]; change it, \
         or cap it with min(1, ...)"
    );
    Err(Problem::new(key, cause))
}

/// Reads a list as one formula for each block, and anything else as one formula for all.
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

/// Writes each formula as its text.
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
