use crate::support::*;

/// Sixteen graphs in two blocks, in which the first edge grows with age.
fn desk() -> Desk {
    let (desk, mut table) = (Desk::new(), String::from("id,age,<i>,site,same,twice,note\n"));
    for t in 0..16 {
        let mut edges = String::from("source,target,weight\n");
        let names = ["a", "<b>", "c", "d", "e", "f", "g", "h"];
        for (i, j) in (0..8).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let noise = f64::from(
                (t * t * 7 + i as i32 * 13 * (t + 3) + j as i32 * j as i32 * (5 + t)) % 17,
            ) / 17.0;
            let weight = noise
                + if i / 4 == j / 4 { 6.0 } else { 1.0 }
                + if j == 1 { f64::from(t) / 2.0 } else { 0.0 };
            edges += &format!("{},{},{weight}\n", names[i], names[j]);
        }
        desk.write(&format!("scans/s{t:02}.csv"), edges);
        let (age, note) = (
            if t == 3 { "NA".into() } else { (20 + t).to_string() },
            if t == 5 { "old".into() } else { t.to_string() },
        );
        table += &format!(
            "s{t:02},{age},{},{},x,{},{note}\n",
            ["f", "<m>"][t as usize % 2],
            t % 3 + 1,
            2 * t
        );
    }
    desk.write("table.csv", table);
    desk
}

const LINE: &str = "regress scans --table table.csv --blocks 2 --permutations 499 --out o";

#[test]
fn an_effect_is_found_named_and_stored() {
    let desk = desk();
    let printed = desk.run(&format!("{LINE} --effect age --covariates <i>,site"));
    let phrases = [
        "vary with `age`",
        "a number from 20 to 35",
        "2 classes",
        "look like codes",
        "1 graph with missing",
    ];
    assert_says(&printed, &phrases);
    let record = desk.json("o/regression.json");
    assert!(record["format"] == 1 && record["p_value"].as_f64().unwrap() <= 0.05);
    let findings = desk.text("o/findings.csv");
    let edge: Vec<&str> = findings
        .lines()
        .find(|line| {
            ["age,edges,a,<b>,", "age,edges,<b>,a,"].iter().any(|edge| line.starts_with(edge))
        })
        .unwrap()
        .split(',')
        .collect();
    assert!((edge[5].parse::<f64>().unwrap() - 0.5).abs() < 0.05, "{edge:?}");
    for file in ["report.html", "scores.svg", "barycentres.svg"] {
        assert!(
            ["<b>", "<i>", "<m>"].iter().all(|tag| !desk.text(&format!("o/{file}")).contains(tag))
        );
    }
    desk.run("sample o/barycentre_1.json --seed 1 --out drawn");
    desk.run("distance o/barycentre_0.json o/barycentre_1.json --lowest 2");

    let printed = desk
        .run(&format!("{LINE} --effect site --categorical site --covariates age --align match"));
    assert_says(&printed, &["3 minus 2", "weights between blocks"]);
    assert!(!printed.contains("look like codes") && !printed.contains("strengths"));
}

#[test]
fn hopeless_models_are_refused() {
    let desk = desk();
    for (flags, phrases) in [
        ("age --covariates twice", ["wholly confounded", "`twice`"]),
        ("age --covariates same", ["table.csv", "`same` is x for every graph"]),
        ("note", ["`old` for s05.csv", "--categorical note"]),
        ("age --covariates age", ["`age`", "twice"]),
        ("agee", ["table.csv", "agee"]),
        ("age --categorical site", ["`site`", "neither"]),
        ("age --covariates twice --categorical twice", ["too few", "terms"]),
        ("age --categorical age", ["the class `20`", "two graphs"]),
    ] {
        desk.refuses(&format!("{LINE} --effect {flags}"), &phrases);
    }
    assert!(!desk.path("o/regression.json").exists());
}

#[test]
fn the_power_study_runs_every_case() {
    let desk = Desk::new();
    desk.copy("configs", "configs");
    let printed =
        desk.run("configs/regress_power.toml --set power.null_trials=1 --set power.trials=1");
    assert_says(&printed, &["PERMANOVA", "repeated scans", "three edges"]);
}
