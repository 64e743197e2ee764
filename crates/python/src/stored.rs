//! A barycentre as `barycentre.json` holds it.

use std::path::PathBuf;

use barycentre_analysis::BarycentreFile;
use barycentre_analysis::memory::Budget;
use barycentre_core::{Barycentre, Graph, Shape};
use barycentre_eigen::watch;
use barycentre_formats::export_barycentre;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use serde_json::json;

use crate::edges::Edges;
use crate::spelling;
use crate::threads::{Resources, Result, run};

/// A barycentre, which Python's `Barycentre` class wraps.
#[pyclass(frozen, module = "barycentre._native")]
pub struct Stored(pub BarycentreFile);

/// Runs `work` as [`run`] does, with all the machine's threads and memory.
fn run_without_limits<T: Send>(
    py: Python,
    work: impl FnOnce(Budget) -> Result<T> + Send,
) -> PyResult<T> {
    run(py, Resources::default(), work)
}

#[pymethods]
impl Stored {
    /// Opens a saved barycentre.
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        run_without_limits(py, |_| BarycentreFile::load(&path).map(Self))
    }

    /// Restores a barycentre from the text in a pickle.
    #[staticmethod]
    fn from_json(py: Python, text: &str) -> PyResult<Self> {
        run_without_limits(py, |_| BarycentreFile::from_json(text, "the pickle".as_ref()).map(Self))
    }

    /// The text of `barycentre.json`, whose warnings name flags and not keywords.
    fn to_json(&self, py: Python) -> PyResult<String> {
        let warnings = self.0.warnings.iter().map(|text| spelling::with_flags(text)).collect();
        run_without_limits(py, |_| Ok(BarycentreFile { warnings, ..self.0.clone() }.to_json()))
    }

    /// Writes the graph in the format that the path's extension names.
    fn export(&self, py: Python, path: PathBuf) -> PyResult<()> {
        run_without_limits(py, |_| Ok(export_barycentre(&path, &self.0.nodes, &self.0.graph)?))
    }

    /// Everything about the barycentre but its edges, as JSON.
    fn summary(&self) -> String {
        let file = &self.0;
        let factors = match file.graph.shape() {
            Shape::Factors(factors) => Some(factors),
            _ => None,
        };
        json!({
            "nodes": file.nodes,
            "labels": file.graph.blocks().labels(),
            "block_weights": file.graph.blocks().weights(),
            "factors": factors,
            "mean_eigenvalues": file.mean_eigenvalues,
            "estimator": file.estimator,
            "spectral_error": file.spectral_error,
            "estimated_error": file.estimated_error,
            "error_unknown_because": file.error_unknown_because,
            "held_out_gain": file.held_out_gain,
            "community_eigenvalues": file.community_eigenvalues,
            "community_spectral_error": file.community_spectral_error,
            "warnings": file.warnings,
            "parts": file.parts,
            "intervals": file.intervals,
        })
        .to_string()
    }

    /// Every edge of the barycentre, if they fit in memory.
    fn edges(&self, py: Python) -> PyResult<Edges> {
        let graph = &self.0.graph;
        let most = match graph.shape() {
            Shape::Edges(own) => own.edge_count() as f64,
            _ => (graph.node_count() as f64).powi(2) / 2.0,
        };
        run_without_limits(py, |budget| {
            Edges::check(
                most,
                budget,
                "`save` it as JSON, and work with the compact form in that file",
            )?;
            Ok(graph.edges().collect())
        })
    }

    /// The rows of the adjacency matrix among some distinct `nodes`, end to end.
    fn matrix<'py>(
        &self,
        py: Python<'py>,
        nodes: Vec<usize>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let graph = &self.0.graph;
        let side = nodes.len();
        let entries = run_without_limits(py, |budget| {
            let remedy = "use `to_scipy`, or the compact form that `save` writes as JSON";
            budget.require("the dense matrix", 8.0 * (side as f64).powi(2), remedy)?;
            Ok(match graph.shape() {
                Shape::Edges(stored) => submatrix_of_edges(stored, &nodes),
                _ => submatrix_of_model(graph, &nodes),
            })
        })?;
        Ok(entries.into_pyarray(py))
    }

    /// The graphs that `barycentre sample` draws, and its warnings.
    fn draw(&self, py: Python, count: usize, seed: u64) -> PyResult<(Vec<Edges>, Vec<String>)> {
        run_without_limits(py, |budget| {
            let warnings = self.0.check_draws(budget)?;
            let each = self.0.graph.expected_edges() + 32.0;
            Edges::check(count as f64 * each, budget, "lower `count`")?;
            let draw = |number| {
                watch::tick();
                Ok(self.0.draw(seed, number)?.edges().collect())
            };
            Ok(((1..=count).map(draw).collect::<Result<_>>()?, warnings))
        })
    }
}

/// The adjacency matrix of a sparse graph among some distinct `nodes`, row after row.
fn submatrix_of_edges(graph: &Graph, nodes: &[usize]) -> Vec<f64> {
    let side = nodes.len();
    let mut entries = vec![0.0; side * side];
    let mut places = vec![None; graph.node_count()];
    nodes.iter().enumerate().for_each(|(place, &node)| places[node] = Some(place));
    for (i, j, weight) in graph.edges() {
        if let (Some(i), Some(j)) = (places[i], places[j]) {
            entries[i * side + j] = weight;
            entries[j * side + i] = weight;
        }
    }
    entries
}

/// The same for a barycentre whose weights follow from its blocks, its node factors or its loadings.
fn submatrix_of_model(graph: &Barycentre, nodes: &[usize]) -> Vec<f64> {
    let side = nodes.len();
    let mut entries = vec![0.0; side * side];
    let weight = graph.modelled_weights();
    for (row, &i) in entries.chunks_mut(side.max(1)).zip(nodes) {
        watch::tick();
        for (entry, &j) in row.iter_mut().zip(nodes).filter(|(_, j)| **j != i) {
            *entry = weight(i, j);
        }
    }
    entries
}
