"""Graphs that live in space, and SciPy's time for their six lowest eigenvalues.

spatial_graphs.py write FILE.mtx KIND NODES    write a graph, with its nodes shuffled
spatial_graphs.py products FILE.mtx            time eigsh on products with the matrix
spatial_graphs.py inverse FILE.mtx             time eigsh in shift-invert mode
"""

import json
import sys
import time
from collections.abc import Callable

import numpy as np
import scipy.io
import scipy.sparse as sp
import scipy.sparse.csgraph
import scipy.sparse.linalg
import scipy.spatial

COUNT = 6
Edges = tuple[np.ndarray, np.ndarray]


def sides(triangles: np.ndarray) -> Edges:
    return triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()


def surface(n: int, rng: np.random.Generator) -> Edges:
    """A closed surface of triangles, as a cortex is."""
    points = rng.normal(size=(n, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return sides(scipy.spatial.ConvexHull(points).simplices)


def mesh(n: int, rng: np.random.Generator) -> Edges:
    return sides(scipy.spatial.Delaunay(rng.random((n, 2))).simplices)


def roads(n: int, rng: np.random.Generator) -> Edges:
    """A mesh's shortest spanning tree and a seventh of its other edges: 2.6 roads a crossing."""
    points = rng.random((n, 2))
    i, j = np.unique(np.sort(sides(scipy.spatial.Delaunay(points).simplices), axis=0), axis=1)
    lengths = sp.csr_array((np.linalg.norm(points[i] - points[j], axis=1), (i, j)), (n, n))
    tree, more = scipy.sparse.csgraph.minimum_spanning_tree(lengths).tocoo(), rng.random(len(i))
    return np.r_[tree.row, i[more < 1 / 7]], np.r_[tree.col, j[more < 1 / 7]]


def tree(n: int, rng: np.random.Generator) -> Edges:
    """Each node hangs on one of the 50 before it."""
    nodes = np.arange(1, n)
    return nodes, rng.integers(np.maximum(nodes - 50, 0), nodes)


def ladder(n: int, rng: np.random.Generator) -> Edges:
    rails, rungs = np.arange(n - 2), np.arange(0, n - 1, 2)
    return np.r_[rails, rungs], np.r_[rails + 2, rungs + 1]


def neighbours(n: int, rng: np.random.Generator) -> Edges:
    """Each point of a cube with its 10 nearest."""
    points = rng.random((n, 3))
    nearest = scipy.spatial.KDTree(points).query(points, 11)[1]
    return np.repeat(np.arange(n), 10), nearest[:, 1:].ravel()


def small_world(n: int, rng: np.random.Generator) -> Edges:
    """Watts and Strogatz's ring of degree 6, with one edge in a hundred rewired."""
    i = np.repeat(np.arange(n), 3)
    j = (i + np.tile([1, 2, 3], n)) % n
    return i, np.where(rng.random(3 * n) < 0.01, rng.integers(0, n, 3 * n), j)


KINDS: dict[str, Callable[[int, np.random.Generator], Edges]] = {
    kind.__name__: kind for kind in (surface, mesh, roads, tree, ladder, neighbours, small_world)
}


def write(kind: str, n: int, path: str) -> None:
    rng = np.random.default_rng(0)
    i, j = KINDS[kind](n, rng)
    shuffle = rng.permutation(n)
    half = sp.csr_array((np.ones(len(i)), (shuffle[i], shuffle[j])), (n, n))
    scipy.io.mmwrite(path, sp.tril(half + half.T, -1), field="pattern", symmetry="symmetric")


def lowest(mode: str, path: str) -> dict[str, object]:
    """The time leaves out reading and normalising."""
    graph = sp.csr_array(scipy.io.mmread(path), dtype=float)
    scale = sp.diags_array(graph.sum(axis=1) ** -0.5)
    adjacency = sp.csr_array(scale @ graph @ scale)
    laplacian = sp.csc_array(sp.eye_array(graph.shape[0]) - adjacency)
    began = time.perf_counter()
    if mode == "inverse":
        values = scipy.sparse.linalg.eigsh(laplacian, COUNT, sigma=-1e-8, tol=1e-8)[0]
    else:
        values = 1 - scipy.sparse.linalg.eigsh(adjacency, COUNT, which="LA", tol=1e-8)[0]
    return {"seconds": time.perf_counter() - began, "eigenvalues": sorted(values)}


if __name__ == "__main__":
    if sys.argv[1] == "write":
        write(sys.argv[3], int(sys.argv[4]), sys.argv[2])
    else:
        print(json.dumps(lowest(*sys.argv[1:])))
