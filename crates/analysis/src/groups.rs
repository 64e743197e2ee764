//! A cohort in groups: classes that are given, or clusters that are found.

use barycentre_core::{
    AlignedSample, Comparison, Design, Effect, Fit, Graph, Kinds, Map, Options, Profiles,
};
use rayon::prelude::*;

use crate::classes::Classes;
use crate::cohort::{Cohort, GraphRecord, odd_warning};
use crate::error::Result;
use crate::file::BarycentreFile;
use crate::words::{counted, first_few, warned};

/// With few blocks, further eigenvalues still tell graphs apart.
const EIGENVALUES: usize = 5;

/// What comparing and clustering share.
pub struct Grouped<'a> {
    /// The whole sample's spectra and blocks, found without the groups.
    pub aligned: AlignedSample<'a>,
    /// Each graph as a vector.
    pub profiles: Profiles,
    /// Those in a plane.
    pub map: Map,
    /// The classes or the clusters.
    pub groups: Vec<Group>,
    /// Every graph that was read.
    pub records: Vec<GraphRecord>,
    /// The cohort has those from reading.
    pub warnings: Vec<String>,
}

/// Some of a cohort's graphs, and their barycentre on the blocks of all.
pub struct Group {
    /// The class, or the cluster's number.
    pub name: String,
    /// Indices into the cohort's graphs.
    pub members: Vec<usize>,
    /// The mean squared distance of their profiles from the mean one.
    pub variance: f64,
    /// The barycentre.
    pub fit: Fit,
    /// The same as it is stored.
    pub file: BarycentreFile,
}

/// Classes, compared.
pub struct Compared<'a> {
    /// Each class's barycentre.
    pub grouped: Grouped<'a>,
    /// The tests.
    pub comparison: Comparison,
}

/// A sample, clustered.
pub struct Clustered<'a> {
    /// Each cluster's barycentre.
    pub grouped: Grouped<'a>,
    /// Each graph's cluster.
    pub kinds: Kinds,
}

impl Cohort {
    /// Tests whether the classes differ, and finds the barycentre of each.
    ///
    /// # Errors
    /// If no p-value could reach 0.05, or a fit fails.
    pub fn compare(
        &self,
        classes: &Classes,
        permutations: usize,
        seed: u64,
    ) -> Result<Compared<'_>> {
        let mut grouped = self.grouped()?;
        let comparison =
            grouped.profiles.compare(&classes.labels, &classes.units, permutations, seed)?;
        let variances = comparison.classes.iter().map(|class| class.variance);
        grouped.add_groups(
            self,
            classes.names.iter().cloned().zip(variances).collect(),
            &classes.labels,
        )?;
        grouped.warnings.extend(classes.warnings.iter().cloned());
        if spreads_differ(
            self.graphs.iter(),
            &grouped.aligned,
            &comparison,
            (&classes.labels, &classes.units),
            seed,
        ) {
            grouped.warnings.push(
                "the classes differ in spread, which alone can make this test reject, above all if the \
                 smaller class varies more. `regress` allows for that".into()
            );
        }
        let unknown = (0..self.graphs.len()).filter(|&t| classes.labels[t].is_none());
        let assigned = |t| format!("{} to {}", self.name(t), classes.names[comparison.nearest[t]]);
        let assigned: Vec<String> = unknown.map(assigned).collect();
        if !assigned.is_empty() {
            let count = counted(assigned.len(), "graph");
            let list = first_few(&assigned);
            grouped
                .warnings
                .push(format!("{count} with no class, assigned to the nearest: {list}"));
        }
        Ok(Compared { grouped, comparison })
    }

    /// Parts the graphs into `count` clusters, or as many as the evidence supports, and finds the
    /// barycentre of each.
    ///
    /// # Errors
    /// If there are more clusters than graphs, or a fit fails.
    pub fn cluster(&self, count: Option<usize>, seed: u64) -> Result<Clustered<'_>> {
        let mut grouped = self.grouped()?;
        let kinds = grouped.profiles.cluster(count, seed)?;
        let named =
            kinds.variances.iter().enumerate().map(|(k, &variance)| (k.to_string(), variance));
        let labels: Vec<_> = kinds.labels.iter().copied().map(Some).collect();
        grouped.add_groups(self, named.collect(), &labels)?;
        Ok(Clustered { grouped, kinds })
    }

    /// Each graph's profile, on the blocks of all.
    ///
    /// # Errors
    /// If the alignment fails.
    pub fn grouped(&self) -> Result<Grouped<'_>> {
        let aligned = self.align_with(for_profiles(self.options))?;
        let (profiles, records) = (aligned.profiles(), self.records_after(&aligned));
        let mut warnings = warned(aligned.warnings());
        warnings.extend(odd_warning(&records));
        Ok(Grouped {
            map: profiles.map()?,
            aligned,
            profiles,
            groups: Vec::new(),
            records,
            warnings,
        })
    }
}

/// Whether classes scatter unequally, in their profiles or in their edges. Noise in the edges moves
/// the eigenvalues without spreading them. A very large sample is spared that second look, and so
/// are graphs of zeros and ones, whose edges' noise follows from their means.
pub fn spreads_differ<'a>(
    graphs: impl Iterator<Item = &'a Graph>,
    aligned: &AlignedSample,
    comparison: &Comparison,
    (classes, units): (&[Option<usize>], &[usize]),
    seed: u64,
) -> bool {
    const LEVEL: f64 = 0.01;
    let known: Vec<usize> = (0..classes.len()).filter(|&t| classes[t].is_some()).collect();
    let mut design = Design::new(Effect::Classes(classes.iter().flatten().copied().collect()));
    design.units = known.iter().map(|&t| units[t]).collect();
    let (edges, is_weighted) = graphs.fold((0, false), |(edges, is_weighted), graph| {
        (edges + graph.edge_count(), is_weighted || graph.is_weighted())
    });
    let looks = is_weighted && known.len() <= 1_000 && edges <= 3_000_000;
    let in_edges = || aligned.subset(&known)?.spread_p_value(&design, seed);
    comparison.spread_p_value <= LEVEL || (looks && in_edges().is_ok_and(|p| p <= LEVEL))
}

/// These settings, with the usual number of eigenvalues unless one is given.
pub fn for_profiles(mut options: Options) -> Options {
    if options.eigenvalues == 0 {
        options.eigenvalues = EIGENVALUES;
    }
    options
}

impl Grouped<'_> {
    /// `groups` has each one's name and variance.
    fn add_groups(
        &mut self,
        cohort: &Cohort,
        groups: Vec<(String, f64)>,
        labels: &[Option<usize>],
    ) -> Result<()> {
        let group = |(k, (name, variance)): (usize, (String, f64))| {
            let members: Vec<usize> = (0..labels.len()).filter(|&t| labels[t] == Some(k)).collect();
            let aligned = self.aligned.subset(&members)?;
            let fit = aligned.estimate(cohort.options.estimator)?;
            Ok(Group { name, members, variance, file: cohort.file_of(&aligned, &fit), fit })
        };
        let fitted: Vec<Result<Group>> = groups.into_par_iter().enumerate().map(group).collect();
        self.groups = fitted.into_iter().collect::<Result<_>>()?;
        for Group { name, file, .. } in &self.groups {
            self.warnings
                .extend(file.warnings.iter().map(|text| format!("barycentre of {name}: {text}")));
        }
        Ok(())
    }
}
