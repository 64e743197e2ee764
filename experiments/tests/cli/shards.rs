use crate::support::*;

#[test]
fn three_merged_shards_equal_one_run() {
    let desk = Desk::new();
    desk.run("study.toml --out whole");
    (1..=3).for_each(|i| drop(desk.run(&format!("study.toml --shard {i}/3 --out s{i}"))));
    desk.run("merge s3 s1 s2 --out merged");
    desk.assert_same_trials("merged", "whole");
    for name in ["summary.csv", "manifest.json", "mse_vs_n.svg"] {
        assert_eq!(desk.text(&format!("merged/{name}")), desk.text(&format!("whole/{name}")));
    }
    assert_says(&desk.run("study.toml --out merged --set trials=7"), &["2 trials to compute"]);

    desk.refuses("study.toml --shard 2/3 --out s1", &["holds shard 1/3"]);
    desk.refuses("merge s1 s3 --out bad", &["missing: 2/3"]);
    desk.refuses("merge s1 s2 s2 s3 --out bad", &["overlap", "2/3"]);
    desk.refuses("merge s1 s2 s3 whole --out bad", &["overlap", "whole"]);
    desk.refuses("merge s1 s2 s3 --out s2", &["one of the shards"]);
    desk.run("study.toml --shard 2/3 --out other --set seed=1");
    desk.refuses("merge s1 other s3 --out bad", &["s1 and other", "seed changed"]);
    desk.write("s2/trials.parquet", desk.bytes("s1/trials.parquet"));
    desk.refuses("merge s1 s2 s3 --out bad", &["s2", "from another run"]);
    assert!(!desk.path("bad").exists());
}

#[test]
fn a_shard_may_be_empty() {
    let desk = Desk::new();
    let study = "study.toml --set trials=1";
    (1..=3).for_each(|i| drop(desk.run(&format!("{study} --shard {i}/3"))));
    desk.run("merge results/study-shard-1-of-3 results/study-shard-2-of-3 results/study-shard-3-of-3 --out merged");
    desk.run(&format!("{study} --out whole"));
    desk.assert_same_trials("merged", "whole");
    desk.refuses("study.toml --shard 0/3", &["from 1 to N"]);
}
