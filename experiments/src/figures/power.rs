//! How often tests reject.

use barycentre_analysis::SIGNIFICANCE_LEVEL;

use super::Figure;
use super::axis::{Axis, extent, greatest};
use super::canvas::{GREY, Point, Rect, colour, text_width};
use super::plot::{Legend, Plot};
use crate::config::{Power, Scenario};
use crate::study::power_tests::{
    ANY_BLOCK_PAIR, CLASSES_DIFFER, COMPARE, MAX_T, PERMANOVA, Question, REGRESS,
};
use crate::summary::{Group, Rejections, Summary};

const SHARE_LABEL: &str = "Share of samples that reject";

/// How often one test rejects, along the effects at one pair of class sizes.
struct Curve {
    label: String,
    /// Each effect with its rejections, by ascending effect.
    points: Vec<(f64, Rejections)>,
}

/// The caption of either figure.
fn caption(summary: &Summary) -> String {
    let failures: usize = summary.groups.iter().map(Group::failures).sum();
    let failed = match failures {
        0 => String::new(),
        _ => format!(" {failures} of {} samples failed and are left out.", summary.trial_count()),
    };
    format!(
        "How often each test rejects at the level {SIGNIFICANCE_LEVEL}, which the dashed line marks. \
         Bars are Wilson's 95% intervals.{failed}"
    )
}

/// Two curves for each pair of class sizes: of the whole test, and of that of pairs of blocks.
fn all_curves(summary: &Summary) -> Vec<Curve> {
    let points = summary.groups.iter().filter_map(|group| match group.cell.scenario {
        Some(Scenario::Point { classes, effect }) => Some((classes, effect, group)),
        _ => None,
    });
    let mut curves = Vec::new();
    for points in Vec::from_iter(points).chunk_by(|(a, ..), (b, ..)| a == b) {
        let ([first, second], ..) = points[0];
        for question in [CLASSES_DIFFER, ANY_BLOCK_PAIR] {
            let mut points: Vec<_> = (points.iter())
                .filter_map(|&(_, effect, group)| Some((effect, group.rejections(&question)?)))
                .collect();
            points.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            curves.push(Curve {
                label: format!("{first} and {second} graphs: {}", question.heading),
                points,
            });
        }
    }
    curves
}

/// The figure of a study of `compare`: power against the size of the effect.
pub fn curves(summary: &Summary) -> Figure {
    /// The height of the plot, as a share of its width, and at the least.
    const SHAPE: f64 = 0.59;
    const LOWEST: f64 = 60.0;
    let width = summary.plan.config.figure.width;
    let height = (SHAPE * width).max(LOWEST);
    let curves = all_curves(summary);
    let legend = Legend::new(curves.iter().map(|curve| curve.label.clone()).collect(), width - 4.0);
    let top = 1.5 + legend.height();
    Figure::draw("power", &caption(summary), (width, top + height), |canvas| {
        legend.draw(canvas, (2.0, 1.5), |k, (x, y)| {
            canvas.line(&[(x - 2.8, y), (x + 2.8, y)], colour(k), 0.35);
            canvas.marker((x, y), k);
        });
        let effects =
            extent(curves.iter().flat_map(|curve| &curve.points).map(|&(effect, _)| effect));
        let x = Axis::linear("Relative excess of edges between two blocks", effects, 0.04);
        let y = Axis::linear(SHARE_LABEL, (0.0, 1.0), 0.04);
        let plot = Plot::new(canvas, Rect::new((0.0, top), (width, height)), x, y);
        let level = [plot.frame.left, plot.frame.right].map(|x| (x, plot.y(SIGNIFICANCE_LEVEL)));
        canvas.dashed(&level, GREY, 0.3);
        for (k, Curve { points, .. }) in curves.iter().enumerate() {
            let line: Vec<Point> =
                points.iter().map(|(effect, found)| plot.at(*effect, found.share)).collect();
            canvas.line(&line, colour(k), 0.35);
            for (effect, found) in points {
                canvas.line(&found.interval().map(|end| plot.at(*effect, end)), colour(k), 0.2);
            }
            line.iter().for_each(|&at| canvas.marker(at, k));
        }
    })
}

/// The figure of a study of `regress`: the four overall tests, with a row for each case.
pub fn cases(summary: &Summary, power: &Power) -> Figure {
    const TESTS: [Question; 4] = [REGRESS, PERMANOVA, MAX_T, COMPARE];
    /// A row's tests lie this share of a row apart.
    const SPREAD: f64 = 0.2;
    /// What the frame and the margins need beside the cases' names, in millimetres.
    const NARROWEST_PLOT: f64 = 50.0;
    let from_the_bottom = || summary.groups.iter().rev();
    let names = Vec::from_iter(from_the_bottom().map(|group| {
        let kind = if power.is_null(group.cell) { "no effect" } else { "effect" };
        format!("{kind}: {}", power.case_of(group.cell).map_or("", |case| &case.name))
    }));
    let longest = greatest(names.iter().map(|name| text_width(name)));
    let width = summary.plan.config.figure.width.max((longest + NARROWEST_PLOT).ceil());
    let legend = Legend::new(TESTS.map(|test| test.heading.into()).into(), width - 4.0);
    let top = 1.5 + legend.height();
    let height = 14.0 + 8.0 * summary.groups.len().max(1) as f64;
    Figure::draw("power", &caption(summary), (width, top + height), |canvas| {
        legend.draw(canvas, (2.0, 1.5), |k, (x, y)| canvas.marker((x + 2.0, y), k));
        let x = Axis::linear(SHARE_LABEL, (0.0, 1.0), 0.03);
        let y = Axis::named("", names.clone());
        let plot = Plot::new(canvas, Rect::new((-4.0, top), (width + 4.0, height)), x, y);
        let level = [plot.frame.top, plot.frame.bottom].map(|y| (plot.x(SIGNIFICANCE_LEVEL), y));
        canvas.dashed(&level, GREY, 0.3);
        for (row, group) in from_the_bottom().enumerate() {
            for (k, test) in TESTS.iter().enumerate() {
                let Some(found) = group.rejections(test) else { continue };
                let y = row as f64 + SPREAD * (1.5 - k as f64);
                canvas.line(&found.interval().map(|end| plot.at(end, y)), colour(k), 0.2);
                canvas.marker(plot.at(found.share, y), k);
            }
        }
    })
}
