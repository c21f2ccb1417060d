"""Let a package export names without loading their modules until they are used, so commands start quickly.

if TYPE_CHECKING:
    from gpssteer.timekeeping.leaps import LeapTable
else:
    __getattr__ = lazily(__name__, "leaps")

__all__ = ["LeapTable"]
"""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazily(package: str, *submodules: str) -> Callable[[str], Any]:
    """Return a `__getattr__` that finds each name of the package's `__all__` in one of these submodules."""

    def __getattr__(name: str) -> Any:
        if name in vars(sys.modules[package])["__all__"]:
            for submodule in submodules:
                if name in (names := vars(import_module(f"{package}.{submodule}"))):
                    return names[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return __getattr__
