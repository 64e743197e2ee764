//! From named columns' values to the regressor of each contrast.

use faer::Mat;

use super::basis::{extend, leverages};
use super::outcome::Prediction;
use super::regressor::Regressor;
use crate::Error;
use crate::statistics::permutations::{Exchange, Labels, TEST_LEVEL, check_count, least_p_value};
use crate::support::vectors::add_scaled;

/// Units with up to this many graphs on average are taken for subjects, and larger ones for sites.
const SUBJECT_SIZE: usize = 12;

/// With fewer subjects, no flip of their signs could reach the level.
const ENOUGH_SUBJECTS: usize = 6;

/// More classes have too many contrasts to read, or to correct for.
const MAX_CLASSES: usize = 12;

/// What is tested.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Effect {
    /// A value for each graph.
    Number(Vec<f64>),
    /// A class for each graph, from 0. Each two are compared.
    Classes(Vec<usize>),
}

/// A linear model of graphs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// What is tested.
    pub effect: Effect,
    /// What is held fixed: columns with a value for each graph, such as a class's indicator.
    pub covariates: Vec<Vec<f64>>,
    /// Graphs that share a number here are not independent. Where the effect varies among them, they
    /// are compared only with each other. Otherwise they are averaged.
    pub units: Vec<usize>,
}

impl Design {
    /// With no covariates, and independent graphs.
    pub fn new(effect: Effect) -> Self {
        let graphs = match &effect {
            Effect::Number(values) => values.len(),
            Effect::Classes(classes) => classes.len(),
        };
        Self { effect, covariates: Vec::new(), units: (0..graphs).collect() }
    }

    /// Says whether the effect could be tested with so many `permutations`, before any graph is at hand.
    ///
    /// # Errors
    /// If the effect is constant or wholly confounded, or no p-value could reach 0.05.
    pub fn check(&self, permutations: usize) -> Result<(), Error> {
        check_count(permutations)?;
        Rows::of(self, self.units.len())?.regressors().map(drop)
    }
}

/// The design with one row for each thing that is exchanged.
pub(super) struct Rows {
    /// The graphs that each row averages.
    pub(super) members: Vec<Vec<usize>>,
    /// The sets of rows among which that happens.
    sets: Vec<Vec<usize>>,
    values: Vec<f64>,
    classes: Option<usize>,
    /// Orthonormal bases of the covariates: with each set's own level, and without.
    bases: [Vec<Vec<f64>>; 2],
    /// How many of the sets are units in which the effect varies. The last set has all other rows.
    pub(super) mixed: usize,
}

impl Rows {
    pub(super) fn of(design: &Design, graphs: usize) -> Result<Self, Error> {
        let (values, classes): (Vec<f64>, _) = match &design.effect {
            Effect::Number(values) => (values.clone(), None),
            Effect::Classes(of) => (
                of.iter().map(|&c| c as f64).collect(),
                of.iter().max().map(|last| last.saturating_add(1)),
            ),
        };
        let is_whole =
            |column: &Vec<f64>| column.len() == graphs && column.iter().all(|x| x.abs() <= 1e100);
        if !design.covariates.iter().chain([&values]).all(is_whole) || design.units.len() != graphs
        {
            return Err(Error::Invalid(
                "each graph needs a unit, and a finite value in each column".into(),
            ));
        } else if classes.is_some_and(|count| !(2..=MAX_CLASSES).contains(&count)) {
            return Err(Error::Invalid(format!(
                "an effect can have from 2 to {MAX_CLASSES} classes"
            )));
        }
        let exchange = Exchange::new(ranks(&values), design.units.iter().copied());
        let members = exchange.sets.concat();
        let mean = |column: &[f64]| -> Vec<f64> {
            members
                .iter()
                .map(|of| of.iter().map(|&t| column[t]).sum::<f64>() / of.len() as f64)
                .collect()
        };
        let sets = exchange.places();
        let basis = |sets: &[Vec<usize>]| {
            let level = |set: &Vec<usize>| {
                (0..members.len()).map(|row| f64::from(set.binary_search(&row).is_ok())).collect()
            };
            let columns = [vec![1.0; members.len()]].into_iter().chain(sets.iter().map(level));
            let mut basis = Vec::new();
            for column in columns.chain(design.covariates.iter().map(|column| mean(column))) {
                extend(&mut basis, column);
            }
            basis
        };
        let (bases, mixed) = ([basis(&sets), basis(&[])], sets.len() - 1);
        let values = members.iter().map(|of| values[of[0]]).collect();
        Ok(Self { members, sets, values, classes, bases, mixed })
    }

    /// The rows that are compared across units.
    pub(super) fn pooled(&self) -> usize {
        self.sets[self.mixed].len()
    }

    /// The tenth and the ninetieth percentile of a number, or its ends if those are equal.
    fn low_and_high(&self) -> [f64; 2] {
        let mut sorted = self.values.clone();
        sorted.sort_by(f64::total_cmp);
        let ends = |cut: usize| [sorted[cut], sorted[sorted.len() - 1 - cut]];
        Some(ends(sorted.len() / 10)).filter(|ends| ends[0] < ends[1]).unwrap_or(ends(0))
    }

