"""Serves a script's `estimate` or `draw` over the protocol of docs/protocol.md."""

import functools
import importlib.util
import inspect
import json
import os
import random
import sys
import time
import traceback
import types
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

SCRIPT = sys.argv[-1]
ARGUMENTS = {"estimate": ["graphs", "blocks", "seed"], "draw": ["n", "blocks", "samples", "seed"]}
DENSE, SPARSE, ONES = range(3)

try:
    import numpy as np
    from scipy import sparse
except ImportError as error:
    sys.exit(f"{sys.executable}: {error}; install NumPy and SciPy, or set `interpreter`")


def read_graph(file: BinaryIO) -> Any:
    kind, rows, columns, entries = np.fromfile(file, "<i4", 4).tolist()
    starts, places = np.fromfile(file, "<i4", rows + 1), np.fromfile(file, "<i4", entries)
    values = np.ones(entries) if kind == ONES else np.fromfile(file, "<f8", entries)
    graph = sparse.csr_array((values, places, starts), shape=(rows, columns))
    graph.has_canonical_format = True
    return graph


def write_matrix(file: BinaryIO, key: str, given: Any) -> None:
    matrix: Any = given if sparse.issparse(given) else np.asarray(given)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        found = f"{type(given).__name__} of shape {matrix.shape} and type {matrix.dtype}"
        raise TypeError(f"the {key} must be a matrix of real numbers, and is a {found}")
    if sparse.issparse(matrix):
        matrix = matrix.tocsr()
        stored = int(matrix.indptr[-1])
        counts = [[SPARSE, *matrix.shape, stored], matrix.indptr, matrix.indices[:stored]]
        values = matrix.data[:stored]
    else:
        counts, values = [[DENSE, *matrix.shape, 0]], matrix
    for array in counts:
        file.write(np.asarray(array, "<i4").tobytes())
    file.write(np.asarray(values, "<f8").tobytes())


def several(value: Any, dimensions: int) -> list[Any]:
    """One array of so many dimensions, or a list of them, as a list."""
    is_listed = isinstance(value, (list, tuple)) or np.ndim(value) > dimensions
    if is_listed and len(value) and (sparse.issparse(value[0]) or np.ndim(value[0]) >= dimensions):
        return list(value)
    return [value]


def parts_of(result: Any, role: str) -> dict[str, list[Any]]:
    """The matrices of a result, in the protocol's order."""
    keys = ["graphs", "truth", "labels"] if role == "draw" else ["weights", "labels"]
    # SciPy's dictionary of keys is a mapping too.
    if role == "estimate" and (sparse.issparse(result) or not isinstance(result, Mapping)):
        return {"matrix": [result]}
    if not isinstance(result, Mapping) or not set(result) <= set(keys):
        found = list(result) if isinstance(result, Mapping) else type(result).__name__
        raise TypeError(f"{role} returned {found}, where a dict with {keys} was expected")
    given = [key for key in keys if result.get(key) is not None]
    parts = {key: several(result[key], 1 if key == "labels" else 2) for key in given}
    if "labels" in parts:
        lists = [np.asarray(labels) for labels in parts["labels"]]
        if role == "draw":
            names = np.unique(np.concatenate(lists))
            lists = [np.searchsorted(names, labels) for labels in lists]
        parts["labels"] = [labels.reshape(1, -1) for labels in lists]
    return parts


def seed_all(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


@functools.cache
def is_free(name: str) -> bool:
    """Whether no other module has this name. A script `ot.py` may well import `ot`."""
    return name not in sys.modules and importlib.util.find_spec(name) is None


def function_of(role: str) -> Callable[..., Any]:
    """Loads the script the first time, as a module whose neighbours can be imported."""
    # By its own name if that is free, so that a process which it spawns can import it.
    stem = os.path.splitext(os.path.basename(SCRIPT))[0]
    name = stem if stem.isidentifier() and is_free(stem) else "barycentre_script"
    if name not in sys.modules:
        module = sys.modules[name] = types.ModuleType(name)
        module.__file__ = os.path.abspath(SCRIPT)
        sys.argv, sys.path[0] = [SCRIPT], os.path.dirname(module.__file__)
        seed_all(0)
        with open(SCRIPT, "rb") as source:
            exec(compile(source.read(), SCRIPT, "exec"), vars(module))
    function: Callable[..., Any] | None = getattr(sys.modules[name], role, None)
    if not callable(function):
        raise TypeError(f"{SCRIPT} has no function {role}({', '.join(ARGUMENTS[role])}); add it")
    return function


def answer(request: dict[str, Any]) -> dict[str, Any]:
    role, options = request.get("role", request["call"]), request["options"]
    function = function_of(role)
    if request["call"] == "start":
        try:
            signature = inspect.signature(function)
            signature.bind(*ARGUMENTS[role], **options)
            for name, own in zip(ARGUMENTS[role], signature.parameters.values()):
                if own.name != name and own.default is not own.empty:
                    raise TypeError(f"`{own.name}` would get the value of `{name}`")
        except TypeError as error:
            call = ", ".join([*ARGUMENTS[role], *(f"{name}=..." for name in options)])
            raise TypeError(f"cannot call {role}({call}): {error}") from None
        return {}
    if role == "estimate":
        with open(request["input"], "rb") as graphs:
            request["graphs"] = [read_graph(graphs) for _ in range(request["samples"])]
    seed_all(request["seed"])
    start = time.perf_counter()
    result = function(*(request[name] for name in ARGUMENTS[role]), **options)
    seconds = time.perf_counter() - start
    parts = parts_of(result, role)
    with open(request["output"], "wb") as file:
        for key, matrices in parts.items():
            for matrix in matrices:
                write_matrix(file, key, matrix)
    return {"seconds": seconds, **{key: len(matrices) for key, matrices in parts.items()}}


def described(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f" ({SCRIPT}, line {frame.lineno})" for frame in frames if frame.filename == SCRIPT]
    remedy = "; install it, or set `interpreter`" if isinstance(error, ImportError) else ""
    return f"{type(error).__name__}: {str(error)[:1000]}{''.join(lines[-1:])}{remedy}"


def main() -> None:
    # Copies, so that a script may read, close or redirect its own streams.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for line in requests:
        request = json.loads(line)
        try:
            reply = answer(request)
        except BaseException as error:
            reply = {"error": described(error).encode(errors="replace").decode()}
        os.write(replies, f"\n@barycentre {json.dumps({'id': request['id'], **reply})}\n".encode())


if __name__ == "__main__":
    main()
