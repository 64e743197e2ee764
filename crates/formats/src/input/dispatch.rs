//! Hands each file to its format, and what that finds to the pipeline.
//!
//! The content decides the format. The extension only sharpens the errors.

use rayon::prelude::*;

use super::collections::{Beside, MULTIPLEX_EDGES, Unit};
use super::{folders, node_tables, tudataset};
use crate::attributes::NodeTable;
use crate::error::{Result, bad, listed, quoted};
use crate::file::{self, File, Member};
use crate::formats::arrays::{self, Arrays};
use crate::formats::table::{self, Dialect};
use crate::formats::workbook::{self, Workbook};
use crate::formats::{gml, market, pajek, xml};
use crate::found::Found;
use crate::options::ReadOptions;
use crate::pipeline::{Built, Label, Pipeline};
use crate::remarks::Remarks;
use crate::settings::SHEET;
use crate::text;

/// Files are read side by side until they hold this many bytes. A larger one is read alone, on
/// all threads, so that memory does not grow with their number.
const BATCH_BYTES: u64 = 32 << 20;

pub(super) fn read_all(units: &[Unit], is_all: bool, pipeline: &Pipeline) -> Result<Built> {
    let (mut built, mut rest) = (Built::default(), units);
    let most = BATCH_BYTES.min(pipeline.options.budget().bytes() / 64);
    let read = |unit: &Unit| {
        let label = Label { name: &unit.name, is_only_input: is_all && units.len() == 1 };
        Input { unit, label, pipeline, options: pipeline.options }
            .read()
            .map_err(|e| e.in_file(unit.file.path()))
    };
    while !rest.is_empty() {
        let mut bytes = 0;
        let fits = |unit: &&Unit| {
            bytes += unit.file.size();
            bytes <= most
        };
        let (batch, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
        built.absorb_all(batch.par_iter().map(read).collect())?;
        rest = later;
    }
    Ok(built)
}

struct Input<'a> {
    unit: &'a Unit,
    label: Label<'a>,
    pipeline: &'a Pipeline<'a>,
    options: &'a ReadOptions,
}

