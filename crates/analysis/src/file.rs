//! `barycentre.json`: a fitted barycentre.
//!
//! One that is constant on blocks has format 1. Any other has format 2, and no key `weights`, so
//! that a script written for format 1 cannot misread it.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use barycentre_core::{
    AlignedSample, Barycentre, BlockGraph, Fit, Graph, Interval, Intervals, Options, Shape,
};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::memory::Budget;
use crate::random::stream;
use crate::refuse;
use crate::settings::{ESTIMATOR, SIZE};

/// The program that produced a result.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Provenance {
    /// Its release.
    pub version: String,
    /// What it was built from, or `unknown`.
    pub commit: String,
    /// Rises when a release gives other numbers.
    pub algorithm: u32,
}

impl fmt::Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "barycentre {}, commit {}, algorithm {}",
            self.version, self.commit, self.algorithm
        )
    }
}

/// Student's 95% intervals, each as its lower end, the sample's mean and its upper end.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct StoredIntervals {
    /// For each mean eigenvalue.
    pub eigenvalues: Vec<[f64; 3]>,
    /// For the mean weight between each two blocks.
    pub block_means: Vec<Vec<[f64; 3]>>,
}

impl From<Intervals> for StoredIntervals {
    fn from(Intervals { eigenvalues, block_means, .. }: Intervals) -> Self {
        let stored = |row: Vec<Interval>| row.iter().map(|of| [of.low, of.mean, of.high]).collect();
        Self {
            eigenvalues: stored(eigenvalues),
            block_means: block_means.into_iter().map(stored).collect(),
        }
    }
}

/// A barycentre with its nodes' ids, and how it came about.
#[derive(Clone, Debug)]
pub struct BarycentreFile {
    /// The graph.
    pub graph: Barycentre,
    /// One distinct id for each node.
    pub nodes: Vec<String>,
    /// The sample's M lowest, averaged.
    pub mean_eigenvalues: Vec<f64>,
    /// The estimator that gave it.
    pub estimator: String,
    /// Its distance from the mean eigenvalues.
    pub spectral_error: Option<f64>,
    /// Its estimated relative error.
    pub estimated_error: Option<f64>,
    /// What it is a mixture of, with each part's share.
    pub parts: Vec<(String, f64)>,
    /// If the sample had several independent graphs.
    pub intervals: Option<StoredIntervals>,
    /// What the fit warned of.
    pub warnings: Vec<String>,
    /// The program.
    pub provenance: Provenance,
}

#[derive(Deserialize, Serialize)]
struct Json {
    format: u64,
    #[serde(default)]
    version: String,
    #[serde(default)]
    commit: String,
    #[serde(default)]
    algorithm: u32,
    #[serde(default)]
    estimator: String,
    spectral_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_error: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parts: Vec<(String, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intervals: Option<StoredIntervals>,
    #[serde(default)]
    warnings: Vec<String>,
    mean_eigenvalues: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    block_weights: Option<Vec<Vec<f64>>>,
    nodes: Vec<String>,
    labels: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    factors: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    edges: Option<Vec<(usize, usize, f64)>>,
}

impl BarycentreFile {
    /// The file's usual name.
    pub const NAME: &str = "barycentre.json";

    /// The newest format.
    pub const FORMAT: u64 = 2;

    /// With no `nodes`, they are named by position.
    pub fn new(
        aligned: &AlignedSample,
        fit: &Fit,
        options: &Options,
        nodes: Option<&[String]>,
    ) -> Self {
        let positions = || (0..fit.graph().node_count()).map(|i| i.to_string()).collect();
        Self {
            graph: fit.graph().clone(),
            nodes: nodes.map_or_else(positions, <[_]>::to_vec),
            mean_eigenvalues: aligned.mean_eigenvalues().to_vec(),
            estimator: fit.estimator().name().into(),
            spectral_error: Some(fit.spectral_error()),
            estimated_error: None,
            parts: fit.parts().to_vec(),
            intervals: None,
            warnings: crate::words::warned(fit.warnings()),
            provenance: Provenance {
                version: env!("CARGO_PKG_VERSION").into(),
                commit: "unknown".into(),
                algorithm: options.algorithm(),
            },
        }
    }

    /// The file's text.
    pub fn to_json(&self) -> String {
        let (blocks, shape) = (self.graph.blocks(), self.graph.shape());
        let is_plain = matches!(shape, Shape::Blocks);
        let usual_unit = Barycentre::from(blocks.clone()).unit();
        let Provenance { version, commit, algorithm } = self.provenance.clone();
        let json = Json {
            format: if is_plain { 1 } else { Self::FORMAT },
            version,
            commit,
            algorithm,
            estimator: self.estimator.clone(),
            spectral_error: self.spectral_error,
            estimated_error: self.estimated_error,
            parts: self.parts.clone(),
            intervals: self.intervals.clone(),
            warnings: self.warnings.clone(),
            mean_eigenvalues: self.mean_eigenvalues.clone(),
            unit: Some(self.graph.unit()).filter(|&unit| !is_plain || unit != usual_unit),
            weights: is_plain.then(|| blocks.weights().to_vec()),
            block_weights: (!is_plain).then(|| blocks.weights().to_vec()),
            nodes: self.nodes.clone(),
            labels: blocks.labels().to_vec(),
            factors: if let Shape::Factors(factors) = shape { Some(factors.clone()) } else { None },
            edges: matches!(shape, Shape::Edges(_)).then(|| self.graph.edges().collect()),
        };
        // A line for each number would treble the size of a list of edges.
        let write =
            if json.edges.is_some() { serde_json::to_string } else { serde_json::to_string_pretty };
        write(&json).expect("numbers, strings and lists always serialise") + "\n"
    }

