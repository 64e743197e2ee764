//! What is learnt from one graph alone.

use barycentre_eigen::Accuracy;

use crate::blocks::compression::compressed;
use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::{embedding, needs_own_embedding, pivoted_qr_clusters};
use crate::blocks::refine::refine;
use crate::graph::is_stray_component;
use crate::spectrum::{low_spectrum, sits_on_a_small_part};
use crate::{Alignment, Error, Graph, Options, Warning, best_soules_basis};

/// A graph's lowest eigenvalues.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    pub(crate) eigenvalues: Vec<f64>,
    /// The number of connected components, isolated nodes apart.
    components: usize,
    /// The number of stray components among those that have one of these eigenvalues.
    stray_components: usize,
    /// Whether one of the M lowest eigenvectors sits on a small part of the graph, which may be a stray.
    pub(super) has_small_parts: bool,
}

/// A graph's M clusters, none of them empty.
pub(super) struct Clusters {
    pub(super) partition: Partition,
    /// Whether a cluster came out empty, and was given half of the largest.
    pub(super) had_empty_block: bool,
}

/// The `count` lowest eigenvalues, and their eigenvectors. Components are judged to be stray as if
/// there were `count` blocks, one for each eigenvalue. The first so many as there are `blocks` count for a fit.
pub(super) fn spectrum(
    graph: &Graph,
    count: usize,
    blocks: usize,
) -> Result<(Spectrum, Vec<Vec<f64>>), Error> {
    let low = low_spectrum(graph, count, Accuracy::Precise)?;
    // The eigenvector of a component is positive on its nodes, and zero elsewhere.
    let size = |vector: &Vec<f64>| vector.iter().filter(|&&entry| entry > 0.0).count();
    let sizes: Vec<usize> = low.vectors.iter().take(low.components).map(size).collect();
    let stray_components =
        sizes.iter().filter(|&&size| is_stray_component(size, sizes[0], count)).count();
    let has_small_parts = (low.vectors[1..blocks].iter())
        .any(|vector| sits_on_a_small_part(vector, graph.degrees(), blocks));
    let spectrum = Spectrum {
        eigenvalues: low.values,
        components: low.components,
        stray_components,
        has_small_parts,
    };
    Ok((spectrum, low.vectors))
}

/// Splits one graph into `blocks` clusters, as the `options` say, and ranks them by volume.
/// `vectors` are the graph's lowest eigenvectors, if they are at hand.
pub(super) fn clusters(
    graph: &Graph,
    blocks: usize,
    vectors: Option<Vec<Vec<f64>>>,
    options: &Options,
) -> Result<Clusters, Error> {
    if options.alignment == Alignment::None {
        let basis = best_soules_basis(graph, &vec![1.0; graph.node_count()], blocks)?;
        let partition = Partition::contiguous(&basis.leaf_sizes());
        return Ok(Clusters { partition, had_empty_block: false });
    }
    let evidence = options.refines().then(|| compressed(graph));
    let vectors = match (&evidence, vectors) {
        (Some(evidence), _) if needs_own_embedding(evidence) => {
            embedding(evidence, blocks, Accuracy::Precise)?
        }
        (_, Some(vectors)) => vectors,
        (_, None) => low_spectrum(graph, blocks, Accuracy::Precise)?.vectors,
    };
    let mut partition = pivoted_qr_clusters(&vectors[..blocks])?;
    drop(vectors);
    let had_empty_block = partition.fill_empty_blocks();
    // A leaf's one edge, if it is light, counts for less in the refinement than the size of a block does.
    if let Some(evidence) = evidence.as_ref().filter(|_| !graph.is_mostly_stars()) {
        partition = refine(evidence, partition);
    }
    partition.rank_by_volume(graph);
    Ok(Clusters { partition, had_empty_block })
}

/// A warning if the graphs have more components than blocks, or stray ones. The eigenvalues of 0 then
/// say nothing of the blocks.
pub(super) fn component_warning(spectra: &[Spectrum], blocks: usize) -> Option<Warning> {
    let too_many: Vec<usize> = spectra
        .iter()
        .map(|spectrum| spectrum.components)
        .filter(|&count| count > blocks)
        .collect();
    if let Some(&components) = too_many.iter().max() {
        return Some(Warning::ManyComponents { components, graphs: too_many.len() });
    }
    let graphs = spectra.iter().filter(|spectrum| spectrum.stray_components > 0).count();
    let blocks_are_apart =
        spectra.iter().any(|spectrum| spectrum.components > spectrum.stray_components + 1);
    (graphs > 0).then_some(Warning::StrayComponents { graphs, blocks_are_apart })
}
