//! Each graph's class, from a table as people keep them or from the input itself.

use std::collections::BTreeSet;

use crate::cohort::Cohort;
use crate::error::Result;
use crate::id_matching::{Claim, claims};
use crate::refuse;
use crate::settings::{CLASS_COLUMN, CLASSES, GRAPH_COLUMN, STEP, TOGETHER, WINDOW};
use crate::words::{counted, first_few};

/// Cells that mean that a value is not known.
const UNKNOWN: [&str; 7] = ["", "n/a", "#n/a", "na", "nan", "null", "?"];

/// Which columns of a table hold what.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClassColumns<'a> {
    /// Ids that are part of the graphs' names. By default `graph`, or else the first.
    pub graph: Option<&'a str>,
    /// The classes. By default `class`, or else the only other.
    pub class: Option<&'a str>,
    /// A value that the graphs which are not independent share, such as a subject.
    pub together: Option<&'a str>,
}

/// The class and the unit of each graph that a cohort keeps.
#[derive(Clone, Debug)]
pub struct Classes {
    /// Sorted.
    pub names: Vec<String>,
    /// Indices into `names`.
    pub labels: Vec<Option<usize>>,
    /// Graphs with the same number are not independent.
    pub units: Vec<usize>,
    /// About ids that were not matched, and graphs that may not be independent.
    pub warnings: Vec<String>,
}

impl Classes {
    /// From a class and a unit for each graph that was read, those left out included. A graph with
    /// no unit is one of its own.
    ///
    /// # Errors
    /// Unless there are two classes, each with two independent graphs.
    pub fn new(
        cohort: &Cohort,
        classes: &[Option<String>],
        units: &[Option<String>],
    ) -> Result<Self> {
        let count = cohort.records.len();
        if let Some(other) = [classes.len(), units.len()].into_iter().find(|&given| given != count)
        {
            refuse!(
                "there are {}, and classes or units for {other}; give one for each",
                counted(count, "graph")
            );
        }
        let (names, labels) = numbered(cohort.places.iter().map(|&at| classes[at].as_deref()));
        let (shared, units) = numbered(cohort.places.iter().map(|&at| units[at].as_deref()));
        let units: Vec<usize> =
            (shared.len()..).zip(units).map(|(own, unit)| unit.unwrap_or(own)).collect();
        match &names[..] {
            [] => refuse!("no graph has a class; give them with {CLASSES}"),
            [only] => {
                refuse!("every graph with a class is in `{only}`; a comparison needs two classes")
            }
            _ => {}
        }
        for (class, name) in names.iter().enumerate() {
            let members: Vec<usize> =
                (0..labels.len()).filter(|&t| labels[t] == Some(class)).collect();
            if members.iter().all(|&t| units[t] == units[members[0]]) {
                let what = if members.len() == 1 {
                    "one graph"
                } else {
                    "only graphs that belong together"
                };
                refuse!(
                    "the class `{name}` has {what} ({}), and needs two that are independent; add \
                     graphs, or leave its class empty",
                    cohort.name(members[0])
                );
            }
        }
        let overlap = format!(
            "the windows overlap, so they are not independent and the p-values are too \
                       small. Make {STEP} as long as {WINDOW}, or say which belong together \
                       with {TOGETHER}"
        );
        let warnings = (cohort.windows_overlap && shared.is_empty()).then_some(overlap);
        let mut pairs = (0..names.len()).flat_map(|a| (0..a).map(move |b| (b, a)));
        let alike = pairs.find(|&(a, b)| names[a].to_lowercase() == names[b].to_lowercase());
        let alike = alike
            .map(|(a, b)| format!("`{}` and `{}` are taken as two classes", names[a], names[b]));
        Ok(Self { warnings: warnings.into_iter().chain(alike).collect(), names, labels, units })
    }

