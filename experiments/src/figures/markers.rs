//! Markers that can be told apart without their colours.

use plotters::style::{RGBColor, WHITE};

use super::canvas::{Canvas, Point, colour};

/// The number of shapes.
pub const SHAPES: usize = 12;

/// How a shape is filled.
#[derive(Clone, Copy, PartialEq)]
pub enum Fill {
    Solid,
    Hollow,
    /// Solid, inside a ring.
    Ringed,
}

/// One of the shapes, with its fill.
#[derive(Clone, Copy, PartialEq)]
pub struct Marker {
    pub shape: usize,
    pub fill: Fill,
}

impl Marker {
    /// The marker of series `index`: each shape solid, then each in a ring, and then each hollow.
    pub fn numbered(index: usize) -> Self {
        let fill = [Fill::Solid, Fill::Ringed, Fill::Hollow][index / SHAPES % 3];
        Self { shape: index % SHAPES, fill }
    }

    /// Draws the marker around a point, at `size` times the usual one.
    pub fn draw(self, canvas: &Canvas, at: Point, size: f64, colour: RGBColor) {
        match self.fill {
            Fill::Solid => self.fill_shape(canvas, at, size, colour),
            Fill::Hollow => {
                self.fill_shape(canvas, at, 1.1 * size, WHITE);
                self.outline_shape(canvas, at, 1.1 * size, colour);
            }
            Fill::Ringed => {
                canvas.dot(at, 1.2 * size, WHITE);
                canvas.ring(at, 1.2 * size, colour);
                self.fill_shape(canvas, at, 0.8 * size, colour);
            }
        }
    }

    /// Fills the shape.
    fn fill_shape(self, canvas: &Canvas, at: Point, size: f64, colour: RGBColor) {
        match self.corners(at, size) {
            Some(corners) => canvas.polygon(&corners, colour),
            None => canvas.dot(at, DOT_RADIUS * size, colour),
        }
    }

    /// Draws the shape's outline.
    fn outline_shape(self, canvas: &Canvas, at: Point, size: f64, colour: RGBColor) {
        match self.corners(at, size) {
            Some(corners) => canvas.line(&[&corners[..], &corners[..2]].concat(), colour, 0.22),
            None => canvas.ring(at, DOT_RADIUS * size, colour),
        }
    }

    /// The corners of the shape around a point, or `None` for the dot. No shape is a slanted cross,
    /// which stands for failures.
    fn corners(self, (x, y): Point, size: f64) -> Option<Vec<Point>> {
        let offsets = match self.shape {
            0 => return None,
            1 => star(4, 45.0, None),
            2 => star(3, 90.0, None),
            3 => star(4, 0.0, None),
            4 => star(3, 270.0, None),
            5 => star(5, 90.0, Some(0.45)),
            6 => plus(),
            7 => star(3, 0.0, None),
            8 => star(3, 180.0, None),
            // A bow tie, an hourglass, and an upright bar.
            9 => vec![(-0.9, -0.7), (0.9, 0.7), (0.9, -0.7), (-0.9, 0.7)],
            10 => vec![(-0.7, -0.9), (0.7, 0.9), (-0.7, 0.9), (0.7, -0.9)],
            _ => vec![(-0.35, -1.0), (0.35, -1.0), (0.35, 1.0), (-0.35, 1.0)],
        };
        Some(offsets.into_iter().map(|(right, up)| (x + size * right, y - size * up)).collect())
    }
}

impl Canvas<'_> {
    /// Draws a marker whose shape, as well as its colour, tells series `index` from the others.
    pub fn marker(&self, at: Point, index: usize) {
        Marker::numbered(index).draw(self, at, 1.0, colour(index));
    }
}

/// The dot's radius, at which it looks as large as the polygons.
const DOT_RADIUS: f64 = 0.75;

/// A regular polygon of so many `tips`, the first at this angle in degrees. With a `notch` it is a
/// star, whose sides turn at that share of its radius.
fn star(tips: u8, first_angle: f64, notch: Option<f64>) -> Vec<Point> {
    let step = 360.0 / f64::from(tips);
    let corner = |degrees: f64, radius: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        (radius * cos, radius * sin)
    };
    // A star is thinner than a polygon, and so is made longer.
    let radius = if notch.is_some() { 1.2 } else { 1.0 };
    let mut corners = Vec::new();
    for angle in (0..tips).map(|tip| first_angle + step * f64::from(tip)) {
        corners.push(corner(angle, radius));
        corners.extend(notch.map(|share| corner(angle + step / 2.0, share * radius)));
    }
    corners
}

/// An upright cross with thick arms.
fn plus() -> Vec<Point> {
    let mut arm = [(1.0, -0.3), (1.0, 0.3), (0.3, 0.3)];
    let mut corners = Vec::new();
    for _ in 0..4 {
        corners.extend(arm);
        arm = arm.map(|(right, up)| (-up, right));
    }
    corners
}
