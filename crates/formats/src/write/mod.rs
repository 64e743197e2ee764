//! Writing a graph, in the format that the file's extension names.

mod atomic;
mod encode;

use std::path::Path;

use barycentre_core::{Barycentre, BlockGraph, Graph, Shape};

use crate::error::{Error, Result, bad, quoted};
use encode::Adjacency;

/// Refuses an [`export`] that could not succeed, before any work is spent on it.
///
/// # Errors
/// If the extension is not `.mtx`, `.graphml`, `.csv` or `.npy`, or a complete graph on so many
/// nodes is too large for that format.
pub fn check_export(path: &Path, nodes: usize) -> Result<(), Error> {
    let checked = Format::of(path).and_then(|format| format.check_dense(nodes));
    checked.map_err(|error| error.in_file(path))
}

/// Writes a graph in block form: the edge between distinct nodes `i` and `j` weighs
/// `weights[labels[i]][labels[j]]`. The file appears whole or not at all.
///
/// # Errors
/// As [`check_export`]; if the arguments do not fit together; or if the file cannot be written.
pub fn export(
    path: &Path,
    nodes: &[String],
    labels: &[usize],
    weights: &[Vec<f64>],
) -> Result<(), Error> {
    // From one triangle, so that the matrix is symmetric to the last bit.
    let entry = |a: usize, b: usize| weights[a.min(b)].get(a.max(b)).copied().unwrap_or(f64::NAN);
    let row = |a: usize| (0..weights[a].len()).map(|b| entry(a, b)).collect();
    let blocks = BlockGraph::new(labels.into(), (0..weights.len()).map(row).collect());
    export_barycentre(path, nodes, &blocks.map_err(|e| Error::from(e).in_file(path))?.into())
}

/// Writes a barycentre of any shape. The file appears whole or not at all.
///
/// # Errors
/// As [`write_graph`] if it has edges of its own, and otherwise as [`export`].
pub fn export_barycentre(path: &Path, nodes: &[String], graph: &Barycentre) -> Result<(), Error> {
    if let Shape::Edges(edges) = graph.shape() {
        return write_graph(path, nodes, edges);
    }
    check_export(path, nodes.len())?;
    write(path, nodes, graph).map_err(|error| error.in_file(path))
}

/// Writes a sparse graph. GraphML and CSV keep the ids; every format keeps isolated nodes.
/// The file appears whole or not at all.
///
/// # Errors
/// If the extension is unknown, the graph is too large for a dense `.npy`, `nodes` does not fit
/// the graph, or the file cannot be written.
pub fn write_graph(path: &Path, nodes: &[String], graph: &Graph) -> Result<(), Error> {
    write(path, nodes, graph).map_err(|error| error.in_file(path))
}

/// Writes any symmetric matrix with an empty diagonal, by its `entry` for any two nodes.
///
/// # Errors
/// As [`write_graph`].
pub fn write_symmetric(
    path: &Path,
    size: usize,
    entry: &dyn Fn(usize, usize) -> f64,
) -> Result<(), Error> {
    let nodes: Vec<String> = (0..size).map(|node| node.to_string()).collect();
    write(path, &nodes, &Symmetric { size, entry }).map_err(|error| error.in_file(path))
}

struct Symmetric<'a> {
    size: usize,
    entry: &'a dyn Fn(usize, usize) -> f64,
}

impl Adjacency for Symmetric<'_> {
    fn size(&self) -> usize {
        self.size
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let row = move |i| (i + 1..self.size).map(move |j| (i, j, (self.entry)(i, j)));
        (0..self.size).flat_map(row).filter(|&(_, _, weight)| weight != 0.0)
    }

    fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..self.size).map(move |i| (0..self.size).map(|j| (self.entry)(i, j)).collect())
    }
}

fn write(path: &Path, nodes: &[String], graph: &impl Adjacency) -> Result<()> {
    let format = Format::of(path)?;
    if nodes.len() != graph.size() {
        return Err(bad!("{} ids are given for {} nodes", nodes.len(), graph.size()));
    }
    format.check_nodes(nodes)?;
    let written = atomic::write(path, |out| match format {
        Format::Market => encode::market(out, graph),
        Format::GraphMl => encode::graphml(out, nodes, graph),
        Format::Csv => encode::csv(out, nodes, graph),
        Format::Npy => encode::npy(out, graph),
    });
    written.map_err(|error| Error::failure(format!("cannot write it: {error}")))
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Market,
    GraphMl,
    Csv,
    Npy,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(bad!("this is a folder; name a file"));
        }
        match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "mtx" => Ok(Self::Market),
            "graphml" => Ok(Self::GraphMl),
            "csv" => Ok(Self::Csv),
            "npy" => Ok(Self::Npy),
            _ => Err(bad!("the extension gives the format: use .mtx, .graphml, .csv or .npy")),
        }
    }

    /// Keeps a file with an entry for every pair of nodes to a few gigabytes.
    fn check_dense(self, nodes: usize) -> Result<()> {
        let limit = if self == Self::GraphMl { 10_000 } else { 20_000 };
        if nodes > limit {
            return Err(bad!(
                "{nodes} nodes are too many to write every pair (the limit in this format is \
                 {limit}); use the block form in barycentre.json, or write sparse graphs as .mtx"
            ));
        }
        Ok(())
    }

    fn check_nodes(self, nodes: &[String]) -> Result<()> {
        let is_forbidden = |letter: char| match self {
            Self::GraphMl => {
                letter < ' ' && !"\t\n\r".contains(letter)
                    || matches!(letter, '\u{fffe}' | '\u{ffff}')
            }
            _ => letter == '\0',
        };
        match self {
            Self::Market => Ok(()),
            Self::Npy => self.check_dense(nodes.len()),
            _ => match nodes.iter().find(|id| id.is_empty() || id.contains(is_forbidden)) {
                None => Ok(()),
                Some(id) => Err(bad!(
                    "the id {} is empty or has a control character that this format cannot \
                     hold; rename the node, or use .mtx",
                    quoted(id)
                )),
            },
        }
    }
}

impl Adjacency for Barycentre {
    fn size(&self) -> usize {
        self.node_count()
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        Barycentre::edges(self)
    }

    fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..self.size()).map(move |i| (0..self.size()).map(|j| self.modelled(i, j)).collect())
    }
}

impl Adjacency for Graph {
    fn size(&self) -> usize {
        self.node_count()
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        Graph::edges(self)
    }

    fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        let mut neighbours = vec![Vec::new(); self.size()];
        for (i, j, weight) in Graph::edges(self) {
            neighbours[i].push((j, weight));
            neighbours[j].push((i, weight));
        }
        neighbours.into_iter().map(|entries| {
            let mut row = vec![0.0; self.size()];
            entries.into_iter().for_each(|(j, weight)| row[j] = weight);
            row
        })
    }
}
