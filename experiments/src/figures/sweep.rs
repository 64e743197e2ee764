//! A sweep's metric against one of its keys.

use plotters::style::{Color, WHITE};

use super::Figure;
use super::axis::{Axis, extent, number};
use super::canvas::{Anchor, Canvas, GREY, Point, Rect, colour};
use super::plot::{Legend, Plot};
use crate::config::{FigureSettings, Metric, Named, Style};
use crate::summary::{Distribution, PowerLaw, Series, Summary};

/// More curves than this cannot be told apart.
pub const MAX_SERIES: usize = 16;

/// Up to this many values of x are each given a tick.
const MAX_OWN_TICKS: usize = 12;

pub fn figures(summary: &Summary) -> Vec<Figure> {
    let (plan, metrics) = (summary.plan, summary.plan.metrics());
    let figure = |&metric: &Metric| {
        let mut series = summary.series(metric);
        let cut = if series.len() > MAX_SERIES { " Only the first series are drawn." } else { "" };
        series.truncate(MAX_SERIES);
        let sheet =
            Sheet::new(&plan.config.figure, plan.x_axis(), metric, metric == metrics[0], series);
        let name = format!("{}_vs_{}", Named(metric).name(), plan.x_axis());
        let caption = format!(
            "{}, over {} trials a point. {}{cut}",
            metric.label(),
            plan.config.trials,
            sheet.key()
        );
        Figure::draw(&name, &caption, (sheet.settings.width, sheet.settings.height), |canvas| {
            sheet.draw(canvas)
        })
    };
    metrics.iter().map(figure).collect()
}

struct Sheet<'a> {
    settings: &'a FigureSettings,
    x_key: &'a str,
    metric: Metric,
    is_first: bool,
    series: Vec<Series>,
    /// The distinct values of x, ascending.
    xs: Vec<f64>,
    style: Style,
}

impl<'a> Sheet<'a> {
    fn new(
        settings: &'a FigureSettings,
        x_key: &'a str,
        metric: Metric,
        is_first: bool,
        mut series: Vec<Series>,
    ) -> Self {
        let mut xs: Vec<f64> =
            series.iter().flat_map(|s| s.points.iter().map(|point| point.0)).collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        series.iter_mut().filter(|_| !settings.fit).for_each(|series| series.law = None);
        let has_room = series.len() <= 2 || xs.len() == 1;
        let usual = if has_room && !metric.is_share() { Style::Boxes } else { Style::Lines };
        Self {
            settings,
            x_key,
            metric,
            is_first,
            series,
            xs,
            style: settings.style.unwrap_or(usual),
        }
    }

