//! Telling the eigenvalues of communities from those of strays.
//!
//! A *stray* is a small part of a graph that is cut off from the rest, or nearly so: a stray component,
//! a dangling tree, or a knot of nodes on a stalk. Each has a low eigenvalue, whose eigenvector sits on
//! it alone (Zhang and Rohe, 2018). A sparse network has many, and they say nothing of its communities.

use std::borrow::Cow;

use barycentre_eigen::Accuracy;

use super::{LowSpectrum, low_spectrum};
use crate::{Error, Graph};

/// A part is small if its volume is this many times below that of an average block. Blocks of real
/// networks differ that much, so a part that is itself a block is never a stray.
const TIMES_SMALLER: f64 = 5.0;

/// The most eigenvalues of strays that are passed over in search of the communities'. Each costs an
/// eigenvector, where eigenvalues are crowded and slow to converge.
const MOST_PASSED_OVER: usize = 32;

/// What decides which eigenvectors of one graph belong to strays.
#[derive(Clone, Copy)]
pub(crate) struct StrayRule<'a> {
    /// Each node's block.
    pub(crate) labels: &'a [usize],
    pub(crate) blocks: usize,
    /// How many eigenvalues of strays that are still attached may be passed over. With 0, only whole
    /// components are strays.
    pub(crate) most_attached: usize,
}

/// What an eigenvector belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// The blocks explain over half of its squared length.
    Blocks,
    /// They do not, and it sits on a small part.
    Stray,
    /// Neither: it is noise, or structure that the blocks miss.
    Other,
}

/// The lowest eigenpairs of a graph, and what each belongs to.
pub(crate) struct SiftedSpectrum {
    spectrum: LowSpectrum,
    owners: Vec<Owner>,
}

/// How many eigenvalues of attached strays it is worth passing over in `graph`. A large graph cannot afford
/// the search. In a dense one with high degrees, such as a brain network, small parts are taken for structure.
pub(crate) fn attached_strays_to_seek(graph: &Graph) -> usize {
    /// With this many neighbours on average, chance leaves no node dangling.
    const HIGH_DEGREE: usize = 16;
    let is_well_knit =
        graph.is_dense() && 2 * graph.edge_count() >= HIGH_DEGREE * graph.node_count();
    if is_well_knit { 0 } else { graph.affordable_eigenvectors().min(MOST_PASSED_OVER) }
}

/// Whether a unit `vector` sits on a small part of a graph that has these `degrees`, and so many `blocks`.
pub(crate) fn sits_on_a_small_part(vector: &[f64], degrees: &[f64], blocks: usize) -> bool {
    sits_on_parts_below(small_volume(degrees, blocks), vector, degrees)
}

/// Whether over half of the squared length of a unit `vector` lies on parts of less than this `volume`, in a
/// graph that has these `degrees`.
///
/// On a part of volume V, an eigenvector has entries whose squares are the degrees over V. So each
/// entry tells the volume of the part that it belongs to.
pub(crate) fn sits_on_parts_below(volume: f64, vector: &[f64], degrees: &[f64]) -> bool {
    let squares = vector.iter().map(|entry| entry * entry).zip(degrees);
    let on_small_parts = squares.filter(|&(square, &degree)| square * volume > degree);
    on_small_parts.map(|(square, _)| square).sum::<f64>() > 0.5
}

/// The volume below which a part of a graph with these `degrees`, and so many `blocks`, is small.
fn small_volume(degrees: &[f64], blocks: usize) -> f64 {
    degrees.iter().sum::<f64>() / (TIMES_SMALLER * blocks as f64)
}

impl<'a> StrayRule<'a> {
    /// The rule under which only whole components are strays.
    pub(crate) fn for_components(labels: &'a [usize], blocks: usize) -> Self {
        Self { labels, blocks, most_attached: 0 }
    }

    /// The `count` lowest eigenvalues of `graph` that belong to no stray, as [`SiftedSpectrum::into_communities`]
    /// gives them.
    pub(crate) fn lowest_eigenvalues(
        &self,
        graph: &Graph,
        count: usize,
    ) -> Result<Vec<f64>, Error> {
        Ok(self.sift(graph, count, 0)?.into_communities(count).values)
    }

