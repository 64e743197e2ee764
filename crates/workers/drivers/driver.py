"""Serves a script's `estimate`, `draw` or `score` over the protocol of docs/protocol.md."""

from __future__ import annotations

import functools
import importlib.machinery
import importlib.util
import inspect
import json
import math
import os
import platform
import random
import re
import site
import sys
import sysconfig
import time
import traceback
import types
import warnings
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

SCRIPT = sys.argv[-1]
ARGUMENTS = {
    "estimate": ["graphs", "blocks", "seed"],
    "draw": ["n", "blocks", "samples", "seed"],
    "score": ["estimate", "truth", "graphs", "extras"],
}
DENSE, SPARSE, ONES = range(3)

# The most warnings of one call, and the most files of one process, that are reported.
MOST_WARNINGS, MOST_FILES = 5, 500

# What lies here belongs to the system, unless the study itself does.
SYSTEM_FOLDERS = "/proc /sys /dev /etc /usr /lib /run /var/cache /System /Library".split()

try:
    import numpy as np
    from scipy import sparse
except ImportError as error:
    sys.exit(f"{sys.executable}: {error}; install NumPy and SciPy, or set `interpreter`")

if not hasattr(sparse, "csr_array") or not hasattr(sys, "addaudithook"):
    sys.exit(f"{sys.executable}: upgrade to Python 3.8 and SciPy 1.8, or set `interpreter`")


def is_inside(path: str, folders: list[str]) -> bool:
    return any(path.startswith(os.path.join(folder, "")) for folder in folders)


