//! The parts that keep only some eigenpairs of a mean graph.

use barycentre_eigen::{
    Accuracy, Eigenpairs, End, Lanes, Options, SymmetricOperator, extreme_eigenpairs, ties, watch,
};
use faer::{Mat, Side};
use multiversion::multiversion;

use crate::graph::ScaledAdjacency;
use crate::support::ties::ROUNDING;
use crate::{Error, Graph};

/// Up to this many nodes, a whole decomposition is quicker than an iteration for 64 eigenpairs.
const MOST_NODES_TO_DECOMPOSE: usize = 500;

/// This share of the mean degree is added to each degree before rows are scaled, so that a node with few
/// edges cannot take an eigenvector for itself (Qin and Rohe, 2013).
const ADDED_DEGREE_SHARE: f64 = 0.1;

/// Which eigenpairs come first.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Highest,
    /// Large negative eigenvalues count too. They describe bipartite patterns.
    LargestInSize,
}

/// The matrix S A S plus a diagonal one, which stands in for the loops that a graph lacks.
struct Filled<'a> {
    graph: &'a Graph,
    /// The diagonal of S.
    scale: Vec<f64>,
    diagonal: Vec<f64>,
}

/// A [`Filled`] matrix, ready for products.
struct FilledOperator<'a> {
    off_diagonal: ScaledAdjacency<'a>,
    diagonal: &'a [f64],
}

impl SymmetricOperator for FilledOperator<'_> {
    fn dim(&self) -> usize {
        self.diagonal.len()
    }

    fn entries(&self) -> usize {
        self.off_diagonal.entries()
    }

    fn apply(&self, x: &[Lanes], y: &mut [Lanes]) {
        self.off_diagonal.apply(x, y);
        y.iter_mut().zip(x).zip(self.diagonal).for_each(|((y, &x), &entry)| *y += x * entry);
    }
}

impl<'a> Filled<'a> {
    /// The matrix S A S, with each row's mean on the diagonal.
    fn with_row_means(graph: &'a Graph, scale: Vec<f64>) -> Self {
        let others = (graph.linked_node_count() as f64 - 1.0).max(1.0);
        let mut diagonal = vec![0.0; scale.len()];
        graph.fold_neighbours(&mut diagonal, |sum, j, weight| *sum += weight * scale[j]);
        diagonal.iter_mut().zip(&scale).for_each(|(sum, scale)| *sum *= scale / others);
        Self { graph, scale, diagonal }
    }

    /// The first `count` eigenpairs in this `order`.
    fn eigenpairs(&self, count: usize, order: Order) -> Result<Eigenpairs, Error> {
        watch::tick();
        let Eigenpairs { values, mut vectors, .. } =
            match self.scale.len() <= MOST_NODES_TO_DECOMPOSE {
                true => self.all_eigenpairs()?,
                false => self.outer_eigenpairs(count, order)?,
            };
        // A bipartite component has each eigenvalue with both signs. The positive one goes first.
        let lead = ROUNDING * values.iter().fold(0.0, |most, value| value.abs().max(most));
        let priority = |k: usize| match order {
            Order::Highest => values[k],
            Order::LargestInSize => values[k].abs() + lead.copysign(values[k]),
        };
        let mut places: Vec<usize> = (0..values.len()).collect();
        places.sort_by(|&k, &l| priority(l).total_cmp(&priority(k)));
        let mut sorted: Vec<f64> = places.iter().map(|&k| values[k]).collect();
        sorted.truncate(ties::with_all_copies(&sorted, count));
        let vectors = places[..sorted.len()].iter().map(|&k| std::mem::take(&mut vectors[k]));
        Ok(ties::settled(sorted, vectors.collect(), count))
    }

    /// Every eigenpair, by a dense decomposition.
    fn all_eigenpairs(&self) -> Result<Eigenpairs, Error> {
        let Self { graph, scale, diagonal } = self;
        let mut lower =
            Mat::from_fn(scale.len(), scale.len(), |i, j| f64::from(i == j) * diagonal[i]);
        graph.edges().for_each(|(i, j, weight)| lower[(j, i)] = weight * scale[i] * scale[j]);
        let eigen = lower
            .self_adjoint_eigen(Side::Lower)
            .map_err(|_| barycentre_eigen::Error::NotFinite)?;
        let mut pairs = Eigenpairs::default();
        pairs.values.extend(eigen.S().column_vector().iter());
        pairs.vectors.extend(eigen.U().col_iter().map(|vector| vector.iter().copied().collect()));
        Ok(pairs)
    }

