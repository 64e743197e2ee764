//! What a row rests on is recorded, and a change of it is noticed. The method here is a shell script
//! that wraps the example `plain_mean`; `scripts/check_dependencies.py` tries Python and R.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::support::*;

/// It reports the file `helper.txt`, and the version that `version.txt` has.
const WRAPPER: &str = r#"#!/bin/sh
./mean | while read -r line; do
    printf '%s,"read":["helper.txt"],"versions":{"tool":"%s"},"warnings":["take care"]}\n' "${line%\}}" "$(cat version.txt)"
done
"#;

const STUDY: &str = r#"seed = 3
trials = 4
estimators = ["sample-mean", "timeout"]
methods.timeout = { command = ["sh", "wrapper.sh"], options = { scale = 1 }, depends = ["tables"] }
sweep = { n = [40], blocks = [2], samples = [2], align = ["names"] }
model = { within = 0.5, between = 0.1, shuffle = "shared" }
figure = { width = 70, height = 60 }
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_example("plain_mean", "mean");
    for (name, text) in [
        ("study.toml", STUDY),
        ("wrapper.sh", WRAPPER),
        ("helper.txt", "1"),
        ("version.txt", "1.0"),
        ("tables/prior.csv", "1"),
    ] {
        desk.write(name, text);
    }
    desk
}

#[test]
fn a_changed_file_computes_its_rows_again_and_undoing_it_brings_them_back() {
    let desk = desk();
    assert_says(&desk.run("study.toml --out o"), &["4 rows warned", "take care"]);
    let first = desk.bytes("o/trials.parquet");
    for (file, phrase) in [
        ("helper.txt", "helper.txt has changed for timeout;"),
        ("tables/prior.csv", "have changed for timeout;"),
    ] {
        desk.write(file, "2");
        assert_says(&desk.run("verify o"), &["changed:", "agrees in 8 of 8 rows"]);
        assert_says(
            &desk.run("o/manifest.json --out again --fresh"),
            &["may not give the manifest's numbers"],
        );
        assert_says(&desk.run("study.toml --out o"), &[phrase, "4 trials to compute"]);
        assert!(desk.bytes("o/trials.parquet") != first);
        desk.write(file, "1");
        assert_says(&desk.run("study.toml --out o"), &["0 trials to compute"]);
        assert!(desk.bytes("o/trials.parquet") == first);
    }
    desk.refuses("study.toml --out tables/o", &["part of `depends`"]);
}

#[test]
fn a_changed_version_is_said_and_a_mixture_stays_on_record() {
    let desk = desk();
    desk.run("study.toml --out o");
    desk.write("version.txt", "2.0");
    assert_says(
        &desk.run("study.toml --out o"),
        &["had tool 1.0, and now has 2.0", "0 trials to compute"],
    );
    desk.run("study.toml --out o --set trials=5");
    assert_says(&desk.run("plot o"), &["different versions", "tool 1.0 and 2.0"]);
    assert!(desk.json("o/manifest.json")["processors"][0].is_string());
}

#[test]
fn shards_of_different_files_are_not_merged() {
    let desk = desk();
    desk.run("study.toml --out whole");
    desk.run("study.toml --shard 1/2 --out 1");
    desk.run("study.toml --shard 2/2 --out 2");
    desk.run("merge 1 2 --out merged");
    desk.assert_same_trials("merged", "whole");
    assert_says(&desk.run("study.toml --out merged"), &["0 trials to compute"]);

    desk.write("helper.txt", "2");
    desk.run("study.toml --shard 2/2 --out 2");
    desk.refuses("merge 1 2 --out never", &["another version of helper.txt"]);
    desk.write("wrapper.sh", format!("{WRAPPER}# edited\n"));
    desk.run("study.toml --shard 2/2 --out 2");
    desk.refuses("merge 1 2 --out never", &["the script of methods.timeout"]);
}

#[test]
fn a_program_on_the_path_is_tracked() {
    let desk = desk();
    let path = format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap());
    let mut said = Vec::new();
    for comment in ["# one", "# one", "# two"] {
        desk.write("bin/mytool", format!("{WRAPPER}{comment}\n"));
        std::fs::set_permissions(desk.path("bin/mytool"), PermissionsExt::from_mode(0o755))
            .unwrap();
        let mut run = desk.command("study.toml --out o --set methods.timeout.command=['mytool']");
        said.push(printed(&run.env("PATH", &path).output().unwrap()));
    }
    assert_says(&said[1], &["0 trials to compute"]);
    assert_says(&said[2], &["$PATH/mytool has changed for timeout;"]);
}

