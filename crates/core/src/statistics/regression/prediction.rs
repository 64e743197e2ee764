//! The barycentre at one value of an effect.

use super::outcome::Prediction;
use super::views::{self, Place};
use crate::blocks::totals::BlockSummary;
use crate::estimators::EXACT_TOLERANCE;
use crate::support::vectors::add_scaled;
use crate::trust::weight_range;
use crate::{AlignedSample, Error, Estimator, Fit, Graph, SharedWork};

impl AlignedSample<'_> {
    /// The graph with the predicted spectrum. Where nodes correspond it has the predicted edges,
    /// reweighted. Otherwise, or if those cannot reach that spectrum, it is constant on blocks.
    ///
    /// # Errors
    /// If the prediction is of another sample, or has no edges.
    pub fn predict(&self, Prediction { weights, .. }: &Prediction) -> Result<(Self, Fit), Error> {
        if weights.len() != self.sample.len() {
            return Err(Error::Invalid("the prediction is of another sample".into()));
        }
        let mut eigenvalues = vec![0.0; self.mean_eigenvalues().len()];
        weights
            .iter()
            .enumerate()
            .for_each(|(t, &weight)| add_scaled(&mut eigenvalues, weight, self.eigenvalues_of(t)));
        eigenvalues.iter_mut().for_each(|value| *value = value.clamp(0.0, 2.0));
        eigenvalues.sort_by(f64::total_cmp);

        let (mean, blocks) = match self.predicted_edges(weights)? {
            Some(mean) => (Some(mean.clone()), BlockSummary::new(&mean, &self.partitions[0])),
            None => {
                let each = self
                    .sample
                    .iter()
                    .zip(&self.partitions)
                    .map(|(graph, blocks)| BlockSummary::new(graph, blocks));
                let each: Vec<BlockSummary> = each.collect();
                let density = |a, b| {
                    each.iter()
                        .zip(weights)
                        .map(|(of, w)| w * of.density(a, b))
                        .sum::<f64>()
                        .max(0.0)
                };
                (None, self.block_means().with_densities(&self.block_means().table(density)))
            }
        };
        if blocks.totals.sum() <= 0.0 {
            return Err(Error::Invalid("the predicted graph has no edges".into()));
        }
        let predicted = self.with_means(mean, blocks, eigenvalues);
        // The prediction is of the graphs' lowest eigenvalues, whether or not they belong to strays.
        let reweight =
            || predicted.estimate_as_aimed(Estimator::Reweighted, &mut SharedWork::default());
        let on_edges = self.keeps_nodes().then(reweight).transpose()?;
        let fit = match on_edges {
            Some(fit) if fit.spectral_error() <= EXACT_TOLERANCE => fit,
            closest => {
                let on_blocks = predicted.estimate(Estimator::Isospectral)?;
                closest
                    .filter(|fit| fit.spectral_error() <= on_blocks.spectral_error())
                    .unwrap_or(on_blocks)
            }
        };
        Ok((predicted, fit))
    }

    /// The graphs' sum with these weights, inside the data's range.
    fn predicted_edges(&self, weights: &[f64]) -> Result<Option<Graph>, Error> {
        let alone: Vec<Vec<usize>> = (0..weights.len()).map(|t| vec![t]).collect();
        let Some(edges) = views::edges(self, &alone) else { return Ok(None) };
        let (entries, high) = (&edges.entries, weight_range(&self.sample).high);
        let edge = |(e, place): (usize, &Place)| {
            let sum = entries.of(e).map(|(t, y)| weights[t] * y).sum::<f64>();
            let size = entries.of(e).map(|entry| entry.1).fold(0.0, f64::max);
            let &Place::Edge(i, j) = place else { return None };
            (sum > 1e-10 * size).then(|| (i, j, (sum * entries.unit).clamp(1e-100, high)))
        };
        let edges = edges.places.iter().enumerate().filter_map(edge);
        Graph::from_weighted_edges(self.sample[0].node_count(), edges).map(Some)
    }
}
