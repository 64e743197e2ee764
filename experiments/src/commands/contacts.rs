//! A study of a contact list: a barycentre for each period, set against the known groups.

use std::fs;

use anyhow::{Context, Result};
use barycentre_core::{Blocks, Fit, Graph, Options, all_eigenvalues};
use barycentre_formats::Sample;
use rayon::prelude::*;

use super::read_graphs;
use super::run::Job;
use crate::config::{ContactStudy, Period};
use crate::console::{say, warn};
use crate::error::refuse;
use crate::figures::{self, Figure};
use crate::groups::Groups;
use crate::report::Report;
use crate::store::{Cells, DataTable, Folder, Identity, Manifest, Outputs, sha256};
use crate::text_table::{Entry, TextTable};

/// Whole spectra and drawings take cubic and quadratic time.
const MAX_NODES: usize = 3_000;

const COUNTS: [&str; 3] = ["graphs", "nodes", "blocks"];
const SHARES: [&str; 4] =
    ["adjusted_rand_index", "misclassified", "inside_mean_graph", "inside_barycentre"];

pub fn require_data(study: &ContactStudy) -> Result<()> {
    let file = &study.contacts.file;
    match &study.contacts.fetch {
        _ if file.exists() => Ok(()),
        Some(command) => {
            refuse!("{} is missing; get it with `{command}`, or set contacts.file", file.display())
        }
        None => refuse!("{} is missing; set contacts.file to a contact list", file.display()),
    }
}

pub fn run(job: &Job, study: &ContactStudy, fresh: bool) -> Result<()> {
    let file = &study.contacts.file;
    let mut manifest = Manifest::new(&job.name, study)?;
    let data = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    manifest.data_sha256 = Some(sha256(&data));
    let folder = Folder::for_study(&job.out)?;

    let periods: Vec<Analysis> =
        study.periods.iter().map(|period| Analysis::of(study, period)).collect::<Result<_>>()?;
    let figures = draw(study, &periods)?;
    let (data, text) = tables(&periods);
    let mut outputs = Outputs::default();
    outputs.add_summary(&data, &text)?;
    figures::add_all(&figures, &mut outputs)?;

    let mut report = Report::new(&job.name);
    study.contacts.credit.iter().for_each(|credit| report.paragraph(credit));
    for warning in periods.iter().flat_map(|period| &period.warnings) {
        warn(warning);
        report.warning(warning);
    }
    report.figures(&figures);
    report.heading("Summary");
    report.paragraph(
        "The estimators are not told the groups. `inside` is the share of edge weight inside them.",
    );
    report.table(&text);
    report.finish(&manifest.provenance_text()?, &mut outputs);

    if !fresh {
        folder.announce_changes(&Identity::of_numbers(&manifest));
        folder.keep_earlier_results(&manifest, &[])?;
    }
    folder.publish(manifest, outputs)?;
    say(format_args!("{}\n{text}", job.name))
}

fn windows(study: &ContactStudy, from: &str, to: Option<&str>) -> Result<Sample> {
    read_graphs(std::slice::from_ref(&study.contacts.file), &study.reading_between(from, to))
}

/// One period's sample, and its barycentres.
struct Analysis<'a> {
    name: &'a str,
    mean: Graph,
    groups: Groups,
    spectra: Vec<Vec<f64>>,
    fits: Vec<Fit>,
    warnings: Vec<String>,
}

