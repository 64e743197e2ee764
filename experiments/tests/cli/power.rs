//! Power studies, which run on the harness of sweeps.

use crate::support::*;

const POWER: &str = r#"seed = 2

[power]
null_trials = 12
trials = 6
permutations = 99
n = 24
blocks = 2
within = 0.5
between = 0.2
cases = [{ name = "plain", classes = [6, 6] }, { name = "strong", classes = [6, 6], strength = 0.8 }]
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("power.toml", POWER);
    desk
}

#[test]
fn a_resumed_run_and_merged_shards_give_the_table_of_a_whole_one() {
    let desk = desk();
    desk.run("power.toml --out whole");
    desk.run("power.toml --out resumed --set power.null_trials=4");
    assert_says(&desk.run("power.toml --out resumed"), &["8 trials to compute, 10 already"]);
    for k in 1..=2 {
        desk.run(&format!("power.toml --shard {k}/2 --out {k}"));
    }
    desk.run("merge 1 2 --out merged");
    for out in ["resumed", "merged"] {
        desk.assert_same_trials("whole", out);
        assert_eq!(desk.text("whole/summary.csv"), desk.text(&format!("{out}/summary.csv")));
    }
    assert_says(&desk.run("replay whole --where case=strong --trial 2"), &["matches"]);
}

#[test]
fn the_summary_counts_the_rows_that_reject() {
    let desk = desk();
    desk.run("power.toml --out out --set power.null_trials=100");
    let p_values = desk.reals("out/trials.parquet", "p_permanova");
    let share = |rows: &[Option<f64>]| {
        Some(rows.iter().filter(|p| p.unwrap() <= 0.05).count() as f64 / rows.len() as f64)
    };
    let (plain, strong) = p_values.split_at(100);
    assert_eq!(desk.reals("out/summary.parquet", "permanova"), [share(plain), share(strong)]);
}

#[test]
fn a_case_that_cannot_be_tested_is_refused_before_any_is_run() {
    let desk = desk();
    desk.write("power.toml", POWER.replace("strength = 0.8", "sites = 0.99"));
    desk.refuses("power.toml --dry-run", &["power.cases[1]", "no sample of it could be tested"]);
}

#[test]
fn a_study_with_no_null_case_claims_no_level() {
    let desk = desk();
    desk.write("power.toml", POWER.replace("\"plain\",", "\"plain\", hub = 0.1,"));
    desk.run("power.toml --out out");
    let report = desk.text("out/report.html");
    assert!(report.contains("nothing is known of the false alarms") && !report.contains("at most"));
}

#[test]
fn the_figure_can_be_redrawn_at_another_width() {
    let desk = desk();
    desk.run("power.toml --out out");
    let wide = desk.text("out/power.svg");
    desk.run("plot out --set figure.width=85");
    assert_ne!(desk.text("out/power.svg"), wide);
    desk.run("plot out --config power.toml");
    assert_eq!(desk.text("out/power.svg"), wide);
}

/// That release kept only the summary of a power study.
#[test]
fn stored_summaries_still_follow_from_their_configs() {
    for study in ["compare", "regress"] {
        let desk = Desk::new();
        desk.copy(&format!("experiments/tests/power-summary/{study}"), "out");
        let stored = desk.text("out/summary.csv");
        desk.run("verify out");
        desk.run("out/manifest.json --out out");
        assert_has_columns_of(&desk.text("out/summary.csv"), &stored);
    }
}
