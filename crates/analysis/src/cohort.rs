//! The graphs that an analysis works on, checked against its settings before any long work.

use std::collections::HashMap;

use barycentre_core::{
    AlignedSample, Alignment, Blocks, Estimator, Graph, Oddity, Options, odd_by_size,
};
use barycentre_formats::{NamedGraph, Sample};

use crate::error::Result;
use crate::memory::{Budget, eigensolver_bytes, mixture_bytes};
use crate::refuse;
use crate::settings::{ALIGN, ALIGN_MATCH, BLOCKS, DROP_ODD, ESTIMATOR, NODES, NORMALISE, SIZE};
use crate::words::{counted, first_few};

/// A sample, less the graphs that are left out. `graphs`, `ids` and `places` run in step.
pub struct Cohort {
    /// The settings that it was checked against.
    pub options: Options,
    /// The graphs that are kept.
    pub graphs: Vec<Graph>,
    /// Their nodes' ids.
    pub ids: Vec<Vec<String>>,
    /// Their places among the `records`.
    pub places: Vec<usize>,
    /// Every graph that was read, in order.
    pub records: Vec<GraphRecord>,
    /// The known group of a node id.
    pub groups: HashMap<String, String>,
    /// What was read, and as what.
    pub read_as: Vec<String>,
    /// What each step of preparation changed.
    pub prepared: Vec<String>,
    /// From reading, and about the graphs that were left out.
    pub warnings: Vec<String>,
    /// Whether some graphs are overlapping windows of a contact list, and so not independent.
    pub windows_overlap: bool,
    /// The alignment that looked for odd graphs, for as long as no graph has gone since.
    aligned: Option<(Options, AlignedSample<'static>)>,
}

/// What is known of one graph.
#[derive(Clone, Debug)]
pub struct GraphRecord {
    /// Its file's name, or its place in one.
    pub name: String,
    /// Its class, if the input gave one.
    pub class: Option<String>,
    /// Isolated ones included.
    pub nodes: usize,
    /// Its edges.
    pub edges: usize,
    /// Its connected components, isolated nodes apart.
    pub components: usize,
    /// Its distance from the mean spectrum, once it is fitted.
    pub distance: Option<f64>,
    /// Why it is odd, if it is.
    pub odd: Option<Oddity>,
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
        if matches!(options.alignment, Alignment::Names | Alignment::None) {
            sample = sample.on_shared_nodes()?;
        }
        let Sample { graphs, groups, mut warnings, read_as, prepared, windows_overlap, .. } =
            sample;
        warnings.extend(graphs.iter().find_map(|graph| coverage_warning(graph, &groups)));
        check_memory(&graphs, &options, budget)?;
        let oddities = odd_by_size(graphs.iter().map(|named| &named.graph));
        let records = graphs.iter().zip(oddities).map(GraphRecord::of).collect();
        let places = (0..graphs.len()).collect();
        let (ids, graphs) = graphs.into_iter().map(|named| (named.nodes, named.graph)).unzip();
        let mut cohort = Self {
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
            aligned: None,
        };

        cohort.leave_out("with no edges", |record| record.edges == 0)?;
        if options.alignment == Alignment::Match {
            let needed =
                if let Blocks::Exactly(blocks) = options.blocks { blocks } else { usize::MAX };
            cohort.leave_out("too tiny to show the blocks", |record| {
                record.odd == Some(Oddity::Tiny) && record.nodes < needed
            })?;
        }
        cohort.check_sizes()?;
        if drop_odd {
            let aligned = cohort.align()?;
            let records = cohort.judged_records(&aligned);
            (cohort.aligned, cohort.records) = (Some((options, aligned.on(&[]))), records);
            cohort.records.iter_mut().for_each(|record| record.distance = None);
            cohort.leave_out("as odd", |record| record.odd.is_some())?;
        }
        Ok(cohort)
    }

    /// The name of one of the graphs that are kept.
    pub fn name(&self, graph: usize) -> &str {
        &self.records[self.places[graph]].name
    }

