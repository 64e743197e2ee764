//! The graphs that an analysis works on, checked against its settings before any long work.

use std::collections::HashMap;

use barycentre_core::{
    AlignedSample, Alignment, Blocks, Effort, Estimator, Graph, Oddity, Options, SampleSize,
    odd_by_size,
};
use barycentre_formats::{NamedGraph, Sample};

use crate::error::Result;
use crate::memory::{Budget, eigensolver_bytes};
use crate::records::GraphRecord;
use crate::refuse;
use crate::settings::{ALIGN, ALIGN_MATCH, BLOCKS, ESTIMATOR, NODES, SIZE};
use crate::words::{counted, first_few};

/// A sample, less the graphs that are left out. `graphs`, `ids` and `places` each have one entry
/// for each graph that is kept.
pub struct Cohort {
    /// The settings that it was checked against.
    pub options: Options,
    /// The graphs that are kept.
    pub graphs: Vec<Graph>,
    /// The ids of each kept graph's nodes.
    pub ids: Vec<Vec<String>>,
    /// The index of each kept graph in `records`.
    pub places: Vec<usize>,
    /// Every graph that was read, in order.
    pub records: Vec<GraphRecord>,
    /// The known group of a node id.
    pub groups: HashMap<String, String>,
    /// What was read, and as what.
    pub read_as: Vec<String>,
    /// What each step of preparation changed.
    pub prepared: Vec<String>,
    /// Warnings from reading, and about the graphs that were left out.
    pub warnings: Vec<String>,
    /// Whether some graphs are overlapping windows of a contact list, and so not independent.
    pub windows_overlap: bool,
    /// Whether there is memory for the posterior that gives each node's chance of its block.
    pub(crate) has_room_for_a_posterior: bool,
    /// How much work there is memory for, in the assessment of a fit.
    pub(crate) effort: Effort,
    /// The alignment that looked for odd graphs. It is dropped when a graph is left out.
    cached_alignment: Option<CachedAlignment>,
}

/// An alignment of a cohort, without its graphs, and the settings that gave it.
struct CachedAlignment {
    options: Options,
    aligned: AlignedSample<'static>,
}

impl Cohort {
    /// Puts the graphs on shared nodes if they correspond, and leaves out those that cannot be
    /// fitted. With `drop_odd`, all that a fit would name as odd are left out.
    ///
    /// # Errors
    /// If no graph is left, or the graphs do not suit the settings or the memory.
    pub fn new(
        mut sample: Sample,
        options: Options,
        drop_odd: bool,
        budget: Budget,
    ) -> Result<Self> {
        if options.alignment.nodes_correspond() {
            sample = sample.on_shared_nodes()?;
        }
        let mut options = options;
        options.has_nodes_left_out = sample.has_nodes_left_out;
        let size = sample_size(&sample.graphs, &options);
        check_memory(&sample.graphs, size, &options, budget)?;
        let mut cohort = Self::with_every_graph(sample, options);
        cohort.has_room_for_a_posterior = size.posterior_bytes() <= budget.available();
        if options.estimator.assessment_bytes(size) <= budget.available() {
            cohort.effort = Effort::Usual;
        }
        cohort.leave_out("with no edges", |record| record.edges == 0)?;
        if options.alignment == Alignment::Match {
            cohort.leave_out_tiny_graphs()?;
        }
        cohort.check_settings()?;
        if drop_odd {
            cohort.leave_out_odd_graphs()?;
        }
        Ok(cohort)
    }

    /// A cohort of all the sample's graphs. Those of odd size or weight are marked in the records.
    fn with_every_graph(sample: Sample, options: Options) -> Self {
        let Sample { graphs, groups, mut warnings, read_as, prepared, windows_overlap, .. } =
            sample;
        warnings.extend(graphs.iter().find_map(|graph| ungrouped_nodes_warning(graph, &groups)));
        let oddities = odd_by_size(graphs.iter().map(|named| &named.graph));
        let records =
            graphs.iter().zip(oddities).map(|(named, odd)| GraphRecord::new(named, odd)).collect();
        let places = (0..graphs.len()).collect();
        let (ids, graphs) = graphs.into_iter().map(|named| (named.nodes, named.graph)).unzip();
        Self {
            options,
            graphs,
            ids,
            places,
            records,
            groups,
            read_as,
            prepared,
            warnings,
            windows_overlap,
            has_room_for_a_posterior: false,
            effort: Effort::Least,
            cached_alignment: None,
        }
    }

    /// The name of the kept graph with this index.
    pub fn name(&self, graph: usize) -> &str {
        &self.records[self.places[graph]].name
    }

    /// The names of the kept graphs, in order.
    pub fn names(&self) -> Vec<&str> {
        (0..self.graphs.len()).map(|graph| self.name(graph)).collect()
    }

