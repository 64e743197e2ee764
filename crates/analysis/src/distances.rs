//! Distances between the spectra of graphs and of fitted barycentres.

use barycentre_core::{Graph, all_eigenvalues, lowest_eigenvalues, spectral_distance};
use barycentre_eigen::{MAX_DENSE_DIM, watch};
use barycentre_formats::Sample;
use rayon::prelude::*;

use crate::error::Result;
use crate::file::BarycentreFile;
use crate::memory::{Budget, eigensolver_bytes};
use crate::refuse;
use crate::settings::{INTERPOLATE, LARGEST_COMPONENT, LOWEST};
use crate::words::first_few;

fn for_unequal_sizes() -> String {
    format!("give {} or {INTERPOLATE} to compare graphs of different sizes", LOWEST.at("K"))
}

/// Which eigenvalues are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// All. Graphs that have ids are first put on the union of them.
    Whole,
    /// This many of the lowest.
    Lowest(usize),
    /// All, with each spectrum interpolated linearly to the length of the longest.
    Interpolated,
}

/// Equally long spectra: the graphs', and then the barycentres'.
pub struct Spectra {
    /// One for each spectrum.
    pub names: Vec<String>,
    /// Each ascending.
    pub values: Vec<Vec<f64>>,
    /// From reading, and about the spectra.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Graph(&'a Graph),
    Fitted(&'a BarycentreFile),
}

impl Item<'_> {
    fn nodes(self) -> usize {
        match self {
            Self::Graph(graph) => graph.node_count(),
            Self::Fitted(file) => file.nodes.len(),
        }
    }

    fn spectrum(self, span: Span) -> Result<Vec<f64>> {
        Ok(match (self, span) {
            (Self::Graph(graph), Span::Lowest(count)) => lowest_eigenvalues(graph, count),
            (Self::Graph(graph), _) => all_eigenvalues(graph),
            (Self::Fitted(file), Span::Lowest(count)) => file.graph.lowest_eigenvalues(count),
            (Self::Fitted(file), _) => file.graph.lowest_eigenvalues(self.nodes()),
        }?)
    }

    /// The memory that its spectrum takes.
    fn bytes(self, span: Span) -> Result<f64> {
        match (span, self.nodes()) {
            (_, 0) => refuse!("it has no nodes; leave it out"),
            (Span::Lowest(count), nodes) if count > nodes => {
                refuse!("it has only {nodes} eigenvalues; lower {LOWEST}")
            }
            (Span::Lowest(count), nodes) => {
                let factor = if let Self::Graph(graph) = self { graph.factor_bytes() } else { 0.0 };
                Ok(eigensolver_bytes(nodes, count) + factor)
            }
            (_, nodes) if nodes > MAX_DENSE_DIM => refuse!(
                "it has {nodes} nodes, and the limit for a whole spectrum is {MAX_DENSE_DIM}; \
                 give {}",
                LOWEST.at("K")
            ),
            (_, nodes) => {
                Ok(if matches!(self, Self::Graph(_)) { 24.0 } else { 48.0 }
                    * (nodes as f64).powi(2))
            }
        }
    }
}

impl Spectra {
    /// The spectra of a sample's graphs, and of some named barycentres.
    ///
    /// # Errors
    /// If they cannot be made equally long, or do not fit in memory.
    pub fn of(
        mut sample: Sample,
        fitted: &[(String, BarycentreFile)],
        span: Span,
        budget: Budget,
    ) -> Result<Self> {
        if span == Span::Whole {
            sample = on_one_size(sample)?;
        }
        let graphs =
            sample.graphs.iter().map(|named| (named.name.clone(), Item::Graph(&named.graph)));
        let (names, items): (Vec<String>, Vec<Item>) = graphs
            .chain(fitted.iter().map(|(name, file)| (name.clone(), Item::Fitted(file))))
            .unzip();
        let sizes = names.iter().zip(&items).map(|(name, item)| (&**name, item.nodes()));
        if let Some(sizes) = unequal(sizes).filter(|_| span == Span::Whole) {
            refuse!("{sizes}; {}", for_unequal_sizes());
        }
        let mut bytes: f64 = 1.0;
        for (name, item) in names.iter().zip(&items) {
            bytes = bytes.max(item.bytes(span).map_err(|error| error.at(name))?);
        }
        let at_once = budget.require(
            "a spectrum",
            bytes,
            &format!("ask for fewer eigenvalues with {}", LOWEST.at("K")),
        )?;

        watch::stage("solving for the spectra");
        let spectrum =
            |(item, name): (&Item, &String)| item.spectrum(span).map_err(|error| error.at(name));
        let batch =
            if at_once < rayon::current_num_threads() { at_once } else { items.len().max(1) };
        let batches = items.chunks(batch).zip(names.chunks(batch));
        let mut values: Vec<Vec<f64>> = batches
            .flat_map(|(items, names)| {
                items.par_iter().zip(names).map(spectrum).collect::<Vec<_>>()
            })
            .collect::<Result<_>>()?;
        let longest = values.iter().map(Vec::len).max().unwrap_or(0);
        values
            .iter_mut()
            .filter(|own| own.len() < longest)
            .for_each(|own| *own = stretched(own, longest));

        let mut warnings = sample.warnings.clone();
        if let Span::Lowest(count @ 2..) = span {
            let in_pieces =
                sample.graphs.iter().filter(|named| named.graph.components().len() >= count);
            let in_pieces: Vec<String> = in_pieces.map(|named| named.name.clone()).collect();
            warnings.extend((!in_pieces.is_empty()).then(|| format!(
                "the {count} lowest eigenvalues are all 0, and say nothing, in graphs with that many \
                 connected components: {}. Use {LARGEST_COMPONENT}, or raise {LOWEST}",
                first_few(&in_pieces)
            )));
        }
        Ok(Self { names, values, warnings })
    }

    /// The distances from one spectrum to each.
    pub fn distances_from(&self, index: usize) -> Vec<f64> {
        self.values.iter().map(|other| spectral_distance(&self.values[index], other)).collect()
    }
}

/// Names two of different sizes, if there are any.
fn unequal<'a>(mut sizes: impl Iterator<Item = (&'a str, usize)>) -> Option<String> {
    let (first, size) = sizes.next()?;
    let (other, other_size) = sizes.find(|other| other.1 != size)?;
    Some(format!("{first} has {size} nodes and {other} has {other_size}"))
}

/// An edge list leaves out its isolated nodes, so graphs with ids get each other's.
fn on_one_size(mut sample: Sample) -> Result<Sample> {
    let Some(sizes) = unequal(sample.graphs.iter().map(|named| (&*named.name, named.nodes.len())))
    else {
        return Ok(sample);
    };
    // What sharing the nodes would add is advice for a fit.
    let mut warnings = std::mem::take(&mut sample.warnings);
    let Ok(mut shared) = sample.on_shared_nodes() else {
        refuse!("{sizes}, and they have no ids in common; {}", for_unequal_sizes());
    };
    warnings.push(format!(
        "{sizes}, so a node that a graph lacks counts there as isolated; {}",
        for_unequal_sizes()
    ));
    shared.warnings = warnings;
    Ok(shared)
}

/// `values` at `length` evenly spaced places, from the first to the last.
fn stretched(values: &[f64], length: usize) -> Vec<f64> {
    let at = |k: usize| {
        let place = (k * (values.len() - 1)) as f64 / (length - 1) as f64;
        let (below, above) = (values[place.floor() as usize], values[place.ceil() as usize]);
        below + (above - below) * place.fract()
    };
    (0..length).map(at).collect()
}
