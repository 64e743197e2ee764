//! A plan at work: its population, which gives each trial's sample, and its running programs.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, anyhow, ensure};
use barycentre_analysis::{refuse, stream};
use barycentre_core::{Alignment, Graph};
use barycentre_sbm::Truth;
use barycentre_workers::{Drawn, Estimated, Handed, Program, Role, Workers};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value};

use super::Plan;
use crate::config::{Cell, Method, Model, Problem, Shuffle};
use crate::console::note;

/// Lines of what programs print that are passed on.
const SHOWN_LINES: usize = 200;

pub struct Harness<'a> {
    pub plan: &'a Plan,
    /// Absent unless it may start programs, and has some.
    workers: Option<Workers>,
}

/// Graphs, and the truth that is hidden from the methods.
#[derive(Default)]
pub struct Sample {
    pub graphs: Vec<Graph>,
    /// One for each graph, or none if there is no P.
    pub truths: Vec<Truth>,
    /// Whether the truths' blocks mean something.
    pub has_blocks: bool,
    /// Whether node i is the same in every graph.
    pub corresponds: bool,
}

impl<'a> Harness<'a> {
    /// One that starts nothing, and so fails where a program is needed.
    pub fn without_programs(plan: &'a Plan) -> Self {
        Self { plan, workers: None }
    }

    /// Starts and checks the model's program and those of `methods`, and says which they are.
    pub fn start(plan: &'a Plan, methods: &[Method]) -> Result<Self, Problem> {
        let mut programs = plan.config.programs();
        programs.retain(|key, _| {
            key == "model" || methods.iter().any(|m| m.key().as_ref() == Some(key))
        });
        if programs.is_empty() {
            return Ok(Self::without_programs(plan));
        }
        let workers = Workers::new(cfg!(unix), pass_on).map_err(|cause| Problem::new("", cause))?;
        for (key, program) in programs {
            note(format_args!("{key}: starting {}", program.words().join(" ")));
            let checked = match &*key {
                "model" => workers.check(&program, Role::Draw, parameters(&plan.cells[0])),
                _ => workers.check(&program, Role::Estimate, Map::new()),
            };
            checked.map_err(|cause| Problem::new(key, cause))?;
        }
        Ok(Self { plan, workers: Some(workers) })
    }

    /// Ends the programs until they are needed.
    pub fn rest(&self) {
        self.workers.iter().for_each(Workers::rest);
    }

    fn workers(&self) -> Result<&Workers> {
        self.workers.as_ref().context("that would start a program, as only a run or `replay` does")
    }

    /// A trial's own random numbers for one purpose.
    fn stream(&self, cell: &Cell, trial: usize, purpose: &str) -> ChaCha8Rng {
        let values: String =
            cell.variables().iter().map(|(name, value)| format!("{name}={value}; ")).collect();
        stream(self.plan.config.seed, &format!("{values}trial {trial}; {purpose}"))
    }

    /// One that R's integers can hold.
    fn seed(&self, cell: &Cell, trial: usize, key: &str) -> u32 {
        self.stream(cell, trial, key).random::<u32>() >> 1
    }

    pub fn draw(&self, cell: &Cell, trial: usize) -> Result<Sample> {
        let rng =
            |purpose: &str, graph: usize| self.stream(cell, trial, &format!("{purpose} {graph}"));
        let Some(model) = &self.plan.config.model else {
            return held_out(&self.plan.data, cell.samples, rng("graphs", 0));
        };
        let Some(program) = model.program() else { return of_formulas(model, cell, rng) };
        let drawn = self.workers()?.draw(
            (&program, &self.plan.inputs.scripts["model"]),
            [cell.n, cell.blocks, cell.samples],
            parameters(cell),
            self.seed(cell, trial, "model"),
        );
        drawn
            .map_err(anyhow::Error::msg)
            .and_then(|drawn| of_script(drawn, cell))
            .context("the model")
    }

    /// Refuses a script that draws other graphs from the same seed, before new rows of a trial are
    /// put beside its stored ones.
    pub fn require_repeatable(&self, cell: &Cell, trial: usize) -> Result<()> {
        if self.plan.inputs.scripts.contains_key("model")
            && let [Ok(first), Ok(second)] = [(); 2].map(|()| self.draw(cell, trial))
            && !first.graphs.iter().zip(&second.graphs).all(|(a, b)| a.edges().eq(b.edges()))
        {
            refuse!(
                "the model draws other graphs from the same seed, so new rows cannot stand beside the \
                 stored ones; take all its random numbers from `seed`"
            );
        }
        Ok(())
    }

