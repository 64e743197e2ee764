//! Matrix Market.

use crate::support::*;

const BANNER: &str = "%%MatrixMarket matrix coordinate real symmetric\n";

#[test]
fn loose_spelling_is_read() {
    let text = "%matrixmarket MATRIX coordinate Real symmetric\r\n% note\r\n\r\n 4 4 2\r\n2\t1  1.5D0 \r\n% more\r\n2 3 1";
    assert_eq!(shown(read_bytes(text)), "0 1 2 3: 0-1=1.5 1-2");
}

#[test]
fn a_commented_size_line_is_named() {
    refused(read_bytes(format!("{BANNER}% 3 3 2\n2 1 1\n3 2 1\n")), &["line 3", "commented"]);
}

#[test]
fn broken_entries_name_their_line() {
    for entry in
        ["0 1 1", "4 1 1", "2 1", "2 1 1 1", "2 1.5", "2 1 x", "2 1 -1", "2 18446744073709551617 1"]
    {
        refused(read_bytes(format!("{BANNER}3 3 2\n3 1 1\n{entry}\n")), &["line 4"]);
    }
}

#[test]
fn the_header_is_checked_at_once() {
    refused(read_bytes(format!("{BANNER}1000000000000 1000000000000 0\n")), &["line 2", "limit"]);
    refused(read_bytes(format!("{BANNER}3 3 1000000000000\n2 1 1\n")), &["cut short"]);
    refused(
        read_bytes("%%MatrixMarket matrix array real general\n9999999 9999999\n"),
        &["cut short"],
    );
    refused(read_bytes(BANNER.replace("real", "complex")), &["complex"]);
    refused(
        read_bytes(BANNER.replace("symmetric", "general") + "2 2 1\n2 1 1\n"),
        &["--symmetrise"],
    );
}

#[test]
fn a_file_that_is_read_in_pieces_is_whole() {
    let entries: String = (1..200_000).map(|node| format!("{} {node} 2\n", node + 1)).collect();
    let sample = read_bytes(format!("{BANNER}200000 200000 199999\n{entries}")).unwrap();
    assert!(edges(&sample.graphs[0]).into_iter().eq((0..199_999).map(|i| (i, i + 1, 2.0))));
}
