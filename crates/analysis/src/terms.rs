//! A regression's design, from the named columns of a table.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use barycentre_core::{Design, Effect, Setting};

use crate::classes::spelling_warnings;
use crate::cohort::Cohort;
use crate::error::Result;
use crate::join::{Joined, Table, TableColumns};
use crate::refuse;
use crate::words::{first_few, significant};

const CATEGORICAL: Setting = Setting::named("categorical");

/// A cell with a number of greater size than this is not taken as a number.
const LARGEST_NUMBER: f64 = 1e100;

/// Whole numbers that repeat look like the codes of classes if there are at most this many
/// distinct ones. It is a rule of thumb, and only decides a warning.
const FEW_CODES: usize = 8;

/// The names of the columns that a regression uses, by their roles.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    /// The column that is tested.
    pub effect: &'a str,
    /// The columns that are held fixed.
    pub covariates: &'a [String],
    /// Those of these columns that are classes, though they hold numbers.
    pub categorical: &'a [String],
    /// The column of exchangeability blocks, as in [`TableColumns`].
    pub together: Option<&'a str>,
    /// The column of the graphs' ids, as in [`TableColumns`].
    pub graph: Option<&'a str>,
}

/// The effect or a covariate, with a value for each graph that is kept.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The column's name, as it was given.
    pub name: String,
    /// Each graph's number, or the index of its class in `classes`.
    pub values: Vec<f64>,
    /// The classes' names, sorted. It is empty if the variable is a number.
    pub classes: Vec<String>,
}

/// A regression's design, and the variables that it was made from.
#[derive(Clone, Debug)]
pub struct Model {
    /// What is tested.
    pub effect: Variable,
    /// What is held fixed.
    pub covariates: Vec<Variable>,
    /// The name of the column of exchangeability blocks.
    pub together: Option<String>,
    /// How many graphs were left out for missing values.
    pub incomplete: usize,
    /// The same in numbers.
    pub design: Design,
    /// Doubts about how the table was read.
    pub warnings: Vec<String>,
}

impl<'a> Terms<'a> {
    /// The names of the effect and then of the covariates. It refuses a name that is there twice,
    /// and a categorical column that is not among them.
    fn variable_names(&self) -> Result<Vec<&'a str>> {
        let mut names = vec![self.effect];
        for name in self.covariates {
            if names.contains(&name.as_str()) {
                refuse!("`{name}` is in the model twice; name each column once");
            }
            names.push(name);
        }
        if let Some(other) = self.categorical.iter().find(|name| !names.contains(&name.as_str())) {
            refuse!("{CATEGORICAL} names `{other}`, which is neither the effect nor a covariate");
        }
        Ok(names)
    }

    /// Whether the user said that this column holds classes.
    fn is_categorical(&self, name: &str) -> bool {
        self.categorical.iter().any(|other| other == name)
    }
}

impl Model {
    /// Joins the table to the cohort and builds the design. The cohort loses the graphs that lack
    /// a value.
    ///
    /// # Errors
    /// If the join is doubtful, or a column is constant or neither numbers nor classes.
    pub fn new(cohort: &mut Cohort, table: Table, terms: Terms) -> Result<Self> {
        let names = terms.variable_names()?;
        let columns = TableColumns { graph: terms.graph, together: terms.together, values: &names };
        let joined = table.join(cohort, columns)?;
        let mut warnings = joined.warnings.clone();
        let graphs_before = cohort.graphs.len();
        warnings.extend(leave_out_incomplete(cohort, &joined, &names)?);

        let mut covariates = Vec::new();
        for name in &names {
            let cells: Vec<&str> =
                joined.column(cohort, name)?.values.into_iter().flatten().collect();
            let variable = Variable::parse(name, &cells, &terms, cohort, &mut warnings);
            covariates.push(variable.map_err(|error| error.at(&joined.table.name))?);
        }
        let effect = covariates.remove(0);
        let exchangeability_blocks = joined.exchangeability(cohort);
        effect
            .check_independent_graphs(&exchangeability_blocks.numbers)
            .map_err(|error| error.at(&joined.table.name))?;

        let mut design = Design::new(effect.as_effect());
        design.covariates = covariates.iter().flat_map(Variable::regressors).collect();
        design.units = exchangeability_blocks.numbers;
        warnings.extend(exchangeability_blocks.warnings);
        cohort.read_as.push(joined.summary);
        Ok(Self {
            effect,
            covariates,
            together: terms.together.map(Into::into),
            incomplete: graphs_before - cohort.graphs.len(),
            design,
            warnings,
        })
    }
}

