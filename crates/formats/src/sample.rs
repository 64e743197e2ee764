//! The result of reading: graphs with ids for their nodes, and how they are put on the same nodes.

use std::collections::HashMap;

use barycentre_core::{Duplicates, Graph, GraphBuilder};
use rayon::prelude::*;

use crate::error::{Error, Result, bad, quoted};
use crate::limits::{self, Budget};
use crate::settings::{ALIGN_MATCH, INCLUDE};
use crate::{bids, ids};

/// If the average node appears again in less than this share of the other graphs, the ids may not
/// mean the same nodes from one graph to the next. The level is a judgement.
const LOW_OVERLAP: f64 = 0.5;

/// The graphs of some inputs, with remarks on how they were read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sample {
    /// The graphs, in the order of the inputs.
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
    /// Whether each graph was cut down to its largest component, which leaves its other nodes isolated.
    pub has_nodes_left_out: bool,
    /// The memory that [`Self::on_shared_nodes`] may use.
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
        self.check_sizes_of_graphs_without_ids()?;
        self.spell_whole_numbers_alike();
        let nodes = self.union_of_ids()?;
        check_growth(&self.graphs, nodes.len(), self.budget)?;
        self.warn_of_doubtful_ids(nodes.len());
        self.graphs.par_iter_mut().try_for_each(|graph| graph.reindex(nodes.clone()))?;
        Ok(self)
    }

    /// Rewrites ids such as `2.0` as `2`, if all ids are whole numbers, and some graphs print them
    /// as floats and others as integers. pandas prints all the ids of a file as floats if one of
    /// them is missing. Nothing changes if a single graph has both spellings.
    fn spell_whole_numbers_alike(&mut self) {
        let sample_mixes = ids::mix_floats(self.graphs.iter().flat_map(NamedGraph::ids));
        if sample_mixes && !self.graphs.iter().any(|graph| ids::mix_floats(graph.ids())) {
            for id in self.graphs.iter_mut().flat_map(|graph| &mut graph.nodes) {
                *id = without_float_spelling(std::mem::take(id));
            }
            let groups = self.groups.drain();
            self.groups = groups.map(|(id, group)| (without_float_spelling(id), group)).collect();
            self.prepared
                .push("ids such as 2.0 read as whole numbers, as in the other graphs".into());
        }
    }

    /// Fails if two graphs without ids differ in size, since their nodes are paired by position.
    fn check_sizes_of_graphs_without_ids(&self) -> Result<()> {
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

    /// The graphs that have at least one node. A file that lists no edges gives a graph with none.
    fn graphs_with_nodes(&self) -> Vec<&NamedGraph> {
        self.graphs.iter().filter(|graph| !graph.nodes.is_empty()).collect()
    }

    /// Every id of any graph: in the order of the first graph if that has them all, and otherwise
    /// in natural order. It fails if some graph shares no id with any other.
    fn union_of_ids(&self) -> Result<Vec<String>> {
        let graphs = self.graphs_with_nodes();
        let graphs_per_id = count_graphs_per_id(&graphs);
        let apart = graphs.iter().find(|graph| graph.ids().all(|id| graphs_per_id[id] == 1));
        if let Some(apart) = apart.filter(|_| graphs.len() > 1) {
            return Err(bad!(
                "{} has no node in common with the other graphs; if ids mean nothing from one \
                 graph to the next, use {ALIGN_MATCH}",
                quoted(&apart.name)
            ));
        }
        if graphs_per_id.len() == graphs[0].nodes.len() {
            return Ok(graphs[0].nodes.clone());
        }
        Ok(ids::sorted(graphs_per_id.into_keys()))
    }

    /// Warns of signs that equal ids are not the same node: the graphs share few ids, or only some
    /// graphs have ids. `union` is the number of distinct ids in the sample.
    fn warn_of_doubtful_ids(&mut self, union: usize) {
        let graphs = self.graphs_with_nodes();
        let total_nodes: usize = graphs.iter().map(|graph| graph.nodes.len()).sum();
        let mean_nodes = total_nodes / graphs.len();
        // The share of the other graphs in which the average node appears again.
        let overlap = (total_nodes - union) as f64 / ((graphs.len() - 1) * union) as f64;
        let share_few_ids = overlap < LOW_OVERLAP && !nodes_come_and_go(&graphs, total_nodes);
        let only_some_have_ids = graphs.windows(2).any(|pair| pair[0].has_ids != pair[1].has_ids);
        if share_few_ids {
            self.warnings.push(format!(
                "the graphs share few ids: on average each has {mean_nodes} of the {union} nodes; \
                 if ids mean nothing from one graph to the next, use {ALIGN_MATCH}"
            ));
        }
        if only_some_have_ids {
            self.warnings.push(format!(
                "some graphs have no ids, so their positions from 0 were paired with the ids of \
                 the others; if those differ, use {ALIGN_MATCH}"
            ));
        }
    }
}

