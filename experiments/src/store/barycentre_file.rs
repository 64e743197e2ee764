//! `barycentre.json`: a fitted barycentre in block form.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};
use barycentre_core::{BlockGraph, Fit};
use serde::{Deserialize, Serialize};

use super::{FORMAT, Provenance, load_json};
use crate::error::refuse;

#[derive(Deserialize, Serialize)]
pub struct BarycentreFile {
    format: u64,
    #[serde(flatten, skip_deserializing)]
    about: Option<About>,
    mean_eigenvalues: Vec<f64>,
    weights: Vec<Vec<f64>>,
    pub nodes: Vec<String>,
    labels: Vec<usize>,
}

/// How the barycentre came about. Nothing reads it back.
#[derive(Serialize)]
struct About {
    #[serde(flatten)]
    provenance: Provenance,
    estimator: &'static str,
    spectral_error: f64,
    warnings: Vec<String>,
}

impl BarycentreFile {
    /// With no `nodes`, they are named by position.
    pub fn new(fit: &Fit, mean_eigenvalues: &[f64], nodes: Option<&[String]>) -> Self {
        let graph = fit.barycentre();
        Self {
            format: FORMAT,
            about: Some(About {
                provenance: Provenance::current(),
                estimator: fit.estimator().name(),
                spectral_error: fit.spectral_error(),
                warnings: fit.warnings().iter().map(ToString::to_string).collect(),
            }),
            mean_eigenvalues: mean_eigenvalues.to_vec(),
            weights: graph.weights().to_vec(),
            nodes: nodes.map_or_else(
                || (0..graph.labels().len()).map(|i| i.to_string()).collect(),
                <[_]>::to_vec,
            ),
            labels: graph.labels().to_vec(),
        }
    }

    /// The node ids and the graph.
    pub fn load(path: &Path) -> Result<(Vec<String>, BlockGraph)> {
        let Self { nodes, labels, weights, .. } = load_json(path, "`barycentre fit`")?;
        if nodes.len() != labels.len() || nodes.iter().collect::<HashSet<_>>().len() != nodes.len()
        {
            refuse!("{}: `nodes` needs one distinct id for each entry of `labels`", path.display());
        }
        Ok((nodes, BlockGraph::new(labels, weights).with_context(|| path.display().to_string())?))
    }
}
