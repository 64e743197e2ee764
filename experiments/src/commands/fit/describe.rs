//! A fit in a few lines, for the terminal and the report.

use barycentre_core::{AlignedSample, Alignment, Fit, Graph};

use super::Input;
use crate::console::counted;
use crate::groups::Groups;
use crate::text_table::{Entry, TextTable};

/// The most values listed on one line.
const LISTED: usize = 16;

pub fn facts(
    input: &Input,
    aligned: &AlignedSample,
    fit: &Fit,
    alignment: Alignment,
) -> Vec<(&'static str, String)> {
    let range = |count: fn(&Graph) -> usize| {
        let (low, high) =
            (input.graphs.iter().map(count).min(), input.graphs.iter().map(count).max());
        let [low, high] = [low, high].map(Option::unwrap_or_default);
        if low == high { low.to_string() } else { format!("{low} to {high}") }
    };
    let weighted = if input.graphs.iter().any(Graph::is_weighted) { " weighted" } else { "" };
    let graphs = counted(input.graphs.len(), "graph");
    let sample = format!(
        "{graphs} of {} nodes and {}{weighted} edges",
        range(Graph::node_count),
        range(Graph::edge_count)
    );
    let sizes = fit.barycentre().sizes();
    let how = match aligned.choice() {
        None => "as given",
        Some(choice) if choice.scores.is_empty() => "chosen by the Bethe Hessian",
        Some(_) => "chosen by the Bethe Hessian and likelihood",
    };
    let mut facts = vec![
        ("sample", sample),
        ("estimator", format!("{}, --align {alignment}", fit.estimator())),
        ("blocks", format!("{}, {how}", sizes.len())),
        ("block sizes", listed(sizes.iter().map(usize::to_string))),
        (
            "mean eigenvalues",
            listed(aligned.mean_eigenvalues().iter().map(|value| format!("{value:.4}"))),
        ),
        ("spectral error", format!("{:.1e}", fit.spectral_error())),
    ];
    facts.extend(agreement(input, aligned, fit).map(|text| ("known groups", text)));
    facts
}

fn listed(values: impl ExactSizeIterator<Item = String>) -> String {
    let more = if values.len() > LISTED { ", ..." } else { "" };
    values.take(LISTED).collect::<Vec<_>>().join(", ") + more
}

/// How well the blocks agree with the known groups: on the mean, if each graph has its own blocks.
fn agreement(input: &Input, aligned: &AlignedSample, fit: &Fit) -> Option<String> {
    let graphs = if aligned.keeps_nodes() { 1 } else { input.graphs.len() };
    let of_graph =
        |t: usize| Some(Groups::of(&input.ids[t], &input.groups)?.agreement(fit.labels_of(t)));
    let each: Vec<(f64, f64)> = (0..graphs).filter_map(of_graph).collect();
    let mean =
        |part: fn(&(f64, f64)) -> f64| each.iter().map(part).sum::<f64>() / each.len() as f64;
    let (index, misplaced) = (mean(|pair| pair.0), 100.0 * mean(|pair| pair.1));
    (!each.is_empty())
        .then(|| format!("adjusted Rand index {index:.3}, {misplaced:.1}% of nodes misplaced"))
}

pub fn facts_table(facts: &[(&str, String)]) -> TextTable {
    let mut table = TextTable::new(["Summary", ""]);
    table
        .rows
        .extend(facts.iter().map(|(name, value)| vec![Entry::text(name), Entry::text(value)]));
    table
}

pub fn blocks_table(fit: &Fit) -> TextTable {
    let (sizes, weights) = (fit.barycentre().sizes(), fit.barycentre().weights());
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
