//! Which column of a list is which.

use super::Table;
use super::names::{Names, key};
use super::numbers::{any_value, is_number};
use super::rows::{Row, are_indexed, are_numbered};
use crate::Column::{self, Skip, Source, SourceGroup, Target, TargetGroup, Time, Weight};
use crate::contacts::Stamp;
use crate::error::{Result, bad, listed, quoted};
use crate::reader::Reader;

/// The positions of the columns that matter.
pub(super) struct Roles {
    pub(super) ends: [usize; 2],
    pub(super) groups: [Option<usize>; 2],
    pub(super) weight: Option<usize>,
    /// None, one, or a date and a clock time.
    pub(super) time: Vec<usize>,
    /// The column that says which graph a row belongs to.
    pub(super) graph: Option<usize>,
    /// The most cells that a row may have.
    pub(super) width: usize,
}

impl Roles {
    /// From the options, else from the header, else from the look of the `data`.
    pub(super) fn find(
        table: &Table,
        header: Option<&Row>,
        data: &[Row],
        reader: &mut Reader,
    ) -> Result<Self> {
        let options = table.options;
        let guess = Guess { table, data };
        let mut columns = match header {
            _ if !options.columns.is_empty() => options.columns.clone(),
            Some(header) => guess.with_header(header),
            None => guess.by_position(0, table.width),
        };
        if let Some(name) = options.weight.as_ref().filter(|_| !guess.has_dictionaries()) {
            choose_weight(&mut columns, header, name)?;
        }
        let width = header.map_or(table.width, |header| header.cells.len()).max(columns.len());
        let mut roles = Self::from_columns(&columns, width).ok_or_else(|| guess.refusal())?;
        roles.time.sort_by_key(|&column| guess.all(column, is_clock));
        if options.columns.is_empty() {
            guess.check_weights(&roles, header)?;
            roles.graph = header.and_then(|header| graph_column(&columns, header, reader));
            guess.warn_of_doubts(&columns, header, reader);
        }
        Ok(roles)
    }

    fn from_columns(columns: &[Column], width: usize) -> Option<Self> {
        let all =
            |role| -> Vec<_> { (0..columns.len()).filter(|&at| columns[at] == role).collect() };
        let one = |role| all(role).first().copied();
        let repeats =
            [Source, Target, Weight, SourceGroup, TargetGroup].map(|role| all(role).len() > 1);
        if repeats.contains(&true) || all(Time).len() > 2 {
            return None;
        }
        Some(Self {
            ends: [one(Source)?, one(Target)?],
            groups: [one(SourceGroup), one(TargetGroup)],
            weight: one(Weight),
            time: all(Time),
            graph: None,
            width,
        })
    }
}

/// The one spare column that names graphs, in a list without times.
fn graph_column(columns: &[Column], header: &Row, reader: &mut Reader) -> Option<usize> {
    let graphs = Names::of(header).graphs();
    if let [column] = graphs[..]
        && columns.get(column) == Some(&Skip)
        && !columns.contains(&Time)
    {
        return Some(column);
    }
    let detail = format!(
        "{}; save a file for each graph, or give the roles with `--columns`",
        listed(graphs.iter().map(|&column| header.cell(column)))
    );
    reader.warn("columns that may name graphs, but do not split the list", graphs.len(), &detail);
    None
}

fn choose_weight(columns: &mut Vec<Column>, header: Option<&Row>, name: &str) -> Result<()> {
    let Some(column) = header.and_then(|header| Names::of(header).position(&key(name))) else {
        return Err(bad!(
            "`--weight`: no column is named {} (names: {}); `--columns` goes by position",
            quoted(name),
            listed(header.into_iter().flat_map(Row::texts))
        ));
    };
    columns.iter_mut().filter(|role| **role == Weight).for_each(|role| *role = Skip);
    columns.resize(columns.len().max(column + 1), Skip);
    columns[column] = Weight;
    Ok(())
}

/// Guesses that give no source and target where they fail.
struct Guess<'a> {
    table: &'a Table<'a>,
    data: &'a [Row<'a>],
}

