import re
from datetime import UTC, datetime

import typer

from gpssteer.cli.arguments import LeapsOption, argument, leap_table, option
from gpssteer.cli.output import OFFLINE, JsonOption, exit_if_json, print_facts
from gpssteer.timekeeping.conversion import convert

app = typer.Typer()


@app.command(rich_help_panel=OFFLINE)
def time(
    when: str | None = argument("A UTC time, such as 2016-12-31T23:59:60Z, or an MJD. Default: now."),
    mjd: float | None = option("A Modified Julian Date, in UTC."),
    week: int | None = option("A full GPS week.", "--gps-week --week"),
    second: float | None = option("The second of week.", "--gps-second --second"),
    gps: str | None = option("A GPS time, with no time zone.", "TIME"),
    tai: str | None = option("A TAI time, with no time zone.", "TIME"),
    leaps: LeapsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Convert one instant between UTC, GPS week and second, TAI and MJD."""
    if when and mjd is None and re.fullmatch(r"\d{5,6}(\.\d*)?", when):
        mjd, when = float(when), None
    table, now = leap_table(leaps), datetime.now(UTC)
    instant = convert(table, now, utc=when, mjd=mjd, gps=gps, gps_week=week, gps_second=second, tai=tai)
    exit_if_json(as_json, instant)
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
