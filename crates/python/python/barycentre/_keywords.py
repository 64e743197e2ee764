"""The keywords of a call: their types, and their way to the compiled module."""

import difflib
import json
import math
import os
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

Path: TypeAlias = str | os.PathLike[str]
Count: TypeAlias = int | Literal["auto"]
Align: TypeAlias = Literal["names", "match", "volume", "none"]
Estimator: TypeAlias = Literal[
    "auto",
    "block-mean",
    "calibrated",
    "degree-corrected",
    "isospectral",
    "projected",
    "reweighted",
    "shrunk-mean",
    "soules",
    "weighted-soules",
]


class AnyInput(TypedDict, total=False):
    """The keywords that suit graphs in memory as well as files."""

    missing: Literal["zero"] | None
    negative: Literal["zero", "absolute"] | None
    keep_strongest: float | None
    log_weights: bool
    largest_component: bool
    normalise: bool
    unweighted: bool
    sum_duplicates: bool
    symmetrise: bool
    weight: str | None
    node_name: Path | None
    nodes: Path | None
    groups: Path | None
    exclude_group: str | Sequence[str] | None
    threads: int | None
    memory: int | None


class Options(AnyInput, total=False):
    """The keywords that every analysis takes."""

    columns: str | Sequence[str] | None
    window: str | float | None
    step: str | float | None
    from_: str | float | None
    to: str | float | None
    overlay_days: bool
    count_contacts: bool
    time_unit: str | None
    date_order: Literal["day-first", "month-first"] | None
    variable: str | None
    layout: Literal["edges", "matrix", "two-mode", "rows", "columns"] | None
    header: bool | None
    skip_rows: int | None
    separator: str | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    include: str | Sequence[str] | None
    sheet: str | Sequence[str] | None
    vectorised: Literal["lower", "upper", "lower-diagonal", "upper-diagonal"] | None


_RANGES = {"seed": (0, 2**64 - 1), "threads": (1, 4096), "skip_rows": (0, 2**32 - 1)}
_COUNTS = {"blocks", "clusters", "count", "lowest", "memory", "permutations", "size", *_RANGES}
_MAY_BE_NONE = {"lowest", "size", *Options.__annotations__}


def whole(name: str, value: object) -> int:
    least, most = _RANGES.get(name, (1, 2**32 - 1))
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    other = '"auto" or ' if name in ("blocks", "clusters") else ""
    is_large = isinstance(value, Integral) and int(value) > most
    limits = f"from {least} to {most}" if is_large else f"from {least}"
    raise ValueError(f"`{name}` must be {other}a whole number {limits}, not {value!r}")


def attribute(options: Mapping[str, Any], keyword: str) -> str | None:
    """The attribute that a keyword names, unless it names a file."""
    value = options.get(keyword)
    if keyword != "weight" and isinstance(value, str | os.PathLike) and os.path.isfile(value):
        return None
    if not isinstance(value, str | None):
        raise ValueError(f"`{keyword}` must be the name of an attribute as text, not {value!r:.60}")
    return value


def settings(options: Mapping[str, Any], has_files: bool, **own: object) -> tuple[str, str]:
    """A call's own keywords, and those for reading, as the compiled module takes them.

    A data frame of edges counts as a file.
    """
    reading = {}
    for name, value in options.items():
        if name not in Options.__annotations__:
            close = difflib.get_close_matches(name, [*own, *Options.__annotations__], n=1)
            hint = f"; did you mean `{close[0]}`?" if close else ""
            raise TypeError(f"there is no keyword `{name}`{hint}")
        if name in ("threads", "memory"):
            own[name] = value
        elif has_files or name in AnyInput.__annotations__:
            reading[name] = value
        elif value is not None and value is not False:
            raise ValueError(f"`{name}` is for files, and these graphs are in memory; leave it out")
    if not has_files and attribute(options, "node_name"):
        # It was looked up as the graphs were gathered.
        reading.pop("node_name", None)
    return _encoded(own), _encoded(reading)


def _encoded(keywords: Mapping[str, object]) -> str:
    return json.dumps(
        {
            name.removesuffix("_"): _plain(name, value)
            for name, value in keywords.items()
            if value is not None or name not in _MAY_BE_NONE
        }
    )


def _plain(name: str, value: object) -> object:
    if name in ("blocks", "clusters") and isinstance(value, str) and value == "auto":
        return None
    if name in _COUNTS:
        return whole(name, value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | set):
        return [str(item) for item in value]
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise ValueError(f"`{name}` cannot be {value!r:.60}; see `help(barycentre.read)`")
