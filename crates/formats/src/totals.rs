//! Telling totals from data. A total is a sum; its name alone shows nothing.

use barycentre_core::Graph;

const NAMES: [&str; 8] = ["total", "totals", "all", "sum", "overall", "mean", "average", "avg"];

/// Whether a name ends as that of a total does, such as `Grand Total` or `flows_all.csv`.
pub(crate) fn is_named(name: &str) -> bool {
    let mut words = name.rsplit(|letter: char| !letter.is_alphanumeric()).take(2);
    words.any(|word| NAMES.iter().any(|name| name.eq_ignore_ascii_case(word)))
}

/// Equal, but for the rounding of printed numbers.
pub(crate) fn agree(a: f64, b: f64) -> bool {
    let is_exact = a.fract() == 0.0 && b.fract() == 0.0;
    (a - b).abs() <= if is_exact { 0.0 } else { 2e-3 * a.abs().max(b.abs()) }
}

/// Whether, in each of some lines of some length, the entry `at` one place is the sum of the
/// others. Under the `name` of a total, it may be their mean.
pub(crate) fn is_margin(
    name: &str,
    at: usize,
    [lines, length]: [usize; 2],
    entry: impl Fn(usize, usize) -> Option<f64>,
) -> bool {
    let entry = &entry;
    let others = |line| (0..length).filter(move |&k| k != at).filter_map(move |k| entry(line, k));
    let holds = |of: &dyn Fn(usize) -> f64| {
        // The corner of two margins may be left empty.
        let is_corner = |line| line == 0 || line == lines - 1;
        (0..lines).all(|line| {
            entry(line, at).map_or(is_corner(line) || of(line) == 0.0, |it| agree(it, of(line)))
        })
    };
    let sum = |line| others(line).sum::<f64>();
    // A copy of a single entry is no sum, and a constant is no mean.
    let is_telling = |line| {
        let own = entry(line, at);
        own.is_some() && others(line).filter(|&it| it != 0.0 && Some(it) != own).count() > 1
    };
    (0..lines).filter(|&line| is_telling(line)).nth(if is_named(name) { 0 } else { 2 }).is_some()
        && (holds(&sum)
            || is_named(name) && holds(&|line| sum(line) / others(line).count().max(1) as f64))
}

/// The node whose edge to each other node weighs as much as all the rest of that node's.
pub(crate) fn total_node(graph: &Graph) -> Option<usize> {
    let degrees = graph.degrees();
    let third = degrees.iter().sum::<f64>() / 3.0;
    let hub = degrees.iter().position(|&degree| degree > 0.0 && agree(degree, third))?;
    let spokes = graph.edges().filter(|&(i, j, _)| i == hub || j == hub);
    let (mut count, mut holds) = (0, true);
    for (i, j, weight) in spokes {
        (count, holds) = (count + 1, holds && agree(2.0 * weight, degrees[i + j - hub]));
    }
    // Triangles around a hub are so too, and have no other edges.
    (holds && count > 3 && graph.edge_count() > 2 * count).then_some(hub)
}
