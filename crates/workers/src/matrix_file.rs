//! Matrices in a file, one after the other: four 32-bit numbers and then the arrays.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use barycentre_core::Graph;
use barycentre_eigen::csr::CsrFill;

use crate::Result;

/// The kind of a matrix that has all its entries, row after row.
const DENSE: usize = 0;
/// The kind of a matrix in compressed sparse rows.
const SPARSE: usize = 1;
/// Sparse, with every stored entry 1 and no array of values.
const ONES: usize = 2;

/// Writes a graph's adjacency matrix, both triangles, in compressed sparse rows with each row's
/// columns ascending.
pub(crate) fn write_graph(out: &mut impl Write, graph: &Graph) -> io::Result<()> {
    let nodes = graph.node_count();
    let is_weighted = graph.is_weighted();
    let mut fill = CsrFill::new(neighbour_counts(graph));
    let entries = fill.capacity();
    let starts = [fill.cursors(), &[entries]].concat();

    // Numbers are kept as their little-endian bytes, so that each array is written in one piece.
    let mut columns = vec![[0; 4]; entries];
    let mut values = vec![[0; 8]; if is_weighted { entries } else { 0 }];
    graph.edges().for_each(|(i, j, weight)| {
        fill.take_symmetric(i, j, |place, column| {
            columns[place] = (column as u32).to_le_bytes();
            if is_weighted {
                values[place] = weight.to_le_bytes();
            }
        });
    });
    for ends in starts.windows(2) {
        let row = ends[0]..ends[1];
        sort_row(&mut columns[row.clone()], values.get_mut(row).unwrap_or_default());
    }
    let head = [if is_weighted { SPARSE } else { ONES }, nodes, nodes, entries];
    head.iter()
        .chain(&starts)
        .try_for_each(|&number| out.write_all(&(number as u32).to_le_bytes()))?;
    out.write_all(columns.as_flattened())?;
    out.write_all(values.as_flattened())
}

/// Writes the dense square matrix whose entries are `entry(i, j)`.
pub(crate) fn write_dense(
    out: &mut impl Write,
    nodes: usize,
    entry: &dyn Fn(usize, usize) -> f64,
) -> io::Result<()> {
    for number in [DENSE, nodes, nodes, 0] {
        out.write_all(&(number as u32).to_le_bytes())?;
    }
    for i in 0..nodes {
        let row: Vec<[u8; 8]> = (0..nodes).map(|j| entry(i, j).to_le_bytes()).collect();
        out.write_all(row.as_flattened())?;
    }
    Ok(())
}

/// Each node's number of neighbours.
fn neighbour_counts(graph: &Graph) -> Vec<usize> {
    if !graph.is_weighted() {
        return graph.degrees().iter().map(|&degree| degree as usize).collect();
    }
    let mut counts = vec![0; graph.node_count()];
    graph.edges().for_each(|(i, j, _)| {
        counts[i] += 1;
        counts[j] += 1;
    });
    counts
}

/// Sorts one row's entries by column. `values` is empty if the graph has no weights.
fn sort_row(columns: &mut [[u8; 4]], values: &mut [[u8; 8]]) {
    let number = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes);
    if values.is_empty() {
        columns.sort_unstable_by_key(number);
    } else if !columns.is_sorted_by_key(number) {
        let mut entries: Vec<_> = columns.iter().copied().zip(values.iter().copied()).collect();
        entries.sort_unstable_by_key(|(column, _)| number(column));
        for (place, (column, value)) in entries.into_iter().enumerate() {
            columns[place] = column;
            values[place] = value;
        }
    }
}

/// One entry of a matrix.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) value: f64,
}

/// A matrix as a program wrote it.
pub(crate) struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// The entries that are not zero. Repeated ones add up.
    pub(crate) entries: Vec<Entry>,
}

/// A program's output file, which knows how many of its bytes are left.
pub(crate) struct MatrixFile(io::Take<BufReader<File>>);

/// The message for an output file that cannot be read, for this `cause`.
fn broken(cause: impl std::fmt::Display) -> String {
    format!("its output file does not follow the protocol: {cause}")
}

impl MatrixFile {
    /// Opens the file at its first matrix.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(broken)?;
        let length = file.metadata().map_err(broken)?.len();
        Ok(Self(BufReader::new(file).take(length)))
    }

    /// Reads the next matrix, of any kind.
    pub(crate) fn next(&mut self) -> Result<Matrix> {
        let head = self.counts(4)?;
        let [kind, rows, columns, stored] = head[..] else { return Err(broken("it is cut short")) };
        if kind > ONES || rows.max(columns) > Graph::MAX_NODES {
            return Err(broken(format_args!("a matrix starts with {head:?}")));
        }
        let mut entries = Vec::new();
        let mut add = |i: usize, j: usize, value: f64| {
            entries.extend((value != 0.0).then_some(Entry {
                row: i as u32,
                column: j as u32,
                value,
            }));
        };
        if kind == DENSE {
            for i in 0..rows {
                let row = self.array(columns, f64::from_le_bytes)?;
                row.into_iter().enumerate().for_each(|(j, value)| add(i, j, value));
            }
            return Ok(Matrix { rows, columns, entries });
        }
        let starts = self.counts(rows + 1)?;
        let places = self.counts(stored)?;
        let values = self.array(if kind == SPARSE { stored } else { 0 }, f64::from_le_bytes)?;
        let is_whole = starts[0] == 0 && starts[rows] == stored && starts.is_sorted();
        if !is_whole || places.iter().any(|&column| column >= columns) {
            return Err(broken("the starts of rows, or the columns, are out of range"));
        }
        for (i, ends) in starts.windows(2).enumerate() {
            (ends[0]..ends[1]).for_each(|k| add(i, places[k], values.get(k).map_or(1.0, |v| *v)));
        }
        Ok(Matrix { rows, columns, entries })
    }

    /// Reads `length` floats that belong to no matrix.
    pub(crate) fn values(&mut self, length: usize) -> Result<Vec<f64>> {
        self.array(length, f64::from_le_bytes)
    }

    /// Reads `length` whole numbers of 32 bits.
    fn counts(&mut self, length: usize) -> Result<Vec<usize>> {
        self.array(length, |bytes| u32::from_le_bytes(bytes) as usize)
    }

    /// Reads `length` numbers of `N` bytes each. It allocates nothing for more than the file holds.
    fn array<T, const N: usize>(
        &mut self,
        length: usize,
        decode: impl Fn([u8; N]) -> T,
    ) -> Result<Vec<T>> {
        if length.saturating_mul(N) as u64 > self.0.limit() {
            return Err(broken("it is cut short"));
        }
        let mut items = vec![[0; N]; length];
        self.0.read_exact(items.as_flattened_mut()).map_err(broken)?;
        Ok(items.into_iter().map(decode).collect())
    }
}
