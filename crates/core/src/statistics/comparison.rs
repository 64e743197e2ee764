//! Whether classes of graphs differ, where, and how well they can be told apart.

use barycentre_eigen::watch;
use rayon::prelude::*;

use super::means::{GroupSums, nearest};
use super::permutations::{Exchange, TEST_LEVEL, check_count, stream};
use super::profiles::{Feature, Profiles};
use crate::Error;
use crate::support::ties::ROUNDING;
use crate::support::vectors::{mean_of, squared_distance};

/// A feature that varies less than this is constant, but for the eigensolver's rounding.
const CONSTANT_FEATURE: f64 = 1e-8;

/// Permutations for the test of equal spread. It only guards the main test, so a rough p-value serves.
const SPREAD_PERMUTATIONS: usize = 499;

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
    /// Whether classes were exchanged inside exchangeability blocks, because one holds several.
    pub is_paired: bool,
    /// One for each class.
    pub classes: Vec<ClassSummary>,
    /// For each feature, a p-value that holds the family-wise error over the features of its kind
    /// (Westfall and Young's single-step maximum).
    pub feature_p_values: Vec<f64>,
    /// For each graph, the class with the nearest mean, once its own exchangeability block is left out.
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

/// Says whether graphs of these `classes` could be [compared](Profiles::compare), before any is at
/// hand. Graphs that share a number in `together` form an exchangeability block.
///
/// # Errors
/// As [`Profiles::compare`].
pub fn check_comparison(
    classes: &[usize],
    together: &[usize],
    permutations: usize,
) -> Result<(), Error> {
    if classes.len() != together.len() {
        return Err(Error::Invalid("each graph needs a class and an exchangeability block".into()));
    }
    let design = Exchange::new(classes.to_vec(), together.iter().copied());
    checked_class_count(&design, permutations).map(drop)
}

impl Profiles {
    /// A permutation test of whether classes differ. It does not depend on the number of threads.
    ///
    /// `classes` has each graph's class, from 0, if it has one. Graphs that share a number in
    /// `together` form an exchangeability block: they are permuted and left out together.
    ///
    /// # Errors
    /// Unless there are two classes, each in two exchangeability blocks, and a p-value could reach 0.05.
    pub fn compare(
        &self,
        classes: &[Option<usize>],
        together: &[usize],
        permutations: usize,
        seed: u64,
    ) -> Result<Comparison, Error> {
        watch::stage("permuting the classes");
        if classes.len() != self.values.len() || together.len() != self.values.len() {
            return Err(Error::Invalid(
                "each graph needs an entry for its class and its exchangeability block".into(),
            ));
        }
        let known: Vec<usize> = (0..classes.len()).filter(|&t| classes[t].is_some()).collect();
        let design = Exchange::new(
            classes.iter().flatten().copied().collect(),
            known.iter().map(|&t| together[t]),
        );
        let count = checked_class_count(&design, permutations)?;
        let points: Vec<Vec<f64>> = known.iter().map(|&t| self.values[t].clone()).collect();
        let sums = GroupSums::new(&points, &design.classes, count);
        let means = sums.means();

        let mut nearest_class: Vec<usize> =
            self.values.iter().map(|profile| nearest(&means, profile)).collect();
        for left_out in &design.exchangeability_blocks {
            let mut others = sums.clone();
            left_out.iter().for_each(|&k| others.add(design.classes[k], -1.0, &points[k]));
            let means = others.means();
            left_out.iter().for_each(|&k| nearest_class[known[k]] = nearest(&means, &points[k]));
        }
        let right = known.iter().filter(|&&t| classes[t] == Some(nearest_class[t])).count();

        let summary = |(class, mean): (usize, Vec<f64>)| {
            let members = points.iter().zip(&design.classes).filter(|&(_, &own)| own == class);
            let scatter: f64 = members.map(|(point, _)| squared_distance(point, &mean)).sum();
            ClassSummary { mean, variance: scatter / sums.sizes[class] }
        };
        let anova = Anova::new(&points, count);
        let test = anova.permutation_test(self.features(), &design, permutations, seed);
        Ok(Comparison {
            p_value: test.p_value,
            explained: test.explained,
            spread_p_value: anova.spread_p_value(&design, seed),
            is_paired: design.is_paired,
            classes: means.into_iter().enumerate().map(summary).collect(),
            feature_p_values: test.feature_p_values,
            nearest: nearest_class,
            accuracy: right as f64 / known.len() as f64,
            chance: sums.sizes.iter().copied().fold(0.0, f64::max) / known.len() as f64,
        })
    }
}

