//! Figures. Each is drawn once, as SVG, and converted to PNG and PDF with the one bundled font.

mod axis;
mod box_plot;
mod canvas;
mod colour_scale;
pub mod contacts;
mod drawing;
pub mod draws;
pub mod fit;
pub mod groups;
mod heat_map;
mod markers;
mod pdf;
mod pens;
mod plot;
pub mod portrait;
pub mod power;
pub mod regression;
pub mod sweep;

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

use crate::store::Outputs;

/// The resolution of PNG files, which is sharp on a dense screen and keeps them small.
const PNG_DPI: f32 = 240.0;

/// An SVG length without a unit is 1/96 inch.
const SVG_DPI: f32 = 96.0;

/// A finished figure.
pub struct Figure {
    /// The file name, without its extension.
    pub name: String,
    pub caption: String,
    pub svg: String,
    pub spots: Vec<Spot>,
}

/// A marker whose name a report shows when its reader points at it.
pub struct Spot {
    /// Its place, as a share of the figure's width.
    pub from_left: f64,
    /// Its place, as a share of the figure's height.
    pub from_top: f64,
    pub name: String,
}

/// A figure in the formats that are made from its SVG.
struct Converted {
    png: Vec<u8>,
    pdf: Vec<u8>,
}

/// Adds each figure's SVG, PNG and PDF files to `outputs`.
pub fn add_all(figures: &[Figure], outputs: &mut Outputs) -> Result<()> {
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    let conversions: Vec<_> = figures.par_iter().map(|figure| convert(figure, &options)).collect();
    for (figure, converted) in figures.iter().zip(conversions) {
        let Converted { png, pdf } =
            converted.with_context(|| format!("cannot draw {}", figure.name))?;
        outputs.add(format!("{}.svg", figure.name), figure.svg.as_str());
        outputs.add(format!("{}.png", figure.name), png);
        outputs.add(format!("{}.pdf", figure.name), pdf);
    }
    Ok(())
}

/// A warning if some of the figures' text has letters that the bundled font lacks. No other font is
/// used for PNG and PDF files, so that they are the same on every machine.
pub fn missing_letters_warning(figures: &[Figure]) -> Option<String> {
    /// More letters than this would not help anyone to find the text.
    const MOST_QUOTED: usize = 12;
    let font = ttf_parser::Face::parse(dejavu::sans::regular(), 0).ok()?;
    let letters = figures.iter().flat_map(|figure| figure.svg.chars());
    let missing: BTreeSet<char> = letters
        .filter(|&letter| !letter.is_ascii() && font.glyph_index(letter).is_none())
        .collect();
    (!missing.is_empty()).then(|| {
        format!(
            "the figures' font lacks some letters ({}), which are empty boxes in the PNG and PDF files. \
             The report and the SVG files take them from your system's fonts; convert those, or use other names",
            String::from_iter(missing.into_iter().take(MOST_QUOTED))
        )
    })
}

/// Parses a figure's SVG once, and makes both other formats from it.
fn convert(figure: &Figure, options: &usvg::Options) -> Result<Converted> {
    let tree = usvg::Tree::from_str(&figure.svg, options)?;
    let (png, pdf) = rayon::join(|| raster(&tree), || pdf::convert(&tree, SVG_DPI));
    Ok(Converted { png: png?, pdf: pdf? })
}

/// Renders a parsed SVG as a PNG file, on white.
fn raster(tree: &usvg::Tree) -> Result<Vec<u8>> {
    let scale = PNG_DPI / SVG_DPI;
    let size = tree.size().to_int_size().scale_by(scale).context("the figure is empty")?;
    let mut pixmap =
        tiny_skia::Pixmap::new(size.width(), size.height()).context("the figure is too large")?;
    pixmap.fill(tiny_skia::Color::WHITE);
    resvg::render(tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Ok(barycentre_analysis::png::encode(size.width() as usize, pixmap.data().as_chunks().0)?)
}
