//! A few graphs drawn from a fit, set beside the sample's own.

use barycentre_core::{Graph, Outline};
use barycentre_eigen::watch;
use rayon::prelude::*;

use crate::cohort::Cohort;
use crate::fitted::Fitted;
use crate::result_table::{Column, ResultTable, Style};

/// So many graphs are drawn, and at most so many of the sample's are shown, evenly spaced.
const GRAPHS_SHOWN: usize = 3;

/// The draws are the first that `sample` gives with this seed.
pub const SEED_OF_DRAWS: u64 = 1;

/// The most edges and nodes of a graph that is shown. Counting the triangles of a larger one, and solving
/// for its eigenvalues, would take longer than many a fit.
const LARGEST_SHOWN: usize = 200_000;

/// The most eigenvalues in the table, after the first, which is always 0.
const EIGENVALUES_SHOWN: usize = 3;

/// Some of a sample's graphs, and some that were drawn from its fit.
pub struct Resemblance {
    /// The names of the sample's graphs that are shown.
    names: Vec<String>,
    /// Their outlines.
    pub of_sample: Vec<Outline>,
    /// Those of the drawn graphs.
    pub of_draws: Vec<Outline>,
}

impl Resemblance {
    /// Draws from the fit of this `cohort`. The error says, in a sentence, why that was not done.
    ///
    /// # Errors
    /// If the graphs are too large, or none can be drawn.
    pub fn new(cohort: &Cohort, Fitted { fit, file, .. }: &Fitted) -> Result<Self, String> {
        let size = |graph: &Graph| graph.edge_count() + graph.node_count();
        let drawn_size = file.graph.expected_edges() as usize + file.nodes.len();
        if cohort.graphs.iter().map(size).fold(drawn_size, usize::max) > LARGEST_SHOWN {
            return Err(
                "None were drawn, as graphs of this size would take too long to compare.".into()
            );
        }
        watch::stage("drawing graphs from the barycentre");
        let blocks = fit.blocks().weights().len();
        let graphs = cohort.graphs.len();
        let shown: Vec<usize> = (0..graphs).step_by(graphs.div_ceil(GRAPHS_SHOWN)).collect();
        let of_graph = |&t: &usize| Ok(Outline::new(&cohort.graphs[t], fit.labels_of(t), blocks)?);
        let of_draw = |number: usize| {
            Ok(Outline::new(&file.draw(SEED_OF_DRAWS, number)?, fit.blocks().labels(), blocks)?)
        };
        let in_words = |error: crate::Error| format!("None could be drawn and compared: {error}.");
        let of_sample: Vec<_> = shown.par_iter().map(of_graph).collect();
        let of_draws: Vec<_> = (1..=GRAPHS_SHOWN).into_par_iter().map(of_draw).collect();
        Ok(Self {
            names: shown.iter().map(|&t| cohort.name(t).into()).collect(),
            of_sample: of_sample.into_iter().collect::<Result<_, _>>().map_err(in_words)?,
            of_draws: of_draws.into_iter().collect::<Result<_, _>>().map_err(in_words)?,
        })
    }

    /// The table of `draws.csv`: a row for each of the sample's graphs that is shown, and for each draw.
    pub fn table(&self) -> ResultTable {
        let all = || self.of_sample.iter().chain(&self.of_draws);
        let draws = (1..=self.of_draws.len()).map(|number| format!("draw {number}"));
        let mut table = ResultTable::new([
            Column::texts("graph", self.names.iter().cloned().chain(draws)),
            Column::booleans("drawn", (0..all().count()).map(|row| row >= self.names.len()))
                .for_programs_only(),
            Column::counts("edges", all().map(|own| own.edges)),
            Column::counts(
                "isolated",
                all().map(|own| own.degrees.partition_point(|&degree| degree == 0)),
            ),
            Column::counts("median_degree", all().map(|own| own.degrees[own.degrees.len() / 2])),
            Column::counts("largest_degree", all().map(|own| own.degrees[own.degrees.len() - 1])),
            Column::reals("clustering", all().map(|own| own.clustering))
                .styled(Style::Significant(2)),
            Column::counts("components", all().map(|own| own.components)),
        ]);
        for k in (1..self.of_draws[0].eigenvalues.len()).take(EIGENVALUES_SHOWN) {
            let values = all().map(|own| own.eigenvalues[k]);
            table.push(
                Column::reals(&format!("eigenvalue_{}", k + 1), values)
                    .styled(Style::Significant(3)),
            );
        }
        table
    }
}
