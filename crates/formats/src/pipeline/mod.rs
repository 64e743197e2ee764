//! The one way from raw graphs to a sample, whatever they were read from.
//!
//! [`Pipeline::build`] makes the graphs of one input, and may run for several at once.
//! [`Pipeline::finish`] takes the results, joined in order, and applies the options that need them
//! all.
//!
//! | step | module | job |
//! | --- | --- | --- |
//! | `build` | `build` | makes a graph of a matrix or an edge list |
//! | `build` | `contacts`, `timeline`, `windows` | cut a contact list into graphs |
//! | `build` | `memory_use` | stops a sample that grows too large |
//! | `finish` | `node_names` | names the nodes from a file |
//! | `finish` | `unused_options` | refuses an option that no input had a use for |
//! | `finish` | `total_graphs` | leaves out a graph that is the total of the others |
//! | `finish` | `nodes`, `groups` | add nodes, group them, and leave groups out |
//! | `finish` | `prepare` | thresholds, transforms and scales the weights |

mod build;
mod contacts;
mod groups;
mod memory_use;
mod node_names;
mod nodes;
mod prepare;
mod timeline;
mod total_graphs;
mod unused_options;
mod windows;

use std::collections::HashMap;

use barycentre_core::Graph;
use rayon::prelude::*;

use crate::error::{Result, bad, quoted};
use crate::found::{Contacts, Content, Found, Nodes, RawGraph};
use crate::ids;
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::sample::{NamedGraph, Sample};
use crate::settings::{NODE_NAME, WINDOW};
use build::Assembler;
use contacts::WindowGraph;
use groups::GroupById;
pub(crate) use groups::ListedGroups;
use memory_use::MemoryUse;
pub(crate) use nodes::NodeFiles;

/// What all the inputs of one reading share: the options, the files about nodes, and the memory.
pub(crate) struct Pipeline<'a> {
    pub(crate) options: &'a ReadOptions,
    /// The options for each period, if contact lists are cut into several samples.
    pub(crate) periods: Vec<ReadOptions>,
    node_files: NodeFiles,
    memory_use: MemoryUse,
}

/// What an input is called. The names of its graphs start with this.
#[derive(Clone, Copy)]
pub(crate) struct InputName<'a> {
    pub(crate) name: &'a str,
    /// Whether there is no other input. Its windows are then named by their start alone.
    pub(crate) is_only_input: bool,
}

impl InputName<'_> {
    /// The name of the graph of this input's window that begins at `start`. A contact list that is
    /// read as one graph has no start.
    fn window_name(self, start: Option<String>) -> String {
        match start {
            None => self.name.into(),
            Some(start) if self.is_only_input => start,
            Some(start) => format!("{}:{start}", self.name),
        }
    }
}

/// The graphs of some inputs, before the options that need all of them are applied.
#[derive(Clone, Default)]
pub(crate) struct Built {
    pub(crate) graphs: Vec<NamedGraph>,
    groups: Vec<InputGroups>,
    pub(crate) remarks: Remarks,
    windows_overlap: bool,
    /// The windows that belong to one period alone, each after its index in [`Pipeline::periods`].
    pub(crate) of_periods: Vec<(usize, Built)>,
}

/// The known groups of nodes that one input gives.
#[derive(Clone)]
struct InputGroups {
    input_name: String,
    /// Each is `(node id, group)`.
    memberships: Vec<(String, String)>,
}

impl Built {
    /// Appends all that was built from a `later` input.
    pub(crate) fn absorb(&mut self, later: Self) {
        self.graphs.extend(later.graphs);
        self.groups.extend(later.groups);
        self.remarks.absorb(later.remarks);
        self.windows_overlap |= later.windows_overlap;
        self.of_periods.extend(later.of_periods);
    }

    /// Appends the `results` in their order, and stops at the first error. So the error is the same
    /// on any number of threads.
    pub(crate) fn absorb_all(&mut self, results: Vec<Result<Self>>) -> Result<()> {
        results.into_iter().try_for_each(|result| result.map(|built| self.absorb(built)))
    }

    /// One graph of this `name` with no nodes, which stands for a file that lists no edge.
    pub(crate) fn empty(name: &str) -> Result<Self> {
        let mut built = Self::default();
        built.push(name.into(), Nodes::Named(Vec::new()), Graph::from_edges(0, [])?, None);
        Ok(built)
    }

