import re
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Annotated

import typer

from gpssteer.cli.arguments import LeapsOption, leap_table
from gpssteer.cli.output import OFFLINE, JsonOption, exit_if_json, print_facts

app = typer.Typer()


@app.command(rich_help_panel=OFFLINE)
def time(
    when: Annotated[
        str | None, typer.Argument(help="A UTC time, such as 2016-12-31T23:59:60Z, or an MJD. Default: now.")
    ] = None,
    mjd: Annotated[float | None, typer.Option(help="A Modified Julian Date, in UTC.")] = None,
    week: Annotated[int | None, typer.Option("--gps-week", "--week", help="A full GPS week.")] = None,
    second: Annotated[
        float | None, typer.Option("--gps-second", "--second", help="The second of week.")
    ] = None,
    gps: Annotated[str | None, typer.Option(metavar="TIME", help="A GPS time, with no time zone.")] = None,
    tai: Annotated[str | None, typer.Option(metavar="TIME", help="A TAI time, with no time zone.")] = None,
    leaps: LeapsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Convert one instant between UTC, GPS week and second, TAI and MJD."""
    from gpssteer.timekeeping.conversion import convert

    if when and mjd is None and re.fullmatch(r"\d{5,6}(\.\d*)?", when):
        mjd, when = float(when), None
    table, now = leap_table(leaps), datetime.now(UTC)
    instant = convert(table, now, utc=when, mjd=mjd, gps=gps, gps_week=week, gps_second=second, tai=tai)
    exit_if_json(as_json, asdict(instant))
    second_of_week = f"{instant.gps_second:.6f}".rstrip("0").rstrip(".")
    facts = [
        ("UTC", instant.utc + (", a leap second" if instant.in_leap_second else "")),
        ("MJD", f"{instant.mjd:.8f}"),
        ("GPS", instant.gps),
        ("GPS week", f"{instant.gps_week} ({instant.gps_week_10bit} in 10 bits), second {second_of_week}"),
        ("TAI", instant.tai),
        ("GPS − UTC", f"{instant.gps_minus_utc_s} s"),
        ("TAI − UTC", f"{instant.tai_minus_utc_s} s"),
    ]
    if not instant.leap_verified:
        facts.append(("WARNING", "This is past the leap table's expiry; give a newer list with --leaps."))
    print_facts(facts)
