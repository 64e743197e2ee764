//! The bytes of each format. Weights are written with every digit that they need.

use std::io::{Result, Write};

use crate::spreadsheet_text;

/// A symmetric matrix with an empty diagonal, which can be streamed.
pub(super) trait Adjacency {
    fn size(&self) -> usize;
    /// Each edge once, as `(i, j, weight)` with `i < j`.
    fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)>;
    fn rows(&self) -> impl Iterator<Item = Vec<f64>>;
}

pub(super) fn market(out: &mut impl Write, graph: &impl Adjacency) -> Result<()> {
    let is_pattern = graph.edges().all(|(_, _, weight)| weight == 1.0);
    let field = if is_pattern { "pattern" } else { "real" };
    writeln!(out, "%%MatrixMarket matrix coordinate {field} symmetric")?;
    writeln!(out, "{0} {0} {1}", graph.size(), graph.edges().count())?;
    graph.edges().try_for_each(|(i, j, weight)| {
        let (row, column) = (j + 1, i + 1);
        if is_pattern {
            writeln!(out, "{row} {column}")
        } else {
            writeln!(out, "{row} {column} {weight:?}")
        }
    })
}

pub(super) fn graphml(
    out: &mut impl Write,
    nodes: &[String],
    graph: &impl Adjacency,
) -> Result<()> {
    let ids: Vec<_> = nodes.iter().map(|id| xml_attribute(id)).collect();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    writeln!(out, r#"<key id="w" for="edge" attr.name="weight" attr.type="double"/>"#)?;
    writeln!(out, r#"<graph edgedefault="undirected">"#)?;
    ids.iter().try_for_each(|id| writeln!(out, r#"<node id="{id}"/>"#))?;
    for (i, j, weight) in graph.edges() {
        write!(out, r#"<edge source="{}" target="{}">"#, ids[i], ids[j])?;
        writeln!(out, r#"<data key="w">{weight:?}</data></edge>"#)?;
    }
    writeln!(out, "</graph>\n</graphml>")
}

/// A parser turns the raw tabs and line breaks of an attribute into spaces.
fn xml_attribute(text: &str) -> String {
    let escaped = quick_xml::escape::escape(text);
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

/// An edge list. An isolated node is a loop of weight 0, which leaves no cell empty.
pub(super) fn csv(out: &mut impl Write, nodes: &[String], graph: &impl Adjacency) -> Result<()> {
    let ids: Vec<_> = nodes.iter().map(|id| csv_cell(id)).collect();
    let mut is_isolated = vec![true; ids.len()];
    writeln!(out, "source,target,weight")?;
    for (i, j, weight) in graph.edges() {
        (is_isolated[i], is_isolated[j]) = (false, false);
        writeln!(out, "{},{},{weight:?}", ids[i], ids[j])?;
    }
    let mut isolated = ids.iter().zip(is_isolated).filter(|&(_, is_isolated)| is_isolated);
    isolated.try_for_each(|(id, _)| writeln!(out, "{id},{id},0.0"))
}

fn csv_cell(id: &str) -> String {
    let text = spreadsheet_text(id);
    if text.chars().all(|letter| letter.is_alphanumeric() || "_-.".contains(letter)) {
        return text.into();
    }
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub(super) fn npy(out: &mut impl Write, graph: &impl Adjacency) -> Result<()> {
    const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
    // The data then starts at byte 128, a multiple of 64 as the format asks.
    const HEADER_LENGTH: u16 = 118;
    let n = graph.size();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({n}, {n}), }}");
    out.write_all(MAGIC_AND_VERSION)?;
    out.write_all(&HEADER_LENGTH.to_le_bytes())?;
    writeln!(out, "{header:<0$}", usize::from(HEADER_LENGTH) - 1)?;
    graph.rows().flatten().try_for_each(|entry| out.write_all(&entry.to_le_bytes()))
}
