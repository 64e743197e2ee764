//! What programs answer with, once it is checked.

use barycentre_core::Graph;
use serde_json::{Map, Value};

use crate::Result;
use crate::matrix_file::{Entry, Matrix, MatrixFile};
use crate::process::Reply;

/// Entries ij and ji may differ by this share of the largest entry off the diagonal, as in single
/// precision. The diagonal is left out, or a large one would let a single triangle pass.
const ROUNDING: f64 = 1e-5;

/// They may also differ by this share of the diagonal, as where all else is 0 but for rounding.
const ROUNDING_OF_DIAGONAL: f64 = 1e-14;

/// The most blocks that weights may be given for.
const MAX_BLOCKS: usize = 2_000;

/// A larger entry is refused, as a sum of squares of such entries could overflow.
const LARGEST_ENTRY: f64 = 1e100;

/// A larger score is refused, as the sum of a study's scores could overflow.
const LARGEST_SCORE: f64 = 1e300;

/// A smaller entry counts as 0. This is the lightest weight that a graph accepts.
const SMALLEST_ENTRY: f64 = 1e-100;

/// The entries of a symmetric matrix above its diagonal that are not zero, by rows.
pub type Pairs = Vec<(usize, usize, f64)>;

/// A method's result.
pub enum Estimated {
    /// A matrix on the nodes of the first graph.
    Matrix(Pairs),
    /// Weights between blocks.
    Blocks {
        /// One list for all graphs, or one for each.
        labels: Vec<Vec<usize>>,
        /// The weight between each two blocks, which is symmetric.
        weights: Vec<Vec<f64>>,
    },
}

/// A model's sample. Truths and labels are absent, or one for all graphs, or one for each.
pub struct Drawn {
    /// The sample.
    pub graphs: Vec<Graph>,
    /// Their expected weights.
    pub truths: Vec<Pairs>,
    /// Their nodes' blocks, from 0.
    pub labels: Vec<Vec<usize>>,
    /// What is known of each graph, for a power study.
    pub table: Option<Covariates>,
}

/// A table with a row for each graph of a sample.
pub struct Covariates {
    /// The columns' names.
    pub header: Vec<String>,
    /// The cells as a CSV file would have them. A missing value is empty.
    pub rows: Vec<Vec<String>>,
    /// The columns that the script has marked as classes, as by R's `factor`.
    pub categorical: Vec<String>,
}

/// One of the numbers that a measure returns.
#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    /// Its key, if the measure returns a dictionary.
    pub key: Option<String>,
    /// `None` if the measure has no value for this estimate.
    pub value: Option<f64>,
}

impl Score {
    /// The scores in a measure's reply, by ascending key.
    pub(crate) fn read_all(reply: &Reply) -> Result<Vec<Self>> {
        match &reply.score {
            Value::Null => Ok(Vec::new()),
            Value::Object(scores) => {
                scores.iter().map(|(key, value)| Self::new(Some(key.clone()), value)).collect()
            }
            value => Ok(vec![Self::new(None, value)?]),
        }
    }

    /// The score under `key`, if `value` is null or a number of a usable size.
    fn new(key: Option<String>, value: &Value) -> Result<Self> {
        let number = value.as_f64().filter(|number| number.abs() <= LARGEST_SCORE);
        if number.is_none() && !value.is_null() {
            return Err(format!(
                "a score is {value}; give a number of size up to {LARGEST_SCORE:e}"
            ));
        }
        Ok(Self { key, value: number })
    }
}

impl Covariates {
    /// The table of these `columns`, if each has a plain value for each of so many `graphs`.
    fn new(columns: &Map<String, Value>, categorical: &[String], graphs: usize) -> Result<Self> {
        let mut rows = vec![Vec::new(); graphs];
        for (name, column) in columns {
            let Some(cells) = column.as_array().filter(|cells| cells.len() == graphs) else {
                return Err(format!(
                    "the column `{name}` of `table` must have one value for each of the {graphs} graphs"
                ));
            };
            for (row, cell) in rows.iter_mut().zip(cells) {
                row.push(match cell {
                    Value::Null => String::new(),
                    Value::String(text) => text.clone(),
                    Value::Number(_) | Value::Bool(_) => cell.to_string(),
                    _ => return Err(format!("the column `{name}` of `table` holds a list")),
                });
            }
        }
        Ok(Self {
            header: columns.keys().cloned().collect(),
            rows,
            categorical: categorical.to_vec(),
        })
    }
}

