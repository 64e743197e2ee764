"""The four graphons of Zhang, Levina and Zhu (2017), "Estimating network edge probabilities by
neighbourhood smoothing", Biometrika 104(4).

A graphon is a symmetric function f on the unit square. Each node gets a uniform position, and two
nodes at u and v are joined with the probability f(u, v).
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def block_model(u: Array, v: Array, n: int) -> Array:
    """K = floor(log n) blocks, of which the k-th has the probability k / (K + 1) inside."""
    count = int(np.log(n))
    block_of_u, block_of_v = np.floor(count * u), np.floor(count * v)
    return np.where(block_of_u == block_of_v, block_of_u + 1, 0.3) / (count + 1)


def periodic(u: Array, v: Array, n: int) -> Array:
    """Of rank 3, with waves along the diagonal."""
    return np.sin(5 * np.pi * (u + v - 1) + 1) / 2 + 0.5


def banded(u: Array, v: Array, n: int) -> Array:
    """Of full rank, and low only near the diagonal."""
    return 1 - 1 / (1 + np.exp(15 * (0.8 * np.abs(u - v)) ** (4 / 5) - 0.1))


def ripples(u: Array, v: Array, n: int) -> Array:
    """Of full rank, with ever finer ripples towards one corner."""
    radius_squared = u**2 + v**2
    return radius_squared / 3 * np.cos(1 / radius_squared) + 0.15


GRAPHONS = {graphon.__name__: graphon for graphon in (block_model, periodic, banded, ripples)}


def draw(n: int, blocks: int, samples: int, seed: int, graphon: str) -> dict[str, object]:
    generator = np.random.default_rng(seed)
    positions = generator.random(n)
    truth = GRAPHONS[graphon](positions[:, None], positions[None, :], n)
    upper_halves = [np.triu(generator.random((n, n)) < truth, 1) for _ in range(samples)]
    return {"graphs": [upper | upper.T for upper in upper_halves], "truth": truth}
