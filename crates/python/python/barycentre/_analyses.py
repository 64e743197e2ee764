"""The commands, as functions."""

import math
from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _native, _reports
from ._barycentre import Barycentre
from ._classes import given_classes
from ._graph import Graph
from ._groups import Clustering, Comparison
from ._inputs import gather, gather_items, items_of
from ._keywords import Align, Count, Estimator, Options
from ._messages import call, warn


def read(graphs: Any, **options: Unpack[Options]) -> list[Graph]:
    """Read, check and prepare graphs. Every other function does the same with what it is given.

    Parameters
    ----------
    graphs
        A graph, a stack of shape (graphs, nodes, nodes), or a list or dict of graphs. A graph is a
        NumPy or SciPy matrix, a pandas adjacency frame, a NetworkX or igraph graph, or a `Graph`.
        A data frame of edges or contacts is read as the same table in a file would be.
        Or else a path or a list of paths, to files, folders or archives.
    missing : {"zero"}, optional
        Read a weight that is missing or not a number as no edge. By default it is refused.
    negative : {"zero", "absolute"}, optional
        Drop negative weights, or keep their size. By default they are refused.
    keep_strongest : float, optional
        Keep the heaviest edges, on this share of each graph's pairs of nodes.
    log_weights : bool
        Replace each weight by log(1 + weight).
    largest_component : bool
        Keep each graph's largest component, and leave its other nodes isolated.
    normalise : bool
        Give each graph the same total weight.
    unweighted : bool
        Give every edge the weight 1.
    sum_duplicates : bool
        Add up the weights of an edge that is listed more than once.
    symmetrise : bool
        Replace a matrix by the mean of itself and its transpose.
    weight, node_name : str, optional
        The attribute or column that holds the weights, and the attribute that names the nodes.
    threads : int, optional
        By default one for each core. Results do not depend on it.
    memory : int, optional
        The megabytes that the work may take. By default, what the system allows.
    **options
        The command's other flags for reading, with ``_`` for ``-``: ``columns``, ``window``,
        ``step``, ``from_``, ``to``, ``groups``, ``variable``, ``include`` and so on.

    Returns
    -------
    list of Graph
        Each on its own nodes.

    Raises
    ------
    ValueError
        If a graph or a keyword's value is at fault.

    Examples
    --------
    >>> correlations = np.array([[1, 0.5, -0.2], [0.5, 1, 0.8], [-0.2, 0.8, 1]])
    >>> barycentre.read({"scan": correlations}, negative="zero")
    [<Graph 'scan': 3 nodes, 2 edges>]
    """
    source = gather(graphs, options)
    return _reports.of_read(*call(_native.read, source, source.settings()), source)


def fit(
    graphs: Any,
    *,
    blocks: Count = "auto",
    estimator: Estimator = "isospectral",
    align: Align = "names",
    size: int | None = None,
    refine: bool = True,
    drop_odd: bool = False,
    **options: Unpack[Options],
) -> Barycentre:
    """Find the graph that has a sample's communities and its mean lowest eigenvalues.

    Parameters
    ----------
    graphs
        Anything that `read` takes.
    blocks : int or "auto"
        The number of blocks.
    estimator : str
        ``"isospectral"`` is constant on blocks, ``"degree-corrected"`` keeps each node's degree
        too, and ``"projected"`` stays closest to the expected weights. ``"auto"`` chooses among
        them, and suits real networks. ``"shrunk-mean"`` gives those expected weights, whatever
        their spectrum. The others are ``"reweighted"``, ``"calibrated"``, ``"block-mean"``,
        ``"soules"`` and ``"weighted-soules"``.
    align : {"names", "match", "volume", "none"}
        With ``"names"``, a name or a row is one node in every graph. With ``"match"``, nodes do
        not correspond and sizes may differ. ``"volume"`` ranks blocks as the paper does, and
        ``"none"`` takes the nodes to be in block order.
    size : int, optional
        With ``align="match"``, the result's number of nodes. By default the graphs' mean.
    refine : bool
        Whether to improve the spectral clusters by likelihood.
    drop_odd : bool
        Leave out the graphs that a fit would name as odd.
    **options
        The keywords of `read`.

    Returns
    -------
    Barycentre

    Examples
    --------
    >>> graphs = [nx.planted_partition_graph(3, 20, 0.6, 0.05, seed=seed) for seed in range(10)]
    >>> result = barycentre.fit(graphs, estimator="auto")
    >>> np.bincount(result.labels), result.mean_eigenvalues.round(1)
    (array([20, 20, 20]), array([0. , 0.2, 0.2]))
    """
    source = gather(graphs, options)
    settings = source.settings(
        blocks=blocks, estimator=estimator, align=align, size=size, refine=refine, drop_odd=drop_odd
    )
    return _reports.of_fit(*call(_native.fit, source, settings), source)


