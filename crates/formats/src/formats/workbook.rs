//! Workbooks. A sheet becomes tab-separated text, a line a row, so that it is understood exactly
//! as the same table would be in a text file.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets};

use crate::error::{Error, Result, bad, listed, quoted, shown};
use crate::file::Member;
use crate::limits::{self, Budget};
use crate::remarks::Remarks;
use crate::settings::SHEET;

/// Whether the bytes are in the container of Excel's old `.xls`.
pub(crate) fn is_old_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(crate) fn is_zipped_workbook(members: &[Member]) -> bool {
    members.iter().any(|Member { name, bytes }| {
        name.starts_with("xl/workbook.") || name == "mimetype" && bytes.ends_with(b"spreadsheet")
    })
}

pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Sheet {
    fn is_table(&self) -> bool {
        self.text.contains('\t')
    }
}

pub(crate) struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    size: usize,
    budget: Budget,
}

impl<'a> Workbook<'a> {
    pub(crate) fn open(bytes: &'a [u8], budget: Budget) -> Result<Self> {
        let sheets = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
            bad!("the workbook is damaged or has a password; save it again, or save it as CSV")
        })?;
        Ok(Self { sheets, size: bytes.len(), budget })
    }

    /// The sheets that `--sheet` names. Without it, there must be only one table.
    pub(crate) fn choose(
        &mut self,
        wanted: &[String],
        remarks: &mut Remarks,
    ) -> Result<Vec<Sheet>> {
        let names = self.sheets.sheet_names();
        let is_all = matches!(wanted, [word] if word == "all" && !names.contains(word));
        let sheets = if wanted.is_empty() || is_all {
            self.visible_sheets()?
        } else {
            wanted.iter().map(|name| self.sheet(find(&names, name)?)).collect::<Result<_>>()?
        };
        if let ([first, _, ..], []) = (&sheets[..], wanted) {
            return Err(bad!(
                "the workbook has several sheets ({}); {} reads a graph from each, \
                 and {} reads that one",
                listed(sheets.iter().map(|sheet| &sheet.name)),
                SHEET.to("all"),
                SHEET.to(shown(&first.name))
            ));
        }
        let is_read = |name: &&String| sheets.iter().any(|sheet| sheet.name == **name);
        let others: Vec<_> = names.iter().filter(|name| !is_read(name)).collect();
        if !others.is_empty() {
            let why =
                if wanted.is_empty() || is_all { "empty, hidden or notes" } else { "not chosen" };
            remarks.read_as(format!("sheets not read, being {why}: {}", listed(others)));
        }
        Ok(sheets)
    }

    /// Those that hold a table; there is at least one.
    pub(crate) fn visible_sheets(&mut self) -> Result<Vec<Sheet>> {
        let mut sheets = Vec::new();
        for calamine::Sheet { name, typ, visible, .. } in self.sheets.sheets_metadata().to_vec() {
            if typ == SheetType::WorkSheet && visible == SheetVisible::Visible {
                sheets.extend(Some(self.sheet(&name)?).filter(|sheet| !sheet.text.is_empty()));
            }
        }
        // Beside a table, a sheet of one column is its notes.
        if sheets.iter().any(Sheet::is_table) {
            sheets.retain(Sheet::is_table);
        }
        if sheets.is_empty() {
            return Err(bad!("the workbook has no visible sheet with any cells"));
        }
        Ok(sheets)
    }

    fn sheet(&mut self, name: &str) -> Result<Sheet> {
        let text = self.cells(name).and_then(|cells| self.text(cells));
        Ok(Sheet { name: name.into(), text: text.map_err(|error| error.at(quoted(name)))? })
    }

    /// The row, column and text of each cell that has any.
    fn cells(&mut self, name: &str) -> Result<Vec<((u32, u32), String)>> {
        let mut cells = Vec::new();
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            // Cell by cell, since a range is as large as the rectangle around a stray cell.
            let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
            let mut bytes = 0;
            while let Some(cell) = reader.next_cell().map_err(damaged)? {
                let text = cell_text(&cell.get_value().clone().into());
                bytes += 64 + text.len() as u64;
                self.budget.check_data(bytes)?;
                cells.push((cell.get_position(), text));
            }
        } else {
            let range = self.sheets.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            let place = |row: usize, column: usize| (top + row as u32, left + column as u32);
            cells.extend(range.used_cells().map(|(i, j, data)| (place(i, j), cell_text(data))));
        }
        cells.retain(|(_, text)| !text.is_empty());
        cells.sort_by_key(|&(place, _)| place);
        cells.dedup_by_key(|&mut (place, _)| place);
        Ok(cells)
    }

    /// Rows are padded to one width, so that an empty last cell is still a cell.
    fn text(&self, cells: Vec<((u32, u32), String)>) -> Result<String> {
        let columns = || cells.iter().map(|&((_, column), _)| column as usize);
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let (mut text, mut line) = (String::new(), 0);
        for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (number, mut at) = (row[0].0.0 as usize, left);
            let bytes = (text.len() + number - line + right - left) as u64;
            self.budget.check_data(bytes)?;
            if bytes > limits::expanded_bytes(self.size) {
                return Err(bad!("its cells lie too far apart; delete those outside the table"));
            }
            text += &"\n".repeat(number - line);
            for &((_, column), ref cell) in row {
                text += &"\t".repeat(column as usize - at);
                text += cell;
                at = column as usize;
            }
            text += &"\t".repeat(right - at);
            line = number;
        }
        Ok(text)
    }
}

/// By name, in any letter case, or by number from 1.
fn find<'a>(names: &'a [String], wanted: &str) -> Result<&'a str> {
    (names.iter().find(|name| *name == wanted))
        .or_else(|| names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()))
        .or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?))
        .map(String::as_str)
        .ok_or_else(|| bad!("{SHEET}: there is no {} (sheets: {})", quoted(wanted), listed(names)))
}

fn cell_text(data: &Data) -> String {
    match data {
        Data::String(text) => {
            let text = text.replace(char::is_control, " ");
            let text = text.trim();
            // A sheet has no comments, so nothing in a cell may look like the start of one.
            let is_plain = !text.starts_with(['"', '#', '%', '`', '{']);
            if is_plain { text.into() } else { format!("\"{}\"", text.replace('"', "\"\"")) }
        }
        Data::DateTime(time) => time_text(time),
        Data::Error(_) => "\"#N/A\"".into(),
        other => other.to_string().replace(char::is_control, " "),
    }
}

fn time_text(time: &ExcelDateTime) -> String {
    /// The serial number of the year 10000.
    const LAST_DAY: f64 = 2_958_466.0;
    let days = time.as_f64();
    if time.is_duration() || !(0.0..LAST_DAY).contains(&days) {
        return (days * 86_400.0).round().to_string();
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    let fraction = if milli == 0 { String::new() } else { format!(".{milli:03}") };
    let clock = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    match days {
        ..1.0 => clock,
        _ if days.fract() == 0.0 => date,
        _ => format!("{date} {clock}"),
    }
}

fn damaged(cause: impl Display) -> Error {
    Error::damaged(quoted(&cause.to_string()))
}
