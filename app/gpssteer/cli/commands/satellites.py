from typing import TYPE_CHECKING, Annotated

import typer

from gpssteer.cli.output import REMOTE, JsonOption, print_facts, print_heading, print_json, print_table
from gpssteer.cli.remote import TokenOption, UrlOption, connect

if TYPE_CHECKING:
    from datetime import datetime

    from gpssteer.wire.on_air import SatelliteOut

app = typer.Typer()
_satellites = typer.Typer(
    no_args_is_help=True, help="See and record which UTC parameters each satellite has."
)
app.add_typer(_satellites, name="satellites", rich_help_panel=REMOTE)

_Name = Annotated[str, typer.Argument(metavar="SATELLITE", help="Such as G05.")]
_At = Annotated[str | None, typer.Option(metavar="TIME", help="When, in UTC. Default: now.")]
_Reason = Annotated[str, typer.Option(help="Why, for the audit trail.")]


def _time(text: str | None) -> "datetime | None":
    from gpssteer.timekeeping.instants import parse_utc

    return None if text is None else parse_utc(text)


@_satellites.command("list")
def list_satellites(as_json: JsonOption = False, url: UrlOption = None, token: TokenOption = None) -> None:
    """Each satellite's set, with its age and its error."""
    with connect(url, token) as client:
        found = client.satellites()
    if as_json:
        print_json({"items": found})
    elif not found:
        print("No upload is on record, and nothing has been heard; see `gpssteer satellites uploaded`.")
    else:
        headings = "Satellite", "Status", "Set", "Age, days", "Error, ns", "Uploaded, UTC", "Heard, UTC"
        print_table(headings, map(_row, found))
        if reasons := [(it.name, it.reason) for it in found if it.reason]:
            print()
            print_facts(reasons)


def _row(it: "SatelliteOut") -> list[object]:
    error = None if it.error_ns is None else f"{it.error_ns:+,.1f}"
    times = (time and f"{time:%Y-%m-%d %H:%M}" for time in (it.uploaded_at, it.observed_at))
    return [it.name, it.status, it.upload_id or "foreign", f"{it.age_days:,.1f}", error, *times]


@_satellites.command()
def uploaded(
    upload_id: Annotated[int, typer.Argument(metavar="SET", help="Its number, from `gpssteer nav show`.")],
    names: Annotated[list[str], typer.Argument(metavar="SATELLITE...", help="Such as G05 G07.")],
    at: _At = None,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """As mcs: record that these satellites took this set."""
    with connect(url, token) as client:
        reply = client.acknowledge_upload(upload_id, " ".join(names).replace(",", " ").split(), _time(at))
    if as_json:
        print_json(reply)
        return
    print_heading(f"Set {reply.upload_id}")
    facts = [("Recorded for", ", ".join(reply.satellites)), ("Already on record", ", ".join(reply.unchanged))]
    print_facts([*(fact for fact in facts if fact[1]), *(("Warning", it) for it in reply.warnings)])


@_satellites.command()
def heard(
    name: _Name,
    frame: Annotated[list[str], typer.Argument(help="As for `gpssteer nav decode`; - reads standard input.")],
    at: _At = None,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """As usno or operator: record a frame that was received. Navigation files go to `gpssteer import`."""
    from gpssteer.cli.arguments import frame_text
    from gpssteer.navmsg.inspection import looks_like_cnav
    from gpssteer.steering.words import minute

    text = frame_text(frame)
    with connect(url, token) as client:
        reply = client.observe(name, _time(at), **{"cnav" if looks_like_cnav(text) else "lnav": text})
    if as_json:
        print_json(reply)
        return
    print_heading(
        f"{reply.satellite}, {reply.message}, {minute(reply.at)}: {'WRONG' if reply.wrong else 'right'}"
    )
    print_facts(
        [
            ("Set", "foreign: not one of ours" if reply.foreign else str(reply.upload_id)),
            ("Offset", f"{reply.offset_ns:+,.1f} ns"),
            ("Error", "no estimate of that time" if reply.error_ns is None else f"{reply.error_ns:+,.1f} ns"),
            *(("Warning", warning) for warning in reply.warnings),
            *((alarm.code, f"{alarm.message} {alarm.cure}") for alarm in reply.alarms),
        ]
    )


@_satellites.command()
def measured(
    error_ns: Annotated[float, typer.Option(help="UTC(USNO) − UTC as received from GPS, in ns.")],
    name: Annotated[
        str | None, typer.Argument(metavar="[SATELLITE]", help="Such as G05. Default: all of them together.")
    ] = None,
    at: _At = None,
    as_json: JsonOption = False,
    url: UrlOption = None,
    token: TokenOption = None,
) -> None:
    """As usno or operator: record the error of UTC as received. A file goes to `import --measurements`."""
    from gpssteer.steering.words import minute
    from gpssteer.wire.faults import validated
    from gpssteer.wire.on_air import MeasurementIn

    validated(MeasurementIn, {"error_ns": error_ns})  # JSON cannot carry a NaN to be refused
    with connect(url, token) as client:
        reply = client.measure(error_ns, _time(at), satellite=name)
    if as_json:
        print_json(reply)
        return
    verdict = f"{reply.error_ns:+,.1f} ns, {'WRONG' if reply.wrong else 'within the tolerance'}"
    print_heading(f"{reply.satellite or 'GPS as a whole'}, {minute(reply.at)}: {verdict}")
    print_facts((alarm.code, f"{alarm.message} {alarm.cure}") for alarm in reply.alarms)


def _set_retired(name: str, reason: str, retired: bool, url: str | None, token: str | None) -> None:
    with connect(url, token) as client:
        now = client.retire_satellite(name, reason, retired=retired)
    print_heading(f"{now.name} is {'retired' if now.retired else f'in service, and {now.status}'}")


@_satellites.command()
def retire(name: _Name, reason: _Reason, url: UrlOption = None, token: TokenOption = None) -> None:
    """As operator: take a satellite out of service, so that it raises no alarm."""
    _set_retired(name, reason, True, url, token)


@_satellites.command()
def restore(name: _Name, reason: _Reason, url: UrlOption = None, token: TokenOption = None) -> None:
    """As operator: put a retired satellite back in service."""
    _set_retired(name, reason, False, url, token)
