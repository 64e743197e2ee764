//! The estimator `calibrated`: the model whose *drawn* graphs have the sample's eigenvalues, and its degrees.
//!
//! Noise lowers a drawn graph's eigenvalues, so the model's own must lie above the mean ones.
//! The block means are kept if their draws already agree with the sample. Otherwise the eigenvalues
//! given to [`isospectral`] are corrected by the error of the draws, in rounds.
//!
//! Stray components are left out of both spectra, unless they do little harm: their zeros would cut the blocks apart.
//! Strays that are still attached count. If it helps, the model keeps their edges, and no block is cut apart for them.

use faer::Mat;

use super::isospectral;
use super::node_factors::{FactorModel, Margins};
use crate::alignment::Communities;
use crate::barycentre::{DrawnSpectrum, StrayComponents};
use crate::blocks::partition::Partition;
use crate::blocks::totals::BlockSummary;
use crate::support::ties::exceeds;
use crate::trust::{ErrorModel, weight_ceiling};
use crate::{
    AlignedSample, Barycentre, BlockGraph, Error, Estimator, Fit, Warning, spectral_distance,
};

/// The most corrections. There are few, because each draws and decomposes up to 100 graphs.
const MAX_ROUNDS: usize = 8;

/// The least Monte Carlo margin that the search works to. Without it, the search could not stop
/// early for a model whose draws are all alike.
const MIN_MARGIN: f64 = 1e-6;

/// The fit warns if its draws are further than this from the mean spectrum, and further than
/// chance explains. The value is a matter of judgement.
const WARNING_DISTANCE: f64 = 0.01;

/// Strays keep their edges only if that leaves at most this share of the draws' distance. Otherwise they are
/// such as chance gives the draws anyway.
const WORTH_COPYING: f64 = 0.75;

/// Stray components are rare if at most this share of the sample's graphs, and of the draws, have one. The paper's
/// mean spectrum can then be had with the blocks still joined.
const RARE_STRAYS: f64 = 0.25;

/// Even rare ones are left out if they lower a mean eigenvalue by more than this. Faint blocks have high
/// eigenvalues, and would be made far too sharp.
const SLIGHT_LOWERING: f64 = 0.05;

/// Fits the model, and warns if its draws still miss the mean spectrum, or the largest degree.
pub(super) fn estimate(sample: &AlignedSample) -> Result<Fit, Error> {
    let (aim, stray_components) = match sample.eigenvalues_without_stray_components()? {
        Some(found) if strays_do_little_harm(sample, &found)? => (None, StrayComponents::Counted),
        found => (found, StrayComponents::LeftOut),
    };
    let aligned = &sample.aiming_at(aim);
    let mut family = Family::new(aligned, stray_components);
    let mut best = family.candidate(&family.totals.densities())?;
    if let Some(with_strays) = family.keeping_strays()? {
        let other = with_strays.candidate(&with_strays.totals.densities())?;
        if exceeds(WORTH_COPYING * best.distance, other.distance, 1.0) {
            family = with_strays;
            best = other;
        }
    }
    // A sample whose strays the blocks could not give is no draw from them, so chance excuses no distance.
    if !family.kept_edges.is_empty() || !best.agrees_with(aligned) {
        // Strays that keep their edges give their own eigenvalues. The blocks must give all the others.
        let places = match family.kept_edges.is_empty() {
            true => (0..aligned.wanted_eigenvalues().len()).collect(),
            false => places_of_communities(aligned)?,
        };
        best = calibrate(&family, best, &places)?;
    }

    let Candidate { graph, factors, drawn, distance } = best;
    let mut fit = Fit::new(aligned, Estimator::Calibrated, graph)?.made_of(factors);
    if distance > drawn.margin_against_sample(aligned.sample.len()).max(WARNING_DISTANCE) {
        fit.warnings.push(Warning::NotCalibrated { distance });
    }
    // At another size than the sample's, degrees are meant to differ.
    if aligned.options().size.is_none() {
        fit.warnings
            .extend(fit.graph().check_drawn_degrees(&aligned.sample, aligned.keeps_nodes())?);
    }
    Ok(fit)
}

/// Whether stray components are rare, both in the sample and in draws from its block means, and hardly lower its
/// mean eigenvalues from those that were found `without` them.
fn strays_do_little_harm(sample: &AlignedSample, without: &Communities) -> Result<bool, Error> {
    let mut pairs = without.eigenvalues().iter().zip(sample.mean_eigenvalues());
    let are_lowered = pairs.any(|(without, with)| without - with > SLIGHT_LOWERING);
    if are_lowered || without.share_with_strays > RARE_STRAYS {
        return Ok(false);
    }
    let family = Family::new(sample, StrayComponents::Counted);
    let (graph, _) = family.model(&family.totals.densities())?;
    Ok(graph.share_of_draws_with_strays()? <= RARE_STRAYS)
}

/// The models among which the search runs. They differ only in their weights between blocks.
struct Family<'a> {
    aligned: &'a AlignedSample<'a>,
    partition: Partition,
    /// The totals between blocks that the search starts from.
    totals: BlockSummary,
    /// Each node's degree, if degrees are uneven. The models then have node factors.
    degrees: Option<Vec<f64>>,
    /// The edges of strays, which every model has as they are. They are in neither `totals` nor `degrees`.
    kept_edges: Vec<(usize, usize, f64)>,
    /// What becomes of the stray components of the models' draws.
    stray_components: StrayComponents,
}

