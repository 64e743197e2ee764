//! The curves of a figure, and their slopes.

use std::collections::BTreeMap;

use super::{Distribution, Group, PowerLaw, Summary};
use crate::config::{AxisValue, Method, Metric, Named};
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
    /// Fitted to the medians.
    pub law: Option<PowerLaw>,
}

impl Summary<'_> {
    pub fn series(&self, metric: Metric) -> Vec<Series> {
        let (x_axis, others) = (self.plan.x_axis(), self.plan.other_axes());
        let mut places = BTreeMap::new();
        let mut curves: Vec<(Series, Vec<(f64, &Group)>)> = Vec::new();
        for group in &self.groups {
            let axes = group.cell.axes().into_iter().filter(|axis| others.contains(&axis.0));
            let settings: Vec<_> = axes.map(|(key, value)| (key.to_owned(), value)).collect();
            let written = settings.iter().map(|(key, value)| format!(", {key} = {value}"));
            let label = format!("{}{}", group.estimator, written.collect::<String>());
            let place = *places.entry(label.clone()).or_insert_with(|| {
                let (method, points, seconds, noise) =
                    (group.estimator.clone(), vec![], vec![], vec![]);
                curves.push((
                    Series { method, settings, label, points, seconds, noise, law: None },
                    vec![],
                ));
                curves.len() - 1
            });
            curves[place]
                .1
                .extend(group.cell.axis(x_axis).and_then(AxisValue::number).zip(Some(group)));
        }
        let along_x = |(mut series, mut groups): (Series, Vec<(f64, &Group)>)| {
            groups.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (x, group) in groups {
                let Some(values) = group.of(metric) else { continue };
                series.points.push((x, values));
                series.seconds.extend(group.seconds().map(|seconds| seconds.median()));
                series.noise.extend(self.held_out_noise(group.cell, metric));
            }
            series
        };
        let mut all: Vec<Series> = curves.into_iter().map(along_x).collect();
        for series in &mut all {
            let medians: Vec<_> =
                series.points.iter().map(|(x, values)| (*x, values.median())).collect();
            let is_rounding =
                metric == Metric::SpectralError && medians.iter().any(|point| point.1 < ROUNDING);
            // Errors against a held-out mean level off at its noise, and follow no power law.
            let may_have_law =
                !metric.is_share() && !is_rounding && self.plan.inputs.data.is_none();
            series.law = PowerLaw::fit(&medians).filter(|_| may_have_law);
        }
        all
    }

    pub fn slopes(&self) -> Vec<FittedSlope> {
        let of_metric = |metric: Metric| {
            self.series(metric).into_iter().filter_map(move |Series { label, law, .. }| {
                law.map(|law| FittedSlope {
                    series: label,
                    metric: Named(metric).name().into(),
                    against: self.plan.x_axis().into(),
                    slope: law.slope,
                    interval_95: law.interval,
                })
            })
        };
        self.metrics().into_iter().flat_map(of_metric).collect()
    }

    /// A sentence for each slope. The paper's is set beside those of the first metric against n.
    pub fn slope_sentences(&self) -> Vec<String> {
        let first = Named(self.metrics()[0]).name();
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
