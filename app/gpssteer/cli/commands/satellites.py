from typing import TYPE_CHECKING, Annotated

import typer

from gpssteer.cli.arguments import REQUIRED, add_group, argument, frame_text, option
from gpssteer.cli.entries import YesOption, ask, can_ask
from gpssteer.cli.output import REMOTE, print_facts, print_heading, print_table
from gpssteer.cli.remote import ReasonOption, Remote, optional_time, remote_command
from gpssteer.navmsg.heard import never_seen
from gpssteer.navmsg.inspection import looks_like_cnav
from gpssteer.steering.words import minute

if TYPE_CHECKING:
    from gpssteer.wire.on_air import SatelliteOut

app = typer.Typer()
_satellites = add_group(app, "satellites", REMOTE, "See and record which UTC parameters each satellite has.")

_Name = Annotated[str, typer.Argument(metavar="SATELLITE", help="The satellite, such as G05.")]
_At = Annotated[str | None, typer.Option(metavar="TIME", help="When it happened, in UTC. Default: now.")]


@remote_command(_satellites, "list")
def list_satellites(remote: Remote) -> None:
    """List each satellite's parameter set, with its age and its error."""
    found = remote.client.satellites()
    remote.exit_if_json({"items": found})
    if not found:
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


def _ask_if_new(remote: Remote, names: list[str], yes: bool) -> None:
    from gpssteer.wire.faults import validated
    from gpssteer.wire.on_air import UploadAckIn

    if names and not yes and can_ask():
        names = validated(UploadAckIn, {"satellites": names}).satellites
        if warnings := never_seen(names, [it.name for it in remote.client.satellites()]):
            ask((f"Warning: {it}" for it in warnings), "Store it all the same?")


@remote_command(_satellites)
def uploaded(
    remote: Remote,
    upload_id: int = argument("The parameter set's id, from `nav show`.", "SET", default=REQUIRED),
    names: list[str] = argument("The satellites, such as G05 G07.", "SATELLITE...", default=REQUIRED),
    at: _At = None,
    yes: YesOption = False,
) -> None:
    """Record that a parameter set was uploaded to these satellites (role: mcs)."""
    satellites = " ".join(names).replace(",", " ").split()
    _ask_if_new(remote, satellites, yes)
    reply = remote.client.acknowledge_upload(upload_id, satellites, optional_time(at))
    remote.exit_if_json(reply)
    print_heading(f"Set {reply.upload_id}")
    facts = [("Recorded for", ", ".join(reply.satellites)), ("Already on record", ", ".join(reply.unchanged))]
    print_facts([*(fact for fact in facts if fact[1]), *(("Warning", it) for it in reply.warnings)])


@remote_command(_satellites)
def heard(
    remote: Remote,
    name: _Name,
    frame: list[str] = argument("An LNAV or CNAV frame in hex; - reads standard input.", default=REQUIRED),
    at: _At = None,
    yes: YesOption = False,
) -> None:
    """Record a frame received from a satellite (role: usno or operator).

    For a navigation file, use `gpssteer import`.
    """
    text = frame_text(frame)
    form = "cnav" if looks_like_cnav(text) else "lnav"
    _ask_if_new(remote, [name], yes)
    reply = remote.client.observe(name, optional_time(at), **{form: text})
    remote.exit_if_json(reply)
    verdict = "WRONG" if reply.wrong else "right"
    print_heading(f"{reply.satellite}, {reply.message}, {minute(reply.at)}: {verdict}")
    facts = [
        ("Set", "foreign: not one of ours" if reply.foreign else str(reply.upload_id)),
        ("Offset", f"{reply.offset_ns:+,.1f} ns"),
        ("Error", "no estimate of that time" if reply.error_ns is None else f"{reply.error_ns:+,.1f} ns"),
        *(("Warning", warning) for warning in reply.warnings),
        *((alarm.code, f"{alarm.message} {alarm.cure}") for alarm in reply.alarms),
    ]
    print_facts(facts)


@remote_command(_satellites)
def measured(
    remote: Remote,
    error_ns: float = option("UTC(USNO) − UTC as received from GPS, in ns.", default=REQUIRED),
    name: str | None = argument("The satellite, such as G05. Default: GPS as a whole.", "[SATELLITE]"),
    at: _At = None,
    yes: YesOption = False,
) -> None:
    """Record a measured error of UTC as received from GPS (role: usno or operator).

    For a file of measurements, use `gpssteer import --measurements`.
    """
    from gpssteer.wire.faults import validated
    from gpssteer.wire.on_air import MeasurementIn

    validated(MeasurementIn, {"error_ns": error_ns})  # checked here, because JSON cannot carry a NaN
    _ask_if_new(remote, [name] if name else [], yes)
    reply = remote.client.measure(error_ns, optional_time(at), satellite=name)
    remote.exit_if_json(reply)
    verdict = f"{reply.error_ns:+,.1f} ns, {'WRONG' if reply.wrong else 'within the tolerance'}"
    print_heading(f"{reply.satellite or 'GPS as a whole'}, {minute(reply.at)}: {verdict}")
    print_facts((alarm.code, f"{alarm.message} {alarm.cure}") for alarm in reply.alarms)


def _print_state(satellite: "SatelliteOut") -> None:
    state = "retired" if satellite.retired else f"in service, and {satellite.status}"
    print_heading(f"{satellite.name} is {state}")


@remote_command(_satellites, has_json=False)
def retire(remote: Remote, name: _Name, reason: ReasonOption) -> None:
    """Take a satellite out of service, so that it raises no alarm (role: operator)."""
    _print_state(remote.client.retire_satellite(name, reason, retired=True))


@remote_command(_satellites, has_json=False)
def restore(remote: Remote, name: _Name, reason: ReasonOption) -> None:
    """Put a retired satellite back in service (role: operator)."""
    _print_state(remote.client.retire_satellite(name, reason, retired=False))
