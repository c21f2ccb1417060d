"""Terminal output. Markup and escape codes in text from users, files and servers are never interpreted."""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpssteer.errors import InvalidInput

if TYPE_CHECKING:
    from rich.console import Console

# These are the headings under which `--help` groups the commands.
OFFLINE = "Work without a server"
SERVER = "Run a server"
REMOTE = "Talk to a server"

# Piped output is wrapped widely, so that fewer of the lines that scripts search are broken.
_WIDTH_OF_A_PIPE = 110
_NARROWEST = 20

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
# Work of fewer rounds ends too soon to need a progress bar.
_FEWEST_ROUNDS_FOR_A_BAR = 3000


def printable(text: str) -> str:
    """Replace each control character with "?", so that a terminal cannot act on it."""
    return "".join(character if character.isprintable() else "?" for character in text)


def print_error(text: str) -> None:
    print(f"gpssteer: {printable(text)}", file=sys.stderr, flush=True)


def console() -> "Console":
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False, width=_width())


def json_text(value: Any) -> str:
    from pydantic_core import to_jsonable_python

    return json.dumps(to_jsonable_python(value), indent=2)


def print_json(value: Any) -> None:
    print(json_text(value))


def exit_if_json(as_json: bool, value: Any) -> None:
    """If --json was given, print the value and end the command successfully."""
    if as_json:
        print_json(value)
        raise typer.Exit


def write_output(path: Path | None, content: bytes) -> None:
    """Write to a file, or to standard output if there is no path."""
    if path is None:
        sys.stdout.buffer.write(content)
        return
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InvalidInput(f"cannot write {str(path)!r}: {error.strerror}") from None


def print_heading(text: str, style: str = "bold") -> None:
    """Print a heading without importing Rich, which would make `advise` a tenth slower."""
    print(_styled("\n".join(_wrapped(text, _width())), style))


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Print labels and their values in two aligned columns."""
    rows = [(printable(label), text) for label, text in facts]
    widest = max((len(label) for label, _ in rows), default=0)
    for label, text in rows:
        first, *rest = _wrapped(text, max(_width() - widest - 4, _NARROWEST))
        print(f"  {_styled(label, 'bold')}{' ' * (widest - len(label))}  {first}".rstrip())
        for line in rest:
            print(" " * (widest + 4) + line)


def print_section(heading: str, facts: Iterable[tuple[str, str]] = (), style: str = "bold") -> None:
    print()
    print_heading(heading, style)
    print_facts(facts)


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_OF_A_PIPE


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(printable(text), width, break_on_hyphens=False) or [""]


def _styled(text: str, style: str) -> str:
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") in (None, "dumb"):
        return text
    colour = next((word for word in style.split() if word != "bold"), None)
    return typer.style(text, fg=colour, bold="bold" in style)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Column, Table

    columns = (Column(heading, overflow="fold") for heading in headings)
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*("" if cell is None else printable(str(cell)) for cell in row))
    console().print(table)


@contextmanager
def progress(label: str, rounds: int) -> Iterator[Callable[[], None]]:
    """Show a progress bar, and yield a function to call after each round."""
    if rounds < _FEWEST_ROUNDS_FOR_A_BAR or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=rounds)
        yield lambda: bar.advance(task)