    /// The `count` eigenpairs at each end that this `order` takes from. Rough ones smooth as well as any.
    fn outer_eigenpairs(&self, count: usize, order: Order) -> Result<Eigenpairs, Error> {
        let off_diagonal = ScaledAdjacency::new(self.graph, self.scale.clone());
        let operator = FilledOperator { off_diagonal, diagonal: &self.diagonal };
        let mut options = Options::default();
        options.accuracy = Accuracy::Rough;
        let mut pairs = extreme_eigenpairs(&operator, count, End::Highest, &options)?;
        if order == Order::LargestInSize {
            let lowest = extreme_eigenpairs(&operator, count, End::Lowest, &options)?;
            pairs.values.extend(lowest.values);
            pairs.vectors.extend(lowest.vectors);
        }
        Ok(pairs)
    }
}

/// What the empty diagonal would hold if `mean` had a low rank, by the second pass of Tang et al. (2018).
/// That rank is the root of the number of nodes, but at most `max_rank`.
pub(super) fn likely_diagonal(mean: &Graph, max_rank: usize) -> Result<Vec<f64>, Error> {
    let rank = mean.linked_node_count().isqrt().min(max_rank);
    let filled = Filled::with_row_means(mean, vec![1.0; mean.node_count()]);
    let Eigenpairs { values, vectors, .. } = filled.eigenpairs(rank, Order::Highest)?;
    let entry = |i: usize| values.iter().zip(&vectors).map(|(value, u)| value * u[i] * u[i]).sum();
    Ok((0..mean.node_count()).map(entry).collect())
}

/// The `count` highest eigenpairs of `mean`, with this `diagonal`.
pub(super) fn highest(mean: &Graph, diagonal: &[f64], count: usize) -> Result<Expansion, Error> {
    let scale = vec![1.0; mean.node_count()];
    let filled = Filled { graph: mean, scale, diagonal: diagonal.to_vec() };
    Ok(Expansion::new(&filled.eigenpairs(count, Order::Highest)?, &filled.scale))
}

/// The largest eigenpairs of a mean graph whose rows and columns are divided by the roots of its degrees.
pub(super) struct DegreeScaled {
    pub(super) eigenpairs: Eigenpairs,
    /// What each row and column was multiplied by.
    scale: Vec<f64>,
}

impl DegreeScaled {
    /// The `count` eigenpairs of `mean`, so scaled, that are largest in size.
    pub(super) fn new(mean: &Graph, count: usize) -> Result<Self, Error> {
        let added =
            ADDED_DEGREE_SHARE * mean.total_degree() / mean.linked_node_count().max(1) as f64;
        let inverse_root = |degree: &f64| (degree + added).max(f64::MIN_POSITIVE).sqrt().recip();
        let filled =
            Filled::with_row_means(mean, mean.degrees().iter().map(inverse_root).collect());
        Ok(Self {
            eigenpairs: filled.eigenpairs(count, Order::LargestInSize)?,
            scale: filled.scale,
        })
    }

    /// The terms that give the mean graph back, with the scaling undone.
    pub(super) fn expansion(&self) -> Expansion {
        Expansion::new(&self.eigenpairs, &self.scale)
    }
}

/// A matrix as the sum of the terms λ_k u_k u_k'. A rank keeps the first few.
pub(super) struct Expansion {
    values: Vec<f64>,
    /// The vectors u_k, as columns.
    vectors: Mat<f64>,
}

impl Expansion {
    /// The expansion of a matrix A, from the `eigenpairs` of S A S. `scale` is the diagonal of S.
    fn new(eigenpairs: &Eigenpairs, scale: &[f64]) -> Self {
        let Eigenpairs { values, vectors, .. } = eigenpairs;
        let vectors = Mat::from_fn(scale.len(), values.len(), |i, k| vectors[k][i] / scale[i]);
        Self { values: values.clone(), vectors }
    }

    /// Adds some of the `terms` to `sums`, which has an entry between `node` and each of some ascending `others`.
    pub(super) fn add_terms(
        &self,
        terms: std::ops::Range<usize>,
        node: usize,
        others: &[u32],
        sums: &mut [f64],
    ) {
        for k in terms {
            let vector = self.vectors.col_as_slice(k);
            add_entries(sums, self.values[k] * vector[node], vector, others);
        }
    }
}

/// Adds `factor` times the entries of `vector` at these ascending `places` to `sums`.
#[multiversion(targets("x86_64+avx2"))]
fn add_entries(sums: &mut [f64], factor: f64, vector: &[f64], places: &[u32]) {
    // In a dense sample the places are all the first ones, and need not be looked up.
    if places.last().is_some_and(|&last| last as usize + 1 == places.len()) {
        sums.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
    } else {
        sums.iter_mut()
            .zip(places)
            .for_each(|(sum, &place)| *sum += factor * vector[place as usize]);
    }
}
