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
//! assert_eq!(fitted.graph().blocks().sizes(), [5, 5]);
//! assert!(fitted.spectral_error() < 1e-8);
//! # Ok::<(), barycentre_core::Error>(())
//! ```
//!
//! Start reading at [`AlignedSample::new`], which finds the eigenvalues and the blocks, and go on to
//! [`AlignedSample::estimate`], which makes a graph of them. `docs/glossary.md` defines the terms.
//! The source's folders follow the steps:
//!
//! | folder | step in the paper | function |
//! | --- | --- | --- |
//! | `graph` | adjacency matrices and their mean | [`Graph`], [`Graph::mean`] |
//! | `spectrum` | eigenvalues of the normalized Laplacian | [`lowest_eigenvalues`] |
//! | | the spectral pseudo-distance | [`spectral_distance`] |
//! | `blocks`, `alignment` | spectral clustering, ranked by volume | [`AlignedSample::new`] |
//! | `soules` | a Soules basis | [`SoulesBasis`] |
//! | | Algorithm 1 | [`best_soules_basis`] |
//! | `estimators`, `barycentre` | the barycentre's adjacency matrix | [`AlignedSample::estimate`] |
//! | `trust` | its estimated error, which the paper lacks | [`AlignedSample::assess`] |
//!
//! `statistics` asks questions about the graphs of a sample, with [`Profiles`] and
//! [`AlignedSample::regress`].

mod alignment;
mod barycentre;
mod blocks;
mod estimators;
mod graph;
mod settings;
mod soules;
mod spectrum;
mod statistics;
mod support;
mod trust;

pub use alignment::AlignedSample;
pub use barycentre::{Barycentre, BlockGraph, LowRank, Shape};
pub use blocks::agreement::{adjusted_rand_index, misclassified};
pub use blocks::count::{BlockChoice, PlainGap};
pub use estimators::{BlockChances, CommunitySpectrum, Fit, fit};
#[doc(hidden)]
pub use estimators::{Effort, SampleSize, SharedWork, posterior_mean_given};
pub use graph::{Duplicates, Graph, GraphBuilder};
pub use settings::{Alignment, Blocks, Estimator, Options, Setting, SettingValue};
pub use soules::{SoulesBasis, Split, best_soules_basis};
pub use spectrum::{all_eigenvalues, lowest_eigenvalues, rough_eigenvalues, spectral_distance};
#[doc(hidden)]
pub use statistics::Outline;
pub use statistics::{
    ClassSummary, Comparison, Feature, GroupMeans, Kinds, Map, Profiles, check_comparison,
};
pub use statistics::{Contrast, Design, Effect, Finding, Place, Prediction, Regression, View};
pub use support::error::Error;
pub use trust::{
    HeldOut, Interval, Intervals, Oddity, Trust, Unchecked, Unknowable, Warning, odd_by_size,
};
