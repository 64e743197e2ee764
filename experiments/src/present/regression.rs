//! A regression of graphs on an effect.

use anyhow::Result;
use barycentre_analysis::words::{counted, percent, significant, two_digits};
use barycentre_analysis::{Cohort, LEVEL, Regressed, view_names};
use barycentre_core::{Contrast, Finding, View};
use serde_json::json;

use super::groups::{file_name, record};
use super::page::{Facts, Page};
use super::sample::{self, NodeBlocks};
use super::text_table::{Entry, TextTable};
use crate::figures;
use crate::store::{Cells, DataTable, Folder, barycentre_json};

/// The most findings of one view and contrast that are printed, and that a report lists.
const SHOWN: [usize; 2] = [3, 30];

pub fn write(
    folder: &mut Folder,
    cohort: &Cohort,
    regressed: &Regressed,
    permutations: usize,
    seed: u64,
) -> Result<()> {
    let Regressed { model, aligned, regression, levels, .. } = regressed;
    let mut page = sample::page("Regression", cohort, &regressed.warnings);
    page.report.answer(&regressed.headline());
    where_in_words(regressed).iter().for_each(|sentence| page.report.answer(sentence));
    page.facts(&facts(cohort, regressed, permutations));
    page.report.heading("Where, and how much");
    page.report.paragraph(
        "P-values are corrected over all contrasts, views and entries together. A view can differ as a \
         whole where no one entry does. Each interval is for its own effect alone.",
    );
    page.print("");
    page.table(&views_table(regressed));
    findings(&mut page, cohort, regressed);

    page.report.heading("Barycentres along the effect");
    let names: Vec<String> = levels.iter().map(|level| level.0.clone()).collect();
    let graphs: Vec<_> = levels.iter().map(|level| level.1.graph()).collect();
    let scores = figures::regression::scores(regressed, &sample::names(cohort).collect::<Vec<_>>());
    let files = names.iter().enumerate().map(|(k, name)| format!("`{}` for {name}", file_name(k)));
    page.report.paragraph(&format!(
        "Each has the predicted spectrum, with the covariates at their means: {}.",
        files.collect::<Vec<_>>().join(", ")
    ));
    page.figures(&[scores, figures::groups::barycentres(&names, &graphs)])?;
    let nodes = NodeBlocks::new(cohort, aligned, |t| aligned.labels_of(t));
    nodes.report(&mut page.report);
    page.csv("blocks.csv", &nodes.table())?;
    page.csv("graphs.csv", &sample::graphs_table(&regressed.records))?;
    page.csv("scores.csv", &scores_table(cohort, regressed))?;
    page.csv("findings.csv", &findings_table(cohort, regressed))?;
    levels
        .iter()
        .enumerate()
        .for_each(|(k, level)| page.outputs.add(file_name(k), barycentre_json(&level.2)));
    let level = |(k, name)| json!({ "name": name, "barycentre": file_name(k) });
    let own = json!({
        "p_value": regression.p_value,
        "effect": model.effect.name,
        "covariates": model.covariates.iter().map(|column| &column.name).collect::<Vec<_>>(),
        "together": model.together,
        "graphs": cohort.graphs.len(),
        "incomplete": model.incomplete,
        "permutations": permutations,
        "seed": seed,
        "contrasts": regressed.contrasts_json(),
        "barycentres": names.iter().enumerate().map(level).collect::<Vec<_>>(),
    });
    let record = record(&page, own, cohort, aligned, &regressed.warnings)?;
    page.save(folder, sample::names(cohort), record)
}

fn facts(cohort: &Cohort, regressed: &Regressed, permutations: usize) -> Facts {
    let Regressed { model, aligned, regression, .. } = regressed;
    let mut facts = sample::facts(cohort);
    facts.extend(sample::blocks_facts(aligned));
    facts.push(("effect", model.effect.treatment()));
    facts.extend(model.covariates.iter().map(|column| ("covariate", column.treatment())));
    if let Some(name) = &model.together {
        let within = regression.independent - regression.pooled;
        let own = if regression.allows_own_effects {
            "may differ between them"
        } else {
            "is taken to be the same in all"
        };
        let parts = [
            (
                within,
                format!("{within} graphs are compared inside their `{name}`, and the effect {own}"),
            ),
            (
                regression.pooled,
                format!(
                    "for {} of `{name}` the effect is constant, so their means are compared",
                    counted(regression.pooled, "value")
                ),
            ),
        ];
        facts.extend(parts.into_iter().filter(|part| part.0 > 0).map(|part| ("together", part.1)));
    }
    facts.extend((model.incomplete > 0).then(|| {
        ("left out", format!("{} with missing values", counted(model.incomplete, "graph")))
    }));
    let flips = if regression.flips_signs { ", and as many flips of signs" } else { "" };
    let p_value = two_digits(regression.p_value);
    facts.push(("p-value", format!("{p_value}, in {permutations} permutations{flips}")));
    facts.push(("conclusion", regressed.headline()));
    facts
}

