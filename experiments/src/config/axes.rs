//! The `[sweep]` table: from lists of values to cells.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use barycentre_core::{Alignment, Graph};
use serde::{Deserialize, Serialize};

use super::names::{ChooseBlocks, suggestion};
use super::parameter::{ParameterValue, check_parameter};
use super::problem::{check_list, require};
use super::{Cell, MODEL, Named, Parameter, Problem};

/// The most cells that a grid may have. All cells are held in memory, so a mistaken grid has to be
/// refused before it is built. The value is a generous round number.
const MAX_CELLS: f64 = 1e5;

/// The most graphs that a sample may have. It only guards against a mistyped number.
const MAX_SAMPLES: usize = 1_000_000;

/// The grid of a sweep: every combination of these values is a cell.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Axes {
    /// Which tables of `[models]` are run, in which order; by default all, by their names.
    model: Option<Vec<String>>,
    /// The numbers of nodes. A sweep of real graphs has no such key.
    n: Option<Vec<usize>>,
    /// The numbers of blocks, M.
    blocks: Vec<usize>,
    /// The numbers of graphs in a sample, T.
    #[serde(default = "default_samples")]
    samples: Vec<usize>,
    align: Option<Vec<Named<Alignment>>>,
    refine: Option<Vec<bool>>,
    choose_blocks: Option<Vec<Named<ChooseBlocks>>>,
    /// Keys whose lists run side by side, first value with first value, and so make one axis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paired: Vec<String>,
    /// Further variables for the model, each with its values.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, Vec<ParameterValue>>,
}

/// The value of `samples` if the config has none: each sample is one graph.
fn default_samples() -> Vec<usize> {
    vec![1]
}

/// Writes the value at an index of a list into a cell.
type Setter<'a> = Box<dyn Fn(&mut Cell, usize) + 'a>;

/// The values of one swept key, with their type hidden so that all keys can be treated alike.
struct ValueList<'a> {
    name: &'a str,
    length: usize,
    set: Setter<'a>,
}

impl Axes {
    /// Whether `paired` names this key or parameter, so that its list runs beside others.
    pub fn is_paired(&self, name: &str) -> bool {
        self.paired.iter().any(|key| without_table_name(key) == name)
    }

    /// The values of `align`. The list is empty if the config does not have that key.
    pub fn alignments(&self) -> Vec<Alignment> {
        self.align.iter().flatten().map(|align| align.value()).collect()
    }

    /// The value of `model`, if the config has that key.
    pub(super) fn chosen_models(&self) -> Option<&[String]> {
        self.model.as_deref()
    }

    /// The names of the parameters.
    pub(super) fn parameter_names(&self) -> impl Iterator<Item = &String> {
        self.parameters.keys()
    }

    /// Checks the table, and returns the cells of its grid with the last axis varying fastest.
    ///
    /// `models` are the names of the tables under `[models]` that are run. `data_nodes` is the
    /// number of nodes of the real graphs, if the sweep has `[data]`.
    pub(super) fn checked_cells(
        &self,
        models: &[String],
        data_nodes: Option<usize>,
    ) -> Result<Vec<Cell>, Problem> {
        let has_n = self.n.is_some();
        require(has_n || data_nodes.is_some(), "sweep", "the key `n` is missing; add it")?;
        require(!has_n || data_nodes.is_none(), "sweep.n", "the data decide it; remove it")?;
        self.check_values()?;
        let lists = self.value_lists(models)?;
        let paired: Vec<&ValueList> =
            lists.iter().filter(|list| self.is_paired(list.name)).collect();
        self.check_pairing(&lists, &paired)?;

        let parameters = self.parameters.iter().map(|(name, values)| Parameter::new(name, values));
        let mut cells = vec![Cell {
            n: data_nodes.unwrap_or(0),
            parameters: parameters.collect(),
            ..Cell::default()
        }];
        for list in &lists {
            // The paired lists make one axis, which stands where the first of them does.
            let axis = match paired.iter().position(|other| other.name == list.name) {
                None => &[list][..],
                Some(0) => &paired,
                Some(_) => continue,
            };
            cells = cross_with_axis(&cells, axis)?;
        }
        check_cells(&cells)?;
        Ok(cells)
    }

    /// Refuses a count that is out of range, and a parameter with an unusable name or value.
    fn check_values(&self) -> Result<(), Problem> {
        check_counts("sweep.n", self.n.as_deref().unwrap_or_default(), 2..=Graph::MAX_NODES)?;
        check_counts("sweep.blocks", &self.blocks, 1..=Graph::MAX_NODES)?;
        check_counts("sweep.samples", &self.samples, 1..=MAX_SAMPLES)?;
        self.parameters.iter().try_for_each(|(name, values)| check_parameter(name, values))
    }