impl Input<'_> {
    fn read(&self) -> Result<Built> {
        let (file, options) = (&self.unit.file, self.options);
        let extension = file.extension();
        refuse_other_formats(&extension)?;
        if let Beside::TuDataset { indicator, classes, extras } = &self.unit.beside {
            return self.build(tudataset::read(
                file,
                indicator,
                classes.as_ref(),
                extras,
                options,
            )?);
        }
        if let Some(stack) = file.seekable().map(|file| arrays::read_stack(file, options))
            && let Some(found) = stack?
        {
            return self.build(found);
        }
        let bytes = file.load(options.budget())?;
        if bytes.is_empty() {
            Err(bad!("the file is empty"))
        } else if file::is_zip(&bytes) {
            self.zipped(&bytes, file::unzip(&bytes, options.budget())?)
        } else if workbook::is_old_workbook(&bytes) {
            self.build(self.sheets(&bytes)?)
        } else if let Some(arrays) = Arrays::open(&bytes, &extension, options)? {
            self.build(arrays.read(options)?)
        } else {
            self.text(bytes, &extension)
        }
    }

    fn build(&self, found: Found) -> Result<Built> {
        self.pipeline.build(found, self.label)
    }

    fn zipped(&self, bytes: &[u8], members: Vec<Member>) -> Result<Built> {
        let file = &self.unit.file;
        if arrays::is_npz(&members) && file.extension() != "zip" {
            return self.build(Arrays::Npz(&members).read(self.options)?);
        }
        if workbook::is_zipped_workbook(&members) {
            drop(members);
            return self.build(self.sheets(bytes)?);
        }
        if file.is_in_archive() {
            return Err(bad!("an archive inside an archive is not read; unpack the outer one"));
        }
        let mut built = Built::default();
        let units = folders::units_in_archive(file, self.label.name, members, &mut built.remarks)?;
        built.absorb(read_all(&units, self.label.is_only_input, self.pipeline)?);
        Ok(built)
    }

    fn sheets(&self, bytes: &[u8]) -> Result<Found<'static>> {
        let (options, mut found) = (self.options, Found::default());
        let sheets =
            Workbook::open(bytes, options.budget())?.choose(&options.sheet, &mut found.remarks)?;
        found.remarks.used.push(SHEET);
        found
            .remarks
            .read_as(format!("a workbook, from {}", listed(sheets.iter().map(|it| &it.name))));
        for sheet in &sheets {
            let read = table::read(&sheet.text, Dialect::Sheet, options);
            let mut table = read.map_err(|error| error.at(quoted(&sheet.name)))?;
            for graph in table.graphs.iter_mut().filter(|_| sheets.len() > 1) {
                graph.part = format!("{}{}", sheet.name, graph.suffix());
            }
            found.absorb(table);
        }
        Ok(found)
    }

    fn text(&self, bytes: Vec<u8>, extension: &str) -> Result<Built> {
        let (options, mut found) = (self.options, Found::default());
        let text = text::decode(bytes, options, &mut found.remarks)?;
        found.absorb(if market::has_banner(&text) || extension == "mtx" {
            market::read(&text, options)
        } else if xml::is_xml(&text) || ["graphml", "gexf", "xml"].contains(&extension) {
            xml::read(&text, options)
        } else if gml::is_gml(&text) || extension == "gml" {
            gml::read(&text, options)
        } else if pajek::is_pajek(&text) || extension == "paj" {
            pajek::read(&text, options)
        } else if self.unit.file.plain_name().ends_with(MULTIPLEX_EDGES) {
            table::read(&text, Dialect::Multiplex, options)
        } else {
            table::read(&text, Dialect::Plain, options)
        }?);
        drop(text);
        let Beside::Tables { nodes, layers } = &self.unit.beside else { return self.build(found) };
        if let Some(file) = layers {
            match self.node_table(file, &mut found.remarks)? {
                Some(table) => node_tables::with_layers(&mut found, &table)?,
                None => {
                    let detail =
                        format!("{} lacks the header `layerID layerLabel`", quoted(&file.name()));
                    found.remarks.warn("files of a collection not used", 1, &detail);
                }
            }
        }
        let Some(file) = nodes else { return self.build(found) };
        if let Some(table) = self.node_table(file, &mut found.remarks)? {
            node_tables::with_nodes(&mut found, &table, options)
                .map_err(|e| e.in_file(file.path()))?;
            return self.build(found);
        }
        // Only its name made it seem a table of nodes.
        let beside = Beside::Tables { nodes: None, layers: None };
        let other = Unit { file: file.clone(), name: file.name(), beside };
        let mut built = self.pipeline.build(found, Label { is_only_input: false, ..self.label })?;
        built.absorb(read_all(&[other], false, self.pipeline)?);
        Ok(built)
    }

    fn node_table(&self, file: &File, remarks: &mut Remarks) -> Result<Option<NodeTable>> {
        let text = text::load(file, self.options, remarks)?;
        table::read_node_table(&text, self.options).map_err(|error| error.in_file(file.path()))
    }
}

/// Formats that would otherwise be mistaken for a table or for a damaged file.
fn refuse_other_formats(extension: &str) -> Result<()> {
    let remedy = match extension {
        "parquet" | "feather" | "rds" | "rdata" => "save it as CSV",
        "dot" | "gv" | "json" | "adjlist" | "pkl" | "pickle" | "gt" => {
            "save the graph as GraphML or as an edge list"
        }
        "tar" | "tgz" | "7z" | "bz2" | "xz" | "zst" => "unpack it first",
        _ => return Ok(()),
    };
    Err(bad!(".{extension} files are not read; {remedy}"))
}
