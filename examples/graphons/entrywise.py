"""The mean error over all pairs of nodes: with `power` 2 the root mean squared error, and with 1
the mean absolute error."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def score(estimate: Array, truth: Array, graphs: object, extras: object, power: int) -> float:
    pairs = np.triu_indices(len(truth), 1)
    return float(np.mean(np.abs(estimate - truth)[pairs] ** power) ** (1 / power))
