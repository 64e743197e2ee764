//! A sweep's metric against one of its keys, or against time, with a panel for each value of another.
//!
//! `arrangement` sorts the series into a legend and panels, `scales` chooses the axes, `frames` places
//! all that on the sheet, and `marks` draws each series.

mod arrangement;
mod failures;
mod frames;
mod marks;
mod scales;

use arrangement::{Arrangement, Curve};

use super::Figure;
use super::axis::extent;
use super::box_plot::FILLS;
use crate::config::{FigureSettings, Metric, Style};
use crate::summary::{Distribution, PowerLaw, Series, Summary, XValues};

/// A time is drawn as at least this many seconds, as a logarithmic axis has no place for 0.
const SHORTEST_TIME: f64 = 1e-7;

/// A slope is drawn only if x spans this factor. Over less it is mostly noise: from n = 255 to 257 it
/// can well be -96. The report still has it, with its interval.
const LEAST_SPAN_OF_A_SLOPE: f64 = 1.5;

/// The number of patterns of dashes that a line can have.
const LINE_PATTERNS: usize = 5;

/// What the horizontal axis of a figure shows.
#[derive(Clone, Copy, PartialEq)]
enum Against {
    /// The swept key that the layout has there.
    SweptKey,
    /// The median time of an estimate.
    Seconds,
}

/// A figure for each drawn metric; and if times were taken, one of the first metric against time.
pub fn figures(summary: &Summary) -> Vec<Figure> {
    let metrics = summary.drawn_metrics();
    let mut sheets: Vec<Sheet> =
        metrics.iter().map(|metric| Sheet::new(summary, metric, Against::SweptKey)).collect();
    if summary.plan.config.timings {
        sheets.push(Sheet::new(summary, &metrics[0], Against::Seconds));
    }
    sheets.iter().map(Sheet::figure).collect()
}

/// The three values that a line shows of the scores at one x.
struct Band {
    lower: f64,
    centre: f64,
    upper: f64,
}

/// All that one figure shows, ready to be drawn.
struct Sheet<'a> {
    summary: &'a Summary<'a>,
    settings: &'a FigureSettings,
    metric: &'a Metric,
    /// Whether the metric is the first that is drawn. Only that one takes the config's y label and
    /// the paper's slope.
    is_first: bool,
    /// The lowest score that is shown, if the config gives one.
    y_min: Option<f64>,
    /// Whether x is the time of an estimate.
    is_timed: bool,
    arranged: Arrangement,
    /// The distinct values of x, ascending.
    xs: Vec<f64>,
    style: Style,
}

impl<'a> Sheet<'a> {
    /// Arranges one metric's series, and chooses between boxes and lines unless the config has.
    fn new(summary: &'a Summary<'a>, metric: &'a Metric, against: Against) -> Self {
        let settings = &summary.plan.config.figure;
        let is_timed = against == Against::Seconds;
        let mut all_series = summary.series(metric);
        let is_first = *metric == summary.drawn_metrics()[0];
        let y_min = settings.y_min.filter(|_| is_first);
        for series in &mut all_series {
            if is_timed {
                move_to_times(series);
            } else if !settings.fit || !spans_enough_for_a_slope(series) {
                series.law = None;
            }
        }
        let arranged = Arrangement::new(summary, all_series);
        let mut sheet = Self {
            summary,
            settings,
            metric,
            is_first,
            y_min,
            is_timed,
            xs: distinct_xs(&arranged.curves, against),
            arranged,
            style: Style::Lines,
        };
        sheet.style = match settings.style {
            Some(Style::Boxes) | None if is_timed => Style::Lines,
            Some(style) => style,
            None if sheet.suits_boxes() => Style::Boxes,
            None => Style::Lines,
        };
        sheet.arranged.choose_pens(match sheet.style {
            Style::Boxes => FILLS.len(),
            // Lone markers have no line to show a pattern.
            _ if sheet.is_along_names() => 1,
            _ => LINE_PATTERNS,
        });
        sheet
    }

    /// Whether boxes are the better default: the series are few, and each box can be seen.
    fn suits_boxes(&self) -> bool {
        let Arrangement { entries, panels, has_patterns, .. } = &self.arranged;
        let has_room = (entries.len() <= 2 && panels.len() == 1)
            || self.xs.len() == 1
            || self.is_along_variants();
        has_room && !self.metric.is_share && !has_patterns && self.has_room_for_boxes()
    }

    /// Whether the methods themselves stand side by side along x.
    fn is_along_variants(&self) -> bool {
        !self.is_timed && matches!(self.summary.layout.x_values, XValues::Variants)
    }

    /// Whether x has names in place of numbers, between which no line may be drawn.
    fn is_along_names(&self) -> bool {
        !self.is_timed && !matches!(self.summary.layout.x_values, XValues::Numbers)
    }

    /// Every series that is drawn.
    fn series(&self) -> impl Iterator<Item = &Series> + Clone {
        self.arranged.curves.iter().map(|curve| &curve.series)
    }

    /// Draws the sheet, and gives it its file name and its caption.
    fn figure(&self) -> Figure {
        let x_key = if self.is_timed { "seconds" } else { &self.summary.layout.x };
        let name = format!("{}_vs_{x_key}", self.metric.name);
        Figure::draw(&name, &self.caption(), self.size(), |canvas| self.draw(canvas))
    }

    /// The metric's name for people.
    fn metric_label(&self) -> &str {
        self.settings.labels.get(&self.metric.name).unwrap_or(&self.metric.label)
    }

