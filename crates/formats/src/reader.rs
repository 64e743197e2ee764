//! Reading a sample: each file goes to the reader of its format, then node options apply.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use barycentre_core::Graph;

use crate::edges::{Edges, Entries, Nodes};
use crate::error::{Error, Result, bad, listed, quoted};
use crate::warnings::Warnings;
use crate::{Groups, NamedGraph, ReadOptions, Sample};
use crate::{arrays, file, ids, inputs, limits, market, table, text, xml};

/// Reads the graphs in some files and folders.
///
/// A folder gives its graph files in natural order, `day2` before `day10`. Each graph keeps its
/// own nodes until [`Sample::on_shared_nodes`].
///
/// # Errors
/// If a file is missing, damaged, ambiguous, beyond the limits, or not an undirected graph with
/// non-negative weights.
pub fn read(inputs: &[PathBuf], options: &ReadOptions) -> Result<Sample, Error> {
    options.check()?;
    let mut reader = Reader::new(options)?;
    let files = inputs::files(inputs, options, &mut reader.warnings)?;
    reader.has_many_files = files.len() > 1;
    for (path, name) in files {
        reader.file = name;
        reader.read_file(&path).map_err(|error| error.in_file(&path))?;
    }
    reader.finish()
}

/// A sample in the making. The reader of each format adds graphs, groups and warnings to it.
pub(crate) struct Reader<'a> {
    pub(crate) options: &'a ReadOptions,
    /// The name of the file being read.
    pub(crate) file: String,
    pub(crate) has_many_files: bool,
    /// Whether some file was a contact list.
    pub(crate) saw_contacts: bool,
    /// Whether some file had the variable or attribute that holds the groups.
    pub(crate) saw_named_groups: bool,
    graphs: Vec<NamedGraph>,
    total_nodes: usize,
    groups: HashMap<String, String>,
    warnings: Warnings,
}

impl<'a> Reader<'a> {
    fn new(options: &'a ReadOptions) -> Result<Self> {
        let groups = match &options.groups {
            Some(Groups::File(path)) => table::read_groups(path, options)?,
            _ => HashMap::new(),
        };
        Ok(Self {
            options,
            file: String::new(),
            has_many_files: false,
            saw_contacts: false,
            saw_named_groups: false,
            graphs: Vec::new(),
            total_nodes: 0,
            groups,
            warnings: Warnings::default(),
        })
    }

    /// The content decides the format. The extension only sharpens the errors.
    fn read_file(&mut self, path: &Path) -> Result<()> {
        let extension = inputs::extension(path);
        refuse_other_formats(&extension)?;
        let bytes = file::load(path)?;
        if bytes.is_empty() {
            return Err(bad!("the file is empty"));
        }
        if let Some(format) = arrays::Format::detect(&bytes, &extension)? {
            return arrays::read(format, &bytes, self);
        }
        let text = text::decode(bytes, self.options.encoding.as_deref())?;
        if market::has_banner(&text) || extension == "mtx" {
            market::read(text, self)
        } else if xml::is_xml(&text) || ["graphml", "gexf", "xml"].contains(&&*extension) {
            xml::read(&text, self)
        } else {
            table::read(&text, self)
        }
    }

    /// Counts cases of something doubtful in the present file.
    pub(crate) fn warn(&mut self, what: &'static str, count: usize, detail: &str) {
        let colon = if detail.is_empty() { "" } else { ": " };
        let first = if self.has_many_files { "first " } else { "" };
        let detail = format!("{first}in {}{colon}{detail}", quoted(&self.file));
        self.warnings.count(what, count, detail);
    }

    pub(crate) fn add_graph(
        &mut self,
        name: String,
        nodes: Nodes,
        parts: Vec<Edges>,
        entries: Entries,
    ) -> Result<()> {
        self.check_room(1, nodes.len())?;
        if nodes.len() == 0 {
            return Err(bad!("the graph has no nodes"));
        }
        self.count_loops(parts.iter().map(Edges::loops).sum());
        let graph = entries.build(parts, &nodes, self.options)?;
        self.push(name, nodes, graph);
        Ok(())
    }

    pub(crate) fn count_loops(&mut self, loops: usize) {
        self.warn("self-loops dropped", loops, "");
    }

    /// Whether the limits allow so many more graphs of this size.
    pub(crate) fn check_room(&self, graphs: usize, nodes: usize) -> Result<()> {
        limits::check_nodes(nodes)?;
        let total_nodes = graphs.saturating_mul(nodes).saturating_add(self.total_nodes);
        limits::check_sample(graphs.saturating_add(self.graphs.len()), total_nodes)
    }

    pub(crate) fn push(&mut self, name: String, nodes: Nodes, graph: Graph) {
        self.total_nodes += nodes.len();
        let (nodes, has_ids) = match nodes {
            Nodes::Named(ids) => (ids, true),
            Nodes::Counted(count) => (ids::positions(count), false),
        };
        self.graphs.push(NamedGraph { name, nodes, has_ids, graph });
    }

    pub(crate) fn last_node_count(&self) -> usize {
        self.graphs.last().map_or(0, |graph| graph.nodes.len())
    }

