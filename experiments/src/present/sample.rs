//! What every analysis of the user's graphs says about them and their blocks.

use std::collections::BTreeMap;

use barycentre_analysis::words::{counted, percent, remarked};
use barycentre_analysis::{Cohort, GraphRecord};
use barycentre_core::{AlignedSample, Graph};

use super::page::{Facts, Page};
use super::report::Report;
use super::text_table::{Entry, TextTable};
use crate::store::{Cells, DataTable};
use crate::study::KnownGroups;

/// The most values listed on one line.
const LISTED: usize = 16;

/// The most nodes that a report names.
const NAMED_NODES: usize = 20_000;

/// A page that opens with the warnings. Those from reading are on the terminal already.
pub fn page(title: &str, cohort: &Cohort, warnings: &[String]) -> Page {
    let mut page = Page::new(title);
    cohort.warnings.iter().for_each(|text| page.report.warning(text));
    page.warnings(warnings);
    page
}

/// What was read, and how it was prepared.
pub fn facts(cohort: &Cohort) -> Facts {
    let range = |count: fn(&Graph) -> usize| {
        let counts = || cohort.graphs.iter().map(count);
        let [low, high] = [counts().min(), counts().max()].map(Option::unwrap_or_default);
        if low == high { low.to_string() } else { format!("{low} to {high}") }
    };
    let weighted = if cohort.graphs.iter().any(Graph::is_weighted) { " weighted" } else { "" };
    let graphs = counted(cohort.graphs.len(), "graph");
    let (nodes, edges) = (range(Graph::node_count), range(Graph::edge_count));
    let mut facts =
        vec![("sample", format!("{graphs} of {nodes} nodes and {edges}{weighted} edges"))];
    facts.extend(cohort.read_as.iter().map(|line| ("read", line.clone())));
    facts.extend(cohort.prepared.iter().map(|line| ("prepared", line.clone())));
    facts
}

pub fn blocks_facts(aligned: &AlignedSample) -> Facts {
    let how = match aligned.choice() {
        None => "as given",
        Some(choice) if !choice.is_clear => "a modest number",
        Some(choice) if choice.scores.is_empty() => "chosen by the Bethe Hessian",
        Some(_) => "chosen by the Bethe Hessian and likelihood",
    };
    let remarks = remarked(aligned.warnings()).into_iter().map(|remark| ("note", remark));
    [("blocks", format!("{}, {how}", aligned.mean_eigenvalues().len()))]
        .into_iter()
        .chain(remarks)
        .collect()
}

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
    pub fn new(
        cohort: &'a Cohort,
        aligned: &AlignedSample,
        labels_of: impl Fn(usize) -> &'a [usize],
    ) -> Self {
        let is_shared = aligned.keeps_nodes();
        let graphs = if is_shared { 1 } else { cohort.graphs.len() };
        Self { cohort, labels: (0..graphs).map(labels_of).collect(), is_shared }
    }

    /// How well the blocks agree with the known groups: on the mean, if each graph has its own.
    pub fn agreement(&self) -> Option<(&'static str, String)> {
        let of_graph = |(ids, labels): (&Vec<String>, &&[usize])| {
            Some(KnownGroups::of(ids, &self.cohort.groups)?.agreement(labels))
        };
        let each: Vec<(f64, f64)> =
            self.cohort.ids.iter().zip(&self.labels).filter_map(of_graph).collect();
        let mean =
            |part: fn(&(f64, f64)) -> f64| each.iter().map(part).sum::<f64>() / each.len() as f64;
        let (index, misplaced) = (mean(|pair| pair.0), percent(mean(|pair| pair.1)));
        let text = format!("adjusted Rand index {index:.3}, {misplaced} of nodes misplaced");
        (!each.is_empty()).then_some(("known groups", text))
    }

    /// The nodes of each block by name, as far as a page can hold them.
    pub fn report(&self, report: &mut Report) {
        let (mut table, mut room) = (TextTable::new(["graph", "block", "nodes"]), NAMED_NODES);
        for (t, labels) in self.labels.iter().enumerate() {
            let mut blocks: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
            labels
                .iter()
                .zip(&self.cohort.ids[t])
                .for_each(|(&a, id)| blocks.entry(a).or_default().push(id));
            let (each, graph) = (room / blocks.len(), self.cohort.name(t));
            for (block, ids) in blocks.iter().filter(|_| each > 0) {
                let more = if ids.len() > each { ", ..." } else { "" };
                let names = ids[..ids.len().min(each)].join(", ") + more;
                table.rows.push(vec![Entry::text(graph), Entry::plain(block), Entry::text(names)]);
            }
            room = room.saturating_sub(labels.len());
        }
        if self.is_shared {
            table.header.remove(0);
            table.rows.iter_mut().for_each(|row| drop(row.remove(0)));
        }
        report.folded("The nodes of each block", |report| {
            report.table(&table);
            if room == 0 {
                report.paragraph("These are the first; `blocks.csv` has every node.");
            }
        });
    }

    /// `blocks.csv`
    pub fn table(&self) -> DataTable {
        let Cohort { ids, groups, .. } = self.cohort;
        let nodes =
            || (0..self.labels.len()).flat_map(|t| (0..ids[t].len()).map(move |node| (t, node)));
        let ids = || nodes().map(|(t, node)| &ids[t][node]);
        let mut table = DataTable::default();
        if !self.is_shared {
            table.push("graph", Cells::texts(nodes().map(|(t, _)| self.cohort.name(t))));
        }
        table.push("node", Cells::texts(ids()));
        table.push("block", Cells::counts(nodes().map(|(t, node)| self.labels[t][node])));
        if !groups.is_empty() {
            table.push("group", Cells::Texts(ids().map(|id| groups.get(id).cloned()).collect()));
        }
        table
    }
}

/// `graphs.csv`
pub fn graphs_table(records: &[GraphRecord]) -> DataTable {
    let mut table = DataTable::default();
    table.push("graph", Cells::texts(records.iter().map(|record| &record.name)));
    table.push("nodes", Cells::counts(records.iter().map(|record| record.nodes)));
    table.push("edges", Cells::counts(records.iter().map(|record| record.edges)));
    table.push("components", Cells::counts(records.iter().map(|record| record.components)));
    table.push("distance", Cells::Reals(records.iter().map(|record| record.distance).collect()));
    table.push(
        "odd",
        Cells::Texts(records.iter().map(|record| Some(record.odd?.to_string())).collect()),
    );
    table
}

pub fn names(cohort: &Cohort) -> impl Iterator<Item = &str> {
    (0..cohort.graphs.len()).map(|t| cohort.name(t))
}
