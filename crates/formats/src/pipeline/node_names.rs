//! Names for nodes that their files only count.

use std::collections::HashMap;

use crate::error::{Result, bad, quoted};
use crate::ids;
use crate::sample::NamedGraph;

/// What the label of an atlas's empty space is called.
const NO_NODE: [&str; 3] = ["background", "unknown", "???"];

/// Gives the nodes the `names` by position, and returns the new name of each old id.
pub(super) fn apply(
    graphs: &mut [NamedGraph],
    names: &[String],
) -> Result<HashMap<String, String>> {
    let number = |id: &String| {
        id.trim_start_matches(|it: char| !it.is_ascii_digit() && it != '-').parse::<usize>().ok()
    };
    let ids =
        ids::sorted(graphs.iter().flat_map(|graph| &graph.nodes).collect::<foldhash::HashSet<_>>());
    let numbers = ids.iter().map(|id| number(id).ok_or(id)).collect::<Result<Vec<_>, _>>();
    let numbers = numbers.map_err(|id| {
        bad!("the nodes have names already, such as {}; leave the file out", quoted(id))
    })?;
    let first = usize::from(!numbers.contains(&0));
    let count = numbers.iter().max().map_or(0, |last| last.saturating_add(1) - first);
    let has_extra = names.len() - 1 == count && NO_NODE.contains(&&*names[0].to_lowercase());
    let names = &names[has_extra.into()..];
    let is_short = |graph: &&NamedGraph| !graph.has_ids && graph.nodes.len() != names.len();
    if let Some(count) = graphs
        .iter()
        .find(is_short)
        .map(|it| it.nodes.len())
        .or((count != names.len()).then_some(count))
    {
        return Err(bad!(
            "it has {} names, from {}, for {count} nodes; give one for each, in their order",
            names.len(),
            quoted(&names[0])
        ));
    }
    let new: HashMap<_, _> =
        ids.into_iter().zip(numbers.iter().map(|it| names[it - first].clone())).collect();
    for graph in graphs {
        graph.nodes.iter_mut().for_each(|id| *id = new[&*id].clone());
        graph.has_ids = true;
        if let Some(name) = ids::repeated(&graph.nodes) {
            return Err(bad!("two nodes would have the name {}; give each its own", quoted(name)));
        }
    }
    Ok(new)
}
