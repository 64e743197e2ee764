//! `table.tex`: one metric's means, with a row for each cell and a column for each method.

use barycentre_analysis::result_table::latex;
use barycentre_analysis::words::{Notation, with_error, with_error_in};

use super::{Group, Summary};
use crate::config::{AxisValue, MODEL, Metric, Variant};

impl Summary<'_> {
    /// The table of `metric` as a `tabular` with the rules of the package booktabs. `caveat` is a
    /// line to set below it, if its numbers are not those of the whole study.
    pub fn paper_table(&self, metric: &Metric, caveat: Option<&str>) -> String {
        let keys = self.keys_of_rows();
        let variants = &self.plan.variants;
        let mut text = format!(
            "% The mean of {}, and in brackets its Monte Carlo standard error. It needs \\usepackage{{booktabs}}.\n\
             \\begin{{tabular}}{{{}{}}}\n\\toprule\n{}\\midrule\n",
            metric.name,
            "l".repeat(keys.len()),
            "c".repeat(variants.len()),
            self.header(&keys)
        );
        let notation = self.notation_of(metric);
        for groups in self.cells() {
            let place = keys.iter().map(|key| self.value_in_words(key, groups[0].at.get(key)));
            let place = place.map(|words| latex::text(&words));
            text += &latex::line(
                place.chain(groups.iter().map(|group| entry(group, metric, notation))),
            );
        }
        text += "\\bottomrule\n";
        let has_gaps = self.groups.iter().any(|group| is_of_fewer_trials(group, metric));
        let dagger =
            has_gaps.then(|| format!("{DAGGER} Trials that failed or have no score are left out."));
        for note in dagger.into_iter().chain(caveat.map(latex::text)) {
            let columns = keys.len() + variants.len();
            text += &format!("\\multicolumn{{{columns}}}{{l}}{{\\footnotesize {note}}} \\\\\n");
        }
        text + "\\end{tabular}\n"
    }

    /// Powers of ten for every entry if one needs them, so that the entries are easy to compare.
    fn notation_of(&self, metric: &Metric) -> Notation {
        let mut all = self.groups.iter().filter_map(|group| group.distribution(&metric.name));
        let needs_powers =
            all.any(|own| with_error(own.mean(), own.standard_error()).contains('e'));
        if needs_powers { Notation::Powers } else { Notation::BySize }
    }

    /// The keys that name the rows: those that vary, or `n` in a study of one cell.
    fn keys_of_rows(&self) -> Vec<&str> {
        match &self.layout.varying[..] {
            [] => vec![if self.plan.cells[0].model.is_some() { MODEL } else { "n" }],
            varying => varying.iter().map(String::as_str).collect(),
        }
    }

    /// A `value` of a key or an option as people see it. A model goes by its label.
    pub fn value_in_words(&self, key: &str, value: Option<&AxisValue>) -> String {
        let written = value.map(ToString::to_string).unwrap_or_default();
        let is_model = key == MODEL && !self.plan.config.models.is_empty();
        if is_model { self.plan.config.figure.label(&written).into() } else { written }
    }

    /// The lines above the body. Methods with swept options span their settings, on a line of their own.
    fn header(&self, keys: &[&str]) -> String {
        let figure = &self.plan.config.figure;
        let variants = &self.plan.variants;
        let mut spans = vec![String::new(); keys.len()];
        let mut rules = String::new();
        let mut headings: Vec<String> =
            keys.iter().map(|key| latex::text(figure.label(key))).collect();
        for settings in variants.chunk_by(|a, b| a.method == b.method) {
            let label = latex::text(figure.label(settings[0].method.name()));
            if settings[0].options.is_empty() {
                spans.push(String::new());
                headings.push(label);
            } else {
                let first = headings.len() + 1;
                spans.push(format!("\\multicolumn{{{}}}{{c}}{{{label}}}", settings.len()));
                headings.extend(
                    settings.iter().map(|variant| latex::text(&self.setting_in_words(variant))),
                );
                rules += &format!("\\cmidrule(lr){{{first}-{}}}\n", headings.len());
            }
        }
        let above = if rules.is_empty() { String::new() } else { latex::line(spans) + &rules };
        above + &latex::line(headings)
    }

    /// A variant's swept options with their labels, as in "η = 0.5, rank = 2".
    fn setting_in_words(&self, Variant { options, .. }: &Variant) -> String {
        let figure = &self.plan.config.figure;
        let each = options
            .names()
            .filter_map(|name| Some(format!("{} = {}", figure.label(name), options.get(name)?)));
        Vec::from_iter(each).join(", ")
    }
}

/// The mark of a mean that leaves some trials out.
const DAGGER: &str = "$\\dagger$";

/// Whether the group's mean is of fewer trials than were run.
fn is_of_fewer_trials(group: &Group, metric: &Metric) -> bool {
    let scores = group.distribution(&metric.name);
    group.left_out_of(metric) > 0 || scores.is_some_and(|own| own.values().len() < group.rows.len())
}

/// A group's mean with its standard error, or a dash if it has no score.
fn entry(group: &Group, metric: &Metric, notation: Notation) -> String {
    let mean = group.distribution(&metric.name).map_or("--".into(), |scores| {
        latex::number(&with_error_in(notation, scores.mean(), scores.standard_error()))
    });
    if is_of_fewer_trials(group, metric) { format!("{mean}~{DAGGER}") } else { mean }
}