/// A view's entries, from the clearest down.
fn clearest(contrast: &Contrast, view: View) -> Vec<&Finding> {
    let mut found: Vec<_> = contrast.findings.iter().filter(|of| of.place.view() == view).collect();
    found.sort_by(|a, b| b.score.abs().total_cmp(&a.score.abs()));
    found
}

fn differing(contrast: &Contrast, view: View) -> Vec<&Finding> {
    clearest(contrast, view).into_iter().take_while(|of| of.p_value <= LEVEL).collect()
}

/// How much of the effect the graphs' scores account for.
fn score_share(contrast: &Contrast, values: &[f64]) -> f64 {
    let pairs = || {
        contrast.scores.iter().zip(values).filter_map(|(score, &value)| Some([(*score)?, value]))
    };
    let means = [0, 1].map(|k| pairs().map(|pair| pair[k]).sum::<f64>() / pairs().count() as f64);
    let scatter =
        |k: usize, l: usize| pairs().map(|of| (of[k] - means[k]) * (of[l] - means[l])).sum::<f64>();
    (scatter(0, 1).max(0.0).powi(2) / (scatter(0, 0) * scatter(1, 1)).max(f64::MIN_POSITIVE))
        .min(1.0)
}

/// The views in which the effect shows, and whether spread differs.
fn where_in_words(regressed: &Regressed) -> Vec<String> {
    let contrasts = &regressed.regression.contrasts;
    let shows = |k: &usize| contrasts.iter().any(|of| of.views[*k].1 <= LEVEL && !of.views[*k].2);
    let views: Vec<&str> = (0..contrasts[0].views.len())
        .filter(shows)
        .map(|k| view_names(contrasts[0].views[k].0)[1])
        .collect();
    let shown = contrasts
        .iter()
        .filter(|of| of.views.iter().any(|view| view.1 <= LEVEL && !view.2))
        .count();
    let pairs = if contrasts.len() > 1 {
        format!(", for {shown} of {} pairs of classes", contrasts.len())
    } else {
        String::new()
    };
    let mut sentences = Vec::from_iter(
        (!views.is_empty()).then(|| format!("That shows in the {}{pairs}.", views.join(", "))),
    );
    if let [only] = &contrasts[..]
        && !sentences.is_empty()
    {
        let share = percent(score_share(only, &regressed.model.effect.values));
        sentences[0] +=
            &format!(" The effect accounts for {share} of the variance of the graphs' scores.");
    }
    let most = contrasts.iter().min_by(|a, b| a.spread_p_value.total_cmp(&b.spread_p_value));
    if let Some(most) = most.filter(|of| of.spread_p_value * contrasts.len() as f64 <= 0.01) {
        sentences.push(format!(
            "Spread differs too: {}, for {}.",
            spread_ratio(most),
            regressed.name(most)
        ));
    }
    sentences
}

fn spread_ratio(contrast: &Contrast) -> String {
    let each = if contrast.classes.is_none() { " at the high value than at the low" } else { "" };
    let (change, way) =
        (contrast.spread_ratio - 1.0, if contrast.spread_ratio > 1.0 { "more" } else { "less" });
    format!("{} {way} deviation{each}", percent(change.abs()))
}

fn views_table(regressed: &Regressed) -> TextTable {
    let mut table = TextTable::new(["contrast", "view", "p-value", "what differs"]);
    for contrast in &regressed.regression.contrasts {
        let mut add = |view: &str, p_value: f64, text: String| {
            table.rows.push(vec![
                Entry::text(regressed.name(contrast)),
                Entry::text(view),
                Entry::plain(two_digits(p_value)),
                Entry::text(text),
            ]);
        };
        for &(view, p_value, _) in &contrast.views {
            let found = differing(contrast, view);
            let higher = found.iter().filter(|of| of.effect > 0.0).count();
            let doubt =
                if contrast.findings.iter().any(|of| of.place.view() == view && of.is_in_doubt) {
                    ", in doubt"
                } else {
                    ""
                };
            let text = match found.len() {
                0 if p_value > LEVEL => String::new(),
                0 if view == View::Spectrum => format!("the whole, but no one entry{doubt}"),
                0 => "the whole, but no one entry".into(),
                _ if view == View::Total => (if higher > 0 { "higher" } else { "lower" }).into(),
                count => {
                    let sides = [(higher, "higher"), (count - higher, "lower")]
                        .into_iter()
                        .filter(|side| side.0 > 0);
                    sides
                        .map(|(count, side)| format!("{count} {side}"))
                        .collect::<Vec<_>>()
                        .join(" and ")
                        + doubt
                }
            };
            add(view_names(view)[1], p_value, text);
        }
        add(
            "spread (not corrected)",
            contrast.spread_p_value,
            if contrast.spread_p_value <= LEVEL { spread_ratio(contrast) } else { String::new() },
        );
    }
    table
}

