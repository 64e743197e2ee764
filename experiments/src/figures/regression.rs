//! The effect of a regression against each graph's score.

use barycentre_analysis::Regressed;
use plotters::style::Color;

use super::Figure;
use super::axis::{Axis, extent};
use super::canvas::{Anchor, INK, Rect, colour};
use super::plot::Plot;

/// More contrasts than this are left to the table.
const MOST: usize = 6;

pub fn scores(regressed: &Regressed, graphs: &[&str]) -> Figure {
    let (contrasts, effect) = (&regressed.regression.contrasts, &regressed.model.effect);
    let columns = contrasts.len().min(3);
    let (width, height) = if columns == 1 { (120.0, 80.0) } else { (60.0, 58.0) };
    let caption = format!(
        "Each graph's score: how far it lies along the pattern that the effect has in the other graphs, \
         given the covariates. With no effect, the scores are unrelated to it.{}{}",
        if effect.classes.is_empty() { "" } else { " Bars are means." },
        if contrasts.len() > MOST { " Only the first contrasts are drawn." } else { "" }
    );
    let size = (width * columns as f64, height * contrasts.len().min(MOST).div_ceil(3) as f64);
    Figure::draw("scores", &caption, size, |canvas| {
        let y = Axis::linear(
            "Score",
            extent(contrasts.iter().flat_map(|of| of.scores.iter().flatten().copied())),
            0.06,
        );
        for (k, contrast) in contrasts.iter().take(MOST).enumerate() {
            let room = Rect::new(
                (width * (k % 3) as f64, height * (k / 3) as f64 + 4.0),
                (width, height - 4.0),
            );
            let x = match contrast.classes {
                Some(pair) => Axis::named(
                    &effect.name,
                    pair.map(|class| effect.classes[class].clone()).into(),
                ),
                None => Axis::linear(&effect.name, extent(effect.values.iter().copied()), 0.04),
            };
            let plot = Plot::new(canvas, room, x, y.clone());
            let p_value =
                contrast.views.iter().filter(|view| !view.2).map(|view| view.1).fold(1.0, f64::min);
            let title = format!("p = {}", barycentre_analysis::words::two_digits(p_value));
            canvas.text(&title, (plot.frame.centre().0, plot.frame.top - 2.5), Anchor::Middle);
            let points: Vec<(usize, f64)> = contrast
                .scores
                .iter()
                .enumerate()
                .filter_map(|(t, of)| Some((t, (*of)?)))
                .collect();
            let radius = (7.0 / (points.len() as f64).sqrt()).clamp(0.45, 0.8);
            for (rank, &(t, score)) in points.iter().enumerate() {
                let value = effect.values[t];
                // Steps of the golden ratio spread a class's points evenly.
                let aside = 0.5 * ((rank as f64 * 0.618_034).fract() - 0.5);
                let (x, ink) = contrast.classes.map_or((value, 0), |pair| {
                    (f64::from(pair[1] == value as usize) + aside, value as usize)
                });
                canvas.dot(plot.at(x, score), radius, colour(ink).mix(0.75));
                canvas.name(plot.at(x, score), graphs[t]);
            }
            for (x, class) in contrast.classes.into_iter().flatten().enumerate() {
                let own: Vec<f64> = points
                    .iter()
                    .filter(|of| effect.values[of.0] as usize == class)
                    .map(|of| of.1)
                    .collect();
                let mean = own.iter().sum::<f64>() / own.len() as f64;
                canvas.line(&[-0.32, 0.32].map(|aside| plot.at(x as f64 + aside, mean)), INK, 0.4);
            }
        }
    })
}