/// A model, with the spectrum of the graphs that are drawn from it.
struct Candidate {
    graph: Barycentre,
    /// Its blocks and factors, if it has factors.
    factors: Option<FactorModel>,
    drawn: DrawnSpectrum,
    /// The spectral distance from the draws' mean eigenvalues to the sample's.
    distance: f64,
}

impl<'a> Family<'a> {
    /// The block models of a sample, which are degree-corrected if its degrees are uneven.
    fn new(aligned: &'a AlignedSample, stray_components: StrayComponents) -> Self {
        Self {
            aligned,
            partition: aligned.result_partition(),
            totals: aligned.block_means().clone(),
            degrees: ErrorModel::new(aligned)
                .has_uneven_degrees()
                .then(|| aligned.result_degrees()),
            kept_edges: Vec::new(),
            stray_components,
        }
    }

    /// The same models, but for the strays that have some of the mean graph's lowest eigenvalues, which keep
    /// their edges. `None` if there are none, or the models have no node factors to leave them out by.
    fn keeping_strays(&self) -> Result<Option<Self>, Error> {
        let Some(mean) = self.aligned.mean_graph().filter(|_| self.degrees.is_some()) else {
            return Ok(None);
        };
        let is_stray = self.aligned.nodes_of_attached_strays(mean)?;
        let rest = mean.filtered(|i, j| !is_stray[i] && !is_stray[j]);
        Ok((1..mean.edge_count()).contains(&rest.edge_count()).then(|| Self {
            aligned: self.aligned,
            partition: self.partition.clone(),
            totals: BlockSummary::new(&rest, &self.partition),
            degrees: Some(rest.degrees().to_vec()),
            kept_edges: mean.edges().filter(|&(i, j, _)| is_stray[i] || is_stray[j]).collect(),
            stray_components: self.stray_components,
        }))
    }

    /// The model that has these mean `weights` between its blocks, and its factors if it has any.
    fn model(&self, weights: &Mat<f64>) -> Result<(Barycentre, Option<FactorModel>), Error> {
        let Self { aligned, partition, .. } = self;
        let factors = self.degrees.as_ref().map(|degrees| {
            let margins = Margins { partition, degrees, ceiling: weight_ceiling(&aligned.sample) };
            margins.fit(&self.totals.with_densities(weights))
        });
        let graph = match &factors {
            Some(model) => {
                model.with_edge_unit(model.graph_with(&self.kept_edges)?, &aligned.sample)
            }
            None => Barycentre::from(BlockGraph::from_lower(partition.clone(), weights))
                .with_edge_unit_from(&aligned.sample),
        };
        Ok((graph, factors))
    }

    /// Draws graphs from the model that has these mean `weights` between its blocks.
    fn candidate(&self, weights: &Mat<f64>) -> Result<Candidate, Error> {
        let (graph, factors) = self.model(weights)?;
        let wanted = self.aligned.wanted_eigenvalues();
        let drawn = DrawnSpectrum::simulate(&graph, wanted.len(), self.stray_components)?;
        Ok(Candidate { distance: drawn.distance(wanted), graph, factors, drawn })
    }
}

impl Candidate {
    /// Whether its draws are as near to the sample's eigenvalues as chance would put them.
    fn agrees_with(&self, aligned: &AlignedSample) -> bool {
        !exceeds(self.distance, self.drawn.margin_against_sample(aligned.sample.len()), 1.0)
    }
}

/// The places, among the eigenvalues that `aligned` aims at, of those that belong to communities.
fn places_of_communities(aligned: &AlignedSample) -> Result<Vec<usize>, Error> {
    /// Strays trade places with communities from graph to graph, which moves the means by about this much.
    const SAME_EIGENVALUE: f64 = 0.01;

    let wanted = aligned.wanted_eigenvalues();
    let Some(communities) = aligned.find_communities()? else {
        return Ok((0..wanted.len()).collect());
    };
    let mut unused = 0..wanted.len();
    let places = (communities.eigenvalues().iter())
        .map_while(|value| unused.find(|&place| wanted[place] > value - SAME_EIGENVALUE));
    Ok(places.collect())
}

/// Searches the `family` for the model whose draws come closest to the sample's eigenvalues, and returns the
/// best that it tried. It starts from `best`, the model of the family's own totals, and moves only the
/// eigenvalues at these `places`.
fn calibrate(family: &Family, mut best: Candidate, places: &[usize]) -> Result<Candidate, Error> {
    let at_places = |values: &[f64]| places.iter().map(|&place| values[place]).collect::<Vec<_>>();
    let wanted = at_places(family.aligned.wanted_eigenvalues());
    let means = BlockGraph::from_lower(family.partition.clone(), &family.totals.densities());
    let mut target = means.lowest_eigenvalues(places.len())?;
    let mut last_drawn = at_places(best.drawn.mean());
    let mut least_distance = spectral_distance(&last_drawn, &wanted);
    let rounds = if places.len() > 1 { MAX_ROUNDS } else { 0 };
    for _ in 0..rounds {
        isospectral::correct_target(&mut target, &wanted, &last_drawn);
        let Ok(weights) = isospectral::block_weights(&family.totals, &target) else { break };
        let next = family.candidate(&weights)?;
        last_drawn = at_places(next.drawn.mean());
        let distance = spectral_distance(&last_drawn, &wanted);
        if exceeds(least_distance, distance, 1.0) {
            least_distance = distance;
            best = next;
        }
        // Within one standard error of the draws, a further correction would only follow noise.
        if least_distance < best.drawn.monte_carlo_margin().max(MIN_MARGIN) / 2.0 {
            break;
        }
    }
    Ok(best)
}
