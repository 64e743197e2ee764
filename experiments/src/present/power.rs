//! A study of the level and the power of a test.

use anyhow::Result;
use barycentre_analysis::LEVEL;
use barycentre_analysis::words::percent;

use super::page::Page;
use super::text_table::{Entry, TextTable};
use crate::config::Case;
use crate::figures::{self, Figure};
use crate::store::{Cells, DataTable};
use crate::study::cases;
use crate::study::power::{Rejections, TESTS};

pub fn of_curves(name: &str, points: &[Rejections]) -> Result<Page> {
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

    let null = points.iter().filter(|point| point.effect == 0.0).map(|point| point.shares[0]);
    page(name, ("compare", null.fold(0.0, f64::max)), figures::power::curves(points), &data, &text)
}

pub fn of_cases(name: &str, all: &[Case], found: &[(usize, [f64; 7])]) -> Result<Page> {
    let mut data = DataTable::default();
    data.push("case", Cells::texts(all.iter().map(|case| &case.name)));
    data.push("is_null", Cells::Switches(all.iter().map(Case::is_null).collect()));
    data.push("trials", Cells::counts(found.iter().map(|of| of.0)));
    for (k, test) in cases::TESTS.iter().enumerate() {
        data.push(
            &test.to_lowercase().replace([' ', '-'], "_"),
            Cells::reals(found.iter().map(|of| of.1[k])),
        );
    }
    let mut text = TextTable::new(["case", "effect", "trials"].iter().chain(&cases::TESTS));
    for (case, (trials, shares)) in all.iter().zip(found) {
        let row = [
            Entry::text(&case.name),
            Entry::text(if case.is_null() { "none" } else { "true" }),
            Entry::plain(trials),
        ];
        text.rows
            .push(row.into_iter().chain(shares.map(|share| Entry::decimal(Some(share)))).collect());
    }
    let null = all.iter().zip(found).filter(|of| of.0.is_null()).map(|of| of.1.1[0]);
    page(
        name,
        ("regress", null.fold(0.0, f64::max)),
        figures::power::cases(all, found),
        &data,
        &text,
    )
}

fn page(
    name: &str,
    (test, level): (&str, f64),
    figure: Figure,
    data: &DataTable,
    text: &TextTable,
) -> Result<Page> {
    let mut page = Page::new(name);
    page.print(name);
    page.figures(&[figure])?;
    page.report.answer(&format!(
        "With no true effect, `{test}` rejects in at most {} of samples.",
        percent(level)
    ));
    page.report.heading("Summary");
    let spread = if test == "regress" { ", or 0.01 for spread" } else { "" };
    page.sentence(&format!(
        "The share of samples in which each test rejects, at the level {LEVEL}{spread}."
    ));
    page.study_table("summary", data, text)?;
    Ok(page)
}