def distances(
    graphs: Any, *, lowest: int | None = None, interpolate: bool = False, **options: Unpack[Options]
) -> NDArray[np.float64]:
    """Measure the Euclidean distances between spectra of the normalized Laplacian.

    Parameters
    ----------
    graphs
        Anything that `read` takes. A list of graphs in memory may hold barycentres too.
    lowest : int, optional
        Compare only so many of the lowest eigenvalues, which suits large graphs and unequal sizes.
    interpolate : bool
        Compare whole spectra of different sizes, each stretched to the length of the longest.
    **options
        The keywords of `read`.

    Returns
    -------
    ndarray of shape (graphs, graphs)
        In the order in which `read` gives the graphs.

    Examples
    --------
    >>> barycentre.distances([nx.cycle_graph(4), nx.star_graph(3), nx.complete_graph(4)]).round(2)
    array([[0.  , 0.  , 0.82],
           [0.  , 0.  , 0.82],
           [0.82, 0.82, 0.  ]])
    """
    if lowest is not None and interpolate:
        raise ValueError("`lowest` contradicts `interpolate=True`; give one or the other")
    graphs = list(graphs) if isinstance(graphs, Iterator) else graphs
    items = items_of(graphs) if isinstance(graphs, list | tuple | dict) else []
    is_fitted = [isinstance(item, Barycentre) for _, item in items]
    fitted = [(name, item._stored) for name, item in items if isinstance(item, Barycentre)]
    others = [pair for pair in items if not isinstance(pair[1], Barycentre)]
    source = gather_items(others, options) if fitted else gather(graphs, options)
    if fitted and source.paths:
        raise ValueError("paths are mixed with barycentres; give them to `barycentre.read` first")
    settings = source.settings(lowest=lowest, interpolate=interpolate)
    rows, warnings = call(_native.distances, source, settings, fitted)
    warn(warnings)
    matrix = rows.reshape(math.isqrt(len(rows)), -1)
    if not fitted:
        return matrix
    # The library puts the barycentres last.
    places = np.argsort(np.argsort(is_fitted, kind="stable"))
    return matrix[np.ix_(places, places)]


def compare(
    graphs: Any,
    classes: Any = None,
    *,
    together: Any = None,
    class_column: str | None = None,
    graph_column: str | None = None,
    permutations: int = 9999,
    seed: int = 0,
    lowest: int | None = None,
    blocks: Count = "auto",
    estimator: Estimator = "auto",
    align: Align = "names",
    refine: bool = True,
    drop_odd: bool = False,
    **options: Unpack[Options],
) -> Comparison:
    """Test whether classes of graphs differ, and find the barycentre of each.

    Parameters
    ----------
    graphs
        Anything that `read` takes.
    classes : sequence, dict, Series, DataFrame or path, optional
        A class for each graph in order, or None where it is not known. Or a table, dict or series
        of classes by ids, which are part of the graphs' names. Or the name of a variable in a
        MATLAB or NumPy file. By default, the input's own.
    together : sequence or str, optional
        A value for each graph, or a column of the table. Graphs that share a value, such as the
        scans of one subject, are not independent.
    class_column, graph_column : str, optional
        The table's columns of classes and of ids, if it is not clear which they are.
    permutations : int
        How often the classes are shuffled.
    seed : int
        The same seed gives the same result.
    lowest : int, optional
        Describe each graph by so many eigenvalues, 5 by default, or one for each block if more.
    blocks, estimator, align, refine, drop_odd, **options
        As in `fit`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> mixing = [0.05] * 8 + [0.2] * 8
    >>> graphs = [nx.planted_partition_graph(2, 30, 0.6, q, seed=t) for t, q in enumerate(mixing)]
    >>> comparison = barycentre.compare(graphs, ["apart"] * 8 + ["mixed"] * 8)
    >>> comparison.p_value < 0.001, comparison.accuracy, list(comparison.barycentres)
    (True, 1.0, ['apart', 'mixed'])
    """
    source = gather(graphs, options)
    given = given_classes(classes, together, graph_column, class_column)
    settings = source.settings(
        permutations=permutations,
        seed=seed,
        lowest=lowest,
        blocks=blocks,
        estimator=estimator,
        align=align,
        refine=refine,
        drop_odd=drop_odd,
    )
    report, stored = call(_native.compare, source, settings, given)
    return _reports.of_comparison(report, stored, source, given.values)


def cluster(
    graphs: Any,
    clusters: Count = "auto",
    *,
    seed: int = 0,
    lowest: int | None = None,
    blocks: Count = "auto",
    estimator: Estimator = "auto",
    align: Align = "names",
    refine: bool = True,
    drop_odd: bool = False,
    **options: Unpack[Options],
) -> Clustering:
    """Find the kinds of graph in a sample, and the barycentre of each.

    Parameters
    ----------
    graphs
        Anything that `read` takes.
    clusters : int or "auto"
        The number of clusters, or as many as the evidence supports.
    seed, lowest, blocks, estimator, align, refine, drop_odd, **options
        As in `compare`.

    Returns
    -------
    Clustering

    Examples
    --------
    >>> mixing = [0.05] * 4 + [0.3] * 4
    >>> graphs = [nx.planted_partition_graph(2, 30, 0.7, q, seed=t) for t, q in enumerate(mixing)]
    >>> barycentre.cluster(graphs, 2).labels
    array([0, 0, 0, 0, 1, 1, 1, 1])
    """
    source = gather(graphs, options)
    settings = source.settings(
        clusters=clusters,
        seed=seed,
        lowest=lowest,
        blocks=blocks,
        estimator=estimator,
        align=align,
        refine=refine,
        drop_odd=drop_odd,
    )
    return _reports.of_clustering(*call(_native.cluster, source, settings), source)
