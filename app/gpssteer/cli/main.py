"""The `gpssteer` command."""

import gc
import os
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gpssteer import __version__
from gpssteer.cli import commands
from gpssteer.cli.output import printable
from gpssteer.errors import GpssteerError


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gpssteer {__version__}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print it.")
    ] = False,
) -> None:
    """Steer GPS time to UTC. Offsets are GPS − UTC − leap seconds, in ns: positive when GPS is ahead."""


def _name_no_type_for_flags(command: Any, context: Any) -> None:
    """Typer shows `--json <bool>`, as if a flag took a value."""
    for parameter in command.get_params(context):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for inner in getattr(command, "commands", {}).values():
        _name_no_type_for_flags(inner, context)


class _Root(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _name_no_type_for_flags(self, ctx)
        return super().parse_args(ctx, args)


def _offers(family: typer.Typer, command: str) -> bool:
    names = [it.name or getattr(it.callback, "__name__", "") for it in family.registered_commands]
    return command in names or any(it.name == command for it in family.registered_groups)


def _families(command: str) -> list[typer.Typer]:
    """The one that offers the command, or else all. A module named after it is loaded first."""
    names = [module.name for module in iter_modules(commands.__path__)]
    names.sort(key=lambda name: (not name.lstrip("_").startswith(command), name.lstrip("_")))
    families = []
    for name in names:
        families.append(import_module(f"{commands.__name__}.{name}").app)
        if _offers(families[-1], command):
            return families[-1:]
    return families


def build(command: str = "") -> typer.Typer:
    """Every command, or only what the one that is named needs, which is quicker to load."""
    app = typer.Typer(
        cls=_Root, callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for family in [] if command == "--version" else _families(command):
        app.add_typer(family)
    return app


def main() -> None:
    # Our matrices are tiny: a pool of BLAS threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Loading makes many objects and frees none, so frequent collections only slow the start.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a legacy terminal cannot show "−" or "σ"
    try:
        sys.exit(build(*sys.argv[1:2])(prog_name="gpssteer", standalone_mode=False))
    except GpssteerError as error:
        sys.exit(f"gpssteer: {printable(str(error))}")
    except typer.TyperException as misuse:
        # With no arguments the help has been printed, and there is nothing to add.
        if message := " ".join(misuse.format_message().split()):
            print(f"gpssteer: {printable(message)} (see --help)", file=sys.stderr)
        sys.exit(misuse.exit_code)
    except typer.Abort:
        sys.exit(1)
    finally:
        gc.freeze()  # or the interpreter would search every loaded module for garbage on its way out
