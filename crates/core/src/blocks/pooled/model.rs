//! The pooled model: blocks with shared shares and rates, and a scale for each graph.

use faer::Mat;

use crate::support::ties::exceeds;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    Bernoulli,
    /// For weights, and for uneven degrees.
    Poisson,
}

/// One graph's expected counts, over its nodes' chances of each block.
#[derive(Clone)]
pub(super) struct Tally {
    pub(super) sizes: Vec<f64>,
    /// Over ordered pairs of nodes, as are the totals.
    pub(super) pairs: Mat<f64>,
    pub(super) totals: Mat<f64>,
    pub(super) entropy: f64,
    /// The weight that counts as one event.
    pub(super) unit: f64,
}

pub(super) struct Model {
    family: Family,
    pub(super) log_shares: Vec<f64>,
    rates: Mat<f64>,
}

/// A pair of weight w from block a to block b adds w `edge` - `pair` to the log-likelihood.
pub(super) struct Terms {
    pub(super) edge: Mat<f64>,
    pub(super) pair: Mat<f64>,
}

impl Model {
    pub(super) fn fit(family: Family, tallies: &[Tally]) -> Self {
        let blocks = tallies[0].sizes.len();
        let size = |a: usize| 0.5 + tallies.iter().map(|tally| tally.sizes[a]).sum::<f64>();
        let nodes: f64 = (0..blocks).map(size).sum();
        let log_shares = (0..blocks).map(|a| (size(a) / nodes).ln()).collect();
        let mut model = Self { family, log_shares, rates: Mat::ones(blocks, blocks) };
        for _ in 0..3 {
            // Half an event keeps empty cells finite.
            let (mut events, mut exposure) =
                (Mat::full(blocks, blocks, 0.5), Mat::full(blocks, blocks, 0.5));
            for tally in tallies {
                let unit = if family == Family::Poisson { tally.unit } else { 1.0 };
                events += &tally.totals / unit;
                exposure += &tally.pairs * (model.scale(tally) / unit);
            }
            model.rates = Mat::from_fn(blocks, blocks, |a, b| events[(a, b)] / exposure[(a, b)]);
        }
        model
    }

    /// The factor on the rates that gives one graph its total weight.
    fn scale(&self, tally: &Tally) -> f64 {
        tally.totals.sum() / dot(&tally.pairs, &self.rates)
    }

    pub(super) fn terms(&self, tally: &Tally) -> Terms {
        let (scale, blocks) = (self.scale(tally), self.log_shares.len());
        let table = |term: &dyn Fn(f64) -> f64| {
            Mat::from_fn(blocks, blocks, |a, b| term(scale * self.rates[(a, b)]))
        };
        match self.family {
            Family::Bernoulli => {
                let absent = |p: f64| (-p.min(0.995)).ln_1p();
                Terms {
                    edge: table(&|p| p.min(0.995).ln() - absent(p)),
                    pair: table(&|p| -absent(p)),
                }
            }
            Family::Poisson => Terms {
                edge: table(&|rate| rate.ln() / tally.unit),
                pair: table(&|rate| rate / tally.unit),
            },
        }
    }

    /// The mean-field bound on one graph's log-likelihood.
    pub(super) fn bound(&self, tally: &Tally) -> f64 {
        let Terms { edge, pair } = self.terms(tally);
        let labels: f64 = tally.sizes.iter().zip(&self.log_shares).map(|(n, log)| n * log).sum();
        (dot(&tally.totals, &edge) - dot(&tally.pairs, &pair)) / 2.0 + labels + tally.entropy
    }

    pub(super) fn has_communities(&self, nodes: f64) -> bool {
        let blocks = 0..self.log_shares.len();
        blocks.clone().all(|a| {
            let is_denser = |b| a == b || exceeds(self.rates[(a, a)], self.rates[(a, b)], 0.0);
            !exceeds(2.0, self.log_shares[a].exp() * nodes, 0.0) && blocks.clone().all(is_denser)
        })
    }
}

fn dot(left: &Mat<f64>, right: &Mat<f64>) -> f64 {
    let column = |b| left.col_as_slice(b).iter().zip(right.col_as_slice(b)).map(|(x, y)| x * y);
    (0..left.ncols()).flat_map(column).sum()
}
