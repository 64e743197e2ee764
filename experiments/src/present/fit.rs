//! A barycentre of the user's graphs.

use anyhow::Result;
use barycentre_analysis::words::{counted, percent, remarked, significant};
use barycentre_analysis::{Cohort, Fitted, StoredIntervals};
use barycentre_core::{BlockGraph, Estimator};

use super::page::Page;
use super::sample::{self, NodeBlocks, listed};
use super::text_table::{Entry, TextTable};
use crate::figures;
use crate::store::{Cells, DataTable, Folder, barycentre_json};

/// `spectra` are those of some single graphs, for the figure.
pub fn write(
    folder: &mut Folder,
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
        ("block sizes", listed(fit.blocks().sizes().iter().map(usize::to_string))),
        (
            "mean eigenvalues",
            listed(aligned.mean_eigenvalues().iter().map(|value| format!("{value:.4}"))),
        ),
        ("spectral error", format!("{:.1e}", fit.spectral_error())),
        ("estimated error", fitted.error_in_words()),
    ]);
    if !fit.parts().is_empty() {
        let (large, small): (Vec<_>, Vec<_>) = fit.parts().iter().partition(|part| part.1 >= 0.01);
        let mut parts: Vec<_> = large.iter().map(|(name, share)| (name.as_str(), *share)).collect();
        let rest = small.iter().map(|part| part.1).reduce(|a, b| a + b);
        parts.extend(rest.map(|share| ("the rest", share)));
        let words = parts.iter().map(|(name, share)| format!("{name} ({})", percent(*share)));
        facts.push(("mixture", listed(words)));
    }
    if fitted.file.intervals.is_none() && cohort.graphs.len() > 1 {
        facts.push(("intervals", "none, as overlapping windows are not independent".into()));
    }
    let said = remarked(aligned.warnings());
    let remarks = remarked(fit.warnings()).into_iter().filter(|remark| !said.contains(remark));
    facts.extend(remarks.map(|remark| ("note", remark)));
    facts.extend(fitted.advice().map(|advice| ("better", advice)));
    facts.extend(nodes.agreement());

    let mut figures = vec![
        figures::fit::matrices(aligned, fit),
        figures::fit::spectrum(aligned, spectra, fit.eigenvalues(), fitted.file.intervals.as_ref()),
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
        counted(fit.blocks().weights().len(), "block"),
        fitted.error_in_words()
    ));
    fitted.advice().iter().for_each(|advice| page.report.answer(&format!("Better: {advice}.")));
    page.facts(&facts);
    page.report.heading("Blocks");
    page.report.table(&blocks_table(fit.blocks()));
    nodes.report(&mut page.report);
    page.report.heading("Spectra");
    page.figures(&figures)?;
    if let Some(intervals) = &fitted.file.intervals {
        add_intervals(&mut page, intervals)?;
    }
    page.csv("blocks.csv", &nodes.table())?;
    page.csv("graphs.csv", &graphs)?;
    page.save(folder, sample::names(cohort), barycentre_json(&fitted.file))
}

/// `mean_eigenvalues.csv` and `block_means.csv`, and the same in the report.
fn add_intervals(
    page: &mut Page,
    StoredIntervals { eigenvalues, block_means }: &StoredIntervals,
) -> Result<()> {
    let pairs = (0..block_means.len()).flat_map(|a| (a..block_means.len()).map(move |b| (a, b)));
    let eigenvalues: Vec<_> = (1..).zip(eigenvalues).map(|(k, of)| (vec![k], of)).collect();
    let pairs = pairs.map(|(a, b)| (vec![a, b], &block_means[a][b])).collect();
    for (name, keys, rows) in [
        ("mean_eigenvalues", &["eigenvalue"][..], eigenvalues),
        ("block_means", &["block", "other_block"], pairs),
    ] {
        let (mut data, values) = (DataTable::default(), ["lower_95", "mean", "upper_95"]);
        let mut text = TextTable::new(keys.iter().chain(&values).map(|key| key.replace('_', " ")));
        (0..keys.len())
            .for_each(|k| data.push(keys[k], Cells::counts(rows.iter().map(|row| row.0[k]))));
        (0..3).for_each(|k| data.push(values[k], Cells::reals(rows.iter().map(|row| row.1[k]))));
        for (keys, values) in rows.iter().take(500) {
            let values = values.map(|value| Entry::plain(significant(value, 3)));
            text.rows.push(keys.iter().map(Entry::plain).chain(values).collect());
        }
        page.csv(&format!("{name}.csv"), &data)?;
        page.report.folded(&format!("95% intervals of the {}", name.replace('_', " ")), |report| {
            report.table(&text)
        });
    }
    Ok(())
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
