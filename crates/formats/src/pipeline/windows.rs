//! Where the windows of a contact list lie, and what they are called.

use crate::edges::{Edges, When};
use crate::error::{Error, Result, bad, quoted};
use crate::found::Contacts;
use crate::limits;
use crate::options::ReadOptions;
use crate::settings::{FROM, OVERLAY_DAYS, STEP, TIME_UNIT, TO, WINDOW};
use crate::time::{self, DAY, Moment, SECOND, Span, Stamp, clock_text, date_text, micros};

/// A contact on the timeline.
pub(super) struct Event {
    pub(super) time: i64,
    /// Its last microsecond.
    pub(super) last: i64,
    pub(super) ends: [u32; 2],
    pub(super) weight: f64,
}

pub(super) struct Window<'a> {
    pub(super) start: i64,
    pub(super) end: i64,
    /// From the first event that reaches into the window, to the last that starts before its end.
    pub(super) nearby: &'a [Event],
}

impl Window<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.nearby.is_empty()
    }

    pub(super) fn events(&self) -> impl Iterator<Item = &Event> {
        self.nearby.iter().filter(|event| event.last >= self.start)
    }
}

/// A stretch of time to cut into windows. Without an end, they go on until one holds `last`.
struct Period {
    start: i64,
    end: Option<i64>,
    last: i64,
}

/// How the times of one contact list are to be understood.
pub(super) struct Timeline {
    /// Seconds in a unit of a plain number.
    unit: f64,
    /// The first time, as an example of them all.
    first: Stamp,
    /// The offset from UTC, if all times have the same.
    offset: Option<i64>,
}

impl Timeline {
    pub(super) fn of(contacts: &Contacts, options: &ReadOptions) -> Result<Self> {
        let stamps = contacts.parts.iter().flat_map(Edges::times).flat_map(|when| match when {
            When::At(stamp) => [Some(stamp), None],
            When::During(start, end) => [Some(start), end],
        });
        let mut stamps = stamps.flatten();
        let first = stamps.clone().next().ok_or_else(no_contacts)?;
        let unit = match options.time_unit {
            Some(unit) => unit.seconds(1.0),
            None => unit(&contacts.time_name, stamps.clone(), options)?,
        };
        let offset = offset_of(first);
        let offset = stamps.all(|stamp| offset_of(stamp) == offset).then_some(offset);
        Ok(Self { unit, first, offset })
    }

    /// Whether the length of a window hangs on a guess that plain numbers are seconds.
    pub(super) fn assumes_seconds(&self, options: &ReadOptions) -> bool {
        let is_count = matches!(self.first, Stamp::Number(first) if !time::is_unix(first));
        let is_bounded = options.from.is_some() || options.to.is_some() || options.overlay_days;
        is_count
            && !is_bounded
            && self.unit == 1.0
            && options.time_unit.is_none()
            && options.window.is_some_and(|window| !window.is_plain())
    }

    pub(super) fn mixes_offsets(&self) -> bool {
        self.offset.is_none()
    }

    pub(super) fn time(&self, stamp: Stamp) -> Result<i64> {
        Ok(stamp.micros(self.unit)? - if self.mixes_offsets() { offset_of(stamp) } else { 0 })
    }

