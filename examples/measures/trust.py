"""Sets the error that a fit estimates for itself beside its true one. It needs `assess = true`."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def score(
    estimate: Array, truth: Array, graphs: list[Array], extras: dict[str, float]
) -> dict[str, float] | None:
    if not extras:
        return None
    ratio = extras["estimated_error"] / (np.sum((estimate - truth) ** 2) / np.sum(truth**2))
    is_near = 0.5 <= ratio <= 2
    is_known = bool(extras["error_is_known"])
    return {
        "ratio": float(ratio),
        "near": float(is_near),
        "known": float(is_known),
        # The fit is either right to a factor of 2, or says that it cannot know.
        "honest": float(is_near or not is_known),
        "heaviest": float(estimate.max() / max(graph.max() for graph in graphs)),
    }
