"""Thinned copies of one sparse network. Each keeps each edge with the same chance, so the truth is
the network times that chance, and a copy has more leaves and stray components than the network."""

import gzip
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

# A row for each edge, with its two nodes.
Edges = NDArray[np.int64]


def with_hubs(n: int, blocks: int, rng: np.random.Generator) -> Edges:
    """A degree-corrected block model with Pareto factors and a mean degree of about 12. A tenth of
    the nodes hang from it instead, in paths of three, and a fiftieth are pairs apart."""
    pairs = n // 100
    paths = n // 30
    core = n - 2 * pairs - 3 * paths
    factors = np.minimum(1 + rng.pareto(1.5, core), core / 12)
    labels = np.arange(core) % blocks
    rates = np.outer(factors, factors) * np.where(labels[:, None] == labels, 1, 0.05)
    joined = np.triu(rng.random((core, core)) < rates * (12 * core / rates.sum()), 1)

    path_nodes = core + np.arange(3 * paths)
    is_first = (path_nodes - core) % 3 == 0
    parents = np.where(is_first, rng.integers(core, size=3 * paths), path_nodes - 1)
    apart = np.arange(n - 2 * pairs, n).reshape(-1, 2)
    return np.vstack([np.argwhere(joined), np.column_stack([parents, path_nodes]), apart])


def joined_stars(n: int, blocks: int, rng: np.random.Generator) -> Edges:
    """A star for each block, of unequal sizes. Each hub also has a leaf of the next star."""
    shares = np.arange(1, blocks + 1)
    leaves = np.arange(blocks, n)
    hubs = rng.choice(blocks, size=len(leaves), p=shares / shares.sum())
    bridges = [(hub, leaves[hubs == hub + 1][0]) for hub in range(blocks - 1)]
    return np.vstack([np.column_stack([hubs, leaves]), bridges])


def largest_component_of(path: Path) -> Edges:
    """Reads GML, or a list whose rows start with two whole numbers. Directions are dropped."""
    data = path.read_bytes()
    text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode()
    pattern = r"source (\d+)\s+target (\d+)" if ".gml" in path.suffixes else r"^(\d+)[ \t,]+(\d+)"
    listed = np.array(re.findall(pattern, text, re.MULTILINE), dtype=np.int64)
    ids, ends = np.unique(listed, return_inverse=True)
    edges = np.unique(np.sort(ends.reshape(-1, 2)), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    _, components = connected_components(matrix(edges, len(ids), 1.0))
    is_kept = components == np.bincount(components).argmax()
    return np.asarray((np.cumsum(is_kept) - 1)[edges[is_kept[edges[:, 0]]]], dtype=np.int64)


def matrix(edges: Edges, n: int, weight: float) -> sparse.csr_array:
    one_way = sparse.csr_array((np.full(len(edges), weight), edges.T), shape=(n, n))
    return one_way + one_way.T


def draw(
    n: int, blocks: int, samples: int, seed: int, network: str, keep: float = 0.5
) -> dict[str, Any]:
    """`network` is "hubs", "stars", or a file whose largest component has `n` nodes."""
    rng = np.random.default_rng(seed)
    if network in ("hubs", "stars"):
        edges = (with_hubs if network == "hubs" else joined_stars)(n, blocks, rng)
    else:
        edges = largest_component_of(Path(network))
        if edges.max() + 1 != n:
            raise ValueError(f"the largest component of {network} has {edges.max() + 1} nodes")
    graphs = [matrix(edges[rng.random(len(edges)) < keep], n, 1.0) for _ in range(samples)]
    return {"graphs": graphs, "truth": matrix(edges, n, keep)}
