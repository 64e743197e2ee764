//! Matrices in a file, one after the other: four 32-bit numbers and then the arrays.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use barycentre_core::Graph;

use crate::Result;

const DENSE: usize = 0;
const SPARSE: usize = 1;
/// Sparse, with every stored entry 1 and no array of values.
const ONES: usize = 2;

/// Writes both triangles by compressed rows, with each row's columns ascending.
pub(crate) fn write_graph(out: &mut impl Write, graph: &Graph) -> io::Result<()> {
    let (nodes, entries, is_weighted) =
        (graph.node_count(), 2 * graph.edge_count(), graph.is_weighted());
    let mut next = vec![0_u32; nodes + 1];
    if is_weighted {
        graph.edges().for_each(|(i, j, _)| [i, j].into_iter().for_each(|node| next[node + 1] += 1));
    } else {
        next[1..].iter_mut().zip(graph.degrees()).for_each(|(count, &d)| *count = d as u32);
    }
    (0..nodes).for_each(|node| next[node + 1] += next[node]);
    let starts = next.clone();

    let mut columns = vec![[0; 4]; entries];
    let mut values = vec![[0; 8]; if is_weighted { entries } else { 0 }];
    graph.edges().for_each(|(i, j, weight)| {
        for (row, column) in [(i, j), (j, i)] {
            let place = next[row] as usize;
            next[row] += 1;
            columns[place] = (column as u32).to_le_bytes();
            if is_weighted {
                values[place] = weight.to_le_bytes();
            }
        }
    });
    for row in starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize) {
        let column = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes);
        if is_weighted && !columns[row.clone()].is_sorted_by_key(column) {
            let mut both: Vec<_> = row.clone().map(|k| (columns[k], values[k])).collect();
            both.sort_unstable_by_key(|entry| column(&entry.0));
            row.zip(both).for_each(|(k, entry)| (columns[k], values[k]) = entry);
        } else {
            columns[row].sort_unstable_by_key(column);
        }
    }
    let head = [if is_weighted { SPARSE } else { ONES }, nodes, nodes, entries].map(|x| x as u32);
    head.iter().chain(&starts).try_for_each(|number| out.write_all(&number.to_le_bytes()))?;
    out.write_all(columns.as_flattened())?;
    out.write_all(values.as_flattened())
}

/// A matrix as a program wrote it.
pub(crate) struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// Those that are not zero. Repeated ones add up.
    pub(crate) entries: Vec<(u32, u32, f64)>,
}

pub(crate) struct MatrixFile(io::Take<BufReader<File>>);

fn broken(cause: impl std::fmt::Display) -> String {
    format!("its output file does not follow the protocol: {cause}")
}

impl MatrixFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(broken)?;
        let length = file.metadata().map_err(broken)?.len();
        Ok(Self(BufReader::new(file).take(length)))
    }

    pub(crate) fn next(&mut self) -> Result<Matrix> {
        let head = self.counts(4)?;
        let (kind, rows, columns, stored) = (head[0], head[1], head[2], head[3]);
        if kind > ONES || rows.max(columns) > Graph::MAX_NODES {
            return Err(broken(format_args!("a matrix starts with {head:?}")));
        }
        let mut entries = Vec::new();
        let mut add = |i: usize, j: usize, value: f64| {
            entries.extend((value != 0.0).then_some((i as u32, j as u32, value)));
        };
        if kind == DENSE {
            for i in 0..rows {
                let row = self.array(columns, f64::from_le_bytes)?;
                row.into_iter().enumerate().for_each(|(j, value)| add(i, j, value));
            }
            return Ok(Matrix { rows, columns, entries });
        }
        let (starts, places) = (self.counts(rows + 1)?, self.counts(stored)?);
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

    fn counts(&mut self, length: usize) -> Result<Vec<usize>> {
        self.array(length, |bytes| u32::from_le_bytes(bytes) as usize)
    }

    fn array<T, const N: usize>(
        &mut self,
        length: usize,
        decode: impl Fn([u8; N]) -> T,
    ) -> Result<Vec<T>> {
        if (length * N) as u64 > self.0.limit() {
            return Err(broken("it is cut short"));
        }
        let mut items = vec![[0; N]; length];
        self.0.read_exact(items.as_flattened_mut()).map_err(broken)?;
        Ok(items.into_iter().map(decode).collect())
    }
}
