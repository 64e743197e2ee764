//! A sweep's metric against one of its keys, or against time, with a panel for each value of another.

use plotters::style::Color;

use super::Figure;
use super::axis::{Axis, extent, number};
use super::box_plot::draw_box;
use super::canvas::{Anchor, Canvas, GREY, Point, Rect};
use super::failures;
use super::pens::Pen;
use super::plot::{Legend, Plot};
use crate::config::{FigureSettings, Metric, Style};
use crate::summary::{Distribution, PowerLaw, Series, Summary};

/// More curves than this in a panel, or more panels, cannot be told apart.
const MOST: usize = 24;

/// Up to this many values of x are each given a tick.
const MAX_OWN_TICKS: usize = 12;

const SECONDS: &str = "seconds";

pub fn figures(summary: &Summary) -> Vec<Figure> {
    let (plan, metrics) = (summary.plan, summary.metrics());
    let timed = plan.config.timings.then_some((metrics[0], true));
    let figure = |(metric, is_timed): (&Metric, bool)| {
        let sheet = Sheet::new(summary, metric, is_timed);
        let name = format!("{}_vs_{}", metric.name, sheet.x_key);
        let cut = if sheet.is_cut { " Only the first series and panels are drawn." } else { "" };
        let series = || sheet.curves.iter().map(|(series, ..)| series);
        let (trials, failed) =
            (failures::trials_a_point(series()), failures::caption(series(), !is_timed));
        let caption =
            format!("{}, over {trials} a point. {}{failed}{cut}", metric.label, sheet.key());
        Figure::draw(&name, &caption, sheet.size(), |canvas| sheet.draw(canvas))
    };
    metrics.iter().map(|&metric| (metric, false)).chain(timed).map(figure).collect()
}

struct Sheet<'a> {
    settings: &'a FigureSettings,
    x_key: &'a str,
    metric: &'a Metric,
    is_first: bool,
    is_timed: bool,
    /// What the legend names, and the panels' titles.
    entries: Vec<(String, Pen)>,
    panels: Vec<String>,
    /// Each with its entry and its panel.
    curves: Vec<(Series, usize, usize)>,
    is_cut: bool,
    /// The distinct values of x, ascending.
    xs: Vec<f64>,
    style: Style,
}

