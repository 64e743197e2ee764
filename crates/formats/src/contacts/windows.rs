//! Where the windows of a contact list lie, and what they are called.

use super::time::{DAY, SECOND, Stamp, clock_text, date_text, micros};
use super::{Contact, Event};
use crate::error::{Error, Result, bad};
use crate::{Moment, ReadOptions, Span, limits};

pub(super) struct Window<'a> {
    pub(super) start: i64,
    pub(super) events: &'a [Event],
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
    pub(super) fn of(contacts: &[Contact], options: &ReadOptions) -> Result<Self> {
        let first = contacts.first().ok_or_else(|| bad!("the list has no contacts"))?.stamp;
        let stamps = || contacts.iter().map(|contact| contact.stamp);
        if options.time_unit.is_none() && options.window.is_some() && are_serial_dates(stamps()) {
            return Err(bad!(
                "the times look like a spreadsheet's count of days; give `--time-unit 1d` if \
                 they are, or `--time-unit 1s` if they are seconds"
            ));
        }
        let offset = Some(offset_of(first));
        Ok(Self {
            unit: options.time_unit.map_or(1.0, |unit| unit.seconds(1.0)),
            first,
            offset: offset.filter(|&offset| stamps().all(|stamp| offset_of(stamp) == offset)),
        })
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
        let (Some(first), Some(last)) = (events.first(), events.last()) else {
            return Err(bad!("no contact is left between two different nodes"));
        };
        let before = |time: i64| events.partition_point(|event| event.time < time);
        let mut windows = Vec::new();
        for period in self.periods(first.time, last.time, options)? {
            for (start, end) in self.cut(&period, windows.len(), options)? {
                windows
                    .push(Window { start, events: &events[before(start)..before(end.max(start))] });
            }
        }
        if windows.iter().all(|window| window.events.is_empty()) {
            return Err(bad!(
                "no window between `--from` and `--to` has a contact; \
                 the contacts run from {} to {}",
                self.name(first.time, options),
                self.name(last.time, options)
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
            return Err(bad!("`--from` must come before `--to`"));
        }
        if !is_daily {
            return Ok(vec![Period { start: from.unwrap_or(first), end: to, last }]);
        }
        let days = first.div_euclid(DAY)..=last.div_euclid(DAY);
        if days.end() > days.start() && options.window.is_none() {
            return Err(bad!(
                "clock times in `--from` and `--to` apply to each of several days; \
                 add `--window`, or `--overlay-days` for one graph"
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
                return Err(bad!("no window fits before `--to`; use a shorter `--window`"));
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
            0 => Err(bad!("`--window` and `--step` must be at least a microsecond")),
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
        return Err(bad!("give both `--from` and `--to` as clock times, or neither"));
    }
    if options.overlay_days && bounds().any(|stamp| matches!(stamp, Stamp::Dated { .. })) {
        return Err(bad!("with `--overlay-days`, give `--from` and `--to` as clock times"));
    }
    Ok(clocks > 0)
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
        "that makes more than the limit of {} windows; use a longer `--step` or `--window`, \
         or narrow `--from` and `--to`",
        limits::GRAPHS
    )
}
