"""Why a report lies where it does: one explanation a file, found by looking in this folder.

Each has an `ORDER` and `explain(case)`, which returns None if it does not hold. The first that holds decides.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from gpssteer.steering.gate.case import Case, Explained


@cache
def _in_order() -> list[Callable[[Case], Explained | None]]:
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    return [module.explain for module in sorted(modules, key=lambda module: module.ORDER)]


def explained(case: Case) -> Explained:
    for explain in _in_order():
        if found := explain(case):
            return found
    raise AssertionError("the last explanation always holds")
