"""The Python names and the command flags that programs may rely on, and what would break them.

A name is written `module:Class.member`. Its parameters are a list such as ["a", "b=", "*", "c="], in which
`=` marks a default; a name that is not called has None.
"""

import ast
import inspect
import json
import sys
import textwrap
import warnings
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from pkgutil import walk_packages

import typer

import gpssteer
from gpssteer.cli.main import build

SNAPSHOT = Path(__file__).with_name("names.json")
# FastAPI and Typer call these functions, and their parameters are guarded as routes and as flags.
_CALLED_BY_FRAMEWORKS = ("gpssteer.api.routes.", "gpssteer.cli.commands.")
_GONE = object()


def _is_public(name):
    return not name.startswith("_")


def _bound_in(source):
    """The names that a module defines itself, leaving out what it only imports."""
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (it.id for it in ast.walk(target) if isinstance(it, ast.Name))


def _members(owner):
    """Methods, properties, fields, and the attributes that methods set, of a class and our bases of it."""
    names = set(getattr(owner, "model_fields", ()))
    for base in owner.__mro__:
        if base.__module__.startswith(("gpssteer", "tests")):
            names |= {*vars(base), *inspect.get_annotations(base)}
            for method in filter(inspect.isfunction, vars(base).values()):
                if method.__name__ == "__init__" and not method.__code__.co_filename.startswith("<"):
                    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method))))
                    names |= {
                        it.attr
                        for it in nodes
                        if isinstance(it, ast.Attribute)
                        and isinstance(it.ctx, ast.Store)
                        and getattr(it.value, "id", "") == "self"
                    }
    return sorted(name for name in names if _is_public(name) and name != "model_config")


def parameters_of(value):
    if not (inspect.isroutine(value) or inspect.isclass(value) or hasattr(value, "__wrapped__")):
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    written = []
    for it in parameters:
        if it.kind is it.KEYWORD_ONLY and not any(name.startswith("*") for name in written):
            written.append("*")
        stars = {it.VAR_POSITIONAL: "*", it.VAR_KEYWORD: "**"}.get(it.kind, "")
        written.append(stars + it.name + "=" * (it.default is not it.empty))
    return written


def described(name, value):
    """A name with its parameters, and a class's members with theirs."""
    by_framework = name.startswith(_CALLED_BY_FRAMEWORKS)
    found = {name: None if by_framework else parameters_of(value)}
    if inspect.isclass(value):
        found |= {f"{name}.{it}": parameters_of(getattr(value, it, None)) for it in _members(value)}
    return found


def python_names(also=()):
    """All that the modules define now; and those of `also` that they hold in any other way."""
    tops = {name.partition(":")[0] + ":" + name.partition(":")[2].partition(".")[0] for name in also}
    modules = {"gpssteer": gpssteer}
    for it in walk_packages(gpssteer.__path__, "gpssteer."):
        if all(map(_is_public, it.name.split("."))):
            modules[it.name] = import_module(it.name)
    for path, module in modules.items():
        own = {*_bound_in(inspect.getsource(module)), *vars(module).get("__all__", ())}
        tops |= {f"{path}:{name}" for name in own if _is_public(name)}
    found = {}
    for top in sorted(tops):
        path, _, name = top.partition(":")
        if (value := _value_of(path, name)) is not _GONE:
            found |= described(top, value)
    return found


def _value_of(path, name):
    """As a program would get it, through `_compat` if it has moved."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        try:
            return getattr(import_module(path), name, _GONE)
        except ModuleNotFoundError:
            return _GONE


def _split(parameters):
    """(those that can be given by position, all that can be given by name, those that must be given)"""
    positional = [it.rstrip("=") for it in takewhile(lambda it: it[0] != "*", parameters)]
    named = [it for it in parameters if it[0] != "*"]
    return positional, {it.rstrip("=") for it in named}, {it for it in named if it[-1] != "="}


def _call_breaks(old, new):
    (old_order, old_names, old_needed), (new_order, new_names, new_needed) = _split(old), _split(new)
    if new_order[: len(old_order)] != old_order:
        yield f"its first parameters are no longer ({', '.join(old_order)})"
    yield from (f"{name} is gone" for name in sorted(old_names - new_names - set(old_order)))
    yield from (f"{name} is now required" for name in sorted(new_needed - old_needed))
    old_rest, new_rest = ({it.count("*") for it in each if it != "*"} - {0} for each in (old, new))
    yield from (f"it no longer takes {'*' * stars}arguments" for stars in sorted(old_rest - new_rest))


def name_breaks(old, new):
    """One line for each."""
    found = []
    for name, before in old.items():
        if name not in new:
            found.append(f"{name}: gone")
        elif before is not None and new[name] is None:
            found.append(f"{name}: it can no longer be called")
        elif before is not None:
            found += [f"{name}: {why}" for why in _call_breaks(before, new[name])]
    return found


def command_flags(app=None):
    """Each command, each spelling of each flag, and each argument by its position."""
    found = {}

    def walk(path, command):
        found[path], position = {}, 0
        for it in command.params:
            is_argument = it.param_type_name == "argument"
            position += is_argument
            traits = {
                "required": it.required,
                "takes_a_value": not getattr(it, "is_flag", False),
                "many": it.multiple or it.nargs < 0,
                "variable": it.envvar,
                "choices": sorted(map(str, it.type_descriptor.choices or ())),
            }
            for spelling in [f"argument {position}"] if is_argument else it.opts + it.secondary_opts:
                found[f"{path} {spelling}"] = {name: trait for name, trait in traits.items() if trait}
        for name, inner in getattr(command, "commands", {}).items():
            walk(f"{path} {name}", inner)

    walk("gpssteer", typer.main.get_command(app or build()))
    return found


def flag_breaks(old, new):
    """One line for each."""
    found = [f"{name}: gone" for name in old if name not in new]
    for name, after in new.items():
        command = name.partition(" -")[0].partition(" argument ")[0]
        before = old.get(name)
        if after.get("required") and command in old and not (before or {}).get("required"):
            found.append(f"{name}: now required")
        if before is None:
            continue
        changes = {
            "whether it takes a value changed": before.get("takes_a_value") != after.get("takes_a_value"),
            "it no longer takes several": before.get("many") and not after.get("many"),
            "its variable changed": before.get("variable") not in (None, after.get("variable")),
            "it takes fewer values": "choices" in after
            and not ("choices" in before and set(before["choices"]) <= set(after["choices"])),
        }
        found += [f"{name}: {why}" for why, changed in changes.items() if changed]
    return found


def released():
    return json.loads(SNAPSHOT.read_text(encoding="utf-8"))


def record_names():
    """A line for each name, so that a diff can be read."""
    old = released() if SNAPSHOT.exists() else {"python": {}, "commands": {}}
    new = {"python": python_names(old["python"]), "commands": command_flags()}
    if found := name_breaks(old["python"], new["python"]) + flag_breaks(old["commands"], new["commands"]):
        sys.exit("\n".join(["These would break programs:", *found]))
    parts = [f'"version": {json.dumps(gpssteer.__version__)}']
    for part, entries in new.items():
        lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
        parts.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    SNAPSHOT.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")
