//! What is learnt from one graph alone.

use barycentre_eigen::Accuracy;

use crate::cluster::pivoted_qr_clusters;
use crate::partition::Partition;
use crate::refine::refine;
use crate::spectrum::low_spectrum;
use crate::weights::compressed;
use crate::{Alignment, Error, Graph, Options, best_soules_basis};

/// A graph's M lowest eigenvalues.
pub(super) struct Spectrum {
    pub(super) eigenvalues: Vec<f64>,
    pub(super) components: usize,
}

/// A graph's M clusters, none of them empty.
pub(super) struct Clusters {
    pub(super) partition: Partition,
    pub(super) had_empty_block: bool,
}

pub(super) fn spectrum(graph: &Graph, blocks: usize) -> Result<Spectrum, Error> {
    let low = low_spectrum(graph, blocks, Accuracy::Precise)?;
    Ok(Spectrum { eigenvalues: low.values, components: low.components })
}

pub(super) fn spectrum_and_clusters(
    graph: &Graph,
    blocks: usize,
    options: &Options,
) -> Result<(Spectrum, Clusters), Error> {
    let low = low_spectrum(graph, blocks, Accuracy::Precise)?;
    let spectrum = Spectrum { eigenvalues: low.values, components: low.components };
    if options.alignment == Alignment::None {
        let basis = best_soules_basis(graph, &vec![1.0; graph.node_count()], blocks)?;
        let partition = Partition::contiguous(&basis.leaf_sizes());
        return Ok((spectrum, Clusters { partition, had_empty_block: false }));
    }

    // With heavy-tailed weights, a graph's own eigenvectors sit on a few heavy edges.
    let evidence = options.refines().then(|| compressed(graph));
    let vectors = match &evidence {
        Some(evidence) if graph.is_weighted() => {
            low_spectrum(evidence, blocks, Accuracy::Precise)?.vectors
        }
        _ => low.vectors,
    };
    let mut partition = pivoted_qr_clusters(&vectors)?;
    let had_empty_block = partition.fill_empty_blocks();
    if let Some(evidence) = &evidence {
        partition = refine(evidence, partition);
    }
    partition.rank_by_volume(graph);
    Ok((spectrum, Clusters { partition, had_empty_block }))
}