def stamp_of(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns


class Dependencies:
    """Watches which local files the script imports or opens, and which packages it loads."""

    def __init__(self) -> None:
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
        self.libraries = [*libraries, site.USER_SITE or libraries[0]]
        self.scratch = os.environ["BARYCENTRE_WORKER"]
        self.script = os.path.abspath(SCRIPT)
        self.own_folders = [os.getcwd(), os.path.dirname(self.script)]
        # Each with its size and time as it was opened, or None if it was missing.
        self.read: dict[str, tuple[int, int] | None] = {}
        self.written: set[str] = set()
        self.reported_files: set[str] = set()
        self.reported_modules: set[str] = set()

    def is_installed(self, path: str) -> bool:
        parts = path.split(os.sep)
        return (
            "site-packages" in parts or "dist-packages" in parts or is_inside(path, self.libraries)
        )

    def is_local(self, path: str) -> bool:
        is_ours = path == self.script or is_inside(path, [os.path.dirname(self.scratch)])
        if is_ours or self.is_installed(path) or "__pycache__" in path:
            return False
        # Other programs keep their settings and caches in hidden folders.
        homes = [folder for folder in self.own_folders if is_inside(path, [folder])]
        if homes:
            return f"{os.sep}." not in os.path.dirname(path)[len(max(homes, key=len)) :]
        is_hidden = f"{os.sep}." in path
        return not is_hidden and not is_inside(path, [*SYSTEM_FOLDERS, sys.prefix])

    def on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "os.rename":
            self.note(arguments[1], is_written=True)
        elif event == "open" and not isinstance(arguments[0], int):
            name, mode, flags = arguments
            is_written = bool(flags & (os.O_WRONLY | os.O_CREAT))
            # `os.open`, which has no mode, may take its name from another folder, as in `rmtree`.
            if is_written or mode is not None or os.path.exists(name):
                self.note(name, is_written)

    def note(self, name: Any, is_written: bool) -> None:
        path = os.path.abspath(os.fsdecode(name))
        if self.is_local(path):
            if is_written:
                self.written.add(path)
            else:
                self.read.setdefault(path, stamp_of(path))

    def watch(self) -> None:
        sys.addaudithook(self.on_event)
        loader = importlib.machinery.SourceFileLoader
        cached_code = loader.get_code

        # Python takes cached bytecode as current if an edit keeps the file's length and its second.
        def fresh_code(own: Any, name: str) -> Any:
            if self.is_installed(os.path.abspath(own.path)):
                return cached_code(own, name)
            return own.source_to_code(own.get_data(own.path), own.path)

        setattr(loader, "get_code", fresh_code)

    def report(self) -> dict[str, Any]:
        """What is new since the last report, as keys of a reply."""
        versions = {"Python": platform.python_version()}
        for name in sys.modules.keys() - self.reported_modules:
            self.reported_modules.add(name)
            if not issubclass(type(sys.modules[name]), types.ModuleType):
                continue
            # Not getattr, with which a lazy module would load itself.
            fields = object.__getattribute__(sys.modules[name], "__dict__")
            file = fields.get("__file__")
            if not isinstance(file, str):
                continue
            if not self.is_installed(os.path.abspath(file)):
                if os.path.isfile(file):
                    self.read.setdefault(os.path.abspath(file), stamp_of(file))
            elif "-packages" in file and name.isidentifier() and not name.startswith("_"):
                versions.update(version_of(name, fields))
        # A missing file counts, as it may appear. One that is gone again was the script's own.
        read = {path for path, then in self.read.items() if not then or os.path.isfile(path)}
        read = {path for path in read - self.written if not os.path.isdir(path)}
        read -= {self.script, os.path.abspath(__file__)}
        room = MOST_FILES - len(self.reported_files)
        if len(read - self.reported_files) > room:
            warnings.warn(f"it reads over {MOST_FILES} files; name their folder in `depends`")
        self.reported_files.update(sorted(read - self.reported_files)[:room])
        read &= self.reported_files
        edited = [path for path in read if self.read[path] not in (None, stamp_of(path))]
        report = {"read": sorted(read), "edited": edited, "written": sorted(self.written)}
        self.read, self.written = {}, set()
        return {**report, "versions": versions}


def version_of(package: str, fields: Mapping[str, Any]) -> dict[str, str]:
    """The package's name with its version, or nothing if it states none."""
    if isinstance(fields.get("__version__"), str):
        return {package: fields["__version__"]}
    from importlib import metadata

    try:
        return {package: metadata.version(package)}
    except metadata.PackageNotFoundError:
        return {}


def read_graph(file: BinaryIO) -> Any:
    kind, rows, columns, entries = np.fromfile(file, "<i4", 4).tolist()
    starts, places = np.fromfile(file, "<i4", rows + 1), np.fromfile(file, "<i4", entries)
    values = np.ones(entries) if kind == ONES else np.fromfile(file, "<f8", entries)
    graph = sparse.csr_array((values, places, starts), shape=(rows, columns))
    graph.has_canonical_format = True
    return graph


def read_dense(file: BinaryIO) -> Any:
    _, rows, columns, _ = np.fromfile(file, "<i4", 4).tolist()
    return np.fromfile(file, "<f8", rows * columns).reshape(rows, columns)


def read_extra(file: BinaryIO, layout: dict[str, Any]) -> Any:
    """An array of the type that the method gave it, or a plain number."""
    element = {"real": float, "integer": int, "logical": bool}[layout["type"]]
    values: Any = np.fromfile(file, "<f8", math.prod(layout["shape"])).astype(element)
    return values.reshape(layout["shape"]) if layout["shape"] else values.item()


def write_extra(file: BinaryIO, name: Any, given: Any) -> dict[str, Any]:
    """Writes an extra's values, and returns its layout for the reply."""
    array = given.toarray() if sparse.issparse(given) else np.asarray(given)
    elements = {"f": "real", "i": "integer", "u": "integer", "b": "logical"}
    if not isinstance(name, str) or array.dtype.kind not in elements:
        raise TypeError(f"the extra {name!r} must be a number or an array, with a text as its key")
    if np.ma.is_masked(given):
        array = given.astype(float).filled(np.nan)
    file.write(np.asarray(array, "<f8").tobytes())
    return {"name": name, "shape": list(array.shape), "type": elements[array.dtype.kind]}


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


def numbers_of(index: Any) -> tuple[str, Any]:
    """The prefix and the numbers of labels that count their rows from 0 or 1, as v0, v1... do.

    The numbers are None for any other labels.
    """
    matches = [re.fullmatch(r"(\D*)(\d{1,9})(?:\.0)?", str(label)) for label in index]
    prefixes = {match[1] if match else None for match in matches}
    if len(prefixes) != 1 or None in prefixes:
        return "", None
    numbers = np.array([int(match[2]) for match in matches if match])
    counts = numbers.min() <= 1 and (np.diff(np.sort(numbers)) == 1).all()
    return str(prefixes.pop()), numbers if counts else None


def is_shuffled(index: Any) -> bool:
    numbers = numbers_of(index)[1]
    return numbers is not None and bool((np.diff(numbers) < 0).any())


def axes_of(part: Any) -> list[Any]:
    """The indices of a pandas table or series. Anything else has none."""
    return list(part.axes) if hasattr(part, "iloc") else []


def by_index(part: Any, key: str) -> Any:
    """A part of an estimate, in the order of the numbers that label its rows and columns.

    The graphs' nodes and the blocks are numbered, so a plain number says which one a row is.
    """
    for axis, index in enumerate(axes_of(part)):
        prefix, numbers = numbers_of(index)
        if numbers is not None and not prefix:
            part = part.take(np.argsort(numbers), axis=axis)
        elif is_shuffled(index) and key == "weights":
            # Names sorted as text, such as B1, B10, B2, may well be in the order of the labels.
            warnings.warn("the index of the weights is out of order, and is ignored")
        elif is_shuffled(index):
            raise ValueError(f"the index of the {key} is out of order; sort it by its numbers")
        elif numbers is None and key != "weights":
            warnings.warn(f"the index of the {key} does not number its nodes, and is ignored")
    require_one_order([(key, index) for index in axes_of(part)])
    return part


def require_one_order(indices: list[tuple[str, Any]]) -> None:
    """Refuses two indices that name the same nodes in different orders."""
    orders: dict[frozenset[Any], list[Any]] = {}
    for key, index in indices:
        if index.is_unique and orders.setdefault(frozenset(index), list(index)) != list(index):
            raise ValueError(f"an index of the {key} has the nodes in another order; use one order")


def check_order(parts: dict[str, list[Any]]) -> None:
    """A model's parts are read by position, so their indices must not say otherwise."""
    each = range(len(parts.get("graphs", [])))
    is_per_graph = any(len(parts.get(key, [])) > 1 for key in ("truth", "labels"))
    for graphs in [[t] for t in each] if is_per_graph else [list(each)]:
        own = [(key, many[t % len(many)]) for key, many in parts.items() if many for t in graphs]
        indices = [(key, index) for key, part in own for index in axes_of(part)]
        require_one_order(indices)
        shuffled = [key for key, index in indices if is_shuffled(index)]
        if shuffled and not all(axes_of(part) for _, part in own):
            warnings.warn(f"the index of the {shuffled[0]} is out of order, and is ignored")


def parts_of(result: Any, role: str) -> dict[str, list[Any]]:
    """The matrices of a result, in the protocol's order."""
    keys = ["graphs", "truth", "labels"] if role == "draw" else ["weights", "labels"]
    # SciPy's dictionary of keys is a mapping too.
    if role == "estimate" and (sparse.issparse(result) or not isinstance(result, Mapping)):
        return {"matrix": [by_index(result, "estimate")]}
    if not isinstance(result, Mapping) or not set(result) <= set(keys):
        found = list(result) if isinstance(result, Mapping) else type(result).__name__
        raise TypeError(f"{role} returned {found}, where a dict with {keys} was expected")
    given = [key for key in keys if result.get(key) is not None]
    parts = {key: several(result[key], 1 if key == "labels" else 2) for key in given}
    if role == "draw":
        check_order(parts)
    else:
        parts = {key: [by_index(part, key) for part in parts[key]] for key in parts}
    if "labels" in parts:
        lists = [np.asarray(labels) for labels in parts["labels"]]
        if role == "draw":
            blocks = np.unique(np.concatenate(lists))
            lists = [np.searchsorted(blocks, labels) for labels in lists]
        parts["labels"] = [labels.reshape(1, -1) for labels in lists]
    return parts


def split_extras(result: Any) -> tuple[Any, dict[Any, Any]]:
    """A method's estimate, and its extras that are not None."""
    if sparse.issparse(result) or not isinstance(result, Mapping):
        return result, {}
    if "estimate" not in result and "extras" not in result:
        return result, {}
    if "estimate" not in result or not set(result) <= {"estimate", "extras"}:
        raise TypeError(f"estimate returned {list(result)}; give ['estimate', 'extras'] alone")
    extras = {} if result.get("extras") is None else result["extras"]
    if not isinstance(extras, Mapping):
        raise TypeError(f"the extras must be a dict, and are a {type(extras).__name__}")
    return result["estimate"], {name: value for name, value in extras.items() if value is not None}


def split_table(result: Any) -> tuple[Any, dict[str, Any]]:
    """A model's result without its table, and the reply's keys that hold that table."""
    if not isinstance(result, Mapping) or "table" not in result:
        return result, {}
    table, rest = result["table"], {key: result[key] for key in result if key != "table"}
    if table is None:
        return rest, {}
    if not hasattr(table, "items"):
        raise TypeError("the table must be a dict of columns, or a DataFrame")
    columns = {str(name): column for name, column in table.items()}
    indices = [index for column in columns.values() for index in axes_of(column)]
    if any(is_shuffled(index) or not index.equals(indices[0]) for index in indices):
        raise ValueError("the index of the table is out of order; its rows must be the graphs'")
    return rest, {
        "table": {name: [cell_of(cell) for cell in column] for name, column in columns.items()},
        "categorical": [name for name, column in columns.items() if is_categorical(column)],
    }


def is_categorical(column: Any) -> bool:
    return str(getattr(column, "dtype", "")) == "category"


def cell_of(value: Any) -> Any:
    """A table's cell as a number, a truth value or a text, or None if it is missing."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, (int, str)):
        return value
    return None if str(value) in ("<NA>", "NaT") else str(value)


def score_of(value: Any, what: str) -> float | None:
    """One number that a measure returned, or None if it has none."""
    if value is None or value is np.ma.masked:
        return None
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "biuf":
        found = f"{type(value).__name__} of shape {array.shape} and type {array.dtype}"
        raise TypeError(f"{what} must be one real number or None, and is a {found}")
    number = float(array.item())
    if math.isfinite(number):
        return number
    warnings.warn(f"{what} is {number}, which counts as no value")
    return None


def scores_of(result: Any) -> float | dict[str, float | None] | None:
    if not isinstance(result, Mapping):
        return score_of(result, "the score")
    return {str(key): score_of(value, f"the score `{key}`") for key, value in result.items()}


def read_arguments(request: dict[str, Any]) -> None:
    """Adds to a request the arguments that it names by their files."""
    if "input" in request:
        with open(request["input"], "rb") as file:
            request["graphs"] = [read_graph(file) for _ in range(request["samples"])]
    if "matrices" in request:
        with open(request["matrices"], "rb") as file:
            request["estimate"] = read_dense(file)
            request["truth"] = read_dense(file) if request["has_truth"] else None
            request["extras"] = {own["name"]: read_extra(file, own) for own in request["extras"]}


def write_result(result: Any, role: str, path: str) -> dict[str, Any]:
    """Writes what a method or a model returned, and gives the reply's keys that describe it."""
    result, extras = split_extras(result) if role == "estimate" else (result, {})
    result, table = split_table(result) if role == "draw" else (result, {})
    parts = parts_of(result, role)
    with open(path, "wb") as file:
        for key, matrices in parts.items():
            for matrix in matrices:
                write_matrix(file, key, matrix)
        layouts = [write_extra(file, name, value) for name, value in extras.items()]
    counts = {key: len(matrices) for key, matrices in parts.items()}
    return {"extras": layouts, **table, **counts}


def seed_all(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


@functools.lru_cache(maxsize=None)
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
    read_arguments(request)
    seed_all(request["seed"])
    start = time.perf_counter()
    result = function(*(request[name] for name in ARGUMENTS[role]), **options)
    seconds = time.perf_counter() - start
    if role == "score":
        return {"score": scores_of(result)}
    return {"seconds": seconds, **write_result(result, role, request["output"])}


def described(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f" ({SCRIPT}, line {frame.lineno})" for frame in frames if frame.filename == SCRIPT]
    remedy = "; install it, or set `interpreter`" if isinstance(error, ImportError) else ""
    return f"{type(error).__name__}: {str(error)[:1000]}{''.join(lines[-1:])}{remedy}"


def traceback_of(error: BaseException) -> str:
    """As Python would print it, from the first frame that is not the driver's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))[-10_000:]


def reply_to(request: dict[str, Any], dependencies: Dependencies) -> dict[str, Any]:
    caught: list[str] = []
    warnings.showwarning = lambda text, kind, *_, **__: caught.append(f"{kind.__name__}: {text}")
    # Python shows a warning once, until the filters are touched. Each row must have its own. The
    # call itself stays outside, or the filters that a script sets as it loads would be undone.
    with warnings.catch_warnings():
        pass
    try:
        reply = answer(request)
    except BaseException as error:
        reply = {"error": described(error), "traceback": traceback_of(error)}
    reply.update(dependencies.report())
    distinct = dict.fromkeys(" ".join(text.split())[:300] for text in caught)
    return {"id": request["id"], "warnings": list(distinct)[:MOST_WARNINGS], **reply}


def main() -> None:
    # Copies, so that a script may read, close or redirect its own streams.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in sys.stdout, sys.stderr:
        getattr(stream, "reconfigure")(encoding="utf-8", errors="backslashreplace")
    dependencies = Dependencies()
    dependencies.watch()
    for line in requests:
        reply = json.dumps(reply_to(json.loads(line), dependencies), ensure_ascii=False)
        replies.write(f"\n@barycentre {reply}\n".encode(errors="replace"))
        replies.flush()


if __name__ == "__main__":
    main()
