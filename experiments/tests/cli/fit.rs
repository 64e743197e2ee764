use crate::support::*;

fn desk_with_example() -> Desk {
    let desk = Desk::new();
    desk.copy("examples", "");
    desk
}

/// The edges of `count` cliques of `size` nodes in a ring, with ids from `id`.
fn cliques(count: usize, size: usize, id: impl Fn(usize) -> String) -> String {
    let nodes = count * size;
    let inside = (0..nodes).flat_map(|j| (j / size * size..j).map(move |i| (i, j)));
    let ring = (0..count).map(|k| (k * size, (k * size + size + 1) % nodes));
    let rows: String = inside.chain(ring).map(|(i, j)| format!("{},{}\n", id(i), id(j))).collect();
    format!("source,target\n{rows}")
}

#[test]
fn the_example_is_recovered_exported_and_sampled() {
    let desk = desk_with_example();
    let printed = desk.run("fit weeks --groups teams.csv --out o --export o/graph.graphml");
    assert_says(&printed, &["3, chosen", "adjusted Rand index 1.000", "isospectral"]);
    let fitted = desk.json("o/barycentre.json");
    assert_eq!((&fitted["format"], &fitted["nodes"][0]), (&1.into(), &"n01".into()));
    assert_says(&desk.text("o/blocks.csv"), &["node,block,group,chance\nn01,"]);
    for name in ["spectrum.svg", "heat_maps.pdf", "report.html"] {
        assert!(desk.path("o").join(name).exists());
    }
    let close = |out: &str, key: &str, at: &str, tolerance: f64| {
        let value = |json: &serde_json::Value| json[key].pointer(at).unwrap().as_f64().unwrap();
        assert!(
            (value(&desk.json(&format!("{out}/barycentre.json"))) - value(&fitted)).abs()
                < tolerance
        );
    };
    desk.run("fit o/graph.graphml --out refitted");
    close("refitted", "mean_eigenvalues", "/2", 1e-8);

    desk.run("sample o/barycentre.json --count 100 --seed 1 --out drawn");
    desk.run("sample o/barycentre.json --count 2 --seed 1 --out again");
    assert_eq!(desk.text("drawn/graph_2.csv"), desk.text("again/graph_2.csv"));
    desk.run("fit drawn --blocks 3 --estimator block-mean --out means");
    close("means", "weights", "/0/0", 0.015);
    desk.refuses("sample o/barycentre.json --seed 2 --out drawn", &["exists"]);
}

#[test]
fn graphs_of_different_sizes_need_match() {
    let desk = Desk::new();
    desk.write("g/a.csv", cliques(3, 8, |i| format!("a{i}")));
    desk.write("g/b.csv", cliques(3, 12, |i| format!("b{i}")));
    desk.refuses("fit g --out o", &["--align match"]);
    desk.refuses("fit g --out o --align volume", &["a.csv has 24 nodes", "--align match"]);
    desk.refuses("fit g --out o --size 9", &["--align match"]);
    desk.refuses("fit g --out o --align match --blocks 25", &["24 nodes of a.csv"]);
    desk.refuses("fit g --out o --align match --size 1000000 --export o.npy", &["o.npy"]);
    assert!(!desk.path("o").exists());
    assert_says(&desk.run("fit g --out o --align match --size 90"), &["30, 30, 30"]);
    assert_eq!(desk.json("o/barycentre.json")["nodes"][89], "89");
    assert_says(&desk.text("o/blocks.csv"), &["graph,node,block,chance\n", "b.csv,b35,"]);
}

#[test]
fn distances_have_their_closed_form() {
    let desk = Desk::new();
    desk.write("triangle.txt", "a b\nb c\nc a\n");
    desk.write("path.txt", "a b\nb c\n");
    desk.write("pair.txt", "x y\n");
    // (0, 3/2, 3/2) against (0, 1, 2), and then (0, 1) against (0, 2).
    assert_says(
        &desk.run("distance triangle.txt path.txt"),
        &["path.txt,0.7071067812,0.0000000000"],
    );
    assert_says(&desk.run("distance path.txt pair.txt --lowest 2"), &["pair.txt,1.0000000000,"]);
    desk.refuses("distance path.txt pair.txt", &["--lowest"]);
    desk.write(
        "huge.mtx",
        "%%MatrixMarket matrix coordinate pattern symmetric\n900000 900000 1\n2 1\n",
    );
    desk.refuses("distance huge.mtx", &["huge.mtx", "--lowest"]);
}

/// Windows allows no such file name.
#[cfg(unix)]
#[test]
fn names_stay_text() {
    let desk = Desk::new();
    let id =
        |i: usize| ["=1+1", "<script>", "a&b"].get(i).map_or(format!("v{i}"), |id| id.to_string());
    desk.write("<i>.csv", cliques(2, 6, id));
    desk.run("fit <i>.csv --out o");
    assert!(desk.json("o/barycentre.json")["nodes"].as_array().unwrap().contains(&"=1+1".into()));
    assert_says(&desk.text("o/blocks.csv"), &["'=1+1,"]);
    assert!(!desk.text("o/report.html").contains("<i>"));
}

