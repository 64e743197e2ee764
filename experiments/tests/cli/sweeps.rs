use crate::support::*;

#[test]
fn a_sweep_leaves_the_promised_files_and_columns() {
    let desk = Desk::new();
    let printed = desk.run("study.toml --set figure.paper_slope=-1.84 --set sweep.n=[60,90,120]");
    assert_says(&printed, &["95% CI", "the paper has -1.84"]);
    let table = desk.table("results/study/trials.parquet");
    assert_eq!(table.height(), 3 * 6 * 2);
    let columns = "n blocks samples trial estimator mse mse_within_blocks relative_mse spectral_error misclassified failure";
    columns.split(' ').for_each(|name| assert!(table.column(name).is_ok(), "{name}"));
    for (extension, start) in [("svg", &b"<svg"[..]), ("png", b"\x89PNG"), ("pdf", b"%PDF")] {
        assert!(desk.bytes(&format!("results/study/mse_vs_n.{extension}")).starts_with(start));
    }
    let manifest = desk.json("results/study/manifest.json");
    assert_eq!(manifest["format"], 1);
    assert!(manifest["slopes"][0]["slope"].as_f64().unwrap() < -1.0);
    assert_says(&desk.text("results/study/summary.tex"), &["\\begin{tabular}", "\\times 10^{-"]);

    let errors = desk.reals("results/study/trials.parquet", "mse");
    let mean = errors[..12].iter().step_by(2).flatten().sum::<f64>() / 6.0;
    assert!((desk.reals("results/study/summary.parquet", "mean")[0].unwrap() - mean).abs() < 1e-15);
}

/// The ranges are those of an independent SciPy version over five seeds, widened by three
/// standard errors of a median of 64 trials (about 12% each).
#[test]
fn the_main_job_has_the_expected_medians() {
    let desk = Desk::new();
    desk.copy("configs", "configs");
    desk.run("configs/rate_vs_n.toml --out o --set sweep.n=[100,374,1075]");
    let ranges = [(3.1e-3, 4.6e-3), (1.5e-4, 2.1e-4), (2.1e-5, 2.8e-5)];
    for (median, (low, high)) in desk.reals("o/summary.parquet", "median").into_iter().zip(ranges) {
        assert!((low / 1.36..high * 1.36).contains(&median.unwrap()), "{median:?}");
    }
}

#[test]
fn the_table_does_not_depend_on_threads_or_memory() {
    let desk = Desk::new();
    let study = "study.toml --set sweep.n=[100,9000] --set sweep.samples=[1,2] --set trials=2";
    desk.run(&format!("{study} --out one --threads 1"));
    desk.run(&format!("{study} --out three --threads 3"));
    desk.run(&format!("{study} --out tight --threads 3 --memory 30"));
    desk.assert_same_trials("one", "three");
    desk.assert_same_trials("one", "tight");
}

#[test]
fn a_row_does_not_depend_on_the_grid_around_it() {
    let desk = Desk::new();
    desk.run("study.toml --out all");
    desk.run("study.toml --out part --set sweep.n=[120] --set trials=2 --set estimators=[\"isospectral\"]");
    let all = desk.reals("all/trials.parquet", "mse");
    assert_eq!(desk.reals("part/trials.parquet", "mse"), [all[13], all[15]]);
}

#[test]
fn failed_trials_are_rows_and_are_announced() {
    let desk = Desk::new();
    let study =
        "study.toml --out o --set model.within=a --set model.between=0 --set sweep.parameters.a=";
    assert_says(&desk.run(&format!("{study}[0,0.5]")), &["24 rows failed", "no edges"]);
    let table = desk.table("o/trials.parquet");
    assert_eq!((table.height(), table.column("failure").unwrap().null_count()), (48, 24));
    assert_says(&desk.text("o/summary.csv"), &["60,2,1,0.0,soules,mse,0,6,"]);
    assert_says(&desk.text("o/report.html"), &["24 rows failed"]);
    assert_says(&desk.exits(1, &format!("{study}[0]")), &["every trial failed"]);
}

