//! A framed pair of axes, and legends.

use plotters::style::WHITE;

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, FAINT, INK, Point, Rect, text_width};

/// The height of a legend's line, in millimetres.
pub const LINE_HEIGHT: f64 = 4.2;

/// An upright label that is longer than this many millimetres gets smaller letters.
const LONGEST_UPRIGHT: f64 = 40.0;

/// A frame on a canvas, and the two axes that map values to places inside it.
pub struct Plot<'a, 'svg> {
    pub canvas: &'a Canvas<'svg>,
    pub frame: Rect,
    x: Axis,
    y: Axis,
}

impl<'a, 'svg> Plot<'a, 'svg> {
    /// Draws the grid, ticks and labels, all inside `room`.
    pub fn new(canvas: &'a Canvas<'svg>, room: Rect, x: Axis, y: Axis) -> Self {
        let frame = Self::labelled(canvas, room, &x, &y);
        Self::in_frame(canvas, frame, x, y)
    }

    /// Draws the axes' labels at the edges of `room`, and returns what is left for frames.
    pub fn labelled(canvas: &Canvas, room: Rect, x: &Axis, y: &Axis) -> Rect {
        let widest = y.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
        let frame = Rect {
            left: room.left + 8.0 + widest,
            top: room.top + 2.0,
            right: room.right - 4.0,
            bottom: room.bottom - Self::height_below(x),
        };
        let (across, down) = frame.centre();
        canvas.text_within(&x.label, (across, room.bottom - 3.0), Anchor::Middle, frame.width());
        canvas.text_within(&y.label, (room.left + 3.0, down), Anchor::Upright, frame.height());
        frame
    }

    /// The room that the ticks and the label of a horizontal axis take below the frame.
    pub fn height_below(x: &Axis) -> f64 {
        let widest = x.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
        11.5 + if x.has_upright_labels { (widest.min(LONGEST_UPRIGHT) - 3.0).max(0.0) } else { 0.0 }
    }

    /// Draws the grid and the ticks of a plot that fills `frame`. The axes' labels are not drawn.
    pub fn in_frame(canvas: &'a Canvas<'svg>, frame: Rect, x: Axis, y: Axis) -> Self {
        let plot = Self { canvas, frame, x, y };
        plot.draw_ticks();
        canvas.outline(frame, INK, 0.2);
        plot.draw_breaks();
        plot
    }

    /// Cuts the frame on both sides where an axis is broken, with the usual two slashes.
    fn draw_breaks(&self) {
        let Rect { left, top, right, bottom } = self.frame;
        if let Some(y) = self.y.break_share().map(|share| bottom - share * self.frame.height()) {
            [left, right]
                .into_iter()
                .for_each(|x| self.draw_break((x, y), (0.0, 0.4), (1.0, -0.4)));
        }
        if let Some(x) = self.x.break_share().map(|share| left + share * self.frame.width()) {
            [top, bottom]
                .into_iter()
                .for_each(|y| self.draw_break((x, y), (0.4, 0.0), (0.4, -1.0)));
        }
    }

    /// Draws two slashes that lie `apart` to each side of a point, and reach `along` to each side.
    fn draw_break(&self, (x, y): Point, apart: Point, along: Point) {
        let (along_x, along_y) = along;
        let (apart_x, apart_y) = apart;
        let [first, second] = [-1.0, 1.0].map(|side| {
            [-1.0, 1.0]
                .map(|end| (x + side * apart_x + end * along_x, y + side * apart_y + end * along_y))
        });
        self.canvas.polygon(&[first[0], first[1], second[1], second[0]], WHITE);
        self.canvas.line(&first, INK, 0.2);
        self.canvas.line(&second, INK, 0.2);
    }

