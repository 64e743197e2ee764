//! `barycentre fit INPUT... --out DIR`

mod describe;
mod destinations;
mod input;

use anyhow::Result;
use barycentre_core::{AlignedSample, Alignment, Fit, Graph, Options, rough_eigenvalues};
use rayon::prelude::*;

use crate::cli::FitArgs;
use crate::console::{note, say, warn};
use crate::error::refuse;
use crate::figures;
use crate::report::Report;
use crate::store::{BARYCENTRE, BarycentreFile, Cells, DataTable, Folder, Outputs, Provenance};
use input::Input;

const BLOCKS: &str = "blocks.csv";

pub fn fit(args: &FitArgs) -> Result<()> {
    if args.size.is_some() && args.align != Alignment::Match {
        refuse!(
            "--size needs --align match: with any other alignment the result has the graphs' own size"
        );
    }
    destinations::check(args)?;
    let input = Input::read(args)?;
    input.warnings.iter().for_each(warn);
    let folder = Folder::for_fit(&args.out)?;

    let mut options = Options::default();
    (options.blocks, options.estimator, options.alignment) =
        (args.blocks, args.estimator, args.align);
    (options.refine, options.size) = (!args.no_refine, args.size);
    let aligned = AlignedSample::new(&input.graphs, &options)?;
    let fit = aligned.estimate(args.estimator)?;
    fit.warnings().iter().for_each(warn);

    let ids = aligned.keeps_nodes().then(|| &input.ids[0][..]);
    let file = BarycentreFile::new(&fit, aligned.mean_eigenvalues(), ids);
    let facts = describe::facts(&input, &aligned, &fit, args.align);
    let mut outputs = Outputs::default();
    outputs.add(BLOCKS, blocks_table(&input, &aligned, &fit).csv()?);
    add_figures_and_report(&input, &aligned, &fit, &facts, &mut outputs)?;
    outputs.add_json(BARYCENTRE, &file)?;
    let replaces = folder.path.join(BARYCENTRE).exists();
    outputs.write(&folder.path)?;
    if replaces {
        note("replaced the earlier fit in this folder, but not its exports");
    }

    for path in &args.export {
        barycentre_formats::export(
            path,
            &file.nodes,
            fit.barycentre().labels(),
            fit.barycentre().weights(),
        )?;
    }
    facts.iter().try_for_each(|(name, value)| say(format_args!("{name:<17} {value}")))?;
    note(format_args!("results are in {}", folder.path.display()));
    Ok(())
}

/// Each node's block; for each graph, if the graphs do not share their nodes.
fn blocks_table(input: &Input, aligned: &AlignedSample, fit: &Fit) -> DataTable {
    let graphs = if aligned.keeps_nodes() { 1 } else { input.graphs.len() };
    let nodes = || (0..graphs).flat_map(|t| (0..input.ids[t].len()).map(move |node| (t, node)));
    let ids = || nodes().map(|(t, node)| &input.ids[t][node]);
    let mut table = DataTable::default();
    if !aligned.keeps_nodes() {
        table.push("graph", Cells::texts(nodes().map(|(t, _)| &input.names[t])));
    }
    table.push("node", Cells::texts(ids()));
    table.push("block", Cells::counts(nodes().map(|(t, node)| fit.labels_of(t)[node])));
    if !input.groups.is_empty() {
        table.push("group", Cells::Texts(ids().map(|id| input.groups.get(id).cloned()).collect()));
    }
    table
}

fn add_figures_and_report(
    input: &Input,
    aligned: &AlignedSample,
    fit: &Fit,
    facts: &[(&str, String)],
    outputs: &mut Outputs,
) -> Result<()> {
    let of_barycentre = fit.barycentre().lowest_eigenvalues(aligned.mean_eigenvalues().len())?;
    let figures = [
        figures::fit::spectrum(aligned, &spectra_to_show(&input.graphs, aligned), &of_barycentre),
        figures::fit::matrices(aligned, fit),
    ];
    figures::add_all(&figures, outputs)?;

    let mut report = Report::new("Spectral barycentre");
    input
        .warnings
        .iter()
        .cloned()
        .chain(fit.warnings().iter().map(ToString::to_string))
        .for_each(|text| report.warning(&text));
    report.table(&describe::facts_table(facts));
    report.figures(&figures);
    report.heading("Blocks");
    report.table(&describe::blocks_table(fit));
    let command: Vec<_> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let graphs = input.names.join("\n");
    report.finish(
        &format!("{}\nbarycentre {}\n\n{graphs}", Provenance::current(), command.join(" ")),
        outputs,
    );
    Ok(())
}

/// Evenly spaced graphs' eigenvalues, a few beyond M to show the gap. Those lie in the bulk, which
/// in a large graph costs more than the fit, so there they are shown only if M was in question.
fn spectra_to_show(graphs: &[Graph], aligned: &AlignedSample) -> Vec<Vec<f64>> {
    const EDGES: usize = 1_000_000;
    let largest = graphs.iter().map(Graph::edge_count).max().unwrap_or(1);
    let shown = (EDGES / largest).clamp(usize::from(aligned.choice().is_some()), 40);
    let count = aligned.mean_eigenvalues().len() + if largest > EDGES { 2 } else { 6 };
    let chosen: Vec<&Graph> =
        graphs.iter().step_by(graphs.len().div_ceil(shown.max(1))).take(shown).collect();
    chosen
        .par_iter()
        .filter_map(|graph| rough_eigenvalues(graph, count.min(graph.node_count())).ok())
        .collect()
}
