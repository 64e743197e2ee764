//! A study of a contact list.

use anyhow::Result;
use barycentre_analysis::words::remarked;

use super::page::Page;
use super::text_table::{Entry, TextTable};
use crate::config::ContactStudy;
use crate::figures;
use crate::store::{Cells, DataTable};
use crate::study::contacts::{Findings, PeriodFindings, ScoredFit};

const COUNTS: [&str; 3] = ["graphs", "nodes", "blocks"];
const SHARES: [&str; 4] =
    ["adjusted_rand_index", "misclassified", "inside_mean_graph", "inside_barycentre"];

pub fn page(name: &str, study: &ContactStudy, findings: &Findings) -> Result<Page> {
    let mut page = Page::new(name);
    page.print(name);
    study.contacts.credit.iter().for_each(|credit| page.report.paragraph(credit));
    findings.periods.iter().for_each(|period| page.warnings(&period.warnings));
    for period in &findings.periods {
        let index = |of: &ScoredFit| format!("{:.3} for `{}`", of.rand_index, of.fit.estimator());
        page.report.answer(&format!(
            "{}: {} blocks, whose adjusted Rand index with the known groups is {}.",
            period.name,
            period.blocks,
            period.fits.iter().map(index).collect::<Vec<_>>().join(" and ")
        ));
    }
    page.report.heading("Summary");
    page.report.paragraph(
        "The estimators are not told the groups. `inside` is the share of edge weight inside them.",
    );
    let (data, text) = tables(&findings.periods);
    page.study_table("summary", &data, &text)?;
    for period in &findings.periods {
        let remarks = remarked(period.fits[0].fit.warnings());
        remarks.iter().for_each(|remark| page.sentence(&format!("{}: {remark}", period.name)));
    }
    page.figures(&figures::contacts::figures(findings, study.seed))?;
    Ok(page)
}

fn tables(periods: &[PeriodFindings]) -> (DataTable, TextTable) {
    let lines =
        || periods.iter().flat_map(|period| period.fits.iter().map(move |fit| (period, fit)));
    let counts =
        |period: &PeriodFindings| [period.spectra.len(), period.mean.node_count(), period.blocks];
    let shares = |period: &PeriodFindings, of: &ScoredFit| {
        [of.rand_index, of.misplaced, period.inside, of.inside]
    };

    let mut data = DataTable::default();
    data.push("period", Cells::texts(lines().map(|(period, _)| &period.name)));
    data.push("estimator", Cells::texts(lines().map(|(_, of)| of.fit.estimator())));
    for (k, name) in COUNTS.into_iter().enumerate() {
        data.push(name, Cells::counts(lines().map(|(period, _)| counts(period)[k])));
    }
    for (k, name) in SHARES.into_iter().enumerate() {
        data.push(name, Cells::reals(lines().map(|(period, of)| shares(period, of)[k])));
    }
    data.push("spectral_error", Cells::reals(lines().map(|(_, of)| of.fit.spectral_error())));

    let headings = ["ARI", "misplaced", "inside mean", "inside fit", "spectral error"];
    let mut text = TextTable::new(["period", "estimator"].iter().chain(&COUNTS).chain(&headings));
    for (period, of) in lines() {
        let mut row = vec![Entry::text(&period.name), Entry::text(of.fit.estimator())];
        row.extend(counts(period).map(Entry::plain));
        row.extend(shares(period, of).map(|share| Entry::decimal(Some(share))));
        row.push(Entry::Scientific(Some(of.fit.spectral_error())));
        text.rows.push(row);
    }
    (data, text)
}
