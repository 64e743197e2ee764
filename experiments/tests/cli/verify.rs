//! `verify`, `replay`, and a study in a program of the user's own.

use crate::support::*;

#[test]
fn verify_agrees_writes_nothing_and_says_what_differs() {
    let desk = Desk::new();
    desk.run("study.toml --out o");
    let listing = || {
        std::fs::read_dir(desk.path("o"))
            .unwrap()
            .map(|entry| entry.unwrap().metadata().unwrap().modified().unwrap())
            .max()
    };
    let before = listing();
    assert_says(&desk.run("verify o"), &["agrees in 24 of 24 rows"]);
    assert_says(
        &desk.run("verify o --trials 2"),
        &["agrees in 8 of 8 rows; --trials left 16 unchecked"],
    );
    assert_eq!(listing(), before);

    for (name, from, to, phrase) in [
        ("manifest.json", "\"seed\": 7", "\"seed\": 8", "12 of 12 rows of soules"),
        ("summary.csv", "soules,mse,6,0,0.0", "soules,mse,6,0,0.00", "summary.csv, line 2: mean"),
        ("manifest.json", "\"trials_sha256\": \"", "\"trials_sha256\": \"0", "from another run"),
    ] {
        let (name, whole) = (format!("o/{name}"), desk.text(&format!("o/{name}")));
        desk.write(&name, whole.replacen(from, to, 1));
        assert_says(&desk.exits(1, "verify o"), &[phrase]);
        desk.write(&name, whole);
    }
    desk.write(
        "o/manifest.json",
        desk.text("o/manifest.json").replace("\"seed\": 7", "\"seed\": 8"),
    );
    desk.refuses("plot o", &["has been edited"]);
}

#[test]
fn verify_computes_a_power_study_whole() {
    let desk = Desk::new();
    desk.copy("configs", "configs");
    let few = "--set power.null_trials=20 --set power.trials=20 --set power.permutations=99 --set power.classes=[[4,4]]";
    desk.run(&format!("configs/compare_power.toml {few} --out o"));
    desk.run("verify o");
    desk.write("o/summary.csv", desk.text("o/summary.csv").replacen(",20,", ",21,", 1));
    assert_says(&desk.exits(1, "verify o"), &["trials is 21, and should be 20"]);
}

/// The entries below the diagonal of a Matrix Market file, of which none is zero.
fn entries(desk: &Desk, name: &str) -> Vec<f64> {
    desk.text(name)
        .lines()
        .skip(2)
        .map(|line| line.rsplit(' ').next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn the_truth_and_the_estimate_of_a_replay_give_the_stored_error() {
    let desk = Desk::new();
    desk.run("study.toml --out o --set estimators=['isospectral','low-rank']");
    for (row, estimator) in ["isospectral", "low-rank"].into_iter().enumerate() {
        desk.run(&format!("replay o --n 60 --trial 0 --estimator {estimator} --out {estimator}"));
        let [truth, estimate] =
            ["truth", "estimate"].map(|name| entries(&desk, &format!("{estimator}/{name}.mtx")));
        assert_eq!([truth.len(), estimate.len()], [60 * 59 / 2; 2]);
        let mse =
            truth.iter().zip(estimate).map(|(p, x)| 2.0 * (p - x).powi(2)).sum::<f64>() / 3600.0;
        assert!((mse / desk.reals("o/trials.parquet", "mse")[row].unwrap() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn an_unfinished_study_is_plotted_apart() {
    let desk = Desk::new();
    let mut run =
        desk.command("study.toml --out o --set trials=100000 --threads 1").spawn().unwrap();
    while desk
        .journal("o")
        .map_or(0, |name| desk.bytes(&name).iter().filter(|&&byte| byte == b'\n').count())
        < 5
    {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    let plotted = desk.command("plot o").output().unwrap();
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(plotted.status.success(), "{}", printed(&plotted));
    assert_says(&desk.text("o/partial/mse_vs_n.svg"), &["Unfinished:", "of 200000 trials"]);
    desk.refuses("verify o", &["has not finished"]);
}

#[test]
fn a_rust_program_adds_a_method() {
    let desk = Desk::new();
    desk.copy_example("own_method", "own");
    desk.copy("experiments/examples", "");
    let own = |line: &str| {
        let output = std::process::Command::new(desk.path("own"))
            .args(line.split(' '))
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", printed(&output));
        printed(&output)
    };
    let line = "own_method.toml --set trials=2 --out o --set methods.towards-density.options";
    own(&format!("{line}.shrinkage=0"));
    for trial in desk.reals("o/trials.parquet", "mse").chunks(3) {
        assert!((trial[0].unwrap() / trial[1].unwrap() - 1.0).abs() < 1e-9, "{trial:?}");
    }
    assert_says(
        &own(&format!("{line}.shrinkgae=1")),
        &["changed for towards-density;", "never reads its option `shrinkgae`"],
    );
    own("verify o");
    desk.run("plot o");
    desk.refuses("verify o", &["methods.towards-density"]);
}
