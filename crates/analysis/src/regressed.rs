//! A cohort regressed on an effect, with its findings by name.

use barycentre_core::{
    AlignedSample, Contrast, Error, Finding, Fit, Place, Regression, Setting, View,
};
use serde_json::{Value, json};

use crate::cohort::{Cohort, GraphRecord, odd_warning};
use crate::error::Result;
use crate::file::BarycentreFile;
use crate::groups::for_profiles;
use crate::memory::Budget;
use crate::refuse;
use crate::terms::Model;
use crate::words::{percent, two_digits, warned};

/// The level at which something is said to differ.
pub const LEVEL: f64 = 0.05;

/// A regression, and the barycentres along its effect.
pub struct Regressed<'a> {
    /// The design.
    pub model: &'a Model,
    /// The whole sample's spectra and blocks, found without the design.
    pub aligned: AlignedSample<'a>,
    /// The tests.
    pub regression: Regression,
    /// For each class, or a low and a high value: its name, and its barycentre.
    pub levels: Vec<(String, Fit, BarycentreFile)>,
    /// Every graph that was read.
    pub records: Vec<GraphRecord>,
    /// The cohort has those from reading.
    pub warnings: Vec<String>,
}

/// A view's name in tables, and in sentences.
pub fn view_names(view: View) -> [&'static str; 2] {
    match view {
        View::Total => ["total", "total weight"],
        View::Spectrum => ["spectrum", "eigenvalues"],
        View::Blocks => ["blocks", "weights between blocks"],
        View::Strengths => ["strengths", "nodes' strengths"],
        View::Shares => ["shares", "nodes' degree shares"],
        _ => ["edges", "edges"],
    }
}

/// The eigenvalue's number from 1, the blocks, or the nodes' places.
pub fn indices(place: Place) -> Vec<usize> {
    match place {
        Place::Eigenvalue(k) => vec![k + 1],
        Place::Strength(i) | Place::Share(i) => vec![i],
        Place::BlockPair(i, j) | Place::Edge(i, j) => vec![i, j],
        _ => Vec::new(),
    }
}

impl Cohort {
    /// Tests the model's effect, and finds the barycentres along it.
    ///
    /// # Errors
    /// If the effect is wholly confounded, no p-value could reach 0.05, or memory is short.
    pub fn regress<'a>(
        &'a self,
        model: &'a Model,
        permutations: usize,
        seed: u64,
        budget: Budget,
    ) -> Result<Regressed<'a>> {
        let (graphs, nodes) = (self.graphs.len() as f64, self.graphs[0].node_count() as f64);
        let edges: f64 = self.graphs.iter().map(|graph| graph.edge_count() as f64).sum();
        let common = (edges / 3.0).min(nodes * nodes / 2.0) + 3.0 * nodes;
        let bytes = 200.0 * graphs * graphs
            + 24.0 * graphs * nodes
            + 12.0 * edges
            + 120.0 * edges.min(nodes * nodes / 2.0)
            + 150.0 * common * rayon::current_num_threads() as f64;
        budget.require(
            "the regression",
            bytes,
            "use fewer threads or graphs, or a larger machine",
        )?;

        let aligned = self.align_with(for_profiles(self.options))?;
        let regression = match aligned.regress(&model.design, permutations, seed) {
            Err(Error::Confounded { classes }) => {
                let others =
                    model.covariates.iter().map(|column| &column.name).chain(&model.together);
                refuse!(
                    "{} is wholly confounded with {}: once those are held fixed it does not vary, so \
                     no test can tell them apart. Leave one of them out",
                    name_of(model, classes),
                    others.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" and ")
                )
            }
            other => other?,
        };
        let records = self.records_after(&aligned);
        let mut warnings = [model.warnings.clone(), warned(aligned.warnings())].concat();
        warnings.extend(odd_warning(&records));
        let mut levels = Vec::new();
        for prediction in &regression.predictions {
            let shown = model.effect.shown(prediction.value);
            let name = if model.effect.classes.is_empty() {
                format!("{} = {shown}", model.effect.name)
            } else {
                shown
            };
            let (predicted, fit) = aligned.predict(prediction)?;
            let file = self.file_of(&predicted, &fit);
            warnings
                .extend(file.warnings.iter().map(|text| format!("barycentre of {name}: {text}")));
            levels.push((name, fit, file));
        }
        let mut regressed = Regressed { model, aligned, regression, levels, records, warnings };
        let cautions = regressed.cautions(permutations);
        regressed.warnings.extend(cautions);
        Ok(regressed)
    }
}

