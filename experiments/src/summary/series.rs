//! The curves of a figure, and their slopes.

use super::{Distribution, Group, PowerLaw, Summary};
use crate::config::metric::SPECTRAL_ERROR;
use crate::config::{AxisValue, Method, Metric};
use crate::store::FittedSlope;

/// Spectral errors below this are the eigensolver's rounding, and have no slope worth fitting.
const ROUNDING: f64 = 1e-10;

/// One metric along the horizontal axis, for one estimator and one value of every other key.
pub struct Series {
    pub method: Method,
    /// The other keys that vary, with their values.
    pub settings: Vec<(String, AxisValue)>,
    /// Both of those.
    pub label: String,
    /// By ascending x.
    pub points: Vec<(f64, Distribution)>,
    /// At each point, the median seconds if they were taken, and the noise of a held-out truth.
    pub seconds: Vec<f64>,
    pub noise: Vec<f64>,
    pub failures: Vec<Failures>,
    /// Over all x, failed ones too.
    pub trials: usize,
    /// Fitted to the medians.
    pub law: Option<PowerLaw>,
}

/// An x at which trials failed. If all did, it has no point.
pub struct Failures {
    pub x: f64,
    pub failed: usize,
    pub trials: usize,
}

impl Summary<'_> {
    pub fn series(&self, metric: &Metric) -> Vec<Series> {
        let others = self.plan.other_axes();
        let mut places = std::collections::HashMap::new();
        let mut curves: Vec<Vec<&Group>> = Vec::new();
        for group in &self.groups {
            let settings: Vec<_> = others.iter().map(|key| group.at.get(key)).collect();
            let place = *places.entry((group.estimator, settings)).or_insert(curves.len());
            curves.resize_with(curves.len().max(place + 1), Vec::new);
            curves[place].push(group);
        }
        curves.iter().map(|groups| self.series_of(groups, &others, metric)).collect()
    }

    /// Of `groups` that have one method, and one value of each of the `others` keys.
    fn series_of(&self, groups: &[&Group], others: &[&str], metric: &Metric) -> Series {
        let (method, x_axis) = (groups[0].estimator, self.plan.x_axis());
        let settings: Vec<(String, AxisValue)> = others
            .iter()
            .filter_map(|&key| Some((key.to_owned(), groups[0].at.get(key)?.clone())))
            .collect();
        let written: String =
            settings.iter().map(|(key, value)| format!(", {key} = {value}")).collect();
        let mut series = Series {
            method: method.clone(),
            settings,
            label: format!("{method}{written}"),
            points: Vec::new(),
            seconds: Vec::new(),
            noise: Vec::new(),
            failures: Vec::new(),
            trials: groups.iter().map(|group| group.rows.len()).sum(),
            law: None,
        };
        let mut along_x: Vec<(f64, &Group)> = groups
            .iter()
            .filter_map(|&group| Some((group.at.get(x_axis)?.number()?, group)))
            .collect();
        along_x.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        for (x, group) in along_x {
            series.failures.extend((group.failures() > 0).then(|| Failures {
                x,
                failed: group.failures(),
                trials: group.rows.len(),
            }));
            let Some(values) = group.distribution(metric) else { continue };
            series.points.push((x, values));
            series.seconds.extend(group.seconds().map(|seconds| seconds.median()));
            series.noise.extend(self.held_out_noise(group.cell, &metric.name));
        }
        let medians: Vec<_> =
            series.points.iter().map(|(x, values)| (*x, values.median())).collect();
        let is_rounding =
            metric.name == SPECTRAL_ERROR && medians.iter().any(|&(_, median)| median < ROUNDING);
        // Errors against a held-out mean level off at its noise, and follow no power law.
        let may_have_law = !metric.is_share && !is_rounding && self.plan.inputs.data.is_none();
        series.law = PowerLaw::fit(&medians).filter(|_| may_have_law);
        series
    }

    pub fn slopes(&self) -> Vec<FittedSlope> {
        let mut slopes = Vec::new();
        for metric in self.metrics() {
            slopes.extend(self.series(metric).into_iter().filter_map(
                |Series { label, law, .. }| {
                    law.map(|law| FittedSlope {
                        series: label,
                        metric: metric.name.clone(),
                        against: self.plan.x_axis().into(),
                        slope: law.slope,
                        interval_95: law.interval,
                    })
                },
            ));
        }
        slopes
    }

    /// A sentence for each slope. The paper's is set beside those of the first metric against n.
    pub fn slope_sentences(&self) -> Vec<String> {
        let first = &*self.metrics()[0].name;
        let sentence = |FittedSlope { series, metric, against, slope, interval_95 }| {
            let interval =
                interval_95.map(|[low, high]| format!(" (95% CI {low:.2} to {high:.2})"));
            let paper =
                self.plan.config.figure.paper_slope.filter(|_| metric == first && against == "n");
            let paper = paper.map(|slope| format!("; the paper has {slope}"));
            format!(
                "{series}: log-log slope of median {metric} against {against} is {slope:.2}{}{}",
                interval.unwrap_or_default(),
                paper.unwrap_or_default()
            )
        };
        self.slopes().into_iter().map(sentence).collect()
    }
}
