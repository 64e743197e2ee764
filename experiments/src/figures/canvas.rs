//! A sheet to draw on, measured in millimetres from its top left corner.

use std::cell::RefCell;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Figure, Spot};
use crate::console::printable;

/// plotters draws on whole pixels, so a pixel is made very small.
const PIXELS_PER_MM: f64 = 50.0;

const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// plotters' SVG backend divides font sizes by this.
const FONT_SHRINK: f64 = 1.24;

/// The size of text in millimetres, which is about 8 points.
const TEXT_SIZE: f64 = 2.8;

pub const INK: RGBColor = RGBColor(30, 30, 30);
pub const GREY: RGBColor = RGBColor(140, 140, 140);
pub const FAINT: RGBColor = RGBColor(228, 228, 228);

/// The number of distinct colours.
pub const COLOURS: usize = 24;

/// The colour of series `index`. The first seven are Okabe and Ito's, which most colour-blind readers
/// can tell apart.
pub fn colour(index: usize) -> RGBColor {
    const HEX: [u32; COLOURS] = [
        0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x333333, 0x882255, 0x999933,
        0x5b3fb5, 0xa0a0a0, 0x117733, 0x8c510a, 0xe7298a, 0xc1121f, 0x1b2a78, 0x66b821, 0x00a5b8,
        0xa64dd6, 0xf07c6c, 0x4d6a78, 0xc2a878, 0x4f5d0e, 0x8f8fe8,
    ];
    let [_, red, green, blue] = HEX[index % HEX.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

/// Millimetres to the right and down; or a width and a height.
pub type Point = (f64, f64);

/// A rectangle, by where its four sides lie.
#[derive(Clone, Copy)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    /// The rectangle with this top left corner and this size.
    pub fn new((left, top): Point, (width, height): Point) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// The x that is halfway between the left and the right side.
    pub fn middle_x(self) -> f64 {
        (self.left + self.right) / 2.0
    }

    pub fn centre(self) -> Point {
        (self.middle_x(), (self.top + self.bottom) / 2.0)
    }
}

/// Where a text lies from its point, which is always at half its height.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
    /// Read from the bottom up, and ending at the point.
    UprightEnd,
}

/// The sheet of one figure, while it is drawn.
pub struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    /// SVG elements that go under everything else.
    images: RefCell<String>,
    /// The points that have been named, in millimetres.
    spots: RefCell<Vec<(Point, String)>>,
}

impl Figure {
    /// The figure that `draw` makes on a white sheet of this `size`.
    pub(super) fn draw(name: &str, caption: &str, size: Point, draw: impl FnOnce(&Canvas)) -> Self {
        // Registering only fails for a broken font, and then text widths fall back to a guess.
        let _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular());
        let (width, height) = pixel(size);
        let (width_mm, height_mm) = size;
        let mut drawn = String::new();
        let area =
            SVGBackend::with_string(&mut drawn, (width as u32, height as u32)).into_drawing_area();
        let canvas = Canvas { area, images: RefCell::default(), spots: RefCell::default() };
        draw(&canvas);
        let images = canvas.images.take();
        let spots = (canvas.spots.take().into_iter())
            .map(|((x, y), name)| Spot { from_left: x / width_mm, from_top: y / height_mm, name })
            .collect();
        drop(canvas);

        let body =
            drawn.split_once('>').map_or("", |(_root, body)| body).replace(" opacity=\"1\"", "");
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width_mm}mm\" height=\"{height_mm}mm\" viewBox=\"0 0 {width} {height}\" stroke-linejoin=\"round\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>{images}{body}"
        );
        Self { name: name.into(), caption: caption.into(), svg, spots }
    }
}

/// A length in millimetres, as a whole number of plotters' pixels.
fn pixels(length: f64) -> i32 {
    (length * PIXELS_PER_MM).round() as i32
}

/// The pixel at a point.
fn pixel((x, y): Point) -> (i32, i32) {
    (pixels(x), pixels(y))
}

/// The pixel at each point.
fn path(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(pixel).collect()
}

/// The style of a line that is `width` millimetres wide.
fn stroke(colour: impl Color, width: f64) -> ShapeStyle {
    colour.stroke_width(pixels(width) as u32)
}

impl<'a> Canvas<'a> {
    /// Draws one of plotters' elements.
    fn put<E: Drawable<SVGBackend<'a>>>(&self, element: E)
    where
        for<'e> &'e E: PointCollection<'e, (i32, i32)>,
    {
        // Writing to a string cannot fail.
        let _ = self.area.draw(&element);
    }

