//! The one way from raw graphs to a sample, whatever they were read from.
//!
//! [`Pipeline::build`] makes the graphs of one input, and may run for several at once.
//! [`Pipeline::finish`] joins the results in order, and applies the options that need them all.

mod build;
mod contacts;
mod memory_use;
mod node_names;
mod nodes;
mod prepare;
mod total_graphs;
mod windows;

use std::collections::HashMap;

use barycentre_core::{Graph, Setting};
use rayon::prelude::*;

use crate::error::{Result, bad, quoted};
use crate::found::{Contacts, Content, Found, Nodes, RawGraph};
use crate::ids;
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::sample::{NamedGraph, Sample};
use crate::settings::{
    CLASSES, COLUMNS, COUNT_CONTACTS, FROM, GROUPS, INCLUDE, NODE_NAME, OVERLAY_DAYS, SHEET, TO,
    VECTORISED, WINDOW,
};
use build::Build;
use memory_use::Room;
use nodes::KnownGroups;
pub(crate) use nodes::{ListedGroups, NodeFiles};

pub(crate) struct Pipeline<'a> {
    pub(crate) options: &'a ReadOptions,
    /// The options for each period, if contact lists are cut into several samples.
    pub(crate) periods: Vec<ReadOptions>,
    node_files: NodeFiles,
    room: Room,
}

/// What an input is called.
#[derive(Clone, Copy)]
pub(crate) struct Label<'a> {
    pub(crate) name: &'a str,
    /// The windows of the only input need no name but their start.
    pub(crate) is_only_input: bool,
}

/// The graphs of some inputs, before the options that need all of them.
#[derive(Clone, Default)]
pub(crate) struct Built {
    pub(crate) graphs: Vec<NamedGraph>,
    /// The groups that each input gives, under its name.
    groups: Vec<(String, Vec<(String, String)>)>,
    pub(crate) remarks: Remarks,
    windows_overlap: bool,
    /// What belongs to one of the pipeline's periods alone, by its place.
    pub(crate) of_periods: Vec<(usize, Built)>,
}

impl Built {
    pub(crate) fn absorb(&mut self, later: Self) {
        self.graphs.extend(later.graphs);
        self.groups.extend(later.groups);
        self.remarks.absorb(later.remarks);
        self.windows_overlap |= later.windows_overlap;
        self.of_periods.extend(later.of_periods);
    }

    /// Absorbs results in their order, so that the first error is the same on any threads.
    pub(crate) fn absorb_all(&mut self, results: Vec<Result<Self>>) -> Result<()> {
        results.into_iter().try_for_each(|result| result.map(|built| self.absorb(built)))
    }

    /// The graph of a file that lists no edge.
    pub(crate) fn empty(name: &str) -> Result<Self> {
        let mut built = Self::default();
        built.push(name.into(), Nodes::Named(Vec::new()), Graph::from_edges(0, [])?, None);
        Ok(built)
    }

    fn push(&mut self, name: String, nodes: Nodes, graph: Graph, class: Option<String>) {
        let (has_ids, nodes) = (matches!(nodes, Nodes::Named(_)), nodes.into_ids());
        self.graphs.push(NamedGraph { name, nodes, has_ids, graph, class });
    }
}

impl<'a> Pipeline<'a> {
    pub(crate) fn new(options: &'a ReadOptions, node_files: NodeFiles) -> Self {
        Self { options, periods: Vec::new(), node_files, room: Room::new(options.budget()) }
    }

    pub(crate) fn build(&self, found: Found, label: Label) -> Result<Built> {
        let Found { graphs, groups, remarks } = found;
        self.room.claim_graphs(graphs.iter().map(|graph| graph.nodes.len()))?;
        let mut own_groups = KnownGroups::default();
        if !self.options.exclude_group.is_empty() && self.node_files.groups.is_none() {
            own_groups.extend(groups.clone(), &mut Remarks::default());
        }
        let build = |graph: RawGraph| {
            let place = (!graph.part.is_empty()).then(|| quoted(&graph.part));
            let built = self.build_graph(graph, label, &own_groups);
            built.map_err(|error| place.into_iter().fold(error, |error, place| error.at(place)))
        };
        let mut built = Built { remarks, ..Built::default() };
        built.absorb_all(graphs.into_par_iter().map(build).collect())?;
        built.groups.push((label.name.into(), groups));
        built.remarks = built.remarks.in_file(label.name);
        Ok(built)
    }

    fn build_graph(&self, mut raw: RawGraph, label: Label, groups: &KnownGroups) -> Result<Built> {
        if raw.nodes.len() == 0 {
            return Err(bad!("the graph has no nodes"));
        }
        let (name, mut built) = (format!("{}{}", label.name, raw.suffix()), Built::default());
        let (options, room) = (self.options, &self.room);
        let build = Build { nodes: &raw.nodes, options, room, remarks: &mut built.remarks };
        let graph = match raw.content {
            Content::Dense(matrix) => build.dense(&matrix)?,
            Content::Edges(parts) => build.edges(parts, raw.if_repeated.as_deref())?,
            Content::Deferred(fetch) => {
                raw.content = fetch()?;
                return self.build_graph(raw, label, groups);
            }
            Content::Contacts(contacts) => {
                let is_only_input = label.is_only_input && raw.part.is_empty();
                let label = Label { name: &name, is_only_input };
                return self.build_windows(contacts, raw.nodes, label, groups);
            }
        };
        room.claim_edges(graph.edge_count(), graph.is_weighted());
        built.push(name, raw.nodes, graph, raw.class);
        Ok(built)
    }

