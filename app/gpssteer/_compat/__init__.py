"""Keep released names working after they have moved.

`moves.MOVED` says where each has gone. An import hook serves the old names from that table, and each use
gives a `DeprecationWarning`. Released code that gpssteer itself no longer uses is in `retired`.
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import FrameType, ModuleType
from typing import Any

from gpssteer._compat.moves import MOVED

_ROOT = "gpssteer."


def _old_names_by_module() -> dict[str, dict[str, str]]:
    """Return the old attributes of each module, moved submodules included, with their keys in the table."""
    found: dict[str, dict[str, str]] = {}
    for key in MOVED:
        module, _, name = key.partition(":")
        found.setdefault(module, {}).update({name: key} if name else {})
        while "." in module:
            parent, _, child = module.rpartition(".")
            found.setdefault(parent, {}).setdefault(child, module)
            module = parent
    # A module that moved whole is one object under both paths, so its new self answers for its old names.
    # One that became a package is still there, and answers for itself.
    for old, new in MOVED.items():
        names = {name: key for name, key in found.get(old, {}).items() if ":" in key}
        if names and not new.startswith(f"{old}."):
            found.setdefault(new, {}).update(names)
    return found


_OLD_NAMES = _old_names_by_module()


def _warn(old: str, new: str) -> None:
    """Warn that a name has moved, at the line that used it."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen")):
        level += "_bootstrap" not in frame.f_code.co_filename  # `warn` does not count those frames
        frame = frame.f_back
    fate = "is no longer used by gpssteer" if new.startswith("_compat") else f"has moved to {_ROOT}{new}"
    warnings.warn(f"{_ROOT}{old} {fate}".replace(":", "."), DeprecationWarning, stacklevel=level)


def _answer_old_names(module: ModuleType, path: str) -> None:
    """Give a module a `__getattr__` for its old names. Any that it has of its own is asked last."""
    own: Callable[[str], Any] | None = vars(module).get("__getattr__")
    old_names = _OLD_NAMES[path]

    def __getattr__(name: str) -> Any:
        # A module that became a package is in the table, with the submodule that took its contents.
        contents = vars(import_module(_ROOT + MOVED[path])) if path in MOVED and _may_be_old(name) else {}
        if name == "__all__":  # for `import *`
            renamed = [it for it, key in old_names.items() if ":" in key]
            return [it for it in (*vars(module), *contents, *renamed) if not it.startswith("_")]
        if (key := old_names.get(name)) and ":" in key:
            _warn(key, MOVED[key])
            new_module, _, new_name = MOVED[key].partition(":")
            return getattr(import_module(_ROOT + new_module), new_name)
        if key:
            return import_module(_ROOT + key)
        if name in contents:
            _warn(f"{path}:{name}", f"{MOVED[path]}:{name}")
            return contents[name]
        if own:
            return own(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    def _may_be_old(name: str) -> bool:
        """`from package import submodule` asks for the attribute first, and must not load anything else."""
        if name.startswith("_"):
            return name == "__all__"
        return PathFinder.find_spec(f"{module.__name__}.{name}", vars(module).get("__path__", [])) is None

    vars(module)["__getattr__"] = __getattr__


class _Loader:
    """Load a module that has old names, or stand in for one whose file is gone."""

    def __init__(self, file_loader: Any = None) -> None:
        self._file_loader = file_loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file_loader, name)  # `get_source` and the like, for tracebacks and tools

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix(_ROOT)
        if self._file_loader:
            self._file_loader.exec_module(module)
        elif path in MOVED:
            _warn(path, MOVED[path])
            sys.modules[module.__name__] = import_module(_ROOT + MOVED[path])
            return
        _answer_old_names(module, path)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_ROOT) or name.removeprefix(_ROOT) not in _OLD_NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # a folder of stubs, or of stale bytecode, is no module
            spec = ModuleSpec(name, None, is_package=True)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


def install() -> None:
    """Put the hook ahead of Python's own finders."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
