"""Printing. Text from users, files and servers stays text: no markup, no escape codes."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

# The panels of `--help`.
OFFLINE = "With no server"
SERVER = "Run a server"
REMOTE = "Talk to a server"

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else "?" for character in text)


def console() -> "Console":
    from rich.console import Console

    # A pipe has no width, and wrapping would only break lines that scripts search.
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 110)


def print_json(value: Any) -> None:
    from pydantic_core import to_jsonable_python

    print(json.dumps(to_jsonable_python(value), indent=2))


def print_heading(text: str, style: str = "bold") -> None:
    console().print(printable(text), style=style)


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Labels and their values, aligned."""
    from rich.padding import Padding
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in facts:
        grid.add_row(printable(label), printable(text))
    screen = console()
    with screen.capture() as captured:
        screen.print(Padding(grid, (0, 0, 0, 2), expand=False))
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Column, Table

    table = Table(
        *(Column(heading, overflow="fold") for heading in headings), box=box.SIMPLE_HEAD, show_edge=False
    )
    for row in rows:
        table.add_row(*("" if cell is None else printable(str(cell)) for cell in row))
    console().print(table)