    /// Every window, empty or not. A window holds its start but not its end.
    pub(super) fn windows<'a>(
        &self,
        events: &'a [Event],
        options: &ReadOptions,
    ) -> Result<Vec<Window<'a>>> {
        let later = |latest: &mut i64, event: &Event| {
            *latest = event.last.max(*latest);
            Some(*latest)
        };
        // How far the events up to each one reach.
        let reach: Vec<_> = events.iter().scan(i64::MIN, later).collect();
        let (Some(&Event { time: first, .. }), Some(&last)) = (events.first(), reach.last()) else {
            return Err(no_contacts());
        };
        let mut windows = Vec::new();
        for period in self.periods(first, last, options)? {
            for (start, end) in self.cut(&period, windows.len(), options)? {
                let from = reach.partition_point(|&reach| reach < start);
                let to = events.partition_point(|event| event.time < end);
                windows.push(Window { start, end, nearby: &events[from..to.max(from)] });
            }
        }
        if windows.iter().all(Window::is_empty) {
            return Err(bad!(
                "no window between {FROM} and {TO} has a contact; \
                 the contacts run from {} to {}",
                self.name(first, options),
                self.name(last, options)
            ));
        }
        Ok(windows)
    }

    /// One period, or one a day if the range is given in clock times.
    fn periods(&self, first: i64, last: i64, options: &ReadOptions) -> Result<Vec<Period>> {
        let is_daily = is_daily(options)?;
        let time = |moment: Option<Moment>| moment.map(|at| self.time(at.0)).transpose();
        let (from, to) = (time(options.from)?, time(options.to)?);
        if from.zip(to).is_some_and(|(from, to)| from >= to) {
            return Err(bad!("{FROM} must come before {TO}"));
        }
        if !is_daily {
            return Ok(vec![Period { start: from.unwrap_or(first), end: to, last }]);
        }
        let days = first.div_euclid(DAY)..=last.div_euclid(DAY);
        if days.end() > days.start() && options.window.is_none() {
            return Err(bad!(
                "clock times in {FROM} and {TO} apply to each of several days; \
                 add {WINDOW}, or {OVERLAY_DAYS} for one graph"
            ));
        }
        let period = |midnight: i64| Period {
            start: midnight + from.unwrap_or(0),
            end: to.map(|to| midnight + to),
            last: last.min(midnight + DAY - 1),
        };
        Ok(days.map(|day| period(day * DAY)).collect())
    }

    /// The start and end of each window in a period, after `earlier` windows in other periods.
    fn cut(
        &self,
        period: &Period,
        earlier: usize,
        options: &ReadOptions,
    ) -> Result<Vec<(i64, i64)>> {
        let Some(window) = options.window else {
            return Ok(vec![(period.start, period.end.unwrap_or(period.last + 1))]);
        };
        let (length, step) = (self.length(window)?, self.length(options.step.unwrap_or(window))?);
        let steps = match period.end {
            Some(end) if end - period.start < length => {
                return Err(bad!("no window fits before {TO}; use a shorter {WINDOW}"));
            }
            Some(end) => (end - period.start - length) / step,
            None => (period.last - period.start - length + step).max(0) / step,
        };
        if steps >= (limits::GRAPHS - earlier) as i64 {
            return Err(too_many_windows());
        }
        let starts = (0..=steps).map(|index| period.start + index * step);
        Ok(starts.map(|start| (start, start + length)).collect())
    }

    fn length(&self, span: Span) -> Result<i64> {
        match micros(span.seconds(self.unit))? {
            0 => Err(bad!("{WINDOW} and {STEP} must be at least a microsecond")),
            length => Ok(length),
        }
    }

    /// A time in the manner of the file and the options.
    pub(super) fn name(&self, time: i64, options: &ReadOptions) -> String {
        let clock = clock_text(time);
        match self.first {
            _ if options.overlay_days => clock,
            Stamp::Clock(_) => clock,
            Stamp::Dated { .. } => format!("{} {clock}", date_text(time)),
            Stamp::Number(_) if self.unit <= 1.0 && time::is_unix((time / SECOND) as f64) => {
                format!("{} {clock}", date_text(time))
            }
            Stamp::Number(_) if !is_daily(options).unwrap_or(false) => {
                (time as f64 / (self.unit * SECOND as f64)).to_string()
            }
            // Nobody counts ten years of days: these are Unix times.
            Stamp::Number(_) if time > 3_650 * DAY => format!("{} {clock}", date_text(time)),
            Stamp::Number(_) => format!("day {} {clock}", time.div_euclid(DAY) + 1),
        }
    }
}

/// Whether the range is given in clock times.
fn is_daily(options: &ReadOptions) -> Result<bool> {
    let bounds = || options.from.iter().chain(&options.to).map(|moment| moment.0);
    let clocks = bounds().filter(|stamp| matches!(stamp, Stamp::Clock(_))).count();
    if clocks == 1 && bounds().count() == 2 {
        return Err(bad!("give both {FROM} and {TO} as clock times, or neither"));
    }
    if options.overlay_days && bounds().any(|stamp| matches!(stamp, Stamp::Dated { .. })) {
        return Err(bad!("with {OVERLAY_DAYS}, give {FROM} and {TO} as clock times"));
    }
    Ok(clocks > 0)
}

/// The seconds in a unit of plain numbers that no option gives: what the `name` of their column
/// says, or else a second, unless there is reason to doubt it.
fn unit(
    name: &str,
    stamps: impl Iterator<Item = Stamp> + Clone,
    options: &ReadOptions,
) -> Result<f64> {
    let remedy = format!(
        "give {} if they are, or {} if they are seconds",
        TIME_UNIT.to("1d"),
        TIME_UNIT.to("1s")
    );
    let Some(Stamp::Number(first @ ..5e8)) = stamps.clone().next() else { return Ok(1.0) };
    let key = name.to_lowercase();
    let has_unit = options.window.is_some_and(|window| !window.is_plain());
    match (&*key, time::seconds_in_unit(&key).filter(|_| key.len() > 2)) {
        (_, Some(unit)) => Ok(unit),
        ("year" | "month", _) if has_unit => Err(bad!(
            "a {key} has no fixed length; give {} for a graph for each {key}",
            WINDOW.at(1)
        )),
        ("date", _) if has_unit => Err(bad!(
            "{} has plain numbers such as {first}, which may be days; {remedy}",
            quoted(name)
        )),
        _ if options.window.is_some() && are_serial_dates(stamps) => {
            Err(bad!("the times look like a spreadsheet's count of days; {remedy}"))
        }
        _ => Ok(1.0),
    }
}

fn no_contacts() -> Error {
    bad!("no contact is left between two different nodes")
}

fn offset_of(stamp: Stamp) -> i64 {
    if let Stamp::Dated { offset, .. } = stamp { offset } else { 0 }
}

/// Whether these could all be days since 1900, between 1980 and 2060, with times of day.
fn are_serial_dates(mut stamps: impl Iterator<Item = Stamp> + Clone) -> bool {
    stamps.clone().all(|stamp| matches!(stamp, Stamp::Number(29_000.0..58_500.0)))
        && stamps.any(|stamp| matches!(stamp, Stamp::Number(days) if days.fract() != 0.0))
}

fn too_many_windows() -> Error {
    bad!(
        "that makes more than the limit of {} windows; use a longer {STEP} or {WINDOW}, \
         or narrow {FROM} and {TO}",
        limits::GRAPHS
    )
}
