//! The cells of a sheet as tab-separated text, without the loss of what their types say.

use calamine::{Data, Dimensions, ExcelDateTime};

use crate::error::{Result, bad};
use crate::limits::Budget;
use crate::number;

/// A row and a column, from 0.
pub(super) type Place = (u32, u32);

/// In the order of their places. A formula with no stored value is [`Data::Empty`].
pub(super) struct Cells(Vec<(Place, Data)>);

impl Cells {
    pub(super) fn new(mut cells: Vec<(Place, Data)>) -> Self {
        cells.retain(|(_, data)| !matches!(data, Data::String(text) if text.trim().is_empty()));
        cells.sort_by_key(|cell| cell.0);
        cells.dedup_by_key(|cell| cell.0);
        Self(cells)
    }

    /// The first formula with no stored value.
    pub(super) fn unsaved(&self) -> Option<String> {
        self.0.iter().find(|cell| cell.1 == Data::Empty).map(|cell| address(cell.0))
    }

    /// A merged cell holds for its whole range, unless it is a title with rows to itself.
    pub(super) fn filled(mut self, merged: &[Dimensions], budget: Budget) -> Result<Self> {
        let (cells, mut copies) = (&self.0, Vec::new());
        let last_row = cells.last().map_or(0, |cell| cell.0.0);
        let last_column = cells.iter().map(|cell| cell.0.1).max().unwrap_or(0);
        let from = |row: u32| cells.partition_point(|cell| cell.0.0 < row);
        for &Dimensions { start, end } in merged {
            let Ok(at) = cells.binary_search_by_key(&start, |cell| cell.0) else { continue };
            if end.1 > start.1 && from(end.0.saturating_add(1)) <= from(start.0) + 1 {
                continue;
            }
            for row in start.0..=end.0.min(last_row) {
                copies.extend((start.1..=end.1.min(last_column)).map(|j| ((row, j), at)));
                if copies.len() > 100 * cells.len() {
                    return Err(bad!("its merged cells are far larger than its table; split them"));
                }
            }
        }
        let length = |at: usize| if let Data::String(text) = &cells[at].1 { text.len() } else { 0 };
        budget.check_data(copies.iter().map(|copy| 64 + length(copy.1) as u64).sum())?;
        let copies: Vec<_> =
            copies.into_iter().map(|(place, at)| (place, cells[at].1.clone())).collect();
        self.0.extend(copies);
        Ok(Self::new(self.0))
    }

    /// Rows are padded to one width, so that an empty last cell is still a cell. `check` gets the
    /// length so far.
    pub(super) fn text(
        &self,
        says_comma: bool,
        check: impl Fn(u64) -> Result<()>,
    ) -> Result<String> {
        let has_comma = says_comma || self.0.iter().any(|cell| has_decimal_comma(&cell.1));
        let columns = || self.0.iter().map(|&((_, column), _)| column as usize);
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let (mut text, mut line) = (String::new(), 0);
        for row in self.0.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (number, mut at) = (row[0].0.0 as usize, left);
            check((text.len() + number - line + right - left) as u64)?;
            text += &"\n".repeat(number - line);
            for (place, data) in row {
                text += &"\t".repeat(place.1 as usize - at);
                text += &cell_text(*place, data, has_comma);
                at = place.1 as usize;
            }
            text += &"\t".repeat(right - at);
            line = number;
        }
        Ok(text)
    }
}

/// Such as `B7`.
fn address((row, column): Place) -> String {
    let places = std::iter::successors(Some(column), |place| (place / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|place| char::from(b'A' + (place % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), u64::from(row) + 1)
}

/// Whether it is text such as `3,5`, which no mark between thousands explains.
fn has_decimal_comma(data: &Data) -> bool {
    let Data::String(text) = data else { return false };
    text.trim().rsplit_once(',').is_some_and(|(whole, fraction)| {
        (fraction.len() != 3
            || whole.contains('.')
            || whole.len() > 3
            || whole.trim_start_matches('-') == "0")
            && format!("{}.{fraction}", whole.replace(['.', ' ', '\u{a0}', '\u{202f}'], ""))
                .parse::<f64>()
                .is_ok()
    })
}

fn cell_text(place: Place, data: &Data, has_comma: bool) -> String {
    match data {
        Data::String(text) => {
            let text = text.replace(char::is_control, " ");
            let text = text.trim();
            // A sheet has no comments, so nothing in a cell may look like the start of one.
            let is_plain = !text.starts_with(['"', '#', '%', '`', '{']);
            if is_plain { text.into() } else { format!("\"{}\"", text.replace('"', "\"\"")) }
        }
        // Written with no decimal mark, a number is the same whichever the text cells have.
        Data::Float(value) if has_comma => match value.to_string().split_once('.') {
            Some((whole, fraction)) => format!("{whole}{fraction}e-{}", fraction.len()),
            None => value.to_string(),
        },
        Data::DateTime(time) => time_text(time),
        Data::Error(error) => {
            let written =
                Some(error.to_string()).filter(|it| number::is_error(it) && !it.contains('"'));
            format!("\"{} in {}\"", written.as_deref().unwrap_or("#ERROR"), address(place))
        }
        Data::Empty => format!("\"{} in {}\"", number::UNSAVED, address(place)),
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
