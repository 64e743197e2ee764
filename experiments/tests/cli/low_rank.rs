//! A barycentre of low rank in every command, each node's chance, and the limit in a study.

use crate::support::*;

/// Two blocks of eight nodes, and a node that is joined to both alike.
fn two_cliques_and_a_waverer() -> String {
    let inside = (0..16).flat_map(|j| (j / 8 * 8..j).map(move |i| (i, j)));
    let kept = inside.filter(|&(i, j)| (i + j) % 4 != 1);
    let edges = kept.chain([(0, 16), (2, 16), (8, 16), (10, 16), (3, 11), (5, 13)]);
    edges.map(|(i, j)| format!("n{i} n{j}\n")).collect()
}

#[test]
fn a_node_between_two_blocks_has_an_even_chance() {
    let desk = Desk::new();
    desk.write("graph.txt", two_cliques_and_a_waverer());
    for estimator in ["isospectral", "shrunk-mean"] {
        let printed =
            desk.run(&format!("fit graph.txt --blocks 2 --estimator {estimator} --out o"));
        assert_says(&printed, &["of nodes are expected to be misplaced, under a block model"]);
        let table = desk.text("o/blocks.csv");
        assert!(table.starts_with("node,block,chance\n"));
        for row in table.lines().skip(1) {
            let chance: f64 = row.rsplit(',').next().unwrap().parse().unwrap();
            let expected = if row.starts_with("n16,") { 0.45..0.55 } else { 0.99..1.01 };
            assert!(expected.contains(&chance), "{estimator}: {row}");
        }
    }
}

#[test]
fn an_export_has_the_weights_that_the_file_describes() {
    let desk = Desk::new();
    desk.write("graph.txt", two_cliques_and_a_waverer());
    desk.run("fit graph.txt --blocks 2 --estimator shrunk-mean --out o --export o.mtx");
    let file = desk.json("o/barycentre.json");
    assert_eq!(file["format"], 3);
    let triples = |key: &str| -> Vec<(usize, usize, f64)> {
        serde_json::from_value(file[key].clone()).unwrap()
    };
    let mut expected = [[0.0; 17]; 17];
    for (i, a, first) in triples("loadings") {
        for (j, b, second) in triples("loadings") {
            expected[i][j] += first * file["mixing"][a][b].as_f64().unwrap() * second;
        }
    }
    triples("pairs").into_iter().for_each(|(i, j, weight)| expected[j][i] = weight);
    let exported = desk.text("o.mtx");
    assert_eq!(exported.lines().count(), 2 + 17 * 16 / 2);
    for line in exported.lines().skip(2) {
        let numbers: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        assert!(
            (numbers[2] - expected[numbers[0] as usize - 1][numbers[1] as usize - 1]).abs() < 1e-12
        );
    }
}

/// The fixture is the fit above, and is never regenerated.
#[test]
fn a_barycentre_of_format_3_opens() {
    let desk = Desk::new();
    desk.copy("experiments/tests/format-3", "");
    desk.write("graph.txt", two_cliques_and_a_waverer());
    let distances = desk.run("distance graph.txt shrunk-mean.json --lowest 2");
    let row = distances.lines().find(|line| line.starts_with("shrunk"));
    let distance: f64 = row.unwrap().split(',').nth(1).unwrap().parse().unwrap();
    assert!(
        (distance - desk.json("shrunk-mean.json")["spectral_error"].as_f64().unwrap()).abs() < 1e-8
    );
    assert_says(&desk.run("sample shrunk-mean.json --seed 1 --out drawn"), &["17 nodes"]);
    for (key, damaged) in [("\"mixing\"", "\"mixed\""), ("\"loadings\":[[0,", "\"loadings\":[[17,")]
    {
        desk.write("cut.json", desk.text("shrunk-mean.json").replace(key, damaged));
        desk.refuses("sample cut.json --seed 1 --out never", &["cut.json", "damaged"]);
    }
}

/// At the threshold n (p − q)² = M (p + (M − 1) q), which puts it near M = 3.8 here.
#[test]
fn a_study_marks_the_threshold_and_leaves_out_low_scores() {
    let desk = Desk::new();
    desk.write(
        "limit.toml",
        "seed = 1\ntrials = 2\nestimators = ['informed', 'shrunk-mean']\n\
         [sweep]\nn = [320]\nblocks = [1, 2, 8]\n[model]\nwithin = 0.2\nbetween = 0.12\n\
         [figure]\nstyle = 'means'\nmark_threshold = true\ny_min = 1e-9\n",
    );
    desk.run("limit.toml --out o");
    assert_eq!(desk.text("o/mse_vs_blocks.svg").matches("threshold of detectability").count(), 1);
    assert_says(
        &desk.text("o/report.html"),
        &["Kesten and Stigum", "below the vertical axis are not shown"],
    );
    desk.run("limit.toml --out o --set sweep.blocks=[1,2,3]");
    assert_says(&desk.text("o/report.html"), &["No threshold of detectability is marked"]);
    desk.refuses("study.toml --set figure.mark_threshold=true", &["mark_threshold", "`scale`"]);
}