    /// Excluded nodes go before windows are cut, as that may leave some empty.
    fn build_windows(
        &self,
        contacts: Contacts,
        nodes: Nodes,
        label: Label,
        own_groups: &KnownGroups,
    ) -> Result<Built> {
        let (options, mut built) = (self.options, Built::default());
        let groups = match &self.node_files.groups {
            Some((_, ListedGroups::ById(groups))) => groups,
            _ => &own_groups.0,
        };
        let all = nodes.into_ids();
        let kept: Vec<_> =
            all.iter().filter(|id| !nodes::is_excluded(id, groups, options)).cloned().collect();
        let index = ids::index(&kept);
        let places: Vec<_> = all.iter().map(|id| index.get(&**id).copied()).collect();

        build::report_weights(&contacts.parts, all.len(), options, &mut built.remarks);
        let windows = |options| -> Result<Built> {
            let mut built = Built::default();
            let cut = contacts::cut(&contacts, &places, options, &self.room, &mut built.remarks)?;
            built.windows_overlap = cut.overlaps;
            built.remarks.used.push(WINDOW);
            for (start, graph) in cut.graphs {
                let name = match start {
                    None => label.name.into(),
                    Some(start) if label.is_only_input => start,
                    Some(start) => format!("{}:{start}", label.name),
                };
                built.push(name, Nodes::Named(kept.clone()), graph, None);
            }
            Ok(built)
        };
        if self.periods.is_empty() {
            built.absorb(windows(options)?);
        }
        for (place, period) in self.periods.iter().enumerate() {
            let own = windows(period)?;
            built
                .of_periods
                .push((place, Built { remarks: own.remarks.in_file(label.name), ..own }));
        }
        Ok(built)
    }

    pub(crate) fn finish(&self, built: Built) -> Result<Sample> {
        let Built { mut graphs, groups: found, mut remarks, windows_overlap, .. } = built;
        let options = self.options;
        if graphs.is_empty() {
            let reasons = remarks.warnings.with_counts().into_iter().map(|why| format!("; {why}"));
            return Err(bad!("no input holds a graph{}", reasons.collect::<String>()));
        }
        let mut new_names = HashMap::new();
        if let Some((path, names)) = &self.node_files.names {
            new_names = node_names::apply(&mut graphs, names).map_err(|e| e.in_file(path))?;
            remarks.used.push(NODE_NAME);
        }
        check_options_were_used(&remarks.used, options)?;
        total_graphs::apply(&mut graphs, &mut remarks);
        let mut known = KnownGroups::default();
        for (file, pairs) in found.into_iter().filter(|_| self.node_files.groups.is_none()) {
            let mut conflicts = Remarks::default();
            let renamed = |(id, group)| (new_names.get(&id).cloned().unwrap_or(id), group);
            known.extend(pairs.into_iter().map(renamed).collect(), &mut conflicts);
            remarks.absorb(conflicts.in_file(&file));
        }
        let groups =
            nodes::apply(&mut graphs, self.node_files.clone(), known, options, &mut remarks)?;
        prepare::apply(&mut graphs, options, &mut remarks)?;
        Ok(Sample {
            graphs,
            groups,
            warnings: remarks.warnings.with_counts(),
            read_as: remarks.readings.with_files(),
            prepared: remarks.changes.with_counts(),
            windows_overlap,
            budget: options.budget(),
        })
    }
}

fn check_options_were_used(used: &[Setting], options: &ReadOptions) -> Result<()> {
    if options.expects_contacts() && !used.contains(&WINDOW) {
        return Err(bad!(
            "{WINDOW}, {FROM}, {TO}, {OVERLAY_DAYS} and {COUNT_CONTACTS} are for \
             contact lists, but no input has a time column; name it, as in \
             {}",
            COLUMNS.to("time,source,target")
        ));
    }
    if let Some(name) = options.group_name().filter(|_| !used.contains(&GROUPS)) {
        let name = quoted(name);
        return Err(bad!("{GROUPS}: {name} is not a file, a variable or a node attribute"));
    }
    if let Some(name) = options.class_variable().filter(|_| !used.contains(&CLASSES)) {
        return Err(bad!("{CLASSES}: there is no such file or variable as {}", quoted(name)));
    }
    let needs = [
        (!options.include.is_empty(), INCLUDE, "is a folder or an archive"),
        (options.node_name.is_some(), NODE_NAME, "has node attributes, and there is no such file"),
        (!options.sheet.is_empty(), SHEET, "is a workbook"),
        (options.vectorised.is_some(), VECTORISED, "holds vectors"),
    ];
    match needs.into_iter().find(|(is_given, setting, _)| *is_given && !used.contains(setting)) {
        Some((_, flag, need)) => Err(bad!("{flag} is given, but no input {need}; leave it out")),
        None => Ok(()),
    }
}
