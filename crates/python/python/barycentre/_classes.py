"""The classes of a comparison, as the compiled module takes them."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._parts import has_own_index, is_instance


@dataclass
class GivenClasses:
    graph_column: str | None
    class_column: str | None
    unit_column: str | None = None
    file: str | None = None
    table: tuple[list[str], list[list[str]]] | None = None
    labels: list[str | None] | None = None
    units: list[str | None] | None = None
    # The library knows a class by its text.
    values: dict[str, Hashable] = field(default_factory=dict)


def given_classes(
    classes: Any, together: Any, graph_column: str | None, class_column: str | None
) -> GivenClasses:
    given = GivenClasses(graph_column, class_column)
    if has_own_index(classes):
        columns = {"class": classes}
        if has_own_index(together):
            columns["together"], together = together.reindex(classes.index), "together"
        given.table = _table(["", *columns], zip(classes.index, *columns.values()), given.values)
    elif isinstance(classes, str | os.PathLike):
        given.file = os.fspath(classes)
    elif is_instance(classes, "pandas", "DataFrame"):
        given.table = table_of(classes, given.values)
    elif isinstance(classes, Mapping):
        given.table = _table(["graph", "class"], classes.items(), given.values)
    elif graph_column is not None or class_column is not None or isinstance(together, str):
        raise ValueError("a column is named, but `classes` is no table; give a frame or a path")
    elif classes is not None:
        given.labels = _texts(classes, "classes", given.values)
    if not all(isinstance(name, str | None) for name in (graph_column, class_column)):
        raise ValueError("`graph_column` and `class_column` must be the names of columns")
    if isinstance(together, str):
        given.unit_column = together
    elif together is not None:
        if given.table and not has_own_index(classes):
            raise ValueError("`classes` is a table, so `together` must be the name of a column")
        given.units = _texts(together, "together", {})
    return given


def table_of(frame: Any, values: dict[str, Hashable]) -> tuple[list[str], list[list[str]]]:
    """A data frame's header and rows. Its index comes first, as it may hold the ids."""
    levels = ["" if name is None or name in frame.columns else name for name in frame.index.names]
    index = frame.index.to_frame().itertuples(index=False)
    rows = ((*ids, *row) for ids, row in zip(index, frame.itertuples(index=False)))
    return _table([*levels, *frame.columns], rows, values)


def _table(
    header: Iterable[object], rows: Iterable[Iterable[Hashable]], values: dict[str, Hashable]
) -> tuple[list[str], list[list[str]]]:
    return list(map(str, header)), [[_text(cell, values) or "" for cell in row] for row in rows]


def _texts(column: Any, name: str, values: dict[str, Hashable]) -> list[str | None]:
    is_column = isinstance(column, Iterable) and not isinstance(column, Mapping | set)
    if not is_column or getattr(column, "ndim", 1) != 1:
        raise ValueError(f"`{name}` must be a sequence, with one value for each graph")
    items = column.tolist() if hasattr(column, "tolist") else list(column)
    if not all(isinstance(item, Hashable) for item in items):
        raise ValueError(f"`{name}` must hold single values, such as text or numbers")
    # Equal values, such as 1 and 1.0, are one class.
    first: dict[Hashable, Hashable] = {}
    return [_text(first.setdefault(item, item), values) for item in items]


def _text(value: Any, values: dict[str, Hashable]) -> str | None:
    """`None` for a value that is not known. Any other is noted in `values`."""
    if value is None or type(value).__name__ == "NAType" or value != value:
        return None
    values.setdefault(str(value), value)
    return str(value)