#[test]
fn rows_of_different_graphs_are_never_paired() {
    let desk = desk();
    desk.run("study.toml --out o --set estimators=['sample-mean']");
    let digest = desk
        .table("o/trials.parquet")
        .column("_graphs")
        .unwrap()
        .str()
        .unwrap()
        .get(2)
        .unwrap()
        .to_owned();
    desk.edit_journal("o", |json| json.replace(&digest, "0123456789abcdef"));
    desk.refuses("study.toml --out o", &["draws other graphs", "trial 2"]);
}

#[test]
fn a_rival_outlives_a_change_of_our_clustering() {
    let desk = desk();
    desk.run("study.toml --out o");
    let before = desk.reals("o/trials.parquet", "mse_within_blocks");
    desk.edit_journal("o", |json| {
        json.replace("\"mse_within_blocks\":\"", "\"mse_within_blocks\":\"earlier ")
    });
    assert_says(
        &desk.run("study.toml --out o"),
        &["0 trials to compute", "left empty in the stored rows of timeout"],
    );
    assert_eq!(desk.reals("o/trials.parquet", "mse_within_blocks")[..2], [before[0], None]);
    assert_says(
        &desk.run("study.toml --out o --set figure.metrics=['mse_within_blocks']"),
        &["4 trials to compute"],
    );
    assert_eq!(desk.reals("o/trials.parquet", "mse_within_blocks"), before);
}

#[test]
fn only_methods_that_need_edges_fail_on_an_empty_graph() {
    let desk = desk();
    let methods = "estimators=['isospectral','timeout','sample-mean','low-rank','oracle']";
    desk.run(&format!(
        "study.toml --out o --set {methods} --set model.within=1e-9 --set model.between=0"
    ));
    for trial in desk.reals("o/trials.parquet", "relative_mse").chunks(5) {
        assert_eq!(trial[0], None);
        assert!(trial[1..].iter().all(|error| (error.unwrap() - 1.0).abs() < 1e-9), "{trial:?}");
    }
}

/// The stored scores stand in for a change that no fingerprint can see.
#[test]
fn a_method_that_no_longer_gives_a_stored_row_loses_them_all() {
    let desk = desk();
    desk.run("study.toml --out o");
    desk.run("study.toml --out whole --set trials=5");
    desk.edit_journal("o", |json| {
        let mut line: serde_json::Value = serde_json::from_str(json).unwrap();
        if let Some(rows) = line.get_mut("trial") {
            rows[1]["outcome"]["scores"]["mse"] = 0.5.into();
        }
        line.to_string()
    });
    assert_says(
        &desk.run("study.toml --out o --set trials=1"),
        &["timeout no longer gives its stored rows"],
    );
    desk.run("study.toml --out o --set trials=5");
    desk.assert_same_trials("o", "whole");
}

#[test]
fn an_edit_of_depends_during_a_run_fails_its_rows() {
    let desk = desk();
    let edits = "case $line in *matrix*) echo 2 > tables/prior.csv;; esac\n    printf";
    desk.write("wrapper.sh", WRAPPER.replace("printf", edits));
    assert_says(&desk.run("study.toml --out o"), &["4 rows failed", "edited during the run"]);
}

#[test]
fn times_are_taken_again_with_other_threads() {
    let desk = desk();
    let line = "study.toml --out o --set timings=true --threads";
    desk.run(&format!("{line} 2"));
    assert_says(&desk.run(&format!("{line} 2")), &["0 trials to compute"]);
    assert_says(&desk.run(&format!("{line} 1")), &["number of threads", "4 trials to compute"]);
    assert_eq!(
        desk.table("o/timings.parquet").column("_threads").unwrap().i64().unwrap().get(0),
        Some(1)
    );
}

#[test]
fn a_reply_with_no_id_ends_the_wait() {
    let desk = desk();
    desk.write(
        "wrapper.sh",
        "while read -r line; do echo '@barycentre {\"error\": \"no licence\"}'; done\n",
    );
    desk.refuses("study.toml --out o", &["no licence", "`id`"]);
}
