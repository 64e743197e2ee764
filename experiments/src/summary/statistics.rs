//! Descriptive statistics, and the fit of a power law.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

/// Values above this are scaled down before they are squared, as a sum of squares could overflow.
const HUGE: f64 = 1e100;

/// An empirical distribution: at least one value, ascending.
pub struct Distribution(Vec<f64>);

impl Distribution {
    /// The distribution of `values`, unless there are none.
    pub fn new(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        (!values.is_empty()).then_some(Self(values))
    }

    pub fn values(&self) -> &[f64] {
        &self.0
    }

    pub fn mean(&self) -> f64 {
        mean(&self.0)
    }

    /// The standard error of the mean. One value has none.
    pub fn standard_error(&self) -> Option<f64> {
        let count = self.0.len() as f64;
        // The squares of a method that has diverged would overflow. A power of two changes no digit.
        let largest = self.0.iter().fold(0.0, |most, value| value.abs().max(most));
        let scale = if largest > HUGE { 2.0_f64.powi(600) } else { 1.0 };
        let scaled: Vec<f64> = self.0.iter().map(|value| value / scale).collect();
        (count > 1.0).then(|| scale * (co_scatter(&scaled, &scaled) / (count - 1.0) / count).sqrt())
    }

    /// The quantile with this `share` of values below it, by linear interpolation, as in NumPy and R.
    pub fn quantile(&self, share: f64) -> f64 {
        let place = share * (self.0.len() - 1) as f64;
        let below = self.0[place.floor() as usize];
        let above = self.0[place.ceil() as usize];
        below + (above - below) * place.fract()
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// Student's 95% interval for the mean. One value has none.
    pub fn mean_interval(&self) -> Option<[f64; 2]> {
        let student = StudentsT::new(0.0, 1.0, self.0.len() as f64 - 1.0).ok()?;
        let half = student.inverse_cdf(0.975) * self.standard_error()?;
        Some([self.mean() - half, self.mean() + half])
    }

    /// The standard error of a [`quantile`](Self::quantile). One value has none.
    ///
    /// The share of the population below a sample's quantile has the binomial standard error. The
    /// slope of the quantile function turns that into one of values, and is taken across two such
    /// errors to each side, as by McKean and Schrader (1984). Outliers beyond that change nothing.
    pub fn quantile_error(&self, share: f64) -> Option<f64> {
        let count = self.0.len() as f64;
        let error_of_share = (share * (1.0 - share) / count).sqrt();
        let low = (share - 2.0 * error_of_share).max(0.0);
        let high = (share + 2.0 * error_of_share).min(1.0);
        // On average the least and the greatest value leave 1 / (count + 1) of the population outside.
        let population_between = (high - low) * (count - 1.0) / (count + 1.0);
        let slope = (self.quantile(high) - self.quantile(low)) / population_between;
        (count > 1.0).then_some(error_of_share * slope)
    }

    /// The two order statistics that hold the true median with a chance of at least 95%, whatever
    /// the distribution: the interval of the sign test. Fewer than six values give none.
    pub fn median_interval(&self) -> Option<[f64; 2]> {
        let count = self.0.len();
        let below = Binomial::new(0.5, count as u64).ok()?;
        let ranks: Vec<usize> = (0..count).collect();
        let rank = ranks.partition_point(|&rank| below.cdf(rank as u64) <= 0.025).checked_sub(1)?;
        Some([self.0[rank], self.0[count - 1 - rank]])
    }
}

/// y = exp(intercept) x^slope.
pub struct PowerLaw {
    pub slope: f64,
    pub intercept: f64,
    /// Student's 95% interval for the slope. Two points give none.
    pub interval: Option<[f64; 2]>,
}

impl PowerLaw {
    /// Least squares on the logarithms, if there are two or more points and all are positive.
    pub fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|(x, y)| (x.ln(), y.ln())).unzip();
        let slope = co_scatter(&x, &y) / co_scatter(&x, &x);
        let freedom = points.len() as f64 - 2.0;
        let interval = StudentsT::new(0.0, 1.0, freedom).ok().map(|student| {
            let unexplained = (co_scatter(&y, &y) - slope * co_scatter(&x, &y)).max(0.0);
            let half =
                student.inverse_cdf(0.975) * (unexplained / freedom / co_scatter(&x, &x)).sqrt();
            [slope - half, slope + half]
        });
        slope.is_finite().then(|| Self { slope, intercept: mean(&y) - slope * mean(&x), interval })
    }

    /// The law's y at `x`.
    pub fn value_at(&self, x: f64) -> f64 {
        (self.intercept + self.slope * x.ln()).exp()
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sum of the products of x's and y's deviations from their means.
pub fn co_scatter(x: &[f64], y: &[f64]) -> f64 {
    let x_mean = mean(x);
    let y_mean = mean(y);
    x.iter().zip(y).map(|(x, y)| (x - x_mean) * (y - y_mean)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_worked_by_hand() {
        let values = Distribution::new([7.0, 1.0, 3.0, 5.0].into_iter()).unwrap();
        assert_eq!([values.mean(), values.quantile(0.25), values.median()], [4.0, 2.5, 4.0]);
        assert!((values.standard_error().unwrap() - (5.0f64 / 3.0).sqrt()).abs() < 1e-15);
    }

    /// A quantile of n exponential variables has a standard error of about sqrt(p / ((1 - p) n)).
    #[test]
    fn the_error_of_a_quantile_is_that_of_theory() {
        use rand::RngExt;
        let mut rng = barycentre_analysis::stream(1, "quantiles");
        for share in [0.25, 0.5, 0.75] {
            let errors = (0..400).map(|_| {
                let values = (0..200).map(|_| -(1.0 - rng.random::<f64>()).ln());
                Distribution::new(values).unwrap().quantile_error(share).unwrap()
            });
            let theory = (share / (1.0 - share) / 200.0_f64).sqrt();
            let ratio = Distribution::new(errors).unwrap().mean() / theory;
            assert!((ratio - 1.0).abs() < 0.06, "{share}: {ratio}");
        }
    }

    /// R's `t.test(c(1, 3, 5, 7))` has this interval.
    #[test]
    fn the_interval_of_a_mean_is_students() {
        let [low, high] =
            Distribution::new([7.0, 1.0, 3.0, 5.0].into_iter()).unwrap().mean_interval().unwrap();
        assert!((low + 0.108_520_5).abs() < 1e-6 && (high - 8.108_520_5).abs() < 1e-6);
    }

    #[test]
    fn a_number_has_the_decimals_of_its_error() {
        use barycentre_analysis::words::with_error;
        assert_eq!(with_error(0.034_123, Some(0.002_14)), "0.0341 (0.0021)");
        assert_eq!(with_error(-3.412e-5, Some(2.1e-6)), "-3.41 (0.21)e-5");
        assert_eq!(with_error(12_345.6, Some(321.0)), "12346 (321)");
        assert_eq!([with_error(0.5, None), with_error(0.0, Some(0.0))], ["0.500", "0 (0)"]);
    }

    #[test]
    fn huge_values_have_a_standard_error() {
        let values = Distribution::new([0.0, 2e179].into_iter()).unwrap();
        assert!((values.standard_error().unwrap() / 1e179 - 1.0).abs() < 1e-15);
        assert_eq!(barycentre_analysis::words::significant(2.4449e182, 3), "2.44e182");
    }

    /// The sign test's tables give ranks 2 and 9 of 10, and 40 and 61 of 100.
    #[test]
    fn the_interval_of_a_median_has_the_tabulated_ranks() {
        let interval =
            |count| Distribution::new((1..=count).map(f64::from)).unwrap().median_interval();
        assert_eq!(
            [5, 6, 10, 100].map(interval),
            [None, Some([1.0, 6.0]), Some([2.0, 9.0]), Some([40.0, 61.0])]
        );
    }

    #[test]
    fn a_power_law_worked_by_hand() {
        // In logarithms (0, 0), (1, 2), (2, 1): slope 1/2, standard error sqrt(3)/2, t = 12.7062.
        let points = [(0.0f64, 0.0f64), (1.0, 2.0), (2.0, 1.0)].map(|(x, y)| (x.exp(), y.exp()));
        let law = PowerLaw::fit(&points).unwrap();
        assert!((law.slope - 0.5).abs() < 1e-12 && (law.intercept - 0.5).abs() < 1e-12);
        assert!((law.interval.unwrap()[1] - 0.5 - 12.7062 * 0.75f64.sqrt()).abs() < 1e-3);
        assert!(PowerLaw::fit(&points[..2]).unwrap().interval.is_none());
        assert!(PowerLaw::fit(&points[..1]).is_none());
        assert!(PowerLaw::fit(&[(1.0, 0.0), (2.0, 1.0)]).is_none());
    }
}
