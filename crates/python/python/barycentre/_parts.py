"""Each library's graph as a `Part`, which is what the compiled module reads.

Only the form of the data is checked here. Its values go through the same checks as a file's.
"""

import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._graph import Graph


@dataclass
class Triples:
    nodes: int
    rows: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    values: NDArray[np.float64]
    is_matrix: bool = False


@dataclass
class Part:
    """A graph, or a stack of them with a name for each."""

    names: list[str]
    stack: NDArray[Any] | None = None
    triples: Triples | None = None
    nodes: Sequence[Hashable] | None = None
    ids: list[str] | None = None
    label: str | None = None
    is_directed: bool = False
    has_attributes: bool = False


def is_instance(value: object, module: str, *kinds: str) -> bool:
    """Imports nothing: if a library is not loaded, no value is one of its own."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(value, getattr(library, kind)) for kind in kinds)


def has_own_index(value: Any) -> bool:
    """Whether it is a pandas series whose index does more than count from 0."""
    return is_instance(value, "pandas", "Series") and list(value.index) != list(range(len(value)))


def part_of(value: Any, name: str, options: Mapping[str, Any]) -> Part | None:
    """`None` for what is neither a graph nor a stack."""
    for keyword in "weight", "node_name":
        if not isinstance(options.get(keyword), str | None):
            raise ValueError(f"`{keyword}` must be the name of an attribute, as text")
    if isinstance(value, Graph):
        triples = Triples(len(value.nodes), *value._edges)
        nodes = value.nodes if value._has_ids else None
        return Part([name], triples=triples, nodes=nodes, label=value.label)
    if is_instance(value, "networkx", "Graph"):
        return _of_networkx(value, name, options)
    if is_instance(value, "igraph", "Graph"):
        return _of_igraph(value, name, options)
    if is_instance(value, "scipy.sparse", "sparray", "spmatrix"):
        return _of_sparse(value, name)
    if is_instance(value, "pandas", "DataFrame"):
        return _of_frame(value, name)
    if _is_array(value):
        return _of_array(value, name)
    return None


def _is_array(value: Any) -> bool:
    if isinstance(value, list | tuple):
        # Rows of numbers, as against a list of graphs.
        row = value[0] if value else None
        is_row = isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim == 1)
        return is_row and all(np.isscalar(entry) for entry in value[0][:1])
    holds_graphs = getattr(value, "dtype", None) == np.dtype(object) and np.ndim(value) == 1
    return hasattr(value, "__array__") and not holds_graphs


def _real(values: Any, name: str) -> NDArray[Any]:
    """The same memory, if the compiled module can read its type."""
    try:
        if isinstance(values, np.ma.MaskedArray) and values.dtype.kind in "biufO":
            values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"`{name}` must hold numbers, in rows of one length: {error}") from None
    kind, width = array.dtype.kind, array.dtype.itemsize
    if kind not in "biuf":
        raise ValueError(f"`{name}` has the type {array.dtype}; weights must be real numbers")
    if kind == "b":
        return array.view(np.uint8)
    readable = np.dtype(f"f{min(max(width, 4), 8)}" if kind == "f" else f"{kind}{width}")
    return np.require(array, readable, "A")


def _of_array(value: Any, name: str) -> Part:
    array = _real(value, name)
    match array.shape:
        case rows, columns if rows == columns:
            return Part([name], stack=array[np.newaxis])
        case _, rows, columns if rows == columns:
            pass
        case rows, columns, _ if rows == columns:
            array = np.moveaxis(array, -1, 0)
        case _:
            raise ValueError(
                f"`{name}` has the shape {array.shape}; give a square matrix, or a stack of shape "
                "(graphs, nodes, nodes)"
            )
    return Part([f"{name}[{t}]" for t in range(len(array))], stack=array)


def _of_sparse(matrix: Any, name: str) -> Part:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"`{name}` has the shape {matrix.shape}; give a list of square matrices")
    entries = matrix.tocoo()
    rows, columns = entries.row.astype(np.uint32), entries.col.astype(np.uint32)
    values = _real(entries.data, name).astype(float, copy=False)
    return Part([name], triples=Triples(matrix.shape[0], rows, columns, values, is_matrix=True))


def _of_frame(frame: Any, name: str) -> Part:
    # Compared as text, since `read_csv` gives numbers in the index and text in the header.
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    positions = list(map(str, range(len(rows))))
    if len(rows) == len(columns) == len(set(columns)) and set(rows) == set(columns):
        places = {column: place for place, column in enumerate(columns)}
        frame = frame if rows == columns else frame.iloc[:, [places[row] for row in rows]]
        nodes = list(frame.index)
    elif len(rows) == len(columns) and positions in (rows, columns):
        nodes = list(frame.columns if rows == positions else frame.index)
    else:
        raise ValueError(
            f"`{name}` is no adjacency frame: its {len(rows)} rows and {len(columns)} columns must "
            "name the same nodes. For a table of edges, use `networkx.from_pandas_edgelist`"
        )
    values = frame.to_numpy()
    if values.dtype == object:
        values = np.where(frame.isna(), np.nan, values)
    return Part([name], stack=_real(values, name)[np.newaxis], nodes=nodes)


def _of_networkx(graph: Any, name: str, options: Mapping[str, Any]) -> Part:
    places = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data=options.get("weight") or "weight"))
    ends = [[places[edge[end]] for edge in edges] for end in (0, 1)]
    key = options.get("node_name") or "id"
    nodes = list(graph) if key == "id" else [value for _, value in graph.nodes(data=key)]
    weights = [edge[2] for edge in edges]
    return _of_edges(name, len(places), nodes, ends, weights, graph.is_directed(), options)


def _of_igraph(graph: Any, name: str, options: Mapping[str, Any]) -> Part:
    weight, key = options.get("weight") or "weight", options.get("node_name")
    weights = graph.es[weight] if weight in graph.es.attributes() else [None] * graph.ecount()
    if (key or "name") in graph.vs.attributes():
        nodes = graph.vs[key or "name"]
    else:
        nodes = None if key in (None, "id") else [None]
    ends = np.reshape(graph.get_edgelist(), (-1, 2)).T
    return _of_edges(name, graph.vcount(), nodes, ends, weights, graph.is_directed(), options)


def _of_edges(
    name: str,
    size: int,
    nodes: list[Hashable] | None,
    ends: Any,
    weights: list[Any],
    is_directed: bool,
    options: Mapping[str, Any],
) -> Part:
    if any(node is None for node in nodes or ()):
        key = options.get("node_name") or "name"
        raise ValueError(f'`{name}` has a node with no attribute `{key}`; give `node_name="id"`')
    has_weights = any(weight is not None for weight in weights)
    if weights and not has_weights and options.get("weight"):
        raise ValueError(
            f"no edge of `{name}` has the attribute `{options['weight']}`; correct `weight`"
        )
    values = np.ones(len(weights))
    if has_weights:
        values = _real(np.fromiter(weights, object), name)
    rows, columns = np.asarray(ends, np.uint32)
    triples = Triples(size, rows, columns, values)
    return Part([name], triples=triples, nodes=nodes, is_directed=is_directed, has_attributes=True)
