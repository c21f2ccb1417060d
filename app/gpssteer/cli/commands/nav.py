from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import typer

from gpssteer.cli import arguments, files, output
from gpssteer.cli.arguments import REQUIRED, add_group, argument, flag, option
from gpssteer.cli.facts import of_utc
from gpssteer.cli.remote import Remote, optional_time, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.navmsg.inspection import inspect_text
from gpssteer.steering.words import minute, who_is_ahead

app = typer.Typer()
_nav = add_group(
    app, "nav", output.REMOTE, "Show the UTC parameters, or check frames and files without a server."
)

_Format = Literal["lnav", "cnav", "rinex", "rinex2", "rinex4"]


@remote_command(_nav)
def show(
    remote: Remote,
    form: _Format | None = option("Print only this frame, or these RINEX lines.", "--format"),
    prn: int | None = option("The PRN to put in CNAV and RINEX 4. Default: 1.", min=1, max=63),
) -> None:
    """Show the UTC parameters to upload, with their LNAV and CNAV frames."""
    from gpssteer.client import ProblemError

    if form:
        frame = _frame(remote, form, prn=prn)
        remote.exit_if_json({form: frame.split() if form == "lnav" else frame})
        print(*map(output.printable, frame.splitlines()), sep="\n")
        return
    issued = remote.client.utc_parameters()
    remote.exit_if_json(issued)
    facts = [*of_utc(issued), ("LNAV", _frame(remote, "lnav", issued.id))]
    try:
        facts.append(("CNAV", _frame(remote, "cnav", issued.id, prn)))
    except ProblemError as refusal:
        facts.append(("CNAV", f"none: {refusal}"))
    if not issued.leap_verified:
        warning = "The leap fields are unverified: the table has expired, or reports dispute it."
        facts.append(("WARNING", warning))
    exercise = "EXERCISE: " if issued.exercise else ""
    output.print_heading(f"{exercise}UTC parameters, set {issued.id}, issued {minute(issued.issued_at)}")
    output.print_facts(facts)


def _frame(remote: Remote, form: _Format, upload_id: int | None = None, prn: int | None = None) -> str:
    if form == "lnav":
        return " ".join(remote.client.lnav_words(upload_id=upload_id))
    if form == "cnav":
        return remote.client.cnav_message(upload_id=upload_id, prn=prn)
    version = {"rinex2": 2, "rinex": 3, "rinex4": 4}[form]
    return remote.client.rinex_lines(version, upload_id=upload_id, satellite=prn and f"G{prn:02}")


@_nav.command()
def decode(
    frame: list[str] = argument(
        "Ten LNAV words in hex, or the 75 hex digits of CNAV; - reads standard input.", default=REQUIRED
    ),
    at: str | None = option("When it was received, in UTC. Default: now.", "TIME"),
    leaps: arguments.LeapsOption = None,
    as_json: output.JsonOption = False,
) -> None:
    """Decode any frame as a receiver would, and warn of what looks wrong. No server is needed."""
    text, moment = arguments.frame_text(frame), optional_time(at) or datetime.now(UTC)
    found = inspect_text(text, moment, arguments.leap_table(leaps))
    output.exit_if_json(as_json, found)
    lead = f"{abs(found.tot_lead_hours):,.1f} h {'ahead' if found.tot_lead_hours >= 0 else 'ago'}"
    output.print_heading(f"{found.format.upper()} frame, as read at {minute(found.at)}")
    facts = [
        *(("WARNING", warning) for warning in found.warnings),
        ("Offset", f"{found.offset_ns:+,.1f} ns: {who_is_ahead(found.offset_ns)}"),
        ("Rate", f"{found.rate_ns_per_day:+,.2f} ns/day"),
        ("Leap seconds", f"n = {found.leap_seconds}"),
        ("Reference time", lead),
        *([("Logged", found.convention)] if found.convention else []),
    ]
    output.print_facts(facts)
    output.print_heading("Raw fields")
    output.print_facts((name, str(value)) for name, value in found.fields.items())


@_nav.command()
@files.with_file_options
def check(
    paths: list[Path] = argument("RINEX navigation files, gzipped or not.", "FILE...", default=REQUIRED),
    reports: Path | None = option("Reports of GPS − UTC to compare the parameters with.", "FILE"),
    strict: bool = flag("Exit with 2 if any parameters are wrong.", "--strict"),
    leaps: arguments.LeapsOption = None,
    as_json: output.JsonOption = False,
    *,
    reading: ReadOptions,
) -> None:
    """Check the GPS UTC parameters in a receiver's navigation files. No server is needed.

    The options on how to read a file apply to the --reports file.
    """
    from gpssteer.cli import nav_check
    from gpssteer.service.broadcast import offline

    if reading.steered != "GPS":
        raise InvalidInput("the satellites broadcast GPS − UTC, and no other scale; drop --scale")
    table = arguments.leap_table(leaps)
    record = files.load_record([reports], replace(reading, scale="GPS")) if reports else None
    found = offline.check(nav_check.load(paths, table), record, table)
    (output.print_json if as_json else nav_check.print_check)(found)
    if strict and any(each.wrong for each in found.sets):
        raise typer.Exit(2)
