//! Nodes and edges that carry attributes, and which of those are the name, the group, the weight
//! and the time. The formats that have attributes share these rules.

mod network;
mod nodes;
mod values;

pub(crate) use network::{AbsentWeight, Network};
pub(crate) use nodes::NodeTable;
pub(crate) use values::Attributes;
