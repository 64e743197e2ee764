//! Results as people read them: printed summaries, tables and reports. Nothing here computes one.

pub mod clustering;
pub mod comparison;
pub mod contacts;
pub mod fit;
mod groups;
mod html;
mod page;
mod power;
pub mod regression;
pub mod replay;
mod report;
mod sample;
pub mod sweep;

use anyhow::Result;
use barycentre_analysis::Spectra;
use barycentre_formats::spreadsheet_text;

pub use page::Page;

use crate::console::{say, warn};

/// Prints the matrix of distances as CSV.
pub fn distances(spectra: &Spectra) -> Result<()> {
    spectra.warnings.iter().for_each(warn);
    let names = || spectra.names.iter().map(|name| spreadsheet_text(name).into_owned());
    say(csv_line("graph".into(), names())?)?;
    for (index, name) in names().enumerate() {
        let row =
            spectra.distances_from(index).into_iter().map(|distance| format!("{distance:.10}"));
        say(csv_line(name, row)?)?;
    }
    Ok(())
}

/// One line of CSV, without its line break.
fn csv_line(first: String, rest: impl Iterator<Item = String>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(std::iter::once(first).chain(rest))?;
    Ok(String::from_utf8(writer.into_inner()?)?.trim_end().into())
}
