//! NetworkX's adjacency lists: on each line a node, and then its neighbours.

use crate::edges::{Edges, Entries};
use crate::error::{Error, Result, bad};
use crate::found::{Content, Found, Nodes, RawGraph};
use crate::ids::{self, Numbering, composed};
use crate::options::ReadOptions;
use crate::text;

/// Whether the text starts with the three comments that NetworkX writes.
pub(crate) fn has_stamp(text: &str) -> bool {
    text.starts_with('#') && text.lines().nth(1).is_some_and(|line| line.starts_with("# GMT "))
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Found<'static>> {
    let lines = || text::data_lines(text, 0).filter(|(_, line)| !line.starts_with('#'));
    // A mark that only a few lines have is a part of some names.
    let separates = |&mark: &char| {
        let with = |mark: char| lines().filter(|(_, line)| line.contains(mark)).count();
        with(mark) > 0 && with(mark) >= with(' ') && (mark != ',' || !text.contains('('))
    };
    let separator =
        options.separator.or(['\t', ';', ','].into_iter().find(separates)).unwrap_or(' ');
    let is_separator =
        |letter: char| letter == separator || separator == ' ' && letter.is_whitespace();
    let (mut numbers, mut edges) = (Numbering::default(), Edges::new(Entries::List, options));
    for (offset, line) in lines() {
        if line.contains(['{', '('])
            && line.ends_with(['}', ')'])
            && (separator == ' ' || line.ends_with('}'))
        {
            let error = bad!(
                "the line has attributes or tuples, which an adjacency list cannot hold; save the \
                 graph as GraphML or as an edge list"
            );
            return Err(error.at_offset(text, offset));
        }
        let names = line.split(is_separator).map(str::trim).filter(|name| !name.is_empty());
        let mut nodes = names.map(|name| numbers.number(&composed(name)));
        let Some(source) = nodes.next() else { continue };
        nodes.try_for_each(|target| edges.push([source, target], 1.0, "1"))?;
    }
    let nodes = ids::sorted(numbers.ids());
    if nodes.is_empty() {
        return Err(Error::empty("the file has no rows of data"));
    }
    let index = ids::index(&nodes);
    edges.renumber(&numbers.ids().map(|id| index[id]).collect::<Vec<_>>());
    drop(index);
    let mut found = Found::default();
    found.remarks.read_as("an adjacency list");
    found.graphs.push(RawGraph::new("", Nodes::Named(nodes), Content::Edges(vec![edges])));
    Ok(found)
}
