//! What a format finds in a file: raw graphs and remarks. The pipeline does the rest.

use crate::dense::Dense;
use crate::edges::Edges;
use crate::error::{Result, quoted};
use crate::remarks::Remarks;

#[derive(Default)]
pub(crate) struct Found<'a> {
    pub(crate) graphs: Vec<RawGraph<'a>>,
    /// Pairs of a node and its group.
    pub(crate) groups: Vec<(String, String)>,
    pub(crate) remarks: Remarks,
}

impl<'a> Found<'a> {
    pub(crate) fn absorb(&mut self, later: Self) {
        self.graphs.extend(later.graphs);
        self.groups.extend(later.groups);
        self.remarks.absorb(later.remarks);
    }

    /// Tells the graphs apart by their index, if there are several.
    pub(crate) fn numbered(mut self) -> Self {
        if self.graphs.len() > 1 {
            for (index, graph) in self.graphs.iter_mut().enumerate() {
                graph.part = format!("[{index}]{}", graph.suffix());
            }
        }
        self
    }
}

pub(crate) struct RawGraph<'a> {
    /// Which part of its file the graph is, such as `U[3]`, `[3]` or a layer. Empty for the whole.
    pub(crate) part: String,
    pub(crate) nodes: Nodes,
    pub(crate) content: Content<'a>,
    pub(crate) class: Option<String>,
    /// A remedy to offer first if an edge comes twice with two weights.
    pub(crate) if_repeated: Option<String>,
}

impl<'a> RawGraph<'a> {
    pub(crate) fn new(part: impl Into<String>, nodes: Nodes, content: Content<'a>) -> Self {
        Self { part: part.into(), nodes, content, class: None, if_repeated: None }
    }

    /// What follows the file's name in the graph's.
    pub(crate) fn suffix(&self) -> String {
        let colon = if self.part.is_empty() || self.part.starts_with('[') { "" } else { ":" };
        format!("{colon}{}", self.part)
    }
}

/// The nodes of a graph: their ids, or only their number.
#[derive(Clone)]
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

    pub(crate) fn into_ids(self) -> Vec<String> {
        match self {
            Self::Named(ids) => ids,
            Self::Counted(count) => (0..count).map(|node| node.to_string()).collect(),
        }
    }

    /// Two nodes, for a message.
    pub(crate) fn pair(&self, i: usize, j: usize) -> String {
        match self {
            Self::Named(ids) => format!("({}, {})", quoted(&ids[i]), quoted(&ids[j])),
            Self::Counted(_) => format!("({i}, {j}), counting from 0,"),
        }
    }
}

pub(crate) enum Content<'a> {
    /// In as many parts as threads read them.
    Edges(Vec<Edges>),
    Contacts(Contacts),
    Dense(Dense<'a>),
    /// Fetched when its turn comes, so that a stack is never held whole.
    Deferred(Box<dyn FnOnce() -> Result<Content<'a>> + Send + 'a>),
}

impl<'a> Content<'a> {
    pub(crate) fn deferred(fetch: impl FnOnce() -> Result<Self> + Send + 'a) -> Self {
        Self::Deferred(Box::new(fetch))
    }
}

/// Edges with times.
pub(crate) struct Contacts {
    pub(crate) parts: Vec<Edges>,
    pub(crate) weights: ContactWeights,
    /// The name of the column or attribute of times, which may tell their unit.
    pub(crate) time_name: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ContactWeights {
    Absent,
    Present,
    /// An option names them.
    Wanted,
}
