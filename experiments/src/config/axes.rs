//! The `[sweep]` table: from lists of values to cells.

use std::collections::{BTreeMap, BTreeSet};

use barycentre_core::{Alignment, Graph};
use serde::{Deserialize, Serialize};

use super::names::{ChooseBlocks, suggestion};
use super::problem::{check_list, require};
use super::{Cell, Metric, Named, Parameter, Problem};

const MAX_CELLS: f64 = 1e5;

/// Names that a parameter may not take, beside the metrics': variables, and the tables' columns.
const TAKEN: &str = "M T c n blocks samples align refine choose_blocks trial estimator blocks_found \
                     warnings failure metric successes failures mean standard_error \
                     median lower_quartile upper_quartile mean_misclassified mean_right_blocks";

pub(super) fn taken_names() -> Vec<String> {
    let columns = Metric::built_in().into_iter().filter(|metric| metric.is_column);
    TAKEN.split(' ').map(String::from).chain(columns.map(|metric| metric.name)).collect()
}

/// The grid: every combination of these values is a cell.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Axes {
    n: Option<Vec<usize>>,
    blocks: Vec<usize>,
    #[serde(default = "one_graph")]
    samples: Vec<usize>,
    align: Option<Vec<Named<Alignment>>>,
    refine: Option<Vec<bool>>,
    choose_blocks: Option<Vec<Named<ChooseBlocks>>>,
    /// Keys whose lists run side by side, and so make one axis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paired: Vec<String>,
    /// Further variables for the model's formulas.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, Vec<f64>>,
}

fn one_graph() -> Vec<usize> {
    vec![1]
}

/// Puts one of a list's values, by its place, into a cell.
type Setter<'a> = Box<dyn Fn(&mut Cell, usize) + 'a>;

/// One key's list.
struct List<'a> {
    name: &'a str,
    length: usize,
    set: Setter<'a>,
}

impl Axes {
    /// Whether the list of this key, or of this parameter, runs beside others.
    pub fn is_paired(&self, name: &str) -> bool {
        self.paired.iter().any(|key| key.strip_prefix("parameters.").unwrap_or(key) == name)
    }

    /// The values of `align`, which are none if the key is absent.
    pub fn alignments(&self) -> Vec<Alignment> {
        self.align.iter().flatten().map(|align| align.0).collect()
    }

    /// The cells, with the last axis varying fastest.
    pub(super) fn checked_cells(
        &self,
        nodes: Option<usize>,
        shares_nodes: bool,
    ) -> Result<Vec<Cell>, Problem> {
        require(self.n.is_some() || nodes.is_some(), "sweep", "the key `n` is missing; add it")?;
        require(self.n.is_none() || nodes.is_none(), "sweep.n", "the data decide it; remove it")?;
        self.check_values()?;
        let lists = self.lists()?;
        let paired: Vec<&List> = lists.iter().filter(|list| self.is_paired(list.name)).collect();
        self.check_pairing(&lists, &paired)?;

        let parameters = self.parameters.iter().map(|(name, values)| Parameter {
            name: name.clone(),
            value: 0.0,
            is_integer: values.iter().copied().all(Parameter::is_whole),
        });
        let parameters = parameters.collect();
        let mut cells =
            vec![Cell { n: nodes.unwrap_or(0), shares_nodes, parameters, ..Cell::default() }];
        for list in &lists {
            let axis = match paired.iter().position(|other| other.name == list.name) {
                None => &[list][..],
                Some(0) => &paired,
                Some(_) => continue,
            };
            let cause = format!("the grid has more than {MAX_CELLS} cells; shorten its lists");
            require(cells.len() as f64 * list.length as f64 <= MAX_CELLS, "sweep", cause)?;
            let with = |cell: &Cell, place: usize| {
                let mut cell = cell.clone();
                axis.iter().for_each(|list| (list.set)(&mut cell, place));
                cell
            };
            cells = cells.iter().flat_map(|cell| (0..list.length).map(|k| with(cell, k))).collect();
        }
        let mut seen = BTreeSet::new();
        for cell @ Cell { n, blocks, .. } in &cells {
            let cause = format!("{blocks} blocks are more than n = {n} nodes; lower M or raise n");
            require(blocks <= n, "sweep.blocks", cause)?;
            let cause = format!("the lists give {cell} twice; remove one");
            require(seen.insert(cell.to_string()), "sweep.paired", cause)?;
        }
        Ok(cells)
    }

