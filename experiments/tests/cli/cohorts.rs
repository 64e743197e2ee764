//! Small cohorts as they lie on disk, each with its right result in `cohorts/expected.json`.
//!
//! Where an entry says `follow`, the command is run again with the flag that it advised.

use serde_json::{Value, json};

use crate::support::*;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy("experiments/tests/cohorts", "");
    desk
}

fn column(desk: &Desk, file: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(desk.path(file)).unwrap();
    let at = reader.headers().unwrap().iter().position(|column| column == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].into()).collect()
}

fn check(desk: &Desk, case: &Value, out: &str) {
    let mut line = case["line"].as_str().unwrap().to_owned();
    if let Some(flag) = case["follow"].as_str() {
        let said = printed(&desk.command(&format!("{line} --out first-{out}")).output().unwrap());
        let advice = said.split('`').find(|part| part.starts_with(flag));
        let advice = advice.unwrap_or_else(|| panic!("no {flag} in:\n{said}")).replace('"', "");
        line = format!("{} {advice}", line.replace("--vectorised lower", ""));
    }
    let said = desk.run(&format!("{line} --out {out}"));
    let (graphs, fit) =
        (format!("{out}/graphs.csv"), || desk.json(&format!("{out}/barycentre.json")));
    for (key, wanted) in case.as_object().unwrap() {
        let holds = match &**key {
            "line" | "follow" => true,
            "says" => said.contains(wanted.as_str().unwrap()),
            "without_message" => !said.contains(wanted.as_str().unwrap()),
            "classes" => json!(column(desk, &graphs, "class")) == *wanted,
            "graphs" => {
                column(desk, &graphs, "distance").iter().filter(|it| !it.is_empty()).count()
                    == *wanted
            }
            "names" => fit()["nodes"] == *wanted,
            "nodes" => fit()["nodes"].as_array().unwrap().len() == *wanted,
            "eigenvalue" => {
                (fit()["mean_eigenvalues"][1].as_f64().unwrap() - wanted.as_f64().unwrap()).abs()
                    < 1e-5
            }
            other => panic!("{other} is no key"),
        };
        assert!(holds, "{line}: {key} is not {wanted}\n{said}");
    }
}

#[test]
fn each_cohort_has_its_right_result() {
    let desk = desk();
    let cases = desk.json("expected.json");
    assert!(cases.as_array().unwrap().len() > 30);
    cases
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
        .for_each(|(k, case)| check(&desk, case, &format!("out{k}")));
}

#[test]
fn parquet_keeps_categories_dates_and_times() {
    let desk = desk();
    assert_says(
        &desk.run("fit m6_parquet/categories.parquet --out o"),
        &["8 nodes and 20 weighted edges"],
    );
    for (file, first) in [("times", "2020-01-01 00:00"), ("dates", "2020-01-01 00:00")] {
        desk.run(&format!("fit m6_parquet/{file}.parquet --window 1d --blocks 1 --out o"));
        let windows = column(&desk, "o/graphs.csv", "graph");
        assert_eq!((windows.len(), &*windows[0]), (3, first));
        assert_eq!(column(&desk, "o/graphs.csv", "edges"), ["8", "8", "4"]);
    }
    desk.write("cut.parquet", &desk.bytes("m6_parquet/edges.parquet")[..300]);
    desk.refuses("fit cut.parquet --out o", &["cut.parquet", "cannot be read"]);
}

#[test]
fn a_graph_in_json_is_no_fitted_barycentre() {
    let desk = desk();
    desk.run("fit m5_node_link/networkx.json --estimator reweighted --blocks 1 --out o");
    assert_says(
        &desk.run("distance m5_node_link/networkx.json o/barycentre.json"),
        &["o/barycentre.json,0.0000000000,"],
    );
}

#[test]
fn results_inside_a_tree_are_not_read_again() {
    let desk = desk();
    for _ in 0..2 {
        let line = "compare m2_class_folders/study --blocks 2 --out m2_class_folders/study/result";
        assert_says(&desk.run(line), &["8 graphs of 12 nodes"]);
    }
    desk.refuses(
        "compare m3_classes_in_order/study.mat --classes kind --out o",
        &["`kind`", "`group`"],
    );
}

#[test]
fn a_size_that_cannot_fit_is_refused_before_the_work() {
    let line = "fit f05_ids_from_one/scans.npy --align match --size 19000000 --memory 4000 --out o";
    desk().refuses(line, &["memory", "smaller `--size`"]);
}
