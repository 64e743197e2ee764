//! An estimate of P, whatever made it, and its errors.

use std::sync::Arc;

use barycentre_core::{
    AlignedSample, Barycentre, BlockGraph, Fit, Graph, lowest_eigenvalues, spectral_distance,
};

use crate::listed::Listed;
use crate::low_rank::LowRank;
use crate::pair_sums::Estimate;
use crate::{Error, Errors, Truth, signed};

/// A symmetric matrix with a zero diagonal, laid over the nodes of each graph of a sample: a fit, a
/// baseline's estimate, or any other. It is scored with no n x n array.
pub struct MatrixEstimate {
    /// One for all graphs, or one for each.
    views: Vec<View>,
    spectrum: Spectrum,
}

/// The estimate on the nodes of one graph.
struct View {
    matrix: Arc<Matrix>,
    /// Each node's row of the matrix.
    positions: Vec<u32>,
    /// Each node's block, if the estimate has blocks.
    labels: Option<Vec<usize>>,
}

/// How the entries are held.
pub(crate) enum Matrix {
    Listed(Listed),
    Graph(Graph),
    LowRank(LowRank),
    Barycentre(Barycentre),
}

/// Where the estimate's eigenvalues come from.
enum Spectrum {
    Known(Vec<f64>),
    /// They are computed from this matrix when they are asked for.
    FromMatrix(Arc<Matrix>),
}

/// How a baseline did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BaselineScore {
    /// The mean over the graphs, each through its own alignment; `None` if there is no truth.
    pub errors: Option<Errors>,
    /// The distance from the estimate's M lowest eigenvalues to the sample's mean ones.
    pub spectral_error: f64,
}

impl MatrixEstimate {
    /// The matrix on the graphs' own nodes that has these entries `(i, j, value)`, of any sign.
    ///
    /// # Errors
    /// Unless each is finite and given once, with `i < j < nodes`.
    pub fn from_entries(nodes: usize, entries: Vec<(usize, usize, f64)>) -> Result<Self, Error> {
        Ok(Self::on_own_nodes(Matrix::Listed(Listed::new(nodes, entries)?), nodes))
    }

    /// Symmetric `weights` between blocks, with one list of `labels` for all graphs or one for each.
    ///
    /// # Errors
    /// If there is no list, or as [`BlockGraph::new`].
    pub fn from_blocks(labels: &[Vec<usize>], weights: &[Vec<f64>]) -> Result<Self, Error> {
        if labels.is_empty() {
            return Err(Error::Invalid("give a list of labels".into()));
        }
        let on_blocks = |labels: Vec<usize>| BlockGraph::new(labels, weights.to_vec());
        let views =
            labels.iter().map(|own| Ok(View::from_barycentre(on_blocks(own.clone())?.into())));
        let views = views.collect::<Result<_, Error>>()?;
        let typical = Matrix::Barycentre(on_blocks(at_mean_sizes(labels))?.into());
        Ok(Self { views, spectrum: Spectrum::FromMatrix(Arc::new(typical)) })
    }

    /// A fit of `sample`.
    ///
    /// # Errors
    /// If it is the fit of another sample.
    pub fn from_fit(fit: &Fit, sample: &[Graph]) -> Result<Self, Error> {
        let mut views = Vec::new();
        for (index, graph) in sample.iter().enumerate() {
            let laid = fit.laid_over(index, graph)?;
            let suits_every_graph = matches!(laid, std::borrow::Cow::Borrowed(_));
            views.push(View::from_barycentre(laid.into_owned()));
            if suits_every_graph {
                break;
            }
        }
        Ok(Self { views, spectrum: Spectrum::Known(fit.eigenvalues().to_vec()) })
    }

    /// One barycentre for all graphs or one for each, with the blocks to report for its nodes. The first
    /// gives the eigenvalues.
    pub(crate) fn from_barycentres(each: Vec<(Barycentre, Vec<usize>)>) -> Self {
        let view = |(barycentre, labels)| View {
            labels: Some(labels),
            ..View::from_barycentre(barycentre)
        };
        let views: Vec<View> = each.into_iter().map(view).collect();
        Self { spectrum: Spectrum::FromMatrix(views[0].matrix.clone()), views }
    }

    /// A matrix whose row i is node i of every graph.
    pub(crate) fn on_own_nodes(matrix: Matrix, nodes: usize) -> Self {
        let matrix = Arc::new(matrix);
        let view = View { matrix: matrix.clone(), positions: in_order(nodes), labels: None };
        Self { views: vec![view], spectrum: Spectrum::FromMatrix(matrix) }
    }

    /// A matrix on the nodes as they lie once they are sorted by the blocks of `aligned`.
    pub(crate) fn on_sorted_nodes(matrix: Matrix, aligned: &AlignedSample) -> Self {
        let matrix = Arc::new(matrix);
        let views = aligned.ordered_graphs().enumerate().map(|(graph, (_, positions))| View {
            matrix: matrix.clone(),
            positions,
            labels: Some(aligned.labels_of(graph).to_vec()),
        });
        Self { views: views.collect(), spectrum: Spectrum::FromMatrix(matrix) }
    }

    /// Whether it is the same on the nodes of every graph.
    pub fn is_shared(&self) -> bool {
        self.views.len() == 1
    }

