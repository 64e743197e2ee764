//! The spectral barycentre of a set of graphs (F. G. Meyer, arXiv:2502.00038): the one graph that
//! has the sample's communities and its mean lowest Laplacian eigenvalues.
//!
//! ```
//! use barycentre_core::{Blocks, Graph, Options, fit};
//!
//! // Two cliques of five nodes, joined by a different edge in each graph.
//! let cliques = || (0..10).flat_map(|j| (j / 5 * 5..j).map(move |i| (i, j)));
//! let sample = [
//!     Graph::from_edges(10, cliques().chain([(0, 5)]))?,
//!     Graph::from_edges(10, cliques().chain([(1, 6), (2, 7)]))?,
//! ];
//! let mut options = Options::default();
//! options.blocks = Blocks::Exactly(2);
//!
//! let fitted = fit(&sample, &options)?;
//! assert_eq!(fitted.barycentre().sizes(), [5, 5]);
//! assert!(fitted.spectral_error() < 1e-8);
//! # Ok::<(), barycentre_core::Error>(())
//! ```
//!
//! | step in the paper | function |
//! | --- | --- |
//! | eigenvalues of the normalized Laplacian | [`lowest_eigenvalues`] |
//! | the spectral pseudo-distance | [`spectral_distance`] |
//! | spectral clustering, ranked by volume | [`AlignedSample::new`] |
//! | a Soules basis | [`SoulesBasis`] |
//! | Algorithm 1 | [`best_soules_basis`] |
//! | the barycentre's adjacency matrix | [`AlignedSample::estimate`] |

mod agreement;
mod align;
mod block_graph;
mod choose;
mod cluster;
mod error;
mod estimators;
mod fit;
mod graph;
mod options;
mod parallel;
mod partition;
mod refine;
mod soules;
mod spectrum;
mod summary;
mod warning;
mod weights;

pub use agreement::{adjusted_rand_index, misclassified};
pub use align::AlignedSample;
pub use block_graph::BlockGraph;
pub use choose::BlockChoice;
pub use error::Error;
pub use fit::{Fit, fit};
pub use graph::{BAND, Duplicates, Graph, GraphBuilder};
pub use options::{Alignment, Blocks, Estimator, Options};
pub use soules::{SoulesBasis, Split, best_soules_basis};
pub use spectrum::{all_eigenvalues, lowest_eigenvalues, rough_eigenvalues, spectral_distance};
pub use warning::Warning;