    fn key(&self) -> &'static str {
        match self.style {
            Style::Boxes => {
                "Boxes span the quartiles, whiskers reach the last value within 1.5 box lengths, and \
                 rings are outliers. Slopes are fitted to the medians."
            }
            Style::Lines if self.metric.is_share() => {
                "Lines are means; bands are one standard error."
            }
            Style::Lines => {
                "Lines are medians, to which slopes are fitted; bands span the quartiles."
            }
        }
    }

    /// The lower edge of a line's band, the line, and the upper edge.
    fn band(&self, values: &Distribution) -> [f64; 3] {
        if !self.metric.is_share() {
            return [0.25, 0.5, 0.75].map(|share| values.quantile(share));
        }
        let error = values.standard_error().unwrap_or(0.0);
        [-error, 0.0, error].map(|offset| (values.mean() + offset).clamp(0.0, 1.0))
    }

    fn x_axis(&self) -> Axis {
        let usual = match self.x_key {
            "n" => "Number of nodes, n",
            "blocks" => "Number of blocks, M",
            "samples" => "Number of graphs, T",
            other => other,
        };
        let label = self.settings.x_label.as_deref().unwrap_or(usual);
        let range = extent(self.xs.iter().copied());
        let margin =
            if self.style == Style::Boxes { (0.6 / self.xs.len() as f64).max(0.05) } else { 0.04 };
        let is_log =
            range.0 > 0.0 && !(self.metric.is_share() && self.xs.len() > 8 && range.1 <= 50.0);
        let axis = if is_log {
            Axis::log(label, range, margin)
        } else {
            Axis::linear(label, range, margin)
        };
        let is_short = |&x: &f64| number(x).chars().count() <= 5;
        if self.xs.len() == 1
            || (self.xs.len() <= MAX_OWN_TICKS && range.1 <= 2e4 && self.xs.iter().all(is_short))
        {
            return axis.ticked_at(&self.xs);
        }
        axis
    }

    fn y_axis(&self) -> Axis {
        let label = self
            .settings
            .y_label
            .as_deref()
            .filter(|_| self.is_first)
            .unwrap_or(self.metric.label());
        let mut drawn = Vec::new();
        for series in &self.series {
            for (x, values) in &series.points {
                match self.style {
                    Style::Boxes => drawn.extend(
                        values
                            .values()
                            .iter()
                            .copied()
                            .chain(series.law.as_ref().map(|law| law.at(*x))),
                    ),
                    Style::Lines => drawn.extend(self.band(values)),
                }
            }
        }
        match self.metric {
            Metric::RightBlocks => Axis::linear(label, (0.0, 1.0), 0.04),
            Metric::Misclassified => Axis::linear(label, (0.0, extent(drawn).1.max(0.01)), 0.04),
            _ => Axis::log(label, extent(drawn.into_iter().filter(|&value| value > 0.0)), 0.04),
        }
    }

    /// The paper's power law, through the middle of the first fitted one.
    fn paper_law(&self) -> Option<PowerLaw> {
        let slope = self.settings.paper_slope.filter(|_| self.is_first && self.x_key == "n")?;
        let middle = (self.xs.first()? * self.xs.last()?).sqrt();
        let intercept = self.series.first()?.law.as_ref()?.at(middle).ln() - slope * middle.ln();
        Some(PowerLaw { slope, intercept, interval: None })
    }

    fn draw(&self, canvas: &Canvas) {
        let (width, height) = (self.settings.width, self.settings.height);
        let with_slope = |label: &str, law: Option<&PowerLaw>| match law {
            Some(law) => {
                format!("{label} (slope {})", format!("{:.2}", law.slope).replace('-', "−"))
            }
            None => label.into(),
        };
        let paper = self.paper_law();
        let mut labels: Vec<String> =
            self.series.iter().map(|s| with_slope(&s.label, s.law.as_ref())).collect();
        labels.extend(paper.iter().map(|law| with_slope("the paper", Some(law))));

        let mut top = 1.5;
        if let Some(title) = &self.settings.title {
            canvas.text_within(title, (width / 2.0, 3.5), Anchor::Middle, width - 4.0);
            top += 5.0;
        }
        let legend = Legend::new(labels, width - 4.0);
        let room = Rect {
            left: 0.0,
            top: (top + legend.height()).min(height - 30.0),
            right: width,
            bottom: height,
        };
        let plot = Plot::new(canvas, room, self.x_axis(), self.y_axis());
        legend.draw(canvas, (2.0, top), |k, (x, y): Point| {
            let ends = [(x - 2.8, y), (x + 2.8, y)];
            if k == self.series.len() {
                return canvas.dashed(&ends, GREY, 0.35);
            }
            canvas.line(&ends, colour(k), 0.35);
            if self.style == Style::Lines {
                canvas.marker((x, y), k);
            }
        });

        if let Some(law) = &paper {
            canvas.dashed(&self.along(&plot, law), GREY, 0.35);
        }
        if self.xs.is_empty() {
            canvas.text("No trial has a result", plot.frame.centre(), Anchor::Middle);
        }
        for (k, series) in self.series.iter().enumerate() {
            match self.style {
                Style::Boxes => self.draw_boxes(&plot, k, series),
                Style::Lines => self.draw_line(&plot, k, series),
            }
        }
    }

    /// The part of a power law that lies inside the frame.
    fn along(&self, plot: &Plot, law: &PowerLaw) -> Vec<Point> {
        let (low, high) = extent(self.xs.iter().copied());
        let xs = (0..=100).map(|k| low * (high / low).powf(f64::from(k) / 100.0));
        let mut inside = xs
            .map(|x| plot.at(x, law.at(x)))
            .filter(|at| plot.frame.top < at.1 && at.1 < plot.frame.bottom);
        inside.next().into_iter().chain(inside.next_back()).collect()
    }

    fn draw_boxes(&self, plot: &Plot, k: usize, series: &Series) {
        if let Some(law) = &series.law {
            plot.canvas.line(&self.along(plot, law), colour(k), 0.3);
        }
        let gaps = self.xs.windows(2).map(|pair| plot.x(pair[1]) - plot.x(pair[0]));
        let count = self.series.len() as f64;
        let slot = (0.75 * gaps.fold(plot.frame.width(), f64::min) / count)
            .min(if self.xs.len() == 1 { 14.0 } else { 6.0 });
        for (x, values) in &series.points {
            draw_box(
                plot,
                plot.x(*x) + (k as f64 - (count - 1.0) / 2.0) * slot,
                0.4 * slot,
                values,
                k,
            );
        }
    }

    fn draw_line(&self, plot: &Plot, k: usize, series: &Series) {
        let edge = |side: usize| {
            series.points.iter().map(move |(x, values)| plot.at(*x, self.band(values)[side]))
        };
        plot.canvas.polygon(&edge(0).chain(edge(2).rev()).collect::<Vec<_>>(), colour(k).mix(0.15));
        plot.canvas.line(&edge(1).collect::<Vec<_>>(), colour(k), 0.35);
        edge(1).for_each(|point| plot.canvas.marker(point, k));
    }
}

/// Tukey's box plot, with its fences measured along the axis as drawn.
fn draw_box(plot: &Plot, x: f64, half_width: f64, values: &Distribution, k: usize) {
    let (canvas, colour) = (plot.canvas, colour(k));
    let [bottom, median, top] = [0.25, 0.5, 0.75].map(|share| plot.y(values.quantile(share)));
    let fences = top - 1.5 * (bottom - top)..=bottom + 1.5 * (bottom - top);
    let (inside, mut outliers): (Vec<f64>, Vec<f64>) =
        values.values().iter().map(|&value| plot.y(value)).partition(|y| fences.contains(y));
    let (highest, lowest) = extent(inside.into_iter().chain([top, bottom]));

    canvas.line(&[(x, highest), (x, lowest)], colour, 0.2);
    for y in [highest, lowest] {
        canvas.line(&[(x - half_width / 2.0, y), (x + half_width / 2.0, y)], colour, 0.2);
    }
    let body = Rect { left: x - half_width, top, right: x + half_width, bottom };
    canvas.fill(body, WHITE);
    canvas.fill(body, colour.mix(0.22));
    canvas.outline(body, colour, 0.2);
    canvas.line(&[(body.left, median), (body.right, median)], colour, 0.5);
    outliers.dedup_by(|a, b| (*a - *b).abs() < 0.05);
    outliers.into_iter().for_each(|y| canvas.ring((x, y), 0.5, colour));
}
