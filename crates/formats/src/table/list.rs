//! Edge lists and contact lists. Large ones are read in parallel, a piece of the text a thread.

use std::borrow::Cow;
use std::mem::discriminant;
use std::ops::Range;

use rayon::prelude::*;

use super::roles::Roles;
use super::rows::{Row, Rows};
use super::{Table, header, numbers};
use crate::contacts::{self, Contact, Stamp};
use crate::edges::{Edges, Entries, Nodes, check_weight};
use crate::error::{Result, bad, quoted};
use crate::ids::{self, Numbering};
use crate::reader::Reader;
use crate::{DateOrder, Decimal, limits, text};

pub(super) fn read(table: &Table, reader: &mut Reader) -> Result<()> {
    let (header, first) = header::find(table, reader);
    let data = &table.sample[first..];
    if data.is_empty() {
        return Err(bad!("the table has a header but no edges"));
    }
    let roles = Roles::find(table, header.as_ref(), data, reader)?;
    let list = List::new(table, roles, header, &data[0])?;
    count_hashtags(list.hashtags_above()?, reader);
    if let Some(column) = list.roles.graph {
        return list.read_graphs(column, reader);
    }
    let mut parts = list.read_parts()?;
    let nodes = renumber(&mut parts)?;
    report(&parts, &nodes, reader);
    if list.roles.time.is_empty() {
        let edges = parts.into_iter().map(|part| part.edges).collect();
        return reader.add_graph(reader.file.clone(), Nodes::Named(nodes), edges, Entries::List);
    }
    let contacts = parts.into_iter().flat_map(|part| part.contacts).collect();
    let adds_up = list.contacts_add_up(reader);
    contacts::read(contacts, nodes, adds_up, reader)
}

/// What a piece of the text holds, with its own numbers for the nodes until [`renumber`].
#[derive(Default)]
struct Part {
    ids: Numbering,
    edges: Edges,
    contacts: Vec<Contact>,
    group_names: Numbering,
    /// Pairs of a node and a group.
    groups: foldhash::HashSet<[u32; 2]>,
    lone_nodes: usize,
    hashtags: usize,
}

struct List<'a> {
    table: &'a Table<'a>,
    roles: Roles,
    header: Option<Row<'a>>,
    /// The offset of the first row of data.
    body: usize,
    decimal: Decimal,
    date_order: Option<DateOrder>,
    /// Later times must be written in the same way.
    first_stamp: Option<Stamp>,
}

impl<'a> List<'a> {
    fn new(
        table: &'a Table<'a>,
        roles: Roles,
        header: Option<Row<'a>>,
        first: &Row,
    ) -> Result<Self> {
        let body = first.offset;
        let decimal = match roles.weight {
            Some(column) => numbers::decimal_mark(table, body, column..column + 1)?,
            None => Decimal::Point,
        };
        let date_order = table.options.date_order;
        let mut list = Self { table, roles, header, body, decimal, date_order, first_stamp: None };
        let time = list.time(first);
        list.first_stamp = Stamp::parse_any(&time);
        if list.first_stamp.is_some() && Stamp::parse(&time, date_order).is_none() {
            list.date_order = Some(date_order.map_or_else(|| list.find_date_order(first), Ok)?);
        }
        Ok(list)
    }

    /// By the first date that can be read in one way alone.
    fn find_date_order(&self, first: &Row) -> Result<DateOrder> {
        let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
        let mut matters = false;
        for row in self.table.rows(self.body) {
            let row = row?;
            match orders.map(|order| Stamp::parse(&self.time(&row), Some(order))) {
                [Some(_), None] => return Ok(DateOrder::DayFirst),
                [None, Some(_)] => return Ok(DateOrder::MonthFirst),
                [a, b] => matters |= a != b,
            }
        }
        if !matters {
            return Ok(DateOrder::DayFirst);
        }
        let error = bad!(
            "dates such as {} may have the day or the month first; \
             give `--date-order day-first` or `--date-order month-first`",
            quoted(&self.time(first))
        );
        Err(self.table.locate(error, first))
    }

    /// The comments between the header and the first row that may be rows themselves.
    fn hashtags_above(&self) -> Result<usize> {
        let Table { text, start, separator, .. } = *self.table;
        let start = self.header.as_ref().map_or(start, |header| header.offset);
        let mut rows = Rows::new(text, start..self.body, separator);
        rows.visit(|_| Ok(()))?;
        Ok(rows.hashtags)
    }

