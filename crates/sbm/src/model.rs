//! The stochastic block model: nodes of blocks a and b are joined with probability P_ab,
//! independently and with no self-loops.

use barycentre_core::{BlockGraph, Graph};
use faer::{Mat, Side};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::Error;
use crate::truth::{Truth, check_probabilities, sum_over_pairs};

/// Block sizes and edge probabilities.
///
/// Inside, nodes of one block and one propensity form a *class*, so that a degree-corrected model
/// is sampled and scored exactly as a plain one with more blocks.
#[derive(Clone, Debug)]
pub struct BlockModel {
    class_sizes: Vec<usize>,
    classes_per_block: usize,
    probabilities: Vec<Vec<f64>>,
}

impl BlockModel {
    /// The general model, from a symmetric matrix of probabilities given by rows.
    ///
    /// # Errors
    /// If a block is empty, or the matrix is not a symmetric M x M one with entries in [0, 1].
    pub fn new(sizes: &[usize], probabilities: Vec<Vec<f64>>) -> Result<Self, Error> {
        if sizes.is_empty() || sizes.contains(&0) {
            return Err(Error::Invalid(format!(
                "every block needs a node, but sizes are {sizes:?}"
            )));
        }
        let nodes = sizes.iter().fold(0, |total: usize, &size| total.saturating_add(size));
        if nodes > Graph::MAX_NODES {
            return Err(barycentre_core::Error::TooManyNodes { nodes }.into());
        }
        check_probabilities(&probabilities)?;
        if probabilities.len() != sizes.len() {
            return Err(Error::Invalid(format!("{0} blocks need a {0} x {0} matrix", sizes.len())));
        }
        BlockGraph::new(Vec::new(), probabilities.clone())?;
        Ok(Self { class_sizes: sizes.to_vec(), classes_per_block: 1, probabilities })
    }

    /// The paper's SBM(p, q, n): `within[a]` inside block a, and `between` across blocks.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn planted(sizes: &[usize], within: &[f64], between: f64) -> Result<Self, Error> {
        let row = |(a, &p)| (0..within.len()).map(|b| if a == b { p } else { between }).collect();
        Self::new(sizes, within.iter().enumerate().map(row).collect())
    }

    /// Blocks as equal in size as `nodes` allows, with one probability inside them all.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn balanced(nodes: usize, blocks: usize, within: f64, between: f64) -> Result<Self, Error> {
        Self::planted(
            &proportional_sizes(&vec![1.0; blocks], nodes),
            &vec![within; blocks],
            between,
        )
    }

    /// The degree-corrected model, P_ij = theta_i theta_j P_ab. Each block's nodes take the
    /// `propensities` in equal shares, scaled to a mean of 1.
    ///
    /// # Errors
    /// If a propensity is not positive, or a probability ends up above 1.
    pub fn with_propensities(&self, propensities: &[f64]) -> Result<Self, Error> {
        let levels = propensities.len();
        let mean = propensities.iter().sum::<f64>() / levels as f64;
        if !mean.is_normal() || propensities.iter().any(|&theta| theta <= 0.0) {
            return Err(Error::Invalid("propensities must be positive numbers".into()));
        }
        let split = |&size: &usize| proportional_sizes(&vec![1.0; levels], size);
        let class_sizes: Vec<usize> = self.class_sizes.iter().flat_map(split).collect();
        let theta = |class: usize| propensities[class % levels] / mean;
        let entry =
            |c: usize, d: usize| self.probabilities[c / levels][d / levels] * (theta(c) * theta(d));
        let classes = 0..class_sizes.len();
        let probabilities: Vec<Vec<f64>> =
            classes.clone().map(|c| classes.clone().map(|d| entry(c, d)).collect()).collect();
        check_probabilities(&probabilities)?;
        Ok(Self { class_sizes, classes_per_block: self.classes_per_block * levels, probabilities })
    }

    /// The mean number of edges in a graph.
    pub fn expected_edges(&self) -> f64 {
        sum_over_pairs(&self.class_sizes, |c, d| self.probabilities[c][d]) / 2.0
    }

    /// The signal-to-noise ratio λ₂² / λ₁ of one graph, where λ₁ and λ₂ are the two eigenvalues of P that
    /// are largest in size. Its blocks can be detected quickly where it is above 1, which is the
    /// threshold of Kesten and Stigum (Decelle et al., 2011). That holds in the limit of large, sparse graphs.
    pub fn signal_to_noise(&self) -> f64 {
        let root = |class: usize| (self.class_sizes[class] as f64).sqrt();
        let classes = self.class_sizes.len();
        let quotient =
            Mat::from_fn(classes, classes, |c, d| root(c) * self.probabilities[c][d] * root(d));
        let eigenvalues = quotient.self_adjoint_eigenvalues(Side::Lower).unwrap_or_default();
        let mut sizes: Vec<f64> = eigenvalues.into_iter().map(f64::abs).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        match sizes[..] {
            [first, second, ..] if first > 0.0 => second * second / first,
            _ => 0.0,
        }
    }

    /// The model with its nodes in block order.
    pub fn in_order(&self) -> Truth {
        self.placed(|_| ())
    }

    /// The model with its nodes in a uniformly random order.
    pub fn shuffled(&self, rng: &mut dyn Rng) -> Truth {
        self.placed(|classes| classes.shuffle(rng))
    }

    /// The model with its nodes in the order that `arrange` gives their classes.
    fn placed(&self, arrange: impl FnOnce(&mut [usize])) -> Truth {
        let run = |(class, &size)| std::iter::repeat_n(class, size);
        let mut classes: Vec<usize> = self.class_sizes.iter().enumerate().flat_map(run).collect();
        arrange(&mut classes);
        Truth::new(classes, self.classes_per_block, self.probabilities.clone())
    }
}

/// Whole sizes in the given positive ratios that add up to `nodes`, each less than 1 from its
/// exact share. A size can be zero.
pub fn proportional_sizes(ratios: &[f64], nodes: usize) -> Vec<usize> {
    let total: f64 = ratios.iter().sum();
    let mut share = 0.0;
    let mut placed = 0;
    let size = |ratio: &f64| {
        share += ratio;
        let end = ((share / total * nodes as f64).round() as usize).clamp(placed, nodes);
        end - std::mem::replace(&mut placed, end)
    };
    ratios.iter().map(size).collect()
}
