//! Which column of a list is which.

use super::column_advice::{self, Columns, roles_flag};
use super::column_names::{Names, key};
use super::column_values::{Spread, is_clock, is_epoch};
use super::first_rows::Table;
use super::role_guess::Guess;
use super::rows::Row;
use crate::error::{Result, bad, listed, quoted, shown};
use crate::options::Column::{
    self, End, Graph, Skip, Source, SourceGroup, Target, TargetGroup, Time, Weight,
};
use crate::remarks::Remarks;
use crate::settings::{COLUMNS, UNWEIGHTED, WEIGHT};

/// The positions of the columns that matter.
pub(super) struct Roles {
    pub(super) ends: [usize; 2],
    pub(super) groups: [Option<usize>; 2],
    pub(super) weight: Option<usize>,
    /// None, one, or a date and a clock time.
    pub(super) time: Vec<usize>,
    pub(super) end: Option<usize>,
    /// The columns that say which graph a row belongs to.
    pub(super) graph: Vec<usize>,
    /// The most cells that a row may have.
    pub(super) width: usize,
    /// How to split the list, if it may hold several graphs.
    pub(super) split_advice: Option<String>,
}

impl Roles {
    /// From the options, else from the header, else from the look of the `data`.
    pub(super) fn find(
        table: &Table,
        header: Option<&Row>,
        data: &[Row],
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let (options, spread) = (table.options, &Spread::new(table, data[0].offset));
        let guess = Guess { table, data, spread };
        let mut columns = match (header, table.dialect.roles()) {
            _ if !options.columns.is_empty() => options.columns.clone(),
            (_, Some(roles)) => roles[..table.width.min(roles.len())].into(),
            (Some(header), None) => guess.with_header(header),
            (None, None) => guess.by_position(0, table.width),
        };
        if let Some(name) = options.weight.as_ref().filter(|_| !guess.has_dictionaries()) {
            choose_weight(&mut columns, header, name)?;
        }
        let is_guessed = options.columns.is_empty() && table.dialect.roles().is_none();
        if let Some(header) = header.filter(|_| is_guessed) {
            choose_graph(&mut columns, header, remarks);
        }
        columns.resize(
            header.map_or(table.width, |header| header.cells.len()).max(columns.len()),
            Skip,
        );
        let refusal = || column_advice::refusal(table, header, spread, data[0].offset);
        let mut roles = Self::from_columns(&columns).ok_or_else(refusal)?;
        roles.time.sort_by_key(|&column| guess.all(column, is_clock));
        if roles.end.is_some() && roles.time.len() != 1 {
            return Err(bad!("{COLUMNS}: an `end` needs one `start`"));
        }

        let report = Columns { table, header, spread, roles: &columns };
        roles.split_advice = report.warn_of_ignored(remarks);
        remarks.read_as(report.account());
        warn_of_attributes(&guess.dictionary_keys(), table, remarks);
        let is_named = header.is_some_and(|header| Names::of(header).roles().contains(&Weight));
        if is_guessed && !is_named && options.weight.is_none() {
            roles.check_guess(&guess, &columns, header, remarks)?;
        }
        Ok(roles)
    }

    fn from_columns(columns: &[Column]) -> Option<Self> {
        let all =
            |role| -> Vec<_> { (0..columns.len()).filter(|&at| columns[at] == role).collect() };
        let one = |role| all(role).first().copied();
        let repeats =
            [Source, Target, Weight, SourceGroup, TargetGroup, End].map(|role| all(role).len() > 1);
        if repeats.contains(&true) || all(Time).len() > 2 {
            return None;
        }
        Some(Self {
            ends: [one(Source)?, one(Target)?],
            groups: [one(SourceGroup), one(TargetGroup)],
            weight: one(Weight),
            time: all(Time),
            end: one(End),
            graph: all(Graph),
            width: columns.len(),
            split_advice: None,
        })
    }