    /// Appends one graph. Nodes without ids get their positions as ids.
    fn push(&mut self, name: String, nodes: Nodes, graph: Graph, class: Option<String>) {
        let has_ids = matches!(nodes, Nodes::Named(_));
        self.graphs.push(NamedGraph { name, nodes: nodes.into_ids(), has_ids, graph, class });
    }
}

/// The nodes of a contact list that `--exclude-group` does not leave out.
struct KeptNodes {
    ids: Vec<String>,
    /// For each node of the list, its position in `ids`, or `None` if it is left out.
    new_numbers: Vec<Option<u32>>,
}

impl<'a> Pipeline<'a> {
    /// A pipeline that has built nothing yet, and has no periods.
    pub(crate) fn new(options: &'a ReadOptions, node_files: NodeFiles) -> Self {
        let memory_use = MemoryUse::new(options.budget());
        Self { options, periods: Vec::new(), node_files, memory_use }
    }

    /// Builds, in parallel, the graphs that a parser `found` in the input with this `label`.
    pub(crate) fn build(&self, found: Found, label: InputName) -> Result<Built> {
        let Found { graphs, groups: memberships, remarks } = found;
        self.memory_use.reserve_graphs(graphs.iter().map(|graph| graph.nodes.len()))?;
        let mut input_groups = GroupById::new();
        if !self.options.exclude_group.is_empty() && self.node_files.groups.is_none() {
            // Conflicts are reported later, when the groups of all the inputs are merged.
            groups::merge(&mut input_groups, memberships.clone(), &mut Remarks::default());
        }
        let results = graphs.into_par_iter().map(|graph| {
            let part = (!graph.part.is_empty()).then(|| quoted(&graph.part));
            self.build_graph(graph, label, &input_groups).map_err(|error| match part {
                Some(part) => error.at(part),
                None => error,
            })
        });
        let mut built = Built { remarks, ..Built::default() };
        built.absorb_all(results.collect())?;
        built.groups.push(InputGroups { input_name: label.name.into(), memberships });
        built.remarks = built.remarks.in_file(label.name);
        Ok(built)
    }

    /// Builds one `raw` graph. It gives several graphs if it is a contact list, which is also the
    /// only case that needs `input_groups`, the groups that its own input gives.
    fn build_graph(
        &self,
        mut raw: RawGraph,
        label: InputName,
        input_groups: &GroupById,
    ) -> Result<Built> {
        if raw.nodes.len() == 0 {
            return Err(bad!("the graph has no nodes"));
        }
        let name = format!("{}{}", label.name, raw.suffix());
        let mut built = Built::default();
        let assembler = Assembler {
            nodes: &raw.nodes,
            options: self.options,
            memory_use: &self.memory_use,
            remarks: &mut built.remarks,
        };
        let graph = match raw.content {
            Content::Dense(matrix) => assembler.graph_from_dense(&matrix)?,
            Content::Edges(parts) => {
                assembler.graph_from_edges(parts, raw.if_repeated.as_deref())?
            }
            Content::Deferred(fetch) => {
                raw.content = fetch()?;
                return self.build_graph(raw, label, input_groups);
            }
            Content::Contacts(list) => {
                let is_only_input = label.is_only_input && raw.part.is_empty();
                let label = InputName { name: &name, is_only_input };
                return self.build_contact_list(list, raw.nodes, label, input_groups);
            }
        };
        self.memory_use.add_edge_bytes(&graph);
        built.push(name, raw.nodes, graph, raw.class);
        Ok(built)
    }

    /// Cuts a contact `list` into graphs: once, or once for each of the pipeline's periods.
    ///
    /// Excluded nodes go before the windows are cut, because that may leave some windows empty.
    fn build_contact_list(
        &self,
        list: Contacts,
        nodes: Nodes,
        label: InputName,
        input_groups: &GroupById,
    ) -> Result<Built> {
        let all_ids = nodes.into_ids();
        let kept = self.kept_nodes(&all_ids, input_groups);
        let mut built = Built::default();
        build::report_weight_changes(&list.parts, all_ids.len(), self.options, &mut built.remarks);
        if self.periods.is_empty() {
            built.absorb(self.build_windows(&list, &kept, label, self.options)?);
        }
        for (period, options) in self.periods.iter().enumerate() {
            let mut windows = self.build_windows(&list, &kept, label, options)?;
            windows.remarks = windows.remarks.in_file(label.name);
            built.of_periods.push((period, windows));
        }
        Ok(built)
    }

