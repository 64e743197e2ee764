//! Blocks of nodes: how many there are, which nodes they hold, and the same ones in every graph.

pub(crate) mod agreement;
pub(crate) mod compression;
pub(crate) mod count;
pub(crate) mod partition;
pub(crate) mod pivoted_qr;
pub(crate) mod pooled;
pub(crate) mod posterior;
pub(crate) mod refine;
pub(crate) mod totals;
