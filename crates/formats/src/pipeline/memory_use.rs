//! The size of the sample so far, against the limits and the memory.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Result, bad};
use crate::limits::{self, Budget};

/// Shared by the threads that build graphs. Room is claimed before it is allocated.
#[derive(Default)]
pub(super) struct Room {
    budget: Budget,
    graphs: AtomicU64,
    nodes: AtomicU64,
    bytes: AtomicU64,
}

impl Room {
    pub(super) fn new(budget: Budget) -> Self {
        Self { budget, ..Self::default() }
    }

    /// Claims room for graphs of these sizes, without their edges.
    pub(super) fn claim_graphs(&self, sizes: impl Iterator<Item = usize> + Clone) -> Result<()> {
        sizes.clone().try_for_each(limits::check_nodes)?;
        let (graphs, nodes) = (sizes.clone().count(), sizes.clone().sum());
        limits::check_sample(graphs, nodes)?;
        let bytes = sizes.map(limits::node_bytes).sum();
        self.budget.check(format_args!("{nodes} nodes"), bytes)?;
        if add(&self.graphs, graphs as u64) > limits::GRAPHS as u64
            || add(&self.nodes, nodes as u64) > limits::SAMPLE_NODES as u64
        {
            let error = bad!(
                "the inputs are more than the limits of {} graphs and {} nodes in all; \
                 use fewer graphs",
                limits::GRAPHS,
                limits::SAMPLE_NODES
            );
            return Err(error.of_sample());
        }
        self.check_total(add(&self.bytes, bytes))
    }

    /// Whether a graph of so many edges can be built, which takes a few copies of them.
    pub(super) fn check_edges(&self, edges: usize, is_weighted: bool) -> Result<()> {
        let work = 4 * limits::edge_bytes(edges, is_weighted);
        self.budget.check(format_args!("building a graph of {edges} edges"), work)?;
        self.check_total(self.bytes.load(Relaxed) + work)
    }

    pub(super) fn claim_edges(&self, edges: usize, is_weighted: bool) {
        add(&self.bytes, limits::edge_bytes(edges, is_weighted));
    }

    fn check_total(&self, bytes: u64) -> Result<()> {
        if bytes > self.budget.bytes() {
            let error = bad!(
                "the graphs together would take more than the {} of memory there is; \
                 use fewer graphs, or allow more memory",
                limits::size(self.budget.bytes())
            );
            return Err(error.of_sample());
        }
        Ok(())
    }
}

/// The new total.
fn add(total: &AtomicU64, more: u64) -> u64 {
    total.fetch_add(more, Relaxed) + more
}
