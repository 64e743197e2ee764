//! What each format looks like on disk. These fixtures are never regenerated.

use crate::support::*;

pub fn desk_with_fixtures() -> Desk {
    let desk = Desk::new();
    desk.copy("experiments/tests/format-1", "");
    desk
}

#[test]
fn a_results_folder_opens_whole() {
    let desk = desk_with_fixtures();
    let before = (desk.table("study/trials.parquet"), desk.text("study/summary.csv"));
    desk.run("plot study");
    assert!(desk.table("study/trials.parquet").equals_missing(&before.0));
    assert_has_columns_of(&desk.text("study/summary.csv"), &before.1);
}

/// Every method has a later algorithm by now. The rows are of soules, isospectral and oracle in turn.
#[test]
fn a_checkpoint_resumes_and_redoes_only_what_has_changed() {
    let desk = desk_with_fixtures();
    let before = desk.reals("study/trials.parquet", "mse");
    let printed = desk.run("study/manifest.json --out study");
    assert_says(&printed, &["the algorithm has changed for soules, isospectral, oracle;"]);
    assert!(!printed.contains("damaged"));
    let after = desk.reals("study/trials.parquet", "mse");
    let is_same = |row: usize| (before[row].unwrap() / after[row].unwrap() - 1.0).abs() < 1e-9;
    assert!((0..before.len()).all(|row| row % 3 == 1 || is_same(row)));
    assert_says(&desk.run("study/manifest.json --out study"), &["0 trials to compute"]);
}

/// With today's algorithm numbers, the rows of format 1 would all stand.
#[test]
fn the_rows_of_a_journal_of_format_1_are_read_whole() {
    let desk = Desk::new();
    desk.copy("experiments/tests/all-estimators", "");
    let stored = desk.table("study/trials.parquet");
    desk.run("study/manifest.json --out today");
    let today = desk.table("today/trials.parquet");
    desk.edit_journal("study", |json| {
        let mut line: serde_json::Value = serde_json::from_str(json).unwrap();
        for row in line.get_mut("rows").and_then(|rows| rows.as_array_mut()).into_iter().flatten() {
            let texts = |column: &str| today.column(column).unwrap().str().unwrap().clone();
            let is_alike = |&k: &usize| {
                row[0]["estimator"] == texts("estimator").get(k).unwrap()
                    && row[0]["cell"].as_str().unwrap().contains(texts("align").get(k).unwrap())
            };
            let alike = (0..today.height()).find(is_alike).unwrap();
            row[1]["algorithm"] =
                today.column("_algorithm").unwrap().i64().unwrap().get(alike).into();
        }
        line.to_string()
    });
    assert_says(&desk.run("study/manifest.json --out study"), &["0 trials to compute"]);
    let columns =
        stored.get_column_names().into_iter().filter(|name| *name != "_algorithm").cloned();
    let columns: Vec<_> = columns.collect();
    assert!(
        desk.table("study/trials.parquet")
            .select(columns.clone())
            .unwrap()
            .equals_missing(&stored.select(columns).unwrap())
    );
}

#[test]
fn replay_tells_a_changed_algorithm_from_changed_numbers() {
    let desk = desk_with_fixtures();
    for estimator in ["soules", "oracle"] {
        let printed = desk.run(&format!("replay study --n 120 --estimator {estimator}"));
        assert_says(
            &printed,
            &["the algorithm has changed", "matches the stored row all the same"],
        );
    }
}

#[test]
fn shards_with_a_script_merge_without_it() {
    for fixture in ["scripts-and-data", "journal-format-2", "journal-format-3"] {
        let desk = Desk::new();
        desk.copy(&format!("experiments/tests/{fixture}"), "");
        desk.run("merge shard-1 shard-2 --out merged");
        for column in ["mse", "mse_within_blocks", "spectral_error"] {
            let [mut stored, second, mut merged] = ["shard-1", "shard-2", "merged"]
                .map(|out| desk.reals(&format!("{out}/trials.parquet"), column));
            stored.extend(second);
            for scores in [&mut stored, &mut merged] {
                scores.sort_by(|a, b| a.unwrap().total_cmp(&b.unwrap()));
            }
            assert_eq!(merged, stored);
        }
        desk.run("plot shard-1");
    }
}

/// Its script's rows name their dependencies, and the folder has a ledger.
#[test]
fn a_journal_of_format_2_resumes() {
    let desk = Desk::new();
    desk.copy("experiments/tests/journal-format-2", "");
    let printed = desk.run("study.toml --shard 2/2 --out shard-2 --set estimators=['soules']");
    assert_says(&printed, &["0 trials to compute, 4 already in the checkpoint"]);
    assert!(!printed.contains("damaged"));
}

