//! Graphs with names for their nodes, and how they come to share them.

use std::collections::HashMap;

use barycentre_core::{Duplicates, Graph, GraphBuilder};
use rayon::prelude::*;

use crate::error::{Error, Result, bad, quoted};
use crate::ids;
use crate::limits::{self, Budget};
use crate::settings::ALIGN_MATCH;

/// The graphs of some files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sample {
    /// In the order of the inputs.
    pub graphs: Vec<NamedGraph>,
    /// The known group of a node id, if the input or an option gives one.
    pub groups: HashMap<String, String>,
    /// What was dropped or assumed on the way: one line a kind, not one a graph.
    pub warnings: Vec<String>,
    /// What was read and as what: the format, and the columns, variable or attributes used.
    pub read_as: Vec<String>,
    /// What each step of preparation removed or changed.
    pub prepared: Vec<String>,
    /// Whether some graphs are overlapping windows of a contact list, and so not independent.
    pub windows_overlap: bool,
    pub(crate) budget: Budget,
}

/// A graph and the ids of its nodes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedGraph {
    /// The file's name, `file:U[3]` in a stack, or the start of a window such as `08:30`.
    pub name: String,
    /// The ids as written, or positions from `"0"` where the input has none.
    pub nodes: Vec<String>,
    /// Whether the input gave the ids.
    pub has_ids: bool,
    /// Its node `i` has the id `nodes[i]`.
    pub graph: Graph,
    /// The graph's class, if the input gives one.
    pub class: Option<String>,
}

impl Sample {
    /// Puts every graph on the union of all ids, so that one index is one node throughout.
    ///
    /// The nodes keep the order of the first graph if it has them all. Otherwise they are sorted
    /// naturally.
    ///
    /// # Errors
    /// If a graph has no node in common with the others, or matrices without ids differ in size.
    pub fn on_shared_nodes(mut self) -> Result<Self, Error> {
        if self.graphs.windows(2).all(|pair| pair[0].nodes == pair[1].nodes) {
            return Ok(self);
        }
        self.check_unnamed_sizes()?;
        let nodes = self.union()?;
        check_growth(&self.graphs, nodes.len(), self.budget)?;
        self.warn_of_doubtful_ids(nodes.len());
        self.graphs.par_iter_mut().try_for_each(|graph| graph.move_onto(nodes.clone()))?;
        Ok(self)
    }

    fn check_unnamed_sizes(&self) -> Result<()> {
        let mut unnamed = self.graphs.iter().filter(|graph| !graph.has_ids);
        let Some(first) = unnamed.next() else { return Ok(()) };
        match unnamed.find(|other| other.nodes.len() != first.nodes.len()) {
            None => Ok(()),
            Some(other) => Err(bad!(
                "{} has {} nodes and {} has {}, and neither gives ids to pair them by; \
                 use {ALIGN_MATCH}",
                quoted(&first.name),
                first.nodes.len(),
                quoted(&other.name),
                other.nodes.len()
            )),
        }
    }

    fn union(&self) -> Result<Vec<String>> {
        let mut graphs_with: foldhash::HashMap<&str, usize> = Default::default();
        for id in self.graphs.iter().flat_map(|graph| &graph.nodes) {
            *graphs_with.entry(id).or_default() += 1;
        }
        let is_apart = |graph: &&NamedGraph| graph.nodes.iter().all(|id| graphs_with[&**id] == 1);
        if let Some(apart) = self.graphs.iter().find(is_apart) {
            return Err(bad!(
                "{} has no node in common with the other graphs; if ids mean nothing from one \
                 graph to the next, use {ALIGN_MATCH}",
                quoted(&apart.name)
            ));
        }
        if graphs_with.len() == self.graphs[0].nodes.len() {
            return Ok(self.graphs[0].nodes.clone());
        }
        Ok(ids::sorted(graphs_with.into_keys()))
    }

    fn warn_of_doubtful_ids(&mut self, union: usize) {
        let total: usize = self.graphs.iter().map(|graph| graph.nodes.len()).sum();
        let others = self.graphs.len() - 1;
        // The share of the other graphs in which the average node appears again.
        let overlap = (total - union) as f64 / (others * union) as f64;
        if overlap < 0.5 {
            self.warnings.push(format!(
                "the graphs share few ids: on average each has {} of the {union} nodes; if ids \
                 mean nothing from one graph to the next, use {ALIGN_MATCH}",
                total / self.graphs.len()
            ));
        }
        if self.graphs.windows(2).any(|pair| pair[0].has_ids != pair[1].has_ids) {
            self.warnings.push(format!(
                "some graphs have no ids, so their positions from 0 were paired with the ids of \
                 the others; if those differ, use {ALIGN_MATCH}"
            ));
        }
    }
}

/// Whether each graph may grow to at least so many nodes.
pub(crate) fn check_growth(graphs: &[NamedGraph], nodes: usize, budget: Budget) -> Result<()> {
    let sizes = || graphs.iter().map(|graph| graph.nodes.len().max(nodes));
    limits::check_sample(graphs.len(), sizes().sum())?;
    let edges = |NamedGraph { graph, .. }: &NamedGraph| {
        limits::edge_bytes(graph.edge_count(), graph.is_weighted())
    };
    let bytes = sizes().map(limits::node_bytes).chain(graphs.iter().map(edges)).sum();
    budget.check(format_args!("{} graphs of {nodes} nodes", graphs.len()), bytes)
}

impl NamedGraph {
    /// Re-indexes the graph onto `nodes`. Nodes that are not among them go, with their edges.
    pub(crate) fn move_onto(&mut self, nodes: Vec<String>) -> Result<()> {
        if nodes == self.nodes {
            return Ok(());
        }
        let index = ids::index(&nodes);
        let places: Vec<_> = self.nodes.iter().map(|id| index.get(&**id).copied()).collect();
        let mut builder = GraphBuilder::new();
        for (i, j, weight) in self.graph.edges() {
            if let (Some(i), Some(j)) = (places[i], places[j]) {
                builder.add(i as usize, j as usize, weight)?;
            }
        }
        self.graph = builder.build(nodes.len(), Duplicates::Merge)?;
        self.nodes = nodes;
        Ok(())
    }
}
