//! What a sweep's figure says where its marks alone could mislead.

use crate::support::*;

/// The report and the figure of the usual study with some keys set, and all that the run printed.
fn report_with(sets: &[&str]) -> (String, String) {
    let desk = Desk::new();
    let sets: String = sets.iter().map(|set| format!(" --set {set}")).collect();
    let printed = desk.run(&format!("study.toml --out out --set figure.width=140{sets}"));
    (desk.text("out/report.html") + &desk.text("out/mse_vs_n.svg"), printed)
}

#[test]
fn exact_zeros_lie_beyond_a_break() {
    let (report, _) =
        report_with(&["model={within=1,between=0}", "estimators=['soules','block-mean']"]);
    assert_says(&report, &["Scores of exactly 0 lie below the break"]);
}

#[test]
fn boxes_that_would_be_hairlines_stand_at_equal_steps() {
    let (report, _) = report_with(&["sweep.n=[60,119,120,121]"]);
    assert_says(&report, &["n (not to scale)"]);
    let (report, _) = report_with(&["sweep.n=[60,90,120]"]);
    assert!(!report.contains("not to scale") && report.contains("(slope "));
}

#[test]
fn no_slope_is_drawn_over_a_sliver_of_x() {
    let (report, _) = report_with(&["sweep.n=[119,120,121]"]);
    assert!(!report.contains("(slope "));
}

#[test]
fn the_figure_and_the_text_have_one_slope_of_the_means() {
    let (report, printed) = report_with(&["figure.style=means", "estimators=['soules']"]);
    let slope = printed.split_once("slope of mean mse against n is -").unwrap().1;
    assert_says(&report, &[&format!("(slope −{})", &slope[..4])]);
}

#[test]
fn the_papers_line_is_said_to_be_fitted_in_height() {
    let (report, _) = report_with(&["figure.paper_slope=-2"]);
    assert_says(&report, &["at a height that is fitted to these data"]);
}

#[test]
fn labels_that_cannot_be_drawn_or_told_apart_get_a_warning() {
    let (_, printed) = report_with(&["figure.labels={soules='重心',isospectral='重心'}"]);
    assert_says(&printed, &["font lacks some letters", "calls both soules and isospectral"]);
}
