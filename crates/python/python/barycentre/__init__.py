"""The spectral barycentre of a set of graphs (F. G. Meyer, arXiv:2502.00038).

`fit` finds the one graph that summarises a sample, `compare` tests whether classes of graphs
differ, `regress` tests an effect with covariates, `cluster` finds the kinds of graph, and
`distances` measures between spectra.
`barycentre.sklearn` has a classifier and a clusterer.

Examples
--------
>>> import barycentre, networkx as nx
>>> graphs = [nx.planted_partition_graph(3, 20, 0.6, 0.05, seed=seed) for seed in range(10)]
>>> result = barycentre.fit(graphs)
>>> result.block_weights.shape, result.to_numpy().shape
((3, 3), (60, 60))
"""

from . import _native
from ._analyses import cluster, compare, distances, fit, read
from ._barycentre import Barycentre, load
from ._graph import Graph
from ._groups import Clustering, Comparison
from ._messages import BarycentreWarning
from ._regression import Regression, regress

__version__ = _native.VERSION

__all__ = [
    "Barycentre",
    "BarycentreWarning",
    "Clustering",
    "Comparison",
    "Graph",
    "Regression",
    "cluster",
    "compare",
    "distances",
    "fit",
    "load",
    "read",
    "regress",
]
