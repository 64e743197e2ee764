//! The summary, the report and the files of `fit`.

use anyhow::Result;
use barycentre_analysis::result_table::{Column, ResultTable, Style};
use barycentre_analysis::words::{counted, notes, percent};
use barycentre_analysis::{
    Cohort, Fitted, Resemblance, SEED_OF_DRAWS, StoredIntervals, graphs_table,
};
use barycentre_core::{BlockGraph, Estimator};

use super::page::{Facts, Page};
use super::sample::{self, NodeBlocks, listed};
use crate::figures;
use crate::store::{Folder, barycentre_json};

/// The summary names a part of a mixture only if it has this share, which rounds to at least 1%.
const LEAST_NAMED_SHARE: f64 = 0.01;

/// The most intervals of one kind that a report lists. The CSV file has them all.
const MOST_INTERVALS_SHOWN: usize = 500;

/// Writes a barycentre and its report to `folder`, and prints its summary. `spectra` are those of
/// some single graphs, for the figure.
pub fn write(
    folder: &mut Folder,
    cohort: &Cohort,
    fitted: &Fitted,
    spectra: &[Vec<f64>],
) -> Result<()> {
    let Fitted { aligned, fit, records, .. } = fitted;
    let nodes = NodeBlocks::new(cohort, aligned, |t| fit.labels_of(t));
    let mut facts = facts(cohort, fitted);
    facts.extend(nodes.agreement());

    let mut figures = vec![
        figures::fit::matrices(aligned, fit),
        figures::fit::spectrum(
            aligned,
            spectra,
            cohort.graphs.len(),
            fit,
            fitted.file.intervals.as_ref(),
        ),
    ];
    figures.extend((records.len() > 1).then(|| figures::fit::distances(records)));
    let mut graphs = graphs_table(records);
    if records.iter().any(|record| record.class.is_some()) {
        let classes = records.iter().map(|record| record.class.as_ref());
        graphs.push(Column::optional_texts("class", classes));
    }

    let mut page = sample::page("Spectral barycentre", cohort, &fitted.file.warnings);
    page.report.answer(&format!(
        "`{}` sums up {} in one with {}. Its {}.",
        fit.estimator(),
        counted(cohort.graphs.len(), "graph"),
        counted(fit.blocks().weights().len(), "block"),
        match fitted.file.error_unknown_because {
            Some(_) => format!("error {}", fitted.error_in_words()),
            None => format!("estimated error is {}", fitted.error_in_words()),
        }
    ));
    fitted.advice().iter().for_each(|advice| page.report.answer(&format!("Better: {advice}.")));
    page.facts(&facts);
    page.report.heading("Blocks of the barycentre");
    page.report.table(&blocks_table(fit.blocks()));
    nodes.add_to_report(&mut page.report);
    page.report.heading("Spectra");
    page.figures(&figures)?;
    if let Some(intervals) = &fitted.file.intervals {
        add_intervals(&mut page, intervals)?;
    }
    add_draws(&mut page, Resemblance::new(cohort, fitted))?;
    let mut blocks = nodes.table();
    blocks.push(Column::reals("chance", nodes.for_each_node(|t| fitted.chances.for_graph(t))));
    page.csv("blocks.csv", &blocks)?;
    page.csv("graphs.csv", &graphs)?;
    page.save(folder, &cohort.names(), barycentre_json(&fitted.file))
}

/// Sets graphs drawn from the barycentre beside the sample's, as `draws.csv` and a figure, or says why not.
fn add_draws(page: &mut Page, resemblance: Result<Resemblance, String>) -> Result<()> {
    page.report.heading("Graphs drawn from the barycentre");
    let resemblance = match resemblance {
        Ok(resemblance) => resemblance,
        Err(reason) => {
            page.report.paragraph(&reason);
            return Ok(());
        }
    };
    page.report.paragraph(&format!(
        "These are the first graphs that `barycentre sample --seed {SEED_OF_DRAWS}` gives. Degrees count \
         neighbours, and the eigenvalues are without those of stray components. The estimator `calibrated` \
         is the one that is made for drawing."
    ));
    let table = resemblance.table();
    page.report.table(&table);
    page.csv("draws.csv", &table)?;
    page.figures(&[figures::draws::draws(&resemblance)])
}

/// The summary's lines on the sample, the blocks, the eigenvalues and the errors.
fn facts(cohort: &Cohort, fitted: &Fitted) -> Facts {
    let Fitted { aligned, fit, .. } = fitted;
    let chosen = if cohort.options.estimator == Estimator::Auto { ", chosen by auto" } else { "" };
    let mut facts = sample::facts(cohort);
    facts.push((
        "estimator",
        format!("{}{chosen}, --align {}", fit.estimator(), cohort.options.alignment),
    ));
    facts.extend(sample::blocks_facts(aligned));
    facts.push(("block sizes", listed(fit.blocks().sizes().iter().map(usize::to_string))));
    facts.extend(fitted.doubt_in_words(cohort.graphs.len()).map(|words| ("doubt", words)));
    facts.extend(spectral_facts(fitted));
    facts.push(("held out", fitted.held_out_in_words()));
    facts.push(("estimated error", fitted.error_in_words()));
    if !fit.parts().is_empty() {
        facts.push(("mixture", mixture_in_words(fit.parts())));
    }
    if fitted.file.intervals.is_none() && cohort.graphs.len() > 1 {
        facts.push(("intervals", "none, as overlapping windows are not independent".into()));
    }
    let said = notes(aligned.warnings());
    let own_notes = notes(fit.warnings()).into_iter().filter(|note| !said.contains(note));
    facts.extend(own_notes.map(|note| ("note", note)));
    facts.extend(fitted.advice().map(|advice| ("better", advice)));
    facts
}

