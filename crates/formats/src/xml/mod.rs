//! GraphML and GEXF, which differ in little but the names of their elements.
//!
//! | | GraphML | GEXF |
//! | --- | --- | --- |
//! | declaration | `<key id for attr.name>` | `<attributes class><attribute id title>` |
//! | value | `<data key>text</data>` | `<attvalues><attvalue for value>` |

mod elements;
mod graph;
mod keys;

use crate::error::{Result, bad, quoted};
use crate::reader::Reader;
use elements::{Element, Visitor};
use graph::OpenGraph;
use keys::{Domain, Keys, Meaning};

pub(crate) fn is_xml(text: &str) -> bool {
    ["<?xml", "<!", "<graphml", "<gexf", "<html"]
        .iter()
        .any(|start| text.trim_start().starts_with(start))
}

pub(crate) fn read(text: &str, reader: &mut Reader) -> Result<()> {
    let mut document =
        Document { keys: Keys::new(reader.options), graphs: Vec::new(), weight: None };
    elements::walk(text, &mut document)?;
    if document.graphs.is_empty() {
        return Err(bad!("expected GraphML or GEXF, but found no `graph` element"));
    }
    document.keys.report(reader)?;
    let is_alone = document.graphs.len() == 1;
    for (index, graph) in document.graphs.into_iter().enumerate() {
        let name = if is_alone { reader.file.clone() } else { format!("{}[{index}]", reader.file) };
        graph.finish(name, document.keys.default(Meaning::Group), reader)?;
    }
    Ok(())
}

struct Document<'a> {
    keys: Keys<'a>,
    /// A graph inside a node belongs to the outer graph, so the last of these is the open one.
    graphs: Vec<OpenGraph>,
    /// The weight of the open edge, once a value has given it.
    weight: Option<String>,
}

impl Visitor for Document<'_> {
    fn open(&mut self, element: &Element, ancestors: &[Element]) -> Result<()> {
        match (&*element.name, ancestors, self.graphs.last_mut()) {
            ("graphml" | "gexf", [], _) => {}
            (root, [], _) => return Err(bad!("expected GraphML or GEXF, not {}", quoted(root))),
            ("graph", [_], _) => self.graphs.push(OpenGraph::new(element)),
            // Drawing programs keep elements of their own inside values.
            _ if is_inside_value(ancestors) => {}
            ("node", _, Some(graph)) => graph.add_node(element.require("id")?)?,
            ("edge", ..) => self.weight = None,
            ("hyperedge", ..) => return Err(bad!("hyperedges are not read; expand them to edges")),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, element: &Element, ancestors: &[Element]) -> Result<()> {
        if is_inside_value(ancestors) {
            return Ok(());
        }
        match (&*element.name, ancestors) {
            ("key" | "attribute", [.., parent]) => self.declare(element, parent, None),
            ("default", [.., parent, key]) => self.declare(key, parent, Some(element.text.trim())),
            ("data", [.., owner]) => self.set(owner, element.require("key")?, element.text.trim()),
            ("attvalue", [.., owner, _]) => {
                let key = element.require("for").or_else(|_| element.require("id"))?;
                self.set(owner, key, element.get("value").unwrap_or_default())
            }
            ("edge", _) => self.add_edge(element),
            _ => Ok(()),
        }
    }
}

impl Document<'_> {
    fn declare(&mut self, key: &Element, parent: &Element, default: Option<&str>) -> Result<()> {
        let id = key.require("id")?;
        let name = key.get("attr.name").or(key.get("title")).unwrap_or(id);
        let kind = key.get("attr.type").or(key.get("type")).unwrap_or_default();
        let domains: &[Domain] = match key.get("for").or(parent.get("class")) {
            Some("node") => &[Domain::Node],
            Some("edge") => &[Domain::Edge],
            Some("all") | None => &[Domain::Node, Domain::Edge],
            Some(_) => &[],
        };
        domains.iter().for_each(|&domain| self.keys.declare(domain, id, name, kind, default));
        Ok(())
    }

    fn set(&mut self, owner: &Element, key: &str, value: &str) -> Result<()> {
        match (&*owner.name, self.graphs.last_mut()) {
            ("node", Some(graph)) if self.keys.means(key, Meaning::Group) => {
                graph.set_group(owner.require("id")?, value);
            }
            ("edge", _) if self.keys.means(key, Meaning::Weight) => {
                let earlier = self.weight.replace(value.into());
                if earlier.is_some_and(|earlier| earlier != value) {
                    return Err(bad!(
                        "the edge has several weights; export one graph for each time"
                    ));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_edge(&mut self, edge: &Element) -> Result<()> {
        let own = edge.get("weight").filter(|_| self.keys.wants_plain_weight());
        let weight = self.weight.as_deref().or(own).or(self.keys.default(Meaning::Weight));
        let parse = |text: &str| {
            text.trim()
                .parse()
                .map_err(|_| bad!("the weight {} is not a number like 1.5", quoted(text)))
        };
        let weight = weight.map_or(Ok(1.0), parse)?;
        let graph = self.graphs.last_mut().ok_or_else(|| bad!("an edge lies outside any graph"))?;
        graph.add_edge(edge, weight)
    }
}

fn is_inside_value(ancestors: &[Element]) -> bool {
    ancestors.iter().any(|ancestor| ancestor.name == "data")
}
