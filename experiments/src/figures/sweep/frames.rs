//! Where the title, the legend and the panels of a sweep's figure lie on its sheet.

use super::{Sheet, failures};
use crate::config::{FigureSettings, Style};
use crate::figures::box_plot::draw_swatch;
use crate::figures::canvas::{Anchor, Canvas, GREY, Point, Rect};
use crate::figures::plot::{Legend, Plot};
use crate::summary::PowerLaw;

/// The width of a journal's page, which several panels take unless the config has set a size.
const PAGE_WIDTH: f64 = 180.0;

/// About what the vertical axis and the margins take of a sheet's width.
const SIDE_MARGINS: f64 = 22.0;

/// The space between panels.
const GAP: f64 = 5.0;

/// The least width of a panel with its gap. A narrower one has no room for its ticks' labels.
const NARROWEST_PANEL: f64 = 30.0;

/// The room that one upright name needs along x.
const NAME_WIDTH: f64 = 3.4;

/// The length of a legend's line that shows a pattern of dashes on both sides of its marker.
const PATTERNED_KEY: f64 = 12.0;

/// The least height of a panel. The sheet grows where a long legend would leave less.
const LOWEST_PANEL: f64 = 25.0;

/// The same, if the config has not set a height.
const USUAL_PANEL: f64 = 45.0;

/// The height of a title, of the figure's or of a panel's.
const TITLE_HEIGHT: f64 = 5.0;

/// How many panels lie across and down a sheet.
struct Grid {
    columns: usize,
    rows: usize,
}

