//! No command harms a file of the user's, skips one in silence, or leaves a mixture of results.

use std::fs;

use crate::support::*;

const INCOMPLETE: &str = "BARYCENTRE-INCOMPLETE.txt";

/// Two classes of three graphs, in `tree/a` and `tree/b`.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy("examples", "");
    for week in 1..=6 {
        let name = format!("week_{week}.csv");
        desk.write(
            &format!("tree/{}/{name}", ["a", "b"][week % 2]),
            desk.bytes(&format!("weeks/{name}")),
        );
    }
    desk
}

#[test]
fn nothing_that_was_read_is_overwritten() {
    let desk = desk();
    desk.write("nodes.csv", "n01\nn02\n");
    for (flags, input) in [
        ("", "tree/b/week_1.csv"),
        ("--groups teams.csv", "teams.csv"),
        ("--nodes nodes.csv", "nodes.csv"),
    ] {
        let before = desk.bytes(input);
        desk.refuses(
            &format!("fit tree {flags} --out o --export o/../{input}"),
            &["overwrite an input"],
        );
        assert!(desk.bytes(input) == before);
    }
    desk.run("fit tree --out o");
    desk.refuses("fit tree --groups o/blocks.csv --out o", &["blocks.csv is an input"]);
}

#[test]
fn results_never_go_among_the_graphs() {
    let desk = desk();
    for line in [
        "fit tree/a/week_2.csv tree/a/week_4.csv --out tree/a",
        "fit tree --out tree/a",
        "cluster tree --out tree",
        "fit tree --out o --export tree/a/new.csv",
    ] {
        desk.refuses(line, &["among the inputs"]);
    }
    desk.write(
        "data.toml",
        "seed = 1\ntrials = 1\nestimators = ['soules']\nsweep.blocks = [3]\ndata.inputs = ['tree']",
    );
    desk.refuses("data.toml --out tree/b", &["among the inputs"]);
    assert_eq!(fs::read_dir(desk.path("tree/a")).unwrap().count(), 3);
    assert_says(&desk.run("fit tree --out o --export tree/new/mean.csv"), &["near the inputs"]);
}

#[test]
fn a_skipped_folder_is_named() {
    let desk = desk();
    desk.run("fit tree --out tree/fitted");
    desk.write("tree/.old/week_9.csv", desk.bytes("weeks/week_1.csv"));
    desk.write("tree/a/~week_7.csv", desk.bytes("weeks/week_1.csv"));
    let printed = desk.run("fit tree --out o");
    assert_says(
        &printed,
        &["6 graphs", "skipped as they hold results: 1", "fitted", ".old", "~week_7.csv"],
    );
}

#[test]
fn only_our_own_files_are_replaced() {
    let desk = desk();
    for (name, line) in [
        ("summary.csv", "study.toml"),
        ("ratios.csv", "study.toml"),
        ("manifest.json", "study.toml --fresh"),
        ("graphs.csv", "fit tree"),
        ("spectrum.pdf", "fit tree"),
        ("report.html", "cluster tree"),
    ] {
        desk.write(&format!("{name}-out/{name}"), "mine");
        desk.refuses(&format!("{line} --out {name}-out"), &[name, "did not write it"]);
        assert_eq!(desk.text(&format!("{name}-out/{name}")), "mine");
    }
    desk.write("mine.csv", "mine");
    desk.refuses("fit tree --out o --export mine.csv", &["mine.csv exists"]);
    desk.refuses("fit tree --out o --export o/graphs.csv", &["one of the results"]);
    assert_eq!(desk.text("mine.csv"), "mine");

    desk.run("fit tree --out o --export mean.csv");
    desk.run("fit tree --out elsewhere --export mean.csv");
    let printed = desk.run("fit tree --out o --export mean.csv --estimator soules");
    assert_says(
        &printed,
        &["replaced the results of `barycentre fit tree --out o --export mean.csv`"],
    );
}

#[test]
fn an_edited_result_is_kept() {
    let desk = desk();
    desk.run("study.toml --out o");
    desk.write("o/summary.tex", "my own table");
    assert_says(&desk.run("plot o"), &["summary.tex had been edited"]);
    assert_eq!(desk.text("o/superseded/1/summary.tex"), "my own table");
}

/// Leaves the folder `out` as a release with no ledger would have. None of those wrote draws.
fn as_without_a_ledger(desk: &Desk, out: &str) {
    for file in fs::read_dir(desk.path(out)).unwrap().flatten() {
        let name = file.file_name().display().to_string();
        if name == ".barycentre.json" || name.starts_with("draws.") {
            fs::remove_file(file.path()).unwrap();
        }
    }
}

#[test]
fn a_folder_with_no_ledger_is_ours_and_may_have_been_edited() {
    let desk = desk();
    for (out, line) in [("s", "study.toml"), ("f", "fit tree"), ("c", "cluster tree")] {
        desk.run(&format!("{line} --out {out}"));
        as_without_a_ledger(&desk, out);
        let report = desk.text(&format!("{out}/report.html")) + "my note";
        desk.write(&format!("{out}/report.html"), &report);
        desk.run(&format!("{line} --out {out}"));
        assert!(desk.text(&format!("{out}/superseded/1/report.html")) == report);
    }
    desk.run("fit tree --out e --export mean.csv");
    let first = desk.bytes("mean.csv");
    as_without_a_ledger(&desk, "e");
    desk.run("fit tree --out e --export mean.csv --blocks 2");
    assert!(desk.bytes("e/superseded/1/exports/mean.csv") == first);
}

#[test]
fn a_half_written_folder_is_refused_until_it_is_written_again() {
    let desk = desk();
    desk.run("study.toml --out s");
    desk.run("fit tree --out f");
    desk.run("sample f --seed 1 --out drawn");
    for (folder, line) in [
        ("s", "plot s"),
        ("s", "verify s"),
        ("s", "merge s --out m"),
        ("f", "sample f --seed 1 --out never"),
        ("drawn", "fit drawn --out never"),
    ] {
        desk.write(&format!("{folder}/{INCOMPLETE}"), "");
        desk.refuses(line, &["incomplete"]);
    }
    assert_says(&desk.run("study.toml --out s"), &["s is incomplete"]);
    desk.run("verify s");
}

/// Whenever a kill falls, the folder is whole or is marked.
#[test]
fn a_kill_among_the_renames_leaves_the_mark() {
    let desk = desk();
    desk.run("study.toml --out o");
    for seed in 1..=10 {
        let mut run =
            desk.command(&format!("study.toml --set seed={seed} --out o")).spawn().unwrap();
        while !desk.path(&format!("o/{INCOMPLETE}")).exists() && run.try_wait().unwrap().is_none() {
        }
        run.kill().unwrap();
        run.wait().unwrap();
        if desk.path(&format!("o/{INCOMPLETE}")).exists() {
            desk.run(&format!("study.toml --set seed={seed} --out o"));
        }
        desk.run("verify o --trials 1");
    }
}
