//! Tables of nodes or of subjects that lie among graphs, and would be read as graphs too.

use foldhash::HashSet;

use super::collections::Unit;
use crate::error::{Result, quoted};
use crate::formats::table::Things;
use crate::pipeline::Built;
use crate::settings::LAYOUT;

/// What came of reading a file as graphs, and its columns if it may describe things instead.
pub(super) struct Outcome<'a> {
    pub(super) unit: &'a Unit,
    pub(super) built: Result<Built>,
    pub(super) things: Option<Things>,
}

/// Whether it was read as a list with a row for each node at most, as such a table would be.
pub(super) fn may_be_table(built: &Built) -> bool {
    built.graphs.iter().all(|it| it.has_ids && it.graph.edge_count() <= it.nodes.len())
}

/// The graphs without those tables. Their second column, unlike that of edges, holds no node of
/// the other graphs, or they have a header of their own.
pub(super) fn sort_out(outcomes: Vec<Outcome>) -> Result<Built> {
    let verdicts = verdicts(&outcomes);
    let mut all = Built::default();
    for (Outcome { unit, built, .. }, verdict) in outcomes.into_iter().zip(verdicts) {
        let name = quoted(&unit.name);
        if verdict == Verdict::Table {
            let detail = format!(
                "{name} has a row for each node or subject, and not for each edge; {} \
                 reads it as one",
                LAYOUT.to("edges")
            );
            all.remarks.warn("tables skipped among the graphs", 1, &detail);
            continue;
        }
        let detail =
            format!("{name} has one row for each node; if it describes them, move it away");
        all.remarks.warn(
            "graphs that may be tables",
            (verdict == Verdict::Doubtful).into(),
            &detail,
        );
        all.absorb(built?);
    }
    Ok(all)
}

#[derive(Clone, PartialEq)]
enum Verdict {
    Graph,
    Doubtful,
    Table,
}

fn verdicts(outcomes: &[Outcome]) -> Vec<Verdict> {
    let sure = outcomes.iter().filter(|it| it.things.is_none()).flat_map(|it| &it.built);
    let graphs: Vec<_> =
        sure.clone().flat_map(|built| &built.graphs).filter(|it| !it.nodes.is_empty()).collect();
    if graphs.is_empty() || outcomes.iter().all(|it| it.things.is_none()) {
        return vec![Verdict::Graph; outcomes.len()];
    }
    let ids = || graphs.iter().filter(|it| it.has_ids).flat_map(|it| &it.nodes);
    let nodes: HashSet<_> = ids().collect();
    // Where the graphs share no ids themselves, it says nothing that a file shares none.
    let share_nodes = 3 * nodes.len() <= 2 * ids().count();
    let verdict = |outcome: &Outcome| {
        let Some(things) = &outcome.things else { return Verdict::Graph };
        let known = |cells: &[String]| cells.iter().filter(|cell| nodes.contains(cell)).count();
        let lists_nodes = things.is_likely() && 2 * known(&things.ids) > things.ids.len();
        let has_their_header =
            |own: &Built| sure.clone().any(|it| it.remarks.read_alike(&own.remarks));
        let joins_nodes = known(&things.values) > 0;
        let is_apart = share_nodes && known(&things.ids) == 0;
        match &outcome.built {
            Ok(own) if things.has_names && has_their_header(own) => Verdict::Graph,
            _ if things.has_header && (lists_nodes || !joins_nodes) => Verdict::Table,
            _ if !joins_nodes && (lists_nodes || is_apart) => Verdict::Table,
            // Ages or classes may be numbers that nodes have too.
            Ok(_) if lists_nodes && 2 * things.ids.len() > nodes.len() => Verdict::Doubtful,
            _ => Verdict::Graph,
        }
    };
    outcomes.iter().map(verdict).collect()
}
