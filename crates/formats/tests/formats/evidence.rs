//! A guess needs evidence in the data, and what only looks like a trap is still read.

use barycentre_formats::{Column, Layout, ReadOptions, Triangle, read_table};

use crate::support::*;

const BARE: &str = "a b c d: a-b=8 a-c=2 a-d=2 b-c b-d=2 c-d=7";

fn misread(
    name: &str,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<barycentre_formats::Sample, barycentre_formats::Error> {
    read_path(&fixture(&format!("misread/{name}")), &options(set))
}

#[test]
fn totals_are_sums_wherever_they_stand() {
    for text in [
        ",a,b,c,d,Summe\na,0,8,2,2,12\nb,8,0,1,2,11\nc,2,1,0,7,10\nd,2,2,7,0,11\n",
        ",a,b,c,d\na,0,8,2,2\nb,8,0,1,2\nc,2,1,0,7\nd,2,2,7,0\nTotal,12,11,10,11\n",
        "Moves\nto,All,a,b,c,d\nAll,,12,11,10,11\na,12,0,8,2,2\nb,11,8,0,1,2\nc,10,2,1,0,7\nd,11,2,2,7,0\n",
    ] {
        let sample = read_bytes(text).unwrap();
        warns(&sample, "totals left out");
        assert_eq!(shown(Ok(sample)), BARE, "{text}");
    }
    assert_eq!(shown(misread("margins.xlsx", |_| {})), BARE);
    let firm = ",a,b,c,Total\na,0,8,2,2\nb,8,0,1,2\nc,2,1,0,7\nTotal,2,2,7,0\n";
    assert!(read_bytes(firm).unwrap().warnings.is_empty());
    assert_eq!(shown(read_bytes(firm)), BARE.replace('d', "Total"));
    let entries =
        [0, 8, 2, 2, 12, 8, 0, 1, 2, 11, 2, 1, 0, 7, 10, 2, 2, 7, 0, 11, 12, 11, 10, 11, 0];
    warns(&read_bytes(npy("|u1", "(5, 5)", &entries)).unwrap(), "`4` of `input`");
}

#[test]
fn a_graph_is_a_total_only_if_it_is_their_sum() {
    let read = |last| {
        let text = format!("layer,from,to,weight\nx,a,b,1\nx,b,c,2\ny,a,b,3\ny,c,d,1\n{last}");
        names(&read_bytes(text).unwrap()).join(" ")
    };
    assert_eq!(read("Total,a,b,4\nTotal,b,c,2\nTotal,c,d,1\n"), "input:x input:y");
    assert_eq!(read("Total,a,b,2\nTotal,b,c,4\nTotal,c,d,1\n"), "input:Total input:x input:y");
}

#[test]
fn the_innermost_band_names_the_nodes() {
    let rows = "L,a,0,8,2,2\nL,b,8,0,1,2\nR,c,2,1,0,7\nR,d,2,2,7,0\n";
    for header in ["side,,L,L,R,R\nroi,,a,b,c,d\nside,roi,,,,\n", "side,roi,a,b,c,d\n"] {
        assert_eq!(shown(read_bytes(format!("{header}{rows}"))), BARE);
    }
    refused(read_bytes(format!(",,a,b,c,d\n{}", rows.replace('7', "-7"))), &["line 4", "negative"]);
    let from_r = "X7 X9 X2.b\n7 0 1 0\n9 1 0 2\n2-b 0 2 0\n";
    assert_eq!(shown(read_bytes(from_r)), "7 9 2-b: 7-9 9-2-b=2");
}

#[test]
fn two_modes_are_read_when_asked_for() {
    let two = options(|o| o.layout = Some(Layout::TwoMode));
    let web = ",u,v,w2,x,Total\na,1,0,2,0,3\nb,0,3,,4,7\n";
    refused(read_bytes(web), &["`--layout two-mode`"]);
    assert_eq!(shown(read_with(web, &two)), "a b u v w2 x: a-u a-w2=2 b-v=3 b-x=4");
    refused(read_with(web.replace("1,0,2", "ca. 1,0,2"), &two), &["line 2", "`ca. 1`"]);
    refused(read_bytes(",x,y,z\na,0,1,0\nb,1,0,1\nc,0,1,0\n"), &["`--layout two-mode`"]);
    let array = npy("|u1", "(2, 3)", &[1, 0, 2, 0, 3, 0]);
    assert_eq!(shown(read_with(array, &two)), "0 1 2 3 4: 0-2 0-4=2 1-3=3");
}

#[test]
fn a_year_is_no_weight() {
    let years: String =
        (2001..2004).flat_map(|year| (0..9).map(move |i| format!("n{i} m{i} {year}\n"))).collect();
    let advice = ["`--columns source,target,graph`", "`--columns source,target,weight`"];
    for adds in [false, true] {
        refused(read_with(&years, &options(|o| o.sum_duplicates = adds)), &advice);
    }
    let split = options(|o| o.columns = vec![Column::Source, Column::Target, Column::Graph]);
    assert_eq!(
        names(&read_with(years, &split).unwrap()),
        ["input:2001", "input:2002", "input:2003"]
    );
    assert!(read_bytes("a b 1999\nb c 2005\nc d 1850\n").unwrap().warnings.is_empty());

    let coded = "p,q,kind\na,b,2\nb,c,3\n";
    warns(&read_bytes(coded).unwrap(), "`--weight kind` confirms");
    let confirmed =
        read_with(coded, &options(|o| (o.weight, o.header) = (Some("kind".into()), Some(true))));
    assert!(confirmed.as_ref().unwrap().warnings.is_empty());
    assert_eq!(shown(confirmed), "a b c: a-b=2 b-c=3");
}

#[test]
fn vectors_are_held_against_their_values_and_their_shape() {
    let size = |name, order, layout| {
        let sample = misread(name, |o| (o.vectorised, o.layout) = (Some(order), layout));
        sample.map(|it| (it.graphs.len(), it.graphs[0].nodes.len()))
    };
    refused(size("nilearn_default.npy", Triangle::Lower, None), &["`--vectorised lower-diagonal`"]);
    assert_eq!(size("nilearn_default.npy", Triangle::LowerDiagonal, None).unwrap(), (5, 8));
    refused(
        size("vector_rows.npy", Triangle::Lower, None),
        &["`--layout rows`", "`--layout columns`"],
    );
    assert_eq!(size("vector_rows.npy", Triangle::Lower, Some(Layout::Rows)).unwrap(), (28, 7));
    assert_eq!(size("vector_rows.npy", Triangle::Lower, Some(Layout::Columns)).unwrap(), (21, 8));
}

#[test]
fn ids_that_only_look_different_are_one_node() {
    assert_eq!(shown(read_bytes("1,2.0\n2,1e+05\n3,3.0\n")), "1 2 3 100000: 1-2 2-100000");
    assert_eq!(shown(read_bytes("1,1.0\n1.0,1.1\n")), "1 1.0 1.1: 1-1.0 1.0-1.1");
    let days = folder(&[("a.csv", "from,to\n1,2\n"), ("b.csv", "from,to\n2.0,3.0\n")]);
    let sample = read_path(days.path(), &ReadOptions::default()).unwrap().on_shared_nodes();
    assert_eq!(shown(sample), "1 2 3: 1-2 | 1 2 3: 2-3");
    assert_eq!(shown(read_bytes("from,to,note\na,b,x\nc,,absent\n")), "a b c: a-b");
}

#[test]
fn the_cells_of_a_workbook_keep_their_types() {
    let read = |name| misread(name, |o| o.memory = Some(200_000_000));
    assert_eq!(
        shown(read("number_beside_comma.xlsx")),
        "ann bo cy di: ann-bo=2 ann-di=4 bo-cy=3.5 cy-di=1.125"
    );
    assert_eq!(shown(read("merged_edges.xlsx")), "a b c d: a-b=2 a-c b-c=3 c-d");
    refused(read("formulas_unsaved.xlsx"), &["C1", "no stored values"]);
    refused(read("error_cells.xlsx"), &["#N/A in A5"]);
    refused(read("far_cell.ods"), &["too far apart"]);
    refused(read("far_cell.xls"), &["too far apart"]);
    let rows = |name| read_table(&fixture(name), &ReadOptions::default()).unwrap().rows;
    assert_eq!(rows("misread/merged_subjects.xlsx"), rows("misread/merged_subjects.csv"));
}

#[test]
fn formats_are_read_as_their_makers_mean_them() {
    let read = |name| misread(name, |_| {});
    assert_eq!(shown(read("hash_comment.net")), "ann bo cy di: ann-bo bo-cy cy-di");
    assert_eq!(shown(read_bytes("*Vertices 3\n*Links\n1 2\n*Edgeslist\n2 -3\n")), "1 2 3: 1-2 2-3");
    assert_eq!(names(&read("network_names.paj").unwrap())[2], "network_names.paj:autumn:likes");
    assert_eq!(read("entities.gml").unwrap().graphs[0].nodes, ["Müller", "René & co", "c"]);
    assert_eq!(shown(read("yed_group.gml")), "n0 n1 n2 n3: n0-n1 n1-n2 n2-n3");
    assert_eq!(read("hidden_folder.zip").unwrap().graphs.len(), 2);
    warns(&read("nan_weight.gml").unwrap(), "`--missing zero`");
    let dropped = misread("nan_weight.gml", |o| o.missing = "zero".parse().ok());
    assert_eq!(shown(dropped), "a b c d: a-b=0.2 a-d=0.3 c-d=0.1");
    refused(
        misread("out.removals", |o| o.negative = "zero".parse().ok()),
        &["line 5", "removes an edge"],
    );
    let mac = misread("code_page.csv", |o| o.encoding = Some("mac_roman".into()));
    assert_eq!(mac.unwrap().graphs[0].nodes, ["Jürgen", "Zoé", "Åsa"]);
    assert_eq!(names(&read("structs.mat").unwrap())[3], "structs.mat:subj.W[3]");

    let mut packed = zip(&[("a.csv", "a,b\n")]);
    let entry = packed.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    (packed[8], packed[entry + 10]) = (12, 12);
    refused(read_bytes(packed), &["bzip2", "unpack it"]);
}
