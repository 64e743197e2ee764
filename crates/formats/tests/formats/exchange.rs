//! Node-link JSON, adjacency lists and UCINET's DL.

use crate::support::*;

const PATH: &str = "a b c: a-b=2 b-c";

pub const TEXTS: [&str; 9] = [
    r#"{"directed": false, "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "edges":
        [{"source": "a", "target": "b", "weight": 2}, {"source": "c", "target": "b"}]}"#,
    r#"{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links":
        [{"source": 0, "target": 1, "weight": 2.0}, {"source": 1, "target": 2, "weight": 1}]}"#,
    r#"[{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links":
        [{"source": 0, "target": 1, "weight": 2}, {"source": 1, "target": 2}]}]"#,
    "dl n=3 format=fullmatrix\nlabels:\na,b,c\ndata:\n0 2 0\n2 0 1 0 1 0\n",
    "DL N = 3\nFORMAT = LOWERHALF DIAGONAL ABSENT\nROW LABELS:\n\"a\"\nb\nc\nDATA:\n2\n0 1\n",
    "dl n=3\nlabels embedded\ndata:\na b c\nb 2 0 1\na 0 2 0\nc 0 1 0\n",
    "dl n=3, format=edgelist1\nlabels embedded:\ndata:\na b 2\nb c\n",
    "dl n=3 format=el1\nlabels: a b c\ndata:\n1 2 2\n3 2 1\n",
    "dl n=3 format=upperhalf\nlabels:\na b c\ndata:\n0 2 0\n0 1\n0\n",
];

#[test]
fn every_form_gives_the_same_graph() {
    for text in TEXTS {
        assert_eq!(shown(read_bytes(text)), PATH, "{text}");
    }
}

#[test]
fn dl_may_have_several_matrices_or_two_modes() {
    let levels = "dl n=3 nm=2 format=nodelist1\nmatrix labels:\nlike,help\ndata:\n1 2 3\n!\n2 3\n";
    assert_eq!(names(&read_bytes(levels).unwrap()), ["input:like", "input:help"]);
    assert_eq!(shown(read_bytes(levels)), "1 2 3: 1-2 1-3 | 1 2 3: 2-3");
    let two = "dl nr=2 nc=2\nrow labels: a b\ncol labels: x y\ndata:\n1 0\n2 3\n";
    assert_eq!(shown(read_bytes(two)), "a b x y: a-x b-x=2 b-y=3");
}

#[test]
fn an_adjacency_list_keeps_its_lone_nodes() {
    let stamped = "#make.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n2 3\n3\n4\n";
    assert_eq!(shown(read_bytes(stamped)), "1 2 3 4: 1-2 1-3 2-3");
    let folder = folder(&[("g.adjlist", "Al Bo,b,c\nb,c\n")]);
    assert_eq!(
        shown(read_path(folder.path(), &Default::default())),
        "Al Bo b c: Al Bo-b Al Bo-c b-c"
    );
}

#[test]
fn a_refusal_names_the_place() {
    refused(
        read_bytes(TEXTS[0].replace(r#""source": "c""#, r#""source": "z""#)),
        &["link 1", "`z`"],
    );
    refused(read_bytes(&TEXTS[0][..120]), &["malformed", "line 2"]);
    refused(read_bytes(TEXTS[7].replace("3 2 1", "4 2 1")), &["line 5", "`4`"]);
    refused(read_bytes(TEXTS[3].replace("0 2 0\n", "")), &["too few"]);
    refused(read_bytes(TEXTS[3].replace("a,b,c", "a,b")), &["line 2", "3 distinct labels"]);
    refused(read_bytes("dl n=99999999999\ndata:\n"), &["limit"]);
    refused(read_bytes("#x\n# GMT 1\na 1\nb {}\n"), &["line 4", "attributes"]);
}
