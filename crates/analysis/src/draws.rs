//! Random graphs drawn from a stored barycentre.

use barycentre_core::{Estimator, Graph};

use crate::error::Result;
use crate::file::BarycentreFile;
use crate::memory::{Budget, eigensolver_bytes};
use crate::random::stream;
use crate::settings::{ESTIMATOR, SIZE};

/// The memory that is allowed for each edge of a drawn graph.
const BYTES_PER_EDGE: f64 = 48.0;

/// The most drawn graphs for which memory is allowed at one time. A graph that is large enough for
/// memory to matter is drawn only twice when its eigenvalues are checked.
const DRAWS_AT_ONCE: usize = 2;

/// A graph with fewer edges than this for each node is nearly empty: most nodes are isolated.
const FEW_EDGES_PER_NODE: f64 = 0.25;

impl BarycentreFile {
    /// Checks that graphs can be drawn, and returns warnings on how they will differ from the data.
    ///
    /// # Errors
    /// If weights are negative, or a graph would not fit in memory.
    pub fn check_draws(&self, budget: Budget) -> Result<Vec<String>> {
        barycentre_eigen::watch::stage("checking the drawn graphs");
        let edges = self.graph.expected_edges();
        let solver = eigensolver_bytes(self.nodes.len(), self.mean_eigenvalues.len());
        let at_once = rayon::current_num_threads().min(DRAWS_AT_ONCE);
        budget.require(
            "drawing",
            (BYTES_PER_EDGE * edges + solver) * at_once as f64,
            &format!("fit again with a smaller {SIZE}, or use a larger machine"),
        )?;

        let mut warnings = Vec::new();
        if edges < FEW_EDGES_PER_NODE * self.nodes.len() as f64 {
            warnings.push(format!(
                "as probabilities these weights give nearly empty graphs; fit with {} or {}, \
                 whose draws have as many edges as the data",
                ESTIMATOR.to("calibrated"),
                ESTIMATOR.to("auto")
            ));
        }
        let unit = self.graph.unit();
        if unit != 1.0 {
            warnings.push(format!(
                "the weights are not probabilities. A pair is joined with probability weight / \
                 {unit:.4e} and then weighs {unit:.4e}, or its own weight if that is more, which \
                 keeps the mean"
            ));
        }
        let sharper = self.graph.check_draws(&self.mean_eigenvalues)?;
        // That warning advises `calibrated`, whose fit has said how near its draws come.
        if self.estimator != Estimator::Calibrated.name() {
            warnings.extend(sharper.iter().map(ToString::to_string));
        }
        Ok(warnings)
    }

    /// Draws the graph with this `number`, counted from 1, among those that `seed` gives.
    ///
    /// # Errors
    /// If weights are negative.
    pub fn draw(&self, seed: u64, number: usize) -> Result<Graph> {
        Ok(self.graph.draw(&mut stream(seed, &format!("sample {number}")))?)
    }
}
