"""A released name that we no longer use stays, and warns."""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def warn(name: str, advice: str) -> None:
    """For a constructor or a module's `__getattr__`: the warning points at their caller."""
    warnings.warn(f"{name} is deprecated; {advice}", DeprecationWarning, stacklevel=3)


def deprecated(advice: str) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    def mark(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(function)
        def warning(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            warn(f"{function.__module__}.{function.__qualname__}", advice)
            return function(*args, **kwargs)

        return warning

    return mark
