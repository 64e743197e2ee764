//! What a sweep takes from files beside its config: scripts, and real graphs.

use std::collections::BTreeMap;

use barycentre_analysis::Cohort;
use barycentre_analysis::memory::Budget;
use barycentre_core::{Alignment, Graph, Options};
use barycentre_workers::{FileDigests, Program};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::data_facts::{DataFacts, Sharing};
use crate::config::{Cell, Data, Parameter, Problem, Sweep};

const NEEDS_SHARED_NODES: &str =
    "the truth is the mean of the held-out graphs, node for node, so their nodes must correspond";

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

impl Inputs {
    /// Takes the fingerprints of the config's programs, and reads the graphs of `[data]`, if any.
    pub fn read(config: &Sweep, budget: Budget) -> Result<(Self, Vec<Graph>), Problem> {
        let mut inputs = Self::default();
        for (key, program) in config.programs() {
            let fingerprint = program.fingerprint().map_err(|cause| Problem::new(&key, cause))?;
            inputs.scripts.insert(key, fingerprint);
        }
        for method in config.methods_without_programs() {
            let key = format!("methods.{method}");
            let table = config.method_table(method).program();
            let fingerprint =
                linked_fingerprint(&table).map_err(|cause| Problem::new(&key, cause))?;
            inputs.scripts.insert(key, fingerprint);
            inputs.linked.push(method.to_string());
        }
        let Some(data) = &config.data else { return Ok((inputs, Vec::new())) };
        let (facts, graphs) = read_data(config, data, budget)?;
        inputs.data = Some(facts);
        Ok((inputs, graphs))
    }

    /// What decides the graphs of `cell` beside the study's identity and the cell's own values.
    ///
    /// For a table of `[models]` or a power study's case that is a digest of the table and its script,
    /// so that the others' rows outlive an edit of it. A script also tells 0 from 0.0, and the rest
    /// of a parameter's list decides which it gets.
    pub(super) fn model_fingerprint(&self, config: &Sweep, cell: &Cell) -> Option<String> {
        let script = self.scripts.get(&cell.model_key());
        let floats: Vec<&str> = (cell.parameters.iter())
            .filter(|parameter| !parameter.is_integer && Parameter::is_whole(&parameter.value))
            .map(|parameter| &*parameter.name)
            .collect();
        let floats = (script.is_some() && !floats.is_empty())
            .then(|| format!("floats: {}", floats.join(", ")));
        let table = match (&cell.model, config.power.as_ref().and_then(|power| power.case_of(cell)))
        {
            (Some(name), _) => toml::Table::try_from(&config.models[name]),
            (_, Some(case)) => toml::Table::try_from(case),
            _ => return floats,
        };
        // These keys decide which rows fail, and how many trials there are.
        let mut table = table.ok()?;
        table.retain(|key, _| !["timeout", "is_null"].contains(&key));
        let digest = Sha256::digest(serde_json::json!([table, script, floats]).to_string());
        Some(digest[..8].iter().map(|byte| format!("{byte:02x}")).collect())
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

/// Reads the graphs of `[data]` onto one set of nodes, and checks that those nodes correspond.
fn read_data(
    config: &Sweep,
    data: &Data,
    budget: Budget,
) -> Result<(DataFacts, Vec<Graph>), Problem> {
    let Data { inputs: paths, fetch, .. } = data;
    let at_fault = |cause: String| Problem::new("data.inputs", cause);
    if let Some((path, fetch)) = paths.iter().find(|path| !path.exists()).zip(fetch.as_ref()) {
        return Err(at_fault(format!("{} is missing; get it with `{fetch}`", path.display())));
    }
    let reading = config.reading.clone().unwrap_or_default();
    let sample = reading.read(paths, budget).map_err(|error| at_fault(error.to_string()))?;
    let have_one_size =
        sample.graphs.windows(2).all(|pair| pair[0].nodes.len() == pair[1].nodes.len());
    let sample = sample.on_shared_nodes().map_err(|error| {
        at_fault(format!(
            "{NEEDS_SHARED_NODES}, whatever `align` is. `fit` and `compare` take other graphs, and \
             say: {error}"
        ))
    })?;
    let cohort = Cohort::new(sample, Options::default(), false, budget)
        .map_err(|error| at_fault(error.to_string()))?;
    let mut facts = DataFacts::new(&cohort).map_err(|error| at_fault(error.to_string()))?;
    let sharing = facts.sharing(&cohort.graphs);
    let alignments = config.sweep.alignments();
    let by_name = alignments.iter().any(|alignment| alignment.nodes_correspond());
    let by_blocks =
        alignments.iter().any(|how| matches!(how, Alignment::Match | Alignment::Volume));
    // Graphs of different sizes that count their own nodes from 0 all lack the last ids, which looks like
    // sharing. A sweep that also aligns by names has said that the ids do correspond.
    let nodes_seem_to_correspond = sharing == Sharing::Clear && (have_one_size || by_name);
    if by_blocks && !nodes_seem_to_correspond {
        let cause = format!(
            "{NEEDS_SHARED_NODES}, and these do not seem to correspond. If they do, use `names`; \
             if not, use a model that gives a truth for each graph"
        );
        return Err(Problem::new("sweep.align", cause));
    }
    facts.warnings.extend((sharing == Sharing::Absent).then(|| {
        "the graphs share hardly more edges than chance, so the mean of the held-out ones may be \
         no truth; check that their node ids correspond"
            .into()
    }));
    Ok((facts, cohort.graphs))
}

/// The fingerprint of a method in Rust: the whole program that holds it, and its `table` in the config.
fn linked_fingerprint(table: &Program) -> Result<String, String> {
    let program =
        std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let words = vec![format!("linked into {}", FileDigests::default().current(&program))];
    Program { command: Some(words), ..table.clone() }.fingerprint()
}