impl<'a> Analysis<'a> {
    fn of(study: &ContactStudy, period: &'a Period) -> Result<Self> {
        let Sample { graphs, groups, mut warnings, .. } =
            windows(study, &period.from, Some(&period.to))?;
        let (ids, file) = (&graphs[0].nodes, study.contacts.file.display());
        if ids.len() > MAX_NODES {
            refuse!(
                "{file} has {} nodes, and this study draws at most {MAX_NODES}; use `barycentre fit`",
                ids.len()
            );
        }
        let Some(groups) =
            Groups::of(ids, &groups).filter(|groups| groups.nodes.len() == ids.len())
        else {
            refuse!(
                "{file} does not give every node a group; set reading.groups, or use `barycentre fit`"
            );
        };
        let graphs: Vec<Graph> = graphs.into_iter().map(|named| named.graph).collect();

        let mut options = Options::default();
        options.blocks = study.blocks.map_or(Blocks::Auto, Blocks::Exactly);
        let mut fits = Vec::new();
        for estimator in &study.estimators {
            options.estimator = estimator.0;
            let fit = barycentre_core::fit(&graphs, &options)?;
            warnings.extend(fit.warnings().iter().map(ToString::to_string));
            fits.push(fit);
        }
        warnings.sort();
        warnings.dedup();
        Ok(Self {
            name: &period.name,
            mean: Graph::mean(&graphs)?,
            groups,
            spectra: graphs.par_iter().map(all_eigenvalues).collect::<Result<_, _>>()?,
            fits,
            warnings: warnings.iter().map(|text| format!("{}: {text}", period.name)).collect(),
        })
    }

    fn blocks(&self) -> usize {
        self.fits[0].barycentre().weights().len()
    }

    /// In the order of [`COUNTS`].
    fn counts(&self) -> [usize; 3] {
        [self.spectra.len(), self.mean.node_count(), self.blocks()]
    }

    /// In the order of [`SHARES`].
    fn shares(&self, fit: &Fit) -> [f64; 4] {
        let (index, misplaced) = self.groups.agreement(fit.labels_of(0));
        [
            index,
            misplaced,
            self.groups.share_inside(&self.mean),
            self.groups.share_inside_blocks(fit.barycentre()),
        ]
    }
}

fn tables(periods: &[Analysis]) -> (DataTable, TextTable) {
    let lines =
        || periods.iter().flat_map(|period| period.fits.iter().map(move |fit| (period, fit)));
    let mut data = DataTable::default();
    data.push("period", Cells::texts(lines().map(|(period, _)| period.name)));
    data.push("estimator", Cells::texts(lines().map(|(_, fit)| fit.estimator())));
    for (k, name) in COUNTS.into_iter().enumerate() {
        data.push(name, Cells::counts(lines().map(|(period, _)| period.counts()[k])));
    }
    let shares: Vec<[f64; 4]> = lines().map(|(period, fit)| period.shares(fit)).collect();
    for (k, name) in SHARES.into_iter().enumerate() {
        data.push(name, Cells::Reals(shares.iter().map(|line| Some(line[k])).collect()));
    }
    data.push(
        "spectral_error",
        Cells::Reals(lines().map(|(_, fit)| Some(fit.spectral_error())).collect()),
    );

    let headings = ["ARI", "misplaced", "inside mean", "inside fit", "spectral error"];
    let mut text = TextTable::new(["period", "estimator"].iter().chain(&COUNTS).chain(&headings));
    for ((period, fit), shares) in lines().zip(shares) {
        let mut row = vec![Entry::text(period.name), Entry::text(fit.estimator())];
        row.extend(period.counts().map(Entry::plain));
        row.extend(shares.map(|share| Entry::decimal(Some(share))));
        row.push(Entry::Scientific(Some(fit.spectral_error())));
        text.rows.push(row);
    }
    (data, text)
}

fn draw(study: &ContactStudy, periods: &[Analysis]) -> Result<Vec<Figure>> {
    let snapshot = |start: &String| {
        let first = windows(study, start, None)?.graphs.swap_remove(0);
        Ok((first.name, first.graph))
    };
    let snapshots: Vec<_> = study.contacts.snapshots.iter().map(snapshot).collect::<Result<_>>()?;
    let mut figures = Vec::new();
    if !snapshots.is_empty() {
        figures.push(figures::contacts::snapshots(&snapshots, &periods[0].groups));
    }
    let spectra: Vec<_> =
        periods.iter().map(|period| (period.name, &period.spectra[..], period.blocks())).collect();
    figures.push(figures::contacts::histograms(&spectra));
    for Analysis { name, mean, groups, fits, .. } in periods {
        let barycentres: Vec<_> =
            fits.iter().map(|fit| (fit.estimator().name(), fit.barycentre())).collect();
        figures.push(figures::contacts::comparison(name, mean, &barycentres, groups, study.seed));
    }
    Ok(figures)
}
