"""The --leaps option, for commands that need a leap table and have no server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from gpssteer.timekeeping.leaps import LeapTable

LeapsOption = Annotated[
    Path | None,
    typer.Option("--leaps", metavar="FILE", help="A leap-second list newer than the one in tzdata."),
]


def leap_table(path: Path | None) -> "LeapTable":
    from gpssteer.timekeeping.leaps import merged, packaged_table

    if path is None:
        return packaged_table()
    from gpssteer.cli.files import read_bytes
    from gpssteer.formats.leap_lists import read_leap_list
    from gpssteer.formats.text import to_text

    return merged(packaged_table(), read_leap_list(to_text(read_bytes(path))).table)
