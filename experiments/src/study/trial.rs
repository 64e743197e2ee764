//! One trial: a sample, and the work on it that several methods and measures can share.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use barycentre_core::{AlignedSample, Error, Options, SharedWork, lowest_eigenvalues};
use barycentre_sbm::MatrixEstimate;
use barycentre_workers::Handed;
use rayon::prelude::*;

use super::{Harness, Sample, TrialId};
use crate::config::Cell;

/// A trial's sample, and a cache of the work on it. Nothing is computed until a method or a measure
/// asks for it, and then only once.
pub struct Trial<'a> {
    pub harness: &'a Harness<'a>,
    pub id: TrialId,
    pub cell: &'a Cell,
    pub sample: &'a Sample,
    /// The digest of the sample's graphs.
    pub digest: String,
    clusterings: RefCell<Vec<Clustered<'a>>>,
    /// Mean eigenvalues that were computed without a clustering, by how many were asked for.
    mean_eigenvalues: RefCell<HashMap<usize, Result<Vec<f64>, Error>>>,
    handed: OnceCell<Result<Handed>>,
}

/// The built-in clustering of a sample, and the time that it took.
pub struct Clustering<'a> {
    pub aligned: AlignedSample<'a>,
    pub seconds: f64,
    /// What the estimators on this clustering leave for each other.
    pub shared: RefCell<SharedWork>,
}

/// An entry of the cache of clusterings.
struct Clustered<'a> {
    options: Options,
    clustering: Result<Rc<Clustering<'a>>, Error>,
}

impl<'a> Trial<'a> {
    /// A trial of this `sample`, with nothing computed yet.
    pub fn new(harness: &'a Harness, id: TrialId, sample: &'a Sample) -> Self {
        Self {
            harness,
            id,
            cell: &harness.plan.cells[id.cell],
            sample,
            digest: sample.digest(),
            clusterings: RefCell::default(),
            mean_eigenvalues: RefCell::default(),
            handed: OnceCell::new(),
        }
    }

    /// The sample's blocks under these `options`. Estimators that cluster alike share them.
    pub fn clustering(&self, options: Options) -> Result<Rc<Clustering<'a>>, Error> {
        let steps = |options: &Options| (options.alignment, options.blocks, options.refines());
        let mut clusterings = self.clusterings.borrow_mut();
        if let Some(earlier) =
            clusterings.iter().find(|earlier| steps(&earlier.options) == steps(&options))
        {
            return earlier.clustering.clone();
        }
        let start = Instant::now();
        let clustering = AlignedSample::new(&self.sample.graphs, &options).map(|aligned| {
            let seconds = start.elapsed().as_secs_f64();
            Rc::new(Clustering { aligned, seconds, shared: RefCell::default() })
        });
        clusterings.push(Clustered { options, clustering: clustering.clone() });
        clustering
    }

    /// The built-in clustering, whose blocks stand in for those of an `estimate` that has none.
    /// `None` if the estimate has its own, or the clustering fails.
    pub fn fallback_clustering(&self, estimate: &MatrixEstimate) -> Option<Rc<Clustering<'a>>> {
        estimate
            .labels_of(0)
            .is_none()
            .then(|| self.clustering(self.cell.fallback_options()).ok())?
    }

    /// The mean of the graphs' `count` lowest eigenvalues. They are taken from a clustering into so
    /// many blocks if there is one, and are otherwise computed once.
    pub(super) fn mean_eigenvalues(&self, count: usize) -> Result<Vec<f64>, Error> {
        let clusterings = self.clusterings.borrow();
        let mut known = clusterings
            .iter()
            .flat_map(|earlier| &earlier.clustering)
            .map(|found| found.aligned.mean_eigenvalues());
        if let Some(values) = known.find(|values| values.len() == count) {
            return Ok(values.to_vec());
        }
        let mut computed = self.mean_eigenvalues.borrow_mut();
        computed.entry(count).or_insert_with(|| self.solve_for_eigenvalues(count)).clone()
    }

    /// Computes the mean eigenvalues anew, where no clustering has them.
    fn solve_for_eigenvalues(&self, count: usize) -> Result<Vec<f64>, Error> {
        let graphs = &self.sample.graphs;
        let spectra: Vec<_> =
            graphs.par_iter().map(|graph| lowest_eigenvalues(graph, count)).collect();
        let spectra = spectra.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mean =
            |k: usize| spectra.iter().map(|values| values[k]).sum::<f64>() / graphs.len() as f64;
        Ok((0..count).map(mean).collect())
    }

    /// The graphs, written where programs can read them.
    pub(super) fn handed(&self) -> Result<&Handed> {
        let write =
            || self.harness.workers()?.hand_over(&self.sample.graphs).map_err(anyhow::Error::msg);
        self.handed.get_or_init(write).as_ref().map_err(|error| anyhow!("{error}"))
    }
}
