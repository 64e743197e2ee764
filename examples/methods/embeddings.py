"""graspologic's block models, and its multiple adjacency spectral embedding (MASE)."""

import itertools
from typing import Any

import numpy as np
from block_weights import Array, block_means, dense, result
from graspologic.cluster import GaussianCluster
from graspologic.embed import AdjacencySpectralEmbed, LaplacianSpectralEmbed, MultipleASE
from graspologic.models import DCSBMEstimator
from scipy.sparse import csr_array
from sklearn.preprocessing import normalize


def members_of(graph: Array, blocks: int, seed: int, embedding: str) -> Array:
    if embedding == "adjacency":
        embed = AdjacencySpectralEmbed(blocks, check_lcc=False, svd_seed=seed)
    else:
        embed = LaplacianSpectralEmbed("R-DAD", blocks, check_lcc=False, svd_seed=seed)
    points = embed.fit_transform(graph)
    finder = GaussianCluster(blocks, blocks, random_state=seed)
    return np.eye(blocks)[finder.fit_predict(normalize(points) if embedding == "rows" else points)]


def matched(graphs: list[Array], members: list[Array]) -> list[Array]:
    """graspologic cannot match blocks between graphs. This starts from their ranks by size, and
    gives each graph the order under which the pooled model fits it best."""
    members = [own[:, np.argsort(own.sum(axis=0))] for own in members]
    orders = [list(order) for order in itertools.permutations(range(members[0].shape[1]))]
    for _ in range(3):
        pooled = block_means(graphs, members)
        for t, (graph, own) in enumerate(zip(graphs, members)):
            weights, sizes = block_means([graph], [own]), own.sum(axis=0)
            misses = [sizes[k] @ (weights[np.ix_(k, k)] - pooled) ** 2 @ sizes[k] for k in orders]
            members[t] = own[:, orders[int(np.argmin(misses))]]
    return members


def estimate(
    graphs: list[csr_array],
    blocks: int,
    seed: int,
    model: str = "sbm",
    embedding: str = "adjacency",
    corresponds: bool = False,
    rank: int | str = "elbow",
) -> Array | dict[str, Any]:
    """`model` is "sbm", "dcsbm" or "mase". `embedding` is "adjacency", "laplacian" or "rows".

    `rank` is that of MASE, or "elbow" for its own choice.
    """
    if model == "mase":
        arrays, unit = dense(graphs, corresponds=False)
        found = MultipleASE(None if rank == "elbow" else rank, svd_seed=seed).fit(arrays)
        mean = found.latent_left_ @ found.scores_.mean(axis=0) @ found.latent_left_.T
        return np.asarray(unit * np.maximum(mean, 0))
    arrays, unit = dense(graphs, corresponds)
    members = [members_of(graph, blocks, seed, embedding) for graph in arrays]
    if model == "sbm":
        # Its SBMEstimator gives the block means, once it is told the labels.
        return result(arrays, matched(arrays, members), unit)
    # It takes one unweighted graph, so the graphs' fits are averaged.
    labels = members[0].argmax(axis=1)
    fits = (DCSBMEstimator(directed=False).fit(g.toarray(), labels).p_mat_ for g in graphs)
    return np.asarray(sum(fits)) / len(graphs)