    /// Those of `all_ids` that `--exclude-group` does not leave out. The groups are those of the
    /// file of `--groups` if it lists them by id, and otherwise the input's own.
    fn kept_nodes(&self, all_ids: &[String], input_groups: &GroupById) -> KeptNodes {
        let known = match &self.node_files.groups {
            Some((_, ListedGroups::ById(listed))) => listed,
            _ => input_groups,
        };
        let kept = all_ids.iter().filter(|id| !groups::is_excluded(id, known, self.options));
        let ids: Vec<_> = kept.cloned().collect();
        let index = ids::index(&ids);
        let new_numbers = all_ids.iter().map(|id| index.get(&**id).copied()).collect();
        KeptNodes { ids, new_numbers }
    }

    /// The named graphs, on the `kept` nodes, of the windows that `options` cut a contact `list`
    /// into.
    fn build_windows(
        &self,
        list: &Contacts,
        kept: &KeptNodes,
        label: InputName,
        options: &ReadOptions,
    ) -> Result<Built> {
        let mut built = Built::default();
        let remarks = &mut built.remarks;
        let windows =
            contacts::cut_into_graphs(list, &kept.new_numbers, options, &self.memory_use, remarks)?;
        remarks.used.push(WINDOW);
        built.windows_overlap = windows.overlap;
        for WindowGraph { start, graph } in windows.graphs {
            built.push(label.window_name(start), Nodes::Named(kept.ids.clone()), graph, None);
        }
        Ok(built)
    }

    /// Makes a sample of all that was `built`, by the steps that the module's table lists. It fails
    /// if there is no graph, or if an option cannot be applied.
    pub(crate) fn finish(&self, built: Built) -> Result<Sample> {
        let Built { mut graphs, groups: input_groups, mut remarks, windows_overlap, .. } = built;
        let options = self.options;
        if graphs.is_empty() {
            let reasons = remarks.warnings.with_counts().into_iter().map(|why| format!("; {why}"));
            return Err(bad!("no input holds a graph{}", reasons.collect::<String>()));
        }
        let mut new_names = HashMap::new();
        if let Some((path, names)) = &self.node_files.names {
            new_names = node_names::rename_by_position(&mut graphs, names)
                .map_err(|error| error.in_file(path))?;
            remarks.used.push(NODE_NAME);
        }
        unused_options::check(&remarks.used, options)?;
        total_graphs::drop_total_graph(&mut graphs, &mut remarks);
        total_graphs::warn_of_total_nodes(&graphs, &mut remarks);
        let input_groups = match self.node_files.groups {
            None => merge_input_groups(input_groups, &new_names, &mut remarks),
            Some(_) => GroupById::new(),
        };
        let node_files = self.node_files.clone();
        let groups =
            nodes::add_and_exclude(&mut graphs, node_files, input_groups, options, &mut remarks)?;
        prepare::prepare_graphs(&mut graphs, options, &mut remarks)?;
        Ok(Sample {
            graphs,
            groups,
            warnings: remarks.warnings.with_counts(),
            read_as: remarks.readings.with_files(),
            prepared: remarks.changes.with_counts(),
            windows_overlap,
            has_nodes_left_out: self.options.largest_component,
            budget: options.budget(),
        })
    }
}

/// The group of each node, from all the `inputs` together, with a warning where they conflict. An
/// id that is a key of `new_names` is replaced by its new name.
fn merge_input_groups(
    inputs: Vec<InputGroups>,
    new_names: &HashMap<String, String>,
    remarks: &mut Remarks,
) -> GroupById {
    let mut known = GroupById::new();
    for InputGroups { input_name, memberships } in inputs {
        let renamed = memberships
            .into_iter()
            .map(|(id, group)| (new_names.get(&id).cloned().unwrap_or(id), group));
        let mut conflicts = Remarks::default();
        groups::merge(&mut known, renamed, &mut conflicts);
        remarks.absorb(conflicts.in_file(&input_name));
    }
    known
}
