//! Edges as a file lists them, and the rules that make a graph of them.

use barycentre_core::{Duplicates, Error as CoreError, Graph, GraphBuilder};

use crate::ReadOptions;
use crate::error::{Error, Result, bad, quoted};

/// The two triangles of a matrix that was computed in single precision may differ this much.
const SYMMETRY_TOLERANCE: f64 = 1e-6;

/// The nodes of a graph: their ids, or only their number.
pub(crate) enum Nodes {
    Named(Vec<String>),
    Counted(usize),
}

impl Nodes {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Named(ids) => ids.len(),
            Self::Counted(count) => *count,
        }
    }

    fn pair(&self, i: usize, j: usize) -> String {
        match self {
            Self::Named(ids) => format!("({}, {})", quoted(&ids[i]), quoted(&ids[j])),
            Self::Counted(_) => format!("({i}, {j}), counting from 0,"),
        }
    }
}

/// Edges with valid weights, in the order and direction of the file.
#[derive(Default)]
pub(crate) struct Edges {
    ends: Vec<[u32; 2]>,
    /// Empty while every weight is 1.
    weights: Vec<f64>,
    loops: usize,
}

impl Edges {
    /// A weight of zero adds nothing, and a self-loop is only counted.
    #[inline]
    pub(crate) fn push(&mut self, i: u32, j: u32, weight: f64) -> Result<()> {
        if weight == 0.0 {
            return Ok(());
        }
        if i == j {
            self.loops += 1;
            return Ok(());
        }
        if weight != 1.0 || !self.weights.is_empty() {
            check_weight(weight)?;
            self.weights.resize(self.ends.len(), 1.0);
            self.weights.push(weight);
        }
        self.ends.push([i, j]);
        Ok(())
    }

    pub(crate) fn loops(&self) -> usize {
        self.loops
    }

    /// Gives node `i` the number `places[i]`.
    pub(crate) fn renumber(&mut self, places: &[u32]) {
        self.ends.as_flattened_mut().iter_mut().for_each(|end| *end = places[*end as usize]);
    }

    fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.ends.iter().enumerate().map(|(edge, &[i, j])| {
            (i as usize, j as usize, self.weights.get(edge).copied().unwrap_or(1.0))
        })
    }
}

#[inline]
pub(crate) fn check_weight(weight: f64) -> Result<()> {
    if weight == 0.0 || (1e-100..=1e100).contains(&weight) { Ok(()) } else { Err(refusal(weight)) }
}

#[cold]
fn refusal(weight: f64) -> Error {
    if !weight.is_finite() {
        bad!("the weight {weight} is not finite; give a number, or 0 for no edge")
    } else if weight < 0.0 {
        bad!("the weight {weight:?} is negative; take absolute values, or set such weights to 0")
    } else {
        bad!("the weight {weight:?} is outside 1e-100 to 1e100; rescale the weights, or round it")
    }
}

/// What the listed pairs of nodes stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entries {
    /// Edges, each in either direction or in both.
    List,
    /// Both triangles of a matrix, which must agree.
    Matrix,
    /// The same, in a format whose rule is that repeated entries add up.
    AdditiveMatrix,
}

impl Entries {
    pub(crate) fn build(
        self,
        parts: Vec<Edges>,
        nodes: &Nodes,
        options: &ReadOptions,
    ) -> Result<Graph> {
        let adds = options.sum_duplicates || self == Self::AdditiveMatrix;
        let duplicates =
            if adds && !options.unweighted { Duplicates::Sum } else { Duplicates::Merge };
        let build = |builder: GraphBuilder| {
            builder.build(nodes.len(), duplicates).map_err(|error| explain(error, nodes))
        };
        let [mut upper, mut lower] = [GraphBuilder::new(), GraphBuilder::new()];
        for part in parts {
            for (i, j, weight) in part.iter() {
                let builder = if self == Self::List || i < j { &mut upper } else { &mut lower };
                builder.add(i, j, if options.unweighted { 1.0 } else { weight })?;
            }
        }
        if self == Self::List {
            return build(upper);
        }
        join_triangles([build(upper)?, build(lower)?], nodes, options)
    }
}

fn explain(error: CoreError, nodes: &Nodes) -> Error {
    match error {
        CoreError::ConflictingWeights { i, j, first, second } => bad!(
            "the edge {} is given twice, with weights {first} and {second}; add them up with \
             `--sum-duplicates`, or ignore weights with `--unweighted`",
            nodes.pair(i, j)
        ),
        other => other.into(),
    }
}

fn join_triangles(triangles: [Graph; 2], nodes: &Nodes, options: &ReadOptions) -> Result<Graph> {
    if options.symmetrise && options.unweighted {
        let ends = triangles.iter().flat_map(Graph::edges).map(|(i, j, _)| (i, j));
        return Ok(Graph::from_edges(nodes.len(), ends)?);
    }
    if options.symmetrise {
        return Ok(Graph::mean(&triangles)?);
    }
    let [upper, lower] = triangles;
    match asymmetry(&upper, &lower) {
        None => Ok(upper),
        Some((i, j)) => Err(bad!(
            "the matrix is not symmetric: entry {} is {} but its mirror image is {}; \
             `--symmetrise` takes the mean of the two",
            nodes.pair(i, j),
            weight(&upper, (i, j)),
            weight(&lower, (i, j))
        )),
    }
}

/// A pair of nodes on which two graphs disagree.
fn asymmetry(upper: &Graph, lower: &Graph) -> Option<(usize, usize)> {
    let (mut above, mut below) = (upper.edges(), lower.edges());
    loop {
        match (above.next(), below.next()) {
            (None, None) => return None,
            (Some((i, j, _)), None) | (None, Some((i, j, _))) => return Some((i, j)),
            (Some((i, j, _)), Some((k, l, _))) if (i, j) != (k, l) => {
                return Some(if weight(lower, (i, j)) == 0.0 { (i, j) } else { (k, l) });
            }
            (Some((i, j, a)), Some((_, _, b))) if (a - b).abs() > SYMMETRY_TOLERANCE * a => {
                return Some((i, j));
            }
            _ => {}
        }
    }
}

fn weight(graph: &Graph, ends: (usize, usize)) -> f64 {
    graph.edges().find(|&(i, j, _)| (i, j) == ends).map_or(0.0, |(_, _, weight)| weight)
}
