//! The memory that an estimator takes beyond the alignment.

use super::dense_limit::MAX_DENSE_NODES;
use super::{auto, shrunk_mean};
use crate::Estimator;

impl Estimator {
    /// Whether it may make n x n arrays of a mean graph with so many nodes, and up to so many edges.
    #[doc(hidden)]
    pub fn may_hold_arrays(self, nodes: usize, edges: f64) -> bool {
        let _ = (MAX_DENSE_NODES, shrunk_mean::working_bytes);
        auto::may_mix(nodes, edges)
    }
}