#[test]
fn every_method_runs_with_every_setting_at_one_point() {
    let desk = Desk::new();
    desk.run(
        "study.toml --out o --set trials=1 --set sweep.n=[80] --set sweep.samples=[2] --set model.shuffle=none \
         --set estimators=['soules','weighted-soules','isospectral','block-mean','low-rank','sample-mean','oracle'] \
         --set sweep.align=['names','match','volume','none'] --set sweep.refine=[false,true] \
         --set sweep.choose_blocks=['known','auto'] --set figure.portrait=true",
    );
    let errors = desk.reals("o/trials.parquet", "relative_mse");
    assert_eq!(errors.len(), 7 * 16);
    assert!(errors.iter().all(|error| error.unwrap() < 2.0));
    assert_says(&desk.run("replay o --where align=volume --where refine=false"), &["exactly"]);
}

#[test]
fn a_model_without_p_is_summarised_by_its_spectral_error() {
    let desk = Desk::new();
    desk.run("study.toml --out o --set model={attachment=3}");
    assert!(desk.reals("o/trials.parquet", "mse").iter().all(Option::is_none));
    let medians = desk.reals("o/summary.parquet", "median");
    assert!(medians[0].unwrap() > 1e-6 && medians[1].unwrap() < 1e-8);
}

#[test]
fn plot_redraws_from_the_table_and_keeps_text_as_text() {
    let desk = Desk::new();
    desk.run("study.toml --out o");
    let before = desk.bytes("o/trials.parquet");
    std::fs::remove_dir_all(desk.path("o/checkpoint")).unwrap();
    desk.write("study.toml", STUDY.replace("width = 70", "width = 95\ntitle = \"<b>&\\u0001\""));
    desk.run("plot o --config study.toml --set figure.metrics=['relative_mse']");
    assert_says(&desk.text("o/relative_mse_vs_n.svg"), &["width=\"95mm\"", "&lt;b&gt;&amp;"]);
    assert!(!desk.text("o/report.html").contains("<b>"));
    assert!(before == desk.bytes("o/trials.parquet"));
    // The last figure stays for as long as its numbers do.
    assert!(desk.path("o/mse_vs_n.svg").exists());
    desk.run("study.toml --out o --set trials=7");
    assert!(!desk.path("o/relative_mse_vs_n.svg").exists());
    desk.refuses("plot o --set seed=3", &["only figure"]);
}

#[test]
fn the_manifest_reruns_the_study_and_replay_checks_a_row() {
    let desk = Desk::new();
    desk.run("study.toml --out o --set seed=11");
    desk.run("o/manifest.json --out again");
    desk.assert_same_trials("o", "again");

    let printed = desk.run("replay o --n 120 --trial 3 --estimator soules --out r");
    assert_says(&printed, &["trial 3", "matches the stored row exactly"]);
    assert!(desk.path("r/soules_vectors.pdf").exists());
    desk.run("fit r/graphs --blocks 2 --out f");
    assert_eq!(desk.json("f/barycentre.json")["labels"].as_array().unwrap().len(), 120);
    desk.refuses("replay o --trial 6", &["no such row"]);

    desk.write(
        "o/manifest.json",
        desk.text("o/manifest.json").replace("\"seed\": 11", "\"seed\": 12"),
    );
    assert_says(&desk.exits(1, "replay o"), &["differs from the stored row"]);
}