/// Where `item` is among `items`, to which it is added if it is new.
fn place_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl<'a> Sheet<'a> {
    fn new(summary: &Summary<'a>, metric: &'a Metric, is_timed: bool) -> Self {
        let (plan, settings) = (summary.plan, &summary.plan.config.figure);
        let (mut kinds, mut variants, mut panels, mut curves) = (vec![], vec![], vec![], vec![]);
        for mut series in summary.series(metric) {
            let written = |in_title: bool| -> String {
                let own = series
                    .settings
                    .iter()
                    .filter(|(key, _)| (plan.panel_axis() == Some(key)) == in_title);
                own.map(|(key, value)| format!(", {key} = {value}")).collect()
            };
            let (title, variant) = (written(true), place_of(&mut variants, written(false)));
            let entry = place_of(&mut kinds, (series.method.clone(), variant));
            if is_timed {
                let times = series.seconds.iter().map(|seconds| seconds.max(1e-7));
                series.points.iter_mut().zip(times).for_each(|(point, seconds)| point.0 = seconds);
                series.noise.clear();
            }
            series.law = series.law.filter(|_| settings.fit && !is_timed);
            curves.push((
                series,
                entry,
                place_of(&mut panels, title.trim_start_matches(", ").to_owned()),
            ));
        }
        let is_cut = kinds.len().max(panels.len()) > MOST;
        curves.retain(|curve| curve.1.max(curve.2) < MOST);
        panels.truncate(MOST);
        let entry = |(method, variant): (_, usize)| {
            let pen = Pen::of(&method, &plan.config.estimators, variant);
            let name = settings.labels.get(method.name()).map_or(method.name(), |label| label);
            (format!("{name}{}", variants[variant]), pen)
        };
        let entries: Vec<_> = kinds.into_iter().take(MOST).map(entry).collect();

        let mut xs: Vec<f64> =
            curves.iter().flat_map(|curve| &curve.0.points).map(|p| p.0).collect();
        let failed = curves.iter().flat_map(|(series, ..)| &series.failures);
        xs.extend(failed.filter(|_| !is_timed).map(|at| at.x));
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let has_room = (entries.len() <= 2 && panels.len() == 1) || xs.len() == 1;
        let suits_boxes = has_room && !metric.is_share && variants.len() == 1;
        let usual = if suits_boxes { Style::Boxes } else { Style::Lines };
        Self {
            settings,
            x_key: if is_timed { SECONDS } else { plan.x_axis() },
            metric,
            is_first: metric == summary.metrics()[0],
            is_timed,
            entries,
            panels,
            curves,
            is_cut,
            xs,
            style: if is_timed { Style::Lines } else { settings.style.unwrap_or(usual) },
        }
    }

    /// Columns and rows of panels.
    fn grid(&self) -> (usize, usize) {
        let rows = self.panels.len().div_ceil(if self.panels.len() > 9 { 4 } else { 3 }).max(1);
        (self.panels.len().div_ceil(rows).max(1), rows)
    }

    /// Panels take a page's width, unless the config has set a size.
    fn size(&self) -> Point {
        let (usual, size) =
            (FigureSettings::default(), (self.settings.width, self.settings.height));
        if self.panels.len() > 1 && size == (usual.width, usual.height) {
            return (180.0, 26.0 + 56.0 * self.grid().1 as f64);
        }
        size
    }

    fn key(&self) -> &'static str {
        match self.style {
            _ if self.is_timed => {
                "Markers are medians of both, for each cell; bars span the quartiles."
            }
            Style::Boxes => {
                "Boxes span the quartiles, whiskers reach the last value within 1.5 box lengths, and \
                 rings are outliers. Any slopes are fitted to the medians."
            }
            Style::Lines if self.metric.is_share => {
                "Lines are means; bands are one standard error."
            }
            Style::Lines => {
                "Lines are medians, to which any slopes are fitted; bands span the quartiles."
            }
        }
    }

    /// The lower edge of a line's band, the line, and the upper edge.
    fn band(&self, values: &Distribution) -> [f64; 3] {
        if !self.metric.is_share {
            return [0.25, 0.5, 0.75].map(|share| values.quantile(share));
        }
        let error = values.standard_error().unwrap_or(0.0);
        [-error, 0.0, error].map(|offset| (values.mean() + offset).clamp(0.0, 1.0))
    }

    fn x_axis(&self) -> Axis {
        if self.is_timed {
            return Axis::log("Seconds for one estimate", extent(self.xs.iter().copied()), 0.06);
        }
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
            range.0 > 0.0 && !(self.metric.is_share && self.xs.len() > 8 && range.1 <= 50.0);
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
            .unwrap_or(&self.metric.label);
        let mut drawn: Vec<f64> = Vec::new();
        for (series, ..) in &self.curves {
            drawn.extend(&series.noise);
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
            Metric { is_share: true, higher_is_better: true, .. } => {
                Axis::linear(label, (0.0, 1.0), 0.04)
            }
            Metric { is_share: true, .. } => {
                Axis::linear(label, (0.0, extent(drawn).1.max(0.01)), 0.04)
            }
            _ => Axis::log(label, extent(drawn.into_iter().filter(|&value| value > 0.0)), 0.04),
        }
    }

    /// The paper's power law, through the middle of the fitted one of `series`.
    fn paper_law(&self, series: &Series) -> Option<PowerLaw> {
        let slope = self.settings.paper_slope.filter(|_| self.is_first && self.x_key == "n")?;
        let middle = (self.xs.first()? * self.xs.last()?).sqrt();
        let intercept = series.law.as_ref()?.at(middle).ln() - slope * middle.ln();
        Some(PowerLaw { slope, intercept, interval: None })
    }

    fn draw(&self, canvas: &Canvas) {
        let ((width, height), mut top) = (self.size(), 1.5);
        if let Some(title) = &self.settings.title {
            canvas.text_within(title, (width / 2.0, 3.5), Anchor::Middle, width - 4.0);
            top += 5.0;
        }
        let top = (top + self.draw_legend(canvas, (2.0, top), width - 4.0)).min(height - 30.0);
        let (x, y, (columns, rows)) = (self.x_axis(), self.y_axis(), self.grid());
        let failing = self.failing_entries();
        let marks = failures::ROW_HEIGHT * failing.len() as f64;
        let (gap, heading) = (5.0, marks + if self.panels.len() > 1 { 5.0 } else { 0.0 });
        let all =
            Plot::labelled(canvas, Rect { left: 0.0, top, right: width, bottom: height }, &x, &y);
        let step = ((all.width() + gap) / columns as f64, (all.height() + gap) / rows as f64);
        for (k, title) in self.panels.iter().enumerate() {
            let (column, row) = ((k % columns) as f64, (k / columns) as f64);
            let corner = (all.left + column * step.0, all.top + row * step.1 + heading);
            let frame = Rect::new(corner, (step.0 - gap, (step.1 - gap - heading).max(1.0)));
            let shown =
                |axis: &Axis, is_outer| if is_outer { axis.clone() } else { axis.clone().bare() };
            let is_lowest = k + columns >= self.panels.len();
            let plot =
                Plot::in_frame(canvas, frame, shown(&x, is_lowest), shown(&y, k % columns == 0));
            canvas.text_within(
                title,
                (frame.centre().0, frame.top - marks - 2.5),
                Anchor::Middle,
                frame.width(),
            );
            self.draw_panel(&plot, k);
            for (series, entry, _) in self.curves.iter().filter(|&&(_, _, panel)| panel == k) {
                if let Some(row) = failing.iter().position(|other| other == entry) {
                    let (_, pen) = self.entries[*entry];
                    failures::mark(
                        &plot,
                        series,
                        pen,
                        row,
                        self.xs.len() as f64 * failures::COUNT_WIDTH <= frame.width(),
                    );
                }
            }
        }
    }

    /// The legend's entries that have failed trials. Each gets a row of marks above the frames.
    fn failing_entries(&self) -> Vec<usize> {
        let has_failures =
            |&entry: &usize| self.series_of(entry).any(|series| !series.failures.is_empty());
        (0..self.entries.len()).filter(has_failures).filter(|_| !self.is_timed).collect()
    }

    /// Those of one entry of the legend, in all panels.
    fn series_of(&self, entry: usize) -> impl Iterator<Item = &Series> {
        self.curves.iter().filter(move |&&(_, own, _)| own == entry).map(|(series, ..)| series)
    }

    /// Returns its height. Slopes differ between panels, and are then left to the summary.
    fn draw_legend(&self, canvas: &Canvas, corner: Point, width: f64) -> f64 {
        let with_slope = |label: &str, law: Option<&PowerLaw>| match law {
            Some(law) => {
                format!("{label} (slope {})", format!("{:.2}", law.slope).replace('-', "−"))
            }
            None => label.into(),
        };
        let label = |(k, (label, _)): (usize, &(String, Pen))| {
            let curve = self.curves.iter().find(|curve| curve.1 == k && self.panels.len() == 1);
            with_slope(label, curve.and_then(|curve| curve.0.law.as_ref()))
                + &failures::in_legend(self.series_of(k))
        };
        let mut labels: Vec<String> = self.entries.iter().enumerate().map(label).collect();
        let paper = self.curves.iter().find_map(|curve| self.paper_law(&curve.0));
        labels.extend(paper.iter().map(|law| with_slope("the paper", Some(law))));
        let has_noise = self.curves.iter().any(|curve| !curve.0.noise.is_empty());
        labels.extend(has_noise.then(|| "noise of the held-out mean".into()));
        let legend = Legend::new(labels, width);
        legend.draw(canvas, corner, |k, (x, y): Point| {
            let ends = [(x - 2.8, y), (x + 2.8, y)];
            let Some((_, pen)) = self.entries.get(k) else {
                return canvas.dashed(&ends, GREY, 0.35);
            };
            pen.line(canvas, &ends, 0.35);
            if self.style == Style::Lines {
                pen.mark(canvas, (x, y));
            }
        });
        legend.height()
    }

    fn draw_panel(&self, plot: &Plot, panel: usize) {
        let curves = || self.curves.iter().filter(|curve| curve.2 == panel);
        if let Some(law) = curves().next().and_then(|curve| self.paper_law(&curve.0)) {
            plot.canvas.dashed(&self.along(plot, &law), GREY, 0.35);
        }
        if let Some((series, ..)) = curves().max_by_key(|curve| curve.0.noise.len()) {
            let floor =
                series.points.iter().zip(&series.noise).map(|(point, &y)| plot.at(point.0, y));
            match floor.collect::<Vec<_>>()[..] {
                [] => {}
                [(_, y)] => {
                    plot.canvas.dashed(&[(plot.frame.left, y), (plot.frame.right, y)], GREY, 0.35)
                }
                ref floor => plot.canvas.dashed(floor, GREY, 0.35),
            }
        }
        if curves().all(|curve| curve.0.points.is_empty()) {
            plot.canvas.text("No trial has a result", plot.frame.centre(), Anchor::Middle);
        }
        for (series, entry, _) in curves() {
            match self.style {
                Style::Boxes => self.draw_boxes(plot, *entry, series),
                Style::Lines => self.draw_line(plot, self.entries[*entry].1, series),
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
        let pen = self.entries[k].1;
        if let Some(law) = &series.law {
            pen.line(plot.canvas, &self.along(plot, law), 0.3);
        }
        let gaps = self.xs.windows(2).map(|pair| plot.x(pair[1]) - plot.x(pair[0]));
        let count = self.entries.len() as f64;
        let slot = (0.75 * gaps.fold(plot.frame.width(), f64::min) / count)
            .min(if self.xs.len() == 1 { 14.0 } else { 6.0 });
        for (x, values) in &series.points {
            draw_box(
                plot,
                plot.x(*x) + (k as f64 - (count - 1.0) / 2.0) * slot,
                0.4 * slot,
                values,
                pen,
            );
        }
    }

    fn draw_line(&self, plot: &Plot, pen: Pen, series: &Series) {
        let edge = |side: usize| {
            series.points.iter().map(move |(x, values)| plot.at(*x, self.band(values)[side]))
        };
        if self.is_timed || series.points.len() == 1 {
            edge(0)
                .zip(edge(2))
                .for_each(|ends| plot.canvas.line(&[ends.0, ends.1], pen.colour(), 0.2));
        } else {
            let band: Vec<Point> = edge(0).chain(edge(2).rev()).collect();
            plot.canvas.polygon(&band, pen.colour().mix(0.15));
        }
        pen.line(plot.canvas, &edge(1).collect::<Vec<_>>(), 0.35);
        edge(1).for_each(|point| pen.mark(plot.canvas, point));
    }
}
