//! The time and the memory that a plan's trials will take. The numbers are rough allowances, and
//! not exact counts.

use std::path::Path;

use barycentre_analysis::memory::{Budget, eigensolver_bytes};
use barycentre_core::{Alignment, Graph, SampleSize};
use barycentre_sbm::Baseline;

use super::{Plan, Shard};
use crate::config::{Cell, Method, Model, Test};

/// What a row takes in memory: its key, its scores by name, and its line of the table.
const ROW_BYTES: f64 = 1_000.0;

/// What each of the user's measures adds to a row.
const MEASURE_BYTES: f64 = 600.0;

/// For each entry of an n × n matrix, what the user's measures take: the estimate and the truth, in a
/// temporary file and again in the script.
const HANDED_ENTRY_BYTES: f64 = 32.0;

/// In a power study, the memory for each edge of each graph, with the tests' own copies.
const TESTED_EDGE_BYTES: f64 = 20.0;

/// What `regress` takes for each pair of graphs, and for each pair of nodes.
const REGRESSION_PAIR_BYTES: f64 = 200.0;

/// The working memory for each edge, where a mean graph and its copies are made.
const MEAN_GRAPH_BYTES_PER_EDGE: f64 = 48.0;

/// The working memory for each edge, where refinement lists each graph's neighbours.
const NEIGHBOUR_LIST_BYTES_PER_EDGE: f64 = 8.0;

/// A rough allowance for each node of each graph.
const BYTES_PER_NODE: f64 = 60.0;

/// Where nodes correspond, the memory for each weighted edge of each graph that is held.
const WEIGHTED_EDGE_BYTES: f64 = 12.0;

/// Where nodes correspond, the memory for each pair of nodes that the truth and the estimates list.
const LISTED_PAIR_BYTES: f64 = 72.0;

/// The eigensolver's work on one node of one panel, in units of the work on one edge.
const WORK_PER_NODE: f64 = 8.0;

/// A cost of 1 stands for the work on this many edges.
const EDGES_PER_UNIT_OF_COST: f64 = 16.0;

/// Costs are capped, so that their sum cannot overflow.
const HIGHEST_COST: f64 = 1e11;

impl Plan {
    /// The work of one trial in a cell, in arbitrary units. It is rounded to four bits, so that
    /// machines whose logarithms differ in the last place still cut the same shards.
    pub fn cost(&self, cell: usize) -> u64 {
        let Cell { n, blocks, samples, .. } = self.cells[cell];
        // The eigensolver multiplies the graph by about four vectors at a time.
        let panels = (blocks as f64 / 4.0).max(1.0);
        let work = (self.edges[cell] + WORK_PER_NODE * n as f64 * panels) * panels * samples as f64;
        let work = (work / EDGES_PER_UNIT_OF_COST).clamp(1.0, HIGHEST_COST) as u64;
        let dropped = work.ilog2().saturating_sub(3);
        work >> dropped << dropped
    }

    /// The most memory that one trial of a cell takes, in bytes.
    pub fn bytes(&self, cell: usize) -> f64 {
        let edges = self.edges[cell];
        let cell = &self.cells[cell];
        if let Some(power) = &self.config.power {
            let pairs = (cell.samples as f64).powi(2) + edges;
            return TESTED_EDGE_BYTES * edges * cell.samples as f64
                + f64::from(power.test() == Test::Regress) * REGRESSION_PAIR_BYTES * pairs;
        }
        let methods = || self.config.estimators.iter();
        let per_edge =
            methods().map(|method| self.working_bytes_an_edge(cell, method)).fold(0.0, f64::max);
        let graph = Graph::unweighted_bytes(cell.n, edges)
            + per_edge * edges
            + BYTES_PER_NODE * cell.n as f64;
        let solvers = cell.samples.min(rayon::current_num_threads()) as f64;
        // Weights, the truth's entries, and with data a copy of every graph.
        let held = self.inputs.data.as_ref().map_or(cell.samples, |data| data.graphs) as f64;
        let listed = (held * edges).min((cell.n as f64).powi(2) / 2.0);
        let size = SampleSize {
            nodes: cell.n,
            linked_nodes: cell.n,
            edges: edges * cell.samples as f64,
            sets: if cell.baseline_options().alignment.nodes_correspond() {
                1
            } else {
                cell.samples
            },
            blocks: cell.blocks,
            is_weighted: false,
        };
        let estimators = methods().map(|method| match *method {
            Method::Estimator(estimator) => estimator.working_bytes(size),
            Method::Baseline(Baseline::Informed) => size.posterior_bytes(),
            _ => 0.0,
        });
        let has_measures = !self.config.metrics.is_empty();
        estimators.fold(0.0, f64::max)
            + f64::from(has_measures) * HANDED_ENTRY_BYTES * (cell.n as f64).powi(2)
            + f64::from(cell.shares_nodes)
                * (WEIGHTED_EDGE_BYTES * held * edges + LISTED_PAIR_BYTES * listed)
            + cell.samples as f64 * graph
            + solvers * eigensolver_bytes(cell.n, cell.blocks + 2)
    }

    /// The memory that a method needs for each edge, beside the graphs themselves.
    fn working_bytes_an_edge(&self, cell: &Cell, method: &Method) -> f64 {
        let has_truth = self.config.model_of(cell).is_none_or(Model::may_have_truth);
        let options = match *method {
            Method::Estimator(estimator) if has_truth => cell.options(estimator),
            _ => return MEAN_GRAPH_BYTES_PER_EDGE,
        };
        match options.alignment {
            _ if cell.samples == 1 => 0.0,
            Alignment::Names | Alignment::None => MEAN_GRAPH_BYTES_PER_EDGE,
            Alignment::Match if options.refines() => NEIGHBOUR_LIST_BYTES_PER_EDGE,
            _ => 0.0,
        }
    }

    /// Refuses a sweep whose largest trial would not fit in memory. The error names its config's `path`.
    pub fn require_memory(&self, path: &Path, budget: Budget) -> anyhow::Result<()> {
        let cells = 0..self.cells.len();
        let largest = cells.max_by(|&a, &b| self.bytes(a).total_cmp(&self.bytes(b))).unwrap_or(0);
        let what = format!("{}: one trial at {}", path.display(), self.cells[largest]);
        budget.require(
            &what,
            self.bytes(largest),
            "lower n or samples, or use a larger machine",
        )?;
        Ok(())
    }

    /// Refuses a sweep whose rows, held `copies` times over, would not fit in memory.
    pub fn require_rows(
        &self,
        shard: Option<Shard>,
        copies: f64,
        budget: Budget,
    ) -> anyhow::Result<()> {
        let trials = self.trial_count();
        let rows = trials * self.variants.len() / shard.map_or(1, |shard| shard.count);
        let row_bytes = ROW_BYTES + MEASURE_BYTES * self.config.metrics.len() as f64;
        let bytes = copies * row_bytes * rows as f64 + 32.0 * trials as f64;
        budget.require(
            &format!("a table of {rows} rows"),
            bytes,
            "use fewer trials, or a larger machine",
        )?;
        Ok(())
    }
}
