//! Methods that are programs, and data as the population. `scripts/check_drivers.py` has the same
//! for Python and R.

use crate::support::*;

const OWN: &str = r#"seed = 3
trials = 4
estimators = ["sample-mean", "mine", "other"]

[methods]
mine = { command = ["./mean"], options = { scale = 1 } }
other = { command = ["./mean"], options = { scale = -0.5 } }

[sweep]
blocks = [3]
samples = [1, 4]

[data]
inputs = ["weeks"]

[figure]
width = 70
height = 60
"#;

fn desk() -> Desk {
    let (desk, suffix) = (Desk::new(), std::env::consts::EXE_SUFFIX);
    desk.copy_example("plain_mean", "mean");
    desk.copy("examples/weeks", "weeks");
    desk.write("own.toml", OWN.replace("./mean", &format!("./mean{suffix}")));
    desk
}

#[test]
fn a_program_has_the_errors_of_the_baseline_that_it_copies() {
    let desk = desk();
    let model = STUDY
        .split_once("[model]")
        .unwrap()
        .1
        .replace("[figure]", "shuffle = \"shared\"\n[figure]");
    let own = desk.text("own.toml");
    let head =
        own.split_once("[data]").unwrap().0.replace("[3]", "[2]\nn = [60]\nalign = [\"names\"]");
    desk.write("model.toml", format!("{head}[model]{model}"));
    for config in ["own", "model"] {
        assert_says(&desk.run(&format!("{config}.toml --out {config}")), &["starting ./mean"]);
        for column in ["mse", "mse_within_blocks", "relative_mse", "spectral_error"] {
            for trial in desk.reals(&format!("{config}/trials.parquet"), column).chunks(3) {
                let (ours, theirs) = (trial[0].unwrap(), trial[1].unwrap());
                assert!((ours - theirs).abs() < 1e-8 * ours + 1e-8, "{column}: {trial:?}");
            }
        }
    }
    assert_says(&desk.run("replay own --estimator other"), &["starting", "matches"]);
}

/// With one graph drawn of two, the error is the distance between them.
#[test]
fn data_are_scored_against_the_graphs_left_out() {
    let desk = desk();
    desk.write("two/a.csv", "source,target,weight\nx,y,3\ny,z,1\n");
    desk.write("two/b.csv", "source,target,weight\nx,y,1\nx,z,2\n");
    let line = "own.toml --set data.inputs=[\"two\"] --set sweep.blocks=[1] --out out";
    desk.refuses(&format!("{line} --set sweep.samples=[2]"), &["leaves none of the 2 graphs"]);
    let printed = desk.run(&format!("{line} --set sweep.samples=[1]"));
    assert_says(&printed, &["Trials share graphs", "(50%)"]);
    let errors = desk.reals("out/trials.parquet", "mse");
    assert!(errors.chunks(3).all(|trial| (trial[0].unwrap() - 2.0).abs() < 1e-12), "{errors:?}");
    assert!((desk.reals("out/summary.parquet", "held_out_mse")[0].unwrap() - 1.0).abs() < 1e-12);

    desk.write("two/b.csv", "source,target,weight\nx,y,1\nx,z,5\n");
    desk.refuses("replay out", &["the data have changed"]);
    assert_says(&desk.run(&format!("{line} --set sweep.samples=[1]")), &["SHA-256 changed"]);
}

#[test]
fn only_changed_and_failed_rows_are_computed_again() {
    let desk = desk();
    desk.run("own.toml --out out");
    let before = desk.bytes("out/trials.parquet");
    let broken = "own.toml --out out --set methods.mine.options.scale=none";
    assert_says(&desk.run(broken), &["changed for mine;", "8 rows failed", "must be a number"]);
    assert_eq!(desk.bytes("out/superseded/1/trials.parquet"), before);
    assert_says(&desk.run(broken), &["had failed for mine;", "8 trials to compute"]);
    assert_says(&desk.run("own.toml --out out"), &["0 trials to compute"]);
    assert_eq!(desk.bytes("out/trials.parquet"), before);
}

#[test]
fn shards_merge_and_redraw_with_no_program_and_no_data() {
    let desk = desk();
    desk.run("own.toml --out whole --threads 1");
    for k in 1..=2 {
        desk.run(&format!("own.toml --shard {k}/2 --out {k} --set timings=true --threads 3"));
    }
    desk.run(
        "own.toml --shard 2/2 --out odd --set timings=true --set methods.mine.options.scale=2",
    );
    assert_says(&desk.run("own.toml --dry-run"), &["would start ./mean"]);
    std::fs::remove_file(desk.path(&format!("mean{}", std::env::consts::EXE_SUFFIX))).unwrap();
    desk.refuses("own.toml --out never", &["own.toml:", "methods.mine", "cannot start"]);
    assert!(!desk.path("never").exists());
    std::fs::remove_dir_all(desk.path("weeks")).unwrap();
    desk.refuses("merge 1 odd --out merged", &["the script of methods.mine"]);
    desk.run("merge 1 2 --out merged");
    desk.assert_same_trials("whole", "merged");
    desk.run("plot merged --set figure.labels.mine=<Mine>");
    assert!(desk.text("merged/mse_vs_seconds.svg").contains("&lt;Mine&gt;"));
    let seconds = desk.reals("merged/timings.parquet", "seconds");
    assert!(seconds.len() == 24 && seconds.iter().all(|seconds| seconds.unwrap() > 0.0));
}

#[test]
fn mistakes_about_programs_and_data_are_refused() {
    let desk = desk();
    for (set, phrase) in [
        ("estimators=[\"mien\"]", "Did you mean `mine`"),
        ("methods.auto.script=a.py", "no built-in estimator has"),
        ("methods.mine={script=\"absent.py\"}", "cannot read absent.py"),
        ("methods.mine={script=\"a.jl\"}", "use `command`"),
        ("methods.mine.timeout=0", "seconds"),
        ("methods.mine.options.scale=nan", "finite"),
        ("sweep.n=[60]", "the data decide it"),
        ("model.attachment=2", "in place of `model`"),
        ("estimators=[\"oracle\"]", "needs true blocks"),
        ("figure.panels=block", "Did you mean `blocks`"),
    ] {
        desk.refuses(&format!("own.toml --set {set}"), &[phrase]);
    }
}

#[test]
fn a_second_key_gets_panels_and_an_estimator_keeps_its_colour() {
    let desk = Desk::new();
    desk.run("study.toml --set sweep.samples=[1,2] --set trials=2 --out both");
    desk.run("study.toml --set estimators=[\"isospectral\"] --set trials=2 --out one");
    let (both, one) = (desk.text("both/mse_vs_n.svg"), desk.text("one/mse_vs_n.svg"));
    assert_eq!(
        ["samples = 1", "samples = 2", "soules"].map(|text| both.matches(text).count()),
        [1; 3]
    );
    assert_eq!(
        ["#0072B2", "#D55E00", "#009E73"].map(|ink| both.contains(ink)),
        [true, true, false]
    );
    assert_eq!(["#0072B2", "#D55E00"].map(|ink| one.contains(ink)), [false, true]);
}
