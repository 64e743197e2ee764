//! Tables of nodes and of layers, laid over the graphs of the edge list beside them.

use std::collections::HashMap;

use crate::attributes::NodeTable;
use crate::error::{Result, bad, listed, quoted};
use crate::found::{Contacts, Content, Found, Nodes};
use crate::options::ReadOptions;
use crate::settings::NODE_NAME;
use crate::{ids, limits};

/// Gives every graph the table's nodes, in its order and by its names.
pub(super) fn with_nodes(
    found: &mut Found,
    table: &NodeTable,
    options: &ReadOptions,
) -> Result<()> {
    let mut described = Found::default();
    // Ids that only count the nodes mean nothing from one table to the next.
    let is_counted = ids::are_counted(table.ids.ids(), "");
    let usual: &[_] = if is_counted { &["name", "label", "nodelabel"] } else { &[] };
    let naming = table.name(usual, options, &mut described)?;
    described.remarks.read_as(format!("a table of nodes beside it; {}", naming.account));
    let graphs = found.graphs.len();
    let bytes = graphs as u64 * limits::node_bytes(naming.names.len());
    limits::check_sample(graphs, graphs * naming.names.len())?;
    options.budget().check(format_args!("{graphs} graphs on its nodes"), bytes)?;

    for graph in &mut found.graphs {
        let (Nodes::Named(own), Content::Edges(parts) | Content::Contacts(Contacts { parts, .. })) =
            (&graph.nodes, &mut graph.content)
        else {
            return Err(bad!("the graph beside it has no ids to match; name that file alone"));
        };
        let mut nodes = naming.names.clone();
        let place = |id: &String| {
            table.ids.get(id).unwrap_or_else(|| {
                nodes.push(id.clone());
                nodes.len() as u32 - 1
            })
        };
        let places: Vec<_> = own.iter().map(place).collect();
        parts.iter_mut().for_each(|edges| edges.renumber(&places));
        let unlisted = &nodes[naming.names.len()..];
        if let Some(id) = unlisted.first().and_then(|_| ids::repeated(&nodes)) {
            return Err(bad!(
                "{} is the name of one node, and the id of another that it does not list; \
                 {} keeps the ids",
                quoted(id),
                NODE_NAME.to("id")
            ));
        }
        described.remarks.warn(
            "nodes that their table does not list",
            unlisted.len(),
            &listed(unlisted),
        );
        graph.nodes = Nodes::Named(nodes);
    }
    for (node, _) in &mut found.groups {
        if let Some(row) = table.ids.get(node) {
            node.clone_from(&naming.names[row as usize]);
        }
    }
    found.absorb(described);
    Ok(())
}

/// Calls each layer by its label instead of its number.
pub(super) fn with_layers(found: &mut Found, table: &NodeTable) -> Result<()> {
    let labels = table.name(&["layerlabel"], &ReadOptions::default(), &mut Found::default())?.names;
    found.remarks.read_as("a table of layers beside it, which names the graphs");
    let labels: HashMap<_, _> = table.ids.ids().zip(labels).collect();
    for graph in &mut found.graphs {
        if let Some(label) = labels.get(&*graph.part) {
            graph.part.clone_from(label);
        }
    }
    Ok(())
}
