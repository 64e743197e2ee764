"""Block models of different sizes, whose nodes do not correspond, so each has its own truth."""

from typing import Any

import numpy as np

SHARES, WITHIN, BETWEEN = np.array([0.2, 0.3, 0.5]), [0.7, 0.5, 0.4], 0.1


def draw(n: int, blocks: int, samples: int, seed: int) -> dict[str, Any]:
    """Graphs have from n / 2 to n nodes."""
    rng = np.random.default_rng(seed)
    sizes = [np.round(SHARES * nodes).astype(int) for nodes in rng.integers(n // 2, n + 1, samples)]
    labels = [rng.permutation(np.repeat(np.arange(blocks), own)) for own in sizes]
    weights = np.where(np.eye(blocks), WITHIN, BETWEEN)
    truths = [weights[np.ix_(own, own)] for own in labels]
    uppers = [np.triu(rng.random(truth.shape) < truth, 1) for truth in truths]
    return {"graphs": [upper | upper.T for upper in uppers], "truth": truths, "labels": labels}