    /// Three columns that only their position makes a source, a target and a weight may be
    /// something else.
    fn check_guess(
        &mut self,
        guess: &Guess,
        columns: &[Column],
        header: Option<&Row>,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let (Some(weight), first, Guess { table, data, .. }) = (self.weight, self.ends[0], guess)
        else {
            return Ok(());
        };
        let with = |roles: [Column; 3]| roles_flag(&[&columns[..first], &roles].concat());
        if !table.options.unweighted && guess.all(weight, is_epoch) {
            let error = bad!(
                "{} may be a Unix time or a weight; give {} or {}",
                quoted(data[0].cell(weight)),
                with([Source, Target, Time]),
                with([Source, Target, Weight])
            );
            return Err(table.locate(error, &data[0]));
        }
        let name =
            header.map(|row| row.cell(weight)).filter(|name| name.contains(char::is_alphabetic));
        let splits = guess.spread.splits_pairs(weight, self.ends);
        let is_period = header.is_some_and(|row| Names::of(row).is_period(weight));
        let [as_graph, as_weight] = [Graph, Weight].map(|role| with([Source, Target, role]));
        let is_used = !table.options.ignores_weights() && !guess.has_dictionaries();
        if is_used && (is_period || guess.spread.is_year(weight)) {
            let doubt = format!(
                "{} may name a graph or be a weight; give {as_graph} or {as_weight}",
                quoted(data[0].cell(weight))
            );
            if splits || is_period {
                return Err(table.locate(bad!("{doubt}"), &data[0]));
            }
            remarks.warn("columns of years, read as weights", 1, &doubt);
        } else if let Some(name) = name.filter(|_| is_used) {
            let (confirm, name) = (WEIGHT.to(shown(name)), quoted(name));
            let detail = format!(
                "{name}; {confirm} confirms it, and {UNWEIGHTED} leaves it out, as suits a \
                 code or a distance"
            );
            remarks.warn("columns of unknown meaning, read as weights", 1, &detail);
        }
        if splits {
            self.split_advice = Some(format!("if the third column names graphs, give {as_graph}"));
        }
        let is_whole = |cell: &str| cell.parse::<u64>().is_ok();
        if header.is_none()
            && first == 0
            && guess.counts_rows(0)
            && guess.all(2, is_whole)
            && data.len() >= 5
        {
            let remedy = &format!("if it is an index, give {}", COLUMNS.to("_,source,target"));
            remarks.warn("first columns that count the rows, read as sources", 1, remedy);
        } else if guess.spread.is_layered(first) {
            let remedy =
                format!("if the first column names layers, give {}", with([Graph, Source, Target]));
            if !guess.all(weight, is_whole) {
                return Err(table.locate(
                    bad!("the third column holds nodes, not weights; {remedy}"),
                    &data[0],
                ));
            }
            remarks.warn("columns of few values, read as sources", 1, &remedy);
            self.split_advice = Some(remedy);
        }
        Ok(())
    }
}

/// Splits a list without times by its one spare column that names graphs.
fn choose_graph(columns: &mut [Column], header: &Row, remarks: &mut Remarks) {
    if let [column] = Names::of(header).graphs()[..]
        && columns.get(column) == Some(&Skip)
        && !columns.contains(&Time)
    {
        let whole = roles_flag(columns);
        let detail = format!("by {}; {whole} gives one graph", quoted(header.cell(column)));
        remarks.warn("lists split into several graphs", 1, &detail);
        columns[column] = Graph;
    }
}

/// The column of this very name, or else of one like it.
fn choose_weight(columns: &mut Vec<Column>, header: Option<&Row>, name: &str) -> Result<()> {
    let find = |header: &Row| {
        header
            .texts()
            .position(|cell| cell == name)
            .or_else(|| Names::of(header).position(&key(name)))
    };
    let Some(column) = header.and_then(find) else {
        return Err(bad!(
            "{WEIGHT}: no column is named {} (names: {}); {COLUMNS} goes by position",
            quoted(name),
            listed(header.into_iter().flat_map(Row::texts))
        ));
    };
    columns.iter_mut().filter(|role| **role == Weight).for_each(|role| *role = Skip);
    columns.resize(columns.len().max(column + 1), Skip);
    columns[column] = Weight;
    Ok(())
}

fn warn_of_attributes(keys: &[&str], table: &Table, remarks: &mut Remarks) {
    let ignored: Vec<_> = keys.iter().filter(|key| **key != "weight").collect();
    if let (Some(first), None, false) =
        (ignored.first(), &table.options.weight, table.options.unweighted)
    {
        let detail =
            format!("{}; {} makes that one the weight", listed(&ignored), WEIGHT.to(shown(first)));
        remarks.warn("edge attributes ignored", ignored.len(), &detail);
    }
}