    /// The lowest eigenvalues of `graph` that belong to its communities, at most one for each block.
    ///
    /// Those of strays are passed over. Among them lie mixtures of strays, which are spread too widely to be
    /// told from noise. So above the first attached stray, the list ends where the blocks explain nothing.
    pub(crate) fn community_eigenvalues(&self, graph: &Graph) -> Result<Vec<f64>, Error> {
        let main = self.main_components(graph);
        let solve = |asked| low_spectrum(&main, asked, Accuracy::Precise);
        let sifted = self.solve_until(main.degrees(), self.blocks, 0, solve, |sifted| {
            sifted.end_of_communities() < sifted.owners.len()
                || sifted.has_besides_strays(self.blocks)
        })?;
        let places = (0..sifted.end_of_communities()).filter(|&k| sifted.owners[k] != Owner::Stray);
        Ok(places.take(self.blocks).map(|k| sifted.spectrum.values[k]).collect())
    }

    /// Solves `graph` for enough eigenpairs to hold `count` that are no stray's, as far as the rule allows.
    /// `expected` is a guess at the number of attached strays among them, which changes only the time taken.
    pub(crate) fn sift(
        &self,
        graph: &Graph,
        count: usize,
        expected: usize,
    ) -> Result<SiftedSpectrum, Error> {
        let main = self.main_components(graph);
        self.sift_with(main.degrees(), count, expected, |asked| {
            low_spectrum(&main, asked, Accuracy::Precise)
        })
    }

    /// As [`sift`](Self::sift), for any graph that has these `degrees`. `solve` gives so many of its
    /// lowest eigenpairs.
    pub(crate) fn sift_with(
        &self,
        degrees: &[f64],
        count: usize,
        expected: usize,
        solve: impl Fn(usize) -> Result<LowSpectrum, Error>,
    ) -> Result<SiftedSpectrum, Error> {
        self.solve_until(degrees, count, expected, solve, |sifted| sifted.has_besides_strays(count))
    }

    /// Solves for `count` eigenpairs and at first so many `further` ones, and then for more and more, until
    /// there `is_enough` or the rule allows no more.
    fn solve_until(
        &self,
        degrees: &[f64],
        count: usize,
        mut further: usize,
        solve: impl Fn(usize) -> Result<LowSpectrum, Error>,
        is_enough: impl Fn(&SiftedSpectrum) -> bool,
    ) -> Result<SiftedSpectrum, Error> {
        /// Each solve starts afresh, so the next allows for this many times the strays that were found.
        const GROWTH: usize = 3;

        let most_further = self.most_attached.min(degrees.len().saturating_sub(count));
        loop {
            further = further.min(most_further);
            let spectrum = solve(count + further)?;
            let owners = self.owners(&spectrum.vectors, degrees);
            let sifted = SiftedSpectrum { spectrum, owners };
            if further == most_further || is_enough(&sifted) {
                return Ok(sifted);
            }
            further = GROWTH * sifted.stray_count();
        }
    }

    /// Whether each node of `graph` is in an attached stray that has one of its lowest eigenvalues, of which
    /// one is taken for each block. A stray reaches as far as its eigenvector is that of a small part.
    pub(crate) fn nodes_of_attached_strays(&self, graph: &Graph) -> Result<Vec<bool>, Error> {
        let mut is_in_stray = vec![false; graph.node_count()];
        if self.most_attached == 0 {
            return Ok(is_in_stray);
        }
        let main = self.main_components(graph);
        let degrees = main.degrees();
        let small_volume = small_volume(degrees, self.blocks);
        let vectors = low_spectrum(&main, self.blocks, Accuracy::Precise)?.vectors;
        let owners = self.owners(&vectors, degrees);
        for (vector, _) in vectors.iter().zip(owners).filter(|&(_, owner)| owner == Owner::Stray) {
            for ((is_in_stray, entry), &degree) in is_in_stray.iter_mut().zip(vector).zip(degrees) {
                *is_in_stray |= degree > 0.0 && entry * entry * small_volume > degree;
            }
        }
        Ok(is_in_stray)
    }

