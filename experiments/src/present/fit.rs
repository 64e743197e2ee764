//! A barycentre of the user's graphs.

use anyhow::Result;
use barycentre_analysis::words::counted;
use barycentre_analysis::{Cohort, Fitted};
use barycentre_core::{BlockGraph, Estimator};

use super::sample::{self, NodeBlocks, listed};
use super::text_table::{Entry, TextTable};
use crate::figures;
use crate::store::{Cells, Folder, barycentre_json};

/// `spectra` are those of some single graphs, for the figure.
pub fn write(
    folder: &Folder,
    cohort: &Cohort,
    fitted: &Fitted,
    spectra: &[Vec<f64>],
) -> Result<()> {
    let Fitted { aligned, fit, records, .. } = fitted;
    let nodes = NodeBlocks::new(cohort, aligned, |t| fit.labels_of(t));
    let chosen = if cohort.options.estimator == Estimator::Auto { ", chosen by auto" } else { "" };
    let mut facts = sample::facts(cohort);
    facts.extend([(
        "estimator",
        format!("{}{chosen}, --align {}", fit.estimator(), cohort.options.alignment),
    )]);
    facts.extend(sample::blocks_facts(aligned));
    facts.extend([
        ("block sizes", listed(fit.barycentre().sizes().iter().map(usize::to_string))),
        (
            "mean eigenvalues",
            listed(aligned.mean_eigenvalues().iter().map(|value| format!("{value:.4}"))),
        ),
        ("spectral error", format!("{:.1e}", fit.spectral_error())),
        ("estimated error", fitted.error_in_words()),
    ]);
    facts.extend(fitted.advice().map(|advice| ("better", advice)));
    facts.extend(nodes.agreement());

    let mut figures = vec![
        figures::fit::matrices(aligned, fit),
        figures::fit::spectrum(aligned, spectra, fit.eigenvalues()),
    ];
    figures.extend((records.len() > 1).then(|| figures::fit::distances(records)));
    let mut graphs = sample::graphs_table(records);
    if records.iter().any(|record| record.class.is_some()) {
        graphs.push(
            "class",
            Cells::Texts(records.iter().map(|record| record.class.clone()).collect()),
        );
    }

    let mut page = sample::page("Spectral barycentre", cohort, &fitted.file.warnings);
    page.report.answer(&format!(
        "`{}` sums up {} in one with {}. Its estimated error is {}.",
        fit.estimator(),
        counted(cohort.graphs.len(), "graph"),
        counted(fit.barycentre().weights().len(), "block"),
        fitted.error_in_words()
    ));
    fitted.advice().iter().for_each(|advice| page.report.answer(&format!("Better: {advice}.")));
    page.facts(&facts);
    page.report.heading("Blocks");
    page.report.table(&blocks_table(fit.barycentre()));
    nodes.report(&mut page.report);
    page.report.heading("Spectra");
    page.figures(&figures)?;
    page.csv("blocks.csv", &nodes.table())?;
    page.csv("graphs.csv", &graphs)?;
    page.save(folder, sample::names(cohort), barycentre_json(&fitted.file))
}

fn blocks_table(blocks: &BlockGraph) -> TextTable {
    let (sizes, weights) = (blocks.sizes(), blocks.weights());
    let mut table =
        TextTable::new(["block", "nodes", "weight inside", "degree inside", "degree outside"]);
    for (a, row) in weights.iter().enumerate() {
        let outside: f64 =
            (0..sizes.len()).filter(|&b| b != a).map(|b| row[b] * sizes[b] as f64).sum();
        let values = [row[a], row[a] * (sizes[a] as f64 - 1.0), outside + 0.0]
            .map(|x| Entry::Scientific(Some(x)));
        table.rows.push([&[Entry::plain(a), Entry::plain(sizes[a])][..], &values].concat());
    }
    table
}
