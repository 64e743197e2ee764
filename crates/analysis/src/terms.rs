//! A regression's design, from the named columns of a table.

use std::collections::BTreeSet;

use barycentre_core::{Design, Effect, Setting};

use crate::classes::alike;
use crate::cohort::Cohort;
use crate::error::Result;
use crate::join::{Table, TableColumns};
use crate::refuse;
use crate::words::{first_few, significant};

const CATEGORICAL: Setting = Setting::named("categorical");

/// Which columns play which part.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    /// What is tested.
    pub effect: &'a str,
    /// What is held fixed.
    pub covariates: &'a [String],
    /// Those of them that are classes, though they hold numbers.
    pub categorical: &'a [String],
    /// As in [`TableColumns`].
    pub together: Option<&'a str>,
    /// As in [`TableColumns`].
    pub graph: Option<&'a str>,
}

/// A column, for the graphs that are kept.
#[derive(Clone, Debug)]
pub struct Column {
    /// As it was given.
    pub name: String,
    /// Numbers, or places among the `classes`.
    pub values: Vec<f64>,
    /// Empty for a number.
    pub classes: Vec<String>,
}

/// A design, and how it came about.
#[derive(Clone, Debug)]
pub struct Model {
    /// What is tested.
    pub effect: Column,
    /// What is held fixed.
    pub covariates: Vec<Column>,
    /// The column of units.
    pub together: Option<String>,
    /// How many graphs were left out for missing values.
    pub incomplete: usize,
    pub(crate) design: Design,
    pub(crate) warnings: Vec<String>,
}

impl Model {
    /// Joins the table to the cohort, which loses the graphs that lack a value.
    ///
    /// # Errors
    /// If the join is doubtful, or a column is constant or neither numbers nor classes.
    pub fn new(cohort: &mut Cohort, table: Table, terms: Terms) -> Result<Self> {
        let names: Vec<&str> =
            [terms.effect].into_iter().chain(terms.covariates.iter().map(|name| &**name)).collect();
        if let Some(k) = (1..names.len()).find(|&k| names[..k].contains(&names[k])) {
            refuse!("`{}` is in the model twice; name each column once", names[k]);
        } else if let Some(other) =
            terms.categorical.iter().find(|name| !names.contains(&name.as_str()))
        {
            refuse!("{CATEGORICAL} names `{other}`, which is neither the effect nor a covariate");
        }
        let columns = TableColumns { graph: terms.graph, together: terms.together, values: &names };
        let (joined, before) = (table.join(cohort, columns)?, cohort.graphs.len());
        let mut warnings = joined.warnings.clone();
        for name in &names {
            let cells = joined.column(cohort, name)?;
            let stays: Vec<bool> = cells.values.iter().map(Option::is_some).collect();
            warnings.extend(cells.warning);
            cohort.keep_only(&stays, &format!("with no `{name}`"))?;
        }
        let mut column = |name: &&str| {
            let cells: Vec<&str> =
                joined.column(cohort, name)?.values.into_iter().flatten().collect();
            let is_categorical = terms.categorical.iter().any(|other| other == name);
            Column::new(name, &cells, is_categorical, cohort, &mut warnings)
                .map_err(|error| error.at(&joined.table.name))
        };
        let mut covariates: Vec<Column> = names.iter().map(&mut column).collect::<Result<_>>()?;
        let (effect, units) = (covariates.remove(0), joined.units(cohort));
        for (class, name) in effect.classes.iter().enumerate() {
            let own = effect.values.iter().zip(&units.numbers).filter(|of| *of.0 == class as f64);
            if own.map(|of| of.1).collect::<BTreeSet<_>>().len() < 2 {
                refuse!(
                    "{}: the class `{name}` of `{}` needs two graphs that are independent; add graphs, or leave its cells empty",
                    joined.table.name,
                    effect.name
                );
            }
        }
        let mut design = Design::new(match effect.classes.len() {
            0 => Effect::Number(effect.values.clone()),
            _ => Effect::Classes(effect.values.iter().map(|&class| class as usize).collect()),
        });
        design.covariates = covariates.iter().flat_map(Column::regressors).collect();
        design.units = units.numbers;
        warnings.extend(units.warnings);
        cohort.read_as.push(joined.summary);
        let (together, incomplete) = (terms.together.map(Into::into), before - cohort.graphs.len());
        Ok(Self { effect, covariates, together, incomplete, design, warnings })
    }
}

fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|value: &f64| value.abs() <= 1e100)
}

impl Column {
    fn new(
        name: &str,
        cells: &[&str],
        is_categorical: bool,
        cohort: &Cohort,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let numbers: Option<Vec<f64>> = cells.iter().map(|cell| number(cell)).collect();
        // One number is one class, however it is written.
        let mut keys: Vec<(f64, String)> = match &numbers {
            Some(numbers) => {
                numbers.iter().map(|&value| (value + 0.0, (value + 0.0).to_string())).collect()
            }
            None => cells.iter().map(|&cell| (0.0, cell.into())).collect(),
        };
        let own = keys.clone();
        let order = |a: &(f64, String), b: &(f64, String)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        keys.sort_by(order);
        keys.dedup();
        let (count, as_classes) = (keys.len(), CATEGORICAL.to(name));
        if count == 1 {
            refuse!(
                "`{name}` is {} for every graph that is kept, so it can explain nothing; leave it out",
                keys[0].1
            );
        }
        if let Some(values) = numbers.filter(|_| !is_categorical) {
            let (low, high) = (keys[0].0, keys[count - 1].0);
            let is_counted = low <= 1.0 && high < 2.0 * count as f64;
            let repeats = count > 2 && 2 * count <= cells.len() && (count <= 8 || is_counted);
            if repeats && values.iter().all(|value| value.fract() == 0.0) {
                warnings.push(format!(
                    "`{name}` is taken as a number, but its {count} whole values look like codes; if they are, give {as_classes}"
                ));
            }
            return Ok(Self { name: name.into(), values, classes: Vec::new() });
        }
        let is_numeric = |cell: &&&str| number(&cell.replace([',', ' ', '%'], "")).is_some();
        if let Some(t) = cells.iter().position(|cell| number(cell).is_none())
            && !is_categorical
            && 2 * cells.iter().filter(is_numeric).count() >= cells.len()
        {
            refuse!(
                "`{name}` looks like numbers, but has `{}` for {}; write a plain number with a decimal \
                 point, or leave the cell empty. If these are classes, give {as_classes}",
                cells[t],
                cohort.name(t)
            );
        }
        let place = |key| keys.partition_point(|other| order(other, key).is_lt()) as f64;
        let values = own.iter().map(place).collect();
        let classes: Vec<String> = keys.into_iter().map(|key| key.1).collect();
        warnings.extend(alike(&classes));
        Ok(Self { name: name.into(), values, classes })
    }

    fn regressors(&self) -> Vec<Vec<f64>> {
        let indicator =
            |class: usize| self.values.iter().map(|&own| f64::from(own == class as f64)).collect();
        if self.classes.is_empty() {
            vec![self.values.clone()]
        } else {
            (1..self.classes.len()).map(indicator).collect()
        }
    }

    /// One of its values, as people read it.
    pub fn shown(&self, value: f64) -> String {
        match self.classes.get(value as usize) {
            Some(class) => class.clone(),
            None if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string(),
            None => significant(value, 4),
        }
    }

    /// How it was treated, in words.
    pub fn treatment(&self) -> String {
        let (values, name) = (|| self.values.iter().copied(), &self.name);
        if self.classes.is_empty() {
            let ends = [values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max)];
            return format!(
                "`{name}`, a number from {}",
                ends.map(|end| self.shown(end)).join(" to ")
            );
        }
        let sized =
            |(k, class)| format!("{class} ({})", values().filter(|&own| own == k as f64).count());
        let sizes: Vec<String> = self.classes.iter().enumerate().map(sized).collect();
        format!("`{name}`, {} classes: {}", sizes.len(), first_few(&sizes))
    }
}