/// Leaves out of the cohort each graph that has no value in one of the columns `names`. Returns
/// the warnings about how those columns were read.
fn leave_out_incomplete(
    cohort: &mut Cohort,
    joined: &Joined,
    names: &[&str],
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for name in names {
        let cells = joined.column(cohort, name)?;
        let stays: Vec<bool> = cells.values.iter().map(Option::is_some).collect();
        warnings.extend(cells.warning);
        cohort.keep_only(&stays, &format!("with no `{name}`"))?;
    }
    Ok(warnings)
}

/// A cell's value, in the form in which cells are sorted and told apart.
#[derive(Clone, PartialEq)]
struct CellValue {
    /// The cell's number, or 0 throughout a column that is not all numbers.
    number: f64,
    text: String,
}

impl CellValue {
    /// A number with one spelling, so that it is one class however the cell writes it.
    fn from_number(number: f64) -> Self {
        // Adding 0 turns -0 into 0.
        let number = number + 0.0;
        Self { number, text: number.to_string() }
    }

    /// A cell of a column that is not all numbers.
    fn from_text(text: &str) -> Self {
        Self { number: 0.0, text: text.into() }
    }

    /// Orders values by number, and then by text.
    fn order(&self, other: &Self) -> Ordering {
        self.number.total_cmp(&other.number).then(self.text.cmp(&other.text))
    }
}

/// The number in a cell, if it holds just one that is finite and not absurdly large.
fn parse_number(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|value: &f64| value.abs() <= LARGEST_NUMBER)
}

/// Whether a column of numbers may be the codes of classes, given its sorted `distinct` values.
/// They must be whole, more than two, and each there twice on average. They must also be few, or
/// count up from about 1 with few gaps.
fn look_like_codes(numbers: &[f64], distinct: &[CellValue]) -> bool {
    let count = distinct.len();
    let lowest = distinct[0].number;
    let highest = distinct[count - 1].number;
    let count_up = lowest <= 1.0 && highest < 2.0 * count as f64;
    count > 2
        && 2 * count <= numbers.len()
        && (count <= FEW_CODES || count_up)
        && numbers.iter().all(|number| number.fract() == 0.0)
}

/// The index of the first cell that is no number, if at least half of the cells are numbers once
/// their commas, spaces and percent signs are dropped.
fn first_malformed_number(cells: &[&str]) -> Option<usize> {
    let tidied = cells.iter().map(|cell| cell.replace([',', ' ', '%'], ""));
    let numeric = tidied.filter(|cell| parse_number(cell).is_some()).count();
    let first_other = cells.iter().position(|cell| parse_number(cell).is_none());
    first_other.filter(|_| 2 * numeric >= cells.len())
}

