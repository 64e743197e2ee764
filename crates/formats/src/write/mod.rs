//! Writing a graph, in the format that the file's extension names.

mod atomic;
mod encode;

use std::path::Path;

use barycentre_core::{Barycentre, BlockGraph, Graph, Shape};

use crate::error::{Error, Result, bad, quoted};
use encode::Adjacency;

/// The most nodes of a graph that is written with an entry for every pair of nodes. This keeps the
/// file to a few gigabytes.
const MOST_DENSE_NODES: usize = 20_000;
/// The same limit for GraphML, which takes several times as many bytes for an edge.
const MOST_DENSE_GRAPHML_NODES: usize = 10_000;

/// Refuses an [`export`] that could not succeed, before any work is spent on it.
///
/// # Errors
/// If the extension is not `.mtx`, `.graphml`, `.csv` or `.npy`, or a complete graph on so many
/// nodes is too large for that format.
pub fn check_export(path: &Path, nodes: usize) -> Result<(), Error> {
    let checked = Format::from_path(path).and_then(|format| format.check_dense_size(nodes));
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
    let blocks = BlockGraph::new(labels.into(), mirror_upper_triangle(weights))
        .map_err(|error| Error::from(error).in_file(path))?;
    export_barycentre(path, nodes, &blocks.into())
}

/// A copy of a matrix with its upper triangle on both sides of the diagonal, so that it is symmetric
/// to the last bit. The rows keep their lengths, and an entry that a short row lacks becomes NaN.
fn mirror_upper_triangle(matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut mirrored = matrix.to_vec();
    for (a, row) in mirrored.iter_mut().enumerate() {
        for (b, entry) in row.iter_mut().enumerate().take(a) {
            *entry = matrix[b].get(a).copied().unwrap_or(f64::NAN);
        }
    }
    mirrored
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

/// Writes a symmetric matrix of `size` rows with an empty diagonal, whose entry in row `i` and
/// column `j` is `entry(i, j)`. The nodes get their positions as ids.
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

/// A symmetric matrix that is given by a function of the row and the column.
struct Symmetric<'a> {
    size: usize,
    entry: &'a dyn Fn(usize, usize) -> f64,
}

impl Adjacency for Symmetric<'_> {
    fn size(&self) -> usize {
        self.size
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.size)
            .flat_map(move |i| (i + 1..self.size).map(move |j| (i, j, (self.entry)(i, j))))
            .filter(|&(_, _, weight)| weight != 0.0)
    }

    fn rows(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..self.size).map(move |i| (0..self.size).map(|j| (self.entry)(i, j)).collect())
    }
}

/// Writes a `graph` whose ids are `nodes`, whole or not at all, in the format that the extension of
/// `path` names. It first checks that the format can hold the graph.
fn write(path: &Path, nodes: &[String], graph: &impl Adjacency) -> Result<()> {
    let format = Format::from_path(path)?;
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

/// A format that graphs can be written in.
#[derive(Clone, Copy, PartialEq)]
enum Format {
    Market,
    GraphMl,
    Csv,
    Npy,
}

impl Format {
    /// The format that the extension of `path` names, in any letter case. It fails on a folder.
    fn from_path(path: &Path) -> Result<Self> {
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

    /// Fails if there are too many `nodes` to write an entry for every pair of them in this format.
    fn check_dense_size(self, nodes: usize) -> Result<()> {
        let limit = if self == Self::GraphMl { MOST_DENSE_GRAPHML_NODES } else { MOST_DENSE_NODES };
        if nodes > limit {
            return Err(bad!(
                "{nodes} nodes are too many to write every pair (the limit in this format is \
                 {limit}); use the block form in barycentre.json, or write sparse graphs as .mtx"
            ));
        }
        Ok(())
    }

    /// Whether an id in this format may not hold the character. XML 1.0 cannot write most control
    /// characters, and a NUL would make a CSV file unreadable as text.
    fn forbids_in_id(self, letter: char) -> bool {
        match self {
            Self::GraphMl => {
                letter < ' ' && !"\t\n\r".contains(letter)
                    || matches!(letter, '\u{fffe}' | '\u{ffff}')
            }
            _ => letter == '\0',
        }
    }

    /// Fails if this format cannot hold these `nodes`: there are too many for a dense `.npy`, or an
    /// id for GraphML or CSV is empty or has a forbidden character.
    fn check_nodes(self, nodes: &[String]) -> Result<()> {
        match self {
            Self::Market => Ok(()),
            Self::Npy => self.check_dense_size(nodes.len()),
            Self::GraphMl | Self::Csv => match nodes
                .iter()
                .find(|id| id.is_empty() || id.contains(|letter| self.forbids_in_id(letter)))
            {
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
        let weight = self.modelled_weights();
        (0..self.size()).map(move |i| (0..self.size()).map(|j| weight(i, j)).collect())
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
