"""POT's Gromov-Wasserstein barycentres, plain and semi-relaxed."""

from typing import Any

import numpy as np
import ot
from block_weights import Array, block_means, dense, result
from scipy.sparse import csr_array
from sklearn.cluster import SpectralClustering

# Where the barycentres stop.
ROUNDS, TOLERANCE = 30, 1e-6


def spectral_members(graph: Array, blocks: int, seed: int) -> Array:
    """A column for each block, by rising size."""
    finder = SpectralClustering(
        blocks, affinity="precomputed", assign_labels="cluster_qr", random_state=seed
    )
    members = np.eye(blocks)[finder.fit_predict(graph)]
    return members[:, np.argsort(members.sum(axis=0))]


def from_plans(graphs: list[Array], plans: list[Array], shares: Array | None) -> list[Array]:
    """POT's solvers in the loop of its barycentres, which take no plans to start from."""

    def step(graph: Array, weights: Array, plan: Array) -> Array:
        if shares is None:
            return ot.gromov.semirelaxed_gromov_wasserstein(graph, weights, symmetric=True, G0=plan)
        return ot.gromov.gromov_wasserstein(graph, weights, q=shares, symmetric=True, G0=plan)

    if shares is not None:
        plans = [ot.emd(ot.unif(len(plan)), shares, plan.max() - plan) for plan in plans]
    weights = np.array(np.inf)
    for _ in range(ROUNDS):
        last, weights = weights, block_means(graphs, [len(plan) * plan for plan in plans])
        if np.linalg.norm(weights - last) < TOLERANCE:
            break
        plans = [step(graph, weights, plan) for graph, plan in zip(graphs, plans)]
    return plans


def estimate(
    graphs: list[csr_array],
    blocks: int,
    seed: int,
    relaxed: bool = False,
    start: str = "clusters",
    corresponds: bool = False,
    sizes: list[float] | None = None,
) -> dict[str, Any]:
    """`start` is "clusters", or POT's own: "diagonal" or "random", and if `relaxed`, "spectral" or
    "kmeans". The plain form is told the ratios of the blocks' `sizes`, or takes the clusters'."""
    arrays, unit = dense(graphs, corresponds)
    common = {"max_iter": ROUNDS, "tol": TOLERANCE, "warmstartT": True, "random_state": seed}
    shares = None
    if not relaxed:
        given = np.array(sizes) if sizes else spectral_members(arrays[0], blocks, seed).sum(axis=0)
        shares = np.sort(given) / given.sum()
    if start == "clusters":
        first = [spectral_members(graph, blocks, seed) / len(graph) for graph in arrays]
        plans = from_plans(arrays, first, shares)
    elif relaxed:
        solve = ot.gromov.semirelaxed_gromov_barycenters
        plans = solve(blocks, arrays, G0=start, log=True, **common)[1]["T"]
    else:
        weights = np.eye(blocks) * blocks * arrays[0].mean() if start == "diagonal" else None
        solve = ot.gromov.gromov_barycenters
        log = solve(blocks, arrays, p=shares, init_C=weights, log=True, **common)[1]
        plans = [plan.T for plan in log["T"]]
    return result(arrays, [len(plan) * plan for plan in plans], unit)
