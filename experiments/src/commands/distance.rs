//! `barycentre distance INPUT...`

use anyhow::{Context, Result};
use barycentre_core::{all_eigenvalues, lowest_eigenvalues, spectral_distance};
use barycentre_eigen::MAX_DENSE_DIM;
use barycentre_formats::{NamedGraph, Sample, spreadsheet_text};
use rayon::prelude::*;

use super::read_graphs;
use crate::cli::DistanceArgs;
use crate::console::{say, warn};
use crate::error::refuse;
use crate::study::memory;

pub fn distance(args: &DistanceArgs) -> Result<()> {
    let mut sample = read_graphs(&args.inputs, &args.reading)?;
    if args.lowest.is_none() {
        sample = with_one_size(sample)?;
    }
    sample.warnings.iter().for_each(warn);
    let spectra = spectra(&sample.graphs, args.lowest.map(usize::from))?;

    let names: Vec<String> =
        sample.graphs.iter().map(|graph| spreadsheet_text(&graph.name).into()).collect();
    say(csv_line("graph", names.iter().cloned())?)?;
    for (name, from) in names.iter().zip(&spectra) {
        say(csv_line(
            name,
            spectra.iter().map(|to| format!("{:.10}", spectral_distance(from, to))),
        )?)?;
    }
    Ok(())
}

/// Whole spectra must be equally long. An edge list leaves out its isolated nodes, so graphs with
/// ids get each other's.
fn with_one_size(mut sample: Sample) -> Result<Sample> {
    let first = &sample.graphs[0];
    let Some(other) = sample.graphs.iter().find(|other| other.nodes.len() != first.nodes.len())
    else {
        return Ok(sample);
    };
    let sizes = format!(
        "{} has {} nodes and {} has {}",
        first.name,
        first.nodes.len(),
        other.name,
        other.nodes.len()
    );
    let remedy = "give --lowest K to compare graphs of different sizes";
    sample
        .warnings
        .push(format!("{sizes}, so a node that a graph lacks counts there as isolated; {remedy}"));
    match sample.on_shared_nodes() {
        Ok(shared) => Ok(shared),
        Err(_) => refuse!("{sizes}, and they have no ids in common; {remedy}"),
    }
}

fn spectra(graphs: &[NamedGraph], lowest: Option<usize>) -> Result<Vec<Vec<f64>>> {
    let mut bytes: f64 = 0.0;
    for NamedGraph { name, nodes, .. } in graphs {
        let nodes = nodes.len();
        bytes = bytes.max(match lowest {
            Some(count) if count > nodes => refuse!("{name} has only {nodes} eigenvalues; lower --lowest"),
            Some(count) => memory::eigensolver_bytes(nodes, count),
            None if nodes > MAX_DENSE_DIM => refuse!(
                "{name} has {nodes} nodes, and the limit for a whole spectrum is {MAX_DENSE_DIM}; give --lowest K"
            ),
            None => 24.0 * (nodes as f64).powi(2),
        });
    }
    let available = memory::available();
    memory::require("a spectrum", bytes, available, "ask for fewer eigenvalues with --lowest K")?;

    let spectrum = |NamedGraph { name, graph, .. }: &NamedGraph| {
        let values =
            lowest.map_or_else(|| all_eigenvalues(graph), |count| lowest_eigenvalues(graph, count));
        values.with_context(|| name.clone())
    };
    let at_once = ((available / bytes) as usize).max(1);
    graphs
        .chunks(at_once)
        .flat_map(|batch| batch.par_iter().map(spectrum).collect::<Vec<_>>())
        .collect()
}

fn csv_line(first: &str, rest: impl Iterator<Item = String>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(std::iter::once(first.to_owned()).chain(rest))?;
    Ok(String::from_utf8(writer.into_inner()?)?.trim_end().into())
}
