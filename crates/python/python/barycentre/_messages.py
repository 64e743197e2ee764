"""The library's messages as Python's warnings."""

import importlib
import inspect
import warnings
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class BarycentreWarning(UserWarning):
    """Something was assumed or left out, or a result deserves less trust than it seems to."""


def call(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> _Result:
    """Calls into the compiled module. A traceback that ends here was interrupted in it."""
    return function(*args, **kwargs)


def warn(messages: Iterable[str]) -> tuple[str, ...]:
    """Warns at the line that called into the package, and returns what it said."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    said = tuple(messages)
    for message in said:
        warnings.warn(message, BarycentreWarning, stacklevel=level)
    return said


def optional(module: str) -> ModuleType:
    """Imports a module of a package that need not be installed."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0].replace("sklearn", "scikit-learn")
        raise ModuleNotFoundError(f"this needs {package}: `pip install {package}`") from error
