"""Low-rank smoothing of the mean graph, after Tang et al. (2018), doi:10.1109/TMI.2018.2885968."""

import numpy as np
from scipy.sparse import csr_array


def elbow(values: np.ndarray) -> int:
    """Zhu and Ghodsi's: the cut that leaves the least scatter on its two sides."""
    scatter = [
        k * values[:k].var() + values[k:].size * values[k:].var() for k in range(1, len(values))
    ]
    return 1 + int(np.argmin(scatter)) if scatter else len(values)


def estimate(graphs: list[csr_array], blocks: int, seed: int, rank: int = 0) -> np.ndarray:
    """With no `rank`, it takes the third elbow of the positive eigenvalues."""
    mean = sum(graphs[1:], graphs[0]).toarray() / len(graphs)
    # The empty diagonal is filled twice: with each row's mean, and then from the first fit.
    diagonal = mean.sum(axis=1) / (len(mean) - 1)
    for _ in range(2):
        values, vectors = np.linalg.eigh(mean + np.diag(diagonal))
        for _ in range(0 if rank else 3):
            rank += elbow(values[values > 0][::-1][rank:])
        smooth = vectors[:, -rank:] * values[-rank:] @ vectors[:, -rank:].T
        diagonal = smooth.diagonal()
    return np.clip(smooth, 0, max(graph.max() for graph in graphs))