    /// A checked list for each key that the table has, in the order of the results' columns.
    fn value_lists<'a>(&'a self, models: &'a [String]) -> Result<Vec<ValueList<'a>>, Problem> {
        let mut lists = Vec::new();
        if !models.is_empty() {
            lists.push(self.value_list(MODEL, models, |cell, name| cell.model = Some(name))?);
        }
        if let Some(values) = &self.n {
            lists.push(self.value_list("n", values, |cell, n| cell.n = n)?);
        }
        lists.push(self.value_list("blocks", &self.blocks, |cell, count| cell.blocks = count)?);
        lists.push(self.value_list("samples", &self.samples, |cell, count| cell.samples = count)?);
        if let Some(values) = &self.align {
            lists.push(self.value_list("align", values, |cell, align| cell.align = Some(align))?);
        }
        if let Some(values) = &self.refine {
            lists.push(self.value_list("refine", values, |cell, value| cell.refine = Some(value))?);
        }
        if let Some(values) = &self.choose_blocks {
            lists.push(self.value_list("choose_blocks", values, |cell, choice| {
                cell.choose_blocks = Some(choice);
            })?);
        }
        for (index, (name, values)) in self.parameters.iter().enumerate() {
            lists.push(self.value_list(name, values, move |cell, ParameterValue(value)| {
                cell.parameters[index].value = value;
            })?);
        }
        Ok(lists)
    }

    /// The list of the key `name`, where `set` writes one of its `values` into a cell. It is refused
    /// if it is empty, or if it repeats a value and is not paired.
    fn value_list<'a, T: Clone + PartialEq + Serialize>(
        &self,
        name: &'a str,
        values: &'a [T],
        set: impl Fn(&mut Cell, T) + 'a,
    ) -> Result<ValueList<'a>, Problem> {
        let table = if self.parameters.contains_key(name) { "sweep.parameters" } else { "sweep" };
        // A paired list may repeat a value, as M does when it grows more slowly than n.
        let distinct = if self.is_paired(name) { &values[..values.len().min(1)] } else { values };
        check_list(&format!("{table}.{name}"), distinct)?;
        Ok(ValueList {
            name,
            length: values.len(),
            set: Box::new(move |cell, index| set(cell, values[index].clone())),
        })
    }

    /// Checks that each key of `sweep.paired` names one of the `lists`, and that the lists which it
    /// names, `paired`, are at least two and equally long.
    fn check_pairing(&self, lists: &[ValueList], paired: &[&ValueList]) -> Result<(), Problem> {
        let names: Vec<&str> = lists.iter().map(|list| list.name).collect();
        for (index, key) in self.paired.iter().enumerate() {
            let name = without_table_name(key);
            let cause = format!("`{key}` is no list of this sweep. {}", suggestion(name, &names));
            require(names.contains(&name), &format!("sweep.paired[{index}]"), cause)?;
        }
        require(
            paired.len() != 1,
            "sweep.paired",
            "name two lists or more, as in [\"n\", \"blocks\"]",
        )?;
        match paired.iter().find(|list| list.length != paired[0].length) {
            None => Ok(()),
            Some(ValueList { name, length, .. }) => Err(Problem::new(
                "sweep.paired",
                format!(
                    "`{}` has {} values and `{name}` has {length}; paired lists must be equally long",
                    paired[0].name, paired[0].length
                ),
            )),
        }
    }
}

/// An entry of `paired` without the `parameters.` that may stand before a parameter's name.
fn without_table_name(key: &str) -> &str {
    key.strip_prefix("parameters.").unwrap_or(key)
}

/// Every combination of one of the `cells` with a position along `axis`, which is one list or
/// several paired ones. A grid of more than [`MAX_CELLS`] is refused.
fn cross_with_axis(cells: &[Cell], axis: &[&ValueList]) -> Result<Vec<Cell>, Problem> {
    let length = axis[0].length;
    let cause = format!("the grid has more than {MAX_CELLS} cells; shorten its lists");
    require(cells.len() as f64 * length as f64 <= MAX_CELLS, "sweep", cause)?;
    let mut crossed = Vec::new();
    for cell in cells {
        for index in 0..length {
            let mut cell = cell.clone();
            axis.iter().for_each(|list| (list.set)(&mut cell, index));
            crossed.push(cell);
        }
    }
    Ok(crossed)
}

/// Refuses a cell with more blocks than nodes, and a cell that paired lists give twice.
fn check_cells(cells: &[Cell]) -> Result<(), Problem> {
    let mut seen = HashSet::new();
    for cell @ Cell { n, blocks, .. } in cells {
        let cause = format!("{blocks} blocks are more than n = {n} nodes; lower M or raise n");
        require(blocks <= n, "sweep.blocks", cause)?;
        let cause = format!("the lists give {cell} twice; remove one");
        require(seen.insert(cell.coordinates()), "sweep.paired", cause)?;
    }
    Ok(())
}

/// Refuses the first of the `counts` under `key` that is outside `range`.
fn check_counts(key: &str, counts: &[usize], range: RangeInclusive<usize>) -> Result<(), Problem> {
    let Some(index) = counts.iter().position(|count| !range.contains(count)) else {
        return Ok(());
    };
    let cause = format!("{} is not from {} to {}", counts[index], range.start(), range.end());
    Err(Problem::new(format!("{key}[{index}]"), cause))
}
