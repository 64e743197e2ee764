//! One graph of an XML file, whose nodes and edges may come in any order.

use std::collections::HashMap;

use super::elements::Element;
use crate::edges::{Edges, Entries, Nodes};
use crate::error::{Result, bad, quoted};
use crate::ids::{self, Numbering, composed};
use crate::reader::Reader;

#[derive(Default)]
pub(super) struct OpenGraph {
    /// The ids in the order of their `node` elements.
    declared: Numbering,
    /// The ids that `edges` refers to.
    mentioned: Numbering,
    edges: Edges,
    groups: HashMap<String, String>,
    is_directed: bool,
    is_dynamic: bool,
}

impl OpenGraph {
    pub(super) fn new(graph: &Element) -> Self {
        let direction = graph.get("edgedefault").or(graph.get("defaultedgetype"));
        let is_dynamic = graph.get("mode") == Some("dynamic");
        Self { is_directed: direction == Some("directed"), is_dynamic, ..Self::default() }
    }

    pub(super) fn add_node(&mut self, id: &str) -> Result<()> {
        let next = self.declared.len();
        if self.declared.number(&composed(id)) as usize != next {
            return Err(bad!("two nodes have the id {}", quoted(id)));
        }
        Ok(())
    }

    pub(super) fn set_group(&mut self, id: &str, group: &str) {
        self.groups.insert(composed(id).into(), group.into());
    }

    pub(super) fn add_edge(&mut self, edge: &Element, weight: f64) -> Result<()> {
        self.is_directed |=
            edge.get("directed") == Some("true") || edge.get("type") == Some("directed");
        let source = self.mentioned.number(&composed(edge.require("source")?));
        let target = self.mentioned.number(&composed(edge.require("target")?));
        self.edges.push(source, target, weight)
    }

    pub(super) fn finish(
        mut self,
        name: String,
        default_group: Option<&str>,
        reader: &mut Reader,
    ) -> Result<()> {
        let nodes: Vec<String> = self.declared.ids().map(Into::into).collect();
        let index = ids::index(&nodes);
        let place = |id| {
            index.get(id).copied().ok_or_else(|| {
                bad!("an edge ends at {}, which is not a node; declare it", quoted(id))
            })
        };
        self.edges.renumber(&self.mentioned.ids().map(place).collect::<Result<Vec<_>>>()?);
        for node in &nodes {
            let group = self.groups.get(node).map(String::as_str).or(default_group);
            reader.set_group(node, group.unwrap_or_default());
        }
        reader.warn("directed graphs read as undirected", self.is_directed.into(), "");
        reader.warn("dynamic graphs read without their times", self.is_dynamic.into(), "");
        reader.add_graph(name, Nodes::Named(nodes), vec![self.edges], Entries::List)
    }
}