    /// The kept graphs' spectra and blocks, by the cohort's own settings.
    pub(crate) fn align(&self) -> Result<AlignedSample<'_>> {
        self.align_with(self.options)
    }

    /// The kept graphs' spectra and blocks by these settings, from the cache if it has them.
    pub(crate) fn align_with(&self, options: Options) -> Result<AlignedSample<'_>> {
        match &self.cached_alignment {
            Some(cached) if cached.options == options => {
                Ok(cached.aligned.clone().on(&self.graphs))
            }
            _ => Ok(AlignedSample::new(&self.graphs, &options)?),
        }
    }

    /// The records, with each kept graph's distance from the mean spectrum.
    pub(crate) fn records_with_distances(&self, aligned: &AlignedSample) -> Vec<GraphRecord> {
        let mut records = self.records.clone();
        for (&place, distance) in self.places.iter().zip(aligned.distances()) {
            records[place].distance = Some(distance);
        }
        records
    }

    /// The records with their distances, in which a graph with a far spectrum is marked as odd too.
    /// That suits only a sample of one kind: among several, a far spectrum marks a small class.
    pub(crate) fn records_with_odd_spectra(&self, aligned: &AlignedSample) -> Vec<GraphRecord> {
        let mut records = self.records_with_distances(aligned);
        for (&place, odd) in self.places.iter().zip(aligned.odd_by_spectrum()) {
            records[place].odd = records[place].odd.or(odd);
        }
        records
    }

    /// Leaves out the graphs that are marked as tiny. If M is given, those with at least M nodes
    /// stay.
    fn leave_out_tiny_graphs(&mut self) -> Result<()> {
        let nodes_needed =
            if let Blocks::Exactly(blocks) = self.options.blocks { blocks } else { usize::MAX };
        self.leave_out("too tiny to show the blocks", |record| {
            record.odd == Some(Oddity::Tiny) && record.nodes < nodes_needed
        })
    }

    /// Leaves out every graph that is odd in size, weight or spectrum. The alignment that this
    /// takes is cached, for the case that all graphs stay.
    fn leave_out_odd_graphs(&mut self) -> Result<()> {
        let aligned = self.align()?;
        let mut records = self.records_with_odd_spectra(&aligned);
        // A distance in a record means that the graph was fitted.
        records.iter_mut().for_each(|record| record.distance = None);
        self.cached_alignment =
            Some(CachedAlignment { options: self.options, aligned: aligned.on(&[]) });
        self.records = records;
        self.leave_out("as odd", |record| record.odd.is_some())
    }

    /// Leaves out the graphs whose records satisfy `is_left_out`, as [`Self::keep_only`] does.
    fn leave_out(&mut self, why: &str, is_left_out: impl Fn(&GraphRecord) -> bool) -> Result<()> {
        let stays: Vec<bool> =
            self.places.iter().map(|&place| !is_left_out(&self.records[place])).collect();
        self.keep_only(&stays, why)
    }

    /// Keeps the graphs whose entry in `stays` is true, and warns that the others are left out.
    /// `why` completes that warning, as in "left out 2 graphs with no `age`".
    ///
    /// # Errors
    /// If none stays.
    pub fn keep_only(&mut self, stays: &[bool], why: &str) -> Result<()> {
        let leaving = self.places.iter().zip(stays).filter(|(_, stays)| !**stays);
        let names: Vec<String> =
            leaving.map(|(&place, _)| self.records[place].name_with_oddity()).collect();
        if names.len() == stays.len() {
            refuse!(
                "every graph is left out {why} ({}); there is nothing to fit",
                first_few(&names)
            );
        } else if !names.is_empty() {
            let count = counted(names.len(), "graph");
            self.warnings.push(format!("left out {count} {why}: {}", first_few(&names)));
            self.cached_alignment = None;
        }
        retain_by_mask(&mut self.graphs, stays);
        retain_by_mask(&mut self.ids, stays);
        retain_by_mask(&mut self.places, stays);
        Ok(())
    }

    /// Refuses settings that contradict each other, or that the kept graphs' sizes rule out.
    fn check_settings(&self) -> Result<()> {
        let Options { alignment, blocks, estimator, size, .. } = self.options;
        let sizes_and_names = self.graphs.iter().map(Graph::node_count).zip(self.names());
        let (fewest, smallest) = sizes_and_names.clone().min().unwrap_or_default();
        let (most, largest) = sizes_and_names.max().unwrap_or_default();
        if size.is_some() && alignment != Alignment::Match {
            refuse!(
                "{SIZE} needs {ALIGN_MATCH}: with any other alignment the result has the \
                 graphs' own size"
            );
        }
        if alignment == Alignment::Volume && fewest != most {
            refuse!(
                "{smallest} has {fewest} nodes and {largest} has {most}, but {} needs \
                 equal sizes; use {ALIGN_MATCH}, or add missing isolated nodes with {NODES}",
                ALIGN.to("volume")
            );
        }
        if estimator == Estimator::Reweighted
            && !alignment.nodes_correspond()
            && self.graphs.len() > 1
        {
            refuse!(
                "{} needs nodes that correspond; use {} if they do, and {} if not",
                ESTIMATOR.to("reweighted"),
                ALIGN.to("names"),
                ESTIMATOR.to("degree-corrected")
            );
        }
        if let Blocks::Exactly(blocks) = blocks
            && blocks > fewest
        {
            refuse!(
                "{} is more than the {fewest} nodes of {smallest}; choose fewer",
                BLOCKS.at(blocks)
            );
        }
        Ok(())
    }
}

