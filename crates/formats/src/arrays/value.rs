//! The values that NumPy and MATLAB files hold, and the matrices in them.

use super::numbers::Numbers;
use crate::edges::Edges;
use crate::error::{Error, Result, bad};

pub(super) struct Variable<'a> {
    pub(super) name: String,
    pub(super) value: Value<'a>,
}

pub(super) enum Value<'a> {
    Dense(Dense<'a>),
    Sparse(Sparse<'a>),
    Cells(Vec<Value<'a>>),
    Text(Vec<String>),
    /// What it is, for a message.
    Other(&'static str),
}

impl<'a> Value<'a> {
    /// The number of square matrices, of two nodes or more, if the value is nothing else.
    pub(super) fn graph_count(&self) -> Option<usize> {
        match self {
            Self::Dense(dense) => dense.stack().map(|stack| stack.count),
            Self::Sparse(Sparse { shape: [rows, columns], .. }) => {
                (rows == columns && *rows > 1).then_some(1)
            }
            Self::Cells(cells) if !cells.is_empty() => cells.iter().map(Self::graph_count).sum(),
            _ => None,
        }
    }

    /// One text a node, if the value is a vector.
    pub(super) fn labels(&self) -> Option<Vec<String>> {
        match self {
            Self::Dense(dense)
                if dense.shape.iter().filter(|&&length| length != 1).count() <= 1 =>
            {
                let label =
                    |number: f64| if number.is_nan() { String::new() } else { number.to_string() };
                Some(dense.numbers.iter().map(label).collect())
            }
            Self::Text(lines) => Some(lines.clone()),
            Self::Cells(cells) => cells.iter().map(|cell| Some(cell.labels()?.concat())).collect(),
            _ => None,
        }
    }

    pub(super) fn describe(&self) -> String {
        let sized =
            |shape: &[usize]| shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        match self {
            Self::Dense(dense) if dense.shape.is_empty() => "a number".into(),
            Self::Dense(dense) => sized(&dense.shape),
            Self::Sparse(sparse) => format!("sparse {}", sized(&sparse.shape)),
            Self::Cells(cells) => format!("{} cells", cells.len()),
            Self::Text(_) => "text".into(),
            Self::Other(what) => (*what).into(),
        }
    }
}

/// How the entries of an array follow each other, and where a stack has its count of graphs if
/// its shape does not tell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The last index runs fastest, and the count comes first.
    NumPy,
    /// The first index runs fastest, and the count comes first.
    NumPyFortran,
    /// The first index runs fastest, and the count comes last.
    Matlab,
}

pub(super) struct Dense<'a> {
    pub(super) shape: Vec<usize>,
    pub(super) numbers: Numbers<'a>,
    order: Order,
}

/// Square matrices inside an array.
pub(super) struct Stack {
    pub(super) count: usize,
    pub(super) nodes: usize,
    /// The distances between graphs, rows and columns.
    strides: [usize; 3],
}

impl<'a> Dense<'a> {
    pub(super) fn new(shape: Vec<usize>, numbers: Numbers<'a>, order: Order) -> Result<Self> {
        if element_count(&shape) != Some(numbers.len()) {
            return Err(Error::damaged("an array's data does not fit its shape"));
        }
        Ok(Self { shape, numbers, order })
    }

    pub(super) fn stack(&self) -> Option<Stack> {
        let [a, b, c] = match self.shape[..] {
            _ if self.numbers.len() == 0 => return None,
            [rows, columns] if rows == columns => [1, rows, columns],
            [a, b, c] => [a, b, c],
            _ => return None,
        };
        let [x, y, z] = if self.order == Order::NumPy { [b * c, c, 1] } else { [1, a, a * b] };
        let first = (b == c && b > 1).then_some(Stack { count: a, nodes: b, strides: [x, y, z] });
        let last = (a == b && b > 1).then_some(Stack { count: c, nodes: b, strides: [z, x, y] });
        if self.order == Order::Matlab { last.or(first) } else { first.or(last) }
    }

    pub(super) fn is_binary(&self) -> bool {
        self.numbers.iter().all(|entry| entry == 0.0 || entry == 1.0)
    }

    pub(super) fn edges(&self, stack: &Stack, graph: usize) -> Result<Edges> {
        let [between_graphs, between_rows, between_columns] = stack.strides;
        let mut edges = Edges::default();
        for outer in 0..stack.nodes {
            for inner in 0..stack.nodes {
                let (i, j) =
                    if between_rows > between_columns { (outer, inner) } else { (inner, outer) };
                let place = graph * between_graphs + i * between_rows + j * between_columns;
                push(&mut edges, i, j, self.numbers.get(place))?;
            }
        }
        Ok(edges)
    }
}

pub(super) fn element_count(shape: &[usize]) -> Option<usize> {
    shape.iter().try_fold(1_usize, |product, &length| product.checked_mul(length))
}

pub(super) struct Sparse<'a> {
    pub(super) shape: [usize; 2],
    pub(super) places: Places<'a>,
    pub(super) values: Numbers<'a>,
}

pub(super) enum Places<'a> {
    Coordinates {
        rows: Numbers<'a>,
        columns: Numbers<'a>,
    },
    /// Row `i` has the entries from `starts[i]` up to `starts[i + 1]`.
    ByRow {
        starts: Numbers<'a>,
        columns: Numbers<'a>,
    },
    ByColumn {
        starts: Numbers<'a>,
        rows: Numbers<'a>,
    },
}

impl Sparse<'_> {
    /// The entries of a square matrix whose size is within the limits.
    pub(super) fn edges(&self) -> Result<Edges> {
        let mut edges = Edges::default();
        let mut add = |i, j, entry| push(&mut edges, i, j, self.values.get(entry));
        let nodes = self.shape[0];
        match self.places {
            Places::Coordinates { rows, columns } => (0..self.values.len()).try_for_each(|entry| {
                add(rows.index(entry, nodes)?, columns.index(entry, nodes)?, entry)
            }),
            Places::ByRow { starts, columns } => {
                self.for_each_entry(starts, |i, entry| add(i, columns.index(entry, nodes)?, entry))
            }
            Places::ByColumn { starts, rows } => {
                self.for_each_entry(starts, |j, entry| add(rows.index(entry, nodes)?, j, entry))
            }
        }?;
        Ok(edges)
    }

    fn for_each_entry(
        &self,
        starts: Numbers,
        mut visit: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        for line in 0..self.shape[0] {
            let end = starts.index(line + 1, self.values.len() + 1)?;
            (starts.index(line, end + 1)?..end).try_for_each(|entry| visit(line, entry))?;
        }
        Ok(())
    }
}

#[inline]
fn push(edges: &mut Edges, i: usize, j: usize, weight: f64) -> Result<()> {
    let added = edges.push(i as u32, j as u32, weight);
    added.map_err(|error| bad!("at entry ({i}, {j}), counting from 0, {error}"))
}