    /// What each of the lowest unit `vectors` of a graph with these `degrees` belongs to.
    fn owners(&self, vectors: &[Vec<f64>], degrees: &[f64]) -> Vec<Owner> {
        let volumes = self.volumes(degrees);
        let owner = |(k, vector): (usize, &Vec<f64>)| {
            // The first eigenvalue is the 0 of the graph as a whole.
            if k == 0 || self.are_explained(vector.iter().copied().enumerate(), &volumes, degrees) {
                Owner::Blocks
            } else if self.most_attached > 0 && sits_on_a_small_part(vector, degrees, self.blocks) {
                Owner::Stray
            } else {
                Owner::Other
            }
        };
        vectors.iter().enumerate().map(owner).collect()
    }

    /// The volume of each block.
    fn volumes(&self, degrees: &[f64]) -> Vec<f64> {
        let mut volumes = vec![0.0; self.blocks];
        self.labels.iter().zip(degrees).for_each(|(&block, degree)| volumes[block] += degree);
        volumes
    }

    /// Whether over half of the squared length of a unit vector lies along the eigenvectors that the blocks
    /// would have if each were cut off. The vector is given by its `entries`, each with its node.
    fn are_explained(
        &self,
        entries: impl Iterator<Item = (usize, f64)>,
        volumes: &[f64],
        degrees: &[f64],
    ) -> bool {
        let mut sums = vec![0.0; self.blocks];
        entries.for_each(|(node, entry)| sums[self.labels[node]] += entry * degrees[node].sqrt());
        let linked = sums.iter().zip(volumes).filter(|(_, volume)| **volume > 0.0);
        linked.map(|(sum, volume)| sum * sum / volume).sum::<f64>() > 0.5
    }

    /// Whether `graph` has a stray component.
    pub(crate) fn finds_stray_component(&self, graph: &Graph) -> bool {
        matches!(self.main_components(graph), Cow::Owned(_))
    }

    /// The `graph` with the nodes of its stray components left isolated.
    fn main_components<'g>(&self, graph: &'g Graph) -> Cow<'g, Graph> {
        let degrees = graph.degrees();
        let volumes = self.volumes(degrees);
        let small_volume = small_volume(degrees, self.blocks);
        let mut is_stray = vec![false; graph.node_count()];
        // The largest component stays, however small it is.
        for nodes in graph.components().iter().skip(1) {
            let volume = graph.volume(nodes);
            let eigenvector = nodes.iter().map(|&node| (node, (degrees[node] / volume).sqrt()));
            if volume < small_volume && !self.are_explained(eigenvector, &volumes, degrees) {
                nodes.iter().for_each(|&node| is_stray[node] = true);
            }
        }
        match is_stray.contains(&true) {
            true => Cow::Owned(graph.filtered(|i, _| !is_stray[i])),
            false => Cow::Borrowed(graph),
        }
    }
}

impl SiftedSpectrum {
    /// The number of its eigenpairs that belong to strays.
    pub(crate) fn stray_count(&self) -> usize {
        self.owners.iter().filter(|&&owner| owner == Owner::Stray).count()
    }

    /// Whether so many of its eigenpairs belong to no stray.
    fn has_besides_strays(&self, count: usize) -> bool {
        self.owners.len() - self.stray_count() >= count
    }

    /// The place of the first eigenpair above a stray's that is neither a stray's nor the blocks', or else the
    /// number of eigenpairs.
    fn end_of_communities(&self) -> usize {
        let above_a_stray =
            self.owners.iter().enumerate().skip_while(|(_, owner)| **owner != Owner::Stray);
        let mut others = above_a_stray.filter(|(_, owner)| **owner == Owner::Other);
        others.next().map_or(self.owners.len(), |(place, _)| place)
    }

    /// The `count` lowest eigenpairs that belong to no stray. If there are too few, those of the highest
    /// strays stand in for the rest, whose eigenvalues are at least as high.
    pub(crate) fn into_communities(self, count: usize) -> LowSpectrum {
        let LowSpectrum { values, vectors, components } = self.spectrum;
        let mut spare = values.len() - count;
        let mut kept = LowSpectrum { values: Vec::new(), vectors: Vec::new(), components: 0 };
        for (k, (value, vector)) in values.into_iter().zip(vectors).enumerate() {
            if self.owners[k] == Owner::Stray && spare > 0 {
                spare -= 1;
            } else if kept.values.len() < count {
                kept.components += usize::from(k < components);
                kept.values.push(value);
                kept.vectors.push(vector);
            }
        }
        kept
    }
}
