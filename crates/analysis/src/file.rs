//! `barycentre.json`: a fitted barycentre.
//!
//! One that is constant on blocks has format 1. One with node factors or edges of its own has format 2,
//! and one of low rank format 3. Each lacks a key that the earlier formats need, so that a script written
//! for those cannot misread it.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use barycentre_core::{
    AlignedSample, Barycentre, BlockGraph, Fit, Graph, Interval, Intervals, LowRank, Options, Shape,
};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::refuse;
use crate::words::warned;

/// A stored eigenvalue may lie this far outside [0, 2], by rounding.
const EIGENVALUE_ROUNDING: f64 = 1e-9;

/// What is wrong with a file that lacks a key of its format.
const MISSING_KEYS: &str = "format 1 needs `weights`; format 2 `block_weights` with `factors` or `edges`; \
                            and format 3 `block_weights` with `loadings`, `mixing` and `pairs`";

/// The program that produced a result.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Provenance {
    /// Its release.
    pub version: String,
    /// The commit that it was built from, or `unknown`.
    pub commit: String,
    /// A number that rises when a release gives other results.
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
        Self {
            eigenvalues: as_triples(eigenvalues),
            block_means: block_means.into_iter().map(as_triples).collect(),
        }
    }
}

/// Each interval as it is stored: its lower end, the mean and its upper end.
fn as_triples(intervals: Vec<Interval>) -> Vec<[f64; 3]> {
    intervals.iter().map(|interval| [interval.low, interval.mean, interval.high]).collect()
}

/// A barycentre with its nodes' ids, and how it came about.
#[derive(Clone, Debug)]
pub struct BarycentreFile {
    /// The graph.
    pub graph: Barycentre,
    /// One distinct id for each node.
    pub nodes: Vec<String>,
    /// The sample's M lowest eigenvalues, averaged.
    pub mean_eigenvalues: Vec<f64>,
    /// The estimator that gave it.
    pub estimator: String,
    /// Its distance from the mean eigenvalues.
    pub spectral_error: Option<f64>,
    /// What it aimed at in their place, if some of them belong to strays.
    pub community_eigenvalues: Option<Vec<f64>>,
    /// Its distance from those.
    pub community_spectral_error: Option<f64>,
    /// Its estimated relative error.
    pub estimated_error: Option<f64>,
    /// Why the sample cannot show the error, if it cannot. The estimate then holds only under a model.
    pub error_unknown_because: Option<String>,
    /// The share of the squared error of zeros that a like fit saved on held-out data.
    pub held_out_gain: Option<f64>,
    /// What it is a mixture of, with each part's share.
    pub parts: Vec<(String, f64)>,
    /// The sample's 95% intervals, if it had several independent graphs.
    pub intervals: Option<StoredIntervals>,
    /// What the fit warned of.
    pub warnings: Vec<String>,
    /// The program that fitted it.
    pub provenance: Provenance,
}

/// The file's keys, of all formats, in the order in which they are written.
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
    community_spectral_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error_unknown_because: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    held_out_gain: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parts: Vec<(String, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    intervals: Option<StoredIntervals>,
    #[serde(default)]
    warnings: Vec<String>,
    mean_eigenvalues: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    community_eigenvalues: Option<Vec<f64>>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    loadings: Option<Vec<(usize, usize, f64)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mixing: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<(usize, usize, f64)>>,
}

impl BarycentreFile {
    /// The file's usual name.
    pub const NAME: &str = "barycentre.json";

    /// The newest format.
    pub const FORMAT: u64 = 3;

