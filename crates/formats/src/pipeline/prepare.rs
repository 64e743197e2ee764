//! The steps that change whole graphs, in the order in which they apply.

use barycentre_core::Graph;
use rayon::prelude::*;

use crate::dense::pairs;
use crate::error::{Result, bad, quoted};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::sample::NamedGraph;
use crate::settings::{KEEP_STRONGEST, LARGEST_COMPONENT, LOG_WEIGHTS, NORMALISE, UNWEIGHTED};

type Edge = (usize, usize, f64);

pub(super) fn apply(
    graphs: &mut [NamedGraph],
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<()> {
    if options.keep_strongest.is_some() || options.log_weights || options.largest_component {
        rewrite(graphs, remarks, |edges, nodes, remarks| {
            if let Some(share) = options.keep_strongest {
                keep_strongest(edges, nodes, share, remarks)?;
            }
            if options.unweighted {
                edges.iter_mut().for_each(|edge| edge.2 = 1.0);
            }
            if options.log_weights {
                edges.iter_mut().for_each(|edge| edge.2 = edge.2.ln_1p());
                remarks
                    .changed(format!("weights made log(1 + weight) by {LOG_WEIGHTS}"), edges.len());
            }
            if options.largest_component {
                keep_largest_component(edges, nodes, remarks)?;
            }
            Ok(())
        })?;
    }
    if options.unweighted {
        remarks.changed(format!("graphs whose edges all weigh 1 by {UNWEIGHTED}"), graphs.len());
    }
    if options.normalise {
        normalise(graphs, remarks)?;
    }
    Ok(())
}

/// Builds each graph again from what `change` makes of its edges and its number of nodes.
fn rewrite(
    graphs: &mut [NamedGraph],
    remarks: &mut Remarks,
    change: impl Fn(&mut Vec<Edge>, usize, &mut Remarks) -> Result<()> + Sync,
) -> Result<()> {
    let rewrite = |named: &mut NamedGraph| -> Result<Remarks> {
        let (mut edges, mut remarks) = (named.graph.edges().collect(), Remarks::default());
        named.graph = change(&mut edges, named.nodes.len(), &mut remarks)
            .and_then(|()| Ok(Graph::from_weighted_edges(named.nodes.len(), edges)?))
            .map_err(|error| error.at(quoted(&named.name)))?;
        Ok(remarks.in_file(&named.name))
    };
    let results: Vec<_> = graphs.par_iter_mut().map(rewrite).collect();
    results.into_iter().try_for_each(|result| result.map(|more| remarks.absorb(more)))
}

/// Edges that tie with the last one stay, since any choice among them would hang on node order.
fn keep_strongest(
    edges: &mut Vec<Edge>,
    nodes: usize,
    share: f64,
    remarks: &mut Remarks,
) -> Result<()> {
    let (pairs, before) = (pairs(nodes), edges.len());
    let wanted = (share * pairs as f64).round() as usize;
    if wanted == 0 && before > 0 {
        return Err(bad!(
            "{} keeps none of {pairs} pairs; raise the share",
            KEEP_STRONGEST.at(share)
        ));
    }
    if wanted < before {
        let weakest = edges.select_nth_unstable_by(wanted - 1, |a, b| b.2.total_cmp(&a.2)).1.2;
        edges.retain(|edge| edge.2 >= weakest);
        let detail = format!("they tie with the weakest edge kept, at {weakest}");
        remarks.warn(format!("edges kept beyond {KEEP_STRONGEST}"), edges.len() - wanted, &detail);
    } else if wanted > before {
        let detail = format!("it has {before} edges, and the share is {wanted} pairs");
        remarks.warn(format!("graphs with fewer edges than {KEEP_STRONGEST} keeps"), 1, &detail);
    }
    remarks.changed(format!("edges removed by {}", KEEP_STRONGEST.at(share)), before - edges.len());
    Ok(())
}

/// The largest has most nodes, then most edges, then the earliest node.
fn keep_largest_component(
    edges: &mut Vec<Edge>,
    nodes: usize,
    remarks: &mut Remarks,
) -> Result<()> {
    let components = Graph::from_edges(nodes, edges.iter().map(|&(i, j, _)| (i, j)))?.components();
    let Some(largest) = components.iter().rev().max_by_key(|it| it.len()) else { return Ok(()) };
    let (linked, before) = (components.iter().map(Vec::len).sum::<usize>(), edges.len());
    edges.retain(|edge| largest.binary_search(&edge.0).is_ok());
    remarks.changed(format!("nodes left isolated by {LARGEST_COMPONENT}"), linked - largest.len());
    remarks.changed(format!("edges removed by {LARGEST_COMPONENT}"), before - edges.len());
    Ok(())
}

/// The median total keeps the weights in the data's own unit, whatever an odd graph weighs.
fn normalise(graphs: &mut [NamedGraph], remarks: &mut Remarks) -> Result<()> {
    let total = |named: &NamedGraph| named.graph.edges().map(|edge| edge.2).sum::<f64>();
    let mut totals: Vec<_> = graphs.par_iter().map(total).filter(|&total| total > 0.0).collect();
    totals.sort_by(f64::total_cmp);
    let [least, .., most] = totals[..] else { return Ok(()) };
    let median = totals[(totals.len() - 1) / 2];
    let rounded = |total: f64| format!("{total:.3e}").parse().unwrap_or(total);
    let [to, least, most] = [median, least, most].map(rounded);
    let what = format!("graphs scaled by {NORMALISE} to a total weight of {to}");
    remarks.changes.count(what, totals.len(), &format!("their totals were {least} to {most}"));
    rewrite(graphs, remarks, |edges, _, _| {
        let factor = median / edges.iter().map(|edge| edge.2).sum::<f64>();
        edges.iter_mut().for_each(|edge| edge.2 *= factor);
        Ok(())
    })
}
