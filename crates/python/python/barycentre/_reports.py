"""From the compiled module's reports to results. Making one gives its warnings."""

import json
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._barycentre import Barycentre, barycentre_of
from ._graph import Edges, Graph
from ._groups import Clustering, Comparison
from ._inputs import Input
from ._messages import warn


def of_read(text: str, edges: list[Edges], source: Input) -> list[Graph]:
    report, names = json.loads(text), source.names()
    warn(report["warnings"])
    has_ids = any(graph["ids"] for graph in report["graphs"])
    groups = {
        names.get(node, node) if has_ids else int(node): group
        for node, group in report["groups"].items()
        if has_ids or node.isdecimal()
    }

    def graph(found: dict[str, Any], edges: Edges) -> Graph:
        ids, overlaps = found["ids"], report["windows_overlap"]
        nodes = (names.get(text, text) for text in ids) if ids else range(found["size"])
        return Graph(found["name"], (*nodes,), found["label"], groups, edges, bool(ids), overlaps)

    return list(map(graph, report["graphs"], edges))


def of_fit(text: str, stored: _native.Stored, source: Input) -> Barycentre:
    report = json.loads(text)
    own = report["own_labels"]
    chances = [np.array(each) for each in report["chances"]]
    return barycentre_of(
        stored,
        source.names() if report["has_ids"] else None,
        advice=report["advice"],
        graph_labels=own[0] and _for_all(report, map(np.array, own), None),
        chances=None if own[0] else chances[0],
        graph_chances=own[0] and _for_all(report, chances, None),
        doubt=report["doubt"],
        **_of_sample(report),
    )


def of_comparison(
    text: str, stored: list[_native.Stored], source: Input, classes: Mapping[str, Hashable]
) -> Comparison:
    report = json.loads(text)
    shared = _of_groups(report, stored, source, lambda name: classes.get(name, name))
    names, own = list(shared["barycentres"]), report["own"]
    own["nearest"] = _for_all(report, (names[k] for k in own["nearest"]), None)
    for test in own["tests"]:
        test["means"] = dict(zip(names, test["means"]))
        if test["kind"] == "degree":
            test["of"] = shared["barycentres"][names[0]].nodes[test["of"]]
        elif test["kind"] == "block pair":
            test["of"] = tuple(test["of"])
    return Comparison(**shared, **own)


def of_clustering(text: str, stored: list[_native.Stored], source: Input) -> Clustering:
    report = json.loads(text)
    shared = _of_groups(report, stored, source, int)
    labels = np.full(len(report["graphs"]), -1)
    for cluster, members in shared["_members"].items():
        labels[members] = cluster
    return Clustering(**shared, **report["own"], labels=labels)


def _of_sample(report: dict[str, Any]) -> dict[str, Any]:
    return {
        "graphs": report["graphs"],
        "prepared": tuple(report["prepared"]),
        "notes": (*report["read_as"], *report["notes"]),
        "warnings": warn(report["warnings"]),
    }


def _of_groups(
    report: dict[str, Any],
    stored: list[_native.Stored],
    source: Input,
    key_of: Callable[[str], Hashable],
) -> dict[str, Any]:
    groups = {key_of(group["name"]): group for group in report["groups"]}
    names, places = source.names() if report["has_ids"] else None, report["places"]
    return _of_sample(report) | {
        "barycentres": {key: barycentre_of(own, names) for key, own in zip(groups, stored)},
        "variances": {key: group["variance"] for key, group in groups.items()},
        "points": np.array(_for_all(report, report["points"], [np.nan, np.nan])),
        "_members": {key: [places[t] for t in group["members"]] for key, group in groups.items()},
        "_shares": report["shares"],
    }


def _for_all(report: dict[str, Any], values: Iterable[Any], otherwise: object) -> list[Any]:
    """Values of the graphs that were kept, at their places among all that were given."""
    known = dict(zip(report["places"], values))
    return [known.get(place, otherwise) for place in range(len(report["graphs"]))]