impl Estimated {
    /// Reads and checks a method's answer for graphs of these `sizes`.
    pub(crate) fn read(reply: &Reply, file: &mut MatrixFile, sizes: &[usize]) -> Result<Self> {
        match reply {
            Reply { graphs: 0, truth: 0, matrix: 1, weights: 0, labels: 0, .. } => {
                Ok(Self::Matrix(pairs(file.next()?, sizes[0], "the estimate")?))
            }
            Reply { graphs: 0, truth: 0, matrix: 0, weights: 1, labels: count @ 1.., .. } => {
                Self::read_blocks(file, *count, sizes)
            }
            _ => Err("the result must be a matrix, or `labels` and `weights`".into()),
        }
    }

    /// Reads the weights between blocks, and then `count` lists of labels.
    fn read_blocks(file: &mut MatrixFile, count: usize, sizes: &[usize]) -> Result<Self> {
        let matrix = file.next()?;
        let blocks = matrix.rows.min(MAX_BLOCKS);
        let mut weights = vec![vec![0.0; blocks]; blocks];
        for (a, b, weight) in upper(matrix, blocks, "`weights`")? {
            weights[a][b] = weight;
            weights[b][a] = weight;
        }
        let labels = labels(file, count, sizes)?;
        match labels.iter().flatten().find(|&&label| label >= blocks) {
            None => Ok(Self::Blocks { labels, weights }),
            Some(_) => Err(format!(
                "a label has no row in `weights`, which has {blocks}; labels count from 0, \
                 or from 1 in R"
            )),
        }
    }
}

impl Drawn {
    /// A warning if the graphs that a user's model drew follow its stated truth far less than they should,
    /// as when their nodes are in another order.
    pub fn warning(&self) -> Option<String> {
        crate::fit_of_truth::warning(&self.graphs, &self.truths)
    }

    /// Reads and checks a model's answer of `samples` graphs of `n` nodes. If each graph has its own
    /// truth, their sizes are the model's choice.
    pub(crate) fn read(
        reply: &Reply,
        file: &mut MatrixFile,
        n: usize,
        samples: usize,
    ) -> Result<Self> {
        if reply.graphs != samples || reply.matrix + reply.weights > 0 {
            return Err(format!("`graphs` has {}, and {samples} were asked for", reply.graphs));
        }
        let mut graphs = Vec::new();
        for t in 0..samples {
            let matrix = file.next()?;
            let what = format!("graph {} of {samples}", t + 1);
            let nodes = if reply.truth > 1 { matrix.rows } else { n };
            let edges = pairs(matrix, nodes, &what)?;
            let graph = Graph::from_weighted_edges(nodes, edges);
            graphs.push(graph.map_err(|error| format!("{what}: {error}"))?);
        }
        let sizes: Vec<usize> = graphs.iter().map(Graph::node_count).collect();
        let truths = one_or_each(reply.truth, &sizes, "truth")?.iter();
        let truths = truths.map(|&nodes| pairs(file.next()?, nodes, "`truth`"));
        let truths = truths.collect::<Result<_>>()?;

        let mut labels = labels(file, reply.labels, &sizes)?;
        let mut distinct = labels.concat();
        distinct.sort_unstable();
        distinct.dedup();
        if distinct.len() > MAX_BLOCKS {
            return Err(format!("`labels` has more than {MAX_BLOCKS} blocks"));
        }
        let rank = |label: &mut usize| *label = distinct.partition_point(|other| other < label);
        labels.iter_mut().flatten().for_each(rank);
        let table = reply
            .table
            .as_ref()
            .map(|columns| Covariates::new(columns, &reply.categorical, samples));
        Ok(Self { graphs, truths, labels, table: table.transpose()? })
    }
}

/// The sizes that the `count` items under `key` must have, if there are none, one for all graphs, or
/// one for each.
fn one_or_each<'a>(count: usize, sizes: &'a [usize], key: &str) -> Result<&'a [usize]> {
    let are_equal = sizes.iter().all(|&size| size == sizes[0]);
    if count == 0 || count == sizes.len() || (count == 1 && are_equal) {
        return Ok(&sizes[..count]);
    }
    Err(format!("`{key}` has {count} for {} graphs; give one for each graph", sizes.len()))
}

/// Reads `count` lists of labels for graphs of these `sizes`.
fn labels(file: &mut MatrixFile, count: usize, sizes: &[usize]) -> Result<Vec<Vec<usize>>> {
    one_or_each(count, sizes, "labels")?
        .iter()
        .map(|&nodes| label_list(file.next()?, nodes))
        .collect()
}

