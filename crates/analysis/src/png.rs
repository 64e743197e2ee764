//! PNG files with a palette, which are a fifth of the size and look the same.
//!
//! This is here because the command's own crate is built unoptimised, to shorten the first build.

use std::cmp::Reverse;
use std::collections::HashMap;

type Colour = [u8; 3];

fn distance(first: Colour, second: Colour) -> i32 {
    let part = |k: usize| (i32::from(first[k]) - i32::from(second[k])).pow(2);
    part(0) + part(1) + part(2)
}

/// The commonest colours stay exact. Of the others, each takes a place unless one is near.
fn palette(by_count: &[Colour]) -> Vec<Colour> {
    let with_gap = |gap: i32| {
        let mut chosen = Vec::new();
        for &colour in by_count {
            if chosen.iter().all(|&other| distance(colour, other) >= gap) {
                chosen.push(colour);
            }
            if chosen.len() > 256 {
                return None;
            }
        }
        Some(chosen)
    };
    (0..18).find_map(|power| with_gap(1 << power)).unwrap_or_default()
}

/// `pixels` are red, green, blue and an alpha that is ignored, by rows.
///
/// # Errors
/// If there are none.
pub fn encode(width: usize, pixels: &[[u8; 4]]) -> Result<Vec<u8>, png::EncodingError> {
    let mut runs: Vec<(Colour, usize)> = Vec::new();
    let mut counts: HashMap<Colour, usize> = HashMap::new();
    for run in pixels.chunk_by(|a, b| u32::from_ne_bytes(*a) == u32::from_ne_bytes(*b)) {
        let [red, green, blue, _] = run[0];
        runs.push(([red, green, blue], run.len()));
        *counts.entry([red, green, blue]).or_default() += run.len();
    }
    let mut colours: Vec<Colour> = counts.keys().copied().collect();
    colours.sort_by_cached_key(|colour| (Reverse(counts[colour]), *colour));
    let palette = palette(&colours);
    let nearest = |colour| (0..palette.len()).min_by_key(|&k| distance(colour, palette[k]));
    let places: HashMap<Colour, u8> =
        colours.into_iter().map(|colour| (colour, nearest(colour).unwrap_or(0) as u8)).collect();
    let mut indices = Vec::with_capacity(pixels.len());
    runs.iter().for_each(|(colour, length)| indices.resize(indices.len() + length, places[colour]));

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.concat());
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(png::FilterType::NoFilter);
    encoder.write_header()?.write_image_data(&indices)?;
    Ok(file)
}
