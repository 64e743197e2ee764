//! Gaps in the spectrum of a dense graph, where the Bethe Hessian, a sparse tool, undercounts.

use barycentre_eigen::Accuracy;

use crate::spectrum::low_spectrum;
use crate::support::ties::{argmax_at_scale, exceeds};
use crate::{Error, Graph};

/// The most gaps that are looked at.
const GAPS: usize = 32;

/// Numbers of eigenvalues below a gap.
#[derive(Clone, Copy)]
pub(super) struct Gaps {
    /// Below the widest after the first.
    pub(super) widest: usize,
    /// Below the last that is twice as wide as the deviation of all later eigenvalues. Noise
    /// fills about four of those, and leaves no such gap.
    pub(super) clear: usize,
}

/// `None` unless the graph is dense. At most `limit` eigenvalues lie below a gap.
pub(super) fn gaps(graph: &Graph, limit: usize) -> Result<Option<Gaps>, Error> {
    let (nodes, degrees) = (graph.node_count() as f64, graph.degrees());
    if !graph.is_dense() || limit < 2 {
        return Ok(None);
    }
    let values = low_spectrum(graph, limit.min(GAPS) + 1, Accuracy::Rough)?.values;
    // The normalized adjacency matrix's traces give the mean and the variance of the rest.
    let square = |(i, j, weight): (usize, usize, f64)| weight / degrees[i] * weight / degrees[j];
    let (mut sum, mut squares) = (0.0, 2.0 * graph.edges().map(square).sum::<f64>());
    let mut clear = 1;
    for (below, pair) in (1..).zip(values.windows(2)) {
        (sum, squares) = (sum - (1.0 - pair[0]), squares - (1.0 - pair[0]).powi(2));
        let rest = nodes - below as f64;
        let deviation = (squares / rest - (sum / rest).powi(2)).max(0.0).sqrt();
        if pair[1] - pair[0] > 2.0 * deviation + 0.01 && exceeds(1.0, pair[0], 0.0) {
            clear = below;
        }
    }
    let widest = 2 + argmax_at_scale(values[1..].windows(2).map(|pair| pair[1] - pair[0]), 1.0);
    Ok(Some(Gaps { widest, clear }))
}
