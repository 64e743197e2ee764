//! A results folder's files and its report, made together.

use anyhow::Result;

use super::report::Report;
use super::text_table::TextTable;
use crate::console::{say, warn};
use crate::figures::{self, Figure};
use crate::store::{DataTable, Earlier, Folder, Manifest, Outputs, REPORT, provenance};

/// Named lines of a summary.
pub type Facts = Vec<(&'static str, String)>;

pub struct Page {
    pub report: Report,
    pub outputs: Outputs,
    /// What is printed once the files are written.
    printed: Vec<String>,
    warnings: Vec<String>,
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self {
            report: Report::new(title),
            outputs: Outputs::default(),
            printed: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// For the report and the terminal.
    pub fn warnings(&mut self, texts: &[String]) {
        texts.iter().for_each(|text| self.report.warning(text));
        self.warnings.extend_from_slice(texts);
    }

    /// For the report and the terminal.
    pub fn sentence(&mut self, text: &str) {
        self.report.paragraph(text);
        self.print(text);
    }

    /// For the report and the terminal.
    pub fn table(&mut self, table: &TextTable) {
        self.report.table(table);
        self.print(table);
    }

    pub fn print(&mut self, text: impl ToString) {
        self.printed.push(text.to_string());
    }

    /// For the report and the terminal.
    pub fn facts(&mut self, facts: &Facts) {
        facts.iter().for_each(|(name, value)| self.print(format_args!("{name:<17} {value}")));
        self.report.heading("Summary");
        self.report.facts(facts);
    }

    pub fn figures(&mut self, figures: &[Figure]) -> Result<()> {
        self.report.figures(figures);
        figures::add_all(figures, &mut self.outputs)
    }

    pub fn csv(&mut self, name: &str, table: &DataTable) -> Result<()> {
        self.outputs.add(name, table.csv()?);
        Ok(())
    }

    /// A study's table: every column in files for programs, and the main ones for people.
    pub fn study_table(&mut self, name: &str, data: &DataTable, text: &TextTable) -> Result<()> {
        self.outputs.add(format!("{name}.parquet"), data.parquet()?);
        self.csv(&format!("{name}.csv"), data)?;
        self.outputs.add(format!("{name}.tex"), text.latex());
        self.table(text);
        Ok(())
    }

    /// Replaces a study's results.
    pub fn publish(
        mut self,
        folder: &mut Folder,
        mut manifest: Manifest,
        earlier: Earlier,
    ) -> Result<()> {
        folder.keep_provenance(&mut manifest, &self.outputs);
        self.outputs.add(REPORT, self.report.finish(&manifest.provenance_text()?));
        folder.publish(manifest, std::mem::take(&mut self.outputs), earlier)?;
        self.tell()
    }

    /// Replaces what was drawn of a study that has not finished.
    pub fn save_as_partial(mut self, folder: &mut Folder, manifest: &Manifest) -> Result<()> {
        self.outputs.add(REPORT, self.report.finish(&manifest.provenance_text()?));
        folder.replace(&self.outputs, None)?;
        self.tell()
    }

    /// Replaces the results for the user's own graphs, which `names` lists. `record` is the file
    /// that marks the folder's kind.
    pub fn save<'a>(
        mut self,
        folder: &mut Folder,
        names: impl Iterator<Item = &'a str>,
        record: String,
    ) -> Result<()> {
        let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        let (command, names) =
            (words.collect::<Vec<_>>().join(" "), names.collect::<Vec<_>>().join("\n"));
        let program = provenance();
        let origin = format!(
            "barycentre {}, commit {}\nbarycentre {command}\n\n{names}",
            program.version, program.commit
        );
        self.outputs.add(REPORT, self.report.finish(&origin));
        self.outputs.add(folder.kind().record().unwrap_or_default(), record);
        folder.replace(&self.outputs, Some(format!("barycentre {command}")))?;
        self.tell()
    }

    fn tell(&self) -> Result<()> {
        self.printed.iter().try_for_each(say)?;
        self.warnings.iter().for_each(warn);
        Ok(())
    }
}
