//! What programs answer with, once it is checked.

use barycentre_core::Graph;

use crate::Result;
use crate::matrix_file::{Matrix, MatrixFile};
use crate::process::Reply;

/// Entries ij and ji may differ by this share of the largest entry off the diagonal, as in single
/// precision. The diagonal is left out, or a large one would let a single triangle pass.
const ROUNDING: f64 = 1e-5;

/// They may also differ by this share of the diagonal, as where all else is 0 but for rounding.
const ROUNDING_OF_DIAGONAL: f64 = 1e-14;

/// The most blocks that weights may be given for.
const MAX_BLOCKS: usize = 2_000;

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
        /// Symmetric.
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
}

impl Estimated {
    /// For graphs of these `sizes`.
    pub(crate) fn read(reply: &Reply, file: &mut MatrixFile, sizes: &[usize]) -> Result<Self> {
        match [reply.graphs + reply.truth, reply.matrix, reply.weights, reply.labels] {
            [0, 1, 0, 0] => Ok(Self::Matrix(pairs(file.next()?, sizes[0], "the estimate")?)),
            [0, 0, 1, count @ (1..)] => {
                let matrix = file.next()?;
                let blocks = matrix.rows.min(MAX_BLOCKS);
                let mut weights = vec![vec![0.0; blocks]; blocks];
                for (a, b, weight) in upper(matrix, blocks, "`weights`")? {
                    (weights[a][b], weights[b][a]) = (weight, weight);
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
            _ => Err("the result must be a matrix, or `labels` and `weights`".into()),
        }
    }
}

impl Drawn {
    /// A warning if the graphs are not drawn from the truth.
    pub fn warning(&self) -> Option<String> {
        crate::fit_of_truth::warning(&self.graphs, &self.truths)
    }

    /// For `samples` graphs of `n` nodes. With a truth for each, their sizes are the model's choice.
    pub(crate) fn read(
        reply: &Reply,
        file: &mut MatrixFile,
        n: usize,
        samples: usize,
    ) -> Result<Self> {
        if reply.graphs != samples || reply.matrix + reply.weights > 0 {
            return Err(format!("`graphs` has {}, and {samples} were asked for", reply.graphs));
        }
        let graph = |t: usize| {
            let (matrix, what) = (file.next()?, format!("graph {} of {samples}", t + 1));
            let nodes = if reply.truth > 1 { matrix.rows } else { n };
            let edges = pairs(matrix, nodes, &what)?;
            Graph::from_weighted_edges(nodes, edges).map_err(|error| format!("{what}: {error}"))
        };
        let graphs: Vec<Graph> = (0..samples).map(graph).collect::<Result<_>>()?;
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
        Ok(Self { graphs, truths, labels })
    }
}

/// The sizes that `count` items must have.
fn one_or_each<'a>(count: usize, sizes: &'a [usize], key: &str) -> Result<&'a [usize]> {
    let are_equal = sizes.iter().all(|&size| size == sizes[0]);
    if count == 0 || count == sizes.len() || (count == 1 && are_equal) {
        return Ok(&sizes[..count]);
    }
    Err(format!("`{key}` has {count} for {} graphs; give one for each graph", sizes.len()))
}

fn labels(file: &mut MatrixFile, count: usize, sizes: &[usize]) -> Result<Vec<Vec<usize>>> {
    let list = |&nodes: &usize| {
        let Matrix { rows, columns, entries } = file.next()?;
        if (rows, columns) != (1, nodes) {
            return Err(format!("`labels` has {} entries for {nodes} nodes", rows * columns));
        }
        let mut labels = vec![0; nodes];
        for (_, node, label) in entries {
            if label < 0.0 || label.fract() != 0.0 {
                return Err(format!(
                    "a label is {label}; give whole numbers that are not negative"
                ));
            }
            labels[node as usize] = label as usize;
        }
        Ok(labels)
    };
    one_or_each(count, sizes, "labels")?.iter().map(list).collect()
}

/// Graphs have no loops, so the diagonal is left out.
fn pairs(matrix: Matrix, nodes: usize, what: &str) -> Result<Pairs> {
    let mut pairs = upper(matrix, nodes, what)?;
    pairs.retain(|&(i, j, value)| i != j && value.abs() >= 1e-100);
    Ok(pairs)
}

/// The upper triangle and the diagonal, if the matrix has this size and is finite and symmetric.
fn upper(Matrix { rows, columns, mut entries }: Matrix, size: usize, what: &str) -> Result<Pairs> {
    if (rows, columns) != (size, size) {
        return Err(format!("{what} has the shape {rows} x {columns}; give {size} x {size}"));
    }
    if let Some((i, j, value)) = entries.iter().find(|e| e.2.is_nan() || e.2.abs() > 1e100) {
        let value = if value.is_nan() { "NaN".into() } else { format!("{value:e}") };
        return Err(format!(
            "{what} has {value} at [{i}, {j}], counted from 0; give finite numbers"
        ));
    }
    let allowance = |&(i, j, value): &(u32, u32, f64)| {
        value.abs() * if i == j { ROUNDING_OF_DIAGONAL } else { ROUNDING }
    };
    let tolerance = entries.iter().map(allowance).fold(0.0, f64::max);
    let place = |&(i, j, _): &(u32, u32, f64)| u64::from(i.min(j)) << 32 | u64::from(i.max(j));
    entries.sort_by_key(place);
    let pair = |both: &[(u32, u32, f64)]| {
        let (i, j) = (both[0].0.min(both[0].1), both[0].0.max(both[0].1));
        let in_row = |row: u32| both.iter().filter(|e| e.0 == row).fold(0.0, |sum, e| sum + e.2);
        let (above, below) = (in_row(i), in_row(j));
        if (above - below).abs() > tolerance {
            return Err(format!(
                "{what} is not symmetric: [{i}, {j}], counted from 0, is {above} and [{j}, {i}] is \
                 {below}; give both triangles"
            ));
        }
        Ok((i as usize, j as usize, (above + below) / 2.0))
    };
    entries.chunk_by(|a, b| place(a) == place(b)).map(pair).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_by_two(entries: &[(u32, u32, f64)]) -> Result<Pairs> {
        pairs(Matrix { rows: 2, columns: 2, entries: entries.to_vec() }, 2, "it")
    }

    #[test]
    fn one_triangle_is_refused_whatever_the_diagonal() {
        assert!(two_by_two(&[(0, 0, 1e6), (0, 1, 0.5)]).unwrap_err().contains("not symmetric"));
        assert!(two_by_two(&[(0, 0, 1.0), (0, 1, 1e-17), (1, 0, -1e-17)]).is_ok());
        assert_eq!(two_by_two(&[(0, 0, 1e6), (0, 1, 0.5), (1, 0, 0.5)]), Ok(vec![(0, 1, 0.5)]));
    }
}
