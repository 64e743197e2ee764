//! Whether classes of graphs differ, where, and how well they can be told apart.

use barycentre_eigen::watch;
use rayon::prelude::*;

use super::means::{Sums, nearest};
use super::permutations::{Exchange, LEVEL, check_count, stream};
use super::profiles::{Feature, Profiles};
use crate::Error;
use crate::support::vectors::{mean_of, squared_distance};

/// A feature that varies less than this is constant, but for the eigensolver's rounding.
const ROUNDING: f64 = 1e-8;

/// The outcome of [`Profiles::compare`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// For the hypothesis that the classes do not differ.
    pub p_value: f64,
    /// The share of the profiles' variance that lies between the classes: the test's statistic.
    pub explained: f64,
    /// For the hypothesis that the classes scatter alike. If they do not, `p_value` can be too small.
    pub spread_p_value: f64,
    /// Whether classes were exchanged inside units, because some unit holds several.
    pub is_paired: bool,
    /// One for each class.
    pub classes: Vec<ClassSummary>,
    /// For each feature, a p-value that holds the family-wise error over the features of its kind
    /// (Westfall and Young's single-step maximum).
    pub feature_p_values: Vec<f64>,
    /// For each graph, the class with the nearest mean, once its own unit is left out.
    pub nearest: Vec<usize>,
    /// The share of the graphs with a class that are nearest to it.
    pub accuracy: f64,
    /// The accuracy of always naming the largest class.
    pub chance: f64,
}

/// One class's profiles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClassSummary {
    /// Their mean.
    pub mean: Vec<f64>,
    /// Their Fréchet variance: the mean squared distance from that.
    pub variance: f64,
}

impl Profiles {
    /// A permutation test of whether classes differ. It does not depend on the number of threads.
    ///
    /// `classes` has each graph's class, from 0, if it has one. Graphs that share a number in
    /// `units` are not independent: they are permuted and left out together.
    ///
    /// # Errors
    /// Unless there are two classes, each in two units, and a p-value could reach 0.05.
    pub fn compare(
        &self,
        classes: &[Option<usize>],
        units: &[usize],
        permutations: usize,
        seed: u64,
    ) -> Result<Comparison, Error> {
        watch::stage("permuting the classes");
        if classes.len() != self.values.len() || units.len() != self.values.len() {
            return Err(Error::Invalid(
                "each graph needs an entry for its class and its unit".into(),
            ));
        }
        let known: Vec<usize> = (0..classes.len()).filter(|&t| classes[t].is_some()).collect();
        let design = Exchange::new(
            classes.iter().flatten().copied().collect(),
            known.iter().map(|&t| units[t]),
        );
        let count = check(&design, permutations)?;
        let points: Vec<Vec<f64>> = known.iter().map(|&t| self.values[t].clone()).collect();
        let sums = Sums::of(&points, &design.classes, count);
        let means = sums.means();

        let mut nearest_class: Vec<usize> =
            self.values.iter().map(|of| nearest(&means, of)).collect();
        for unit in &design.units {
            let mut others = sums.clone();
            unit.iter().for_each(|&k| others.add(design.classes[k], -1.0, &points[k]));
            let means = others.means();
            unit.iter().for_each(|&k| nearest_class[known[k]] = nearest(&means, &points[k]));
        }
        let right = known.iter().filter(|&&t| classes[t] == Some(nearest_class[t])).count();

        let summary = |(class, mean): (usize, Vec<f64>)| {
            let members = points.iter().zip(&design.classes).filter(|member| *member.1 == class);
            let scatter: f64 = members.map(|(point, _)| squared_distance(point, &mean)).sum();
            ClassSummary { mean, variance: scatter / sums.sizes[class] }
        };
        let test = Test::new(self.features(), &points, count);
        let (explained, p_value, feature_p_values) = test.run(&design, permutations, seed);
        Ok(Comparison {
            p_value,
            explained,
            spread_p_value: test.spread_p_value(&design, seed),
            is_paired: design.is_paired,
            classes: means.into_iter().enumerate().map(summary).collect(),
            feature_p_values,
            nearest: nearest_class,
            accuracy: right as f64 / known.len() as f64,
            chance: sums.sizes.iter().copied().fold(0.0, f64::max) / known.len() as f64,
        })
    }
}

/// The number of classes.
fn check(design: &Exchange, permutations: usize) -> Result<usize, Error> {
    let count = design.classes.iter().max().map_or(0, |last| last.saturating_add(1));
    let units_of = |class: usize| {
        design.units.iter().filter(|unit| unit.iter().any(|&t| design.classes[t] == class)).count()
    };
    let cause = if count < 2 {
        "a comparison needs two classes".into()
    } else if let Some(class) = (0..count).find(|&class| units_of(class) < 2) {
        format!("class {class} needs two independent graphs")
    } else if design.least_p_value() > LEVEL * (1.0 + 1e-9) {
        format!(
            "with so few independent graphs no p-value could be below {:.3}, so none could reach \
             {LEVEL}; two classes need about four each, or six pairs",
            design.least_p_value()
        )
    } else {
        return check_count(permutations).map(|()| count);
    };
    Err(Error::Invalid(cause))
}

