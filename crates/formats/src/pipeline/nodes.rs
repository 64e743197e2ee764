//! The groups of nodes, and the options that add nodes or leave them out.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::error::{Result, bad, listed, quoted};
use crate::ids;
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::sample::{NamedGraph, check_growth};
use crate::settings::{EXCLUDE_GROUP, GROUPS, NODES};

/// What the files of `--nodes`, `--node-name` and `--groups` hold.
#[derive(Clone, Default)]
pub(crate) struct NodeFiles {
    pub(crate) nodes: Option<(PathBuf, Vec<String>)>,
    pub(crate) names: Option<(PathBuf, Vec<String>)>,
    pub(crate) groups: Option<(PathBuf, ListedGroups)>,
}

#[derive(Clone)]
pub(crate) enum ListedGroups {
    ById(HashMap<String, String>),
    ByPosition(Vec<String>),
}

/// The group of each node that has one.
#[derive(Default)]
pub(super) struct KnownGroups(pub(super) HashMap<String, String>);

impl KnownGroups {
    pub(super) fn extend(&mut self, pairs: Vec<(String, String)>, remarks: &mut Remarks) {
        for (node, group) in pairs.into_iter().filter(|(_, group)| !group.is_empty()) {
            let Some(known) = self.0.get_mut(&node) else {
                self.0.insert(node, group);
                continue;
            };
            if *known != group {
                let [node, first, second] = [&node, &*known, &group].map(|text| quoted(text));
                let detail =
                    format!("{node} is in {first} and {second}; {} settles it", GROUPS.at("FILE"));
                remarks.warn("conflicting groups of a node", 1, &detail);
                // The smaller name stays, whatever the order of the rows.
                *known = group.min(known.clone());
            }
        }
    }
}

pub(super) fn is_excluded(
    node: &str,
    groups: &HashMap<String, String>,
    options: &ReadOptions,
) -> bool {
    let mut excluded = options.exclude_group.iter();
    excluded.any(|name| groups.get(node).is_some_and(|group| same_name(group, name)))
}

fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.trim().chars().flat_map(char::to_lowercase))
}

/// Applies `--nodes`, `--groups FILE` and `--exclude-group`, and returns the groups.
pub(super) fn apply(
    graphs: &mut [NamedGraph],
    files: NodeFiles,
    found: KnownGroups,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<HashMap<String, String>> {
    if let Some((path, listed)) = &files.nodes {
        add_nodes(graphs, listed, options).map_err(|error| error.in_file(path))?;
    }
    let (path, groups) = match files.groups {
        None => (None, found.0),
        Some((path, ListedGroups::ById(groups))) => (Some(path), groups),
        Some((path, ListedGroups::ByPosition(labels))) => {
            let groups = by_position(graphs, labels, remarks).map_err(|e| e.in_file(&path))?;
            (Some(path), groups)
        }
    };
    exclude(graphs, &groups, options, remarks)?;
    path.map_or(Ok(()), |path| check_named(graphs, &groups, &path))?;
    Ok(groups)
}

fn check_named(graphs: &[NamedGraph], groups: &HashMap<String, String>, path: &Path) -> Result<()> {
    let ids = || graphs.iter().flat_map(|graph| &graph.nodes);
    if ids().any(|id| groups.contains_key(id)) {
        return Ok(());
    }
    let ids = listed(ids().take(3));
    Err(bad!("it names none of the nodes, whose ids are like {ids}").in_file(path))
}

/// Sorted nodes stay sorted. Nodes in a file's own order get the new ones at the end.
fn add_nodes(graphs: &mut [NamedGraph], listed: &[String], options: &ReadOptions) -> Result<()> {
    check_growth(graphs, listed.len(), options.budget())?;
    for graph in graphs {
        let present: HashSet<_> = graph.nodes.iter().collect();
        let new = listed.iter().filter(|id| !present.contains(id));
        let mut nodes: Vec<_> = graph.nodes.iter().chain(new).cloned().collect();
        if !graph.has_ids && nodes.len() > graph.nodes.len() {
            let name = quoted(&graph.name);
            return Err(bad!("{name} has no ids, so nodes cannot be added; leave {NODES} out"));
        }
        if is_sorted(graph) {
            nodes = ids::sorted(nodes);
        }
        graph.move_onto(nodes)?;
    }
    Ok(())
}

fn is_sorted(graph: &NamedGraph) -> bool {
    graph.nodes.is_sorted_by(|a, b| ids::natural_order(a, b).is_le())
}

/// Pairs labels with nodes, if the graphs agree on the order of those.
fn by_position(
    graphs: &[NamedGraph],
    mut labels: Vec<String>,
    remarks: &mut Remarks,
) -> Result<HashMap<String, String>> {
    const REMEDY: &str = "give rows of `node,group`";
    let nodes = if graphs.iter().all(|graph| graph.nodes == graphs[0].nodes) {
        graphs[0].nodes.clone()
    } else if graphs.iter().all(is_sorted) {
        ids::sorted(graphs.iter().flat_map(|graph| &graph.nodes).collect::<HashSet<_>>())
    } else {
        return Err(bad!(
            "it has one group a line, but the graphs differ in their nodes; {REMEDY}"
        ));
    };
    if labels.len() == nodes.len() + 1 && !labels[1..].contains(&labels[0]) {
        let header = labels.remove(0);
        remarks.warn(format!("lines of {GROUPS} taken for a header"), 1, &quoted(&header));
    }
    if labels.len() != nodes.len() {
        return Err(bad!(
            "it has {} groups, one a line, for {} nodes; give a line for each, or {REMEDY}",
            labels.len(),
            nodes.len()
        ));
    }
    if graphs.iter().any(|graph| graph.has_ids) {
        let order = listed(nodes.iter().take(3));
        let detail = format!("the order starts {order}; if theirs is another, {REMEDY}");
        remarks.warn("groups paired by position with nodes that have ids", labels.len(), &detail);
    }
    Ok(nodes.into_iter().zip(labels).collect())
}

fn exclude(
    graphs: &mut [NamedGraph],
    groups: &HashMap<String, String>,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<()> {
    if options.exclude_group.is_empty() {
        return Ok(());
    }
    for name in &options.exclude_group {
        if !groups.values().any(|group| same_name(group, name)) {
            return Err(bad!(
                "{EXCLUDE_GROUP}: no node is in {} (known groups: {}; {GROUPS} gives them)",
                quoted(name),
                listed(ids::sorted(groups.values()))
            ));
        }
    }
    let is_excluded = |id: &&String| is_excluded(id, groups, options);
    remarks.changed(
        format!("nodes left out by {EXCLUDE_GROUP}"),
        groups.keys().filter(is_excluded).count(),
    );
    let drop = |graph: &mut NamedGraph| {
        let kept: Vec<_> = graph.nodes.iter().filter(|id| !is_excluded(id)).cloned().collect();
        if kept.is_empty() && !graph.nodes.is_empty() {
            return Err(bad!("{EXCLUDE_GROUP} leaves no node of {}", quoted(&graph.name)));
        }
        graph.move_onto(kept)
    };
    graphs.par_iter_mut().map(drop).collect::<Vec<_>>().into_iter().collect()
}