/// The number of classes, once it is checked that the design and the permutations allow a test.
fn checked_class_count(design: &Exchange, permutations: usize) -> Result<usize, Error> {
    let count = design.classes.iter().max().map_or(0, |last| last.saturating_add(1));
    let cause = if count < 2 {
        "a comparison needs two classes".into()
    } else if let Some(class) = (0..count).find(|&class| design.independent_members(class) < 2) {
        format!("class {class} needs two independent graphs")
    } else if design.least_p_value() > TEST_LEVEL * (1.0 + ROUNDING) {
        format!(
            "with so few independent graphs no p-value could be below {:.3}, so none could reach \
             {TEST_LEVEL}; two classes need about four each, or six pairs",
            design.least_p_value()
        )
    } else {
        return check_count(permutations).map(|()| count);
    };
    Err(Error::Invalid(cause))
}

/// An analysis of variance of some points, under any labelling by classes.
struct Anova {
    /// The points, less their overall mean.
    centred: Vec<Vec<f64>>,
    /// Each feature's total sum of squares.
    scatters: Vec<f64>,
    classes: usize,
}

/// The share of the scatter that lies between the class means: R².
struct Explained {
    /// Over all features together.
    overall: f64,
    by_feature: Vec<f64>,
}

/// The outcome of [`Anova::permutation_test`].
struct TestOutcome {
    explained: f64,
    p_value: f64,
    feature_p_values: Vec<f64>,
}

/// The families of features, within each of which the family-wise error is held.
#[derive(Clone, Copy)]
enum Family {
    Eigenvalues,
    BlockPairs,
    Degrees,
}

impl Family {
    const COUNT: usize = 3;

    /// The number, below [`Self::COUNT`], of a feature's family.
    fn index_for(feature: &Feature) -> usize {
        let family = match feature {
            Feature::Eigenvalue(_) => Self::Eigenvalues,
            Feature::BlockPair(..) => Self::BlockPairs,
            Feature::Degree(_) => Self::Degrees,
        };
        family as usize
    }
}

/// What one permutation adds to the null distributions.
struct Permuted {
    overall: f64,
    /// The largest share of a single feature, by [`Family::index_for`].
    largest: [f64; Family::COUNT],
}

/// The values that a statistic took under the permutations, descending.
struct NullDistribution(Vec<f64>);

impl NullDistribution {
    /// Keeps the permutations' `values`, from the highest down.
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(|a, b| b.total_cmp(a));
        Self(values)
    }

    /// The share of the permutations, the sample's own order included, that reach `observed`.
    fn p_value(&self, observed: f64) -> f64 {
        let Self(values) = self;
        let as_large = values.partition_point(|&value| value >= observed * (1.0 - ROUNDING));
        (as_large + 1) as f64 / (values.len() + 1) as f64
    }
}

impl Anova {
    /// Centres the `points`, which will be labelled with so many `classes`.
    fn new(points: &[Vec<f64>], classes: usize) -> Self {
        let centre = mean_of(points.iter().map(|point| &point[..]));
        let centred: Vec<Vec<f64>> = points
            .iter()
            .map(|point| point.iter().zip(&centre).map(|(x, c)| x - c).collect())
            .collect();
        let scatters = (0..centre.len())
            .map(|k| centred.iter().map(|point| point[k] * point[k]).sum())
            .collect();
        Self { centred, scatters, classes }
    }