    fn check_values(&self) -> Result<(), Problem> {
        for (key, values, range) in [
            ("sweep.n", &self.n.clone().unwrap_or_default(), 2..=Graph::MAX_NODES),
            ("sweep.blocks", &self.blocks, 1..=Graph::MAX_NODES),
            ("sweep.samples", &self.samples, 1..=1_000_000),
        ] {
            if let Some(k) = values.iter().position(|value| !range.contains(value)) {
                let cause =
                    format!("{} is not from {} to {}", values[k], range.start(), range.end());
                return Err(Problem::new(format!("{key}[{k}]"), cause));
            }
        }
        for (name, values) in &self.parameters {
            let key = format!("sweep.parameters.{name}");
            require(values.iter().all(|value| value.is_finite()), &key, "give finite numbers")?;
            let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let is_free = !taken_names().contains(name) && !name.starts_with("median_");
            require(
                is_word && is_free,
                &key,
                "choose a name of letters and digits that is not taken",
            )?;
        }
        Ok(())
    }

    fn lists(&self) -> Result<Vec<List<'_>>, Problem> {
        let mut lists: Vec<_> =
            self.n.iter().map(|all| self.list("n", all, |cell, n| cell.n = n)).collect();
        lists.extend([
            self.list("blocks", &self.blocks, |cell, blocks| cell.blocks = blocks),
            self.list("samples", &self.samples, |cell, samples| cell.samples = samples),
        ]);
        lists.extend(
            self.align
                .iter()
                .map(|all| self.list("align", all, |cell, how| cell.align = Some(how))),
        );
        lists.extend(
            self.refine
                .iter()
                .map(|all| self.list("refine", all, |cell, on| cell.refine = Some(on))),
        );
        lists.extend(self.choose_blocks.iter().map(|all| {
            self.list("choose_blocks", all, |cell, how| cell.choose_blocks = Some(how))
        }));
        for (k, (name, values)) in self.parameters.iter().enumerate() {
            lists
                .push(self.list(name, values, move |cell, value| cell.parameters[k].value = value));
        }
        lists.into_iter().collect()
    }

    fn list<'a, T: Copy + PartialEq + Serialize>(
        &self,
        name: &'a str,
        values: &'a [T],
        set: impl Fn(&mut Cell, T) + 'a,
    ) -> Result<List<'a>, Problem> {
        let table = if self.parameters.contains_key(name) { "sweep.parameters" } else { "sweep" };
        // A paired list may repeat a value, as M does when it grows more slowly than n.
        let distinct = if self.is_paired(name) { &values[..values.len().min(1)] } else { values };
        check_list(&format!("{table}.{name}"), distinct)?;
        Ok(List { name, length: values.len(), set: Box::new(move |cell, k| set(cell, values[k])) })
    }

    fn check_pairing(&self, lists: &[List], paired: &[&List]) -> Result<(), Problem> {
        let names: Vec<&str> = lists.iter().map(|list| list.name).collect();
        for (k, key) in self.paired.iter().enumerate() {
            let name = key.strip_prefix("parameters.").unwrap_or(key);
            let cause = format!("`{key}` is no list of this sweep. {}", suggestion(name, &names));
            require(names.contains(&name), &format!("sweep.paired[{k}]"), cause)?;
        }
        require(
            paired.len() != 1,
            "sweep.paired",
            "name two lists or more, as in [\"n\", \"blocks\"]",
        )?;
        match paired.iter().find(|list| list.length != paired[0].length) {
            None => Ok(()),
            Some(List { name, length, .. }) => Err(Problem::new(
                "sweep.paired",
                format!(
                    "`{}` has {} values and `{name}` has {length}; paired lists must be equally long",
                    paired[0].name, paired[0].length
                ),
            )),
        }
    }
}