    /// From the classes that the input itself gave.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn of_input(cohort: &Cohort) -> Result<Self> {
        let classes: Vec<_> = cohort.records.iter().map(|record| record.class.clone()).collect();
        Self::new(cohort, &classes, &vec![None; classes.len()])
    }

    /// From the `header` and `rows` of the table in `file`.
    ///
    /// # Errors
    /// As [`new`](Self::new); if a column is missing; or if it is unclear which row a graph has.
    pub fn of_table(
        cohort: &Cohort,
        file: &str,
        (header, rows): (&[String], &[Vec<String>]),
        columns: ClassColumns,
    ) -> Result<Self> {
        let (id, class, together) = columns.find(header).map_err(|error| error.at(file))?;
        let cell = |row: &[String], column: usize| {
            let text = row.get(column).map_or("", |text| text.trim());
            (!UNKNOWN.contains(&&*text.to_lowercase())).then(|| text.to_owned())
        };
        let names: Vec<&str> = cohort.records.iter().map(|record| &*record.name).collect();
        // A table with no header starts with a graph's row.
        let has_no_header = header.get(id).is_some_and(|first| {
            names.contains(&first.trim())
                || names.iter().any(|name| {
                    name.rsplit_once('.')
                        .is_some_and(|(stem, _)| stem == first.trim() && stem != "graph")
                })
        });
        let rows =
            has_no_header.then_some(header).into_iter().chain(rows.iter().map(|row| &row[..]));
        let mut rows: Vec<(String, &[String])> =
            rows.filter_map(|row| Some((cell(row, id)?, row))).collect();
        let mut seen = BTreeSet::new();
        rows.retain(|row| seen.insert(row.1));
        let ids: Vec<&str> = rows.iter().map(|row| &*row.0).collect();
        if ids.is_empty() {
            refuse!("{file} has no rows below its header; give a graph and its class on each");
        }
        let (mut owners, mut owned) = (Vec::new(), vec![Vec::new(); ids.len()]);
        for (name, claim) in names.iter().zip(claims(&ids, &names)) {
            owners.push(match claim {
                Claim::None => None,
                Claim::One(row) => {
                    owned[row].push((*name).to_owned());
                    Some(rows[row].1)
                }
                Claim::Several(first, second) => refuse!(
                    "{file}: {name} matches two rows, `{}` and `{}`; give each graph one row, with \
                     more of its name",
                    ids[first],
                    ids[second]
                ),
            });
        }
        if let Some((text, graphs)) =
            ids.iter().zip(&owned).find(|pair| pair.1.len() > 1 && together.is_none())
        {
            refuse!(
                "{file}: the id `{text}` matches {} ({}). If they are scans of one subject, give \
                 {}; if not, write more of each name",
                counted(graphs.len(), "graph"),
                first_few(graphs),
                TOGETHER.to(&header[id])
            );
        }
        let unmatched = ids.iter().zip(&owned).filter(|pair| pair.1.is_empty());
        let unmatched: Vec<String> = unmatched.map(|pair| (*pair.0).to_owned()).collect();
        if unmatched.len() == ids.len() {
            refuse!(
                "{file}: no id in the column `{}` ({}) is part of a graph's name, such as {}; name \
                 the column of ids with {GRAPH_COLUMN}",
                header[id],
                first_few(&unmatched),
                names[0]
            );
        }
        let values = |column: Option<usize>| -> Vec<_> {
            owners.iter().map(|row| cell((*row)?, column?)).collect()
        };
        let mut classes = Self::new(cohort, &values(Some(class)), &values(together))
            .map_err(|error| error.at(file))?;
        if !unmatched.is_empty() {
            let count = counted(unmatched.len(), "id");
            classes
                .warnings
                .push(format!("{file}: no graph matches {count}: {}", first_few(&unmatched)));
        }
        Ok(classes)
    }
}

impl ClassColumns<'_> {
    /// The places of the ids, the classes and the units.
    fn find(self, header: &[String]) -> Result<(usize, usize, Option<usize>)> {
        let place = |name: &str| {
            let exact = header.iter().position(|column| column == name);
            exact.or_else(|| {
                header.iter().position(|column| column.trim().eq_ignore_ascii_case(name))
            })
        };
        let required = |name: &str| -> Result<usize> {
            let Some(column) = place(name) else {
                refuse!("there is no column `{name}`; the columns are {}", header.join(", "));
            };
            Ok(column)
        };
        let is_repeated = |k: &usize| !header[*k].is_empty() && header[..*k].contains(&header[*k]);
        if let Some(k) = (0..header.len()).find(is_repeated) {
            refuse!("two columns are named `{}`; rename one", header[k]);
        }
        let id = self.graph.map(required).transpose()?.or(place("graph")).unwrap_or(0);
        let together = self.together.map(required).transpose()?;
        let others: Vec<usize> =
            (0..header.len()).filter(|&k| k != id && Some(k) != together).collect();
        match (self.class.map(required).transpose()?.or(place("class")), &others[..]) {
            (Some(class), _) | (None, &[class]) => Ok((id, class, together)),
            (None, []) => refuse!(
                "it needs a column of graphs and one of classes, under the header `graph,class`"
            ),
            (None, _) => refuse!(
                "say which column holds the classes, as in {}; the columns are {}",
                CLASS_COLUMN.to(&header[others[0]]),
                header.join(", ")
            ),
        }
    }
}

/// The distinct values, sorted, and each value's place among them.
fn numbered<'a>(
    values: impl Iterator<Item = Option<&'a str>> + Clone,
) -> (Vec<String>, Vec<Option<usize>>) {
    let distinct: Vec<&str> =
        values.clone().flatten().collect::<BTreeSet<_>>().into_iter().collect();
    let places = values.map(|value| distinct.binary_search(&value?).ok()).collect();
    (distinct.into_iter().map(Into::into).collect(), places)
}
