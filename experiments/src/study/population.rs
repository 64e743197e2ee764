//! Where a trial's graphs come from: formulas, a script, real data, or a power study's model.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use barycentre_core::{Alignment, Graph};
use barycentre_sbm::Truth;
use barycentre_workers::{Covariates, Dependencies, Drawn, Program, SampleSize};
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::TrialId;
use super::harness::{Harness, parameters};
use super::power_samples::{self, TestInput};
use crate::config::{Cell, Model, Shuffle};

/// Graphs, and the truth that is hidden from the methods.
#[derive(Default)]
pub struct Sample {
    pub graphs: Vec<Graph>,
    /// One for each graph, or none if neither their expected weights nor their blocks are known.
    pub truths: Vec<Truth>,
    /// Whether the truths' expected weights, P, mean something.
    pub has_expected_weights: bool,
    /// Whether the truths' blocks mean something.
    pub has_blocks: bool,
    /// Whether node i is the same in every graph.
    pub corresponds: bool,
    /// What a model's script warned of, and what it used.
    pub warnings: Vec<String>,
    pub dependencies: Option<Arc<Dependencies>>,
    /// What a model's script says of each graph, for a power study.
    pub table: Option<Covariates>,
    /// What a power study's built-in model says of each graph.
    pub test_input: Option<TestInput>,
}

impl Sample {
    /// Draws a trial's graphs from the config's model or data.
    pub fn draw(harness: &Harness, trial: TrialId) -> Result<Self> {
        let plan = harness.plan;
        let cell = &plan.cells[trial.cell];
        let rng = |purpose: &str, graph: usize| plan.stream(trial, &format!("{purpose} {graph}"));
        if let Some(program) = plan.config.model_program(cell) {
            return Self::from_script(harness, &program, trial).context("the model");
        }
        match (plan.config.model_of(cell), &plan.config.power) {
            (Some(model), _) => Self::from_formulas(model, cell, rng),
            (None, Some(power)) => {
                let (graphs, input) = power_samples::draw(power, cell, plan.main_stream(trial))?;
                Ok(Self { graphs, corresponds: true, test_input: Some(input), ..Self::default() })
            }
            (None, None) => Self::held_out(&plan.data, cell.samples, rng("graphs", 0)),
        }
    }

    /// The digest of the graphs and of any table of covariates, as it is stored with each row.
    pub fn digest(&self) -> String {
        let of_graphs = format!("{:016x}", Graph::digest(&self.graphs));
        let Some(Covariates { header, rows, categorical }) = &self.table else { return of_graphs };
        let table = serde_json::json!([header, rows, categorical]).to_string();
        format!("{of_graphs}-{:08x}", crc32fast::hash(table.as_bytes()))
    }

    /// Whether one matrix can stand for all the graphs.
    pub fn is_on_one_set_of_nodes(&self) -> bool {
        self.corresponds || self.graphs.len() == 1
    }

    /// Draws from a model that formulas describe. `rng(purpose, t)` is the stream of graph t.
    fn from_formulas(
        model: &Model,
        cell: &Cell,
        rng: impl Fn(&str, usize) -> ChaCha8Rng,
    ) -> Result<Self> {
        let law = (model.draw_law(cell, &mut rng("model", 0)))
            .map_err(|problem| anyhow!("{}", problem.for_model(&cell.model_key())))?;
        let has_truth = model.may_have_truth();
        let mut sample = Self {
            has_expected_weights: has_truth,
            has_blocks: has_truth,
            corresponds: model.shuffle != Shuffle::Each || !has_truth,
            ..Self::default()
        };
        for t in 0..cell.samples {
            let order = match model.shuffle {
                Shuffle::Each => Some(rng("shuffle", t)),
                Shuffle::Shared => Some(rng("shuffle", 0)),
                Shuffle::None => None,
            };
            let drawn = law.draw(order, rng("edges", t))?;
            sample.graphs.push(drawn.graph);
            sample.truths.extend(drawn.truth);
        }
        Ok(sample)
    }

    /// Draws by calling the model's script.
    fn from_script(harness: &Harness, program: &Program, trial: TrialId) -> Result<Self> {
        let plan = harness.plan;
        let cell = &plan.cells[trial.cell];
        let call = harness.workers()?.draw(
            program,
            &plan.inputs.scripts[&cell.model_key()],
            SampleSize { n: cell.n, blocks: cell.blocks, samples: cell.samples },
            parameters(cell),
            plan.model_seed(trial),
        );
        let drawn = call.result?;
        let warnings = call.warnings.into_iter().chain(drawn.warning());
        Ok(Self {
            warnings: warnings.map(|warning| format!("the model: {warning}")).collect(),
            dependencies: Some(call.dependencies),
            ..Self::from_drawn(drawn, cell)?
        })
    }

    /// The sample of what a script returned. One truth, or one list of labels, stands for all graphs.
    fn from_drawn(Drawn { graphs, mut truths, labels, table }: Drawn, cell: &Cell) -> Result<Self> {
        let corresponds = truths.len() <= 1 && labels.len() <= 1;
        ensure!(
            corresponds || cell.align.is_some_and(|align| align.0 != Alignment::Names),
            "each graph has its own truth or labels, so nodes do not correspond; set sweep.align = [\"match\"]"
        );
        let has_expected_weights = !truths.is_empty();
        if !has_expected_weights {
            truths = vec![Vec::new(); labels.len()];
        }
        ensure!(labels.len() <= truths.len(), "give a truth with each list of labels");
        let mut known = Vec::new();
        for (t, entries) in truths.into_iter().enumerate() {
            let blocks = labels.get(t).or(labels.first()).cloned();
            known.push(Truth::from_entries(
                blocks.unwrap_or_else(|| vec![0; graphs[t].node_count()]),
                entries,
            )?);
        }
        Ok(Self {
            truths: known.into_iter().cycle().take(graphs.len()).collect(),
            graphs,
            has_expected_weights,
            has_blocks: !labels.is_empty(),
            table,
            corresponds,
            ..Self::default()
        })
    }

    /// Draws `count` of the graphs, with the mean of the others as their truth.
    fn held_out(all: &[Graph], count: usize, mut rng: ChaCha8Rng) -> Result<Self> {
        ensure!(count < all.len(), "the data are read only by a run, `replay` or `verify`");
        let mut graphs = all.to_vec();
        graphs.shuffle(&mut rng);
        let mean = Graph::mean(&graphs.split_off(count))?;
        let truth = Truth::from_entries(vec![0; mean.node_count()], mean.edges().collect())?;
        let truths = vec![truth; count];
        Ok(Self {
            graphs,
            truths,
            has_expected_weights: true,
            corresponds: true,
            ..Self::default()
        })
    }
}
