//! Joining a table of classes to graphs: the right rows, or a refusal whose advice gives them.

use crate::support::*;

/// The classes of eight graphs, in their order.
const CLASSES: &str = "abbaabab";

/// Eight graphs under these names, and the same as `stack.npy`.
fn desk(name: impl Fn(usize) -> String) -> Desk {
    let (desk, mut stack) = (Desk::new(), Vec::new());
    for t in 0..8 {
        let entry = |i: usize, j: usize| {
            (usize::from(i != j)
                * (1 + (i + j + t * i * j) % 11 + 20 * usize::from(i % 2 == j % 2)))
                as u8
        };
        let row = |i| (0..8).map(|j| format!("{} ", entry(i, j))).collect::<String>() + "\n";
        desk.write(&format!("g/{}.txt", name(t)), (0..8).map(row).collect::<String>());
        stack.extend((0..64).map(|k| entry(k / 8, k % 8)));
    }
    let header = "{'descr': '|u1', 'fortran_order': False, 'shape': (8, 8, 8), }\n";
    let start = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    desk.write("stack.npy", [start, stack].concat());
    desk
}

/// Writes a table whose rows are not in the graphs' order. `row` gets the row and the graph.
fn table(desk: &Desk, header: &str, row: impl Fn(usize, usize) -> String) {
    let rows = [1, 2, 5, 7, 0, 3, 4, 6].into_iter().enumerate();
    let rows = rows.map(|(k, t)| format!("{},{}\n", row(k, t), &CLASSES[t..=t]));
    desk.write("t.csv", format!("{header}\n{}", rows.collect::<String>()));
}

fn line(flags: &str) -> String {
    format!("compare {flags} --classes t.csv --blocks 2 --estimator block-mean --out o")
}

#[track_caller]
fn joins(desk: &Desk, flags: &str) -> String {
    let printed = desk.run(&line(flags));
    let graphs = desk.text("o/graphs.csv");
    let mut rows = graphs.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let column = rows.next().unwrap().iter().position(|name| *name == "class").unwrap();
    assert_eq!(rows.map(|row| row[column]).collect::<String>(), CLASSES, "{printed}");
    printed
}

#[test]
fn the_column_that_matches_best_has_the_ids() {
    let desk = desk(|t| format!("rat{t}"));
    table(&desk, ",animal,group", |k, t| format!("{k},rat{t}"));
    assert_says(&joins(&desk, "g"), &["by `animal`", "rat0.txt has (rat0, a)"]);
    table(&desk, "no,age,who,class", |k, t| format!("{k},{},RAT0{t}", 3 + k % 2));
    joins(&desk, "g");
    table(&desk, ",who,group", |k, t| format!("{k},{t}"));
    joins(&desk, "g");
    table(&desk, "file,tag,class", |_, t| format!("rat{},{t}", if t == 3 { 33 } else { t }));
    assert_says(&joins(&desk, "g"), &["by `tag`"]);
    table(&desk, ",group", |_, t| t.to_string());
    joins(&desk, "g");
}

#[test]
fn a_doubtful_column_is_refused() {
    let desk = desk(|t| format!("rat{t}"));
    table(&desk, "id,tag,class", |k, t| format!("{k},{t}"));
    desk.refuses(&line("g"), &["`--graph-column id` or `--graph-column tag`"]);
    joins(&desk, "g --graph-column tag");
    table(&desk, ",animal,class", |k, t| format!("{k},mouse{t}"));
    desk.refuses(&line("g"), &["`animal`", "only the numbers of the rows"]);
    table(&desk, "animal,class", |_, t| format!("rat{}", t + 1));
    desk.refuses(&line("g"), &["rat8", "one lower"]);
    table(&desk, "age,class", |_, t| (3 * t).to_string());
    desk.refuses(&line("g"), &["only 3 ids", "chance"]);
}

#[test]
fn a_stack_is_counted_from_0_or_1_or_goes_by_order() {
    let desk = desk(|t| format!("sub-{:03}", 96 + t));
    for first in [0, 1] {
        table(&desk, "subject,group", |_, t| (t + first).to_string());
        assert_says(&joins(&desk, "stack.npy"), &[&format!("counts them from {first}")]);
    }
    table(&desk, "subject,group", |_, t| (t + 2).to_string());
    desk.refuses(&line("stack.npy"), &["from 2 to 9", "stack.npy[0]"]);
    table(&desk, "subject,group", |_, t| format!("{}.0", t + 96));
    joins(&desk, "g");

    let lines: String = CLASSES.chars().flat_map(|class| [class, '\n']).collect();
    for header in ["", "diagnosis\n"] {
        desk.write("t.csv", format!("{header}{lines}"));
        joins(&desk, "stack.npy");
    }
    assert_says(&joins(&desk, "g"), &["in the order sub-096.txt"]);
    desk.write("t.csv", format!("diagnosis\n{}", &lines[2..]));
    desk.refuses(&line("stack.npy"), &["7 values", "8 graphs"]);
}

#[test]
fn codes_spellings_copies_and_blank_units_are_named() {
    let desk = desk(|t| format!("rat{t}"));
    desk.write("g/rat8.txt", desk.text("g/rat0.txt"));
    let with = |last: &str| {
        table(&desk, "animal,litter,class", |_, t| format!("rat{t},{t}"));
        desk.write("t.csv", desk.text("t.csv") + last);
    };
    with("rat8,8,-9999\n");
    assert_says(&joins(&desk, "g"), &["`-9999` (1)", "rat8.txt equals rat0.txt"]);
    with("rat8,8,A\n");
    desk.refuses(&line("g"), &["`A` and `a`"]);
    with("rat8,0,\n");
    assert!(!joins(&desk, "g --together litter").contains("equals"));
    with("rat8,,\n");
    assert_says(&joins(&desk, "g --together litter"), &["empty cell", "rat8.txt"]);
}
