//! Warnings, counts, lists and numbers as they are written in sentences.

use barycentre_core::Warning;

/// The texts of the warnings that call for action, which are all but the [`notes`].
pub fn warned(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().filter(|warning| !warning.is_remark()).map(ToString::to_string).collect()
}

/// The texts of the warnings that call for no action, and so go in a summary as notes.
pub fn notes(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().filter(|warning| warning.is_remark()).map(ToString::to_string).collect()
}

/// A count and its noun, with an "s" unless the count is 1: "1 graph", "2 graphs".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first six items with semicolons between them, and how many more there are.
pub fn first_few(items: &[String]) -> String {
    const SHOWN: usize = 6;
    let shown = items[..items.len().min(SHOWN)].join("; ");
    if items.len() > SHOWN { format!("{shown}; and {} more", items.len() - SHOWN) } else { shown }
}

/// A number to two significant digits.
pub fn two_digits(value: f64) -> String {
    significant(value, 2)
}

/// A number to so many significant digits, as a decimal if its size is from 1e-4 to below 1e9
/// and otherwise with a power of ten. A decimal keeps every digit before its point.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, power)| power.parse::<i32>().ok()) {
        _ if value == 0.0 => "0".into(),
        Some(power @ -4..9) => format!("{value:.*}", (digits as i32 - 1 - power).max(0) as usize),
        _ => scientific,
    }
}

/// A number and its standard error with the same decimals: "0.0341 (0.0021)", or for a very small or
/// large one "3.41 (0.21)e-5". The error gets two digits, as far as the number then has at most six.
pub fn with_error(value: f64, error: Option<f64>) -> String {
    with_error_in(Notation::BySize, value, error)
}

/// When a number is written with a power of ten.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    /// If it is very small or large.
    BySize,
    /// Whenever that power is not 1.
    Powers,
}

/// As [`with_error`], in this `notation`.
pub fn with_error_in(notation: Notation, value: f64, error: Option<f64>) -> String {
    /// The powers of ten of the numbers that are written as plain decimals.
    const PLAIN_POWERS: std::ops::RangeInclusive<i32> = -3..=4;
    const FEWEST_DIGITS: i32 = 2;
    const USUAL_DIGITS: i32 = 3;
    const MOST_DIGITS: i32 = 6;

    let power_of = |number: f64| number.is_normal().then(|| number.abs().log10().floor() as i32);
    let Some(power) = power_of(value.abs().max(error.unwrap_or(0.0))) else {
        return if error.is_some() { "0 (0)".into() } else { "0".into() };
    };
    let digits = error.and_then(power_of).map_or(USUAL_DIGITS, |of_error| power - of_error + 2);
    let shift =
        if notation == Notation::BySize && PLAIN_POWERS.contains(&power) { 0 } else { power };
    let decimals = (digits.clamp(FEWEST_DIGITS, MOST_DIGITS) - 1 - (power - shift)).max(0) as usize;
    let written = |number: f64| format!("{:.decimals$}", number / 10f64.powi(shift));
    let error = error.map(|error| format!(" ({})", written(error))).unwrap_or_default();
    let exponent = if shift == 0 { String::new() } else { format!("e{shift}") };
    format!("{}{error}{exponent}", written(value))
}

/// A share as a percentage, which is never "0%" or "100%" unless it is so.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        value if value > 0.0 && value < 0.01 => "under 0.01%".into(),
        value if (99.5..100.0).contains(&value) => "over 99%".into(),
        value if value.abs() < 9.95 => format!("{}%", two_digits(value)),
        value => format!("{value:.0}%"),
    }
}
