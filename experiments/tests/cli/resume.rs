use std::process::Child;
use std::time::Duration;

use crate::support::*;

/// Long enough to be caught in the middle.
const LONG: &str = "study.toml --set trials=400 --set sweep.n=[700] --threads 1";

/// Starts a run, and returns once its journal has that many lines.
fn start_until(desk: &Desk, out: &str, lines: usize) -> Child {
    let mut child = desk.command(&format!("{LONG} --out {out}")).spawn().unwrap();
    let written =
        || desk.journal(out).map(|name| desk.bytes(&name).iter().filter(|&&b| b == b'\n').count());
    while written() < Some(lines) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Whether the run was still going.
fn kill(mut child: Child) -> bool {
    child.kill().unwrap();
    !child.wait().unwrap().success()
}

#[test]
fn a_run_killed_again_and_again_ends_with_the_same_table() {
    let desk = Desk::new();
    let killed = [0, 2, 60, 200, 401].map(|lines| kill(start_until(&desk, "broken", lines)));
    // On a busy machine a run can slip through before the last kills.
    assert_eq!(killed[..3], [true; 3]);
    assert_says(&desk.run(&format!("{LONG} --out broken")), &["already in the checkpoint"]);
    desk.run(&format!("{LONG} --out whole"));
    desk.assert_same_trials("broken", "whole");
}

#[test]
fn a_second_run_is_refused_while_the_first_lives() {
    let desk = Desk::new();
    let first =
        desk.command("study.toml --out o --set trials=1000000 --threads 1").spawn().unwrap();
    while desk.journal("o").is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    let second = desk.command("study.toml --out o --fresh").output().unwrap();
    assert!(kill(first));
    assert_eq!(second.status.code(), Some(2));
    assert_says(&printed(&second), &["another run is using o"]);
}

#[test]
fn a_damaged_checkpoint_costs_only_its_own_trials() {
    let desk = Desk::new();
    desk.run("study.toml --out whole");
    desk.run("study.toml --out o");
    let journal = desk.journal("o").unwrap();
    let mut bytes = desk.bytes(&journal);
    let middle = bytes.len() / 2;
    let digit = middle + bytes[middle..].iter().position(u8::is_ascii_digit).unwrap();
    bytes[digit] ^= 1;
    desk.write(&journal, &bytes[..bytes.len() - 20]);
    assert_says(&desk.run("study.toml --out o"), &["2 damaged lines", "2 trials to compute"]);
    assert_says(&desk.run("study.toml --out o"), &["0 trials to compute"]);
    desk.assert_same_trials("o", "whole");
}

#[test]
fn a_larger_study_computes_only_what_is_new() {
    let desk = Desk::new();
    let larger = "study.toml --set trials=8 --set sweep.n=[60,90,120]";
    desk.run("study.toml --out o");
    assert_says(&desk.run(&format!("{larger} --out o")), &["12 trials to compute, 12 already"]);
    desk.run(&format!("{larger} --out whole"));
    desk.assert_same_trials("o", "whole");
    assert!(!desk.path("o/superseded").exists());
    desk.run("study.toml --out o");
    desk.assert_same_trials("o/superseded/1", "whole");
    assert_says(&desk.run(&format!("{larger} --out o")), &["0 trials to compute"]);
}

#[test]
fn another_study_is_never_mixed_in_and_the_old_one_is_kept() {
    let desk = Desk::new();
    desk.run("study.toml --out old");
    desk.run("study.toml --out new --set seed=8");
    desk.run("study.toml --out o");
    let printed = desk.run("study.toml --out o --set seed=8");
    assert_says(&printed, &["seed changed from 7 to 8", "12 trials to compute\n"]);
    desk.assert_same_trials("o", "new");
    desk.assert_same_trials("o/superseded/1", "old");

    let printed = desk.run("study.toml --out o --set seed=8 --set model.between=0.01");
    assert_says(&printed, &["model.between changed", "superseded"]);
    assert_says(&desk.run("study.toml --out o --fresh"), &["12 trials to compute\n"]);
    assert!(!desk.path("o/superseded/3").exists());
}

#[test]
fn a_clone_has_results_but_no_checkpoint_and_so_computes() {
    let desk = Desk::new();
    desk.run("study.toml --out o");
    std::fs::remove_dir_all(desk.path("o/checkpoint")).unwrap();
    assert_says(&desk.run("study.toml --out o"), &["12 trials to compute\n"]);

    // With no checkpoint, the table is the only copy of the trials that a smaller run drops.
    std::fs::remove_dir_all(desk.path("o/checkpoint")).unwrap();
    desk.run("study.toml --out o --set trials=2");
    assert_eq!(desk.table("o/superseded/1/trials.parquet").height(), 24);
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_earlier_results_whole() {
    let desk = Desk::new();
    desk.run("study.toml --out o");
    let names = ["trials.parquet", "summary.csv", "manifest.json", "mse_vs_n.png"];
    let snapshot = || names.map(|name| desk.bytes(&format!("o/{name}")));
    let before = snapshot();
    // The first runs out of room in a figure, and the second in the checkpoint.
    for (trials, message) in
        [(7, "earlier results are untouched"), (200, "Finished trials are kept")]
    {
        let script = format!(
            "trap '' XFSZ; ulimit -f 24; exec \"$0\" study.toml --out o --set trials={trials}"
        );
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", &script, PROGRAM]).current_dir(desk.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_says(&printed(&output), &[message]);
        assert!(snapshot() == before);
    }
    desk.run("study.toml --out o --set trials=200");
    desk.run("study.toml --out whole --set trials=200");
    desk.assert_same_trials("o", "whole");
}

#[test]
fn a_change_of_algorithm_is_announced() {
    let desk = Desk::new();
    desk.run("study.toml --out o");
    let mut manifest = desk.json("o/manifest.json");
    manifest["algorithm"] = 0.into();
    desk.write("o/manifest.json", manifest.to_string());
    assert_says(&desk.run("study.toml --out o"), &["algorithm's version changed from 0"]);
}
