"""The catalogue of alarms.

Each alarm is declared once, in `catalogue/`. Its condition is in `service/alarms/conditions/`.
"""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from gpssteer.alarms import catalogue
from gpssteer.alarms.kind import EVERYTHING, Kind

__all__ = ["EVERYTHING", "Kind", "kinds", "subjects"]


@cache
def subjects() -> dict[str, list[Kind]]:
    """Return the kinds of alarm that each module of the catalogue declares, keyed by its docstring."""
    modules = (import_module(f"{catalogue.__name__}.{it.name}") for it in iter_modules(catalogue.__path__))
    return {
        str(module.__doc__): [it for it in vars(module).values() if isinstance(it, Kind)]
        for module in modules
    }


@cache
def kinds() -> Mapping[str, Kind]:
    """Return every kind of alarm, keyed by its code."""
    return {kind.code: kind for declared in subjects().values() for kind in declared}