/// Keeps the items whose entry in `stays` is true.
fn retain_by_mask<T>(items: &mut Vec<T>, stays: &[bool]) {
    let mut stays = stays.iter();
    items.retain(|_| stays.next() == Some(&true));
}

/// A warning if known groups are given, but some of this graph's nodes have none.
fn ungrouped_nodes_warning(graph: &NamedGraph, groups: &HashMap<String, String>) -> Option<String> {
    let nodes = graph.nodes.len();
    let grouped = graph.nodes.iter().filter(|id| groups.contains_key(*id)).count();
    let counts_from_one =
        !graph.has_ids && !groups.contains_key("0") && groups.contains_key(&nodes.to_string());
    let hint = if counts_from_one {
        "; its nodes count from 0, and the groups seem to count from 1"
    } else {
        ""
    };
    (!groups.is_empty() && grouped < nodes).then(|| {
        format!("only {grouped} of the {nodes} nodes of {} have a known group{hint}", graph.name)
    })
}

/// What the memory of a fit of these `graphs` depends on.
fn sample_size(graphs: &[NamedGraph], options: &Options) -> SampleSize {
    /// The choice of M starts with this many eigenvalues.
    const EIGENVALUES_TO_CHOOSE_BLOCKS: usize = 12;

    let nodes = graphs.iter().map(|named| named.nodes.len()).max().unwrap_or(0);
    let has_edges =
        |node: usize| graphs.iter().any(|named| named.graph.degrees().get(node) > Some(&0.0));
    SampleSize {
        nodes,
        linked_nodes: (0..nodes).filter(|&node| has_edges(node)).count(),
        edges: graphs.iter().map(|named| named.graph.edge_count() as f64).sum(),
        sets: if options.alignment.nodes_correspond() { 1 } else { graphs.len().max(1) },
        blocks: match options.blocks {
            Blocks::Exactly(blocks) => blocks.min(nodes),
            _ => EIGENVALUES_TO_CHOOSE_BLOCKS,
        },
        is_weighted: graphs.iter().any(|named| named.graph.is_weighted()),
    }
}

/// Refuses a fit of `graphs`, which have this `size`, that would need more memory than the budget has.
fn check_memory(
    graphs: &[NamedGraph],
    size: SampleSize,
    options: &Options,
    budget: Budget,
) -> Result<()> {
    let nodes = size.nodes;
    let what = format!("a fit of {} of up to {nodes} nodes", counted(graphs.len(), "graph"));
    let saving =
        options.size.map_or("fewer blocks or threads".into(), |_| format!("a smaller {SIZE}"));
    let remedy = format!("use {saving}, or a larger machine");
    budget.require(&what, fit_bytes(graphs, size, options), &remedy).map(drop)
}

/// An estimate of the memory that a fit needs besides the `graphs`, which have this `size`. The sizes in
/// bytes are allowances, and not exact counts.
fn fit_bytes(graphs: &[NamedGraph], size: SampleSize, options: &Options) -> f64 {
    /// For the mean graph and its working copies, where nodes correspond.
    const BYTES_PER_MEAN_EDGE: f64 = 52.0;
    /// For each graph's neighbour lists, where they do not.
    const BYTES_PER_EDGE: f64 = 36.0;
    /// For a result on the graphs' own nodes.
    const BYTES_PER_NODE: f64 = 150.0;
    /// A result of a given size has ids, labels and a text of its own, which grow by doubling.
    const BYTES_PER_NEW_NODE: f64 = 400.0;

    let SampleSize { nodes, edges, blocks, .. } = size;
    let working = if graphs.len() == 1 && !graphs[0].graph.is_weighted() {
        0.0
    } else if options.alignment.nodes_correspond() {
        BYTES_PER_MEAN_EDGE * edges.min((nodes as f64).powi(2) / 2.0)
    } else {
        BYTES_PER_EDGE * edges
    };
    let result = match options.size {
        Some(size) => BYTES_PER_NEW_NODE * size.min(Graph::MAX_NODES) as f64,
        None => BYTES_PER_NODE * nodes as f64,
    };
    let solvers = graphs.len().min(rayon::current_num_threads()) as f64;
    let factorisation = graphs.iter().map(|named| named.graph.factor_bytes()).fold(0.0, f64::max);
    let solving = solvers * (eigensolver_bytes(nodes, blocks) + factorisation);
    options.estimator.working_bytes(size) + solving + working + result
}
