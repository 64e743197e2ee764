//! The values that NumPy and MATLAB files hold, and the matrices in them.

use super::numbers::Numbers;
use super::sparse::Sparse;
use crate::dense::Dense;
use crate::error::{Error, Result, bad};
use crate::found::{Content, Nodes, RawGraph};
use crate::options::{Layout, ReadOptions, Triangle};
use crate::remarks::Remarks;
use crate::settings::LAYOUT;
use crate::{limits, vectors};

pub(super) const EMPTY: &str = "empty";

pub(super) struct Variable<'a> {
    pub(super) name: String,
    pub(super) value: Value<'a>,
}

pub(super) enum Value<'a> {
    Full(Full<'a>),
    Sparse(Sparse<'a>),
    Cells(Vec<Value<'a>>),
    Struct(Vec<Variable<'a>>),
    Text(Vec<String>),
    /// What it is, for a message.
    Other(&'static str),
}

impl<'a> Value<'a> {
    /// Whether the value is graphs, of two nodes or more, and nothing else.
    pub(super) fn is_graphs(&self, options: &ReadOptions) -> bool {
        match self {
            Self::Full(full) => match options.vectorised {
                Some(triangle) => full.vectors(triangle, options.layout).is_some(),
                None if options.layout == Some(Layout::TwoMode) => {
                    matches!(full.shape[..], [(2..), (2..)])
                }
                None => Stack::of(&full.shape, full.order).is_some(),
            },
            Self::Sparse(Sparse { shape: [rows, columns], .. }) => {
                rows == columns && *rows > 1 && options.layout != Some(Layout::TwoMode)
            }
            Self::Cells(cells) => {
                !cells.is_empty() && cells.iter().all(|cell| cell.is_graphs(options))
            }
            _ => false,
        }
    }

    /// Why the value is not graphs, if its maker may well have meant it to be.
    pub(super) fn flaw(&self, options: &ReadOptions) -> Option<String> {
        match self {
            Self::Cells(cells) if cells.iter().any(|cell| cell.is_graphs(options)) => {
                let at = cells.iter().position(|cell| !cell.is_graphs(options))?;
                Some(format!("its cell {at}, counting from 0, is {}", cells[at].describe()))
            }
            Self::Full(Full { shape, .. }) if matches!(shape[..], [_, _, _, _, ..]) => {
                Some("it has more than three axes".into())
            }
            Self::Cells(cells) if cells.iter().any(|cell| matches!(cell, Self::Struct(_))) => {
                Some("its cells are not all structs with the same fields".into())
            }
            Self::Other(what) if *what != EMPTY => Some(format!("it holds {what}")),
            _ => None,
        }
    }

    /// How to read it, if it may be vectors of the pairs of nodes, or a two-mode matrix.
    pub(super) fn advice(&self) -> Option<String> {
        let Self::Full(full) = self else { return None };
        let vector = |layout| {
            let (shape, is_row, _) = full.vectors(Triangle::Lower, Some(layout))?;
            vectors::advice(&full.line(shape, is_row, 0).iter().collect::<Vec<_>>())
        };
        let two_modes = matches!(full.shape[..], [(2..), (2..)]).then(|| {
            format!("if its rows and columns are two kinds of node, give {}", LAYOUT.to("two-mode"))
        });
        let advice =
            vector(Layout::Rows).or_else(|| vector(Layout::Columns)).into_iter().chain(two_modes);
        advice.reduce(|first, second| format!("{first}; {second}"))
    }

    /// Holds the way in which vectors are read against their shape and their values.
    pub(super) fn check_vectors(&self, options: &ReadOptions, remarks: &mut Remarks) -> Result<()> {
        let (full, triangle) = match (self, options.vectorised) {
            (Self::Cells(cells), _) => {
                return cells.iter().take(1).try_for_each(|it| it.check_vectors(options, remarks));
            }
            (Self::Full(full), Some(triangle)) => (full, triangle),
            _ => return Ok(()),
        };
        let Some((shape @ [rows, columns], is_row, nodes)) = full.vectors(triangle, options.layout)
        else {
            return Ok(());
        };
        if let (None, false, Ok(few)) = (options.layout, is_row, vectors::nodes(triangle, columns))
        {
            let doubt = format!(
                "it may be {rows} graphs of {few} nodes, or {columns} of {nodes}; give {} or {}",
                LAYOUT.to("rows"),
                LAYOUT.to("columns")
            );
            if few > 6 && rows < 8 * columns {
                return Err(bad!("{doubt}"));
            }
            remarks.warn("arrays read as a graph in each column", 1, &doubt);
        }
        vectors::check(triangle, &full.line(shape, is_row, 0).iter().collect::<Vec<_>>(), remarks)
    }

    /// Adds the graphs of a value that [is graphs](Self::is_graphs), and is called `U` or `C[2]`.
    pub(super) fn add_graphs(
        &self,
        path: &str,
        options: &'a ReadOptions,
        graphs: &mut Vec<RawGraph<'a>>,
    ) -> Result<()> {
        match self {
            Self::Sparse(sparse) => {
                let (nodes, sparse) = (Nodes::Counted(sparse.shape[0]), sparse.clone());
                let content =
                    Content::deferred(move || Ok(Content::Edges(vec![sparse.edges(options)?])));
                graphs.push(RawGraph::new(path, nodes, content));
                Ok(())
            }
            Self::Full(full) => full.add_graphs(path, options, graphs),
            Self::Cells(cells) => (cells.iter().enumerate()).try_for_each(|(index, cell)| {
                cell.add_graphs(&format!("{path}[{index}]"), options, graphs)
            }),
            Self::Struct(_) | Self::Text(_) | Self::Other(_) => Ok(()),
        }
    }

    /// One text a node, if the value is a vector.
    pub(super) fn labels(&self) -> Option<Vec<String>> {
        match self {
            Self::Full(full) if full.shape.iter().filter(|&&length| length != 1).count() <= 1 => {
                let label =
                    |number: f64| if number.is_nan() { String::new() } else { number.to_string() };
                Some(full.numbers.iter().map(label).collect())
            }
            Self::Text(lines) => Some(lines.clone()),
            Self::Cells(cells) => cells.iter().map(|cell| Some(cell.labels()?.concat())).collect(),
            _ => None,
        }
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Full(full) if full.shape.is_empty() => "a number".into(),
            Self::Full(full) if full.numbers.len() == 0 => EMPTY.into(),
            Self::Full(full) => sized(&full.shape),
            Self::Sparse(sparse) => format!("sparse {}", sized(&sparse.shape)),
            Self::Cells(cells) => match cells.first() {
                Some(Self::Sparse(Sparse { shape, only: Some(_), .. })) => {
                    format!("a sparse stack of {} matrices of {}", cells.len(), sized(shape))
                }
                _ => format!("{} cells", cells.len()),
            },
            Self::Struct(_) => "a struct".into(),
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

/// An array with every entry written out.
pub(super) struct Full<'a> {
    pub(super) shape: Vec<usize>,
    pub(super) numbers: Numbers<'a>,
    order: Order,
}

/// Square matrices inside an array.
#[derive(Clone, Copy)]
pub(super) struct Stack {
    pub(super) count: usize,
    pub(super) nodes: usize,
    /// The distances between graphs, rows and columns.
    pub(super) strides: [usize; 3],
}

impl Stack {
    pub(super) fn of(shape: &[usize], order: Order) -> Option<Self> {
        let [a, b, c] = match *shape {
            _ if element_count(shape)? == 0 => return None,
            [rows, columns] if rows == columns => [1, rows, columns],
            [a, b, c] => [a, b, c],
            _ => return None,
        };
        let [x, y, z] = if order == Order::NumPy { [b * c, c, 1] } else { [1, a, a * b] };
        let first = (b == c && b > 1).then_some(Self { count: a, nodes: b, strides: [x, y, z] });
        let last = (a == b && b > 1).then_some(Self { count: c, nodes: b, strides: [z, x, y] });
        if order == Order::Matlab { last.or(first) } else { first.or(last) }
    }
}

impl<'a> Full<'a> {
    pub(super) fn new(shape: Vec<usize>, numbers: Numbers<'a>, order: Order) -> Result<Self> {
        if element_count(&shape) != Some(numbers.len()) {
            return Err(Error::damaged("an array's data does not fit its shape"));
        }
        Ok(Self { shape, numbers, order })
    }

    pub(super) fn is_binary(&self) -> bool {
        self.numbers.iter().all(|entry| entry == 0.0 || entry == 1.0)
    }

    /// The distances between the rows, and between the columns, of a matrix of this shape.
    fn strides(&self, [rows, columns]: [usize; 2]) -> [usize; 2] {
        if self.order == Order::NumPy { [columns, 1] } else { [1, rows] }
    }

    /// A row of a matrix with these rows and columns, or a column.
    pub(super) fn line(&self, [rows, columns]: [usize; 2], is_row: bool, at: usize) -> Numbers<'a> {
        let [down, across] = self.strides([rows, columns]);
        if is_row {
            self.numbers.line(at * down, across, columns)
        } else {
            self.numbers.line(at * across, down, rows)
        }
    }

    /// The shape as rows and columns, whether the rows are the triangles, and their nodes.
    fn vectors(
        &self,
        triangle: Triangle,
        layout: Option<Layout>,
    ) -> Option<([usize; 2], bool, usize)> {
        let shape @ [rows, columns] = match self.shape[..] {
            _ if self.numbers.len() == 0 => return None,
            [length] => [1, length],
            [rows, columns] => [rows, columns],
            _ => return None,
        };
        let nodes = |length| vectors::nodes(triangle, length).ok();
        // Where either might be, there are more pairs of nodes than graphs.
        let is_row = match layout {
            Some(Layout::Rows) => true,
            Some(Layout::Columns) => rows == 1,
            _ => nodes(columns).is_some() && (columns >= rows || nodes(rows).is_none()),
        };
        Some((shape, is_row, nodes(if is_row { columns } else { rows })?))
    }

    fn add_graphs(
        &self,
        path: &str,
        options: &ReadOptions,
        graphs: &mut Vec<RawGraph<'a>>,
    ) -> Result<()> {
        let mut add =
            |count: usize, nodes: usize, is_stack, matrix: &dyn Fn(usize) -> Dense<'a>| {
                limits::check_sample(graphs.len() + count, count * nodes)?;
                for graph in 0..count {
                    let part = if is_stack { format!("{path}[{graph}]") } else { path.into() };
                    graphs.push(RawGraph::new(
                        part,
                        Nodes::Counted(nodes),
                        Content::Dense(matrix(graph)),
                    ));
                }
                Ok(())
            };
        if let (Some(Layout::TwoMode), &[rows, columns]) = (options.layout, &self.shape[..]) {
            let (numbers, [down, across]) = (self.numbers, self.strides([rows, columns]));
            let entry = move |i: usize, j: usize| match (i.min(j), i.max(j).checked_sub(rows)) {
                (row, Some(column)) if row < rows => numbers.get(row * down + column * across),
                _ => 0.0,
            };
            return add(1, rows + columns, false, &|_| Dense::new(entry));
        }
        if let Some(triangle) = options.vectorised
            && let Some((shape, is_row, nodes)) = self.vectors(triangle, options.layout)
        {
            let count = shape[usize::from(!is_row)];
            return add(count, nodes, count > 1, &|graph| {
                let vector = self.line(shape, is_row, graph);
                Dense::from_vector(triangle, nodes, move |place| vector.get(place))
            });
        }
        Stack::of(&self.shape, self.order).map_or(Ok(()), |stack| {
            let [between, down, across] = stack.strides;
            let matrix = |graph| self.numbers.matrix(graph * between, [down, across]);
            add(stack.count, stack.nodes, self.shape.len() > 2, &matrix)
        })
    }
}

pub(super) fn element_count(shape: &[usize]) -> Option<usize> {
    shape.iter().try_fold(1_usize, |product, &length| product.checked_mul(length))
}

pub(super) fn sized(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}
