//! Timed contact lists, cut into one graph a window.

use barycentre_core::{Duplicates, Graph, GraphBuilder};
use rayon::prelude::*;

use super::memory_use::Room;
use super::windows::{Event, Timeline, Window};
use crate::edges::{Edges, When};
use crate::error::{Result, bad};
use crate::found::{ContactWeights, Contacts};
use crate::limits;
use crate::options::{Column, ReadOptions};
use crate::remarks::Remarks;
use crate::settings::{COUNT_CONTACTS, OVERLAY_DAYS, STEP, TIME_UNIT, WINDOW};
use crate::time::DAY;

/// The graphs of a contact list, each with the start of its window if it was cut.
pub(super) struct Cut {
    pub(super) graphs: Vec<(Option<String>, Graph)>,
    pub(super) overlaps: bool,
}

/// A graph for each window that has a contact. Node `i` becomes `places[i]`, or is left out.
pub(super) fn cut(
    contacts: &Contacts,
    places: &[Option<u32>],
    options: &ReadOptions,
    room: &Room,
    remarks: &mut Remarks,
) -> Result<Cut> {
    let nodes = places.iter().flatten().count();
    let adds_up = adds_up(contacts.weights, options, remarks);
    let timeline = Timeline::of(contacts, options)?;
    if timeline.mixes_offsets() {
        remarks.warn("contact lists put on UTC", 1, "its times have different offsets");
    }
    room.check_edges(contacts.parts.iter().map(Edges::len).sum(), true)?;
    let events = events(&contacts.parts, places, &timeline, options)?;
    let mut windows = timeline.windows(&events, options)?;
    let planned = windows.len();
    windows.retain(|window| !window.is_empty());
    // The list has already claimed room for one graph.
    room.claim_graphs(std::iter::repeat_n(nodes, windows.len() - 1))?;
    remarks.warn("empty windows skipped", planned - windows.len(), "");
    if options.window.is_none() {
        let remedy = format!("cut it into graphs with, say, {}", WINDOW.to(usual_window(&events)));
        remarks.warn("contact lists read as one graph", 1, &remedy);
    } else if planned == 1
        && timeline.assumes_seconds(options)
        && !options.columns.contains(&Column::Graph)
    {
        let remedy =
            &format!("its times were read as seconds; {} reads them as days", TIME_UNIT.to("1d"));
        remarks.warn("contact lists that fit in one window", 1, remedy);
    }
    let total: usize = windows.iter().map(|window| window.nearby.len()).sum();
    if total > limits::WINDOW_CONTACTS {
        return Err(bad!(
            "the windows hold {total} contacts in all, more than the limit of {}; \
             use a longer {STEP}",
            limits::WINDOW_CONTACTS
        ));
    }

    let build = |window: &Window| {
        room.check_edges(window.nearby.len(), adds_up)?;
        let graph = graph(window, nodes, adds_up)?;
        room.claim_edges(graph.edge_count(), graph.is_weighted());
        Ok((options.window.map(|_| timeline.name(window.start, options)), graph))
    };
    let graphs: Vec<_> = windows.par_iter().map(build).collect();
    Ok(Cut {
        graphs: graphs.into_iter().collect::<Result<_>>()?,
        overlaps: windows.windows(2).any(|pair| pair[1].start < pair[0].end),
    })
}

/// Windows are unweighted unless an option asks for weights.
fn adds_up(weights: ContactWeights, options: &ReadOptions, remarks: &mut Remarks) -> bool {
    let is_asked =
        options.count_contacts || options.sum_duplicates || weights == ContactWeights::Wanted;
    if weights == ContactWeights::Present && !is_asked && !options.ignores_weights() {
        let remedy = &format!("{COUNT_CONTACTS} adds them up");
        remarks.warn("contact lists whose weights are ignored", 1, remedy);
    }
    is_asked && !options.ignores_weights()
}

/// In order of time.
fn events(
    parts: &[Edges],
    places: &[Option<u32>],
    timeline: &Timeline,
    options: &ReadOptions,
) -> Result<Vec<Event>> {
    let mut events = Vec::with_capacity(parts.iter().map(Edges::len).sum());
    for part in parts {
        for ((i, j, weight), when) in part.iter().zip(part.times()) {
            if let (Some(i), Some(j)) = (places[i], places[j]) {
                let (time, last) = span(when, timeline, options)?;
                events.push(Event { time, last, ends: [i, j], weight });
            }
        }
    }
    let known = |event: &Event| if event.last == i64::MAX { event.time } else { event.last };
    let end_of_record = events.iter().map(known).max().unwrap_or(0);
    events.iter_mut().for_each(|event| event.last = event.last.min(end_of_record));
    events.par_sort_unstable_by_key(|event| event.time);
    Ok(events)
}

/// The first and the last microsecond of a contact. Like a window, it does not hold its end.
fn span(when: When, timeline: &Timeline, options: &ReadOptions) -> Result<(i64, i64)> {
    match when {
        When::At(stamp) => {
            let time = timeline.time(stamp)?;
            let time = if options.overlay_days { time.rem_euclid(DAY) } else { time };
            Ok((time, time))
        }
        When::During(..) if options.overlay_days => Err(bad!(
            "{OVERLAY_DAYS} is for contacts at an instant, and these have a start and an end; \
             leave it out"
        )),
        When::During(start, None) => Ok((timeline.time(start)?, i64::MAX)),
        When::During(start, Some(end)) => match (timeline.time(start)?, timeline.time(end)?) {
            (start, end) if start <= end => Ok((start, start.max(end - 1))),
            (start, end) => Err(bad!(
                "an edge starts at {} and ends before that, at {}; correct it",
                timeline.name(start, options),
                timeline.name(end, options)
            )),
        },
    }
}

fn graph(window: &Window, nodes: usize, adds_up: bool) -> Result<Graph> {
    let mut builder = GraphBuilder::new();
    for &Event { ends: [i, j], weight, .. } in window.events() {
        builder.add(i as usize, j as usize, if adds_up { weight } else { 1.0 })?;
    }
    Ok(builder.build(nodes, if adds_up { Duplicates::Sum } else { Duplicates::Merge })?)
}

/// A round length that cuts a record into at most a few dozen windows.
fn usual_window(events: &[Event]) -> &'static str {
    let times = || events.iter().map(|event| event.time);
    let span = times().max().unwrap_or(0).saturating_sub(times().min().unwrap_or(0));
    match span / DAY {
        ..3 => "40min",
        3..40 => "1d",
        40..280 => "7d",
        280..1_200 => "30d",
        _ => "365d",
    }
}