    pub(super) fn regressors(&self) -> Result<Vec<Regressor>, Error> {
        let pairs =
            |count: usize| (0..count).flat_map(move |a| (a + 1..count).map(move |b| Some([a, b])));
        let contrasts: Vec<_> = self.classes.map_or(vec![None], |count| pairs(count).collect());
        let (rows, terms) =
            (self.members.len(), self.bases[0].len() + self.classes.map_or(1, |count| count - 1));
        if rows < terms + 2 {
            return Err(Error::Invalid(format!(
                "{rows} independent graphs are too few for a model of {terms} terms; add graphs, or leave out covariates"
            )));
        }
        let regressors: Vec<Regressor> =
            contrasts.into_iter().map(|of| self.regressor(of)).collect::<Result<_, _>>()?;
        let ranks = ranks(&self.values);
        let least = |regressor: &Regressor| {
            let labels = |set: &Vec<usize>| set.iter().map(|&row| ranks[row]).collect();
            least_p_value(
                &regressor.sets.iter().map(labels).collect::<Vec<_>>(),
                if self.classes.is_some() { Labels::Classes } else { Labels::Ranks },
            )
        };
        let least = regressors.iter().map(least).fold(1.0, f64::min) * regressors.len() as f64;
        if least > TEST_LEVEL * (1.0 + 1e-9) {
            return Err(Error::Invalid(format!(
                "with so few independent graphs no p-value could be below {:.3}, so none could reach {TEST_LEVEL}; add graphs",
                least.min(1.0)
            )));
        }
        Ok(regressors)
    }

    fn indicator(&self, class: usize) -> Vec<f64> {
        self.values.iter().map(|&value| f64::from(value == class as f64)).collect()
    }

    fn regressor(&self, classes: Option<[usize; 2]>) -> Result<Regressor, Error> {
        let ([mut basis, mut plain], mut sets) = (self.bases.clone(), self.sets.clone());
        let mut column = self.values.clone();
        if let Some(pair) = classes {
            for other in (0..self.classes.unwrap_or(0)).filter(|class| !pair.contains(class)) {
                extend(&mut basis, self.indicator(other));
                extend(&mut plain, self.indicator(other));
            }
            sets.iter_mut()
                .for_each(|set| set.retain(|&row| pair.contains(&(self.values[row] as usize))));
            let [first, second] = pair.map(|class| self.indicator(class));
            column =
                second.iter().zip(first).map(|(second, first)| (second - first) / 2.0).collect();
        }
        let [length, free_share] =
            extend(&mut basis, column).ok_or(Error::Confounded { classes })?;
        let unit = basis.swap_remove(basis.len() - 1);
        let by_rows = Mat::from_fn(basis.len(), unit.len(), |k, row| basis[k][row]);
        let are_subjects = self.members.len() - self.pooled() <= SUBJECT_SIZE * self.mixed;
        let repeats = sets[..self.mixed].iter().any(|set| set.len() > 2);
        let alone = self.sets[self.mixed].iter().map(|&row| vec![row]);
        let subjects: Vec<_> = self.sets[..self.mixed].iter().cloned().chain(alone).collect();
        let [low, high] = self.low_and_high();
        Ok(Regressor {
            classes,
            leverages: leverages(&basis),
            spread_basis: if are_subjects { plain } else { basis.clone() },
            subjects: (are_subjects && repeats && subjects.len() >= ENOUGH_SUBJECTS)
                .then_some(subjects),
            span: if classes.is_some() { 1.0 } else { high - low },
            basis,
            by_rows,
            unit,
            length,
            free_share,
            sets,
        })
    }

    pub(super) fn for_graphs<T: Clone + Default>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let mut values = vec![T::default(); self.members.iter().map(Vec::len).sum()];
        self.members
            .iter()
            .enumerate()
            .for_each(|(row, of)| of.iter().for_each(|&t| values[t] = value(row)));
        values
    }

    /// For each class, or at the tenth and the ninetieth percentile.
    pub(super) fn predictions(&self, regressors: &[Regressor]) -> Vec<Prediction> {
        let rows = self.values.len() as f64;
        let mean = |column: &[f64]| column.iter().sum::<f64>() / rows;
        let values: Vec<f64> = match self.classes {
            Some(count) => (0..count).map(|class| class as f64).collect(),
            None => self.low_and_high().into(),
        };
        let at = |value: f64| {
            let mut weights = vec![1.0 / rows; self.values.len()];
            for Regressor { classes, unit, length, .. } in regressors {
                let amount = match *classes {
                    None => value - mean(&self.values),
                    Some([other, own]) if own == value as usize => mean(&self.indicator(other)),
                    Some([own, other]) if own == value as usize => -mean(&self.indicator(other)),
                    Some(_) => 0.0,
                };
                add_scaled(&mut weights, amount / length, unit);
            }
            Prediction {
                value,
                weights: self.for_graphs(|row| weights[row] / self.members[row].len() as f64),
            }
        };
        values.into_iter().map(at).collect()
    }
}

/// Equal values have equal ranks.
fn ranks(values: &[f64]) -> Vec<usize> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    values.iter().map(|value| sorted.partition_point(|other| other < value)).collect()
}
