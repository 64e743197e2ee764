//! What a sweep takes from files beside its config: scripts, and real graphs.

use std::collections::BTreeMap;

use barycentre_analysis::Cohort;
use barycentre_analysis::memory::Budget;
use barycentre_analysis::words::first_few;
use barycentre_core::{Alignment, Graph, Options};
use barycentre_workers::{FileDigests, Program};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::config::{Data, Problem, Sweep};

const NEEDS_SHARED_NODES: &str =
    "the truth is the mean of the held-out graphs, node for node, so their nodes must correspond";

/// Whether graphs agree on a pair of nodes more than shuffled ones would.
#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    Clear,
    Absent,
    TooFewToTell,
}

/// Enough of those files to merge and redraw a study without them. A manifest stores it.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Inputs {
    /// Each program's fingerprint, by the key of its table.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub scripts: BTreeMap<String, String>,
    /// The names of the methods that a Rust program linked in. They have fingerprints too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub linked: Vec<String>,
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
        for name in config.methods_without_programs() {
            let key = format!("methods.{name}");
            let table = config.methods.get(name).cloned().unwrap_or_default();
            let fingerprint =
                linked_fingerprint(&table).map_err(|cause| Problem::new(&key, cause))?;
            inputs.scripts.insert(key, fingerprint);
            inputs.linked.push(name.into());
        }
        let Some(Data { inputs: paths, fetch, .. }) = &config.data else {
            return Ok((inputs, Vec::new()));
        };
        let at_fault = |cause: String| Problem::new("data.inputs", cause);
        if let Some((path, fetch)) = paths.iter().find(|path| !path.exists()).zip(fetch.as_ref()) {
            return Err(at_fault(format!("{} is missing; get it with `{fetch}`", path.display())));
        }
        let reading = config.reading.clone().unwrap_or_default();
        let sample = reading.read(paths, budget).map_err(|error| at_fault(error.to_string()))?;
        let have_one_size =
            sample.graphs.windows(2).all(|pair| pair[0].nodes.len() == pair[1].nodes.len());
        let sample = sample.on_shared_nodes().map_err(|error| {
            at_fault(format!("{NEEDS_SHARED_NODES}, whatever `align` is. `fit` and `compare` take other graphs, and say: {error}"))
        })?;
        let cohort = Cohort::new(sample, Options::default(), false, budget)
            .map_err(|error| at_fault(error.to_string()))?;
        let mut facts = DataFacts::of(&cohort).map_err(|error| at_fault(error.to_string()))?;
        let sharing = facts.sharing(&cohort.graphs);
        let alignments = config.sweep.alignments();
        let by_name =
            alignments.iter().any(|how| matches!(how, Alignment::Names | Alignment::None));
        let by_blocks =
            alignments.iter().any(|how| matches!(how, Alignment::Match | Alignment::Volume));
        // Graphs that count their own nodes from 0 all lack the last ids, which looks like sharing.
        if by_blocks && !(sharing == Sharing::Clear && (have_one_size || by_name)) {
            let cause = format!(
                "{NEEDS_SHARED_NODES}, and these do not seem to correspond. If they do, use `names`; if not, use a model that gives a truth for each graph"
            );
            return Err(Problem::new("sweep.align", cause));
        }
        facts.warnings.extend((sharing == Sharing::Absent).then(|| {
            "the graphs share hardly more edges than chance, so the mean of the held-out ones may be \
             no truth; check that their node ids correspond"
                .into()
        }));
        inputs.data = Some(facts);
        Ok((inputs, cohort.graphs))
    }

    /// A sentence for each script, and for the data, if they are not the same as `then`.
    pub fn changes_from(&self, then: &Self) -> Vec<String> {
        let scripts = self
            .scripts
            .iter()
            .filter(|(key, now)| then.scripts.get(*key).is_some_and(|then| then != *now));
        let mut changes: Vec<String> = scripts
            .map(|(key, _)| {
                format!("the script of {key}, its options or a file of its `depends` has changed")
            })
            .collect();
        let digest = |inputs: &Self| inputs.data.as_ref().map(|data| data.sha256.clone());
        changes.extend((digest(self) != digest(then)).then(|| "the data have changed".into()));
        changes
    }
}

/// A method in Rust is known by the whole program that holds it, and by its `table` in the config.
fn linked_fingerprint(table: &Program) -> Result<String, String> {
    let program =
        std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let words = vec![format!("linked into {}", FileDigests::default().current(&program))];
    Program { command: Some(words), ..table.clone() }.fingerprint()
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
        let overlap = cohort.windows_overlap.then(|| {
            "the windows overlap, so the held-out truth shares contacts with the sample, which makes \
             errors too small; set reading.step to the length of a window"
                .into()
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
            warnings: cohort.warnings.iter().cloned().chain(leak).chain(overlap).collect(),
        })
    }

    fn sharing(&self, graphs: &[Graph]) -> Sharing {
        /// Hubs make the correlation of shuffled graphs stray further than independent pairs would.
        const STANDARD_ERRORS: f64 = 6.0;
        /// With a standard error above this, the data are too few to say that they share nothing.
        const TOO_NOISY: f64 = 0.02;
        let (count, pairs) = (self.graphs as f64, (self.nodes * (self.nodes - 1)) as f64);
        let total = graphs.iter().flat_map(Graph::degrees).sum::<f64>() / count;
        let shared = self.squared_mean - self.variance / count - total * total / pairs;
        // That of the mean correlation between two graphs, if every pair is on its own.
        let standard_error = 2.0 / (count * (count - 1.0) * pairs).sqrt();
        if shared >= STANDARD_ERRORS * standard_error * self.variance {
            Sharing::Clear
        } else if standard_error > TOO_NOISY {
            Sharing::TooFewToTell
        } else {
            Sharing::Absent
        }
    }

    /// What the noise of the held-out mean adds to `mse` and to `relative_mse`, on average, once
    /// so many graphs are drawn. The population's own mean would have these errors.
    pub fn held_out_noise(&self, drawn: usize) -> [f64; 2] {
        let noise = self.variance / (self.graphs - drawn) as f64;
        let held_out = self.squared_mean - self.variance / self.graphs as f64 + noise;
        [noise / (self.nodes as f64).powi(2), noise / held_out]
    }
}
