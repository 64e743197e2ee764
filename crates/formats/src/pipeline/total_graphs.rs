//! Totals that got as far as the graphs: a graph that sums the others, or a node that does.

use foldhash::HashMap;

use crate::error::quoted;
use crate::remarks::Remarks;
use crate::sample::NamedGraph;
use crate::totals::{self, agree};

pub(super) fn apply(graphs: &mut Vec<NamedGraph>, remarks: &mut Remarks) {
    if let Some(total) = total_graph(graphs) {
        let detail = format!("{} is their sum or their mean", quoted(&graphs.remove(total).name));
        remarks.warn("graphs left out as the total of the others", 1, &detail);
    }
    for named in graphs.iter() {
        if let Some(hub) = totals::total_node(&named.graph) {
            let [node, graph] = [&named.nodes[hub], &named.name].map(|name| quoted(name));
            let detail = format!("{node} of {graph}; if it is a margin of totals, remove it");
            remarks.warn("nodes whose weights are the sums of the others'", 1, &detail);
        }
    }
}

/// By each node's degree. Two graphs may add up to a third by design, so that one needs the name.
fn total_graph(graphs: &[NamedGraph]) -> Option<usize> {
    let volumes: Vec<f64> = graphs.iter().map(|it| it.graph.degrees().iter().sum()).collect();
    let (all, filled) =
        (volumes.iter().sum::<f64>(), volumes.iter().filter(|it| **it > 0.0).count());
    let is_total = |t: usize, factor: f64| {
        if !agree(factor * volumes[t], all - volumes[t]) {
            return false;
        }
        let mut sums = HashMap::<&str, [f64; 2]>::default();
        for (s, named) in graphs.iter().enumerate() {
            for (id, degree) in named.nodes.iter().zip(named.graph.degrees()) {
                sums.entry(id).or_default()[usize::from(s == t)] += degree;
            }
        }
        let mut sums = sums.into_values().filter(|sums| *sums != [0.0; 2]).peekable();
        // Degrees that are all alike may agree by chance.
        let (first, mut vary) = (sums.peek().copied(), false);
        sums.inspect(|it| vary |= Some(*it) != first)
            .all(|[others, own]| agree(factor * own, others))
            && vary
    };
    let named: Vec<_> = (0..graphs.len()).filter(|&t| totals::is_named(&graphs[t].name)).collect();
    let is_named = |t: usize| named == [t];
    let is_like = |t: usize, s: usize| s != t && volumes[s] == volumes[t];
    (0..graphs.len()).filter(|_| filled > 2).find(|&t| {
        (filled > 3 || is_named(t)) && is_total(t, 1.0)
            || is_named(t)
                && !(0..graphs.len()).any(|s| is_like(t, s))
                && is_total(t, (graphs.len() - 1) as f64)
    })
}
