//! A study of the level and the power of a test.

use anyhow::Result;
use barycentre_analysis::SIGNIFICANCE_LEVEL;
use barycentre_analysis::words::percent;

use super::page::Page;
use crate::config::{Power, Test};
use crate::figures;
use crate::study::power_tests::{SPREAD_LEVEL, questions};
use crate::summary::Summary;

/// Adds a power study's figure, its answer and its table to the `page`.
pub(super) fn fill(page: &mut Page, summary: &Summary, power: &Power) -> Result<()> {
    let (figure, spread) = match power.test() {
        Test::Compare => (figures::power::curves(summary), String::new()),
        Test::Regress => {
            (figures::power::cases(summary, power), format!(", or {SPREAD_LEVEL} for spread"))
        }
    };
    page.figures(&[figure])?;
    page.report.answer(&level_in_words(summary, power));
    summary
        .failures_in_brief(&summary.main)
        .iter()
        .for_each(|sentence| page.report.answer(sentence));
    page.report.heading("Summary");
    page.sentence(&format!(
        "The share of samples in which each test rejects, at the level {SIGNIFICANCE_LEVEL}{spread}, \
         with its Monte Carlo standard error."
    ));
    page.study_table("summary", &summary.power_table(power))
}

/// The sentence on the largest share of false alarms that the test had in any cell.
fn level_in_words(summary: &Summary, power: &Power) -> String {
    let test = match power.test() {
        Test::Compare => "compare",
        Test::Regress => "regress",
    };
    let false_alarms = (summary.groups.iter())
        .filter(|group| power.is_null(group.cell))
        .filter_map(|group| group.rejections(&questions(power.test())[0]));
    match false_alarms.max_by(|a, b| a.share.total_cmp(&b.share)) {
        Some(most) => {
            let [low, high] = most.interval().map(|end| percent(end.clamp(0.0, 1.0)));
            let low = if most.share == 0.0 { percent(0.0) } else { low };
            format!(
                "With no true effect, `{test}` rejects in at most {} of samples (95% interval {low} to {high}).",
                percent(most.share)
            )
        }
        None => format!(
            "No sample without a true effect was tested, so nothing is known of the false alarms of `{test}`."
        ),
    }
}