    /// Draws the grid lines and the ticks. A label that would touch the one before it is left out.
    fn draw_ticks(&self) {
        let canvas = self.canvas;
        let Rect { left, top, right, bottom } = self.frame;
        let mut free_from = f64::NEG_INFINITY;
        for (value, label) in &self.x.ticks {
            let x = self.x(*value);
            let half = text_width(label) / 2.0;
            canvas.line(&[(x, top), (x, bottom)], FAINT, 0.12);
            canvas.line(&[(x, bottom), (x, bottom + 1.3)], INK, 0.2);
            if self.x.has_upright_labels {
                canvas.text_within(label, (x, bottom + 2.0), Anchor::UprightEnd, LONGEST_UPRIGHT);
            } else if x - half >= free_from {
                canvas.text(label, (x, bottom + 3.6), Anchor::Middle);
                free_from = x + half + 1.0;
            }
        }
        for (value, label) in &self.y.ticks {
            let y = self.y(*value);
            canvas.line(&[(left, y), (right, y)], FAINT, 0.12);
            canvas.line(&[(left - 1.3, y), (left, y)], INK, 0.2);
            canvas.text(label, (left - 2.0, y + 0.2), Anchor::End);
        }
        for x in self.x.minor_ticks.iter().map(|&value| self.x(value)) {
            canvas.line(&[(x, bottom), (x, bottom + 0.7)], INK, 0.12);
        }
        for y in self.y.minor_ticks.iter().map(|&value| self.y(value)) {
            canvas.line(&[(left - 0.7, y), (left, y)], INK, 0.12);
        }
    }

    /// Where a value of the horizontal axis lies on the sheet.
    pub fn x(&self, value: f64) -> f64 {
        self.frame.left + self.x.share(value) * self.frame.width()
    }

    /// Where a value of the vertical axis lies on the sheet.
    pub fn y(&self, value: f64) -> f64 {
        self.frame.bottom - self.y.share(value) * self.frame.height()
    }

    /// Whether both axes are logarithmic, so that a power law is a straight line.
    pub fn is_log_log(&self) -> bool {
        self.x.is_log() && self.y.is_log()
    }

    /// Where a pair of values lies on the sheet.
    pub fn at(&self, x: f64, y: f64) -> Point {
        (self.x(x), self.y(y))
    }
}

/// Labels in aligned columns, each after a symbol.
pub struct Legend {
    labels: Vec<String>,
    columns: usize,
    column_width: f64,
    width: f64,
    /// The width of the symbol before each label.
    pub key_width: f64,
}

impl Legend {
    /// The usual width of a symbol, in millimetres.
    const KEY: f64 = 5.6;

    /// The space around a symbol.
    const PADDING: f64 = 1.4;

    /// A legend of at most this `width`, with as few lines as fit, filled evenly.
    pub fn new(labels: Vec<String>, width: f64) -> Self {
        Self::with_keys_of(Self::KEY, labels, width)
    }

    /// The same, with symbols of this `key_width`.
    pub fn with_keys_of(key_width: f64, labels: Vec<String>, width: f64) -> Self {
        let widest = labels.iter().map(|label| text_width(label)).fold(0.0, f64::max);
        let column_width = (widest + key_width + Self::PADDING + 3.0).min(width);
        let most = ((width / column_width) as usize).max(1);
        let columns = labels.len().div_ceil(labels.len().div_ceil(most).max(1)).max(1);
        Self { labels, columns, column_width, width, key_width }
    }

    /// The number of its labels.
    pub fn entry_count(&self) -> usize {
        self.labels.len()
    }

    /// The height of all its lines.
    pub fn height(&self) -> f64 {
        self.labels.len().div_ceil(self.columns) as f64 * LINE_HEIGHT
    }

    /// Draws the legend, centred in its width from the top left corner. `symbol` draws the k-th
    /// entry's symbol around a point.
    pub fn draw(&self, canvas: &Canvas, (left, top): Point, symbol: impl Fn(usize, Point)) {
        let left = left + (self.width - self.columns as f64 * self.column_width) / 2.0;
        let indent = self.key_width + Self::PADDING;
        for (k, label) in self.labels.iter().enumerate() {
            let x = left + (k % self.columns) as f64 * self.column_width;
            let y = top + ((k / self.columns) as f64 + 0.5) * LINE_HEIGHT;
            symbol(k, (x + 0.2 + self.key_width / 2.0, y));
            canvas.text_within(
                label,
                (x + indent, y + 0.2),
                Anchor::Start,
                self.column_width - indent,
            );
        }
    }
}
