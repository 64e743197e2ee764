"""From whatever a call is given to paths or parts, and from ids back to the nodes' own names."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._barycentre import Barycentre
from ._graph import Graph
from ._keywords import attribute, settings
from ._messages import warn
from ._parts import Part, has_own_index, part_of


@dataclass
class Input:
    options: Mapping[str, Any]
    paths: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    windows_overlap: bool = False
    # The library knows a node by its text. Equal names, such as 1 and 1.0, share the first's.
    _ids: dict[Hashable, str] = field(default_factory=dict)

    def settings(self, **own: object) -> tuple[str, str]:
        has_files = bool(self.paths) or any(part.table is not None for part in self.parts)
        return settings(self.options, has_files, **own)

    def names(self) -> dict[str, Hashable]:
        """Each id's name as it came in. Those of files are their ids."""
        return {text: node for node, text in reversed(self._ids.items())}

    def add(self, part: Part) -> None:
        if part.nodes is not None:
            try:
                part.ids = [self._ids.setdefault(node, str(node)) for node in part.nodes]
            except TypeError as error:
                cause = f"`{part.names[0]}` has a node whose name is of an {error}"
                raise ValueError(f"{cause}; name nodes by numbers, text or tuples") from None
        for node in part.numbers:
            self._ids.setdefault(node, str(node))
        self.parts.append(part)


def gather(graphs: Any, options: Mapping[str, Any], name: str = "graphs") -> Input:
    """A path, a graph, a stack, or a collection of paths or graphs."""
    if isinstance(graphs, str | os.PathLike):
        return Input(options, paths=[os.fspath(graphs)])
    whole = part_of(graphs, graphs.name if isinstance(graphs, Graph) else name, options)
    if whole is None:
        found = gather_items(items_of(graphs, name), options)
    else:
        found = Input(options)
        found.add(whole)
        _check_attributes(found)
    if not found.paths and not any(part.names for part in found.parts):
        raise ValueError(f"`{name}` is empty; give at least one graph")
    return found


def items_of(graphs: Any, name: str = "graphs") -> list[tuple[str, Any]]:
    """The members of a collection, each with the name that messages give it."""
    if isinstance(graphs, Mapping) or has_own_index(graphs):
        return [(str(key), graph) for key, graph in graphs.items()]
    if not isinstance(graphs, Iterable) or isinstance(graphs, bytes):
        raise _not_a_graph(graphs, name)
    return [
        (graph.name if isinstance(graph, Graph) else f"{name}[{t}]", graph)
        for t, graph in enumerate(graphs)
    ]


def gather_items(items: list[tuple[str, Any]], options: Mapping[str, Any]) -> Input:
    found = Input(options)
    for name, item in items:
        if isinstance(item, str | os.PathLike):
            found.paths.append(os.fspath(item))
            continue
        part = part_of(item, name, options)
        if part is None:
            raise _not_a_graph(item, name)
        if part.names != [name]:
            raise ValueError(f"`{name}` is a stack in a list; join stacks with `numpy.concatenate`")
        found.add(part)
        found.windows_overlap |= isinstance(item, Graph) and item._overlaps
    if found.paths and found.parts:
        raise ValueError("paths are mixed with graphs; give them to `barycentre.read` first")
    _check_attributes(found)
    return found


def _check_attributes(found: Input) -> None:
    if found.parts and not any(part.has_attributes for part in found.parts):
        for keyword in "weight", "node_name":
            if attribute(found.options, keyword) is not None:
                raise ValueError(f"`{keyword}` is given, but no graph has attributes; leave it out")
    if directed := sum(part.is_directed for part in found.parts):
        warn([f"directed graphs read as undirected: {directed}"])
    ignored = dict.fromkeys(name for part in found.parts for name in part.ignored)
    if ignored and not (found.options.get("weight") or found.options.get("unweighted")):
        names, first = ", ".join(f"`{name}`" for name in ignored), next(iter(ignored))
        warn([f'edge attributes ignored: {names}; `weight="{first}"` makes that the weight'])


def _not_a_graph(value: object, name: str) -> ValueError:
    remedy = "give matrices, NetworkX or igraph graphs, pandas frames, or paths"
    if isinstance(value, Barycentre):
        remedy = "give its `to_scipy()`, or graphs from its `sample`"
    return ValueError(f"`{name}` is of the type {type(value).__name__}, and no graph; {remedy}")
