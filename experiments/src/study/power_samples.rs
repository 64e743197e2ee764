//! The built-in models of a power study: two classes of graphs, and what confounds them.
//!
//! A sample takes all its random numbers from one stream, in the order in which they are drawn here.
//! To change that order would change every stored power study.

use anyhow::{Context, Result, anyhow};
use barycentre_core::{Design, Effect, Graph};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Gamma, StandardNormal};

use crate::config::{Case, Cell, Power, Scenario, Subject};

/// The standard deviation of the a_i in a subject's own effect, which adds a_i + a_j + B_ab to P.
const NODE_DEVIATION: f64 = 0.01;

/// The standard deviation of its B_ab.
const BLOCK_PAIR_DEVIATION: f64 = 0.015;

/// The second site moves P as far as this many standard deviations of age do.
const SITE_SHIFT: f64 = 2.0;

/// The number of nodes, evenly spaced, among which a case's `subnetwork` is added.
const SUBNETWORK_NODES: usize = 8;

/// The number of edges on which a case's `edges` is added.
const CHANGED_EDGES: usize = 3;

/// A gamma variable counts as at least this, so that a weight does not underflow to no edge.
const LEAST_GAMMA: f64 = 1e-50;

/// What the tests are told of a sample.
pub struct TestInput {
    pub design: Design,
    /// The sample's stream, from which the tests take the seeds of their permutations.
    pub rng: ChaCha8Rng,
}

/// Draws the sample of one trial in `cell`.
pub(super) fn draw(
    power: &Power,
    cell: &Cell,
    mut rng: ChaCha8Rng,
) -> Result<(Vec<Graph>, TestInput)> {
    let (graphs, design) = match cell.scenario {
        Some(Scenario::Point { classes, effect }) => draw_point(power, classes, effect, &mut rng)?,
        _ => {
            let case = power.case_of(cell).context("the cell is of no case")?;
            CaseModel { power, case }.draw(&mut rng)?
        }
    };
    Ok((graphs, TestInput { design, rng }))
}

/// Two classes of these `sizes` from block models, of which the second has this `effect`.
fn draw_point(
    power: &Power,
    sizes: [usize; 2],
    effect: f64,
    rng: &mut ChaCha8Rng,
) -> Result<(Vec<Graph>, Design)> {
    let mut graphs = Vec::new();
    let mut classes = Vec::new();
    for (class, effect) in [0.0, effect].into_iter().enumerate() {
        let truth = power.model(effect).map_err(|problem| anyhow!("{problem}"))?.in_order();
        graphs.extend((0..sizes[class]).map(|_| truth.sample(rng)));
        classes.resize(graphs.len(), class);
    }
    Ok((graphs, Design::new(Effect::Classes(classes))))
}

/// The model of a case: a block model, from which each subject strays.
struct CaseModel<'a> {
    power: &'a Power,
    case: &'a Case,
}

impl CaseModel<'_> {
    /// The graphs of every subject, and the design, whose one covariate is age.
    fn draw(&self, rng: &mut ChaCha8Rng) -> Result<(Vec<Graph>, Design)> {
        // Age and site both move P in this one random direction.
        let confounder = self.random_effect(rng);
        let mut graphs = Vec::new();
        let mut ages = Vec::new();
        for Subject { class, site } in self.case.each_subject() {
            let age = (self.case.age)
                .map_or(0.0, |gap| gap * class as f64 + rng.sample::<f64, _>(StandardNormal));
            let shift = age + SITE_SHIFT * site.unwrap_or(0) as f64;
            let expected = self.expected_weights(class, shift, &confounder, rng);
            for _ in 0..self.case.scans {
                graphs.push(self.scan(class, &expected, rng)?);
                ages.push(age);
            }
        }
        let (_, mut design) = self.case.classes_and_design();
        design.covariates = vec![ages];
        Ok((graphs, design))
    }

    /// Each pair of nodes i < j, by columns.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.power.n).flat_map(|j| (0..j).map(move |i| (i, j)))
    }

    /// The block of a node.
    fn block(&self, node: usize) -> usize {
        node * self.power.blocks / self.power.n
    }

    /// A random a_i + a_j + B_ab for each pair.
    fn random_effect(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let blocks = self.power.blocks;
        let nodes = normals(self.power.n, NODE_DEVIATION, rng);
        let between = normals(blocks * blocks, BLOCK_PAIR_DEVIATION, rng);
        (self.pairs())
            .map(|(i, j)| nodes[i] + nodes[j] + between[self.block(i) * blocks + self.block(j)])
            .collect()
    }

    /// What the second class has more at the pair i < j, whose probability is `p`.
    fn true_effect(&self, i: usize, j: usize, p: f64) -> f64 {
        let Self { power, case } = self;
        let spacing = power.n / SUBNETWORK_NODES;
        let is_in_subnetwork = [i, j]
            .iter()
            .all(|node| node.is_multiple_of(spacing) && node / spacing < SUBNETWORK_NODES);
        case.strength * p
            + case.block_pair * f64::from((self.block(i), self.block(j)) == (0, 1))
            + case.subnetwork * f64::from(is_in_subnetwork)
            + case.hub * f64::from(i == 0)
            + case.edges * f64::from(i < CHANGED_EDGES && j == power.n - 1 - i)
    }

    /// The P of one subject of this `class`, who lies `shift` along the `confounder`.
    fn expected_weights(
        &self,
        class: usize,
        shift: f64,
        confounder: &[f64],
        rng: &mut ChaCha8Rng,
    ) -> Vec<f64> {
        let own = self.random_effect(rng);
        let mut expected = Vec::with_capacity(own.len());
        for (pair, (i, j)) in self.pairs().enumerate() {
            let p = self.power.probability(self.block(i), self.block(j));
            let stray = self.case.subjects[class] * own[pair]
                + self.case.pair_noise * rng.random_range(-1.0..1.0);
            let effect = class as f64 * self.true_effect(i, j, p);
            expected.push((p + effect + shift * confounder[pair] + stray).clamp(0.0, 1.0));
        }
        expected
    }

    /// One graph of a subject of this `class`, with these `expected` weights.
    fn scan(&self, class: usize, expected: &[f64], rng: &mut ChaCha8Rng) -> Result<Graph> {
        let shape = self.case.shapes.map(|shapes| shapes[class]);
        let gamma = shape.map(|shape| Gamma::new(shape, 1.0 / shape)).transpose()?;
        let edges = self.pairs().zip(expected).map(|((i, j), &p)| match gamma {
            Some(gamma) => (i, j, p * rng.sample(gamma).max(LEAST_GAMMA)),
            None => (i, j, f64::from(rng.random::<f64>() < p)),
        });
        Ok(Graph::from_weighted_edges(self.power.n, edges)?)
    }
}

/// So many normal variables with mean 0 and this standard `deviation`.
fn normals(count: usize, deviation: f64, rng: &mut ChaCha8Rng) -> Vec<f64> {
    (0..count).map(|_| deviation * rng.sample::<f64, _>(StandardNormal)).collect()
}
