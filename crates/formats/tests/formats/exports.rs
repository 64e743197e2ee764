//! What is written reads back the same.

use std::fs;
use std::path::Path;

use barycentre_core::Graph;
use barycentre_formats::{ReadOptions, check_export, export, spreadsheet_text, write_graph};

use crate::support::*;

const FILES: [&str; 4] = ["graph.mtx", "graph.GraphML", "graph.csv", "new/graph.npy"];

fn ids(ids: &[&str]) -> Vec<String> {
    ids.iter().map(|&id| id.into()).collect()
}

#[test]
fn a_block_graph_keeps_every_digit() {
    let (inside, between) = (0.1 + 0.2, 1e-7 / 3.0);
    let weights = [vec![inside, between, 0.0], vec![between, 9.0, 0.0], vec![0.0; 3]];
    let folder = folder(&[]);
    for path in FILES.map(|name| folder.path().join(name)) {
        export(&path, &ids(&["0", "1", "2", "3"]), &[0, 1, 0, 2], &weights).unwrap();
        let expected = format!("0 1 2 3: 0-1={between} 0-2={inside} 1-2={between}");
        assert_eq!(shown(read_path(&path, &ReadOptions::default())), expected);
    }
}

#[test]
fn a_sparse_graph_keeps_its_isolated_nodes() {
    let folder = folder(&[]);
    for (edges, expected) in [(&[(0, 2)][..], "0 1 2: 0-2"), (&[], "0 1 2:")] {
        let graph = Graph::from_edges(3, edges.iter().copied()).unwrap();
        for path in FILES.map(|name| folder.path().join(name)) {
            write_graph(&path, &ids(&["0", "1", "2"]), &graph).unwrap();
            let sample = read_path(&path, &ReadOptions::default()).unwrap();
            assert!(sample.warnings.is_empty());
            assert_eq!(shown(Ok(sample)), expected);
        }
    }
}

#[test]
fn names_stay_text() {
    let nodes = ids(&[
        "-3", " pad ", "#tag", "%", "'=x", "<b>&", "=1+1", "@a", "a\tb\nc", "a,\"b\";", "{'",
    ]);
    let graph = Graph::from_edges(nodes.len(), (1..nodes.len()).map(|j| (j - 1, j))).unwrap();
    let folder = folder(&[]);
    for path in ["graph.graphml", "graph.csv"].map(|name| folder.path().join(name)) {
        write_graph(&path, &nodes, &graph).unwrap();
        let back = &read_path(&path, &ReadOptions::default()).unwrap().graphs[0];
        assert_eq!(back.nodes, nodes);
        assert!(back.graph.edges().eq(graph.edges()));
    }
    assert!(fs::read_to_string(folder.path().join("graph.csv")).unwrap().contains("\"'=1+1\""));
    for (cell, text) in [("-1e3", "-1e3"), ("-1+2", "'-1+2"), ("-inf", "'-inf"), ("'a", "'a")] {
        assert_eq!(spreadsheet_text(cell), text);
    }
}

#[test]
fn hopeless_exports_are_refused_first() {
    refused(check_export(Path::new("graph.png"), 5), &["graph.png", ".mtx"]);
    refused(check_export(Path::new("graph.npy"), 1_000_000), &["limit"]);
    let folder = folder(&[("graph.graphml", "earlier")]);
    let path = folder.path().join("graph.graphml");
    refused(export(&path, &ids(&["a"]), &[1], &[vec![1.0]]), &["label"]);
    refused(export(&path, &ids(&["a"]), &[0], &[vec![f64::NAN]]), &["finite"]);
    refused(export(&path, &ids(&["\u{1b}"]), &[0], &[vec![1.0]]), &["control"]);
    assert_eq!(fs::read_to_string(path).unwrap(), "earlier");
}

#[test]
fn a_write_leaves_one_ordinary_file_or_fails_as_a_write() {
    let folder = folder(&[("plain", "")]);
    let write = |name| export(&folder.path().join(name), &ids(&["a"]), &[0], &[vec![1.0]]);
    let permissions = |name| fs::metadata(folder.path().join(name)).unwrap().permissions();
    write("graph.csv").unwrap();
    assert_eq!(permissions("graph.csv"), permissions("plain"));
    assert!(!write("plain/graph.csv").unwrap_err().is_bad_input());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