    /// Adds a graph for each value in a column, as if its rows were a file of their own.
    fn read_graphs(&self, column: usize, reader: &mut Reader) -> Result<()> {
        let mut offsets = foldhash::HashMap::<String, Vec<usize>>::default();
        let mut rows = self.table.rows(self.body);
        rows.visit(|row| {
            if row.cell(column).is_empty() {
                return Err(bad!(
                    "the row names no graph; name one, or skip the column with `--columns`"
                ));
            }
            if !self.repeats_header(row) {
                offsets.entry(row.id(column).into()).or_default().push(row.offset);
            }
            Ok(())
        })?;
        count_hashtags(rows.hashtags, reader);
        reader.check_room(offsets.len(), 0)?;
        let title = self.header.as_ref().map_or("", |header| header.cell(column));
        let detail = format!("by {}; `--columns` with `_` for it gives one graph", quoted(title));
        reader.warn("lists split into several graphs", usize::from(offsets.len() > 1), &detail);
        for value in ids::sorted(offsets.keys()) {
            let mut parts = [Part::default()];
            for row in offsets[&value].iter().filter_map(|&at| self.table.rows(at).next()) {
                let row = row?;
                self.read_row(&row, &mut parts[0])
                    .map_err(|error| self.table.locate(error, &row))?;
            }
            let nodes = renumber(&mut parts)?;
            report(&parts, &nodes, reader);
            let name = format!("{}:{value}", reader.file);
            let edges = parts.map(|part| part.edges).into();
            reader.add_graph(name, Nodes::Named(nodes), edges, Entries::List)?;
        }
        Ok(())
    }

    /// Files that were joined end to end repeat their header. A copy of `0,1` is an edge, though.
    #[inline]
    fn repeats_header(&self, row: &Row) -> bool {
        self.header.as_ref().is_some_and(|header| header.cells == row.cells)
            && !numbers::is_number(row.cell(0))
    }

    fn read_parts(&self) -> Result<Vec<Part>> {
        let text = self.table.text;
        // A quoted cell may hold a line break, so text with quotes cannot be cut at any.
        if text[self.body..].contains('"') {
            return Ok(vec![self.read_part(self.body..text.len())?]);
        }
        let pieces = text::pieces(text, self.body);
        let parts: Vec<_> = pieces.into_par_iter().map(|piece| self.read_part(piece)).collect();
        parts.into_iter().collect()
    }

    fn read_part(&self, piece: Range<usize>) -> Result<Part> {
        let mut part = Part::default();
        let mut rows = Rows::new(self.table.text, piece, self.table.separator);
        rows.visit(|row| self.read_row(row, &mut part))?;
        Ok(Part { hashtags: rows.hashtags, ..part })
    }

    #[inline]
    fn read_row(&self, row: &Row, part: &mut Part) -> Result<()> {
        if row.width() > self.roles.width {
            return Err(bad!(
                "the row has {} cells where the table has {}; quote a cell that holds the \
                 separator, or skip a title with `--skip-rows`",
                row.width(),
                self.roles.width
            ));
        }
        if self.repeats_header(row) {
            return Ok(());
        }
        let [source, target] = self.roles.ends;
        let (source, target) = (row.id(source), row.id(target));
        if source.is_empty() || target.is_empty() {
            return self.read_lone_node(row, part);
        }
        let ends = [part.ids.number(&source), part.ids.number(&target)];
        for (node, column) in ends.into_iter().zip(self.roles.groups) {
            if let Some(column) = column {
                part.groups.insert([node, part.group_names.number(&row.id(column))]);
            }
        }
        let weight = self.roles.weight.map_or(Ok(1.0), |column| self.weight(row.cell(column)))?;
        if self.roles.time.is_empty() {
            return part.edges.push(ends[0], ends[1], weight);
        }
        check_weight(weight)?;
        part.contacts.push(Contact { stamp: self.stamp(row)?, ends, weight });
        Ok(())
    }

    /// A source with an empty target, and no other cell, is a node without an edge.
    fn read_lone_node(&self, row: &Row, part: &mut Part) -> Result<()> {
        let [source, target] = self.roles.ends;
        let cells = 1 + usize::from(self.roles.graph.is_some());
        if row.filled() > cells || row.cell(source).is_empty() || row.cells.len() <= target {
            return Err(bad!(
                "the row that starts with {} lacks a source or a target; remove it if it is a \
                 total or a note, or skip a title with `--skip-rows`",
                quoted(row.first_text())
            ));
        }
        part.ids.number(&row.id(source));
        part.lone_nodes += 1;
        Ok(())
    }

