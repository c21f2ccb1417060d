import re
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gpssteer.cli.leap_option import LeapsOption, leap_table
from gpssteer.cli.output import REMOTE, JsonOption, print_facts, print_heading, print_json, printable
from gpssteer.cli.remote import TokenOption, UrlOption, connect

if TYPE_CHECKING:
    from gpssteer.client import Client

app = typer.Typer()
_nav = typer.Typer(no_args_is_help=True, help="Show the UTC parameters, or decode a frame with no server.")
app.add_typer(_nav, name="nav", rich_help_panel=REMOTE)

_Format = Literal["lnav", "cnav", "rinex", "rinex2"]
# As the service replies, and as `nav show --format F --json` prints.
_JSON_FRAME = re.compile(r'\{\s*"[lc]nav"\s*:\s*"?(.*?)"?\s*\}', re.DOTALL)


@_nav.command()
def show(
    form: Annotated[
        _Format | None, typer.Option("--format", help="Print only this frame, or these header lines.")
    ] = None,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """The UTC parameters to upload, with their LNAV and CNAV frames."""
    from gpssteer.cli.facts import of_utc
    from gpssteer.client import ProblemError
    from gpssteer.steering.words import minute
    from gpssteer.wire.broadcast import IssuedSet

    with connect(url, token) as client:
        if form:
            frame = _frame(client, form)
            if as_json:
                print_json({form: frame.split() if form == "lnav" else frame})
            else:
                print(*map(printable, frame.splitlines()), sep="\n")
            return
        issued = client.call(IssuedSet, "GET", "/v1/nav/utc")
        if as_json:
            print_json(issued)
            return
        facts = [*of_utc(issued), ("LNAV", _frame(client, "lnav", issued.id))]
        try:
            facts.append(("CNAV", _frame(client, "cnav", issued.id)))
        except ProblemError as refusal:
            facts.append(("CNAV", f"none: {refusal}"))
    if not issued.leap_verified:
        facts.append(("WARNING", "The leap table has expired, so the leap fields are unverified."))
    exercise = "EXERCISE: " if issued.exercise else ""
    print_heading(f"{exercise}UTC parameters, set {issued.id}, issued {minute(issued.issued_at)}")
    print_facts(facts)


def _frame(client: "Client", form: _Format, upload_id: int | None = None) -> str:
    from gpssteer.wire.frames import CnavFrame, LnavFrame

    query = {"upload_id": upload_id}
    if form == "lnav":
        return " ".join(client.call(LnavFrame, "GET", "/v1/nav/utc/lnav", params=query).lnav)
    if form == "cnav":
        return client.call(CnavFrame, "GET", "/v1/nav/utc/cnav", params=query).cnav
    return client.request("GET", "/v1/nav/utc/rinex", params={"version": 2 if form == "rinex2" else 3}).text


@_nav.command()
def decode(
    frame: Annotated[
        list[str],
        typer.Argument(help="Ten LNAV words in hex, or the 75 hex digits of CNAV; - reads standard input."),
    ],
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="When it was received, in UTC. Default: now.")
    ] = None,
    leaps: LeapsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Read anyone's frame as a receiver would, and warn of what looks wrong. It needs no server."""
    from gpssteer.navmsg.inspection import inspect_text
    from gpssteer.steering.words import minute, who_is_ahead
    from gpssteer.timekeeping.instants import parse_utc

    text = " ".join(frame)
    if text == "-":
        from gpssteer.cli.files import read_bytes
        from gpssteer.formats.text import to_text

        text = to_text(read_bytes(Path("-")))
    if wrapped := _JSON_FRAME.fullmatch(text.strip()):
        text = wrapped[1]
    found = inspect_text(text, datetime.now(UTC) if at is None else parse_utc(at), leap_table(leaps))
    if as_json:
        print_json(asdict(found))
        return
    lead = f"{abs(found.tot_lead_hours):,.1f} h {'ahead' if found.tot_lead_hours >= 0 else 'ago'}"
    print_heading(f"{found.format.upper()} frame, as read at {minute(found.at)}")
    print_facts(
        [
            *(("WARNING", warning) for warning in found.warnings),
            ("Offset", f"{found.offset_ns:+,.1f} ns: {who_is_ahead(found.offset_ns)}"),
            ("Rate", f"{found.rate_ns_per_day:+,.2f} ns/day"),
            ("Leap seconds", f"n = {found.leap_seconds}"),
            ("Reference time", lead),
            *([("Logged", found.convention)] if found.convention else []),
        ]
    )
    print_heading("Raw fields")
    print_facts((name, str(value)) for name, value in found.fields.items())
