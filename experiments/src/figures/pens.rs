//! How each method is drawn, which is the same in every figure.

use plotters::style::RGBColor;

use super::canvas::{COLOURS, Canvas, Point, colour};
use super::markers::{Fill, Marker, SHAPES};
use crate::config::Method;

/// The built-in methods, by their place among the colours. A name that is added goes last. One that
/// is left out is drawn as a user's method is.
const BUILT_IN: [&str; 15] = [
    "soules",
    "isospectral",
    "auto",
    "block-mean",
    "low-rank",
    "weighted-soules",
    "sample-mean",
    "degree-corrected",
    "aligned-eigenvectors",
    "shrunk-mean",
    "oracle",
    "calibrated",
    "reweighted",
    "projected",
    "informed",
];

/// A colour, a marker and a pattern of dashes.
#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    colour: usize,
    marker: Marker,
    /// Tells the curves of one method apart.
    pub pattern: usize,
}

impl Pen {
    pub fn colour(self) -> RGBColor {
        colour(self.colour)
    }

    /// Draws a line through the points.
    pub fn line(self, canvas: &Canvas, points: &[Point], width: f64) {
        canvas.patterned(points, self.colour(), width, self.pattern);
    }

    /// Draws the marker, at `size` times the usual one.
    pub fn mark(self, canvas: &Canvas, at: Point, size: f64) {
        self.marker.draw(canvas, at, size, self.colour());
    }
}

/// A pen for each of these curves, given its method and its number among that method's curves.
///
/// A method's curves differ in their patterns, of which the figure can show so many `patterns`.
/// Each further run of so many curves gets another colour and marker, as a new method would.
pub fn pens_for(curves: &[(&Method, usize)], patterns: usize) -> Vec<Pen> {
    let mut runs: Vec<(&Method, usize)> =
        curves.iter().map(|&(method, number)| (method, number / patterns)).collect();
    // The built-in methods choose first, as their pens are fixed, and then the others by name.
    runs.sort_by_key(|&(method, run)| (run, built_in_pen(method).is_none(), method));
    runs.dedup();
    let mut pens: Vec<Pen> = Vec::new();
    for &(method, run) in &runs {
        let fixed = built_in_pen(method).filter(|_| run == 0);
        pens.push(fixed.unwrap_or_else(|| free_pen(method.name(), &pens)));
    }
    (curves.iter())
        .map(|&(method, number)| {
            let run = runs.iter().position(|&run| run == (method, number / patterns)).unwrap_or(0);
            Pen { pattern: number % patterns, ..pens[run] }
        })
        .collect()
}

/// The pen of a built-in method.
fn built_in_pen(method: &Method) -> Option<Pen> {
    let index = BUILT_IN.iter().position(|&name| name == method.name())?;
    Some(Pen { colour: index, marker: Marker::numbered(index), pattern: 0 })
}

/// A pen whose colour and whose marker none of the `taken` pens has. It prefers the first colours and
/// shapes, which are the easiest to tell apart, and a hollow marker. Among those the search starts from
/// a hash of the method's `name`, so that a method mostly keeps its pen from one study to the next.
fn free_pen(name: &str, taken: &[Pen]) -> Pen {
    const BEST_COLOURS: usize = 7;
    const BEST_SHAPES: usize = 5;
    let hash = crc32fast::hash(name.as_bytes()) as usize;
    let in_order =
        |best: usize, all: usize| (0..best).map(move |k| (hash + k) % best).chain(best..all);
    let mut markers = [Fill::Hollow, Fill::Ringed, Fill::Solid]
        .into_iter()
        .flat_map(|fill| in_order(BEST_SHAPES, SHAPES).map(move |shape| Marker { shape, fill }));
    let colour =
        in_order(BEST_COLOURS, COLOURS).find(|&own| taken.iter().all(|pen| pen.colour != own));
    let marker = markers.find(|&own| taken.iter().all(|pen| pen.marker != own));
    Pen { colour: colour.unwrap_or(0), marker: marker.unwrap_or(Marker::numbered(0)), pattern: 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_methods_share_a_colour_or_a_marker() {
        let own = (0..).map(|k| Method::from(format!("mine-{k}")));
        for built_in in [0, 3, BUILT_IN.len()] {
            let methods: Vec<Method> =
                Method::built_in().take(built_in).chain(own.clone()).take(COLOURS).collect();
            let pens = pens_for(&Vec::from_iter(methods.iter().map(|method| (method, 0))), 5);
            for (k, pen) in pens.iter().enumerate() {
                assert!(
                    pens[..k]
                        .iter()
                        .all(|other| other.colour != pen.colour && other.marker != pen.marker)
                );
            }
        }
    }

    #[test]
    fn no_two_curves_of_a_method_look_alike() {
        let method = Method::from("soules".to_owned());
        let pens = pens_for(&Vec::from_iter((0..12).map(|number| (&method, number))), 5);
        assert!((0..pens.len()).all(|k| !pens[..k].contains(&pens[k]) && pens[k].pattern < 5));
    }
}
