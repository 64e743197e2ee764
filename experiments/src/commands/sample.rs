//! `barycentre sample DIR/barycentre.json`

use anyhow::Result;
use barycentre_core::{BlockGraph, Graph};
use barycentre_sbm::Truth;

use crate::cli::SampleArgs;
use crate::console::{counted, say, warn};
use crate::error::refuse;
use crate::store::{BARYCENTRE, BarycentreFile};
use crate::study::{memory, stream};

pub fn sample(args: &SampleArgs) -> Result<()> {
    let path = if args.barycentre.is_dir() {
        args.barycentre.join(BARYCENTRE)
    } else {
        args.barycentre.clone()
    };
    let (nodes, barycentre) = BarycentreFile::load(&path)?;
    let weights = barycentre.weights();
    if weights.iter().flatten().any(|&weight| weight < -1e-12) {
        refuse!(
            "{} has negative weights, which are no probabilities; fit with --estimator isospectral",
            path.display()
        );
    }
    let heaviest = weights.iter().flatten().copied().fold(0.0, f64::max);
    let unit = if heaviest > 1.0 + 1e-9 { heaviest } else { 1.0 };
    if unit > 1.0 {
        warn(format_args!(
            "weights reach {unit:.4}, so they are not probabilities. Each edge is drawn with probability \
             weight / {unit:.4} and weighs {unit:.4}, which keeps the mean"
        ));
    }
    let chances: Vec<Vec<f64>> = weights
        .iter()
        .map(|row| row.iter().map(|w| (w / unit).clamp(0.0, 1.0)).collect())
        .collect();
    let sizes = barycentre.sizes();
    let degree =
        |row: &Vec<f64>| row.iter().zip(&sizes).map(|(p, &size)| p * size as f64).sum::<f64>();
    let edges: f64 =
        chances.iter().zip(&sizes).map(|(row, &size)| degree(row) * size as f64 / 2.0).sum();
    memory::require(
        "one graph",
        48.0 * edges,
        memory::available(),
        "fit again with a smaller --size",
    )?;
    let truth = Truth::from_block_graph(&BlockGraph::new(barycentre.labels().to_vec(), chances)?)?;

    let count = args.count.get();
    let file = |k: usize| args.out.join(format!("graph_{k}.{}", args.format));
    let mut present = args.out.read_dir().into_iter().flatten().flatten();
    if let Some(taken) =
        present.find(|entry| entry.file_name().to_string_lossy().starts_with("graph_"))
    {
        refuse!(
            "{} exists; choose another --out, so that two samples do not mix",
            taken.path().display()
        );
    }
    for k in 1..=count {
        let mut graph = truth.sample(&mut stream(args.seed, &format!("sample {k}")));
        if unit > 1.0 {
            graph = Graph::from_weighted_edges(
                nodes.len(),
                graph.edges().map(|(i, j, _)| (i, j, unit)),
            )?;
        }
        barycentre_formats::write_graph(&file(k), &nodes, &graph)?;
    }
    say(format_args!(
        "wrote {} of {} nodes to {}",
        counted(count, "graph"),
        nodes.len(),
        args.out.display()
    ))
}
