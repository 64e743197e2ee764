//! `regress`, as a function that returns a JSON report and the barycentres.

use std::path::PathBuf;

use barycentre_analysis::words::remarked;
use barycentre_analysis::{Model, Table, Terms, indices, view_names};
use barycentre_core::{Contrast, Setting};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::analyses::{has_ids, report};
use crate::input::Input;
use crate::settings::Settings;
use crate::stored::Stored;

/// The table and its columns' parts, as `_regression.py` gathers them.
#[derive(FromPyObject)]
pub struct GivenTerms {
    file: Option<PathBuf>,
    table: (Vec<String>, Vec<Vec<String>>),
    effect: String,
    covariates: Vec<String>,
    categorical: Vec<String>,
    together: Option<String>,
    graph_column: Option<String>,
}

#[pyfunction]
pub fn regress(
    py: Python,
    input: Input,
    settings: Settings,
    given: GivenTerms,
) -> PyResult<(String, Vec<Stored>)> {
    let settings = settings.beside(given.file.clone());
    input.analyse(py, &settings, |sample, budget| {
        let has_ids = has_ids(&sample);
        let mut cohort = settings.cohort(sample, budget)?;
        let table = match &given.file {
            Some(file) => Table::read(file)?,
            None => Table::new(Setting::named("table"), given.table.0, given.table.1)?,
        };
        let terms = Terms {
            effect: &given.effect,
            covariates: &given.covariates,
            categorical: &given.categorical,
            together: given.together.as_deref(),
            graph: given.graph_column.as_deref(),
        };
        let model = Model::new(&mut cohort, table, terms)?;
        let regressed = cohort.regress(&model, settings.permutations, settings.seed, budget)?;
        let findings = |contrast: &Contrast| -> Vec<Value> {
            let name = regressed.name(contrast);
            let row = |of: &barycentre_core::Finding| {
                json!({
                    "contrast": name, "view": view_names(of.place.view())[0], "of": indices(of.place),
                    "mean": of.mean, "effect": of.effect, "lower_95": of.interval[0], "upper_95": of.interval[1],
                    "score": of.score, "p_value": of.p_value, "in_doubt": of.is_in_doubt,
                })
            };
            contrast.findings.iter().map(row).collect()
        };
        let (contrasts, has_ids) = (&regressed.regression.contrasts, has_ids && regressed.aligned.keeps_nodes());
        let mut report = report(&cohort, &regressed.records, &regressed.warnings, has_ids);
        report["notes"] = json!(remarked(regressed.aligned.warnings()));
        report["own"] = json!({
            "p_value": regressed.regression.p_value,
            "conclusion": regressed.headline(),
            "terms": ([&model.effect].into_iter().chain(&model.covariates).map(|of| of.treatment()).collect::<Value>()),
            "contrasts": regressed.contrasts_json(),
            "findings": contrasts.iter().flat_map(findings).collect::<Value>(),
        });
        report["scores"] = contrasts.iter().map(|contrast| json!(contrast.scores)).collect();
        let level = |of: &barycentre_core::Prediction| model.effect.classes.get(of.value as usize).map_or(json!(of.value), |name| json!(name));
        report["levels"] = regressed.regression.predictions.iter().map(level).collect();
        Ok((report.to_string(), regressed.levels.into_iter().map(|level| Stored(level.2)).collect()))
    })
}
