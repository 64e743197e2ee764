//! What every analysis of the user's graphs says about them and their blocks.

use std::collections::BTreeMap;

use barycentre_analysis::Cohort;
use barycentre_analysis::result_table::{Column, ResultTable};
use barycentre_analysis::words::{counted, notes, percent};
use barycentre_core::{AlignedSample, Graph};

use super::page::{Facts, Page};
use super::report::Report;
use crate::study::{Agreement, KnownGroups};

/// The most values listed on one line.
const LISTED: usize = 16;

/// The most nodes that a report names.
const NAMED_NODES: usize = 20_000;

/// Blocks are said to subdivide the known groups if naming each for its commonest group misplaces under this
/// share of the nodes that a single block would. Unrelated blocks misplace nearly as many.
const SUBDIVIDED: f64 = 0.5;

/// A page that opens with the warnings. Those from reading are on the terminal already.
pub fn page(title: &str, cohort: &Cohort, warnings: &[String]) -> Page {
    let mut page = Page::new(title);
    cohort.warnings.iter().for_each(|text| page.report.warning(text));
    page.warnings(warnings);
    page
}

/// The summary's lines on what was read, and how it was prepared.
pub fn facts(cohort: &Cohort) -> Facts {
    let weighted = if cohort.graphs.iter().any(Graph::is_weighted) { " weighted" } else { "" };
    let graphs = counted(cohort.graphs.len(), "graph");
    let nodes = range_in_words(&cohort.graphs, Graph::node_count);
    let edges = range_in_words(&cohort.graphs, Graph::edge_count);
    let mut facts =
        vec![("sample", format!("{graphs} of {nodes} nodes and {edges}{weighted} edges"))];
    facts.extend(cohort.read_as.iter().map(|line| ("read", line.clone())));
    facts.extend(cohort.prepared.iter().map(|line| ("prepared", line.clone())));
    facts
}

/// The range of a count over the graphs, such as "90 to 95", or one number if all agree.
fn range_in_words(graphs: &[Graph], count: fn(&Graph) -> usize) -> String {
    let low = graphs.iter().map(count).min().unwrap_or_default();
    let high = graphs.iter().map(count).max().unwrap_or_default();
    if low == high { low.to_string() } else { format!("{low} to {high}") }
}

/// The summary's lines on the number of blocks, how it was chosen, and any notes on them.
pub fn blocks_facts(aligned: &AlignedSample) -> Facts {
    let how = match aligned.choice() {
        None => "as given",
        Some(choice) if !choice.is_clear => "a modest number",
        Some(choice) if choice.gap.is_some() => "chosen by a gap in the spectrum",
        Some(choice) if choice.scores.is_empty() => "chosen by the Bethe Hessian",
        Some(_) => "chosen by the Bethe Hessian and likelihood",
    };
    let note_facts = notes(aligned.warnings()).into_iter().map(|note| ("note", note));
    [("blocks", format!("{}, {how}", aligned.mean_eigenvalues().len()))]
        .into_iter()
        .chain(note_facts)
        .collect()
}

/// The first few values, separated by commas, and an ellipsis if there are more.
pub fn listed(values: impl ExactSizeIterator<Item = String>) -> String {
    let more = if values.len() > LISTED { ", ..." } else { "" };
    values.take(LISTED).collect::<Vec<_>>().join(", ") + more
}

/// Each node's block: once if the graphs share their nodes, and otherwise for each graph.
pub struct NodeBlocks<'a> {
    cohort: &'a Cohort,
    labels: Vec<&'a [usize]>,
    is_shared: bool,
}

impl<'a> NodeBlocks<'a> {
    /// The blocks that `labels_of(t)` gives for each graph t, or for the first if all share them.
    pub fn new(
        cohort: &'a Cohort,
        aligned: &AlignedSample,
        labels_of: impl Fn(usize) -> &'a [usize],
    ) -> Self {
        let is_shared = aligned.keeps_nodes();
        let graphs = if is_shared { 1 } else { cohort.graphs.len() };
        Self { cohort, labels: (0..graphs).map(labels_of).collect(), is_shared }
    }

