//! Graphs with names for their nodes, and how they come to share them.

use std::collections::HashMap;

use barycentre_core::{Duplicates, Graph, GraphBuilder};
use rayon::prelude::*;

use crate::error::{Error, Result, bad, quoted};
use crate::limits::{self, Budget};
use crate::settings::{ALIGN_MATCH, INCLUDE};
use crate::{bids, ids};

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
    /// If a graph has no node in common with the others, matrices without ids differ in size, or
    /// the names of their files give different atlases.
    pub fn on_shared_nodes(mut self) -> Result<Self, Error> {
        let names: Vec<_> = self.graphs.iter().map(|graph| &*graph.name).collect();
        bids::check_alike(&names, &bids::ATLAS)?;
        if self.graphs.windows(2).all(|pair| pair[0].nodes == pair[1].nodes) {
            return Ok(self);
        }
        self.check_unnamed_sizes()?;
        self.spell_numbers_alike();
        let nodes = self.union()?;
        check_growth(&self.graphs, nodes.len(), self.budget)?;
        self.warn_of_doubtful_ids(nodes.len());
        self.graphs.par_iter_mut().try_for_each(|graph| graph.move_onto(nodes.clone()))?;
        Ok(self)
    }

    /// pandas writes the ids of one file as `2.0` if a single one of them is missing.
    fn spell_numbers_alike(&mut self) {
        let named = || self.graphs.iter().flat_map(|graph| &graph.nodes).map(String::as_str);
        let is_clear =
            |graph: &NamedGraph| !ids::mix_floats(graph.nodes.iter().map(String::as_str));
        if ids::mix_floats(named()) && self.graphs.iter().all(is_clear) {
            let plain = |id: String| ids::unfloated(&id).unwrap_or(id);
            for id in self.graphs.iter_mut().flat_map(|graph| &mut graph.nodes) {
                *id = plain(std::mem::take(id));
            }
            self.groups = self.groups.drain().map(|(id, group)| (plain(id), group)).collect();
            self.prepared
                .push("ids such as 2.0 read as whole numbers, as in the other graphs".into());
        }
    }

    fn check_unnamed_sizes(&self) -> Result<()> {
        let mut unnamed = self.graphs.iter().filter(|graph| !graph.has_ids);
        let Some(first) = unnamed.next() else { return Ok(()) };
        match unnamed.find(|other| other.nodes.len() != first.nodes.len()) {
            None => Ok(()),
            Some(other) => Err(bad!(
                "{} has {} nodes and {} has {}, and neither gives ids to pair them by; \
                 use {ALIGN_MATCH}, or if they are of two atlases, choose one with {INCLUDE}",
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
        let is_apart = |graph: &&&NamedGraph| graph.nodes.iter().all(|id| graphs_with[&**id] == 1);
        let filled: Vec<_> = self.graphs.iter().filter(|graph| !graph.nodes.is_empty()).collect();
        if let Some(apart) = filled.iter().find(is_apart).filter(|_| filled.len() > 1) {
            return Err(bad!(
                "{} has no node in common with the other graphs; if ids mean nothing from one \
                 graph to the next, use {ALIGN_MATCH}",
                quoted(&apart.name)
            ));
        }
        if graphs_with.len() == filled[0].nodes.len() {
            return Ok(filled[0].nodes.clone());
        }
        Ok(ids::sorted(graphs_with.into_keys()))
    }

    fn warn_of_doubtful_ids(&mut self, union: usize) {
        let filled: Vec<_> = self.graphs.iter().filter(|graph| !graph.nodes.is_empty()).collect();
        let total: usize = filled.iter().map(|graph| graph.nodes.len()).sum();
        // The share of the other graphs in which the average node appears again.
        let overlap = (total - union) as f64 / ((filled.len() - 1) * union) as f64;
        if overlap < 0.5 && !has_a_cast(&filled, total) {
            self.warnings.push(format!(
                "the graphs share few ids: on average each has {} of the {union} nodes; if ids \
                 mean nothing from one graph to the next, use {ALIGN_MATCH}",
                total / filled.len()
            ));
        }
        if filled.windows(2).any(|pair| pair[0].has_ids != pair[1].has_ids) {
            self.warnings.push(format!(
                "some graphs have no ids, so their positions from 0 were paired with the ids of \
                 the others; if those differ, use {ALIGN_MATCH}"
            ));
        }
    }
}

/// Whether the graphs' ids, `total` in all, are of a cast that changes: most of a graph's nodes are
/// in another too, and not just because each graph counts its own.
fn has_a_cast(graphs: &[&NamedGraph], total: usize) -> bool {
    let mut counts = foldhash::HashMap::<&str, usize>::default();
    graphs.iter().flat_map(|graph| &graph.nodes).for_each(|id| *counts.entry(id).or_default() += 1);
    let counts_its_own = |graph: &&NamedGraph| {
        let prefix = graph.nodes[0].trim_end_matches(|letter: char| letter.is_ascii_digit());
        ids::are_counted(graph.nodes.iter().map(String::as_str), prefix)
    };
    2 * counts.values().filter(|&&count| count == 1).count() <= total
        && !graphs.iter().all(counts_its_own)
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
