//! How each method is drawn, which is the same in every figure.

use plotters::style::{RGBColor, WHITE};

use super::canvas::{Canvas, Point, colour};
use crate::config::Method;

/// By their place among the colours. A name that is added goes last.
const BUILT_IN: [&str; 14] = [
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
];

/// Each of the colours with each of the shapes.
const PENS: usize = 5 * BUILT_IN.len();

#[derive(Clone, Copy)]
pub struct Pen {
    index: usize,
    /// Scripts have hollow markers.
    is_hollow: bool,
    /// Tells the curves of one method apart.
    pub pattern: usize,
}

impl Pen {
    /// A script's pen comes from its name. It takes a later one while another of the `methods` has
    /// that colour.
    pub fn of(method: &Method, methods: &[Method], pattern: usize) -> Self {
        let place = |method: &Method| BUILT_IN.iter().position(|&name| name == method.name());
        let mut taken: Vec<usize> = methods.iter().filter_map(place).collect();
        let mut scripts: Vec<&Method> = methods.iter().filter(|m| place(m).is_none()).collect();
        scripts.sort();
        let mut own = place(method);
        for script in scripts {
            let first = crc32fast::hash(script.name().as_bytes()) as usize;
            let sharing = |pen: &usize| {
                let colours =
                    taken.iter().filter(|&other| other % BUILT_IN.len() == pen % BUILT_IN.len());
                (colours.count(), taken.contains(pen))
            };
            let pen = (first..first + PENS).map(|pen| pen % PENS).min_by_key(sharing).unwrap_or(0);
            own = own.or((script == method).then_some(pen));
            taken.push(pen);
        }
        Self { index: own.unwrap_or(0), is_hollow: place(method).is_none(), pattern }
    }

    pub fn colour(self) -> RGBColor {
        colour(self.index)
    }

    pub fn line(self, canvas: &Canvas, points: &[Point], width: f64) {
        canvas.patterned(points, self.colour(), width, self.pattern);
    }

    pub fn mark(self, canvas: &Canvas, at: Point) {
        canvas.shape(at, self.index, if self.is_hollow { 1.2 } else { 1.0 }, self.colour());
        if self.is_hollow {
            canvas.shape(at, self.index, 0.65, WHITE);
        }
    }
}