    pub(crate) fn align(&self) -> Result<AlignedSample<'_>> {
        self.align_with(self.options)
    }

    pub(crate) fn align_with(&self, options: Options) -> Result<AlignedSample<'_>> {
        match self.aligned.as_ref().filter(|earlier| earlier.0 == options) {
            Some((_, aligned)) => Ok(aligned.clone().on(&self.graphs)),
            None => Ok(AlignedSample::new(&self.graphs, &options)?),
        }
    }

    /// The records, with each graph's distance from the mean spectrum.
    pub(crate) fn records_after(&self, aligned: &AlignedSample) -> Vec<GraphRecord> {
        let mut records = self.records.clone();
        for (&place, distance) in self.places.iter().zip(aligned.distances()) {
            records[place].distance = Some(distance);
        }
        records
    }

    /// As [`records_after`](Self::records_after), for a sample that should be of one kind. Among
    /// several kinds, a far spectrum marks a small class and not an odd graph.
    pub(crate) fn judged_records(&self, aligned: &AlignedSample) -> Vec<GraphRecord> {
        let mut records = self.records_after(aligned);
        for (&place, odd) in self.places.iter().zip(aligned.odd_by_spectrum()) {
            records[place].odd = records[place].odd.or(odd);
        }
        records
    }

    fn leave_out(&mut self, why: &str, is_left_out: impl Fn(&GraphRecord) -> bool) -> Result<()> {
        let stays: Vec<bool> =
            self.places.iter().map(|&at| !is_left_out(&self.records[at])).collect();
        self.keep_only(&stays, why)
    }

    /// Keeps the graphs for which `stays`, and warns that the others are left out `why`, such as
    /// "with no `age`".
    ///
    /// # Errors
    /// If none stays.
    pub fn keep_only(&mut self, stays: &[bool], why: &str) -> Result<()> {
        let leaving = self.places.iter().zip(stays).filter(|(_, stays)| !**stays);
        let names: Vec<String> = leaving.map(|(&at, _)| self.records[at].with_reason()).collect();
        if names.len() == stays.len() {
            refuse!(
                "every graph is left out {why} ({}); there is nothing to fit",
                first_few(&names)
            );
        } else if !names.is_empty() {
            let count = counted(names.len(), "graph");
            self.warnings.push(format!("left out {count} {why}: {}", first_few(&names)));
            self.aligned = None;
        }
        fn keep<T>(items: &mut Vec<T>, stays: &[bool]) {
            let mut stays = stays.iter();
            items.retain(|_| stays.next() == Some(&true));
        }
        keep(&mut self.graphs, stays);
        keep(&mut self.ids, stays);
        keep(&mut self.places, stays);
        Ok(())
    }

    fn check_sizes(&self) -> Result<()> {
        let Options { alignment, blocks, estimator, size, .. } = self.options;
        let by_size =
            || (0..self.graphs.len()).map(|t| (self.graphs[t].node_count(), self.name(t)));
        let (fewest, smallest) = by_size().min().unwrap_or_default();
        let (most, largest) = by_size().max().unwrap_or_default();
        let corresponds = matches!(alignment, Alignment::Names | Alignment::None);
        match blocks {
            _ if size.is_some() && alignment != Alignment::Match => refuse!(
                "{SIZE} needs {ALIGN_MATCH}: with any other alignment the result has the \
                 graphs' own size"
            ),
            _ if alignment == Alignment::Volume && fewest != most => refuse!(
                "{smallest} has {fewest} nodes and {largest} has {most}, but {} needs \
                 equal sizes; use {ALIGN_MATCH}, or add missing isolated nodes with {NODES}",
                ALIGN.to("volume")
            ),
            _ if estimator == Estimator::Reweighted && !corresponds && self.graphs.len() > 1 => {
                refuse!(
                    "{} needs nodes that correspond; use {} if they \
                 do, and {} if not",
                    ESTIMATOR.to("reweighted"),
                    ALIGN.to("names"),
                    ESTIMATOR.to("degree-corrected")
                )
            }
            Blocks::Exactly(blocks) if blocks > fewest => refuse!(
                "{} is more than the {fewest} nodes of {smallest}; choose fewer",
                BLOCKS.at(blocks)
            ),
            _ => Ok(()),
        }
    }
}

