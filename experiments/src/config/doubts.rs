//! Warnings about settings that a sweep's config allows, but that its author is unlikely to mean.

use std::collections::HashMap;

use super::columns::built_in_columns;
use super::{Cell, Model, Shuffle, Sweep};

impl Sweep {
    /// A warning for each setting that is allowed but probably a mistake, given the sweep's `cells`.
    pub fn doubts(&self, cells: &[Cell]) -> Vec<String> {
        let names: Vec<&str> = self.sweep.parameter_names().map(String::as_str).collect();
        let mut doubts = Vec::new();
        for (key, model) in self.models_by_key().filter(|(_, model)| model.program().is_none()) {
            let unused = names.iter().filter(|name| !model.uses(name));
            doubts.extend(unused.map(|name| self.unused_parameter_warning(name, &key)));
            doubts.extend(shuffled_nodes_warning(&key, model, cells));
        }
        doubts.extend((0..names.len()).filter_map(|k| case_clash_warning(names[k], &names[..k])));
        doubts.extend(self.idle_figure_warnings(cells));
        doubts.extend(self.shared_label_warning());
        doubts
    }

    /// A warning for each key of `[figure]` that does nothing with these `cells`. They are not refused,
    /// as `--set` may have narrowed the grid, and since earlier releases took them.
    fn idle_figure_warnings(&self, cells: &[Cell]) -> Vec<String> {
        let figure = &self.figure;
        let is_fixed = |key: &str| {
            let value = |cell: &Cell| {
                cell.axes().into_iter().find(|(own, _)| *own == key).map(|(_, value)| value)
            };
            value(&cells[0]).is_some() && cells.iter().all(|cell| value(cell) == value(&cells[0]))
        };
        let panels = (figure.panels.as_ref().filter(|key| is_fixed(key)))
            .map(|key| format!("figure.panels does nothing, as `{key}` has one value"));
        let is_along_n = !is_fixed("n") && figure.x.as_ref().is_none_or(|x| x == "n");
        let slope = (figure.paper_slope.is_some() && !is_along_n).then(|| {
            "figure.paper_slope does nothing, as the figure is not along several n".into()
        });
        panels.into_iter().chain(slope).collect()
    }

    /// A warning if figures and `table.tex` would call two methods, or two models, the same.
    fn shared_label_warning(&self) -> Option<String> {
        let methods = Vec::from_iter(self.estimators.iter().map(ToString::to_string));
        [methods, self.model_names()].iter().find_map(|names| {
            let mut owners = HashMap::new();
            names.iter().find_map(|name| {
                let label = self.figure.label(name);
                let other = owners.insert(label, name)?;
                Some(format!("figure.labels calls both {other} and {name} `{label}`; change one"))
            })
        })
    }

    /// The warning that the formulas of the model at `key` never use the parameter `name`.
    fn unused_parameter_warning(&self, name: &str, key: &str) -> String {
        let model = if self.model.is_some() { "the model" } else { key };
        format!(
            "no formula of {model} uses sweep.parameters.{name}, and a method never gets a \
             parameter, so its values differ only by chance there. A method's option belongs in \
             `methods.NAME.sweep`"
        )
    }
}

/// A warning if some cell takes the nodes of several graphs to correspond, although the `model` at
/// `key` shuffles the nodes of each graph separately.
fn shuffled_nodes_warning(key: &str, model: &Model, cells: &[Cell]) -> Option<String> {
    let is_shuffled = model.may_have_truth() && model.shuffle == Shuffle::Each;
    let assumes_correspondence = cells.iter().filter(|cell| cell.model_key() == key).any(|cell| {
        cell.samples > 1 && cell.align.is_some_and(|align| align.value().nodes_correspond())
    });
    (is_shuffled && assumes_correspondence).then(|| {
        format!(
            "sweep.align takes node i to be the same in every graph, but the model shuffles each \
             graph in its own way, so unrelated nodes are averaged; set {key}.shuffle = \"shared\" \
             for `names`, or \"none\" for `none`"
        )
    })
}

/// A warning if the parameter `name` differs only in upper and lower case from a built-in column,
/// or from one of the `earlier` parameters.
fn case_clash_warning(name: &str, earlier: &[&str]) -> Option<String> {
    let mut columns = built_in_columns();
    columns.extend(earlier.iter().map(ToString::to_string));
    let other = columns.iter().find(|column| column.eq_ignore_ascii_case(name))?;
    Some(format!(
        "the columns `{name}` and `{other}` differ only in case, so DuckDB and other SQL engines \
         take one for the other; rename sweep.parameters.{name}"
    ))
}
