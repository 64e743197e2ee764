//! What is drawn inside one panel of a sweep's figure: boxes, lines, bars and level lines.

use plotters::style::Color;

use super::scales::SHARE_FOR_BOXES;
use super::{Band, Curve, Sheet};
use crate::config::Style;
use crate::figures::axis::extent;
use crate::figures::box_plot::draw_box;
use crate::figures::canvas::{Anchor, GREY, Point, Rect, text_width};
use crate::figures::pens::Pen;
use crate::figures::plot::Plot;
use crate::summary::{Distribution, PowerLaw, Series, XValues};

/// How opaque a band is.
const BAND_OPACITY: f64 = 0.15;

/// Half the width of the cap on a bar around a mean, in millimetres.
const CAP: f64 = 0.7;

impl Sheet<'_> {
    /// Draws one panel's curves, over the paper's power law, the noise of a held-out mean and the level lines.
    pub(super) fn draw_panel(&self, plot: &Plot, panel: usize) {
        let curves = || self.arranged.curves_in(panel);
        if let Some(law) = curves().find_map(|curve| self.paper_law(&curve.series)) {
            plot.canvas.dashed(&self.path_of_law(plot, &law), GREY, 0.35);
        }
        if let Some(curve) = curves().max_by_key(|curve| curve.series.noise.len()) {
            self.draw_noise_floor(plot, &curve.series);
        }
        if !self.x_axis().is_even() {
            draw_thresholds(
                plot,
                curves().flat_map(|curve| &curve.series.thresholds).copied().collect(),
            );
        }
        if curves().all(|curve| curve.series.points.is_empty()) {
            plot.canvas.text_within(
                "No trial has a result",
                plot.frame.centre(),
                Anchor::Middle,
                plot.frame.width(),
            );
        }
        let (levels, others): (Vec<&Curve>, Vec<&Curve>) =
            curves().partition(|curve| curve.series.is_level);
        for (k, curve) in levels.iter().enumerate() {
            self.draw_level(plot, curve, (k as f64 + 0.6) / (levels.len() as f64 + 0.7));
        }
        for curve in others {
            match self.style {
                Style::Boxes => self.draw_boxes(plot, curve),
                Style::Lines | Style::Means => self.draw_line(plot, curve),
            }
        }
    }

    /// The part of a power law that lies inside the frame: its two ends where it is straight, and
    /// otherwise its points at each x.
    fn path_of_law(&self, plot: &Plot, law: &PowerLaw) -> Vec<Point> {
        let is_inside = |&(_, y): &Point| plot.frame.top < y && y < plot.frame.bottom;
        let on_law = |x: f64| plot.at(x, law.value_at(x));
        if !plot.is_log_log() {
            return self.xs.iter().copied().map(on_law).filter(is_inside).collect();
        }
        let (low, high) = extent(self.xs.iter().copied().filter(|&x| x > 0.0));
        let xs = (0..=100).map(|k| low * (high / low).powf(f64::from(k) / 100.0));
        let mut inside = xs.map(on_law).filter(is_inside);
        inside.next().into_iter().chain(inside.next_back()).collect()
    }

    /// The room for each of the boxes or markers that stand side by side at one x, in millimetres.
    fn slot(&self, plot: &Plot) -> f64 {
        let gaps = self.xs.windows(2).map(|pair| plot.x(pair[1]) - plot.x(pair[0]));
        let widest = if self.xs.len() == 1 { 14.0 } else { 6.0 };
        (SHARE_FOR_BOXES * gaps.fold(plot.frame.width(), f64::min) / self.slots() as f64)
            .min(widest)
    }

    /// How far to the right of each x the boxes or markers of a `curve` stand.
    fn offset(&self, plot: &Plot, curve: &Curve) -> f64 {
        let entries = &self.arranged.entries;
        let place = match self.is_along_variants() {
            true => entries[curve.entry].number,
            false => entries[..curve.entry].iter().filter(|entry| !entry.is_level).count(),
        };
        (place as f64 - (self.slots() as f64 - 1.0) / 2.0) * self.slot(plot)
    }

    /// Whether boxes need markers, to be told apart without their colours.
    pub(super) fn marks_boxes(&self) -> bool {
        self.arranged.entries.len() > 1
    }

    /// Draws a series as its power law and a box at each x.
    fn draw_boxes(&self, plot: &Plot, curve: &Curve) {
        let pen = self.arranged.pens[curve.entry];
        if let Some(law) = &curve.series.law {
            pen.line(plot.canvas, &self.path_of_law(plot, law), 0.3);
        }
        let half_width = 0.4 * self.slot(plot);
        for (x, values) in
            curve.series.points.iter().filter(|(_, values)| self.shows(values.median()))
        {
            let x = plot.x(*x) + self.offset(plot, curve);
            draw_box(plot, x, half_width, values, pen);
            if self.marks_boxes() {
                pen.mark(plot.canvas, (x, plot.y(values.median())), half_width.clamp(0.6, 0.9));
            }
        }
    }

    /// Draws a series as a line with markers, inside its band. Bars stand for the band around means,
    /// where x is a time or a name, and where there is only one point.
    fn draw_line(&self, plot: &Plot, curve: &Curve) {
        // The line breaks at a point that is too low to be shown.
        let runs = curve.series.points.split(|(_, values)| !self.shows(self.band(values).centre));
        runs.filter(|run| !run.is_empty()).for_each(|run| self.draw_run(plot, curve, run));
    }

    /// Draws some consecutive `points` of a curve's line.
    fn draw_run(&self, plot: &Plot, curve: &Curve, points: &[(f64, Distribution)]) {
        let pen = self.arranged.pens[curve.entry];
        let stands_aside = self.is_along_names() || (self.xs.len() == 1 && !self.is_timed);
        let offset = if stands_aside { self.offset(plot, curve) } else { 0.0 };
        let mut lower = Vec::new();
        let mut centre = Vec::new();
        let mut upper = Vec::new();
        for (x, values) in points {
            let band = self.band(values);
            let x = plot.x(*x) + offset;
            lower.push((x, plot.y(band.lower)));
            centre.push((x, plot.y(band.centre)));
            upper.push((x, plot.y(band.upper)));
        }
        if self.style == Style::Means || self.is_timed || stands_aside || centre.len() == 1 {
            lower
                .into_iter()
                .zip(upper)
                .for_each(|(bottom, top)| self.draw_bar(plot, pen, bottom, top));
        } else {
            let band: Vec<Point> = lower.into_iter().chain(upper.into_iter().rev()).collect();
            plot.canvas.polygon(&band, pen.colour().mix(BAND_OPACITY));
        }
        if !self.is_along_names() {
            if self.is_timed && !matches!(self.summary.layout.x_values, XValues::Numbers) {
                // Names have no order of their own, and so are joined from the fastest to the slowest.
                centre.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            }
            pen.line(plot.canvas, &centre, 0.35);
        }
        centre.into_iter().for_each(|point| pen.mark(plot.canvas, point, 1.0));
    }

    /// Draws an upright bar. Around a mean it has caps, but none where it leaves the frame.
    fn draw_bar(&self, plot: &Plot, pen: Pen, bottom: Point, top: Point) {
        plot.canvas.line(&[bottom, top], pen.colour(), 0.2);
        for (x, y) in [bottom, top] {
            if self.style == Style::Means && y < plot.frame.bottom {
                plot.canvas.line(&[(x - CAP, y), (x + CAP, y)], pen.colour(), 0.2);
            }
        }
    }

    /// Draws a series that is the same at every x across the frame, inside its band. Its marker lies at
    /// this `share` of the way, so that those of close lines do not cover each other.
    fn draw_level(&self, plot: &Plot, curve: &Curve, share: f64) {
        let Some((_, values)) = curve.series.points.first() else { return };
        let pen = self.arranged.pens[curve.entry];
        let Band { lower, centre, upper } = self.band(values);
        if !self.shows(centre) {
            return;
        }
        let band = Rect { top: plot.y(upper), bottom: plot.y(lower), ..plot.frame };
        let y = plot.y(centre);
        plot.canvas.fill(band, pen.colour().mix(BAND_OPACITY));
        pen.line(plot.canvas, &[(band.left, y), (band.right, y)], 0.35);
        pen.mark(plot.canvas, (band.left + share * band.width(), y), 1.0);
    }

    /// Draws the noise of the held-out mean as a dashed line. A single value spans the frame.
    fn draw_noise_floor(&self, plot: &Plot, series: &Series) {
        let Some(&first) = series.noise.first() else { return };
        let floor: Vec<Point> = if series.noise.iter().all(|&noise| noise == first) {
            vec![(plot.frame.left, plot.y(first)), (plot.frame.right, plot.y(first))]
        } else {
            series.points.iter().zip(&series.noise).map(|(&(x, _), &y)| plot.at(x, y)).collect()
        };
        plot.canvas.dashed(&floor, GREY, 0.35);
    }
}

/// Draws an upright line at each of the distinct `thresholds` of detectability, and names the first.
fn draw_thresholds(plot: &Plot, mut thresholds: Vec<f64>) {
    const LABEL: &str = "threshold of detectability";
    thresholds.sort_by(f64::total_cmp);
    thresholds.dedup();
    let Rect { top, bottom, right, .. } = plot.frame;
    for x in thresholds.iter().map(|&threshold| plot.x(threshold)) {
        plot.canvas.dashed(&[(x, top), (x, bottom)], GREY, 0.35);
    }
    if let Some(x) = thresholds.first().map(|&threshold| plot.x(threshold)) {
        let beside = if x + 4.5 < right { x + 2.2 } else { x - 2.2 };
        let length = text_width(LABEL).min(plot.frame.height() - 3.0);
        plot.canvas.text_within(
            LABEL,
            (beside, bottom - 1.5 - length / 2.0),
            Anchor::Upright,
            length + 0.1,
        );
    }
}
