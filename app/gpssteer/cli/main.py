"""The entry point of `gpssteer`, which loads only the command that is asked for."""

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
from gpssteer.cli.output import print_error, printable
from gpssteer.errors import GpssteerError


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gpssteer {__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")


def _root(_: Annotated[bool, _VERSION] = False) -> None:
    """Steer GPS time to UTC. Offsets are GPS − UTC − leap seconds, in ns: positive when GPS is ahead."""


def _hide_types_of_flags(command: Any, context: Any) -> None:
    """Stop Typer from showing `--json <bool>` in the help, as if a flag took a value."""
    for parameter in command.get_params(context):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for inner in getattr(command, "commands", {}).values():
        _hide_types_of_flags(inner, context)


class _Root(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _hide_types_of_flags(self, ctx)
        return super().parse_args(ctx, args)


def _modules_for(command: str) -> list[str]:
    """Return the name of the module that has the command, or all the names if none is known to have it."""
    names = sorted(module.name for module in iter_modules(commands.__path__))
    return [name for name in names if command in commands.SHARED.get(name, [name])] or names


def build(command: str = "") -> typer.Typer:
    """Build the app with only the module that `command` needs, which loads faster, or else with all."""
    app = typer.Typer(
        cls=_Root, callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for name in [] if command == "--version" else _modules_for(command):
        app.add_typer(import_module(f"{commands.__name__}.{name}").app)
    return app


def main() -> None:
    # The matrices are tiny, so a pool of BLAS threads would only waste CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Otherwise Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Imports create many objects and free none, so frequent garbage collection only slows the start.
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
            print_error(f"{message} (see --help)")
        sys.exit(misuse.exit_code)
    except typer.Abort:
        sys.exit(1)
    finally:
        gc.freeze()  # skips a slow garbage collection of every loaded module at exit
