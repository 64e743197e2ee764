//! Counting communities with the Bethe Hessian (Saade, Krzakala and Zdeborová, 2014).

use std::borrow::Cow;

use barycentre_eigen::{Density, values_above};

use crate::blocks::compression::{compressed, sorted_sample};
use crate::graph::{ScaledAdjacency, excess_degree};
use crate::{Error, Graph};

/// (r^2 - 1) I - r A + D, where r^2 is the mean excess degree.
///
/// H = E - B for a positive diagonal E has as many negative eigenvalues as E^-1/2 B E^-1/2 has
/// above 1, and those lie at an end of a bounded spectrum. This holds B and E, if r exceeds 1.
pub(super) struct Hessian<'a>(Option<(Cow<'a, Graph>, Vec<f64>)>);

impl<'a> Hessian<'a> {
    pub(super) fn of(graph: &'a Graph) -> Self {
        let neighbours = graph.neighbour_counts();
        let excess = excess_degree(&neighbours);
        if excess <= 1.0 {
            return Self(None);
        }
        if !graph.is_weighted() {
            let diagonal = neighbours.iter().map(|d| (excess - 1.0 + d) / excess.sqrt()).collect();
            return Self(Some((Cow::Borrowed(graph), diagonal)));
        }
        let graph = compressed(graph);
        let coupling = coupling(&graph, excess);
        let mut diagonal = vec![1.0; graph.node_count()];
        graph.fold_neighbours(&mut diagonal, |entry, _, weight| {
            *entry += coupling(weight).sinh().powi(2)
        });
        let off_diagonal = graph.map_weights(|weight| (2.0 * coupling(weight)).sinh() / 2.0);
        Self(Some((Cow::Owned(off_diagonal), diagonal)))
    }

    fn scaled(&self) -> Option<ScaledAdjacency<'_>> {
        let (off_diagonal, diagonal) = self.0.as_ref()?;
        let scale = diagonal.iter().map(|entry| entry.sqrt().recip()).collect();
        Some(ScaledAdjacency::new(off_diagonal, scale))
    }

    /// The negative eigenvalues, counted from 1 to `limit`.
    pub(super) fn count(&self, limit: usize) -> Result<Count, Error> {
        let Some(scaled) = self.scaled() else { return Ok(Count { number: 1, is_plain: false }) };
        let values = values_above(&scaled, 1.0 + 1e-9, limit)?;
        let is_plain =
            values.len() < limit && values.last().is_some_and(|&last| self.is_plain(last));
        Ok(Count { number: values.len().max(1), is_plain })
    }

    /// Whether as many eigenvalues stand clear in the normalized adjacency matrix as were counted
    /// here, down to the `weakest`.
    ///
    /// Among nodes of degree d, that matrix has noise up to 2 / sqrt(d) and shows a signal clearly
    /// from about 1.7 / sqrt(d). The Hessian shows one from r / d, which is well below that if d is
    /// over 0.4 r^2. In turn, each of its eigenvalues gives one there that is E / d times as high.
    fn is_plain(&self, weakest: f64) -> bool {
        let Some((Cow::Borrowed(graph), diagonal)) = &self.0 else { return false };
        let degrees = graph.degrees();
        let fewest = degrees.iter().copied().fold(f64::INFINITY, f64::min);
        let gain = diagonal.iter().zip(degrees).map(|(e, d)| e / d).fold(f64::INFINITY, f64::min);
        fewest >= 0.4 * excess_degree(degrees) && weakest * gain >= 1.4 * 2.0 / fewest.sqrt()
    }

    /// How the negative eigenvalues are spread, if there are any.
    pub(super) fn spread(&self) -> Result<Option<Spread>, Error> {
        let Some(scaled) = self.scaled() else { return Ok(None) };
        // Their range is narrow if degrees are low, and then takes more steps to resolve.
        let angle = Density::of(&scaled, 12)?.range().1.max(1.001).recip().acos();
        let density = Density::of(&scaled, (40.0 / angle).clamp(40.0, 120.0) as usize)?;
        let (count, range) = (density.count_above(1.0), density.range().1 - 1.0);
        let within = |from: f64, to: f64| {
            let held = density.count_above(1.0 + from) - density.count_above(1.0 + to);
            held / (to - from) / (count / range)
        };
        Ok((range > 0.0 && count > 0.0).then(|| Spread {
            count,
            thirds: [within(0.0, range / 3.0), within(range / 3.0, 2.0 * range / 3.0)],
            beyond: within(-(range * 0.6).min(0.35), 0.0),
        }))
    }
}

/// A number of communities.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) number: usize,
    /// Whether the Laplacian is sure to show the same number, so that it need not be asked.
    pub(super) is_plain: bool,
}

/// A sketch of the negative eigenvalues. Densities are relative to their mean density.
pub(super) struct Spread {
    /// About how many there are.
    pub(super) count: f64,
    /// The density in the third of their range that is nearest to zero, and in the next.
    pub(super) thirds: [f64; 2],
    /// The density on the other side of zero, where a block model's noise begins.
    pub(super) beyond: f64,
}

/// Each weight as the coupling J of the weighted Bethe Hessian, scaled to the threshold of noise:
/// `excess` * mean(tanh^2 J) = 1. Equal weights give back the unweighted matrix.
///
/// Weights are capped at their upper decile, or else every knot of a few heavy edges would count
/// as a community.
fn coupling(graph: &Graph, excess: f64) -> impl Fn(f64) -> f64 + use<> {
    let weights = sorted_sample(graph);
    let cap = weights[weights.len() * 9 / 10];
    let weights: Vec<f64> =
        weights.iter().copied().step_by(weights.len().div_ceil(2_000)).collect();
    let (mut low, mut high) = (0.0, 4.0 / cap);
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        let noise: f64 = weights.iter().map(|w| (middle * w.min(cap)).tanh().powi(2)).sum();
        if excess * noise < weights.len() as f64 {
            low = middle;
        } else {
            high = middle;
        }
    }
    move |weight: f64| high * weight.min(cap)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::blocks::pivoted_qr::clear_directions;

    #[test]
    fn a_plain_count_is_the_number_of_clear_directions() {
        let (mut rng, mut plain) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..50 {
            let (blocks, between) = (rng.random_range(2..6), rng.random_range(0.003..0.02));
            let mut chances = vec![vec![between; blocks]; blocks];
            (0..blocks).for_each(|a| chances[a][a] += 0.15 * rng.random::<f64>().powi(2));
            let class = |_| (blocks as f64 * rng.random::<f64>().powi(2)) as usize;
            let classes: Vec<usize> = (0..5_000).map(class).collect();
            let graph = Graph::random(&classes, &chances, rng.random()).unwrap();
            let count = Hessian::of(&graph).count(12).unwrap();
            if count.is_plain {
                plain += 1;
                assert_eq!(clear_directions(&graph, count.number + 2).unwrap(), count.number);
            }
        }
        assert!(plain > 0);
    }
}