    /// The summary's line on how well the blocks agree with the known groups, if any are known. If
    /// each graph has its own blocks, the measures are averaged over the graphs.
    ///
    /// A node with no edges is not scored, as nothing places it. Where there are more blocks than groups, a
    /// node is misplaced only if its block is mostly of another group.
    pub fn agreement(&self) -> Option<(&'static str, String)> {
        let mut each = Vec::new();
        let mut unscored = 0;
        for (t, labels) in self.labels.iter().enumerate() {
            let Some(known) = KnownGroups::new(&self.cohort.ids[t], &self.cohort.groups) else {
                continue;
            };
            let grouped = known.nodes.len();
            let linked = known.among(|node| self.has_edges(t, node));
            unscored += grouped - linked.nodes.len();
            each.extend((!linked.nodes.is_empty()).then(|| linked.agreement(labels)));
        }
        if each.is_empty() {
            return None;
        }
        let mean = |measure: fn(&Agreement) -> f64| {
            each.iter().map(measure).sum::<f64>() / each.len() as f64
        };
        let mut text = format!("adjusted Rand index {:.3}", mean(|own| own.rand_index));
        let subdivided = each.iter().filter(|own| own.has_more_blocks).count();
        let in_minority = mean(|own| own.in_minority);
        if 2 * subdivided > each.len()
            && in_minority < SUBDIVIDED * mean(|own| own.outside_largest_group)
        {
            text += &format!(
                "; the blocks subdivide the groups, with {} of nodes misplaced",
                percent(in_minority)
            );
        } else {
            text += &format!(", {} of nodes misplaced", percent(mean(|own| own.misplaced)));
        }
        if unscored > 0 {
            text += &format!("; not scored: {} with no edges", counted(unscored, "node"));
        }
        Some(("known groups", text))
    }

    /// Whether a `node` has an edge in graph `t`, or in any graph if they share their nodes.
    fn has_edges(&self, t: usize, node: usize) -> bool {
        let graphs =
            if self.is_shared { &self.cohort.graphs[..] } else { &self.cohort.graphs[t..=t] };
        graphs.iter().any(|graph| graph.degrees()[node] > 0.0)
    }

    /// Adds the ids of each block's nodes to the report, as far as a page can hold them.
    pub fn add_to_report(&self, report: &mut Report) {
        let mut graphs = Vec::new();
        let mut blocks = Vec::new();
        let mut nodes = Vec::new();
        let mut room = NAMED_NODES;
        for (t, labels) in self.labels.iter().enumerate() {
            let members = self.ids_by_block(t);
            let room_per_block = room / members.len();
            for (&block, ids) in members.iter().filter(|_| room_per_block > 0) {
                let more = if ids.len() > room_per_block { ", ..." } else { "" };
                graphs.push(self.cohort.name(t));
                blocks.push(block);
                nodes.push(ids[..ids.len().min(room_per_block)].join(", ") + more);
            }
            room = room.saturating_sub(labels.len());
        }
        let mut table = ResultTable::new((!self.is_shared).then(|| Column::texts("graph", graphs)));
        table.extend([Column::counts("block", blocks), Column::texts("nodes", nodes)]);
        report.folded("The nodes of each block", |report| {
            report.table(&table);
            if room == 0 {
                report.paragraph("These are the first; `blocks.csv` has every node.");
            }
        });
    }

    /// The ids of the nodes in each block of graph `t`.
    fn ids_by_block(&self, t: usize) -> BTreeMap<usize, Vec<&str>> {
        let mut members: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
        for (&block, id) in self.labels[t].iter().zip(&self.cohort.ids[t]) {
            members.entry(block).or_default().push(id);
        }
        members
    }

    /// The values that `values_of(t)` gives the nodes of graph t, in the order of the [`table`](Self::table).
    pub fn for_each_node<'v>(&self, values_of: impl Fn(usize) -> &'v [f64]) -> Vec<f64> {
        (0..self.labels.len()).flat_map(values_of).copied().collect()
    }

    /// The table of `blocks.csv`: a row for each node, with its block and any known group.
    pub fn table(&self) -> ResultTable {
        let Cohort { ids, groups, .. } = self.cohort;
        let nodes =
            || (0..self.labels.len()).flat_map(|t| (0..ids[t].len()).map(move |node| (t, node)));
        let ids = || nodes().map(|(t, node)| &ids[t][node]);
        let mut table = ResultTable::default();
        if !self.is_shared {
            table.push(Column::texts("graph", nodes().map(|(t, _)| self.cohort.name(t))));
        }
        table.push(Column::texts("node", ids()));
        table.push(Column::counts("block", nodes().map(|(t, node)| self.labels[t][node])));
        if !groups.is_empty() {
            table.push(Column::optional_texts("group", ids().map(|id| groups.get(id))));
        }
        table
    }
}
