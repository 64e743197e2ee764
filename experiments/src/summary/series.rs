//! The curves of a figure, and their slopes.

use indexmap::IndexMap;

use super::layout::value_of;
use super::{Centre, Distribution, Group, PowerLaw, Summary, XValues};
use crate::config::metric::SPECTRAL_ERROR;
use crate::config::{AxisValue, Method, Metric};
use crate::store::FittedSlope;

/// Spectral errors below this are the eigensolver's rounding, and have no slope worth fitting.
const ROUNDING: f64 = 1e-10;

/// One metric along the horizontal axis, for one estimator and one value of every other key.
pub struct Series {
    pub method: Method,
    /// The other keys that vary and the method's other swept options, with their values.
    pub settings: Vec<(String, AxisValue)>,
    /// The method and the settings, as the sentence on a slope and the manifest name them.
    pub label: String,
    /// Each x with its scores, by ascending x.
    pub points: Vec<(f64, Distribution)>,
    /// Whether x is an option that the method lacks. It then has at most one point, which holds at
    /// every x, and stands at 0.
    pub is_level: bool,
    /// The median time at each point, or nothing if no times were taken.
    pub seconds: Vec<f64>,
    /// The noise of the held-out mean at each point, or nothing if the truth is a model's.
    pub noise: Vec<f64>,
    /// The values of x at which the model crosses the threshold of detectability, if they are to be marked.
    pub thresholds: Vec<f64>,
    pub failures: Vec<Failures>,
    /// The number of trials at all x, failed ones too.
    pub trials: usize,
    /// The power law that is fitted to the drawn means or medians, where one makes sense.
    pub law: Option<PowerLaw>,
}

/// An x at which trials failed, or a measure of the user's did. If all did, it has no point.
pub struct Failures {
    pub x: f64,
    pub failed: usize,
    pub trials: usize,
}

