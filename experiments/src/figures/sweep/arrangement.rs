//! A sweep's series, sorted into the entries of a legend and into panels.

use indexmap::IndexSet;

use crate::config::{AxisValue, MODEL, Method};
use crate::figures::canvas::COLOURS;
use crate::figures::pens::{Pen, pens_for};
use crate::summary::{Series, Summary};

/// More curves than this in a panel, or more panels, cannot be told apart.
const MOST_DRAWN: usize = COLOURS;

/// One line of the legend: a method, at one value of each key that has no axis and no panels.
pub(super) struct LegendEntry {
    pub(super) label: String,
    method: Method,
    /// Its number among that method's entries.
    pub(super) number: usize,
    pub(super) is_level: bool,
}

/// A series, with the index of its entry in the legend.
pub(super) struct Curve {
    pub(super) series: Series,
    pub(super) entry: usize,
    /// The index of its panel. It is in all of them if they are of an option that its method lacks.
    panel: Option<usize>,
}

/// The entries, the panels and the curves of one figure.
pub(super) struct Arrangement {
    pub(super) entries: Vec<LegendEntry>,
    /// The pen of each entry, once they are chosen.
    pub(super) pens: Vec<Pen>,
    /// The title of each panel.
    pub(super) panels: Vec<String>,
    pub(super) curves: Vec<Curve>,
    /// Whether a method has several curves in one panel, which their patterns tell apart.
    pub(super) has_patterns: bool,
    /// Whether entries or panels were left out, as there were too many.
    pub(super) is_cut: bool,
}

impl Arrangement {
    /// Numbers the entries and the panels in the order in which the series have them.
    pub(super) fn new(summary: &Summary, all_series: Vec<Series>) -> Self {
        let mut keys = IndexSet::new();
        let mut panel_values = IndexSet::new();
        let mut entries: Vec<LegendEntry> = Vec::new();
        let mut curves = Vec::new();
        for series in all_series {
            let (of_panel, others): (Vec<_>, Vec<_>) = (series.settings.iter().cloned())
                .partition(|(key, _)| summary.layout.panel.as_ref() == Some(key));
            let panel =
                of_panel.into_iter().next().map(|setting| panel_values.insert_full(setting).0);
            let (entry, is_new) = keys.insert_full((series.method.clone(), others.clone()));
            if is_new {
                let name = summary.plan.config.figure.label(series.method.name()).to_owned();
                let settings = others.iter().map(|setting| in_words(summary, setting));
                entries.push(LegendEntry {
                    label: Vec::from_iter([name].into_iter().chain(settings)).join(", "),
                    method: series.method.clone(),
                    number: entries.iter().filter(|entry| entry.method == series.method).count(),
                    is_level: series.is_level,
                });
            }
            curves.push(Curve { series, entry, panel });
        }
        let mut panels: Vec<String> =
            panel_values.iter().map(|setting| in_words(summary, setting)).collect();
        let is_cut = entries.len().max(panels.len()) > MOST_DRAWN;
        curves.retain(|curve| curve.entry.max(curve.panel.unwrap_or(0)) < MOST_DRAWN);
        entries.truncate(MOST_DRAWN);
        panels.resize(panels.len().clamp(1, MOST_DRAWN), String::new());
        let has_patterns = entries.iter().any(|entry| entry.number > 0);
        Self { entries, pens: Vec::new(), panels, curves, has_patterns, is_cut }
    }

    /// Gives each entry its pen, in a style that can show so many `patterns`. Level lines are dashed,
    /// unless the patterns have a meaning already.
    pub(super) fn choose_pens(&mut self, patterns: usize) {
        let curves = Vec::from_iter(self.entries.iter().map(|entry| (&entry.method, entry.number)));
        self.pens = pens_for(&curves, patterns);
        self.has_patterns &= patterns > 1;
        for (pen, entry) in self.pens.iter_mut().zip(&self.entries) {
            pen.pattern += usize::from(entry.is_level && !self.has_patterns);
        }
    }

    /// The curves of one panel.
    pub(super) fn curves_in(&self, panel: usize) -> impl Iterator<Item = &Curve> + Clone {
        self.curves.iter().filter(move |curve| curve.panel.is_none_or(|own| own == panel))
    }

    /// The series of one entry of the legend, in all panels.
    pub(super) fn series_of(&self, entry: usize) -> impl Iterator<Item = &Series> {
        self.curves.iter().filter(move |curve| curve.entry == entry).map(|curve| &curve.series)
    }
}

/// A key with its value, under the figure's labels: "n = 100", or the label alone of a model.
fn in_words(summary: &Summary, (key, value): &(String, AxisValue)) -> String {
    let config = &summary.plan.config;
    let value = summary.value_in_words(key, Some(value));
    let is_model = key == MODEL && !config.models.is_empty();
    if is_model { value } else { format!("{} = {value}", config.figure.label(key)) }
}
