//! What a comparison and a clustering share: a barycentre for each group of graphs.

use anyhow::Result;
use barycentre_analysis::words::two_digits;
use barycentre_analysis::{Cohort, Grouped};
use barycentre_core::AlignedSample;
use serde_json::{Value, json};

use super::page::{Facts, Page};
use super::sample::{self, NodeBlocks};
use super::text_table::{Entry, TextTable};
use crate::figures::{self, Figure};
use crate::store::{Cells, DataTable, FORMAT, barycentre_json, provenance};

/// Groups of graphs, and what one is called: a class or a cluster.
pub struct Groups<'a> {
    pub cohort: &'a Cohort,
    pub grouped: &'a Grouped<'a>,
    pub noun: &'static str,
}

/// A group's own name never becomes a path.
pub fn file_name(group: usize) -> String {
    format!("barycentre_{group}.json")
}

impl Groups<'_> {
    pub fn facts(&self) -> Facts {
        let aligned = &self.grouped.aligned;
        let mut by = format!("the {} lowest eigenvalues", aligned.eigenvalues_of(0).len());
        if aligned.keeps_nodes() {
            by += ", the weights between blocks, and the degrees";
        }
        let mut facts = sample::facts(self.cohort);
        facts.extend(sample::blocks_facts(aligned));
        facts.push(("described by", by));
        facts.extend(self.nodes().agreement());
        facts
    }

    fn nodes(&self) -> NodeBlocks<'_> {
        NodeBlocks::new(self.cohort, &self.grouped.aligned, |t| self.grouped.aligned.labels_of(t))
    }

    /// Each graph's group, if it has one.
    pub fn labels(&self) -> Vec<Option<usize>> {
        let mut labels = vec![None; self.cohort.graphs.len()];
        for (k, group) in self.grouped.groups.iter().enumerate() {
            group.members.iter().for_each(|&t| labels[t] = Some(k));
        }
        labels
    }

    pub fn figures(&self) -> Vec<Figure> {
        let Grouped { groups, map, .. } = self.grouped;
        let name = |name: &str| {
            if self.noun == "class" { name.to_owned() } else { format!("{} {name}", self.noun) }
        };
        let names: Vec<String> = groups.iter().map(|group| name(&group.name)).collect();
        let barycentres: Vec<_> = groups.iter().map(|group| group.fit.graph()).collect();
        vec![
            figures::groups::map(
                map,
                &self.labels(),
                &names,
                &sample::names(self.cohort).collect::<Vec<_>>(),
            ),
            figures::groups::barycentres(&names, &barycentres),
        ]
    }

    pub fn text_table(&self) -> TextTable {
        let mut table =
            TextTable::new([self.noun, "graphs", "Fréchet variance", "estimator", "file"]);
        for (k, group) in self.grouped.groups.iter().enumerate() {
            table.rows.push(vec![
                Entry::text(&group.name),
                Entry::plain(group.members.len()),
                Entry::plain(two_digits(group.variance)),
                Entry::text(group.fit.estimator()),
                Entry::text(file_name(k)),
            ]);
        }
        table
    }

    /// A value for each graph that was read, from those of the graphs that were kept.
    pub fn for_records<T: Clone>(&self, value: impl Fn(usize) -> Option<T>) -> Vec<Option<T>> {
        let mut values = vec![None; self.cohort.records.len()];
        self.cohort.places.iter().enumerate().for_each(|(t, &at)| values[at] = value(t));
        values
    }

    /// `graphs.csv`, with each graph's place on the map.
    pub fn graphs_table(&self) -> DataTable {
        let mut table = sample::graphs_table(&self.grouped.records);
        for (axis, name) in ["map_x", "map_y"].into_iter().enumerate() {
            table.push(
                name,
                Cells::Reals(self.for_records(|t| Some(self.grouped.map.points[t][axis]))),
            );
        }
        table
    }

    /// Adds the barycentres and the blocks, and returns the folder's record: `own` and the rest.
    pub fn add_files(&self, page: &mut Page, mut own: Value) -> Result<String> {
        page.report.heading("Graphs and nodes");
        let mut table = TextTable::new(["graph", self.noun, "axis 1", "axis 2"]);
        for (t, (label, point)) in self.labels().iter().zip(&self.grouped.map.points).enumerate() {
            let texts = [self.cohort.name(t), label.map_or("", |k| &self.grouped.groups[k].name)];
            table
                .rows
                .push([texts.map(Entry::text), point.map(|x| Entry::decimal(Some(x)))].concat());
        }
        page.report.folded("Each graph's place on the map", |report| report.table(&table));
        self.nodes().report(&mut page.report);
        page.csv("blocks.csv", &self.nodes().table())?;
        let mut groups = Vec::new();
        for (k, group) in self.grouped.groups.iter().enumerate() {
            page.outputs.add(file_name(k), barycentre_json(&group.file));
            groups.push(json!({
                "name": group.name,
                "graphs": group.members.len(),
                "frechet_variance": group.variance,
                "barycentre": file_name(k),
            }));
        }
        own[if self.noun == "class" { "classes" } else { "clusters" }] = groups.into();
        record(page, own, self.cohort, &self.grouped.aligned, &self.grouped.warnings)
    }
}

/// The file that marks a folder's kind: `own`, and what all kinds have.
pub fn record(
    page: &Page,
    mut own: Value,
    cohort: &Cohort,
    aligned: &AlignedSample,
    warnings: &[String],
) -> Result<String> {
    let program = provenance();
    own["format"] = FORMAT.into();
    (own["version"], own["commit"]) = (program.version.into(), program.commit.into());
    own["blocks"] = aligned.mean_eigenvalues().len().into();
    own["warnings"] = json!([&cohort.warnings[..], warnings].concat());
    own["files"] = page.outputs.names().into();
    Ok(serde_json::to_string_pretty(&own)? + "\n")
}
