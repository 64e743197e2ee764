//! Timed contact lists, cut into one graph a window.

mod time;
mod windows;

use barycentre_core::{Duplicates, Graph, GraphBuilder};
use rayon::prelude::*;

use crate::edges::Nodes;
use crate::error::{Result, bad};
use crate::reader::Reader;
use crate::{ReadOptions, ids, limits};
pub(crate) use time::Stamp;
pub use time::{Moment, Span};
use windows::{Timeline, Window};

#[derive(Clone, Copy)]
pub(crate) struct Contact {
    pub(crate) stamp: Stamp,
    pub(crate) ends: [u32; 2],
    pub(crate) weight: f64,
}

/// A contact on the timeline.
struct Event {
    time: i64,
    ends: [u32; 2],
    weight: f64,
}

/// Adds a graph for each window that has a contact. `adds_up` makes the graphs weighted.
pub(crate) fn read(
    mut contacts: Vec<Contact>,
    nodes: Vec<String>,
    adds_up: bool,
    reader: &mut Reader,
) -> Result<()> {
    reader.saw_contacts = true;
    let options = reader.options;
    let timeline = Timeline::of(&contacts, options)?;
    if timeline.mixes_offsets() {
        reader.warn("contact lists put on UTC", 1, "its times have different offsets");
    }
    let nodes = drop_excluded(&mut contacts, nodes, reader);
    let listed = contacts.len();
    contacts.retain(|contact| contact.ends[0] != contact.ends[1]);
    reader.count_loops(listed - contacts.len());

    let events = events(contacts, &timeline, options)?;
    let mut windows = timeline.windows(&events, options)?;
    let planned = windows.len();
    windows.retain(|window| !window.events.is_empty());
    check_windows(&windows)?;
    reader.check_room(windows.len(), nodes.len())?;
    reader.warn("empty windows skipped", planned - windows.len(), "");
    if options.window.is_none() {
        let remedy = "cut it into graphs with, say, `--window 40min`";
        reader.warn("contact lists read as one graph", 1, remedy);
    }

    let build = |window: &Window| graph(window.events, nodes.len(), adds_up);
    let graphs: Vec<_> = windows.par_iter().map(build).collect::<Result<_>>()?;
    for (window, graph) in windows.iter().zip(graphs) {
        let name = match (options.window, reader.has_many_files) {
            (None, _) => reader.file.clone(),
            (_, false) => timeline.name(window.start, options),
            (_, true) => format!("{}:{}", reader.file, timeline.name(window.start, options)),
        };
        reader.push(name, Nodes::Named(nodes.clone()), graph);
    }
    Ok(())
}

/// Returns the nodes that stay. Done before windows are cut, as it may leave some empty.
fn drop_excluded(contacts: &mut Vec<Contact>, nodes: Vec<String>, reader: &Reader) -> Vec<String> {
    let kept: Vec<_> = nodes.iter().filter(|id| !reader.is_excluded(id)).cloned().collect();
    let index = ids::index(&kept);
    let places: Vec<_> = nodes.iter().map(|id| index.get(&**id).copied()).collect();
    contacts.retain_mut(|contact| {
        let [Some(i), Some(j)] = contact.ends.map(|end| places[end as usize]) else { return false };
        contact.ends = [i, j];
        contact.weight > 0.0
    });
    kept
}

/// In order of time.
fn events(
    contacts: Vec<Contact>,
    timeline: &Timeline,
    options: &ReadOptions,
) -> Result<Vec<Event>> {
    let event = |Contact { stamp, ends, weight }| {
        let time = timeline.time(stamp)?;
        let time = if options.overlay_days { time.rem_euclid(time::DAY) } else { time };
        Ok(Event { time, ends, weight })
    };
    let mut events: Vec<_> = contacts.into_iter().map(event).collect::<Result<_>>()?;
    events.par_sort_unstable_by_key(|event| event.time);
    Ok(events)
}

fn check_windows(windows: &[Window]) -> Result<()> {
    let total: usize = windows.iter().map(|window| window.events.len()).sum();
    if total > limits::WINDOW_CONTACTS {
        return Err(bad!(
            "the windows hold {total} contacts in all, more than the limit of {}; \
             use a longer `--step`",
            limits::WINDOW_CONTACTS
        ));
    }
    Ok(())
}

fn graph(events: &[Event], nodes: usize, adds_up: bool) -> Result<Graph> {
    let mut builder = GraphBuilder::new();
    for &Event { ends: [i, j], weight, .. } in events {
        builder.add(i as usize, j as usize, if adds_up { weight } else { 1.0 })?;
    }
    Ok(builder.build(nodes, if adds_up { Duplicates::Sum } else { Duplicates::Merge })?)
}