/// The entries that differ, or that come nearest in a view that differs: the first few on the
/// terminal, and more in the report.
fn findings(page: &mut Page, cohort: &Cohort, regressed: &Regressed) {
    let contrasts = &regressed.regression.contrasts;
    let table = |contrast: &Contrast, most: usize| {
        let effect = if contrast.classes.is_some() { "difference" } else { "for each unit" };
        let mut table =
            TextTable::new(["view", "of", "mean", effect, "95% interval", "p-value", ""]);
        let shown = |&(view, p_value, _): &(View, f64, bool)| match differing(contrast, view).len()
        {
            0 if p_value <= LEVEL => clearest(contrast, view).into_iter().take(SHOWN[0]),
            count => clearest(contrast, view).into_iter().take(count.min(most)),
        };
        for found in contrast.views.iter().flat_map(shown) {
            let signed = |value: f64| {
                format!("{}{}", if value > 0.0 { "+" } else { "" }, significant(value, 3))
            };
            table.rows.push(vec![
                Entry::text(view_names(found.place.view())[1]),
                Entry::text(Regressed::names(found, &cohort.ids[0]).join(" and ")),
                Entry::plain(significant(found.mean, 3)),
                Entry::plain(signed(found.effect)),
                Entry::plain(found.interval.map(signed).join(" to ")),
                Entry::plain(two_digits(found.p_value)),
                Entry::text(match found.is_in_doubt {
                    _ if found.p_value > LEVEL => "could be chance",
                    true => "in doubt",
                    false => "",
                }),
            ]);
        }
        table
    };
    for contrast in contrasts.iter().filter(|of| !table(of, 1).rows.is_empty()) {
        let title = format!("{}: the clearest entries of each view", regressed.name(contrast));
        if contrasts.len() == 1 {
            page.print("");
            page.sentence(&format!("{title}. `findings.csv` has all that differ."));
            page.report.table(&table(contrast, SHOWN[1]));
            page.print(table(contrast, SHOWN[0]));
        } else {
            page.report.folded(&title, |report| report.table(&table(contrast, SHOWN[1])));
        }
    }
}

fn findings_table(cohort: &Cohort, regressed: &Regressed) -> DataTable {
    let contrasts = || regressed.regression.contrasts.iter();
    let (rows, mut table) =
        (|| contrasts().flat_map(|contrast| &contrast.findings), DataTable::default());
    table.push(
        "contrast",
        Cells::texts(contrasts().flat_map(|of| vec![regressed.name(of); of.findings.len()])),
    );
    table.push("view", Cells::texts(rows().map(|found| view_names(found.place.view())[0])));
    for (k, name) in ["of", "other"].into_iter().enumerate() {
        table.push(
            name,
            Cells::Texts(
                rows()
                    .map(|found| Regressed::names(found, &cohort.ids[0]).get(k).cloned())
                    .collect(),
            ),
        );
    }
    for (k, name) in
        ["mean", "effect", "lower_95", "upper_95", "score", "p_value"].into_iter().enumerate()
    {
        table.push(
            name,
            Cells::reals(rows().map(|of| {
                [of.mean, of.effect, of.interval[0], of.interval[1], of.score, of.p_value][k]
            })),
        );
    }
    table.push("in_doubt", Cells::Switches(rows().map(|found| found.is_in_doubt).collect()));
    table
}

fn scores_table(cohort: &Cohort, regressed: &Regressed) -> DataTable {
    let (contrasts, effect) = (&regressed.regression.contrasts, &regressed.model.effect);
    let rows = || {
        contrasts.iter().flat_map(|of| {
            of.scores.iter().enumerate().filter_map(move |(t, score)| Some((of, t, (*score)?)))
        })
    };
    let (values, mut table) = (rows().map(|row| effect.values[row.1]), DataTable::default());
    table.push("contrast", Cells::texts(rows().map(|row| regressed.name(row.0))));
    table.push("graph", Cells::texts(rows().map(|row| cohort.name(row.1))));
    table.push(
        "value",
        if effect.classes.is_empty() {
            Cells::reals(values)
        } else {
            Cells::texts(values.map(|class| effect.shown(class)))
        },
    );
    table.push("score", Cells::reals(rows().map(|row| row.2)));
    table
}
