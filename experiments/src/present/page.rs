//! A results folder's files and its report, made together.

use anyhow::Result;
use barycentre_analysis::result_table::ResultTable;

use super::report::Report;
use crate::console::{say, warn};
use crate::figures::{self, Figure};
use crate::store::{Earlier, Folder, Manifest, Outputs, REPORT, parquet, provenance};

/// The lines of a summary, each as its name and its text.
pub type Facts = Vec<(&'static str, String)>;

/// All that a command gives the user: the files of a results folder, the report among them, and
/// the lines for the terminal. Nothing is written or printed until the page is saved.
pub struct Page {
    pub report: Report,
    pub outputs: Outputs,
    /// What is printed once the files are written.
    printed: Vec<String>,
    warnings: Vec<String>,
}

impl Page {
    /// An empty page, whose report has this title.
    pub fn new(title: &str) -> Self {
        Self {
            report: Report::new(title),
            outputs: Outputs::default(),
            printed: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Adds warnings to the report and the terminal.
    pub fn warnings(&mut self, texts: &[String]) {
        texts.iter().for_each(|text| self.report.warning(text));
        self.warnings.extend_from_slice(texts);
    }

    /// Adds a sentence to the report and the terminal.
    pub fn sentence(&mut self, text: &str) {
        self.report.paragraph(text);
        self.print(text);
    }

    /// Adds a table to the report and the terminal.
    pub fn table(&mut self, table: &ResultTable) {
        self.report.table(table);
        self.print(table);
    }

    /// Adds a line to the terminal alone.
    pub fn print(&mut self, text: impl ToString) {
        self.printed.push(text.to_string());
    }

    /// Adds a summary to the report and the terminal.
    pub fn facts(&mut self, facts: &Facts) {
        facts.iter().for_each(|(name, value)| self.print(format_args!("{name:<17} {value}")));
        self.report.heading("Summary");
        self.report.facts(facts);
    }

    /// Adds figures to the report, and their SVG, PNG and PDF files to the folder.
    pub fn figures(&mut self, figures: &[Figure]) -> Result<()> {
        self.report.figures(figures);
        self.warnings(&Vec::from_iter(figures::missing_letters_warning(figures)));
        figures::add_all(figures, &mut self.outputs)
    }

    /// Adds a table as the CSV file `name`.
    pub fn csv(&mut self, name: &str, table: &ResultTable) -> Result<()> {
        self.outputs.add(name, table.csv()?);
        Ok(())
    }

    /// Adds a table in every form: as Parquet, CSV and LaTeX files, in the report, and on the terminal.
    pub fn study_table(&mut self, name: &str, table: &ResultTable) -> Result<()> {
        self.table_files(name, table)?;
        self.table(table);
        Ok(())
    }

    /// Adds a table as Parquet, CSV and LaTeX files.
    pub fn table_files(&mut self, name: &str, table: &ResultTable) -> Result<()> {
        self.outputs.add(format!("{name}.parquet"), parquet(table)?);
        self.outputs.add(format!("{name}.tex"), table.latex());
        self.csv(&format!("{name}.csv"), table)
    }

    /// Saves the page of a finished study in place of the folder's earlier results, and prints it.
    pub fn publish(
        mut self,
        folder: &mut Folder,
        mut manifest: Manifest,
        earlier: Earlier,
    ) -> Result<()> {
        folder.keep_provenance(&mut manifest, &self.outputs);
        self.outputs.add(REPORT, self.report.finish(&manifest.provenance_text()?));
        folder.publish(manifest, std::mem::take(&mut self.outputs), earlier)?;
        self.print_all()
    }

    /// Saves the page of a study that has not finished in place of an earlier such page, and prints it.
    pub fn save_as_partial(mut self, folder: &mut Folder, manifest: &Manifest) -> Result<()> {
        self.outputs.add(REPORT, self.report.finish(&manifest.provenance_text()?));
        folder.replace(&self.outputs, None)?;
        self.print_all()
    }

    /// Saves the page of an analysis of the user's graphs, which `names` lists, and prints it.
    /// `record` is the text of the file that marks the folder's kind.
    pub fn save(mut self, folder: &mut Folder, names: &[&str], record: String) -> Result<()> {
        let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        let command = words.collect::<Vec<_>>().join(" ");
        let names = names.join("\n");
        let program = provenance();
        let origin = format!(
            "barycentre {}, commit {}\nbarycentre {command}\n\n{names}",
            program.version, program.commit
        );
        self.outputs.add(REPORT, self.report.finish(&origin));
        self.outputs.add(folder.kind().record().unwrap_or_default(), record);
        folder.replace(&self.outputs, Some(format!("barycentre {command}")))?;
        self.print_all()
    }

    /// Prints the lines, and then the warnings.
    fn print_all(&self) -> Result<()> {
        self.printed.iter().try_for_each(say)?;
        self.warnings.iter().for_each(warn);
        Ok(())
    }
}
