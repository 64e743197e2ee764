"""Universal singular value thresholding, from Chatterjee (2015), "Matrix estimation by universal
singular value thresholding", Annals of Statistics 43(1).

It keeps the singular values of the adjacency matrix that exceed threshold * sqrt(n), and clips the
result to [0, 1]. Chatterjee's threshold is 2.01.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array


def estimate(
    graphs: list[csr_array], blocks: int | None, seed: int, threshold: float
) -> NDArray[np.float64]:
    mean = np.mean([graph.toarray() for graph in graphs], axis=0)
    # The singular values of a symmetric matrix are the sizes of its eigenvalues.
    values, vectors = np.linalg.eigh(mean)
    # The noise in a mean of T graphs is smaller by sqrt(T).
    kept = np.abs(values) >= threshold * np.sqrt(len(mean) / len(graphs))
    return np.asarray(np.clip((vectors[:, kept] * values[kept]) @ vectors[:, kept].T, 0, 1))
