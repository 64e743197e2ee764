//! The user's graphs, read and checked against the flags before any long work.

use std::collections::HashMap;

use anyhow::Result;
use barycentre_core::{Alignment, Blocks, Graph};
use barycentre_formats::{NamedGraph, check_export};

use crate::cli::FitArgs;
use crate::commands::read_graphs;
use crate::console::{counted, first_few};
use crate::error::refuse;
use crate::study::memory;

/// `names`, `ids` and `graphs` run in step.
pub struct Input {
    pub names: Vec<String>,
    pub ids: Vec<Vec<String>>,
    pub graphs: Vec<Graph>,
    pub groups: HashMap<String, String>,
    pub warnings: Vec<String>,
}

impl Input {
    pub fn read(args: &FitArgs) -> Result<Self> {
        let mut sample = read_graphs(&args.inputs, &args.reading)?;
        if matches!(args.align, Alignment::Names | Alignment::None) {
            sample = sample.on_shared_nodes()?;
        }
        let (graphs, empty): (Vec<_>, Vec<_>) =
            sample.graphs.into_iter().partition(|named| named.graph.edge_count() > 0);
        let empty: Vec<String> = empty.into_iter().map(|named| named.name).collect();
        if graphs.is_empty() {
            refuse!("no graph has an edge ({}); there is nothing to fit", first_few(&empty));
        }
        if !empty.is_empty() {
            sample.warnings.push(format!(
                "left out {} with no edges: {}",
                counted(empty.len(), "graph"),
                first_few(&empty)
            ));
        }
        check_sizes(args, &graphs)?;
        sample
            .warnings
            .extend(graphs.iter().find_map(|graph| coverage_warning(graph, &sample.groups)));

        let (groups, warnings) = (sample.groups, sample.warnings);
        let (names, ids, graphs) =
            graphs.into_iter().map(|named| (named.name, named.nodes, named.graph)).collect();
        Ok(Self { names, ids, graphs, groups, warnings })
    }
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

fn check_sizes(args: &FitArgs, graphs: &[NamedGraph]) -> Result<()> {
    let size = |named: &&NamedGraph| named.nodes.len();
    let (Some(smallest), Some(largest)) =
        (graphs.iter().min_by_key(size), graphs.iter().max_by_key(size))
    else {
        return Ok(());
    };
    let (fewest, most) = (size(&smallest), size(&largest));
    if args.align == Alignment::Volume && fewest != most {
        refuse!(
            "{} has {fewest} nodes and {} has {most}, but --align volume needs equal sizes; use \
             --align match, or add missing isolated nodes with --nodes",
            smallest.name,
            largest.name
        );
    }
    let blocks = if let Blocks::Exactly(blocks) = args.blocks { blocks } else { 1 };
    if blocks > fewest {
        refuse!(
            "--blocks {blocks} is more than the {fewest} nodes of {}; choose fewer",
            smallest.name
        );
    }
    let bytes = memory::eigensolver_bytes(most, blocks);
    memory::require(
        "this fit",
        bytes,
        memory::available(),
        "use fewer blocks, or a larger machine",
    )?;
    Ok(args.export.iter().try_for_each(|path| check_export(path, args.size.unwrap_or(most)))?)
}