/// The summary's lines on the sample's eigenvalues, and on the result's distance from them.
fn spectral_facts(Fitted { aligned, fit, .. }: &Fitted) -> Facts {
    let in_digits = |values: &[f64]| listed(values.iter().map(|value| format!("{value:.4}")));
    let mut facts = vec![("mean eigenvalues", in_digits(aligned.mean_eigenvalues()))];
    let mut error = format!("{:.1e}", fit.spectral_error());
    if let Some(communities) = fit.community_spectrum() {
        facts.push(("without strays", in_digits(&communities.mean)));
        error = match communities.mean.len() {
            1 => {
                format!("{error} with strays; without them, no eigenvalue but 0 was left to aim at")
            }
            _ => format!("{:.1e} without strays, and {error} with them", communities.error),
        };
    }
    facts.push(("spectral error", error));
    facts
}

/// The parts of a shrunk mean with their shares. The smallest are added up as "the rest".
fn mixture_in_words(parts: &[(String, f64)]) -> String {
    let mut words = Vec::new();
    let mut rest = None;
    for (name, share) in parts {
        if *share >= LEAST_NAMED_SHARE {
            words.push(format!("{name} ({})", percent(*share)));
        } else {
            *rest.get_or_insert(0.0) += share;
        }
    }
    words.extend(rest.map(|share| format!("the rest ({})", percent(share))));
    listed(words.into_iter())
}

/// Adds `mean_eigenvalues.csv` and `block_means.csv`, and shows both in the report.
fn add_intervals(page: &mut Page, intervals: &StoredIntervals) -> Result<()> {
    let StoredIntervals { eigenvalues, block_means } = intervals;
    let mut table = ResultTable::new([Column::counts("eigenvalue", 1..=eigenvalues.len())]);
    table.extend(interval_columns(eigenvalues));
    add_interval_table(page, "mean_eigenvalues", &table)?;

    let blocks = block_means.len();
    let pairs = || (0..blocks).flat_map(|a| (a..blocks).map(move |b| (a, b)));
    let mut table = ResultTable::new([
        Column::counts("block", pairs().map(|(a, _)| a)),
        Column::counts("other_block", pairs().map(|(_, b)| b)),
    ]);
    table.extend(interval_columns(&pairs().map(|(a, b)| block_means[a][b]).collect::<Vec<_>>()));
    add_interval_table(page, "block_means", &table)
}

/// The columns of intervals, each of which is stored as its lower end, its mean and its upper end.
fn interval_columns(intervals: &[[f64; 3]]) -> [Column; 3] {
    [
        Column::reals("lower_95", intervals.iter().map(|&[lower, _, _]| lower)),
        Column::reals("mean", intervals.iter().map(|&[_, mean, _]| mean)),
        Column::reals("upper_95", intervals.iter().map(|&[_, _, upper]| upper)),
    ]
    .map(|column| column.styled(Style::Significant(3)))
}

/// Adds a table of intervals as the file `NAME.csv`, and its first rows to the report.
fn add_interval_table(page: &mut Page, name: &str, table: &ResultTable) -> Result<()> {
    let title = format!("95% intervals of the {}", name.replace('_', " "));
    page.report.folded(&title, |report| report.table(&table.first_rows(MOST_INTERVALS_SHOWN)));
    page.csv(&format!("{name}.csv"), table)
}

/// A row for each block: its size, the weight of a pair inside it, and how much of a node's degree
/// lies inside and outside it.
fn blocks_table(blocks: &BlockGraph) -> ResultTable {
    let sizes = blocks.sizes();
    let weights = blocks.weights();
    let all = || 0..sizes.len();
    let degree_inside = |a: usize| weights[a][a] * (sizes[a] as f64 - 1.0);
    let degree_outside = |a: usize| {
        let to_others = all().filter(|&b| b != a).map(|b| weights[a][b] * sizes[b] as f64);
        // An empty sum is -0.0, and adding 0.0 removes the sign.
        to_others.sum::<f64>() + 0.0
    };
    ResultTable::new([
        Column::counts("block", all()),
        Column::counts("nodes", sizes.iter().copied()),
        Column::reals("weight_inside", all().map(|a| weights[a][a])).styled(Style::Scientific),
        Column::reals("degree_inside", all().map(degree_inside)).styled(Style::Scientific),
        Column::reals("degree_outside", all().map(degree_outside)).styled(Style::Scientific),
    ])
}
