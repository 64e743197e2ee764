//! A study of the level and the power of the comparison.

use anyhow::Result;
use barycentre_analysis::words::percent;

use super::page::Page;
use super::text_table::{Entry, TextTable};
use crate::figures;
use crate::store::{Cells, DataTable, Earlier, Folder, Manifest};
use crate::study::power::{LEVEL, Rejections, TESTS};

pub fn write(
    folder: &Folder,
    manifest: Manifest,
    points: &[Rejections],
    earlier: Earlier,
) -> Result<()> {
    let mut data = DataTable::default();
    data.push("first_class", Cells::counts(points.iter().map(|point| point.classes[0])));
    data.push("second_class", Cells::counts(points.iter().map(|point| point.classes[1])));
    data.push("effect", Cells::reals(points.iter().map(|point| point.effect)));
    data.push("trials", Cells::counts(points.iter().map(|point| point.trials)));
    for (k, test) in TESTS.iter().enumerate() {
        data.push(
            &test.replace(' ', "_"),
            Cells::reals(points.iter().map(|point| point.shares[k])),
        );
    }
    let mut text = TextTable::new(["classes", "effect", "trials"].iter().chain(&TESTS));
    for Rejections { classes: [first, second], effect, trials, shares } in points {
        let mut row = vec![
            Entry::text(format_args!("{first} and {second}")),
            Entry::plain(effect),
            Entry::plain(trials),
        ];
        row.extend(shares.map(|share| Entry::decimal(Some(share))));
        text.rows.push(row);
    }

    let mut page = Page::new(&manifest.name);
    page.print(&manifest.name);
    page.figures(&[figures::power::curves(points)])?;
    let null = points.iter().filter(|point| point.effect == 0.0).map(|point| point.shares[0]);
    let most = percent(null.fold(0.0, f64::max));
    page.report.answer(&format!(
        "With no true difference, `compare` rejects in at most {most} of samples."
    ));
    page.report.heading("Summary");
    page.sentence(&format!(
        "The share of samples in which each test rejects, at the level {LEVEL}."
    ));
    page.study_table("summary", &data, &text)?;
    page.publish(folder, manifest, &[], earlier)
}