    /// What the figure shows, and all that a reader could otherwise misread in it.
    fn caption(&self) -> String {
        let trials = failures::trials_a_point(self.series());
        let mut caption =
            format!("{}, over {trials} a point. {}", self.metric_label(), self.how_to_read());
        if self.series().any(|series| series.is_level) {
            let option = self.settings.label(&self.summary.layout.x);
            caption +=
                &format!(" Level lines, with bands, are methods that have no option {option}.");
        }
        caption.extend(self.notes_on_scales().into_iter().map(|note| format!(" {note}")));
        if self.series().any(|series| self.paper_law(series).is_some()) {
            caption +=
                " The dashed line has the paper's slope, at a height that is fitted to these data.";
        }
        caption += self.threshold_in_words();
        caption += &failures::caption(self.series(), self.metric, !self.is_timed);
        if self.arranged.is_cut {
            caption += " Only the first series and panels are drawn.";
        }
        caption
    }

    /// The caption's sentence on the threshold of detectability, if the config asks for it to be marked.
    fn threshold_in_words(&self) -> &'static str {
        if !self.settings.mark_threshold || self.is_timed {
            ""
        } else if self.series().all(|series| series.thresholds.is_empty())
            || self.x_axis().is_even()
        {
            " No threshold of detectability is marked, as the model does not cross one along a scaled axis."
        } else {
            " The upright line is the threshold of Kesten and Stigum, beyond which the blocks of a large \
             graph cannot be detected quickly."
        }
    }

    /// Whether a score is high enough to be shown.
    fn shows(&self, score: f64) -> bool {
        self.y_min.is_none_or(|lowest| score >= lowest)
    }

    /// The caption's sentence on what the boxes, lines or markers stand for.
    fn how_to_read(&self) -> String {
        // With several panels the legend has no slopes, and only boxes have their lines.
        let shows_slopes = self.arranged.panels.len() == 1 || self.style == Style::Boxes;
        let has_slopes = shows_slopes && self.series().any(|series| series.law.is_some());
        let slopes = if has_slopes { ", to which the slopes are fitted" } else { "" };
        let spans = if self.is_timed || self.is_along_names() || self.xs.len() == 1 {
            "bars"
        } else {
            "bands"
        };
        let times = if self.is_timed { " Times are medians." } else { "" };
        match self.style {
            Style::Boxes => format!(
                "Boxes span the quartiles, and have a line at the median{slopes}. Whiskers reach the last \
                 value within 1.5 box lengths, and small rings are outliers."
            ),
            Style::Means => format!(
                "Markers are means{slopes}; bars reach two Monte Carlo standard errors to each side.{times}"
            ),
            Style::Lines if self.metric.is_share => {
                format!("Markers are means; {spans} are one standard error.{times}")
            }
            Style::Lines => {
                format!("Markers are medians{slopes}; {spans} span the quartiles.{times}")
            }
        }
    }

    /// A mean with two standard errors to each side; or else the quartiles of an error, or the mean of
    /// a share with one standard error.
    fn band(&self, values: &Distribution) -> Band {
        let errors = match self.style {
            Style::Means => 2.0,
            _ if self.metric.is_share => 1.0,
            _ => {
                let [lower, centre, upper] = [0.25, 0.5, 0.75].map(|share| values.quantile(share));
                return Band { lower, centre, upper };
            }
        };
        let centre = values.mean();
        let reach = errors * values.standard_error().unwrap_or(0.0);
        let [lower, upper] = [centre - reach, centre + reach]
            .map(|end| if self.metric.is_share { end.clamp(0.0, 1.0) } else { end });
        Band { lower, centre, upper }
    }

    /// A power law with the paper's slope, through the middle of the fitted one of `series`.
    fn paper_law(&self, series: &Series) -> Option<PowerLaw> {
        let is_along_n = !self.is_timed && self.summary.layout.x == "n";
        let slope = self.settings.paper_slope.filter(|_| self.is_first && is_along_n)?;
        let middle = (self.xs.first()? * self.xs.last()?).sqrt();
        let intercept = series.law.as_ref()?.value_at(middle).ln() - slope * middle.ln();
        Some(PowerLaw { slope, intercept, interval: None })
    }
}

/// Whether the values of x in a `series` span the factor [`LEAST_SPAN_OF_A_SLOPE`].
fn spans_enough_for_a_slope(series: &Series) -> bool {
    let (low, high) = extent(series.points.iter().map(|&(x, _)| x));
    high >= LEAST_SPAN_OF_A_SLOPE * low
}

/// Moves each point of a series to its median time along x, and drops what belongs to the swept key.
fn move_to_times(series: &mut Series) {
    for ((x, _), seconds) in series.points.iter_mut().zip(&series.seconds) {
        *x = seconds.max(SHORTEST_TIME);
    }
    series.noise.clear();
    series.thresholds.clear();
    series.law = None;
    series.is_level = false;
}

/// The values of x at which some curve has a point or failures, ascending.
fn distinct_xs(curves: &[Curve], against: Against) -> Vec<f64> {
    let mut xs = Vec::new();
    for Curve { series, .. } in curves.iter().filter(|curve| !curve.series.is_level) {
        xs.extend(series.points.iter().map(|&(x, _)| x));
        xs.extend(
            series
                .failures
                .iter()
                .map(|failures| failures.x)
                .filter(|_| against == Against::SweptKey),
        );
    }
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    xs
}