#[test]
fn a_fit_overwrites_neither_its_input_nor_a_study() {
    let desk = Desk::new();
    desk.write("g.csv", cliques(2, 6, |i| i.to_string()));
    desk.refuses("fit g.csv --out o --export ./g.csv", &["overwrite an input"]);
    desk.refuses("fit . --out .", &["among the inputs"]);
    desk.refuses("fit . --out o --export new.csv", &["among the inputs"]);
    desk.run("--threads 1 fit g.csv --out fitted");
    desk.run("study.toml --out o");
    desk.refuses("replay o --out fitted", &["not empty"]);
    desk.refuses("fit g.csv --out o", &["another kind"]);
}

#[test]
fn a_contact_study_recovers_its_groups() {
    let desk = Desk::new();
    let pairs = (0..18).flat_map(|j| (0..j).map(move |i| (i, j)));
    let met = |minute: usize| {
        let present = pairs
            .clone()
            .filter(move |(i, j)| i / 6 == j / 6 || (i * 7 + j + minute).is_multiple_of(40));
        present.map(move |(i, j)| {
            format!("{}\t{i}\t{j}\tG{}\tG{}\n", 32_400 + 60 * minute, i / 6, j / 6)
        })
    };
    desk.write("contacts.tsv", (0..6).flat_map(|k| met(10 * k)).collect::<String>());
    desk.write(
        "day.toml",
        "seed = 1\nestimators = ['isospectral']\nreading.window = '10min'\n\
         contacts = { file = 'contacts.tsv', snapshots = ['09:10'] }\n\
         periods = [{ name = 'hour', from = '09:00', to = '10:00' }]",
    );
    desk.run("day.toml --out o");
    assert_says(&desk.text("o/summary.csv"), &["hour,isospectral,6,18,3,1.0,0.0,"]);
    assert!(desk.path("o/barycentre_hour.png").exists() && desk.path("o/snapshots.svg").exists());
}

#[test]
fn every_estimator_is_exported_sampled_and_measured() {
    let desk = desk_with_example();
    for (estimator, format) in
        [("degree-corrected", 2), ("reweighted", 2), ("auto", 1), ("calibrated", 1)]
    {
        let exports = ["mtx", "graphml", "csv", "npy"].map(|kind| format!("{estimator}.{kind}"));
        let line = format!(
            "fit weeks --estimator {estimator} --out o --export {}",
            exports.join(" --export ")
        );
        assert_says(&desk.run(&line), &["estimated error"]);
        let fitted = desk.json("o/barycentre.json");
        assert_eq!((&fitted["format"], fitted["weights"].is_null()), (&format.into(), format == 2));
        let distances = desk.run(&format!("distance {} o", exports.join(" ")));
        assert_says(&distances, &[&format!("o{}\n", ",0.0000000000".repeat(5))]);
        let drawn = desk.run(&format!("sample o --count 2 --seed 1 --out {estimator}"));
        assert_eq!(drawn.contains("sharper blocks"), estimator != "calibrated", "{drawn}");
    }
    desk.refuses("fit weeks --estimator reweighted --align match --out o", &["--align names"]);
}

#[test]
fn spectra_of_different_sizes_are_interpolated() {
    let desk = Desk::new();
    desk.write("triangle.txt", "a b\nb c\nc a\n");
    desk.write("pair.txt", "x y\n");
    // (0, 3/2, 3/2) against (0, 2), which becomes (0, 1, 2).
    assert_says(
        &desk.run("distance triangle.txt pair.txt --interpolate"),
        &["pair.txt,0.7071067812,"],
    );
}

#[test]
fn copies_of_a_graph_are_warned_of() {
    let desk = desk_with_example();
    assert!(!desk.run("fit weeks --out distinct").contains("unreliable"));
    for copy in 1..=4 {
        desk.write(&format!("same/{copy}.csv"), desk.text("weeks/week_1.csv"));
    }
    let printed = desk.run("fit same --out o");
    assert_says(&printed, &["warning: some graphs are equal (2.csv equals 1.csv", "unreliable"]);
    assert_says(&desk.json("o/barycentre.json")["warnings"].to_string(), &["copies"]);

    // That caution comes beside the others, and does not replace them.
    let two = desk.run("fit same/1.csv same/2.csv --out two");
    assert_says(&two, &["rough with so few graphs, and unreliable"]);
    let unaligned = desk.run("fit same --align match --out unaligned");
    assert_says(
        &unaligned,
        &["cannot be known, as graphs whose nodes do not", "; that is unreliable"],
    );
}