    /// Its number of nodes: one if it is shared, and otherwise one for each graph.
    pub fn node_counts(&self) -> Vec<usize> {
        self.views.iter().map(|view| view.positions.len()).collect()
    }

    /// The estimate on the nodes of graph number `graph`.
    fn view(&self, graph: usize) -> &View {
        &self.views[if self.is_shared() { 0 } else { graph }]
    }

    /// The block of each node of one graph, if the estimate has blocks.
    ///
    /// # Panics
    /// If it is not [shared](Self::is_shared), and the sample has no such graph.
    pub fn labels_of(&self, graph: usize) -> Option<&[usize]> {
        self.view(graph).labels.as_deref()
    }

    /// Its entry for any two nodes of one graph.
    ///
    /// # Panics
    /// As [`labels_of`](Self::labels_of).
    pub fn entries(&self, graph: usize) -> impl Fn(usize, usize) -> f64 + '_ {
        let View { matrix, positions, .. } = self.view(graph);
        let entry = matrix.as_estimate().entries();
        move |i, j| if i == j { 0.0 } else { entry(positions[i] as usize, positions[j] as usize) }
    }

    /// Its errors on the nodes of one graph, whose P is `truth`. If it has no blocks of its own,
    /// [`Errors`] speaks of `blocks`, or else of a single one.
    ///
    /// # Panics
    /// As [`labels_of`](Self::labels_of), or unless `truth` and `blocks` have that graph's nodes.
    pub fn errors(&self, graph: usize, truth: &Truth, blocks: Option<&[usize]>) -> Errors {
        let View { matrix, positions, labels } = self.view(graph);
        if let Matrix::Barycentre(barycentre) = &**matrix
            && labels.as_deref() == Some(barycentre.blocks().labels())
        {
            return truth.errors_of(barycentre);
        }
        let single_block = vec![0; positions.len()];
        let labels = labels.as_deref().or(blocks).unwrap_or(&single_block);
        truth.errors_through(matrix.as_estimate(), positions, labels)
    }

    /// The distance from its lowest eigenvalues to the sample's `mean_eigenvalues`.
    ///
    /// # Errors
    /// If the eigensolver fails.
    pub fn spectral_error(&self, mean_eigenvalues: &[f64]) -> Result<f64, Error> {
        let own = match &self.spectrum {
            Spectrum::Known(values) => values.clone(),
            Spectrum::FromMatrix(matrix) => matrix.lowest_eigenvalues(mean_eigenvalues.len())?,
        };
        let count = own.len().min(mean_eigenvalues.len());
        Ok(spectral_distance(&own[..count], &mean_eigenvalues[..count]))
    }

    /// Its [`errors`](Self::errors) and its [`spectral_error`](Self::spectral_error). `truths` are
    /// those of the first graphs of `aligned`, which lends its blocks.
    ///
    /// # Errors
    /// If the eigensolver fails.
    ///
    /// # Panics
    /// Unless the truths have its number of nodes.
    pub fn score(&self, aligned: &AlignedSample, truths: &[Truth]) -> Result<BaselineScore, Error> {
        let errors: Vec<Errors> = (truths.iter().enumerate())
            .map(|(graph, truth)| self.errors(graph, truth, Some(aligned.labels_of(graph))))
            .collect();
        Ok(BaselineScore {
            errors: (!errors.is_empty()).then(|| Errors::mean(&errors)),
            spectral_error: self.spectral_error(aligned.mean_eigenvalues())?,
        })
    }
}

impl View {
    /// A barycentre whose node i is the graph's node i.
    fn from_barycentre(barycentre: Barycentre) -> Self {
        Self {
            positions: in_order(barycentre.node_count()),
            labels: Some(barycentre.blocks().labels().to_vec()),
            matrix: Arc::new(Matrix::Barycentre(barycentre)),
        }
    }
}

impl Matrix {
    /// The matrix, as something that can be scored.
    fn as_estimate(&self) -> &dyn Estimate {
        match self {
            Self::Listed(matrix) => matrix,
            Self::Graph(graph) => graph,
            Self::LowRank(matrix) => matrix,
            Self::Barycentre(barycentre) => barycentre,
        }
    }

    /// The `count` lowest eigenvalues of its normalized Laplacian, ascending.
    fn lowest_eigenvalues(&self, count: usize) -> Result<Vec<f64>, Error> {
        match self {
            Self::Listed(matrix) => matrix.lowest_eigenvalues(count),
            Self::Graph(graph) => Ok(lowest_eigenvalues(graph, count)?),
            Self::LowRank(matrix) => signed::lowest_eigenvalues(matrix, count),
            Self::Barycentre(barycentre) => Ok(barycentre.lowest_eigenvalues(count)?),
        }
    }
}

/// The positions that leave each node where it is.
fn in_order(nodes: usize) -> Vec<u32> {
    (0..nodes as u32).collect()
}

/// Sorted labels in which each block has its mean size over the graphs: of all k graphs' labels sorted
/// together, every k-th.
fn at_mean_sizes(labels: &[Vec<usize>]) -> Vec<usize> {
    let mut all = labels.concat();
    all.sort_unstable();
    all.into_iter().skip(labels.len() / 2).step_by(labels.len()).collect()
}
