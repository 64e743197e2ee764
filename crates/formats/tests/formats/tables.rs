//! Edge lists and matrices as text.

use barycentre_formats::{Column, Layout};

use crate::support::*;

#[test]
fn self_loops_are_dropped_and_counted() {
    let sample = read_bytes("a a\na b\nc c\n").unwrap();
    warns(&sample, "self-loops dropped: 2");
    assert_eq!(shown(Ok(sample)), "a b c: a-b");
}

#[test]
fn an_edge_listed_twice_is_one_edge() {
    assert_eq!(shown(read_bytes("a b 2\nb a 2\na b 2\nb c 1\n")), "a b c: a-b=2 b-c");
    let differing = "a b 2\nb a 3\n";
    refused(read_bytes(differing), &["(`a`, `b`)", "--sum-duplicates"]);
    assert_eq!(shown(read_with(differing, &options(|o| o.sum_duplicates = true))), "a b: a-b=5");
    assert_eq!(shown(read_with(differing, &options(|o| o.unweighted = true))), "a b: a-b");
}

#[test]
fn comments_start_a_line() {
    assert_eq!(shown(read_bytes("# languages\nC# F#\n% more\nC #C\n")), "#C C C# F#: #C-C C#-F#");
    warns(&read_bytes("a,b\n#rust,b\n").unwrap(), "comments: 1");
}

#[test]
fn ids_are_labels_in_natural_order() {
    let expected = "-3 1 007 7 10 n2 n10: -3-n2 1-10 007-7 n2-n10";
    assert_eq!(shown(read_bytes("10 1\n7 007\nn10 n2\n-3 n2\n")), expected);
    assert_eq!(shown(read_bytes("n2 -3\nn2 n10\n007 7\n1 10\n")), expected);
}

#[test]
fn bad_weights_name_their_line() {
    for (weight, cause) in [
        ("-1", "negative"),
        ("NaN", "not finite"),
        ("1e999", "not finite"),
        ("1e200", "rescale"),
        ("n/a", "not a number"),
        ("", "no weight"),
    ] {
        refused(read_bytes(format!("a,b,1\nb,c,{weight}\nc,d,1\n")), &["line 2", cause]);
    }
}

#[test]
fn headers_give_roles() {
    for text in [
        "Weight,Target,Source\n2,2,1\n1,3,2\n",
        "i j w\n1 2 2\n2 3 1\n",
        "# FromNodeId\tToNodeId\tweight\n1\t2\t2\n2\t3\t1\n",
        "\"from\" \"to\" \"weight\"\n\"1\" 1 2 2\n\"2\" 2 3 1\n",
        "Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,2\n2,3,Undirected,1,,1\n",
        "giver,taker,gifts\n1,2,2\n2,3,1\n",
        "1 2 {'weight': np.float64(2.0), 'a': 'b'}\n2 3 {}\n",
    ] {
        assert_eq!(shown(read_bytes(text)), "1 2 3: 1-2=2 2-3", "{text}");
    }
}

#[test]
fn a_first_edge_is_not_a_header() {
    assert_eq!(shown(read_bytes("u v\nv w\n")), "u v w: u-v v-w");
    let doubtful = "person,friend\nann,bob\nbob,cy\n";
    warns(&read_bytes(doubtful).unwrap(), "--header");
    let sample = read_with(doubtful, &options(|o| o.header = Some(true)));
    assert_eq!(shown(sample), "ann bob cy: ann-bob bob-cy");
}

#[test]
fn columns_can_be_named() {
    let text = "x 5 a b\ny 6 b c\n";
    refused(read_bytes(text), &["4 columns", "--columns"]);
    let roles = ["_", "weight", "source", "target"].map(|role| role.parse().unwrap());
    assert_eq!(
        shown(read_with(text, &options(|o| o.columns = roles.into()))),
        "a b c: a-b=5 b-c=6"
    );
    refused(read_with(text, &options(|o| o.columns = vec![Column::Source])), &["one target"]);

    let scored = "source,target,score\na,b,3\n";
    warns(&read_bytes(scored).unwrap(), "--weight");
    assert_eq!(
        shown(read_with(scored, &options(|o| o.weight = Some("Score".into())))),
        "a b: a-b=3"
    );
    refused(
        read_with(scored, &options(|o| o.weight = Some("cost".into()))),
        &["`cost`", "`score`"],
    );
}

#[test]
fn small_squares_are_told_apart() {
    assert_eq!(shown(read_bytes("1 2\n2 3\n")), "1 2 3: 1-2 2-3");
    assert_eq!(shown(read_bytes("1 2 3\n2 3 1\n3 1 2\n")), "1 2 3: 1-2=3 1-3=2 2-3");
    let square = "0 1 2\n1 0 1\n2 1 0\n";
    assert_eq!(shown(read_bytes(square)), "0 1 2: 0-1 0-2=2 1-2");
    refused(read_with(square, &options(|o| o.layout = Some(Layout::Edges))), &["twice"]);
    refused(
        read_with("1 2\n2 3\n3 4\n4 5\n", &options(|o| o.layout = Some(Layout::Matrix))),
        &["square"],
    );
}

#[test]
fn a_matrix_keeps_the_order_of_its_columns() {
    assert_eq!(shown(read_bytes(",z,a,m\na,2,,1\nm,0,1,\nz,,2,0\n")), "z a m: z-a=2 a-m");
    refused(read_bytes(",z,a,m\nz,0,2,0\nA,2,0,1\nm,0,1,0\n"), &["row `A`"]);
}

#[test]
fn an_asymmetric_matrix_is_refused_or_symmetrised() {
    let matrix = ",a,b,c\na,0,1,0\nb,1,0,4\nc,0,0,0\n";
    refused(read_bytes(matrix), &["(`b`, `c`) is 4", "--symmetrise"]);
    assert_eq!(shown(read_with(matrix, &options(|o| o.symmetrise = true))), "a b c: a-b b-c=2");
}

#[test]
fn a_list_that_is_read_in_pieces_is_whole() {
    let path: String = (0..200_000).map(|node| format!("{node} {} 2\n", node + 1)).collect();
    let graph = &read_bytes(&path).unwrap().graphs[0];
    assert!(edges(graph).into_iter().eq((0..200_000).map(|node| (node, node + 1, 2.0))));
    refused(read_bytes(path + "1 5 x\n"), &["line 200001"]);
}
