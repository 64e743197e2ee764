//! What a sweep's config allows, and its author is unlikely to mean.

use barycentre_core::Alignment;

use super::axes::taken_names;
use super::{Cell, Shuffle, Sweep};

impl Sweep {
    /// A warning for each.
    pub fn doubts(&self, cells: &[Cell]) -> Vec<String> {
        let names: Vec<&str> = cells[0].parameters.iter().map(|own| &*own.name).collect();
        let unused = names.iter().filter_map(|name| self.unused_parameter(name));
        let clashes = (0..names.len()).filter_map(|k| clash_of_case(names[k], &names[..k]));
        unused.chain(clashes).chain(self.names_of_shuffled_nodes(cells)).collect()
    }

    fn unused_parameter(&self, name: &str) -> Option<String> {
        let model = self.model.as_ref().filter(|model| model.program().is_none())?;
        (!model.uses(name)).then(|| {
            format!(
                "no formula of the model uses sweep.parameters.{name}, and a method never gets a \
                 parameter, so its values differ only by chance. A method's option belongs in \
                 `methods.NAME.sweep`, which this release lacks: give each value a method of its \
                 own, with `options`"
            )
        })
    }

    fn names_of_shuffled_nodes(&self, cells: &[Cell]) -> Option<String> {
        let model = self.model.as_ref().filter(|model| model.program().is_none())?;
        let pairs_by_position = |cell: &Cell| {
            cell.samples > 1
                && cell
                    .align
                    .is_some_and(|align| matches!(align.0, Alignment::Names | Alignment::None))
        };
        let is_shuffled = model.may_have_truth() && model.shuffle == Shuffle::Each;
        (is_shuffled && cells.iter().any(pairs_by_position)).then(|| {
            "sweep.align takes node i to be the same in every graph, but the model shuffles each \
             graph in its own way, so unrelated nodes are averaged; set model.shuffle = \"shared\" \
             for `names`, or \"none\" for `none`"
                .into()
        })
    }
}

fn clash_of_case(name: &str, earlier: &[&str]) -> Option<String> {
    let mut columns = taken_names();
    // These are variables of formulas, and no columns.
    columns.retain(|column| !["M", "T", "c"].contains(&&**column));
    columns.extend(earlier.iter().map(ToString::to_string));
    let other = columns.iter().find(|column| column.eq_ignore_ascii_case(name))?;
    Some(format!(
        "the columns `{name}` and `{other}` differ only in case, so DuckDB and other SQL engines \
         take one for the other; rename sweep.parameters.{name}"
    ))
}