/// The scatter between the class means, as a share of all scatter.
struct Test {
    centred: Vec<Vec<f64>>,
    /// Each feature's.
    scatters: Vec<f64>,
    /// For each feature: 1 for an eigenvalue, 2 for a pair of blocks, and 3 for a degree.
    families: Vec<usize>,
    classes: usize,
}

impl Test {
    fn new(features: &[Feature], points: &[Vec<f64>], classes: usize) -> Self {
        let centre = mean_of(points.iter().map(|point| &point[..]));
        let centred: Vec<Vec<f64>> = points
            .iter()
            .map(|point| point.iter().zip(&centre).map(|(x, c)| x - c).collect())
            .collect();
        let scatters =
            (0..centre.len()).map(|k| centred.iter().map(|of| of[k] * of[k]).sum()).collect();
        let families = features.iter().map(|feature| match feature {
            Feature::Eigenvalue(_) => 1,
            Feature::BlockPair(..) => 2,
            Feature::Degree(_) => 3,
        });
        Self { centred, scatters, families: families.collect(), classes }
    }

    /// The share over all features, and each one's own.
    fn shares(&self, labels: &[usize]) -> (f64, Vec<f64>) {
        let sums = Sums::of(&self.centred, labels, self.classes);
        let floor = labels.len() as f64 * ROUNDING * ROUNDING;
        let between = |k: usize| -> f64 {
            let of_class = sums.totals.iter().zip(&sums.sizes).map(|(sum, n)| sum[k] * sum[k] / n);
            if self.scatters[k] > floor { of_class.sum() } else { 0.0 }
        };
        let between: Vec<f64> = (0..self.scatters.len()).map(between).collect();
        let overall = between.iter().sum::<f64>() / self.scatters.iter().sum::<f64>().max(floor);
        (
            overall,
            between.iter().zip(&self.scatters).map(|(part, all)| part / all.max(floor)).collect(),
        )
    }

    /// Levene's test, on the logarithms of the distances from the classes' means.
    fn spread_p_value(&self, design: &Exchange, seed: u64) -> f64 {
        const PERMUTATIONS: usize = 499;
        let share = |labels: &[usize]| {
            let sums = Sums::of(&self.centred, labels, self.classes);
            let means = sums.means();
            let log = |(point, &class): (&Vec<f64>, &usize)| {
                let unbiased = sums.sizes[class] / (sums.sizes[class] - 1.0).max(1.0);
                vec![
                    (unbiased * squared_distance(point, &means[class]))
                        .max(ROUNDING * ROUNDING)
                        .ln(),
                ]
            };
            let logs: Vec<Vec<f64>> = self.centred.iter().zip(labels).map(log).collect();
            Self::new(&[], &logs, self.classes).shares(labels).0
        };
        let least = share(&design.classes) * (1.0 - 1e-9);
        let is_as_large =
            |&index: &usize| share(&design.shuffled(&mut stream(seed, index))) >= least;
        ((0..PERMUTATIONS).into_par_iter().filter(is_as_large).count() + 1) as f64
            / (PERMUTATIONS + 1) as f64
    }

    /// The overall share, its p-value, and each feature's.
    fn run(&self, design: &Exchange, permutations: usize, seed: u64) -> (f64, f64, Vec<f64>) {
        // The overall share, and the largest in each family.
        let permuted = |index: usize| {
            watch::tick();
            let (overall, each) = self.shares(&design.shuffled(&mut stream(seed, index)));
            let mut tops = [overall, 0.0, 0.0, 0.0];
            each.iter().zip(&self.families).for_each(|(&share, &k)| tops[k] = tops[k].max(share));
            tops
        };
        let null: Vec<[f64; 4]> = (0..permutations).into_par_iter().map(permuted).collect();
        let sorted: [Vec<f64>; 4] = std::array::from_fn(|family| {
            let mut tops: Vec<f64> = null.iter().map(|tops| tops[family]).collect();
            tops.sort_by(|a, b| b.total_cmp(a));
            tops
        });
        let p_value = |share: f64, family: usize| {
            let as_large = sorted[family].partition_point(|&top| top >= share * (1.0 - 1e-9));
            (as_large + 1) as f64 / (permutations + 1) as f64
        };
        let (overall, each) = self.shares(&design.classes);
        let each = each.iter().zip(&self.families).map(|(&share, &k)| p_value(share, k)).collect();
        (overall, p_value(overall, 0), each)
    }
}
