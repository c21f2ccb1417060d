import sys
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import typer

from gpssteer.cli.arguments import option
from gpssteer.cli.output import REMOTE, print_heading, print_section, print_table, printable, write_output
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import range_start

if TYPE_CHECKING:
    from gpssteer.wire.bulletin import BulletinOut

app = typer.Typer()

_Format = Literal["json", "csv", "tempo2", "html"]
_BY_SUFFIX: dict[str, _Format] = {".json": "json", ".csv": "csv", ".clk": "tempo2", ".html": "html"}
_MOST_DAYS_SHOWN = 62


def _day(text: str | None) -> str | None:
    return None if text is None else str(range_start(text).date())


def _print(bulletin: "BulletinOut") -> None:
    from gpssteer.bulletin import wording

    print_heading(f"Bulletin of {wording.title(bulletin)}")
    for text in (*([wording.EXERCISE] if bulletin.exercise else []), wording.lead(bulletin), *bulletin.notes):
        print(printable(text))
    short = len(bulletin.days) <= _MOST_DAYS_SHOWN
    for table in (*wording.figures(bulletin), *wording.details(bulletin), *[wording.daily(bulletin)] * short):
        print_section(table.title)
        if table.rows:
            print_table(table.headings, table.rows)
        else:
            print(f" {table.if_empty}")
    if not short:
        print(f"\nAdd --format csv for the {len(bulletin.days):,} daily values.")


@remote_command(app, rich_help_panel=REMOTE)
def bulletin(
    remote: Remote,
    start: str | None = option(
        "The first day, as a date or an MJD. Default: a period of 30 days.", "--from DAY"
    ),
    end: str | None = option("The last day. Default: the newest report's day.", "--to DAY"),
    goal: float | None = option(
        "The goal for the 95th percentile of the broadcast error (default: 30), or of a laboratory's offset.",
        "NS",
    ),
    format: _Format | None = option(
        "The output format. Default: the suffix of --output, or else text tables."
    ),
    output: Path | None = option("A .html, .csv, .clk or .json file to write.", "--output -o"),
) -> None:
    """Show the smoothed offset for each day of a period, with its accuracy, steering and events."""
    if remote.as_json and format not in (None, "json"):
        raise InvalidInput(f"--json and --format {format} ask for two things; leave one out")
    by_suffix = _BY_SUFFIX.get(output.suffix.lower()) if output else None
    format = "json" if remote.as_json else format or by_suffix
    if output and not format:
        raise InvalidInput(f"the output's name does not end in {', '.join(_BY_SUFFIX)}; add --format")
    period = _day(start), _day(end)
    client = remote.client
    if format is None:
        return _print(client.bulletin(*period, goal_ns=goal))
    if format == "json":
        found = client.bulletin(*period, goal_ns=goal)
        content = f"{found.model_dump_json(indent=2, by_alias=True)}\n".encode()
    else:
        content = client.bulletin_file(format, *period, goal_ns=goal)
    write_output(output, content)
    if output:
        print(f"Wrote {printable(str(output))}.", file=sys.stderr)
