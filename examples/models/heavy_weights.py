"""Complete graphs whose weights are lognormal, and three times as heavy inside a block."""

from typing import Any

import numpy as np


def draw(n: int, blocks: int, samples: int, seed: int, spread: float = 1.5) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % blocks
    truth = np.where(labels[:, None] == labels, 3.0, 1.0)
    noises = rng.lognormal(-(spread**2) / 2, spread, (samples, n, n))
    uppers = [np.triu(truth * noise, 1) for noise in noises]
    return {"graphs": [upper + upper.T for upper in uppers], "truth": truth, "labels": labels}