    /// Notes the group that a graph file gives a node, unless a file of groups overrules it.
    pub(crate) fn set_group(&mut self, node: &str, group: &str) {
        if group.is_empty() || matches!(self.options.groups, Some(Groups::File(_))) {
            return;
        }
        let known = self.groups.entry(node.into()).or_insert_with(|| group.into());
        if known != group {
            let [first, second] = [known.as_str(), group].map(quoted);
            let node = quoted(node);
            let detail = format!("{node} is in {first} and {second}; `--groups FILE` settles it");
            // The smaller name stays, whatever the order of the rows.
            *known = known.as_str().min(group).to_owned();
            self.warn("conflicting groups of a node", 1, &detail);
        }
    }

    pub(crate) fn is_excluded(&self, node: &str) -> bool {
        let mut excluded = self.options.exclude_group.iter();
        excluded.any(|name| self.groups.get(node).is_some_and(|group| same_name(group, name)))
    }

    fn finish(mut self) -> Result<Sample> {
        self.check_options_were_used()?;
        let mut graphs = std::mem::take(&mut self.graphs);
        if let Some(path) = &self.options.nodes {
            let listed = table::read_nodes(path, self.options)?;
            add_nodes(&mut graphs, &listed).map_err(|error| error.in_file(path))?;
        }
        if !self.options.exclude_group.is_empty() {
            graphs.iter_mut().try_for_each(|graph| self.drop_excluded(graph))?;
        }
        let has_group = |id: &String| self.groups.contains_key(id);
        if let Some(Groups::File(path)) = &self.options.groups
            && !graphs.iter().any(|graph| graph.nodes.iter().any(has_group))
        {
            let ids = listed(graphs.iter().flat_map(|graph| &graph.nodes).take(3));
            return Err(bad!("it names none of the nodes, whose ids are like {ids}").in_file(path));
        }
        Ok(Sample { graphs, groups: self.groups, warnings: self.warnings.into_lines() })
    }

    fn drop_excluded(&self, graph: &mut NamedGraph) -> Result<()> {
        let kept: Vec<_> = graph.nodes.iter().filter(|id| !self.is_excluded(id)).cloned().collect();
        if kept.is_empty() {
            return Err(bad!("`--exclude-group` leaves no node of {}", quoted(&graph.name)));
        }
        graph.move_onto(kept)
    }

    fn check_options_were_used(&self) -> Result<()> {
        if self.options.expects_contacts() && !self.saw_contacts {
            return Err(bad!(
                "`--window`, `--from`, `--to`, `--overlay-days` and `--count-contacts` are for \
                 contact lists, but no input has a time column; name it, as in \
                 `--columns time,source,target`"
            ));
        }
        if let Some(name) = self.options.group_name().filter(|_| !self.saw_named_groups) {
            let name = quoted(name);
            return Err(bad!("`--groups`: {name} is not a file, a variable or a node attribute"));
        }
        for name in &self.options.exclude_group {
            if !self.groups.values().any(|group| same_name(group, name)) {
                return Err(bad!(
                    "`--exclude-group`: no node is in {} (known groups: {}; `--groups` gives them)",
                    quoted(name),
                    listed(ids::sorted(self.groups.values()))
                ));
            }
        }
        Ok(())
    }
}

fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.trim().chars().flat_map(char::to_lowercase))
}

/// Sorted nodes stay sorted. Nodes in a file's own order get the new ones at the end.
fn add_nodes(graphs: &mut [NamedGraph], listed: &[String]) -> Result<()> {
    let total = graphs.iter().map(|graph| graph.nodes.len().max(listed.len())).sum();
    limits::check_sample(graphs.len(), total)?;
    for graph in graphs {
        let present: HashSet<_> = graph.nodes.iter().collect();
        let new = listed.iter().filter(|id| !present.contains(id));
        let mut nodes: Vec<_> = graph.nodes.iter().chain(new).cloned().collect();
        if !graph.has_ids && nodes.len() > graph.nodes.len() {
            let name = quoted(&graph.name);
            return Err(bad!("{name} has no ids, so nodes cannot be added; leave `--nodes` out"));
        }
        if graph.nodes.is_sorted_by(|a, b| ids::natural_order(a, b).is_le()) {
            nodes = ids::sorted(nodes);
        }
        graph.move_onto(nodes)?;
    }
    Ok(())
}

/// Formats that would otherwise be mistaken for a table or for a damaged file.
fn refuse_other_formats(extension: &str) -> Result<()> {
    let remedy = match extension {
        "xls" | "xlsx" | "ods" | "parquet" | "feather" | "rds" | "rdata" => "save it as CSV",
        "gml" | "dot" | "gv" | "net" | "paj" | "json" | "adjlist" | "pkl" | "pickle" => {
            "save the graph as GraphML or as an edge list"
        }
        "zip" | "tar" | "tgz" | "7z" | "bz2" | "xz" | "zst" => "unpack it first",
        _ => return Ok(()),
    };
    Err(bad!(".{extension} files are not read; {remedy}"))
}
