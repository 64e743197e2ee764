//! Folders within folders, and the tables that lie among graphs.

use std::fs;

use barycentre_formats::{Error, Layout, ReadOptions, Sample};

use crate::support::*;

const RING: &str = "source,target\na,b\nb,c\nc,d\nd,a\na,c\n";
const MATRIX: &str = "0 1 2\n1 0 1\n2 1 0\n";

fn tree(files: &[(&str, &str)], set: impl FnOnce(&mut ReadOptions)) -> Result<Sample, Error> {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        fs::write(root.path().join(name), text).unwrap();
    }
    let mut options = options(set);
    options.node_name = options.node_name.map(|name| root.path().join(name).display().to_string());
    read_path(root.path(), &options)
}

fn including(pattern: &str) -> impl FnOnce(&mut ReadOptions) {
    move |options| options.include = vec![pattern.into()]
}

#[test]
fn a_folder_is_read_to_any_depth_only_if_its_top_has_no_graph() {
    let mut files = vec![
        ("x/1.csv", RING),
        ("x/deep/2.csv", RING),
        ("y/1.csv", RING),
        ("y/3.csv", RING),
        (".old/1.csv", RING),
        ("ages.csv", "subject,age\n1,30\n"),
    ];
    let sample = tree(&files, |_| {}).unwrap();
    assert_eq!(names(&sample), ["x/1.csv", "x/deep/2.csv", "y/1.csv", "y/3.csv"]);
    let classes: String = sample.graphs.into_iter().filter_map(|graph| graph.class).collect();
    assert_eq!(classes, "xxyy");
    files.push(("top.csv", RING));
    assert_eq!(names(&tree(&files, |_| {}).unwrap()), ["top.csv"]);
    assert_eq!(names(&tree(&files, including("x*.c?v")).unwrap()), ["x/1.csv", "x/deep/2.csv"]);
    refused(tree(&files, including("1.csv")), &["matches no file"]);
    refused(read_with(RING, &options(including("*"))), &["`--include`", "no input"]);
}

#[test]
fn two_atlases_are_never_mixed() {
    let files = [
        ("sub-1/sub-1_seg-A1_relmat.tsv", MATRIX),
        ("sub-1/sub-1_seg-A10_relmat.tsv", RING),
        ("sub-1/sub-1_seg-A1_timeseries.tsv", "?"),
        ("sub-1/sub-1_seg-A1_relmat.json", "{}"),
        ("sub-2/sub-2_seg-A1_relmat.tsv", MATRIX),
    ];
    let advice = ["`A1`, `A10`", "`--include \"*seg-A1_*\"`"];
    refused(tree(&files, |_| {}), &advice);
    refused(tree(&files, including("*")), &advice);
    refused(read_bytes(zip(&files)), &advice);
    let chosen = tree(&files, including("*seg-A1_*")).unwrap();
    assert_eq!(names(&chosen), ["sub-1_seg-A1_relmat.tsv", "sub-2_seg-A1_relmat.tsv"]);
    assert_eq!(chosen.graphs[0].class, None);
    let flat = [("s1_atlas-A.txt", MATRIX), ("s1_atlas-B.txt", MATRIX)];
    refused(tree(&flat, |_| {}).unwrap().on_shared_nodes(), &["`A`, `B`"]);

    let plain =
        [("s1/aal.txt", MATRIX), ("s1/ho.csv", RING), ("s2/aal.txt", MATRIX), ("s2/ho.csv", RING)];
    refused(tree(&plain, |_| {}), &["`s1/aal.txt` has 3 nodes", "`s1/ho.csv` has 4"]);
    assert_eq!(tree(&plain, including("*aal*")).unwrap().graphs.len(), 2);
}

#[test]
fn a_table_among_graphs_is_told_from_a_quiet_day() {
    let beside = |text, layout| {
        let files = [("1.csv", RING), ("2.csv", RING), ("other.txt", text)];
        tree(&files, |options| options.layout = layout).unwrap()
    };
    for table in [
        "a 1\nb 2\nc 3\nd 4\n",
        "a\nb\nc\nd\n",
        "name,sex,town,age\na,F,x,9\nb,M,x,8\n",
        "who,dx\nm1,ill\nm2,well\n",
    ] {
        assert_eq!(beside(table, None).graphs.len(), 2, "{table}");
        warns(&beside(table, None), "tables skipped");
    }
    assert_eq!(beside("a 1\nb 2\nc 3\nd 4\n", Some(Layout::Edges)).graphs.len(), 3);
    for day in ["b a\nc a\n", "b a\nc b\nd c\n", "from,to\na,x\nb,y\nc,z\n", "source,target\n", ""]
    {
        assert_eq!(beside(day, None).on_shared_nodes().unwrap().graphs.len(), 3, "{day}");
    }
    refused(tree(&[("1.csv", RING), ("2.csv", "a,b,-1\nc,d,1\n")], |_| {}), &["2.csv", "negative"]);
}

#[test]
fn a_file_names_the_nodes_by_position() {
    let named = |graph, labels| {
        tree(&[("g.txt", graph), ("labels.txt", labels)], |o| {
            o.node_name = Some("labels.txt".into())
        })
    };
    for labels in [
        "z z\nx\ny\n",
        "label\nz z\nx\ny\n",
        "z z,x,y",
        "1 z z\n2 x\n3 y\n",
        "index\tname\tcolour\n2\tx\tred\n1\tz z\tred\n3\ty\tred\n0\tBackground\tred\n",
    ] {
        assert_eq!(shown(named(MATRIX, labels)), "z z x y: z z-x z z-y=2 x-y", "{labels}");
    }
    assert_eq!(shown(named("from,to\n1,3\n", "z\nx\ny\n")), "z y: z-y");
    refused(named(MATRIX, "w\nz\nx\ny\n"), &["labels.txt", "4 names", "3 nodes"]);
    refused(named(MATRIX, "z\nx\nz\n"), &["two nodes", "`z`"]);
    refused(named(RING, "w\nz\nx\ny\n"), &["names already"]);
}
