"""Points in the unit square, joined with a chance that falls with their distance."""

from typing import Any

import numpy as np


def draw(n: int, blocks: int, samples: int, seed: int, reach: float = 0.2) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    truth = 0.9 * np.exp(-((points[:, None] - points) ** 2).sum(axis=2) / (2 * reach**2))
    uppers = [np.triu(rng.random((n, n)) < truth, 1) for _ in range(samples)]
    return {"graphs": [upper | upper.T for upper in uppers], "truth": truth}
