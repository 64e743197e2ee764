//! One trial of a sweep, run again.

use anyhow::Result;
use barycentre_analysis::BarycentreFile;
use barycentre_core::AlignedSample;

use super::text_table::{Entry, TextTable};
use crate::config::{Metric, Named};
use crate::console::{note, say};
use crate::figures::{self, portrait::Pictured};
use crate::store::{Cells, DataTable, Folder, Outputs, barycentre_json};
use crate::study::{Answer, Outcome, Row, Trial};

/// Saves the graphs, their blocks and the pictures, and prints the stored row beside the new one.
pub fn write(
    folder: &Folder,
    trial: &Trial,
    fitted: Option<(&AlignedSample, &Answer)>,
    row: &Row,
    replayed: &Outcome,
) -> Result<()> {
    let (sample, graphs) = (&trial.sample, folder.path.join("graphs"));
    for (t, graph) in sample.graphs.iter().enumerate() {
        let ids: Vec<String> = (0..graph.node_count()).map(|node| node.to_string()).collect();
        barycentre_formats::write_graph(&graphs.join(format!("graph_{t}.mtx")), &ids, graph)?;
    }
    let sizes = || sample.graphs.iter().map(|graph| graph.node_count()).enumerate();
    let nodes = || sizes().flat_map(|(t, size)| (0..size).map(move |node| (t, node)));
    let (mut outputs, mut blocks) = (Outputs::default(), DataTable::default());
    blocks.push("graph", Cells::counts(nodes().map(|(t, _)| t)));
    blocks.push("node", Cells::counts(nodes().map(|(_, node)| node)));
    let true_block = |(t, node): (usize, usize)| {
        sample.truths.get(t).filter(|_| sample.has_blocks).map(|truth| truth.labels()[node])
    };
    blocks.push("true_block", Cells::Counts(nodes().map(true_block).collect()));
    if let Some((aligned, answer)) = fitted {
        let pictured = Pictured::of(aligned, answer)?;
        blocks.push("block", Cells::counts(nodes().map(|(t, node)| pictured.labels_of(t)[node])));
        figures::add_all(&pictured.figures(trial, &row.key.estimator)?, &mut outputs)?;
        if let Some(fit) = pictured.fit() {
            let file =
                BarycentreFile::new(aligned, fit, &row.cell.options(&row.key.estimator), None);
            outputs.add(BarycentreFile::NAME, barycentre_json(&file));
        }
    }
    outputs.add("blocks.csv", blocks.csv()?);
    outputs.write(&folder.path)?;
    note(format_args!("graphs and pictures are in {}", folder.path.display()));

    let mut table = TextTable::new(["", "stored", "replayed"]);
    for &metric in Metric::STORED {
        let [stored, replayed] =
            [row.outcome, replayed].map(|outcome| Entry::Scientific(outcome.score(metric)));
        table.rows.push(vec![Entry::text(Named(metric).name()), stored, replayed]);
    }
    say(format_args!("{}\n{table}", row.key))?;
    replayed.failure.iter().try_for_each(|reason| say(format_args!("failure: {reason}")))
}
