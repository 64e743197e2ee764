"""What the rivals' scripts share."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

Array = np.ndarray


def dense(graphs: list[csr_array], corresponds: bool) -> tuple[list[Array], float]:
    """The mean graph alone if nodes correspond, in a unit that suits absolute tolerances."""
    unit = float(max(graph.max() for graph in graphs))
    chosen = [sum(graphs[1:], graphs[0]) / len(graphs)] if corresponds else graphs
    return [graph.toarray() / unit for graph in chosen], unit


def block_means(graphs: list[Array], members: list[Array]) -> Array:
    """Leaves out the empty diagonal, which POT's own update counts, to its cost."""
    totals = sum(own.T @ graph @ own for graph, own in zip(graphs, members))
    pairs = sum(np.outer(own.sum(0), own.sum(0)) - own.T @ own for own in members)
    return np.asarray(totals / np.maximum(pairs, 1e-12))


def result(graphs: list[Array], members: list[Array], unit: float) -> dict[str, Any]:
    labels = [own.argmax(axis=1) for own in members]
    return {"labels": labels, "weights": unit * block_means(graphs, members)}
