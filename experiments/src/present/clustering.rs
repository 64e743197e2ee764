//! A clustering of graphs.

use anyhow::Result;
use barycentre_analysis::words::{counted, two_digits};
use barycentre_analysis::{Clustered, Cohort};
use barycentre_core::adjusted_rand_index;
use serde_json::json;

use super::groups::Groups;
use super::sample;
use crate::store::{Cells, DataTable, Folder};

pub fn write(folder: &mut Folder, cohort: &Cohort, clustered: &Clustered, seed: u64) -> Result<()> {
    let Clustered { grouped, kinds } = clustered;
    let groups = Groups { cohort, grouped, noun: "cluster" };
    let how = match (kinds.p_value, grouped.groups.len()) {
        (None, _) => "as given".into(),
        (Some(_), 1) if kinds.labels.len() < 6 => {
            "as it takes six graphs to choose; give `--clusters`".into()
        }
        (Some(p), 1) => format!("as there is no evidence of more (p = {})", two_digits(p)),
        (Some(p), _) => {
            format!("chosen by the gap statistic (p = {} for a single one)", two_digits(p))
        }
    };
    let mut facts = groups.facts();
    facts.push(("clusters", format!("{}, {how}", grouped.groups.len())));
    let classes: Option<Vec<&String>> =
        cohort.places.iter().map(|&at| cohort.records[at].class.as_ref()).collect();
    if let Some(classes) = classes {
        let first = |class| classes.iter().position(|other| other == class).unwrap_or(0);
        let index =
            adjusted_rand_index(&classes.iter().map(first).collect::<Vec<_>>(), &kinds.labels);
        facts.push(("known classes", format!("adjusted Rand index {index:.3}")));
    }

    let mut page = sample::page("Clusters of graphs", cohort, &grouped.warnings);
    let sizes = sample::listed(grouped.groups.iter().map(|group| group.members.len().to_string()));
    let count = counted(grouped.groups.len(), "cluster");
    page.report.answer(&format!("The graphs form {count}, {how}. The sizes are {sizes}."));
    page.facts(&facts);
    page.print("");
    page.table(&groups.text_table());
    page.figures(&groups.figures())?;
    let mut clusters = DataTable::default();
    clusters.push("graph", Cells::texts(sample::names(cohort)));
    clusters.push("cluster", Cells::counts(kinds.labels.iter().copied()));
    page.csv("clusters.csv", &clusters)?;
    page.csv("graphs.csv", &groups.graphs_table())?;
    let record = groups.add_files(&mut page, json!({ "p_value": kinds.p_value, "seed": seed }))?;
    page.save(folder, sample::names(cohort), record)
}