impl Variable {
    /// Reads a column, which has a cell for each of the cohort's graphs. It is a number if every
    /// cell is one and `terms` do not call it categorical, and otherwise it is classes.
    ///
    /// A constant column is refused, and so is one of numbers of which some are badly written.
    fn parse(
        name: &str,
        cells: &[&str],
        terms: &Terms,
        cohort: &Cohort,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let numbers: Option<Vec<f64>> = cells.iter().map(|cell| parse_number(cell)).collect();
        let values: Vec<CellValue> = match &numbers {
            Some(numbers) => numbers.iter().copied().map(CellValue::from_number).collect(),
            None => cells.iter().copied().map(CellValue::from_text).collect(),
        };
        let mut distinct = values.clone();
        distinct.sort_by(CellValue::order);
        distinct.dedup();
        if let [only] = &distinct[..] {
            refuse!(
                "`{name}` is {} for every graph that is kept, so it can explain nothing; leave it out",
                only.text
            );
        }
        if !terms.is_categorical(name) {
            let as_classes = CATEGORICAL.to(name);
            if let Some(numbers) = numbers {
                if look_like_codes(&numbers, &distinct) {
                    warnings.push(format!(
                        "`{name}` is taken as a number, but its {} whole values look like codes; \
                         if they are, give {as_classes}",
                        distinct.len()
                    ));
                }
                return Ok(Self { name: name.into(), values: numbers, classes: Vec::new() });
            }
            if let Some(t) = first_malformed_number(cells) {
                refuse!(
                    "`{name}` looks like numbers, but has `{}` for {}; write a plain number with a \
                     decimal point, or leave the cell empty. If these are classes, give {as_classes}",
                    cells[t],
                    cohort.name(t)
                );
            }
        }
        let variable = Self::categorical(name, &values, distinct);
        warnings.extend(spelling_warnings(&variable.classes));
        Ok(variable)
    }

    /// A variable whose classes are the sorted `distinct` ones among its `values`.
    fn categorical(name: &str, values: &[CellValue], distinct: Vec<CellValue>) -> Self {
        let class_index = |value| distinct.partition_point(|other| other.order(value).is_lt());
        let values = values.iter().map(|value| class_index(value) as f64).collect();
        let classes = distinct.into_iter().map(|value| value.text).collect();
        Self { name: name.into(), values, classes }
    }

    /// The indices of the graphs in the class with this index.
    fn members(&self, class: usize) -> impl Iterator<Item = usize> {
        (0..self.values.len()).filter(move |&t| self.values[t] == class as f64)
    }

    /// Refuses a class whose graphs all lie in one exchangeability block, given each graph's.
    fn check_independent_graphs(&self, exchangeability_blocks: &[usize]) -> Result<()> {
        for (class, name) in self.classes.iter().enumerate() {
            let blocks: BTreeSet<usize> =
                self.members(class).map(|t| exchangeability_blocks[t]).collect();
            if blocks.len() < 2 {
                refuse!(
                    "the class `{name}` of `{}` needs two graphs that are independent; add \
                     graphs, or leave its cells empty",
                    self.name
                );
            }
        }
        Ok(())
    }

    /// The variable as the effect of a design.
    fn as_effect(&self) -> Effect {
        if self.classes.is_empty() {
            Effect::Number(self.values.clone())
        } else {
            Effect::Classes(self.values.iter().map(|&class| class as usize).collect())
        }
    }

    /// Its columns in the design matrix: the numbers, or an indicator of each class but the first.
    fn regressors(&self) -> Vec<Vec<f64>> {
        if self.classes.is_empty() {
            return vec![self.values.clone()];
        }
        (1..self.classes.len())
            .map(|class| {
                self.values.iter().map(|&value| f64::from(value == class as f64)).collect()
            })
            .collect()
    }

    /// One of its values as people read it: a class's name, a whole number in full, or any other
    /// number to four digits.
    pub fn format_value(&self, value: f64) -> String {
        /// Below this, an `f64` holds every whole number exactly.
        const EXACT_WHOLE_NUMBERS: f64 = 1e15;
        match self.classes.get(value as usize) {
            Some(class) => class.clone(),
            None if value.fract() == 0.0 && value.abs() < EXACT_WHOLE_NUMBERS => value.to_string(),
            None => significant(value, 4),
        }
    }

    /// Its name in words, with its range if it is a number, and otherwise its classes and their
    /// sizes.
    pub fn description(&self) -> String {
        let name = &self.name;
        if self.classes.is_empty() {
            let lowest = self.format_value(self.values.iter().copied().fold(f64::MAX, f64::min));
            let highest = self.format_value(self.values.iter().copied().fold(f64::MIN, f64::max));
            return format!("`{name}`, a number from {lowest} to {highest}");
        }
        let sizes: Vec<String> = (self.classes.iter().enumerate())
            .map(|(k, class)| format!("{class} ({})", self.members(k).count()))
            .collect();
        format!("`{name}`, {} classes: {}", sizes.len(), first_few(&sizes))
    }
}
