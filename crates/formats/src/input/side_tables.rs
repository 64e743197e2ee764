//! The tables that go with graphs: of nodes, of groups, or of anything else.

use std::path::Path;

use crate::error::{Error, Result, listed};
use crate::file::{self, File};
use crate::formats::table::{self, Dialect, GroupRows, TextTable};
use crate::formats::workbook::{self, Workbook};
use crate::options::{Groups, ReadOptions};
use crate::pipeline::{ListedGroups, NodeFiles};
use crate::remarks::Remarks;
use crate::text;

/// The header and the rows of a small text table, or of the first sheet of a workbook.
///
/// Text is decoded and cut into cells as for [`read`](crate::read). Of the `options`, only
/// `encoding` and `memory` apply, as the others describe files of graphs.
///
/// ```
/// use barycentre_formats::{ReadOptions, read_table};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("participants.csv");
/// std::fs::write(&path, "id;genotype\r\nsub-1;B6\r\n")?;
///
/// let table = read_table(&path, &ReadOptions::default())?;
/// assert_eq!(table.header, ["id", "genotype"]);
/// assert_eq!(table.rows, [["sub-1", "B6"]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file is missing, damaged or empty.
pub fn read_table(path: &Path, options: &ReadOptions) -> Result<TextTable, Error> {
    let mut remarks = Remarks::default();
    let read =
        |text: &str, dialect, remarks: &mut _| table::read_plain(text, dialect, options, remarks);
    let table = with_table(path, options, &mut remarks, read)?;
    Ok(TextTable { warnings: remarks.warnings.with_counts(), ..table })
}

/// Reads the files of `--nodes` and `--groups`.
pub(super) fn node_files(options: &ReadOptions, remarks: &mut Remarks) -> Result<NodeFiles> {
    let mut files = NodeFiles::default();
    if let Some(path) = &options.nodes {
        let read = |text: &str, dialect, remarks: &mut Remarks| {
            remarks.read_as("a list of nodes");
            table::read_nodes(text, dialect, options)
        };
        files.nodes = Some((path.clone(), with_table(path, options, remarks, read)?));
    }
    if let Some(Groups::File(path)) = &options.groups {
        let read = |text: &str, dialect, remarks: &mut Remarks| {
            Ok(match table::read_groups(text, dialect, options, remarks)? {
                GroupRows::Pairs(groups) => ListedGroups::ById(groups),
                GroupRows::Labels(labels) => ListedGroups::ByPosition(labels),
            })
        };
        files.groups = Some((path.clone(), with_table(path, options, remarks, read)?));
    }
    Ok(files)
}

fn with_table<T>(
    path: &Path,
    options: &ReadOptions,
    remarks: &mut Remarks,
    read: impl FnOnce(&str, Dialect, &mut Remarks) -> Result<T>,
) -> Result<T> {
    let (file, mut own) = (File::on_disk(path), Remarks::default());
    let table =
        load(&file, options, &mut own).and_then(|(text, dialect)| read(&text, dialect, &mut own));
    remarks.absorb(own.in_file(&file.name()));
    table.map_err(|error| error.in_file(path))
}

fn load(file: &File, options: &ReadOptions, remarks: &mut Remarks) -> Result<(String, Dialect)> {
    let bytes = file.load(options.budget())?;
    if file::is_zip(&bytes) {
        // This holds the workbook to the limits on what an archive expands to.
        file::unzip(&bytes, options.budget())?;
    } else if !workbook::is_old_workbook(&bytes) {
        return Ok((text::decode(bytes, options, remarks)?, Dialect::Plain));
    }
    let mut sheets = Workbook::open(&bytes, options.budget())?.visible_sheets()?;
    let others = listed(sheets[1..].iter().map(|sheet| &sheet.name));
    remarks.warn("sheets passed over for the first", sheets.len() - 1, &others);
    Ok((sheets.swap_remove(0).text, Dialect::Sheet))
}
