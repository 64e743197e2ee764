//! Times and lengths of time, as options and files write them.
//!
//! A time is a count of microseconds on the clock of the data. Nothing depends on the time zone
//! of the machine: a plain number counts from a midnight, as Unix time does in UTC.

use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time, date};

use crate::error::{Error, Result, bad, quoted};
use crate::settings::TIME_UNIT;

pub(crate) const SECOND: i64 = 1_000_000;
pub(crate) const DAY: i64 = 86_400 * SECOND;
/// In seconds, about 3,000 years. A larger time is surely in another unit.
const LONGEST: f64 = 1e11;
const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

/// A length of time, parsed from text such as `40min`, `1.5h`, `1h30min` or `2d`.
/// A plain number is in the unit of the time column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// Seconds, unless it is plain.
    amount: f64,
    is_plain: bool,
}

impl Span {
    /// Whether it was given in the unit of the time column.
    pub(crate) fn is_plain(self) -> bool {
        self.is_plain
    }

    /// In seconds, given the seconds in a unit of the time column.
    pub(crate) fn seconds(self, unit: f64) -> f64 {
        if self.is_plain { self.amount * unit } else { self.amount }
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = text.trim().parse().ok();
        let amount = plain.or_else(|| seconds_in(&text.to_lowercase().replace(' ', "")));
        match amount.filter(|amount| amount.is_finite() && *amount > 0.0) {
            Some(amount) => Ok(Self { amount, is_plain: plain.is_some() }),
            None => Err(bad!("{} is not a length of time like 20s, 40min, 2h or 1d", quoted(text))),
        }
    }
}

fn seconds_in(text: &str) -> Option<f64> {
    if let Some(seconds) = seconds_in_unit(text) {
        return Some(seconds);
    }
    let (mut rest, mut total) = (text, 0.0);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (unit, after) = after.split_at(after.find(char::is_numeric).unwrap_or(after.len()));
        total += number.parse::<f64>().ok()? * seconds_in_unit(unit)?;
        rest = after;
    }
    Some(total)
}

pub(crate) fn seconds_in_unit(unit: &str) -> Option<f64> {
    Some(match unit {
        "ns" => 1e-9,
        "us" | "µs" => 1e-6,
        "ms" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3_600.0,
        "d" | "day" | "days" => 86_400.0,
        "w" | "week" | "weeks" => 604_800.0,
        _ => return None,
    })
}

/// A point in time, parsed from a clock time (`08:30`), a date (`2009-10-01 08:30`), or a plain
/// number in the unit of the time column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment(pub(crate) Stamp);

impl FromStr for Moment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Stamp::parse(text.trim(), None).map(Self).ok_or_else(|| {
            bad!("{} is not a time like 08:30, 2009-10-01 08:30 or 31220", quoted(text))
        })
    }
}

/// The order of day and month in a date that ends with the year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 31/01/2024
    DayFirst,
    /// 01/31/2024
    MonthFirst,
}

/// A time as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stamp {
    Number(f64),
    Clock(i64),
    /// The time on the local clock, and how far that is ahead of UTC.
    Dated {
        local: i64,
        offset: i64,
    },
}

impl Stamp {
    /// A date such as 01/02/2024 is read only if its order is given.
    pub(crate) fn parse(text: &str, order: Option<DateOrder>) -> Option<Self> {
        if let Ok(number) = text.parse::<f64>() {
            return number.is_finite().then_some(Self::Number(number));
        }
        let (day, clock) = split_date_and_clock(text);
        let (clock, offset) = if clock.is_empty() { (0, 0) } else { parse_clock(clock)? };
        if day.is_empty() {
            return (!text.is_empty()).then_some(Self::Clock(clock));
        }
        let midnight = DateTime::from(parse_date(day, order)?).duration_since(EPOCH);
        Some(Self::Dated { local: midnight.as_secs() * SECOND + clock, offset })
    }

    /// As [`Self::parse`], in whichever order of day and month works.
    pub(crate) fn parse_any(text: &str) -> Option<Self> {
        let parse = |order| Self::parse(text, Some(order));
        parse(DateOrder::DayFirst).or_else(|| parse(DateOrder::MonthFirst))
    }

    /// On the local clock, given the seconds in a unit of the time column.
    pub(crate) fn micros(self, unit: f64) -> Result<i64> {
        match self {
            Self::Number(number) => micros(number * unit),
            Self::Clock(local) | Self::Dated { local, .. } => Ok(local),
        }
    }
}

pub(crate) fn micros(seconds: f64) -> Result<i64> {
    if seconds.abs() > LONGEST {
        return Err(bad!(
            "{seconds:e} seconds are thousands of years; if the times are in another unit, \
             give it, as in {}",
            TIME_UNIT.to("ms")
        ));
    }
    Ok((seconds * SECOND as f64).round() as i64)
}

fn split_date_and_clock(text: &str) -> (&str, &str) {
    let Some(colon) = text.find(':') else { return (text, "") };
    let day = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
    (day.trim_end_matches([' ', 'T', 't', ',']), &text[day.len()..])
}

/// The time since midnight, and the offset from UTC.
fn parse_clock(text: &str) -> Option<(i64, i64)> {
    let (clock, zone) = text.split_at(text.find(['+', '-', 'Z', 'z', 'U']).unwrap_or(text.len()));
    let offset = match zone {
        "" | "Z" | "z" | "UTC" => 0,
        _ => parse_offset(zone)?,
    };
    let clock = clock.trim();
    if clock == "24:00" {
        return Some((DAY, offset));
    }
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    let time = formats.iter().find_map(|format| Time::strptime(format, clock).ok())?;
    Some((time.duration_since(Time::midnight()).as_micros() as i64, offset))
}

fn parse_offset(zone: &str) -> Option<i64> {
    let parse = |format| jiff::fmt::strtime::parse(format, zone).ok()?.offset();
    let offset = ["%:z", "%z", "%:::z"].into_iter().find_map(parse)?;
    Some(i64::from(offset.seconds()) * SECOND)
}

fn parse_date(text: &str, order: Option<DateOrder>) -> Option<Date> {
    const UNAMBIGUOUS: [&str; 8] = [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%d %b %Y",
        "%d-%b-%Y",
        "%d %B %Y",
        "%b %d, %Y",
        "%B %d, %Y",
    ];
    let ordered: &[&str] = match order {
        Some(DateOrder::DayFirst) => &["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y"],
        Some(DateOrder::MonthFirst) => &["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y"],
        None => &[],
    };
    let parse = |format| Date::strptime(format, text).ok().filter(|date| date.year() >= 1000);
    UNAMBIGUOUS.iter().chain(ordered).find_map(parse)
}

/// As `08:30`, with seconds only if there are any.
pub(crate) fn clock_text(time: i64) -> String {
    let clock = Time::midnight().wrapping_add(SignedDuration::from_micros(time));
    let format = if time % (60 * SECOND) == 0 { "%H:%M" } else { "%H:%M:%S%.f" };
    clock.strftime(format).to_string()
}

pub(crate) fn date_text(time: i64) -> String {
    EPOCH.saturating_add(SignedDuration::from_micros(time)).date().to_string()
}

/// Whether so many seconds are a Unix time from 1985 to 2096.
pub(crate) fn is_unix(seconds: f64) -> bool {
    (5e8..4e9).contains(&seconds)
}
