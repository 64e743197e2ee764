//! Why a graph or a barycentre could not be made.

/// Why a graph or a barycentre could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what the variant and its fields mean")]
pub enum Error {
    #[error("node {node} has an edge to itself; leave self-loops out")]
    SelfLoop { node: usize },
    #[error("edge {i}-{j} weighs {weight:e}; a weight must be 0 or between 1e-100 and 1e100")]
    BadWeight { i: usize, j: usize, weight: f64 },
    #[error("edge {i}-{j} is given twice, with weights {first} and {second}")]
    ConflictingWeights { i: usize, j: usize, first: f64, second: f64 },
    #[error("node {node} does not exist in a graph of {nodes} nodes")]
    NoSuchNode { node: usize, nodes: usize },
    #[error("{nodes} nodes are more than the limit of {}", crate::Graph::MAX_NODES)]
    TooManyNodes { nodes: usize },
    #[error("the sample has no graphs")]
    EmptySample,
    #[error("graph {} of the sample has no edges; leave it out", .index + 1)]
    NoEdges { index: usize },
    #[error("the graphs differ in size ({first} and {other} nodes); only `match` aligns those")]
    SizesDiffer { first: usize, other: usize },
    #[error("{blocks} blocks do not fit {nodes} nodes; choose from 1 to {nodes}")]
    BlockCount { blocks: usize, nodes: usize },
    #[error("the effect is wholly confounded with the covariates")]
    Confounded { classes: Option<[usize; 2]> },
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Eigen(#[from] barycentre_eigen::Error),
}
