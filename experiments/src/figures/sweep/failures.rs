//! Failed trials, in a sweep's figure and its caption. A curve is of the trials that finished, and
//! would pass for more than it is without these.

use barycentre_analysis::words::counted;

use crate::config::Metric;
use crate::figures::canvas::Anchor;
use crate::figures::pens::Pen;
use crate::figures::plot::Plot;
use crate::summary::{Failures, Series};

/// The height of one row of marks, in millimetres.
pub(super) const ROW_HEIGHT: f64 = 3.4;

/// The room that a cross needs along x to have its count beside it.
pub(super) const COUNT_WIDTH: f64 = 22.0;

/// Half the width of a cross.
const ARM: f64 = 0.8;

/// How many finished trials the points of these curves rest on: "30 trials", or "3 to 30 trials".
pub(super) fn trials_a_point<'a>(series: impl Iterator<Item = &'a Series>) -> String {
    let counts: Vec<usize> =
        series.flat_map(|series| &series.points).map(|(_, values)| values.values().len()).collect();
    match (counts.iter().min(), counts.iter().max()) {
        (Some(fewest), Some(&most)) if *fewest < most => format!("{fewest} to {most} trials"),
        (_, most) => counted(most.copied().unwrap_or(0), "trial"),
    }
}

/// The failed trials of some series, and all their trials.
fn counts<'a>(series: impl Iterator<Item = &'a Series>) -> (usize, usize) {
    series.fold((0, 0), |(failed, trials), series| {
        let failed_here: usize = series.failures.iter().map(|failures| failures.failed).sum();
        (failed + failed_here, trials + series.trials)
    })
}

/// The caption's sentence on failed rows, with a leading blank, or nothing if no trial failed.
pub(super) fn caption<'a>(
    series: impl Iterator<Item = &'a Series>,
    metric: &Metric,
    is_marked: bool,
) -> String {
    let verb = if metric.measure.is_some() { "have no score" } else { "failed" };
    let marks = if is_marked { "; crosses above the frame show where" } else { "" };
    match counts(series) {
        (0, _) => String::new(),
        (failed, rows) => format!(" {failed} of {rows} rows {verb} and are left out{marks}."),
    }
}

/// The words on failed trials that follow the name of a legend's entry, which has these `series`.
pub(super) fn in_legend<'a>(series: impl Iterator<Item = &'a Series>, metric: &Metric) -> String {
    let fate = if metric.measure.is_some() { "unscored" } else { "failed" };
    match counts(series) {
        (0, _) => String::new(),
        (failed, trials) => format!(", {failed} of {trials} {fate} (×)"),
    }
}

/// Draws a cross at each x where trials failed, in this `row` above the frame.
pub(super) fn mark(plot: &Plot, series: &Series, pen: Pen, row: usize, shows_counts: bool) {
    let y = plot.frame.top - ROW_HEIGHT * (row as f64 + 0.55);
    for &Failures { x, failed, trials } in &series.failures {
        let x = if series.is_level { plot.frame.middle_x() } else { plot.x(x) };
        for slant in [ARM, -ARM] {
            plot.canvas.line(&[(x - ARM, y - slant), (x + ARM, y + slant)], pen.colour(), 0.35);
        }
        if shows_counts {
            // Towards the middle, so that it stays on the page.
            let (side, anchor) =
                if x < plot.frame.middle_x() { (1.0, Anchor::Start) } else { (-1.0, Anchor::End) };
            let at = (x + side * 1.8 * ARM, y + 0.1);
            plot.canvas.text(&format!("{failed}/{trials}"), at, anchor);
        }
    }
}
