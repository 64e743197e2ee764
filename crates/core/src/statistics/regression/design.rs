//! From named columns' values to the regressor of each contrast.

use faer::Mat;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::entries::Entries;
use super::outcome::Prediction;
use crate::Error;
use crate::statistics::permutations::{Exchange, LEVEL, least_p_value, shuffle_within};
use crate::support::vectors::{add_scaled, long_dot as dot};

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
}

/// The design with one row for each thing that is exchanged.
pub(super) struct Rows {
    /// The graphs that each row averages.
    pub(super) members: Vec<Vec<usize>>,
    /// The sets of rows among which that happens.
    sets: Vec<Vec<usize>>,
    values: Vec<f64>,
    classes: Option<usize>,
    /// An orthonormal basis of the covariates and of each set's own level.
    basis: Vec<Vec<f64>>,
    pub(super) is_within_units: bool,
}

/// Takes the part along an orthonormal `basis` out of `vector`.
fn free(basis: &[Vec<f64>], vector: &mut [f64]) {
    basis.iter().for_each(|axis| add_scaled(vector, -dot(axis, vector), axis));
}

/// Adds what is new in `column` to `basis`, and returns the length of that and its share of the
/// column's variance.
fn extend(basis: &mut Vec<Vec<f64>>, mut column: Vec<f64>) -> Option<[f64; 2]> {
    let size = column.iter().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
    let mean = column.iter().map(|x| x / size).sum::<f64>() / column.len() as f64;
    let centre = if basis.is_empty() { 0.0 } else { mean };
    column.iter_mut().for_each(|x| *x = *x / size - centre);
    let whole = dot(&column, &column);
    (0..2).for_each(|_| free(basis, &mut column));
    let left = dot(&column, &column);
    (left > 1e-12 * whole && left > 1e-26).then(|| {
        basis.push(column.iter().map(|x| x / left.sqrt()).collect());
        [left.sqrt() * size, left / whole]
    })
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
        let (sets, mut basis) = (exchange.places(), Vec::new());
        extend(&mut basis, vec![1.0; members.len()]);
        for set in &sets {
            extend(
                &mut basis,
                (0..members.len()).map(|row| f64::from(set.binary_search(&row).is_ok())).collect(),
            );
        }
        for column in &design.covariates {
            extend(&mut basis, mean(column));
        }
        let values = members.iter().map(|of| values[of[0]]).collect();
        Ok(Self { members, sets, values, classes, basis, is_within_units: exchange.is_paired })
    }

    pub(super) fn regressors(&self) -> Result<Vec<Regressor>, Error> {
        let pairs =
            |count: usize| (0..count).flat_map(move |a| (a + 1..count).map(move |b| Some([a, b])));
        let contrasts: Vec<_> = self.classes.map_or(vec![None], |count| pairs(count).collect());
        let (rows, terms) =
            (self.members.len(), self.basis.len() + self.classes.map_or(1, |count| count - 1));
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
                self.classes.is_some(),
            )
        };
        let least = regressors.iter().map(least).fold(1.0, f64::min) * regressors.len() as f64;
        if least > LEVEL * (1.0 + 1e-9) {
            return Err(Error::Invalid(format!(
                "with so few independent graphs no p-value could be below {:.3}, so none could reach {LEVEL}; add graphs",
                least.min(1.0)
            )));
        }
        Ok(regressors)
    }

    fn indicator(&self, class: usize) -> Vec<f64> {
        self.values.iter().map(|&value| f64::from(value == class as f64)).collect()
    }

    fn regressor(&self, classes: Option<[usize; 2]>) -> Result<Regressor, Error> {
        let (mut basis, mut sets) = (self.basis.clone(), self.sets.clone());
        let mut column = self.values.clone();
        if let Some(pair) = classes {
            for other in (0..self.classes.unwrap_or(0)).filter(|class| !pair.contains(class)) {
                extend(&mut basis, self.indicator(other));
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
        let leverages =
            (0..unit.len()).map(|row| basis.iter().map(|axis| axis[row].powi(2)).sum()).collect();
        let by_rows = Mat::from_fn(basis.len(), unit.len(), |k, row| basis[k][row]);
        Ok(Regressor { classes, basis, by_rows, leverages, unit, length, free_share, sets })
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
        let mut sorted = self.values.clone();
        sorted.sort_by(f64::total_cmp);
        let ends = |cut: usize| vec![sorted[cut], sorted[sorted.len() - 1 - cut]];
        let inner = ends(sorted.len() / 10);
        let values = match self.classes {
            Some(count) => (0..count).map(|class| class as f64).collect(),
            None if inner[0] < inner[1] => inner,
            None => ends(0),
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

/// One contrast, freed of all else in the model.
pub(super) struct Regressor {
    pub(super) classes: Option<[usize; 2]>,
    /// An orthonormal basis of all else, the same with a column for each row, and each row's leverage under it.
    basis: Vec<Vec<f64>>,
    by_rows: Mat<f64>,
    pub(super) leverages: Vec<f64>,
    /// What is left of it: a direction, and a length.
    pub(super) unit: Vec<f64>,
    pub(super) length: f64,
    pub(super) free_share: f64,
    /// The rows that are exchanged. Those of other classes stay.
    sets: Vec<Vec<usize>>,
}

impl Regressor {
    pub(super) fn free(&self, vector: &mut [f64]) {
        free(&self.basis, vector);
    }

    /// F `matrix` F, for the projection F that frees a vector.
    pub(super) fn freed(&self, mut matrix: Mat<f64>) -> Mat<f64> {
        for _ in 0..2 {
            (0..matrix.ncols()).for_each(|t| self.free(matrix.col_as_slice_mut(t)));
            matrix = matrix.transpose().to_owned();
        }
        matrix
    }

    pub(super) fn is_among(&self, row: usize) -> bool {
        self.sets.iter().any(|set| set.contains(&row))
    }

    pub(super) fn is_skewed(&self) -> bool {
        let moment = |power| self.unit.iter().map(|x| x.powi(power)).sum::<f64>();
        moment(3).abs() * (self.sets.concat().len() as f64).sqrt() > 0.3
    }

    /// The direction after a permutation, or a flip of signs.
    pub(super) fn drawn(&self, flips: bool, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let mut drawn = self.unit.clone();
        if flips {
            self.sets.iter().flatten().filter(|_| rng.random()).for_each(|&row| drawn[row] *= -1.0);
        } else {
            shuffle_within(&self.sets, &mut drawn, rng);
        }
        self.free(&mut drawn);
        let length = dot(&drawn, &drawn).sqrt();
        drawn.iter().map(|x| if length > 1e-6 { x / length } else { 0.0 }).collect()
    }

    /// What the covariates leave of an entry's sum of squares, or 0 if that is rounding.
    pub(super) fn scatter(&self, entries: &Entries, e: usize) -> f64 {
        let (mut along, mut squares) = (vec![0.0; self.basis.len()], 0.0);
        for (row, y) in entries.of(e) {
            add_scaled(&mut along, y, self.by_rows.col_as_slice(row));
            squares += y * y;
        }
        let left = squares - dot(&along, &along);
        if left > 1e-12 * squares && left > entries.rounding { left } else { 0.0 }
    }

    /// Of an entry that has some [`scatter`](Self::scatter).
    pub(super) fn residuals(&self, entries: &Entries, e: usize) -> Vec<f64> {
        let mut residuals = vec![0.0; entries.rows];
        entries.of(e).for_each(|(row, y)| residuals[row] = y);
        self.free(&mut residuals);
        residuals
    }

    /// The score statistic of a `direction`, over the larger of two variances: the sandwich guards
    /// against unequal spread, and the pooled one against rare edges.
    pub(super) fn score(&self, direction: &[f64], residuals: &[f64]) -> f64 {
        let terms: Vec<f64> = direction.iter().zip(residuals).map(|(x, r)| x * r).collect();
        let sandwich = dot(&terms, &terms);
        let pooled = dot(residuals, residuals) / residuals.len() as f64;
        dot(direction, residuals) / sandwich.max(pooled).max(f64::MIN_POSITIVE).sqrt()
    }

    /// The least-squares effect, and its standard error by MacKinnon and White's HC2.
    pub(super) fn slope(&self, residuals: &[f64]) -> [f64; 2] {
        let along = dot(&self.unit, residuals);
        let term = |((x, r), h): ((&f64, &f64), &f64)| {
            (x * (r - along * x)).powi(2) / (1.0 - h - x * x).max(1e-6)
        };
        let variance: f64 = self.unit.iter().zip(residuals).zip(&self.leverages).map(term).sum();
        [along, variance.sqrt()].map(|value| value / self.length)
    }

    /// Of that error, after Satterthwaite: fewer if few rows carry the contrast.
    pub(super) fn freedom(&self) -> f64 {
        let carrying = self.unit.iter().map(|x| x.powi(4)).sum::<f64>().recip();
        (carrying * (1.0 - (self.basis.len() + 1) as f64 / self.unit.len() as f64)).max(1.0)
    }
}