    /// Reads the file at `path`, or the one in that folder.
    ///
    /// # Errors
    /// If it cannot be read, is damaged, or has a newer format.
    pub fn load(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join(Self::NAME) } else { path.into() };
        barycentre_formats::safety::require_complete(path.parent().unwrap_or(Path::new("")))?;
        Self::from_json(&barycentre_formats::read_text(&path)?, &path)
    }

    /// As [`load`](Self::load), from the text of the file at `path`.
    ///
    /// # Errors
    /// If it is damaged, or has a newer format.
    pub fn from_json(text: &str, path: &Path) -> Result<Self> {
        check_format(path, text.as_bytes(), Self::FORMAT)?;
        let damaged = |cause: &dyn fmt::Display| {
            let message = format!("{cause}; it is damaged, or `barycentre fit` did not write it");
            Error::bad_input(message).at(path.display())
        };
        let json: Json = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        let Json { nodes, labels, version, commit, algorithm, .. } = json;
        if nodes.len() != labels.len() || nodes.iter().collect::<HashSet<_>>().len() != nodes.len()
        {
            return Err(damaged(&"`nodes` needs one distinct id for each entry of `labels`"));
        }
        let eigenvalues = &json.mean_eigenvalues;
        if nodes.is_empty()
            || eigenvalues.len() > nodes.len()
            || !eigenvalues.iter().all(|value| (-1e-9..=2.0 + 1e-9).contains(value))
        {
            return Err(damaged(
                &"it needs a node, and at most as many `mean_eigenvalues`, from 0 to 2",
            ));
        }
        let parts = match (json.format, json.weights, json.block_weights, json.factors, json.edges)
        {
            (0 | 1, Some(weights), ..) => Ok((weights, Shape::Blocks)),
            (2, None, Some(weights), Some(factors), None) => Ok((weights, Shape::Factors(factors))),
            (2, None, Some(weights), None, Some(edges)) => {
                Graph::from_weighted_edges(nodes.len(), edges)
                    .map(|graph| (weights, Shape::Edges(graph)))
            }
            _ => {
                let needs = "format 1 needs `weights`, and format 2 `block_weights` with `factors` or `edges`";
                return Err(damaged(&needs));
            }
        };
        let graph = parts.and_then(|(weights, shape)| {
            Barycentre::new(BlockGraph::new(labels, weights)?, shape, json.unit)
        });
        Ok(Self {
            graph: graph.map_err(|error| damaged(&error))?,
            nodes,
            mean_eigenvalues: json.mean_eigenvalues,
            estimator: json.estimator,
            spectral_error: json.spectral_error,
            estimated_error: json.estimated_error,
            parts: json.parts,
            intervals: json.intervals,
            warnings: json.warnings,
            provenance: Provenance { version, commit, algorithm },
        })
    }

    /// Checks that graphs can be drawn, and says how they will differ from the data.
    ///
    /// # Errors
    /// If weights are negative, or a graph would not fit in memory.
    pub fn check_draws(&self, budget: Budget) -> Result<Vec<String>> {
        barycentre_eigen::watch::stage("checking the drawn graphs");
        let solver =
            crate::memory::eigensolver_bytes(self.nodes.len(), self.mean_eigenvalues.len());
        let bytes = (48.0 * self.graph.expected_edges() + solver)
            * rayon::current_num_threads().min(2) as f64;
        budget.require(
            "drawing",
            bytes,
            &format!("fit again with a smaller {SIZE}, or use a larger machine"),
        )?;
        let mut warnings = Vec::new();
        let unit = self.graph.unit();
        if self.graph.expected_edges() < self.nodes.len() as f64 / 4.0 {
            warnings.push(format!(
                "as probabilities these weights give nearly empty graphs; fit with {} or {}, \
                 whose draws have as many edges as the data",
                ESTIMATOR.to("calibrated"),
                ESTIMATOR.to("auto")
            ));
        }
        if unit != 1.0 {
            warnings.push(format!(
                "the weights are not probabilities. A pair is joined with probability weight / \
                 {unit:.4e} and then weighs {unit:.4e}, or its own weight if that is more, which \
                 keeps the mean"
            ));
        }
        warnings.extend(
            self.graph.check_draws(&self.mean_eigenvalues)?.iter().map(ToString::to_string),
        );
        Ok(warnings)
    }

    /// Graph `number`, from 1, of those that `seed` gives.
    ///
    /// # Errors
    /// If weights are negative.
    pub fn draw(&self, seed: u64, number: usize) -> Result<Graph> {
        Ok(self.graph.draw(&mut stream(seed, &format!("sample {number}")))?)
    }
}

/// Refuses JSON that declares a format above `newest`, whatever else is in it.
///
/// # Errors
/// If it does.
pub fn check_format(path: &Path, json: &[u8], newest: u64) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    match serde_json::from_slice(json) {
        Ok(Versioned { format }) if format > newest => refuse!(
            "{} has format {format}, and this version reads up to format {newest}; upgrade barycentre",
            path.display()
        ),
        _ => Ok(()),
    }
}
