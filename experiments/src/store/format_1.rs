//! What the first releases stored, as this one would have it. No other module knows their ways.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::kind::{Kind, REPORT};
use crate::config::metric::{MISCLASSIFIED, MSE, MSE_WITHIN_BLOCKS, RELATIVE_MSE, SPECTRAL_ERROR};
use crate::config::{AxisValue, Method};
use crate::study::{self, OWN_METHOD_ALGORITHM, Origin, Timing};

/// The order of a row's scores.
const SCORES: [&str; 5] = [MSE, MSE_WITHIN_BLOCKS, RELATIVE_MSE, SPECTRAL_ERROR, MISCLASSIFIED];

/// The algorithm number of the rows that were stored before rows had one.
pub(super) const FIRST_ALGORITHM: u32 = 1;

/// A row's key in a journal of format 1.
#[derive(Deserialize)]
pub(super) struct RowKey {
    /// As in `n = 100, blocks = 4, samples = 1`.
    cell: String,
    trial: usize,
    estimator: Method,
}

/// A row's outcome in a journal of format 1.
#[derive(Deserialize)]
pub(super) struct Outcome {
    scores: Vec<Option<f64>>,
    blocks_found: Option<usize>,
    warnings: Option<String>,
    failure: Option<String>,
    algorithm: Option<u32>,
    script: Option<String>,
    seconds: Option<f64>,
}

/// A row of a journal of format 1 in today's form, unless its cell cannot be read.
pub(super) fn journal_row(
    (key, row): (RowKey, Outcome),
) -> Option<(study::RowKey, study::Outcome)> {
    let at = key.cell.split(", ").map(coordinate).collect::<Option<_>>()?;
    let key = study::RowKey {
        at,
        trial: key.trial,
        estimator: key.estimator,
        options: Default::default(),
    };
    let scores =
        SCORES.iter().zip(row.scores).filter_map(|(name, score)| Some((name.to_string(), score?)));
    let mut outcome = study::Outcome {
        scores: scores.collect(),
        blocks_found: row.blocks_found,
        warnings: row.warnings,
        failure: row.failure,
        graphs: None,
        timing: row.seconds.map(|seconds| Timing { seconds, threads: None }),
        origin: Origin {
            algorithm: row.algorithm.unwrap_or(FIRST_ALGORITHM),
            script: row.script,
            ..Origin::default()
        },
    };
    move_algorithm_to_scores(&key, &mut outcome);
    Some((key, outcome))
}

/// The axis and the value of one setting, such as `n = 100`.
fn coordinate(setting: &str) -> Option<(&str, AxisValue)> {
    let (key, text) = setting.split_once(" = ")?;
    let value = match key {
        "n" | "blocks" | "samples" => AxisValue::Count(text.parse().ok()?),
        "align" | "choose_blocks" => AxisValue::Name(text.into()),
        "refine" => AxisValue::Switch(text.parse().ok()?),
        _ => AxisValue::Real(text.parse().ok()?),
    };
    Some((key, value))
}

/// Migrates a script's row, which in format 1 had the algorithm number of the built-in clustering.
/// That number belongs to the scores which used the clustering, so that the row outlives a change of it.
pub(super) fn move_algorithm_to_scores(key: &study::RowKey, outcome: &mut study::Outcome) {
    if outcome.origin.script.is_none() {
        return;
    }
    let clustering = std::mem::replace(&mut outcome.origin.algorithm, OWN_METHOD_ALGORITHM);
    let mut measures = BTreeMap::new();
    if outcome.blocks_found.is_none() && outcome.scores.contains(MSE_WITHIN_BLOCKS) {
        measures.insert(MSE_WITHIN_BLOCKS.into(), clustering.to_string());
    }
    let chose_blocks = key.at.get("choose_blocks") == Some(&AxisValue::Name("auto".into()));
    if chose_blocks && outcome.scores.contains(SPECTRAL_ERROR) {
        // It is now at the sweep's M, and has no fingerprint. So any marks this one as stale.
        measures.insert(SPECTRAL_ERROR.into(), "at the M that we chose".into());
    }
    outcome.origin.measures = measures;
}

/// The names of the files that barycentre wrote to a results folder of this `kind`, by the folder's
/// record: those that it lists, itself and the report. Empty if there is no such record that lists files.
pub(super) fn files_in_record(folder: &Path, kind: Kind) -> Vec<String> {
    #[derive(Deserialize)]
    struct Record {
        #[serde(rename = "format")]
        _format: u64,
        #[serde(rename = "commit")]
        _commit: String,
        files: Vec<String>,
    }
    // A fit's record lists no files, and can be large.
    let Some(name) = kind.record().filter(|_| !matches!(kind, Kind::Fit | Kind::Replay)) else {
        return Vec::new();
    };
    let json = fs::read(folder.join(name)).unwrap_or_default();
    let Ok(Record { mut files, .. }) = serde_json::from_slice(&json) else { return Vec::new() };
    // The record of an analysis lists neither itself nor the report.
    files.extend([name.into(), REPORT.into()]);
    files
}

/// The files that a release with no ledger wrote to a folder of this `kind`.
pub(super) fn files_without_ledger(folder: &Path, kind: Kind) -> Vec<String> {
    let has = |name, text| file_contains(&folder.join(name), text);
    let (figures, tables): (&[&str], &[&str]) = match kind {
        Kind::Fit if has(REPORT, "<title>Spectral barycentre</title>") => (
            &["heat_maps", "spectrum", "distances"],
            &[REPORT, "graphs.csv", "mean_eigenvalues.csv", "block_means.csv"],
        ),
        Kind::Replay if has("blocks.csv", "graph,node,true_block") => {
            (&["adjacency", "soules_vectors", "reconstruction"], &[])
        }
        _ => return files_in_record(folder, kind),
    };
    let pictures = figures
        .iter()
        .flat_map(|name| ["svg", "png", "pdf"].map(|extension| format!("{name}.{extension}")));
    let graphs = (0..).map(|graph| format!("graphs/graph_{graph}.mtx"));
    let graphs = graphs.take_while(|name| kind == Kind::Replay && folder.join(name).is_file());
    let named = tables.iter().copied().chain(["blocks.csv"]).chain(kind.record()).map(String::from);
    named.chain(pictures).chain(graphs).collect()
}

/// Whether a file is text, and contains this `text`.
fn file_contains(path: &Path, text: &str) -> bool {
    fs::read_to_string(path).is_ok_and(|all| all.contains(text))
}

/// Whether the command line in the report of the fit in `folder` has `--export path`.
pub(super) fn exported(folder: &Path, path: &Path) -> bool {
    let report = fs::read_to_string(folder.join(REPORT)).unwrap_or_default();
    let flags = [' ', '='].map(|between| format!(" --export{between}{}", path.display()));
    flags.iter().any(|flag| report.split(flag).skip(1).any(|rest| rest.starts_with([' ', '\n'])))
}
