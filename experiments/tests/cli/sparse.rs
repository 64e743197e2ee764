//! What `fit` says and writes of sparse networks.

use crate::support::*;

/// Four cliques of 15 nodes in a ring, a path that hangs from the first, and a pair apart.
fn cliques_with_strays() -> String {
    let inside = (0..60).flat_map(|j| (j / 15 * 15..j).map(move |i| (i, j)));
    let ring = (0..4).flat_map(|k| (0..6).map(move |i| (15 * k + i, (15 * k + 22 + i) % 60)));
    let strays = [(0, 60), (60, 61), (61, 62), (62, 63), (63, 64), (70, 71)];
    let edges = inside.filter(|(i, j)| (i + j) % 3 != 0).chain(ring).chain(strays);
    edges.map(|(i, j)| format!("n{i} n{j}\n")).collect()
}

/// Five stars of 80 leaves, whose hubs are joined in a chain.
fn joined_stars() -> String {
    let leaves = (0..400).map(|leaf| format!("hub{} leaf{leaf}\n", leaf / 80));
    leaves.chain((1..5).map(|hub| format!("hub{} hub{hub}\n", hub - 1))).collect()
}

#[test]
fn auto_gives_both_spectra_and_the_default_only_the_papers() {
    let desk = Desk::new();
    desk.write("graph.txt", cliques_with_strays());
    let printed = desk.run("fit graph.txt --blocks 4 --estimator auto --out auto");
    assert_says(
        &printed,
        &["mean eigenvalues  0.0000, 0.0000", "without strays", "cannot be known, as one graph"],
    );
    let file = desk.json("auto/barycentre.json");
    assert!(file["community_eigenvalues"][1].as_f64().unwrap() > 0.05);
    assert!(file["community_spectral_error"].as_f64().unwrap() < 1e-8);
    assert!(file["held_out_gain"].as_f64().unwrap() > 0.0);
    assert_says(file["error_unknown_because"].as_str().unwrap(), &["one graph"]);

    desk.run("fit graph.txt --blocks 4 --out default");
    let default = desk.json("default/barycentre.json");
    assert_eq!(default["format"], 1);
    assert_eq!(default["mean_eigenvalues"], file["mean_eigenvalues"]);
    assert!(default.get("community_eigenvalues").is_none());
}

#[test]
fn a_fit_that_is_no_better_than_zero_says_so_first() {
    let desk = Desk::new();
    desk.write("stars.txt", joined_stars());
    let printed = desk.run("fit stars.txt --out default");
    assert_says(&printed, &["5, chosen by a gap in the spectrum", "better  "]);
    assert_says(&desk.text("default/spectrum.svg"), &["the gap that decides"]);
    // Spread over the pairs of a star's 81 nodes, its 80 edges leave an error of 1 − 2 / 81.
    let file = desk.json("default/barycentre.json");
    assert_says(file["warnings"][0].as_str().unwrap(), &["no better than a graph with no edges"]);
    assert!(!desk.run("fit stars.txt --estimator auto --out auto").contains("warning"));
}

#[test]
fn subdivided_groups_and_nodes_left_out_are_not_misplaced() {
    let desk = Desk::new();
    desk.write("graph.txt", cliques_with_strays());
    let group = |node: usize| if (30..60).contains(&node) { "b" } else { "a" };
    let rows = (0..65).chain([70, 71]).map(|node| format!("n{node},{}\n", group(node)));
    desk.write("groups.csv", format!("node,group\n{}", rows.collect::<String>()));
    let printed =
        desk.run("fit graph.txt --blocks 4 --largest-component --groups groups.csv --out o");
    assert_says(
        &printed,
        &["the blocks subdivide the groups, with 0% of nodes misplaced", "not scored: 2 nodes"],
    );
}

#[test]
fn the_draws_of_the_report_are_those_that_sample_gives() {
    let desk = Desk::new();
    desk.write("graph.txt", cliques_with_strays());
    desk.run("fit graph.txt --blocks 4 --estimator calibrated --out o");
    desk.run("sample o --seed 1 --format mtx --out drawn");
    let table = desk.text("o/draws.csv");
    let edges: Vec<&str> = table.lines().map(|row| row.split(',').nth(2).unwrap()).collect();
    let drawn = desk.text("drawn/graph_1.mtx");
    let entries = drawn.lines().filter(|line| !line.starts_with('%')).count() - 1;
    assert_eq!(
        edges[..3],
        ["edges", &cliques_with_strays().lines().count().to_string(), &entries.to_string()]
    );
    assert_says(&desk.text("o/report.html"), &["Graphs drawn from the barycentre", "draw 3"]);
}

#[test]
fn isolated_nodes_discount_the_leaves_of_stars_unless_they_were_left_out() {
    let desk = Desk::new();
    let pairs: String = (0..100).map(|pair| format!("a{pair} b{pair}\n")).collect();
    desk.write("with_pairs.txt", joined_stars() + &pairs);
    let heaviest_draw = |out: &str| {
        desk.text(&format!("{out}/draws.csv"))
            .lines()
            .nth(2)
            .unwrap()
            .split(',')
            .nth(5)
            .unwrap()
            .parse::<usize>()
            .unwrap()
    };
    let printed = desk.run("fit with_pairs.txt --largest-component --estimator auto --out whole");
    assert!(!printed.contains("failed to appear") && heaviest_draw("whole") > 75);

    desk.write("stars.txt", joined_stars());
    desk.write("nodes.txt", (0..400).map(|node| format!("unseen{node}\n")).collect::<String>());
    let printed = desk.run("fit stars.txt --nodes nodes.txt --estimator auto --out halved");
    assert_says(&printed, &["failed to appear", "only 0.50 of its weight"]);
    assert!(heaviest_draw("halved") < 60);
}

#[test]
fn a_study_does_not_take_the_nodes_that_it_left_out_for_leaves() {
    let desk = Desk::new();
    let pairs: String = (0..100).map(|pair| format!("a{pair} b{pair}\n")).collect();
    for name in ["first", "second"] {
        desk.write(&format!("graphs/{name}.txt"), joined_stars() + &pairs);
    }
    desk.write(
        "study.toml",
        r#"seed = 1
trials = 1
estimators = ["shrunk-mean"]
sweep = { blocks = [5], samples = [1] }
data = { inputs = ["graphs"] }
reading = { largest_component = true }
"#,
    );
    desk.run("study.toml --out out");
    // The graphs are equal. Edges at two thirds of their weight would leave an error of 1/9.
    let errors = desk.reals("out/trials.parquet", "relative_mse");
    assert!(errors[0].unwrap() < 0.03, "{errors:?}");
}
