//! Failures and doubtful configs are shown where the result is read.

use crate::support::*;

/// Many of the sparser graphs are empty, and `isospectral` fails on those.
const SPARSE: &str = r#"seed = 1
trials = 20
estimators = ["isospectral", "sample-mean"]
sweep = { n = [12], blocks = [2], parameters.p = [0.02, 0.5] }
model = { within = "p", between = "p / 10" }
"#;

#[test]
fn failures_are_in_the_figure_the_caption_and_the_ranking() {
    let desk = Desk::new();
    desk.write("study.toml", SPARSE);
    assert_says(&desk.run("study.toml --out o"), &["--strict would stop it"]);
    let failed =
        desk.reals("o/trials.parquet", "mse").iter().filter(|error| error.is_none()).count();
    assert!((1..20).contains(&failed));
    assert_says(&desk.text("o/mse_vs_p.svg"), &[&format!("{failed} of 40 failed")]);
    let caption = format!("over {} to 20 trials a point", 20 - failed);
    let ranking = format!("failed in {failed} of 40 trials");
    assert_says(&desk.text("o/report.html"), &[&caption, &ranking, "that they all finished"]);
}

/// `isospectral` is given an error of 2 beside the other's 1 where it finished, and the other an error
/// of 9 where it failed. Each on its own trials, the medians would favour the one that failed.
#[test]
fn a_method_gains_nothing_by_failing_on_the_hardest_trials() {
    let desk = Desk::new();
    desk.write("study.toml", SPARSE.replace("[0.02, 0.5]", "[0.5]"));
    desk.run("study.toml --out o");
    desk.edit_journal("o", |json| {
        let mut line: serde_json::Value = serde_json::from_str(json).unwrap();
        if let Some(rows) = line.get_mut("trial") {
            let is_hard = rows[0]["key"]["trial"].as_u64().unwrap() >= 3;
            rows[0]["outcome"]["scores"] =
                if is_hard { serde_json::json!({}) } else { serde_json::json!({ "mse": 2.0 }) };
            rows[0]["outcome"]["failure"] = is_hard.then_some("too hard").into();
            rows[1]["outcome"]["scores"]["mse"] = if is_hard { 9.0 } else { 1.0 }.into();
        }
        line.to_string()
    });
    desk.run("study.toml --out o");
    assert_eq!(desk.reals("o/summary.parquet", "median"), [Some(2.0), Some(9.0)]);
    assert_says(&desk.text("o/report.html"), &["is that of <code>sample-mean</code> in 1."]);
}

#[test]
fn strict_stops_at_the_first_failure_and_keeps_what_was_done() {
    let desk = Desk::new();
    desk.write("study.toml", SPARSE);
    assert_says(
        &desk.exits(1, "study.toml --out o --strict --threads 1"),
        &["--strict stops", "no edges"],
    );
    assert!(!desk.path("o/trials.parquet").exists());
    desk.run("study.toml --out o");
    desk.run("study.toml --out whole");
    desk.assert_same_trials("o", "whole");
    desk.exits(1, "study.toml --out o --strict");
}

#[test]
fn doubtful_configs_are_warned_of() {
    let desk = Desk::new();
    for (sets, phrase) in [
        ("sweep.parameters.eta=[1,2]", "methods.NAME.sweep"),
        ("sweep.parameters.N=[2] --set model.between=N/100", "`N` and `n` differ only in case"),
        (
            "sweep.samples=[3] --set sweep.align=['names'] --set estimators=['sample-mean']",
            "unrelated nodes are averaged",
        ),
        ("model={within=1,between=0,shuffle='none'}", "10 of 12 trials have the very graphs"),
    ] {
        assert_says(&desk.run(&format!("study.toml --out o --strict --set {sets}")), &[phrase]);
        assert_says(&desk.text("o/report.html"), &[phrase.rsplit("` ").next().unwrap()]);
    }
    desk.refuses(
        "study.toml --set timings=true --set sweep.parameters.seconds=[1]",
        &["column of its own"],
    );
    desk.write("blank.toml", STUDY.replace("seed = 7", "seed =\u{a0}7"));
    desk.refuses("blank.toml", &["blank.toml:1:", "no-break space"]);
}

#[test]
fn rounding_in_a_formula_passes() {
    let desk = Desk::new();
    desk.run("study.toml --out o --set model={within=0.4,between='0.3-3*0.1'}");
    desk.run("study.toml --out o --set model={matrix=[[0.6,'0.1*0.7*0.3'],['0.3*0.7*0.1',0.5]]}");
    desk.refuses("study.toml --set model={within=0.4,between=-1e-9}", &["-1.000e-9"]);
    desk.refuses("study.toml --set model={matrix=[[0.6,0.1],[0.1000001,0.5]]}", &["equal"]);
}

#[test]
fn data_that_give_no_fair_truth_are_named() {
    let desk = Desk::new();
    desk.run("study.toml --out drawn --set sweep.n=[120] --set sweep.samples=[6] --set trials=1");
    desk.run("replay drawn --out shuffled");
    let head = "seed = 1\ntrials = 2\nestimators = ['block-mean']\n";
    desk.write(
        "data.toml",
        format!(
            "{head}sweep = {{ blocks = [2], align = ['match'] }}\ndata.inputs = ['shuffled/graphs']"
        ),
    );
    desk.refuses("data.toml", &["sweep.align", "do not seem to correspond"]);
    desk.copy("examples/weeks", "weeks");
    desk.run("data.toml --set data.inputs=['weeks']");

    let contact = |k: usize| format!("{},{},{}\n", 60 * k, k % 7, 7 + k % 5);
    desk.write(
        "contacts.csv",
        format!("time,source,target\n{}", (0..120).map(contact).collect::<String>()),
    );
    let reading = "reading = { window = '30min', step = '10min' }";
    desk.write(
        "data.toml",
        format!("{head}sweep.blocks = [2]\ndata.inputs = ['contacts.csv']\n{reading}"),
    );
    assert_says(&desk.run("data.toml"), &["the windows overlap"]);
}

#[test]
fn auto_keeps_to_the_limit_on_memory() {
    let desk = Desk::new();
    desk.refuses(
        "study.toml --set estimators=['auto'] --set sweep.n=[1000] --memory 100",
        &["memory"],
    );
}