fn name_of(model: &Model, classes: Option<[usize; 2]>) -> String {
    let Model { effect, .. } = model;
    match classes {
        Some([first, second]) => {
            format!("{} minus {}", effect.classes[second], effect.classes[first])
        }
        None => effect.name.clone(),
    }
}

impl Regressed<'_> {
    /// Such as "age", or "patients minus controls".
    pub fn name(&self, contrast: &Contrast) -> String {
        name_of(self.model, contrast.classes)
    }

    fn cautions(&self, permutations: usize) -> Vec<String> {
        let (Regression { contrasts, partial_tests, .. }, mut cautions) =
            (&self.regression, Vec::new());
        let doubted: Vec<String> =
            contrasts.iter().filter(|of| of.has_doubts).map(|of| self.name(of)).collect();
        if !doubted.is_empty() {
            cautions.push(format!(
                "the graphs' spread differs for {}. Noise alone moves eigenvalues and extreme edges, so \
                 the differences in those are marked as in doubt, {} in the overall p-value",
                doubted.join("; "),
                if self.aligned.keeps_nodes() { "and had no part" } else { "though they count" }
            ));
        }
        if self.regression.averages_unequally
            && contrasts.iter().any(|of| of.spread_p_value <= LEVEL)
        {
            cautions.push(
                "some units average more graphs than others, which alone can make their spread differ".into(),
            );
        }
        if let Some(contrast) = contrasts.iter().find(|contrast| contrast.free_share < 0.1) {
            cautions.push(format!(
                "the covariates leave only {} of the variance of {}, so the test has little power, and \
                 rests on their effects being linear",
                percent(contrast.free_share),
                self.name(contrast)
            ));
        }
        if permutations < 10 * partial_tests {
            cautions.push(format!(
                "{permutations} permutations are few for the {partial_tests} statistics that are combined, \
                 so single findings may be false too often; give {}",
                Setting::named("permutations").at(100 * partial_tests - 1)
            ));
        }
        cautions
    }

    /// The conclusion, in a sentence.
    pub fn headline(&self) -> String {
        let (Model { effect, covariates, together, .. }, p) = (self.model, self.regression.p_value);
        let mut held: Vec<String> =
            covariates.iter().map(|column| format!("`{}`", column.name)).collect();
        let within =
            together.iter().filter(|_| self.regression.pooled == 0).map(|name| format!("`{name}`"));
        held.extend(within.filter(|name| !held.contains(name)).collect::<Vec<_>>());
        let given =
            if held.is_empty() { String::new() } else { format!(", given {}", held.join(" and ")) };
        let verdict = if p <= LEVEL {
            "The graphs vary with"
        } else {
            "There is no evidence that the graphs vary with"
        };
        format!("{verdict} `{}`{given} (p = {}).", effect.name, two_digits(p))
    }

    /// A finding's nodes or blocks by name, given the nodes' `ids`.
    pub fn names(finding: &Finding, ids: &[String]) -> Vec<String> {
        let is_of_nodes =
            matches!(finding.place.view(), View::Strengths | View::Shares | View::Edges);
        let name = |k: usize| if is_of_nodes { ids[k].clone() } else { k.to_string() };
        indices(finding.place).into_iter().map(name).collect()
    }

    /// Each contrast's views and spread.
    pub fn contrasts_json(&self) -> Value {
        let view = |&(view, p_value, in_doubt): &(View, f64, bool)| json!({ "view": view_names(view)[0], "p_value": p_value, "in_doubt": in_doubt });
        let contrast = |of: &Contrast| {
            json!({
                "contrast": self.name(of),
                "views": of.views.iter().map(view).collect::<Value>(),
                "spread_p_value": of.spread_p_value,
                "spread_ratio": of.spread_ratio,
            })
        };
        self.regression.contrasts.iter().map(contrast).collect()
    }
}