    pub fn hand_over(&self, graphs: &[Graph]) -> Result<Handed> {
        self.workers()?.hand_over(graphs).map_err(anyhow::Error::msg)
    }

    /// A script's estimate, and its seconds.
    pub fn ask(
        &self,
        method: &Method,
        (cell, trial): (&Cell, usize),
        sample: &Handed,
    ) -> Result<(Estimated, f64)> {
        let key = method.key().unwrap_or_default();
        let program = (&self.plan.config.methods[method.name()], &*self.plan.inputs.scripts[&key]);
        let blocks =
            (cell.options(method).blocks != barycentre_core::Blocks::Auto).then_some(cell.blocks);
        let seed = self.seed(cell, trial, &key);
        self.workers()?.estimate(program, sample, blocks, seed).map_err(anyhow::Error::msg)
    }
}

fn of_formulas(
    model: &Model,
    cell: &Cell,
    rng: impl Fn(&str, usize) -> ChaCha8Rng,
) -> Result<Sample> {
    let law = model.draw(cell, &mut rng("model", 0)).map_err(|problem| anyhow!("{problem}"))?;
    let corresponds = model.shuffle != Shuffle::Each || !model.may_have_truth();
    let mut sample = Sample { has_blocks: true, corresponds, ..Sample::default() };
    for t in 0..cell.samples {
        let order = match model.shuffle {
            Shuffle::Each => Some(rng("shuffle", t)),
            Shuffle::Shared => Some(rng("shuffle", 0)),
            Shuffle::None => None,
        };
        let (graph, truth) = law.draw(order, rng("edges", t))?;
        sample.graphs.push(graph);
        sample.truths.extend(truth);
    }
    Ok(sample)
}

fn of_script(Drawn { graphs, truths, labels }: Drawn, cell: &Cell) -> Result<Sample> {
    let corresponds = truths.len() <= 1 && labels.len() <= 1;
    ensure!(
        corresponds || cell.align.is_some_and(|align| align.0 != Alignment::Names),
        "each graph has its own truth or labels, so nodes do not correspond; set sweep.align = [\"match\"]"
    );
    ensure!(
        labels.len() <= truths.len() || truths.is_empty(),
        "give a truth with each list of labels"
    );
    let truth = |(t, entries): (usize, _)| {
        let own = labels.get(t).or(labels.first()).cloned();
        Truth::from_entries(own.unwrap_or_else(|| vec![0; graphs[t].node_count()]), entries)
    };
    let truths: Vec<Truth> = truths.into_iter().enumerate().map(truth).collect::<Result<_, _>>()?;
    let truths = truths.into_iter().cycle().take(graphs.len()).collect();
    Ok(Sample { graphs, truths, has_blocks: !labels.is_empty(), corresponds })
}

/// Some of the graphs, with the mean of the others as their truth.
fn held_out(all: &[Graph], count: usize, mut rng: ChaCha8Rng) -> Result<Sample> {
    ensure!(count < all.len(), "the data are read only by a run or `replay`");
    let mut graphs = all.to_vec();
    graphs.shuffle(&mut rng);
    let mean = Graph::mean(&graphs.split_off(count))?;
    let truth = Truth::from_entries(vec![0; mean.node_count()], mean.edges().collect())?;
    Ok(Sample { graphs, truths: vec![truth; count], has_blocks: false, corresponds: true })
}

/// Whole numbers go as integers, as a count of neighbours must.
fn parameters(cell: &Cell) -> Map<String, Value> {
    let value =
        |x: f64| if x.fract() == 0.0 && x.abs() < 1e15 { (x as i64).into() } else { x.into() };
    cell.parameters.iter().map(|(name, x)| (name.clone(), value(*x))).collect()
}

fn pass_on(program: &Program, line: &str) {
    static PRINTED: AtomicUsize = AtomicUsize::new(0);
    match PRINTED.fetch_add(1, Ordering::Relaxed) {
        ..SHOWN_LINES => note(format_args!("[{}] {line}", program.words().join(" "))),
        SHOWN_LINES => {
            note("what programs print is not shown from here on; `replay` shows one trial's")
        }
        _ => {}
    }
}