/// The id `2` for `2.0` and the like. Any other id stays as it is.
fn without_float_spelling(id: String) -> String {
    ids::unfloated(&id).unwrap_or(id)
}

/// For each id, the number of graphs that have it.
fn count_graphs_per_id<'a>(graphs: &[&'a NamedGraph]) -> foldhash::HashMap<&'a str, usize> {
    let mut counts = foldhash::HashMap::default();
    for id in graphs.iter().flat_map(|graph| graph.ids()) {
        *counts.entry(id).or_default() += 1;
    }
    counts
}

/// Whether the graphs look like views of one set of nodes that come and go, which would explain why
/// they share few ids. `total_nodes` is the sum of the graphs' sizes.
///
/// At least half of that sum must be nodes that are in another graph too. And that must not be
/// merely because each graph numbers its own nodes from 0 or 1.
fn nodes_come_and_go(graphs: &[&NamedGraph], total_nodes: usize) -> bool {
    let in_one_graph = count_graphs_per_id(graphs).values().filter(|&&count| count == 1).count();
    2 * in_one_graph <= total_nodes && !graphs.iter().all(|graph| graph.ids_only_count())
}

/// Fails if the sample would exceed the limits or the `budget` once each graph has at least this
/// many `nodes`.
pub(crate) fn check_growth(graphs: &[NamedGraph], nodes: usize, budget: Budget) -> Result<()> {
    let sizes = graphs.iter().map(|graph| graph.nodes.len().max(nodes));
    limits::check_sample(graphs.len(), sizes.clone().sum())?;
    let edge_bytes = graphs.iter().map(|NamedGraph { graph, .. }| {
        limits::edge_bytes(graph.edge_count(), graph.is_weighted())
    });
    let bytes = sizes.map(limits::node_bytes).chain(edge_bytes).sum();
    budget.check(format_args!("{} graphs of {nodes} nodes", graphs.len()), bytes)
}

impl NamedGraph {
    /// The ids of the nodes, in their order.
    fn ids(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().map(String::as_str)
    }

    /// Whether the ids merely count the nodes after a common prefix, as `n0`, `n1`, `n2` do. The
    /// graph must have a node.
    fn ids_only_count(&self) -> bool {
        let prefix = self.nodes[0].trim_end_matches(|letter: char| letter.is_ascii_digit());
        ids::are_counted(self.ids(), prefix)
    }

    /// Rebuilds the graph so that its node `i` is the one with the id `nodes[i]`. New ids become
    /// isolated nodes. Nodes whose ids are not in `nodes` are dropped with their edges.
    pub(crate) fn reindex(&mut self, nodes: Vec<String>) -> Result<()> {
        if nodes == self.nodes {
            return Ok(());
        }
        let index = ids::index(&nodes);
        let new_numbers: Vec<_> = self.ids().map(|id| index.get(id).copied()).collect();
        let mut builder = GraphBuilder::new();
        for (i, j, weight) in self.graph.edges() {
            if let (Some(i), Some(j)) = (new_numbers[i], new_numbers[j]) {
                builder.add(i as usize, j as usize, weight)?;
            }
        }
        self.graph = builder.build(nodes.len(), Duplicates::Merge)?;
        self.nodes = nodes;
        Ok(())
    }
}
