"""Each library's graph as a `Part`, which is what the compiled module reads.

Only the form of the data is checked here. Its values go through the same checks as a file's.
"""

import csv
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._graph import Graph
from ._keywords import attribute

# What programs add to edges for their own use, and their times.
_NO_WEIGHTS = {"id", "key", "label", "start", "onset", "time", "timestamp", "end", "terminus"}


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
    # The edge attributes that hold numbers and are not used.
    ignored: Sequence[str] = ()
    groups: list[str] | None = None
    # A frame of edges as CSV, and the whole numbers in it, which may be the names of nodes.
    table: str | None = None
    numbers: Sequence[int] = ()


def is_instance(value: object, module: str, *kinds: str) -> bool:
    """Imports nothing: if a library is not loaded, no value is one of its own."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(value, getattr(library, kind)) for kind in kinds)


def has_own_index(value: Any) -> bool:
    """Whether it is a pandas series whose index does more than count from 0."""
    return is_instance(value, "pandas", "Series") and list(value.index) != list(range(len(value)))


def part_of(value: Any, name: str, options: Mapping[str, Any]) -> Part | None:
    """`None` for what is neither a graph nor a stack."""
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
        return _of_frame(value, name, options)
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
    if not getattr(matrix, "has_canonical_format", True):
        # An entry is the sum of its repeats, or their "or", and only that has a sign to judge.
        entries = entries.copy()
        entries.sum_duplicates()
    rows, columns = entries.row.astype(np.uint32), entries.col.astype(np.uint32)
    values = _real(entries.data, name).astype(float, copy=False)
    return Part([name], triples=Triples(matrix.shape[0], rows, columns, values, is_matrix=True))


def _of_frame(frame: Any, name: str, options: Mapping[str, Any]) -> Part:
    # Compared as text, since `read_csv` gives numbers in the index and text in the header.
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    positions = list(map(str, range(len(rows))))
    names = {column.lower() for column in columns}
    has_ends = {"source", "target"} <= names or {"from", "to"} <= names
    if options.get("columns") or options.get("layout") in ("edges", "two-mode"):
        return _of_table(frame, name, options)
    if len(rows) == len(columns) == len(set(columns)) and set(rows) == set(columns):
        places = {column: place for place, column in enumerate(columns)}
        frame = frame if rows == columns else frame.iloc[:, [places[row] for row in rows]]
        nodes = list(frame.index)
    elif len(rows) == len(columns) and positions in (rows, columns) and not has_ends:
        nodes = list(frame.columns if rows == positions else frame.index)
    else:
        return _of_table(frame, name, options)
    values = frame.to_numpy()
    if values.dtype == object:
        values = np.where(frame.isna(), np.nan, values)
    return Part([name], stack=_real(values, name)[np.newaxis], nodes=nodes)


def _of_table(frame: Any, name: str, options: Mapping[str, Any]) -> Part:
    """Edges, contacts or two modes, which go as text to the reader of files."""
    has_ids = frame.index.dtype.kind not in "iu" or any(frame.index.names)
    has_index = options.get("layout") == "two-mode" or (has_ids and not options.get("columns"))
    text = frame.to_csv(index=has_index, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    columns = [column for _, column in frame.items() if column.dtype.kind in "iu"]
    numbers = [int(number) for column in columns for number in column.dropna().unique()]
    return Part([name], table=text, numbers=numbers, has_attributes=True)


def _of_networkx(graph: Any, name: str, options: Mapping[str, Any]) -> Part:
    places = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    ends = [[places[edge[end]] for edge in edges] for end in (0, 1)]

    def of_nodes(key: str) -> list[Any]:
        return list(graph) if key == "id" else [value for _, value in graph.nodes(data=key)]

    def of_edges(key: str) -> list[Any]:
        # NetworkX takes an absent weight for 1, as GraphML does.
        return [edge[2].get(key, 1) for edge in edges]

    keys = dict.fromkeys(key for edge in edges for key in edge[2])
    part = _of_edges(name, len(places), ends, keys, of_edges, options)
    return _with_nodes(part, "id", of_nodes, graph.is_directed(), options)


def _of_igraph(graph: Any, name: str, options: Mapping[str, Any]) -> Part:
    def of_nodes(key: str) -> list[Any] | None:
        if key in graph.vs.attributes():
            return list(graph.vs[key])
        return None if key == "id" else [None]

    ends = np.reshape(graph.get_edgelist(), (-1, 2)).T
    keys = [key for key in graph.es.attributes() if any(it is not None for it in graph.es[key])]
    part = _of_edges(name, graph.vcount(), ends, keys, graph.es.__getitem__, options)
    usual = "name" if "name" in graph.vs.attributes() else None
    return _with_nodes(part, usual, of_nodes, graph.is_directed(), options)


def _of_edges(
    name: str,
    size: int,
    ends: Any,
    keys: Iterable[Hashable],
    values_of: Callable[[str], list[Any]],
    options: Mapping[str, Any],
) -> Part:
    """As in a file, the exact name of the weight wins over one in another letter case."""
    rows, columns = np.asarray(ends, np.uint32)
    texts, given = [key for key in keys if isinstance(key, str)], attribute(options, "weight")
    wanted = given or "weight"
    alike = [key for key in texts if key.lower() == wanted.lower()]
    weight = wanted if wanted in texts else next(iter(alike), None)
    if given and weight is None and len(rows):
        raise ValueError(f"no edge of `{name}` has the attribute `{given}`; correct `weight`")
    values = np.ones(len(rows))
    if weight is not None:
        values = _real(np.fromiter(values_of(weight), object), name)
    others = [key for key in texts if key != weight and key.lower() not in _NO_WEIGHTS]
    ignored = [key for key in others if all(isinstance(it, Real | None) for it in values_of(key))]
    triples = Triples(size, rows, columns, values)
    return Part([name], triples=triples, has_attributes=True, ignored=ignored)


def _with_nodes(
    part: Part,
    usual_name: str | None,
    values_of: Callable[[str], list[Any] | None],
    is_directed: bool,
    options: Mapping[str, Any],
) -> Part:
    key, group = attribute(options, "node_name") or usual_name, attribute(options, "groups")
    part.nodes, part.is_directed = values_of(key) if key else None, is_directed
    if any(node is None for node in part.nodes or ()):
        cause = f"`{part.names[0]}` has a node with no attribute `{key}`"
        raise ValueError(f'{cause}; give `node_name="id"`')
    groups = (values_of(group) if group else None) or []
    if any(value is not None for value in groups):
        part.groups = ["" if value is None else str(value) for value in groups]
    return part