impl GraphRecord {
    fn of((named, odd): (&NamedGraph, Option<Oddity>)) -> Self {
        Self {
            name: named.name.clone(),
            class: named.class.clone(),
            nodes: named.graph.node_count(),
            edges: named.graph.edge_count(),
            components: named.graph.components().len(),
            distance: None,
            odd,
        }
    }

    fn with_reason(&self) -> String {
        match self.odd {
            None | Some(Oddity::Empty) => self.name.clone(),
            Some(odd) => format!("{} ({odd})", self.name),
        }
    }
}

/// Names the odd graphs among those that were fitted.
pub(crate) fn odd_warning(records: &[GraphRecord]) -> Option<String> {
    let odd = || records.iter().filter(|record| record.odd.is_some() && record.distance.is_some());
    let names: Vec<String> = odd().map(GraphRecord::with_reason).collect();
    let is_of_scale =
        |record: &GraphRecord| matches!(record.odd, Some(Oddity::Heavy | Oddity::Light));
    let also = if odd().any(is_of_scale) {
        &format!(", and {NORMALISE} evens out the weights")
    } else {
        ""
    };
    (!names.is_empty()).then(|| {
        let count = counted(names.len(), "odd graph");
        format!("{count}: {}. {DROP_ODD} leaves such graphs out{also}", first_few(&names))
    })
}

/// Says so if some nodes have no known group.
fn coverage_warning(graph: &NamedGraph, groups: &HashMap<String, String>) -> Option<String> {
    let (nodes, covered) =
        (graph.nodes.len(), graph.nodes.iter().filter(|id| groups.contains_key(*id)).count());
    let counts_from_one =
        !graph.has_ids && !groups.contains_key("0") && groups.contains_key(&nodes.to_string());
    let hint = if counts_from_one {
        "; its nodes count from 0, and the groups seem to count from 1"
    } else {
        ""
    };
    (!groups.is_empty() && covered < nodes).then(|| {
        format!("only {covered} of the {nodes} nodes of {} have a known group{hint}", graph.name)
    })
}

fn check_memory(graphs: &[NamedGraph], options: &Options, budget: Budget) -> Result<()> {
    /// The choice of M starts with this many eigenvalues.
    const COUNTED: usize = 12;
    let nodes = graphs.iter().map(|named| named.nodes.len()).max().unwrap_or(0);
    let blocks =
        if let Blocks::Exactly(blocks) = options.blocks { blocks.min(nodes) } else { COUNTED };
    let edges: f64 = graphs.iter().map(|named| named.graph.edge_count() as f64).sum();
    // The mean graph and its working copies, or each graph's neighbour lists.
    let working = match options.alignment {
        _ if graphs.len() == 1 && !graphs[0].graph.is_weighted() => 0.0,
        Alignment::Names | Alignment::None => 52.0 * edges.min((nodes as f64).powi(2) / 2.0),
        _ => 36.0 * edges,
    };
    let solvers = graphs.len().min(rayon::current_num_threads()) as f64;
    // A result of its own size has ids, labels and a text of its own, which grow by doubling.
    let result =
        options.size.map_or(150.0 * nodes as f64, |size| 400.0 * size.min(Graph::MAX_NODES) as f64);
    let factor = graphs.iter().map(|named| named.graph.factor_bytes()).fold(0.0, f64::max);
    let bytes = mixture_bytes(options.estimator, nodes, edges)
        + working
        + result
        + solvers * (eigensolver_bytes(nodes, blocks) + factor);
    let what = format!("a fit of {} of up to {nodes} nodes", counted(graphs.len(), "graph"));
    let fewer =
        options.size.map_or("fewer blocks or threads".into(), |_| format!("a smaller {SIZE}"));
    budget.require(&what, bytes, &format!("use {fewer}, or a larger machine")).map(drop)
}
