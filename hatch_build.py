"""A step of the wheel's build: show type checkers the old names, which `_compat` serves only at run time.

A module that is gone gets a stub. One that remains gets its old names at its end, under `TYPE_CHECKING`.
"""

import ast
import runpy
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = Path(__file__).parent / "app" / "gpssteer"


def source_of(module: str) -> Path | None:
    path = PACKAGE.joinpath(*module.split("."))
    return next((it for it in (path / "__init__.py", path.with_suffix(".py")) if it.is_file()), None)


def public_names(source: Path) -> list[str]:
    """Return what a module defines, and what it imports from elsewhere in gpssteer."""
    names = []
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [it.id for target in targets for it in ast.walk(target) if isinstance(it, ast.Name)]
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("gpssteer"):
            names += [it.name for it in node.names if it.asname is None and it.name[0].isupper()]
    return [name for name in names if not name.startswith("_")]


def old_names() -> dict[str, dict[str, str]]:
    """Return the old names of each old module and of its parents, each with its present `module:name`."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for old, new in runpy.run_path(str(PACKAGE / "_compat" / "moves.py"))["MOVED"].items():
        module, _, name = old.partition(":")
        if name:
            found[module][name] = new
        elif source := source_of(new):
            kept = (it for it in public_names(source) if not source_of(f"{module}.{it}"))
            found[module] = {it: f"{new}:{it}" for it in kept} | found[module]
        while module := module.rpartition(".")[0]:
            found.setdefault(module, {})
    return found


def files_to_add() -> dict[str, str]:
    """Return the text of each file, by its path in the package."""
    files, modules = {}, old_names()
    for module, names in modules.items():
        lines = []
        for old, place in names.items():
            new_module, _, new = place.partition(":")
            lines += [f"from gpssteer.{new_module} import {new} as _old_{old}", f"{old} = _old_{old}"]
        if (source := source_of(module)) is None:
            is_package = any(it.startswith(f"{module}.") for it in modules)
            files[module.replace(".", "/") + "/__init__" * is_package + ".pyi"] = "\n".join([*lines, ""])
        elif lines:
            block = "\n    ".join(["\n\nimport typing as _typing\n\nif _typing.TYPE_CHECKING:", *lines])
            files[source.relative_to(PACKAGE).as_posix()] = f"{source.read_text('utf-8')}{block}\n"
    return files


class OldNames(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = TemporaryDirectory()
        for path, text in files_to_add().items() if version == "standard" else ():
            file = Path(self._folder.name, path)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, "utf-8")
            build_data["force_include"][str(file)] = f"gpssteer/{path}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