    #[inline]
    fn weight(&self, cell: &str) -> Result<f64> {
        let options = self.table.options;
        match cell.as_bytes().first() {
            None if options.unweighted => Ok(1.0),
            None => Err(bad!(
                "the row has no weight; give it one, ignore weights with `--unweighted`, \
                 or skip a title with `--skip-rows`"
            )),
            Some(b'{') => dictionary_weight(cell, options.weight.as_deref()),
            Some(_) => numbers::parse(cell, self.decimal),
        }
    }

    fn time<'r>(&self, row: &'r Row) -> Cow<'r, str> {
        match self.roles.time[..] {
            [time] => row.cell(time).into(),
            [date, clock] => format!("{} {}", row.cell(date), row.cell(clock)).into(),
            _ => "".into(),
        }
    }

    fn stamp(&self, row: &Row) -> Result<Stamp> {
        let time = self.time(row);
        let is_alike = |stamp: &Stamp| {
            self.first_stamp.as_ref().map(discriminant) == Some(discriminant(stamp))
        };
        Stamp::parse(&time, self.date_order).filter(is_alike).ok_or_else(|| {
            bad!(
                "{} is not a time like 31220, 08:40:20 or 2009-10-01 08:40:20, written as in the \
                 other rows; correct it, or check `--columns` and `--date-order`",
                quoted(&time)
            )
        })
    }

    /// Windows are unweighted unless an option asks for weights.
    fn contacts_add_up(&self, reader: &mut Reader) -> bool {
        let options = self.table.options;
        let names_weight =
            options.weight.is_some() || !options.columns.is_empty() && self.roles.weight.is_some();
        let adds_up =
            options.count_contacts || options.sum_duplicates || names_weight && !options.unweighted;
        if self.roles.weight.is_some() && !adds_up && !options.unweighted {
            reader.warn(
                "contact lists whose weights are ignored",
                1,
                "`--count-contacts` adds them up",
            );
        }
        adds_up
    }
}

/// The weight in attributes as NetworkX writes them: `{'weight': 1.5}`, or `{}` for 1.
fn dictionary_weight(cell: &str, name: Option<&str>) -> Result<f64> {
    let rest = cell.split_once(&format!("'{}':", name.unwrap_or("weight"))).map(|(_, rest)| rest);
    match (rest, name) {
        _ if !cell.ends_with('}') => Err(bad!("{} lacks its closing brace", quoted(cell))),
        (None, None) => Ok(1.0),
        (None, Some(name)) => Err(bad!("`--weight`: the edge has no attribute {}", quoted(name))),
        (Some(rest), _) => {
            let value = rest.split([',', '}']).next().unwrap_or_default();
            // NumPy's numbers print as `np.float64(1.5)`.
            let value = value.split(['(', ')']).nth(1).unwrap_or(value);
            numbers::parse(value.trim().trim_matches('\''), Decimal::Point)
        }
    }
}

/// Numbers the nodes of all parts in natural order, which the order of the rows cannot sway.
fn renumber(parts: &mut [Part]) -> Result<Vec<String>> {
    let nodes = ids::sorted(parts.iter().flat_map(|part| part.ids.ids()));
    limits::check_nodes(nodes.len())?;
    let index = ids::index(&nodes);
    parts.par_iter_mut().for_each(|part| {
        let places: Vec<_> = part.ids.ids().map(|id| index[id]).collect();
        let place = |node: u32| places[node as usize];
        part.edges.renumber(&places);
        part.contacts.iter_mut().for_each(|contact| contact.ends = contact.ends.map(place));
        part.groups = part.groups.iter().map(|&[node, group]| [place(node), group]).collect();
    });
    Ok(nodes)
}

fn count_hashtags(count: usize, reader: &mut Reader) {
    reader.warn("rows skipped as comments", count, "quote an id that starts with #");
}

/// Hands over the groups and the warnings.
fn report(parts: &[Part], nodes: &[String], reader: &mut Reader) {
    let mut groups = Vec::new();
    for part in parts {
        let names: Vec<_> = part.group_names.ids().collect();
        groups.extend(
            part.groups.iter().map(|&[node, group]| (node as usize, names[group as usize])),
        );
        reader.warn("rows read as a node without an edge", part.lone_nodes, "");
        count_hashtags(part.hashtags, reader);
    }
    groups.sort_unstable();
    groups.dedup();
    groups.into_iter().for_each(|(node, group)| reader.set_group(&nodes[node], group));
    if let Some((a, b)) = ids::lookalikes(nodes) {
        let detail = format!("{} and {} are two nodes", quoted(a), quoted(b));
        reader.warn("lists with ids that look alike", 1, &detail);
    } else if let Some(id) = ids::stray(nodes) {
        let detail = format!("{} was read as a node too", quoted(id));
        reader.warn("lists with other ids among whole numbers", 1, &detail);
    }
}