    /// Draws a solid line through the points.
    pub fn line(&self, points: &[Point], colour: impl Color, width: f64) {
        self.put(PathElement::new(path(points), stroke(colour, width)));
    }

    /// Draws a dashed line through the points.
    pub fn dashed(&self, points: &[Point], colour: impl Color, width: f64) {
        self.patterned(points, colour, width, 1);
    }

    /// Draws a line through the points. Pattern 0 is solid, and the next four are dashes that can
    /// be told apart.
    pub fn patterned(&self, points: &[Point], colour: impl Color, width: f64, pattern: usize) {
        let (dash, gap) = match pattern % 5 {
            0 => return self.line(points, colour, width),
            1 => (1.4, 0.9),
            2 => (0.4, 0.6),
            3 => (3.2, 0.7),
            _ => (0.6, 1.6),
        };
        self.put(DashedPathElement::new(
            path(points),
            pixels(dash),
            pixels(gap),
            stroke(colour, width),
        ));
    }

    /// Fills a polygon.
    pub fn polygon(&self, points: &[Point], colour: impl Color) {
        self.put(Polygon::new(path(points), colour.filled()));
    }

    /// Fills a rectangle.
    pub fn fill(&self, rect: Rect, colour: impl Color) {
        let corners = [pixel((rect.left, rect.top)), pixel((rect.right, rect.bottom))];
        self.put(Rectangle::new(corners, colour.filled()));
    }

    /// Draws the sides of a rectangle.
    pub fn outline(&self, Rect { left, top, right, bottom }: Rect, colour: impl Color, width: f64) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.line(&corners, colour, width);
    }

    /// Fills a circle.
    pub fn dot(&self, centre: Point, radius: f64, colour: impl Color) {
        self.put(Circle::new(pixel(centre), pixels(radius), colour.filled()));
    }

    /// Draws the outline of a circle.
    pub fn ring(&self, centre: Point, radius: f64, colour: impl Color) {
        self.put(Circle::new(pixel(centre), pixels(radius), stroke(colour, 0.2)));
    }

    /// Writes a line of text.
    pub fn text(&self, text: &str, at: Point, anchor: Anchor) {
        self.text_within(text, at, anchor, f64::INFINITY);
    }

    /// Writes a line of text, in smaller letters if it would be longer than `room`.
    pub fn text_within(&self, text: &str, at: Point, anchor: Anchor, room: f64) {
        let size = TEXT_SIZE * (room / text_width(text)).min(1.0);
        let (horizontal, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
            Anchor::UprightEnd => (HPos::Right, FontTransform::Rotate270),
        };
        let font = (FONT, size * PIXELS_PER_MM * FONT_SHRINK).into_font().transform(turn);
        let style = font.color(&INK).pos(Pos::new(horizontal, VPos::Center));
        if !text.is_empty() {
            self.put(Text::new(printable(text), pixel(at), style));
        }
    }

    /// Gives a point the name that a report shows when its reader points at it.
    pub fn name(&self, at: Point, name: impl Into<String>) {
        self.spots.borrow_mut().push((at, name.into()));
    }

    /// Draws thousands of line segments as one element, under all but the images.
    pub fn segments(&self, ends: impl Iterator<Item = [Point; 2]>, colour: RGBColor, width: f64) {
        let step = |[(x, y), (u, v)]: [(i32, i32); 2]| format!("M{x} {y}l{} {}", u - x, v - y);
        let steps = ends.map(|ends| step(ends.map(pixel)));
        let RGBColor(r, g, b) = colour;
        *self.images.borrow_mut() += &format!(
            "\n<path fill=\"none\" stroke=\"rgb({r},{g},{b})\" stroke-width=\"{}\" d=\"{}\"/>",
            pixels(width),
            steps.collect::<String>()
        );
    }

    /// Stretches a PNG over `rect`, without smoothing.
    pub fn image(&self, rect: Rect, png: &[u8]) {
        let (x, y) = pixel((rect.left, rect.top));
        let (width, height) = pixel((rect.width(), rect.height()));
        *self.images.borrow_mut() += &format!(
            "\n<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
             image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" xlink:href=\"data:image/png;base64,{}\"/>",
            BASE64_STANDARD.encode(png)
        );
    }
}

/// The width of a line of text, in millimetres.
pub fn text_width(text: &str) -> f64 {
    // The font library measures by line height, which for this font is 1.164 em.
    let font = (FONT, 1.164 * TEXT_SIZE * PIXELS_PER_MM).into_font();
    let guess = 0.6 * TEXT_SIZE * text.chars().count() as f64;
    font.box_size(text).map_or(guess, |(width, _)| f64::from(width) / PIXELS_PER_MM)
}