#[test]
fn paired_lists_run_side_by_side() {
    let desk = Desk::new();
    let paired = "study.toml --set sweep.paired=[\"n\",\"samples\"] --set sweep.n=[60,90,120]";
    desk.run(&format!("{paired} --set sweep.samples=[1,2,2] --out o"));
    let summary = desk.text("o/summary.csv");
    let cells: Vec<&str> =
        summary.lines().filter_map(|line| line.split_once(",soules")).map(|cell| cell.0).collect();
    assert_eq!(cells, ["60,2,1", "90,2,2", "120,2,2"]);
    // One curve for each estimator, along n.
    assert_eq!(desk.json("o/manifest.json")["slopes"].as_array().unwrap().len(), 2);
    desk.run("plot o");
    assert_says(
        &desk.run("study.toml --set sweep.samples=[2] --set sweep.n=[120] --out o"),
        &["0 trials to compute"],
    );

    desk.refuses(&format!("{paired} --set sweep.samples=[1,2]"), &["sweep.paired", "equally long"]);
    desk.refuses(
        &format!("{paired} --set sweep.samples=[1,2,2] --set sweep.n=[60,90,90]"),
        &["twice"],
    );
    desk.refuses("study.toml --set sweep.paired=[\"n\",\"block\"]", &["Did you mean `blocks`"]);
}

#[test]
fn estimators_are_summarised_in_pairs() {
    let desk = Desk::new();
    assert_says(
        &desk.run("study.toml --set sweep.n=[120] --set trials=7 --out o"),
        &["median ratio"],
    );
    let errors = desk.reals("o/trials.parquet", "mse");
    let mut ratios: Vec<f64> =
        errors.chunks(2).map(|pair| pair[1].unwrap() / pair[0].unwrap()).collect();
    ratios.sort_by(f64::total_cmp);
    for (column, rank) in
        [("median_ratio", 3), ("median_ratio_lower_95", 0), ("median_ratio_upper_95", 6)]
    {
        assert_eq!(desk.reals("o/ratios.parquet", column), [Some(ratios[rank])]);
    }
    assert_says(&desk.text("o/report.html"), &["Estimators in pairs"]);
}

#[test]
fn every_output_is_the_same_bytes_even_from_another_build() {
    let desk = Desk::new();
    let line = "study.toml --set figure.portrait=true --set figure.style=lines";
    desk.run(&format!("{line} --out first"));
    desk.run(&format!("{line} --out second --threads 1"));
    let files = desk.json("first/manifest.json")["files"].as_array().unwrap().clone();
    for name in files.iter().map(|name| name.as_str().unwrap()).chain(["manifest.json"]) {
        assert!(
            desk.bytes(&format!("first/{name}")) == desk.bytes(&format!("second/{name}")),
            "{name}"
        );
    }
    // A clone has results that an earlier commit wrote, and no checkpoint.
    let commit = desk.json("first/manifest.json")["commit"].as_str().unwrap().to_owned();
    let committed = desk.text("first/manifest.json").replace(&commit, "0123abc");
    desk.write("first/manifest.json", &committed);
    std::fs::remove_dir_all(desk.path("first/checkpoint")).unwrap();
    for again in ["", "--fresh"] {
        desk.run(&format!("{line} --out first {again}"));
        assert_eq!(desk.text("first/manifest.json"), committed);
    }
    desk.run(&format!("{line} --out first --set trials=7"));
    assert_eq!(desk.json("first/manifest.json")["commit"], commit);
}

#[test]
fn every_estimator_and_baseline_runs_in_a_sweep() {
    let desk = Desk::new();
    let all = "estimators=[\"degree-corrected\",\"reweighted\",\"auto\",\"calibrated\",\"aligned-eigenvectors\"]";
    let line = format!("study.toml --set {all} --set sweep.samples=[3] --set trials=1 --out o");
    desk.refuses(&line, &["`reweighted` needs nodes that correspond"]);
    desk.run(&format!(
        "{line} --set sweep.align=[\"names\"] --set model.shuffle=shared --set figure.portrait=true"
    ));
    assert!(
        desk.reals("o/trials.parquet", "relative_mse").iter().all(|error| error.unwrap() < 1.0)
    );
    assert_says(&desk.run("replay o --estimator reweighted"), &["matches the stored row exactly"]);
}