    /// A fit in its stored form, as yet with no estimated error or intervals. `nodes` are the
    /// nodes' ids; without them, nodes are named by position.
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
            community_eigenvalues: fit.community_spectrum().map(|spectrum| spectrum.mean.clone()),
            community_spectral_error: fit.community_spectrum().map(|spectrum| spectrum.error),
            estimated_error: None,
            error_unknown_because: None,
            held_out_gain: None,
            parts: fit.parts().to_vec(),
            intervals: None,
            warnings: warned(fit.warnings()),
            provenance: Provenance {
                version: env!("CARGO_PKG_VERSION").into(),
                commit: "unknown".into(),
                algorithm: options.algorithm(),
            },
        }
    }

    /// The file's text, in the earliest format that holds its shape.
    pub fn to_json(&self) -> String {
        let blocks = self.graph.blocks();
        let shape = self.graph.shape();
        let is_format_1 = matches!(shape, Shape::Blocks);
        // Format 1 leaves out an edge unit that follows from the weights.
        let implied_unit = Barycentre::from(blocks.clone()).unit();
        let Provenance { version, commit, algorithm } = self.provenance.clone();
        let low_rank = if let Shape::LowRank(graph) = shape { Some(graph) } else { None };
        let json = Json {
            format: match shape {
                Shape::Blocks => 1,
                Shape::Factors(_) | Shape::Edges(_) => 2,
                _ => 3,
            },
            version,
            commit,
            algorithm,
            estimator: self.estimator.clone(),
            spectral_error: self.spectral_error,
            community_eigenvalues: self.community_eigenvalues.clone(),
            community_spectral_error: self.community_spectral_error,
            estimated_error: self.estimated_error,
            error_unknown_because: self.error_unknown_because.clone(),
            held_out_gain: self.held_out_gain,
            parts: self.parts.clone(),
            intervals: self.intervals.clone(),
            warnings: self.warnings.clone(),
            mean_eigenvalues: self.mean_eigenvalues.clone(),
            unit: Some(self.graph.unit()).filter(|&unit| !is_format_1 || unit != implied_unit),
            weights: is_format_1.then(|| blocks.weights().to_vec()),
            block_weights: (!is_format_1).then(|| blocks.weights().to_vec()),
            nodes: self.nodes.clone(),
            labels: blocks.labels().to_vec(),
            factors: if let Shape::Factors(factors) = shape { Some(factors.clone()) } else { None },
            edges: matches!(shape, Shape::Edges(_)).then(|| self.graph.edges().collect()),
            loadings: low_rank.map(|graph| graph.loadings().collect()),
            mixing: low_rank.map(|graph| graph.mixing().to_vec()),
            pairs: low_rank.map(|graph| graph.listed().collect()),
        };
        // A line for each number would treble the size of a list of edges.
        let has_long_lists = json.edges.is_some() || low_rank.is_some();
        let write =
            if has_long_lists { serde_json::to_string } else { serde_json::to_string_pretty };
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

    /// Parses the file's `text`. `path` only names it in messages.
    ///
    /// # Errors
    /// If it is damaged, or has a newer format.
    pub fn from_json(text: &str, path: &Path) -> Result<Self> {
        check_format(path, text.as_bytes(), Self::FORMAT)?;
        let parsed = serde_json::from_str(text).map_err(|error| error.to_string());
        parsed.and_then(Json::into_file).map_err(|cause| {
            let message = format!("{cause}; it is damaged, or `barycentre fit` did not write it");
            Error::bad_input(message).at(path.display())
        })
    }
}

impl Json {
    /// The barycentre that these keys describe, or else what is wrong with them.
    fn into_file(self) -> Result<BarycentreFile, String> {
        self.check_nodes_and_eigenvalues()?;
        let (weights, shape) =
            match (self.format, self.weights, self.block_weights, self.factors, self.edges) {
                (0 | 1, Some(weights), ..) => (weights, Ok(Shape::Blocks)),
                (2, None, Some(weights), Some(factors), None) => {
                    (weights, Ok(Shape::Factors(factors)))
                }
                (2, None, Some(weights), None, Some(edges)) => {
                    (weights, Graph::from_weighted_edges(self.nodes.len(), edges).map(Shape::Edges))
                }
                (3, None, Some(weights), None, None) => {
                    let (Some(loadings), Some(mixing), Some(pairs)) =
                        (self.loadings, self.mixing, self.pairs)
                    else {
                        return Err(MISSING_KEYS.into());
                    };
                    (
                        weights,
                        LowRank::new(self.nodes.len(), loadings, mixing, pairs).map(Shape::LowRank),
                    )
                }
                _ => return Err(MISSING_KEYS.into()),
            };
        let graph = shape.and_then(|shape| {
            Barycentre::new(BlockGraph::new(self.labels, weights)?, shape, self.unit)
        });
        Ok(BarycentreFile {
            graph: graph.map_err(|error| error.to_string())?,
            nodes: self.nodes,
            mean_eigenvalues: self.mean_eigenvalues,
            estimator: self.estimator,
            spectral_error: self.spectral_error,
            community_eigenvalues: self.community_eigenvalues,
            community_spectral_error: self.community_spectral_error,
            estimated_error: self.estimated_error,
            error_unknown_because: self.error_unknown_because,
            held_out_gain: self.held_out_gain,
            parts: self.parts,
            intervals: self.intervals,
            warnings: self.warnings,
            provenance: Provenance {
                version: self.version,
                commit: self.commit,
                algorithm: self.algorithm,
            },
        })
    }

    /// Checks that each label has an id of its own, and that a graph on these nodes could have
    /// the mean eigenvalues.
    fn check_nodes_and_eigenvalues(&self) -> Result<(), &'static str> {
        let Self { nodes, labels, mean_eigenvalues, .. } = self;
        let distinct_ids: HashSet<&String> = nodes.iter().collect();
        if nodes.len() != labels.len() || distinct_ids.len() != nodes.len() {
            return Err("`nodes` needs one distinct id for each entry of `labels`");
        }
        let possible = -EIGENVALUE_ROUNDING..=2.0 + EIGENVALUE_ROUNDING;
        if nodes.is_empty()
            || mean_eigenvalues.len() > nodes.len()
            || !mean_eigenvalues.iter().all(|value| possible.contains(value))
        {
            return Err("it needs a node, and at most as many `mean_eigenvalues`, from 0 to 2");
        }
        Ok(())
    }
}

/// Refuses JSON that declares a format above `newest`, whatever else is in it.
///
/// # Errors
/// If the format is above `newest`. JSON that declares none passes, as does other text.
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