impl Summary<'_> {
    /// The curves of one measure: one for each method and each setting of the axes not drawn.
    pub fn series(&self, metric: &Metric) -> Vec<Series> {
        let mut curves: IndexMap<_, Vec<&Group>> = IndexMap::new();
        for group in &self.groups {
            let settings: Vec<(String, AxisValue)> = (self.layout.others.iter())
                .filter_map(|key| Some((key.clone(), value_of(key, group.at, group.variant)?)))
                .collect();
            curves.entry((&group.variant.method, settings)).or_default().push(group);
        }
        (curves.into_iter())
            .map(|((_, settings), groups)| self.series_of(&groups, settings, metric))
            .collect()
    }

    /// The curve through `groups`, which have one method and these `settings`.
    fn series_of(
        &self,
        groups: &[&Group],
        settings: Vec<(String, AxisValue)>,
        metric: &Metric,
    ) -> Series {
        let method = &groups[0].variant.method;
        let position = |group: &Group| self.layout.position(self.plan, group.at, group.variant);
        let written: String =
            settings.iter().map(|(key, value)| format!(", {key} = {value}")).collect();
        let mut series = Series {
            method: method.clone(),
            settings,
            label: format!("{method}{written}"),
            points: Vec::new(),
            is_level: position(groups[0]).is_none(),
            seconds: Vec::new(),
            noise: Vec::new(),
            thresholds: Vec::new(),
            failures: Vec::new(),
            trials: groups.iter().map(|group| group.rows.len()).sum(),
            law: None,
        };
        let mut along_x: Vec<(f64, &Group)> =
            groups.iter().map(|&group| (position(group).unwrap_or(0.0), group)).collect();
        along_x.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        if self.plan.config.figure.mark_threshold
            && matches!(self.layout.x_values, XValues::Numbers)
        {
            series.thresholds = self.thresholds(&along_x);
        }
        for (x, group) in along_x {
            let failed = group.left_out_of(metric);
            series.failures.extend((failed > 0).then_some(Failures {
                x,
                failed,
                trials: group.rows.len(),
            }));
            let Some(values) = group.distribution(&metric.name) else { continue };
            series.points.push((x, values));
            series.seconds.extend(group.seconds().map(|seconds| seconds.median()));
            series.noise.extend(self.held_out_noise(group.cell, &metric.name));
        }
        series.law = self.power_law(&series.points, metric);
        series
    }

    /// The values of x at which the signal-to-noise ratio is 1. Between two groups `along_x`, it is taken to
    /// follow a power law, or a straight line if that cannot be.
    fn thresholds(&self, along_x: &[(f64, &Group)]) -> Vec<f64> {
        let ratio =
            |group: &Group| self.plan.config.model_of(group.cell)?.signal_to_noise(group.cell);
        let ratios: Vec<(f64, f64)> =
            along_x.iter().filter_map(|&(x, group)| Some((x, ratio(group)?))).collect();
        let crossing = |pair: &[(f64, f64)]| {
            let [(left, before), (right, after)] = *pair else { return None };
            let follows_a_power = left > 0.0 && before.min(after) > ROUNDING;
            // One block has nothing to detect, and so is on neither side.
            let crosses =
                (before > 1.0) != (after > 1.0) && !(self.layout.x == "blocks" && left == 1.0);
            crosses.then(|| match follows_a_power {
                true => left * (right / left).powf(before.ln() / (before / after).ln()),
                false => left + (right - left) * (before - 1.0) / (before - after),
            })
        };
        ratios.windows(2).filter_map(crossing).collect()
    }

    /// The power law through the drawn centres of `points`, unless the measure cannot follow one.
    fn power_law(&self, points: &[(f64, Distribution)], metric: &Metric) -> Option<PowerLaw> {
        let centre = self.drawn_centre(metric);
        let centres: Vec<_> = points.iter().map(|(x, values)| (*x, centre.value(values))).collect();
        let is_rounding =
            metric.name == SPECTRAL_ERROR && centres.iter().any(|&(_, centre)| centre < ROUNDING);
        // Errors against a held-out mean level off at its noise, and follow no power law.
        let may_have_law = !metric.is_share && !is_rounding && self.plan.inputs.data.is_none();
        // Nor does an error follow one along a method's tuning, or along names.
        let is_along_grid =
            matches!(self.layout.x_values, XValues::Numbers) && !self.layout.x_is_option;
        PowerLaw::fit(&centres).filter(|_| may_have_law && is_along_grid)
    }

    /// The slope on log-log axes of each drawn curve that has a power law.
    pub fn slopes(&self) -> Vec<FittedSlope> {
        let mut slopes = Vec::new();
        for metric in &self.drawn_metrics() {
            for series in self.series(metric) {
                slopes.extend(series.law.map(|law| FittedSlope {
                    series: series.label,
                    metric: metric.name.clone(),
                    against: self.layout.x.clone(),
                    slope: law.slope,
                    interval_95: law.interval,
                }));
            }
        }
        slopes
    }

    /// A sentence for each slope.
    pub fn slope_sentences(&self) -> Vec<String> {
        self.slopes().iter().map(|slope| self.slope_sentence(slope)).collect()
    }

    /// A slope with its interval. The paper's is set beside a slope of the first measure against n.
    fn slope_sentence(&self, fitted: &FittedSlope) -> String {
        let FittedSlope { series, metric, against, slope, interval_95 } = fitted;
        let centre = if self.draws_means() { Centre::Mean } else { Centre::Median }.name();
        let mut sentence =
            format!("{series}: log-log slope of {centre} {metric} against {against} is {slope:.2}");
        if let Some([low, high]) = interval_95 {
            sentence += &format!(" (95% CI {low:.2} to {high:.2})");
        }
        if let Some(paper) = self.plan.config.figure.paper_slope
            && *metric == self.drawn_metrics()[0].name
            && against == "n"
        {
            sentence += &format!("; the paper has {paper}");
        }
        sentence
    }
}
