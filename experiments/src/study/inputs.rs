//! What a sweep takes from files beside its config: scripts, and real graphs.

use std::collections::BTreeMap;

use barycentre_analysis::Cohort;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::words::first_few;
use barycentre_core::{Graph, Options};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::config::{Data, Problem, Sweep};

/// Enough of those files to merge and redraw a study without them. A manifest stores it.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Inputs {
    /// Each program's fingerprint, by the key of its table.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub scripts: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<DataFacts>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct DataFacts {
    /// Of the graphs as they were read, in order.
    pub sha256: String,
    pub graphs: usize,
    pub nodes: usize,
    /// Of the graph that has the most.
    pub edges: usize,
    /// The sum over ordered pairs of the variance between graphs, and of the squared mean.
    variance: f64,
    squared_mean: f64,
    pub read_as: Vec<String>,
    pub warnings: Vec<String>,
}

impl Inputs {
    /// With the graphs of `[data]`, if there are any.
    pub fn read(config: &Sweep, budget: Budget) -> Result<(Self, Vec<Graph>), Problem> {
        let mut inputs = Self::default();
        for (key, program) in config.programs() {
            let fingerprint = program.fingerprint().map_err(|cause| Problem::new(&key, cause))?;
            inputs.scripts.insert(key, fingerprint);
        }
        let Some(Data { inputs: paths, fetch, .. }) = &config.data else {
            return Ok((inputs, Vec::new()));
        };
        let at_fault = |cause: String| Problem::new("data.inputs", cause);
        if let Some((path, fetch)) = paths.iter().find(|path| !path.exists()).zip(fetch.as_ref()) {
            return Err(at_fault(format!("{} is missing; get it with `{fetch}`", path.display())));
        }
        let cohort = (config.reading.clone().unwrap_or_default().read(paths, budget))
            .and_then(|sample| Cohort::new(sample, Options::default(), false, budget))
            .map_err(|error| at_fault(error.to_string()))?;
        inputs.data = Some(DataFacts::of(&cohort).map_err(|error| at_fault(error.to_string()))?);
        Ok((inputs, cohort.graphs))
    }
}

impl DataFacts {
    fn of(cohort: &Cohort) -> Result<Self, barycentre_core::Error> {
        let graphs = &cohort.graphs;
        let squares = |graph: &Graph| graph.edges().map(|edge| 2.0 * edge.2 * edge.2).sum::<f64>();
        let (mut digest, mut firsts, mut copies) = (Sha256::new(), BTreeMap::new(), Vec::new());
        for (t, graph) in graphs.iter().enumerate() {
            let mut own = Sha256::new_with_prefix(graph.node_count().to_string());
            let words = |(i, j, weight): (usize, usize, f64)| {
                [i as u64, j as u64, weight.to_bits()].map(u64::to_le_bytes)
            };
            graph.edges().for_each(|edge| own.update(words(edge).as_flattened()));
            let own = own.finalize().to_vec();
            digest.update(&own);
            let first = *firsts.entry(own).or_insert(t);
            copies.extend(
                (first < t).then(|| format!("{} equals {}", cohort.name(t), cohort.name(first))),
            );
        }
        let leak = (!copies.is_empty()).then(|| {
            format!("{}. A copy of a drawn graph leaks into the truth, and makes errors too small; give each graph once", first_few(&copies))
        });
        let (count, squared_mean) = (graphs.len() as f64, squares(&Graph::mean(graphs)?));
        let scatter = graphs.iter().map(squares).sum::<f64>() - count * squared_mean;
        Ok(Self {
            sha256: digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect(),
            graphs: graphs.len(),
            nodes: graphs[0].node_count(),
            edges: graphs.iter().map(Graph::edge_count).fold(0, usize::max),
            variance: scatter.max(0.0) / (count - 1.0).max(1.0),
            squared_mean,
            read_as: [&cohort.read_as[..], &cohort.prepared].concat(),
            warnings: cohort.warnings.iter().cloned().chain(leak).collect(),
        })
    }

    /// What the noise of the held-out mean adds to `mse` and to `relative_mse`, on average, once
    /// so many graphs are drawn. The population's own mean would have these errors.
    pub fn held_out_noise(&self, drawn: usize) -> [f64; 2] {
        let noise = self.variance / (self.graphs - drawn) as f64;
        let held_out = self.squared_mean - self.variance / self.graphs as f64 + noise;
        [noise / (self.nodes as f64).powi(2), noise / held_out]
    }
}