/// The labels in a matrix of one row, if there is a whole number for each of the `nodes`.
fn label_list(Matrix { rows, columns, entries }: Matrix, nodes: usize) -> Result<Vec<usize>> {
    if (rows, columns) != (1, nodes) {
        return Err(format!("`labels` has {} entries for {nodes} nodes", rows * columns));
    }
    let mut labels = vec![0; nodes];
    for Entry { column: node, value: label, .. } in entries {
        if label < 0.0 || label.fract() != 0.0 {
            return Err(format!("a label is {label}; give whole numbers that are not negative"));
        }
        labels[node as usize] = label as usize;
    }
    Ok(labels)
}

/// The nonzero entries above the diagonal of a symmetric matrix. Graphs have no loops, so the
/// diagonal is left out. `what` names the matrix in an error.
fn pairs(matrix: Matrix, nodes: usize, what: &str) -> Result<Pairs> {
    let mut pairs = upper(matrix, nodes, what)?;
    pairs.retain(|&(i, j, value)| i != j && value.abs() >= SMALLEST_ENTRY);
    Ok(pairs)
}

/// The upper triangle and the diagonal, if the matrix has this size and is finite and symmetric.
fn upper(Matrix { rows, columns, mut entries }: Matrix, size: usize, what: &str) -> Result<Pairs> {
    if (rows, columns) != (size, size) {
        return Err(format!("{what} has the shape {rows} x {columns}; give {size} x {size}"));
    }
    let is_out_of_range =
        |entry: &&Entry| entry.value.is_nan() || entry.value.abs() > LARGEST_ENTRY;
    if let Some(Entry { row, column, value }) = entries.iter().find(is_out_of_range) {
        let value = if value.is_nan() { "NaN".into() } else { format!("{value:e}") };
        return Err(format!(
            "{what} has {value} at [{row}, {column}], counted from 0; give finite numbers"
        ));
    }
    let tolerance = entries.iter().map(allowed_asymmetry).fold(0.0, f64::max);
    entries.sort_by_key(pair_key);
    (entries.chunk_by(|a, b| pair_key(a) == pair_key(b)))
        .map(|of_pair| symmetric_entry(of_pair, tolerance, what))
        .collect()
}

/// The difference between mirrored entries that rounding could explain, in a matrix with this `entry`.
fn allowed_asymmetry(entry: &Entry) -> f64 {
    entry.value.abs() * if entry.row == entry.column { ROUNDING_OF_DIAGONAL } else { ROUNDING }
}

/// A key that an entry shares with its mirror image, and that sorts the upper triangle by rows.
fn pair_key(&Entry { row, column, .. }: &Entry) -> u64 {
    u64::from(row.min(column)) << 32 | u64::from(row.max(column))
}

/// The mean of one pair's value above and below the diagonal, from all its `entries`, unless the two
/// differ by more than `tolerance`.
fn symmetric_entry(entries: &[Entry], tolerance: f64, what: &str) -> Result<(usize, usize, f64)> {
    let Entry { row, column, .. } = entries[0];
    let i = row.min(column);
    let j = row.max(column);
    let sum_in_row = |row: u32| {
        entries.iter().filter(|entry| entry.row == row).fold(0.0, |sum, entry| sum + entry.value)
    };
    let above = sum_in_row(i);
    let below = sum_in_row(j);
    if (above - below).abs() > tolerance {
        return Err(format!(
            "{what} is not symmetric: [{i}, {j}], counted from 0, is {above} and [{j}, {i}] is \
             {below}; give both triangles"
        ));
    }
    Ok((i as usize, j as usize, (above + below) / 2.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_by_two(entries: &[(u32, u32, f64)]) -> Result<Pairs> {
        let entries =
            entries.iter().map(|&(row, column, value)| Entry { row, column, value }).collect();
        pairs(Matrix { rows: 2, columns: 2, entries }, 2, "it")
    }

    #[test]
    fn one_triangle_is_refused_whatever_the_diagonal() {
        assert!(two_by_two(&[(0, 0, 1e6), (0, 1, 0.5)]).unwrap_err().contains("not symmetric"));
        assert!(two_by_two(&[(0, 0, 1.0), (0, 1, 1e-17), (1, 0, -1e-17)]).is_ok());
        assert_eq!(two_by_two(&[(0, 0, 1e6), (0, 1, 0.5), (1, 0, 0.5)]), Ok(vec![(0, 1, 0.5)]));
    }
}
