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
    assert_eq!(desk.text("study/summary.csv"), before.1);
}

#[test]
fn a_checkpoint_resumes_and_redoes_only_what_has_changed() {
    let desk = desk_with_fixtures();
    let before = desk.reals("study/trials.parquet", "mse");
    let printed = desk.run("study/manifest.json --out study");
    assert_says(&printed, &["the algorithm has changed for isospectral;"]);
    // The rows are of soules, isospectral and oracle in turn.
    let after = desk.reals("study/trials.parquet", "mse");
    assert!((0..before.len()).all(|row| row % 3 == 1 || before[row] == after[row]));
    let journal = desk.text(&desk.journal("study").unwrap());
    assert_eq!(["soules", "isospectral"].map(|name| journal.matches(name).count()), [6, 12]);
    assert_says(&desk.run("study/manifest.json --out study"), &["0 trials to compute"]);
}

/// If this fails, an estimator now gives other numbers: count that in core's `revisions.rs`, and
/// add new fixtures.
#[test]
fn the_same_algorithm_gives_the_same_numbers() {
    let desk = desk_with_fixtures();
    for (estimator, verdict) in
        [("soules", "matches"), ("oracle", "matches"), ("isospectral", "has changed")]
    {
        assert_says(
            &desk.run(&format!("replay study --n 120 --estimator {estimator}")),
            &[verdict],
        );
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
    let raise = |name: &str| {
        let text = desk.text(name).replace("\"format\": 1", "\"format\": 2");
        desk.write(name, text.replace("\"format\":1", "\"format\":2"));
    };
    let phrases = ["format 2", "upgrade"];
    raise(&desk.journal("study").unwrap());
    desk.refuses("study/manifest.json --out study", &phrases);
    raise("study/manifest.json");
    for line in
        ["plot study", "replay study", "merge study --out m", "study.toml --out study --fresh"]
    {
        desk.refuses(line, &phrases);
    }
    assert!(desk.journal("study").is_some());
    desk.write(
        "barycentre.json",
        desk.text("barycentre.json").replace("\"format\": 1", "\"format\": 3"),
    );
    desk.refuses("sample barycentre.json --seed 1 --out drawn", &["format 3", "upgrade"]);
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

/// As for format 1, with every estimator's algorithm number stored beside its rows. Those of the
/// first study have risen, but only the estimators that cap their weights give it other numbers.
#[test]
fn rows_with_algorithm_numbers_are_given_again() {
    let capped = ["isospectral", "degree-corrected", "auto"];
    for (fixture, phrase, changed) in [
        ("format-2", "the algorithm has changed", &capped[..]),
        ("all-estimators", "0 trials to compute", &[]),
    ] {
        let desk = Desk::new();
        desk.copy(&format!("experiments/tests/{fixture}"), "");
        let (table, stored) =
            (desk.table("study/trials.parquet"), desk.reals("study/trials.parquet", "mse"));
        assert_says(&desk.run("study/manifest.json --out study"), &[phrase]);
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