impl Guess<'_> {
    fn with_header(&self, header: &Row) -> Vec<Column> {
        let names = Names::of(header);
        let mut columns = names.roles();
        let is_index = names.is_index(0) && self.counts_rows(0)
            || header.cell(0).is_empty() && !header.cell(1).is_empty() && are_indexed(self.data);
        let first = usize::from(columns.len() > 2 && is_index);
        let unnamed = |columns: &[Column]| -> Vec<_> {
            (first..columns.len()).filter(|&at| columns[at] == Skip).collect()
        };
        if columns.iter().all(|&role| role == Skip) {
            return self.by_position(first, columns.len());
        }
        if let (None, &[a, b] | &[a, b, _, _]) = (names.ends(), &unnamed(&columns)[..]) {
            (columns[a], columns[b]) = (Source, Target);
        }
        if columns.contains(&Time)
            && !columns.contains(&SourceGroup)
            && let Some([a, b]) = self.twins(header, &unnamed(&columns))
        {
            let is_reversed = names.ends().is_some_and(|[source, target]| target < source);
            (columns[a], columns[b]) =
                if is_reversed { (TargetGroup, SourceGroup) } else { (SourceGroup, TargetGroup) };
        }
        // A date beside a full timestamp adds nothing.
        let times: Vec<_> = (0..columns.len()).filter(|&at| columns[at] == Time).collect();
        if let (Some(date), 2) = (names.date(), times.len())
            && !times.iter().any(|&at| self.all(at, is_clock))
        {
            columns[date] = Skip;
        }
        columns
    }

    /// Two like-named columns of text, which in a contact list are the groups of its two ends.
    fn twins(&self, header: &Row, columns: &[usize]) -> Option<[usize; 2]> {
        let stem = |at| key(header.cell(at)).trim_end_matches(['1', '2', 'i', 'j']).to_owned();
        let mut pairs = columns.windows(2).map(|pair| [pair[0], pair[1]]);
        pairs.find(|&[a, b]| stem(a) == stem(b) && self.are_text(a, b))
    }

    /// Roles for `width` columns, of which those before `first` are known to be an index.
    fn by_position(&self, first: usize, width: usize) -> Vec<Column> {
        let times = if self.all(first, is_date) && self.all(first + 1, is_clock) { 2 } else { 1 };
        let is_timed = self.table.options.expects_contacts() || self.holds_times(first);
        let has_groups = self.are_text(first + times + 2, first + times + 3);
        let roles: &[Column] = match (width - first, (width - first).saturating_sub(times)) {
            (2, _) => &[Source, Target],
            (3, _)
                if self.table.options.expects_contacts()
                    && !self.holds_times(first)
                    && self.all(first + 2, is_epoch) =>
            {
                &[Source, Target, Time]
            }
            (_, 2) if is_timed => &[Source, Target],
            (_, 4) if is_timed || has_groups => &[Source, Target, SourceGroup, TargetGroup],
            (3, _) if self.counts_rows(first) && self.is_text(first + 2) => &[Skip, Source, Target],
            (3, _) => &[Source, Target, Weight],
            (4, _) if self.counts_rows(first) => &[Skip, Source, Target, Weight],
            _ => &[],
        };
        let mut columns = vec![Skip; first];
        columns.extend(vec![Time; (width - first - roles.len()).min(times)]);
        columns.extend(roles);
        columns
    }

    fn all(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.data.iter().all(|row| test(row.cell(column)))
    }

    fn is_text(&self, column: usize) -> bool {
        let is_text = |cell: &str| !cell.is_empty() && !cell.starts_with('{') && !is_number(cell);
        2 * self.data.iter().filter(|row| is_text(row.cell(column))).count() > self.data.len()
    }

    fn are_text(&self, a: usize, b: usize) -> bool {
        self.is_text(a) && self.is_text(b)
    }

    fn has_dictionaries(&self) -> bool {
        self.data.iter().any(|row| row.texts().any(|cell| cell.starts_with("{'")))
    }

    fn counts_rows(&self, column: usize) -> bool {
        are_numbered(self.data, column)
    }

    /// Whether a column holds dates, Unix times, or the 20-second ticks of SocioPatterns, which
    /// the ids in the next column are not.
    fn holds_times(&self, column: usize) -> bool {
        let is_unix = |cell: &str| any_value(cell).is_some_and(|time| (5e8..4e9).contains(&time));
        let is_tick = |cell: &str| cell.parse::<u64>().is_ok_and(|time| time % 20 == 0);
        let only_here =
            |test: &dyn Fn(&str) -> bool| self.all(column, test) && !self.all(column + 1, test);
        let times: Vec<_> =
            self.data.iter().filter_map(|row| any_value(row.cell(column))).collect();
        let changes = times.windows(2).filter(|pair| pair[0] != pair[1]).count();
        only_here(&is_date)
            || only_here(&is_clock)
            || only_here(&is_unix) && !self.data.iter().any(|row| is_unix(row.cell(column + 1)))
            || only_here(&is_tick) && changes >= 2 && times.is_sorted()
    }

    /// Refuses Unix times in a column that only its position makes the weight.
    fn check_weights(&self, roles: &Roles, header: Option<&Row>) -> Result<()> {
        let options = self.table.options;
        let is_named = options.weight.is_some()
            || header.is_some_and(|header| Names::of(header).roles().contains(&Weight));
        match roles.weight {
            Some(column) if !is_named && !options.unweighted && self.all(column, is_epoch) => {
                let index = "_,".repeat(roles.ends[0]);
                let error = bad!(
                    "{} may be a Unix time or a weight; give `--columns {index}source,target,time` \
                     or `--columns {index}source,target,weight`",
                    quoted(self.data[0].cell(column))
                );
                Err(self.table.locate(error, &self.data[0]))
            }
            _ => Ok(()),
        }
    }

    fn warn_of_doubts(&self, columns: &[Column], header: Option<&Row>, reader: &mut Reader) {
        let is_whole = |cell: &str| cell.parse::<u64>().is_ok();
        if header.is_none()
            && columns == [Source, Target, Weight]
            && self.counts_rows(0)
            && self.all(2, is_whole)
            && self.data.len() >= 5
        {
            let remedy = "if it is an index, give `--columns _,source,target`";
            reader.warn("first columns that count the rows, read as sources", 1, remedy);
        }
        let Some(header) = header else { return };
        let names = Names::of(header);
        let is_known = |at| names.is_index(at) || names.graphs().contains(&at);
        let is_unused =
            |&at: &usize| columns[at] == Skip && !is_known(at) && self.all(at, is_number);
        if !columns.contains(&Weight)
            && !self.table.options.unweighted
            && let Some(column) = (0..columns.len()).find(is_unused)
        {
            let detail = format!("{}; `--weight` makes it the weight", quoted(header.cell(column)));
            reader.warn("columns of numbers ignored", 1, &detail);
        }
    }

    fn refusal(&self) -> crate::Error {
        if !self.table.options.columns.is_empty() || self.table.options.weight.is_some() {
            return bad!("`--columns` needs one source and one target, and no other role twice");
        }
        let error = match self.table.width {
            1 => bad!(
                "a row has one cell, but an edge needs two; check `--separator` and `--skip-rows`"
            ),
            width => bad!(
                "these {width} columns are neither a square matrix nor a list with a source and a \
                 target that can be told; give their roles, as in \
                 `--columns source,target,weight,_`"
            ),
        };
        self.table.locate(error, &self.table.sample[0])
    }
}

/// Whether a number is a Unix time from 1985 to 2096, in seconds or milliseconds.
fn is_epoch(cell: &str) -> bool {
    any_value(cell).is_some_and(|time| (5e8..4e9).contains(&time) || (5e11..4e12).contains(&time))
}

fn is_date(cell: &str) -> bool {
    matches!(Stamp::parse_any(cell), Some(Stamp::Dated { .. }))
}

fn is_clock(cell: &str) -> bool {
    matches!(Stamp::parse_any(cell), Some(Stamp::Clock(_)))
}