impl Sheet<'_> {
    /// Whether there are several panels, and the config has left their size open.
    fn takes_a_page(&self) -> bool {
        let usual = FigureSettings::default();
        self.arranged.panels.len() > 1
            && (self.settings.width, self.settings.height) == (usual.width, usual.height)
    }

    /// The least width of a panel with its gap, in which the names along x do not overprint.
    fn narrowest_panel(&self) -> f64 {
        let names = if self.is_along_names() { self.xs.len() } else { 0 };
        NARROWEST_PANEL.max(NAME_WIDTH * names as f64 + GAP)
    }

    /// The sheet's width. It grows if one panel would not fit, as far as any figure may.
    fn width(&self) -> f64 {
        let wanted = if self.takes_a_page() { PAGE_WIDTH } else { self.settings.width };
        wanted
            .max((self.narrowest_panel() + SIDE_MARGINS - GAP).ceil().min(FigureSettings::LARGEST))
    }

    /// The grid of panels: up to three in a row, or four if there are more than nine, as far as they fit.
    fn grid(&self) -> Grid {
        let panels = self.arranged.panels.len();
        let fitting = ((self.width() - SIDE_MARGINS) / self.narrowest_panel()) as usize;
        let rows = panels.div_ceil(fitting.clamp(1, if panels > 9 { 4 } else { 3 }));
        Grid { columns: panels.div_ceil(rows), rows }
    }

    /// About how wide each frame will be, which is needed to choose its axes.
    pub(super) fn frame_width(&self) -> f64 {
        (self.width() - SIDE_MARGINS + GAP) / self.grid().columns as f64 - GAP
    }

    /// The sheet's width and height.
    pub(super) fn size(&self) -> Point {
        let rows = self.grid().rows as f64;
        let wanted = if self.takes_a_page() { 26.0 + 56.0 * rows } else { self.settings.height };
        let has_own_height = self.settings.height != FigureSettings::default().height;
        let panel = if has_own_height { LOWEST_PANEL } else { USUAL_PANEL.min(self.frame_width()) };
        let around = self.panels_top() + 2.0 + Plot::height_below(&self.x_axis());
        let needed = around + rows * (panel + self.heading_height() + GAP) - GAP;
        (self.width(), wanted.max(needed.ceil()))
    }

    /// Where the legend starts, below any title.
    fn legend_top(&self) -> f64 {
        1.5 + if self.settings.title.is_some() { TITLE_HEIGHT } else { 0.0 }
    }

    /// Where the room for the panels starts.
    fn panels_top(&self) -> f64 {
        self.legend_top() + self.legend().height()
    }

    /// The height above each frame, for its title and its marks of failures.
    fn heading_height(&self) -> f64 {
        let marks = failures::ROW_HEIGHT * self.failing_entries().len() as f64;
        marks + if self.arranged.panels.len() > 1 { TITLE_HEIGHT } else { 0.0 }
    }

    /// Draws the title, the legend, and below those the panels.
    pub(super) fn draw(&self, canvas: &Canvas) {
        let (width, height) = self.size();
        if let Some(title) = &self.settings.title {
            canvas.text_within(title, (width / 2.0, 3.5), Anchor::Middle, width - 4.0);
        }
        self.draw_legend(canvas);
        self.draw_panels(
            canvas,
            Rect { left: 0.0, top: self.panels_top(), right: width, bottom: height },
        );
    }

    /// Draws the grid of panels inside `room`. They share their axes, which only the outer ones label.
    fn draw_panels(&self, canvas: &Canvas, room: Rect) {
        let x = self.x_axis();
        let y = self.y_axis();
        let Grid { columns, rows } = self.grid();
        let panels = &self.arranged.panels;
        let failing = self.failing_entries();
        let marks = failures::ROW_HEIGHT * failing.len() as f64;
        let heading = self.heading_height();
        let all = Plot::labelled(canvas, room, &x, &y);
        let step_x = (all.width() + GAP) / columns as f64;
        let step_y = (all.height() + GAP) / rows as f64;
        for (panel, title) in panels.iter().enumerate() {
            let left = all.left + (panel % columns) as f64 * step_x;
            let top = all.top + (panel / columns) as f64 * step_y + heading;
            let frame = Rect::new((left, top), (step_x - GAP, step_y - GAP - heading));
            let own_x = if panel + columns >= panels.len() { x.clone() } else { x.clone().bare() };
            let own_y = if panel % columns == 0 { y.clone() } else { y.clone().bare() };
            let plot = Plot::in_frame(canvas, frame, own_x, own_y);
            let above = (frame.middle_x(), frame.top - marks - 2.5);
            canvas.text_within(title, above, Anchor::Middle, frame.width());
            self.draw_panel(&plot, panel);
            self.mark_failures(&plot, panel, &failing);
        }
    }

    /// Draws crosses above a panel where trials failed, in one row for each of the `failing` entries.
    fn mark_failures(&self, plot: &Plot, panel: usize, failing: &[usize]) {
        let shows_counts = self.xs.len() as f64 * failures::COUNT_WIDTH <= plot.frame.width();
        for curve in self.arranged.curves_in(panel) {
            if let Some(row) = failing.iter().position(|&entry| entry == curve.entry) {
                failures::mark(
                    plot,
                    &curve.series,
                    self.arranged.pens[curve.entry],
                    row,
                    shows_counts,
                );
            }
        }
    }

    /// The legend's entries that have failed trials. Each gets a row of marks above the frames.
    fn failing_entries(&self) -> Vec<usize> {
        let has_failures = |&entry: &usize| {
            self.arranged.series_of(entry).any(|series| !series.failures.is_empty())
        };
        (0..self.arranged.entries.len()).filter(has_failures).filter(|_| !self.is_timed).collect()
    }

    /// An entry's label with its slope and its failures. Slopes differ between panels, and so are
    /// left to the summary if there are several.
    fn full_label(&self, entry: usize) -> String {
        let series = || self.arranged.series_of(entry);
        let only_series = series().next().filter(|_| self.arranged.panels.len() == 1);
        let slope = only_series.and_then(|series| series.law.as_ref()).map(slope_in_words);
        let slope = slope.map(|slope| format!(" (slope {slope})")).unwrap_or_default();
        let is_absent =
            series().all(|series| series.points.is_empty() && series.failures.is_empty());
        let absent = if is_absent { " (no score)" } else { "" };
        format!(
            "{}{slope}{absent}{}",
            self.arranged.entries[entry].label,
            failures::in_legend(series(), self.metric)
        )
    }

    /// The legend: the entries, and then the dashed lines that are no method's.
    fn legend(&self) -> Legend {
        let mut labels: Vec<String> =
            (0..self.arranged.entries.len()).map(|k| self.full_label(k)).collect();
        let paper = self.series().find_map(|series| self.paper_law(series));
        labels.extend(paper.map(|law| format!("the paper's slope ({})", slope_in_words(&law))));
        let has_noise = self.series().any(|series| !series.noise.is_empty());
        labels.extend(has_noise.then(|| "noise of the held-out mean".into()));
        labels.extend(
            self.arranged.is_cut.then(|| "(further series or panels are not drawn)".into()),
        );
        match self.arranged.has_patterns && self.style != Style::Boxes {
            true => Legend::with_keys_of(PATTERNED_KEY, labels, self.width() - 4.0),
            false => Legend::new(labels, self.width() - 4.0),
        }
    }

    /// Draws the legend.
    fn draw_legend(&self, canvas: &Canvas) {
        let legend = self.legend();
        legend.draw(canvas, (2.0, self.legend_top()), |k, (x, y): Point| {
            let ends = [-0.5, 0.5].map(|side| (x + side * legend.key_width, y));
            match self.arranged.entries.get(k).zip(self.arranged.pens.get(k)) {
                Some((entry, &pen))
                    if self.style == Style::Boxes && !entry.is_level && self.marks_boxes() =>
                {
                    draw_swatch(canvas, (x, y), pen);
                }
                Some((entry, pen)) => {
                    pen.line(canvas, &ends, 0.35);
                    if self.style != Style::Boxes || entry.is_level {
                        pen.mark(canvas, (x, y), 1.0);
                    }
                }
                None if self.arranged.is_cut && k + 1 == legend.entry_count() => {}
                None => canvas.dashed(&ends, GREY, 0.35),
            }
        });
    }
}

/// A law's slope to two decimals, with a true minus sign.
fn slope_in_words(law: &PowerLaw) -> String {
    format!("{:.2}", law.slope).replace('-', "−")
}