/// It has named models, a swept option and a measure of the user's.
#[test]
fn a_journal_of_format_3_resumes_and_its_tables_keep_their_columns() {
    let desk = Desk::new();
    desk.copy("experiments/tests/journal-format-3", "");
    let stored = desk.text("shard-1/summary.csv");
    desk.run("plot shard-1");
    assert_has_columns_of(&desk.text("shard-1/summary.csv"), &stored);
    let without_scripts = "--set estimators=['sample-mean'] --set metrics={}";
    let errors = desk.reals("shard-2/trials.parquet", "mse");
    // Its rows are read, and found to rest on an earlier clustering. They come out the same again.
    let printed = desk.run(&format!("study.toml --shard 2/2 --out shard-2 {without_scripts}"));
    assert_says(&printed, &["the algorithm has changed for sample-mean", "3 trials to compute"]);
    for again in desk.reals("shard-2/trials.parquet", "mse") {
        assert!(errors.iter().any(|stored| (stored.unwrap() - again.unwrap()).abs() < 1e-12));
    }
}

#[test]
fn a_barycentre_opens() {
    let desk = desk_with_fixtures();
    assert_says(&desk.run("sample barycentre.json --seed 1 --out drawn"), &["1 graph of 60 nodes"]);
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let desk = desk_with_fixtures();
    let phrases = ["format 9", "upgrade"];
    desk.edit_journal("study", |json| json.replace("\"format\":1", "\"format\":9"));
    desk.refuses("study/manifest.json --out study", &phrases);
    desk.write(
        "study/manifest.json",
        desk.text("study/manifest.json").replace("\"format\": 1", "\"format\": 9"),
    );
    for line in
        ["plot study", "replay study", "merge study --out m", "study.toml --out study --fresh"]
    {
        desk.refuses(line, &phrases);
    }
    assert!(desk.journal("study").is_some());
    desk.write(
        "barycentre.json",
        desk.text("barycentre.json").replace("\"format\": 1", "\"format\": 4"),
    );
    desk.refuses("sample barycentre.json --seed 1 --out drawn", &["format 4", "upgrade"]);
}

#[test]
fn barycentres_of_format_2_open_with_their_spectrum() {
    let desk = Desk::new();
    desk.copy("experiments/tests/format-2", "");
    desk.copy("examples/weeks", "");
    // Each has the mean spectrum of the two weeks, and so lies halfway between them.
    let distances =
        desk.run("distance week_1.csv week_2.csv degree-corrected.json reweighted.json --lowest 3");
    let first = distances.lines().find(|line| line.starts_with("week_1")).unwrap();
    let first: Vec<f64> = first.split(',').skip(2).map(|cell| cell.parse().unwrap()).collect();
    assert!(first[1..].iter().all(|distance| (2.0 * distance - first[0]).abs() < 1e-8));
    for name in ["degree-corrected", "reweighted"] {
        assert_says(&desk.run(&format!("sample {name}.json --seed 1 --out {name}")), &["60 nodes"]);
        desk.write(
            "cut.json",
            desk.text(&format!("{name}.json")).replace("block_weights", "weights"),
        );
        desk.refuses("sample cut.json --seed 1 --out never", &["cut.json", "damaged"]);
    }
}

/// As for format 1, with every estimator's algorithm number stored beside its rows. All have
/// risen, but only the estimators that cap their weights give other numbers in the first study, and those
/// that make a shrunk mean or cap node factors in the second. The degrees are uneven in both, which `calibrated` keeps.
#[test]
fn rows_with_algorithm_numbers_are_given_again() {
    let capped = ["isospectral", "degree-corrected", "auto", "calibrated"];
    let mixing = ["auto", "shrunk-mean", "projected", "calibrated", "degree-corrected"];
    for (fixture, changed) in [("format-2", &capped[..]), ("all-estimators", &mixing[..])] {
        let desk = Desk::new();
        desk.copy(&format!("experiments/tests/{fixture}"), "");
        let (table, stored) =
            (desk.table("study/trials.parquet"), desk.reals("study/trials.parquet", "mse"));
        assert_says(&desk.run("study/manifest.json --out study"), &["the algorithm has changed"]);
        desk.run("study/manifest.json --out again");
        for (row, fresh) in desk.reals("again/trials.parquet", "mse").into_iter().enumerate() {
            let name = table.column("estimator").unwrap().str().unwrap().get(row).unwrap();
            assert!(
                changed.contains(&name)
                    || (stored[row].unwrap() / fresh.unwrap() - 1.0).abs() < 1e-6,
                "{name}"
            );
        }
    }
}