    /// The share of the scatter that these class `labels` explain.
    fn explained(&self, labels: &[usize]) -> Explained {
        let sums = GroupSums::new(&self.centred, labels, self.classes);
        let floor = labels.len() as f64 * CONSTANT_FEATURE * CONSTANT_FEATURE;
        let between = |k: usize| -> f64 {
            let of_class = sums.totals.iter().zip(&sums.sizes).map(|(sum, n)| sum[k] * sum[k] / n);
            if self.scatters[k] > floor { of_class.sum() } else { 0.0 }
        };
        let between: Vec<f64> = (0..self.scatters.len()).map(between).collect();
        let overall = between.iter().sum::<f64>() / self.scatters.iter().sum::<f64>().max(floor);
        let by_feature =
            between.iter().zip(&self.scatters).map(|(part, all)| part / all.max(floor));
        Explained { overall, by_feature: by_feature.collect() }
    }

    /// The p-value of Levene's test of equal spread, by permutation.
    fn spread_p_value(&self, design: &Exchange, seed: u64) -> f64 {
        let permuted: Vec<f64> = (0..SPREAD_PERMUTATIONS)
            .into_par_iter()
            .map(|index| self.levene_statistic(&design.shuffled(&mut stream(seed, index))))
            .collect();
        NullDistribution::new(permuted.into_iter()).p_value(self.levene_statistic(&design.classes))
    }

    /// The share that the classes explain of the logarithms of the points' squared distances from
    /// their own class's mean.
    fn levene_statistic(&self, labels: &[usize]) -> f64 {
        let sums = GroupSums::new(&self.centred, labels, self.classes);
        let means = sums.means();
        let mut logs = Vec::with_capacity(labels.len());
        for (point, &class) in self.centred.iter().zip(labels) {
            let unbiased = sums.sizes[class] / (sums.sizes[class] - 1.0).max(1.0);
            let square = unbiased * squared_distance(point, &means[class]);
            logs.push(vec![square.max(CONSTANT_FEATURE * CONSTANT_FEATURE).ln()]);
        }
        Self::new(&logs, self.classes).explained(labels).overall
    }

    /// Tests the overall share, and each feature's against the largest of its family, as in Westfall
    /// and Young's (1993) single-step method.
    fn permutation_test(
        &self,
        features: &[Feature],
        design: &Exchange,
        permutations: usize,
        seed: u64,
    ) -> TestOutcome {
        let families: Vec<usize> = features.iter().map(Family::index_for).collect();
        let permuted: Vec<Permuted> = (0..permutations)
            .into_par_iter()
            .map(|index| self.permuted(&design.shuffled(&mut stream(seed, index)), &families))
            .collect();
        let overall_null = NullDistribution::new(permuted.iter().map(|one| one.overall));
        let family_nulls: [NullDistribution; Family::COUNT] = std::array::from_fn(|family| {
            NullDistribution::new(permuted.iter().map(|one| one.largest[family]))
        });
        let observed = self.explained(&design.classes);
        TestOutcome {
            explained: observed.overall,
            p_value: overall_null.p_value(observed.overall),
            feature_p_values: (observed.by_feature.iter().zip(&families))
                .map(|(&share, &family)| family_nulls[family].p_value(share))
                .collect(),
        }
    }

    /// The statistics under one permutation's `labels`. `families` has each feature's family.
    fn permuted(&self, labels: &[usize], families: &[usize]) -> Permuted {
        watch::tick();
        let Explained { overall, by_feature } = self.explained(labels);
        let mut largest = [0.0_f64; Family::COUNT];
        for (&share, &family) in by_feature.iter().zip(families) {
            largest[family] = largest[family].max(share);
        }
        Permuted { overall, largest }
    }
}
