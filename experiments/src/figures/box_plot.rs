//! A distribution as a box with whiskers.

use plotters::style::{Color, WHITE};

use super::axis::extent;
use super::canvas::{Canvas, Point, Rect};
use super::pens::Pen;
use super::plot::Plot;
use crate::summary::Distribution;

/// Values further from the box than this many of its lengths are outliers (Tukey, 1977).
const FENCE_LENGTHS: f64 = 1.5;

/// How dark the boxes of each of a method's series are.
pub const FILLS: [f64; 3] = [0.22, 0.0, 0.55];

/// Draws Tukey's box plot of `values`, centred at `x` millimetres. Its fences are measured along the
/// axis as drawn, so on a logarithmic axis they are those of the logarithms.
pub fn draw_box(plot: &Plot, x: f64, half_width: f64, values: &Distribution, pen: Pen) {
    let canvas = plot.canvas;
    let colour = pen.colour();
    let [bottom, median, top] = [0.25, 0.5, 0.75].map(|share| plot.y(values.quantile(share)));
    let fences = top - FENCE_LENGTHS * (bottom - top)..=bottom + FENCE_LENGTHS * (bottom - top);
    let (inside, mut outliers): (Vec<f64>, Vec<f64>) =
        values.values().iter().map(|&value| plot.y(value)).partition(|y| fences.contains(y));
    let (highest, lowest) = extent(inside.into_iter().chain([top, bottom]));

    canvas.line(&[(x, highest), (x, lowest)], colour, 0.2);
    for y in [highest, lowest] {
        canvas.line(&[(x - half_width / 2.0, y), (x + half_width / 2.0, y)], colour, 0.2);
    }
    let body = Rect { left: x - half_width, top, right: x + half_width, bottom };
    draw_body(canvas, body, pen);
    canvas.line(&[(body.left, median), (body.right, median)], colour, 0.5);
    outliers.dedup_by(|a, b| (*a - *b).abs() < 0.05);
    outliers.into_iter().for_each(|y| canvas.ring((x, y), 0.5, colour));
}

/// Draws a small box with its marker around a point, for a legend.
pub fn draw_swatch(canvas: &Canvas, (x, y): Point, pen: Pen) {
    draw_body(canvas, Rect::new((x - 2.4, y - 1.5), (4.8, 3.0)), pen);
    pen.mark(canvas, (x, y), 0.9);
}

/// Draws the filled rectangle of a box.
fn draw_body(canvas: &Canvas, body: Rect, pen: Pen) {
    canvas.fill(body, WHITE);
    canvas.fill(body, pen.colour().mix(FILLS[pen.pattern % FILLS.len()]));
    canvas.outline(body, pen.colour(), 0.2);
}
