//! What is learnt from one graph alone.

use barycentre_eigen::Accuracy;

use crate::blocks::compression::compressed;
use crate::blocks::partition::Partition;
use crate::blocks::pivoted_qr::{embedding, needs_own_embedding, pivoted_qr_clusters};
use crate::blocks::refine::refine;
use crate::spectrum::low_spectrum;
use crate::{Alignment, Error, Graph, Options, Warning, best_soules_basis};

/// A graph's lowest eigenvalues.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    pub(crate) eigenvalues: Vec<f64>,
    components: usize,
    /// Components too small to be blocks, among those that have one of these eigenvalues.
    strays: usize,
}

/// A graph's M clusters, none of them empty.
pub(super) struct Clusters {
    pub(super) partition: Partition,
    pub(super) had_empty_block: bool,
}

/// The `count` lowest eigenvalues, and their eigenvectors.
pub(super) fn spectrum(graph: &Graph, count: usize) -> Result<(Spectrum, Vec<Vec<f64>>), Error> {
    let low = low_spectrum(graph, count, Accuracy::Precise)?;
    let size = |vector: &Vec<f64>| vector.iter().filter(|&&entry| entry > 0.0).count();
    let sizes: Vec<usize> = low.vectors.iter().take(low.components).map(size).collect();
    let strays = sizes.iter().filter(|&&size| 5 * count * size < sizes[0]).count();
    Ok((Spectrum { eigenvalues: low.values, components: low.components, strays }, low.vectors))
}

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
    if let Some(evidence) = &evidence {
        partition = refine(evidence, partition);
    }
    partition.rank_by_volume(graph);
    Ok(Clusters { partition, had_empty_block })
}

/// A warning if eigenvalues of 0 say nothing of the blocks.
pub(super) fn component_warning(spectra: &[Spectrum], blocks: usize) -> Option<Warning> {
    let excess = || spectra.iter().map(|of| of.components).filter(|&count| count > blocks);
    if let Some(components) = excess().max() {
        return Some(Warning::ManyComponents { components, graphs: excess().count() });
    }
    let graphs = spectra.iter().filter(|of| of.strays > 0).count();
    let blocks_are_apart = spectra.iter().any(|of| of.components > of.strays + 1);
    (graphs > 0).then_some(Warning::StrayComponents { graphs, blocks_are_apart })
}
